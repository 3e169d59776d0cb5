"""The Poisson and negative binomial distributions."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import held_gamma
from symcount.algebra.polynomials import compact
from symcount.laws.base import CountDistribution
from symcount.laws.derived.from_weight import WeightedFamily
from symcount.laws.parameters import POSITIVE


class Poisson(WeightedFamily):
    """P(X = x) = λˣ e^−λ / x!."""

    name = "poisson"
    parameter_ranges = {"lam": POSITIVE}

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return sp.S.One

    def _shifted_series(self, shift: sp.Expr, z: sp.Expr) -> sp.Expr:
        return sp.exp(z)

    def _moment(self, n: sp.Expr) -> sp.Expr:
        return super()._moment(n) if n.is_Integer else sp.bell(n, self.lam)

    def _plus(self, other: CountDistribution) -> CountDistribution | None:
        return Poisson(self.lam + other.lam) if isinstance(other, Poisson) else None

    def _thinned(self, p: sp.Expr) -> CountDistribution:
        return Poisson(self.lam * p)

    def _gamma_mixed(self, t: sp.Symbol, shape: sp.Expr, rate: sp.Expr) -> CountDistribution | None:
        if (scale := self.lam / t).has_free(t):
            return None
        return NegativeBinomial(shape, compact(rate / (rate + scale)))


class NegativeBinomial(WeightedFamily):
    """P(X = x) = Γ(r + x) pʳ (1 − p)ˣ / (Γ(r) x!): the failures before the rth success."""

    name = "negative-binomial"
    parameter_ranges = {"r": POSITIVE, "p": sp.Interval.open(0, 1)}

    @property
    def _rate(self) -> sp.Expr:
        return compact(1 - self.p)

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return held_gamma(k + self.r)

    def _plus(self, other: CountDistribution) -> CountDistribution | None:
        is_alike = isinstance(other, NegativeBinomial) and other.p == self.p
        return NegativeBinomial(self.r + other.r, self.p) if is_alike else None

    def _thinned(self, p: sp.Expr) -> CountDistribution:
        return NegativeBinomial(self.r, compact(self.p / (self.p + p * (1 - self.p))))
