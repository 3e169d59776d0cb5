"""`fit`: from a family and data to a `Fit`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from symcount.data import Sample, tally
from symcount.errors import DomainError, PrecisionError, unknown_name
from symcount.fitting.display import number_text
from symcount.fitting.edges import Maximum
from symcount.fitting.estimate import Estimate
from symcount.fitting.laws import SMALL_COUNTS
from symcount.fitting.limits import Limit, find_limit
from symcount.fitting.model import Model, model_of
from symcount.fitting.result import Fit
from symcount.fitting.search import Search
from symcount.inputs import as_expr
from symcount.laws import CountDistribution

Exact = dict[str, sp.Expr]


def fit(
    Family: Any, data: Any, frequencies: Any = None, fixed: Mapping[Any, Any] | None = None
) -> Fit:
    """Fit a family to counts by maximum likelihood. No starting values are needed.

    `Family` is a family's class or command-line name, a distribution whose free symbols are to be
    estimated, or a function from parameters to a distribution. `data` holds the observations, or
    distinct values if their `frequencies` are given. `fixed` maps parameter names to values.
    """
    model, exact = _fix(Family, {} if fixed is None else fixed)
    return fit_model(model, tally(data, frequencies), exact)


def _fix(family: Any, fixed: Mapping[Any, Any]) -> tuple[Model, Exact]:
    if not isinstance(fixed, Mapping):
        raise DomainError(f"fixed is {fixed!r}; it must map names to values, as in {{'nu': 2}}")
    exact = {str(name): as_expr(value, str(name)) for name, value in fixed.items()}
    for name, value in exact.items():
        if not (value.is_number and value.is_real):
            raise DomainError(f"{name} is fixed at {value}; it must be a real number")
    if isinstance(family, CountDistribution):
        whole = [s for s in family.free_symbols if s.is_integer and s.name in exact]
        family = family.subs({s: exact.pop(s.name) for s in whole}) if whole else family
    model = model_of(family)
    for name in exact:
        if name not in model.ranges:
            raise unknown_name(f"parameter of {model.name}", name, model.ranges)
    if exact:
        model.distribution({}, exact)  # the family names the rule that a value breaks
    return model, exact


def fit_model(model: Model, sample: Sample, fixed: Exact) -> Fit:
    held = {name: model.ranges[name].stored(value) for name, value in fixed.items()}
    with np.errstate(all="ignore"):
        maximum = Search(sample).maximum(model, held)
        if narrowed := model.narrowed(maximum.summit.point.values, held):
            return fit_model(narrowed, sample, fixed)
        estimate = Estimate.of(maximum)
        limit = find_limit(sample, maximum.summit.point) if estimate.boundary else None
    source, values, loglik = model, estimate.values, estimate.loglik
    if maximum.limits and limit and limit.model:
        source, values = limit.model, limit.values
        loglik = float(sample.frequencies @ source.law(values).logpmf(sample.values))
    errors = {
        name: model.ranges[name].shown_error(estimate.values[name], error)
        for name, error in estimate.errors.items()
    }
    result = Fit(
        family=model.name,
        params=estimate.shown(estimate.values | estimate.boundary),
        stderr={name: errors.get(name) for name in model.ranges},
        loglik=loglik,
        fixed=tuple(name for name in model.ranges if name in fixed),
        at_boundary=estimate.shown(estimate.boundary),
        limiting_family=limit.name if limit else None,
        unidentified=tuple(n for n in model.ranges if n in maximum.flat - set(estimate.boundary)),
        converged=estimate.converged,
        notes=tuple(_notes(maximum, estimate, limit)),
        sample=sample,
        _estimate=estimate,
        _build=partial(source.distribution, values, fixed if source is model else {}),
    )
    if not (model.hints.law and model.domain_is_complete and sample.values[-1] < SMALL_COUNTS):
        return _confirmed(result, maximum.summit.point.level)
    return result


def _confirmed(result: Fit, level: float) -> Fit:
    """The search uses quick likelihoods. The careful one must agree, and is the one reported."""
    sample = result.sample
    loglik = float(sample.frequencies @ result.distribution.numeric().logpmf(sample.values))
    if not abs(loglik - result.loglik) <= 10 * level + 1e-11 * (sample.size - loglik):
        raise PrecisionError(
            f"the search found the log-likelihood {result.loglik!r} for {result.distribution}, "
            f"but its true value is {loglik!r}"
        )
    return replace(result, loglik=loglik)


def _notes(maximum: Maximum, estimate: Estimate, limit: Limit | None) -> Iterator[str]:
    def listed(names: Mapping[str, float], sign: str) -> str:
        shown = estimate.shown({name: estimate.boundary[name] for name in names})
        return ", ".join(f"{name} {sign} {number_text(value)}" for name, value in shown.items())

    if kept := estimate.model.nonnegative:
        yield f"The search kept {', '.join(kept)} >= 0, having found no distribution below that."
    if maximum.ends:
        yield f"The maximum is on the boundary, at {listed(maximum.ends, '=')}."
    if maximum.walls:
        yield (
            f"The maximum is at {listed(maximum.walls, '=')}, past which the family is not a "
            "distribution, or cannot be evaluated."
        )
    if maximum.limits:
        yield f"The likelihood is greatest in the limit {listed(maximum.limits, '->')}."
    if limit:
        yield f"The limiting family is: {limit.name}."
    if maximum.limits and not (limit and limit.model):
        yield "The distribution and log-likelihood given are those of a point close to the limit."
    if estimate.boundary and estimate.errors:
        yield "The standard errors treat the boundary as known."
    if flat := sorted(maximum.flat - set(estimate.boundary)):
        yield f"Not identified: {', '.join(flat)}. Other values fit just as well."
    if not estimate.converged:
        yield "The search did not converge, so a higher likelihood may exist."
