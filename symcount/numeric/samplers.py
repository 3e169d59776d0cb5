"""Exact samplers for a numeric law. Each returns at most the number of draws asked for."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from symcount.numeric.curve import REACH, UNDERFLOW, Panel, Polynomial
from symcount.numeric.deviance import Array
from symcount.numeric.law import Law, beyond_reach
from symcount.numeric.sources import MixtureSource
from symcount.numeric.summation import log_sum
from symcount.numeric.variates import mixture_draws

_CELLS_A_PANEL = 256
_GUIDE_SIZE = 2**15
_TAIL_MASS = 1e-9


def sampler_of(law: Law) -> Callable[[Generator, int], Array]:
    if isinstance(law.source, MixtureSource):
        return partial(mixture_draws, law.source.law)
    return CellSampler(law) if law.smooth else partial(_by_inversion, law)


def _fine_uniform(generator: Generator, count: int) -> Array:
    """Uniform on (0, 1), with no floor at 2^−53 to cut a tail short."""
    values = generator.random(count)
    if (small := values < 2.0**-16).any():
        values[small] = 2.0**-16 * _fine_uniform(generator, int(small.sum()))
    return values


def _by_inversion(law: Law, generator: Generator, count: int) -> Array:
    return law.quantile(_fine_uniform(generator, count), upper=True)


def _cells(panel: Panel) -> tuple[Array, Array, Array, Array]:
    """The starts and widths of a panel's cells, and the least and greatest log-pmf on each."""
    width = max(panel.width // _CELLS_A_PANEL, 1)
    offsets = np.arange(0, panel.width, width)
    left, right = panel.at(offsets), panel.at(offsets + (width - 1))
    # A function is within h²/8 · max |f''| of its chord over a length h.
    sag = panel.bend() * (width - 1) ** 2 / 8 if isinstance(panel, Polynomial) else 0
    least, greatest = np.minimum(left, right) - sag, np.maximum(left, right) + sag
    return panel.start + offsets, np.full(len(offsets), width), least, greatest


class CellSampler:
    """Rejection under a step function, with a guide table to choose the step.

    One last cell stands for the whole infinite tail, which is drawn by inversion.
    """

    def __init__(self, law: Law) -> None:
        self._law, panels, mass = law, [], 0.0
        for panel in law.curve.panels(0, REACH):
            if not (isinstance(panel, Polynomial) and panel.level < UNDERFLOW):
                panels.append(panel)
                mass += math.exp(log_sum(*panel.terms(0, panel.width)))
                if mass > 1 - _TAIL_MASS / 2:
                    break
        else:
            raise beyond_reach()
        self._stop = panel.start + panel.width
        cells = zip(*map(_cells, panels), strict=True)
        self._starts, self._widths, least, self._ceilings = map(np.concatenate, cells)
        with np.errstate(invalid="ignore"):
            self._squeezes = np.exp(least - self._ceilings)
        cumulative = np.cumsum([*(self._widths * np.exp(self._ceilings)), _TAIL_MASS])
        self._cumulative = cumulative / cumulative[-1]
        self._guide = self._cumulative.searchsorted(np.arange(_GUIDE_SIZE) / _GUIDE_SIZE, "right")

    def __call__(self, generator: Generator, count: int) -> Array:
        cells = self._choose(generator.random(count))
        in_tail = cells == len(self._starts)
        cells[in_tail] = 0
        draws, accepted = self._starts[cells], np.ones(count, bool)
        if self._widths.max() > 1:
            draws += (generator.random(count) * self._widths[cells]).astype(np.int64)
            heights = generator.random(count)
            (unsure,) = np.nonzero(heights >= self._squeezes[cells])
            ratios = np.exp(self._law.curve(draws[unsure]) - self._ceilings[cells[unsure]])
            accepted[unsure] = heights[unsure] < ratios
        if in_tail.any():
            # A level is below P(X ≥ stop) just as often as this cell should be accepted.
            levels = _TAIL_MASS * _fine_uniform(generator, int(in_tail.sum()))
            draws[in_tail] = self._law.quantile(levels, upper=True)
            accepted[in_tail] = draws[in_tail] >= self._stop
        return draws[accepted]

    def _choose(self, uniforms: Array) -> Array:
        cells = self._guide[(uniforms * _GUIDE_SIZE).astype(np.intp)]
        (further,) = np.nonzero(uniforms >= self._cumulative[cells])
        cells[further] = self._cumulative.searchsorted(uniforms[further], "right")
        return cells
