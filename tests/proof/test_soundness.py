"""No false statement is proved: not a lemma, not a mutated claim, and not a step on the way.

Trial points discard most false goals before a rule sees them, which would hide a faulty rule. So
these tests switch them off, and use plain mpmath as the judge.
"""

import random
from itertools import islice, product

import mpmath
import pytest
import sympy as sp
from references import ROOT
from sympy import Rational, digamma, exp, gamma, log, loggamma, sqrt, trigamma

from symcount.proof import calculus, goal, lemmas, points, series, turan
from symcount.proof.assumptions import Assumptions
from symcount.proof.claims import Claim
from symcount.proof.deduction import deduce
from symcount.proof.region import Region
from symcount.proof.rules import new_search
from symcount.proof.subdivision import subdivide

x, y = sp.symbols("x y", real=True)
n = sp.Symbol("n", integer=True)
POSITIVES = [Rational(1, 1000), Rational(1, 3), sp.S.One, Rational(7, 5), sp.S(6), sp.S(300)]


def number(expr, values):
    """The value by mpmath alone, or None if it is not real."""
    with mpmath.workdps(60):
        function = sp.lambdify(list(values), expr, "mpmath")
        try:
            value = mpmath.mpmathify(
                function(*(mpmath.mpf(int(v.p)) / int(v.q) for v in values.values()))
            )
        except (ValueError, ZeroDivisionError):
            return None
        return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None


def domain(lemma):
    entire = lemma.function in lemmas.ENTIRE
    return [sign * u for u in POSITIVES[:-1] for sign in (1, -1)] if entire else POSITIVES


@pytest.mark.parametrize("lemma", lemmas.BOUNDS, ids=lambda lemma: lemma.name)
def test_bounds(lemma):
    for u in domain(lemma):
        gap = number(lemma.side * (lemma.function(x) - lemma.bound(x)), {x: u})
        assert gap == 0 if lemma.touches(u) == 0 else gap > 0


@pytest.mark.parametrize("lemma", lemmas.COMPARISONS, ids=lambda lemma: lemma.name)
def test_comparisons(lemma):
    for u, v in product(domain(lemma)[::2], domain(lemma)[1::2]):
        side = lemma.side if lemma.tangent or u > v else -lemma.side
        assert number(side * (lemma.function(x) - lemma.bound(x, y)), {x: u, y: v}) > 0


@pytest.mark.parametrize("lemma", lemmas.CONVEX, ids=lambda lemma: lemma.name)
def test_convex_functions(lemma):
    assert all(
        number(lemma.direction * lemma.function(x).diff(x, 2), {x: u}) > 0 for u in POSITIVES
    )


def test_the_manual_lists_every_lemma():
    names = {lemma.name for lemma in (*lemmas.BOUNDS, *lemmas.COMPARISONS, *lemmas.CONVEX)}
    names |= {series.POSITIVE_SERIES, series.COMPLETE_MONOTONICITY}
    names |= {turan.TURAN, turan.POSITIVE_VARIANCE}
    manual = (ROOT / "docs/verification.md").read_text(encoding="utf-8")
    assert {name for name in names if name not in manual} == set()


@pytest.fixture
def no_trial_points(monkeypatch):
    monkeypatch.setattr(goal, "trial_points", lambda *_: ())


def above(expr):
    return sp.Gt(expr, 0, evaluate=False)


