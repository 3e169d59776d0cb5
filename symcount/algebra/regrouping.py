"""Joining gamma terms whose series diverge apart but may converge together."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from symcount.algebra.terms import GammaTerm

_LONGEST_SHIFT = 64

Line = tuple[sp.Expr, sp.Expr]  # (a, b) in ak + b


def alignments(terms: list[GammaTerm]) -> list[int]:
    """How far to advance each term, so that (k + 1)^−s meets (k + 2)^−s.

    Only a term that tends to 0 may move, since the partial sums then keep their limit.
    """
    lines = [[(a, b) for a, b, c, d in t.powers if c != 0 or not d.is_Integer] for t in terms]
    shifts = []
    for term, own in zip(terms, lines, strict=True):
        gaps = [(b2 - b) / a for a, b in own[:1] for other in lines for a2, b2 in other if a2 == a]
        shift = _longest(gaps)
        shifts.append(shift if shift and term.vanishing() is sp.true else 0)
    return shifts


def regrouped(terms: list[GammaTerm]) -> list[GammaTerm]:
    """The same sum, with terms whose ratio is rational put over one denominator.

    Their leading powers have then cancelled, if they ever do.
    """
    groups: dict[GammaTerm, list[tuple[sp.Expr, dict[Line, int]]]] = {}
    for term in terms:
        core, degrees = _rational_part(term, terms)
        # Γ(4/3) becomes Γ(1/3)/3, so that such coefficients can cancel.
        coefficient = term.coefficient.replace(_is_small_gamma, sp.expand_func)
        groups.setdefault(core, []).append((coefficient, degrees))
    return [term for core, parts in groups.items() for term in _over_one_denominator(core, parts)]


def _is_small_gamma(node: sp.Basic) -> bool:
    return isinstance(node, sp.gamma) and node.args[0].is_Rational and abs(node.args[0]) < 100


def _longest(gaps: list[sp.Expr]) -> int:
    return max((int(g) for g in gaps if g.is_Integer and 0 < g <= _LONGEST_SHIFT), default=0)


def _rational_part(term: GammaTerm, terms: list[GammaTerm]) -> tuple[GammaTerm, dict[Line, int]]:
    """`term` over its coefficient, as a core that similar terms share times powers of lines."""
    core, degrees = GammaTerm(base=term.base, quadratic=term.quadratic), dict[Line, int]()
    for a, b, p in term.gammas:
        gaps = [b2 - b for other in terms for a2, b2, _ in other.gammas if a2 == a]
        shift = _longest(gaps) if p.is_Integer else 0
        core *= GammaTerm(gammas=((a, b + shift, p),))
        for step in range(shift):  # Γ(y) = Γ(y + 1)/y
            degrees[a, b + step] = degrees.get((a, b + step), 0) - int(p)
    for a, b, c, d in term.powers:
        gaps = [d - f[3] for other in terms for f in other.powers if f[:3] == (a, b, c)]
        is_rational = c == 0 and d.is_Integer and abs(d) <= _LONGEST_SHIFT
        whole = int(d) if is_rational else _longest(gaps)
        core *= GammaTerm(powers=((a, b, c, d - whole),))
        degrees[a, b] = degrees.get((a, b), 0) + whole
    order = sp.default_sort_key
    gammas, powers = (tuple(sorted(part, key=order)) for part in (core.gammas, core.powers))
    return replace(core, gammas=gammas, powers=powers), degrees


def _over_one_denominator(
    core: GammaTerm, parts: list[tuple[sp.Expr, dict[Line, int]]]
) -> list[GammaTerm]:
    lines = dict.fromkeys(line for _, degrees in parts for line in degrees)
    common = {line: min(degrees.get(line, 0) for _, degrees in parts) for line in lines}
    numerator: dict[int, sp.Expr] = {}
    for coefficient, degrees in parts:
        polynomial = [coefficient]
        for (a, b), least in common.items():
            for _ in range(degrees.get((a, b), 0) - least):
                pairs = zip([0, *polynomial], [*polynomial, 0], strict=True)
                polynomial = [sp.expand_mul(a * lower + b * same) for lower, same in pairs]
        for n, value in enumerate(polynomial):
            numerator[n] = numerator.get(n, 0) + value
    zero, one = sp.S.Zero, sp.S.One
    core *= GammaTerm(powers=tuple((*line, zero, sp.Integer(d)) for line, d in common.items()))
    return [
        core * GammaTerm(value, powers=((one, zero, zero, sp.Integer(n)),))
        for n, value in numerator.items()
        if value != 0
    ]
