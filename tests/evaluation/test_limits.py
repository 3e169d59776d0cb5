"""Zero for a symbol that excludes it, infinite products, and other values that are limits."""

import mpmath
import pytest
import sympy as sp
from sympy import Rational as R

import symcount as sc
from symcount.algebra.decomposition import linear_parts, polynomial_parts
from symcount.algebra.held import substitute

x, a, u = sp.symbols("x a u")
k = sp.Symbol("k", integer=True, nonnegative=True)
n = sp.Symbol("n", integer=True, positive=True)
p = sp.Symbol("p", positive=True)
HALF = R(1, 2)


def assert_certified(expr, expected, subs=None):
    assert abs(sc.enclose(expr, 15, subs).midpoint - expected) <= 1e-13 * abs(expected)


@pytest.mark.parametrize(
    "law",
    [
        lambda t: sc.COMPoisson(HALF, t),
        lambda t: sc.HyperPoisson(2, t),
        lambda t: sc.ModelI(HALF, R(3, 4), t),
        lambda t: sc.AlternativeMittagLeffler(HALF, t, 2),
        lambda t: sc.FractionalPoisson(t, 2),
        lambda t: sc.GeneralizedPoisson(1, t),
    ],
)
def test_an_edge_of_a_family_is_certified(law):
    symbolic, direct = law(p), law(0)
    for quantity in (lambda X: X.pmf(3), lambda X: X.sf(40), lambda X: X.variance()):
        assert_certified(quantity(symbolic), sc.evaluate(quantity(direct), 15), {p: 0})


@pytest.mark.parametrize(
    ("expr", "limit"),
    [
        (1 + p * sp.log(p), 1),
        (sp.Sum(HALF**k / sp.factorial(k) ** p, (k, 0, sp.oo)), 2),
        (sp.Sum(sp.rf(p, k) / sp.factorial(k) ** 2, (k, 0, sp.oo)), 1),
        (sp.Piecewise((sp.cos(p), p < 1), (0, True)) + sp.floor(p + HALF), 1),
    ],
    ids=str,
)
def test_continuity_is_proved(expr, limit):
    assert_certified(expr, limit, {p: 0})


@pytest.mark.parametrize(
    "expr",
    [
        1 + sp.exp(-2000) * sp.ceiling(p),
        1 + sp.ceiling(p) - sp.Piecewise((1, p > sp.exp(-2000)), (0, True)),
    ],
    ids=str,
)
def test_a_jump_that_no_test_would_see_is_not_certified(expr):
    with pytest.raises(sc.PrecisionError):
        sc.enclose(expr, 15, {p: 0})
    with pytest.warns(sc.UncertifiedWarning):
        sc.evaluate(expr, 15, {p: 0})


def test_the_range_of_a_sum_allows_for_zero():
    with pytest.warns(sc.UncertifiedWarning):
        assert sc.evaluate(sp.Sum(abs(x), (x, n - 1, 3)), subs={n: 0}) == 7
    with pytest.warns(sc.UncertifiedWarning):
        assert sc.evaluate(sp.Sum(x, (x, 2, n)), subs={n: 0}) == -1


@pytest.mark.parametrize(
    ("facts", "bad", "good"),
    [
        ({"extended_positive": True}, -1, 1),
        ({"extended_positive": True}, -sp.pi, sp.pi),
        ({"integer": False}, 2, HALF),
        ({"positive": False}, 2, -2),
        ({"rational": True}, sp.pi, 3),
    ],
)
def test_every_assumption_of_a_symbol_is_checked(facts, bad, good):
    z = sp.Symbol("z", **facts)
    assert_certified(z, float(good), {z: good})
    with pytest.raises(sc.DomainError, match=next(iter(facts))):
        sc.evaluate(z, subs={z: bad})


