"""A log-probability on the integers, kept as a tree of tables and polynomials.

The tree halves [0, 2^62) until a polynomial fits or a table is short. It is grown on demand, but
its shape and its values depend on the function alone, never on what was asked before.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from symcount.errors import LimitError
from symcount.numeric.deviance import Array
from symcount.numeric.summation import log_sum, summation_rule

REACH = 2**62
UNDERFLOW = -1000.0  # exp of this, summed over REACH counts, is still below every normal double
_NODES = 24
_MOST_PANELS = 200_000
_WIDEST_TABULATED = 4096
_NEGLIGIBLE = 45.0  # a term this far below the largest, in its logarithm, adds nothing
_GAUSS_ORDER = 48  # degree 95 resolves a bell that falls by _NEGLIGIBLE on both sides
_PROBES = np.linspace(0, 1, 65)


@dataclass
class Table:
    """The values at start, start + 1, …"""

    start: int
    width: int
    values: Array

    def at(self, offsets: Array) -> Array:
        return self.values[offsets]

    def terms(self, first: int, stop: int) -> tuple[Array, Array]:
        """Logarithms and weights that sum the function over the offsets first ≤ j < stop."""
        return self.values[first:stop], np.ones(stop - first)


@dataclass
class Polynomial:
    """`level` plus a Chebyshev series, on start ≤ x < start + width."""

    start: int
    width: int
    level: float
    coefficients: Array

    def at(self, offsets: Array) -> Array:
        return self.level + chebyshev.chebval(_scaled(offsets, self.width), self.coefficients)

    def bend(self) -> float:
        """A bound on the second derivative with respect to x."""
        return np.abs(chebyshev.chebder(self.coefficients, 2)).sum() * (2 / (self.width - 1)) ** 2

    def terms(self, first: int, stop: int) -> tuple[Array, Array]:
        """Logarithms and weights that sum the function over the offsets first ≤ j < stop."""
        if self.width <= _WIDEST_TABULATED:
            return self._table.terms(first, stop)
        if np.abs(self.coefficients).sum() > _NEGLIGIBLE:
            first, stop = self._significant(first, stop)
        nodes, weights = summation_rule(stop - first, _GAUSS_ORDER)
        return self.at(first + nodes), weights

    @cached_property
    def _table(self) -> Table:
        return Table(self.start, self.width, self.at(np.arange(self.width)))

    def _significant(self, first: int, stop: int) -> tuple[int, int]:
        """The part of a range outside which the terms are negligible."""
        while (length := stop - first) > len(_PROBES):
            probes = np.minimum((_PROBES * length).astype(np.int64), length - 1) + first
            values = self.at(probes)
            (kept,) = np.nonzero(values >= values.max() - _NEGLIGIBLE)
            first = int(probes[max(kept[0] - 1, 0)])
            stop = int(probes[min(kept[-1] + 1, len(probes) - 1)]) + 1
            if stop - first > length // 2:
                break
        return first, stop


Panel = Table | Polynomial


def _scaled(offsets: Array, width: int) -> Array:
    return offsets * (2 / (width - 1)) - 1


@lru_cache
def _interpolation(width: int) -> tuple[Array, Array]:
    """The integers nearest the Chebyshev points, and the map from values there to coefficients."""
    shares = (1 - np.cos(np.linspace(0, np.pi, _NODES))) / 2
    offsets = np.minimum(np.rint(shares * (width - 1)).astype(np.int64), width - 1)
    return offsets, np.linalg.inv(chebyshev.chebvander(_scaled(offsets, width), _NODES - 1))


class Curve:
    """A function on 0 ≤ x < REACH. `source` gives it at sorted int64 points of one panel.

    Only a `smooth` function is interpolated. The tree splits at least wherever its `guide` does.
    """

    def __init__(
        self, source: Callable[[Array], Array], smooth: bool, guide: Curve | None = None
    ) -> None:
        self._source, self._smooth, self._guide = source, smooth, guide
        self.table_width = 64 if smooth else 16
        self._panels: dict[tuple[int, int], Panel | None] = {}
        self._masses: dict[tuple[int, int], float] = {}

    def __call__(self, points: Array) -> Array:
        """The values at a flat int64 array."""
        if len(points) == 0:
            return np.empty(0)
        low, high = int(points.min()), int(points.max())
        if high - low < len(points):
            offsets = points - low
            present = np.bincount(offsets) > 0
            distinct, places = np.flatnonzero(present) + low, (np.cumsum(present) - 1)[offsets]
        else:
            distinct, places = np.unique(points, return_inverse=True)
        return np.concatenate([*self._values(distinct, 0, self._cover(high + 1))])[places]

    def panels(self, first: int, stop: int) -> Iterator[Panel]:
        """The panels that meet first ≤ x < stop, in order."""
        pending = [(0, self._cover(stop))]
        while pending:
            start, width = pending.pop()
            if start >= stop or start + width <= first:
                continue
            if panel := self._panel(start, width):
                yield panel
            else:
                pending += [(start + width // 2, width // 2), (start, width // 2)]

    def log_mass(self, first: int, stop: int) -> float:
        """log Σ exp f(x) over first ≤ x < stop."""
        return self._mass_within(first, stop, 0, self._cover(stop))

    def _cover(self, stop: int) -> int:
        """The width of the smallest subtree that holds every x < stop."""
        return max(1 << (stop - 1).bit_length(), self.table_width)

    def _values(self, points: Array, start: int, width: int) -> Iterator[Array]:
        if panel := self._panel(start, width):
            yield panel.at(points - start)
            return
        half = width // 2
        cut = points.searchsorted(start + half)
        if cut > 0:
            yield from self._values(points[:cut], start, half)
        if cut < len(points):
            yield from self._values(points[cut:], start + half, half)

    def _mass_within(self, first: int, stop: int, start: int, width: int) -> float:
        first, stop = max(first, start), min(stop, start + width)
        if first >= stop:
            return -np.inf
        whole = stop - first == width
        if whole and (start, width) in self._masses:
            return self._masses[start, width]
        if panel := self._panel(start, width):
            mass = log_sum(*panel.terms(first - start, stop - start))
        else:
            half = width // 2
            left = self._mass_within(first, stop, start, half)
            mass = np.logaddexp(left, self._mass_within(first, stop, start + half, half))
        if whole:
            self._masses[start, width] = mass
        return mass

    def _panel(self, start: int, width: int) -> Panel | None:
        """The panel on this node of the tree, or None if the node is split."""
        if (start, width) not in self._panels:
            if len(self._panels) >= _MOST_PANELS:
                raise LimitError(f"the probabilities need more than {_MOST_PANELS} pieces")
            self._panels[start, width] = self._build(start, width)
        return self._panels[start, width]

    def _build(self, start: int, width: int) -> Panel | None:
        if width <= self.table_width:
            return Table(start, width, self._source(start + np.arange(width)))
        if start == 0 or not self._smooth or (self._guide and not self._guide._panel(start, width)):
            return None
        offsets, transform = _interpolation(width)
        values = self._source(start + offsets)
        top, bottom = values.max(), values.min()
        if top == -np.inf:
            return Polynomial(start, width, top, np.zeros(1))
        # Rounding in the largest logarithm spreads over the panel, so it must not dwarf the
        # smallest. Beyond underflow only the relative error of the logarithm counts.
        spread, noise = (2, 2e-15) if top > UNDERFLOW else (32, 2e-14)
        if -bottom > 100 - top * spread:
            return None
        coefficients = transform @ (values - top)
        if np.abs(coefficients[-4:]).max() > 1e-13 - noise * bottom:
            return None
        return Polynomial(start, width, top, coefficients)
