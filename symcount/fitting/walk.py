"""The profile likelihood along one coordinate, followed until its course is clear."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from symcount.fitting.climb import Summit, climb
from symcount.fitting.ranges import Values
from symcount.fitting.surface import Point, Surface


@dataclass(frozen=True)
class Walk:
    top: Point  # the start, unless the walk found something higher
    last: Point
    ending: Literal["fall", "level", "blocked"]


def walk(surface: Surface, summit: Summit, start: Point, index: int, inward: bool) -> Walk:
    """Towards and past the centre of the chart, or a short way outwards, or as long as it rises."""
    rest = [i for i in summit.free if i != index]
    u = start.coordinates[index]
    drift = _ridge(summit, index) * math.copysign(1, u) * (-1 if inward else 1)
    alone = np.eye(len(drift))[index] * drift
    top = last = start
    level, travelled, stride = start.level, 0.0, 1.0
    for _ in range(40):
        # Along a ridge the other coordinates go on as they have been going.
        trials = [
            p for step in (drift, alone) if (p := surface.at(last.coordinates + stride * step))
        ]
        if not trials:
            break
        reached = climb(surface, max(trials, key=lambda p: p.value), rest, level / 30, 40)
        point = reached.point
        if not (reached.converged or inward) and point.value < top.value:
            break  # the ridge has left what can be evaluated
        drift[rest] = (point.coordinates[rest] - last.coordinates[rest]) / stride
        last, travelled, stride = point, travelled + stride, min(2 * stride, 3.0)
        if point.value < top.value - level:
            return Walk(top, last, "fall")
        if point.value > top.value + level:
            top = point
        elif travelled > inward * abs(u) + 1:
            return Walk(top, last, "level")
    return Walk(top, last, "blocked")


def _ridge(summit: Summit, index: int) -> np.ndarray:
    """How the best values of the coordinates change with that of one of them."""
    ridge = np.eye(len(summit.point.coordinates))[index]
    if summit.slopes:
        column = summit.slopes.covariance()[summit.free.index(index)]
        ridge[summit.free] = np.clip(column / column[summit.free.index(index)], -4, 4)
    return ridge


def movement(surface: Surface, before: Point, after: Point, index: int) -> Values:
    """The parameters that keep pace with coordinate `index`, and the direction of each."""
    pace = abs(after.coordinates[index] - before.coordinates[index])
    moves = {
        name: allowed.coordinate(after.values[name]) - allowed.coordinate(before.values[name])
        for name, allowed in surface.model.ranges.items()
    }
    return {name: math.copysign(1, move) for name, move in moves.items() if abs(move) > pace / 20}
