"""The ratio of successive probabilities, with everything cancelled that can be."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import held_power, substitute
from symcount.algebra.pieces import smooth_pieces
from symcount.algebra.products import base_and_exponent, merge_factors
from symcount.laws.forms.pearson import step_of
from symcount.laws.forms.textbook import as_product, textbook
from symcount.laws.region import Region

_LONGEST_HEAD = 6


def successive_ratio(mass: sp.Expr, k: sp.Symbol, region: Region) -> sp.Expr:
    """mass(k + 1)/mass(k), where neither is undefined and the divisor is not 0."""
    pieces = smooth_pieces(mass, k) if mass.has(sp.Piecewise, sp.KroneckerDelta) else None
    if not pieces or pieces[-1][1] > _LONGEST_HEAD or pieces[-1][0] == 0:
        return textbook(_quotient(mass, k, region), region)
    tail, first, _ = pieces[-1]
    values = [substitute(mass, {k: j}) for j in range(first + 1)]
    head = [
        (textbook(values[j + 1] / values[j], region), sp.Eq(k, j))
        for j in range(first)
        if values[j] != 0
    ]
    later = textbook(_quotient(tail, k, region), region)
    return sp.Piecewise(*head, (later, k >= first))


def _quotient(term: sp.Expr, k: sp.Symbol, region: Region) -> sp.Expr:
    return merge_factors(sp.Mul(*(_of_factor(f, k, region) for f in sp.Mul.make_args(term))))


def _of_factor(factor: sp.Expr, k: sp.Symbol, region: Region) -> sp.Expr:
    if not factor.has_free(k):
        return sp.S.One
    base, exponent = base_and_exponent(factor)
    if not base.has_free(k):
        return held_power(base, sp.expand_mul(substitute(exponent, {k: k + 1}) - exponent))
    if exponent != 1 and not exponent.has_free(k):
        # Both bases have one sign, as the probabilities are real.
        return held_power(_quotient(base, k, region), exponent)
    if factor.is_Function and (step := step_of(factor, k)) is not None:
        return sp.Mul(step.z, *(k + c for c in step.upper), *(1 / (k + c) for c in step.lower))
    if isinstance(factor, sp.Product) and len(factor.limits) == 1:
        j, low, high = factor.limits[0]
        line = linear_parts(high, k)
        if line and line[0] == 1 and not sp.Tuple(factor.function, low).has_free(k):
            return substitute(factor.function, {j: high + 1})
    if factor.is_Add and (factored := as_product(factor, region)).is_Mul:
        scale, sums = sp.sift(factored.args, lambda f: not f.is_Add, binary=True)
        rest = sp.Mul(*sums)
        return _quotient(sp.Mul(*scale), k, region) * substitute(rest, {k: k + 1}) / rest
    return substitute(factor, {k: k + 1}) / factor
