"""A rewrite holds at the point where it is used, and divergence is claimed only when shown."""

import mpmath
import pytest
import sympy as sp
from references import assert_digits
from sympy import Derivative, Product, Sum, binomial, factorial, gamma, oo, rf, sqrt

import symcount as sc
from symcount.algebra.decomposition import decompose
from symcount.special import summation

R = sp.Rational
x, y, a, b, t = sp.symbols("x y a b t")
k, n = sp.symbols("k n", integer=True)
j = sp.Symbol("j", integer=True, nonnegative=True)


def series(term, start=0):
    return Sum(term, (k, start, oo))


def count_sum(term, start=0, stop=oo):
    return sc.count_sum(sp.Lambda(k, term), start, stop)


@pytest.mark.parametrize(
    ("expr", "point", "value"),
    [
        (series(binomial(k - 1, k - a) * x**a * (1 - x) ** (k - a)), {a: 1, x: "1/2"}, 1),
        (series(binomial(5 - k, 2) / 2**k), {}, 14),
        (series(1 / (k + 1) - 1 / (k + 2)), {}, 1),
        (series(1 / (2 * k + 1) - 1 / (2 * k + 2)), {}, sp.log(2)),
        (series(1 / (k + 1) + 1 / (R(1, 2) - k)), {}, 2 + 2 * sp.log(R(1, 2))),
        (series(k**2 / (1 + k) ** 3 - k**2 / (2 + k) ** 3), {}, sp.pi**2 / 3 - 3 * sp.zeta(3) + 1),
        (series(k * (1 + k) ** -a - k * (2 + k) ** -a), {a: "3/2"}, sp.zeta(R(3, 2)) - 1),
        (
            series(gamma(k + a) / gamma(k + b) - gamma(k + a + 1) / gamma(k + b + 1)),
            {a: "1/3", b: "1/2"},
            gamma(R(1, 3)) / sqrt(sp.pi),
        ),
        (series((k + 1) ** 2 - k**2 - 2 * k - 1 + 2**-k), {}, 2),
        (series(x**2 / (1 + x**2) ** k, 1), {x: 0}, 0),
        (series(x ** (k**2)), {x: "-1/2"}, sum(R(-1, 2) ** (i * i) for i in range(12))),
        (
            series(sp.exp(sp.loggamma(k - R(3, 2)) / 2) * sp.KroneckerDelta(k, 0)),
            {},
            -sqrt(gamma(R(-3, 2))),
        ),
        (Sum(1 / (k**2 + 1), (k, -oo, oo)), {}, sp.pi * sp.coth(sp.pi)),
        (Sum(sp.Abs(binomial(10 - t, 3)), (t, 0, 10)), {}, 330),
        (Sum(sqrt(binomial(10 - t, 3) ** 2), (t, 0, 10)), {}, 330),
        (Sum(sp.sign(sp.atan(3 - t)) ** 2, (t, 0, 20)), {}, 20),
        (Sum(sp.Piecewise((1, sp.Eq(sp.acos(t), 0)), (0, True)), (t, -20, 20)), {}, 1),
        (Sum(1 + sp.floor(sp.tanh(x + k)), (k, 0, 20)), {x: 300}, 21),
        (count_sum(rf(a, k) / rf(b, k) * 2**k / factorial(k)), {a: -3, b: -3}, R(19, 3)),
        (count_sum(k, 5, n).rewrite(Sum), {n: 1}, 0),
        (Product(sqrt(x - k), (k, 1, n)), {x: "1/2", n: 2}, -sqrt(3) / 2),
        (Product(sqrt(k - 200), (k, 1, 102)), {}, -sqrt(factorial(199) / factorial(97))),
        (Product(k, (k, 5, 2)), {}, R(1, 12)),
        (Product(1 - 1 / k**2, (k, 2, n)), {n: 10**6}, R(10**6 + 1, 2 * 10**6)),
        (Product(k + j, (k, 1, j), (j, 1, 3)), {}, 2880),
        (sp.Subs(Derivative(sp.sin(x * y), x), x, y), {y: 2}, 2 * sp.cos(4)),
        (Derivative(sp.exp(2 * x), (x, n)), {x: 0, n: 5}, 32),
        (Derivative(Product(x + k, (k, 1, 3)), x), {x: 0}, 11),
        (Derivative(count_sum(x**3 / (1 + x**2) ** k, 1), x), {x: 2}, 1),
        (count_sum(x**3 / (1 + x**2) ** k, 1).diff(x), {x: 2}, 1),
        (sc.closed_form(count_sum(x**2 / (1 + x**2) ** k, 1)), {x: 2}, 1),
        (Sum(x ** (k - 1) * k, (k, 1, 20)), {x: 0}, 1),
        (sp.Piecewise((2, sp.Eq(x > 0, y > 0)), (0, True)), {x: 1, y: 3}, 2),
        (sp.catalan(x), {x: -1}, R(-1, 2)),
    ],
    ids=lambda x: str(x)[:50],
)
def test_values(expr, point, value):
    assert_digits(sc.evaluate(expr, 25, point), sp.S(value).evalf(40), 25)


