"""Base classes for definitions that are not known to be valid."""

from __future__ import annotations

from functools import cached_property, lru_cache

import sympy as sp

from symcount.errors import DomainError
from symcount.laws import checks
from symcount.laws.base import CountDistribution
from symcount.laws.derived.from_weight import WeightedFamily
from symcount.laws.parameters import Rules
from symcount.special.sums import new_index


class CheckedWeight(WeightedFamily):
    """A weight that is not known to be positive and summable, and so is checked."""

    @cached_property
    def support_end(self) -> sp.Expr:
        k = new_index()
        return checks.support_end_of(self._weight(k), k)

    def _rules(self) -> Rules:
        if self.support_end is not sp.oo:
            return
        condition = self._convergence(lambda _: 1)
        yield condition, "a convergent normalizer, but the sum of lam^k w(k)/k! diverges"

    @lru_cache(maxsize=256)  # noqa: B019 - distributions are small and immutable
    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        """Only a tail like a power of k has moments of some orders, and not of others."""
        if self.support_end is not sp.oo:
            return sp.true
        order = sp.Dummy("n", nonnegative=True)
        condition = self._convergence(lambda k: (k + 1) ** order)
        # Where such a tail is only the edge of the domain, the formulas are undefined there.
        if not condition.has(order) or condition.has(sp.Eq):
            return sp.true
        return self._convergence(lambda k: (k + 1) ** n)

    def _signed_weight(self, k: sp.Expr) -> sp.Expr:
        """w(k), with the sign of λᵏ where the family lets λ be negative."""
        if self.parameter_ranges["lam"].start == 0:
            return self._weight(k)
        return self._weight(k) * sp.sign(self._rate) ** k

    def _validate(self) -> None:
        k = new_index()
        checks.check_sequence(self._signed_weight(k), k, self.support_end, "the weight")
        if self.normalizer() == 0:
            raise DomainError("the normalizer is 0, but some k needs a positive weight")
        checks.check_finite(self.normalizer(), "the normalizer")

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        checks.check_value(self._signed_weight(x), x, "the weight")
        return super()._pmf(x)


class CheckedPMF(CountDistribution):
    """A definition that is not known to give probabilities, and so is checked."""

    def _validate(self) -> None:
        k = new_index()
        try:
            pmf = self._pmf(k)
        except DomainError:
            return  # the moments stand even if the inversion series diverges; pmf will say so
        checks.check_pmf(pmf, k, self.support_end)

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        value = super()._pmf(x)
        return checks.check_value(value, x, "the pmf") if x.is_number else value
