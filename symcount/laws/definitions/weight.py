"""A law defined by the weight that it gives to the Poisson probabilities."""

from __future__ import annotations

import sympy as sp

from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws.definitions.checked import CheckedWeight
from symcount.laws.definitions.defined import Definition
from symcount.laws.parameters import POSITIVE


class WeightedPoisson(Definition, CheckedWeight):
    """P(X = k) is proportional to λᵏ·weight/k!. The weight is in the symbol `k`, and may hold λ."""

    name = "weighted-poisson"
    parameter_names = ("weight", "k", "lam")
    parameter_ranges = {"lam": POSITIVE}

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return self._definition(k)

    def _weight_has_rate(self) -> bool:
        shared = self._values["weight"].free_symbols & self.lam.free_symbols
        if shared and not self.lam.is_Symbol:
            raise DomainError(f"lam = {shown(self.lam)} must be a symbol to expand a weight in it")
        return bool(shared)
