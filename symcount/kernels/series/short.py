"""The commonest case, with no planning: a short series of gamma functions, with positive terms."""

from __future__ import annotations

import math

from flint import acb, arb, ctx

from symcount.kernels.balls import ball, indeterminate, widen, working_precision
from symcount.kernels.series.direct import term_values
from symcount.kernels.series.logarithm import LogTerm
from symcount.kernels.series.term import ZERO, Term

_MOST_TERMS = 600
_MOST_BITS = 2000  # past this a survey costs nothing beside the sum, and the work needs a limit
_LARGEST = 2**16  # for `start` and the parameters, so that doubles can tell where the series ends
_GUARD_BITS = 40  # for logarithms of terms within those limits
_SPARE_BITS = 4  # for the sum of the tail beside its first term


def short_sum(term: Term, start: int, stop: int | None) -> arb | None:
    """None if the series is of another kind, or longer."""
    if term.powers or isinstance(term.base, acb) or not (term.base > 0 and term.quadratic == 0):
        return None
    if start < 0 or ctx.prec > _MOST_BITS or not all(a > 0 and b > 0 for a, b, _ in term.gammas):
        return None
    end = _guess_end(term, start, stop, (ctx.prec + _SPARE_BITS) * math.log(2))
    if end is None:
        return None
    with working_precision(ctx.prec + _GUARD_BITS):
        factor = arb(0) if end == stop else tail_factor(term, end)
        if not factor.is_finite():  # there may be another hump
            return None
        values = list(term_values(term, range(start, end + 1)))
        return widen(sum(values, arb(0)), factor * values[-1])


def tail_factor(term: Term, n: int) -> arb:
    """Bounds Σ t(k) / t(n) over k > n. It is not finite unless the terms surely fall.

    From log(y − ½) < ψ(y) < log y follows (y − ½)^a < Γ(y + a)/Γ(y) < (y + a)^a. So t(k+1)/t(k)
    is at most z ∏ (a k + s)^(a p), with s = a + b if p > 0 and s = −½ if p < 0. Each
    (a + s/k)^(a p) falls with k, and so does k^Σ(a p) if that sum is not positive.
    This needs no gamma function, which is slow at its first call.
    """
    ratio, growth = ball(term.base), ZERO
    for a, b, p in term.gammas:
        y = ball(a * (n + 1) + b) if p > 0 else ball(a * n) - 0.5
        ratio *= y ** (a * p) if y > 0 and (p > 0 or p < 0) else indeterminate()
        growth += a * p
    if growth <= 0 and ratio < 0.9:
        return ratio / (1 - ratio)
    return LogTerm(term).log_tail_factor(n).exp()


def _guess_end(term: Term, start: int, stop: int | None, depth: float) -> int | None:
    """An index at which the terms have fallen by e^depth, or `stop` if that comes first."""
    gammas = [tuple(float(ball(value)) for value in factor) for factor in term.gammas]
    if start > _LARGEST or not all(abs(value) < _LARGEST for factor in gammas for value in factor):
        return None
    log_base = float(ball(term.base).log())
    k, summit = start, -math.inf
    while k - start <= _MOST_TERMS:
        if stop is not None and k >= stop:
            return stop
        height = k * log_base
        for a, b, p in gammas:
            height += p * math.lgamma(a * k + b + 1e-300)
        if height > summit:
            summit = height
        elif height < summit - depth:
            return k
        k += 4 + (k - start) // 16
    return None
