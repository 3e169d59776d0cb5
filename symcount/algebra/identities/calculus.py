"""Derivatives and limits, carried out only where the rule that does so is valid."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import resolve
from symcount.algebra.identities.nodes import NoNormalForm, transform


def carry_out(expr: sp.Basic, context: Context) -> sp.Basic:
    """Replace unevaluated derivatives and limits by their values."""

    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Derivative | sp.Limit | sp.Subs):
            return node
        inner = carry_out(resolve(node.args[0], context), context)
        try:
            if isinstance(node, sp.Limit):
                return _limit(inner, *node.args[1:], context)
            if isinstance(node, sp.Subs):
                return inner.subs(
                    dict(zip(node.variables, node.point, strict=True)), simultaneous=True
                )
            return _derivative(inner, node, context)
        except NoNormalForm:
            return node

    return transform(expr, rule)


def _derivative(expr: sp.Expr, node: sp.Derivative, context: Context) -> sp.Expr:
    for x, order in node.variable_count:
        # SymPy would differentiate across the joins of a Piecewise, and inside any sum or integral.
        unsafe = [part for part in expr.atoms(sp.Piecewise, sp.Integral, sp.Product) if part.has(x)]
        if unsafe or not order.is_Integer or not x.is_Symbol:
            raise NoNormalForm
        if not all(_is_power_series(series, x) for series in expr.atoms(sp.Sum)):
            raise NoNormalForm
        expr = expr.diff(x, order)
    context.note("Differentiate.", node, expr)
    return expr


def _is_power_series(series: sp.Sum, x: sp.Symbol) -> bool:
    """Whether a sum is finite, or has terms c(k) f(x) g(x)^k: either can be differentiated."""
    if any(limit.has(x) for limit in series.limits):
        return False
    indices = [k for k, *ends in series.limits if sp.Tuple(*ends).has(sp.oo, -sp.oo)]
    for factor in sp.Mul.make_args(series.function):
        if indices and factor.has(x) and factor.has(*indices):
            base, exponent = factor.as_base_exp()
            slope = exponent.diff(indices[0])
            if len(indices) > 1 or base.has(*indices) or slope.has(*indices):
                return False
    return True


def _limit(
    expr: sp.Expr, x: sp.Symbol, point: sp.Expr, direction: sp.Symbol, context: Context
) -> sp.Expr:
    """The limit of an algebraic function, from its leading power."""
    t = sp.Dummy(positive=True)
    if point.is_infinite:
        paths = [t * sp.sign(point)]
    else:
        paths = [point + int(side + "1") / t for side in str(direction)]
    values = set()
    for path in paths:
        coefficient, exponent = _leading(expr.subs(x, path), t, context)
        if exponent > 0:
            raise NoNormalForm
        values.add(coefficient if exponent == 0 else sp.S.Zero)
    if len(values) > 1:
        raise NoNormalForm
    (value,) = values
    context.note("Keep the leading power in the limit.", sp.Limit(expr, x, point, direction), value)
    return value


def _leading(expr: sp.Expr, t: sp.Symbol, context: Context) -> tuple[sp.Expr, sp.Rational]:
    """(c, e) with expr = c t^e + o(t^e) as t → ∞. The coefficient c may be zero."""
    if not expr.has(t):
        return expr, sp.S.Zero
    if expr == t:
        return sp.S.One, sp.S.One
    if expr.is_Mul or expr.is_Add:
        terms = expr.args if expr.is_Mul else sp.Add.make_args(sp.expand_mul(expr))
        parts = [_leading(term, t, context) for term in terms]
        if expr.is_Mul:
            return sp.Mul(*(c for c, _ in parts)), sp.Add(*(e for _, e in parts))
        top = max(e for _, e in parts)
        return sp.Add(*(c for c, e in parts if e == top)), top
    if expr.is_Pow and expr.exp.is_Rational:
        coefficient, exponent = _leading(expr.base, t, context)
        whole = expr.exp.is_Integer
        if (whole and expr.exp > 0) or context.sign_is(coefficient, "!=" if whole else ">"):
            return coefficient**expr.exp, exponent * expr.exp
    raise NoNormalForm
