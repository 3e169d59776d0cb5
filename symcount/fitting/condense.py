"""A few hundred weighted counts that stand for thousands, in a sum of a smooth log-probability."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from symcount.fitting.slopes import Array

NODES = 12
PANELS = 12


def condense(counts: Array, frequencies: Array) -> tuple[Array, Array]:
    """Nodes and weights for which Σ weight · g(node) = Σ frequency · g(count).

    That is exact where g is a polynomial of degree below NODES on each panel. A panel holds a
    small share of the distinct counts, and ends before twice its start, as log x would need.
    """
    most = max(len(counts) // PANELS, 4 * NODES)
    panels, start = [], 0
    while start < len(counts):
        stop = min(start + most, int(np.searchsorted(counts, 2 * counts[start], "right")))
        panels.append(_panel(counts[start:stop], frequencies[start:stop]))
        start = stop
    nodes, weights = zip(*panels, strict=True)
    return np.concatenate(nodes), np.concatenate(weights)


def _panel(counts: Array, frequencies: Array) -> tuple[Array, Array]:
    if len(counts) <= 2 * NODES:
        return counts, frequencies
    first, width = counts[0], counts[-1] - counts[0]
    shares = (1 - np.cos(np.linspace(0, np.pi, NODES))) / 2
    nodes = first + np.unique(np.rint(width * shares).astype(np.int64))
    at_nodes, at_counts = (
        chebvander(2 * (x - first) / width - 1, len(nodes) - 1) for x in (nodes, counts)
    )
    return nodes, np.linalg.solve(at_nodes.T, frequencies @ at_counts)
