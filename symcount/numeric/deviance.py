"""Logarithms of gamma ratios and Poisson probabilities, in forms that do not cancel."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array: TypeAlias = NDArray[Any]

EPSILON = 2.0**-52
_STIRLING_FROM = 12.0
# B_2j / (2j (2j − 1)), highest first. The first one left out is worth 2e-18 at z = 12.
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


def excess(x: Array, exact: Fraction) -> Array:
    """x − exact for integers x, rounded only after the two have cancelled."""
    whole = min(int(exact), 2**62)
    return (x - whole) - float(exact - whole)


def log1p_gap(y: Array) -> Array:
    """y − log(1 + y), real or complex, with a small relative error."""
    gap = y - special.log1p(y)
    near = np.abs(y) < 0.2
    # log(1 + y) = 2 atanh(u) with u = y / (2 + y), and y − 2u = y u.
    small = y[near]
    u = small / (2 + small)
    square, series = u * u, 1 / 19
    for odd in range(17, 1, -2):
        series = series * square + 1 / odd
    gap[near] = u * (small - 2 * square * series)
    return gap


def _stirling_remainder(z: Array) -> Array:
    """log Γ(z) − (z − ½) log z + z − ½ log 2π, for z ≥ 12."""
    square, series = 1 / (z * z), np.zeros_like(z)
    for coefficient in _STIRLING:
        series = series * square + coefficient
    return series / z


def log_gamma_ratio(z: Array | float, step: Array | float, end: Array) -> Array:
    """log |Γ(end) / Γ(z)|, with an error that grows with step = end − z, but not with z."""
    plain = special.gammaln(end) - special.gammaln(z)
    large = np.minimum(z, end) > 100
    if not large.any():
        return plain
    growth = np.where(end > z / 2, np.log1p(step / z), np.log(end / z))
    stirling = step * (np.log(z) - 1) + (end - 0.5) * growth
    stirling += _stirling_remainder(end) - _stirling_remainder(np.asarray(z))
    return np.where(large, stirling, plain)


def log_poisson_peak(x: Array) -> Array:
    """log(x^x e^−x / x!), for real x ≥ 0."""
    large = np.maximum(x, _STIRLING_FROM)
    return np.where(
        x < _STIRLING_FROM,
        special.xlogy(x, x) - x - special.gammaln(x + 1),
        -0.5 * np.log(2 * math.pi * large) - _stirling_remainder(large),
    )


def log_poisson(x: Array, mean: Array, difference: Array) -> Array:
    """log(mean^x e^−mean / x!), for real x ≥ 0. `difference` is x − mean, known accurately."""
    close = np.abs(difference) < x / 2
    deviance = np.where(
        close,
        x * log1p_gap(-difference / np.where(close, x, np.inf)),
        special.xlogy(x, x / mean) - difference,
    )
    return log_poisson_peak(x) - deviance
