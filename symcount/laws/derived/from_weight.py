"""Weighted Poisson families: P(X = k) is proportional to λᵏ w(k) / k!."""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from math import perm
from typing import Any

import sympy as sp

from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import log_of_product, merge_factors
from symcount.combinatorics import faa_di_bruno
from symcount.errors import DomainError
from symcount.inputs import as_count, shown
from symcount.laws.base import CountDistribution
from symcount.laws.derived.probabilities import as_index, formula
from symcount.special import count_sum
from symcount.special.expansions.exact import ever_longer, lengths_from
from symcount.special.expansions.series import Series, UndecidedError, compare
from symcount.special.sums import new_index

MAX_EXPANSION_ORDER = 30
_LATEST_START = 1000
_LATER_TERMS = 40
_EXPANSION_WORK = 2_000_000
_NO_SERIES = "the weight has no power series in lam with a nonzero term at lam = 0"


class WeightedFamily(CountDistribution):
    """A subclass states `_weight(k)`, and `_rate` unless that is its parameter `lam`."""

    _seeks_closed_forms = False

    @property
    def _rate(self) -> sp.Expr:
        return self.lam

    def _weight(self, k: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _shifted_series(self, shift: sp.Expr, z: sp.Expr) -> sp.Expr:
        """Σ zᵏ w(k + shift) / k!: at z = λ, the normalizer under the shift operator T."""
        k = new_index()
        summand = z**k * self._weight(k + shift) / sp.factorial(k)
        total = self._sum(summand, k, 0, sp.oo)
        if self.support_end is sp.oo or not total.has(count_sum):
            return total
        # The zeros that end the support may be lost at the edge of the domain, as 0^ν is at 0.
        return self._sum(summand, k, 0, self.support_end - shift)

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return self._convergence(lambda k: radius**k)

    @lru_cache(maxsize=256)  # noqa: B019 - distributions are small and immutable
    def _shifted(self, shift: sp.Expr | int) -> sp.Expr:
        return self._shifted_series(sp.S(shift), self._rate)

    def _term(self, k: sp.Expr) -> sp.Expr:
        return merge_factors(held_power(self._rate, k) * self._weight(k) / held_factorial(k))

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self._term(k)

    def _total(self) -> sp.Expr:
        return self._shifted(0)

    def _normalized(self, mass: sp.Expr) -> sp.Expr:
        return merge_factors(mass / self._shifted(0))

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return self._normalized(self._term(x))

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        k = new_index()
        return self._normalized(self._sum(self._term(k), k, 0, x, is_head=True))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        k = new_index()
        return self._normalized(self._sum(self._term(k), k, x + 1, self.support_end))

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        series = self._shifted_series(n, self._rate * z)
        return self._normalized(held_power(self._rate, n) * series / held_factorial(n))

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return self._normalized(held_power(self._rate, n) * self._shifted(n))

    @formula
    def weight(self, k: Any) -> sp.Expr:
        """w(k), for a whole number or a symbol k."""
        return self._weight(as_index(k, "k"))

    @formula
    def normalizer(self) -> sp.Expr:
        """f = Σ λᵏ w(k) / k!."""
        return self._shifted(0)

    @formula
    def log_normalizer(self) -> sp.Expr:
        return self._with_signs(log_of_product, self._shifted(0))

    @formula
    def pmf_ratio(self, x: Any) -> sp.Expr:
        """P(X = x + 1) / P(X = x), at an x of positive probability."""
        x, k = as_index(x, "x"), new_index()
        if self._weight(x) == 0:
            raise DomainError(f"P(X = {shown(x)}) is 0, so the ratio is undefined there")
        rising = {f: _step_rising(f, k) for f in self._weight(k + 1).atoms(sp.rf)}
        quotient = self._weight(k + 1).xreplace(rising) / self._weight(k)
        ratio = self._with_signs(merge_factors, quotient)
        value = substitute(self._rate * merge_factors(ratio / (k + 1)), {k: x})
        if value.has(sp.nan, sp.zoo):
            return merge_factors(self._term(x + 1) / self._term(x))
        return value

    @formula
    def turan(self) -> sp.Expr:
        """f·T²f − (Tf)²: positive for overdispersion, and negative for underdispersion."""
        value = self._shifted(0) * self._shifted(2) - self._shifted(1) ** 2
        return compact(value) if is_elementary(value) else value

    @formula
    def turan_coefficient(self, k: Any) -> sp.Expr:
        """Σⱼ [C(k, j) − C(k, j−1)] w(j) w(k−j+2), the coefficient of λᵏ/k! in `turan`."""
        k, j = as_index(k, "k"), new_index()
        binomials = sp.binomial(k, j) - sp.binomial(k, j - 1)
        total = count_sum(
            sp.Lambda(j, binomials * self._weight(j) * self._weight(k - j + 2)), 0, k + 1
        )
        return compact(total) if is_elementary(total) else total

    @formula
    def factorial_moment_series(self, r: Any, order: Any) -> sp.Expr:
        """The rth factorial moment as a polynomial in λ, up to and including λ^order."""
        r, order = as_count(r, "r"), as_count(order, "order", MAX_EXPANSION_ORDER)
        rate, z = self._rate, sp.Dummy("z", positive=True)

        def coefficient(k: int) -> sp.Expr:
            value = self._weight(sp.Integer(k)) / sp.factorial(k)
            return substitute(value, {rate: z}) if self._weight_has_rate() else value

        # The normalizer is λ^start times a series with a constant term, which can be inverted.
        at_zero = (substitute(coefficient(k), {z: 0}) for k in range(_LATEST_START))
        start, lowest = next(((k, c) for k, c in zip(count(), at_zero) if c != 0), (0, sp.nan))
        coefficients = [coefficient(k) for k in range(start + order + 1)]
        # The terms that are left out must not have poles in λ, which would make them matter.
        later = range(len(coefficients), len(coefficients) + _LATER_TERMS * self._weight_has_rate())
        checked = [lowest, *coefficients, *map(coefficient, later)]
        if any(substitute(c, {z: 0}).has(sp.nan, sp.zoo) for c in checked):
            raise DomainError(_NO_SERIES)
        top = [perm(k, r) * c for k, c in enumerate(coefficients)]
        if self._weight_has_rate():
            sums = (sp.Add(*(c * z**k for k, c in enumerate(cs))) for cs in (top, coefficients))
            return substitute(_expanded(next(sums) / next(sums), z, order + 1), {z: rate})
        quotient = _series_quotient(top[start:], coefficients[start:])
        return sp.Add(*(c * held_power(rate, n) for n, c in enumerate(quotient)))

    def _weight_has_rate(self) -> bool:
        return False


def _expanded(expr: sp.Expr, z: sp.Symbol, stop: int) -> sp.Expr:
    """The terms of `expr` below z^stop."""
    end = sp.Integer(stop)
    try:
        expansions = ever_longer(expr, z, sp.S.Zero, lengths_from(stop), _EXPANSION_WORK)
        series = next(
            s for s, holds in expansions if holds is sp.true and compare(s.order, end) >= 0
        )
        terms = Series.of(series.terms.items(), end).terms
    except UndecidedError:
        raise DomainError(f"{_NO_SERIES}, or none was found") from None
    return sp.Add(*(compact(c) * z**e * sp.log(z) ** j for (e, j), c in terms.items()))


def _series_quotient(top: list[sp.Expr], bottom: list[sp.Expr]) -> list[sp.Expr]:
    """The Taylor coefficients of top/bottom, with 1/bottom from Faà di Bruno's formula."""
    needed = len(top) - next((n for n, c in enumerate(top) if c != 0), len(top))
    inner = [merge_factors(sp.factorial(n) * bottom[n] / bottom[0]) for n in range(1, needed)]
    outer = [(-1) ** k * sp.factorial(k) for k in range(1, needed)]
    reciprocal = [1, *(faa_di_bruno(n, outer, inner) / sp.factorial(n) for n in range(1, needed))]
    scaled = [merge_factors(c / bottom[0]) for c in top]
    sums = (
        sp.Add(*(scaled[n - i] * d for i, d in enumerate(reciprocal[: n + 1])))
        for n in range(len(top))
    )
    return [compact(c) if is_elementary(c) else c for c in sums]


def _step_rising(rising: sp.rf, k: sp.Symbol) -> sp.Expr:
    """(a)_{k+1} as (a + k)·(a)ₖ."""
    a, n = rising.args
    return sp.rf(a, k) * (a + k) if n == k + 1 and not a.has(k) else rising
