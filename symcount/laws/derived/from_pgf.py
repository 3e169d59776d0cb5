"""Laws given by their pgf, whose Taylor coefficients are probabilities and moments."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.pieces import tail_terms
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.laws.base import CountDistribution
from symcount.laws.forms.edge import derivative_at_one, infinite_where
from symcount.laws.forms.textbook import settled
from symcount.laws.region import Region
from symcount.special import taylor_coefficient
from symcount.special.expansions.general import general_coefficient
from symcount.special.radius import converges_at
from symcount.special.sums import new_index
from symcount.special.taylor import WRITTEN_OUT, in_cases

_VARIABLE, _INDEX = sp.Dummy("u"), new_index()


@lru_cache(maxsize=64)
def _general_coefficient(g: sp.Expr, point: sp.Expr) -> sp.Expr | None:
    return general_coefficient(g, _VARIABLE, point, _INDEX)


def as_function(pgf: Callable[[sp.Expr], sp.Expr]) -> sp.Lambda:
    """In the one variable used here. Each change of variable makes SymPy build it all again."""
    if isinstance(pgf, sp.Lambda) and pgf.variables == (_VARIABLE,):
        return pgf
    return sp.Lambda(_VARIABLE, substitute(pgf(u := sp.Dummy("u")), {u: _VARIABLE}))


def without_formula(pgf: sp.Lambda) -> sp.Lambda | None:
    """`pgf`, if its coefficients have no formula."""
    return pgf if _general_coefficient(as_function(pgf).expr, sp.S.Zero) is None else None


def coefficient_of(pgf: Callable[[sp.Expr], sp.Expr], z: sp.Expr, n: sp.Expr) -> sp.Expr:
    """The nth Taylor coefficient at z."""
    g = as_function(pgf).expr
    if (general := _general_coefficient(g, z)) is None:
        value = taylor_coefficient(sp.Lambda(_VARIABLE, g), z, n)
        is_short = isinstance(value, taylor_coefficient) and n.is_Integer and n <= WRITTEN_OUT
        return in_cases(value) if is_short else value
    return merge_factors(substitute(general, {_INDEX: n}))


def is_explicit(pgf: Callable[[sp.Expr], sp.Expr]) -> bool:
    """Whether a pgf is elementary in its variable, and so has a quick series of any length."""
    (u,), g = pgf.args if isinstance(pgf, sp.Lambda) else ((v := sp.Dummy("u"),), pgf(v))
    parts = (p for p in sp.preorder_traversal(g) if p.args and p.has_free(u))
    return all(isinstance(p, (sp.Add, sp.Mul, sp.Pow, held_power, sp.exp, sp.log)) for p in parts)


class GeneratedFamily(CountDistribution):
    """A subclass states `_generating(u)`, its pgf as one formula."""

    def _generating(self, u: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    @cached_property
    def _function(self) -> sp.Lambda:
        return sp.Lambda(_VARIABLE, self._generating(_VARIABLE))

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        value = self._generating(u)
        if u.is_number and value.has(sp.nan, sp.zoo):
            return taylor_coefficient(self._function, u, 0)
        return value

    def _only_pgf(self) -> sp.Lambda | None:
        is_inherited = type(self)._coefficient is GeneratedFamily._coefficient
        return without_formula(self._function) if is_inherited else None

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        k = new_index()
        terms = tail_terms(self._coefficient(sp.S.Zero, k) * radius**k, k)
        if terms and len(terms) == 1:
            return terms[0].convergence()
        return sp.Eq(converges_at(self._function, radius), 1)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return coefficient_of(self._function, z, n)

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        """Past the orders that are written out, an infinite moment shows when it is evaluated."""
        if not n.is_Integer or n == 0 or self.support_end is not sp.oo:
            return sp.true
        value = settled(self._coefficient(sp.S.One, sp.Min(n, WRITTEN_OUT)), self._region)
        held = value.atoms(taylor_coefficient)
        if held and n <= WRITTEN_OUT and self._at_one(n, self._region) is not None:
            return sp.true
        finite = sp.And(value is not sp.oo, *(sp.Lt(c, sp.oo, evaluate=False) for c in held))
        return finite & ~self._infinite_where(n) if held else finite

    def _at_one(self, n: sp.Expr, region: Region) -> sp.Expr | None:
        return derivative_at_one(self._function, int(n), region) if self.free_symbols else None

    def _infinite_where(self, n: sp.Expr | int) -> sp.Basic:
        orders = range(1, min(int(n), WRITTEN_OUT) + 1) if self.free_symbols else ()
        return sp.Or(*(infinite_where(self._function, j, self._region) for j in orders))

    def _closed_moment(self, value: sp.Expr, n: sp.Expr, region: Region) -> sp.Expr:
        limit = self._at_one(n, region) if value.has(taylor_coefficient) else None
        return super()._closed_moment(value, n, region) if limit is None else limit

    def _if_finite(self, n: Any, needs: int, value: Callable[[], sp.Expr]) -> sp.Expr:
        """A mean is one coefficient, which is ∞ by itself."""
        if n != 1:
            return super()._if_finite(n, needs, value)
        if not (mean := value()).has(taylor_coefficient):
            return mean
        return sp.Piecewise((sp.oo, self._infinite_where(1)), (mean, True))

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        if self._coefficient(sp.S.Zero, new_index()).has(taylor_coefficient):
            return coefficient_of(lambda u: self._generating(u) / (1 - u), sp.S.Zero, x)
        return super()._cdf(x)

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(self._coefficient(sp.S.One, n))
        value = sp.Add(*(merge_factors(held_factorial(n) * term) for term in terms))
        return compact(value) if is_elementary(value) else value
