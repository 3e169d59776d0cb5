"""Goals that are taken apart by their form, and arguments by cases."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from symcount.checker.boxes import hull
from symcount.checker.functions import floor
from symcount.checker.rules import Step
from symcount.checker.terms import (
    RELATIONS,
    Term,
    Unproved,
    coefficients,
    defined,
    eq,
    implies,
    in_order,
    integer,
    linear,
    ne,
    opposite,
    parts,
    real,
    subterms,
    term,
    var,
)
from symcount.search.goal import Chain, Goal, first
from symcount.search.linear import contradiction
from symcount.search.samples import Region

Method = Callable[[Goal], Step | None]

_MOST_INSTANCES = 60


def conjunction(goal: Goal) -> Step | None:
    chain = Chain(goal)
    return chain.finish() if chain.have(*goal.formula.args) else None


def disjunction(goal: Goal) -> Step | None:
    options = goal.formula.args
    for option in options:
        if (step := goal.show(option)) is not None:
            return goal.by("evident", step)
    if options and goal.depth > 0 and options[0].head in (*RELATIONS, "and"):
        try:
            if not goal.context.holds(opposite(options[0])):
                return by_cases(goal.to(goal.formula, 1), options[0])
        except Unproved:
            return None
    return None


def generalization(goal: Goal, method: Method = Goal.prove) -> Step | None:
    """A goal "for all x", or "if h then c", or both."""
    new = [goal.fresh(_letters(goal))] if goal.formula.head == "forall" else []
    return goal.by("suppose", under_hypotheses(goal.inside("suppose", *new), method), terms=new)


def _letters(goal: Goal) -> str:
    body = goal.formula.args[0](x := goal.fresh())
    is_index = body.head == "implies" and integer(x) in parts(body.args[0], "and")
    return "kjim" if is_index else "tsuv"


def enumeration(goal: Goal) -> Step | None:
    """A goal about a few integers, one by one."""
    claim, k = goal.formula.args[0], goal.fresh()
    if claim(k).head != "implies" or not (inside := goal.context.assume(claim(k).args[0])).holds(
        integer(k)
    ):
        return None
    low, high = hull(inside, [k])[k]
    if high - low > _MOST_INSTANCES:
        return None
    steps = goal.show_all(claim(n).args[1] for n in range(int(low.ceil()), int(high.floor()) + 1))
    return None if steps is None else goal.by("enumerate", *steps)


def under_hypotheses(goal: Goal, method: Method = Goal.prove) -> Step | None:
    """`method`, once the equations among the hypotheses have each removed a variable."""
    if goal.context.evident(goal.formula):
        return goal.prove()
    if not goal.region.points and (step := refuted_hypotheses(goal)) is not None:
        return step
    for x, value in _solutions(goal):
        chain = Chain(goal)
        if chain.have(real(value), eq(x, value)):
            inner = under_hypotheses(chain.goal.inside("substitute", x, value), method)
            step = chain.goal.by("substitute", inner, terms=[x, value])
            return step and chain.finish(step)
    chain = Chain(goal)
    for rounded in _floors(goal):
        chain.add(chain.goal.cite("floor_bounds", *rounded.args))
    last = method(chain.goal)
    return last and chain.finish(last)


def _floors(goal: Goal) -> list[Term]:
    """Those in the hypotheses, whose bounds are not yet among the facts."""
    sides = [side for h in goal.region.hypotheses if h.head in ("lt", "le") for side in h.args]
    rounded = [t for side in sides for t in subterms(side) if t.head in ("floor", "ceiling")]
    floors = [t if t.head == "floor" else floor(-t.args[0]) for t in rounded]
    return [t for t in dict.fromkeys(floors) if (t <= t.args[0]) not in goal.context.facts]


def refuted_hypotheses(goal: Goal) -> Step | None:
    """Any goal, if the hypotheses conflict: linearly, case by case, or one with the rest."""
    if (step := contradiction(goal)) is not None:
        return step
    if open_disjunctions(goal):
        return by_disjunction(goal, contradiction)
    curved = [h for h in goal.region.hypotheses if is_curved(h) and h.head != "eq"]
    return first(against(goal.at_most(1), hypothesis) for hypothesis in curved[-2:])


def is_curved(hypothesis: Term) -> bool:
    """Whether it is a relation that bounds no variable by others, and holds no sum."""
    if hypothesis.head not in ("lt", "le", "eq"):
        return False
    weights, _ = linear(hypothesis.args[1] - hypothesis.args[0])
    is_plain = all(t.head != "lam" for t in subterms(hypothesis))
    return is_plain and any(part.head != "var" for part in weights)


def against(goal: Goal, hypothesis: Term) -> Step | None:
    """Any goal, if the other hypotheses show that this one fails."""
    others = Region(h for h in goal.region.hypotheses if h is not hypothesis)
    unaware = Goal(opposite(hypothesis), goal.context, others, goal.depth, goal.search)
    step = unaware.prove() if others.points else None
    return goal.by("contradiction", step, terms=[hypothesis])


def _solutions(goal: Goal) -> Iterator[tuple[Term, Term]]:
    for x in goal.region.variables:
        span = goal.context.range(x)
        if span is not None and span.low and span.high and span.low[0] == -span.high[0]:
            yield x, term(span.low[0])
    for equation in (h for h in goal.region.hypotheses if h.head == "eq"):
        gap = equation.args[0] - equation.args[1]
        names = [side for side in equation.args if side.head == "var"] + in_order(
            map(var, gap.free)
        )
        for x in sorted(names, key=lambda x: goal.context.holds(integer(x))):
            line = coefficients(gap, x, 1) or coefficients(goal.normal(gap), x, 1)
            if line is not None and goal.context.holds(ne(slope := goal.normal(line[1]), 0)):
                yield x, goal.normal(-line[0] / slope)


def by_cases(goal: Goal, condition: Term, method: Method = Goal.prove) -> Step | None:
    """On a disjunction among the facts, or on a condition and its opposite."""
    chain = Chain(goal)
    if condition.head == "or" and condition in goal.context.facts:
        cases = condition.args
    else:
        cases = condition, opposite(condition)
        if not chain.have(*_needed_to_decide(condition)):
            return None
    steps = []
    for case in cases:
        if (step := generalization(chain.goal.to(implies(case, goal.formula)), method)) is None:
            return None
        steps.append(step)
    step = chain.goal.by("cases", *steps, terms=[condition])
    return step and chain.finish(step)


def _needed_to_decide(condition: Term) -> list[Term]:
    if condition.head in ("and", "or"):
        return [need for part in condition.args for need in _needed_to_decide(part)]
    return list(map(defined if condition.head in ("eq", "ne") else real, condition.args))


def open_disjunctions(goal: Goal) -> list[Term]:
    """The hypotheses "p or q" of which no case is yet known."""
    found = (h for h in goal.region.hypotheses if h.head == "or" and h in goal.context.facts)
    return [h for h in found if not any(map(goal.context.evident, h.args))]


def by_disjunction(goal: Goal, method: Method = Goal.prove) -> Step | None:
    return first(by_cases(goal, fact, method) for fact in open_disjunctions(goal)[:1])
