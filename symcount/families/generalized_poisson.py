"""Consul's generalized Poisson distribution."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any

import sympy as sp
from flint import fmpz_poly

from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import certified_floor, compared
from symcount.laws.parameters import POSITIVE, Rules
from symcount.special.sums import new_index

_CLOSED_ORDER = 12  # above this, a raw or factorial moment is shorter as its defining series


def _by_sign(method: Callable[..., sp.Expr]) -> Callable[..., sp.Expr]:
    """Derive a formula once for λ₂ ≥ 0 and once for λ₂ < 0, if the sign is not known."""

    @wraps(method)
    def cases(self: GeneralizedPoisson, *args: Any, **kwargs: Any) -> sp.Expr:
        if self._is_cut in (sp.true, sp.false):
            return method(self, *args, **kwargs)
        twins = sp.Dummy("lam2", nonnegative=True), sp.Dummy("lam2", negative=True)
        regular, truncated = (
            substitute(method(type(self)(self.lam1, twin), *args, **kwargs), {twin: self.lam2})
            for twin in twins
        )
        return sp.Piecewise((regular, ~self._is_cut), (truncated, True))

    return cases


class GeneralizedPoisson(CountDistribution):
    """P(X = x) = λ₁ (λ₁ + λ₂x)^(x−1) exp(−λ₁ − λ₂x) / x!.

    For λ₂ < 0 the support ends at the last x with λ₁ + λ₂x > 0. Those terms do not sum to 1, so
    they are divided by their sum.
    """

    name = "generalized-poisson"
    parameter_ranges = {"lam1": POSITIVE, "lam2": sp.Interval.Ropen(-1, 1)}

    def _rules(self) -> Rules:
        yield compared(self.lam1 + self.lam2, ">", 0), "lam1 + lam2 > 0"

    @cached_property
    def _is_cut(self) -> sp.Basic:
        return compared(self.lam2, "<", 0)

    @cached_property
    def support_end(self) -> sp.Expr:
        if self._is_cut is sp.false:
            return sp.oo
        ratio = self.lam1 / self.lam2
        last = (-certified_floor(ratio) if ratio.is_number else sp.ceiling(-ratio)) - 1
        return sp.Piecewise((sp.oo, ~self._is_cut), (last, True))

    def _term(self, k: sp.Expr) -> sp.Expr:
        rate = self.lam1 + self.lam2 * k
        return self.lam1 * held_power(rate, k - 1) * sp.exp(-rate) / held_factorial(k)

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self._term(k)

    def _total(self) -> sp.Expr:
        k = new_index()
        return (
            self._sum(self._term(k), k, 0, self.support_end)
            if self._is_cut is sp.true
            else sp.S.One
        )

    def _plus(self, other: CountDistribution) -> CountDistribution | None:
        is_alike = isinstance(other, GeneralizedPoisson) and other.lam2 == self.lam2
        is_closed = is_alike and self._is_cut is sp.false
        return GeneralizedPoisson(self.lam1 + other.lam1, self.lam2) if is_closed else None

    @_by_sign
    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return self._term(x) / self._total()

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._expectation(lambda _: 1, x + 1, self.support_end)

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        if self._is_cut is sp.true:
            return self._expectation(lambda k: u**k, 0, self.support_end)
        z = self.lam2 * u * sp.exp(-self.lam2)
        # The pgf is exp(λ₁(t − 1)), where t = u·exp(λ₂(t − 1)).
        return sp.exp(self.lam1 * (u * sp.exp(-self.lam2 - sp.LambertW(-z)) - 1))

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return compared(self.lam2 * radius * sp.exp(1 - self.lam2), "<=", 1)

    def _has_closed_form(self, n: sp.Expr) -> bool:
        return bool(self._is_cut is sp.false and n.is_Integer and 0 < n <= _CLOSED_ORDER)

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        if self.lam2 == 0:
            return held_power(self.lam1, n)
        if self._has_closed_form(n):
            return self._converted("factorial", int(n))
        return self._expectation(
            lambda k: sp.factorial(k) / sp.factorial(k - n), n, self.support_end
        )

    def _moment(self, n: sp.Expr) -> sp.Expr:
        if self._has_closed_form(n):
            return self._converted("raw", int(n))
        return sp.S.One if n == 0 else self._expectation(lambda k: k**n, 0, self.support_end)

    def _known_moments(self, n: int) -> tuple[str, list[sp.Expr]]:
        if self._is_cut is sp.true:
            return super()._known_moments(n)
        # κₙ = λ₁ Pₙ(λ₂)/(1 − λ₂)^(2n−1), and (1 − λ₂) κₙ₊₁ = (λ₁ ∂/∂λ₁ + λ₂ ∂/∂λ₂) κₙ.
        x, polynomial, cumulants = fmpz_poly([0, 1]), fmpz_poly([1]), []
        for order in range(1, n + 1):
            value = sp.Add(*(int(c) * self.lam2**j for j, c in enumerate(polynomial.coeffs())))
            cumulants.append(self.lam1 * value / (1 - self.lam2) ** (2 * order - 1))
            polynomial = (1 + (2 * order - 2) * x) * polynomial + x * (
                1 - x
            ) * polynomial.derivative()
        return "cumulant", cumulants

    pmf = _by_sign(CountDistribution.pmf)
    logpmf = _by_sign(CountDistribution.logpmf)
    cdf = _by_sign(CountDistribution.cdf)
    sf = _by_sign(CountDistribution.sf)
    pgf = _by_sign(CountDistribution.pgf)
    factorial_moment = _by_sign(CountDistribution.factorial_moment)
    moment = _by_sign(CountDistribution.moment)
    skewness = _by_sign(CountDistribution.skewness)
    excess_kurtosis = _by_sign(CountDistribution.excess_kurtosis)
    fisher_index = _by_sign(CountDistribution.fisher_index)
    _series = _by_sign(CountDistribution._series)
    _pgf_at = _by_sign(CountDistribution._pgf_at)
    _converted = _by_sign(CountDistribution._converted)
