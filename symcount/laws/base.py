"""The base of every law."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symcount.budget import SECOND, within
from symcount.errors import DomainError, LimitError
from symcount.evaluation import lambdify
from symcount.evaluation.isolation import isolated
from symcount.inputs import as_count
from symcount.kernels.work import MOST_SECONDS
from symcount.laws.conveniences import Conveniences
from symcount.laws.derived.moments import Moments
from symcount.laws.derived.ratios import Ratios
from symcount.laws.protocol import Chance, Counts
from symcount.special import taylor_coefficient
from symcount.special.expansions.coefficients import MAX_SERIES_ORDER
from symcount.special.sums import new_index

MAX_TABLE_LENGTH = 1_000_000
_SHORT_TABLE = 500
_LOOK_UP = SECOND // 2000  # the most work of a row whose series is kept


class CountDistribution(Moments, Ratios, Conveniences):
    """A distribution on 0, 1, 2, …. Every formula is an exact SymPy expression."""

    def _draw(self, chance: Chance, count: int) -> Counts | None:
        """Exact draws, at most `count`, if there is a better way to them than by the pmf."""
        return None

    # A family states the known results of operations on it. None leaves the general formulas.

    def _plus(self, other: CountDistribution) -> CountDistribution | None:
        """The law of the sum with an independent `other`."""
        return None

    def _thinned(self, p: sp.Expr) -> CountDistribution | None:
        return None

    def _gamma_mixed(self, t: sp.Symbol, shape: sp.Expr, rate: sp.Expr) -> CountDistribution | None:
        """The law when its symbol t has a gamma density."""
        return None

    @isolated
    def pmf_table(self, stop: int, digits: int = 30) -> list[Any]:
        """The certified P(X = x) for every x from 0 to `stop`, inclusive."""
        x, last = new_index(), as_count(stop, "stop", MAX_TABLE_LENGTH)
        if self.free_symbols:
            raise DomainError(f"{self._shown()} has free symbols; give them values with subs")
        pmf = self.pmf(x)
        function = lambdify(x, pmf, digits)
        if last > _SHORT_TABLE and pmf.has(taylor_coefficient):
            # Unless a series is kept for them all, these rows grow ever dearer.
            function(_SHORT_TABLE)
            again = within(lambda: function(_SHORT_TABLE), None, units=_LOOK_UP)
            if last <= MAX_SERIES_ORDER and again is not None:
                return function._at_counts(last)
            share = MOST_SECONDS * SECOND / last
            if within(lambda: function(last // 2), None, units=share) is None:
                raise LimitError(
                    f"{last + 1:,} rows would take more than an estimated {MOST_SECONDS} s; "
                    "ask for fewer rows or digits"
                )
        return function(range(last + 1))
