"""Laws given by their probabilities, perhaps up to a constant factor."""

from __future__ import annotations

from functools import cached_property
from typing import ClassVar

import sympy as sp

from symcount.algebra.products import merge_factors
from symcount.laws.base import CountDistribution
from symcount.laws.checks import convergence_of
from symcount.laws.sums import telescoped
from symcount.special.sums import new_index


class MassFamily(CountDistribution):
    """A subclass states `_mass(k)`, its support, and `_is_normalized` if the masses sum to 1."""

    _is_normalized: ClassVar[bool] = False

    def _mass(self, k: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _total(self) -> sp.Expr:
        return sp.S.One if self._is_normalized else self._whole_mass

    @cached_property
    def _whole_mass(self) -> sp.Expr:
        k = new_index()
        return self._sum(self._mass(k), k, self.support_start, self.support_end)

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return merge_factors(self._mass(x) / self._total())

    def _term(self, k: sp.Expr) -> sp.Expr | None:
        return self._from_start(self._mass, k)

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return self._convergence(lambda k: radius**k)

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        if self.support_end is not sp.oo:
            return sp.true
        k = new_index()
        if (tail := telescoped(self._mass(k), k, self._region)) is not None:
            # Its two parts may diverge and cancel. E Xⁿ is finite with Σ k^(n−1) P(X ≥ k).
            term = tail * (k + 1) ** (n - 1)
            return self._with_signs(lambda signed: convergence_of(signed, k), term) | (n < 1)
        condition = self._convergence(lambda k: (k + 1) ** n)
        return sp.true if condition == self._convergence(lambda _: 1) else condition