@pytest.mark.parametrize(
    ("factor", "start", "value"),
    [
        (1 - 1 / (4 * k**2), 1, 2 / mpmath.pi),
        (1 + x / k**2, 1, mpmath.sinh(mpmath.pi * 3**0.5) / (mpmath.pi * 3**0.5)),
        ((k**3 - 1) / (k**3 + 1), 2, 2 / 3),
        (2 ** (HALF**k), 0, 4),
        (x ** (1 / sp.factorial(k)), 0, 3**mpmath.e),
        (sp.exp(1 / k**2), 1, mpmath.exp(mpmath.zeta(2))),
        (1 - 9 / k**2, 1, 0),
        (k / (k + 1), 1, 0),
        (1 / x, 0, 0),
        (HALF**k, 0, 0),
    ],
    ids=str,
)
def test_infinite_products_are_certified(factor, start, value):
    assert_certified(sp.Product(factor, (k, start, sp.oo)), value, {x: 3})


def test_infinite_products_without_a_finite_limit():
    assert sc.evaluate(sp.Product(2, (k, 0, sp.oo))) == mpmath.inf
    assert sc.evaluate(sp.Product((k - HALF) / (k + 1) * 2, (k, 0, sp.oo))) == -mpmath.inf
    for factor in (sp.S(-2), (k + 1) / (k - 3), 2 ** (-1) ** k):
        with pytest.raises(sc.DomainError):
            sc.evaluate(sp.Product(factor, (k, 0, sp.oo)))


@pytest.mark.parametrize(
    "expr",
    [sp.atan2(x, -1), sp.acot(x), sp.log(sp.I * x - 1), sp.Sum(sp.log(k + x + 1), (k, 0, sp.oo))],
    ids=str,
)
def test_no_derivative_where_a_function_jumps_or_has_no_value(expr):
    with pytest.raises(sc.SymcountError):
        sc.evaluate(sp.Derivative(expr, x, 2), subs={x: 0})


@pytest.mark.parametrize("i", [sp.I, x])
def test_a_power_of_a_power_keeps_its_branch(i):
    total = sc.evaluate(sp.Sum(((k + 1) ** (3 * i)) ** i, (k, 0, 20)), 15, {x: sp.I})
    assert abs(total - sum((mpmath.mpf(j) ** 3j) ** 1j for j in range(1, 22))) < 1e-12


def test_a_closed_form_neither_ends_nor_prolongs_a_series():
    series = sc.count_sum(sp.Lambda(k, sp.binomial(2 * k + a, k) / 10**k), 0, sp.oo)
    expected = sum(int(sp.binomial(2 * j - 4, j)) / 10**j for j in range(60))
    assert_certified(sc.closed_form(series), expected, {a: -4})
    series = sc.count_sum(sp.Lambda(k, sp.rf(a + 1, k) / sp.rf(a, k) / 2**k), 0, sp.oo)
    assert_certified(sc.closed_form(series), 1 + 1 / 4, {a: -2})
    assert sc.closed_form(sp.hyper([-3, 1], [-3], x, evaluate=False)) == 1 + x + x**2 + x**3


def test_a_coefficient_is_right_where_its_divisor_vanishes():
    first = sc.taylor_coefficient(sp.Lambda(u, u / (a + u)), 0, 0)
    assert [sc.evaluate(first, subs={a: value}) for value in (0, 1)] == [1, 0]


def test_a_case_is_not_chosen_by_rounding():
    cases = sp.Piecewise((1, sp.Eq(x, 0)), (0, True))
    assert sc.evaluate(substitute(cases, {x: sp.acos(sp.tanh(5000))}), 5) == 0


def test_deep_polynomials_are_read_without_expanding_them_at_every_level():
    horner = k
    for _ in range(100):
        horner = horner * k + 1
    assert polynomial_parts(horner, k) == [1] * 100 + [0, 1]
    assert linear_parts(horner, k) is None
    assert linear_parts((k + 1) ** 2 - k**2, k) == (2, 1)


@pytest.mark.parametrize(
    "expr", [sp.zeta(HALF + sp.I * x), sp.zeta(-x, HALF), sp.zeta(2, HALF - x)]
)
def test_zeta_is_refused_where_it_would_never_end(expr):
    with pytest.raises(sc.LimitError, match="zeta"):
        sc.evaluate(expr, subs={x: 10**30})


def test_a_long_product_whose_slope_is_zero():
    assert sc.evaluate(sp.Product(x * k + 2, (k, 0, 600)), subs={x: 0}) == 2**601
