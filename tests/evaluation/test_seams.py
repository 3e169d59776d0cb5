"""Values at branch cuts, at poles of parameters, and at zeros that only SymPy knows."""

from contextlib import suppress

import mpmath
import pytest
import sympy as sp
from sympy import I
from sympy import Rational as R

import symcount as sc
from symcount.special import count_sum, summation, taylor_coefficient

a, x = sp.symbols("a x")
k = sp.Symbol("k", integer=True, nonnegative=True)
n = sp.Symbol("n", integer=True, positive=True)
p = sp.Symbol("p", positive=True)
HALF, THIRD = R(1, 2), R(1, 3)


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (sp.asin(a) - sp.pi / 6, HALF),
        (sp.acos(a) - sp.pi, -1),
        (sp.LambertW(a) + 1, -1 / sp.E),
        (sp.Ei(a) - sp.Ei(1), 1),
        (sp.atan2(a, -1) - 3 * sp.pi / 4, 1),
        (sp.sign(a + I) - (1 + I) / sp.sqrt(2), 1),
        (sp.im(sp.gamma(a + I) * sp.gamma(a - I)), THIRD),
    ],
)
def test_the_checker_confirms_a_zero(expr, value):
    assert sc.enclose(expr, 10, {a: value}, max_digits=100).midpoint == 0


def test_a_zero_on_the_word_of_sympy_is_an_estimate():
    expr = sp.polylog(2, a) - sp.pi**2 / 12 + sp.log(2) ** 2 / 2
    with pytest.warns(sc.UncertifiedWarning, match="SymPy's word"):
        assert sc.evaluate(expr, 10, {a: HALF}, max_digits=100) == 0
    with pytest.raises(sc.PrecisionError):
        sc.enclose(expr, 10, {a: HALF}, max_digits=100)


@pytest.mark.parametrize("expr", [sp.Max(n, 1), sp.KroneckerDelta(n, 0), 0**n])
def test_zero_for_a_positive_integer_is_never_silent(expr):
    for call in (sc.evaluate, sc.enclose, sc.decimal_string):
        with pytest.warns(sc.UncertifiedWarning, match="nonnegative"):
            call(expr, 10, {n: 0})
    with pytest.warns(sc.UncertifiedWarning, match="nonnegative"):
        sc.lambdify(n, expr)(0)


def test_zero_for_a_positive_integer_keeps_its_value():
    with pytest.warns(sc.UncertifiedWarning):
        value = sc.enclose(sc.Poisson(2).cdf(n), 15, {n: 0}).midpoint
    assert value == pytest.approx(mpmath.exp(-2))


def test_the_exponential_integral_jumps_across_its_cut():
    with pytest.raises(sc.PrecisionError, match="jumps"):
        sc.evaluate(sp.Ei(I * p - 1), 10, {p: 0})
    assert sc.enclose(sp.Ei(p - 1), 15, {p: 0}).midpoint == pytest.approx(mpmath.ei(-1))


@pytest.mark.parametrize(
    ("name", "on_cut", "across"),
    [
        *((name, -1, I) for name in ("log", "sqrt", "Ei", "LambertW")),
        *((name, 2, I) for name in ("asin", "atanh")),
        *((name, 2 * I, 1) for name in ("atan", "asinh")),
        ("loggamma", -HALF, I),
    ],
)
def test_a_derivative_exists_along_a_cut_and_not_across_it(name, on_cut, across):
    slope = sp.Derivative(getattr(sp, name)(on_cut + a * x), x)
    with pytest.raises(sc.PrecisionError, match="jump"):
        sc.evaluate(slope, 10, {x: 0, a: across})
    along, f = across * I, getattr(mpmath, name.lower())
    with mpmath.workdps(30):
        expected = mpmath.diff(lambda t: f(complex(on_cut) + complex(along) * t), 0)
    assert complex(sc.evaluate(slope, 15, {x: 0, a: along})) == pytest.approx(complex(expected))


