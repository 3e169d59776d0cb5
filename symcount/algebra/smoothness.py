"""When SymPy's `diff` is valid: it also differentiates across kinks and inside any series."""

from __future__ import annotations

import sympy as sp

_KINKED = (
    *(sp.Abs, sp.sign, sp.arg, sp.Heaviside, sp.KroneckerDelta, sp.Max, sp.Min),
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod),
)


def is_smooth(expr: sp.Basic, x: sp.Symbol) -> bool:
    """Whether the rules of differentiation give d(expr)/dx wherever both are defined."""
    if x not in expr.free_symbols:
        return True
    if isinstance(expr, (*_KINKED, sp.Product, sp.Limit)):
        return False
    if isinstance(expr, sp.Piecewise) and any(condition.has(x) for _, condition in expr.args):
        return False
    if isinstance(expr, sp.Integral) and (expr.function.has(x) or len(expr.limits) > 1):
        return False
    if isinstance(expr, sp.Sum) and not _is_power_series(expr, x):
        return False
    return all(is_smooth(arg, x) for arg in expr.args)


def has_valid_derivatives(expr: sp.Basic) -> bool:
    """Whether `doit` may be trusted with each unevaluated derivative in `expr`."""
    return all(is_smooth(d.expr, x) for d in expr.atoms(sp.Derivative) for x in d.variables)


def _is_power_series(series: sp.Sum, x: sp.Symbol) -> bool:
    """Whether a sum is finite, or has terms c(k) f(x) g(x)^k with g′/g real and never 0.

    Then |g| has no local maximum, so a series that converges near x is inside its disc there.
    """
    if any(limit.has(x) for limit in series.limits):
        return False
    indices = [k for k, *ends in series.limits if sp.Tuple(*ends).has(sp.oo, -sp.oo)]
    growth = sp.S.Zero  # g′/g
    for factor in sp.Mul.make_args(series.function):
        if indices and factor.has(x) and factor.has(*indices):
            base, exponent = factor.as_base_exp()
            slope = exponent.diff(indices[0])
            if len(indices) > 1 or base.has(*indices) or slope.has(*indices):
                return False
            growth += (slope * sp.log(base)).diff(x)
    return not (growth.has(sp.I) or sp.numer(sp.together(growth)).expand().has(x))
