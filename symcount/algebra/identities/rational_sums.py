"""Sums of rational functions as polygamma functions, and products of linear ones as factorials."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import transform
from symcount.algebra.identities.terms import is_regular


def sum_rational(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each such sum or product whose limits are integers in order."""

    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Sum | sp.Product) or len(node.limits) > 1:
            return node
        ((k, low, high),) = node.limits
        ordered = high is sp.oo or (high.is_integer and context.sign_is(high - low + 1, ">="))
        if not (low.is_integer and ordered and node.function.is_rational_function(k)):
            return node
        name = _polygammas if isinstance(node, sp.Sum) else _rising_factorials
        value = name(substitute(node.function, {k: k + low}), k, high - low + 1, context)
        if value is None:
            return node
        context.note("Split the rational term into linear factors.", node, value)
        return value

    return transform(expr, rule)


def _polygammas(term: sp.Expr, k: sp.Symbol, count: sp.Expr, context: Context) -> sp.Expr | None:
    """Σ (k + a)^−m over k ≥ 0 is (−1)^m ψ^(m−1)(a)/(m − 1)!; for m = 1, up to a constant."""
    if not sp.denom(sp.together(term)).has(k):
        return None
    total = residues = sp.S.Zero
    for part in sp.Add.make_args(sp.apart(term, k)):
        scale, power = sp.factor(part).as_independent(k, as_Add=False)
        base, exponent = power.as_base_exp()
        slope = base.diff(k)
        if not exponent.is_negative or slope.has(k) or not context.sign_is(slope, "!="):
            return None
        m, a, scale = -exponent, sp.expand(base / slope - k), scale * slope**exponent
        if not (context.sign_is(a, ">") and is_regular(scale, context)):
            return None
        z = sp.Dummy()
        tail = scale * (-1) ** m * sp.polygamma(m - 1, z) / sp.factorial(m - 1)
        total += substitute(tail, {z: a}) - (
            0 if count is sp.oo else substitute(tail, {z: a + count})
        )
        residues += scale if m == 1 else 0
    return total if count is not sp.oo or sp.cancel(residues) == 0 else None


def _rising_factorials(
    term: sp.Expr, k: sp.Symbol, count: sp.Expr, context: Context
) -> sp.Expr | None:
    if count is sp.oo:
        return None
    scale, rest = sp.factor(term).as_independent(k, as_Add=False)
    total = scale**count
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(rest) if factor != 1):
        slope = base.diff(k)
        if slope.has(k) or not context.sign_is(slope, "!="):
            return None
        total *= (slope**count * sp.rf(sp.expand(base / slope - k), count, evaluate=False)) ** power
    return total
