"""Section 3.1: the weight Γ(k + γ)/Γ(αk + β)^ν and its normalizer η."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Derivative, Limit, binomial, exp, factorial, ff, oo

from symcount import families
from symcount.combinatorics import bell_partial
from symcount.families import COMPoisson, GammaWeightedPoisson, HyperPoisson
from symcount.ledger.claim import Claim
from symcount.ledger.paper.notation import (
    G,
    alpha,
    at_most,
    beta,
    changes_sign,
    dispersions,
    entry,
    equal,
    gamma,
    k,
    lam,
    less,
    nu,
    r,
    refuted,
    series,
    x,
    y,
    z,
)
from symcount.special import eta, mittag_leffler, prabhakar

_FAA_ORDER = 6


def _law() -> GammaWeightedPoisson:
    return GammaWeightedPoisson(lam, alpha, beta, gamma, nu)


def _weight(k: Any) -> sp.Expr:
    return G(k + gamma) / G(alpha * k + beta) ** nu


def _term(k: Any) -> sp.Expr:
    return lam**k / factorial(k) * _weight(k)


def _term_ratio(values: dict[sp.Symbol, int]) -> sp.Expr:
    return (_term(k + 1) / _term(k)).subs(values)


def _special_case(name: str, words: str, fixed: dict[Any, int], family: str, pmf: Any) -> Claim:
    def statement() -> list[Any]:
        free = [symbol for symbol in (lam, alpha, beta, gamma, nu) if symbol not in fixed]
        laws = _law().subs(fixed), getattr(families, family)(*free)
        return [equal(law.pmf(x), pmf()) for law in laws]

    return entry(f"eta.case.{name}", "§3.1", words, statement, *([] if nu in fixed else [nu > 0]))


def _normalised(term: sp.Expr) -> sp.Expr:
    return term.subs(k, x) / series(term)


def _factorial_moments() -> list[Any]:
    shifted = lam**r * eta(alpha, alpha * r + beta, gamma + r, nu, lam)
    return [
        equal(_law().factorial_moment(r), shifted / eta(alpha, beta, gamma, nu, lam)),
        equal(series(ff(k, r) * _term(k), r), shifted),
        equal(lam**r * series(lam ** (k - r) / factorial(k - r) * _weight(k), r), shifted),
    ]


def _reciprocal(i: int, A: list[sp.Expr], printed: bool) -> sp.Expr:
    """D_i, the ith derivative of 1/η at 0."""
    if i == 0:
        return 1 / A[0]
    return sum(
        (-1) ** h * (1 if printed else factorial(h)) * A[0] ** -(h + 1) * bell_partial(i, h, A[1:])
        for h in range(1, i + 1)
    )


def _quotient(order: int, top: list[sp.Expr], A: list[sp.Expr], printed: bool) -> sp.Expr:
    """The coefficient of λ^order/order! in (Σ top_j λ^j/j!)/η."""
    terms = (
        binomial(order, i) * top[order - i] * _reciprocal(i, A, printed) for i in range(order + 1)
    )
    return sp.Add(*terms)


def _faa_coefficient(printed: bool) -> Any:
    A = [1 / factorial(i) for i in range(4)]
    derived = sp.expand(COMPoisson(lam, 2).factorial_moment_series(1, 3)).coeff(lam, 3)
    return equal(derived, _quotient(2, A[1:], A, printed) / 2)


def _faa_all_orders() -> Any:
    outer = (-1) ** k * factorial(k) * beta ** -(k + 1)
    return equal(series(outer * z**k / factorial(k)), 1 / (beta + z))


def _faa_expanded() -> list[Any]:
    A = list(sp.symbols(f"A:{_FAA_ORDER + 1}", positive=True))
    inverse = [equal(_quotient(i, A, A, False), int(i == 0)) for i in range(_FAA_ORDER + 1)]
    return [*inverse, _faa_coefficient(printed=False)]


def _squares(start: sp.Expr) -> sp.Expr:
    return series((start + k) ** -2)


def _curvature() -> sp.Expr:
    return Derivative(sp.log(_weight(y)), (y, 2))


def _covariance() -> Any:
    w = sp.Function("w")
    ratio = w(k + 1) / w(k)

    def mean(g: sp.Expr) -> sp.Expr:
        return series(g * lam**k * w(k) / factorial(k)) / series(lam**k * w(k) / factorial(k))

    excess = mean(k**2) - mean(k) ** 2 - mean(k)
    return equal(excess, lam * (mean(k * ratio) - mean(k) * mean(ratio)))


CLAIMS = [
    entry(
        "eta.series",
        "§3.1",
        "The normalizer is η = Σ λ^k Γ(k + γ) / (k! Γ(αk + β)^ν).",
        lambda: [
            equal(eta(alpha, beta, gamma, nu, lam), series(_term(k))),
            equal(_law().normalizer(), series(_term(k))),
        ],
        nu > 0,
    ),
    entry(
        "eta.bound.small-gamma",
        "§3.1",
        "For γ ≤ 1 and k ≥ 1, Γ(k + γ)/k! ≤ k^(γ − 1), which bounds η term by term.",
        lambda: at_most(G(k + gamma) / factorial(k), k ** (gamma - 1)),
        gamma <= 1,
        k >= 1,
    ),
    entry(
        "eta.bound.large-gamma",
        "§3.1",
        "For γ > 1, Γ(k + γ)/k! < (k + γ)^(γ − 1), likewise.",
        lambda: less(G(k + gamma) / factorial(k), (k + gamma) ** (gamma - 1)),
        gamma > 1,
    ),
    refuted(
        "eta.convergence.printed",
        "§3.1",
        "η converges for every λ, also at ν = 0. The ratio of its terms must then have a limit "
        "of at most 1.",
        lambda: at_most(Limit(_term_ratio({nu: 0}), k, oo), 1),
        at={lam: 2, gamma: 1},
    ),
    entry(
        "eta.convergence.corrected",
        "§3.1",
        "The ratio tends to 0 if αν > 0, and η is then entire. If αν = 0 it tends to λ, so η "
        "converges only for λ < 1.",
        lambda: [
            equal(Limit(_term_ratio(values), k, oo), limit)
            for values, limit in (({}, 0), ({nu: 0}, lam), ({alpha: 0}, lam))
        ],
        nu > 0,
    ),
    _special_case(
        "poisson",
        "α = β = γ = ν = 1 is Poisson.",
        {alpha: 1, beta: 1, gamma: 1, nu: 1},
        "Poisson",
        lambda: exp(-lam) * lam**x / factorial(x),
    ),
    _special_case(
        "com-poisson",
        "α = β = γ = 1 is COM-Poisson.",
        {alpha: 1, beta: 1, gamma: 1},
        "COMPoisson",
        lambda: _normalised(lam**k / factorial(k) ** nu),
    ),
    _special_case(
        "hyper-poisson",
        "α = γ = ν = 1 is hyper-Poisson.",
        {alpha: 1, gamma: 1, nu: 1},
        "HyperPoisson",
        lambda: lam**x / (sp.rf(beta, x) * sp.hyper([1], [beta], lam)),
    ),
    _special_case(
        "mittag-leffler",
        "γ = ν = 1 is the alternative Mittag-Leffler distribution.",
        {gamma: 1, nu: 1},
        "AlternativeMittagLeffler",
        lambda: lam**x / (G(alpha * x + beta) * mittag_leffler(alpha, beta, lam)),
    ),
    _special_case(
        "fractional-com-poisson",
        "γ = 1 is the fractional COM-Poisson distribution.",
        {gamma: 1},
        "FractionalCOMPoisson",
        lambda: _normalised(lam**k / G(alpha * k + beta) ** nu),
    ),
    _special_case(
        "generalized-mittag-leffler",
        "ν = 1 is the alternative generalized Mittag-Leffler distribution.",
        {nu: 1},
        "AlternativeGeneralizedMittagLeffler",
        lambda: (
            lam**x
            * sp.rf(gamma, x)
            / (factorial(x) * G(alpha * x + beta) * prabhakar(alpha, beta, gamma, lam))
        ),
    ),
    entry(
        "eta.factorial-moments",
        "§3.1 (factmoment)",
        "a_r is λ^r times a ratio of two values of η, for every order r.",
        _factorial_moments,
        nu > 0,
    ),
    refuted(
        "eta.faa-di-bruno.printed",
        "Remark 3.3 (faa)",
        "D_i = Σ (−1)^k A₀₀^(−k−1) B_(i,k). Here it gives the coefficient of λ³ in the mean of "
        "COM-Poisson with ν = 2.",
        lambda: _faa_coefficient(printed=True),
    ),
    entry(
        "eta.faa-di-bruno.corrected",
        "Remark 3.3 (faa)",
        "Each term of D_i needs the factor k!. With v = η − A₀₀, the B_(i,k) are the coefficients "
        "of v^k / k!, and Σ (−1)^k k! A₀₀^(−k−1) v^k / k! = 1/η. This gives every order.",
        _faa_all_orders,
        z > -beta,
        z < beta,
    ),
    entry(
        "eta.faa-di-bruno.expanded",
        "Remark 3.3 (faa)",
        f"An instance: the corrected formula with bell_partial, up to order {_FAA_ORDER} for "
        "arbitrary coefficients, and for the λ³ term of that COM-Poisson mean.",
        _faa_expanded,
    ),
    entry(
        "eta.faa-di-bruno.radius",
        "Remark 3.3 (faa)",
        "A zero of η limits the radius of this series. For COM-Poisson with ν = 2, η has one "
        "between −1.4458 and −1.4457.",
        lambda: changes_sign(lambda rate: eta(1, 1, 1, 2, rate), "-1.4457", "-1.4458"),
    ),
    entry(
        "eta.pmf",
        "§3.1",
        "The pmf is the term of η over η.",
        lambda: equal(_law().pmf(x), _term(x) / eta(alpha, beta, gamma, nu, lam)),
        nu > 0,
    ),
    entry(
        "eta.curvature",
        "§3.1",
        "(log w)″ is the derivative of ψ(y + γ) − να ψ(αy + β), and a difference of two series.",
        lambda: [
            equal(
                _curvature(),
                Derivative(sp.digamma(y + gamma) - nu * alpha * sp.digamma(alpha * y + beta), y),
            ),
            equal(_curvature(), _squares(y + gamma) - nu * alpha**2 * _squares(alpha * y + beta)),
        ],
    ),
    entry(
        "eta.trigamma-condition",
        "§3.1 (group)",
        "(log w)″ is a positive multiple of the right side of (group) less ν.",
        lambda: equal(
            _curvature() / (alpha**2 * _squares(alpha * y + beta)),
            _squares(y + gamma) / (alpha**2 * _squares(alpha * y + beta)) - nu,
        ),
    ),
    entry(
        "eta.log-convex-weight",
        "§3.1 (group)",
        "For any positive weight, variance − mean = λ Cov(X, w(X + 1)/w(X)). That ratio increases "
        "if w is log-convex and decreases if w is log-concave, which gives the covariance its "
        "sign, by Chebyshev's sum inequality.",
        _covariance,
    ),
    entry(
        "eta.trigamma-decreasing",
        "Remark 3.4",
        "Σ (y + β + r)^(−2), which is ψ′(y + β), decreases with β.",
        lambda: less(sp.polygamma(1, y + beta), sp.polygamma(1, y + gamma)),
        beta > gamma,
    ),
    *dispersions("com-poisson", "Remark 3.4", lambda: COMPoisson(lam, nu), nu < 1, nu > 1),
    *dispersions(
        "hyper-poisson", "Remark 3.4", lambda: HyperPoisson(lam, beta), beta > 1, beta < 1
    ),
    entry(
        "hyper-poisson.under-at-zero",
        "Remark 3.4",
        "It is underdispersed for β = 0 too.",
        lambda: HyperPoisson(lam, 0),
        dispersion="under",
    ),
]
