"""Proofs and refutations, as a user would ask for them."""

import json
import pickle

import mpmath
import pytest
import sympy as sp
from sympy import Eq, Ne, Rational, beta, digamma, exp, gamma, log, sqrt, trigamma

from symcount import check
from symcount.errors import DomainError, UncertifiedWarning
from symcount.families import COMPoisson, FractionalPoisson, GeneralizedFractionalPoisson, ModelII
from symcount.proof import prove

x, y, s = sp.symbols("x y s")
a, b, d, g, p, q, r, nu = sp.symbols("a b d g p q r nu", positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)
w = sp.Function("w")
# The searches stop by their own counts, so a slow machine cannot change a verdict.
AMPLE = 600

GFPD = GeneralizedFractionalPoisson(a, b, d, p)
COM, MODEL_II = COMPoisson(p, nu), ModelII(p, b, g)
BOUND = beta(a + b, a) / (beta(b, a) - beta(a + b, a))
TRUE = {
    "gamma minimum": (gamma(x) > 0.8856, [x >= 1, x <= 2]),
    "gamma touches 1": (gamma(x) <= 1, [x >= 1, x <= 2]),
    "gamma, open ends": (gamma(x) < 1, [x > 1, x < 2]),
    "gamma, unbounded": (gamma(p) > 0.88, []),
    "gamma, negative": (gamma(x) < 0, [x > -0.9, x < -0.1]),
    "a box": (gamma(x) * gamma(y) > 0.78, [x >= 1, x <= 2, y >= 1, y <= 2]),
    "exp": (exp(x) >= 1 + x, []),
    "exp, strict": (exp(x) > 1 + x, [Ne(x, 0)]),
    "exp, not equal": (Ne(exp(x), x), []),
    "log": (log(1 + p) < p, []),
    "compound interest": ((1 + 1 / p) ** p < sp.E, []),
    "Bernoulli": ((1 + p) ** r >= 1 + r * p, [r >= 1]),
    "AM-GM": ((x + y) / 2 >= sqrt(x * y), [x >= 0, y >= 0]),
    "AM-GM of three": ((p + q + r) / 3 >= (p * q * r) ** Rational(1, 3), []),
    "Young": (p**s * q ** (1 - s) <= s * p + (1 - s) * q, [s >= 0, s <= 1]),
    "Nesbitt": (p / (q + r) + q / (p + r) + r / (p + q) >= Rational(3, 2), []),
    "triangle": (abs(x + y) <= abs(x) + abs(y), []),
    "quartic": (x**4 - x + 1 > 0, []),
    "disc": (x * y <= Rational(1, 2), [x**2 + y**2 <= 1]),
    "cosine": (sp.cos(x) >= 1 - x**2 / 2, []),
    "harmonic numbers": (sp.harmonic(k) > log(k), [k > 0]),
    "induction": (2**k > k, []),
    "central binomial": (sp.binomial(2 * k, k) <= 4**k, []),
    "log-convexity": (gamma(p) * gamma(p + 2 * a) > gamma(p + a) ** 2, []),
    "Gautschi below": (p ** (1 - s) < gamma(p + 1) / gamma(p + s), [s > 0, s < 1]),
    "Gautschi above": (gamma(p + 1) / gamma(p + s) < (p + 1) ** (1 - s), [s > 0, s < 1]),
    "Beta decreases": (beta(b, a) > beta(a + b, a), []),
    "b Beta increases": (1 + b * (digamma(b) - digamma(a + b)) > 0, [a < 1]),
    "the bound on delta": (b / a < BOUND, [a < 1]),
    "tilted": (2 / gamma(3 * a) > gamma(a) / gamma(2 * a) ** 2, [a < 1]),
    "trigamma": (trigamma(y + g) > trigamma(y + b), [b > g, y >= 0]),
    "trigamma, scaled": (trigamma(y + 1) > a**2 * trigamma(a * y + 1), [a < 1, y >= 0]),
    "Model I multiplier": (((x + b) ** (1 - nu) / (x + 1)).diff(x) < 0, [x > 1 / nu]),
    "Model II multiplier": (MODEL_II.pmf_ratio(k + 1) < MODEL_II.pmf_ratio(k), [k > b]),
    "gfPd": (GFPD.variance() > GFPD.mean(), [GFPD.domain, a < 1]),
    "COM-Poisson": (COM.variance() > COM.mean(), [nu < 1]),
    "COM-Poisson variance": (COM.variance() > 0, []),
    "COM-Poisson mean": (COM.mean() < p, [nu > 1]),
    "Model II": (MODEL_II.turan() < 0, [b < g]),
    "fPd pmf": (FractionalPoisson(a, p).pmf(k) > 0, [a <= 1]),
    "recurrence": (Eq(gamma(x + 1), x * gamma(x)), []),
    "unknown function": (Eq(w(x) * gamma(x + 1), w(x) * x * gamma(x)), []),
    "side condition": (Eq(sp.Sum(x**k, (k, 0, sp.oo)), 1 / (1 - x)), [abs(x) < 1]),
    "conjunction": ((x > 0) & (x**2 > x), x > 1),
    "integers": (x**2 >= x, sp.Contains(x, sp.Integers)),
    "interval": (x**2 <= x, sp.Contains(x, sp.Interval(0, 1))),
    "union": (x**2 >= 1, (x >= 1) | (x <= -1)),
    "convergence": (sp.Sum(p**k, (k, 0, sp.oo)) < sp.oo, [p < 1]),
    "a quintic's root": (x > 1, Eq(x**5 - x, 1)),
    "equation": (x * y <= 1, Eq(x + y, 2)),
    "branches": (sp.Piecewise((x, x > 0), (-x, True)) >= 0, []),
}
FALSE = {
    "gamma minimum": (gamma(x) > 0.88561, [x >= 1, x <= 2]),
    "closed end": (gamma(x) < 1, [x >= 1, x <= 2]),
    "irrational end": (sp.sin(x) > 0, [x > 0, x <= sp.pi]),
    "touching zero": (exp(x) > 1 + x, []),
    "irrational zero": ((x**2 - 2) ** 2 > 0, []),
    "diagonal": ((p + q) / 2 > sqrt(p * q), []),
    "corner": (GFPD.variance() > GFPD.mean(), [GFPD.domain]),
    "far away": (p < 10**30, []),
    "narrow dip": (2 * exp(-(10**8) * (x - Rational(3137, 10**4)) ** 2) < 1, [x > 0, x < 1]),
    "shallow minimum": (gamma(p) * gamma(q) > 0.7843, []),
    "one integer": (2**k > k**2, [k >= 3]),
    "off by 1e-40": (Eq(gamma(p + 1), p * gamma(p) + Rational(1, 10**40)), []),
    "off by 1e-200": (Eq(gamma(p + 1), p * gamma(p) + Rational(1, 10**200)), []),
    "branch": (Eq(sqrt(x**2), x), []),
    "a root": (Ne(x**2, 2), []),
    "a logarithm": (Ne(exp(x), 2), []),
    "a square": (Ne(sqrt(p), Rational(7, 13)), []),
}


