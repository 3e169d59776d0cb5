"""Recognising a series as hypergeometric, and writing pFq with simpler functions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import lcm

import sympy as sp

from symcount.algebra.contiguous import contiguous_form
from symcount.algebra.decisions import decided
from symcount.algebra.held import held_gamma, held_power, is_large, substitute
from symcount.algebra.poles import is_likely_pole, is_pole, may_be_pole
from symcount.algebra.polynomials import compact
from symcount.algebra.products import merge_factors
from symcount.algebra.terms import GammaTerm

_MOST_PARAMETERS = 14
_LONGEST_REDUCTION = 12

Parameters = Sequence[sp.Expr]


def hypergeometric_sum(term: GammaTerm) -> sp.Expr | None:
    """Σ t(k) over k ≥ 0 through pFq, if t(k+1)/t(k) is a rational function of modest size."""
    if term.quadratic != 0 or not _has_rational_ratio(term) or term.hides_poles():
        return None
    if term.last_index().is_negative:
        return sp.S.Zero
    if (skipped := _leading_zeros(term)) > 0:
        return hypergeometric_sum(term.reindexed(skipped))
    # A factor that vanishes in mid-series does not end it, as an upper parameter would.
    if any(may_be_pole(b / a) if d > 0 else is_pole(b / a) for a, b, _, d in term.powers):
        return None
    upper, lower, z = _ratio_parameters(term)
    first = term.first()
    if first.has(sp.nan, sp.zoo) or (first == 0 and term.coefficient != 0):
        return None
    if _meets_pole(upper, lower) or len(upper) + len(lower) > _MOST_PARAMETERS:
        return None
    # mpmath, behind SymPy's hyper, gives up on large parameters.
    if (lower or len(upper) > 1) and any(map(is_large, upper + lower)):
        return None
    return merge_factors(first * _generic_hyper(upper, lower, z))


def split_hypergeometric_sum(term: GammaTerm) -> sp.Expr | None:
    """Σ t(k) as one pFq for each residue of k modulo the denominator of the gamma slopes."""
    if not all(a.is_Rational for a, _, _ in term.gammas):
        return None
    stride = lcm(*(a.q for a, _, _ in term.gammas))
    if stride > _MOST_PARAMETERS:
        return None
    parts = [hypergeometric_sum(term.reindexed(sp.Integer(r), stride)) for r in range(stride)]
    return None if None in parts else sp.Add(*parts)


def _has_rational_ratio(term: GammaTerm) -> bool:
    sizes = [a * p if a.is_Integer and p.is_Integer else sp.oo for a, _, p in term.gammas]
    sizes += [d if c == 0 and d.is_Integer else sp.oo for _, _, c, d in term.powers]
    return sum(map(abs, sizes)) <= 2 * _MOST_PARAMETERS


def _leading_zeros(term: GammaTerm) -> sp.Integer:
    """How many terms to skip, because t(0) = 0 and a factor stays zero that long."""
    if any(b == 0 and d < 0 for _, b, _, d in term.powers):
        return sp.S.Zero
    counts = [(-b) // a + 1 for a, b, p in term.gammas if a > 0 > p and is_pole(b)]
    counts += [sp.S.One for _, b, _, d in term.powers if b == 0]
    has_pole = any(p > 0 and is_pole(b) for _, b, p in term.gammas)
    return sp.S.Zero if has_pole else max(counts, default=sp.S.Zero)


def _meets_pole(upper: Parameters, lower: Parameters) -> bool:
    """Whether a lower parameter reaches zero before an upper one ends the series."""
    end = max(filter(is_pole, upper), default=-sp.oo)
    return any(is_pole(b) and b >= end for b in lower)


def _ratio_parameters(term: GammaTerm) -> tuple[list[sp.Expr], list[sp.Expr], sp.Expr]:
    """(a, b, z) with t(k+1)/t(k) = z ∏(k+aᵢ) / ((k+1) ∏(k+bⱼ))."""
    z, degrees = term.base, {sp.S.One: 1}

    def multiply(offset: sp.Expr, degree: sp.Integer) -> None:
        degrees[offset] = degrees.get(offset, 0) + int(degree)

    for a, b, p in term.gammas:
        z *= a ** (a * p)
        for step in range(a) if a > 0 else range(a, 0):
            multiply((b + step) / a, p * sp.sign(a))
    for a, b, _, d in term.powers:
        multiply(b / a + 1, d)
        multiply(b / a, -d)
    upper = [offset for offset, degree in degrees.items() for _ in range(degree)]
    lower = [offset for offset, degree in degrees.items() for _ in range(-degree)]
    return upper, lower, z


def simplest_hyper(upper: Parameters, lower: Parameters, z: sp.Expr) -> sp.Expr:
    """pFq(upper; lower; z), through elementary, Bessel or error functions where it can be."""
    simpler = _generic_hyper(upper, lower, z)
    # A pair a = b + m becomes a polynomial, which goes on where a = −n would end the series.
    pairs = [a for a in upper for b in lower if (a - b).is_Integer and a - b > 0]
    doubtful = [a for a in pairs if a.free_symbols and may_be_pole(a)]
    if not doubtful or isinstance(simpler, sp.hyper) or _is_vandermonde(upper, lower, z):
        return simpler
    ends = sp.Or(*(decided(sp.Eq, a, sp.Min(sp.floor(a), 0)) for a in doubtful))
    return sp.Piecewise((sp.hyper(upper, lower, z), ends), (simpler, True))


def _generic_hyper(upper: Parameters, lower: Parameters, z: sp.Expr) -> sp.Expr:
    """The same, for symbols that do not end the series, and in the limit where they do."""
    upper, lower = list(upper), list(lower)
    for shared in list(upper):
        if shared in lower:
            upper.remove(shared)
            lower.remove(shared)
    if z == 0 or 0 in upper:
        return sp.S.One
    if not lower and len(upper) <= 1:
        return held_power(1 - z, -upper[0]) if upper else sp.exp(z)
    degree = -max(filter(is_pole, upper), default=-sp.oo)
    if degree <= _LONGEST_REDUCTION:
        return sp.Add(*(_coefficient(upper, lower, j) * z**j for j in range(degree + 1)))
    if _is_vandermonde(upper, lower, z):
        return _vandermonde(upper, *lower)
    simpler = None if degree.is_finite else _lower_order(upper, lower, z)
    if simpler is None:
        simpler = _from_tables(tuple(upper), tuple(lower), z)
    return sp.hyper(upper, lower, z) if simpler is None else simpler


def _ends_series(a: sp.Expr) -> bool:
    return bool(a.is_integer) and is_likely_pole(a)


def _is_vandermonde(upper: Parameters, lower: Parameters, z: sp.Expr) -> bool:
    is_gauss = (len(upper), len(lower)) == (2, 1) and lower[0] not in upper
    return is_gauss and z == 1 and any(map(_ends_series, upper))


def _vandermonde(upper: Parameters, c: sp.Expr) -> sp.Expr:
    """₂F₁(−n, b; c; 1) = (c − b)ₙ/(c)ₙ, for the upper parameter that ends the series first."""
    b, a = sorted(upper, key=lambda value: (_ends_series(value), value.as_coeff_Add()[0]))
    n = sp.Dummy(integer=True, nonnegative=True)
    if not (c - a).is_number:
        ratio = sp.rf(c - b, n) / sp.rf(c, n)
    elif is_pole(c - a):  # in gamma functions, since `lambdify` cannot print (x − 9)₍₅₋ₓ₎
        ratio = sp.ff(b - c, n) * held_gamma(1 + a - c) / held_gamma(1 - c)
    else:
        ratio = sp.rf(c - b, n) * held_gamma(c) / held_gamma(c - a)
    return substitute(ratio, {n: -a})


def _coefficient(upper: Parameters, lower: Parameters, j: int) -> sp.Expr:
    rising = [sp.rf(a, j) for a in upper] + [1 / sp.rf(b, j) for b in lower]
    return sp.Mul(*rising) / sp.factorial(j)


def _lower_order(upper: list[sp.Expr], lower: list[sp.Expr], z: sp.Expr) -> sp.Expr | None:
    """Remove a pair a = b + m, whose ratio (b+m)ₖ/(b)ₖ = Σⱼ C(m,j) k^(j)/(b)ⱼ is a polynomial."""
    gaps = [(a - b, i, j) for i, a in enumerate(upper) for j, b in enumerate(lower)]
    short = [gap for gap in gaps if gap[0].is_Integer and 0 < gap[0] <= _LONGEST_REDUCTION]
    if not short or (z == 1 and len(upper) > len(lower)):  # the parts would be singular at 1
        return None
    m, i, j = min(short)
    if is_likely_pole(upper[i]):
        return None  # a would end the series, and the polynomial does not
    tops, bottoms = upper[:i] + upper[i + 1 :], lower[:j] + lower[j + 1 :]
    if (bottoms or len(tops) > 1) and not any(is_pole(b - a) for a in tops for b in bottoms):
        return None  # several functions of lower order would read worse than this one
    parts = [
        sp.ff(m, n)
        * _coefficient(tops, lower, n)
        * z**n
        * _generic_hyper([a + n for a in tops], [b + n for b in bottoms], z)
        for n in range(m + 1)
    ]
    leading = parts[0] if not bottoms and len(tops) <= 1 else sp.S.One
    return leading * compact(sp.Add(*(merge_factors(part / leading) for part in parts)))


def _from_tables(
    upper: tuple[sp.Expr, ...], lower: tuple[sp.Expr, ...], z: sp.Expr
) -> sp.Expr | None:
    """A formula found for t > 0 holds at z = ±t elsewhere too, by analytic continuation."""
    sign = -1 if z.could_extract_minus_sign() else 1
    formula = _table_entry(upper, lower, sign)
    if formula is None or (len(upper) > len(lower) and abs(z) == 1):
        return None
    return substitute(formula, {_ARGUMENT: sign * z})


_ARGUMENT = sp.Dummy("t", positive=True)


@lru_cache(maxsize=256)
def _table_entry(
    upper: tuple[sp.Expr, ...], lower: tuple[sp.Expr, ...], sign: int
) -> sp.Expr | None:
    t = _ARGUMENT
    if any(map(is_large, lower)):
        return None
    if not upper and len(lower) == 1 and not (lower[0] - sp.S.Half).is_Integer:
        (b,) = lower
        bessel = sp.besseli if sign > 0 else sp.besselj
        return sp.gamma(b) * t ** ((1 - b) / 2) * bessel(b - 1, 2 * sp.sqrt(t))
    small = all((2 * value).is_Integer and abs(value) <= 8 for value in upper + lower)
    if not small or len(upper) > len(lower) + 1 or len(upper) + len(lower) > 3:
        return None
    return None if any(map(is_pole, lower)) else contiguous_form(upper, lower, t, sign)
