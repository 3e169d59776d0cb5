"""Conditions under which no argument crosses a branch cut, as a symbol moves along the reals."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy as sp

from symcount.algebra.held import held_power

_re, _im, _abs = (partial(f, evaluate=False) for f in (sp.re, sp.im, sp.Abs))
_eq, _ne, _le = (partial(f, evaluate=False) for f in (sp.Eq, sp.Ne, sp.Le))

# For the cuts on the real axis: the place of the argument, and the real interval that is clear.
_CLEAR: dict[tuple[type, ...], tuple[int, sp.Expr, sp.Expr]] = {
    (sp.log, sp.Pow, held_power, sp.loggamma, sp.Ei, sp.Ci, sp.Chi): (0, sp.S.Zero, sp.oo),
    (sp.besseli, sp.besselj, sp.besselk, sp.bessely): (1, sp.S.Zero, sp.oo),
    (sp.expint, sp.lowergamma, sp.uppergamma): (1, sp.S.Zero, sp.oo),
    (sp.asin, sp.acos, sp.atanh): (0, sp.S.NegativeOne, sp.S.One),
    (sp.acosh, sp.li): (0, sp.S.One, sp.oo),
    (sp.LambertW,): (0, -1 / sp.E, sp.oo),
    (sp.polylog, sp.hyper): (-1, -sp.oo, sp.S.One),
}
# These have cuts on the real axis too, and the whole axis is taken for one.
_OTHERS = (
    *(sp.asec, sp.acsc, sp.acoth, sp.asech, sp.Li, sp.hankel1, sp.hankel2, sp.lerchphi),
    *(sp.elliptic_k, sp.elliptic_e, sp.betainc, sp.betainc_regularized),
)


def off_cuts(expr: sp.Expr, x: sp.Symbol) -> Iterator[sp.Basic]:
    if not expr.has(x) or not _is_compound(expr):
        return
    arguments = expr.args
    z = arguments[0]
    if isinstance(expr, sp.atan2):
        if z.has(x):
            yield _ne(z, 0) | sp.Gt(expr.args[1], 0, evaluate=False)
    elif isinstance(expr, (sp.atan, sp.asinh, sp.acot, sp.acsch)):
        yield from _off_imaginary_axis(expr, z, x)
    elif isinstance(expr, _OTHERS):
        yield from (_stays_on_one_side(z, x) for z in arguments if z.has(x))
    elif _has_cut(expr):
        for heads, (place, low, high) in _CLEAR.items():
            if isinstance(expr, heads) and (z := arguments[place]).has(x):
                is_principal = not isinstance(expr, sp.LambertW) or len(arguments) == 1
                ends = ((low if is_principal else sp.S.Zero, _re(z)), (_re(z), high))
                clear = sp.And(*(_le(a, b) for a, b in ends if not (a is -sp.oo or b is sp.oo)))
                yield clear | _stays_on_one_side(z, x)
    for argument in expr.args:
        yield from off_cuts(argument, x)


def _stays_on_one_side(z: sp.Expr, x: sp.Symbol) -> sp.Basic:
    return _ne(_im(z), 0) | sp.And(*(_eq(_im(p), 0) for p in _parts(z, x)))


def _off_imaginary_axis(expr: sp.Expr, z: sp.Expr, x: sp.Symbol) -> Iterator[sp.Basic]:
    sizes = (sp.S.One, _abs(z))
    if is_inverted := isinstance(expr, (sp.acot, sp.acsch)):
        yield _ne(z, 0)
    clear = _le(*sizes) if is_inverted else _le(*sizes[::-1])
    slides = sp.false if (slope := z.diff(x)).has(x) else _eq(_re(slope), 0)
    yield _ne(_re(z), 0) | clear | slides


def _has_cut(expr: sp.Expr) -> bool:
    if isinstance(expr, (sp.Pow, held_power)):
        return not expr.args[1].is_integer
    if isinstance(expr, sp.hyper):
        return len(expr.ap) > len(expr.bq)
    return not (isinstance(expr, (sp.besseli, sp.besselj)) and expr.order.is_integer)


def _is_compound(expr: sp.Basic) -> bool:
    return bool(expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function)


def _parts(z: sp.Basic, x: sp.Symbol) -> Iterator[sp.Expr]:
    """If all of these are real at the point, then z is real near it."""
    if isinstance(z, sp.Expr) and not z.is_Rational:
        yield z
        if z.has(x) and _is_compound(z):
            for argument in z.args:
                yield from _parts(argument, x)
