"""Certified integrals, against closed forms and mpmath's own quadrature."""

import mpmath
import pytest
import sympy as sp
from flint import arb
from sympy import Rational as R
from sympy import exp, log, oo, pi, sqrt

import symcount as sc
from symcount.evaluation.integrals import Quadrature
from symcount.kernels.balls import working_precision

t, s = sp.Symbol("t", real=True), sp.Symbol("s", positive=True)

KNOWN = [
    (t ** R(-99, 100) * exp(-t), 0, oo, sp.gamma(R(1, 100))),
    (1 / (1 + t**2), -oo, oo, pi),
    (1 / (1 + t) ** R(11, 10), oo, 0, -10),
    (exp(t) / (1 + exp(t)) ** 2, -oo, 0, R(1, 2)),
    (exp(-((t - 300) ** 2) * 50), -oo, oo, sqrt(pi / 50)),
    (1 / sqrt(1 - t**2), -1, 1, pi),
    (1 / sqrt(-log(t)), 0, 1, sqrt(pi)),
    (exp(-t) / sqrt(1 - exp(-t)), 0, oo, 2),
    (log(t) ** 3, 0, 1, -6),
    (exp(-abs(t - R(1, 3))), -oo, oo, 2),
    (sp.Piecewise((t, t < R(1, 3)), (2, t < 5), (0, True)), 0, oo, R(1, 18) + R(28, 3)),
    (sp.erfc(t), 0, oo, 1 / sqrt(pi)),
    (sp.uppergamma(R(7, 3), t), 0, oo, sp.gamma(R(10, 3))),
    (sp.re(sp.Integral(exp((sp.I - 2) * t), (t, 0, oo)), evaluate=False), None, None, R(2, 5)),
]


@pytest.mark.parametrize(("f", "low", "high", "value"), KNOWN, ids=str)
def test_the_enclosure_holds_the_closed_form(f, low, high, value):
    integral = f if low is None else sp.Integral(f, (t, low, high))
    assert sc.decimal_string(value, 40) in sc.enclose(integral, 15)


@pytest.mark.parametrize(("f", "low", "high", "value"), KNOWN[:-1:3], ids=str)
def test_the_radius_covers_the_error_where_little_is_asked(f, low, high, value):
    with working_precision(30):
        rough = Quadrature(f, (t, sp.S(low), sp.S(high)), [])([])
    with working_precision(100):
        assert rough.contains(arb(sc.decimal_string(value, 25)))


@pytest.mark.parametrize(
    ("f", "low", "high"),
    [
        (1 / t, 1, oo),
        (1 / t, 0, 1),
        (1 / (3 * t - 1) ** 2, 0, 1),
        (exp(t / 10**6 - sqrt(t)), 0, oo),
    ],
    ids=str,
)
def test_a_divergent_integral_is_never_certified(f, low, high):
    with pytest.raises(sc.SymcountError):
        sc.enclose(sp.Integral(f, (t, low, high)), 10)


@pytest.fixture(scope="module")
def poisson_lognormal():
    return sc.Poisson(s).mix(s, exp(-2 * (log(s) - 1) ** 2) * sqrt(2 / pi) / s, (0, oo))


@pytest.mark.parametrize(
    ("method", "at", "given"),
    [
        ("pmf", 3, lambda m: m**3 * mpmath.exp(-m) / 6),
        ("cdf", 20, lambda m: mpmath.gammainc(21, m, regularized=True)),
        ("sf", 40, lambda m: mpmath.gammainc(41, 0, m, regularized=True)),
        ("pgf", R(-1, 2), lambda m: mpmath.exp(-1.5 * m)),
    ],
)
def test_poisson_lognormal_is_certified(poisson_lognormal, method, at, given):
    formula = getattr(poisson_lognormal, method)(at)
    with mpmath.workdps(25):
        nodes = (mpmath.mpf(j) / 10 for j in range(-100, 130))
        expected = sum(mpmath.npdf(z) * given(mpmath.exp(1 + z / 2)) for z in nodes) / 10
        assert abs(sc.enclose(formula, 20).midpoint / expected - 1) < 1e-19
