"""The one way by which a sum in the formulas of a law is formed, and closed if it can be."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import substitute
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import base_and_exponent, merge_factors
from symcount.laws.comparisons import compared, is_real_number
from symcount.laws.region import Region
from symcount.special import count_sum, summation


def law_sum(
    summand: sp.Expr,
    k: sp.Symbol,
    start: sp.Expr | int,
    stop: sp.Expr | int,
    region: Region,
    *,
    continued: bool = False,
    is_head: bool = False,
) -> sp.Expr:
    """Σ summand over 0 ≤ start ≤ k ≤ stop, which is empty if stop < start.

    The result need only hold in `region`. With `continued`, a power series stands for its
    analytic continuation. With `is_head`, the range is not empty and the whole series converges.
    """
    if stop is sp.oo and not continued and (tail := telescoped(summand, k, region)) is not None:
        return substitute(tail, {k: start})
    if stop is sp.oo or is_head:
        return summation(summand, k, start, stop, continued=continued)
    return count_sum(sp.Lambda(k, summand), start, stop)


def telescoped(summand: sp.Expr, k: sp.Symbol, region: Region) -> sp.Expr | None:
    """The f that tends to 0, if `summand` is written as f(k) − f(k + 1)."""
    scale, difference = summand.as_independent(k, as_Add=False)
    if not (difference.is_Add and len(difference.args) == 2):
        return None
    for f, other in (difference.args, difference.args[::-1]):
        is_next = _parts(substitute(f, {k: k + 1}), k) == _parts(-other, k)
        if is_next and region.decide(_vanishing(f, k)) is sp.true:
            return scale * f
    return None


def _parts(f: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(c, q, e) in c·qᵉ. SymPy writes (1/2)ᵉ as 2^−e in a product, and not alone."""
    scale, power = f.as_independent(k, as_Add=False)
    base, exponent = base_and_exponent(power)
    is_fraction = base.is_Rational and 0 < base < 1
    return (scale, 1 / base, -exponent) if is_fraction else (scale, base, exponent)


def _vanishing(f: sp.Expr, k: sp.Symbol) -> sp.Basic:
    """A condition under which f is c·L^−b or c·q^(d·Lᵇ), finite for k ≥ 0, and tends to 0."""
    _, base, exponent = _parts(f, k)
    if not exponent.has_free(k):
        line = linear_parts(base, k)
        return sp.false if line is None else _positive(*line, -exponent)
    scale, varying = exponent.as_independent(k, as_Add=False)
    inner, power = base_and_exponent(varying)
    if base.has_free(k) or power.has_free(k) or (line := linear_parts(inner, k)) is None:
        return sp.false
    falls = _positive(1 - base, scale) | _positive(base - 1, -scale)
    return _positive(base, line[0], power) & falls & (line[1] == 0 or _positive(line[1]))


def _positive(*values: sp.Expr) -> sp.Basic:
    return sp.And(*(is_real_number(value) and compared(value, ">", 0) for value in values))


def tidy(value: sp.Expr) -> sp.Expr:
    """`value` with its factors joined, and over one denominator if it is elementary."""
    value = sp.Add(*map(merge_factors, sp.Add.make_args(value)))
    return compact(value) if is_elementary(value) else value
