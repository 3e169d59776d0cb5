"""The one way by which a sum in the formulas of a law is formed, and closed if it can be."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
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
    if stop is sp.oo or is_head:
        return summation(summand, k, start, stop, continued=continued)
    return count_sum(sp.Lambda(k, summand), start, stop)


def tidy(value: sp.Expr) -> sp.Expr:
    """`value` with its factors joined, and over one denominator if it is elementary."""
    value = sp.Add(*map(merge_factors, sp.Add.make_args(value)))
    return compact(value) if is_elementary(value) else value
