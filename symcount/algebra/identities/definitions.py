"""Functions that are others in disguise, replaced by their definitions."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symcount.algebra.held import held_gamma, substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import MAX_SHIFT, InertGamma, InertPsi, transform

_BY_GAMMA: dict[type, Callable[..., sp.Expr]] = {
    sp.gamma: InertGamma,
    held_gamma: InertGamma,
    sp.betainc_regularized: lambda a, b, *ends: (
        sp.betainc(a, b, *ends) / sp.beta(a, b, evaluate=False)
    ),
    sp.factorial: lambda n: InertGamma(n + 1),
    sp.catalan: lambda n: 4**n * InertGamma(n + sp.S.Half) / (sp.sqrt(sp.pi) * InertGamma(n + 2)),
    sp.beta: lambda a, b: InertGamma(a) * InertGamma(b) / InertGamma(a + b),
}
_TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)


def to_gamma(expr: sp.Basic, context: Context) -> sp.Basic:
    """Write factorials and their relatives through Γ and ψ."""

    def rule(node: sp.Basic) -> sp.Basic:
        if node.func in _BY_GAMMA:
            return to_gamma(_BY_GAMMA[node.func](*node.args), context)
        value = _conditional_definition(node, context)
        return node if value is None else value

    return transform(expr, rule)


def _conditional_definition(node: sp.Basic, context: Context) -> sp.Expr | None:
    if isinstance(node, sp.RisingFactorial):
        return _rising(node.args[0], node.args[1], context)
    if isinstance(node, sp.FallingFactorial | sp.binomial):
        n, k = node.args
        falling = _falling(n, k, context)
        if falling is None or isinstance(node, sp.FallingFactorial):
            return falling
        return falling / InertGamma(k + 1)
    if isinstance(node, sp.factorial2) and (odd := node.args[0].is_odd) is not None:
        half = node.args[0] / 2
        return 2**half * InertGamma(half + 1) * (sp.sqrt(2 / sp.pi) if odd else 1)
    if isinstance(node, sp.loggamma) and context.sign_is(node.args[0], ">="):
        return sp.log(InertGamma(node.args[0]))
    if isinstance(node, sp.polygamma) and node.args[0].is_Integer and node.args[0] >= 0:
        return InertPsi(node.args[1], node.args[0])
    if isinstance(node, sp.zeta) and len(node.args) == 2:
        s, a = node.args
        if s.is_Integer and s >= 2 and context.sign_is(a, ">"):
            return (-1) ** s * InertPsi(a, s - 1) / sp.factorial(s - 1)
    if isinstance(node, sp.harmonic) and len(node.args) == 1:
        return InertPsi(node.args[0] + 1, 0) + sp.EulerGamma
    if isinstance(node, sp.betainc) and node.args[2] == 0:
        a, b, _, z = node.args
        if sp.default_sort_key((1 - z, b, a)) >= sp.default_sort_key((z, a, b)):
            return None
    value = complement(node, context)
    return None if value is None else to_gamma(value, context)


def complement(node: sp.Basic, context: Context) -> sp.Expr | None:
    """An incomplete integral as the complete one less the other part."""
    if isinstance(node, sp.erfc):
        return 1 - sp.erf(node.args[0])
    if isinstance(node, sp.uppergamma) and context.sign_is(node.args[0], ">"):
        return held_gamma(node.args[0]) - sp.lowergamma(*node.args, evaluate=False)
    if isinstance(node, sp.betainc):
        a, b, start, z = node.args
        if start == 0 and all(context.sign_is(part, ">") for part in (a, b, z, 1 - z)):
            return sp.beta(a, b, evaluate=False) - sp.betainc(b, a, 0, 1 - z)
    return None


def _is_count(k: sp.Expr, context: Context) -> bool:
    return bool(k.is_integer) and context.sign_is(k, ">=")


def _rising(a: sp.Expr, k: sp.Expr, context: Context) -> sp.Expr | None:
    """a(a + 1)…(a + k − 1), as a ratio in which two poles cannot meet."""
    if k.is_Integer and 0 <= k <= MAX_SHIFT:
        return sp.Mul(*(a + i for i in range(k)))
    if a.is_integer is False or context.sign_is(a, ">"):
        return InertGamma(a + k) / InertGamma(a)
    if _is_count(k, context):
        if context.sign_is(a, "<=") and not context.movable(a):
            return (-1) ** k * InertGamma(1 - a) / InertGamma(1 - a - k)
        if context.sign_is(a + k - 1, "<"):
            return (-1) ** k * InertGamma(1 - a) / InertGamma(1 - a - k)
        if context.movable(a):
            return InertGamma(a + k) / InertGamma(a)
    return None


def _falling(n: sp.Expr, k: sp.Expr, context: Context) -> sp.Expr | None:
    """n(n − 1)…(n − k + 1), likewise."""
    if k.is_Integer and 0 <= k <= MAX_SHIFT:
        return sp.Mul(*(n - i for i in range(k)))
    if context.sign_is(n + 1, ">"):
        return InertGamma(n + 1) / InertGamma(n - k + 1)
    if _is_count(k, context) and context.sign_is(n, "<"):
        return (-1) ** k * InertGamma(k - n) / InertGamma(-n)
    if n.is_integer is False or (_is_count(k, context) and context.movable(n)):
        return InertGamma(n + 1) / InertGamma(n - k + 1)
    return None


def to_exponentials(expr: sp.Basic, context: Context) -> sp.Basic:
    """Write circular and hyperbolic functions through exp."""

    def rule(node: sp.Basic) -> sp.Basic:
        if isinstance(node, _TRIGONOMETRIC + _HYPERBOLIC):
            context.note("Write circular and hyperbolic functions as exponentials.")
            z = sp.Dummy()
            return node.func(z).rewrite(sp.exp).xreplace({z: node.args[0]})
        return node

    return transform(expr, rule)


def resolve(expr: sp.Basic, context: Context) -> sp.Basic:
    """Take the branch that the assumptions select, and write out short sums and products."""

    def rule(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.Piecewise):
            value = _branch(node, context)
        elif isinstance(node, sp.Sum | sp.Product):
            value = _written_out(node)
        else:
            value = _by_sign(node, context)
        return node if value is None else resolve(value, context)

    return transform(expr, rule)


def _branch(node: sp.Piecewise, context: Context) -> sp.Expr | None:
    for value, condition in node.args:
        if context.shows(condition):
            return value
        if not context.shows(sp.to_nnf(~condition, simplify=False)):
            break
    return None


def _by_sign(node: sp.Basic, context: Context) -> sp.Expr | None:
    if isinstance(node, sp.Abs):
        (z,) = node.args
        return z if context.sign_is(z, ">=") else -z if context.sign_is(z, "<=") else None
    if isinstance(node, sp.Max | sp.Min):
        relation = ">=" if isinstance(node, sp.Max) else "<="
        for z in node.args:
            if all(context.sign_is(z - other, relation) for other in node.args):
                return z
    return None


def _written_out(node: sp.Sum | sp.Product) -> sp.Expr | None:
    *inner, (k, low, high) = node.limits
    count = sp.expand(high - low + 1)
    if not (count.is_Integer and 0 <= count <= MAX_SHIFT and low.is_integer):
        return None
    term = node.func(node.function, *inner) if inner else node.function
    combine = sp.Add if isinstance(node, sp.Sum) else sp.Mul
    return combine(*(substitute(term, {k: low + i}) for i in range(count)))
