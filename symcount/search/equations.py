"""Equations: by rewriting until the sides agree, by cases, and by induction."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import islice
from weakref import WeakKeyDictionary

from symcount.checker.context import Context
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    INFINITY,
    Term,
    bind,
    both,
    coefficients,
    defined,
    eq,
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
from symcount.search.goal import Goal, Search, first
from symcount.search.linear import bracket
from symcount.search.logic import by_cases, by_disjunction
from symcount.search.sums import functional
from symcount.search.sums.engine import Engine, supposed_equations
from symcount.search.sums.rewriting import Citation, Rewriting

_DEEPEST = 4  # cases within cases
_MOST_SPLITS = 2
_LOOPS = ("sum", "product")
_MARK = var("x′")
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
    """The gap is a multiple of that of a hypothesis, or closes once each has removed a part."""
    for fact in supposed_equations(work.goal):
        if (step := _as_a_multiple(work.fork(), fact)) is not None:
            return step
        if work.attempt(partial(_eliminate, fact=fact)) and Engine().run(work):
            return work.conclusion(work.goal.formula)
    return None


def _solutions(work: Rewriting, fact: Term) -> Iterator[tuple[Term, Term, Term]]:
    """(x, d, c) for each part x of the gap, where the fact says that c·x + d = 0."""
    form, present = work.normal(fact.args[0] - fact.args[1]), set(subterms(work.gap()))
    for part in reversed(in_order(parts_of(form))):
        if part in present and (straight := _line_in(form, part)) is not None:
            yield part, *straight


def _line_in(form: Term, part: Term) -> tuple[Term, Term] | None:
    found = coefficients(replace(form, {part: _MARK}), _MARK, 1)
    return None if found is None else (found[0], found[1])


def _as_a_multiple(work: Rewriting, fact: Term) -> Step | None:
    """This needs no division by a coefficient of the hypothesis, which may be 0."""
    for part, _, slope in islice(_solutions(work, fact), 1):
        if (own := _line_in(work.gap(), part)) is not None:
            factor = work.goal.normal(own[1] / slope)
            if work.have(real(factor)):
                witness = factor * bracket(fact.args[1] - fact.args[0])
                step = work.goal.by("algebra", *work.equations, terms=[witness])
                return step and work.finish(step)
    return None


def _eliminate(work: Rewriting, fact: Term) -> bool:
    left, right = fact.args
    for part, offset, slope in _solutions(work, fact):
        if part is left:
            return work.expose(part) and work.recall(fact)
        value = work.goal.normal(-offset / slope)
        if work.have(defined(part), ne(slope, 0), real(1 / slope), defined(value)):
            witness = bracket(right - left) / slope
            step = work.goal.to(eq(part, value)).by("algebra", terms=[witness])
            return work.add(step) and work.expose(part) and work.recall(eq(part, value))
    return False


def _arguments(goal: Goal, work: Rewriting) -> Iterator[partial[Step | None]]:
    """The ways on that split the goal into others."""
    inner = goal.to(goal.formula, 1)
    conditions = [c for c in _conditions(work) if _is_open(goal, c)]
    for condition in list(dict.fromkeys(conditions))[:_MOST_SPLITS]:
        yield partial(by_cases, inner, condition)
    if any(h.head == "or" for h in goal.region.hypotheses):
        yield partial(by_disjunction, inner)
    if not any(t.head in _LOOPS for h in supposed_equations(goal) for t in subterms(h)):
        for order in (1, 2):
            for n, least in _lengths(goal, work):
                yield partial(_by_induction, goal.to(goal.formula, order), n, least, order)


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
        elif t.head == "gpow" and work.goal.context.holds(both(integer(t.args[0]), t.args[1] < 0)):
            yield t.args[0] >= 1


def _is_open(goal: Goal, condition: Term) -> bool:
    if not condition.free or not condition.free <= goal.context.variables | goal.formula.free:
        return False
    context = goal.context
    return not (context.holds(condition) or context.holds(opposite(condition)))


def _lengths(goal: Goal, work: Rewriting) -> Iterator[tuple[Term, Term]]:
    """The integer variables up to which a sum or a product runs, each with its least value."""
    loops = [t for t in subterms(work.gap()) if t.head in _LOOPS and t.args[2] is not INFINITY]
    names = {name for t in loops for name in (t.args[2] - t.args[1]).free}
    names.update(*(t.args[1].free for t in subterms(work.gap()) if t.head == "rf"))
    for n in [n for n in in_order(map(var, names)) if goal.context.holds(integer(n))][:2]:
        bounds = [h.args[0] for h in goal.region.hypotheses if h.head == "le" and h.args[1] is n]
        bounds = [b for b in bounds if b.free and goal.context.holds(integer(b))]
        if bounds and n.data not in bounds[0].free:
            yield n, bounds[0]
        elif (span := goal.context.range(n)) is not None and span.low:
            yield n, term(span.low[0])


def _by_induction(goal: Goal, n: Term, least: Term, order: int) -> Step | None:
    """The step finds a recurrence, as a relation with the sums in its `order` hypotheses."""
    if goal.depth < 0:
        return None
    claim = bind(n, both(*(replace(goal.formula, {n: n + j}) for j in range(order))))
    return goal.cite("induction", claim, least, n, part=0 if order > 1 else None)
