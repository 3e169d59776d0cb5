"""The generators of the normal form. SymPy knows nothing of them, so it leaves them alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from symcount.algebra.held import held_gamma, held_power
from symcount.budget import spend

# The widest gap bridged term by term: between arguments of Γ, or between the ends of sums.
MAX_SHIFT = 120

# Nodes whose insides hold bound variables, or hold only on a condition.
SEALED = (ExprWithLimits, sp.Lambda, sp.Derivative, sp.Limit, sp.Subs, sp.Piecewise)


class NoNormalForm(Exception):
    """The expression is undefined, or a rule's hypothesis could not be shown."""


class InertGamma(sp.Function):
    """Γ(z)."""


class InertPsi(sp.Function):
    """The polygamma function ψ^(m)(z), as (z, m)."""


class InertLog(sp.Function):
    """The principal logarithm."""


class InertExp(sp.Function):
    """exp(m/q), for a monomial m and a positive integer q."""

    is_number = False  # or SymPy expands a high power of it, to compare that with 0

    @property
    def parts(self) -> tuple[sp.Expr, int]:
        """The pair (m, q)."""
        coefficient, monomial = self.args[0].as_coeff_Mul(rational=True)
        return monomial, int(coefficient.q)

    def _eval_power(self, exponent: sp.Expr) -> sp.Expr | None:
        monomial, q = self.parts
        if isinstance(monomial, InertLog) and exponent.is_Integer and abs(exponent) <= MAX_SHIFT:
            whole, rest = divmod(int(exponent), q)
            if whole > 0 or rest == 0:
                return monomial.args[0] ** whole * self**rest
        if q == 1 and exponent.is_Integer and (monomial / (sp.I * sp.pi)).is_integer:
            return self if exponent % 2 else sp.S.One
        return None


def transform(expr: sp.Basic, rule: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    """Apply `rule` to each node from the leaves up, without entering the sealed ones."""
    done: dict[sp.Basic, sp.Basic] = {}

    def visit(node: sp.Basic) -> sp.Basic:
        if node.is_Atom:
            return node
        if node not in done:
            spend(40 + 40 * len(node.args))
            args = node.args if isinstance(node, SEALED) else tuple(map(visit, node.args))
            done[node] = rule(node if args == node.args else node.func(*args))
        return done[node]

    return visit(expr)


def find(expr: sp.Basic, kind: type | tuple[type, ...]) -> list[sp.Basic]:
    """The nodes of a kind that `transform` would visit, in a fixed order."""
    seen, pending = set(), [expr]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            pending.extend(() if isinstance(node, SEALED) else node.args)
    return sorted((node for node in seen if isinstance(node, kind)), key=sp.default_sort_key)


def restore(expr: sp.Basic) -> sp.Basic:
    """The same expression in SymPy's own functions."""
    if not expr.has(InertGamma, InertPsi, InertLog, InertExp):
        return expr
    base, exponent = expr.args if expr.is_Pow else (expr, sp.S.One)
    if isinstance(base, InertExp) and exponent.is_Integer:
        return _restore_exponential(base.args[0] * exponent)
    args = [restore(arg) for arg in expr.args]
    if isinstance(expr, InertPsi):
        return sp.polygamma(args[1], args[0], evaluate=False)
    return {InertGamma: held_gamma, InertLog: sp.log}.get(expr.func, expr.func)(*args)


def _restore_exponential(argument: sp.Expr) -> sp.Expr:
    for factor in sp.Mul.make_args(argument):
        if isinstance(factor, InertLog):
            return held_power(restore(factor.args[0]), restore(argument / factor))
    if argument.has(sp.I) and not (turns := argument / (sp.I * sp.pi)).has(sp.I, sp.pi):
        return sp.S.NegativeOne ** restore(turns)
    return sp.exp(restore(argument))


def runs(values: Iterable[sp.Expr], widest: int = MAX_SHIFT) -> list[list[sp.Expr]]:
    """Expanded expressions, in ascending runs whose neighbours differ by an integer to `widest`."""
    classes: dict[tuple[sp.Expr, sp.Expr], list[list[sp.Expr]]] = {}
    for value in sorted(dict.fromkeys(values), key=lambda value: _rational_part(value)[0]):
        constant, rest = _rational_part(value)
        found = classes.setdefault((rest, constant % 1), [])
        if found and value - found[-1][-1] <= widest:
            found[-1].append(value)
        else:
            found.append([value])
    return [run for found in classes.values() for run in found]


def _rational_part(value: sp.Expr) -> tuple[sp.Rational, sp.Expr]:
    return value.as_coeff_Add(rational=True)
