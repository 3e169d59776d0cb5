"""The Poisson and negative binomial distributions."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import held_gamma
from symcount.algebra.polynomials import compact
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


class NegativeBinomial(WeightedFamily):
    """P(X = x) = Γ(r + x) pʳ (1 − p)ˣ / (Γ(r) x!): the failures before the rth success."""

    name = "negative-binomial"
    parameter_ranges = {"r": POSITIVE, "p": sp.Interval.open(0, 1)}

    @property
    def _rate(self) -> sp.Expr:
        return compact(1 - self.p)

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return held_gamma(k + self.r)
