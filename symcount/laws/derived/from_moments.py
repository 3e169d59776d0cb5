"""Families given by their factorial moments, from which the pmf follows by inversion."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_factorial
from symcount.algebra.products import merge_factors
from symcount.laws.base import CountDistribution
from symcount.laws.checks import convergence_of
from symcount.special.sums import new_index

_LONGEST_HEAD = 1000  # terms of the cdf, when each is a series of its own


class FactorialMomentFamily(CountDistribution):
    """A subclass states `_factorial_moment(n)`."""

    _seeks_closed_forms = False

    def _pgf_derivative(self, order: sp.Expr, t: sp.Expr) -> sp.Expr:
        """The derivative of the pgf at u = 1 + t, which is Σ a_{k+order} tᵏ / k!.

        A pgf is analytic in the unit disc, so where the series diverges its continuation is right.
        """
        k = new_index()
        summand = self._factorial_moment(k + order) * t**k / sp.factorial(k)
        return self._sum(summand, k, 0, sp.oo, continued=True)

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        return self._pgf_derivative(sp.S.Zero, u - 1)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return merge_factors(self._pgf_derivative(n, z - 1) / held_factorial(n))

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        k = new_index()
        summand = self._factorial_moment(k) * (radius - 1) ** k / sp.factorial(k)
        return self._with_signs(lambda term: convergence_of(term, k), summand)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        is_long = x.is_Integer and x > _LONGEST_HEAD and not self._has_summable_tail()
        return 1 - self._sf(x) if is_long and self._has_entire_pgf() else super()._cdf(x)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        """Σⱼ (−1)ʲ C(j + x, x) a_m / m! with m = j + x + 1, if that converges everywhere."""
        if not self._has_entire_pgf():
            return super()._sf(x)
        j = new_index()
        m = j + x + 1
        summand = (
            (-1) ** j * sp.gamma(m) * self._factorial_moment(m) / sp.factorial(j) / sp.gamma(m + 1)
        )
        return merge_factors(self._sum(summand, j, 0, sp.oo) / held_factorial(x))

    def _has_entire_pgf(self) -> bool:
        j = new_index()
        terms = decompose(self._factorial_moment(j) / sp.factorial(j), j)
        return (
            self.support_end is sp.oo
            and terms is not None
            and all(t.growth().is_negative for t in terms)
        )
