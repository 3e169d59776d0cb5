"""Sums by Lagrange inversion (Graham, Knuth and Patashnik, Concrete Mathematics, 5.4).

    Σ r (k + r)^(k−1) zᵏ/k!        = exp(rt)     at z = t exp(−t),        0 < t < 1
    Σ r/(mk + r) C(mk + r, k) zᵏ  = (1 − t)^−r  at z = t (1 − t)^(m−1),  0 < t < 1/m ≤ 1

A polynomial P(k) in the terms is the operator P(z d/dz), written in t.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decomposition import decompose, linear_parts
from symcount.algebra.held import held_power, substitute
from symcount.algebra.polynomials import compact
from symcount.algebra.products import base_and_exponent
from symcount.algebra.terms import GammaTerm
from symcount.laws.comparisons import compared
from symcount.laws.forms.lines import FACTORIAL, Closed, above, applied, as_lines, root_of
from symcount.laws.forms.textbook import is_positive, textbook, typical_value
from symcount.laws.region import Region

_T, _ONE, _ZERO = sp.Dummy("t"), sp.S.One, sp.S.Zero
_ROUNDING = 1e-6


class _Match(NamedTuple):
    """The terms are scale·P(k)/r times those of the first series (m is None) or the second."""

    m: sp.Expr | None
    r: sp.Expr
    z: sp.Expr
    scale: sp.Expr
    polynomial: list[sp.Expr]
    holds: sp.Basic


def lagrange_sum(term: GammaTerm, guesses: tuple[sp.Expr, ...], region: Region) -> Closed | None:
    """Σ term over k ≥ 0. The t that gives z is looked for among `guesses` first."""
    if (match := _matched(term, region)) is None:
        return None
    m, r, z, scale, polynomial, holds = match
    if (t := _solved(m, z, guesses, region)) is not None:
        holds, converges = holds & _inside(m, t), sp.true
    elif m is None:
        t, converges = -sp.LambertW(-z, evaluate=False), above(1, sp.E * z) & above(z)
    elif m == 2:
        t, converges = textbook((1 - sp.sqrt(1 - 4 * z)) / 2, region), above(1, 4 * z) & above(z)
    else:
        return None
    if m is None:
        whole, speed, slope = sp.exp(r * t), _T / (1 - _T), r
    else:
        whole, speed, slope = held_power(1 - t, -r), _T * (1 - _T) / (1 - m * _T), r / (1 - _T)
    factor = applied(polynomial, lambda f: speed * (f.diff(_T) + slope * f), _ONE)
    value = scale * whole * substitute(compact(factor / r), {_T: t})
    return Closed(value, holds & compared(r, "!=", 0), converges)


@lru_cache(maxsize=256)
def lagrange_moments(
    mass: sp.Expr, k: sp.Symbol, start: sp.Expr, region: Region
) -> sp.Basic | None:
    """The condition for a Lagrangian law, whose tail is at least k^(−3/2), to have moments.

    z is largest, and the tail is not geometric, only where the mean offspring is 1.
    """
    terms = decompose(k * mass, k)
    match = _matched(terms[0].reindexed(start), region) if terms and len(terms) == 1 else None
    if match is None or len(match.polynomial) < 2:
        return None
    # The tail does not depend on r, but z is found only where m is at least 1.
    if match.m is not None and region.decide(above(match.m, 1, ">=")) is not sp.true:
        return None
    if (t := _solved(match.m, match.z, guesses_in(mass, k), region)) is None:
        return None
    offspring = t if match.m is None else match.m * t
    if not is_positive(t, region):
        return None
    if region.decide(above(1, offspring, ">=")) is sp.true:
        return above(1, offspring)
    return compared(offspring, "!=", 1) if match.m is None or is_positive(1 - t, region) else None


def guesses_in(summand: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, ...]:
    """An author writes t as a rate, a probability, or its complement or odds."""
    found: list[sp.Expr] = []
    for base, exponent in map(base_and_exponent, sp.Mul.make_args(summand)):
        if not base.has_free(k) and exponent.has_free(k) and (line := linear_parts(exponent, k)):
            odds = [base, 1 - base, 1 / base, 1 - 1 / base, base / (1 + base)]
            found += [-line[0]] if base is sp.E else map(compact, odds)
    return tuple(dict.fromkeys(found))


def _inside(m: sp.Expr | None, t: sp.Expr) -> sp.Basic:
    return above(t) & above(1, t if m is None else m * t)


@lru_cache(maxsize=256)
def _solved(
    m: sp.Expr | None, z: sp.Expr, guesses: tuple[sp.Expr, ...], region: Region
) -> sp.Expr | None:
    doubtful = None
    for t in guesses:
        image = t * (sp.exp(-t) if m is None else held_power(1 - t, m - 1))
        gap = typical_value(z / image - 1, region)
        if gap.is_finite and abs(gap) > _ROUNDING:
            continue
        if (inside := region.decide(_inside(m, t))) is sp.false:
            continue
        known = region.conditions & inside & above(1, t)
        if textbook(z / image, Region(known)) == 1:
            if inside is sp.true:
                return t
            doubtful = doubtful or t
    return doubtful


def _matched(term: GammaTerm, region: Region) -> _Match | None:
    found = []
    for m, r, rest, holds in (*_as_abel(term), *_as_binomial(term)):
        lines = as_lines(rest)
        if lines is not None and (polynomial := lines.polynomial()) is not None:
            found.append(_Match(m, r, rest.base, lines.scale, polynomial, holds & lines.holds))
    found.sort(key=lambda match: (len(match.polynomial), match.holds.count(sp.Ne)))
    sure = (match for match in found if is_positive(match.r, region))
    return next(sure, found[0] if found else None)


_Reading = tuple[sp.Expr | None, sp.Expr, GammaTerm, sp.Basic]


def _as_abel(term: GammaTerm) -> Iterator[_Reading]:
    """The term over (k + r)^(k−1)/k!."""
    moving = [power for power in term.powers if power[2] != 0]
    roots = {root_of(a, b) for a, b, _, _ in moving}
    if len(roots) == 1 and sum(c for _, _, c, _ in moving) == 1:
        (r,), fixed = roots, tuple(power for power in term.powers if power[2] == 0)
        rest = replace(term, powers=fixed) * FACTORIAL * GammaTerm(powers=((_ONE, r, _ZERO, _ONE),))
        for a, _, c, d in moving:
            rest *= GammaTerm(held_power(a, d), held_power(a, c), powers=((_ONE, r, _ZERO, d),))
        yield None, r, rest, sp.And(above(r), *(above(a) for a, *_ in moving))


def _as_binomial(term: GammaTerm) -> Iterator[_Reading]:
    """The term over C(mk + r, k)/(mk + r)."""
    for m, b, p in term.gammas:
        if p == 1 and not (m - 1).is_nonpositive:
            for r in (b, b - 1, b + 1, b - 2):
                inverse = GammaTerm(gammas=((m, r, -_ONE),)) * FACTORIAL
                inverse *= GammaTerm(gammas=((m - 1, r + 1, _ONE),))
                yield m, r, term * inverse, above(m, 1, ">=") & above(r)
