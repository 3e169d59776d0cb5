"""A start from the method of moments, for a law whose moments cost far less than its likelihood."""

from __future__ import annotations

import numpy as np

from symcount.errors import SymcountError
from symcount.fitting.slopes import Array
from symcount.fitting.surface import Point, Surface

_STEP = 1e-5


def moment_estimate(surface: Surface) -> Point | None:
    """Where one or two parameters match the mean and the variance, if Newton's method finds it."""
    count = len(surface.chart.names)
    variance = surface.frequencies @ (surface.counts - surface.mean) ** 2 / surface.size
    if surface.rate or surface.model.hints.law or count not in (1, 2):
        return None

    def misses(place: Array) -> Array:
        values = surface.chart.values(place)
        law = surface.model.law(values) if values is not None else None
        if law is None or not hasattr(law, "mean_and_variance"):
            raise ArithmeticError
        return np.log(np.divide(law.mean_and_variance(), [surface.mean, variance]))[:count]

    place = np.zeros(count)
    try:
        for _ in range(20):
            if not np.isfinite(here := misses(place)).all():
                break
            if np.abs(here).max() < 1e-5:
                return surface.at(place)
            slopes = np.transpose([misses(place + step) - here for step in _STEP * np.eye(count)])
            step = np.linalg.solve(slopes / _STEP, -here)
            place = place + step / max(1, np.abs(step).max() / 3)
    except (SymcountError, ArithmeticError, np.linalg.LinAlgError):
        pass
    return None
