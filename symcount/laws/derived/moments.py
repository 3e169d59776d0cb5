"""Moments of every kind, and measures of shape, derived from the factorial moments."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from symcount.algebra.held import held_factorial
from symcount.algebra.polynomials import Ring, compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.combinatorics.limits import MAX_ORDER
from symcount.combinatorics.moments import MAX_CENTRAL_ORDER, convert_in_ring, stirling_rows
from symcount.errors import DomainError
from symcount.inputs import as_count, as_expr
from symcount.laws.comparisons import is_real_number
from symcount.laws.derived.probabilities import Probabilities, at_count, formula
from symcount.laws.forms.closing import closed
from symcount.laws.forms.textbook import settled, textbook
from symcount.laws.region import Region
from symcount.laws.sums import tidy
from symcount.special import stirling2, taylor_coefficient
from symcount.special.sums import new_index

MAX_CUMULANT_ORDER = 200
_CLOSED_ORDER, _SHORTENED_ORDER = 8, 4
_WRITTEN_OUT_CUMULANT = 16  # 915 terms; the count grows like the partitions of the order


class Moments(Probabilities):
    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return tidy(held_factorial(n) * self._coefficient(sp.S.One, n))

    def _series(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """`_coefficient` for any whole n, by the most direct way. An operation asks this."""
        if z == 0:
            return self.pmf(n)
        if n == 0:
            return self._pgf_at(z)
        if (inside := self._not_past_end(n)) is sp.false:
            return sp.S.Zero
        if z == 1:
            value = merge_factors(self._finite_factorial_moment(n) / held_factorial(n))
            if n.is_Integer and self._seeks_closed_forms:
                return value
        else:
            value = at_count(partial(self._coefficient, z), n)
        return sp.Piecewise((value, inside), (0, True))

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        """The condition for E Xⁿ to be finite, as far as the formulas would not notice."""
        return sp.true

    def _is_finite(self, n: sp.Expr | int) -> sp.Basic:
        """`_has_moment`, less what the domain settles."""
        if n == 0 or (condition := self._has_moment(sp.S(n))) is sp.true:
            return sp.true
        return self._region.decide(condition)

    def _if_finite(self, n: Any, needs: int, value: Callable[[], sp.Expr]) -> sp.Expr:
        """`value()` if the nth moment is finite. Otherwise ∞, provided the moment `needs` is."""
        if (finite := self._is_finite(n)) is sp.true:
            return value()
        defined = self._is_finite(needs)
        if finite is sp.false and defined is sp.false:
            raise DomainError(
                f"the moment of order {needs} of {self._shown()} is infinite, so this is undefined"
            )
        cases = [] if finite is sp.false else [(value(), finite)]
        return sp.Piecewise(*cases, (sp.oo, defined))

    def _scale(self) -> sp.Expr:
        """A factor of which each nth moment has about n, to be cancelled in the skewness."""
        return sp.S.One

    @formula
    def factorial_moment(self, n: Any) -> sp.Expr:
        """E X(X−1)…(X−n+1). The order may be a symbol."""
        n = _order(n, None)
        return self._if_finite(n, 0, lambda: self._short(self._finite_factorial_moment(n), n))

    def _finite_factorial_moment(self, n: sp.Expr) -> sp.Expr:
        if n == 0 or self._not_past_end(n) is sp.false:
            return sp.Integer(int(n == 0))
        if n.is_Integer and n <= _CLOSED_ORDER and self._seeks_closed_forms:
            return self._closed_factorial_moment(n)
        return at_count(self._factorial_moment, n)

    @lru_cache(maxsize=256)  # noqa: B019 - distributions are small and immutable
    def _closed_factorial_moment(self, n: sp.Expr) -> sp.Expr:
        region = self._where_finite(n)
        return self._closed_moment(settled(self._factorial_moment(n), region), n, region)

    def _closed_moment(self, value: sp.Expr, n: sp.Expr, region: Region) -> sp.Expr:
        """`value`, the nth factorial moment, with as few sums as can be."""
        return closed(value, region)

    def _where_finite(self, n: sp.Expr | int) -> Region:
        finite = self._is_finite(n)
        is_plain = finite is not sp.false and not finite.has(sp.Lambda)
        return Region(self.domain & finite) if is_plain else self._region

    def _short(self, value: sp.Expr, n: sp.Expr | int) -> sp.Expr:
        """As a textbook would write a quantity that needs the nth moment."""
        if self._seeks_closed_forms and n in range(_SHORTENED_ORDER + 1) and not value.is_Atom:
            return textbook(value, self._where_finite(n))
        return value

    @formula
    def moment(self, n: Any) -> sp.Expr:
        """E Xⁿ. The order may be a symbol."""
        n = _order(n, MAX_ORDER)
        return self._if_finite(n, 0, lambda: self._short(at_count(self._moment, n), n))

    def _moment(self, n: sp.Expr) -> sp.Expr:
        if n == 0:
            return sp.S.One
        if not n.is_Integer:
            k = new_index()
            term = stirling2(n, k) * self._finite_factorial_moment(k)
            return self._sum(term, k, 0, sp.Min(n, self.support_end))
        *_, numbers = stirling_rows(int(n))
        total = sp.Add(
            *(s * a for s, a in zip(numbers, self._factorial_moments(int(n)), strict=True))
        )
        return compact(total) if n <= 4 and is_elementary(total) else total

    @formula
    def central_moment(self, n: Any) -> sp.Expr:
        """E (X − E X)ⁿ."""
        n = as_count(n, "n", MAX_CENTRAL_ORDER)
        if n < 2:
            return sp.Integer(1 - n)
        # By convention a variance is ∞ even if the mean is.
        return self._if_finite(n, int(n > 2), lambda: self._converted("central", n))

    @formula
    def cumulant(self, n: Any) -> sp.Expr:
        """The nth derivative of `cgf` at 0."""
        n = as_count(n, "n", MAX_CUMULANT_ORDER)
        if n == 0:
            return sp.S.Zero
        # κₙ is the nth central moment, plus a polynomial in those up to the (n − 2)th.
        return self._if_finite(n, max(n - 2, 0), lambda: self._converted("cumulant", n))

    @formula
    def factorial_cumulant(self, n: Any) -> sp.Expr:
        """The nth derivative of log `fmgf` at 0."""
        n = as_count(n, "n", MAX_CUMULANT_ORDER)
        if n == 0:
            return sp.S.Zero
        return self._if_finite(n, n - 1, lambda: self._converted("factorial_cumulant", n))

    def _factorial_moments(self, n: int) -> list[sp.Expr]:
        return [self._finite_factorial_moment(sp.Integer(r)) for r in range(1, n + 1)]

    def _known_moments(self, n: int) -> tuple[str, list[sp.Expr]]:
        """The kind of moment that this family has most simply, and the first n of them."""
        return "factorial", self._factorial_moments(n)

    def _converted(self, target: str, n: int) -> sp.Expr:
        source, values = self._known_moments(n)
        elementary = all(map(is_elementary, values))
        ring = Ring(values, expand=elementary)
        if source == "factorial" and n > _WRITTEN_OUT_CUMULANT and len(ring.generators) > 1:
            return _from_generating_function(values, target)
        value = ring.lower(convert_in_ring(values, source, target, ring)[-1])
        value = self._short(compact(value) if elementary else value, n)
        if (
            self._seeks_closed_forms
            and (n, source) == (2, "factorial")
            and target != "factorial_cumulant"
        ):
            # A mixed Poisson law has the mean of its rate, plus the variance of its rate.
            parts = self._short(values[0], 2) + self._short(values[1] - values[0] ** 2, 2)
            if not parts.has(sp.Piecewise) and sp.count_ops(parts) < sp.count_ops(value) - 1:
                return parts
        return value

    def mean(self) -> sp.Expr:
        return self.cumulant(1)

    def variance(self) -> sp.Expr:
        return self.cumulant(2)

    @formula
    def skewness(self) -> sp.Expr:
        """κ₃ / κ₂^(3/2)."""
        return self._if_finite(3, 2, lambda: self._short(self._skewness(), 3))

    def _skewness(self) -> sp.Expr:
        second, third = self._scaled_cumulants(3)
        if not is_elementary(third):
            return third / second ** sp.Rational(3, 2)
        return self._with_signs(
            lambda pair: merge_factors(compact(pair[1] / pair[0]) / sp.sqrt(pair[0])),
            sp.Tuple(second, third),
        )

    @formula
    def excess_kurtosis(self) -> sp.Expr:
        """κ₄ / κ₂²."""
        return self._if_finite(4, 2, lambda: self._short(self._excess_kurtosis(), 4))

    def _excess_kurtosis(self) -> sp.Expr:
        second, fourth = self._scaled_cumulants(4)
        return compact(fourth / second**2) if is_elementary(fourth) else fourth / second**2

    def _scaled_cumulants(self, n: int) -> tuple[sp.Expr, sp.Expr]:
        second, other = self._converted("cumulant", 2), self._converted("cumulant", n)
        if second == 0:
            raise DomainError(f"{self._shown()} has variance 0, so its shape is undefined")
        if is_elementary(other):
            return second, other
        return _divided(second, self._scale() ** 2), _divided(other, self._scale() ** n)

    @formula
    def fisher_index(self) -> sp.Expr:
        """Variance over mean: above 1 for overdispersion, and below 1 for underdispersion."""
        return self._if_finite(2, 1, lambda: self._short(self._fisher_index(), 2))

    def _fisher_index(self) -> sp.Expr:
        mean, variance = self._converted("cumulant", 1), self._converted("cumulant", 2)
        if mean == 0:
            raise DomainError(f"{self._shown()} has mean 0, so its Fisher index is undefined")
        return compact(variance / mean) if is_elementary(variance) else _divided(variance, mean)


def _order(n: Any, limit: int | None) -> sp.Expr:
    n = as_expr(n, "n")
    if n.is_number or n.is_negative or n.is_integer is False or not is_real_number(n):
        return sp.Integer(as_count(n, "n", limit))
    return n


def _divided(total: sp.Expr, divisor: sp.Expr) -> sp.Expr:
    return sp.Add(*(term / divisor for term in sp.Add.make_args(total)))


def _from_generating_function(factorial_moments: list[sp.Expr], target: str) -> sp.Expr:
    """A moment of high order as a Taylor coefficient, which stays short."""
    n, t = len(factorial_moments), sp.Dummy("t")
    step = t if target == "factorial_cumulant" else sp.exp(t) - 1
    terms = (
        a * step**r / held_factorial(sp.S(r)) for r, a in enumerate(factorial_moments, start=1)
    )
    generating = sp.Add(1, *terms)
    if target == "central":
        generating *= sp.exp(-factorial_moments[0] * t)
    else:
        generating = sp.log(generating)
    return sp.factorial(n) * taylor_coefficient(sp.Lambda(t, generating), 0, n)
