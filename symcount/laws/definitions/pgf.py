"""A law defined by its probability generating function."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.decomposition import polynomial_parts
from symcount.algebra.held import held_factorial, substitute
from symcount.algebra.pieces import tail_terms
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws import checks
from symcount.laws.definitions.checked import CheckedPMF
from symcount.laws.definitions.defined import Definition
from symcount.laws.parameters import Rules
from symcount.special import taylor_coefficient
from symcount.special.expansions.general import general_coefficient
from symcount.special.radius import converges_at
from symcount.special.sums import new_index
from symcount.special.taylor import WRITTEN_OUT, in_cases

_VARIABLE, _INDEX = sp.Dummy("u"), new_index()


@lru_cache(maxsize=64)
def _general_coefficient(g: sp.Expr, point: int) -> sp.Expr | None:
    return general_coefficient(g, _VARIABLE, sp.Integer(point), _INDEX)


class _Generated(Definition):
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