@pytest.mark.parametrize("name", TRUE)
def test_true_claims_are_proved(name):
    verdict = prove(*TRUE[name], seconds=AMPLE)
    assert verdict.status == "proved", verdict
    assert verdict.steps and verdict.counterexample is None
    assert check(json.dumps(verdict.certificate))


@pytest.mark.parametrize("name", FALSE)
def test_false_claims_get_an_exact_counterexample(name):
    claim, assuming = FALSE[name]
    verdict = prove(claim, assuming, seconds=AMPLE)
    assert verdict.status == "refuted", verdict
    point = verdict.counterexample
    assert verdict.certificate is None
    assert not any(value.has(sp.Float) or value.free_symbols for value in point.values())
    assert all(condition.subs(point) == sp.true for condition in assuming)
    gap = (claim.lhs - claim.rhs).subs(point)
    assert claim.func(gap.evalf(250), 0) == sp.false


def test_steps_name_their_lemmas():
    verdict = prove(*TRUE["Gautschi below"], seconds=AMPLE)
    assert "log-convexity of gamma" in [step.lemma for step in verdict.steps]
    assert "log-convexity of gamma" in "\n".join(verdict.steps)
    assert verdict.steps[-1].formula == TRUE["Gautschi below"][0]


@pytest.mark.parametrize("assuming", [[x > 1, x < 0], [x**2 < 0], [exp(x) < x], [k > 0, k < 1]])
def test_contradictory_assumptions_prove_nothing(assuming):
    verdict = prove(x**2 + y**2 >= 0, assuming, seconds=AMPLE)
    assert verdict.status == "undecided" and "contradictory" in str(verdict)


@pytest.mark.parametrize(
    "claim",
    [
        log(1 + x) <= x,
        1 / x**2 > 0,
        sp.Max(1 / x, y) > y - 1 / (1 + x**2),
        sp.Derivative(log(x), x) * x > 0,
        sp.Gt(log(x) + 1, log(x), evaluate=False),
        sp.Gt(sp.Sum(p**k, (k, 0, sp.oo)), 0, evaluate=False),
    ],
)
def test_an_inequality_that_is_undefined_somewhere_is_not_proved(claim):
    verdict = prove(claim, seconds=AMPLE)
    assert verdict.status == "undecided" and "no real value" in str(verdict)


def test_an_equation_says_when_it_skips_poles():
    assert "where both of its sides are defined" in str(prove(Eq(gamma(x + 1), x * gamma(x))))
    assert "defined" not in str(prove(Eq(gamma(p + 1), p * gamma(p))))


