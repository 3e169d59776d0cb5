"""Guessing where a parameter will meet a pole of Γ, to choose a formula that is finite there."""

from __future__ import annotations

import sympy as sp


def as_typical(expr: sp.Expr) -> sp.Expr:
    """`expr` with each symbol of unknown sign taken as positive. Never a ground for an identity."""
    unsigned = (s for s in expr.free_symbols if not (s.is_nonnegative or s.is_nonpositive))
    return expr.xreplace({s: sp.Dummy(positive=True, integer=s.is_integer) for s in unsigned})


def is_pole(value: sp.Expr) -> bool:
    return bool(value.is_Integer and value <= 0)


def may_be_pole(value: sp.Expr) -> bool:
    return not value.is_positive and value.is_integer is not False


def is_likely_pole(value: sp.Expr) -> bool:
    """Whether `value` is like −3, −n or 1 − r, and unlike a bare parameter b."""
    return may_be_pole(as_typical(value))
