"""Named functions as their closed forms, or as their defining series."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import resolve
from symcount.algebra.identities.nodes import transform


def closed_forms(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each function that declares a closed form for its arguments."""

    def rule(node: sp.Basic) -> sp.Basic:
        value = node.rewrite("closed") if _is_ours(node) else node
        if value != node:
            context.note("Use the closed form.", node, value)
        return value

    return transform(expr, rule)


def as_series(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each function by its series, where that is shown to converge."""

    def rule(node: sp.Basic) -> sp.Basic:
        series = _series(node, context)
        if series == node or series.has(node):
            return node
        context.note("Expand in series.", node, series)
        return as_series(series, context)

    return transform(resolve(expr, context), rule)


def _series(node: sp.Basic, context: Context) -> sp.Expr:
    k = sp.Dummy("k", integer=True, nonnegative=True)
    if isinstance(node, sp.hyper):
        return _hypergeometric(node, k, context)
    if node.func in _ENTIRE:
        factor, term = _ENTIRE[node.func](k, *node.args)
        return factor * sp.Sum(term, (k, 0, sp.oo))
    if isinstance(node, sp.polygamma):
        m, z = node.args
        if not (m.is_Integer and m >= 1):
            return node
        return (-1) ** (m + 1) * sp.factorial(m) * sp.Sum((z + k) ** (-m - 1), (k, 0, sp.oo))
    return resolve(node.rewrite(sp.Sum, deep=False), context) if _is_ours(node) else node


def _is_ours(node: sp.Basic) -> bool:
    """Only symcount's own rewritings are trusted to carry their conditions."""
    return str(node.func.__module__).startswith("symcount.")


def _bessel(sign: int) -> Callable[..., tuple[sp.Expr, sp.Expr]]:
    return lambda k, nu, z: (
        (z / 2) ** nu,
        (sign * z**2 / 4) ** k / (sp.factorial(k) * sp.gamma(k + nu + 1)),
    )


# Each gives a factor and a general term: DLMF 10.2.2, 10.25.2, 7.6.1 and 8.7.1.
_ENTIRE: dict[type, Callable[..., tuple[sp.Expr, sp.Expr]]] = {
    sp.besselj: _bessel(-1),
    sp.besseli: _bessel(1),
    sp.erf: lambda k, z: (
        2 * z / sp.sqrt(sp.pi),
        (-(z**2)) ** k / (sp.factorial(k) * (2 * k + 1)),
    ),
    sp.lowergamma: lambda k, a, z: (z**a * sp.exp(-z), z**k / sp.rf(a, k + 1)),
}


def _hypergeometric(node: sp.hyper, k: sp.Symbol, context: Context) -> sp.Expr:
    upper, lower, z = node.ap, node.bq, node.argument
    surplus = len(upper) - len(lower)
    ends = any(a.is_integer and context.sign_is(a, "<=") for a in upper)
    if not (surplus <= 0 or ends or (surplus == 1 and context.inside_unit_disc(z))):
        return node
    ratio = sp.Mul(*(sp.rf(a, k) for a in upper)) / sp.Mul(*(sp.rf(b, k) for b in lower))
    return sp.Sum(ratio * z**k / sp.factorial(k), (k, 0, sp.oo))
