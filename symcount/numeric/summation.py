"""Sums of a smooth function over long runs of integers."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from symcount.numeric.deviance import Array

_CONTINUOUS_FROM = 2**34  # the rule for a longer run is this one's, rescaled, to 1e-17


@lru_cache(maxsize=512)
def _unit_rule(length: int, order: int) -> tuple[Array, Array]:
    """Golub and Welsch's method on the discrete Chebyshev polynomials, scaled to [−½, ½]."""
    k = np.arange(1.0, order)
    coupling = k / 2 * np.sqrt((1 - (k / length) ** 2) / (4 * k**2 - 1))
    nodes, vectors = np.linalg.eigh(np.diag(coupling, -1))
    return nodes, vectors[0] ** 2


def summation_rule(length: int, order: int) -> tuple[Array, Array]:
    """Gauss nodes and weights for f(0) + … + f(length − 1), exact to degree 2·order − 1.

    A short run is its own rule.
    """
    if length <= 8 * order:
        return np.arange(float(length)), np.ones(length)
    nodes, weights = _unit_rule(min(length, _CONTINUOUS_FROM), order)
    return (length - 1) / 2 + length * nodes, length * weights


def log_sum(logs: Array, weights: Array | float = 1.0) -> float:
    """log Σ weights · exp(logs). SciPy's logsumexp costs 20 times as much on short arrays."""
    top = logs.max(initial=-np.inf)
    if top == -np.inf:
        return top
    return float(top + np.log((weights * np.exp(logs - top)).sum()))
