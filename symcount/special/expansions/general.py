"""The general coefficient of a Taylor series, where it has a simple formula."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symcount.algebra.decomposition import linear_parts, polynomial_parts
from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.polynomials import compact
from symcount.algebra.products import merge_factors
from symcount.special.base import SeriesFunction
from symcount.special.expansions.functions import branch_points
from symcount.special.expansions.series import UndecidedError, vanishes
from symcount.special.hyper import with_certified_hyper
from symcount.special.sums import count_sum, new_index

_MOST_MONOMIALS = 6


def general_coefficient(g: sp.Expr, u: sp.Symbol, point: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    """The coefficient of (u − point)ᵏ as a formula in k, if each term of g has a simple one."""
    scale, varying = g.as_independent(u, as_Add=False)
    if not g.has_free(u):
        return g * sp.KroneckerDelta(k, 0)
    if varying.is_Add:
        parts = [general_coefficient(scale * part, u, point, k) for part in varying.args]
        return None if None in parts else sp.Add(*parts)
    base, degree = varying.as_base_exp()
    if base == u - point and degree.is_Integer and degree > 0:
        return scale * sp.KroneckerDelta(k, degree)
    if isinstance(varying, sp.polylog) and point == 0 and not varying.args[0].has_free(u):
        order, rate = varying.args[0], varying.args[1] / u
        if not rate.has_free(u):
            return scale * sp.Piecewise((rate**k / k**order, k >= 1), (0, True))
    if (series := _as_power_series(varying, u)) is not None and point in (0, 1):
        j, term, start, stop = series
        if point == 1:  # by Abel's theorem, if it converges
            return scale * count_sum(sp.Lambda(j, sp.binomial(j, k) * term), sp.Max(start, k), stop)
        inside = sp.And(k >= start, k <= stop)
        return scale * sp.Piecewise((substitute(term, {j: k}), inside), (0, True))
    for factor in varying.args if varying.is_Mul else ():
        monomials = _monomials(factor.subs(u, u + point), u)
        rest = general_coefficient(g / factor, u, point, k) if monomials else None
        if rest is not None:
            return sp.Add(
                *(
                    c * sp.Piecewise((substitute(rest, {k: k - j}), k >= j), (0, True))
                    for j, c in monomials
                )
            )
    if not _is_analytic(varying, u, point):
        return None
    derivative = _general_derivative(varying, u, k)
    if derivative is None or (value := substitute(derivative, {u: point})).has(sp.nan, sp.zoo):
        return None
    return merge_factors(scale * value / held_factorial(k))


def _as_power_series(g: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, ...] | None:
    """(j, c, start, stop) if g is written as the sum of c·uʲ."""
    if not (isinstance(g, sp.Sum) and len(g.limits) == 1) or g.limits[0].has_free(u):
        return None
    (index, start, stop), j = g.limits[0], new_index()
    if not (start.is_Integer and start >= 0 and (stop - start + 1).is_extended_nonnegative):
        return None
    coefficient, power = substitute(g.function, {index: j}).as_independent(u, as_Add=False)
    base, exponent = power.as_base_exp()
    if exponent != j or (rate := base / u).has_free(u):
        return None
    return j, coefficient * rate**j, start, stop


def _is_analytic(g: sp.Expr, u: sp.Symbol, point: sp.Expr) -> bool:
    """Whether no part of g is singular at the point, but at special values of other symbols."""
    if g == u or not g.has_free(u):
        return True
    if g.is_Add or g.is_Mul or (g.is_Pow and g.exp.is_Integer and g.exp > 0):
        return all(_is_analytic(part, u, point) for part in g.args)
    singular: tuple[sp.Expr, ...]
    try:
        if g.is_Pow or isinstance(g, held_power):
            parts, singular = g.args, (sp.S.Zero,)
        elif g.is_Function and not any(part.has_free(u) for part in g.args[:-1]):
            parts, singular = g.args[-1:], branch_points(g)
        else:
            return False
        if isinstance(g, sp.hyper) and any(a.is_integer and a.is_nonpositive for a in g.ap):
            singular = ()
        return all(_is_analytic(part, u, point) for part in parts) and not any(
            vanishes(substitute(parts[0], {u: point}) - z) for z in singular
        )
    except UndecidedError:
        return False


def _monomials(expr: sp.Expr, u: sp.Symbol) -> list[tuple[Any, sp.Expr]]:
    """Each degree and coefficient, if `expr` is a short polynomial."""
    base, degree = expr.as_base_exp()
    if base == u and degree.is_integer and degree.is_nonnegative:
        return [(degree, sp.S.One)]
    monomials = [(j, c) for j, c in enumerate(polynomial_parts(expr, u) or ()) if c != 0]
    return monomials if len(monomials) <= _MOST_MONOMIALS else []


def _general_derivative(g: sp.Expr, u: sp.Symbol, k: sp.Symbol) -> sp.Expr | None:
    if isinstance(g, (SeriesFunction, sp.hyper)):
        line = linear_parts(g.args[-1], u)
        if line is None or any(parameter.has_free(u) for parameter in g.args[:-1]):
            return None
        if isinstance(g, SeriesFunction):
            return line[0] ** k * g._nth_derivative(k)
        rising = sp.Mul(*(sp.rf(a, k) for a in g.ap), *(1 / sp.rf(b, k) for b in g.bq))
        shifted = sp.hyper([a + k for a in g.ap], [b + k for b in g.bq], g.args[-1])
        derivative = line[0] ** k * rising * with_certified_hyper(shifted)
        # Past the degree of a polynomial, the shifted series no longer ends, and may diverge.
        degrees = [-a for a in g.ap if a.is_integer and a.is_nonpositive]
        if not degrees or len(g.ap) <= len(g.bq):
            return derivative
        return sp.Piecewise((derivative, k <= sp.Min(*degrees)), (0, True))
    inner = g.args[0] if isinstance(g, sp.exp) else sp.S.Zero
    if not (inner.has(sp.log) or inner.is_polynomial(u)):
        return None  # neither form below, which takes long to find out
    rate = compact(sp.Add(*(merge_factors(part / g) for part in sp.Add.make_args(g.diff(u)))))
    if not rate.has_free(u):
        return g * rate**k
    # g′/g = 1/(au + b) makes g a multiple of (au + b)^(1/a).
    line = linear_parts(1 / rate, u)
    if line is None:
        return None
    exponent = compact(1 / line[0])
    if exponent.could_extract_minus_sign():
        return g * sp.rf(-exponent, k) * sp.Pow(compact(-rate / exponent), k)
    return g * sp.ff(exponent, k) * sp.Pow(compact(rate / exponent), k)
