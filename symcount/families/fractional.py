"""The generalized fractional Poisson distribution (gfPd) and its two named cases."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import held_gamma, held_power
from symcount.algebra.products import merge_factors
from symcount.families.classical import NegativeBinomial, Poisson
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared
from symcount.laws.derived.from_moments import FactorialMomentFamily
from symcount.laws.parameters import POSITIVE, Rules
from symcount.special import gfpd_cdf, gfpd_sf

_UNIT = sp.Interval(0, 1)
_POSITIVE_UNIT = sp.Interval.Lopen(0, 1)

Mixture = tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]


class _FractionalFamily(FactorialMomentFamily):
    """A subclass states `_mixture()`: its α, β, δ and μ."""

    def _mixture(self) -> Mixture:
        raise NotImplementedError

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        alpha, beta, delta, mu = self._mixture()
        rising = held_gamma(delta + n) / held_gamma(delta)
        return merge_factors(
            held_gamma(beta) * rising * held_power(mu, n) / held_gamma(alpha * n + beta)
        )

    def _scale(self) -> sp.Expr:
        return self.mu

    def _thinned(self, p: sp.Expr) -> CountDistribution:
        return type(self)(**self.parameters | {"mu": self.mu * p})

    def _classical(self) -> CountDistribution | None:
        """The same distribution under an older name, at the two ends of α."""
        alpha, beta, delta, mu = self._mixture()
        if alpha == 0:
            return NegativeBinomial(delta, 1 / (1 + mu))
        return Poisson(mu) if alpha == 1 and beta == delta else None

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        classical = self._classical()
        return classical._cdf(x) if classical else gfpd_cdf(*self._mixture(), x)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        if classical := self._classical():
            return classical._sf(x)
        _, beta, delta, _ = self._mixture()
        return super()._sf(x) if beta == delta == 1 else gfpd_sf(*self._mixture(), x)

    def _has_entire_pgf(self) -> bool:
        return True


class GeneralizedFractionalPoisson(_FractionalFamily):
    """gfPd: the factorial moments are Γ(β) Γ(δ + k) μᵏ / (Γ(δ) Γ(αk + β))."""

    name = "generalized-fractional-poisson"
    parameter_ranges = {"alpha": _UNIT, "beta": _POSITIVE_UNIT, "delta": POSITIVE, "mu": POSITIVE}

    def _mixture(self) -> Mixture:
        return self.alpha, self.beta, self.delta, self.mu

    def _rules(self) -> Rules:
        yield compared(self.alpha * self.delta, "<=", self.beta), "delta <= beta/alpha"


class FractionalPoisson(_FractionalFamily):
    """fPd, which is gfPd(α, 1, 1, μ): geometric at α = 0, and Poisson at α = 1."""

    name = "fractional-poisson"
    parameter_ranges = {"alpha": _UNIT, "mu": POSITIVE}

    def _mixture(self) -> Mixture:
        return self.alpha, sp.S.One, sp.S.One, self.mu


class TiltedFractionalPoisson(_FractionalFamily):
    """gfPd(α, α, 1, μ)."""

    name = "tilted-fractional-poisson"
    parameter_ranges = {"alpha": _POSITIVE_UNIT, "mu": POSITIVE}

    def _mixture(self) -> Mixture:
        return self.alpha, self.alpha, sp.S.One, self.mu
