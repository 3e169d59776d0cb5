"""The search for the global maximum: where to start, and which starts to follow."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import product

import numpy as np

from symcount.data import Sample
from symcount.errors import DataError
from symcount.fitting.chart import FARTHEST
from symcount.fitting.climb import climb
from symcount.fitting.edges import Maximum, settle
from symcount.fitting.hints import Observed
from symcount.fitting.model import Model, model_of
from symcount.fitting.moments import moment_estimate
from symcount.fitting.ranges import Values
from symcount.fitting.surface import MOST_LAWS, Point, Surface

MANY_COUNTS = 150
LARGE_SAMPLE = 1000
AGREEMENT = 3.0  # in the log-likelihood
GRID_POINTS = 48
SCATTERED_POINTS = 400


class Search:
    """The maxima for one sample. Each is found once, since families start from simpler ones."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._found: dict[object, Maximum] = {}

    def maximum(self, model: Model, held: Values) -> Maximum:
        key = (model, *held.items())
        if key not in self._found:
            self._found[key] = self._checked_maximum(model, held)
        return self._found[key]

    def _checked_maximum(self, model: Model, held: Values) -> Maximum:
        """Search a condensed sample where that pays, and the whole one if the two then differ."""
        whole = Surface(model, self.sample, held)
        if len(self.sample.values) < MANY_COUNTS or not model.is_mixture:
            return self._maximise(whole)
        maximum = self._maximise(Surface(model, self.sample, held, condensed=True))
        point = whole.at(maximum.summit.point.coordinates)
        if point and abs(point.value - maximum.summit.point.value) < point.level:
            return maximum
        return settle(whole, highest(whole, [maximum.summit.point.values], False, slack=1e-4))

    def _maximise(self, surface: Surface) -> Maximum:
        model = surface.model
        refuse_zeros(self.sample)
        ones = dict.fromkeys(model.ranges, 1.0)
        if model.hints.start and not surface.chart.held:
            shares = surface.frequencies / surface.size
            variance = float(shares @ (surface.counts - surface.mean) ** 2)
            seed = ones | model.hints.start(
                Observed(surface.counts, shares, surface.mean, variance)
            )
            if start := surface.at(surface.chart.coordinates(seed, reach=4)):
                return settle(surface, start)
        seeds = []
        if (start := moment_estimate(surface)) is not None:
            # In a large sample, two consistent estimates that agree have found the one high peak.
            maximum = settle(surface, start)
            is_near = maximum.summit.point.value - start.value < AGREEMENT
            if surface.size >= LARGE_SAMPLE and is_near and maximum.summit.converged:
                return maximum
            seeds.append(maximum.summit.point.values)
        for family, embed in model.hints.nested.items():
            with suppress(DataError):
                seeds.append(ones | embed(**self.maximum(model_of(family), {}).summit.point.values))
        return settle(surface, highest(surface, seeds, explore=True, slack=1e-4))


def refuse_zeros(sample: Sample) -> None:
    if sample.values[-1] == 0:
        raise DataError(
            "every count is 0, so the likelihood is greatest for the distribution that is "
            "always 0, and there is nothing to estimate"
        )


def highest(surface: Surface, seeds: Iterable[Values], explore: bool, slack: float) -> Point:
    """The highest end of a rough climb from each start."""
    starts = [point for seed in seeds for point in _near(surface, seed)]
    if explore or not starts:
        starts += _promising(surface)
    everything = list(range(len(surface.chart.names)))
    ends, share = [], MOST_LAWS // len(starts)
    for start in starts:
        surface.laws_left = share
        ends.append(climb(surface, start, everything, slack, 50).point)
    surface.laws_left = MOST_LAWS
    return max(ends, key=lambda point: point.value)


def _near(surface: Surface, seed: Values) -> list[Point]:
    """The seed and, if it lies on a plateau by the boundary, a point drawn in from there."""
    places = {tuple(surface.chart.coordinates(seed, reach)): None for reach in (FARTHEST - 1, 4)}
    return [point for place in places if (point := surface.at(np.array(place)))]


def _promising(surface: Surface) -> list[Point]:
    """The best points of a grid, one more than there are coordinates, and well apart."""
    random = np.random.default_rng(0)
    grid = np.array(list(product(*(_levels(surface, name) for name in surface.chart.names))))
    if len(grid) > GRID_POINTS:
        grid = np.vstack([grid[0], random.permutation(grid[1:])[:GRID_POINTS]])
    points = [point for place in grid if (point := surface.at(place))]
    dimension = grid.shape[1]
    if not points and dimension:
        spreads = random.choice([0.3, 2, 6], (SCATTERED_POINTS, dimension))
        points = [point for place in random.normal(0, spreads) if (point := surface.at(place))]
    if not points:
        cause = f" ({surface.refusal})" if surface.refusal else ""
        raise DataError(
            f"found no parameters for which {surface.model.name} is a distribution that can give "
            f"this sample, whose counts run from {surface.sample.values[0]} to "
            f"{surface.sample.values[-1]}{cause}"
        )
    chosen: list[Point] = []
    for point in sorted(points, key=lambda point: -point.value):
        if all(np.abs(point.coordinates - other.coordinates).max() > 2 for other in chosen):
            chosen.append(point)
    return chosen[: dimension + (surface.rate is not None)] or chosen


def _levels(surface: Surface, name: str) -> list[float]:
    """Shapes matter at about 1, and also, for large counts, at about the mean or its inverse."""
    if name == surface.chart.scale:
        return [0.0]
    allowed = surface.model.ranges[name]
    levels = [0.0, -2.5, 2.5]
    if math.isinf(allowed.low) and math.isinf(allowed.high):
        levels += [-0.5, 0.5]
    if surface.mean > 30 and math.isinf(allowed.high - allowed.low):
        levels += [math.log(surface.mean), -math.log(surface.mean)]
    return levels
