"""The command table."""

from __future__ import annotations

from typing import Any

import click

from symcount.cli.parameters import (
    QUANTITY_HELP,
    FamilyCommand,
    argument_options,
    find_family,
    many_values,
    refuse_unused,
    require,
)
from symcount.cli.shared import (
    destination,
    digits_option,
    executor_for,
    jobs_option,
    json_option,
    note,
    output_option,
    progress,
)
from symcount.quantities import argument_names, find_quantity


@click.command(cls=FamilyCommand, epilog=QUANTITY_HELP)
@click.argument("family")
@click.argument("quantities", metavar="QUANTITY...", nargs=-1, required=True)
@argument_options
@digits_option
@click.option("--keep-going", is_flag=True, help="Mark the rows that fail, and do not stop.")
@click.option(
    "--seconds",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help="Allow a table that would take one processor this long.",
)
@output_option
@jobs_option
@json_option
def table(
    family: str,
    quantities: tuple[str, ...],
    digits: int,
    keep_going: bool,
    seconds: float | None,
    output: str | None,
    jobs: int,
    as_json: bool,
    **given: Any,
) -> None:
    """Export certified values over a grid, as CSV or JSON.

    Each parameter and argument takes a list such as 0.5,2 or a range FIRST:LAST[:STEP].
    The format is JSON with --json or if FILE ends in .json.

    \b
      symcount table com-poisson pmf cdf --lam 1,10 --nu 0.5:2:0.5 --x 0:20 --digits 20
    """
    from symcount.kernels.work import MOST_SECONDS
    from symcount.tables import MAX_VALUES, reference_table

    chosen = find_family(family)
    methods = [find_quantity(name, chosen) for name in ",".join(quantities).split(",")]
    names = list(chosen.parameter_names)
    names += [n for method in methods for n in argument_names(method, chosen.parameter_names)]
    refuse_unused(given, names, "this table")
    require(given, dict.fromkeys(names), "this table")
    grid = {name: many_values(chosen, name, given, MAX_VALUES) for name in names}
    as_json = as_json or (output or "").lower().endswith(".json")
    with destination(output) as stream:
        with executor_for(jobs) as pool, progress("rows") as report:
            result = reference_table(
                chosen,
                methods,
                grid,
                digits,
                keep_going=keep_going,
                executor=pool,
                progress=report,
                seconds=seconds or MOST_SECONDS,
            )
        stream.write((result.to_json() if as_json else result.to_csv()).encode())
    if failed := sum("error" in row for row in result.rows):
        note(f"{failed:,} of {len(result.rows):,} rows are incomplete; see their error field")
