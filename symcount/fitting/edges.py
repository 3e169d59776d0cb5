"""What kind of maximum a climb has found: interior, on the boundary, at infinity, or a ridge.

In the chart every boundary is infinitely far away, and the likelihood flattens out towards it.
So each coordinate along which it is nearly flat is profiled both ways. If it falls on both sides
the maximum is interior; on one, it is at the other end; on neither, the parameter is not
identified. If it rises, the climb had stalled, and starts again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from symcount.fitting.climb import Summit, climb
from symcount.fitting.ranges import Values
from symcount.fitting.slopes import Array
from symcount.fitting.surface import Point, Surface, mean_and_variance

RESTARTS = 4
LEVEL = 300  # likelihoods within this many tolerances are taken to be equal


@dataclass
class Maximum:
    surface: Surface
    summit: Summit
    ends: Values = field(default_factory=dict)  # reached, in the family: the side, ±1
    limits: Values = field(default_factory=dict)  # only approached
    walls: Values = field(default_factory=dict)  # edges of validity that the domain does not state
    flat: set[str] = field(default_factory=set)


def settle(surface: Surface, point: Point) -> Maximum:
    """Climb from `point` as far as can be, and classify the end."""
    everything = list(range(len(surface.chart.names)))
    for restarts_left in range(RESTARTS, -1, -1):
        maximum = Maximum(surface, climb(surface, point, everything))
        higher = _survey(surface, maximum, may_restart=restarts_left > 0)
        if higher is None:
            break
        point = surface.at(np.nan_to_num(higher.coordinates, posinf=25, neginf=-25)) or higher
    if maximum.flat:
        maximum = _on_a_face(surface, maximum) or maximum
    _check_rate(surface, maximum)
    return maximum


def _on_a_face(surface: Surface, maximum: Maximum) -> Maximum | None:
    """The same likelihood at a closed end, for a flat maximum that lies far out.

    The geometric distribution, for one, is ν = 0 and α = 0 and β → ∞ in the η family. Near two of
    these each hides the other, and only one at a time can be seen to be a boundary.
    """
    point, names = maximum.summit.point, surface.chart.names
    far = np.abs(point.coordinates) > 8
    home = np.where(far & ~np.isin(names, [surface.model.rate]), 0.0, point.coordinates)
    for index, side in product(range(len(names))[::-1] if far.any() else (), (-1, 1)):
        start = surface.at(np.where(np.arange(len(names)) == index, side * math.inf, home))
        if start is None:
            continue
        summit = climb(surface, start, [i for i in range(len(names)) if i != index])
        if summit.point.value >= point.value - LEVEL * point.tolerance:
            face = Maximum(surface, summit, ends={names[index]: side})
            _survey(surface, face, may_restart=False)
            return face
    return None


def _survey(surface: Surface, maximum: Maximum, may_restart: bool) -> Point | None:
    """Fill in `maximum`, holding each coordinate that is not interior; or find a higher point."""
    examined: set[int] = set()
    while True:
        summit = maximum.summit
        index = _most_doubtful(surface, summit, examined)
        if index is None:
            if summit.converged or not _hold_at_wall(surface, maximum):
                return None
            continue
        examined.add(index)
        rest = [i for i in summit.free if i != index]
        distance = summit.point.coordinates[index]
        side = math.copysign(1, distance)
        ridge = side * _ridge(summit, index)
        top, inner, falls_inward = _walk(surface, summit.point, index, rest, -ridge, abs(distance))
        if top is not summit.point and may_restart:
            return top
        top, _, falls_outward = _walk(surface, top, index, rest, ridge, 0)
        if falls_outward and top is not summit.point and may_restart:
            return top
        if falls_inward and falls_outward:
            continue
        if not falls_inward:
            maximum.flat |= set(_movement(surface, inner, top, index))
        elif _reach_end(surface, maximum, top, index, side):
            continue
        else:
            for name, direction in _movement(surface, inner, top, index).items():
                allowed = surface.model.ranges[name]
                if name == surface.rate or direction * allowed.coordinate(top.values[name]) > 0:
                    maximum.limits[name] = allowed.end(direction)
        maximum.summit = climb(surface, top, rest)


def _most_doubtful(surface: Surface, summit: Summit, examined: set[int]) -> int | None:
    """A coordinate that the data hardly fix; for choice, one that heads for a closed end."""
    point = summit.point
    variances = (
        summit.slopes.covariance().diagonal() if summit.slopes else np.zeros(len(summit.free))
    )
    doubtful = []
    for index, variance in zip(summit.free, variances, strict=True):
        u = point.coordinates[index]
        weak = variance > min(30, 1e-4 / point.tolerance)
        if index not in examined and (weak or abs(u) > (15 if summit.converged else 5)):
            closed = surface.chart.range(surface.chart.names[index], point.values).closed(u)
            doubtful.append((closed and abs(u) > 8, variance, index))
    return max(doubtful)[-1] if doubtful else None


def _ridge(summit: Summit, index: int) -> Array:
    """How the best values of the coordinates change with that of one of them."""
    ridge = np.eye(len(summit.point.coordinates))[index]
    if summit.slopes:
        column = summit.slopes.covariance()[summit.free.index(index)]
        ridge[summit.free] = np.clip(column / column[summit.free.index(index)], -4, 4)
    return ridge


def _walk(
    surface: Surface, start: Point, index: int, rest: list[int], drift: Array, least: float
) -> tuple[Point, Point, bool]:
    """Profile one coordinate until it falls, or is level beyond the distance `least`.

    Returns the highest point, the last point, and whether the walk ended in a fall.
    """
    top = last = start
    level, travelled, stride = LEVEL * start.tolerance, 0.0, 1.0
    drift, alone = drift.copy(), np.eye(len(drift))[index] * drift
    for _ in range(40):
        # Along a ridge the other coordinates go on as they have been going.
        steps = [stride * drift, stride * alone]
        trials = [point for step in steps if (point := surface.at(last.coordinates + step))]
        if not trials:
            break
        summit = climb(surface, max(trials, key=lambda p: p.value), rest, level / 30, 40)
        point = summit.point
        if not summit.converged and least == 0 and point.value < top.value:
            break  # outwards, the ridge has left what can be evaluated
        drift[rest] = (point.coordinates[rest] - last.coordinates[rest]) / stride
        last, travelled, stride = point, travelled + stride, min(2 * stride, 3.0)
        if point.value < top.value - level:
            return top, last, True
        if point.value > top.value + level:
            top = point
        elif travelled > least + 1:
            break
    return top, last, False


def _movement(surface: Surface, before: Point, after: Point, index: int) -> dict[str, float]:
    """The parameters that keep pace with coordinate `index`, and the direction of each."""
    pace = abs(after.coordinates[index] - before.coordinates[index])
    moves = {
        name: allowed.coordinate(after.values[name]) - allowed.coordinate(before.values[name])
        for name, allowed in surface.model.ranges.items()
    }
    return {name: math.copysign(1, move) for name, move in moves.items() if abs(move) > pace / 20}


def _reach_end(surface: Surface, maximum: Maximum, top: Point, index: int, side: float) -> bool:
    """Move to the end of the coordinate's range, if that is in the family and no lower."""
    rest = [i for i in maximum.summit.free if i != index]
    end = surface.at(top.moved([index], np.array([side * math.inf])))
    if end is None:
        return False
    summit = climb(surface, end, rest)
    if summit.point.value < top.value - LEVEL * top.tolerance:
        return False
    name = surface.chart.names[index]
    maximum.summit, maximum.ends[name] = summit, side
    return True


def _hold_at_wall(surface: Surface, maximum: Maximum) -> bool:
    """Find a coordinate that is blocked by the edge of the valid region, and go up to that edge."""
    point, free = maximum.summit.point, maximum.summit.free
    for index in free:
        for step in (1e-4, -1e-4):
            if surface.at(point.moved([index], np.array([step]))) is not None:
                continue
            for _ in range(30):
                step /= 2
                nearer = surface.at(point.moved([index], np.array([step])))
                point = nearer if nearer and nearer.value >= point.value else point
            name = surface.chart.names[index]
            maximum.walls[name] = point.values[name]
            maximum.summit = climb(surface, point, [i for i in free if i != index])
            return True
    return False


def _check_rate(surface: Surface, maximum: Maximum) -> None:
    """A sample at one end of the support sends the rate to 0 or infinity all by itself."""
    point, rate = maximum.summit.point, surface.rate
    if rate and rate not in maximum.limits:
        mean, variance = mean_and_variance(point.law)
        if variance * surface.size < 1e-4:
            maximum.limits[rate] = math.copysign(math.inf, point.values[rate] or mean)
