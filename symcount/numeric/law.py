"""Probabilities, tails and quantiles of one numeric distribution, on its support."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property, partial
from itertools import pairwise

import numpy as np

from symcount.errors import LimitError
from symcount.evaluation import evaluate
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.curve import REACH, UNDERFLOW, Curve
from symcount.numeric.deviance import Array
from symcount.numeric.sources import SeriesSource, certified_log, log_tail_bound, source_of
from symcount.numeric.structure import INDEX

_LOG_HALF = -math.log(2)
_TIE = 2.0**-48  # a level this close to a value of the cdf, relative to its tail, has reached it


class Law:
    """Counts come as flat arrays: int64 below REACH, or Python ints (dtype object) from it on."""

    def __init__(self, distribution: SymbolicLaw) -> None:
        self.distribution = distribution
        self.start, end = int(distribution.support_start), distribution.support_end
        self.end: float = math.inf if end.is_infinite else int(evaluate(end, 40))
        self.source = source_of(distribution)
        self.smooth = self.source.smooth
        self.curve = Curve(self._pmf_at, self.smooth)
        self._curves = {
            "pmf": self.curve,
            "cdf": Curve(self._cdf_at, self.smooth, self.curve),
            "sf": Curve(self._sf_at, self.smooth, self.curve),
        }
        self._log_before = cache(self._find_log_before)
        self._log_from = cache(self._find_log_from)

    def _log(self, method: str, counts: Array) -> Array:
        """With a small absolute error, which is not a small relative one near 0."""
        if counts.dtype == object:
            return np.array([certified_log(self.distribution, method, x) for x in counts])
        if method == "pmf" and isinstance(self.source, SeriesSource):
            values = self.source.tabulated(counts)
            values[np.isnan(values)] = self.curve(counts[np.isnan(values)])
            return values
        return self._curves[method](counts)

    def pmf(self, counts: Array) -> Array:
        return np.exp(np.minimum(self._log("pmf", counts), 0))

    def logpmf(self, counts: Array) -> Array:
        values = self._log("pmf", counts)
        if (dominant := values > -0.25).any():
            mode = counts[dominant][:1]
            below = np.exp(self._log("cdf", mode - 1)) if mode[0] > 0 else 0
            values[dominant] = np.log1p(-below - np.exp(self._log("sf", mode))) + 0.0
        return values

    def log_tail(self, counts: Array, upper: bool) -> Array:
        """log P(X > x) if `upper`, else log P(X ≤ x). The larger tail comes from the smaller."""
        values = self._log("cdf", counts)
        right = values > _LOG_HALF
        values[right] = self._log("sf", counts[right])
        larger = right != upper
        values[larger] = np.log1p(-np.exp(values[larger])) + 0.0
        return values

    def quantile(self, levels: Array, upper: bool) -> Array:
        """The least x with P(X > x) ≤ level if `upper`, else with P(X ≤ x) ≥ level."""
        sign = -1 if upper else 1
        goals = sign * levels - _TIE * np.minimum(levels, 1 - levels)
        return _least_reaching(partial(self._signed_tail, upper=upper), goals, self._first_stop)

    @cached_property
    def _first_stop(self) -> int:
        """A power of two such that the cdf underflows below half of it."""
        stop = 1
        while self.smooth and stop < REACH and self.curve.log_mass(0, stop) < UNDERFLOW:
            stop *= 2
        return stop

    def _signed_tail(self, counts: Array, upper: bool) -> Array:
        tail = np.exp(self.log_tail(counts, upper))
        return -tail if upper else tail

    def _pmf_at(self, counts: Array) -> Array:
        values = np.full(len(counts), -np.inf)
        inside = (counts >= min(self.start, REACH)) & (counts <= min(self.end, REACH))
        values[inside] = self.source(counts[inside])
        return values

    def _masses_between(self, counts: Array) -> list[float]:
        """log P(x < X ≤ y) for each pair of neighbours x, y."""
        if counts[-1] - counts[0] < len(counts):
            return self.curve(counts[1:]).tolist()
        return [self.curve.log_mass(x + 1, y + 1) for x, y in pairwise(counts.tolist())]

    def _cdf_at(self, counts: Array) -> Array:
        first = int(counts[0])
        start = 0 if self.smooth else first - first % _block_width(first)
        head = np.logaddexp(self._log_before(start), self.curve.log_mass(start, first + 1))
        return np.logaddexp.accumulate([head, *self._masses_between(counts)])

    def _sf_at(self, counts: Array) -> Array:
        last = int(counts[-1])
        stop = 1 << last.bit_length() if self.smooth else (last | (_block_width(last) - 1)) + 1
        tail = np.logaddexp(self.curve.log_mass(last + 1, stop), self._log_from(stop))
        return np.logaddexp.accumulate([tail, *self._masses_between(counts)[::-1]])[::-1]

    def _find_log_before(self, start: int) -> float:
        """log P(X < start)."""
        return certified_log(self.distribution, "cdf", start - 1) if start else -np.inf

    def _find_log_from(self, start: int) -> float:
        """log P(X ≥ start). No sample of terms can bound an infinite tail, so that is certified."""
        if start > self.end:
            return -np.inf
        if self.smooth and start < REACH:
            if self.curve.log_mass(0, start) < -1e-6:
                nearer = self.curve.log_mass(start, 2 * start)
                return np.logaddexp(nearer, self._log_from(2 * start))
            # Without an explicit term, the factorial moments are far cheaper than the sf.
            if self.distribution._term(INDEX) is None:
                for stop in (min(start << doublings, REACH) for doublings in (1, 2, 3)):
                    total = self.curve.log_mass(start, stop)
                    if stop > self.end or log_tail_bound(self.distribution, stop) < total - 40:
                        return total
        return certified_log(self.distribution, "sf", start - 1)


def _block_width(x: int) -> int:
    """Near x, a law that is not smooth has its tails certified once in so many counts."""
    return 1 << min(max(x.bit_length() - 5, 4), 9)


def beyond_reach() -> LimitError:
    return LimitError("quantiles and draws are limited to counts below 2^62")


def _least_reaching(increasing: Callable[[Array], Array], goals: Array, stop: int) -> Array:
    """The least x ≥ stop // 2 with increasing(x) ≥ goal. No goal affects the probes of another."""
    found = np.zeros(len(goals), dtype=np.int64)
    pending = np.arange(len(goals))
    while len(pending):
        if stop > REACH:
            raise beyond_reach()
        reached = increasing(np.array([stop - 1]))[0] >= goals[pending]
        chosen, pending = pending[reached], pending[~reached]
        targets, least, step = goals[chosen], np.full(len(chosen), stop // 2), stop // 4
        while step and len(chosen):
            least += step * (increasing(least + (step - 1)) < targets)
            step //= 2
        found[chosen], stop = least, 2 * stop
    return found
