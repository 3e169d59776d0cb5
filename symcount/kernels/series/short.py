"""The commonest case, without a survey: a short series of gamma functions, with positive terms."""

from __future__ import annotations

import math

from flint import acb, arb

from symcount.kernels.balls import ball, widen, working_precision
from symcount.kernels.series import work
from symcount.kernels.series.direct import direct_job
from symcount.kernels.series.logarithm import LogTerm
from symcount.kernels.series.term import Term

_MOST_TERMS = 400
_LARGEST = 2**16  # for `start` and the parameters, so that doubles can tell where the series ends
_GUARD_BITS = 32  # for logarithms of terms within those limits


def short_job(term: Term, start: int, stop: int | None, goal: int) -> work.Job | None:
    """None if the series is of another kind, or longer."""
    if term.powers or isinstance(term.base, acb) or not (term.base > 0 and term.quadratic == 0):
        return None
    if not 0 <= start < _LARGEST or not all(
        0 < a < _LARGEST and 0 < b < _LARGEST and abs(p) < _LARGEST for a, b, p in term.gammas
    ):
        return None
    end, tail = _guess_end(term, start, stop, goal * math.log(2)), arb(0)
    if end is None:
        return None
    if stop is not None and end >= stop:
        end = stop
    else:
        with working_precision(2 * _GUARD_BITS):
            log_term = LogTerm(term)
            tail = (log_term.value(end) + log_term.log_tail_factor(end)).exp()
        if not tail.is_finite():  # there may be another hump
            return None
    job = direct_job(term, start, end, goal + _GUARD_BITS)

    def run() -> arb:
        with working_precision(goal + _GUARD_BITS):
            return widen(job.run(), tail)

    return work.Job(job.seconds, run)


def _guess_end(term: Term, start: int, stop: int | None, depth: float) -> int | None:
    """An index at which the terms have fallen by e^depth, or else one past `stop`."""
    log_base = float(ball(term.base).log())
    gammas = [(float(a), float(b), float(p)) for a, b, p in term.gammas]
    k, summit = start, -math.inf
    while k - start <= _MOST_TERMS:
        height = k * log_base
        for a, b, p in gammas:
            height += p * math.lgamma(max(a * k + b, 1e-300))
        summit = max(summit, height)
        if height < summit - depth or (stop is not None and k >= stop):
            return k
        k += 4 + (k - start) // 16
    return None
