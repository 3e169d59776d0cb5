"""A law defined by its probability generating function."""

from __future__ import annotations

from functools import cached_property

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.decomposition import polynomial_parts
from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws import checks
from symcount.laws.definitions.checked import CheckedPMF
from symcount.laws.definitions.defined import Definition
from symcount.laws.derived.from_pgf import GeneratedFamily
from symcount.laws.parameters import Rules
from symcount.special import taylor_coefficient
from symcount.special.expansions.signs import is_absolutely_monotone
from symcount.special.sums import new_index


class FromPGF(Definition, CheckedPMF, GeneratedFamily):
    """The distribution whose probability generating function is `g`, in the symbol `u`."""

    name = "from-pgf"
    parameter_names = ("g", "u")

    def _generating(self, u: sp.Expr) -> sp.Expr:
        return self._definition(u)

    @cached_property
    def support_end(self) -> sp.Expr:
        if (coefficients := polynomial_parts(self.g, self.u)) is not None:
            return sp.Integer(len(coefficients) - 1)
        k = new_index()
        return checks.support_end_of(self._coefficient(sp.S.Zero, k), k)

    def _rules(self) -> Rules:
        if any(test.has_free(self.u) for test in self.g.atoms(Relational)):
            raise DomainError(
                f"g = {shown(self.g)} has cases in {self.u}, but a pgf must be one formula; "
                "where that is 0/0, its limit is taken"
            )
        return self._unit_mass(taylor_coefficient(sp.Lambda(self.u, self.g), 1, 0), "G(1)")

    def _validate(self) -> None:
        if is_absolutely_monotone(self.g, self.u):
            return
        self._pmf(sp.S.One)  # there is none if g is singular at 0
        super()._validate()
