"""Named functions as their closed forms, or as their defining series."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symcount.algebra.held import held_power, substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import complement, resolve
from symcount.algebra.identities.nodes import restore, transform
from symcount.algebra.identities.terms import rational_ratio


def closed_forms(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each function that declares a closed form for its arguments."""

    def rule(node: sp.Basic) -> sp.Basic:
        value = node.rewrite("closed") if _is_ours(node) else node
        # Many pFq's are only the series again, cut into residue classes.
        if value == node or len(value.atoms(sp.hyper)) > 1:
            return node
        context.note("Use the closed form.", node, value)
        return value

    return transform(expr, rule)


def as_finite_sums(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace only the functions that stand for finite sums, such as a cdf."""

    def rule(node: sp.Basic) -> sp.Basic:
        value = node.rewrite(sp.Sum, deep=False) if _is_ours(node) else node
        return node if value.has(sp.oo) else value

    return transform(expr, rule)


def kummer(expr: sp.Expr, context: Context) -> sp.Expr:
    """Turn each 1F1(a; b; −z), erf among them, into exp(−z) 1F1(b − a; b; z) (DLMF 13.2.39)."""

    def rule(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.erf):
            (z,) = node.args
            return 2 * z / sp.sqrt(sp.pi) * sp.exp(-(z**2)) * sp.hyper([1], [3 * sp.S.Half], z**2)
        if not (isinstance(node, sp.hyper) and len(node.ap) == len(node.bq) == 1):
            return node
        (a,), (b,), z = node.args
        if not (z.could_extract_minus_sign() and context.sign_is(b, ">")):
            return node
        return sp.exp(z) * sp.hyper([b - a], [b], -z)

    changed = transform(expr, rule)
    if changed != expr:
        context.note("Apply Kummer's transformation.")
    return changed


def as_series(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each function by its series, where that is shown to converge."""

    def rule(node: sp.Basic) -> sp.Basic:
        series = _series(node, context)
        if series == node or series.has(node):
            return node
        if series.has(sp.Sum) and not isinstance(node, sp.Sum):
            context.note("Expand in series.", node, series)
        return as_series(series, context)

    return transform(resolve(expr, context), rule)


def _series(node: sp.Basic, context: Context) -> sp.Expr:
    k = sp.Dummy("k", integer=True, nonnegative=True)
    if isinstance(node, sp.hyper):
        return _hypergeometric(node, k, context)
    if isinstance(node, sp.erfc | sp.uppergamma):
        return complement(node, context) or node
    if isinstance(node, sp.betainc):
        return _incomplete_beta(node, context)
    if isinstance(node, sp.Sum):
        return _consul(node, k, context)
    if node.func in _ENTIRE:
        factor, term = _ENTIRE[node.func](k, *node.args)
        return factor * sp.Sum(term, (k, 0, sp.oo))
    return resolve(node.rewrite(sp.Sum, deep=False), context) if _is_ours(node) else node


def _is_ours(node: sp.Basic) -> bool:
    """Only symcount's own rewritings are trusted to carry their conditions."""
    return str(node.func.__module__).startswith("symcount.")


def _bessel(sign: int) -> Callable[..., tuple[sp.Expr, sp.Expr]]:
    return lambda k, nu, z: (
        held_power(z / 2, nu),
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
    sp.lowergamma: lambda k, a, z: (held_power(z, a) * sp.exp(-z), z**k / sp.rf(a, k + 1)),
}


def _hypergeometric(node: sp.hyper, k: sp.Symbol, context: Context) -> sp.Expr:
    upper, lower, z = node.ap, node.bq, node.argument
    surplus = len(upper) - len(lower)
    ends = any(a.is_integer and context.sign_is(a, "<=") for a in upper)
    if not (surplus <= 0 or ends or (surplus == 1 and context.inside_unit_disc(z))):
        return node
    ratio = sp.Mul(*(sp.rf(a, k) for a in upper)) / sp.Mul(*(sp.rf(b, k) for b in lower))
    return sp.Sum(ratio * z**k / sp.factorial(k), (k, 0, sp.oo))


def _incomplete_beta(node: sp.betainc, context: Context) -> sp.Expr:
    """DLMF 8.17.8, which for a negative binomial is the series of its upper tail."""
    a, b, start, z = node.args
    if start != 0 or not all(context.sign_is(part, ">") for part in (a, b, z, 1 - z)):
        return node
    if b.is_integer and not a.is_integer:
        return complement(node, context)
    return held_power(z, a) * held_power(1 - z, b) / a * sp.hyper([a + b, 1], [a + 1], z)


def _consul(node: sp.Sum, k: sp.Symbol, context: Context) -> sp.Expr:
    """Σ a (a + bk)^(k − 1) exp(−a − bk)/k! = 1 for 0 < b ≤ 1, by Lagrange inversion."""
    index, start, stop = node.limits[0]
    if len(node.limits) > 1 or stop is not sp.oo or not (start.is_integer and start.is_nonnegative):
        return node
    term = substitute(node.function, {index: k})
    bases = [p.base for p in term.atoms(sp.Pow) if p.base.has(k) and p.exp.has(k)]
    rates = [-e.args[0].diff(k) for e in term.atoms(sp.exp) if e.has(k)]
    if len(bases) != 1 or not rates:
        return node
    b = sp.Add(*rates)
    a = sp.cancel(b * (bases[0] / bases[0].diff(k) - k))
    if a.has(k) or b.has(k) or not all(map(context.sign_is, (a, b, 1 - b), (">", ">", ">="))):
        return node
    model = a * (a + b * k) ** (k - 1) * sp.exp(-a - b * k) / sp.factorial(k)
    ratio = rational_ratio(term, model, k, context)
    if ratio is None or ratio.has(k):
        return node
    context.note(
        "Sum by Lagrange inversion (Consul's series).", sp.Sum(model, (k, 0, sp.oo)), sp.S.One
    )
    return restore(ratio) * (1 - sp.Sum(model, (k, 0, start - 1)))
