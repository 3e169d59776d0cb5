"""The name of the classical family that a fit on the boundary has become.

The Poisson, geometric and negative binomial distributions are those for which
(k + 1) P(k + 1) / P(k) is a line in k. The line is read from the distribution that the search
reached, and then checked, so users' families are served as well as ours.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from symcount import families
from symcount.data import Sample
from symcount.errors import SymcountError
from symcount.fitting.model import Model, model_of
from symcount.fitting.ranges import Values
from symcount.fitting.surface import Point


@dataclass(frozen=True)
class Limit:
    name: str
    model: Model | None = None  # None if the limit is not one of our families
    values: Values = field(default_factory=dict)


def find_limit(sample: Sample, point: Point) -> Limit | None:
    if len(sample.values) <= 2 and np.exp(point.law.logpmf(sample.values)).sum() > 1 - 1e-5:
        kind = "point mass at" if len(sample.values) == 1 else "two points,"
        return Limit(f"{kind} {' and '.join(map(str, sample.values))}")
    checked = np.unique(sample.values[:, None] + np.arange(4))
    forms = [("{}", 0, 0), ("{} shifted by 1", 1, 1), ("zero-modified {}", 1, 0)]
    for form, first, shift in forms if sample.values[0] else forms[::2]:
        counts = checked[checked >= first]
        logpmf = point.law.logpmf(counts)
        weights = np.exp(logpmf - logpmf.max())
        weights /= weights.sum()
        for name, model, values in _candidates(counts - shift, logpmf, weights):
            try:
                gaps = np.nan_to_num(model.law(values).logpmf(counts - shift) - logpmf, nan=np.inf)
            except SymcountError:
                continue
            if first > shift:
                gaps -= weights @ gaps
            if sample.size * (weights @ gaps**2) < 1e5 * point.tolerance:
                return Limit(form.format(name)) if first else Limit(name, model, values)
    return None


def _candidates(
    counts: np.ndarray, logpmf: np.ndarray, weights: np.ndarray
) -> Iterator[tuple[str, Model, Values]]:
    """Each family, simplest first, with the parameters that best match the line."""
    usable = (np.diff(counts) == 1) & np.isfinite(np.diff(logpmf))
    k, weights = counts[:-1][usable], weights[:-1][usable] / weights[:-1][usable].sum()
    line = (k + 1) * np.exp(np.diff(logpmf)[usable])
    centre, height = float(weights @ k), float(weights @ line)
    slope = float(weights @ ((k - centre) * (line - height)) / (weights @ (k - centre) ** 2))
    binomial = model_of(families.NegativeBinomial)
    if 0 < height < np.inf:
        yield "Poisson", model_of(families.Poisson), {"lam": height}
    if 0 < height < centre + 1:
        yield "geometric", binomial, {"r": 1.0, "p": 1 - height / (centre + 1)}
    if 0 < slope < 1 and height > slope * centre:
        yield "negative binomial", binomial, {"r": height / slope - centre, "p": 1 - slope}
