"""Coordinates for the search: every point of them obeys the family's ranges and joint rules."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from symcount.fitting.ranges import LogRange, Range, Values
from symcount.fitting.slopes import Array

if TYPE_CHECKING:
    from symcount.fitting.model import Model

FARTHEST = 40.0  # e^40 is as good as infinite in double precision


class Chart:
    """One coordinate for each of `names`: the parameters neither `held` nor `solved` for.

    Data pin the mean down far more tightly than the shape, so that the likelihood is a narrow,
    curved ridge. Where a parameter can be written in terms of the mean, the log of the mean is
    its coordinate, and the ridge is straight.
    """

    def __init__(self, model: Model, held: Values, mean: float, solved: str | None) -> None:
        self.model, self.held, self.mean = model, held, mean
        names = [name for name in model.ranges if name not in held and name != solved]
        owners = [next((n for n in rule.lines if n in names), None) for rule in model.rules]
        self.bounded = [(n, rule) for n, rule in zip(owners, model.rules, strict=True) if n]
        self.scale = model.hints.scale if model.hints.scale in names else None
        self.names = sorted(names, key=lambda name: (name == self.scale, name in owners))
        self.separable = not self.bounded and self.scale is None

    def range(self, name: str, values: Values) -> Range:
        """The range of `name`, given the parameters that come before it."""
        allowed = self.model.ranges[name]
        for owner, rule in self.bounded:
            if owner == name:
                end, side = rule.bound(name, values)
                allowed = allowed.cut(side, end, rule.closed)
        return allowed

    def values(self, coordinates: Array) -> Values | None:
        values = dict(self.held)
        for name, u in zip(self.names, coordinates.tolist(), strict=True):
            allowed = self.range(name, values)
            if FARTHEST < abs(u) < math.inf and not isinstance(allowed, LogRange):
                return None
            if name == self.scale:
                values[name] = self.model.hints.scale_for(self.mean * math.exp(u), **values)
            else:
                values[name] = allowed.value(u)
            if values[name] not in allowed:
                return None
        return values

    def coordinates(self, values: Values, reach: float) -> Array:
        """Of the nearest point whose shape coordinates are all within `reach` of 0."""
        values = {**values, **self.held}
        found = []
        for name in self.names:
            allowed = self.range(name, values)
            u = 0.0 if name == self.scale else allowed.coordinate(values[name])
            found.append(u if isinstance(allowed, LogRange) else min(max(u, -reach), reach))
            values[name] = allowed.value(found[-1])
        return np.array(found, float)
