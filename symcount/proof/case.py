"""A region together with the symbols that equations have eliminated, and how relations cut it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import sympy

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import substitute
from symcount.proof.normal import branch_points, without_branches
from symcount.proof.probes import ordered, substituted
from symcount.proof.rational import factored
from symcount.proof.region import Constraint, Region

_MOST_FACTORS = 10
_HIGHEST_SOLVED = 12


@dataclass(frozen=True)
class Case:
    """A region in the symbols that are left once the equations have given `values` to the rest."""

    region: Region
    values: tuple[tuple[sympy.Symbol, sympy.Expr], ...] = ()

    def apply(self, expr: sympy.Expr) -> sympy.Expr:
        # A branch that has no value may not be in force, so it must not make the whole nan.
        return (substitute if expr.has(sympy.Piecewise) else substituted)(expr, dict(self.values))

    def where(self, expr: sympy.Expr, strict: bool) -> Case:
        return replace(self, region=self.region.where(expr, strict))

    def where_zero(self, expr: sympy.Expr) -> Case:
        region, solved = self.region.where_zero(expr)
        earlier = [(symbol, substitute(value, solved)) for symbol, value in self.values]
        return Case(region, (*earlier, *solved.items()))

    def edges(self) -> list[sympy.Expr]:
        """The constraints that allow equality, those on integers aside."""
        closed = (expr for expr, strict in self.region.constraints if not strict)
        return [expr for expr in closed if not self.region.is_integer(expr)]

    def conditions(self) -> list[sympy.Basic]:
        equations = [sympy.Eq(symbol, value, evaluate=False) for symbol, value in self.values]
        return equations + [constraint.formula() for constraint in self.region.constraints]


def parts_where(case: Case, expr: sympy.Expr, relation: str) -> Iterator[Case]:
    """The parts of `case` where `expr relation 0`."""
    if relation in ("<", "<="):
        expr, relation = -expr, relation.replace("<", ">")
    expr = without_branches(expr, case.region)
    if expr.has(sympy.nan, sympy.zoo) and not expr.has(sympy.Piecewise):
        return
    if relation == "!=":
        yield from (part for side in (expr, -expr) for part in parts_where(case, side, ">"))
        return
    for pivot in branch_points(expr):
        sides = [case.where(pivot, False), case.where(-pivot, True)]
        if all(without_branches(expr, side.region) != expr for side in sides):
            yield from (part for side in sides for part in parts_where(side, expr, relation))
            return
    yield from _by_factors(case, _inverted(expr), relation)


def _inverted(expr: sympy.Expr) -> sympy.Expr:
    """For a·f(u) + b, with f a logarithm, exponential or root, a plainer one of the same sign."""
    roots = [p for p in expr.atoms(sympy.Pow) if p.exp.is_Rational and p.exp.p == 1 < p.exp.q <= 12]
    for call in [*expr.atoms(sympy.log, sympy.exp), *roots]:
        slope, offset = linear_parts(expr, call) or (sympy.S.Zero, expr)
        if slope.is_Rational and slope != 0 and offset.is_Rational:
            level = -offset / slope
            if isinstance(call, sympy.log) or level > 0:
                threshold = level**call.exp.q if call.is_Pow else call.inverse()(level)
                return slope * (call.args[0] - threshold)
    return expr


def _by_factors(case: Case, expr: sympy.Expr, relation: str) -> Iterator[Case]:
    """One part for each pattern of signs that the factors may have."""
    constant, factors = factored(expr)
    pieces = [
        Constraint(piece, relation == ">" or power < 0)
        for factor, power in factors
        for piece in _linear_factors(factor) * (2 - power % 2)
    ]
    if constant == 0:
        yield from [case] if relation != ">" else []
    elif relation == "==":
        zeros = (zero for piece, divides in pieces if not divides for zero in _root_gaps(piece))
        yield from map(case.where_zero, zeros)
    elif len(pieces) > _MOST_FACTORS:
        yield case.where(expr, relation == ">")
    else:
        for signs in product((1, -1), repeat=len(pieces)):
            if constant * sympy.prod(signs) > 0:
                signed = (
                    Constraint(s * p.expr, p.strict) for s, p in zip(signs, pieces, strict=True)
                )
                yield _with_consequences(replace(case, region=case.region.where_all(signed)))


def _linear_factors(factor: sympy.Expr) -> list[sympy.Expr]:
    """A quadratic in one symbol with real roots, as x² − 2, splits; anything else stays whole."""
    if len(factor.free_symbols) == 1 and factor.is_polynomial():
        polynomial = sympy.Poly(factor, *factor.free_symbols)
        if polynomial.degree() == 2 and polynomial.domain.is_ZZ and polynomial.discriminant() > 0:
            return [polynomial.LC(), *(polynomial.gen - root for root in polynomial.real_roots())]
    return [factor]


def _root_gaps(factor: sympy.Expr) -> list[sympy.Expr]:
    """x − r for each real root r of a polynomial in one symbol; anything else stays whole."""
    if len(factor.free_symbols) == 1 and factor.is_polynomial():
        polynomial = sympy.Poly(factor, *factor.free_symbols)
        if 2 < polynomial.degree() <= _HIGHEST_SOLVED and polynomial.domain.is_ZZ:
            return [polynomial.gen - root for root in polynomial.real_roots()]
    return [factor]


def _with_consequences(case: Case) -> Case:
    """Make explicit that x ≥ 1 and x ≤ 1 is an equation, and that x > 1/y > 0 gives x > 0."""
    for expr, _ in case.region.constraints:
        if case.region.signs(expr) == {0} and (flat := case.where_zero(expr)).values != case.values:
            return _with_consequences(flat)
    for symbol in ordered(case.region.symbols):
        for side, value, strict in case.region.limits(symbol):
            if case.region.implies(side * value, False):
                case = case.where(side * symbol, strict or case.region.implies(side * value, True))
    return case
