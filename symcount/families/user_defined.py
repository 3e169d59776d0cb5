"""Families that users define: by a weight, by factorial moments, or by a pgf."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, Self

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.decomposition import polynomial_parts
from symcount.algebra.held import held_factorial, substitute
from symcount.algebra.pieces import tail_terms
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.families import checks
from symcount.families.base import CountDistribution
from symcount.families.checked import CheckedPMF, CheckedWeight
from symcount.families.comparisons import compared
from symcount.families.existence import Pole, poles_of
from symcount.families.inversion import FactorialMomentFamily
from symcount.families.parameters import POSITIVE, Rules
from symcount.inputs import as_symbol, shown
from symcount.special import taylor_coefficient
from symcount.special.expansions.general import general_coefficient
from symcount.special.radius import converges_at
from symcount.special.sums import new_index
from symcount.special.taylor import WRITTEN_OUT, in_cases


class _Defined(CountDistribution):
    """The first parameter is an expression in the second, which is a bound symbol."""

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

    def _rebuilt(self, values: dict[str, Any]) -> Self:
        """With no warning: a value may well remove the variable, as ν = 0 does from k^ν."""
        rebuilt = object.__new__(type(self))
        CountDistribution.__init__(rebuilt, **values)
        return rebuilt

    def _unit_mass(self, total: sp.Expr, subject: str) -> Rules:
        slip = self._missing_variable()
        yield checks.condition_for_one(total, f"{slip} {subject}" if slip else subject), "G(1) = 1"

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
    def _poles(self) -> list[Pole]:
        k = new_index()
        poles, end = poles_of(self._definition(k), k), self._last_nonzero
        # In an urn the poles are whole numbers, and a valid size ends the moments before them.
        return [pole for pole in poles if not (end.free_symbols and pole.order.is_integer)]

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        if n == 0:
            return sp.true
        return sp.And(*(pole.absent | compared(n, "<", pole.order) for pole in self._poles))

    @cached_property
    def _has_all_moments(self) -> sp.Basic:
        return sp.And(*(pole.absent for pole in self._poles))

    @cached_property
    def _last_nonzero(self) -> sp.Expr:
        k = new_index()
        return checks.support_end_of(self._definition(k), k)

    @property
    def support_end(self) -> sp.Expr:
        return sp.oo if self._has_all_moments is sp.false else self._last_nonzero

    def _inverted(self, value: Callable[[], sp.Expr]) -> sp.Expr:
        """`value()`, an inversion series, which needs every moment."""
        if self._has_all_moments is sp.false:
            order = next(pole.order for pole in self._poles if pole.absent is sp.false)
            raise DomainError(
                f"the factorial moments are infinite from order {shown(order)} on, so they do "
                "not give the probabilities; define the law by its weight or pgf"
            )
        return sp.Piecewise((value(), self._has_all_moments))

    def _pgf_derivative(self, order: sp.Expr, t: sp.Expr) -> sp.Expr:
        return self._inverted(partial(super()._pgf_derivative, order, t))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._inverted(partial(super()._sf, x))

    def _rules(self) -> Rules:
        return self._unit_mass(
            self._definition(sp.S.Zero), "G(1), the factorial moment of order 0,"
        )

    def _validate(self) -> None:
        k = new_index()
        finite = self._has_moment(k)
        moment = sp.Piecewise((self._definition(k), finite), (0, True))
        checks.check_sequence(moment, k, self.support_end, "the factorial moment")
        super()._validate()


_VARIABLE, _INDEX = sp.Dummy("u"), new_index()


@lru_cache(maxsize=64)
def _general_coefficient(g: sp.Expr, point: int) -> sp.Expr | None:
    return general_coefficient(g, _VARIABLE, sp.Integer(point), _INDEX)


class _Generated(_Defined):
    """The formulas that follow from a pgf."""

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        value = self._definition(u)
        if u.is_number and value.has(sp.nan, sp.zoo):
            return taylor_coefficient(sp.Lambda(self.u, self.g), u, 0)
        return value

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        k = new_index()
        terms = tail_terms(self._coefficient(0, k) * radius**k, k)
        if terms and len(terms) == 1:
            return terms[0].convergence()
        return sp.Eq(converges_at(sp.Lambda(self.u, self.g), radius), 1)

    def _coefficient(self, point: int, n: sp.Expr, g: sp.Expr | None = None) -> sp.Expr:
        g = substitute(self.g if g is None else g, {self.u: _VARIABLE})
        if (general := _general_coefficient(g, point)) is None:
            value = taylor_coefficient(sp.Lambda(_VARIABLE, g), point, n)
            is_short = isinstance(value, taylor_coefficient) and n.is_Integer and n <= WRITTEN_OUT
            return in_cases(value) if is_short else value
        return merge_factors(substitute(general, {_INDEX: n}))

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        """Past the orders that are written out, an infinite moment shows when it is evaluated."""
        if not n.is_Integer or n == 0 or self.support_end is not sp.oo:
            return sp.true
        value = self._coefficient(1, sp.Min(n, WRITTEN_OUT))
        held = value.atoms(taylor_coefficient)
        return sp.And(value is not sp.oo, *(sp.Lt(c, sp.oo, evaluate=False) for c in held))

    def _if_finite(self, n: Any, needs: int, value: Callable[[], sp.Expr]) -> sp.Expr:
        """A mean is one coefficient, which is ∞ by itself."""
        return value() if n == 1 else super()._if_finite(n, needs, value)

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

    def _rules(self) -> Rules:
        if any(test.has_free(self.u) for test in self.g.atoms(Relational)):
            raise DomainError(
                f"g = {shown(self.g)} has cases in {self.u}, but a pgf must be one formula; "
                "where that is 0/0, its limit is taken"
            )
        return self._unit_mass(taylor_coefficient(sp.Lambda(self.u, self.g), 1, 0), "G(1)")

    def _validate(self) -> None:
        self._pmf(sp.S.One)  # there is none if g is singular at 0
        super()._validate()
