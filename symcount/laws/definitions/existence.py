"""Where a formula for the factorial moments stops being one.

A mixed Poisson law has the moments of its rate, which are finite up to the first pole of their
formula in the order, and infinite from there on (Landau's theorem). Past it the formula is only an
analytic continuation, as Γ(a − k) is for k > a.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decomposition import decompose, linear_parts
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.pieces import smooth_pieces
from symcount.algebra.poles import as_typical
from symcount.algebra.terms import GammaTerm
from symcount.laws.comparisons import compared


class Pole(NamedTuple):
    order: sp.Expr
    absent: sp.Basic  # the condition under which it cancels, or lies below order 0


def poles_of(moment: sp.Expr, k: sp.Symbol) -> list[Pole]:
    """The first pole in k of each factor of `moment`."""
    tail, first, _ = (smooth_pieces(moment, k) or [(moment, 0, None)])[-1]
    poles = []
    for order, absent in _poles(tail, k):
        if first and _is_simple_root(sp.denom(tail), k, order):
            # A case that starts past such a pole, and is positive there, never meets it.
            start = substitute(tail, {k: first})
            is_positive = start is not sp.zoo and compared(start, ">", 0)
            absent |= sp.And(compared(order, "<", first), is_positive)
        poles.append(Pole(order, absent))
    return [pole for pole in poles if pole.absent is not sp.true]


def _is_simple_root(product: sp.Expr, k: sp.Symbol, order: sp.Expr) -> bool:
    lines = (linear_parts(f, k) for f in sp.Mul.make_args(product) if f.has_free(k))
    return any(line and -line[1] / line[0] == order for line in lines)


def _poles(expr: sp.Expr, k: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    if expr.is_Add:
        found = [(part, dict(_poles(part, k))) for part in expr.args if part.has_free(k)]
        uses = Counter(order for _, poles in found for order in poles)
        for order in uses:
            parts = [(part, poles[order]) for part, poles in found if order in poles]
            # In a difference, such as the moments of a truncated Pareto rate, they may cancel.
            if len({part.could_extract_minus_sign() for part, _ in parts}) == 1:
                yield order, sp.And(*(absent for _, absent in parts))
        return
    term, others = GammaTerm(), []
    for factor in sp.Mul.make_args(expr):
        terms = decompose(factor, k) if factor.has_free(k) else None
        if terms is not None and len(terms) == 1:
            term *= terms[0]
        else:
            others.append(factor)
    for order, below_zero, rest in _poles_of_term(term, is_alone=not sp.Mul(*others).has_free(k)):
        yield order, below_zero | _vanishing([*_factors(rest, k), *others], k, order)
    for place, factor in enumerate(others):
        rest_of = [*_factors(term, k), *others[:place], *others[place + 1 :]]
        for order, absent in _poles_of_function(factor, k):
            yield order, absent | _vanishing(rest_of, k, order)


def _poles_of_term(
    term: GammaTerm, *, is_alone: bool
) -> Iterator[tuple[sp.Expr, sp.Basic, GammaTerm]]:
    rising = [b for a, b, p in term.gammas if a.is_positive and not p.is_negative]
    falling = [a for a, _, _ in term.gammas if not a.is_positive]
    # Nothing else makes up for the sign of (−1)ᵏ, so (−1)ᵏ/Γ(k + b) stands for Γ(1 − b − k).
    is_reflected = is_alone and not falling and as_typical(term.base).is_negative
    is_reflected = is_reflected and all(as_typical(b).is_positive for b in rising)
    for factor in term.gammas:
        a, b, p = factor
        rest = replace(term, gammas=tuple(f for f in term.gammas if f != factor))
        if as_typical(a).is_negative and as_typical(p).is_positive:
            yield -b / a, (a >= 0) | (p <= 0) | compared(b, "<=", 0), rest
        elif is_reflected and a == 1 and p.is_negative:
            yield 1 - b, (term.base >= 0) | compared(b, ">=", 1), rest
    for power in term.powers:
        a, b, c, d = power
        if c == 0 and as_typical(d).is_negative and as_typical(b / a).is_real:
            rest = replace(term, powers=tuple(f for f in term.powers if f != power))
            yield -b / a, (d >= 0) | compared(-b / a, "<=", 0), rest


def _poles_of_function(factor: sp.Expr, k: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Basic]]:
    if factor.is_Add:
        yield from _poles(factor, k)
    elif factor.is_Pow and factor.exp.is_positive:
        yield from _poles(factor.base, k)
    elif isinstance(factor, sp.zeta) and (line := linear_parts(factor.args[0], k)):
        slope, start = line
        if slope.is_negative:
            yield (1 - start) / slope, compared(start, "<=", 1)


def _factors(term: GammaTerm, k: sp.Symbol) -> list[sp.Expr]:
    """Those that can be zero."""
    return [
        *(1 / held_gamma(a * k + b) for a, b, p in term.gammas if not p.is_positive),
        *(a * k + b for a, b, _, d in term.powers if not d.is_negative),
    ]


def _vanishing(factors: list[sp.Expr], k: sp.Symbol, order: sp.Expr) -> sp.Basic:
    conditions = []
    for factor in factors:
        if not (factor.has_free(k) or factor.is_Add):
            continue  # a normalizing constant
        is_power = factor.is_Pow or isinstance(factor, held_power)
        if is_power and isinstance(factor.args[0], sp.gamma) and factor.args[1] == -1:
            z = substitute(factor.args[0].args[0], {k: order})
            conditions.append(compared(z, "<=", 0))  # a zero at the pole, or before it
        elif not (value := substitute(factor, {k: order})).has(sp.nan, sp.zoo):
            conditions.append(compared(value, "==", 0))
    return sp.Or(*conditions)
