"""The command fit."""

from __future__ import annotations

import os
import sys
from concurrent.futures import Executor
from contextlib import nullcontext
from typing import Any

import click

from symcount.cli.parameters import find_family
from symcount.cli.plot import picture_file
from symcount.cli.shared import (
    executor_for,
    jobs_option,
    json_option,
    note,
    print_json,
    print_table,
    progress,
    seed_option,
)
from symcount.errors import DomainError, SymcountError

_FITS_PLOTTED = 3


@click.command()
@click.argument("words", nargs=-1, metavar="[FILE]")
@click.option("--family", multiple=True, metavar="NAME...", help="By default, the usual eight.")
@click.option("--fix", multiple=True, metavar="NAME=VALUE", help="Hold a parameter of one family.")
@click.option("--column", metavar="NAME", help="The counts; a name, or a number from 1.")
@click.option("--frequency", metavar="NAME", help="The frequencies, in a frequency table.")
@click.option(
    "--layout",
    type=click.Choice(["raw", "table", "list"]),
    help="A row an observation, a row a value, or a cell an observation.",
)
@click.option("--header", type=int, metavar="ROW", help="The row of names, or 0 for none.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--encoding", metavar="NAME", help="The encoding of a text file.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option(
    "--intervals", type=click.Choice(["profile", "bootstrap"]), help="Intervals for the best fit."
)
@click.option("--level", type=float, default=0.95, show_default=True, help="Of the intervals.")
@click.option("--resamples", type=int, default=999, show_default=True, help="Of the bootstrap.")
@seed_option
@click.option("--plot", metavar="FILE", help="Draw the best fits in a .png, .svg or .pdf file.")
@jobs_option
@json_option
def fit(
    words: tuple[str, ...],
    family: tuple[str, ...],
    fix: tuple[str, ...],
    intervals: str | None,
    level: float,
    resamples: int,
    seed: int | None,
    plot: str | None,
    jobs: int,
    as_json: bool,
    **reading: Any,
) -> None:
    """Fit families to the counts in a file, and rank them.

    FILE is CSV, TSV, xlsx or a bare list, of raw counts or of values and frequencies.
    Standard input is -, and the default.

    \b
      symcount fit catch.csv --column fish --family com-poisson model-i --plot fit.png
    """
    file, families = _file_and_families(words, family)
    fixed = _fixed_values(fix, len(families))
    with picture_file(plot) if plot else nullcontext() as save, executor_for(jobs) as pool:
        sample, reading_note = _read(file, reading)
        fits, failed = _fit_all(sample, families, fixed, pool)
        limits = None
        if intervals:
            with progress(f"{intervals} intervals"):
                limits = fits[0].confint(
                    level, intervals, resamples=resamples, seed=seed, executor=pool
                )
        test = _chi_square(fits[0])
        if save:
            from symcount.plots import plot_fit

            save(plot_fit(fits[:_FITS_PLOTTED]))
    if as_json:
        data = {"size": sample.size, "missing": sample.missing, "read_as": reading_note}
        best = {"chi_square": None if isinstance(test, str) else test.as_dict()}
        if limits is not None:
            best["intervals"] = {"method": intervals, "level": level, "limits": _strict(limits)}
        print_json(data | {"fits": [each.as_dict() for each in fits], "failed": failed} | best)
    else:
        click.echo(f"Read as {reading_note}.\n")
        _print_fits(fits, failed, test)
        if limits is not None:
            _print_intervals(limits, f"{100 * level:g}% {intervals} interval")


def _file_and_families(words: tuple[str, ...], named: tuple[str, ...]) -> tuple[str, list[Any]]:
    """In "--family A B", click takes B for an argument, as it does the file."""
    from symcount.families import FAMILIES

    if len(words) > 1 and not named:
        raise DomainError(f"unexpected {words[1]!r}; give one file, and families after --family")
    files = [word for word in words if word not in FAMILIES or not named or os.path.isfile(word)]
    file = files[0] if files else "-"
    names = [*named, *(word for word in words if word != file)]
    return file, [find_family(name) for text in names for name in text.split(",")]


def _fixed_values(texts: tuple[str, ...], families: int) -> dict[str, str]:
    if texts and families != 1:
        raise DomainError("--fix needs exactly one --family")
    pairs = [text.partition("=") for text in texts]
    if not all(value for _, _, value in pairs):
        raise DomainError("--fix takes NAME=VALUE, such as nu=1")
    return {name.strip(): value for name, _, value in pairs}


def _read(file: str, options: dict[str, Any]) -> tuple[Any, str]:
    from symcount.data import read_sample

    if file == "-" and sys.stdin.isatty():
        note("reading counts from the keyboard; end with Ctrl-D")
    return read_sample(file, **options)


def _fit_all(
    sample: Any, families: list[Any], fixed: dict[str, str], pool: Executor | None
) -> tuple[Any, dict[str, str]]:
    from symcount import fitting

    with progress("fitting") as report:
        if len(families) == 1:
            return [fitting.fit(families[0], sample, fixed=fixed)], {}
        fits = fitting.compare(sample, families or None, executor=pool, progress=report)
    return fits, fits.failed


def _chi_square(best: Any) -> Any:
    """The test, or why there is none. The fit is worth printing either way."""
    try:
        return best.chi_square()
    except SymcountError as error:
        return f"No chi-square test: {error}"


def _strict(limits: dict[str, Any]) -> dict[str, Any]:
    from symcount.fitting.display import json_number

    return {name: [json_number(end) for end in ends] for name, ends in limits.items()}


def _print_fits(fits: Any, failed: dict[str, str], test: Any) -> None:
    if len(fits) > 1 or failed:
        click.echo(f"{fits}\n")
    click.echo(f"{fits[0]}\n\n{test}")


def _print_intervals(limits: dict[str, Any], heading: str) -> None:
    from symcount.fitting.display import number_text

    click.echo()
    rows = ([name, " to ".join(map(number_text, ends))] for name, ends in limits.items())
    print_table(["parameter", heading], rows)
