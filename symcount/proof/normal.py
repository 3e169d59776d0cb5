"""A normal form on a region, in which equal quantities tend to cancel.

It is applied only to expressions already shown to be defined, so every gamma function has a
positive argument and every logarithm and fractional power is real.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

import sympy

from symcount.algebra.held import held_power
from symcount.proof.rational import expanded, factored
from symcount.proof.region import Region

POWERS = (sympy.Pow, held_power)
_LONGEST_SHIFT = 12
_GAMMA_LIKE = (sympy.gamma, sympy.loggamma, sympy.polygamma)
AS_GAMMAS: dict[type, Callable[..., tuple[list[sympy.Expr], list[sympy.Expr]]]] = {
    # The arguments of the gamma functions above and below the line.
    sympy.factorial: lambda n: ([n + 1], []),
    sympy.beta: lambda a, b: ([a, b], [a + b]),
    sympy.binomial: lambda n, k: ([n + 1], [k + 1, n - k + 1]),
    sympy.RisingFactorial: lambda a, n: ([a + n], [a]),
    sympy.FallingFactorial: lambda a, n: ([a + 1], [a - n + 1]),
}


@lru_cache(maxsize=2048)
def normal_form(expr: sympy.Expr, region: Region) -> sympy.Expr:
    """Gamma functions for their relatives, one shift of each, and logs and powers expanded."""
    plain = _bottom_up(expr, lambda node: _plain(node, region))
    return _bottom_up(_common_shifts(plain), lambda node: _multiplied_out(node, region))


def resolved(node: sympy.Expr, region: Region) -> sympy.Expr:
    """The branch of an absolute value, maximum, minimum or Piecewise that holds on `region`."""
    if isinstance(node, sympy.Abs):
        for branch in (node.args[0], -node.args[0]):
            if region.implies(branch, False):
                return branch
    if isinstance(node, (sympy.Max, sympy.Min)):
        side = 1 if isinstance(node, sympy.Max) else -1
        for best in node.args:
            if all(region.implies(expanded(side * (best - other)), False) for other in node.args):
                return best
    if node.is_Pow and node.base == 0 and region.implies(node.exp, True):
        return sympy.S.Zero
    if isinstance(node, sympy.Piecewise):
        for branch, condition in node.args:
            if (holds := truth(condition, region)) is not False:
                return branch if holds else node
    return node


def truth(condition: sympy.Basic, region: Region) -> bool | None:
    """Whether a condition evidently holds, or evidently fails, throughout `region`."""
    if isinstance(condition, (sympy.And, sympy.Or)):
        deciding = isinstance(condition, sympy.Or)
        parts = [truth(part, region) for part in condition.args]
        return deciding if deciding in parts else None if None in parts else not deciding
    if isinstance(condition, sympy.Rel):
        signs = region.signs(expanded(condition.lhs - condition.rhs))
        outcomes = {bool(condition.func(sign, 0)) for sign in signs}
        return outcomes.pop() if len(outcomes) == 1 else None
    return {sympy.true: True, sympy.false: False}.get(condition)


def branch_points(expr: sympy.Expr) -> Iterator[sympy.Expr]:
    """The expressions whose signs choose among the branches in `expr`."""
    for node in sympy.postorder_traversal(expr):
        if isinstance(node, sympy.Abs):
            yield node.args[0]
        elif isinstance(node, (sympy.Max, sympy.Min)):
            yield from (a - b for i, a in enumerate(node.args) for b in node.args[:i])
        elif isinstance(node, sympy.Rel):
            yield node.lhs - node.rhs


def without_branches(expr: sympy.Expr, region: Region) -> sympy.Expr:
    """`expr` with every branch resolved that can be."""
    return _bottom_up(expr, lambda node: resolved(node, region))


def _bottom_up(node: sympy.Expr, rewrite: Callable[[sympy.Expr], sympy.Expr]) -> sympy.Expr:
    if isinstance(node, sympy.Piecewise):
        # Only the branch in force need be defined.
        branch = rewrite(node)
        return node if branch == node else _bottom_up(branch, rewrite)
    # A sum is left whole: the region says nothing of its index.
    if not node.args or any(isinstance(part, (sympy.Tuple, sympy.Lambda)) for part in node.args):
        return node
    arguments = tuple(_bottom_up(argument, rewrite) for argument in node.args)
    return rewrite(node if arguments == node.args else node.func(*arguments))


def is_harmonic_number(node: sympy.Expr) -> bool:
    """Whether `node` is H(u) = ψ(u + 1) + γ, and not a harmonic number of higher order."""
    return isinstance(node, sympy.harmonic) and len(node.args) == 1


def _plain(node: sympy.Expr, region: Region) -> sympy.Expr:
    if node.func in AS_GAMMAS:
        above, below = (
            [sympy.gamma(expanded(u)) for u in side] for side in AS_GAMMAS[node.func](*node.args)
        )
        return sympy.Mul(*above) / sympy.Mul(*below)
    if is_harmonic_number(node):
        return sympy.polygamma(0, expanded(node.args[0] + 1)) + sympy.EulerGamma
    if isinstance(node, (sympy.tanh, sympy.sinh, sympy.cosh)):
        return node.rewrite(node.func, sympy.exp)
    if isinstance(node, (*_GAMMA_LIKE, sympy.exp)):
        return node.func(*node.args[:-1], expanded(node.args[-1]))
    return resolved(node, region)


def _common_shifts(expr: sympy.Expr) -> sympy.Expr:
    """Of arguments that differ by whole numbers, keep the largest, by Γ(u + 1) = u Γ(u)."""
    calls = [call for call in expr.atoms(*_GAMMA_LIKE) if call.free_symbols <= expr.free_symbols]
    replacements = {}
    for call in calls:
        relatives = (other for other in calls if other.args[:-1] == call.args[:-1])
        gaps = (other.args[-1] - call.args[-1] for other in relatives)
        if shift := max(gap for gap in gaps if gap.is_Integer and gap <= _LONGEST_SHIFT):
            replacements[call] = shifted(call, int(shift))
    return expr.xreplace(replacements)


def shifted(call: sympy.Expr, shift: int) -> sympy.Expr:
    """A gamma, log-gamma or polygamma function, written with its argument raised by `shift`."""
    *order, argument = call.args
    raised = call.func(*order, argument + shift)
    steps = [argument + j for j in range(shift)]
    if isinstance(call, sympy.gamma):
        return raised / sympy.Mul(*steps)
    if isinstance(call, sympy.loggamma):
        return raised - sum(map(sympy.log, steps))
    (n,) = order
    return raised - (-1) ** n * sympy.factorial(n) * sum(step ** (-n - 1) for step in steps)


def _multiplied_out(node: sympy.Expr, region: Region) -> sympy.Expr:
    if isinstance(node, sympy.log):
        return _log_of(node.args[0], region)
    if isinstance(node, sympy.exp):
        return sympy.Mul(*map(sympy.exp, sympy.Add.make_args(node.args[0])))
    if not isinstance(node, POWERS) or node.args[1].is_Integer:
        return node
    exponent = expanded(node.args[1])
    known, rest = _positive_factors(node.args[0], region)
    powers = [(base, expanded(power * exponent)) for base, power in known]
    parts = (
        held_power(base, term) for base, power in powers for term in sympy.Add.make_args(power)
    )
    return sympy.Mul(*parts) * held_power(rest, exponent)


def _log_of(argument: sympy.Expr, region: Region) -> sympy.Expr:
    known, rest = _positive_factors(argument, region)
    total = sympy.log(rest)
    for base, power in known:
        if isinstance(base, sympy.gamma):
            total += power * sympy.loggamma(base.args[0])
        elif isinstance(base, sympy.exp):
            total += power * base.args[0]
        elif isinstance(base, POWERS) and region.implies(base.args[0], True):
            total += power * base.args[1] * _log_of(base.args[0], region)
        else:
            total += power * sympy.log(base)
    return total


def _positive_factors(
    expr: sympy.Expr, region: Region
) -> tuple[list[tuple[sympy.Expr, int]], sympy.Expr]:
    """The evidently positive factors of `expr` with their powers, and the product of the rest."""
    constant, factors = factored(expr)
    known, rest = [], sympy.sign(constant)
    if constant:
        known += sympy.factorrat(abs(constant), limit=100).items()
    for factor, power in factors:
        if sign := region.strict_sign(factor):
            known.append((sign * factor, power))
        rest *= sympy.Integer(sign) ** power if sign else factor**power
    return [(sympy.S(base), power) for base, power in known], rest
