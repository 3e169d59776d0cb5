"""Several families fitted to one sample, and ranked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from symcount.data import Sample, tally
from symcount.errors import DataError, DomainError, SymcountError
from symcount.fitting.display import Table, number_text, score_text
from symcount.fitting.driver import fit_model
from symcount.fitting.model import Model, model_of
from symcount.fitting.result import Fit, sample_text
from symcount.fitting.search import refuse_zeros
from symcount.parallel import run_all

USUAL_FAMILIES = (
    "poisson",
    "negative-binomial",
    "generalized-poisson",
    "com-poisson",
    "hyper-poisson",
    "fractional-poisson",
    "model-i",
    "model-ii",
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Sequence[Fit]):
    """Fits in order of AIC, best first. `failed` gives the reason for each family left out."""

    _fits: tuple[Fit, ...]
    failed: dict[str, str]

    def __getitem__(self, index: Any) -> Any:
        return self._fits[index]

    def __len__(self) -> int:
        return len(self._fits)

    def as_dict(self) -> dict[str, Any]:
        return {"fits": [fit.as_dict() for fit in self], "failed": dict(self.failed)}

    def _table(self) -> Table:
        best = self[0]
        rows = [
            [
                fit.family,
                score_text(fit.loglik, 4),
                *(score_text(score, 2) for score in (fit.aic, fit.aic - best.aic, fit.bic)),
                _estimates(fit),
            ]
            for fit in self
        ]
        return Table(
            f"Fits to {sample_text(best.sample)}, best first",
            ["family", "log-likelihood", "AIC", "over best", "BIC", "estimates"],
            rows,
            [f"{family} failed: {reason}" for family, reason in self.failed.items()],
        )

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()


def _estimates(fit: Fit) -> str:
    text = ", ".join(
        f"{name} not identified" if name in fit.unidentified else f"{name}={number_text(value, 4)}"
        for name, value in fit.params.items()
    )
    if fit.at_boundary:
        text += f" (boundary: {fit.limiting_family})" if fit.limiting_family else " (boundary)"
    return text if fit.converged else f"{text} (not converged)"


def compare(
    data: Any,
    families: Iterable[Any] | None = None,
    frequencies: Any = None,
    *,
    executor: Executor | None = None,
    progress: Callable[[int, int, str], object] | None = None,
) -> Comparison:
    """Fit each of `families`, given as to `fit`, and rank them by AIC.

    The default is the paper's two- and three-parameter models, with the Poisson and the negative
    binomial. `progress(done, total, name)` is called after each fit.
    """
    if families is None:
        families = USUAL_FAMILIES
    elif isinstance(families, str) or not isinstance(families, Iterable):
        families = [families]
    models = list(dict.fromkeys(map(model_of, families)))
    if not models:
        raise DomainError("families is empty; name at least one, or leave it out")
    sample = tally(data, frequencies)
    refuse_zeros(sample)
    fits, failed = [], {}
    outcomes = run_all(partial(_attempt, sample), models, executor)
    for done, (model, outcome) in enumerate(zip(models, outcomes, strict=True), start=1):
        if isinstance(outcome, Fit):
            fits.append(outcome)
        else:
            failed[model.name] = outcome
        if progress:
            progress(done, len(models), model.name)
    if not fits:
        raise DataError("; ".join(f"{name} failed: {reason}" for name, reason in failed.items()))
    return Comparison(tuple(sorted(fits, key=lambda fit: round(fit.aic, 6))), failed)


def _attempt(sample: Sample, model: Model) -> Fit | str:
    try:
        return fit_model(model, sample, {})
    except SymcountError as error:
        return str(error)
