"""General terms of sums, and when two of them are alike."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import held_power, substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.definitions import resolve, to_exponentials, to_gamma
from symcount.algebra.identities.nodes import InertGamma, InertPsi, NoNormalForm
from symcount.algebra.identities.normal_form import normalise
from symcount.algebra.identities.powers import factors

_MAX_MODULAR_SHIFT = 12
_EVERYWHERE_FINITE = (sp.Add, sp.Mul, sp.exp, sp.erf, sp.Abs, sp.Max, sp.Min, AppliedUndef)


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
    inside = context if high is sp.oo else replace(context, slack=length - 1 - k)
    term = resolve(substitute(term, {index: k + low}), inside)
    return Piece(source, k, term, length, shiftable=True)


def parts(piece: Piece, context: Context) -> list[Piece]:
    """The piece itself, or its parts if its term is a sum of unlike terms."""
    _, kernel = separate(normalise(piece.term, context.branch()), piece.k)
    if not any(factor.is_Add for factor in sp.Mul.make_args(kernel)):
        return [piece]
    terms = sp.Add.make_args(sp.expand_mul(piece.term))
    finite = piece.length is not sp.oo
    return [Piece(piece.source, piece.k, term, piece.length, finite) for term in terms]


def by_parity(piece: Piece, others: list[Piece], context: Context) -> list[Piece]:
    """The even and the odd terms of a series, if either are like another's; else the series."""
    k = piece.k
    slopes = {2 * slope for slope, _ in _linear_arguments(piece, context.branch())}
    halves = [Piece(piece.source, k, piece.at(2 * k + r), sp.oo, shiftable=False) for r in (0, 1)]
    # Halving cuts a series off at 2N, which is a shift.
    for other in others if piece.length is sp.oo and piece.shiftable else ():
        if other is piece or slopes.isdisjoint(dict(_linear_arguments(other, context.branch()))):
            continue
        if any(rational_ratio(h.term, other.term, k, context.branch()) is not None for h in halves):
            context.note("Separate the even terms from the odd.")
            return halves
    return [piece]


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
    exact, modular = _candidates(piece, model, context) if piece.shiftable else ([], [])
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


def _candidates(
    piece: Piece, model: Piece, context: Context
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Shifts that make linear arguments equal, best first, and those that leave integer gaps."""
    votes: Counter[sp.Expr] = Counter()
    modular = []
    arguments = (_linear_arguments(side, context.branch()) for side in (piece, model))
    for (slope, a), (other, b) in product(*arguments):
        if slope != other:
            continue
        gap = sp.expand(a - b)
        if (s := sp.cancel(gap / slope)).is_integer:
            votes[s] += 1 if slope.is_Integer else 2
        elif (s := sp.cancel(gap.as_coeff_Add()[1] / slope)).is_integer:
            modular.append(s)
        if slope.is_Rational and gap.is_Rational:
            reach = min(slope.q - 1, _MAX_MODULAR_SHIFT)
            shifts = sorted(range(-reach, reach + 1), key=abs)
            modular += [sp.Integer(s) for s in shifts if (gap - s * slope).is_Integer]
    return sorted(votes, key=lambda s: (-votes[s], s == 0)), modular


def _linear_arguments(piece: Piece, context: Context) -> list[tuple[sp.Expr, sp.Expr]]:
    """(slope, intercept) of each argument of a function, and each base, that is linear in k."""
    found, k = set(), piece.k
    for node in to_gamma(piece.term, context).atoms(sp.Function, sp.Pow):
        for arg in node.args[:1] if node.is_Pow or isinstance(node, held_power) else node.args:
            if isinstance(arg, sp.Expr) and arg.has_free(k) and (line := linear_parts(arg, k)):
                found.add((sp.expand_mul(line[0]), sp.expand_mul(line[1])))
    return sorted(found, key=sp.default_sort_key)


def require_finite(value: sp.Expr, context: Context) -> sp.Expr:
    """Return a term taken from outside its sum's range, once it is shown to have no pole."""
    if value.has(sp.zoo, sp.nan) or not is_regular(value, context):
        raise NoNormalForm
    return value


def is_regular(value: sp.Expr, context: Context) -> bool:
    """Whether `value` is shown to have no pole, other than on a thin set of a movable variable."""
    return _has_no_pole(to_exponentials(to_gamma(value, context), context), context)


def _has_no_pole(expr: sp.Basic, context: Context) -> bool:
    if isinstance(expr, sp.Sum):
        piece = whole(expr, sp.Dummy(integer=True, nonnegative=True), context)
        return piece is not None and piece.length is not sp.oo and is_regular(piece.term, context)
    if isinstance(expr, InertGamma | InertPsi):
        allowed = context.off_the_poles(expr.args[0])
    elif isinstance(expr, sp.log):
        allowed = context.divisor(expr.args[0])
    elif expr.is_Pow or isinstance(expr, held_power):
        base, exponent = expr.args
        if isinstance(base, InertGamma) and context.sign_is(exponent, "<="):
            return _has_no_pole(base.args[0], context)
        allowed = exponent.is_nonnegative or context.divisor(base)
    elif expr.is_Atom or isinstance(expr, _EVERYWHERE_FINITE):
        allowed = True
    else:
        # The other functions that a rule can open up have no pole at positive arguments.
        allowed = all(isinstance(a, sp.Expr) and context.sign_is(a, ">") for a in expr.args)
    return bool(allowed) and all(_has_no_pole(arg, context) for arg in expr.args)
