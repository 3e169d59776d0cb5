"""Splitting a summand that is defined by cases, such as a zero-truncated weight."""

from __future__ import annotations

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.decisions import is_plain
from symcount.algebra.decomposition import decompose, linear_parts
from symcount.algebra.held import substitute
from symcount.algebra.terms import GammaTerm, diverges

_CASES = (sp.Piecewise, sp.KroneckerDelta, sp.Heaviside, sp.Min, sp.Max, sp.Abs, sp.sign)

Piece = tuple[sp.Expr, int, int | None]  # a summand, and the first and last k where it applies


def smooth_pieces(summand: sp.Expr, k: sp.Symbol) -> list[Piece] | None:
    """Ranges of k ≥ 0 with no change of case, if the cases compare k with numbers."""
    nodes = [node for node in summand.atoms(*_CASES) if node.has_free(k)]
    if not nodes or not all(isinstance(node, sp.Piecewise) or is_plain(node) for node in nodes):
        return None
    summand = summand.xreplace({node: _as_piecewise(node) for node in nodes})
    comparisons = [test for test in summand.atoms(Relational) if test.has_free(k)]
    starts = {0}
    for test in comparisons:
        line = linear_parts(test.lhs - test.rhs, k)
        if line is None or not (crossing := -line[1] / line[0]).is_Rational:
            return None
        starts |= {int(sp.ceiling(crossing)), int(sp.floor(crossing)) + 1}
    firsts = sorted(start for start in starts if start >= 0)
    lasts = [*(first - 1 for first in firsts[1:]), None]
    pieces = [
        (substitute(summand, {test: test.subs(k, first) for test in comparisons}), first, last)
        for first, last in zip(firsts, lasts, strict=True)
    ]
    unresolved = any(node.has_free(k) for piece, *_ in pieces for node in piece.atoms(*_CASES))
    return None if unresolved else pieces


def tail_terms(summand: sp.Expr, k: sp.Symbol) -> list[GammaTerm] | None:
    """`summand` as gamma terms for all large k, if it has that form."""
    pieces = smooth_pieces(summand, k)
    return decompose(pieces[-1][0] if pieces else summand, k)


def diverges_despite_logarithms(summand: sp.Expr, k: sp.Symbol) -> bool:
    """Whether `summand` is a gamma term times powers of logarithms, and its series diverges.

    For large k such a factor is positive and above 1, or above 1/k if a power is negative.
    """
    others, least = [], sp.S.One
    for factor in sp.Mul.make_args(summand):
        base, power = factor.as_base_exp()
        is_slow = isinstance(base, (sp.log, sp.harmonic)) and len(base.args) == 1
        line = linear_parts(base.args[0], k) if is_slow and power.is_Rational else None
        if line is None or not (line[0].is_positive and line[1].is_real):
            others.append(factor)
        elif power < 0:
            least = 1 / (k + 1)
    terms = decompose(sp.Mul(least, *others), k)
    return terms is not None and len(terms) == 1 and diverges(terms)


def _as_piecewise(node: sp.Expr) -> sp.Expr:
    return node if isinstance(node, sp.Piecewise) else node.rewrite(sp.Piecewise)
