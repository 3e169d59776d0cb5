"""Equations: by rewriting until the sides agree, by cases, and by induction."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from weakref import WeakKeyDictionary

from symcount.checker.context import Context
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    INFINITY,
    Term,
    Unproved,
    bind,
    both,
    coefficients,
    defined,
    eq,
    implies,
    in_order,
    integer,
    ne,
    opposite,
    parts,
    real,
    replace,
    subterms,
    term,
    var,
)
from symcount.search.goal import Chain, Goal, Search, first
from symcount.search.linear import bracket
from symcount.search.logic import by_cases, by_disjunction
from symcount.search.sums import functional
from symcount.search.sums.engine import Engine
from symcount.search.sums.rewriting import Citation, Rewriting

_DEEPEST = 4  # cases within cases
_MOST_SPLITS = 2
# For each search, the equations that no greater depth would prove.
_HOPELESS: WeakKeyDictionary[Search, set[tuple[Term, Context]]] = WeakKeyDictionary()


def equation(goal: Goal) -> Step | None:
    hopeless, key = _HOPELESS.setdefault(goal.search, set()), (goal.formula, goal.context)
    if key in hopeless:
        return None
    work = Rewriting(goal, goal.formula.args)
    if not work.have(*map(defined, work.sides)):
        return None
    if (step := _by_rewriting(work)) is not None:
        return step
    attempts = list(_arguments(goal.at_most(_DEEPEST), work))
    step = first(attempt() for attempt in attempts if goal.depth > 0)
    if step is None and (not attempts or goal.depth >= _DEEPEST):
        hopeless.add(key)
    return step


def _by_rewriting(work: Rewriting) -> Step | None:
    formula = work.goal.formula

    def transformed(trial: Rewriting, call: Term, citation: Citation) -> bool:
        return functional.rewrite(trial, call, citation) and Engine().run(trial)

    start = work.fork()
    if Engine().run(work):
        return work.conclusion(formula)
    if (step := _by_hypotheses(work)) is not None:
        return step
    for call, citation in functional.transformations(start.gap()):
        if start.attempt(partial(transformed, call=call, citation=citation)):
            return start.conclusion(formula)
    return None


def _by_hypotheses(work: Rewriting) -> Step | None:
    """Solve each equation among the hypotheses for a part of the gap, and put that in."""
    facts = [
        h for h in work.goal.region.hypotheses if h.head == "eq" and h in work.goal.context.facts
    ]
    for fact in facts:
        if work.attempt(partial(_eliminate, fact=fact)) and Engine().run(work):
            return work.conclusion(work.goal.formula)
    return None


def _eliminate(work: Rewriting, fact: Term) -> bool:
    left, right = fact.args
    form, present, mark = work.normal(left - right), set(subterms(work.gap())), var("x′")
    for part in reversed(in_order(parts_of(form))):
        straight = coefficients(replace(form, {part: mark}), mark, 1) if part in present else None
        if straight is None or not work.have(defined(part), ne(slope := straight[1], 0)):
            continue
        value = work.goal.normal(-straight[0] / slope)
        if left.head in ("add", "mul") or left is not part:
            if not work.have(real(1 / slope), defined(value)):
                continue
            step = work.goal.to(eq(part, value)).by(
                "algebra", terms=[bracket(right - left) / slope]
            )
        else:
            return work.expose(part) and work.recall(fact)
        if step is not None:
            work.add(step)
            return work.expose(part) and work.recall(step.formula)
    return False


def _arguments(goal: Goal, work: Rewriting) -> Iterator[partial[Step | None]]:
    """The ways on that split the goal into others."""
    inner = goal.to(goal.formula, 1)
    conditions = [c for c in _conditions(work) if _is_open(goal, c)]
    for condition in list(dict.fromkeys(conditions))[:_MOST_SPLITS]:
        yield partial(by_cases, inner, condition)
    if any(h.head == "or" for h in goal.region.hypotheses):
        yield partial(by_disjunction, inner)
    if not any(
        h.head == "eq" and any(t.head in _LOOPS for t in subterms(h))
        for h in goal.region.hypotheses
    ):
        for n in _lengths(goal, work):
            yield partial(_by_induction, inner, n)


_LOOPS = ("sum", "product")


def _conditions(work: Rewriting) -> Iterator[Term]:
    gap = work.gap()
    for t in subterms(gap):
        if t.head == "if":
            yield t.args[0]
        elif t.head == "abs" and work.goal.context.holds(real(t.args[0])):
            yield t.args[0] >= 0
    for wish in work.wishes:
        yield from (part for part in parts(wish, "and") if part.head in ("lt", "le", "ne"))
    for t in subterms(gap):
        if t.head == "pow" and t.args[1].head != "num" and t.args[0].free:
            yield ne(t.args[0], 0)
        elif t.head == "rf" and work.goal.context.holds(integer(t.args[1])):
            yield t.args[1] >= 1


def _is_open(goal: Goal, condition: Term) -> bool:
    if not condition.free or not condition.free <= goal.context.variables | goal.formula.free:
        return False
    context = goal.context
    return not (context.holds(condition) or context.holds(opposite(condition)))


def _lengths(goal: Goal, work: Rewriting) -> list[Term]:
    """The integer variables, with a least value, on which the length of a sum depends."""
    loops = [t for t in subterms(work.gap()) if t.head in _LOOPS and t.args[2] is not INFINITY]
    names = {name for t in loops for name in (t.args[2] - t.args[1]).free}
    found = (n for n in in_order(map(var, names)) if goal.context.holds(integer(n)))
    return [n for n in found if (span := goal.context.range(n)) is not None and span.low][:2]


def _by_induction(goal: Goal, n: Term) -> Step | None:
    """The step finds a recurrence for the sum, as a relation with the sum in the hypothesis."""
    span = goal.context.range(n)
    assert span is not None and span.low is not None
    least = term(span.low[0])
    plain = Context().assume(integer(n), n >= least)
    others = [
        h
        for h in goal.region.hypotheses
        if n.data in h.free and h.head != "defined" and not plain.evident(h)
    ]
    claim = bind(n, implies(both(*others), goal.formula) if others else goal.formula)
    chain = Chain(goal)
    try:
        if not chain.add(step := goal.cite("induction", claim, least, n)) or step is None:
            return None
    except Unproved:
        return None
    return chain.finish(chain.goal.by("instance", terms=[step.formula]) if others else None)
