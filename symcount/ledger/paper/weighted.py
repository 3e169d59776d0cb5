"""Section 3: weighted Poisson distributions, for an arbitrary weight."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy import Derivative, Sum, binomial, exp, factorial, ff, hyper

from symcount.families import HyperPoisson, KempGHPD
from symcount.ledger.paper.notation import (
    beta,
    both_dispersions,
    entry,
    equal,
    j,
    k,
    lam,
    n,
    refuted,
    series,
    t,
    u,
    x,
)

Weight = Callable[[sp.Expr], sp.Expr]
w = sp.Function("w")
a, b, c = sp.symbols("a b c", positive=True)


def _with_rate(k: sp.Expr) -> sp.Expr:
    """A weight that may depend on λ."""
    return w(k, lam)


def _linear(k: sp.Expr) -> sp.Expr:
    return k + 1


def _shifted(shift: Any, weight: Weight = w, rate: sp.Expr = lam) -> sp.Expr:
    """T^shift f, for f(λ) = Σ λ^k w(k)/k!."""
    return series(rate**k / factorial(k) * weight(k + shift))


def _poisson_mean(shift: Any, weight: Weight, rate: sp.Expr = lam) -> sp.Expr:
    """E w(Y + shift)."""
    return exp(-rate) * _shifted(shift, weight, rate)


def _mean(g: sp.Expr, weight: Weight, start: Any = 0) -> sp.Expr:
    """The mean of g(k) under the weighted law, from its pmf."""
    total = series(g * exp(-lam) * lam**k * weight(k) / factorial(k), start)
    return total / _poisson_mean(0, weight)


def _turan(weight: Weight = w) -> sp.Expr:
    return _shifted(0, weight) * _shifted(2, weight) - _shifted(1, weight) ** 2


def _turan_theorem() -> list[Any]:
    excess = _mean(k**2, _with_rate) - _mean(k, _with_rate) ** 2 - _mean(k, _with_rate)
    f0, f1, f2 = (_poisson_mean(i, _with_rate) for i in range(3))
    return [
        equal(excess, (lam / f0) ** 2 * (f0 * f2 - f1**2)),
        equal(excess, (lam / _shifted(0, _with_rate)) ** 2 * _turan(_with_rate)),
    ]


def _convolution(left: int, right: int) -> sp.Expr:
    return Sum(binomial(k, j) * w(j + left) * w(k - j + right), (j, 0, k))


def _coefficient() -> sp.Expr:
    return Sum((binomial(k, j) - binomial(k, j - 1)) * w(j) * w(k - j + 2), (j, 0, k + 1))


def _ghpd_fmgf(denominator_at: sp.Expr) -> Any:
    printed = hyper([a], [b, c], lam * (t + 1)) / hyper([a], [b, c], denominator_at)
    return equal(KempGHPD([a], [b, c], lam).fmgf(t), printed)


CLAIMS = [
    entry(
        "weighted.factorial-moments",
        "Theorem 3.1",
        "For any weight and any order, a_n = λ^n E w(Y + n) / E w(Y).",
        lambda: equal(
            _mean(ff(k, n), _with_rate, n),
            lam**n * _poisson_mean(n, _with_rate) / _poisson_mean(0, _with_rate),
        ),
    ),
    entry(
        "weighted.pgf",
        "Theorem 3.1",
        "The double series for the pgf has the right terms: those with j + k = x sum to "
        "u^x λ^x w(x) / x!.",
        lambda: equal(
            Sum((u - 1) ** k / factorial(k) * lam**x * w(x) / factorial(x - k), (k, 0, x)),
            u**x * lam**x * w(x) / factorial(x),
        ),
    ),
    entry(
        "weighted.turan",
        "Theorem 3.2 (rop)",
        "For any weight, variance − mean = (λ/f)² (f T²f − (Tf)²), so the two have one sign.",
        _turan_theorem,
    ),
    refuted(
        "weighted.shift-is-derivative.printed",
        "Remark 3.1",
        "Tf = Df for f(λ) = E w(Y), if w does not depend on λ. Here w(k) = k + 1.",
        lambda: equal(_poisson_mean(1, _linear), _poisson_mean(0, _linear).diff(lam)),
        at={lam: 1},
    ),
    entry(
        "weighted.shift-is-derivative.corrected",
        "Remark 3.1",
        "T^j f = D^j f for f(λ) = e^λ E w(Y) = Σ λ^k w(k) / k!.",
        lambda: equal(Derivative(_shifted(n), lam), _shifted(n + 1)),
    ),
    entry(
        "weighted.log-convex",
        "Remark 3.1",
        "For that f, f T²f − (Tf)² = f² (log f)″.",
        lambda: equal(_shifted(0) ** 2 * Derivative(sp.log(_shifted(0)), (lam, 2)), _turan()),
    ),
    entry(
        "weighted.cauchy",
        "Remark 3.2",
        "Each side of the Turán inequality is a power series of binomial convolutions.",
        lambda: [
            equal(
                _shifted(i) * _shifted(2 - i),
                series(lam**k / factorial(k) * _convolution(i, 2 - i)),
            )
            for i in (0, 1)
        ],
    ),
    entry(
        "weighted.coefficients",
        "Remark 3.2 (32)",
        "f T²f − (Tf)² = Σ c_k λ^k / k!, where c_k is the sum in (32). So one sign for all c_k "
        "decides the dispersion.",
        lambda: equal(_turan(), series(lam**k / factorial(k) * _coefficient())),
    ),
    refuted(
        "weighted.fmgf.printed",
        "§3",
        "Q(t) = η(λ(t + 1)) / η(λ) for η(λ) = E w(Y). Here w(k) = k + 1.",
        lambda: equal(
            _mean((1 + t) ** k, _linear),
            _poisson_mean(0, _linear, lam * (t + 1)) / _poisson_mean(0, _linear),
        ),
        at={lam: 1, t: "-1/2"},
    ),
    entry(
        "weighted.fmgf.corrected",
        "§3",
        "It holds for η(λ) = e^λ E w(Y) = Σ λ^k w(k) / k!, which is the η of §3.1.",
        lambda: equal(_mean((1 + t) ** k, w), _shifted(0, w, lam * (t + 1)) / _shifted(0)),
    ),
    entry(
        "weighted.moments-by-derivatives",
        "§3",
        "For that η, a_n = λ^n η^(n)(λ) / η(λ): the nth derivative is T^n η, by induction.",
        lambda: [
            equal(Derivative(_shifted(n), lam), _shifted(n + 1)),
            equal(_mean(ff(k, n), w, n), lam**n * _shifted(n) / _shifted(0)),
        ],
    ),
    refuted(
        "kemp-ghpd.fmgf.printed",
        "§3",
        "For Kemp's GHPD, the denominator of Q(t) is pFq at t.",
        lambda: _ghpd_fmgf(t),
        at={a: 1, b: 2, c: 3, lam: 2, t: 0},
    ),
    entry(
        "kemp-ghpd.fmgf.corrected",
        "§3",
        "It is pFq at λ, so that Q(0) = 1. This entry is the instance p = 1, q = 2.",
        lambda: _ghpd_fmgf(lam),
    ),
    *both_dispersions(
        "kemp-ghpd", "§3", over=lambda: KempGHPD([1], [2], 3), under=lambda: KempGHPD([2], [1], 3)
    ),
    entry(
        "kemp-ghpd.hyper-poisson",
        "§3",
        "The hyper-Poisson distribution is a GHPD with p = q = 1.",
        lambda: equal(KempGHPD([1], [beta], lam).pmf(x), HyperPoisson(lam, beta).pmf(x)),
    ),
]
