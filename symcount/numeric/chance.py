"""The random steps from which an operation on laws makes its draws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.random import Generator

from symcount.errors import LimitError
from symcount.evaluation import evaluate
from symcount.laws.protocol import Counts, SymbolicLaw
from symcount.numeric.curve import REACH
from symcount.numeric.law import Law, beyond_reach
from symcount.numeric.rejection import Draw, acceptance, mixed_sampler
from symcount.numeric.samplers import sampler_of
from symcount.numeric.sources import DOUBLE_DIGITS
from symcount.numeric.variates import MOST_DRAWS, draw_array

_LEAST_KEPT = 0.05  # the share of draws that makes rejection worth while
_TERMS_AT_A_TIME = 2**20
_TRIAL_DRAWS = 256
_mixed_sampler: Callable[..., Draw | None] = lru_cache(8)(mixed_sampler)
_acceptance = lru_cache(8)(acceptance)


class Sampler:
    """Draws by the law's own construction if it has one, and otherwise by its probabilities."""

    def __init__(self, law: Law) -> None:
        self._distribution = law.distribution
        self._by_pmf = cache(lambda: sampler_of(law))
        self._of: Callable[..., Sampler] = cache(lambda child: Sampler(Law(child)))
        self._double = cache(lambda number: float(evaluate(number, DOUBLE_DIGITS)))

    def __call__(self, generator: Generator, count: int) -> Counts:
        draws = self._distribution._draw(_Chance(generator, self._of, self._double), count)
        return self._by_pmf()(generator, count) if draws is None else draws


class _Chance:
    """`symcount.laws.protocol.Chance` says what each method gives."""

    def __init__(
        self,
        generator: Generator,
        sampler: Callable[[SymbolicLaw], Sampler],
        double: Callable[[sp.Expr], float],
    ) -> None:
        self._generator, self._sampler, self._double = generator, sampler, double

    def draws(self, law: SymbolicLaw, count: int) -> Counts:
        return draw_array(self._sampler(law), count, self._generator, np.int64)

    def constant(self, value: sp.Expr, count: int) -> Counts:
        if abs(value) >= REACH:
            raise beyond_reach()
        return np.full(count, int(value), np.int64)

    def added(self, left: Counts, right: Counts) -> Counts:
        if (left >= REACH - right).any():
            raise beyond_reach()
        return left + right

    def survivors(self, trials: Counts, p: sp.Expr) -> Counts:
        if self._double(p) <= 0.5:
            return self._generator.binomial(trials, self._double(p))
        return trials - self._generator.binomial(trials, self._double(1 - p))  # keeps its digits

    def totals(self, law: SymbolicLaw, terms: Counts) -> Counts:
        if (needed := terms.sum(dtype=float)) > MOST_DRAWS:
            raise LimitError(f"these sums have {needed:.3g} terms; the limit is {MOST_DRAWS:,}")
        stops, totals = np.cumsum(terms), np.zeros(len(terms), np.int64)
        for first in range(0, int(needed), _TERMS_AT_A_TIME):
            draws = self.draws(law, min(_TERMS_AT_A_TIME, int(needed) - first))
            owners = stops.searchsorted(first + np.arange(len(draws)), "right")
            if (totals + np.bincount(owners, draws, len(terms))).max() >= REACH:
                raise beyond_reach()
            np.add.at(totals, owners, draws)
        return totals

    def either(self, parts: Sequence[tuple[sp.Expr, SymbolicLaw]], count: int) -> Counts:
        weights = np.array([self._double(weight) for weight, _ in parts])
        chosen = self._generator.choice(len(parts), count, p=weights)
        draws = np.zeros(count, np.int64)
        for place, (_, law) in enumerate(parts):
            draws[chosen == place] = self.draws(law, int((chosen == place).sum()))
        return draws

    def mixed(
        self, law: SymbolicLaw, t: sp.Symbol, density: sp.Expr, support: Any, count: int
    ) -> Counts | None:
        sampler = _mixed_sampler(law, t, density, tuple(support))
        return sampler(self._generator, count) if sampler else None

    def kept(self, law: SymbolicLaw, w: sp.Expr, k: sp.Symbol, count: int) -> Counts | None:
        if (chances := _acceptance(w, k)) is None:
            return None
        # A trial with its own seed chooses the method, so the choice cannot bias the draws.
        if chances(draw_array(self._sampler(law), _TRIAL_DRAWS, 0, np.int64)).mean() < _LEAST_KEPT:
            return None
        draws = self.draws(law, count)
        return draws[self._generator.random(count) < chances(draws)]

    def between(self, law: SymbolicLaw, low: sp.Expr, high: sp.Expr, count: int) -> Counts | None:
        # The 1 spares the difference a relative accuracy that it does not need.
        if self._double(1 + law.cdf(high) - law.cdf(low - 1)) < 1 + _LEAST_KEPT:
            return None
        draws = self.draws(law, count)
        return draws[(draws >= int(low)) & (draws <= int(min(high, REACH)))]
