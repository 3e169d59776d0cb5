"""A user's assumptions, as a union of regions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, product

import sympy
from sympy.logic.boolalg import Boolean, BooleanAtom

from symcount.algebra.held import substitute
from symcount.errors import DomainError, LimitError
from symcount.inputs import as_expr, shown
from symcount.proof.normal import branch_points, without_branches
from symcount.proof.probes import ordered
from symcount.proof.rational import expanded, factored
from symcount.proof.region import Constraint, Region

MOST_CASES = 256
_OWN_SIGNS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<="}
_NOT_A_NUMBER = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


@dataclass(frozen=True)
class Case:
    """A region in the symbols that are left once the equations have given `values` to the rest."""

    region: Region
    values: tuple[tuple[sympy.Symbol, sympy.Expr], ...] = ()

    def apply(self, expr: sympy.Expr) -> sympy.Expr:
        return substitute(expr, dict(self.values))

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


class Assumptions:
    """What is assumed of `symbols`, over stand-ins that carry no SymPy assumptions but "real".

    SymPy would otherwise simplify by them even where a proof steps outside the region.
    """

    def __init__(self, assuming: object, symbols: Iterable[sympy.Symbol]) -> None:
        self.conditions = [as_condition(part, "assuming") for part in listed(assuming)]
        mentioned = set(symbols).union(*(condition.free_symbols for condition in self.conditions))
        self.stand_ins = {s: sympy.Dummy(s.name, real=True) for s in ordered(mentioned)}
        _check_symbols(list(self.stand_ins))

    def inward(self, expr: sympy.Expr) -> sympy.Expr:
        return substitute(expr, self.stand_ins)

    def outward(self, formula: sympy.Basic) -> sympy.Basic:
        """`formula` in the user's symbols."""
        return renamed(formula, {new: old for old, new in self.stand_ins.items()})

    def cases(self) -> list[Case]:
        """Regions whose union holds every point that the assumptions allow."""
        integers = frozenset(new for old, new in self.stand_ins.items() if old.is_integer)
        own = [condition for symbol in self.stand_ins for condition in _own_conditions(symbol)]
        cases = [Case(Region((), integers))]
        for condition in sorted([*own, *_conjuncts(self.conditions)], key=_difficulty):
            cases = self.restricted(cases, condition)
        return cases

    def restricted(self, cases: list[Case], condition: sympy.Basic) -> list[Case]:
        """The parts of `cases` where `condition` holds."""
        parts = (part for case in cases for part in self._parts(case, condition))
        found = list(islice((p for p in parts if not p.region.is_empty()), MOST_CASES + 1))
        if len(found) > MOST_CASES:
            raise LimitError(f"the assumptions fall into more than {MOST_CASES} cases")
        return list(dict.fromkeys(found))

    def _parts(self, case: Case, condition: sympy.Basic) -> list[Case]:
        if isinstance(condition, BooleanAtom):
            return [case] if condition else []
        if isinstance(condition, sympy.And):
            cases = [case]
            for part in sorted(condition.args, key=_difficulty):
                cases = self.restricted(cases, part)
            return cases
        if isinstance(condition, sympy.Or):
            options = [self._parts(case, part) for part in condition.args]
            return [case] if [case] in options else [part for option in options for part in option]
        if isinstance(condition, sympy.Contains):
            member = case.apply(self.inward(condition.args[0]))
            whole = replace(case, region=case.region.with_integer(member)) if member.is_Symbol else case
            return [] if member.is_Rational and not member.is_Integer else [whole]
        expr = case.apply(self.inward(condition.lhs - condition.rhs))
        return list(_where(case, expr, condition.rel_op))


def renamed(formula: sympy.Basic, names: dict[sympy.Symbol, sympy.Symbol]) -> sympy.Basic:
    """`formula` in other symbols, with no relation collapsed to True on the way."""
    if isinstance(formula, sympy.Rel):
        return formula.func(*(renamed(side, names) for side in formula.args), evaluate=False)
    if isinstance(formula, sympy.Tuple):
        return sympy.Tuple(*(renamed(part, names) for part in formula))
    return substitute(formula, names)


def as_condition(condition: object, name: str) -> sympy.Basic:
    """`condition` with exact numbers, as And and Or of relations and of "is an integer"."""
    if isinstance(condition, bool):
        return sympy.true if condition else sympy.false
    if isinstance(condition, BooleanAtom):
        return condition
    if isinstance(condition, sympy.Rel):
        return _relation(condition, name)
    if isinstance(condition, (sympy.And, sympy.Or)):
        return condition.func(*(as_condition(part, name) for part in condition.args))
    if isinstance(condition, sympy.Contains):
        member, collection = condition.args
        if collection == sympy.Integers:
            return condition
        if collection in (sympy.Naturals, sympy.Naturals0):
            return sympy.Contains(member, sympy.Integers) & (member >= collection.inf)
        if isinstance(collection, (sympy.Interval, sympy.FiniteSet, sympy.Union)):
            return as_condition(collection.as_relational(member), name)
    elif isinstance(condition, Boolean) and not condition.is_Symbol:
        if (plain := sympy.to_nnf(condition, simplify=False)) != condition:
            return as_condition(plain, name)
    raise DomainError(
        f"{name} = {shown(condition)}, but it must be made of SymPy equations and inequalities, "
        "such as x < 1 or Eq(x, 1)"
    )


