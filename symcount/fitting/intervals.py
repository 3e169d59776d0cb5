"""Confidence intervals, by profile likelihood and by the bootstrap."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np

from symcount.data import Sample, tally
from symcount.errors import DataError
from symcount.fitting.edges import FAR, settle
from symcount.fitting.estimate import Estimate
from symcount.fitting.ranges import LogRange, Values
from symcount.fitting.search import highest
from symcount.parallel import run_all

Intervals = dict[str, tuple[float, float]]

REACH = 18.0  # the coordinate from which a profile sets out if the estimate is at an end


def profile_intervals(
    estimate: Estimate, sample: Sample, level: float, executor: Executor | None
) -> Intervals:
    """The values of each parameter that a likelihood-ratio test would not reject."""
    names = [name for name in estimate.model.ranges if name not in estimate.held]
    work = partial(_profile_interval, estimate, sample, NormalDist().inv_cdf((1 + level) / 2))
    return dict(zip(names, run_all(work, names, executor), strict=True))


def _profile_interval(
    estimate: Estimate, sample: Sample, cutoff: float, name: str
) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        profile = _Profile(estimate, sample, name)
        ends = profile.crossing(cutoff, -1), profile.crossing(cutoff, 1)
    for end in ends:
        if narrowed := estimate.model.narrowed(profile.values_near(end), estimate.held):
            return _profile_interval(replace(estimate, model=narrowed), sample, cutoff, name)
    return ends


class _Profile:
    """The likelihood maximised over all parameters but one, along that one's coordinate."""

    def __init__(self, estimate: Estimate, sample: Sample, name: str) -> None:
        self.estimate, self.sample, self.name = estimate, sample, name
        self.range = estimate.model.ranges[name]
        self.centre = self.range.coordinate(estimate.values[name])
        if math.isinf(self.centre):
            self.centre = math.copysign(REACH, self.centre)
        self.solved = {self.centre: (0.0, estimate.values)}

    def deviation(self, u: float) -> float:
        """The root of twice the fall from the maximum, which is nearly linear in u."""
        if u not in self.solved:
            # The neighbour on either side may be on the higher branch.
            sides = [v for v in self.solved if v < u], [v for v in self.solved if v > u]
            seeds = [self.solved[min(vs, key=lambda v: abs(v - u))][1] for vs in sides if vs]
            surface = self.estimate.surface(self.sample, {self.name: self.range.value(u)})
            try:
                point = highest(surface, seeds, explore=False, slack=1e-7)
            except DataError:
                return 1e3
            fall = max(self.estimate.loglik - point.value, 0)
            self.solved[u] = math.sqrt(2 * fall), point.values
        return self.solved[u][0]

    def values_near(self, value: float) -> Values:
        u = np.clip(self.range.coordinate(value), min(self.solved), max(self.solved))
        return self.solved[min(self.solved, key=lambda v: abs(v - u))][1]

    def _has_room(self, u: float) -> bool:
        return abs(u) < (1e9 if isinstance(self.range, LogRange) else 2 * REACH)

    def crossing(self, cutoff: float, side: int) -> float:
        from scipy.optimize import brentq

        if self.estimate.boundary.get(self.name) == self.range.end(side):
            return self.range.end(side)
        stride = 1.0
        if error := self.estimate.errors.get(self.name):
            stride = min(cutoff * error / self.range.derivatives(self.centre)[0] / 2, stride)
        far, inside = FAR + math.log1p(self.sample.values[-1]), self.centre
        while self.deviation(outside := inside + side * stride) < cutoff:
            # A profile levels out exponentially, so its last change foretells the rest.
            change = abs(self.deviation(outside) - self.deviation(inside))
            level = stride >= 2 and change < (cutoff - self.deviation(outside)) / 30
            if side * outside > far and (level or not self._has_room(outside)):
                return self.range.end(side)
            inside, stride = outside, min(2 * stride, max(3, abs(outside) / 3))
        root = brentq(lambda u: self.deviation(u) - cutoff, inside, outside, xtol=1e-5 * stride)
        return self.range.value(root)


def bootstrap_intervals(
    estimate: Estimate,
    sample: Sample,
    level: float,
    resamples: int,
    seed: int | np.random.Generator | None,
    executor: Executor | None,
) -> Intervals:
    """Percentiles of the estimates from resamples, each of which has its own random stream."""
    streams = np.random.default_rng(seed).spawn(resamples)
    refits = list(run_all(partial(_refit_resample, estimate, sample), streams, executor))
    tail = int((resamples + 1) * (1 - level) / 2 + 1e-9)
    ordered = {name: sorted(values[name] for values in refits) for name in estimate.model.ranges}
    return {
        name: (values[tail - 1], values[-tail])
        for name, values in ordered.items()
        if name not in estimate.held
    }


def _refit_resample(estimate: Estimate, sample: Sample, random: np.random.Generator) -> Values:
    frequencies = random.multinomial(sample.size, sample.frequencies / sample.size)
    return _refit(estimate, tally(sample.values, frequencies))


def _refit(estimate: Estimate, resample: Sample) -> Values:
    if not resample.values.any():
        raise DataError("a resample is all zeros, and has no fit; use method='profile'")
    with np.errstate(all="ignore"):
        start = highest(surface := estimate.surface(resample, {}), [estimate.values], False, 1e-4)
        maximum = settle(surface, start)
    if narrowed := estimate.model.narrowed(maximum.summit.point.values, estimate.held):
        return _refit(replace(estimate, model=narrowed), resample)
    return maximum.summit.point.values | maximum.limits
