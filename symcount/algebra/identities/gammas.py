"""Gamma algebra: the recurrence, the multiplication formula and reflection.

Arguments are always shifted up. 1/Γ(z) = z/Γ(z + 1) holds at the poles too, so no value is lost.
"""

from __future__ import annotations

from functools import reduce

import sympy as sp

from symcount.algebra.held import held_power
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import MAX_SHIFT, InertGamma, InertPsi, find, runs, transform

_MAX_MULTIPLE = 12
_MAX_EVALUATED = 3000


def shift(expr: sp.Basic, context: Context, widest: int = MAX_SHIFT) -> sp.Basic:
    """Bring the arguments of Γ and ψ that differ by integers to the largest of them."""
    expr = _replace(expr, {})
    changes = {}
    for run in runs(_arguments(expr), widest):
        top = _known_gamma(run[-1])
        for z in run:
            changes[InertGamma(z)] = value = top / sp.Mul(*_steps(z, run[-1]))
            if z != run[-1]:
                context.note("Apply the recurrence Γ(z + 1) = z Γ(z).", InertGamma(z), value)
    for m, arguments in _psi_arguments(expr).items():
        for run in runs(arguments, widest):
            for z in run[:-1]:
                jumps = sp.Add(*(step ** (-m - 1) for step in _steps(z, run[-1])))
                value = InertPsi(run[-1], m) - (-1) ** m * sp.factorial(m) * jumps
                changes[InertPsi(z, m)] = value
                context.note(
                    "Apply the recurrence of the polygamma function.", InertPsi(z, m), value
                )
    return _replace(expr, changes)


def shift_far(expr: sp.Basic, context: Context) -> sp.Basic:
    """`shift`, across any gap that the expression holds enough factors, terms or digits to fill."""
    nodes = set(sp.preorder_traversal(expr))
    sizes = [len(node.args) for node in nodes]
    if all(z.is_Rational for z in _arguments(expr)):
        sizes += [(abs(node.p) * node.q).bit_length() // 4 for node in nodes if node.is_Rational]
    return shift(expr, context, MAX_SHIFT + max(sizes)) if max(sizes) > MAX_SHIFT // 2 else expr


def _steps(start: sp.Expr, stop: sp.Expr) -> list[sp.Expr]:
    return [start + i for i in range(stop - start)]


def _known_gamma(z: sp.Expr) -> sp.Expr:
    known = z.is_Rational and z.q <= 2 and abs(z) <= _MAX_EVALUATED
    return sp.gamma(z) if known else InertGamma(z)


def _arguments(expr: sp.Basic) -> list[sp.Expr]:
    return [node.args[0] for node in find(expr, InertGamma)]


def _psi_arguments(expr: sp.Basic) -> dict[sp.Expr, list[sp.Expr]]:
    """The arguments of ψ^(m), for each order m."""
    found: dict[sp.Expr, list[sp.Expr]] = {}
    for node in find(expr, InertPsi):
        found.setdefault(node.args[1], []).append(node.args[0])
    return found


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
    for m, arguments in _psi_arguments(expr).items():
        for z in (z for z in arguments if not z.is_Rational):
            if 1 < (n := _symbolic_multiple(z, arguments)) <= _MAX_MULTIPLE:
                parts = sp.Add(*(InertPsi((z + j) / n, m) for j in range(n)))
                changes[InertPsi(z, m)] = parts / n ** (m + 1) + (sp.log(n) if m == 0 else 0)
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
    """Remove one of each pair Γ(w), Γ(z) whose arguments sum to an integer; and likewise for ψ."""
    changes: dict[sp.Expr, sp.Expr] = {}
    for w in _reflected(_arguments(expr), context):
        changes[InertGamma(w)] = sp.pi / (sp.sin(sp.pi * w) * InertGamma(1 - w))
    for m, arguments in _psi_arguments(expr).items():
        for w in _reflected(arguments, context) if m <= _MAX_MULTIPLE else ():
            t = sp.Dummy()
            periodic = (sp.pi * sp.cot(sp.pi * t)).diff(t, m).subs(t, w)
            changes[InertPsi(w, m)] = (-1) ** m * InertPsi(1 - w, m) - periodic
    for before, after in changes.items():
        context.note("Apply the reflection formula.", before, after)
    return _replace(expr, changes)


def _reflected(arguments: list[sp.Expr], context: Context) -> list[sp.Expr]:
    """One w from each such pair. The formula brings in 1 − w, which must not be a pole."""
    chosen: list[sp.Expr] = []
    for w in arguments:
        partners = [z for z in arguments if (w + z).is_Integer and z not in chosen]
        if partners and w not in partners and context.off_the_poles(1 - w):
            chosen.append(w)
    return chosen
