"""The name of the classical family that a fit on the boundary has become.

The Poisson, geometric and negative binomial distributions are those for which
(k + 1) P(k + 1) / P(k) is a line in k. The line is read from the distribution that the search
reached, and then checked, so users' families are served as well as ours.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symcount import families
from symcount.data import Sample
from symcount.errors import SymcountError
from symcount.fitting.model import model_of
from symcount.fitting.ranges import Values
from symcount.fitting.surface import Point


@dataclass(frozen=True)
class Limit:
    name: str
    model: Any = None  # None if the limit is not one of our families
    values: Values = field(default_factory=dict)


def find_limit(sample: Sample, point: Point) -> Limit | None:
    if len(sample.values) <= 2 and np.exp(point.law.logpmf(sample.values)).sum() > 1 - 1e-5:
        kind = "point mass at" if len(sample.values) == 1 else "two points,"
        return Limit(f"{kind} {' and '.join(map(str, sample.values))}")
    checked = np.unique(sample.values[:: len(sample.values) // 100 + 1, None] + np.arange(4))
    allowance = 30 * point.tolerance / sample.size
    try:
        logpmf, log_positive = point.law.logpmf(checked), _log_positive(point.law)
    except SymcountError:
        return None
    plain = _match(checked, logpmf, allowance)
    # At large counts a shift by 1 is hard to see, so the closer match is taken.
    shifted = _match(checked - 1, logpmf, allowance) if checked[0] else None
    if shifted and (plain is None or shifted[0] < plain[0]):
        return Limit(f"{shifted[1].name} shifted by 1")
    if plain:
        return plain[1]
    positive = checked > 0
    modified = _match(checked[positive], logpmf[positive] - log_positive, allowance, truncated=True)
    return Limit(f"zero-modified {modified[1].name}") if modified else None


def _match(
    counts: np.ndarray, logpmf: np.ndarray, allowance: float, truncated: bool = False
) -> tuple[float, Limit] | None:
    """The simplest family whose log P has a mean square error below `allowance`, and that error."""
    weights = np.exp(logpmf - logpmf.max())
    weights /= weights.sum()
    for limit in _candidates(counts, logpmf, weights):
        with suppress(SymcountError):
            law = limit.model.law(limit.values)
            gaps = law.logpmf(counts) - truncated * _log_positive(law) - logpmf
            error = float(weights @ gaps**2)
            if error < allowance:
                return error, limit
    return None


def _log_positive(law: Any) -> float:
    return np.log(-np.expm1(law.logpmf(np.zeros(1, np.int64))[0]))


def _candidates(counts: np.ndarray, logpmf: np.ndarray, weights: np.ndarray) -> Iterator[Limit]:
    """Each family, simplest first, with the parameters that best match the line."""
    usable = (np.diff(counts) == 1) & np.isfinite(np.diff(logpmf))
    k, weights = counts[:-1][usable], weights[:-1][usable] / weights[:-1][usable].sum()
    line = (k + 1) * np.exp(np.diff(logpmf)[usable])
    centre, height = float(weights @ k), float(weights @ line)
    slope = float(weights @ ((k - centre) * (line - height)) / (weights @ (k - centre) ** 2))
    binomial = model_of(families.NegativeBinomial)
    if 0 < height < np.inf:
        # A model holds a rate as its logarithm.
        yield Limit("Poisson", model_of(families.Poisson), {"lam": float(np.log(height))})
    if 0 < height < centre + 1:
        yield Limit("geometric", binomial, {"r": 1.0, "p": 1 - height / (centre + 1)})
    if 0 < slope < 1 and height > slope * centre:
        yield Limit("negative binomial", binomial, {"r": height / slope - centre, "p": 1 - slope})
