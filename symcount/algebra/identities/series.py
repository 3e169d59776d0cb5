"""Identities between sums, by their general terms.

Sums whose terms agree up to a shift and a rational factor form a class. Each member is a
combination of the tails T_j(a) = Σ_{k ≥ a} k^j h(k) of one kernel h, and these stand as unknowns.
An identity in the unknowns holds for all partial sums, and so in the limit.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import sympy as sp

from symcount.algebra.held import substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import NoNormalForm, find, restore, runs, transform
from symcount.algebra.identities.normal_form import normalise
from symcount.algebra.identities.telescoping import Hypergeometric, coefficients, fraction
from symcount.algebra.identities.terms import (
    Piece,
    by_parity,
    offset,
    parts,
    require_finite,
    separate,
    whole,
)


@dataclass(frozen=True)
class _Member:
    """A piece whose first term has index `start` in its class."""

    piece: Piece
    start: sp.Expr

    @property
    def stop(self) -> sp.Expr:
        return self.piece.length if self.piece.length is sp.oo else self.start + self.piece.length


def eliminate_sums(expr: sp.Expr, context: Context, eager: bool) -> list[sp.Expr]:
    """`expr` with its sums in as few unknowns as their terms allow, if it has any sums.

    Terms may match at more than one shift; see `offset`. The eager choice is to be tried first.
    """
    k = sp.Dummy("k", integer=True, nonnegative=True)
    wholes = [whole(source, k, context) for source in find(expr, sp.Sum)]
    values: dict[sp.Basic, sp.Expr] = {}
    pieces = [part for piece in wholes if piece for part in parts(piece, context)]
    pieces = [half for piece in pieces for half in by_parity(piece, pieces, context)]
    classes = _classes(pieces, context, eager)
    if not classes or (not eager and classes == _classes(pieces, context, eager=True)):
        return []
    for members in classes:
        for member, value in zip(members, _in_unknowns(members, k, context), strict=True):
            values[member.piece.source] = values.get(member.piece.source, 0) + value
    return [transform(expr, lambda node: values.get(node, node))]


def _classes(pieces: list[Piece], context: Context, eager: bool) -> list[list[_Member]]:
    classes: list[list[_Member]] = []
    for piece in pieces:
        for members in classes:
            if (start := offset(piece, members[0].piece, context, eager)) is not None:
                members.append(_Member(piece, start))
                break
        else:
            classes.append([_Member(piece, sp.S.Zero)])
    return [_from_zero(members, context) for members in classes]


def _from_zero(members: list[_Member], context: Context) -> list[_Member]:
    """Renumber a class so that its common range starts at 0, since k is assumed non-negative."""
    starts = [run[-1] for run in runs(sp.expand(member.start) for member in members)]
    for origin in starts:
        if all(context.sign_is(start - origin, ">=") for start in starts):
            return [_Member(m.piece, sp.expand(m.start - origin)) for m in members]
    raise NoNormalForm


def _in_unknowns(members: list[_Member], k: sp.Symbol, context: Context) -> list[sp.Expr]:
    ends = _common_ends(members)
    if not all(context.sign_is(end, ">=") for end in ends.values()):
        k = sp.Dummy("k", integer=True)  # a short sum may end before the common range starts
    kernel, polynomials = _common_kernel(members, k, context)
    hypergeometric = Hypergeometric.of(kernel, k, context)
    finite = all(member.stop is not sp.oo for member in members)
    known = hypergeometric.tails(list(ends.values()), finite) if hypergeometric else {}
    unknowns: dict[tuple[int, sp.Expr], sp.Expr] = {(0, end): tail for end, tail in known.items()}
    if len(members) > 1:
        context.note("Compare general terms: each is a polynomial in k times this one.", kernel)

    values = []
    for member, polynomial in zip(members, polynomials, strict=True):
        r, g = coefficients(polynomial, k), sp.S.Zero
        if hypergeometric:
            r, g = hypergeometric.reduce(r, infinite=member.stop is sp.oo)
        value = sp.S.Zero
        for own, sign in ((member.start, 1), (member.stop, -1)):
            if own is sp.oo:
                continue
            end = ends[own]
            tail = sum(c * unknowns.setdefault((j, end), _unknown()) for j, c in r.items())
            if hypergeometric and g != 0:
                context.note("Remove the part of the general term that telescopes.")
                tail -= substitute(restore(g), {k: end}) * hypergeometric.at(end)
            value += sign * (restore(sp.S(tail)) + _between(member, own, end, context))
        values.append(value)
    return values


def _unknown() -> sp.Expr:
    """A new unknown. It is not a Symbol, which a prover might take to be real."""
    return sp.Function("T")(sp.Dummy(integer=True))


def _common_kernel(
    members: list[_Member], k: sp.Symbol, context: Context
) -> tuple[sp.Expr, list[sp.Expr]]:
    """A kernel h, and for each member the polynomial r for which its term is r(k) h(k)."""
    terms = normalise(sp.Tuple(*(m.piece.at(k - m.start) for m in members)), context)
    rationals, kernels = zip(*(separate(term, k) for term in terms), strict=True)
    if len(set(kernels)) > 1:
        raise NoNormalForm
    denominators: Counter[sp.Expr] = Counter()
    for rational in rationals:
        denominators |= Counter(fraction(rational, k)[1])
    common = sp.Mul(*(factor**power for factor, power in denominators.items()))
    polynomials = [fraction(rational * common, k)[0] for rational in rationals]
    if not all(context.divisor(sp.denom(polynomial)) for polynomial in polynomials):
        raise NoNormalForm
    for member, polynomial in zip(members, polynomials, strict=True):
        if member.stop is not sp.oo and not context.sign_is(member.piece.length, ">"):
            require_finite(restore(polynomial), context)  # an empty sum is 0 even at a pole
    return restore(kernels[0] / common), polynomials


def _common_ends(members: list[_Member]) -> dict[sp.Expr, sp.Expr]:
    """For each end of a sum, the one that stands for its neighbours: inside the sums if it can."""
    starts = {member.start for member in members}
    stops = {member.stop for member in members} - {sp.oo}
    ends = {}
    for run in runs(sorted(starts | stops, key=sp.default_sort_key)):
        opening = [end for end in run if end in starts]
        ends.update(dict.fromkeys(run, opening[-1] if opening else run[0]))
    return ends


def _between(member: _Member, own: sp.Expr, common: sp.Expr, context: Context) -> sp.Expr:
    """The member's terms from its own end up to the common one; negative if that comes first."""
    gap, total = int(common - own), sp.S.Zero
    for i in range(min(gap, 0), max(gap, 0)):
        index = own - member.start + i
        term, length = member.piece.at(index), member.piece.length
        inside = context.sign_is(index, ">=") and (
            length is sp.oo or context.sign_is(length - index, ">")
        )
        total += term if inside else require_finite(term, context)
        context.note("Shift the index, and take out the terms that are left over.")
    return sp.sign(gap) * total


