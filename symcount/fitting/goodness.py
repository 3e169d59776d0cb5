"""Pearson's chi-square test of a fitted distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from symcount.data import Sample
from symcount.errors import DataError, DomainError
from symcount.fitting.display import json_number


class Cell(NamedTuple):
    """The counts from `first` to `last`. The upper tail has no last count."""

    first: int
    last: int | None
    observed: int
    expected: float


@dataclass(frozen=True)
class ChiSquare:
    """A test on `dof` = cells − 1 − estimated parameters degrees of freedom."""

    statistic: float
    dof: int
    pvalue: float
    pooling: str
    cells: tuple[Cell, ...]

    def __repr__(self) -> str:
        return (
            f"chi-square {self.statistic:.6g} on {self.dof} degrees of freedom, "
            f"p = {self.pvalue:.4g} ({len(self.cells)} cells, {self.pooling})"
        )

    def as_dict(self) -> dict[str, Any]:
        return {
            "statistic": json_number(self.statistic),
            "dof": self.dof,
            "pvalue": self.pvalue,
            "pooling": self.pooling,
            "cells": [cell._asdict() for cell in self.cells],
        }


def chi_square_test(
    law: Any, sample: Sample, estimated: int, min_expected: float, pooled: bool
) -> ChiSquare:
    """Test `law`, a SciPy-style distribution of which `estimated` parameters were fitted."""
    from scipy.special import chdtrc

    if pooled:
        if not (isinstance(min_expected, int | float | np.number) and 0 < min_expected < math.inf):
            raise DomainError(f"min_expected is {min_expected!r}; it must be a positive number")
        cells = _pooled_cells(law, sample, min_expected)
        pooling = f"pooled from 0 upwards until each expects at least {min_expected:g}"
    else:
        expected = (sample.size * law.pmf(sample.values)).tolist()
        values = sample.values.tolist()
        cells = list(map(Cell, values, values, sample.frequencies.tolist(), expected))
        pooling = "one for each observed count, unpooled"
    dof = len(cells) - 1 - estimated
    if dof < 1:
        raise DataError(
            f"with {estimated} of the parameters fitted, a chi-square test needs at least "
            f"{estimated + 2} cells; the sample has {len(cells)} ({pooling})"
        )
    statistic = math.fsum(
        (cell.observed - cell.expected) ** 2 / cell.expected if cell.expected else math.inf
        for cell in cells
    )
    return ChiSquare(statistic, dof, float(chdtrc(dof, statistic)), pooling, tuple(cells))


def _pooled_cells(law: Any, sample: Sample, min_expected: float) -> list[Cell]:
    """Cells that cover every count, so that the expected frequencies sum to the sample size."""
    share = min_expected / sample.size
    ends: list[int] = []
    masses: list[float] = []
    if share <= 0.5:
        counts = _candidate_ends(law, share)
        below, above = law.cdf(counts), law.sf(counts)
        reached = 0.0
        while (at := np.searchsorted(below, reached + share)) < len(counts) and above[at] >= share:
            ends.append(int(counts[at]))
            masses.append(float(below[at] - reached))
            reached = below[at]
    masses.append(float(law.sf(ends[-1])) if ends else 1.0)
    observed = np.zeros(len(masses), dtype=np.int64)
    np.add.at(observed, np.searchsorted(ends, sample.values), sample.frequencies)
    firsts, lasts = [0, *(end + 1 for end in ends)], [*ends, None]
    expected = [sample.size * mass for mass in masses]
    return list(map(Cell, firsts, lasts, observed.tolist(), expected))


def _candidate_ends(law: Any, share: float) -> Any:
    """Every count at which a cell may end, or 200,000 of them evenly spread if there are more."""
    low, high = int(law.ppf(share)), int(law.isf(share))
    return np.arange(low, high + 1, (high - low) // 200_000 + 1)
