"""Axes, colours and labels that the plots share."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from symcount.errors import DomainError, LimitError
from symcount.inputs import shown
from symcount.laws import CountDistribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_CURVES = 24

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
_MARKERS = "osD^vP<>"
_DASHES = ["-", "--", ":"]
_GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "lam": "λ",
    "lam1": "λ₁",
    "lam2": "λ₂",
    "mu": "μ",
    "nu": "ν",
}


def new_axes(count: int = 1) -> list[Axes]:
    from symcount.plots.figure import Picture

    figure = Picture(figsize=(6.4 if count == 1 else 5.2 * count, 4.2), layout="constrained")
    return list(figure.subplots(1, count, squeeze=False)[0])


def look(index: int, markers: bool = True) -> dict[str, Any]:
    """The colour, marker and dashes of the curve with this index."""
    turn, place = divmod(index, len(_COLOURS))
    marker = _MARKERS[place] if markers else None
    return {"color": _COLOURS[place], "marker": marker, "linestyle": _DASHES[turn]}


def finish(ax: Axes, title: str, xlabel: str, ylabel: str) -> Figure:
    ax.set_title(literal(textwrap.fill(str(title), 64)), fontsize="medium")
    ax.set_xlabel(literal(xlabel))
    ax.set_ylabel(literal(ylabel))
    ax.spines[["top", "right"]].set_visible(False)
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def legend(ax: Axes, handles: Sequence[Any], labels: Sequence[str], **options: Any) -> None:
    if any(labels):
        options.setdefault("ncols", 1 + len(labels) // 13)
        ax.legend(handles, list(map(literal, labels)), frameon=False, fontsize="small", **options)


def literal(text: object) -> str:
    """`text` as Matplotlib must be given it to show it as it is, with no mathtext."""
    return str(text).replace("$", r"\$")


def count_axis(ax: Axes) -> None:
    """Whole-number ticks, few enough that long numbers do not collide."""
    from matplotlib.ticker import MaxNLocator

    digits = len(f"{max(ax.get_xlim()):,.0f}")
    ticks = min(10, max(2, 44 // (digits + 1)))
    ax.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.xaxis.set_major_formatter("{x:,.0f}")


def symbol_text(name: str) -> str:
    return _GREEK.get(name, name)


def labelled(curves: Any, formulas: bool = False) -> tuple[list[Any], list[str], str]:
    """The curves given as one, a sequence or a mapping; a label for each; and a title.

    The title holds what the distributions have in common, and the labels what differs.
    """
    if isinstance(curves, Mapping):
        items = list(curves.values())
    else:
        is_several = isinstance(curves, Iterable) and not isinstance(curves, str)
        items = list(curves) if is_several else [curves]
    if not items:
        raise DomainError("there is nothing to plot; give at least one distribution")
    if len(items) > MAX_CURVES:
        raise LimitError(f"{len(items)} curves are past the limit of {MAX_CURVES} in one plot")
    for item in items:
        if not isinstance(item, CountDistribution) and not (formulas and isinstance(item, sp.Expr)):
            raise DomainError(f"{shown(item)} is not a distribution, such as Poisson(2)")
    parts = [_parts(item) for item in items]
    shared = [part for part in parts[0] if all(part in other for other in parts)]
    if parts[0][0] not in shared:
        shared = []
    labels = [", ".join(part for part in own if part not in shared) for own in parts]
    return (
        items,
        list(map(str, curves)) if isinstance(curves, Mapping) else labels,
        ", ".join(shared),
    )


def _parts(item: Any) -> list[str]:
    if isinstance(item, sp.Expr):
        return [textwrap.shorten(str(item), 50)]
    fixed = {name: v for name, v in item.parameters.items() if not isinstance(v, sp.Symbol)}
    return [
        item.name,
        *(f"{symbol_text(n)} = {_value_text(v)}" for n, v in fixed.items()),
    ]


def _value_text(value: Any) -> str:
    if isinstance(value, tuple | sp.Tuple):
        return f"({', '.join(map(_value_text, value))})"
    text = shown(value)
    return (
        f"{float(value):.10g}"
        if len(text) > 12 and getattr(value, "is_comparable", False)
        else text
    )
