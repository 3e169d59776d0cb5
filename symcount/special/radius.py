"""Whether the series of a generating function still converges at a point beyond 1."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symcount.errors import DomainError
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.hooks import is_constant
from symcount.evaluation.program import Program, Rule, ordered_symbols, rule
from symcount.inputs import as_expr, shown
from symcount.kernels.balls import Number, ball, working_precision
from symcount.special.sums import BoundExpression, canonical

_MOST_SUBDIVISIONS = 1000
_ENTIRE = (sp.Add, sp.Mul, sp.exp, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.erfi)


class converges_at(BoundExpression):
    """1 if the pgf in `converges_at(Lambda(u, g), radius)` converges there, and else undefined."""

    def __new__(cls, function: sp.Lambda, radius: Any) -> sp.Expr:
        node = sp.Expr.__new__(cls, canonical(function), as_expr(radius, "radius"))
        if _is_entire(node.body, node.variable):
            return sp.S.One
        if is_constant(node):
            with working_precision(400), allowing_estimates():
                Program([node], ())(())
            return sp.S.One
        return node

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


def _is_entire(g: sp.Expr, u: sp.Symbol) -> bool:
    if g == u or not g.has_free(u):
        return True
    if g.is_Pow and g.exp.is_integer and g.exp.is_nonnegative:
        return _is_entire(g.base, u)
    if g.is_Pow and not g.base.has_free(u):
        return _is_entire(g.exp, u)
    return isinstance(g, _ENTIRE) and all(_is_entire(part, u) for part in g.args)


@rule.register(converges_at)
def _by_subdivision(expr: converges_at) -> Rule:
    u, g = expr.variable, expr.body
    symbols = [symbol for symbol in ordered_symbols(g) if symbol != u]
    program = Program([g, g.diff(u)], [u, *symbols])

    def check(radius: Number, *values: Number) -> Number:
        with working_precision(400):
            if _is_smooth_up_to(program, ball(radius), values):
                return fmpq(1)
        raise DomainError(
            f"E u^X diverges at |u| = {shown(expr.args[1])}, or could not be shown not to"
        )

    return (expr.args[1], *symbols), check


def _is_smooth_up_to(program: Program, end: arb, values: Sequence[Number]) -> bool:
    """By Pringsheim's theorem, the singularity that ends the convergence is on the real axis."""
    # A formula may be 0/0 at 1 itself. A true singularity there still shows beside it.
    pending = [(1 + (end - 1).min(arb(1)) / 2**64, end)]
    for _ in range(_MOST_SUBDIVISIONS):
        low, high = pending.pop()
        try:
            height, slope = map(ball, program([low.union(high), *values]))
        except DomainError:
            break
        if not all(isinstance(v, arb) and v.is_finite() for v in (height, slope)):
            pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
        elif height < 1 or slope < 0:
            break
        if not pending:
            return True
    return False
