"""A user's assumptions, as a union of regions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import sympy
from sympy.logic.boolalg import Boolean, BooleanAtom

from symcount.algebra.held import substitute
from symcount.errors import DomainError, LimitError
from symcount.inputs import as_expr, shown
from symcount.proof.case import Case, parts_where
from symcount.proof.probes import ordered
from symcount.proof.region import Region

MOST_CASES = 256
INFINITIES = frozenset({sympy.oo, -sympy.oo})
_OWN_SIGNS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<="}


class Assumptions:
    """What is assumed of `symbols`, over stand-ins that carry no SymPy assumptions but "real".

    SymPy would otherwise simplify by them even where a proof steps outside the region.
    """

    def __init__(self, assuming: object, symbols: Iterable[sympy.Symbol]) -> None:
        given = listed(assuming)
        self.conditions = [as_condition(part, "assuming") for part in given]
        # Python's == and != give these, so they are likely to be slips.
        self.plain_truths = {part for part in given if isinstance(part, bool)}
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
            whole = (
                replace(case, region=case.region.with_integer(member)) if member.is_Symbol else case
            )
            return [] if member.is_Rational and not member.is_Integer else [whole]
        if INFINITIES.intersection(condition.args):
            return [case]
        expr = case.apply(self.inward(condition.lhs - condition.rhs))
        return list(parts_where(case, expr, condition.rel_op))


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
    elif isinstance(condition, Boolean) and condition.is_Function:
        plain = sympy.to_nnf(condition, simplify=False)
        if plain != condition:
            return as_condition(plain, name)
    raise DomainError(
        f"{name} = {shown(condition)}, but it must be made of SymPy equations and inequalities, "
        "such as x < 1 or Eq(x, 1)"
    )


def _relation(relation: sympy.Rel, name: str) -> sympy.Basic:
    left, right = (as_expr(side, f"a side of {name}", infinite=True) for side in relation.args)
    if INFINITIES.intersection([left, right]):
        if_finite = relation.func(*(side if side in INFINITIES else 0 for side in (left, right)))
        if all(side in INFINITIES or side.is_Symbol or side.is_Rational for side in (left, right)):
            return if_finite
        if not if_finite or relation.rel_op in (">=", "<="):
            raise DomainError(
                f"{name} = {shown(relation)} allows an infinite value, but claims are about "
                "finite numbers; write expr < oo to say that expr is finite"
            )
    return relation.func(left, right, evaluate=False)


def listed(assuming: object) -> list[object]:
    """One condition or several, as a list."""
    if isinstance(assuming, (set, frozenset)):
        return sorted(assuming, key=str)
    if isinstance(assuming, Iterable) and not isinstance(assuming, (str, dict)):
        return list(assuming)
    return [] if assuming is None else [assuming]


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
