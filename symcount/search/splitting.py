"""Ways to cut the region of an inequality into parts that are easier."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import combinations

from flint import fmpq

from symcount.checker import boxes
from symcount.checker.context import Context
from symcount.checker.normal import normalizer
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    ONE,
    Term,
    either,
    eq,
    integer,
    mul,
    ne,
    replace,
    subterms,
    term,
)
from symcount.search.calculus import ends, from_bound, is_zero_at, variables_of
from symcount.search.goal import Chain, Goal, first
from symcount.search.intervals import by_subdivision, can_enclose
from symcount.search.linear import bracket
from symcount.search.logic import Method, against, by_cases, is_curved
from symcount.search.orders import is_strict, sign_goal
from symcount.search.polynomials import by_expansion
from symcount.search.samples import simplest_between

_TAILS = (2, 16, 256)
_NEAR_AN_END = (fmpq(1, 2), fmpq(1, 8), fmpq(1, 64))
_BOXES_A_LEVEL = 150


def by_branches(goal: Goal) -> Step | None:
    """On the condition of a choice, or the sign inside an absolute value."""
    for t in subterms(goal.formula):
        if t.head in ("if", "abs") and not any(True for _ in goal.context.forms(t)):
            return by_cases(goal, t.args[0] if t.head == "if" else t.args[0] >= 0)
    return None


def by_boundary(goal: Goal) -> Step | None:
    """On an edge that the hypotheses include, and off it."""
    context, free = goal.context, goal.formula.free
    edges = [h.args for h in goal.region.hypotheses if h.head == "le" and h.free and h.free <= free]
    included = [(a, b) for a, b in edges if not context.holds(either(a < b, integer(b - a)))]
    return first(by_cases(goal, eq(b, a)) for a, b in included)


def by_vanishing_factor(goal: Goal) -> Step | None:
    """On x = 0, where a hypothesis such as x·y ≤ z bounds y only after a division by x."""
    products = (t for h in goal.region.hypotheses for t in subterms(h) if t.head == "mul")
    factors = {x for t in products if len(t.free & goal.formula.free) > 1 for x in t.args}
    for x in (x for x in variables_of(goal.formula) if x in factors):
        if goal.context.holds(x >= 0) and not goal.context.holds(either(x > 0, integer(x))):
            return by_cases(goal, eq(x, 0))
    return None


def by_first_integers(goal: Goal) -> Step | None:
    """The least value of an integer by itself."""
    for n in variables_of(goal.formula):
        for side, start in ends(goal, n) if goal.context.holds(integer(n)) else ():
            if side > 0 and start.head == "num" and (step := by_cases(goal, eq(n, start))):
                return step
    return None


def by_contraposition(goal: Goal) -> Step | None:
    """Where the goal fails, so does a hypothesis that is too curved to bound anything."""
    curved = (h for h in goal.region.hypotheses if is_curved(h) and h.free & goal.formula.free)
    return first(by_cases(goal, goal.formula, partial(against, hypothesis=h)) for h in curved)


def by_order(goal: Goal) -> Step | None:
    """On the order of two variables in which the form is symmetric."""
    form = goal.formula.args[1]
    for x, y in combinations(variables_of(form), 2):
        if {1, -1} <= goal.signs(x - y) and goal.normal(replace(form, {x: y, y: x}) - form) is term(
            0
        ):
            return by_cases(goal, x >= y)
    return None


def by_tail(goal: Goal) -> Step | None:
    """In one variable without a bound: far out by any method, and the rest on boxes."""
    match variables_of(goal.formula):
        case [x] if can_enclose(goal.formula):
            span = goal.context.range(x)
            assert span is not None
            for side, end, other in ((1, span.high, span.low), (-1, span.low, span.high)):
                if end is None and not _has_a_bound(goal, x, -side):
                    start = max(other[0], fmpq(0)) if other else 0
                    return first(by_cases(goal, side * x >= start + far) for far in _TAILS)
    return None


def _has_a_bound(goal: Goal, x: Term, side: int) -> bool:
    return any(s == side for s, _ in _numeric_ends(goal, x, {x}))


def _numeric_ends(goal: Goal, x: Term, seen: set[Term]) -> Iterator[tuple[int, fmpq]]:
    """Bounds on x by numbers, through a chain of variables or the range of a term."""
    for side, end in ends(goal, x):
        span = goal.context.range(side * end)
        if span is not None and span.low is not None:
            value = span.low[0]
            yield (
                side,
                side
                * (value if end.head == "num" else simplest_between(value - fmpq(1, 1000), value)),
            )
        elif end.head == "var" and end not in seen:
            yield from (
                found for found in _numeric_ends(goal, end, seen | {end}) if found[0] == side
            )


def on_an_interval(goal: Goal) -> Step | None:
    """In one variable, boxes seldom fail. A polynomial has a shorter proof by its coefficients."""
    if len(goal.formula.free) != 1:
        return None
    is_polynomial = all(part.head == "var" for part in parts_of(goal.formula.args[1]))
    return (by_expansion(goal) if is_polynomial else None) or _on_boxes(goal)


def on_boxes(goal: Goal) -> Step | None:
    return _on_boxes(goal) if len(goal.formula.free) > 1 else None


def _on_boxes(goal: Goal) -> Step | None:
    """By subdivision, and by a derivative near an end at which the form is 0."""
    chain, variables = Chain(goal), variables_of(goal.formula)
    if not variables or not can_enclose(goal.formula):
        return None
    bounds = {x: list(_numeric_ends(goal, x, {x})) for x in variables}
    if any({side for side, _ in found} != {1, -1} for found in bounds.values()):
        return None
    chain.have(*(side * x >= side * value for x in variables for side, value in bounds[x]))
    box = boxes.hull(chain.goal.context, variables)
    form, factor = _without_poles(chain.goal, box)
    inner = chain.goal.to(sign_goal(form, is_strict(goal)))
    step = by_subdivision(inner, _BOXES_A_LEVEL * (1 + goal.depth) ** 2)
    if step is None and len(variables) == 1:
        step = _with_a_zero(inner.at_most(0), variables[0], *box[variables[0]])
    if step is not None and inner.formula is not goal.formula:
        step = chain.goal.by("algebra", step, terms=[bracket(form) * factor])
    return step and chain.finish(step)


def _without_poles(goal: Goal, box: boxes.Box) -> tuple[Term, Term]:
    """The goal's form as a product: one that suits the closed box, and a positive one."""
    closed = Context().assume(*(f for x, (low, high) in box.items() for f in (x >= low, x <= high)))
    normal = normalizer(closed)
    constant, found = normal.factored(normal(goal.formula.args[1]))
    positive = [bracket(f) ** n for f, n in found if goal.context.holds(f > 0)]
    rest = mul(constant, *(f**n for f, n in found if not goal.context.holds(f > 0)))
    return (normal(rest), mul(*positive)) if positive else (goal.formula.args[1], ONE)


def _with_a_zero(goal: Goal, x: Term, low: fmpq, high: fmpq) -> Step | None:
    form = goal.formula.args[1]
    for side, end in ((1, low), (-1, high)):
        if low < high and is_zero_at(goal, form, x, term(end)):
            if is_strict(goal) and not goal.context.holds(ne(x, end)):
                return None
            if (step := from_bound(goal, form, x, side, term(end))) is not None:
                return step
            for share in _NEAR_AN_END:
                near = side * x <= side * end + (high - low) * share
                if (
                    step := by_cases(goal, near, _near_or_far(near, x, side, term(end)))
                ) is not None:
                    return step
            return None
    inner = simplest_between(low + (high - low) / 100, high - (high - low) / 100)
    return (
        by_cases(goal, x >= inner)
        if low < high and is_zero_at(goal, form, x, term(inner))
        else None
    )


def _near_or_far(near: Term, x: Term, side: int, end: Term) -> Method:
    def method(goal: Goal) -> Step | None:
        is_near = near in goal.context.facts
        return from_bound(goal, goal.formula.args[1], x, side, end) if is_near else goal.prove()

    return method
