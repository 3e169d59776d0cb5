"""What the numeric layer can read from the form of a law, or of its term."""

from __future__ import annotations

from typing import Protocol, runtime_checkable

import sympy as sp

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.laws.protocol import SymbolicLaw
from symcount.special import taylor_coefficient

INDEX = sp.Dummy("k", integer=True, nonnegative=True)
_TABULATED = 64  # the counts below this are never interpolated
_GAMMA_LIKE = (sp.gamma, held_gamma, sp.factorial, sp.rf, sp.ff, sp.binomial, sp.beta)


@runtime_checkable
class Fractional(SymbolicLaw, Protocol):
    """A generalized fractional Poisson law, which has a contour integral and a sampler here."""

    def _mixture(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
        """α, β, δ and μ."""


def pgf_to_expand(law: SymbolicLaw) -> sp.Lambda | None:
    """The pgf, if each probability would take a Taylor coefficient anyway."""
    if (pgf := law._only_pgf()) is not None:
        return pgf
    u = sp.Dummy("u")
    return sp.Lambda(u, law._pgf(u)) if law.pmf(INDEX).has(taylor_coefficient) else None


def is_smooth(term: sp.Expr) -> bool:
    """Whether the form of `term` rules out a narrow spike or dip at any INDEX ≥ 64.

    Samples of a function cannot show that, so no other term is ever interpolated.
    """
    return _is_smooth(substitute(term, {INDEX: INDEX + _TABULATED}))


def _is_smooth(expr: sp.Expr) -> bool:
    """A product of powers of tame functions, and of gamma or pFq functions of lines."""
    if _is_tame(expr):
        return True
    if expr.is_Mul:
        return all(map(_is_smooth, expr.args))
    if expr.is_Pow or isinstance(expr, (sp.exp, held_power)):
        base, exponent = (sp.E, *expr.args)[-2:]
        summands = sp.Add.make_args(exponent)
        return _is_smooth(base) and all(_is_tame(s) or s.is_polynomial(INDEX) for s in summands)
    if isinstance(expr, sp.hyper):
        lines = (*expr.ap, *expr.bq)
        return not expr.argument.has(INDEX) and all(linear_parts(a, INDEX) for a in lines)
    return isinstance(expr, _GAMMA_LIKE) and all(linear_parts(a, INDEX) for a in expr.args)


def _is_tame(expr: sp.Expr) -> bool:
    """Built from lines by products, fixed powers, logarithms and sums that cannot cancel."""
    if not expr.has(INDEX) or linear_parts(expr, INDEX):
        return True
    if expr.is_Add:
        return all(_is_tame(part) and part.is_nonnegative for part in expr.args)
    if expr.is_Pow or isinstance(expr, held_power):
        base, exponent = expr.args
        return _is_tame(base) and not exponent.has(INDEX)
    return (expr.is_Mul or isinstance(expr, sp.log)) and all(map(_is_tame, expr.args))