@pytest.mark.parametrize(
    ("factor", "value"), [((k - R(5, 2)) / (k - a**2), sp.sqrt(2)), (a ** ((-HALF) ** k), 0)]
)
def test_an_infinite_product_that_divides_by_zero_is_not_zero(factor, value):
    with pytest.raises((sc.DomainError, sc.PrecisionError)):
        sc.evaluate(sp.Product(factor, (k, 0, sp.oo)), 10, {a: value}, max_digits=100)


@pytest.mark.parametrize(
    ("term", "value", "expected"),
    [
        (sp.binomial(k, a) * sp.gamma(k + a) / sp.factorial(k) ** 2, -2, 0),
        (sp.binomial(a, a - k), -2, 0),
        (sp.binomial(k + a, a), -2, 0),
        (sp.binomial(a, a - k), 2, 16 / 9),
        (sp.rf(-a, k) / sp.ff(a, k), 2, 7 / 9),
    ],
)
def test_a_closed_form_agrees_with_its_sum_at_a_pole(term, value, expected):
    term *= THIRD**k
    series = count_sum(sp.Lambda(k, term), 0, sp.oo)
    for form in (series, sc.closed_form(series), summation(term, k, 0, sp.oo)):
        assert sc.evaluate(form, 15, {a: value}) == pytest.approx(expected)


@pytest.mark.parametrize(("lower", "value"), [(a, -3), (a - 1, -2), (2 * a, 0)])
@pytest.mark.parametrize("family", [sc.KempGHPD, sc.KempGHFD])
def test_a_kemp_series_ends_though_its_zero_cancels(family, lower, value):
    counts, b = range(1 - value), lower.subs(a, value)
    terms = [sp.rf(value, j) / sp.rf(b, j) * THIRD**j / sp.factorial(j) for j in counts]
    if family is sc.KempGHPD:
        pgf = sum(term * x**j for j, term in enumerate(terms)) / sum(terms)
    else:
        pgf = sum(term * (x - 1) ** j for j, term in enumerate(terms))
    masses = [sp.expand(pgf).coeff(x, j) for j in range(6)]
    X = family([a], [lower], THIRD)
    found = [X.pmf(1), X.pmf(5), X.cdf(20), X.sf(1), X.mean(), X.factorial_moment(4)]
    expected = [masses[1], 0, 1, sum(masses[2:]), pgf.diff(x).subs(x, 1), 0]
    assert sc.evaluate(found, 15, {a: value}) == pytest.approx(list(map(float, expected)))


def test_the_ratio_at_the_end_of_a_kemp_series_is_zero():
    assert sc.KempGHPD([-2, 2], [-2, 3], 2).pmf_ratio(2) == 0
    assert sc.evaluate(sc.KempGHPD([a], [a], 2).pmf_ratio(3), 15, {a: -3}) == 0


def coefficient(g, point, order, value):
    node = taylor_coefficient(sp.Lambda(x, g), point, order)
    return complex(sc.evaluate(node, 15, {a: value}, max_digits=60))


