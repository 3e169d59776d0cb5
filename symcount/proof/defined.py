"""Proofs that an expression is real and finite throughout a region.

Only the functions listed here are admitted, and each only where it is continuous.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy

from symcount.algebra.held import held_gamma
from symcount.proof import lemmas
from symcount.proof.goal import Goal, Proof, first, together
from symcount.proof.normal import AS_GAMMAS, POWERS, is_harmonic_number, resolved, truth
from symcount.proof.probes import sign_of, value_at
from symcount.proof.series import series_defined

_EVERYWHERE = (sympy.Add, sympy.Mul, sympy.Abs, sympy.Max, sympy.Min, sympy.asinh, *lemmas.ENTIRE)
_ON_POSITIVES = (sympy.log, sympy.gamma, held_gamma, sympy.loggamma)
_ELEMENTARY: tuple = (*_EVERYWHERE, *_ON_POSITIVES, *POWERS, *AS_GAMMAS, sympy.polygamma)


def defined(goal: Goal) -> Proof | None:
    """A proof that the goal's expression has a real, finite value at every point."""
    node = goal.expr
    if isinstance(node, sympy.Piecewise):
        branch = resolved(node, goal.region)
        return None if branch == node else together(map(goal.defined, [*_tested(goal), branch]))
    if isinstance(node, _ELEMENTARY):
        parts = together(goal.defined(argument) for argument in node.args)
        return None if parts is None else together([parts, _in_domain(goal)])
    if is_harmonic_number(node):
        return together([goal.defined(node.args[0]), goal.show(node.args[0] + 1, True)])
    if node.is_number and sign_of(value_at(node, {})) is not None:
        return ()
    return series_defined(goal)


def _tested(goal: Goal) -> Iterator[sympy.Expr]:
    """The sides of the conditions that a Piecewise goes through, up to the one that holds."""
    for _, condition in goal.expr.args:
        yield from (side for relation in condition.atoms(sympy.Rel) for side in relation.args)
        if truth(condition, goal.region):
            return


def _in_domain(goal: Goal) -> Proof | None:
    node = goal.expr
    if isinstance(node, _EVERYWHERE):
        return ()
    if isinstance(node, POWERS):
        return _power_in_domain(goal, *node.args)
    if isinstance(node, sympy.polygamma) and not (node.args[0].is_Integer and node.args[0] >= 0):
        return None
    positives = [node.args[-1]]
    if node.func in AS_GAMMAS:
        positives = [u for side in AS_GAMMAS[node.func](*node.args) for u in side]
    return together(goal.show(u, True) for u in positives)


def _power_in_domain(goal: Goal, base: sympy.Expr, exponent: sympy.Expr) -> Proof | None:
    if goal.region.is_integer(exponent):
        return () if goal.region.implies(exponent, False) else goal.show_nonzero(base)
    return first(
        together(goal.show(expr, strict) for expr, strict in needs)
        for needs in ([(base, True)], [(exponent, True), (base, False)])
    )
