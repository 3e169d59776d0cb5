"""The special functions as SymPy objects."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from mpmath import factorial, gamma, mpf, rf, rgamma
from references import assert_digits

import symcount as sc

z = sp.Symbol("z")
lam, a, b, c = sp.symbols("lam a b c", positive=True)
R = sp.Rational

COEFFICIENTS = {
    sc.mittag_leffler: lambda k, a, b: rgamma(a * k + b),
    sc.prabhakar: lambda k, a, b, g: rf(g, k) * rgamma(a * k + b) / factorial(k),
    sc.wright: lambda k, a, b: rgamma(a * k + b) / factorial(k),
    sc.m_wright: lambda k, a: (-1) ** k * rgamma(1 - a * (k + 1)) / factorial(k),
    sc.eta: lambda k, a, b, g, nu: (
        gamma(k + g) * rgamma(a * k + b) ** nu / factorial(k) if k or b else 0
    ),
}
GENERIC = [
    sc.mittag_leffler("0.7", "1.3", z),
    sc.prabhakar("0.7", "1.3", "2.1", z),
    sc.wright("-0.4", "0.3", z),
    sc.m_wright("0.3", z),
    sc.eta("0.7", "1.3", "2.1", "1.2", z),
]


def series(function, point, order=0, parameters=None):
    with mpmath.workdps(70):
        parameters = parameters or [mpf(p.p) / p.q for p in function.args[:-1]]
        coefficient, point = COEFFICIENTS[function.func], mpmath.mpmathify(point)
        return mpmath.fsum(
            coefficient(k, *parameters) * mpmath.ff(k, order) * point ** (k - order)
            for k in range(order, 220)
        )


@pytest.mark.parametrize("function", GENERIC, ids=str)
def test_full_sympy_citizens(function):
    expected = series(function, "-1.25")
    assert_digits(function.subs(z, R(-5, 4)).evalf(50), expected, 49)
    assert_digits(function.evalf(50, subs={z: R(-5, 4)}), expected, 49)
    assert_digits(
        sc.evaluate(function.diff(z, 2), 40, {z: 1 + 2j}), series(function, 1 + 2j, 2), 40
    )
    with mpmath.workdps(50):
        assert_digits(sp.lambdify(z, function, "mpmath")(mpf("-1.25")), expected, 49)
    assert_digits(sc.evaluate(function.rewrite(sp.Sum), 40, {z: -1.25}), expected, 40)
    cubic = function.series(z, 0, 4).removeO().coeff(z, 3)
    assert_digits(cubic.evalf(40) * 6, series(function, 0, 3), 35)
    assert sp.limit((function - function.subs(z, 0)) / z, z, 0) == function.diff(z).subs(z, 0)
    assert pickle.loads(pickle.dumps(function)) == function
    assert sp.latex(function**2).endswith(r"\right]^{2}")


@pytest.mark.parametrize("modules", ["numpy", None])
@pytest.mark.parametrize("function", GENERIC, ids=str)
def test_numpy_arrays(function, modules):
    points = np.array([[-1.5, 0.0], [0.25, np.nan]])
    values = sp.lambdify(z, function, modules)(points)
    expected = [[float(series(function, x)) if x == x else x for x in row] for row in points]
    np.testing.assert_allclose(values, expected, rtol=3e-16)


def test_derivative_in_a_parameter_is_estimated():
    function = sc.mittag_leffler(a, 1, 2)
    with mpmath.workdps(70):
        step = mpf(10) ** -20
        above, below = (series(function, 2, 0, [mpf("0.8") + s, 1]) for s in (step, -step))
        expected = (above - below) / (2 * step)
    with pytest.warns(sc.UncertifiedWarning):
        assert_digits(sc.evaluate(function.diff(a), 30, {a: "0.8"}), expected, 30)


@pytest.mark.parametrize(
    ("function", "heads"),
    [
        (sc.mittag_leffler("1/2", 1, z), {sp.exp, sp.erfc}),
        (sc.mittag_leffler("1/2", "1/2", z), {sp.exp, sp.erfc}),
        (sc.prabhakar("1/2", "5/2", 3, z), {sp.exp, sp.erfc}),
        (sc.prabhakar("1/2", "1/2", 4, z), {sp.exp, sp.erfc}),
        (sc.mittag_leffler(1, 3, z), {sp.exp}),
        (sc.mittag_leffler(1, -1, z), {sp.exp}),
        (sc.mittag_leffler(2, 1, z), {sp.cosh}),
        (sc.mittag_leffler(2, 2, z), {sp.sinh}),
        (sc.mittag_leffler("2/3", "0.7", z), {sp.hyper, sp.gamma}),
        (sc.prabhakar(1, "0.3", "1.7", z), {sp.hyper, sp.gamma}),
        (sc.prabhakar("0.7", 1, -2, z), {sp.gamma}),
        (sc.wright(1, "0.3", z), {sp.besseli}),
        (sc.wright(1, 0, z), {sp.besseli}),
        (sc.wright("-1/2", 1, z), {sp.erfc}),
        (sc.wright("-1/3", "1/3", z), {sp.airyaiprime}),
        (sc.m_wright("1/2", z), {sp.exp}),
        (sc.m_wright("1/3", z), {sp.airyai}),
        (sc.m_wright("1/4", z), {sp.hyper, sp.gamma, sp.besseli}),
        (sc.eta(1, 1, 1, 2, z), {sp.besseli}),
        (sc.eta(1, 3, 3, 2, z), {sp.besseli}),
        (sc.eta(1, 1, 1, 3, z), {sp.hyper}),
        (sc.eta(2, "0.3", "1.4", 1, z), {sp.hyper, sp.gamma}),
        (sc.eta(1, 0, 0, 2, z), {sp.besseli}),
    ],
    ids=lambda value: "" if isinstance(value, set) else str(value),
)
def test_closed_forms(function, heads):
    closed = sc.closed_form(function)
    assert all(isinstance(f, tuple(heads)) for f in closed.atoms(sp.Function))
    for point in (0.75, -0.5, -0.5 + 0.25j):
        assert_digits(sc.evaluate(closed, 30, {z: point}), series(function, point), 30)


def test_closed_forms_of_the_families():
    assert sc.closed_form(sc.COMPoisson(lam, 2).normalizer()) == sp.besseli(0, 2 * sp.sqrt(lam))
    kummer = sp.gamma(c) / sp.gamma(b) * sp.hyper([c], [b], lam)
    assert sc.closed_form(sc.ModelII(lam, b, c).normalizer()) == kummer
    assert sc.closed_form(sc.HyperPoisson(lam, b).normalizer()) == kummer.subs(c, 1)
    assert sc.closed_form(sc.eta(a, b, c, lam, z)) == sc.eta(a, b, c, lam, z)
    cdf = sc.FractionalPoisson("1/2", lam).cdf(2)
    assert sc.closed_form(cdf).has(sp.erfc)
    assert_digits(sc.evaluate(sc.closed_form(cdf), 30, {lam: 50}), "0.033828835816036494621", 19)


def test_edge_cases_reduce():
    assert sc.mittag_leffler(1, 1, z) == sc.eta(1, b, b, 1, z) == sp.exp(z)
    assert sc.mittag_leffler(0, 1, z) == sc.eta(1, 1, 1, 0, z) == 1 / (1 - z)
    assert sc.m_wright(0, z) == sp.exp(-z)
    assert sc.prabhakar(a, b, 1, z) == sc.mittag_leffler(a, b, z)


def test_a_series_carries_its_condition():
    nu = sp.Symbol("nu", nonnegative=True)
    condition = sc.eta(1, 1, 1, nu, z).rewrite(sp.Sum).args[0].cond
    assert [condition.subs({nu: 0, z: point}) for point in (R(1, 2), 2)] == [True, False]


@pytest.mark.parametrize(
    "build",
    [
        lambda: sc.eta(1, 1, 1, 0, 2),
        lambda: sc.mittag_leffler(-1, 1, z),
        lambda: sc.wright(-1, 1, z),
        lambda: sc.m_wright(1, z),
        lambda: sc.mittag_leffler("z + 1", 1, 1),
        lambda: sc.evaluate(sc.eta(1, 1, 1, z, 2), subs={z: 0}),
        lambda: sc.evaluate(sc.m_wright(z, 2), subs={z: 2}),
    ],
)
def test_refusals(build):
    with pytest.raises(sc.DomainError):
        build()
