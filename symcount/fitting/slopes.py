"""The gradient and curvature of a log-likelihood, and their estimate by differences."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# The change in the log-likelihood for a displacement; -inf where there is no distribution.
Rise = Callable[[Array], float]

WIDEST_SPACING = 0.03


@dataclass(frozen=True)
class Slopes:
    """Derivatives along the principal axes, which are the columns of `axes`."""

    axes: Array
    gradient: Array
    curvature: Array  # the eigenvalues of the observed information
    symbolic: bool

    @classmethod
    def of(cls, gradient: Array, information: Array, symbolic: bool) -> Slopes:
        curvature, axes = np.linalg.eigh(information)
        return cls(axes, gradient @ axes, curvature, symbolic)

    def covariance(self) -> Array:
        """The inverse of the information: huge along an axis that is flat or curves upwards."""
        return self.axes / np.maximum(self.curvature, 1e-12) @ self.axes.T


def by_differences(rise: Rise, guess: Slopes, tolerance: float) -> Slopes | None:
    """Central differences along the axes of `guess`, each spaced to suit its own curvature.

    Curvatures of 1e9 and 1e-6 occur in one likelihood, and no one spacing serves both.
    """
    drop = 300 * tolerance

    def spacing(curvature: Array) -> Array:
        return np.sqrt(drop / (np.abs(curvature) + drop / WIDEST_SPACING**2))

    found, narrowing = None, 1.0
    for _ in range(5):
        widths = spacing(guess.curvature) * narrowing
        differences = _stencil(rise, guess.axes * widths)
        if differences is None:
            narrowing /= 10
            continue
        inverse = guess.axes / widths
        guess = found = Slopes.of(
            inverse @ differences[0], -inverse @ differences[1] @ inverse.T, symbolic=False
        )
        suited = np.sort(spacing(found.curvature)) * narrowing / np.sort(widths)
        if suited.min() > 0.1 and suited.max() < 10:
            break
    return found


def _stencil(rise: Rise, steps: Array) -> tuple[Array, Array] | None:
    """First and second differences along the columns of `steps`."""
    columns = list(steps.T)
    ahead = np.array([rise(step) for step in columns])
    behind = np.array([rise(-step) for step in columns])
    if not np.isfinite(ahead + behind).all():
        return None
    second = np.diag(ahead + behind)
    for i, j in combinations(range(len(columns)), 2):
        both = columns[i] + columns[j]
        second[i, j] = second[j, i] = (rise(both) + rise(-both) - second[i, i] - second[j, j]) / 2
    return ((ahead - behind) / 2, second) if np.isfinite(second).all() else None
