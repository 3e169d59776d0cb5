"""General terms of sums, and when two of them are alike."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import sympy as sp

from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import NoNormalForm
from symcount.algebra.identities.normal_form import normalise
from symcount.algebra.identities.powers import factors

_MAX_PERIOD = 12


@dataclass(frozen=True)
class Piece:
    """The sum of `term` over 0 ≤ k < `length`: all of the sum `source`, or one part of it."""

    source: sp.Sum
    k: sp.Symbol
    term: sp.Expr
    length: sp.Expr
    # A part of an infinite sum may diverge. It must then be cut off where the other parts are.
    shiftable: bool

    def at(self, index: sp.Expr) -> sp.Expr:
        """The term at an index."""
        return substitute(self.term, {self.k: index})


def whole(source: sp.Sum, k: sp.Symbol, context: Context) -> Piece | None:
    """A sum indexed from 0, or None unless its limits are integers in order."""
    *inner, (index, low, high) = source.limits
    length = sp.expand(high - low + 1)
    if not low.is_integer or not (
        high is sp.oo or (high.is_integer and context.sign_is(length, ">="))
    ):
        return None
    term = sp.Sum(source.function, *inner) if inner else source.function
    return Piece(source, k, substitute(term, {index: k + low}), length, shiftable=True)


def parts(piece: Piece, context: Context) -> list[Piece]:
    """The piece itself, or its parts if its term is a sum of unlike terms."""
    _, kernel = separate(normalise(piece.term, context.branch()), piece.k)
    if not any(factor.is_Add for factor in sp.Mul.make_args(kernel)):
        return [piece]
    terms = sp.Add.make_args(sp.expand_mul(piece.term))
    finite = piece.length is not sp.oo
    return [Piece(piece.source, piece.k, term, piece.length, finite) for term in terms]


def separate(term: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """A normal form as a rational function of k, times a kernel."""
    rational, found = factors(term)
    kernel = sp.S.One
    for factor, power in found.items():
        if not factor.has_free(k) or _is_polynomial(factor, k):
            rational *= factor**power
        else:
            kernel *= factor**power
    return rational, kernel


def _is_polynomial(expr: sp.Expr, k: sp.Symbol) -> bool:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        return all(_is_polynomial(arg, k) for arg in expr.args)
    return expr == k or not expr.has_free(k)


def rational_ratio(
    above: sp.Expr, below: sp.Expr, k: sp.Symbol, context: Context
) -> sp.Expr | None:
    """above/below in normal form, if that is a rational function of k."""
    try:
        (top, kernel), (bottom, other) = (
            separate(term, k) for term in normalise(sp.Tuple(above, below), context)
        )
    except NoNormalForm:
        return None
    return top / bottom if kernel == other and bottom != 0 else None


def offset(piece: Piece, model: Piece, context: Context, eager: bool) -> sp.Expr | None:
    """An s for which piece.at(k − s)/model.at(k) is a rational function of k.

    Several may do. `eager` prefers one that makes two arguments equal to one that is 0.
    """
    exact, modular = _candidates(piece, model) if piece.shiftable else ([], [])
    zero = [sp.S.Zero]
    for s in dict.fromkeys((exact + zero if eager else zero + exact) + modular):
        k = piece.k
        if context.sign_is(s, ">="):
            pair = piece.term, model.at(k + s)
        elif context.sign_is(s, "<="):
            pair = piece.at(k - s), model.term
        else:
            continue
        if rational_ratio(*pair, k, context.branch()) is not None:
            return s
    return None


def _candidates(piece: Piece, model: Piece) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Shifts that make two linear arguments equal, and shifts that make them differ by integers."""
    exact, modular = [], []
    for (slope, a), (other, b) in product(_linear_arguments(piece), _linear_arguments(model)):
        if slope != other:
            continue
        gap = sp.expand(a - b)
        for found, part in ((exact, gap), (modular, gap.as_coeff_Add()[1])):
            if (s := sp.cancel(part / slope)).is_integer:
                found.append(s)
        if slope.is_Rational and gap.is_Rational and slope.q <= _MAX_PERIOD:
            shifts = sorted(range(1 - slope.q, slope.q), key=abs)
            modular += [sp.Integer(s) for s in shifts if (gap - s * slope).is_Integer]
    return sorted(exact, key=lambda s: s == 0), modular


def _linear_arguments(piece: Piece) -> list[tuple[sp.Expr, sp.Expr]]:
    """(slope, intercept) of each argument and base that is linear in k, fractional slopes first."""
    found = set()
    for node in piece.term.atoms(sp.Function, sp.Pow):
        args = [node.args[0]] if node.is_Pow or isinstance(node, held_power) else list(node.args)
        if isinstance(node, sp.factorial):
            args = [args[0] + 1]
        for arg in args:
            if isinstance(arg, sp.Expr) and arg.has_free(piece.k) and _is_polynomial(arg, piece.k):
                intercept, rest = sp.expand_mul(arg).as_independent(piece.k, as_Add=True)
                if not (slope := sp.expand_mul(rest / piece.k)).has(piece.k):
                    found.add((slope, intercept))
    return sorted(found, key=lambda pair: (bool(pair[0].is_Integer), sp.default_sort_key(pair)))


def require_finite(value: sp.Expr, context: Context) -> sp.Expr:
    """Return a term taken from outside its sum's range, once it is shown to have no pole."""
    if value.has(sp.zoo, sp.nan):
        raise NoNormalForm
    for factor in sp.Mul.make_args(value):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if isinstance(base, sp.gamma | held_gamma | sp.factorial):
            z = base.args[0] + int(isinstance(base, sp.factorial))
            regular = power.is_negative or context.movable(z) or context.sign_is(z, ">")
        else:
            regular = power.is_nonnegative or context.divisor(base)
        if not regular:
            raise NoNormalForm
    return value
