"""The two ends of a support."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symcount.errors import DomainError
from symcount.evaluation.hooks import is_constant
from symcount.inputs import as_expr, shown
from symcount.laws.comparisons import certified_floor, compared, is_real_number, without_disguise


def as_ends(pair: Any, name: str) -> tuple[sp.Expr, sp.Expr]:
    if not (isinstance(pair, (tuple, list, sp.Tuple)) and len(pair) == 2):
        raise DomainError(f"{name} = {shown(pair)}, but it must be two ends, such as (1, oo)")
    low, high = (as_end(end, name) for end in pair)
    return low, high


def as_end(value: Any, name: str) -> sp.Expr:
    end = as_expr(value, name, infinite=True)
    if end in (sp.oo, -sp.oo):
        return end
    if not is_real_number(end):
        raise DomainError(f"{name} has {shown(end)}, but an end must be real")
    return without_disguise(end)


def is_whole(value: sp.Expr) -> sp.Basic:
    if value.is_integer or is_constant(value):
        return sp.S(bool(value.is_integer))
    return sp.Eq(value, sp.floor(value))


def is_count(value: sp.Expr) -> sp.Basic:
    return is_whole(value) & compared(value, ">=", 0)


def rounded_down(value: sp.Expr) -> sp.Expr:
    return value if value.is_infinite else certified_floor(value)
