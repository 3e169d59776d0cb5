"""The proof of one claim on one case of the assumptions."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import sympy

from symcount.algebra.held import substitute
from symcount.algebra.identities import show_zero
from symcount.proof.assumptions import Assumptions, renamed
from symcount.proof.case import Case
from symcount.proof.claims import Claim
from symcount.proof.goal import CASE, Goal, Note, Proof, observed_signs, together
from symcount.proof.normal import branch_points, without_branches
from symcount.proof.probes import ordered
from symcount.proof.region import Region
from symcount.proof.rules import new_search
from symcount.proof.series import show_condition

_GLANCE, _SIDE_EFFORT = 4, 40
_MOST_SPLITS = 4


def deduce(claim: Claim, case: Case, effort: int) -> Proof | None:
    """A proof of `claim`, which is in stand-ins, by searches of at most `effort` goals."""
    if claim.relation == "==" and (proof := deduce_whole(claim, case, effort)) is not None:
        return proof

    def is_regular(part: Case) -> bool:
        sides = (part.apply(claim.left), part.apply(claim.right))
        return all(is_evidently_defined(side, part.region) for side in sides)

    # The rules split a region themselves, but only one on which they can see that all is defined.
    parts = regular_parts(case, is_regular, claim.gap)
    if len(parts) == 1:
        return None if claim.relation == "==" else deduce_whole(claim, case, effort)
    return case_by_case(parts, lambda part: deduce_whole(claim.at(dict(part.values)), part, effort))


def deduce_whole(claim: Claim, case: Case, effort: int) -> Proof | None:
    """A proof of `claim` that treats the case as one piece."""
    if claim.relation == "==":
        return _equation(claim, case.region)
    search = new_search(effort)
    if claim.relation == ">=" and observed_signs(claim.gap, case.region) <= {0}:
        sides = search.deepen(lambda goal: _sides_defined(goal, claim), case.region)
        if sides is not None and (equal := _identity(claim.gap, case.region)) is not None:
            return sides + equal
    return search.deepen(lambda goal: _inequality(goal, claim), case.region)


def regular_parts(
    case: Case, is_regular: Callable[[Case], bool], expr: sympy.Expr, splits: int = _MOST_SPLITS
) -> list[Case]:
    """`case`, cut at the branches of `expr` and along its own edges where that makes it regular."""
    if splits == 0 or is_regular(case):
        return [case]
    pieces = ordered(without_branches(case.apply(expr), case.region).atoms(sympy.Piecewise))
    pivots = [pivot for piece in pieces for pivot in branch_points(piece)]
    # A cut along a pivot would lose the points where the pivot has no value.
    undecided = (p for p in pivots if len(case.region.signs(p)) > 1)
    pivot = next((p for p in undecided if is_evidently_defined(p, case.region)), None)
    if pivot is not None:
        parts = [case.where(pivot, True), case.where_zero(pivot), case.where(-pivot, True)]
    else:
        edges = case.edges()
        if not is_regular(reduce(lambda inside, edge: inside.where(edge, True), edges, case)):
            return [case]
        edge = next((e for e in edges if is_regular(case.where(e, True))), edges[0])
        parts = [case.where(edge, True), case.where_zero(edge)]
    nonempty = (part for part in parts if not part.region.is_empty())
    return [p for part in nonempty for p in regular_parts(part, is_regular, expr, splits - 1)]


def is_evidently_defined(expr: sympy.Expr, region: Region) -> bool:
    return new_search(_GLANCE).deepen(lambda goal: goal.defined(expr), region) is not None


def case_by_case(cases: list[Case], attempt: Callable[[Case], Proof | None]) -> Proof | None:
    """A proof for each case under its heading. Cases that share a proof are listed together."""
    headings: dict[Proof, list[Note]] = {}
    for case in cases:
        if (proof := attempt(case)) is None:
            return None
        notes = headings.setdefault(proof, [])
        if len(cases) > 1 or case.values:
            notes.append(Note(CASE, sympy.Tuple(*case.conditions())))
    return tuple(note for proof, notes in headings.items() for note in (*notes, *proof))


def _inequality(goal: Goal, claim: Claim) -> Proof | None:
    gap = claim.gap
    shown = (
        goal.show_nonzero(gap) if claim.relation == "!=" else goal.show(gap, claim.relation == ">")
    )
    return None if shown is None else together([*map(goal.defined, claim.hidden_parts), shown])


def _sides_defined(goal: Goal, claim: Claim) -> Proof | None:
    return together(map(goal.defined, (claim.left, claim.right, *claim.hidden_parts)))


def _equation(claim: Claim, region: Region) -> Proof | None:
    search = new_search(_SIDE_EFFORT)
    proof = _identity(claim.gap, region)
    if proof is None:
        both_ways = sympy.Eq(claim.gap, 0, evaluate=False)
        proof = search.deepen(lambda goal: show_condition(goal, both_ways), region)
    parts = (claim.left, claim.right, *claim.hidden_parts)
    if proof is None or all(is_evidently_defined(part, region) for part in parts):
        return proof
    return (*proof, Note("The equation is asserted only where both of its sides are defined"))


def _identity(gap: sympy.Expr, region: Region) -> Proof | None:
    """The identity engine reads signs from symbols, so it gets symbols that carry them."""
    informed = {symbol: _informed(symbol, region) for symbol in gap.free_symbols}
    back = {new: old for old, new in informed.items()}
    search = new_search(10 * _SIDE_EFFORT)

    def holds(relation: sympy.Rel) -> bool:
        indices = Assumptions((), relation.free_symbols - back.keys())
        question = Claim.of(relation).at(back | indices.stand_ins)
        condition = sympy.Rel(question.left, question.right, question.relation, evaluate=False)
        return all(
            search.deepen(lambda goal: show_condition(goal, condition), _joined(region, case))
            is not None
            for case in indices.cases()
        )

    steps = show_zero(substitute(gap, informed), holds)
    if steps is None:
        return None
    return tuple(Note(text, None if f is None else renamed(f, back)) for text, f in steps)


def _joined(region: Region, case: Case) -> Region:
    both = Region(region.constraints, region.integers | case.region.integers)
    return both.where_all(case.region.constraints)


def _informed(symbol: sympy.Symbol, region: Region) -> sympy.Dummy:
    signs = region.signs(symbol)
    facts = {
        "nonnegative": -1 not in signs,
        "nonpositive": 1 not in signs,
        "nonzero": 0 not in signs,
    }
    facts["integer"] = symbol in region.integers
    return sympy.Dummy(
        symbol.name, real=True, **{key: True for key, holds in facts.items() if holds and signs}
    )