@pytest.mark.parametrize(
    ("g", "point", "order", "value", "expected"),
    [
        (sp.Abs(1 + a * x), 0, 1, I, 0),
        (sp.Abs(1 + a * x), 0, 2, I, 0.5),
        (sp.Abs(a * x - 1), 0, 1, sp.sqrt(2), -(2**0.5)),
        (sp.Abs(1 + sp.sqrt(x - 1) * x), 0, 1, 0, 0),
        (sp.Abs(1 + sp.root(-1, 3) * x), 0, 1, 0, 0.5),
        (x / (a + x) + 1 / (1 + a), 0, 0, 0, 2),
        (x / (a + x) + sp.sqrt(a), 0, 0, 0, 1),
        (x**2 / (a + x) + x * sp.log(1 + a), 0, 1, 0, 1),
        ((x - 1) / (a + x - 1), 1, 0, 0, 1),
        (x * sp.gamma(a + x), 0, 0, -1, -1),
        (x * sp.gamma(a + x), 0, 0, 2, 0),
        ((sp.sqrt(a + x) - sp.sqrt(a)) / sp.sqrt(x), 0, 0, 0, 1),
        (x * sp.besselk(1, a + x), 0, 0, 0, 1),
        (sp.sqrt(a * x - 1), 0, 1, 2, -1j),
    ],
)
def test_a_taylor_coefficient_at_a_special_parameter(g, point, order, value, expected):
    assert coefficient(g, point, order, value) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("g", "point", "order", "value", "expected"),
    [
        (sp.sqrt(a * x - 1), 0, 0, -I, -1j),
        (sp.log(-1 - I * x**9), 0, 0, 0, -1j * mpmath.pi),
        (sp.sqrt(x - 1 - I * x**20), 0, 8, 0, 429j / 32768),
        (x * sp.tan(a + x), 0, 0, sp.pi / 2, -1),
        (x * sp.zeta(a + x), 0, 0, 1, 1),
        (sp.acosh(-I * x), 0, 0, 0, -0.5j * mpmath.pi),
        (x * sp.lowergamma(x, 1), 0, 0, 0, 1),
        (x * sp.Sum(1 / (k + a + x), (k, 0, 20)), 0, 0, 0, 1),
        (x * sp.Sum((k + 1) ** (-1 - x), (k, 0, sp.oo)), 0, 0, 0, 1),
        (sp.sqrt(1 - x) * sp.Sum(x**k / sp.sqrt(k + 1), (k, 0, sp.oo)), 1, 0, 0, mpmath.pi**0.5),
        (sp.Sum(x**k * (1 - x), (k, 0, sp.oo)), 1, 0, 0, 1),
        (sp.Sum(x**k * (1 - x) ** 2, (k, 0, sp.oo)), 1, 1, 0, -1),
        (sp.Sum(x**2 / (1 + x**2) ** k, (k, 0, sp.oo)), 0, 0, 0, 1),
    ],
)
def test_a_taylor_coefficient_at_a_jump_is_the_limit_or_refused(g, point, order, value, expected):
    with suppress(sc.PrecisionError, sc.DomainError):
        assert coefficient(g, point, order, value) == pytest.approx(complex(expected), abs=1e-14)


def test_an_infinite_product_does_not_cancel_a_zero_divisor():
    product = sp.Product((k + a) / (k + x), (k, 0, sp.oo))
    assert sc.evaluate(product, 10, {a: -HALF, x: -HALF}) == 1
    with pytest.raises(sc.DomainError, match="divides by zero"):
        sc.evaluate(product, 10, {a: -2, x: -2})


def test_a_real_infinity_is_not_the_limit_of_complex_values():
    assert sc.evaluate(sp.log(1 - sp.exp(-p)), 10, {p: 0}) == -mpmath.inf
    for argument in (-p, sp.exp(-p) - 1, I * p):
        with pytest.raises(sc.PrecisionError, match="not real"):
            sc.evaluate(sp.log(argument), 10, {p: 0})


def test_a_root_at_the_point_needs_no_case():
    assert taylor_coefficient(sp.Lambda(x, sp.sqrt(a + x)), 0, 0) == sp.sqrt(a)


