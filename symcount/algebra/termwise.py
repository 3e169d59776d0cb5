"""When a series may be differentiated term by term."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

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
            # A factor such as (xk + 1)^−2 stops falling where its slope vanishes.
            moving = [f for f in term.gammas + term.powers if f[0].has(x)]
            gammas = tuple(f for f in term.gammas if f not in moving)
            steady = replace(
                term, gammas=gammas, powers=tuple(f for f in term.powers if f not in moving)
            )
            conditions += [_nonzero_or_convergent(a, steady) for a, *_ in moving]
            slope = ratio_slope(term.base**index, [(index, 0, sp.oo)], x)
            if slope is not None and slope.has(x):
                conditions.append(_nonzero_or_convergent(slope, term))
    return sp.And(*conditions)


def _nonzero_or_convergent(slope: sp.Expr, term: GammaTerm) -> sp.Basic:
    is_nonzero = decided(sp.Ne, slope, sp.S.Zero)
    return is_nonzero if is_nonzero is sp.true else is_nonzero | (term * _INDEX).convergence()
