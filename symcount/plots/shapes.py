"""Skewness and dispersion as the parameters vary, from certified values."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation import lambdify
from symcount.inputs import as_count, as_expr, shown
from symcount.parallel import run_all
from symcount.plots.style import finish, labelled, legend, look, new_axes, symbol_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Progress = Callable[[int, int], object]

_DIGITS = 8
_OUTSIDE, _FAILED = -math.inf, math.nan  # in place of a value
_UNDER, _EQUI, _OVER, _GREY = "#7FB8DD", "#FFFFFF", "#F0AE7A", "#DDDDDD"


@dataclass(frozen=True)
class _Axis:
    name: str
    values: list[sp.Rational]

    @property
    def floats(self) -> np.ndarray:
        return np.array(self.values, dtype=float)

    def inset(self) -> _Axis:
        """An end is often an open edge of the domain, which would blank a whole row of cells."""
        first, second, *_, last = self.values
        nudge = (second - first) / 4
        return _Axis(self.name, [first + nudge, *self.values[1:-1], last - nudge])


def plot_skewness(
    distributions: Any,
    over: tuple[Any, Any, Any],
    *,
    points: int = 81,
    title: str | None = None,
    ax: Axes | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Figure:
    """Skewness against one parameter, with `over` = (symbol, low, high).

    `distributions` is as for `plot_pmf`, with that symbol free. A SymPy expression among them,
    such as a limit, is drawn as it is. `progress(done, total)` is called after each curve.
    """
    items, labels, shared = labelled(distributions, formulas=True)
    axis = _axis(over, as_count(points, "points", 2001))
    _check_free(items, axis)
    curves = [
        _Quantity.of(item, sp.true, axis)
        if isinstance(item, sp.Expr)
        else _Quantity.of(item.skewness(), item.domain, axis)
        for item in items
    ]
    values = _tabulate(partial(_Quantity.along, axis=axis), curves, executor, progress)
    ax = ax or new_axes()[0]
    lines = []
    for index, row in enumerate(values):
        lines += ax.plot(axis.floats, np.ma.masked_invalid(row), **look(index, markers=False))
    _frame_bulk(ax, values[np.isfinite(values)])
    legend(ax, lines, labels)
    xlabel = symbol_text(axis.name) + _failures(values)
    return finish(ax, shared if title is None else title, xlabel, "skewness")


def plot_dispersion(
    distribution: Any,
    across: tuple[Any, Any, Any],
    up: tuple[Any, Any, Any],
    *,
    points: int = 31,
    title: str | None = None,
    ax: Axes | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Figure:
    """Where `distribution` is over- and underdispersed, with contours of its Fisher index.

    `across` and `up` are each (symbol, low, high). The index is evaluated on a grid of `points`
    by `points` and interpolated. `progress(done, total)` is called after each row of the grid.
    """
    items, _, shared = labelled([distribution])
    size = as_count(points, "points", 301)
    x, y = _axis(across, size).inset(), _axis(up, size).inset()
    _check_free(items, x, y)
    index = _Quantity.of(items[0].fisher_index(), items[0].domain, x, y)
    values = _tabulate(partial(index.along, x), y.values, executor, progress)
    ax = ax or new_axes()[0]
    _draw_regions(ax, x.floats, y.floats, values)
    xlabel = symbol_text(x.name) + _failures(values)
    heading = f"{shared}: variance / mean" if title is None else title
    return finish(ax, heading, xlabel, symbol_text(y.name))


def _axis(spec: Any, points: int) -> _Axis:
    if not (isinstance(spec, tuple | list) and len(spec) == 3):
        raise DomainError(f"{shown(spec)} is not a range such as (nu, 0.5, 2)")
    name = str(getattr(spec[0], "name", spec[0]))
    low, high = (as_expr(end, f"an end of the range of {name}") for end in spec[1:])
    if not (low.is_comparable and high.is_comparable and low < high):
        raise DomainError(f"{name} runs from {shown(low)} to {shown(high)}; it must increase")
    if not 0 < float(high) - float(low) < math.inf:
        raise LimitError(f"the range of {name} is too wide or too narrow to draw")
    if points < 3:
        raise DomainError(f"points = {points}, but it must be at least 3")
    return _Axis(name, [low + (high - low) * step / (points - 1) for step in range(points)])


def _check_free(items: list[Any], *axes: _Axis) -> None:
    free = {symbol.name for item in items for symbol in item.free_symbols}
    for axis in axes:
        if axis.name not in free:
            raise DomainError(f"{axis.name} is not a free symbol of what is to be plotted")


@dataclass(frozen=True)
class _Quantity:
    """A formula in one or two symbols, and the condition on which it holds."""

    symbols: tuple[sp.Symbol, ...]
    function: Callable[..., Any]
    domain: sp.Basic

    @classmethod
    def of(cls, formula: sp.Expr, domain: sp.Basic, *axes: _Axis) -> _Quantity:
        free = {symbol.name: symbol for symbol in formula.free_symbols | domain.free_symbols}
        names = [axis.name for axis in axes]
        if len(set(names)) < len(names):
            raise DomainError(f"both axes are {names[0]}; they must be two parameters")
        if unset := sorted(set(free) - set(names)):
            raise DomainError(f"{', '.join(unset)} must have a value, or a range to plot over")
        symbols = tuple(free.get(name, sp.Dummy()) for name in names)
        return cls(symbols, lambdify(symbols, formula, digits=_DIGITS), domain)

    def along(self, axis: _Axis, *others: sp.Expr) -> list[float]:
        return [self._at(value, *others) for value in axis.values]

    def _at(self, *point: sp.Expr) -> float:
        broken = (
            getattr(value, f"is_{fact}") is (not holds)
            for symbol, value in zip(self.symbols, point, strict=True)
            for fact, holds in symbol.assumptions0.items()
        )
        if (
            any(broken)
            or self.domain.xreplace(dict(zip(self.symbols, point, strict=True))) == sp.false
        ):
            return _OUTSIDE
        try:
            return float(self.function(*point))
        except DomainError:
            return _OUTSIDE
        except (PrecisionError, LimitError):
            return _FAILED


def _tabulate(
    row: Callable[[Any], list[float]],
    items: list[Any],
    executor: Executor | None,
    progress: Progress | None,
) -> np.ndarray:
    rows = []
    for values in run_all(row, items, executor):
        rows.append(values)
        if progress:
            progress(len(rows), len(items))
    table = np.array(rows)
    if not np.isfinite(table).any():
        raise DomainError("no point of the range is inside the domain and can be evaluated")
    return table


def _failures(values: np.ndarray) -> str:
    failed = int(np.isnan(values).sum())
    return f"  (points that could not be evaluated: {failed})" if failed else ""


def _frame_bulk(ax: Axes, values: np.ndarray) -> None:
    """Skewness often has a pole at an end of the domain, which must not flatten the rest."""
    low, high = np.quantile(values, [0.05, 0.95])
    if 0 < 3 * (high - low) < np.ptp(values):
        spare = 0.75 * (high - low)
        ax.set_ylim(max(low - spare, ax.get_ylim()[0]), min(high + spare, ax.get_ylim()[1]))
    if ax.get_ylim()[0] < 0 < ax.get_ylim()[1]:
        ax.axhline(0, color="#999999", linewidth=0.7, zorder=1)


def _draw_regions(ax: Axes, x: np.ndarray, y: np.ndarray, index: np.ndarray) -> None:
    from matplotlib.patches import Patch

    logs = np.ma.log(np.ma.masked_invalid(index))
    band, reach = 10.0 ** (1 - _DIGITS), abs(logs).max() + 1
    ax.set_facecolor(_GREY)
    ax.contourf(x, y, logs, [-reach, -band, band, reach], colors=[_UNDER, _EQUI, _OVER])
    if logs.min() < -band and logs.max() > band:
        ax.contour(x, y, logs, [0], colors="black", linewidths=1.5)
    # Round levels at quantiles of the values, so that the contours spread over the map.
    levels = {float(f"{q:.2g}") for q in np.exp(np.quantile(logs.compressed(), np.r_[0.1:1:0.16]))}
    inside = sorted(math.log(v) for v in levels - {0, 1} if logs.min() < math.log(v) < logs.max())
    if inside:
        lines = ax.contour(x, y, logs, inside, colors="#444444", linewidths=0.6, linestyles="solid")
        ax.clabel(lines, fmt=lambda level: f"{math.exp(level):.3g}", fontsize="x-small")
    regions = {
        "overdispersed": (_OVER, logs.max() > band),
        "equidispersed": (_EQUI, abs(logs).max() <= band),
        "underdispersed": (_UNDER, logs.min() < -band),
        "outside the domain": (_GREY, np.isneginf(index).any()),
    }
    present = {label: colour for label, (colour, occurs) in regions.items() if occurs}
    patches = [Patch(facecolor=colour, edgecolor="#444444") for colour in present.values()]
    legend(ax, patches, list(present), loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=4)
