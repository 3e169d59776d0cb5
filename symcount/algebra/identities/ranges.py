"""Sums made ready for comparison: constants taken out, and cases and zero terms taken off."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import transform
from symcount.algebra.pieces import smooth_pieces


def tidy_sums(expr: sp.Expr, context: Context) -> sp.Expr:
    """Split each series where its term changes case, and take named constants out of sums."""

    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Sum) or len(node.limits) > 1:
            return node
        ((k, low, high),) = node.limits
        pieces = _pieces(node.function, k, low, high)
        return sp.Add(*(_without_constants(term, k, a, b, context) for term, a, b in pieces))

    return transform(expr, rule)


def _pieces(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> list[tuple[sp.Expr, ...]]:
    pieces = smooth_pieces(term, k) if low.is_Integer and low >= 0 and high is sp.oo else None
    if pieces is None:
        return [(term, low, high)]
    ranges = ((t, sp.Max(a, low), sp.oo if b is None else sp.S(b)) for t, a, b in pieces)
    return [(t, a, b) for t, a, b in ranges if a <= b and t != 0]


def _without_constants(
    term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr:
    """A constant may be undefined where its sum is empty, so it leaves only a sum that is not."""
    factors = sp.Mul.make_args(term)
    named = [f for f in factors if not f.has(k) and f.has(sp.Function, sp.Sum, sp.Lambda)]
    if not named or not (high is sp.oo or context.sign_is(high - low, ">=")):
        return sp.Sum(term, (k, low, high))
    rest = sp.Mul(*(f for f in factors if f not in named))
    return sp.Mul(*named) * sp.Sum(rest, (k, low, high))


def truncate(expr: sp.Expr, context: Context) -> sp.Expr:
    """End each series at n if its term has a factor (−n)_k or C(n, k), for a count n."""

    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Sum) or node.limits[0][1:] != (0, sp.oo):
            return node
        k = node.limits[0][0]
        for factor in sp.Mul.make_args(node.function):
            if isinstance(factor, sp.rf | sp.ff | sp.binomial) and factor.args[1] == k:
                n = -factor.args[0] if isinstance(factor, sp.rf) else factor.args[0]
                if n.is_integer and not n.has(*node.variables) and context.sign_is(n, ">="):
                    context.note("Drop the terms that are zero.")
                    return sp.Sum(node.function, (k, 0, n), *node.limits[1:])
        return node

    return transform(expr, rule)
