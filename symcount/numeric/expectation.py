"""Expectations under a numeric law."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from symcount.errors import DomainError, LimitError
from symcount.numeric.curve import Table
from symcount.numeric.deviance import Array
from symcount.numeric.law import Law

MOST_TERMS = 10**8
_LONGEST_RUN = 2**20
_NEGLIGIBLE = 1e-17


def _quantile(law: Law, level: float, upper: bool = False) -> int:
    return int(law.quantile(np.array([level]), upper)[0])


def entropy(law: Law) -> float:
    """−Σ p log p, by the rules that sum each panel, so that the width costs nothing."""
    first, stop = max(_quantile(law, 1e-20) - 1, 0), _quantile(law, 1e-20, upper=True) + 2
    total = 0.0
    for panel in law.curve.panels(first, stop):
        logs, weights = panel.terms(0, panel.width)
        if isinstance(panel, Table):
            logs = law.logpmf(panel.start + np.arange(panel.width))
        possible = logs > -np.inf
        total -= float(weights[possible] @ (np.exp(logs[possible]) * logs[possible]))
    return total


def expectation(
    law: Law, function: Callable[[Array], Array], first: int, last: float, conditional: bool
) -> float:
    """Σ function(x) P(x) over first ≤ x ≤ last, summed outwards from the median."""
    log_scale = _log_beyond(law, first - 1, 1) if first <= last else -np.inf
    if last < law.end and log_scale > -np.inf:
        log_scale = min(log_scale, _log_beyond(law, int(last) + 1, -1))
    total = size = mass = 0.0
    if log_scale > -np.inf:
        _check_width(law, first, last)
        centre = int(min(max(_quantile(law, 0.5), first), last))
        for counts_from, limit, step in ((centre, last, 1), (centre - 1, first, -1)):
            for counts in _runs(counts_from, limit, step):
                weights = np.exp(law.logpmf(counts) - log_scale)
                terms = weights[weights > 0] * function(counts[weights > 0])
                latest = np.abs(terms).sum()
                total, size, mass = total + terms.sum(), size + latest, mass + weights.sum()
                left = math.exp(_log_beyond(law, int(counts[-1]), step) - log_scale)
                if left == 0 or (left < _NEGLIGIBLE and not latest >= _NEGLIGIBLE * size):
                    break
    if conditional and mass == 0:
        raise DomainError(f"cannot condition on {first} ≤ X ≤ {last}, which has probability 0")
    return total / mass if conditional else total * math.exp(log_scale)


def _log_beyond(law: Law, x: int, step: int) -> float:
    """log P(X > x) for a step of 1, and log P(X < x) for a step of −1."""
    edge = x if step > 0 else x - 1
    if edge < 0:
        return 0.0 if step > 0 else -np.inf
    return float(law.log_tail(np.array([edge]), upper=step > 0)[0])


def _check_width(law: Law, first: int, last: float) -> None:
    width = min(last, _quantile(law, 1e-17, upper=True)) - max(first, _quantile(law, 1e-17))
    if width > MOST_TERMS // 2:
        raise LimitError(
            f"expect would sum over {width:.3g} counts; the limit is {MOST_TERMS // 2}"
        )


def _runs(start: int, limit: float, step: int) -> Iterator[Array]:
    """Ever longer runs of counts from `start` to `limit`."""
    done = 0
    while (remaining := (limit - start) * step + 1 - done) > 0:
        if done > MOST_TERMS:
            raise LimitError(f"the expectation has not converged after {MOST_TERMS} terms")
        length = int(min(max(done // 2, 16), _LONGEST_RUN, remaining))
        yield start + step * np.arange(done, done + length)
        done += length
