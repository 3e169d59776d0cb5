"""Moments from the ratio of successive probabilities, as for Pearson's and Ord's systems.

If B(k) h(k + 1) = A(k) h(k), then for any polynomial x the sum of
[x(k + 1) A(k) − x(k) B(k − 1)] h(k) telescopes. That lowers the degree of a polynomial beside h,
until only the total is left.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decomposition import decompose, polynomial_parts
from symcount.algebra.held import substitute
from symcount.algebra.polynomials import compact
from symcount.laws.comparisons import compared
from symcount.laws.forms.lines import HIGHEST_DEGREE, Closed, above, root_of
from symcount.laws.forms.textbook import is_positive, textbook
from symcount.laws.region import Region


class Step(NamedTuple):
    """h(k + 1)/h(k) = z ∏(k + upper)/∏(k + lower). Nothing in it has been cancelled."""

    z: sp.Expr
    upper: list[sp.Expr]
    lower: list[sp.Expr]


def step_of(term: sp.Expr, k: sp.Symbol) -> Step | None:
    """Factor by factor, so that cleared of fractions it holds at zeros of the term as well."""
    z, upper, lower = sp.S.One, list[sp.Expr](), list[sp.Expr]()
    for factor in sp.Mul.make_args(term):
        parts = decompose(factor, k)
        if not parts or len(parts) > 1 or (part := parts[0]).quadratic != 0:
            return None
        z, lines = z * part.base, []
        for a, b, p in part.gammas:
            if not (a.is_Integer and abs(a) <= HIGHEST_DEGREE):
                return None
            lines += [(a, b + j, p * sp.sign(a)) for j in (range(a) if a > 0 else range(a, 0))]
        for a, b, c, d in part.powers:
            if c != 0 or not (a.is_nonzero or d.is_negative):
                return None
            lines += [(a, a + b, d), (a, b, -d)]
        for a, b, n in lines:
            if not (n.is_Integer and abs(n) <= HIGHEST_DEGREE):
                return None
            z *= a**n
            (upper if n > 0 else lower).extend([root_of(a, b)] * abs(n))
    return Step(z, upper, lower)


@lru_cache(maxsize=256)
def _sides(
    h: sp.Expr, k: sp.Symbol, start: sp.Expr, end: sp.Expr, region: Region
) -> tuple[sp.Expr, sp.Expr] | None:
    """A(k) and B(k − 1), without the common factors that are never 0 from start to end − 1."""
    if (step := step_of(h, k)) is None:
        return None
    z, upper, lower = step
    for c in list(upper):
        if c in lower and (
            is_positive(start + c, region)
            or (end is not sp.oo and is_positive(1 - end - c, region))
        ):
            upper.remove(c)
            lower.remove(c)
    top, bottom = sp.fraction(textbook(z, region))
    return sp.Mul(top, *(k + c for c in upper)), sp.Mul(bottom, *(k + c - 1 for c in lower))


def moment_by_ratio(
    g: sp.Expr,
    mass: sp.Expr,
    limits: tuple[sp.Symbol, sp.Expr, sp.Expr],
    total: sp.Expr,
    region: Region,
) -> Closed | None:
    """Σ g·mass for a polynomial g, given that the masses sum to `total`."""
    k, start, end = limits
    factors = [f for f in sp.Mul.make_args(mass) if f.has_free(k)]
    weight = sp.Mul(*(f for f in factors if polynomial_parts(f, k, HIGHEST_DEGREE)))
    h = mass / weight
    if (end is not sp.oo and end.has(sp.oo)) or not (sides := _sides(h, k, start, end, region)):
        return None
    up, down = sides
    ups, downs = (polynomial_parts(side, k) or [] for side in sides)
    is_level = len(ups) == len(downs) and compact(ups[-1] - downs[-1]) == 0
    offset, conditions = max(len(ups), len(downs)) - 1 - is_level, []
    if offset > 1:
        return None

    def at(side: sp.Expr, x: sp.Expr, place: sp.Expr) -> sp.Expr:
        factor = x * substitute(side, {k: place})
        return sp.S.Zero if factor == 0 else factor * substitute(h, {k: place})

    def reduced(polynomial: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """(c, b) with Σ polynomial·h = c Σ h + b."""
        row, known = polynomial_parts(polynomial, k) or [], sp.S.Zero
        for degree in range(len(row) - 1, 0, -1):
            j = degree - offset
            rule = [*map(compact, polynomial_parts((k + 1) ** j * up - k**j * down, k) or [])]
            if len(rule) <= degree or (lead := rule[degree]) == 0:
                return None
            # With a tail like a power, this sign says that the sum converges, and its end is 0.
            is_tail = is_level and end is sp.oo
            conditions.append(above(compact(-lead / ups[-1])) if is_tail else _nonzero(lead))
            share = compact(row[degree] / lead)
            row = [x - share * y for x, y in zip_longest(row[:degree], rule[:degree])]
            last = sp.S.Zero if end is sp.oo else at(up, (end + 1) ** j, end)
            known += share * (last - at(down, start**j, start))
        return compact(row[0]), known

    if (own := reduced(weight)) is None or (wanted := reduced(g * weight)) is None or own[0] == 0:
        return None
    value = wanted[0] * (total - own[1]) / own[0] + wanted[1]
    return Closed(value, sp.And(_nonzero(own[0]), *conditions))


def _nonzero(value: sp.Expr) -> sp.Basic:
    factors = (f.as_base_exp() for f in sp.Mul.make_args(sp.factor(value)))
    return sp.And(
        *(compared(-f if f.could_extract_minus_sign() else f, "!=", 0) for f, _ in factors)
    )
