"""What users may give as a claim or an assumption."""

from __future__ import annotations

from collections.abc import Iterable

import sympy
from sympy.logic.boolalg import Boolean, BooleanAtom

from symcount.errors import DomainError
from symcount.inputs import as_expr, shown

INFINITIES = frozenset({sympy.oo, -sympy.oo})


def as_condition(condition: object, name: str) -> sympy.Basic:
    """`condition` with exact numbers, as And and Or of relations and of "is an integer"."""
    if isinstance(condition, bool):
        return sympy.true if condition else sympy.false
    if isinstance(condition, BooleanAtom):
        return condition
    if isinstance(condition, sympy.Rel):
        return _relation(condition, name)
    if isinstance(condition, (sympy.And, sympy.Or)):
        return condition.func(
            *(as_condition(part, name) for part in condition.args), evaluate=False
        )
    if isinstance(condition, sympy.Contains):
        member, collection = condition.args
        if collection == sympy.Integers:
            return condition
        if collection in (sympy.Naturals, sympy.Naturals0):
            is_whole = sympy.Contains(member, sympy.Integers, evaluate=False)
            return sympy.And(is_whole, sympy.Ge(member, collection.inf, evaluate=False))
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


def check_symbols(symbols: list[sympy.Symbol]) -> None:
    names = [symbol.name for symbol in symbols if not symbol.is_Dummy]
    for symbol in symbols:
        if symbol.is_real is False or (symbol.is_complex and not symbol.is_real):
            raise DomainError(f"{symbol} is declared complex, but claims are about real numbers")
        if not symbol.is_Dummy and names.count(symbol.name) > 1:
            raise DomainError(
                f"two different symbols are named {symbol}, as happens when one was made with "
                "assumptions such as positive=True and one without; use the same one throughout"
            )
