"""A fitted family."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from symcount.data import Sample
from symcount.errors import DomainError, LimitError, unknown_name
from symcount.fitting.display import Table, json_number, number_text, score_text
from symcount.fitting.estimate import Estimate
from symcount.fitting.goodness import ChiSquare, chi_square_test
from symcount.fitting.intervals import bootstrap_intervals, profile_intervals
from symcount.inputs import as_count

if TYPE_CHECKING:
    from symcount.laws import CountDistribution

MOST_RESAMPLES = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A maximum-likelihood fit.

    `params` and `stderr` have an entry for every parameter. A standard error is None where none
    exists: for a parameter that is `fixed`, `unidentified` or `at_boundary`. The last maps each
    such parameter to the end that it reaches or tends to, and is empty for an interior maximum.
    """

    family: str
    params: dict[str, Any]
    stderr: dict[str, Any]
    loglik: float
    fixed: tuple[str, ...]
    at_boundary: dict[str, float]
    limiting_family: str | None
    unidentified: tuple[str, ...]
    converged: bool
    notes: tuple[str, ...]
    sample: Sample
    _estimate: Estimate = field(kw_only=True)
    _build: Callable[[], CountDistribution] = field(kw_only=True)

    @cached_property
    def distribution(self) -> CountDistribution:
        """The distribution whose log-likelihood is `loglik`: at infinity, the limiting one."""
        return self._build()

    @property
    def missing(self) -> int:
        """The number of missing entries that were left out of the sample."""
        return self.sample.missing

    @property
    def _estimated(self) -> int:
        return len(self.params) - len(self.fixed)

    @property
    def aic(self) -> float:
        return 2 * self._estimated - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(self.sample.size) * self._estimated - 2 * self.loglik

    def chi_square(self, min_expected: float = 5, pooled: bool = True) -> ChiSquare:
        """Pearson's test, on cells that each expect at least `min_expected` observations.

        With `pooled=False` it is the paper's form: one cell for each count that was observed.
        """
        law = self.distribution.numeric()
        return chi_square_test(law, self.sample, self._estimated, min_expected, pooled)

    def confint(
        self,
        level: float = 0.95,
        method: str = "profile",
        *,
        resamples: int = 999,
        seed: int | np.random.Generator | None = None,
        executor: Executor | None = None,
    ) -> dict[str, tuple[Any, Any]]:
        """An interval for each estimated parameter, by "profile" likelihood or "bootstrap"."""
        if not (isinstance(level, Real) and 0 < level < 1):
            raise DomainError(f"level is {level!r}; it must be between 0 and 1, such as 0.95")
        ranges = self._estimate.model.ranges
        if method == "profile":
            found = profile_intervals(self._estimate, self.sample, level, executor)
        elif method == "bootstrap":
            count = _checked_resamples(resamples, level)
            found = bootstrap_intervals(self._estimate, self.sample, level, count, seed, executor)
            # Each refit leaves such a parameter about where it started.
            found |= {name: (ranges[name].low, ranges[name].high) for name in self.unidentified}
        else:
            raise unknown_name("method", method, ["profile", "bootstrap"])
        return {
            name: (ranges[name].shown(low), ranges[name].shown(high))
            for name, (low, high) in found.items()
        }

    def plot(self, **options: Any) -> Any:
        """A Matplotlib figure of observed against fitted frequencies, with a rootogram."""
        from symcount.plots import plot_fit

        return plot_fit(self, **options)

    def as_dict(self) -> dict[str, Any]:
        """The fit as strict JSON, in which an infinite number is the text "inf"."""

        def numbers(mapping: dict[str, Any]) -> dict[str, Any]:
            return {name: json_number(number) for name, number in mapping.items()}

        return {
            "family": self.family,
            "params": numbers(self.params),
            "stderr": numbers(self.stderr),
            "loglik": self.loglik,
            "aic": self.aic,
            "bic": self.bic,
            "size": self.sample.size,
            "missing": self.missing,
            "fixed": list(self.fixed),
            "at_boundary": numbers(self.at_boundary),
            "limiting_family": self.limiting_family,
            "unidentified": list(self.unidentified),
            "converged": self.converged,
            "notes": list(self.notes),
        }

    def _table(self) -> Table:
        remarks = dict.fromkeys(self.unidentified, "not identified")
        remarks |= dict.fromkeys(self.at_boundary, "on the boundary")
        remarks |= dict.fromkeys(self.fixed, "fixed")
        errors = {name: number_text(e, 3) for name, e in self.stderr.items() if e is not None}
        rows = [
            [name, number_text(value), errors.get(name, "-"), remarks.get(name, "")]
            for name, value in self.params.items()
        ]
        aic, bic = score_text(self.aic, 2), score_text(self.bic, 2)
        scores = f"log-likelihood {score_text(self.loglik, 4)}, AIC {aic}, BIC {bic}"
        title = f"{self.family} fitted to {sample_text(self.sample)}"
        return Table(
            title, ["parameter", "estimate", "std. error", ""], rows, [scores, *self.notes]
        )

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()


def sample_text(sample: Sample) -> str:
    missing = f" ({sample.missing:,} missing)" if sample.missing else ""
    return f"{sample.size:,} observation{'s' * (sample.size > 1)}{missing}"


def _checked_resamples(resamples: int, level: float) -> int:
    count, least = as_count(resamples, "resamples"), math.ceil(2 / (1 - level) - 1 - 1e-9)
    if count < least:
        raise DomainError(f"resamples is {count}; a level of {level} needs at least {least}")
    if count > MOST_RESAMPLES:
        raise LimitError(f"resamples is {count}; the limit is {MOST_RESAMPLES:,}")
    return count
