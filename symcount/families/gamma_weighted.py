"""The weight Γ(k + γ) / Γ(αk + β)^ν, whose normalizer is η, and its special cases."""

from __future__ import annotations

from typing import ClassVar

import sympy as sp

from symcount.laws.comparisons import compared
from symcount.laws.derived.from_weight import WeightedFamily
from symcount.laws.parameters import NONNEGATIVE, POSITIVE, Rules
from symcount.special import eta
from symcount.special.functions import eta_weight

_SHAPE = ("alpha", "beta", "gamma", "nu")


class _EtaFamily(WeightedFamily):
    """Each of λ, α, β, γ and ν is a parameter, is `_tied` to one, or is 1."""

    _tied: ClassVar[dict[str, str]] = {}

    def _value(self, name: str) -> sp.Expr:
        return self._values.get(self._tied.get(name, name), sp.S.One)

    @property
    def _rate(self) -> sp.Expr:
        return self._value("lam")

    def _weight(self, k: sp.Expr) -> sp.Expr:
        alpha, beta, gamma, nu = map(self._value, _SHAPE)
        return eta_weight(alpha, beta, gamma, nu, k)

    def _shifted_series(self, shift: sp.Expr, z: sp.Expr) -> sp.Expr:
        alpha, beta, gamma, nu = map(self._value, _SHAPE)
        return eta(alpha, beta + alpha * shift, gamma + shift, nu, z)

    def _rules(self) -> Rules:
        alpha, beta, gamma, nu = map(self._value, _SHAPE)
        yield compared(alpha, ">", 0) | compared(beta, ">", 0), "alpha + beta > 0"
        removable = compared(beta, "==", gamma) & compared(nu, ">=", 1)
        yield (
            sp.true if self._is_open("gamma") else compared(gamma, ">", 0) | removable,
            "gamma > 0, unless gamma = beta = 0 and nu >= 1 (in Model I, gamma is beta)",
        )
        entire = sp.And(compared(alpha, ">", 0), self._is_open("nu") or compared(nu, ">", 0))
        yield (
            entire | compared(self._rate, "<", 1),
            "lam < 1 when alpha*nu = 0, or its normalizer diverges",
        )

    def _is_open(self, name: str) -> bool:
        """Whether the range of a parameter already rules out 0."""
        return self.parameter_ranges.get(self._tied.get(name, name), POSITIVE) == POSITIVE


class GammaWeightedPoisson(_EtaFamily):
    """The Poisson distribution weighted by Γ(k + γ) / Γ(αk + β)^ν."""

    name = "gamma-weighted-poisson"
    parameter_ranges = {"lam": POSITIVE, **dict.fromkeys(_SHAPE, NONNEGATIVE)}


class COMPoisson(_EtaFamily):
    """Conway and Maxwell's distribution: P(X = x) is proportional to λˣ / x!^ν."""

    name = "com-poisson"
    parameter_ranges = {"lam": POSITIVE, "nu": NONNEGATIVE}


class HyperPoisson(_EtaFamily):
    """Bardwell and Crow's distribution: P(X = x) is proportional to λˣ / Γ(x + β)."""

    name = "hyper-poisson"
    parameter_ranges = {"lam": POSITIVE, "beta": NONNEGATIVE}


class AlternativeMittagLeffler(_EtaFamily):
    """P(X = x) is proportional to λˣ / Γ(αx + β)."""

    name = "alternative-mittag-leffler"
    parameter_ranges = {"lam": POSITIVE, "alpha": NONNEGATIVE, "beta": NONNEGATIVE}


class FractionalCOMPoisson(_EtaFamily):
    """P(X = x) is proportional to λˣ / Γ(αx + β)^ν."""

    name = "fractional-com-poisson"
    parameter_ranges = {**AlternativeMittagLeffler.parameter_ranges, "nu": NONNEGATIVE}


class AlternativeGeneralizedMittagLeffler(_EtaFamily):
    """P(X = x) is proportional to λˣ Γ(x + γ) / (x! Γ(αx + β))."""

    name = "alternative-generalized-mittag-leffler"
    parameter_ranges = {**AlternativeMittagLeffler.parameter_ranges, "gamma": POSITIVE}


class ModelI(_EtaFamily):
    """P(X = x) is proportional to λˣ Γ(x + β)^(1−ν) / x!."""

    name = "model-i"
    parameter_ranges = {"lam": POSITIVE, "beta": NONNEGATIVE, "nu": NONNEGATIVE}
    _tied = {"gamma": "beta"}


class ModelII(_EtaFamily):
    """P(X = x) is proportional to λˣ Γ(x + γ) / (x! Γ(x + β))."""

    name = "model-ii"
    parameter_ranges = {"lam": POSITIVE, "beta": NONNEGATIVE, "gamma": POSITIVE}


class ReducedModelI(_EtaFamily):
    """Model I with ν = β."""

    name = "reduced-model-i"
    parameter_ranges = {"lam": POSITIVE, "beta": POSITIVE}
    _tied = {"gamma": "beta", "nu": "beta"}


class ReducedModelII(_EtaFamily):
    """Model II with λ = 1."""

    name = "reduced-model-ii"
    parameter_ranges = {"beta": NONNEGATIVE, "gamma": POSITIVE}
