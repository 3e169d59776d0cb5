"""Infinite sums that a theorem gives outright, although their terms are not hypergeometric."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import find, restore, transform
from symcount.algebra.identities.telescoping import Hypergeometric, coefficients, fraction
from symcount.algebra.identities.terms import rational_ratio


def sum_known(expr: sp.Expr, context: Context) -> sp.Expr:
    """Replace each of Consul's series, and each Taylor series of a named function."""

    def rule(node: sp.Basic) -> sp.Basic:
        if not isinstance(node, sp.Sum) or len(node.limits) > 1:
            return node
        ((index, start, stop),) = node.limits
        if stop is not sp.oo or not (start.is_integer and start.is_nonnegative):
            return node
        k = sp.Dummy("k", integer=True, nonnegative=True)
        term = substitute(node.function, {index: k})
        for theorem in (_consul, _taylor):
            if (total := theorem(term, k, context)) is not None:
                return total - sp.Sum(term, (k, 0, start - 1))
        return node

    return transform(expr, rule)


def _weights(term: sp.Expr, model: sp.Expr, k: sp.Symbol, context: Context) -> dict[int, sp.Expr]:
    """The c_j with term = model · Σ c_j k^j, or nothing if there are none."""
    ratio = rational_ratio(term, model, k, context)
    if ratio is None:
        return {}
    polynomial, below = fraction(ratio, k)
    if below or not context.divisor(sp.denom(polynomial)):
        return {}
    return {power: restore(c) for power, c in coefficients(polynomial, k).items()}


def _consul(term: sp.Expr, k: sp.Symbol, context: Context) -> sp.Expr | None:
    """Σ P(k) = 1 for P(k) = a (a + bk)^(k − 1) exp(−a − bk)/k! and 0 < b ≤ 1 (Lagrange)."""
    bases = [p.base for p in term.atoms(sp.Pow) if p.base.has(k) and p.exp.has(k)]
    rates = [-e.args[0].diff(k) for e in term.atoms(sp.exp) if e.has(k)]
    if len(bases) != 1 or not rates:
        return None
    b = sp.Add(*rates)
    a = sp.cancel(b * (bases[0] / bases[0].diff(k) - k))
    if a.has(k) or b.has(k) or not all(map(context.sign_is, (a, b, 1 - b), (">", ">", ">="))):
        return None
    model = a * (a + b * k) ** (k - 1) * sp.exp(-a - b * k) / sp.factorial(k)
    weights = _weights(term, model, k, context)
    if not weights or (max(weights) > 0 and not context.sign_is(1 - b, ">")):
        return None
    context.note(
        "Sum by Lagrange inversion (Consul's series).", sp.Sum(model, (k, 0, sp.oo)), sp.S.One
    )
    # (a ∂/∂a + b ∂/∂b) P(k) = ((1 − b) k − a) P(k) gives each moment from the one before.
    s, t = sp.Dummy(), sp.Dummy()
    moments = [sp.S.One]
    while len(moments) <= max(weights):
        m = moments[-1]
        moments.append(sp.factor((s * m.diff(s) + t * m.diff(t) + s * m) / (1 - t)))
    return sp.Add(*(c * moments[j].xreplace({s: a, t: b}) for j, c in weights.items()))


def _taylor(term: sp.Expr, k: sp.Symbol, context: Context) -> sp.Expr | None:
    """Σ k^j t^k f^(k)(z)/k! = (t d/dt)^j f(z + t), for an entire function f."""
    named = [f for f in find(term, sp.Function) if _is_named_series(f) and f.has(k)]
    if len(named) != 1 or (z := named[0].args[-1]).has(k):
        return None
    w, step = sp.Dummy(), sp.Dummy()
    f = substitute(named[0].func(*named[0].args[:-1], w), {k: sp.S.Zero})
    if not (_is_named_series(f) and f.args[-1] == w and _is_entire(f, context)):
        return None
    model = substitute(_derivative(f, k), {w: z}) / sp.factorial(k)
    if (rest := Hypergeometric.of(term / model, k, context)) is None:
        return None
    p, q = coefficients(rest.p, k), coefficients(rest.q, k)
    t = restore(p[max(p)] / q[max(q)]) if p else sp.S.Zero
    if not (weights := _weights(term, model * t**k, k, context)):
        return None
    context.note("Sum by Taylor's theorem.", sp.Sum(model * t**k, (k, 0, sp.oo)), f.subs(w, z + t))
    moments = [substitute(f, {w: z + step})]
    while len(moments) <= max(weights):
        moments.append(step * moments[-1].diff(step))
    return sp.Add(*(c * substitute(moments[j], {step: t}) for j, c in weights.items()))


def _is_named_series(node: sp.Basic) -> bool:
    return isinstance(node, sp.hyper) or hasattr(node, "_nth_derivative")


def _is_entire(f: sp.Expr, context: Context) -> bool:
    if isinstance(f, sp.hyper):
        return len(f.ap) <= len(f.bq) and not any(map(context.may_be_pole, f.bq))
    return context.shows(f._convergence())


def _derivative(f: sp.Expr, k: sp.Symbol) -> sp.Expr:
    if not isinstance(f, sp.hyper):
        return f._nth_derivative(k)
    scale = sp.Mul(*(sp.rf(a, k) for a in f.ap)) / sp.Mul(*(sp.rf(b, k) for b in f.bq))
    return scale * f.func([a + k for a in f.ap], [b + k for b in f.bq], f.argument)
