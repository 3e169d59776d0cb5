"""The command plot."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from symcount.cli.parameters import (
    FamilyCommand,
    Given,
    find_family,
    many_values,
    require,
)
from symcount.cli.shared import executor_for, jobs_option, json_option, print_json, progress
from symcount.errors import DomainError, LimitError
from symcount.files import write_atomically

_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
_AXES = {"pmf": 0, "skewness": 1, "dispersion": 2}  # the parameters that each kind varies


@click.command(cls=FamilyCommand)
@click.argument("family")
@click.option("--kind", type=click.Choice(list(_AXES)), default="pmf", show_default=True)
@click.option("--x", "counts", metavar="FIRST:LAST", help="The counts that a pmf plot shows.")
@click.option("--title", metavar="TEXT", help="Shown as it is typed.")
@click.option("--output", "-o", metavar="FILE", required=True, help="A .png, .svg or .pdf file.")
@jobs_option
@json_option
def plot(
    family: str,
    kind: str,
    counts: str | None,
    title: str | None,
    output: str,
    jobs: int,
    as_json: bool,
    **given: Any,
) -> None:
    """Draw pmfs, skewness curves or a map of dispersion.

    A list such as 0.5,2 gives a curve for each value. Skewness takes one parameter as a range
    LOW:HIGH to plot over, and dispersion takes two.

    \b
      symcount plot model-i --lam 0.5,2,5,10 --beta 0.1 --nu 1.1 -o pmf.png
      symcount plot fractional-poisson --kind skewness --alpha 0:1 --mu 0.5,1,3 -o skewness.png
      symcount plot model-ii --kind dispersion --lam 2 --beta 0.1:3 --gamma 0.1:3 -o map.png
    """
    from symcount import plots

    chosen = find_family(family)
    require(given, chosen.parameter_names, chosen.name)
    if counts is not None and (kind != "pmf" or counts.count(":") != 1):
        raise DomainError("--x takes FIRST:LAST, and applies to --kind pmf only")
    ranges = _ranges(kind, given)
    curves = _distributions(chosen, given, ranges)
    if kind == "dispersion" and len(curves) > 1:
        raise DomainError("--kind dispersion takes one value for each parameter that is no range")
    with picture_file(output) as save, executor_for(jobs) as pool, progress("plotting") as report:
        work: dict[str, Any] = {"title": title, "executor": pool, "progress": report}
        if kind == "pmf":
            span: Any = counts and counts.split(":")
            save(plots.plot_pmf(curves, span, title=title))
        elif kind == "skewness":
            save(plots.plot_skewness(curves, *ranges.values(), **work))
        else:
            save(plots.plot_dispersion(curves[0], *ranges.values(), **work))
    if as_json:
        print_json({"family": chosen.name, "kind": kind, "output": output})


@contextmanager
def picture_file(path: str) -> Iterator[Callable[[Any], None]]:
    """A function that saves a figure. A bad `path` is refused before the figure is made."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise DomainError(f"{path} must end in one of .{', .'.join(_FORMATS)}")
    with write_atomically(path) as stream:
        yield lambda figure: figure.savefig(stream, format=suffix, dpi=150)


def _ranges(kind: str, given: Given) -> dict[str, Any]:
    """The parameters to plot over, in the order typed, each as (name, low, high)."""
    typed = {name: ",".join(texts) for name, texts in given.items()}
    ranges = {
        name: (name, *text.split(":"))
        for name, text in typed.items()
        if text.count(":") == 1 and "," not in text and kind != "pmf"
    }
    if len(ranges) != _AXES[kind]:
        raise DomainError(
            f"--kind {kind} takes {_AXES[kind]} of the parameters as a range LOW:HIGH, "
            f"not {len(ranges)}"
        )
    return ranges


def _distributions(family: Any, given: Given, ranges: dict[str, Any]) -> list[Any]:
    import sympy as sp

    from symcount.plots.style import MAX_CURVES

    axes = [
        [sp.Symbol(name)] if name in ranges else many_values(family, name, given, MAX_CURVES)
        for name in family.parameter_names
    ]
    if (count := math.prod(map(len, axes))) > MAX_CURVES:
        raise LimitError(f"{count} curves are past the limit of {MAX_CURVES} in one plot")
    return [family(*point) for point in itertools.product(*axes)]
