"""When a series may be differentiated term by term."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symcount.algebra.decisions import decided
from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.smoothness import ratio_slope
from symcount.algebra.terms import GammaTerm

_INDEX = GammaTerm(powers=((sp.S.One, sp.S.Zero, sp.S.Zero, sp.S.One),))


def termwise_condition(
    summand: sp.Expr, limits: Sequence[Sequence[sp.Expr]], x: sp.Symbol
) -> sp.Basic:
    """A condition on the point, besides the convergence of the differentiated series.

    Σ x³/(1 + x²)ᵏ has the slope 1 at 0, though each term has the slope 0. That can happen only
    where the ratio of the terms is stationary, and Σ k·t(k) diverges without its coefficient.
    A summand that is not made of gamma terms gets no condition: its sum is only ever estimated.
    """
    conditions = []
    for k in (k for k, *ends in limits if sp.Tuple(*ends).has(sp.oo, -sp.oo)):
        index = sp.Dummy(integer=True, nonnegative=True)
        for term in decompose(substitute(summand, {k: index}), index) or ():
            slope = ratio_slope(term.base**index, [(index, 0, sp.oo)], x)
            if slope is not None and slope.has(x):
                conditions.append(decided(sp.Ne, slope, sp.S.Zero) | (term * _INDEX).convergence())
    return sp.And(*conditions)
