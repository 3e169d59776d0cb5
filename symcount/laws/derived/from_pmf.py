"""Laws given by their probabilities, perhaps up to a constant factor."""

from __future__ import annotations

from functools import cached_property
from typing import ClassVar

import sympy as sp

from symcount.algebra.held import substitute
from symcount.algebra.polynomials import is_elementary
from symcount.algebra.products import merge_factors
from symcount.laws.base import CountDistribution
from symcount.laws.checks import convergence_of
from symcount.laws.forms.closing import INDEX, closed, closed_sum, is_open, with_proviso
from symcount.laws.forms.lagrange import lagrange_moments
from symcount.laws.forms.pearson import moment_by_ratio
from symcount.laws.forms.textbook import textbook
from symcount.laws.region import Region
from symcount.laws.sums import telescoped
from symcount.special.sums import count_sum, new_index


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
        return merge_factors(self._mass(x) / self._elementary_total)

    @cached_property
    def _elementary_total(self) -> sp.Expr:
        """A sum can be differentiated in any parameter, which ζ and its like cannot."""
        total = self._total()
        if not (total.free_symbols and total.has(count_sum)):
            return total
        found = closed(total, self._region)
        return textbook(found, self._region) if is_elementary(found) else total

    def _closed_moment(self, value: sp.Expr, n: sp.Expr, region: Region) -> sp.Expr:
        if not value.has(count_sum, sp.hyper):
            return value
        k, ends = INDEX, (self.support_start, self.support_end)
        falling, mass = sp.Mul(*(k - j for j in range(n))), self._mass(k)
        total = closed(self._total(), self._region)
        if ends[1] is sp.oo and (tail := self._written_tail(k)) is not None:
            # By parts, as the two halves of the mass may diverge where their difference does not.
            rise = sp.Mul(n, *(k - j for j in range(1, n)))
            if (found := closed_sum(rise * tail, ends[0] + 1, sp.oo, region)) is not None:
                whole = found.value + substitute(falling * tail, {k: ends[0]})
                return with_proviso(found._replace(value=whole / total), value, region)
        found = moment_by_ratio(falling, mass, (k, *ends), total, region)
        if found is None or region.decide(found.holds) is sp.false:
            found = closed_sum(falling * mass, *ends, region) if is_open(value) else None
        if found is None:
            return value
        return with_proviso(found._replace(value=found.value / total), value, region)

    def _written_tail(self, k: sp.Symbol) -> sp.Expr | None:
        """The mass from k on, if the masses are written as its differences."""
        start = self.support_start
        tail = telescoped(self._mass(k + start), k, self._region)
        return None if tail is None else substitute(tail, {k: k - start})

    def _term(self, k: sp.Expr) -> sp.Expr | None:
        return self._from_start(self._mass, k)

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return self._convergence(lambda k: radius**k)

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        if self.support_end is not sp.oo:
            return sp.true
        k = new_index()
        if (tail := self._written_tail(k)) is not None:
            # Its two parts may diverge and cancel. E Xⁿ is finite with Σ k^(n−1) P(X ≥ k).
            term = tail * (k + 1) ** (n - 1)
            return self._with_signs(lambda signed: convergence_of(signed, k), term) | (n < 1)
        below_one = lagrange_moments(self._mass(INDEX), INDEX, self.support_start, self._region)
        if below_one is not None:
            return below_one | (n < sp.S.Half)
        condition = self._convergence(lambda k: (k + 1) ** n)
        return sp.true if condition == self._convergence(lambda _: 1) else condition
