"""`symcount check`: check a certificate. It needs no SymPy."""

from __future__ import annotations

import sys
from dataclasses import asdict
from pathlib import Path

import click

from symcount.cli.shared import json_option, print_json


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, allow_dash=True))
@json_option
def check(file: str, as_json: bool) -> None:
    """Check the certificate in FILE, or in standard input for "-".

    It prints the claim that was checked, or the step that failed and exits with status 1.
    """
    from symcount.checker import checking

    result = checking.check(
        sys.stdin.buffer.read(checking.MOST_BYTES + 1) if file == "-" else Path(file)
    )
    if as_json:
        print_json(asdict(result))
    else:
        click.echo(repr(result))
    sys.exit(not result)
