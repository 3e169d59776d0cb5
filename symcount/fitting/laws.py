"""Likelihoods that need no SymPy, whose set-up would take longer than these fits do."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symcount.errors import DomainError, LimitError
from symcount.fitting.slopes import Array

SMALL_COUNTS = 100  # below this, the parts of a log-probability are too small to cancel much
LONGEST_RECURRENCE = 2**16
_LOG_FACTORIALS = np.array([math.lgamma(k + 1) for k in range(SMALL_COUNTS)])


def term_law(*fields: Any, **named: Any) -> Any:
    from symcount.numeric import TermLaw

    return TermLaw(*fields, **named)


@dataclass
class GeneralizedPoissonLaw:
    lam1: float
    lam2: float

    def logpmf(self, counts: Array) -> Array:
        lam1, lam2 = self.lam1, self.lam2
        if lam2 >= 0 and counts[-1] < SMALL_COUNTS:
            # The terms sum to 1 already.
            rates = lam1 + lam2 * counts
            return (counts - 1) * np.log(rates) - rates + (math.log(lam1) - _LOG_FACTORIALS[counts])
        end = math.ceil(-lam1 / lam2) - 1 if lam2 < 0 else math.inf
        return term_law(-lam2, [(1, 1, -1)], [(lam2, lam1, 1, -1)], end=end).logpmf(counts)


@dataclass
class KummerLaw:
    """KempGHFD([a], [b], λ), whose pgf is ₁F₁(a; b; λ(u − 1)).

    By Kummer's equation, t(x) = (x + 1) P(x + 1) / P(x) is λ(x + a) / (x + b + λ − t(x + 1)).
    That is stable downwards, from any start far enough into the tail.
    """

    a: float
    b: float
    lam: float

    def logpmf(self, counts: Array) -> Array:
        largest, length = int(counts[-1]), 2 * int(counts[-1]) + 64
        while length <= LONGEST_RECURRENCE:
            logs = self._log_terms(length)
            if logs[-1] < logs[largest] - 45:
                return logs[counts] - np.logaddexp.reduce(logs)
            length *= 2
        raise LimitError(f"this family is fitted only if its mass lies below {LONGEST_RECURRENCE}")

    def _log_terms(self, length: int) -> Array:
        a, b, lam, t = self.a, self.b, self.lam, 0.0
        ratios = [(t := lam * (x + a) / (x + b + lam - t)) / (x + 1) for x in range(length)[::-1]]
        if min(ratios) <= 0:
            raise DomainError(f"{self} has a negative probability")
        return np.cumsum(np.log([1.0, *ratios[::-1]]))
