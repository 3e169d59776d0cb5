"""Kemp's two generalized hypergeometric families."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import held_power, substitute
from symcount.algebra.hypergeometric import simplest_hyper
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.families import checks
from symcount.families.base import CountDistribution
from symcount.families.checked import CheckedPMF, CheckedWeight
from symcount.families.inversion import FactorialMomentFamily
from symcount.families.parameters import REAL, Rules
from symcount.special.sums import new_index


class _Kemp(CountDistribution):
    """λ may be negative, as it is for the binomial distribution: a = [−n], b = []."""

    parameter_ranges = {"a": REAL, "b": REAL, "lam": REAL}
    sequence_parameters = ("a", "b")

    @property
    def support_end(self) -> sp.Expr:
        ends = [-a for a in self.a if a.is_integer and a.is_nonpositive]
        return sp.Min(*ends) if ends else sp.oo

    def _pochhammer_ratio(self, n: sp.Expr) -> sp.Expr:
        """∏(aᵢ)ₙ / ∏(bⱼ)ₙ."""
        if (n > self.support_end) is sp.true:
            return sp.S.Zero
        k = new_index()
        ratio = sp.Mul(*(sp.rf(a, k) for a in self.a), *(1 / sp.rf(b, k) for b in self.b))
        return substitute(ratio, {k: n})

    def _hyper_derivative(self, order: sp.Expr, z: sp.Expr) -> sp.Expr:
        """The derivative of pFq(a; b; z)."""
        upper, lower = ([value + order for value in values] for values in (self.a, self.b))
        if (ratio := self._pochhammer_ratio(order)) == 0:
            return ratio
        return merge_factors(ratio * simplest_hyper(upper, lower, z))

    def _rules(self) -> Rules:
        for b in self.b:
            if b.is_integer and b.is_nonpositive:
                yield self.support_end <= -b, "each b to stay clear of 0, -1, -2, ... in its series"
        yield sp.Ne(self.lam, 0), "lam != 0"
        yield from super()._rules()


class KempGHPD(_Kemp, CheckedWeight):
    """The generalized hypergeometric probability distribution: pgf pFq(a; b; λu)/pFq(a; b; λ)."""

    name = "kemp-ghpd"

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return self._pochhammer_ratio(k)

    def _shifted_series(self, shift: sp.Expr, z: sp.Expr) -> sp.Expr:
        k = new_index()
        if checks.convergence_of(z**k * self._weight(k + shift) / sp.factorial(k), k) is sp.false:
            raise DomainError(f"a series of {self._shown()} diverges, so this value is infinite")
        return self._hyper_derivative(shift, z)


class KempGHFD(_Kemp, CheckedPMF, FactorialMomentFamily):
    """The generalized hypergeometric factorial moment distribution: pgf pFq(a; b; λ(u − 1))."""

    name = "kemp-ghfd"

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return self._pochhammer_ratio(n) * held_power(self.lam, n)

    def _pgf_derivative(self, order: sp.Expr, t: sp.Expr) -> sp.Expr:
        return held_power(self.lam, order) * self._hyper_derivative(order, self.lam * t)

    def _rules(self) -> Rules:
        entire_or_finite = len(self.a) <= len(self.b) + 1 or self.support_end is not sp.oo
        yield entire_or_finite, "at most one more a than b, or its series diverges"
        yield from super()._rules()

    def _validate(self) -> None:
        k = new_index()
        checks.check_sequence(
            self._factorial_moment(k), k, self.support_end, "the factorial moment"
        )
        super()._validate()
