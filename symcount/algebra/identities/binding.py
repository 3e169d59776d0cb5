"""Standard names for bound variables. SymPy's `as_dummy` confuses those of nested sums."""

from __future__ import annotations

from functools import cache, lru_cache

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

_BINDERS = (ExprWithLimits, sp.Lambda)


@lru_cache(maxsize=256)
def with_standard_indices(expr: sp.Basic) -> sp.Basic:
    """`expr` with each bound variable named after the number of them that are bound within it."""
    if not expr.has(*_BINDERS):
        return expr
    if isinstance(expr, sp.Lambda) and len(expr.variables) == 1:
        return sp.Lambda(*_renamed(expr.variables[0], expr.expr))
    if isinstance(expr, ExprWithLimits) and len(expr.limits[-1]) == 3:
        *inner, (index, *ends) = expr.limits
        index, body = _renamed(index, expr.func(expr.function, *inner) if inner else expr.function)
        return expr.func(body, (index, *map(with_standard_indices, ends)))
    return expr.func(*map(with_standard_indices, expr.args))


def nesting(expr: sp.Basic) -> int:
    """The most variables that are bound around any one part of `expr`."""
    own = len(expr.variables) if isinstance(expr, _BINDERS) else 0
    return own + max(map(nesting, expr.args), default=0)


def _renamed(index: sp.Symbol, body: sp.Basic) -> tuple[sp.Symbol, sp.Basic]:
    # The index may bear a standard name already, which one inside the body is about to take.
    apart = sp.Dummy()
    body = with_standard_indices(body.xreplace({index: apart}))
    standard = _standard_index(nesting(body))
    return standard, body.xreplace({apart: standard})


@cache
def _standard_index(height: int) -> sp.Symbol:
    return sp.Dummy(f"j{height}")
