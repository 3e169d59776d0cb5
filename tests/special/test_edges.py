"""The named functions at poles and jumps, and the closed forms of pFq."""

import random

import mpmath
import pytest
import sympy as sp
from references import assert_digits

import symcount as sc
from symcount.algebra.hypergeometric import simplest_hyper

x, z = sp.symbols("x z")
p = sp.Symbol("p", positive=True)
R = sp.Rational


def test_limits_at_a_pole_of_eta():
    assert sp.limit(p * sc.eta(1, 1, p, 2, 2), p, 0) == 1
    assert sp.limit(sc.eta(1, p, p, 2, 2), p, 0) == sc.eta(1, 0, 0, 2, 2)


@pytest.mark.parametrize(
    "expr",
    [
        sc.eta(1, p, 2 * p, 1, 2),
        p * sc.eta(1, 1, p - 1, 2, 2),
        sc.gfpd_cdf("1/2", 1, 1, 1, 2 - p),
        sc.mittag_leffler(2, 1, p - sp.pi**2 / 4) / p,
    ],
    ids=str,
)
def test_no_limit_is_taken_by_continuity_that_may_fail(expr):
    with pytest.raises(sc.PrecisionError):
        sp.limit(expr, p, 0)


def test_eta_at_zero_is_the_limit_along_the_way_there():
    mean = sc.ModelII(2, p, 2 * p).mean()
    limit = 2 * sp.exp(2) / (sp.exp(2) - R(1, 2))
    assert_digits(sc.evaluate(mean, 25, {p: 0}), limit.evalf(40), 25)
    with pytest.raises(sc.DomainError, match="jumps"):
        sc.evaluate(sc.eta(1, p, p**2, 1, 2), subs={p: 0})


@pytest.mark.parametrize("tail", [sc.gfpd_cdf, sc.gfpd_sf])
@pytest.mark.parametrize("point", [R(5, 2), R(1, 2), R(-1, 2), R(-5, 2), R(-3)])
def test_every_form_of_a_tail_floors_its_point(tail, point):
    step = R(1, 10**12)
    above, below = (tail("1/2", 1, 1, 2 + h, point) for h in (step, -step))
    slope = (sc.evaluate(above - below + step, 10) - step) / (2 * step)
    for node in (tail("1/2", 1, 1, z, point), tail("1/2", 1, 1, z, x)):
        value, *others = sc.evaluate(
            [node, node.rewrite(sp.Sum), sc.closed_form(node), node.diff(z)], 15, {z: 2, x: point}
        )
        assert [float(v) for v in others] == pytest.approx([value, value, slope], abs=1e-9)


def closed_form_agrees(upper, lower, sign):
    """None if there is no closed form."""
    formula = simplest_hyper(upper, lower, sign * z)
    if formula.has(sp.hyper):
        return None
    with mpmath.workdps(40):
        for point in (0.625, -0.4375, -0.25 + 0.5j):
            expected = mpmath.hyper(
                *([x.evalf(40) for x in y] for y in (upper, lower)), sign * point
            )
            assert_digits(sc.evaluate(formula, 20, {z: point}), expected, 20)
    return True


@pytest.mark.parametrize("shape", [(0, 1), (1, 1), (2, 1), (1, 2), (0, 3)], ids=str)
def test_contiguous_closed_forms(shape):
    rng = random.Random(2)
    values = [R(n, 2) for n in range(-15, 17) if n > 0 or n % 2]
    found = [
        closed_form_agrees(*(rng.choices(values, k=n) for n in shape), rng.choice([1, -1]))
        for _ in range(8)
    ]
    assert any(found)


@pytest.mark.parametrize("value", [-3, R(-5, 2), 2])
def test_a_reduced_pfq_still_ends_at_a_negative_integer(value):
    later = sc.evaluate(sc.closed_form(sp.hyper([x + 1], [x], 2)), 20, {x: value})
    assert_digits(later, sp.hyper([value + 1], [value], 2).evalf(30), 20)


def test_an_elliptic_pfq_stays_as_it_is():
    assert sc.KempGHPD(["9/2", "9/2"], [2], "1/2").mean().has(sp.hyper)
