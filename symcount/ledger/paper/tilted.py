"""Section 2.2: gfPd(α, α, 1, μ)."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Integral, Limit, exp, factorial, oo

from symcount.families import GeneralizedFractionalPoisson, TiltedFractionalPoisson
from symcount.ledger.paper.notation import (
    G,
    alpha,
    at_least,
    checked,
    entry,
    equal,
    greater,
    k,
    less,
    mu,
    n,
    refuted,
    series,
    u,
    x,
    y,
)
from symcount.ledger.paper.skewness_limits import limit_claims, quotient
from symcount.special import m_wright, prabhakar


def _law() -> TiltedFractionalPoisson:
    return TiltedFractionalPoisson(alpha, mu)


def _pmf() -> sp.Expr:
    return G(alpha) * mu**x * prabhakar(alpha, alpha * (x + 1), x + 1, -mu)


def _stable_mean(f: sp.Expr) -> sp.Expr:
    """The mean of f(y) at y = S^(−α), whose density is M_α."""
    return Integral(f * m_wright(alpha, y), (y, 0, oo))


def _proposition() -> list[Any]:
    sign = (-mu) ** k / factorial(k)
    first = series(sign * G(1 + k + x + 1) / G(1 + alpha * k + alpha * (x + 1))) / factorial(x)
    second = series(sign * G(k + x + 1) / (alpha * factorial(x) * G(alpha * k + alpha * (x + 1))))
    return [equal(first, second), equal(G(alpha + 1) * mu**x * second, _pmf())]


def _skewness(a: sp.Expr, g: Any, inverse_mu: Any) -> tuple[sp.Expr, sp.Expr]:
    """The numerator, and the base of the denominator. The paper has 1 for g; it is Γ(α)."""
    g2, g3, g4 = G(2 * a), G(3 * a), G(4 * a)
    top = 6 / g4 + 6 * inverse_mu / g3 + inverse_mu**2 / g2
    top += -6 * g / (g2 * g3) + 2 * g**2 / g2**3 - 3 * g * inverse_mu / g2**2
    return G(a) * top, g * (inverse_mu / g2 + 2 / g3 - g / g2**2)


def _printed(a: sp.Expr, inverse_mu: Any = 0) -> tuple[sp.Expr, sp.Expr]:
    return _skewness(a, 1, inverse_mu)


def _corrected(a: sp.Expr, inverse_mu: Any = 0) -> tuple[sp.Expr, sp.Expr]:
    return _skewness(a, G(a), inverse_mu)


def _mixing(a: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The corrected limit again, in moments of the mixing law. Γ meets no pole here at α = 0."""
    m1, m2, m3 = (factorial(i) * G(1 + a) / G(1 + i * a) for i in (2, 3, 4))
    return m3 - 3 * m1 * m2 + 2 * m1**3, m2 - m1**2


def _is_mixing() -> list[Any]:
    parts = _mixing(alpha)
    return [*map(equal, _corrected(alpha), parts), greater(parts[1], 0)]


def _decreasing() -> list[Any]:
    top, bottom = _mixing(y)
    slope = top.diff(y) * bottom - 3 * top * bottom.diff(y) / 2  # times bottom^(5/2)

    def on(f: sp.Expr, start: str, stop: str) -> sp.Expr:
        return f.subs(y, sp.Rational(start) * (1 - y) + sp.Rational(stop) * y)

    return [
        *_is_mixing(),
        *(equal(slope.subs(y, end), 0) for end in (0, 1)),
        less(on(slope.diff(y), "0", "0.1"), 0),
        less(on(slope, "0.1", "0.8"), 0),
        greater(on(slope.diff(y), "0.8", "1"), 0),
    ]


