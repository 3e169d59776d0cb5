"""A distribution as a `sympy.stats` random variable that answers from our formulas."""

from __future__ import annotations

from functools import cache, lru_cache
from operator import attrgetter, methodcaller
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.core.symbol import Str
from sympy.stats.drv import DiscretePSpace, SingleDiscreteDistribution, SingleDiscretePSpace
from sympy.stats.rv import RandomSymbol, random_symbols

from symcount.algebra.decomposition import decompose, linear_parts, polynomial_parts
from symcount.algebra.held import substitute
from symcount.algebra.polynomials import Ring, compact, is_elementary
from symcount.algebra.terms import GammaTerm
from symcount.errors import DomainError
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import certified_floor
from symcount.laws.operations.node import end_of, pmf_inside
from symcount.special.sums import new_index
from symcount.stored import Call


def random_variable(distribution: CountDistribution, name: str | sp.Symbol) -> RandomSymbol:
    symbol = (
        name if isinstance(name, sp.Symbol) else sp.Symbol(name, integer=True, nonnegative=True)
    )
    if symbol.name in {free.name for free in distribution.free_symbols}:
        raise DomainError(f"name = {symbol.name!r}, but a parameter already has that name")
    return _Space(symbol, _encoded(distribution)).value


def _encoded(value: Any) -> sp.Basic:
    """A law, or a value in it, as a SymPy object."""
    if not isinstance(value, CountDistribution):
        return sp.Tuple(*map(_encoded, value)) if isinstance(value, tuple) else value
    options = [value._assuming, *([Str(value.name)] if "name" in vars(value) else [])]
    parts = map(_encoded, value.parameters.values())
    return _restore(type(value), *parts, *(options if options != [sp.true] else ()))


def _decoded(value: sp.Basic) -> Any:
    if isinstance(value, sp.Tuple):
        return tuple(map(_decoded, value))
    return value.ours if isinstance(value, _Law) else value


class _Law(SingleDiscreteDistribution):
    """SymPy's view of a distribution. Its arguments are the parameters, so `subs` works."""

    family: type
    set = sp.S.Naturals0

    def __new__(cls, *parameters: sp.Basic) -> _Law:
        return sp.Basic.__new__(cls, *parameters)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        variable = Call(methodcaller("random_variable", sp.Dummy()), self.ours)
        return attrgetter("pspace.distribution"), (variable,)

    @property
    def ours(self) -> CountDistribution:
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
            parts = [c * self.ours.moment(n) for n, c in enumerate(coefficients) if c != 0]
            # The highest power outweighs the others, so that ∞ − ∞ has a value.
            if parts and parts[-1].is_infinite:
                return parts[-1]
            total = _expanded(sp.Add(*parts))
        elif (terms := decompose(expr, k)) and all(map(_is_geometric, terms)):
            total = sp.Add(*(term.coefficient * self.ours.pgf(term.base) for term in terms))
        else:
            total = _part_of(self.ours, expr, k, sp.S.Zero, sp.oo)
        return compact(total) if is_elementary(total) else total


def _part_of(
    ours: CountDistribution, g: sp.Expr, k: sp.Symbol, first: sp.Expr, last: sp.Expr
) -> sp.Expr:
    """Σ g P(k) from first to last."""
    first, last = sp.Max(first, ours.support_start), sp.Min(last, end_of(ours))
    return ours._sum(g * pmf_inside(ours, k), k, first, last)


def _expanded(total: sp.Expr) -> sp.Expr:
    """`total` multiplied out, so that the terms of a central moment cancel."""
    ring = Ring([total])
    return ring.lower(ring.lift(total))


def _is_geometric(term: GammaTerm) -> bool:
    return not term.gammas and not term.powers and term.quadratic == 0


@cache
def _law_of(family: Any) -> type:
    """SymPy tells nodes apart by their class, so each family gets one."""
    return type(family.__name__, (_Law,), {"family": family, "_argnames": family.parameter_names})


def _restore(family: type, *parameters: sp.Basic) -> _Law:
    return _law_of(family)(*parameters)


