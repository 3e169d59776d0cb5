"""Certified roots, and the range enclosures beneath them."""

import random

import mpmath
import pytest
import sympy as sp
from flint import fmpq
from references import assert_digits

from symcount.errors import DomainError, PrecisionError
from symcount.evaluation import roots
from symcount.evaluation.conversion import to_mpf
from symcount.evaluation.ranges import Range, simplest_between
from symcount.families import FractionalPoisson, GammaWeightedPoisson, TiltedFractionalPoisson
from symcount.kernels.balls import working_precision

x, y = sp.symbols("x y")
lam, alpha, mu = sp.symbols("lam alpha mu", positive=True)
AMPLE = 600
TINY = sp.Rational(1, 10**60)


@pytest.mark.parametrize(
    ("shape", "quantity", "interval", "crossing"),
    [
        (("1/2", "1/10", 2, 1), "turan", (0.01, 20), "0.799762658301022455460755290024"),
        ((2, 5, "1/10", 1), "fisher_index", (1, 1000), "232.838565258065853379037861554"),
    ],
)
def test_where_dispersion_changes(shape, quantity, interval, crossing):
    expr = getattr(GammaWeightedPoisson(lam, *shape), quantity)() - int(quantity != "turan")
    (root,) = roots(expr, lam, interval, seconds=AMPLE)
    assert_digits(root.midpoint, crossing, 29)


@pytest.mark.parametrize(
    ("family", "zero"),
    [
        (FractionalPoisson, "0.771799070913437577435810644923"),
        (TiltedFractionalPoisson, "0.729728397806669475002583976769"),
    ],
)
def test_where_the_limiting_skewness_vanishes(family, zero):
    limit = sp.limit(family(alpha, mu).skewness(), mu, sp.oo)
    (root,) = roots(limit, alpha, (0.01, 0.999), seconds=AMPLE)
    assert_digits(root.midpoint, zero, 29)


@pytest.mark.parametrize("digits", [5, 30, 300])
def test_enclosures_hold_the_roots_to_the_digits_asked(digits):
    found = roots(sp.sin(x), x, (-7, 10), digits)
    assert len(found) == 6
    with mpmath.workdps(digits + 40):
        for multiple, root in enumerate(found, start=-2):
            assert root.lower <= multiple * mpmath.pi <= root.upper
            assert root.width <= abs(multiple) * mpmath.pi * mpmath.mpf(10) ** -digits


@pytest.mark.parametrize(
    ("expr", "interval", "expected"),
    [
        (x * (x - 1) * (2 * x - 1), (0, 1), [0, "1/2", 1]),
        (sp.gamma(x) - 1, (0.1, 10), [1, 2]),
        ((3 * x - 1) ** 2, (0, 3), ["1/3"]),
        (x**3 * sp.exp(x), (-1, 2), [0]),
        (sp.sqrt(x) - 1, (0, 3), [1]),
        (abs(x) - 1, (-2, 2), [-1, 1]),
        (x - sp.Rational(1, 10**80), (-1, 1), ["1e-80"]),
        ((x - 1) * (x - 1 - sp.Rational(1, 10**40)), (0, 3), [1, 1 + sp.Rational(1, 10**40)]),
        ((3 * x - 1) * (3 * x - 1 - 3 * TINY), (0, 1), ["1/3", sp.Rational(1, 3) + TINY]),
        (sp.expand(sp.prod(x - j for j in range(1, 13))), (0, 13), range(1, 13)),
        (x**2 + sp.Rational(1, 10**40), (-1, 1), []),
        (1 / (x + 1) - 1 / (3 - x), (0, 2), [1]),
    ],
)
def test_each_root_is_in_exactly_one_enclosure(expr, interval, expected):
    found = roots(expr, x, interval)
    pattern = [[value in root for value in expected] for root in found]
    assert pattern == [[i == j for j in range(len(expected))] for i in range(len(expected))]


def test_a_root_at_an_irrational_end():
    assert [round(root.midpoint, 9) for root in roots(sp.sin(x), x, (1, sp.pi))] == [3.141592654]


