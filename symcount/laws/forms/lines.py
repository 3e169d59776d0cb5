"""What the classical sums share: a term as powers of lines, and a polynomial as an operator."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decomposition import polynomial_parts
from symcount.algebra.held import held_power
from symcount.algebra.polynomials import compact
from symcount.algebra.terms import GammaTerm
from symcount.laws.comparisons import compared, is_real_number

HIGHEST_DEGREE = 12
FACTORIAL = GammaTerm(gammas=((sp.S.One, sp.S.One, sp.S.One),))
_K = sp.Dummy("k")


class Closed(NamedTuple):
    value: sp.Expr
    holds: sp.Basic = sp.true
    converges: sp.Basic = sp.true  # needed as well, unless the sum is known to converge


class Lines(NamedTuple):
    """scale · ∏ (k + c)^degree, where `holds`."""

    scale: sp.Expr
    degrees: dict[sp.Expr, sp.Expr]
    holds: sp.Basic

    def polynomial(self, shift: sp.Expr | int = 0) -> list[sp.Expr] | None:
        """The coefficients of the powers of k + shift, without the scale."""
        degrees = self.degrees.values()
        if not all(n.is_Integer and n > 0 for n in degrees) or sum(degrees) > HIGHEST_DEGREE:
            return None
        return polynomial_parts(
            sp.Mul(*((_K + c - shift) ** n for c, n in self.degrees.items())), _K
        )


def above(left: sp.Expr | int, right: sp.Expr | int = 0, relation: str = ">") -> sp.Basic:
    """The comparison, which is false of anything that is not real."""
    if not is_real_number(sp.S(left) - right):
        return sp.false
    condition = compared(left, relation, right)
    return condition.reversed if condition.is_Relational and sp.S(left).is_number else condition


def root_of(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """The c in a(k + c) = ak + b, in one form however they are written."""
    return sp.expand_mul(b / a) if a.is_Rational else sp.expand_mul(compact(b / a))


def as_lines(term: GammaTerm) -> Lines | None:
    """`term` without its base^k, if its gamma functions cancel and no exponent varies.

    They cancel by Γ(z + 1) = zΓ(z), which needs those above the line to be finite.
    """
    if term.quadratic != 0 or any(c != 0 for _, _, c, _ in term.powers):
        return None
    powers = [(a, b, d) for a, b, _, d in term.powers]
    classes: dict[tuple[sp.Expr, sp.Expr], list[tuple[sp.Expr, sp.Expr]]] = defaultdict(list)
    for a, b, p in term.gammas:
        offset, rest = sp.expand_mul(b).as_coeff_Add(rational=True)
        classes[sp.expand_mul(a), rest + offset % 1].append((sp.floor(offset), p))
    for (a, b), members in classes.items():
        low = min(n for n, _ in members)
        is_far = any(n - low > HIGHEST_DEGREE or not p.is_Integer for n, p in members)
        if is_far or sum(p for _, p in members) != 0:
            return None
        powers += [(a, b + j, p) for n, p in members for j in range(low, n)]
    tops = [(a, b) for a, b, p, *_ in term.gammas + term.sources if a != 0 and not p.is_negative]
    holds = [above(a, 0, ">=") & above(b) for a, b in tops]
    scale, degrees = term.coefficient, defaultdict[sp.Expr, sp.Expr](lambda: sp.S.Zero)
    for a, b, d in powers:
        scale *= held_power(a, d)
        degrees[root_of(a, b)] += d
    for a, b, d in powers:
        if degrees[root_of(a, b)] != 0 or not d.is_integer:
            holds.append(compared(a, "!=", 0) if d.is_integer else above(a) & above(b))
    return Lines(scale, {c: n for c, n in degrees.items() if n != 0}, sp.And(*holds))


def applied(
    polynomial: list[sp.Expr], operator: Callable[[sp.Expr], sp.Expr], start: sp.Expr
) -> sp.Expr:
    """P(D) start. With D = z d/dz, it multiplies the kth term of a power series by P(k)."""
    total = polynomial[0] * start
    for coefficient in polynomial[1:]:
        start = compact(operator(start))
        total += coefficient * start
    return total
