"""Kemp's two generalized hypergeometric families."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import sympy as sp

from symcount.algebra.held import held_power, substitute
from symcount.algebra.hypergeometric import simplest_hyper
from symcount.algebra.poles import is_likely_pole, may_be_pole
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.laws import checks
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared
from symcount.laws.definitions.checked import CheckedPMF, CheckedWeight
from symcount.laws.derived.from_moments import FactorialMomentFamily
from symcount.laws.derived.probabilities import as_index, at_count, formula
from symcount.laws.parameters import REAL, Rules
from symcount.special.hyper import with_certified_hyper
from symcount.special.sums import new_index


class _Kemp(CountDistribution):
    """λ may be negative, as it is for the binomial distribution: a = [−n], b = []."""

    parameter_ranges = {"a": REAL, "b": REAL, "lam": REAL}
    sequence_parameters = ("a", "b")

    @property
    def support_end(self) -> sp.Expr:
        ends = [-a for a in self.a if a.is_integer and a.is_nonpositive]
        return sp.Min(*ends) if ends else sp.oo

    @cached_property
    def _tied(self) -> list[sp.Expr]:
        """Entries of a that may end the series, with a zero that a formula may cancel against b.

        (a)ₖ/(a − 1)ₖ becomes (a + k − 1)/(a − 1), which goes on where a = −2 ends the series.
        """

        def are_tied(a: sp.Expr, b: sp.Expr) -> bool:
            gap = a - b
            is_apart = gap.is_number and not (gap.is_Integer and gap >= 0)
            return a.free_symbols == b.free_symbols and may_be_pole(b) and not is_apart

        undeclared = (a for a in self.a if not (a.is_integer and a.is_nonpositive))
        unsure = (a for a in undeclared if a.free_symbols and may_be_pole(a))
        return [a for a in unsure if any(are_tied(a, b) for b in self.b)]

    def _unless_ended(self, usual: sp.Expr, ended: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """`usual`, or `ended(last count)` at parameters where a tied entry ends the series."""
        if not self._tied:
            return usual
        ends = {-sp.floor(a): sp.Eq(a, sp.Min(sp.floor(a), 0)) for a in self._tied}
        # In the form that Piecewise gives it, so that it can be found again.
        has_ended = sp.Piecewise((1, sp.Or(*ends.values())), (0, True)).args[0].cond
        lasts = [sp.Piecewise((end, test), (sp.Max(*ends), True)) for end, test in ends.items()]
        lasts += [self.support_end] * (self.support_end is not sp.oo)
        last = sp.Min(*lasts, evaluate=False)
        # Either may hold the same choice again, as a normalizer does.
        short, full = (
            substitute(value, {has_ended: truth})
            for value, truth in ((ended(last), sp.true), (usual, sp.false))
        )
        return sp.Piecewise((short, has_ended), (full, True))

    def _up_to_end(self, n: sp.Expr, value: sp.Expr) -> sp.Expr:
        return self._unless_ended(value, lambda last: sp.Piecewise((value, n <= last), (0, True)))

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
        k = new_index()

        def up_to(last: sp.Expr) -> sp.Expr:
            term = self._pochhammer_ratio(k + order) * z**k / sp.factorial(k)
            return self._sum(term, k, 0, last - order)

        if any(map(is_likely_pole, set(self.a) & set(self.b))):
            # (−n)ₖ/(−n)ₖ is 1 up to n, and ends the series there. SymPy would cancel it.
            return self._unless_ended(up_to(self.support_end), up_to)
        named = merge_factors(ratio * with_certified_hyper(simplest_hyper(upper, lower, z)))
        return self._unless_ended(named, up_to)

    def _rules(self) -> Rules:
        for b in self.b:
            if b.is_integer and b.is_nonpositive:
                yield self.support_end <= -b, "each b to stay clear of 0, -1, -2, ... in its series"
            elif b in self.a and is_likely_pole(b):
                yield False, "an entry of both a and b to be positive, or declared an integer"
            elif b in self.a and may_be_pole(b):  # the formulas cancel it, which a pole forbids
                yield (b > 0) | sp.Ne(b, sp.floor(b)), "an entry of both a and b to be no pole"
        yield compared(self.lam, "!=", 0), "lam != 0"
        yield from super()._rules()

    def _within_support(self, n: sp.Expr, moment: sp.Expr) -> sp.Expr:
        """Past the end of the support a factorial moment is 0, but a pole of b makes it 0/0."""
        moment = self._up_to_end(n, moment)
        if self.support_end is sp.oo or not any(map(is_likely_pole, self.b)):
            return moment
        return sp.Piecewise((moment, n <= self.support_end), (0, True))


class KempGHPD(_Kemp, CheckedWeight):
    """The generalized hypergeometric probability distribution: pgf pFq(a; b; λu)/pFq(a; b; λ)."""

    name = "kemp-ghpd"

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return self._pochhammer_ratio(k)

    def _shifted_series(self, shift: sp.Expr, z: sp.Expr) -> sp.Expr:
        k = new_index()
        term = z**k * self._weight(k + shift) / sp.factorial(k)
        if self.support_end is sp.oo and checks.convergence_of(term, k) is sp.false:
            raise DomainError(f"a series of {self._shown()} diverges, so this value is infinite")
        return self._hyper_derivative(shift, z)

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return self._up_to_end(x, super()._pmf(x))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        k = new_index()
        return self._unless_ended(
            super()._sf(x), lambda last: self._normalized(self._sum(self._term(k), k, x + 1, last))
        )

    @formula
    def weight(self, k: Any) -> sp.Expr:
        """w(k), for a whole number or a symbol k."""
        return self._up_to_end(as_index(k, "k"), super().weight(k))

    @formula
    def pmf_ratio(self, x: Any) -> sp.Expr:
        """P(X = x + 1) / P(X = x), at an x of positive probability."""
        x, ratio = as_index(x, "x"), super().pmf_ratio(x)

        def up_to(last: sp.Expr) -> sp.Expr:
            return sp.Piecewise((ratio, x < last), (0, x <= last))

        may_cancel = self.support_end is not sp.oo and any(map(is_likely_pole, self.b))
        return self._unless_ended(up_to(self.support_end) if may_cancel else ratio, up_to)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        """A symbol in a may yet end the series, and past that a pole of b makes the terms 0/0."""
        open_ends = [-a for a in self.a if may_be_pole(a) and not a.is_number]
        if not any(map(may_be_pole, self.b)):
            open_ends = []
        for end in open_ends:
            is_end = sp.And(end >= 0, sp.Eq(end, sp.floor(end)), end < x)
            x = sp.Piecewise((end, is_end), (x, True))
        return at_count(super()._cdf, x)

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return self._within_support(n, super()._factorial_moment(n))


class KempGHFD(_Kemp, CheckedPMF, FactorialMomentFamily):
    """The generalized hypergeometric factorial moment distribution: pgf pFq(a; b; λ(u − 1))."""

    name = "kemp-ghfd"

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return self._within_support(n, self._pochhammer_ratio(n) * held_power(self.lam, n))

    def _thinned(self, p: sp.Expr) -> CountDistribution:
        return KempGHFD(self.a, self.b, self.lam * p)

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