def test_a_root_just_past_an_irrational_end_is_not_taken_for_it():
    with pytest.raises(PrecisionError, match="41421356"):
        roots((x**2 - 2) * (x**2 - 2 - sp.Rational(1, 10**52)), x, (1, sp.sqrt(2)))


def test_an_end_too_large_to_write_out():
    with pytest.raises(PrecisionError, match="too large"):
        roots(x - 1, x, (0, sp.exp(10**30)))


def test_maclaurin_coefficients_rule_out_only_spans_without_a_root():
    """E(x) = cosh √x here, so the roots are the squares of acosh 2 and acosh 3."""
    series = sp.Sum(x**y / sp.gamma(2 * y + 1), (y, 0, sp.oo))
    function, generator = Range(series**2 - 5 * series + 6, [x]), random.Random(0)
    zeros, ruled_out = [mpmath.acosh(level) ** 2 for level in (2, 3)], 0
    for _ in range(200):
        low = generator.randint(1, 600)
        high = low + generator.choice([1, 10, 200])
        if function.keeps_sign((fmpq(low, 100), fmpq(high, 100))):
            ruled_out += 1
            assert not any(low <= 100 * zero <= high for zero in zeros)
    assert ruled_out > 80


@pytest.mark.parametrize(
    ("expr", "place"),
    [
        ((x**2 - 2) ** 2, "1.41421356"),
        (1 / (x - 1), "x = 1"),
        (sp.tan(x), "1.57079632"),
        (sp.floor(x) - sp.S.Half, "x = 1"),
        (1 / (1 + 1 / (x - 1)), "x = 1"),
        (sp.log(x - 1), "0.5"),
        (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, "cannot be told from 0"),
    ],
)
def test_what_cannot_be_decided_is_named(expr, place):
    with pytest.raises(PrecisionError, match=place):
        roots(expr, x, (0.5, 2))


def test_running_out_of_time():
    with pytest.raises(PrecisionError, match="ran out"):
        roots(sp.sin(1 / x), x, ("1e-9", 1), seconds=0.05)


@pytest.mark.parametrize(
    "arguments",
    [
        (x + y, x, (0, 1)),
        (x, "x", (0, 1)),
        (x, x, (1, 0)),
        (x, x, (0, sp.oo)),
        (x, x, 1),
        (x, x, (0, 1), 0),
    ],
)
def test_bad_input(arguments):
    with pytest.raises(DomainError):
        roots(*arguments)


def test_simplest_between():
    assert simplest_between(fmpq(314, 100), fmpq(315, 100)) == fmpq(22, 7)
    assert simplest_between(fmpq(-1, 2), fmpq(-1, 3)) == fmpq(-1, 2)


@pytest.mark.parametrize(
    "expr",
    [
        sp.gamma(x) ** 2 - sp.gamma(2 * x) / x,
        x**x * sp.erf(x) - sp.digamma(x + 1),
        sp.log(x) * sp.sin(5 * x) ** 3,
        sp.hyper([1], [3], 4 * x) ** 2 - x * sp.hyper([2], [4], 4 * x) * sp.exp(x),
    ],
)
def test_forms_contain_the_values(expr):
    generator, enclosures = random.Random(0), Range(expr, [x])
    functions = [sp.lambdify(x, e, "mpmath") for e in (expr, expr.diff(x))]
    for _ in range(10):
        low = fmpq(generator.randint(50, 300), 100)
        span = (low, low + fmpq(1, generator.choice([4, 30, 1000])))
        with working_precision(100), mpmath.workdps(50):
            value, (slope,) = enclosures.mean_value_form([span])
            for end in (*span, (2 * span[0] + span[1]) / 3):
                truths = [f(mpmath.mpf(int(end.p)) / int(end.q)) for f in functions]
                for form, truth in zip(
                    (value, slope, *enclosures.taylor_form(span)), truths * 2, strict=True
                ):
                    assert to_mpf(form.lower()) <= truth <= to_mpf(form.upper())
