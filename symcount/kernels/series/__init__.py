"""Sums of terms built from gamma functions and powers."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, ctx, fmpq

from symcount.errors import DomainError, LimitError
from symcount.kernels.balls import Ball, Number, Real, ball, widen, working_precision

__all__ = ["Term", "sum_terms"]


@dataclass(frozen=True)
class Term:
    """t(k) = base^k · ∏ Γ(a k + b)^p · ∏ (a k + b)^(c k + d) · exp(quadratic·k²)."""

    base: Number
    gammas: tuple[tuple[Real, Real, Real], ...] = ()
    powers: tuple[tuple[Real, Number, Real, Real], ...] = ()
    quadratic: Real = 0


def _value(term: Term, k: int) -> Ball:
    value = ball(term.base) ** k * ball(term.quadratic * k * k).exp()
    for a, b, p in term.gammas:
        if p != 0:
            y = ball(a * k + b)
            value *= y.rgamma() ** ball(-p) if p < 0 else y.gamma() ** ball(p)
    for a, b, c, d in term.powers:
        value *= ball(a * k + b) ** ball(c * k + d)
    return value


def _ratio_bound(term: Term, k: int) -> arb:
    """Bounds |t(j+1)/t(j)| for all j ≥ k, using log y − 1/y < ψ(y) < log y."""
    slope, growth, u = abs(ball(term.base)).log(), fmpq(0), arb(0).union(arb(1) / k)
    for a, b, p in term.gammas:
        if a != 0:
            growth += a * p
            slope += a * p * ((a + b * u).log() - arb(0.5, 0.5) * u / (a + b * u))
    for a, b, c, d in term.powers:
        growth += c
        slope += c * abs(a + b * u).log() + (a * (c + d * u) / (a + b * u)).real
    if not (growth <= 0 and term.quadratic <= 0):
        return arb.nan()
    return (slope + growth * arb(k).log() + 2 * k * term.quadratic).exp()


def sum_terms(term: Term, start: int = 0, stop: int | None = None) -> Ball:
    """Σ t(k) for start ≤ k ≤ stop."""
    if term.base == 0:
        stop = 0
    ends = [b for a, b, p in term.gammas if a == -1 and p < 0 and isinstance(b, fmpq) and b.q == 1]
    if ends:
        stop = min(int(min(ends).p) - 1, 10**30 if stop is None else stop)
    tolerance, total = arb(2) ** -ctx.prec, arb(0)
    with working_precision(ctx.prec + 30):
        for k in range(start, start + 300_000):
            if stop is not None and k > stop:
                return total
            value = _value(term, k)
            if not value.is_finite():
                if all(isinstance(x, (int, fmpq)) for g in term.gammas for x in g):
                    raise DomainError(f"the term at k = {k} is infinite")
                return value
            total += value
            if k > 0 and value.abs_upper() < total.abs_upper() * tolerance:
                ratio = _ratio_bound(term, k)
                if ratio < 1:
                    return widen(total, abs(value) / (1 - ratio))
    raise LimitError("the series needs more than 300000 terms")
