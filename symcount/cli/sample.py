"""The command sample."""

from __future__ import annotations

import json
from typing import Any

import click

from symcount.cli.parameters import FamilyCommand, describe, distribution, find_family, require
from symcount.cli.shared import destination, json_option, output_option, progress, seed_option

_MAX_DRAWS = 100_000_000
_BATCH = 1_000_000


@click.command(cls=FamilyCommand)
@click.argument("family")
@click.option("--size", type=click.IntRange(0, _MAX_DRAWS), default=1, help="How many draws.")
@seed_option
@output_option
@json_option
def sample(
    family: str, size: int, seed: int | None, output: str | None, as_json: bool, **given: Any
) -> None:
    """Print exact random draws, one a line.

    \b
      symcount sample com-poisson --lam 3 --nu 1.5 --size 1000 --seed 1
    """
    import numpy as np

    chosen = find_family(family)
    require(given, chosen.parameter_names, chosen.name)
    X = distribution(chosen, given)
    law, generator = X.numeric(), np.random.default_rng(seed)
    opening, separator, ending = "", "\n", "\n" * (size > 0)
    if as_json:
        record = json.dumps(describe(X) | {"seed": seed, "draws": []})
        opening, separator, ending = record.removesuffix("]}"), ", ", "]}\n"
    with destination(output) as stream, progress("drawing") as report:
        for done in range(0, max(size, 1), _BATCH):
            draws = law.rvs(min(_BATCH, size - done), generator).tolist()
            text = (separator if done else opening) + separator.join(map(str, draws))
            stream.write(text.encode())
            report(done + len(draws), size)
        stream.write(ending.encode())
