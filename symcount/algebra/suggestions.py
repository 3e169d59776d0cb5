"""The one module that calls SymPy's `doit`, `series`, `limit`, `evalf` and their like.

SymPy may suggest; it never certifies. Each wrapper says which check of ours confirms its answer,
or why that answer certifies nothing. `tests/test_architecture.py` keeps such calls in here.
"""

from __future__ import annotations

from typing import Any

import sympy as sp


def rough_value(number: sp.Expr, digits: int = 15) -> sp.Expr:
    """`evalf`, with no bound: for messages, starting points and values declared as estimates."""
    return number.evalf(digits)


def suggested_series(expr: sp.Expr, x: sp.Symbol, order: int) -> sp.Expr:
    """The terms below x^order at 0. Wrong at some branch points, so the caller must confirm it."""
    return expr.series(x, 0, order).removeO()


def suggested_limit(expr: sp.Expr, x: sp.Symbol, point: Any, side: str = "+") -> sp.Expr:
    """`limit`, which takes unknown functions to be continuous. The caller must confirm it."""
    return expr.limit(x, point, side)


def suggested_leading_term(expr: sp.Expr, x: sp.Symbol, logx: Any, cdir: int) -> sp.Expr:
    """`as_leading_term`, for SymPy's own `limit` and `series`, which certify nothing."""
    return expr.as_leading_term(x, logx=logx, cdir=cdir)


def on_request(expr: sp.Expr, **hints: Any) -> sp.Expr:
    """`doit`, for the `doit` methods of our own nodes: the user asked for SymPy's answer."""
    return expr.doit(**hints)
