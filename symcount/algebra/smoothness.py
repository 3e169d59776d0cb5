"""When SymPy's `diff` is valid: it also differentiates across kinks and inside any series."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

_KINKED = (
    *(sp.Abs, sp.sign, sp.arg, sp.Heaviside, sp.KroneckerDelta, sp.Max, sp.Min),
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod),
)


def is_smooth(expr: sp.Basic, x: sp.Symbol, *, any_series: bool = False) -> bool:
    """Whether the rules of differentiation give d(expr)/dx wherever both are defined.

    With `any_series`, the caller checks at the point that a series may be taken term by term.
    """
    if x not in expr.free_symbols:
        return True
    if isinstance(expr, (*_KINKED, sp.Product, sp.Limit)):
        return False
    if isinstance(expr, sp.Piecewise) and any(condition.has(x) for _, condition in expr.args):
        return False
    if isinstance(expr, sp.Integral) and (expr.function.has(x) or len(expr.limits) > 1):
        return False
    # A sum states its term and its ranges as `sympy.Sum` does.
    if isinstance(expr, sp.Sum) or getattr(expr, "is_count_sum", False):
        if any(x in sp.Tuple(*ends).free_symbols for _, *ends in expr.limits):
            return False
        if not (any_series or is_power_series(expr.function, expr.limits, x)):
            return False
    return all(is_smooth(arg, x, any_series=any_series) for arg in expr.args)


def differentiated(node: sp.Derivative) -> sp.Expr:
    """The derivative worked out, if the rules are valid for it, and otherwise `node` itself."""
    inner = {d: differentiated(d) for d in node.expr.atoms(sp.Derivative)}
    body = node.expr.xreplace(inner)
    if all(order.is_Integer and is_smooth(body, x) for x, order in node.variable_count):
        return body.diff(*node.variable_count)
    return node


def is_power_series(term: sp.Expr, limits: Sequence[Sequence[sp.Expr]], x: sp.Symbol) -> bool:
    """Whether a sum is finite, or has terms c(k) f(x) g(x)^k with g′/g real and never 0.

    Then |g| has no local maximum, so a series that converges near x is inside its disc there.
    """
    slope = ratio_slope(term, limits, x)
    return slope is not None and not (slope.has(sp.I) or slope.has(x))


def ratio_slope(term: sp.Expr, limits: Sequence[Sequence[sp.Expr]], x: sp.Symbol) -> sp.Expr | None:
    """The numerator of g′/g for a term c(k) f(x) g(x)^k, and None for a term of another form."""
    indices = [k for k, *ends in limits if sp.Tuple(*ends).has(sp.oo, -sp.oo)]
    growth = sp.S.Zero
    for factor in sp.Mul.make_args(term):
        if indices and factor.has(x) and factor.has(*indices):
            base, exponent = factor.as_base_exp()
            slope = exponent.diff(indices[0])
            if len(indices) > 1 or base.has(*indices) or slope.has(*indices):
                return None
            growth += (slope * sp.log(base)).diff(x)
    return sp.numer(sp.together(growth)).expand()
