"""When a limit, or a derivative, may be taken under the sign of a sum or an integral.

Σ u/(1 + ku)² and Σ sin(ku)/k do not tend to 0 with u, though each term does. Two forms cannot
lose mass so. A factor exp(h(k)·φ(u)) makes a power series or a Laplace transform, to which Abel's
theorem applies. A power of A(k) + B(k)·φ(u) is monotone in φ, and so is each derivative.
"""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import substitute
from symcount.algebra.products import base_and_exponent
from symcount.special.sums import count_sum

_TOTALS = (sp.Sum, count_sum, sp.Integral)
_MOST_WRITTEN_OUT = 100


def in_simpler_totals(node: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """A sum or integral with its common factors in u outside, where they can hide no pole.

    One of another form is split into its parts, or written out if it is short.
    """
    if not isinstance(node, _TOTALS):
        return None
    indices = {limit[0] for limit in node.limits}
    if u in indices:
        return None
    factors = sp.Mul.make_args(node.function)
    outside = [f for f in factors if f.has_free(u) and not f.free_symbols & indices]
    if outside:
        rest = sp.Mul(*(f for f in factors if f not in outside))
        return sp.Mul(*outside, _total_of(rest, node))
    if passes_limits(node, u):
        return None
    if (parts := sp.expand_mul(node.function, deep=False)).is_Add:
        return sp.Add(*(_total_of(part, node) for part in parts.args))
    if isinstance(node, sp.Integral) or len(indices) > 1:
        return None
    ((k, start, stop),) = node.limits
    if not (start.is_Integer and stop.is_Integer and 0 <= stop - start < _MOST_WRITTEN_OUT):
        return None
    return sp.Add(*(substitute(node.function, {k: j}) for j in range(start, stop + 1)))


def _total_of(term: sp.Expr, like: sp.Expr) -> sp.Expr:
    if isinstance(like, count_sum):
        return count_sum(sp.Lambda(like.limits[0][0], term), *like.args[1:])
    return like.func(term, *like.limits)


def passes_limits(node: sp.Expr, u: sp.Symbol) -> bool:
    """Whether each sum and integral in `node` has one of those forms."""
    if isinstance(node, _TOTALS):
        return _is_steady(node, u, frozenset(), is_finite=True)
    return all(passes_limits(part, u) for part in node.args if part.has_free(u))


def _is_steady(term: sp.Expr, u: sp.Symbol, indices: frozenset[sp.Basic], is_finite: bool) -> bool:
    if not term.has_free(u):
        return True
    if isinstance(term, _TOTALS):
        is_endless = isinstance(term, sp.Integral) or sp.Tuple(*term.limits).has(sp.oo, -sp.oo)
        indices |= {limit[0] for limit in term.limits}
        return _is_steady(term.function, u, indices, is_finite and not is_endless)
    if isinstance(term, sp.Piecewise):
        cases = term.args
        return all(_is_steady(v, u, indices, is_finite) and not c.has_free(u) for v, c in cases)
    if term.is_Add:  # Σ (uᵏ − u²ᵏ)/k tends to log 2 at 1
        parts = [part for part in term.args if part.has_free(u)]
        are_steady = all(_is_steady(part, u, indices, is_finite) for part in parts)
        return are_steady and (is_finite or len(parts) == 1)
    factors = [f for f in sp.Mul.make_args(term) if f.has_free(u)]
    if is_finite and all(f.is_polynomial(u) or _is_exponential(f, u, indices) for f in factors):
        return True  # only a pole in one term could do harm
    if len(factors) == 1 and (
        factors[0].is_Add or isinstance(factors[0], (*_TOTALS, sp.Piecewise))
    ):
        return _is_steady(factors[0], u, indices, is_finite) or _is_line(factors[0], u, indices)
    powers = [base_and_exponent(f) for f in factors if not _is_exponential(f, u, indices)]
    # Among several factors, one that may be 0 could hide the growth of another.
    return all(
        _is_line(base, u, indices) and not e.has_free(u) and (len(factors) == 1 or e.is_negative)
        for base, e in powers
    )


def _is_exponential(factor: sp.Expr, u: sp.Symbol, indices: frozenset[sp.Basic]) -> bool:
    base, exponent = base_and_exponent(factor)
    if not base.has_free(u):
        return _is_line(exponent, u, indices, any_rank=True)
    if not exponent.free_symbols & indices or exponent.has_free(u):
        return False
    return _varying_part(base, u, indices) is not None and passes_limits(base, u)


def _is_line(
    expr: sp.Expr, u: sp.Symbol, indices: frozenset[sp.Basic], *, any_rank: bool = False
) -> bool:
    """Whether it is A(k) + B(k)·φ(u), or with `any_rank` a sum of such."""
    if not expr.free_symbols & indices:
        return any_rank
    terms = [term for term in sp.Add.make_args(expr) if term.has_free(u)]
    if any(_varying_part(term, u, indices) is None for term in terms):
        terms = [term for term in sp.Add.make_args(sp.expand_mul(expr)) if term.has_free(u)]
    parts = {_varying_part(term, u, indices) for term in terms}
    slopes = {term.as_independent(*indices, as_Add=False)[1] for term in terms}
    return None not in parts and (any_rank or len(parts) == 1 or len(slopes) == 1)


def _varying_part(term: sp.Expr, u: sp.Symbol, indices: frozenset[sp.Basic]) -> sp.Expr | None:
    """φ, if the term is B(k)·φ(u)."""
    part = term.as_independent(u, as_Add=False)[1]
    return None if part.free_symbols & indices else part
