"""Goals that ball arithmetic settles: at one point, or on the pieces of a bounded box."""

from __future__ import annotations

from contextlib import suppress

from flint import fmpq

from symcount.checker import boxes
from symcount.checker.rules import MOST_BITS, Cut, Step
from symcount.checker.terms import (
    Term,
    Unproved,
    either,
    in_order,
    integer,
    opposite,
    subterms,
    term,
    var,
)
from symcount.checker.values import Valuation
from symcount.kernels.balls import working_precision
from symcount.search.goal import Chain, Goal
from symcount.search.logic import by_cases
from symcount.search.samples import simplest_between

_BOX_BITS, _SUSPECT_BOXES = 64, 2000
_FINEST = 2**48  # a box is not cut finer than this share of the whole
_NO_ENCLOSURE = ("call", "diff", "limit", "sequence_limit", "integral")


def can_enclose(t: Term) -> bool:
    return all(part.head not in _NO_ENCLOSURE for part in subterms(t, within_binders=True))


def bits_to_resolve(t: Term) -> int:
    """A precision that tells apart the constants in `t`, with 300 digits to spare."""
    sizes = (part.data.height_bits() for part in subterms(t) if part.head == "num")
    return min(1000 + 2 * max(sizes, default=0), MOST_BITS)


def by_enclosure(goal: Goal) -> Step | None:
    """A formula without variables, at ever higher precision while that may help."""
    if goal.formula.free or not can_enclose(goal.formula):
        return None
    bits, most = 128, bits_to_resolve(goal.formula)
    while True:
        with working_precision(bits):
            valuation = Valuation({})
            if valuation.shows(goal.formula):
                return Step(goal.formula, "enclose", (term(bits),))
            if goal.formula.head in ("lt", "le") and valuation.shows(opposite(goal.formula)):
                return None
        if bits >= most:
            return None
        bits = min(4 * bits, most)


def by_subdivision(goal: Goal, most_boxes: int) -> Step | None:
    """Where a hypothesis cuts across the box, a piece may instead be shown to break it."""
    formula, context = goal.formula, goal.context
    if not formula.free or not can_enclose(formula):
        return None
    crossing = [
        h
        for h in goal.region.hypotheses
        if h.head in ("lt", "le") and len(h.free) > 1 and h.free <= formula.free and can_enclose(h)
    ]
    wider = either(formula, *map(opposite, crossing))
    try:
        whole = boxes.hull(context, in_order(map(var, formula.free)))
    except Unproved:
        return None
    with working_precision(_BOX_BITS):
        if (cuts := _cover(goal, wider, whole, most_boxes, [])) is None:
            return None
    step = Step(wider, "enclose", (term(_BOX_BITS),), cuts=tuple(cuts))
    if not crossing:
        return step
    chain = Chain(goal)
    chain.add(step)
    last = by_cases(chain.goal, wider, _by_a_broken_hypothesis)
    return last and chain.finish(last)


def suspect_point(goal: Goal) -> dict[Term, fmpq]:
    """Where subdivision of a bounded box finds that an inequality may fail; else no point."""
    suspects: list[dict[Term, fmpq]] = []
    if goal.formula.head in ("lt", "le") and goal.formula.free and can_enclose(goal.formula):
        with suppress(Unproved), working_precision(_BOX_BITS):
            whole = boxes.hull(goal.context, in_order(map(var, goal.formula.free)))
            _cover(goal, goal.formula, whole, _SUSPECT_BOXES, suspects)
    return suspects[0] if suspects else {}


def _by_a_broken_hypothesis(goal: Goal) -> Step | None:
    return goal.by("contradiction", terms=[goal.region.hypotheses[-1]])


def _cover(
    goal: Goal, formula: Term, whole: boxes.Box, most_boxes: int, suspects: list[dict[Term, fmpq]]
) -> list[Cut] | None:
    cuts: list[Cut] = []
    pending = [whole]
    if any(_fails(formula, {x: ends[side] for x, ends in whole.items()}) for side in (0, 1)):
        return None
    while pending and len(cuts) < most_boxes:
        if boxes.holds_on(formula, box := pending.pop()):
            cuts.append(None)
            continue
        x = max(box, key=lambda x: _share(box[x], whole[x]))
        is_whole = goal.context.holds(integer(x))
        if _share(box[x], whole[x]) * (fmpq(2) ** 400 if is_whole else _FINEST) < 1:
            return None
        middle = {y: _middle(*ends, goal.context.holds(integer(y))) for y, ends in box.items()}
        if _fails(formula, middle):
            suspects.append(middle)
            return None
        cuts.append((x, middle[x]))
        pending += reversed(boxes.halves(goal.context, box, x, middle[x]))
    return None if pending else cuts


def _fails(formula: Term, point: dict[Term, fmpq]) -> bool:
    """Whether enclosures stand no chance near the point."""
    return not Valuation(point).shows(formula)


def _share(ends: tuple[fmpq, fmpq], whole: tuple[fmpq, fmpq]) -> fmpq:
    return (ends[1] - ends[0]) / (whole[1] - whole[0]) if ends[0] < ends[1] else fmpq(0)


def _middle(low: fmpq, high: fmpq, is_whole: bool) -> fmpq:
    if is_whole:
        return fmpq(((low + high) / 2).floor())
    return simplest_between((9 * low + 7 * high) / 16, (7 * low + 9 * high) / 16)
