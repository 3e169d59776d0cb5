"""Random sums, and thinning, which is the random sum of zeros and ones."""

from __future__ import annotations

from functools import cached_property, partial

import sympy as sp

from symcount.algebra.held import held_power
from symcount.algebra.products import merge_factors
from symcount.combinatorics import faa_di_bruno
from symcount.errors import DomainError
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared
from symcount.laws.derived.from_pgf import as_function, coefficient_of, is_explicit, without_formula
from symcount.laws.derived.probabilities import SHORT_HEAD
from symcount.laws.operations.node import PROBABILITY, Operation, end_of
from symcount.laws.protocol import Chance, Counts
from symcount.laws.sums import tidy
from symcount.special import count_sum, taylor_coefficient
from symcount.special.sums import new_index

_WRITTEN_OUT = 8


class Compound(Operation):
    """The sum of X independent copies of Y. Its pgf is that of X, at that of Y."""

    name = method = "compound"
    parameter_names = operands = ("X", "Y")

    @property
    def support_start(self) -> sp.Expr:
        return self.X.support_start * self.Y.support_start

    @property
    def support_end(self) -> sp.Expr:
        ends = end_of(self.X), end_of(self.Y)
        return sp.S.Zero if 0 in ends else sp.oo if sp.oo in ends else sp.Mul(*ends)

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        return self.X._pgf_at(self.Y._pgf_at(u))

    @cached_property
    def _function(self) -> sp.Lambda:
        return as_function(self._pgf)

    def _only_pgf(self) -> sp.Lambda | None:
        return without_formula(self._function) if self._is_explicit else None

    @cached_property
    def _is_explicit(self) -> bool:
        return is_explicit(self._function)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        if n == 0:
            return self._pgf(z)
        if n.is_Integer and n <= _WRITTEN_OUT and (z == 1 or not self._is_explicit):
            centre, orders = self.Y._pgf_at(z), [sp.Integer(j) for j in range(1, n + 1)]
            outer = [sp.factorial(j) * self.X._series(centre, j) for j in orders]
            inner = [sp.factorial(j) * self.Y._series(z, j) for j in orders]
            return faa_di_bruno(n, outer, inner) / sp.factorial(n)
        if self._is_explicit:
            return coefficient_of(self._function, z, n)
        v = sp.Dummy("v")
        return taylor_coefficient(sp.Lambda(v, self._expansion(z, n, v)), 0, n)

    def _expansion(self, z: sp.Expr, n: sp.Expr, v: sp.Symbol) -> sp.Expr:
        """A series in v that agrees with the pgf at z + v up to order n."""
        i, j = new_index(), new_index()
        if z == 0:  # the whole series, which is the same for every n
            step = count_sum(sp.Lambda(j, self.Y._series(z, j) * v**j), 1, sp.oo)
            if is_explicit(self.X._pgf):
                return self.X._pgf(self.Y.pmf(0) + step)
            return count_sum(sp.Lambda(i, self.X._series(self.Y.pmf(0), i) * step**i), 0, sp.oo)
        step = self._sum(self.Y._series(z, j) * v**j, j, 1, n)
        return self._sum(self.X._series(self.Y._pgf_at(z), i) * step**i, i, 0, n)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        if x.is_Integer and x < SHORT_HEAD:
            return self._sum_of(self.pmf, 0, x)
        pgf = self._pgf if self._is_explicit else partial(self._expansion, sp.S.Zero, x)
        v = sp.Dummy("v")
        return taylor_coefficient(sp.Lambda(v, pgf(v) / (1 - v)), 0, x)

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        if (finite := super()._has_moment(n)) is sp.true:
            return finite
        return sp.Or(finite, *(_is_surely_zero(child) for child in self._children))

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        if (inner := self.Y._is_inside(radius)) is sp.false:
            return inner
        return inner & self.X._is_inside(self.Y._pgf_at(radius))

    def _draw(self, chance: Chance, count: int) -> Counts:
        return chance.totals(self.Y, chance.draws(self.X, count))


def _is_surely_zero(law: CountDistribution) -> sp.Basic:
    """The condition for P(0) = 1, as for a law that is inflated or thinned to nothing."""
    try:
        return law._region.decide(compared(tidy(law.pmf(0)), "==", 1))
    except DomainError:  # it has moments only, and some are infinite
        return sp.false


class Thinned(Operation):
    """Each of X events is kept with probability p. The pgf is that of X at 1 − p + pu."""

    name, method = "thinned", "thin"
    parameter_names = ("X", "p")
    parameter_ranges = {"p": PROBABILITY}

    def _known(self) -> CountDistribution | None:
        if self.p in (0, 1):
            return self.X if self.p == 1 else None
        return self.X._thinned(self.p)

    @property
    def support_end(self) -> sp.Expr:
        return sp.S.Zero if self.p == 0 else end_of(self.X)

    def _before(self, z: sp.Expr) -> sp.Expr:
        return sp.S.One if z == 1 else 1 - self.p + self.p * z

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return merge_factors(held_power(self.p, n) * self.X._series(self._before(z), n))

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        return super()._has_moment(n) | compared(self.p, "==", 0)

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return self.X._is_inside(self._before(radius))

    def _draw(self, chance: Chance, count: int) -> Counts:
        return chance.survivors(chance.draws(self.X, count), self.p)
