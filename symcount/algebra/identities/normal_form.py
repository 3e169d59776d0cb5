"""The passes in order: from a SymPy expression to a rational function of generators."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symcount.algebra.identities import gammas
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import resolve, to_exponentials, to_gamma
from symcount.algebra.identities.polynomials import vanishes
from symcount.algebra.identities.powers import split_powers

_LAST_RESORTS: tuple[list[Callable[[sp.Basic, Context], sp.Basic]], ...] = (
    [gammas.reflect],
    [gammas.multiply, gammas.shift, gammas.reflect],
    [gammas.shift_far],
)


def normalise(expr: sp.Basic, context: Context) -> sp.Basic:
    """The normal form of an expression, or of a Tuple of them over common generators."""
    return _finish(_start(expr, context), context)


def is_zero(expr: sp.Expr, context: Context) -> bool:
    """Whether algebra alone shows `expr` to be zero."""
    expr = _start(expr, context)
    if vanishes(_finish(expr, context)):
        return True
    for rules in _LAST_RESORTS:
        attempt, changed = context.branch(), expr
        for rule in rules:
            changed = rule(changed, attempt)
        if changed != expr and vanishes(_finish(gammas.shift(changed, attempt), attempt)):
            context.adopt(attempt)
            return True
    return False


def _start(expr: sp.Basic, context: Context) -> sp.Basic:
    return gammas.shift(to_gamma(resolve(expr, context), context), context)


def _finish(expr: sp.Basic, context: Context) -> sp.Basic:
    return split_powers(to_exponentials(expr, context), context)
