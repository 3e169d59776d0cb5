"""A distribution as a `sympy.stats` random variable that answers from our formulas."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.stats.drv import SingleDiscreteDistribution, SingleDiscretePSpace
from sympy.stats.rv import RandomSymbol, random_symbols

from symcount.algebra.held import substitute
from symcount.algebra.polynomials import Ring, compact, is_elementary
from symcount.algebra.terms import GammaTerm, decompose, linear_parts, polynomial_parts
from symcount.errors import DomainError
from symcount.special import summation
from symcount.special.sums import new_index


def random_variable(distribution: Any, name: str | sp.Symbol) -> RandomSymbol:
    symbol = (
        name if isinstance(name, sp.Symbol) else sp.Symbol(name, integer=True, nonnegative=True)
    )
    if symbol.name in {free.name for free in distribution.free_symbols}:
        raise DomainError(f"name = {symbol.name!r}, but a parameter already has that name")
    values = distribution.parameters.values()
    return _Space(symbol, _restore(type(distribution), *map(sp.S, values))).value


class _Law(SingleDiscreteDistribution):
    """SymPy's view of a distribution. Its arguments are the parameters, so `subs` works."""

    family: type
    set = sp.S.Naturals0

    def __new__(cls, *parameters: sp.Basic) -> _Law:
        return sp.Basic.__new__(cls, *parameters)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _restore, (self.family, *self.args)

    @property
    def ours(self) -> Any:
        return _distribution(self.family, self.args)

    @property
    def free_symbols(self) -> Any:
        return self.ours.free_symbols

    def pdf(self, x: Any) -> sp.Expr:
        return self.ours.pmf(x)

    def cdf(self, x: Any, **_: Any) -> sp.Expr:
        return self.ours.cdf(x)

    def moment_generating_function(self, t: Any, **_: Any) -> sp.Expr:
        return self.ours.mgf(t)

    def characteristic_function(self, t: Any, **_: Any) -> sp.Expr:
        return self.ours.mgf(sp.I * t)

    def expectation(self, expr: sp.Expr, var: sp.Symbol, **_: Any) -> sp.Expr:
        k = new_index()
        expr = substitute(sp.S(expr), {var: k})
        if (coefficients := polynomial_parts(expr, k)) is not None:
            total = _expanded(
                sp.Add(*(c * self.ours.moment(n) for n, c in enumerate(coefficients)))
            )
        elif (terms := decompose(expr, k)) and all(map(_is_geometric, terms)):
            total = sp.Add(*(term.coefficient * self.ours.pgf(term.base) for term in terms))
        else:
            total = summation(expr * self.ours._pmf(k), k, 0, self.ours.support_end)
        return compact(total) if is_elementary(total) else total


def _expanded(total: sp.Expr) -> sp.Expr:
    """`total` multiplied out, so that the terms of a central moment cancel."""
    ring = Ring([total])
    return ring.lower(ring.lift(total))


def _is_geometric(term: GammaTerm) -> bool:
    return not term.gammas and not term.powers and term.quadratic == 0


@cache
def _law_of(family: type) -> type:
    """SymPy tells nodes apart by their class, so each family gets one."""
    return type(family.__name__, (_Law,), {"family": family, "_argnames": family.parameter_names})


def _restore(family: type, *parameters: sp.Basic) -> _Law:
    return _law_of(family)(*parameters)


@lru_cache(maxsize=64)
def _distribution(family: type, parameters: tuple[sp.Basic, ...]) -> Any:
    return family(*parameters)


class _Space(SingleDiscretePSpace):
    def compute_expectation(self, expr: Any, rvs: Any = None, **options: Any) -> sp.Expr:
        if self.value not in (rvs or (self.value,)):
            return expr
        return self.distribution.expectation(sp.S(expr), self.value, **options)

    def compute_cdf(self, expr: Any, **options: Any) -> sp.Lambda:
        if expr != self.value:
            return super().compute_cdf(expr, **options)
        x = sp.Dummy("x", real=True)
        return sp.Lambda(x, self.distribution.cdf(x))

    def probability(self, condition: sp.Basic) -> sp.Expr:
        ours = self.distribution.ours
        if isinstance(condition, Relational) and len(random_symbols(condition)) == 1:
            x = sp.Dummy("x")
            line = linear_parts((condition.lhs - condition.rhs).xreplace({self.value: x}), x)
            if line is not None and (line[0].is_positive or line[0].is_negative):
                relation = condition if line[0].is_positive else condition.reversed
                return _one_sided(ours, relation.rel_op, -line[1] / line[0])
        x = sp.Dummy("x", real=True)
        try:
            parts = _parts(condition.xreplace({self.value: x}).as_set())
        except NotImplementedError:
            parts = None
        if parts is None:
            return super().probability(condition)
        return sp.Add(*(_mass(ours, part) for part in parts))

    def sample(self, size: Any = (), library: str = "scipy", seed: Any = None) -> dict[Any, Any]:
        return {self.value: self.distribution.ours.numeric().rvs(size or None, random_state=seed)}


def _one_sided(ours: Any, relation: str, x: sp.Expr) -> sp.Expr:
    if relation in ("==", "!="):
        return ours.pmf(x) if relation == "==" else 1 - ours.pmf(x)
    last = x if relation in ("<=", ">") else sp.ceiling(x) - 1
    return ours.cdf(last) if relation[0] == "<" else ours.sf(last)


def _parts(points: sp.Set) -> list[sp.Set] | None:
    """Disjoint intervals and finite sets of numbers, if that is what `points` is made of."""
    parts = (
        list(points.args) if isinstance(points, sp.Union) else [points] * (points != sp.EmptySet)
    )
    simple = all(isinstance(part, (sp.Interval, sp.FiniteSet)) for part in parts)
    return parts if simple and not points.free_symbols else None


def _mass(ours: Any, part: sp.Set) -> sp.Expr:
    if isinstance(part, sp.FiniteSet):
        return sp.Add(*map(ours.pmf, part))
    before = "<=" if part.left_open else "<"
    if part.end is sp.oo:
        return _one_sided(ours, ">" if part.left_open else ">=", part.start)
    upto = _one_sided(ours, "<" if part.right_open else "<=", part.end)
    return upto - _one_sided(ours, before, part.start)
