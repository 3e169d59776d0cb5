"""Section 1: factorial moments, and three classical families."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Sum, exp, factorial, ff

from symcount.combinatorics import convert_moments
from symcount.families import GeneralizedPoisson, KempGHFD, NegativeBinomial
from symcount.ledger.paper.notation import (
    HALF,
    G,
    both_dispersions,
    entry,
    equal,
    greater,
    k,
    lam,
    n,
    r,
    refuted,
    series,
    t,
    u,
    x,
    z,
)

size, p, lam1, a, b, c = sp.symbols("r p lam1 a b c", positive=True)
lam2 = sp.Symbol("lam2", real=True)
a1, a2, a3 = sp.symbols("a1:4", positive=True)
M = sp.Symbol("M", integer=True, positive=True)


def _negative_binomial(x: sp.Expr) -> sp.Expr:
    return G(size + x) / (G(size) * factorial(x)) * p**size * (1 - p) ** x


def _consul(x: sp.Expr, lam1: sp.Expr = lam1, lam2: sp.Expr = lam2) -> sp.Expr:
    return lam1 * (lam1 + lam2 * x) ** (x - 1) * exp(-(lam1 + lam2 * x)) / factorial(x)


def _consul_moments() -> list[Any]:
    term = lam1 * (lam1 + lam2 * (r + n)) ** (r + n - 1) * exp(-(lam1 + lam2 * (r + n)))
    return [
        equal(Sum(ff(k, n) * _consul(k), (k, n, last)), Sum(term / factorial(r), (r, 0, last - n)))
        for last in (sp.oo, M)
    ]


def _renormalised() -> list[Any]:
    parameters = sp.Rational("4.1"), sp.S.NegativeOne
    X, terms = GeneralizedPoisson(*parameters), [_consul(sp.S(i), *parameters) for i in range(5)]
    return [equal(X.pmf(i), term / sum(terms)) for i, term in enumerate(terms)]


def _stirling_step() -> Any:
    s = sp.Function("s")
    stepped = Sum((r * s(r) + s(r - 1)) * ff(x, r), (r, 1, n)) + s(n) * ff(x, n + 1)
    return equal(x * Sum(s(r) * ff(x, r), (r, 0, n)), stepped)


def _raw_moments() -> list[Any]:
    raw = convert_moments([ff(z, i) for i in range(1, 9)], "factorial", "raw")
    return [equal(moment, z**i) for i, moment in enumerate(raw, 1)]


def _cumulants() -> list[sp.Expr]:
    return list(convert_moments([a1, a2, a3], "factorial", "cumulant"))


def _inversion(value: sp.Expr) -> sp.Expr:
    return Sum(ff(value, k + x) * (-1) ** k / factorial(k), (k, 0, value - x)) / factorial(x)


def _kemp(k: sp.Expr) -> sp.Expr:
    return G(a + k) / (G(b + k) * G(c + k)) * lam**k / (G(a) / (G(b) * G(c)))


CLAIMS = [
    entry(
        "negative-binomial.pmf",
        "§1",
        "The pmf is Γ(r + x) p^r (1 − p)^x / (Γ(r) x!), and it sums to 1.",
        lambda: [
            equal(NegativeBinomial(size, p).pmf(x), _negative_binomial(x)),
            equal(series(_negative_binomial(k)), 1),
        ],
        p < 1,
    ),
    entry(
        "negative-binomial.overdispersed",
        "§1",
        "The negative binomial is overdispersed.",
        lambda: NegativeBinomial(size, p),
        p < 1,
        dispersion="over",
    ),
    entry(
        "negative-binomial.shape",
        "§1",
        "Its skewness and excess kurtosis are positive.",
        lambda: [
            greater(NegativeBinomial(size, p).skewness(), 0),
            greater(NegativeBinomial(size, p).excess_kurtosis(), 0),
        ],
        p < 1,
    ),
    entry(
        "moments.pgf",
        "§1 (forma)",
        "u^x = Σ x(x − 1)…(x − k + 1) (u − 1)^k / k! for each count x. Its mean is the pgf.",
        lambda: equal(Sum(ff(x, k) * (u - 1) ** k / factorial(k), (k, 0, x)), u**x),
    ),
    entry(
        "moments.stirling",
        "§1 (momfac)",
        "Multiplying Σ s(r) x(x − 1)…(x − r + 1) by x turns s(r) into r s(r) + s(r − 1), which "
        "is the recurrence of S(k, r). So E X^k = Σ S(k, r) a_r, by induction on k.",
        _stirling_step,
    ),
    entry(
        "moments.raw",
        "§1 (momfac)",
        "An instance: convert_moments takes falling powers to powers, for orders 1 to 8.",
        _raw_moments,
    ),
    entry(
        "moments.dispersion",
        "§1",
        "The variance exceeds the mean by a₂ − a₁².",
        lambda: equal(_cumulants()[1] - _cumulants()[0], a2 - a1**2),
    ),
    entry(
        "moments.skewness",
        "§1 (skew)",
        "The skewness, in the first three factorial moments.",
        lambda: equal(
            _cumulants()[2] / _cumulants()[1] ** (3 * HALF),
            (a3 + 3 * a2 + a1 * (1 - 3 * a2 + a1 * (2 * a1 - 3))) / (a1 + a2 - a1**2) ** (3 * HALF),
        ),
        a1 + a2 > a1**2,
    ),
    entry(
        "moments.inversion",
        "§1 (mf1)",
        "For a constant count the inversion sum is 1 at that count and 0 below it. Its mean is "
        "P(X = x), where (condition) allows the mean to be taken term by term.",
        lambda: [equal(_inversion(x), 1), equal(_inversion(x + M), 0)],
    ),
    entry(
        "generalized-poisson.pmf",
        "§1",
        "For 0 < λ₂ < 1 the pmf is λ₁ (λ₁ + λ₂x)^(x − 1) exp(−λ₁ − λ₂x) / x!.",
        lambda: equal(GeneralizedPoisson(lam1, lam2).pmf(x), _consul(x)),
        lam2 > 0,
        lam2 < 1,
    ),
    entry(
        "generalized-poisson.factorial-moments",
        "§1",
        "The sum over r is the factorial moment of those terms, on all counts or on 0 to M.",
        _consul_moments,
        n <= M,
    ),
    refuted(
        "generalized-poisson.truncated.printed",
        "§1",
        "For λ₂ < 0 the terms for 0 ≤ x ≤ M are a distribution: they sum to a₀ = 1.",
        lambda: equal(Sum(_consul(k), (k, 0, M)), 1),
        lam2 >= -1,
        lam2 < 0,
        lam1 + M * lam2 > 0,
        lam1 + (M + 1) * lam2 <= 0,
        at={lam1: "4.1", lam2: -1, M: 4},
    ),
    entry(
        "generalized-poisson.truncated.corrected",
        "§1",
        "The terms must be divided by their sum, and GeneralizedPoisson does so. This entry is "
        "the instance λ₁ = 4.1, λ₂ = −1.",
        _renormalised,
    ),
    refuted(
        "generalized-poisson.range.printed",
        "§1",
        "For every λ₂ > 0 the terms sum to a₀ = 1.",
        lambda: equal(series(_consul(k)), 1),
        lam2 > 0,
        at={lam1: 1, lam2: 3},
    ),
    entry(
        "generalized-poisson.range.corrected",
        "§1",
        "They sum to 1 for λ₂ up to 1. This is Consul's result, by Lagrange inversion.",
        lambda: equal(series(_consul(k)), 1),
        lam2 > 0,
        lam2 <= 1,
    ),
    *both_dispersions(
        "generalized-poisson",
        "§1",
        over=lambda: GeneralizedPoisson(4, HALF),
        under=lambda: GeneralizedPoisson("4.1", -1),
    ),
    entry(
        "kemp-ghfd.pochhammer",
        "§1 (B1), (hyper)",
        "Γ(a + m)/Γ(a) = a(a + 1)…(a + m − 1). Factor by factor, this makes a_m t^m / m! the "
        "mth term of pFq((a); (b); λt), for all p and q.",
        lambda: equal(G(a + n) / G(a), sp.Product(a + k, (k, 0, n - 1))),
    ),
    entry(
        "kemp-ghfd.factorial-moments",
        "§1 (B1)",
        "The factorial moments are a ratio of gamma functions. An instance: p = 1, q = 2.",
        lambda: equal(KempGHFD([a], [b, c], lam).factorial_moment(n), _kemp(n)),
    ),
    entry(
        "kemp-ghfd.fmgf",
        "§1 (hyper)",
        "Their generating function is pFq((a); (b); λt). An instance: p = 1, q = 2.",
        lambda: equal(series(_kemp(k) * t**k / factorial(k)), sp.hyper([a], [b, c], lam * t)),
    ),
    *both_dispersions(
        "kemp-ghfd",
        "§1",
        over=lambda: KempGHFD([2], [3], 4),
        under=lambda: KempGHFD([-5], [], "-1/3"),
    ),
]
