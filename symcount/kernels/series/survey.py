"""Finds the indices whose terms matter, and bounds the sum of all the others.

Branch and bound: the gap between two probed indices has a ceiling for log |t|, from the values
at its ends and the range of the slope over it. The highest gap is split until every gap is either
negligible or known to matter throughout. Nothing is assumed about the number of humps.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import NamedTuple

from flint import arb, ctx, fmpq

from symcount.budget import SECOND, spend
from symcount.errors import LimitError
from symcount.kernels.balls import working_precision
from symcount.kernels.series.logarithm import LogTerm, magnitude_bits
from symcount.kernels.series.pieces import TooWideError, floor, real_part
from symcount.kernels.series.term import Term, size_bits
from symcount.kernels.work import gamma_seconds, series_seconds

INDEX_BITS = (64, 384, 1280, 4096)  # indices below 2^64 are tried first, at a lower precision
MOST_PROBES = 4000
_SHORT = 16  # a gap this short costs less to sum than to split
_LOOSENESS = 8  # how far the ceiling of a kept gap may stand above the largest term seen


class Window(NamedTuple):
    first: int
    last: int
    ceiling: arb  # bounds log |t(x)| for real x from first to last


@dataclass(frozen=True)
class Survey:
    windows: list[Window]  # in order
    rest: arb  # bounds Σ |t| outside the windows
    bulk: arb  # about log Σ |t|, or less
    summit: arb  # about the largest log |t|
    edge: arb  # the larger log |t| at the two ends of the range
    bits: int  # a precision at which log |t| has a small absolute error in the windows


def survey(term: Term, start: int, stop: int | None, bits: int) -> Survey:
    """Windows that hold all but about 2^-bits times the largest term."""
    largest = term
    if start >= 0 and not isinstance(term.base, fmpq):
        largest = replace(term, base=term.base.abs_upper())
    scale, degree = magnitude_bits(largest)
    scale += _vanishing_bits(term, [start] if stop is None else [start, stop])
    for index_bits in INDEX_BITS:
        with working_precision(32 + scale + degree * index_bits):
            search = _Search(LogTerm(largest), start, bits * math.log(2), 1 << index_bits)
            if search.run(stop):
                windows = _merged(search.kept)
                if not windows:  # the summit was only the blur of one probe
                    raise TooWideError
                needed = scale + degree * max(-windows[0].first, windows[-1].last).bit_length()
                bulk = search.bulk.max(search.summit)
                return Survey(windows, search.rest, bulk, search.summit, search.edge, needed)
    if stop is None and _slope(LogTerm(term), 1 << INDEX_BITS[-1]).contains(0):
        raise TooWideError  # only part of the balls is past the limit
    raise LimitError(f"the terms that matter lie past the limit of k = 2^{INDEX_BITS[-1]}")


def _vanishing_bits(term: Term, ends: list[int]) -> int:
    """The bits that cancel in a k + b where it is all but zero, which can only be at an end."""
    lines = [(a, real_part(b)) for a, b, *_ in term.gammas + term.powers]
    return max((size_bits(b / (a * k + b)) for a, b in lines for k in ends), default=0)


def _slope(log_term: LogTerm, x: int) -> arb:
    return sum(chain(*log_term.slope_parts(x)), log_term.drift)


class _Probe:
    """log |t| and the parts of its slope at one index."""

    def __init__(self, log_term: LogTerm, x: int) -> None:
        value = log_term.value(x)
        fading, lasting = log_term.slope_parts(x)
        self.parts = fading + lasting
        slope = sum(self.parts, log_term.drift)
        if not (value.is_finite() and slope.is_finite()):
            raise TooWideError
        self.x, self.height, self.blur, self.slope = x, value.upper(), value.rad(), slope.mid()


@dataclass
class _Gap:
    left: _Probe
    right: _Probe | None  # None is ∞
    generation: int
    ceiling: arb  # bounds log |t|
    bottom: arb  # about the least log |t|
    log_sum: arb  # bounds log Σ |t|


class _Search:
    def __init__(self, log_term: LogTerm, start: int, depth: float, reach: int) -> None:
        self.log_term, self.start, self.depth, self.reach = log_term, start, depth, reach
        self.kept: list[Window] = []
        self.rest = arb(0)
        self.summit = self.bulk = self.edge = arb.neg_inf()
        self.gaps: list[tuple[arb, int, _Gap]] = []
        self.serial = count()
        self.factors = len(log_term.gammas) + len(log_term.powers)
        self.probe_units = 40 + 2 * self.factors * gamma_seconds(ctx.prec) * SECOND

    def run(self, stop: int | None) -> bool:
        """Settle every gap. False if that takes an index out of reach."""
        if max(abs(self.start), abs(stop or 0)) > self.reach:
            return False
        self.push(self.probe(self.start), None if stop is None else self.probe(stop), 0)
        self.edge = self.summit
        while self.gaps:
            _, serial, gap = heapq.heappop(self.gaps)
            if serial > 2 * MOST_PROBES:
                if gap.left.blur > 1e-3:
                    raise TooWideError
                raise LimitError(f"{MOST_PROBES} probes, the limit, did not locate the large terms")
            if gap.log_sum < self.summit - self.depth:
                self.rest += gap.log_sum.exp()
            elif gap.right and self.matters(gap, gap.right):
                self.kept.append(Window(gap.left.x, gap.right.x, gap.ceiling))
                self.bulk = self.bulk.max(gap.bottom + math.log(gap.right.x - gap.left.x + 1))
            else:
                x = self.inner_cut(gap, gap.right) if gap.right else self.tail_cut(gap.left)
                if x > self.reach:
                    return False
                middle = self.probe(x)
                self.push(gap.left, middle, gap.generation + 1)
                self.push(middle, gap.right, gap.generation + 1)
        return True

    def probe(self, x: int) -> _Probe:
        spend(self.probe_units)
        probe = _Probe(self.log_term, x)
        self.summit = self.summit.max(probe.height)
        return probe

    def push(self, left: _Probe, right: _Probe | None, generation: int) -> None:
        bounds = self.inner_bounds(left, right) if right else self.tail_bounds(left)
        gap = _Gap(left, right, generation, *bounds)
        heapq.heappush(self.gaps, (-gap.ceiling, next(self.serial), gap))

    def inner_bounds(self, left: _Probe, right: _Probe) -> tuple[arb, arb, arb]:
        least, most = self.slope_range(left, right)
        length, zero = right.x - left.x, arb(0)
        rise, fall = most.max(zero) * length, -least.min(zero) * length
        ceiling = (left.height + rise).min(right.height + fall).upper()
        bottom = (left.height - fall).max(right.height - rise)
        terms = arb(length + 1)
        if most < 0 or least > 0:  # Σ exp(−g j) ≤ 1 + 1/g
            terms = terms.min(1 + 1 / abs(most).min(abs(least)))
        return ceiling, bottom, ceiling + terms.log()

    def slope_range(self, left: _Probe, right: _Probe) -> tuple[arb, arb]:
        # Each part of the slope is monotone, so it is extreme at the ends of the gap.
        most = sum(map(arb.max, left.parts, right.parts), self.log_term.drift).upper()
        least = sum(map(arb.min, left.parts, right.parts), self.log_term.drift).lower()
        length = right.x - left.x
        if most - least < 8 * abs(left.slope - right.slope) + arb(_LOOSENESS) / length:
            return least, most
        # The parts cancel one another. A Taylor polynomial sees that.
        centre, radius = left.x + length // 2, arb(length + 1) / 2
        for order in (4, 8, 16, 32, 64):
            remainder = self.log_term.remainder(centre, radius, order)
            if remainder < 1:
                spend(self.factors * series_seconds(order, ctx.prec) * SECOND)
                _, first, *others = self.log_term.taylor(centre, radius, order)
                spread = sum((j * abs(c) for j, c in enumerate(others, 2)), remainder)
                low, high = (first.real - spread) / radius, (first.real + spread) / radius
                return least.max(low).lower(), most.min(high).upper()
        return least, most

    def tail_bounds(self, left: _Probe) -> tuple[arb, arb, arb]:
        factor = self.log_term.log_tail_factor(left.x)
        if factor.is_finite():
            return left.height, arb.neg_inf(), left.height + factor
        return factor, arb.neg_inf(), factor

    def matters(self, gap: _Gap, right: _Probe) -> bool:
        """Whether the gap is better summed than split. Only speed depends on the answer."""
        length = right.x - gap.left.x
        if length <= _SHORT:
            return True
        blur = 4 * gap.left.blur.max(right.blur)
        lowest = self.summit - blur - (1.15 * self.depth + length.bit_length())
        return gap.bottom > lowest and gap.ceiling < self.summit + blur + _LOOSENESS

    def descent(self, top: _Probe, curvature: arb) -> int | None:
        """How far from `top` a parabola takes to fall to where the terms are negligible."""
        slope = abs(top.slope)
        drop = top.height - self.summit + self.depth
        for _ in range(2):  # the second pass allows for the number of terms beyond the cut
            distance = 2 * drop / (slope + (slope * slope + 2 * curvature * drop).sqrt())
            drop += (1 + 1 / (slope + curvature * abs(distance))).log() + 3
        distance = 2 * drop / (slope + (slope * slope + 2 * curvature * drop).sqrt())
        return floor(distance.mid()) + 1 if distance > 0 and distance < self.reach else None

    def tail_cut(self, left: _Probe) -> int:
        travelled = left.x - self.start + 8
        step = travelled * max(8, math.isqrt(travelled))
        descent = self.descent(left, arb(0)) if left.slope < 0 else None
        if descent is not None:
            step = min(step, descent + travelled // 64 + 1)
        return left.x + step if left.x + step <= self.reach or left.x == self.reach else self.reach

    def inner_cut(self, gap: _Gap, right: _Probe) -> int:
        left, length = gap.left, right.x - gap.left.x
        travelled = left.x - self.start + 8
        if length > 16 * travelled:
            return left.x + math.isqrt(length * travelled)
        guess = None
        if gap.generation % 3 == 2:
            pass  # bisect now and then, so that bad guesses cannot stall the search
        elif left.slope > 0 > right.slope:
            # The secant's zero, overshot if it is near an end, so that the peak gets bracketed.
            guess = floor((length * left.slope / (left.slope - right.slope)).mid())
            if 4 * guess < length:
                guess = 2 * guess + 1
            elif 4 * (length - guess) < length:
                guess = 2 * guess - length - 1
        else:
            curvature = ((left.slope - right.slope) / length).max(arb(0))
            top = left if left.height > right.height else right
            guess = self.descent(top, curvature)
            if guess is not None and top is right:
                guess = length - guess
        return left.x + (guess if guess is not None and 0 < guess < length else length // 2)


def _merged(spans: list[Window]) -> list[Window]:
    windows: list[Window] = []
    for first, last, ceiling in sorted(spans):
        if windows and first == windows[-1].last:
            first, _, earlier = windows.pop()
            ceiling = ceiling.max(earlier)
        windows.append(Window(first, last, ceiling))
    return windows