def by_coefficients(expr: sp.Expr, context: Context) -> list[sp.Expr]:
    """Expressions whose vanishing shows that of a quadratic form in infinite series.

    Weight the kth term of each series by x^k, and compare the coefficients of x^n. By Abel's
    theorem the limit x → 1 is valid for convergent series, even if they converge conditionally.
    """
    n, j = (sp.Dummy(name, integer=True, nonnegative=True) for name in "nj")
    pieces = [whole(source, n, context) for source in find(expr, sp.Sum)]
    series = {sp.Dummy(): piece for piece in pieces if piece and piece.length is sp.oo}
    names = {piece.source: name for name, piece in series.items()}
    numerator = transform(expr, lambda node: names.get(node, node)).as_numer_denom()[0]
    form = numerator.as_poly(*series) if series else None
    if form is None or form.total_degree() > 2:
        return []
    constant = general = sp.S.Zero
    for powers, c in form.terms():
        match [p for p, power in zip(series.values(), powers, strict=True) for _ in range(power)]:
            case []:
                constant = c
            case [only]:
                general += c * only.term
            case [left, right]:
                context.note("Multiply the series by the Cauchy product.")
                general += c * sp.Sum(left.at(j) * right.at(n - j), (j, 0, n))
    context.note("Compare the nth terms: their difference is zero.", general)
    if constant == 0:
        return [general]
    return [constant + substitute(general, {n: sp.S.Zero}), substitute(general, {n: n + 1})]
