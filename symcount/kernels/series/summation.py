"""Plans a sum, refuses it if it costs too much, and then runs it."""

from __future__ import annotations

import math
from dataclasses import replace

from flint import acb, arb, ctx

from symcount.errors import LimitError, PrecisionError
from symcount.kernels import work
from symcount.kernels.balls import Ball, ball, indeterminate, unknown, widen, working_precision
from symcount.kernels.series.circle import tail_job
from symcount.kernels.series.convergence import decays_geometrically
from symcount.kernels.series.direct import direct_job, plain_job
from symcount.kernels.series.logarithm import LogTerm, magnitude_bits
from symcount.kernels.series.panels import longest_polynomial, panel_seconds, panels_job
from symcount.kernels.series.pieces import Piece, TooWideError, regular_piece, split_at_zeros
from symcount.kernels.series.short import short_sum
from symcount.kernels.series.survey import Survey, Window, survey
from symcount.kernels.series.term import Term, is_real, normalized, parameters
from symcount.kernels.series.trapezoid import trapezoid_job
from symcount.kernels.sizes import checked_bits

_GUARD_BITS = 12
_FEW_TERMS = 8  # so few are summed without a survey
_MOST_BLURRED_TERMS = 20_000  # to sum when the balls are so wide that no digit will be right


def sum_terms(term: Term, start: int = 0, stop: int | None = None) -> Ball:
    """Σ t(k) for start ≤ k ≤ stop, where None is ∞."""
    term = normalized(term)
    total = _sum(term, start, stop)
    if is_real(term):
        return total.real
    return acb(total) if total.is_finite() else unknown()


def _sum(term: Term, start: int, stop: int | None) -> Ball:
    if not all(ball(value).is_finite() for value in parameters(term)):
        return indeterminate()
    if term.base == 0:
        stop = 0 if stop is None else min(stop, 0)
    if stop is not None and stop < start:
        return arb(0)
    if (total := short_sum(term, start, stop)) is not None:
        return total
    goal = ctx.prec + _GUARD_BITS
    scale, degree = magnitude_bits(term)
    scale += degree * max(abs(start), abs(stop or 0)).bit_length()
    with working_precision(goal + checked_bits(scale, "the logarithm of a term")):
        try:
            spans = _spans(term, start, stop)
            return _run([job for span in spans for job in _span_jobs(term, *span, goal)])
        except TooWideError:
            return indeterminate()


def _run(jobs: list[work.Job]) -> Ball:
    work.check_work(sum(job.seconds for job in jobs))
    return sum((job.run() for job in jobs), arb(0))


def _spans(term: Term, start: int, stop: int | None) -> list[tuple[int, int | None]]:
    if stop is not None and stop - start < _FEW_TERMS:
        return [(start, stop)]
    return split_at_zeros(term, start, stop)


def _span_jobs(term: Term, start: int, stop: int | None, goal: int) -> list[work.Job]:
    if stop is not None and stop - start < _FEW_TERMS:
        return [plain_job(term, start, stop, ctx.prec)]
    piece = regular_piece(term, start, stop)
    if piece is None:
        if stop is None:
            raise PrecisionError("no bound is known for a series that passes ever more poles")
        return [plain_job(term, start, stop, ctx.prec)]
    if piece.coefficient == 0:
        return []
    if stop is not None or decays_geometrically(piece):
        return [_piece_job(piece, goal)]
    split, tail = tail_job(piece, goal, ctx.prec)
    head = _piece_job(replace(piece, stop=split - 1), goal)
    return [head, work.Job(tail.seconds, lambda: piece.coefficient * tail.run())]


def _piece_job(piece: Piece, goal: int) -> work.Job:
    found = survey(piece.term, piece.start, piece.stop, goal)
    if loss := _cancellation_bits(piece, found):
        goal += loss
        found = survey(piece.term, piece.start, piece.stop, goal)
    bits = goal + found.bits
    jobs = [_window_job(piece, found, window, goal, bits) for window in found.windows]

    def run() -> Ball:
        with working_precision(bits):
            total = sum(job.run() for job in jobs)
            return piece.coefficient * widen(total, found.rest)

    return work.Job(sum(job.seconds for job in jobs), run)


def _cancellation_bits(piece: Piece, found: Survey) -> int:
    """A guess at the bits that changes of sign will cancel, modelled on Σ z^k/k!."""
    base = ball(piece.term.base)
    if piece.irregular is not None:
        turning = arb(2)
    elif isinstance(base, acb) or base < 0:
        turning = 1 - base.mid().real / abs(base.mid())
    else:
        return 0
    if not turning.is_finite():
        return 0
    loss = float(turning * (found.summit - found.edge)) / math.log(2)
    if loss > work.MOST_BITS:
        raise LimitError(
            f"the terms of the series cancel by about {loss:.2g} bits, past the limit of "
            f"{work.MOST_BITS}"
        )
    return int(loss) + (found.windows[-1].last - found.windows[0].first).bit_length()


def _window_job(piece: Piece, found: Survey, window: Window, goal: int, bits: int) -> work.Job:
    """The cheapest way to sum one window. Planning stops once it would cost more than it saves."""
    first, last, _ = window
    if piece.irregular is not None:
        return direct_job(piece.irregular, first, last, bits)
    term = piece.term
    best = direct_job(term, first, last, bits)
    if best.seconds < 5e-4:
        return best
    with working_precision(found.bits + 64):
        rough = LogTerm(term)
        if not rough.value(last).rad() < 8:
            if last - first > _MOST_BLURRED_TERMS:
                raise TooWideError
            return best
        best = _cheaper(best, trapezoid_job(term, rough, window, found.bulk, goal, bits))
        if best.seconds > 3 * panel_seconds(term, longest_polynomial(goal), bits):
            best = _cheaper(best, panels_job(term, rough, found.bulk, first, last, goal, bits))
    return best


def _cheaper(job: work.Job, other: work.Job | None) -> work.Job:
    return other if other is not None and other.seconds < job.seconds else job
