"""A maximum in the user's terms: estimates, standard errors, and what became of the rest."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symcount.data import Sample
from symcount.fitting.edges import Maximum
from symcount.fitting.model import Model
from symcount.fitting.ranges import Values
from symcount.fitting.surface import Surface, mean_and_variance


@dataclass(frozen=True)
class Estimate:
    """All that is kept of a maximum. It is picklable, and its numbers are in stored form."""

    model: Model
    held: Values
    values: Values  # where the search ended, which is always finite
    boundary: Values  # the ends and limits that stand in place of some of `values`
    errors: Values
    loglik: float
    converged: bool
    condensed: bool  # whether a condensed sample proved as good as the whole

    @classmethod
    def of(cls, maximum: Maximum) -> Estimate:
        surface, point = maximum.surface, maximum.summit.point
        boundary = {name: point.values[name] for name in maximum.ends}
        boundary |= maximum.walls | maximum.limits
        irregular = {*boundary, *maximum.flat, *surface.chart.held}
        errors = {name: e for name, e in _standard_errors(maximum).items() if name not in irregular}
        model, held = surface.model, surface.chart.held
        converged = bool(maximum.converged) and irregular | set(errors) == set(model.ranges)
        errors = errors if converged else {}
        return cls(
            model, held, point.values, boundary, errors, point.value, converged, surface.condensed
        )

    def surface(self, sample: Sample, also_held: Values) -> Surface:
        return Surface(self.model, sample, self.held | also_held, self.condensed)

    def shown(self, values: Values) -> dict[str, Any]:
        ranges = self.model.ranges
        return {name: ranges[name].shown(values[name]) for name in ranges if name in values}


def _standard_errors(maximum: Maximum) -> Values:
    """From the observed information in the interior coordinates, by the delta method."""
    surface, summit = maximum.surface, maximum.summit
    point, slopes = summit.point, summit.slopes
    if not maximum.converged or slopes is None or (slopes.curvature <= 0).any():
        return {}

    def values_at(step: Any) -> Any:
        coordinates = point.moved(summit.free, step)
        if surface.rate is None:
            values = surface.chart.values(coordinates)
        else:
            values = other.values if (other := surface.at(coordinates)) else None
        return np.array([values[name] if values else math.nan for name in point.values])

    variances = np.zeros(len(point.values))
    for axis, curvature in zip(slopes.axes.T, slopes.curvature, strict=True):
        width = min(1e-3, 1 / math.sqrt(curvature))
        slope = (values_at(width * axis) - values_at(-width * axis)) / (2 * width)
        variances += slope**2 / curvature
    found = dict(zip(point.values, variances.tolist(), strict=True))
    if surface.rate:
        # With the shapes given, log λ is the natural parameter, of information n Var X.
        found[surface.rate] += 1 / (surface.size * mean_and_variance(point.law)[1] + 1e-300)
    return {name: math.sqrt(variance) for name, variance in found.items() if variance > 0}
