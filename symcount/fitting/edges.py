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
from symcount.fitting.surface import Point, Surface, mean_and_variance
from symcount.fitting.walk import Walk, movement, walk

RESTARTS = 4
FAR = 5.0  # a coordinate beyond this is well on its way to an end


@dataclass
class Maximum:
    surface: Surface
    summit: Summit
    ends: Values = field(default_factory=dict)  # reached, in the family: the side, ±1
    limits: Values = field(default_factory=dict)  # only approached
    walls: Values = field(default_factory=dict)  # edges of validity that the domain does not state
    flat: set[str] = field(default_factory=set)
    cut_short: bool = False  # a walk was blocked, or the work allowed ran out

    @property
    def converged(self) -> bool:
        return self.summit.converged and not self.cut_short


def settle(surface: Surface, point: Point) -> Maximum:
    """Climb from `point` as far as can be, and classify the end."""
    everything = list(range(len(surface.chart.names)))
    for restarts_left in range(RESTARTS, -1, -1):
        maximum = Maximum(surface, climb(surface, point, everything))
        higher = _survey(surface, maximum, may_restart=restarts_left > 0)
        if higher is None:
            break
        point = surface.at(np.nan_to_num(higher.coordinates, posinf=25, neginf=-25)) or higher
    if maximum.flat and not maximum.ends:
        maximum = _on_a_face(surface, maximum) or maximum
    maximum.cut_short |= surface.laws_left < 0
    _check_rate(surface, maximum)
    return maximum


def _on_a_face(surface: Surface, maximum: Maximum) -> Maximum | None:
    """The same likelihood at a closed end, for a flat maximum that lies far out.

    The geometric distribution, for one, is ν = 0 and α = 0 and β → ∞ in the η family. Near two of
    these each hides the other, and only one at a time can be seen to be a boundary.
    """
    point, names = maximum.summit.point, surface.chart.names
    far = np.abs(point.coordinates) > FAR
    home = np.where(far & (np.array(names) != surface.model.rate), 0.0, point.coordinates)
    for index, side in product(range(len(names))[::-1] if far.any() else (), (-1, 1)):
        start = surface.at(np.where(np.arange(len(names)) == index, side * math.inf, home))
        if start is None:
            continue
        summit = climb(surface, start, [i for i in range(len(names)) if i != index])
        if summit.point.value >= point.value - point.level:
            face = Maximum(surface, summit, ends={names[index]: side})
            _survey(surface, face, may_restart=False)
            return face
    return None


def _survey(surface: Surface, maximum: Maximum, may_restart: bool) -> Point | None:
    """Fill in `maximum`, holding each coordinate that is not interior; or find a higher point."""
    examined: set[int] = set()
    while True:
        summit = maximum.summit
        index = _most_doubtful(surface, maximum, examined)
        if index is None:
            no_walls = summit.converged and surface.model.domain_is_complete
            if no_walls or not _hold_at_wall(surface, maximum):
                return None
            continue
        examined.add(index)
        inward = walk(surface, summit, summit.point, index, inward=True)
        if inward.top is not summit.point and may_restart:
            return inward.top
        outward = walk(surface, summit, inward.top, index, inward=False)
        if outward.ending == "fall" and outward.top is not summit.point and may_restart:
            return outward.top
        if not inward.ending == outward.ending == "fall":
            _hold(surface, maximum, index, inward, outward)


def _hold(surface: Surface, maximum: Maximum, index: int, inward: Walk, outward: Walk) -> None:
    """Record what a coordinate with no interior maximum does, and climb again without it."""
    top = outward.top
    u = top.coordinates[index]
    moves = movement(surface, inward.last, top, index)
    if outward.ending == "blocked" and abs(u) < FAR and not maximum.summit.converged:
        return  # at a wall
    if inward.ending == "blocked" and inward.last is maximum.summit.point and abs(u) > FAR:
        maximum.cut_short = True
    elif inward.ending != "fall":
        maximum.flat |= {*moves}
        if abs(u) > FAR:
            top = inward.last  # held far out, it would hide the limit that it stands in for
    elif _reach_end(surface, maximum, top, index, math.copysign(1, u)):
        return
    elif outward.last is inward.top and abs(u) < FAR:  # level only as far as a wall
        maximum.flat |= {*moves}
    else:
        for name, direction in moves.items():
            allowed = surface.model.ranges[name]
            if name == surface.rate or direction * allowed.coordinate(top.values[name]) > 0:
                maximum.limits[name] = allowed.end(direction)
        # About as much remains to be gained as the last unit of the coordinate gave.
        pace = abs(u - inward.last.coordinates[index])
        fall = (top.value - inward.last.value) * math.exp(-pace)
        maximum.cut_short |= outward.last is top and fall > max(1e-4, top.level)
    maximum.summit = climb(surface, top, [i for i in maximum.summit.free if i != index])


def _most_doubtful(surface: Surface, maximum: Maximum, examined: set[int]) -> int | None:
    """A coordinate that the data hardly fix; for choice, one that heads for a closed end."""
    summit = maximum.summit
    point, slopes = summit.point, summit.slopes
    variances = slopes.covariance().diagonal() if slopes else np.zeros(len(summit.free))
    doubtful = []
    for index, variance in zip(summit.free, variances, strict=True):
        name, u = surface.chart.names[index], point.coordinates[index]
        weak = variance > min(30, 1e-4 / point.tolerance)
        # Far out, the curvature may be only rounding error.
        far = abs(u) > (3 * FAR if summit.converged else FAR) and name not in maximum.limits
        if index not in examined and (weak or far):
            closed = surface.chart.range(name, point.values).closed(u)
            doubtful.append((closed and abs(u) > FAR, variance, index))
    return max(doubtful)[-1] if doubtful else None


def _reach_end(surface: Surface, maximum: Maximum, top: Point, index: int, side: float) -> bool:
    """Move to the end of the coordinate's range, if that is in the family and no lower."""
    rest = [i for i in maximum.summit.free if i != index]
    end = surface.at(top.moved([index], np.array([side * math.inf])))
    if end is None:
        return False
    summit = climb(surface, end, rest)
    if summit.point.value < top.value - top.level:
        return False
    name = surface.chart.names[index]
    maximum.summit, maximum.ends[name] = summit, side
    return True


def _hold_at_wall(surface: Surface, maximum: Maximum) -> bool:
    """Find a coordinate that is blocked by the edge of the valid region, and go up to that edge."""
    summit = maximum.summit
    point, free, reach = summit.point, summit.free, np.full(len(summit.free), 1e-3)
    if summit.converged and summit.slopes:
        reach = np.minimum(reach, np.sqrt(summit.slopes.covariance().diagonal()) / 100)
    for index, distance in zip(free, reach, strict=True):
        for step in (distance, -distance):
            if surface.at(point.moved([index], np.array([step]))) is not None:
                continue
            for _ in range(30):
                step /= 2
                nearer = surface.at(point.moved([index], np.array([step])))
                point = nearer if nearer and nearer.value >= point.value else point
            # The edge is most often at 0, which halving never reaches.
            u = point.coordinates[index]
            if abs(u) < 1e-6:
                point = surface.at(point.moved([index], np.array([-u]))) or point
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
