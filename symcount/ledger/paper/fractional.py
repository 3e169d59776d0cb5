"""Section 2.1: the fractional Poisson distribution."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Integral, Limit, Sum, binomial, exp, factorial, oo, pi, sin

from symcount.families import FractionalPoisson, GeneralizedFractionalPoisson
from symcount.ledger.paper.notation import (
    HALF,
    G,
    alpha,
    at_least,
    at_most,
    changes_sign,
    checked,
    entry,
    equal,
    j,
    k,
    less,
    m,
    mu,
    n,
    r,
    refuted,
    series,
    u,
    x,
    y,
)
from symcount.ledger.paper.skewness_limits import limit_claims, quotient
from symcount.special import m_wright, prabhakar

_CDF_POINT = {alpha: HALF, mu: sp.S(50), x: sp.S(2)}
_CDF_TOLERANCE = sp.Rational(1, 10**20)


def _law() -> FractionalPoisson:
    return FractionalPoisson(alpha, mu)


def _pmf(alpha: Any = alpha) -> sp.Expr:
    return mu**x * prabhakar(alpha, alpha * x + 1, x + 1, -mu)


def _geometric_term(k: sp.Expr) -> sp.Expr:
    return factorial(k + x) / factorial(k) * (-mu) ** k


def _kanter() -> Any:
    """The density of S^(−α) = (E/A(U))^(1 − α), where E = |ln U₂| is exponential."""
    s = (
        sin(alpha * pi * u)
        * sin((1 - alpha) * pi * u) ** (1 / alpha - 1)
        / sin(pi * u) ** (1 / alpha)
    )
    level = (y * s**alpha) ** (1 / (1 - alpha))
    return equal(m_wright(alpha, y), Integral(level * exp(-level), (u, 0, 1)) / ((1 - alpha) * y))


def _cdf_term(r: Any, shift: int, alpha: Any = alpha, mu: Any = mu, x: Any = x) -> sp.Expr:
    return binomial(x + r + shift, x) * (-1) ** r * mu ** -(r + 1) / G(1 - alpha * (r + 1))


def _cdf_by_terms(shift: int) -> Any:
    """Integrate the rth term of M_α in (form1), and add over the counts up to x."""
    integral = G(j + r + 1) / mu ** (j + r + 1)
    term = mu**j / factorial(j) * (-1) ** r / (factorial(r) * G(1 - alpha * (r + 1))) * integral
    return equal(Sum(term, (j, 0, x)), _cdf_term(r, shift))


def _cdf_value(shift: int) -> Any:
    a, rate, count = _CDF_POINT.values()
    partial_sum = sum(_cdf_term(sp.S(i), shift, a, rate, count) for i in range(30))
    return less(abs(FractionalPoisson(a, rate).cdf(count) - partial_sum), _CDF_TOLERANCE)


def _cdf_decay() -> sp.Expr:
    """The size of one term over the next that is not zero, at α = 1/2."""
    return -_cdf_term(2 * m, 1, HALF) / _cdf_term(2 * m + 2, 1, HALF)


def _limit(a: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    g1, g2, g3 = G(1 + a), G(1 + 2 * a), G(1 + 3 * a)
    return 6 / g3 - 6 / (g1 * g2) + 2 / g1**3, 2 / g2 - 1 / g1**2


def _skewness() -> sp.Expr:
    g1, g2 = G(1 + alpha), G(1 + 2 * alpha)
    top, bottom = _limit(alpha)
    top += 1 / (mu**2 * g1) + 6 / (mu * g2) - 3 / (mu * g1**2)
    return quotient(top, 1 / (mu * g1) + bottom)


CLAIMS = [
    entry(
        "fpd.pmf",
        "§2.1 (mf2)",
        "The pmf is μ^x E^(x+1)_(α,αx+1)(−μ), the gfPd's at β = δ = 1.",
        lambda: [
            equal(law.pmf(x), _pmf())
            for law in (_law(), GeneralizedFractionalPoisson(alpha, 1, 1, mu))
        ],
        alpha <= 1,
    ),
    entry(
        "fpd.poisson",
        "§2.1",
        "At α = 1 it is Poisson.",
        lambda: equal(_pmf(1), exp(-mu) * mu**x / factorial(x)),
    ),
    entry(
        "fpd.geometric",
        "§2.1",
        "At α = 0 it is geometric.",
        lambda: equal(FractionalPoisson(0, mu).pmf(x), (mu / (1 + mu)) ** x / (1 + mu)),
    ),
    refuted(
        "fpd.geometric-series.printed",
        "§2.1",
        "The series for α = 0 converges for every μ > 0. The ratio of its terms must then have a "
        "limit of at most 1 in size.",
        lambda: at_most(Limit(-_geometric_term(k + 1) / _geometric_term(k), k, oo), 1),
        at={mu: 2, x: 1},
    ),
    entry(
        "fpd.geometric-series.corrected",
        "§2.1",
        "The series gives the geometric pmf for μ < 1. Beyond that the pmf is its continuation.",
        lambda: equal(
            mu**x / factorial(x) * series(_geometric_term(k)), (mu / (1 + mu)) ** x / (1 + mu)
        ),
        mu < 1,
    ),
    checked(
        "fpd.integral",
        "§2.1 (form1)",
        "The pmf is a Poisson mixture over the M-Wright density. The Monte Carlo estimate "
        "samples this integral.",
        lambda: equal(
            _pmf(),
            mu**x / factorial(x) * Integral(exp(-mu * y) * y**x * m_wright(alpha, y), (y, 0, oo)),
        ),
        alpha < 1,
        at={alpha: "1/4", mu: 20, x: 3},
    ),
    entry(
        "fpd.m-wright",
        "§2.1",
        "The two series for the M-Wright function.",
        lambda: [
            equal(m_wright(alpha, y), form)
            for form in (
                series((-y) ** k / (factorial(k) * G(-alpha * k + 1 - alpha))),
                series((-y) ** (k - 1) / factorial(k - 1) * G(alpha * k) * sin(pi * alpha * k), 1)
                / pi,
            )
        ],
        alpha < 1,
    ),
    checked(
        "fpd.stable",
        "§2.1.1",
        "With S from the formula in two uniform variables, S^(−α) has the density M_α.",
        _kanter,
        alpha < 1,
        at=[{alpha: "1/3", y: 1}, {alpha: "3/4", y: "3/2"}],
    ),
    refuted(
        "fpd.cdf.printed",
        "§2.1, after (form1)",
        "The cdf is Σ C(x + r − 1, x) (−1)^r μ^(−r−1) / Γ(1 − α(r + 1)) for x > 0. Thirty terms "
        "should then give it to within 1e-20 at α = 1/2, μ = 50, x = 2.",
        lambda: _cdf_value(-1),
    ),
    entry(
        "fpd.cdf.corrected",
        "§2.1, after (form1)",
        "Integrating (form1) term by term gives C(x + r + 1, x), for x ≥ 0.",
        lambda: _cdf_by_terms(1),
    ),
    entry(
        "fpd.cdf.value",
        "§2.1, after (form1)",
        "An instance: thirty corrected terms give the cdf to 1e-20 at α = 1/2, μ = 50, x = 2.",
        lambda: _cdf_value(1),
    ),
    refuted(
        "fpd.cdf-convergence.printed",
        "§2.1, after (form1)",
        "The series for the cdf converges. At α = 1/2, the size of one term over the next that "
        "is not zero must then have a limit of at least 1.",
        lambda: at_least(Limit(_cdf_decay(), m, oo), 1),
        at={mu: 2, x: 2},
    ),
    entry(
        "fpd.cdf-convergence.corrected",
        "§2.1, after (form1)",
        "At α = 1/2 that limit is 0 for every μ and x, so the series diverges. It is an "
        "asymptotic expansion for large μ.",
        lambda: equal(Limit(_cdf_decay(), m, oo), 0),
    ),
    entry(
        "fpd.factorial-moments",
        "Remark 2.2 (factfPd)",
        "a_k = μ^k k! / Γ(1 + αk), and the pgf is E_α(μ(u − 1)).",
        lambda: [
            equal(_law().factorial_moment(n), mu**n * factorial(n) / G(1 + alpha * n)),
            equal(_law().pgf(u), prabhakar(alpha, 1, 1, mu * (u - 1))),
        ],
        alpha <= 1,
    ),
    entry(
        "fpd.skewness",
        "§2.1",
        "The skewness, in Γ(1 + α), Γ(1 + 2α) and Γ(1 + 3α).",
        lambda: equal(_law().skewness(), _skewness()),
        alpha <= 1,
    ),
    entry(
        "fpd.skewness-limit",
        "§2.1 (skew1)",
        "Its limit as μ → ∞, for α < 1.",
        lambda: equal(Limit(_skewness(), mu, oo), quotient(*_limit(alpha))),
        alpha < 1,
    ),
    *limit_claims("fpd", "§2.1 (skew1)", _limit, _limit, "0.7717990709134375774358106449"),
    entry(
        "fpd.skewness-signs",
        "§2.1.1",
        "The skewness takes both signs: at μ = 20 it is positive for α = 0.1, negative for 0.9.",
        lambda: changes_sign(lambda a: FractionalPoisson(a, 20).skewness(), "0.1", "0.9"),
    ),
]