def test_complex_parameters_in_a_series_are_estimated():
    with pytest.warns(sc.UncertifiedWarning), mpmath.workdps(30):
        assert_digits(
            sc.evaluate(series((k + 1) ** sp.I / 2**k), 20), 2 * mpmath.polylog(-1j, 0.5), 20
        )


def test_an_infinite_product_is_estimated():
    with pytest.warns(sc.UncertifiedWarning), mpmath.workdps(30):
        assert_digits(sc.evaluate(Product(1 - 2**-k, (k, 1, oo)), 20), mpmath.qp(0.5), 20)


@pytest.mark.parametrize(
    "term",
    [
        1 / (k + 1),
        k / (k + 1) - k / (k + 2),
        2**k - 3**k,
        sp.log(k + 2) / (k + 1),
        1 / (k + 1) - 1 / (2 * k + 1),
    ],
)
def test_divergence_that_is_shown(term):
    with pytest.raises(sc.DomainError, match="diverges"):
        sc.evaluate(series(term))


@pytest.mark.parametrize("term", [1 / sqrt(k + 1) - 1 / sqrt(k + R(3, 2)), sp.sin(k) / (k + 1)])
def test_a_convergent_series_that_cannot_be_summed_is_not_called_divergent(term):
    with pytest.raises(sc.PrecisionError) as caught:
        sc.evaluate(series(term))
    assert "diverge" not in str(caught.value)


def test_an_estimate_counts_the_error_of_its_argument():
    blurred = (sp.exp(x) - 1) / x / 2 + R(1, 4)
    with pytest.warns(sc.UncertifiedWarning), mpmath.workdps(30):
        assert_digits(sc.evaluate(sp.erfinv(blurred), 20, {x: "1e-25"}), mpmath.erfinv(0.75), 20)


def test_conditional_convergence_is_not_divergence():
    total = summation((-1) ** j / sqrt(j + 1), j, 0, oo)
    with mpmath.workdps(30):
        assert_digits(sc.evaluate(total, 20), mpmath.altzeta(0.5), 20)


@pytest.mark.parametrize(
    "expr",
    [
        sp.Subs(sp.Integral(1 / (y - t) ** 2, (y, 0, 2)), t, x + 1),
        Derivative(count_sum(x**3 / (1 + x**2) ** k, 1), x),
        Derivative(series(x**3 / (1 + x**2) ** k, 1), x),
        Derivative(series(x**2 / (1 + k * x) ** 2, 1), x),
        count_sum(x**3 / (1 + x**2) ** k, 1).diff(x),
        sc.closed_form(count_sum(x**2 / (1 + x**2) ** k, 1)),
        series(gamma(6 + x - k) / gamma(4 - k) / factorial(k)),
        sc.mittag_leffler(1, x + sp.I, 2),
        sp.betainc(x + sp.I, 1, 0, R(1, 2)),
    ],
    ids=lambda x: str(x)[:50],
)
def test_refusals_at_zero(expr):
    with pytest.raises(sc.SymcountError):
        sc.enclose(expr, 15, {x: 0})


@pytest.mark.parametrize(
    ("term", "last"),
    [
        (binomial(5 - j, 2), oo),
        (binomial(5 - j, j), oo),
        (binomial(j - 3, 2 * j), 2),
        (binomial(12, j) * sp.beta(j + R(1, 2), 13 - j), 12),
        (rf(-4, j) / factorial(7 - j), 4),
    ],
    ids=str,
)
def test_a_series_ends_where_a_factor_stays_zero(term, last):
    assert [part.last_index() for part in decompose(term, j)] == [last]


def test_a_pfq_stands_for_a_series_only_where_it_ends_no_sooner():
    total = summation(binomial(2 * j + a, j) / factorial(j), j, 0, oo)
    expected = sum(binomial(2 * i - 4, i) / factorial(i) for i in range(60))
    assert_digits(sc.evaluate(total, 25, {a: -4}), expected.evalf(40), 25)
