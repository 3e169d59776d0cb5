"""Probability mass functions, side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from symcount.errors import DomainError
from symcount.inputs import as_count, as_sequence
from symcount.plots.style import count_axis, finish, labelled, legend, look, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TAIL = 1e-3  # the mass that may lie beyond each end of the plot
_POINTS = 400
_MOST_MARKERS = 70


def plot_pmf(
    distributions: Any,
    counts: tuple[int, int] | None = None,
    *,
    title: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The pmfs of a distribution, a sequence of them, or a mapping from label to distribution.

    `counts` is the first and last x. By default they leave out at most 0.1% of each tail.
    """
    items, labels, shared = labelled(distributions)
    laws = [X.numeric() for X in items]
    bulks = [(int(law.ppf(_TAIL)), int(law.isf(_TAIL))) for law in laws]
    first, last = _span(bulks) if counts is None else _checked(counts)
    ax = ax or new_axes()[0]
    lines = []
    for index, (law, bulk) in enumerate(zip(laws, bulks, strict=True)):
        x = _counts_to_draw(first, last, bulk)
        style = look(index, markers=last - first <= _MOST_MARKERS)
        lines += ax.plot(x, law.pmf(x), markersize=3.5, linewidth=1.2, clip_on=False, **style)
    ax.set_ylim(bottom=0)
    count_axis(ax)
    legend(ax, lines, labels)
    return finish(ax, shared if title is None else title, "x", "P(X = x)")


def _span(bulks: list[tuple[int, int]]) -> tuple[int, int]:
    first, last = min(low for low, _ in bulks), max(high for _, high in bulks)
    return 0 if 3 * first < last else first, max(last, first + 3)


def _checked(counts: Any) -> tuple[int, int]:
    ends = [as_count(end, "an end of counts", 2**53) for end in as_sequence(counts, "counts")]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise DomainError(f"counts = {counts!r}, but it must be (first, last) with first < last")
    return ends[0], ends[1]


def _counts_to_draw(first: int, last: int, bulk: tuple[int, int]) -> np.ndarray:
    """Spread over the plot, and again around the law's own bulk, which may be a narrow part."""
    margin = (bulk[1] - bulk[0]) // 2
    spreads = [
        np.linspace(first, last, _POINTS),
        np.linspace(bulk[0] - margin, bulk[1] + margin, _POINTS),
        bulk[0] + np.arange(20),
    ]
    return np.unique(np.concatenate(spreads).round().clip(first, last)).astype(np.int64)