WIDE, UNIT = [x > 0, y > 0], [x > 0, y > 0, y < 1]
GAUTSCHI = gamma(x + 1) / gamma(x + y)
MUTANTS = {
    "sign": (gamma(x) * gamma(x + 2 * y) < gamma(x + y) ** 2, WIDE),
    "index": (gamma(x) * gamma(x + 2 * y) > gamma(x + y + 1) ** 2, WIDE),
    "strict at an edge": (gamma(x) * gamma(x + 2 * y) > gamma(x + y) ** 2, [x > 0, y >= 0]),
    "dropped bound": (x ** (1 - y) < GAUTSCHI, WIDE),
    "closed bound": (x ** (1 - y) < GAUTSCHI, [x > 0, y > 0, y <= 1]),
    "exponent": (x ** (2 - y) < GAUTSCHI, UNIT),
    "digamma, closed": (1 + x * (digamma(x) - digamma(x + y)) > 0, [x > 0, y > 0, y <= 1]),
    "trigamma, equal": (trigamma(x) > trigamma(y), [x > 0, y >= x]),
    "exp, strict": (exp(x) > 1 + x, []),
    "log, strict": (log(1 + x) < x, [x > -1]),
    "log, domain": (log(1 + x) <= x, []),
    "AM-GM, strict": ((x + y) / 2 > sqrt(x * y), WIDE),
    "AM-GM, negative": ((x + y) / 2 >= sqrt(x * y), [x * y > 0]),
    "gamma, ends": (gamma(x) < 1, [x >= 1, x < 2]),
    "sine, irrational end": (sp.sin(x) > 0, [x > 0, x <= sp.pi]),
    "not an integer": (x**2 >= x, []),
    "induction, base": (2**n > n**2, [n >= 4]),
    "outside a triangle": (x + y <= Rational(99, 100), [x >= 0, y >= 0, x + y <= 1]),
    "a power of zero": (above(x ** (-2 * y)), [x >= 0, y < 0]),
    "a power of a negative": (x > 0, [(x ** (2 * y) < 0) | (x > 1)]),
    "0/0 by an equation": (x / y > 0, [sp.Eq(x, y)]),
    "0/0 on an edge": (above(x / (x + (7 * y - 2) ** 2) + 1), [x >= 0]),
    "a factor of zero": (x * log(y) >= 0, [sp.Eq(x, 0)]),
    "undefined condition": (above(sp.Piecewise((1, log(x) > 0), (2, True))), []),
    "undefined, but evident": (above(sp.Piecewise((1, log(x) < 0), (2, True))), [x < 1]),
    "a step hides a pole": (sp.Heaviside(1 / (7 * x - 2)) > -5, [x >= 0, x <= 1]),
    "zero slope, power": (above(sp.Sum((x * n + 1) ** -2, (n, 0, sp.oo))), [x >= 0]),
    "zero slope, gamma": (
        above(sp.Sum(gamma(x * n + 1) / gamma(x * n + 3), (n, 0, sp.oo))),
        [x >= 0],
    ),
    "a divergent sum": (sp.Lt(sp.Sum(1 / n, (n, 1, sp.oo)), sp.oo, evaluate=False), []),
    "a gigantic power": (x**x >= 1, [x >= 0, x < Rational(1, 10**80)]),
    "a gigantic bound": (x < exp(10**30), [x > 0]),
}


@pytest.mark.parametrize("name", MUTANTS)
def test_no_mutant_is_proved(name, no_trial_points):
    stated, assuming = MUTANTS[name]
    assumptions = Assumptions(assuming, stated.free_symbols)
    claim = Claim.of(stated).at(assumptions.stand_ins)
    assert not all(
        deduce(here, case, 12) is not None
        or (
            not here.hidden_parts
            and subdivide(here.gap, here.relation == ">", case.region, 100).proof is not None
        )
        for case in assumptions.cases()
        for here in [claim.at(dict(case.values))]
    )


def test_a_corner_is_not_concave(no_trial_points):
    """SymPy's second derivative of this absolute value is 0."""
    assumptions = Assumptions([x >= -5, x <= 5, y >= 1, y <= 2], ())
    (case,) = assumptions.cases()
    expr = assumptions.inward(sqrt((x - log(y)) ** 2) - 1)
    assert not any(calculus.by_concavity(goal.Goal(expr, False, case.region, 8, new_search(40))))


@pytest.mark.parametrize("bump", [Rational(1, 20), 20])
def test_the_coefficient_condition_looks_at_the_first_coefficients(bump, no_trial_points):
    weight = turan.Weight(sp.Piecewise((bump, sp.Eq(x, 1)), (1, True)) / sp.factorial(x), x)
    assert any(weight.coefficient(order) > 0 for order in range(4))
    root = goal.Goal(sp.S.Zero, False, Region(), 8, new_search(200))
    assert turan.coefficient_signs(root, weight, -1) is None


def random_goal(generator):
    arguments = [x, y, x + y, x + 1, 2 * x, x * y, x - y, 1 - x, x + 2 * y, n + x]
    functions = [
        gamma,
        loggamma,
        digamma,
        trigamma,
        log,
        exp,
        sqrt,
        abs,
        lambda u: u**2,
        lambda u: 1 / u,
    ]
    function = generator.choice(functions)
    u, v, w = (generator.choice(arguments) for _ in range(3))
    expr = function(u) - generator.choice([1, 2, y]) * function(v) + generator.choice([0, 1, w])
    extra = generator.sample([x <= 1, y < 1, x < y, x >= y, x * y <= 1, x + y <= 1], 1)
    return expr, [
        generator.choice([x > 0, x >= 0]),
        generator.choice([y > 0, y >= 1]),
        n >= 0,
        *extra,
    ]


def test_every_goal_that_a_search_settles_is_true(no_trial_points):
    generator, audited = random.Random(1), 0
    for _ in range(14):
        expr, assuming = random_goal(generator)
        assumptions, search = Assumptions(assuming, expr.free_symbols), new_search(6)
        for case in assumptions.cases()[:1]:
            search.prove(
                case.apply(assumptions.inward(expr)), generator.random() < 0.5, case.region
            )
        signs = [key for key in search._proofs if len(key) == 3 and key[0].free_symbols]
        for gap, strict, region in signs[-12:]:
            for sample in islice(points.samples(region, gap.free_symbols, points.MODEST), 6):
                value = number(gap, sample)
                assert value is not None and (value > 0 if strict else value > -1e-45), (
                    gap,
                    sample,
                )
                audited += 1
    assert audited > 200