def _relation(relation: sympy.Rel, name: str) -> sympy.Basic:
    left, right = (as_expr(side, f"a side of {name}", infinite=True) for side in relation.args)
    if {left, right} & {sympy.oo, -sympy.oo}:
        return relation.func(*(side if side.is_infinite else 0 for side in (left, right)))
    return relation.func(left, right, evaluate=False)


def listed(assuming: object) -> list[object]:
    """One condition or several, as a list."""
    if isinstance(assuming, (set, frozenset)):
        return sorted(assuming, key=str)
    many = isinstance(assuming, Iterable) and not isinstance(assuming, (str, dict))
    return [] if assuming is None else list(assuming) if many else [assuming]


def _check_symbols(symbols: list[sympy.Symbol]) -> None:
    names = [symbol.name for symbol in symbols if not symbol.is_Dummy]
    for symbol in symbols:
        if symbol.is_real is False or (symbol.is_complex and not symbol.is_real):
            raise DomainError(f"{symbol} is declared complex, but claims are about real numbers")
        if not symbol.is_Dummy and names.count(symbol.name) > 1:
            raise DomainError(
                f"two different symbols are named {symbol}, as happens when one was made with "
                "assumptions such as positive=True and one without; use the same one throughout"
            )


def _own_conditions(symbol: sympy.Symbol) -> Iterator[sympy.Basic]:
    signs = [relation for key, relation in _OWN_SIGNS.items() if getattr(symbol, f"is_{key}")]
    if signs or symbol.is_zero is False:
        relation = "==" if symbol.is_zero else signs[0] if signs else "!="
        yield sympy.Rel(symbol, 0, relation, evaluate=False)


def _conjuncts(conditions: list[sympy.Basic]) -> list[sympy.Basic]:
    return [part for condition in conditions for part in sympy.And.make_args(condition)]


def _difficulty(condition: sympy.Basic) -> tuple:
    """Simple conditions come first, since the signs they give spare case splits later."""
    splits = isinstance(condition, (sympy.Or, sympy.Ne))
    size = sum(1 for _ in sympy.preorder_traversal(condition))
    return not isinstance(condition, sympy.Contains), splits, size, len(condition.free_symbols)


def _where(case: Case, expr: sympy.Expr, relation: str) -> Iterator[Case]:
    """The parts of `case` where `expr relation 0`, split by the signs of its factors."""
    expr = without_branches(expr, case.region)
    if expr.has(*_NOT_A_NUMBER) and not expr.has(sympy.Sum):
        return
    pivot = next((p for p in branch_points(expr) if len(case.region.signs(expanded(p))) > 2), None)
    if pivot is not None:
        for side in (case.where(pivot, False), case.where(-pivot, False)):
            if side.region.implies(expanded(pivot), False) or side.region.implies(-expanded(pivot), False):
                yield from _where(side, expr, relation)
            else:
                yield from _by_factors(side, expr, relation)
    elif relation == "!=":
        yield from (part for side in "><" for part in _where(case, expr, side))
    else:
        yield from _by_factors(case, expr, relation)


def _by_factors(case: Case, expr: sympy.Expr, relation: str) -> Iterator[Case]:
    constant, factors = factored(-expr if "<" in relation else expr)
    pieces = [
        (piece, power < 0)
        for factor, power in factors
        for piece in _linear_factors(factor) * (2 - power % 2)
    ]
    if constant == 0:
        yield from [case] * ("=" in relation and relation != "!=")
    elif relation == "==":
        yield from (case.where_zero(piece) for piece, divides in pieces if not divides)
    elif relation == "!=" or 2 ** len(pieces) > 4 * MOST_CASES:
        yield from (case.where(sign * expr, "=" not in relation or relation == "!=") for sign in {"<": [-1], ">": [1], "!": [1, -1]}[relation[0]])
    else:
        for signs in product((1, -1), repeat=len(pieces)):
            if constant * sympy.prod(signs) > 0:
                strict = "=" not in relation
                region = case.region.where_all(
                    Constraint(sign * piece, strict or divides)
                    for sign, (piece, divides) in zip(signs, pieces, strict=True)
                )
                yield _without_flat_sides(replace(case, region=region))


def _linear_factors(factor: sympy.Expr) -> list[sympy.Expr]:
    """A quadratic in one symbol with real roots, as x² − 2, splits; anything else stays whole."""
    if len(factor.free_symbols) == 1 and factor.is_polynomial():
        polynomial = sympy.Poly(factor, *factor.free_symbols)
        if polynomial.degree() == 2 and polynomial.domain.is_ZZ and polynomial.discriminant() > 0:
            return [polynomial.LC(), *(polynomial.gen - root for root in polynomial.real_roots())]
    return [factor]


def _without_flat_sides(case: Case) -> Case:
    """Turn a pair such as x ≥ 1 and x ≤ 1 into an equation."""
    for expr, _ in case.region.constraints:
        if case.region.signs(expr) == {0} and (flat := case.where_zero(expr)).values != case.values:
            return _without_flat_sides(flat)
    return case
