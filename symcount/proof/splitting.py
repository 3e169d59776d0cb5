"""Rules that split the region, and prove the goal on each part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations, islice, pairwise

import sympy

from symcount.algebra.decomposition import linear_parts
from symcount.evaluation.jets import is_analytic
from symcount.proof.goal import CASE, EVERY_CASE, Goal, Note, Proof, observed_signs, together
from symcount.proof.normal import branch_points
from symcount.proof.probes import ordered, substituted
from symcount.proof.rational import expanded, factored, ratio
from symcount.proof.region import Constraint, Region

_MOST_SPLITS = 3
_TAIL_STARTS = (7, 61, 1021, 2**15 + 3, 2**24 + 3)


def by_branches(goal: Goal) -> Iterator[Proof | None]:
    """Splits that lose nothing: at an absolute value, or where a bound would divide by zero."""
    slopes = [
        parts[0]
        for constraint in goal.region.constraints
        for symbol in ordered(constraint.expr.free_symbols)
        if (parts := linear_parts(constraint.expr, symbol))
        and len(goal.region.signs(parts[0])) == 2
    ]
    yield from islice(_splits(goal, [*branch_points(goal.expr), *slopes]), 1)


def by_sign_changes(goal: Goal) -> Iterator[Proof | None]:
    """Split a product where one of its factors changes sign."""
    changing = [
        f for f, _ in factored(goal.expr).factors if {1, -1} <= observed_signs(f, goal.region)
    ]
    logs = [call.args[0] - 1 for f in changing for call in ordered(f.atoms(sympy.log))]
    yield from _splits(goal, [*filter(_is_polynomial, changing), *logs])


def by_cases(goal: Goal) -> Iterator[Proof | None]:
    """Split where the goal is likely to be tight, or at a boundary that the region includes."""
    yield from islice(_splits(goal, _pivots(goal)), _MOST_SPLITS)


def _splits(goal: Goal, pivots: Iterable[sympy.Expr]) -> Iterator[Proof | None]:
    tried: set[sympy.Expr] = set()
    for pivot in map(expanded, pivots):
        if pivot not in tried and len(signs := goal.region.signs(pivot)) > 1:
            tried |= {pivot, -pivot}
            if len(signs) == 2 or {1, -1} <= observed_signs(pivot, goal.region):
                yield _split(goal, pivot)


def _split(goal: Goal, pivot: sympy.Expr) -> Proof | None:
    """The goal where `pivot` is positive, zero and negative."""
    # Two closed sides cover the zero as well, unless strictness may need it apart.
    three_ways = goal.strict or len(goal.region.signs(pivot)) == 2

    def parts() -> Iterator[Proof | None]:
        yield goal.defined(pivot)
        if three_ways:
            region, values = goal.region.where_zero(pivot)
            heading = sympy.Eq(*Constraint(pivot, False).sides(), evaluate=False)
            yield _case(
                heading, region, goal.show(substituted(goal.expr, values), goal.strict, region)
            )
        apart = three_ways or goal.region.is_integer(pivot)
        for side in (Constraint(pivot, three_ways), Constraint(-pivot, apart)):
            region = goal.region.where(*side)
            yield _case(side.formula(), region, goal.show(goal.expr, goal.strict, region))

    return goal.because(EVERY_CASE, together(parts()))


def by_symmetry(goal: Goal) -> Iterator[Proof | None]:
    """Symbols that can be exchanged freely may be taken in order."""
    symbols = ordered(goal.expr.free_symbols)
    for lead in symbols:
        alike = [
            lead,
            *(s for s in symbols[symbols.index(lead) + 1 :] if _is_symmetric(goal, lead, s)),
        ]
        order = [Constraint(a - b, False) for a, b in pairwise(alike)]
        if order and (region := goal.region.where_all(order)) != goal.region:
            heading = Note(CASE, sympy.Tuple(*(constraint.formula() for constraint in order)))
            yield goal.because("By symmetry", (heading,), goal.show(goal.expr, goal.strict, region))
            return


def by_tail(goal: Goal) -> Iterator[Proof | None]:
    """In one unbounded symbol: lemmas far out, and intervals on the rest."""
    if len(goal.expr.free_symbols) != 1:
        return
    (symbol,) = goal.expr.free_symbols
    low, high = goal.region.hull(symbol)
    if low is not None and high is not None:
        return
    side, end = (-1, high) if high is not None else (1, low)
    starts = [start for start in _TAIL_STARTS if end is None or start > side * end]
    # A tail that was itself split off is not split again.
    if end is not None and side * end in _TAIL_STARTS:
        return
    for start in starts:
        far = Constraint(side * symbol - start, False)
        near = Constraint(-far.expr, False)
        tail, head = goal.region.where(*far), goal.region.where(*near)
        if (far_proof := goal.show(goal.expr, goal.strict, tail)) is not None:
            near_proof = goal.show(goal.expr, goal.strict, head)
            cases = _case(far.formula(), tail, far_proof), _case(near.formula(), head, near_proof)
            yield goal.because(EVERY_CASE, *cases)
            return


def _case(condition: sympy.Basic, region: Region, proof: Proof | None) -> Proof | None:
    if region.is_empty():
        return ()
    evident = (Note("There it follows from the signs of its parts"),)
    return together([(Note(CASE, condition),), evident if proof == () else proof])


def _pivots(goal: Goal) -> Iterator[sympy.Expr]:
    """Quantities at whose zeros the goal is likely to be tight, the likeliest first."""
    symbols = ordered(goal.expr.free_symbols)
    guesses = [*((s, value) for s in symbols for value in (0, 1)), *combinations(symbols, 2)]
    for symbol, value in guesses:
        face, _ = goal.region.where_zero(symbol - value)
        on_face = substituted(goal.expr, {symbol: value})
        if not face.is_empty() and observed_signs(on_face, face) <= {0}:
            yield symbol - value
    if not _is_polynomial(goal.expr):
        for symbol in (s for s in symbols if is_analytic(goal.expr, s)):
            yield from (f for f, _ in factored(goal.expr.diff(symbol)).factors if _is_polynomial(f))
    yield from (constraint.expr for constraint in goal.region.constraints if not constraint.strict)
    yield from symbols


def _is_symmetric(goal: Goal, a: sympy.Symbol, b: sympy.Symbol) -> bool:
    swap, region = {a: b, b: a}, goal.region
    return (
        (a in region.integers) == (b in region.integers)
        and {Constraint(c.expr.xreplace(swap), c.strict) for c in region.constraints}
        == set(region.constraints)
        and expanded(goal.expr.xreplace(swap) - goal.expr) == 0
    )


def _is_polynomial(expr: sympy.Expr) -> bool:
    return all(atom.is_Symbol or not atom.free_symbols for atom in ratio(expr).atoms)