CLAIMS = [
    entry(
        "tilted.pmf",
        "§2.2",
        "The pmf is Γ(α) μ^x E^(x+1)_(α,α(x+1))(−μ).",
        lambda: [
            equal(law.pmf(x), _pmf())
            for law in (_law(), GeneralizedFractionalPoisson(alpha, alpha, 1, mu))
        ],
        alpha <= 1,
    ),
    entry(
        "tilted.proposition",
        "Proposition 2.1",
        "With E S^(−αn) = n! / Γ(1 + αn), the mean over S sums term by term to the pmf.",
        _proposition,
        alpha <= 1,
    ),
    checked(
        "tilted.stable-moments",
        "Proposition 2.1",
        "E S^(−αn) = n! / Γ(1 + αn).",
        lambda: equal(_stable_mean(y**n), factorial(n) / G(1 + alpha * n)),
        alpha < 1,
        at={alpha: "1/2", n: 3},
    ),
    checked(
        "tilted.integral",
        "Proposition 2.1",
        "The pmf is Γ(α + 1) μ^x / x! times the mean of S^(−α(x+1)) exp(−μ S^(−α)).",
        lambda: equal(
            _pmf(),
            G(alpha + 1) * mu**x / factorial(x) * _stable_mean(y ** (x + 1) * exp(-mu * y)),
        ),
        alpha < 1,
        at={alpha: "2/5", mu: 25, x: 2},
    ),
    entry(
        "tilted.factorial-moments",
        "Remark 2.3 (factfPd2)",
        "a_k = Γ(α) μ^k k! / Γ(α + αk), and the pgf is Γ(α) E_(α,α)(μ(u − 1)).",
        lambda: [
            equal(
                _law().factorial_moment(n), G(alpha) * mu**n * factorial(n) / G(alpha + alpha * n)
            ),
            equal(_law().pgf(u), G(alpha) * prabhakar(alpha, alpha, 1, mu * (u - 1))),
        ],
        alpha <= 1,
    ),
    refuted(
        "tilted.skewness.printed",
        "§2.2",
        "The skewness of gfPd(α, α, 1, μ) holds Γ(α) once, as a factor of the numerator.",
        lambda: equal(_law().skewness(), quotient(*_printed(alpha, 1 / mu))),
        alpha <= 1,
        at={alpha: "1/2", mu: 2},
    ),
    entry(
        "tilted.skewness.corrected",
        "§2.2",
        "Each of Γ(2α), Γ(3α) and Γ(4α) is divided by Γ(α), wherever it stands, in place of "
        "that one factor.",
        lambda: equal(_law().skewness(), quotient(*_corrected(alpha, 1 / mu))),
        alpha <= 1,
    ),
    refuted(
        "tilted.skewness-limit.printed",
        "§2.2 (skew2)",
        "The limit of that skewness as μ → ∞ holds Γ(α) once too.",
        lambda: equal(quotient(*_corrected(alpha)), quotient(*_printed(alpha))),
        alpha < 1,
        at={alpha: "1/2"},
    ),
    entry(
        "tilted.skewness-limit.corrected",
        "§2.2 (skew2)",
        "It needs the same powers of Γ(α).",
        lambda: equal(
            Limit(quotient(*_corrected(alpha, 1 / mu)), mu, oo), quotient(*_corrected(alpha))
        ),
        alpha < 1,
    ),
    *limit_claims("tilted", "§2.2 (skew2)", _printed, _corrected, "0.7297283978066694750025839767"),
    refuted(
        "tilted.limit-sign.printed",
        "§2.2, after (skew2)",
        "The limit of the skewness is non-negative.",
        lambda: at_least(quotient(*_printed(alpha)), 0),
        alpha < 1,
        at={alpha: "0.8"},
    ),
    entry(
        "tilted.limit-sign.corrected",
        "§2.2, after (skew2)",
        "The corrected limit is negative for 0.729729 ≤ α < 1.",
        lambda: [*_is_mixing(), less(_mixing(alpha)[0], 0)],
        alpha >= sp.Rational("0.729729"),
        alpha < 1,
    ),
    entry(
        "tilted.limit-decreasing",
        "§2.2, after (skew2)",
        "The corrected limit decreases with α. The numerator of its derivative falls from 0 at "
        "α = 0 up to α = 0.1, is negative from there to 0.8, and then rises to 0 at α = 1.",
        _decreasing,
        alpha < 1,
        y <= 1,
    ),
]