@pytest.mark.parametrize(
    ("g", "point", "value", "expected"),
    [
        (sp.Sum(x**2 / (k + x) ** 2, (k, 0, sp.oo)), 0, 0, 1),
        (x * sp.Sum(x / (k + x) ** 2, (k, 0, sp.oo)), 0, 0, 1),
        (sp.Sum(x / (1 + k * x) ** 2, (k, 0, sp.oo)), 0, 0, 1),
        (sp.Sum(x / (k + 1) ** (1 + x), (k, 0, sp.oo)), 0, 0, 1),
        (sp.Sum(sp.sin(k * x) / k, (k, 1, sp.oo)), 0, 0, mpmath.pi / 2),
        (sp.Sum(sp.sqrt(1 - x) * x**k / sp.sqrt(k + 1), (k, 0, sp.oo)), 1, 0, mpmath.pi**0.5),
        (sp.Sum((x**k - x ** (2 * k)) / k, (k, 1, sp.oo)), 1, 0, mpmath.log(2)),
        (x * sp.Sum(1 / (k + x), (k, 0, 9)) + sp.Sum(HALF**k, (k, 0, sp.oo)), 0, 0, 3),
        (sp.Integral(x / (p**2 + x**2), (p, 0, 1)), 0, 0, mpmath.pi / 2),
        (sp.sqrt(sp.sqrt(a) * -x - 1), 0, -1, -1j),
    ],
)
def test_a_limit_is_not_taken_term_by_term_unless_it_may_be(g, point, value, expected):
    with suppress(sc.PrecisionError, sc.DomainError):
        assert coefficient(g, point, 0, value) == pytest.approx(complex(expected), abs=1e-14)


@pytest.mark.parametrize(
    ("g", "point", "order", "expected"),
    [
        (a / (a + 1 - x), 1, 0, 0),
        (sp.Sum(sp.sin(x) / sp.sin(k + x), (k, 0, 3)), 0, 0, 1),
        (sp.Sum((1 + x) * x**k / sp.factorial(k), (k, 0, sp.oo)), 1, 1, 3 * mpmath.e),
        (sp.Sum(1 / (k + 1 + x) ** 2, (k, 0, sp.oo)), 0, 1, -2 * mpmath.zeta(3)),
        (sp.Integral(sp.exp(p * (x - 1)), (p, 0, 1)), 1, 1, 0.5),
        (sp.Integral(1 / (1 + p * (1 - x)), (p, 0, 1)), 1, 1, 0.5),
    ],
)
def test_a_limit_that_is_proved_is_given(g, point, order, expected):
    assert coefficient(g, point, order, 0) == pytest.approx(complex(expected), abs=1e-14)


def test_a_symbolic_centre_may_lie_on_a_cut():
    b = sp.Symbol("b")
    node = taylor_coefficient(sp.Lambda(x, sp.sqrt(a + b * x)), 0, 0)
    assert sc.evaluate(node, 15, {a: 4, b: -I}) == 2
    with suppress(sc.PrecisionError):
        assert sc.evaluate(node, 15, {a: -1, b: -I}, max_digits=60) == -1j


def test_an_undefined_series_has_no_taylor_coefficient():
    g = x * sp.hyper([1], [a], x)
    assert coefficient(g, 0, 2, -HALF) == -2
    for order in (0, 1):
        with pytest.raises((sc.DomainError, sc.PrecisionError)):
            coefficient(g, 0, order, -1)


@pytest.mark.parametrize(
    "f",
    [
        *(head(HALF + I * x) for head in (sp.asec, sp.acsc, sp.acoth)),
        sp.asech(2 + I * x),
        sp.acsch(I / 2 + x),
    ],
)
def test_an_inverse_function_has_no_derivative_across_its_cut(f):
    with pytest.raises(sc.PrecisionError, match="jump"):
        sc.evaluate(sp.Derivative(f, x), 10, {x: 0})


def test_an_inverse_function_has_a_derivative_along_the_reals():
    assert sc.evaluate(sp.Derivative(sp.acoth(x), x), 15, {x: 2}) == pytest.approx(-1 / 3)


def test_an_infinite_product_sees_a_zero_divisor_inside_a_factor():
    product = sp.Product(1 + (k + a) / (k + x) / (k + 1) ** 2, (k, 0, sp.oo))
    with pytest.raises(sc.DomainError, match="divides by zero"):
        sc.evaluate(product, 10, {a: -2, x: -2})
