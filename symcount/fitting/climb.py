"""Newton's method in a trust region, for likelihoods with flat ridges and no interior maximum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from symcount.fitting.slopes import Array, Slopes
from symcount.fitting.surface import Point, Surface

MOST_STEPS = 150
LONGEST_STEP = 2.0


@dataclass(frozen=True)
class Summit:
    """Where a climb ended. `slopes` is None if the likelihood has no derivatives there."""

    point: Point
    free: list[int]
    slopes: Slopes | None
    converged: bool


def climb(
    surface: Surface, point: Point, free: list[int], slack: float = 0.0, steps: int = MOST_STEPS
) -> Summit:
    """Maximise over the `free` coordinates, until less than `slack` remains to be gained."""
    slopes, symbolic, radius = None, True, LONGEST_STEP
    for _ in range(steps):
        tolerance = max(slack, point.tolerance)
        slopes = surface.slopes(point, free, slopes, symbolic)
        if slopes is None:
            break
        if slopes.gradient @ _newton_step(slopes, LONGEST_STEP, tolerance) < 2 * tolerance:
            return Summit(
                point if slack else _polish(surface, point, free, slopes), free, slopes, True
            )
        if surface.laws_left < 0:
            break
        higher, radius = _advance(surface, point, free, slopes, radius, tolerance)
        if higher is not None:
            point = higher
        elif slopes.symbolic:
            symbolic, radius = False, LONGEST_STEP
        else:
            remaining = slopes.gradient @ _newton_step(slopes, LONGEST_STEP, tolerance)
            return Summit(point, free, slopes, bool(remaining < 1000 * tolerance))
    return Summit(point, free, slopes, False)


def _newton_step(slopes: Slopes, radius: float, tolerance: float) -> Array:
    """The step along each principal axis: uphill whatever the curvature, and at most `radius`."""
    step = np.clip(slopes.gradient / (np.abs(slopes.curvature) + 1e-300), -radius, radius)
    return np.where(step * slopes.gradient > tolerance / 100, step, 0.0)


def _polish(surface: Surface, point: Point, free: list[int], slopes: Slopes) -> Point:
    """One more step, too small to show in the likelihood, doubles the digits of the estimate."""
    step = np.where(slopes.curvature > 0.1, _newton_step(slopes, 1e-3, 0), 0.0)
    last = surface.at(point.moved(free, slopes.axes @ step)) if step.any() else None
    return last if last and last.value > point.value - point.tolerance else point


def _advance(
    surface: Surface, point: Point, free: list[int], slopes: Slopes, radius: float, tolerance: float
) -> tuple[Point | None, float]:
    """A higher point, if there is one along Newton's step, and the radius to go on with."""

    def move(origin: Point, step: Array) -> Point | None:
        return surface.at(origin.moved(free, step))

    while True:
        step = _newton_step(slopes, radius, tolerance)
        length = float(np.abs(step).max())
        if slopes.gradient @ step < tolerance or length < 1e-13:
            return None, radius
        trial = move(point, slopes.axes @ step)
        if trial is not None and trial.value <= point.value and len(free) > 1:
            # A straight step leaves a curved ridge; one more step may regain its crest.
            there = surface.slopes(trial, free, slopes, slopes.symbolic)
            if there is not None:
                trial = move(trial, there.axes @ _newton_step(there, length / 4, tolerance))
        if trial is not None and trial.value > point.value:
            break
        radius = length / 4
    # Towards a limit the likelihood is exponential in the coordinate, and Newton's steps are
    # of one size however far it is: go on while that pays.
    onward = slopes.axes @ np.where(np.abs(step) > 0.3, step, 0.0)
    for _ in range(3 if onward.any() else 0):
        further = move(trial, onward)
        if further is None or further.value <= trial.value + tolerance:
            break
        trial = further
    return trial, min(LONGEST_STEP, 2 * radius)
