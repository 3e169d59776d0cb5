"""What the definitions share: one expression in one bound variable."""

from __future__ import annotations

import warnings
from typing import Any, Self

import sympy as sp

from symcount.algebra.held import substitute
from symcount.errors import DomainError
from symcount.inputs import as_symbol, shown
from symcount.laws import checks
from symcount.laws.base import CountDistribution
from symcount.laws.parameters import Rules
from symcount.laws.region import Region


class Definition(CountDistribution):
    """The first parameter is an expression in the second, which is a bound symbol."""

    keywords = {"assuming": (), "name": None}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if (slip := self._missing_variable()) is not None:
            warnings.warn(slip, UserWarning, stacklevel=2)

    def _missing_variable(self) -> str | None:
        expr, variable, *_ = self._values.values()
        if not expr.free_symbols or variable in expr.free_symbols:
            return None
        others = " or ".join(sorted(map(shown, expr.free_symbols)))
        return (
            f"{self.parameter_names[0]} = {shown(expr)} does not depend on its variable "
            f"{shown(variable)}; was {others} meant to be that variable?"
        )

    @classmethod
    def _built(cls, values: dict[str, Any], assuming: sp.Basic, name: str | None) -> Self:
        """With no warning: a value may well remove the variable, as ν = 0 does from k^ν."""
        built = object.__new__(cls)
        CountDistribution.__init__(built, **values, assuming=assuming, name=name)
        return built

    def _unit_mass(self, total: sp.Expr, subject: str) -> Rules:
        slip = self._missing_variable()
        subject = f"{slip} {subject}" if slip else subject
        yield checks.condition_for_one(total, subject, Region(self._assuming)), "G(1) = 1"

    def _convert(self, name: str, value: Any) -> Any:
        if name == self.parameter_names[1]:
            return as_symbol(value, name)
        expr = super()._convert(name, value)
        if expr.has(sp.nan, sp.zoo) and not expr.has(sp.Piecewise):
            raise DomainError(f"{name} = {shown(expr)} is undefined")
        return expr

    def _bound_symbols(self) -> set[sp.Symbol]:
        return {self._values[self.parameter_names[1]]}

    def _definition(self, point: sp.Expr) -> sp.Expr:
        expr, variable, *_ = self._values.values()
        return substitute(expr, {variable: point})

    def _checked_conditions(self) -> Any:
        expr, variable, *others = self._values.values()
        for name, other in zip(self.parameter_names[2:], others, strict=True):
            if sp.Tuple(other).has_free(variable):
                raise DomainError(
                    f"{variable} is the index of the {self.parameter_names[0]}, so {name} cannot "
                    "depend on it"
                )
        if any(s.name == variable.name for s in expr.free_symbols - {variable}):
            raise DomainError(
                f"{shown(expr)} holds a different symbol that is also named {variable}"
            )
        return super()._checked_conditions()
