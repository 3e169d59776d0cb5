"""Derivatives and limits, carried out only where the rule that does so is valid."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import resolve
from symcount.algebra.identities.expansions import as_series
from symcount.algebra.identities.nodes import NoNormalForm, restore, transform
from symcount.algebra.identities.normal_form import normalise
from symcount.algebra.identities.powers import factored
from symcount.algebra.smoothness import is_smooth


def carry_out(expr: sp.Basic, context: Context) -> sp.Basic:
    """Replace unevaluated derivatives and limits by their values."""

    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Derivative | sp.Limit | sp.Subs):
            return node
        try:
            if isinstance(node, sp.Derivative):
                return _derivative(node, context)
            # The assumptions do not speak of a variable that is bound here.
            inner = _simplified(node.args[0], Context())
            if isinstance(node, sp.Limit):
                return _limit(inner, node, context)
            return inner.subs(dict(zip(node.variables, node.point, strict=True)), simultaneous=True)
        except NoNormalForm:
            return node

    return transform(expr, rule)


def _simplified(expr: sp.Expr, context: Context) -> sp.Expr:
    return carry_out(resolve(expr, context), context)


def _derivative(node: sp.Derivative, context: Context) -> sp.Expr:
    nearby = context
    for x, order in node.variable_count:
        if not (x.is_Symbol and order.is_Integer) or x.is_rational:
            raise NoNormalForm
        nearby = nearby.around(x)
    expr = _simplified(node.expr, nearby)
    if expr.has(sp.Lambda):
        expr = as_series(expr, nearby)
    for x, order in node.variable_count:
        if not is_smooth(expr, x) or any(part.has(x) for part in expr.atoms(sp.Lambda)):
            raise NoNormalForm
        expr = expr.diff(x, order)
    context.note("Differentiate.", node, expr)
    return expr


def _limit(expr: sp.Expr, node: sp.Limit, context: Context) -> sp.Expr:
    """The finite limit of a function that behaves like a power, from its leading term."""
    _, x, point, direction = node.args
    t = sp.Dummy(positive=True)
    if point.is_infinite:
        paths = [t * sp.sign(point)]
    else:
        paths = [point + int(side + "1") / t for side in str(direction)]
    values = {_at_infinity(expr.subs(x, path), t, context) for path in paths}
    if len(values) > 1:
        raise NoNormalForm
    (value,) = values
    context.note("Keep the leading power in the limit.", node, value)
    return value


def _at_infinity(expr: sp.Expr, t: sp.Symbol, context: Context) -> sp.Expr:
    try:
        return _settled(expr, t, context)
    except NoNormalForm:  # gamma functions or leading terms may have to cancel first
        return _settled(restore(factored(normalise(expr, context))), t, context)


def _settled(expr: sp.Expr, t: sp.Symbol, context: Context) -> sp.Expr:
    coefficient, exponent = _leading(expr, t, context)
    if sp.expand(exponent) == 0:
        return coefficient
    if context.sign_is(sp.expand(exponent), "<"):
        return sp.S.Zero
    raise NoNormalForm


def _leading(expr: sp.Expr, t: sp.Symbol, context: Context) -> tuple[sp.Expr, sp.Expr]:
    """(c, e) with expr = c t^e + o(t^e) as t → ∞. The coefficient c may be zero; e is real."""
    if not expr.has(t):
        return expr, sp.S.Zero
    if expr == t:
        return sp.S.One, sp.S.One
    if expr.is_Mul:
        factors = _without_gamma_ratios(expr.args, t, context)
        parts = [_leading(factor, t, context) for factor in factors]
        return sp.Mul(*(c for c, _ in parts)), sp.Add(*(e for _, e in parts))
    if expr.is_Add:
        parts = [_leading(term, t, context) for term in sp.Add.make_args(sp.expand_mul(expr))]
        for _, top in parts:
            if all(e == top or context.sign_is(top - e, ">") for _, e in parts):
                return sp.Add(*(c for c, e in parts if e == top)), top
    if expr.is_Pow and not expr.exp.has(t) and context.real(expr.exp):
        coefficient, exponent = _leading(expr.base, t, context)
        whole = expr.exp.is_Integer
        if (whole and expr.exp > 0) or context.sign_is(coefficient, "!=" if whole else ">"):
            return coefficient**expr.exp, exponent * expr.exp
    raise NoNormalForm


def _without_gamma_ratios(
    factors: tuple[sp.Expr, ...], t: sp.Symbol, context: Context
) -> list[sp.Expr]:
    """Use ∏ Γ(at + b)^p ~ (at)^(Σ bp) where Σ p = 0 (DLMF 5.11.12)."""
    others = []
    slopes: dict[sp.Expr, list[tuple[sp.Expr, sp.Expr]]] = {}
    for factor in factors:
        base, power = factor.as_base_exp()
        if isinstance(base, sp.gamma) and base.has(t):
            if (line := linear_parts(base.args[0], t)) is None:
                raise NoNormalForm
            slopes.setdefault(sp.expand_mul(line[0]), []).append((line[1], power))
        else:
            others.append(factor)
    for a, pairs in slopes.items():
        real = all(context.real(part) and not part.has(t) for pair in pairs for part in pair)
        if not (real and sum(p for _, p in pairs) == 0 and context.sign_is(a, ">")):
            raise NoNormalForm
        exponent = sp.expand(sum(b * p for b, p in pairs))
        others += [a**exponent, t**exponent]
        context.note("Use the asymptotic form of a ratio of gamma functions.")
    return others
