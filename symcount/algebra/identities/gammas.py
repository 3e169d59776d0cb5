"""Gamma algebra: the recurrence, the multiplication formula and reflection.

Arguments are always shifted up. 1/Γ(z) = z/Γ(z + 1) holds at the poles too, so no value is lost.
"""

from __future__ import annotations

from functools import reduce

import sympy as sp

from symcount.algebra.held import held_power
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import InertGamma, InertPsi, find, runs, transform

_MAX_MULTIPLE = 12
_MAX_EVALUATED = 3000


def shift(expr: sp.Basic, context: Context) -> sp.Basic:
    """Bring the arguments of Γ and ψ that differ by integers to the largest of them."""
    expr = _replace(expr, {})
    changes = {}
    for run in runs(_arguments(expr)):
        top = _known_gamma(run[-1])
        for z in run:
            changes[InertGamma(z)] = value = top / sp.Mul(*_steps(z, run[-1]))
            if z != run[-1]:
                context.note("Apply the recurrence Γ(z + 1) = z Γ(z).", InertGamma(z), value)
    psis = find(expr, InertPsi)
    for m in dict.fromkeys(psi.args[1] for psi in psis):
        for run in runs(psi.args[0] for psi in psis if psi.args[1] == m):
            for z in run[:-1]:
                jumps = sp.Add(*(step ** (-m - 1) for step in _steps(z, run[-1])))
                value = InertPsi(run[-1], m) - (-1) ** m * sp.factorial(m) * jumps
                changes[InertPsi(z, m)] = value
                context.note(
                    "Apply the recurrence of the polygamma function.", InertPsi(z, m), value
                )
    return _replace(expr, changes)


def _steps(start: sp.Expr, stop: sp.Expr) -> list[sp.Expr]:
    return [start + i for i in range(stop - start)]


def _known_gamma(z: sp.Expr) -> sp.Expr:
    known = z.is_Rational and z.q <= 2 and abs(z) <= _MAX_EVALUATED
    return sp.gamma(z) if known else InertGamma(z)


def _arguments(expr: sp.Basic) -> list[sp.Expr]:
    return [node.args[0] for node in find(expr, InertGamma)]


def _replace(expr: sp.Basic, changes: dict[sp.Expr, sp.Expr]) -> sp.Basic:
    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, InertGamma | InertPsi):
            return node
        z = sp.expand(node.args[0], power_base=False, power_exp=False, log=False)
        if z.is_Integer and z <= 0:
            return sp.zoo
        node = node.func(z, *node.args[1:])
        return changes.get(node, node)

    return transform(expr, rule)


def multiply(expr: sp.Basic, context: Context) -> sp.Basic:
    """Apply Gauss's formula for Γ(nz) wherever that relates one gamma function to the others."""
    arguments = _arguments(expr)
    changes: dict[sp.Expr, sp.Expr] = {}
    for z in arguments:
        if z.is_Rational:
            others = [w for w in arguments if w != z and InertGamma(w) not in changes]
            if n := _numeric_multiple(z, others):
                changes[InertGamma(z)] = InertGamma(z) * InertGamma(n * z) / _gauss(n * z, n)
        elif 1 < (n := _symbolic_multiple(z, arguments)) <= _MAX_MULTIPLE:
            changes[InertGamma(z)] = _gauss(z, n)
    for before, after in changes.items():
        context.note("Apply Gauss's multiplication formula.", before, after)
    return _replace(expr, changes)


def _gauss(w: sp.Expr, n: int) -> sp.Expr:
    """Γ(w) as a product of n gamma functions (DLMF 5.5.6)."""
    scale = (2 * sp.pi) ** sp.Rational(1 - n, 2) * held_power(n, w - sp.S.Half)
    return scale * sp.Mul(*(InertGamma((w + j) / n) for j in range(n)))


def _symbolic_multiple(w: sp.Expr, arguments: list[sp.Expr]) -> int:
    """How many times the slope of `w` holds the common slope of the arguments parallel to it."""
    slope, direction = w.as_coeff_Add()[1].primitive()
    parts = [z.as_coeff_Add()[1].primitive() for z in arguments if not z.is_Rational]
    common = reduce(sp.gcd, (c for c, other in parts if other in (direction, -direction)), slope)
    return int(slope / common)


def _numeric_multiple(z: sp.Rational, others: list[sp.Expr]) -> int | None:
    """An n for which the rest of the formula for Γ(nz) is known or there already."""
    there = {sign * w % 1 for w in others if w.is_Rational for sign in (1, -1)} | {0, sp.S.Half}
    for n in range(2, _MAX_MULTIPLE + 1):
        rest = {(z + sp.Rational(j, n)) % 1 for j in range(1, n)} | {n * z % 1}
        if z > 0 and rest <= there - {z % 1, -z % 1}:
            return n
    return None


def reflect(expr: sp.Basic, context: Context) -> sp.Basic:
    """Remove one of each pair Γ(w), Γ(z) whose arguments sum to an integer."""
    arguments = _arguments(expr)
    changes: dict[sp.Expr, sp.Expr] = {}
    for w in arguments:
        partners = [z for z in arguments if (w + z).is_Integer and InertGamma(z) not in changes]
        if w in partners or not partners:
            continue
        # The formula divides by Γ(1 − w), which must not be at a pole.
        if context.off_the_poles(1 - w):
            sine = sp.sin(sp.pi * w)
            changes[InertGamma(w)] = value = sp.pi / (sine * InertGamma(1 - w))
            context.note("Apply the reflection formula.", InertGamma(w), value)
    return _replace(expr, changes)
