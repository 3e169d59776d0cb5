"""The group of commands, and how each way of ending becomes an exit status."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from symcount.cli.check import check
from symcount.cli.fit import fit
from symcount.cli.formulas import derive, dispersion, evaluate, families
from symcount.cli.plot import plot
from symcount.cli.sample import sample
from symcount.cli.shared import note
from symcount.cli.table import table
from symcount.cli.verify import verify
from symcount.errors import SymcountError, unknown_name

_BAD_INPUT, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141  # the last two as a shell reports signals


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.commands and not ctx.resilient_parsing:
            raise unknown_name("command", args[0], self.commands)
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _tidy_endings():
            return super().parse_args(ctx, args or ["--help"])

    def invoke(self, ctx: click.Context) -> Any:
        with _tidy_endings(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            super().invoke(ctx)
            sys.stdout.flush()


@contextmanager
def _tidy_endings() -> Iterator[None]:
    try:
        yield
    except click.ClickException as error:
        raise _refusal(error.format_message()) from None
    except SymcountError as error:
        raise _refusal(str(error)) from None
    except RecursionError:
        raise _refusal("the input is nested too deeply") from None
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise click.exceptions.Exit(_BROKEN_PIPE) from None
    except OSError as error:
        named = f"{error.filename}: " if error.filename else ""
        raise _refusal(f"{named}{error.strerror or error}") from None
    except KeyboardInterrupt:
        note("interrupted")
        raise click.exceptions.Exit(_INTERRUPTED) from None


def _refusal(message: str) -> click.exceptions.Exit:
    note(f"error: {' '.join(message.split())}")
    return click.exceptions.Exit(_BAD_INPUT)


@click.group(
    "symcount",
    cls=_Commands,
    commands=[families, derive, evaluate, dispersion, verify, check, fit, sample, plot, table],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="symcount", message="%(version)s")
def commands() -> None:
    """Count distributions: derive closed forms, verify theorems, evaluate with certified digits."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, by default the one in sys.argv, and exit with its status."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # λ, on a stream that is not UTF-8
    commands.main(arguments, prog_name="symcount")