def test_checked_states_points_and_digits(short_search):
    verdict = prove(sp.zeta(p + 1) > 1 / p, seconds=AMPLE)
    assert verdict.status == "checked" and not verdict
    assert verdict.points > 50 and verdict.digits >= 30
    assert f"{verdict.points} points" in str(verdict)


def test_estimates_can_check_but_not_refute():
    integral = sp.Integral(exp(-x) * x**2 * sp.Max(1, sp.tanh(x), evaluate=False), (x, 0, sp.oo))
    assert prove(Eq(integral, 2, evaluate=False), seconds=AMPLE).status in ("checked", "proved")
    assert prove(Eq(integral, 3, evaluate=False), seconds=AMPLE).status == "undecided"


def test_sides_that_cross_are_not_checked_as_unequal(short_search):
    verdict = prove(Ne(gamma(p), 2 * p), seconds=AMPLE)
    assert verdict.status == "undecided"
    below, above = (step.formula[0].rhs for step in verdict.steps if step.formula)
    assert gamma(below) < 2 * below and gamma(above) > 2 * above


def test_sides_that_cross_at_an_algebraic_number_are_refuted():
    root = prove(Ne(x**3 + x, 1), seconds=AMPLE).counterexample[x]
    assert sp.minimal_polynomial(root, x) == x**3 + x - 1


def test_pythons_not_equal_is_not_taken_for_a_truth():
    assert prove(x**2 != 4).status == "undecided" and "Ne(a, b)" in str(prove(x**2 != 4))
    assert "Ne(a, b)" in str(prove(x**2 > 0, [x != 0]))


def test_a_counterexample_is_a_point_where_everything_has_a_value():
    assert prove(Ne(1 / (1 + 1 / x), 0), Eq(x, 0)).status == "undecided"
    converges = sp.Lt(sp.Sum(p**k, (k, 0, sp.oo)), sp.oo, evaluate=False)
    assert prove(p < 1, converges, seconds=AMPLE).status != "refuted"


def test_a_pole_in_an_assumption_is_passed_over():
    verdict = prove(y > 0, [sp.Max(1 / x, y) < 3, x >= 0], seconds=AMPLE)
    assert verdict.counterexample[x] > Rational(1, 3) and verdict.counterexample[y] <= 0


def test_no_step_is_repeated():
    steps = prove(*TRUE["Bernoulli"], seconds=AMPLE).steps
    assert len({step.formula for step in steps}) == len(steps)


def test_a_sum_is_proved_in_nested_steps_with_their_formulas():
    series = sp.Sum(k * (k - 1) * p**k / sp.factorial(k), (k, 0, sp.oo))
    verdict = prove(Eq(series, p**2 * exp(p)), seconds=AMPLE)
    assert "the exponential series" in [step.lemma for step in verdict.steps]
    assert all(step.formula is not None for step in verdict.steps[1:])
    assert any(step.depth == 1 for step in verdict.steps) and ".1. " in str(verdict)


def test_collapsed_claims_say_so():
    for claim, status in ((p > 0, "proved"), (p < 0, "refuted")):
        with pytest.warns(UncertifiedWarning, match="evaluate=False"):
            verdict = prove(claim)
        assert (verdict.status, verdict.certificate) == (status, None)
        assert "SymPy reduced" in str(verdict)
    structural = prove((x + 1) ** 2 == x**2 + 2 * x + 1)
    assert structural.status == "undecided" and "Eq(a, b)" in str(structural)


def test_running_out_of_time_is_reported_and_leaves_precision_alone():
    verdict = prove(*TRUE["gfPd"], seconds=1e-4)
    assert verdict.status == "undecided" and "time" in str(verdict)
    assert mpmath.mp.dps == 15


@pytest.mark.parametrize(
    ("claim", "options", "message"),
    [
        ("x > 0", {}, "claim"),
        (x + 1, {}, "claim"),
        ((x > 0) | (y > 0), {}, "And"),
        (x > 0, {"assuming": "x > 1"}, "assuming"),
        (x > 0, {"assuming": [sp.Symbol("x", positive=True) > 1]}, "named x"),
        (Eq(sp.Symbol("z", imaginary=True) ** 2, x), {}, "complex"),
        (Eq(1 / x, sp.oo, evaluate=False), {}, "infinite"),
        (x > 0, {"seconds": 0}, "seconds"),
    ],
)
def test_bad_input(claim, options, message):
    with pytest.raises(DomainError, match=message):
        prove(claim, **options)


@pytest.mark.parametrize("claim", [TRUE["log"], TRUE["side condition"], FALSE["diagonal"]])
def test_verdicts_survive_pickling(claim):
    verdict = prove(*claim, seconds=AMPLE)
    copy = pickle.loads(pickle.dumps(verdict))
    assert copy == verdict and copy.latex() == verdict.latex()


def test_names_stay_text_in_latex():
    odd = sp.Symbol(r"\input{x}%")
    latex = prove(exp(odd) >= 1 + odd)._repr_latex_()
    assert r"\input" not in latex and r"{\backslash}\text{input}" in latex
