"""Options, workers, progress and printing, for every command."""

from __future__ import annotations

import json
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, BinaryIO

import click

from symcount.files import write_atomically

_QUIET_SECONDS = 2.0  # with no terminal, work that ends sooner reports no progress
_LOG_SECONDS = 5.0  # and longer work reports this often

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Work in up to N processes. The result is the same.",
)
digits_option = click.option(
    "--digits", type=int, default=30, show_default=True, help="Significant digits."
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Makes the random draws repeatable."
)
output_option = click.option("--output", "-o", metavar="FILE", help="Write to a file.")


def destination(output: str | None) -> AbstractContextManager[BinaryIO]:
    """Standard output, or a file that is written completely or not at all."""
    if output is None or output == "-":
        return nullcontext(sys.stdout.buffer)
    return write_atomically(output)


@contextmanager
def executor_for(jobs: int) -> Iterator[Executor | None]:
    """A pool of at most `jobs` processes and one a processor, or None for one job."""
    if jobs == 1:
        yield None
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    # Workers ignore Ctrl-C, which would print a traceback from each; they are stopped from here.
    with ProcessPoolExecutor(
        min(jobs, os.cpu_count() or 1),
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    ) as pool:
        try:
            yield pool
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def progress(label: str) -> Iterator[Callable[..., None]]:
    """A function `report(done, total)`: a bar on a terminal, and otherwise an occasional line."""
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    on_terminal = sys.stderr.isatty()
    bar = Progress(
        *Progress.get_default_columns()[:3],
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(label, total=None)
    due = time.monotonic() + _QUIET_SECONDS

    def report(done: int, total: int, *_: object) -> None:
        nonlocal due
        bar.update(task, completed=done, total=total)
        if not on_terminal and time.monotonic() > due:
            due = time.monotonic() + _LOG_SECONDS
            note(f"{label}: {done:,} of {total:,}")

    if on_terminal:
        with bar:
            yield report
    else:
        yield report


def note(message: str) -> None:
    click.echo(f"symcount: {message}", err=True)


def print_json(document: Any) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Cells wrap to fit a terminal. Elsewhere a row is one line, for grep."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(h, overflow="fold") for h in headers), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        console.print(table)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
