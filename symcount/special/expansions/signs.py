"""Functions whose form shows that no Taylor coefficient at 0 is negative."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import held_power, substitute


def is_absolutely_monotone(g: sp.Expr, u: sp.Symbol) -> bool:
    """Whether g is plainly analytic at 0, with no negative coefficient there.

    One that plainly has a pole before 1 is left out: its value at 1 is not the sum of its series.
    """
    if not g.has_free(u):
        return bool(g.is_nonnegative)
    if g.is_Add or g.is_Mul:
        return all(is_absolutely_monotone(part, u) for part in g.args)
    if isinstance(g, sp.exp):
        return _rises(g.args[0], u)
    if not (g.is_Pow or isinstance(g, held_power)) or g.args[1].has_free(u):
        return g == u
    base, exponent = g.args
    if exponent.is_integer and exponent.is_nonnegative:
        return is_absolutely_monotone(base, u)
    if substitute(base, {u: 1}).is_negative:
        return False
    # (1 − y)^−a has no negative coefficient in y.
    return bool(exponent.is_negative and _rises(-base, u) and substitute(base, {u: 0}).is_positive)


def _rises(g: sp.Expr, u: sp.Symbol) -> bool:
    """The same, but the constant term may be any real number."""
    if not g.has_free(u):
        return bool(g.is_real)
    if g.is_Add:
        return all(_rises(part, u) for part in g.args)
    scale, rest = g.as_independent(u, as_Add=False)
    if scale != 1:
        return bool(scale.is_nonnegative) and _rises(rest, u)
    return is_absolutely_monotone(g, u)
