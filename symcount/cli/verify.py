"""`symcount verify`: work through the paper's ledger, or a user's."""

from __future__ import annotations

import importlib
import runpy
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from symcount.cli.shared import (
    executor_for,
    jobs_option,
    json_option,
    print_json,
    print_table,
    progress,
)
from symcount.errors import DomainError, SymcountError


@click.command()
@click.argument("pattern", required=False)
@click.option(
    "--claims",
    "source",
    metavar="FILE.py|MODULE",
    help="Run this Python file or module, and verify its list CLAIMS in place of the paper's.",
)
@click.option("--steps", is_flag=True, help="Print each claim with its proof or counterexample.")
@jobs_option
@json_option
@click.pass_context
def verify(
    context: click.Context,
    pattern: str | None,
    source: str | None,
    steps: bool,
    jobs: int,
    as_json: bool,
) -> None:
    """Work out the paper's results afresh.

    PATTERN keeps the claims whose id or place holds it, such as gfpd or "Theorem 3.2". The exit
    status is 1 if a claim does not come out as recorded.
    """
    from symcount import ledger
    from symcount.ledger.report import HEADERS, rows, totals

    claims = None if source is None else _load(source)
    with executor_for(jobs) as executor, progress("verifying") as advance:
        report = ledger.verify(claims, pattern, executor, progress=advance)
    if as_json:
        print_json(report.as_dict())
    else:
        for outcome in report if steps else report.mismatches:
            click.echo(f"{outcome!r}\n")
        print_table(HEADERS, rows(report))
        click.echo(totals(report))
    context.exit(0 if report else 1)


def _load(source: str) -> Any:
    """The list CLAIMS of a file or module, found as `python` itself would find it."""
    is_file = source.endswith(".py") or Path(source).is_file()
    if is_file and not (source.endswith(".py") and Path(source).is_file()):
        raise DomainError(f"--claims {source!r}: there is no Python file (*.py) of that name")
    sys.path.insert(0, str(Path(source).resolve().parent if is_file else Path.cwd()))
    try:
        # What the file prints must not mix with the result.
        with redirect_stdout(sys.stderr):
            names = runpy.run_path(source) if is_file else vars(importlib.import_module(source))
    except SymcountError:
        raise
    except Exception as error:
        raise DomainError(f"--claims {source!r}: {type(error).__name__}: {error}") from error
    if names.get("CLAIMS") is None:
        raise DomainError(f"--claims {source!r}: it must define CLAIMS, a list of Claim entries")
    return names["CLAIMS"]
