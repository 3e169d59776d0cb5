"""Named functions as their closed forms, or as their defining series."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symcount.algebra.held import held_power
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import complement, resolve
from symcount.algebra.identities.nodes import transform
from symcount.algebra.identities.ranges import tidy_sums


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


def transformations(expr: sp.Expr, context: Context) -> sp.Expr:
    """Choose one of the equal forms of each 1F1 (erf among them) and of each 2F1."""

    def rule(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.erf):
            (z,) = node.args
            return 2 * z / sp.sqrt(sp.pi) * sp.exp(-(z**2)) * sp.hyper([1], [3 * sp.S.Half], z**2)
        if not isinstance(node, sp.hyper) or len(node.bq) != 1 or context.may_be_pole(node.bq[0]):
            return node
        (c,), z = node.bq, node.argument
        if len(node.ap) == 1 and z.could_extract_minus_sign():
            return sp.exp(z) * sp.hyper([c - node.ap[0]], [c], -z)  # DLMF 13.2.39
        if len(node.ap) == 2 and context.sign_is(sp.together(1 - z), ">"):
            return _least_gauss_form(node.ap[0], node.ap[1], c, z)
        return node

    changed = transform(expr, rule)
    if changed != expr:
        context.note("Apply the transformations of Kummer, Pfaff and Euler.")
    return changed


def _least_gauss_form(a: sp.Expr, b: sp.Expr, c: sp.Expr, z: sp.Expr) -> sp.Expr:
    """2F1(a, b; c; z) for z < 1, in the first of its four forms (DLMF 15.8.1)."""
    here, there = sp.cancel(z), sp.cancel(z / (z - 1))
    forms = [
        (sp.S.Zero, sp.hyper([a, b], [c], here)),
        (-a, sp.hyper([a, c - b], [c], there)),
        (-b, sp.hyper([c - a, b], [c], there)),
        (c - a - b, sp.hyper([c - a, c - b], [c], here)),
    ]
    power, function = min(forms, key=lambda form: sp.default_sort_key(form[1]))
    return held_power(1 - z, power) * function


def as_series(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each function by its series, where that is shown to converge."""

    def rule(node: sp.Basic) -> sp.Basic:
        series = _series(node, context)
        if series == node or series.has(node):
            return node
        if series.has(sp.Sum):
            context.note("Expand in series.", node, series)
        return as_series(series, context)

    return transform(resolve(tidy_sums(expr, context), context), rule)


def _series(node: sp.Basic, context: Context) -> sp.Expr:
    k = sp.Dummy("k", integer=True, nonnegative=True)
    if isinstance(node, sp.hyper):
        return _hypergeometric(node, k, context)
    if isinstance(node, sp.erfc | sp.uppergamma):
        return complement(node, context) or node
    if isinstance(node, sp.betainc_regularized):
        return sp.betainc(*node.args) / sp.beta(*node.args[:2], evaluate=False)
    if isinstance(node, sp.betainc):
        return _incomplete_beta(node, context)
    if isinstance(node, sp.zeta):
        s, a = (*node.args, sp.S.One)[:2]
        converges = context.sign_is(s - 1, ">") and context.sign_is(a, ">")
        return sp.Sum((k + a) ** -s, (k, 0, sp.oo)) if converges else node
    if node.func in _ENTIRE:
        factor, term = _ENTIRE[node.func](k, *node.args)
        return factor * sp.Sum(term, (k, 0, sp.oo))
    return resolve(node.rewrite(sp.Sum, deep=False), context) if _is_ours(node) else node


def _is_ours(node: sp.Basic) -> bool:
    """Only symcount's own rewritings are trusted to carry their conditions."""
    return str(node.func.__module__).partition(".")[0] == "symcount"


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
    ratio = sp.Mul(*(sp.rf(a, k) for a in upper)) / sp.Mul(*(sp.rf(b, k) for b in lower))
    term = ratio * z**k / sp.factorial(k)
    last = next((-a for a in upper if a.is_integer and context.sign_is(a, "<=")), None)
    poles = [b for b in lower if context.may_be_pole(b)]
    if poles and any(map(context.may_be_pole, upper)):
        # The series stops at its first zero. Its general term would start again after a pole.
        stops_first = last is not None and all(context.sign_is(b + last, "<=") for b in poles)
        return sp.Sum(term, (k, 0, last)) if stops_first else node
    surplus = len(upper) - len(lower)
    converges = surplus <= 0 or last is not None
    if surplus == 1 and not converges:
        on_the_circle = z in (1, -1) and context.sign_is(sum(lower) - sum(upper), ">")
        converges = on_the_circle or context.inside_unit_disc(z)
    return sp.Sum(term, (k, 0, sp.oo)) if converges else node


def _incomplete_beta(node: sp.betainc, context: Context) -> sp.Expr:
    """DLMF 8.17.8, which for a negative binomial is the series of its upper tail."""
    a, b, start, z = node.args
    if start != 0 or not all(context.sign_is(part, ">") for part in (a, b, z, 1 - z)):
        return node
    if b.is_integer and not a.is_integer:
        return complement(node, context)
    return held_power(z, a) * held_power(1 - z, b) / a * sp.hyper([a + b, 1], [a + 1], z)
