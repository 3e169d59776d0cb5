"""Observed against fitted frequencies, and the hanging rootogram."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from symcount.data import Sample
from symcount.errors import DomainError, LimitError
from symcount.plots.style import MAX_CURVES, count_axis, finish, legend, look, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CELLS = 40
_BAR: dict[str, Any] = {"color": "#C9D1D9", "edgecolor": "#7D8791", "linewidth": 0.6}


@dataclass(frozen=True)
class _Cells:
    """Runs of `width` counts from each of `starts`. An open end cell takes all that lies beyond."""

    starts: np.ndarray
    width: int
    open_below: bool
    open_above: bool

    @property
    def centres(self) -> np.ndarray:
        return self.starts + (self.width - 1) / 2

    def observed(self, sample: Sample) -> np.ndarray:
        places = np.searchsorted(self.starts[1:], sample.values, side="right")
        return np.bincount(places, sample.frequencies, len(self.starts))

    def probabilities(self, law: Any) -> np.ndarray:
        below = law.cdf(np.append(self.starts, self.starts[-1] + self.width) - 1)
        if self.open_below:
            below[0] = 0
        if self.open_above:
            below[-1] = 1
        return np.diff(below).clip(0)


def plot_fit(
    result: Any, *, title: str | None = None, axes: Sequence[Axes] | None = None
) -> Figure:
    """Observed against fitted frequencies and, beside them, a hanging rootogram.

    `result` is a fit, or several fits to one sample, of which the first gets the rootogram.
    In that, a bar that ends below zero marks a count seen more often than the fit expects.
    """
    fits = _as_fits(result)
    if axes is not None and len(np.ravel(np.array(axes, dtype=object))) != 2:
        raise DomainError("axes must be two Matplotlib axes, one for each panel")
    sample = fits[0].sample
    cells = _choose_cells(sample)
    observed = cells.observed(sample)
    expected = [sample.size * cells.probabilities(fit.distribution.numeric()) for fit in fits]
    left, right = new_axes(2) if axes is None else axes
    bars = _draw_bars(left, cells, observed, 0)
    lines = [_draw_fitted(left, cells, curve, index) for index, curve in enumerate(expected)]
    legend(left, [bars, *lines], ["observed", *(fit.family for fit in fits)])
    right.use_sticky_edges = False  # leave a margin below the lowest bar
    _draw_bars(right, cells, np.sqrt(observed), np.sqrt(expected[0]) - np.sqrt(observed))
    _draw_fitted(right, cells, np.sqrt(expected[0]), 0)
    right.axhline(0, color="black", linewidth=0.8)
    xlabel = _describe(cells)
    heading = f"Observed and fitted, n = {sample.size:,}" if title is None else title
    finish(left, heading, xlabel, "frequency")
    return finish(right, f"Hanging rootogram: {fits[0].family}", xlabel, "√frequency")


def _as_fits(result: Any) -> list[Any]:
    is_several = isinstance(result, Sequence) and not isinstance(result, str | Mapping)
    fits = list(result) if is_several else [result]
    if not fits or not all(isinstance(getattr(fit, "sample", None), Sample) for fit in fits):
        raise DomainError("plot_fit takes the result of fit or compare")
    if len(fits) > MAX_CURVES:
        raise LimitError(f"{len(fits)} fits are past the limit of {MAX_CURVES} in one plot")
    tables = {(fit.sample.values.tobytes(), fit.sample.frequencies.tobytes()) for fit in fits}
    if len(tables) > 1:
        raise DomainError("the fits in one plot must be fits to the same sample")
    return fits


def _choose_cells(sample: Sample) -> _Cells:
    """Equal cells over the bulk of the sample, so that a few outliers do not squeeze the rest."""
    least, greatest = int(sample.values[0]), int(sample.values[-1])
    shares = np.cumsum(sample.frequencies) / sample.size
    low, high = map(int, sample.values[np.searchsorted(shares, [0.04, 0.96])])
    reach = max(high - low, _MOST_CELLS // 2)
    first, last = max(least, low - reach), min(greatest, high + reach)
    if first <= max(5, (last - first) // 4):
        first = 0
    if high - first < _MOST_CELLS * 3 // 4:
        last = min(last, first + _MOST_CELLS - 1)
    last = max(last, first + 3)
    span = last - first + 1
    wanted = min(_MOST_CELLS, max(8, 2 * math.isqrt(sample.size)))
    width = 1 if span <= _MOST_CELLS else _round_up(span / wanted)
    first -= first % width
    starts = np.arange(first, last + 1, width, dtype=np.int64)
    return _Cells(starts, width, least < first, greatest >= starts[-1] + width)


def _round_up(width: float) -> int:
    unit = 10 ** math.floor(math.log10(width))
    return math.ceil(unit * next(m for m in (1, 1.5, 2, 2.5, 3, 4, 5, 8, 10) if m * unit >= width))


def _describe(cells: _Cells) -> str:
    text = "count" if cells.width == 1 else f"count, in cells of {cells.width:,}"
    ends = [f"{cells.starts[1] - 1:,} or less"] * cells.open_below
    ends += [f"{cells.starts[-1]:,} or more"] * bool(cells.open_above)
    return f"{text} (hatched: {' and '.join(ends)})" if ends else text


def _draw_bars(ax: Axes, cells: _Cells, heights: np.ndarray, bottoms: Any) -> Any:
    bars = ax.bar(cells.centres, heights, 0.85 * cells.width, bottoms, **_BAR)
    for bar, is_open in ((bars[0], cells.open_below), (bars[-1], cells.open_above)):
        if is_open:
            bar.set_hatch("////")
    count_axis(ax)
    return bars[1]


def _draw_fitted(ax: Axes, cells: _Cells, heights: np.ndarray, index: int) -> Any:
    order = 3 if index == 0 else 2  # the first fit is drawn on top
    return ax.plot(
        cells.centres, heights, markersize=3, linewidth=1.2, zorder=order, **look(index)
    )[0]
