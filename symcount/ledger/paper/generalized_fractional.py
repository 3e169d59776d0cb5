"""Section 2: the generalized fractional Poisson distribution."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Derivative, Integral, exp, factorial, oo
from sympy import beta as B

from symcount.families import GeneralizedFractionalPoisson
from symcount.ledger.paper.notation import (
    G,
    alpha,
    beta,
    checked,
    delta,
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
    z,
)
from symcount.special import prabhakar, wright

_DOMAIN = (alpha <= 1, beta <= 1, delta <= beta / alpha)
xi = sp.Symbol("xi", real=True)


def _law() -> GeneralizedFractionalPoisson:
    return GeneralizedFractionalPoisson(alpha, beta, delta, mu)


def _prabhakar_series(b: sp.Expr, tau: sp.Expr, w: sp.Expr) -> sp.Expr:
    return series(G(tau + k) / G(tau) * w**k / (factorial(k) * G(alpha * k + b)))


def _pmf() -> sp.Expr:
    scale = G(delta + x) / (factorial(x) * G(delta)) * mu**x * G(beta)
    return scale * prabhakar(alpha, alpha * x + beta, delta + x, -mu)


def _a(k: Any) -> sp.Expr:
    return G(beta) * G(delta + k) / (G(alpha * k + beta) * G(delta)) * mu**k


def _signed_derivative(x: sp.Expr) -> sp.Expr:
    return G(delta + x) / G(delta) * _prabhakar_series(alpha * x + beta, delta + x, -mu)


def _mixture() -> sp.Expr:
    density = y ** (delta + x - 1) * wright(-alpha, beta - alpha * delta, -y)
    return (
        G(beta) / (factorial(x) * G(delta)) * mu**x * Integral(exp(-mu * y) * density, (y, 0, oo))
    )


def _variance() -> sp.Expr:
    bracket = (delta + 1) / G(beta + 2 * alpha) - G(beta) * delta / G(beta + alpha) ** 2
    return G(beta) * delta * mu / G(beta + alpha) + G(beta) * delta * mu**2 * bracket


def _criterion() -> list[Any]:
    gap = G(beta) / G(alpha + beta) ** 2 - 1 / G(2 * alpha + beta)
    margin = 1 / G(2 * alpha + beta) - delta * gap
    difference = B(beta, alpha) - B(alpha + beta, alpha)
    return [
        equal(_a(2) - _a(1) ** 2, G(beta) * delta * mu**2 * margin),
        equal(gap, difference / (G(alpha) * G(alpha + beta))),
        equal(margin, gap * (B(alpha + beta, alpha) / difference - delta)),
    ]


def _slope() -> sp.Expr:
    return B(beta, alpha) * (1 + beta * (sp.digamma(beta) - sp.digamma(alpha + beta)))


def _bound() -> list[Any]:
    near, far = B(beta, alpha), B(alpha + beta, alpha)
    return [
        less(beta * near, (alpha + beta) * far),
        equal(
            far / (near - far) - beta / alpha,
            ((alpha + beta) * far - beta * near) / (alpha * (near - far)),
        ),
    ]


CLAIMS = [
    entry(
        "gfpd.prabhakar",
        "§2 (igo)",
        "The series that defines the Prabhakar function.",
        lambda: equal(prabhakar(alpha, beta, delta, z), _prabhakar_series(beta, delta, z)),
    ),
    entry(
        "gfpd.pmf",
        "§2 (ciccia)",
        "The pmf is a Prabhakar function, and is what (mf1) gives from the factorial moments.",
        lambda: [
            equal(_law().pmf(x), _pmf()),
            equal(series(_a(k + x) * (-1) ** k / factorial(k)) / factorial(x), _pmf()),
        ],
        *_DOMAIN,
    ),
    entry(
        "gfpd.derivatives",
        "§2",
        "−d/dμ takes (δ)_x E^(δ+x)_(α,αx+β)(−μ) from x to x + 1. So the pmf has the sign of "
        "(−d/dμ)^x E^δ_(α,β)(−μ), by induction on x.",
        lambda: equal(-Derivative(_signed_derivative(x), mu), _signed_derivative(x + 1)),
    ),
    entry(
        "gfpd.positive",
        "§2",
        "The pmf is positive, by the complete monotonicity that the paper cites.",
        lambda: greater(_pmf(), 0),
        *_DOMAIN,
    ),
    entry(
        "gfpd.wright",
        "§2",
        "The series that defines the Wright function.",
        lambda: equal(wright(xi, u, z), series(z**k / (factorial(k) * G(xi * k + u)))),
        xi > -1,
    ),
    checked(
        "gfpd.integral",
        "§2 (form1bis)",
        "The pmf as an integral of a Wright function.",
        lambda: equal(_pmf(), _mixture()),
        *_DOMAIN,
        at={alpha: "1/3", beta: "3/4", delta: 2, mu: 30, x: 2},
    ),
    entry(
        "gfpd.factorial-moments",
        "Remark 2.1 (factgfPd)",
        "a_k = Γ(β) Γ(δ + k) μ^k / (Γ(αk + β) Γ(δ)).",
        lambda: equal(_law().factorial_moment(n), _a(n)),
        *_DOMAIN,
    ),
    entry(
        "gfpd.pgf",
        "Remark 2.1",
        "The pgf is Γ(β) E^δ_(α,β)(μ(u − 1)), which is (forma) for those moments.",
        lambda: [
            equal(pgf, G(beta) * prabhakar(alpha, beta, delta, mu * (u - 1)))
            for pgf in (_law().pgf(u), series(_a(k) * (u - 1) ** k / factorial(k)))
        ],
        *_DOMAIN,
    ),
    entry(
        "gfpd.pgf-from-pmf",
        "Remark 2.1",
        "Σ u^x P(X = x) is that pgf too, and the probabilities sum to 1.",
        lambda: [
            equal(
                series(point**k * _pmf().subs(x, k)),
                G(beta) * prabhakar(alpha, beta, delta, mu * (point - 1)),
            )
            for point in (u, 1)
        ],
        *_DOMAIN,
    ),
    entry(
        "gfpd.mean",
        "§2",
        "The mean is Γ(β) δ μ / Γ(β + α).",
        lambda: equal(_law().mean(), G(beta) * delta * mu / G(beta + alpha)),
        *_DOMAIN,
    ),
    entry(
        "gfpd.variance",
        "§2",
        "The variance, as the mean plus a multiple of μ².",
        lambda: equal(_law().variance(), _variance()),
        *_DOMAIN,
    ),
    refuted(
        "gfpd.overdispersed.printed",
        "Theorem 2.1",
        "Every gfPd is overdispersed: its variance exceeds its mean.",
        lambda: greater(_variance(), _a(1)),
        *_DOMAIN,
        at={alpha: 1, beta: "1/2", delta: "1/2", mu: 2},
    ),
    entry(
        "gfpd.overdispersed.corrected",
        "Theorem 2.1",
        "It is overdispersed for α < 1.",
        _law,
        alpha < 1,
        *_DOMAIN[1:],
        dispersion="over",
    ),
    entry(
        "gfpd.overdispersed.edge",
        "Theorem 2.1",
        "At α = 1 it is overdispersed for δ < β.",
        lambda: GeneralizedFractionalPoisson(1, beta, delta, mu),
        beta <= 1,
        delta < beta,
        dispersion="over",
    ),
    entry(
        "gfpd.overdispersed.poisson",
        "Theorem 2.1",
        "At α = 1 and δ = β the pmf is Poisson's: μ^x / x! times a series that sums to e^(−μ).",
        lambda: equal(G(beta) * _signed_derivative(x).subs({alpha: 1, delta: beta}), exp(-mu)),
    ),
    entry(
        "gfpd.proof.criterion",
        "Theorem 2.1 (bound)",
        "a₂ − a₁² is a positive multiple of the room that δ leaves in (bound).",
        _criterion,
    ),
    entry(
        "gfpd.proof.beta",
        "Theorem 2.1",
        "Beta(β, α) > Beta(α + β, α).",
        lambda: greater(B(beta, alpha), B(alpha + beta, alpha)),
    ),
    entry(
        "gfpd.proof.derivative",
        "Theorem 2.1 (deriv)",
        "The derivative of β Beta(β, α) is as stated, and is positive for α < 1 and every β.",
        lambda: [equal(Derivative(beta * B(beta, alpha), beta), _slope()), greater(_slope(), 0)],
        alpha < 1,
    ),
    entry(
        "gfpd.proof.bound",
        "Theorem 2.1 (bound1)",
        "β Beta(β, α) < (α + β) Beta(α + β, α), which puts β/α below the bound on δ.",
        _bound,
        alpha < 1,
    ),
]