@lru_cache(maxsize=64)
def _distribution(
    family: type[CountDistribution], parts: tuple[sp.Basic, ...]
) -> CountDistribution:
    values = dict(zip(family.parameter_names, map(_decoded, parts), strict=False))
    assuming, *name = parts[len(values) :] or [sp.true]
    return family._built(values, assuming, name[0].name if name else None)


class _Space(SingleDiscretePSpace):
    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        variable = Call(methodcaller("random_variable", self.symbol), self.distribution.ours)
        return attrgetter("pspace"), (variable,)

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
        ranges = self._ranges(condition)
        if ranges is None:
            return super().probability(condition)
        return sp.Add(*(_mass(ours, *ends) for ends in ranges))

    def conditional_space(self, condition: sp.Basic) -> DiscretePSpace:
        if self._ranges(condition) is None:
            return super().conditional_space(condition)
        x = sp.Dummy("x")
        symbol, law = self.args
        return _Given(symbol, law, sp.Lambda(x, condition.xreplace({self.value: x})))

    def _ranges(self, condition: sp.Basic) -> list[tuple[sp.Expr, sp.Expr]] | None:
        """The first and last count of each run that meets a numeric `condition`."""
        try:
            points = condition.xreplace({self.value: sp.Dummy("x", real=True)}).as_set()
        except NotImplementedError:
            return None
        points &= sp.Interval(0, sp.oo)
        ranges = []
        for part in points.args if isinstance(points, sp.Union) else [points]:
            if part.free_symbols or not (part.is_Interval or part.is_FiniteSet):
                return None
            if part.is_FiniteSet:
                ranges += [(x, x) for x in part if x.is_integer]
                continue
            start, end = part.start, part.end
            first = certified_floor(start) + 1 if part.left_open else -certified_floor(-start)
            last = -certified_floor(-end) - 1 if part.right_open else certified_floor(end)
            ranges += [(first, last)]
        return ranges

    def sample(self, size: Any = (), library: str = "scipy", seed: Any = None) -> dict[Any, Any]:
        return {self.value: self.distribution.ours.numeric().rvs(size or None, random_state=seed)}


def _one_sided(ours: CountDistribution, relation: str, x: sp.Expr) -> sp.Expr:
    if relation in ("==", "!="):
        return ours.pmf(x) if relation == "==" else 1 - ours.pmf(x)
    last = (
        x
        if relation in ("<=", ">")
        else (-certified_floor(-x) if x.is_number else sp.ceiling(x)) - 1
    )
    return ours.cdf(last) if relation[0] == "<" else ours.sf(last)


def _mass(ours: CountDistribution, first: sp.Expr, last: sp.Expr) -> sp.Expr:
    if last is sp.oo:
        return ours.sf(first - 1)
    return ours.pmf(first) if first == last else ours.cdf(last) - ours.cdf(first - 1)


class _Given(SingleDiscretePSpace):
    """A variable under a condition. SymPy's own space of this kind has no expectations."""

    def __new__(cls, symbol: sp.Symbol, law: _Law, holds: sp.Lambda) -> _Given:
        return sp.Basic.__new__(cls, symbol, law, holds)

    set = sp.S.Naturals0

    def _whole(self) -> tuple[_Space, sp.Basic]:
        """The space with no condition, and the condition on its variable."""
        whole = _Space(*self.args[:2])
        return whole, self.args[2](whole.value)

    @property
    def distribution(self) -> sp.Lambda:
        (whole, condition), k = self._whole(), new_index()
        pmf = whole.distribution.pdf(k) / whole.probability(condition)
        return sp.Lambda(k, sp.Piecewise((pmf, self.args[2](k)), (0, True)))

    def probability(self, event: sp.Basic) -> sp.Expr:
        whole, condition = self._whole()
        both = sp.And(condition, event.xreplace({self.value: whole.value}))
        return whole.probability(both) / whole.probability(condition)

    def compute_expectation(self, expr: sp.Expr, rvs: Any = None, **_: Any) -> sp.Expr:
        (whole, condition), k = self._whole(), new_index()
        ours = whole.distribution.ours
        ranges = whole._ranges(condition) or ()
        sums = (_part_of(ours, expr.xreplace({self.value: k}), k, a, b) for a, b in ranges)
        return sp.Add(*sums) / whole.probability(condition)
