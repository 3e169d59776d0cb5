"""Families that users define: by a weight, by factorial moments, or by a pgf."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.decomposition import polynomial_parts
from symcount.algebra.held import held_factorial, substitute
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.families import checks
from symcount.families.base import CountDistribution
from symcount.families.checked import CheckedPMF, CheckedWeight
from symcount.families.inversion import FactorialMomentFamily
from symcount.families.parameters import POSITIVE
from symcount.inputs import as_symbol, shown
from symcount.special import taylor_coefficient
from symcount.special.sums import new_index
from symcount.special.taylor import general_coefficient


class _Defined(CountDistribution):
    """The first parameter is an expression in the second, which is a bound symbol."""

    def _convert(self, name: str, value: Any) -> Any:
        if name == self.parameter_names[1]:
            return as_symbol(value, name)
        return super()._convert(name, value)

    def _bound_symbols(self) -> set[sp.Symbol]:
        return {self._values[self.parameter_names[1]]}

    def _definition(self, point: sp.Expr) -> sp.Expr:
        expr, variable, *_ = self._values.values()
        return substitute(expr, {variable: point})

    def _checked_conditions(self) -> Any:
        expr, variable, *others = self._values.values()
        if any(variable in other.free_symbols for other in others):
            raise DomainError(f"{variable} is the index of the weight, so lam cannot depend on it")
        if any(s.name == variable.name for s in expr.free_symbols - {variable}):
            raise DomainError(
                f"{shown(expr)} holds a different symbol that is also named {variable}"
            )
        return super()._checked_conditions()


class WeightedPoisson(_Defined, CheckedWeight):
    """P(X = k) is proportional to λᵏ·weight/k!. The weight is in the symbol `k`, and may hold λ."""

    parameter_names = ("weight", "k", "lam")
    parameter_ranges = {"lam": POSITIVE}

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return self._definition(k)

    def _weight_has_rate(self) -> bool:
        shared = self._values["weight"].free_symbols & self.lam.free_symbols
        if shared and not self.lam.is_Symbol:
            raise DomainError(f"lam = {shown(self.lam)} must be a symbol to expand a weight in it")
        return bool(shared)


class FromFactorialMoments(_Defined, CheckedPMF, FactorialMomentFamily):
    """The distribution whose kth factorial moment is `a`, an expression in the symbol `k`."""

    parameter_names = ("a", "k")

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return merge_factors(self._definition(n))

    @cached_property
    def support_end(self) -> sp.Expr:
        k = new_index()
        return checks.support_end_of(self._definition(k), k)

    def _validate(self) -> None:
        k = new_index()
        checks.check_is_one(self._definition(sp.S.Zero), "G(1), the factorial moment of order 0,")
        checks.check_sequence(self._definition(k), k, self.support_end, "the factorial moment")
        super()._validate()


class _Generated(_Defined):
    """The formulas that follow from a pgf."""

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        value = self._definition(u)
        if u.is_number and value.has(sp.nan, sp.zoo):
            return taylor_coefficient(sp.Lambda(self.u, self.g), u, 0)
        return value

    def _check_radius(self, radius: sp.Expr) -> None:
        if not self.free_symbols:
            checks.check_regular(self.g, self.u, radius)

    def _coefficient(self, point: int, n: sp.Expr, g: sp.Expr | None = None) -> sp.Expr:
        u, k = sp.Dummy("u"), new_index()
        g = substitute(self.g if g is None else g, {self.u: u})
        general = general_coefficient(g, u, sp.Integer(point), k)
        if general is None:
            return taylor_coefficient(sp.Lambda(u, g), point, n)
        return merge_factors(substitute(general, {k: n}))

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return self._coefficient(0, x)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        if self._coefficient(0, new_index()).has(taylor_coefficient):
            return self._coefficient(0, x, self.g / (1 - self.u))
        return super()._cdf(x)

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(self._coefficient(1, n))
        value = sp.Add(*(merge_factors(held_factorial(n) * term) for term in terms))
        return compact(value) if is_elementary(value) else value


class FromPGF(CheckedPMF, _Generated):
    """The distribution whose probability generating function is `g`, in the symbol `u`."""

    parameter_names = ("g", "u")

    @cached_property
    def support_end(self) -> sp.Expr:
        if (coefficients := polynomial_parts(self.g, self.u)) is not None:
            return sp.Integer(len(coefficients) - 1)
        k = new_index()
        return checks.support_end_of(self._coefficient(0, k), k)

    def _validate(self) -> None:
        if any(test.has_free(self.u) for test in self.g.atoms(Relational)):
            raise DomainError(
                f"g = {shown(self.g)} has cases in {self.u}, but a pgf must be one formula; "
                "where that is 0/0, its limit is taken"
            )
        checks.check_is_one(taylor_coefficient(sp.Lambda(self.u, self.g), 1, 0), "G(1)")
        self._pmf(sp.S.One)  # there is none if g is singular at 0
        super()._validate()
