"""Goals that a term has a value, or is real, an integer, or no pole; derivatives and limits."""

from __future__ import annotations

from collections.abc import Iterator

from symcount.checker import rules
from symcount.checker.functions import IMAGINARY, absolute, facts_of
from symcount.checker.growth import Growth
from symcount.checker.rules import Step
from symcount.checker.terms import (
    FALSE,
    INFINITY,
    ONE,
    ZERO,
    Term,
    Unproved,
    both,
    coefficients,
    defined,
    eq,
    in_order,
    integer,
    make,
    ne,
    opposite,
    real,
    regular,
    replace,
    subterms,
    var,
)
from symcount.search.goal import Chain, Goal, first
from symcount.search.intervals import by_enclosure
from symcount.search.logic import by_cases, by_disjunction

_LIMITS = ("limit", "sequence_limit")
_STARTS = (1, 100, 10**30)  # from where on the body of a limit is tried


def has_value(goal: Goal) -> Step | None:
    (t,) = goal.formula.args
    return (
        first(_ways_to_a_value(goal, t))
        or by_enclosure(goal)
        or by_disjunction(goal.to(goal.formula, 1))
    )


def _ways_to_a_value(goal: Goal, t: Term) -> Iterator[Step | None]:
    chain = Chain(goal)
    if t.head == "if":
        for test, branch in ((t.args[0], t.args[1]), (opposite(t.args[0]), t.args[2])):
            if goal.context.evident(test):
                yield chain.finish() if chain.have(defined(branch)) else None
                return
            if (known := goal.at_most(2).show(test)) is not None:
                yield chain.finish() if chain.add(known) and chain.have(defined(branch)) else None
                return
        yield by_cases(goal, t.args[0])
        return
    if t.head in ("diff", *_LIMITS):
        yield chain.finish() if chain.add(worked_out(goal, t)) else None
        return
    operands = [x for arg in t.args for x in (arg.args if arg.head == "list" else [arg])]
    if not chain.have(*(defined(x) for x in operands if x.head not in ("lam", "oo", "-oo"))):
        return
    yield chain.finish()
    if t.head in ("sum", "product"):
        step = _loop_has_value(chain.goal, t)
        yield step and chain.finish(step)
        return
    if t.head == "pow":  # before any search for the sign of a divisor
        rest = Chain(chain.goal.at_most(1))
        if any(rest.add(s) and rest.have(ne(t.args[0], 0)) for s in _terms_like(rest, t.args[0])):
            yield chain.finish(rest.all_of())
    facts = facts_of(t)
    for condition, form in [(facts.domain, ONE), *facts.forms]:
        rest = Chain(chain.goal)
        if condition is not FALSE and rest.have(condition, defined(form)):
            step = rest.finish()
            yield step and chain.finish(step)
    if t.head == "pow" and _is_a_divisor(chain, t.args[0]):
        yield chain.finish()


def _is_a_divisor(chain: Chain, t: Term) -> bool:
    """That `t` is not 0, since its conjugate times it is not, or its gammas are at no pole.

    Or else since a sum that has a value divides by it.
    """
    if IMAGINARY in subterms(t):
        conjugate = replace(t, {IMAGINARY: -IMAGINARY})
        return chain.have(ne(make("bracket", t) * make("bracket", conjugate), 0))
    poles = [regular(x.args[0]) for x in subterms(chain.normal(t)) if x.head == "gpow"]
    if poles and chain.have(*poles, ne(t, 0)):
        return True
    return any(chain.add(step) and chain.have(ne(t, 0)) for step in _terms_like(chain, t))


def _terms_like(chain: Chain, t: Term) -> Iterator[Step | None]:
    """That the sums which have values have them in each term that `t` may be a part of."""
    context = chain.goal.context
    indices = [k for k in in_order(map(var, t.free)) if context.holds(integer(k))]
    others = t.free - {k.data for k in indices}
    facts = (fact for fact in context.facts if fact.head == "defined")
    for loop in [x for fact in facts for x in subterms(fact) if x.head == "sum"][:2]:
        if others and others <= loop.free and context.valued(loop):
            for k in indices or loop.args[1:2]:
                yield chain.goal.at_most(1).cite("summand_has_value", *loop.args, k)


def _loop_has_value(goal: Goal, t: Term) -> Step | None:
    _, low, high = t.args
    chain = Chain(goal)
    if high is INFINITY:
        step = _converges(chain.goal, t) if chain.have(integer(low)) else None
        return step and chain.finish(step)
    if not chain.have(integer(low), integer(high), high >= low - 1):
        return None
    if not chain.goal.context.valued(t):
        chain.add(chain.goal.cite("finite_sum" if t.head == "sum" else "finite_product", *t.args))
    return chain.finish()


def _converges(goal: Goal, series: Term) -> Step | None:
    f, low, _ = series.args
    inner = goal.inside("asymptotic", k := goal.fresh(), low)
    chain = Chain(inner)
    if not chain.have(inner.formula):
        return None
    if chain.settled(lambda inquiry: Growth(inquiry, k).is_summable(f(k))):
        return goal.by("asymptotic", chain.all_of(), terms=[k, low])
    for cut in _cuts(chain.goal, f(k), k):
        if (split := goal.cite("split", f, low, cut, INFINITY, clause=1, cost=1)) is not None:
            return goal.by("evident", split)
    return None


def _cuts(goal: Goal, summand: Term, k: Term) -> Iterator[Term]:
    """Indices past which the summand takes one case, or has ended."""
    tests = [t.args[0] for t in subterms(summand) if t.head == "if" and len(t.args[0].args) == 2]
    gaps = [test.args[1] - test.args[0] for test in tests if test.head not in ("and", "or")]
    gaps += [t.args[0] - 1 for t in subterms(goal.normal(summand)) if t.head == "gpow"]
    for gap in gaps:
        match [goal.normal(c) for c in coefficients(gap, k, 1) or ()]:
            case [offset, slope] if slope.head == "num" and slope is not ZERO:
                cut = goal.normal(make("floor", -offset / slope))
                if not goal.context.holds(k > cut):
                    yield cut


def worked_out(goal: Goal, call: Term) -> Step | None:
    """An equation that gives the value of a derivative or a limit."""
    try:
        if call.head == "diff":
            return _differentiated(goal, call)
        return first(_limit(goal, call, start) for start in _STARTS)
    except Unproved:
        return None


def _differentiated(goal: Goal, call: Term) -> Step | None:
    (f, point), chain = call.args, Chain(goal)
    if not chain.have(real(point), defined(f(point))):
        return None
    has_series = any(t.head == "sum" and t.args[2] is INFINITY for t in subterms(f(point)))
    radii = [] if goal.context.valued(call) or not has_series else [2 * absolute(point) + 1]
    slope = chain.settled(lambda inquiry: rules.derivative(inquiry, call, *radii))
    formula = eq(call, chain.normal(slope))
    step = chain.goal.to(formula).by("differentiate", terms=radii)
    return step and chain.finish(step, formula)


def _limit(goal: Goal, call: Term, start: int) -> Step | None:
    k = goal.fresh("t" if call.head == "limit" else "k", call)
    inner = goal.to(eq(call, 0)).inside("asymptotic", k, start)
    chain = Chain(inner)
    if not chain.have(inner.formula):
        return None
    value = chain.settled(lambda inquiry: Growth(inquiry, k).limit(call.args[0](k)))
    formula = eq(call, chain.goal.normal(value))
    return goal.to(formula).by("asymptotic", chain.all_of(), terms=[k, start])


def calculus_equations(chain: Chain, t: Term) -> list[Step]:
    """Equations that, one after another, remove the derivatives and limits from `t`.

    They join the chain, and are returned as steps that an "algebra" step can rewrite by.
    """
    found: dict[Term, Step] = {}
    while calls := [x for x in subterms(t) if x.head in ("diff", *_LIMITS) and x not in found]:
        if not chain.add(step := worked_out(chain.goal, calls[0])) or step is None:
            break
        found[calls[0]] = Step(step.formula, "evident")
        t = replace(t, {calls[0]: step.formula.args[1]})
    return list(found.values())


def is_of_a_kind(goal: Goal) -> Step | None:
    """That a term is real, an integer, a fraction, or no pole."""
    head, (t,), chain = goal.formula.head, goal.formula.args, Chain(goal)
    if not chain.have(defined(t)):
        return None
    if (step := chain.finish()) is not None:
        return step
    equations = calculus_equations(chain, t)
    plain = rules.rewritten(Step(goal.formula, "algebra", steps=tuple(equations)))[0]
    if (form := chain.normal(plain)) is not t and chain.goal.context.evident(make(head, form)):
        step = chain.goal.by("algebra", *equations, terms=[form])
        return step and chain.finish(step)
    if head == "regular":
        options = [t > 0, both(t < 0, t > -1)]
        return chain.finish() if any(map(chain.have, options)) else None
    if head == "real":
        step = first(_ways_to_be_real(chain.goal, t)) or by_enclosure(chain.goal)
        return step and chain.finish(step)
    return None


def _ways_to_be_real(goal: Goal, t: Term) -> Iterator[Step | None]:
    options = [both(*map(real, t.args))] if t.head in ("add", "mul") else []
    options += [condition for condition, _ in reversed(facts_of(t).ranges)]
    options += [both(condition, real(form)) for condition, form in facts_of(t).forms]
    if t.head == "if":
        yield by_cases(goal, t.args[0]) if not list(goal.context.forms(t)) else None
        options += map(real, goal.context.forms(t))
    if t.head == "sum":
        yield goal.cite("real_sum", *t.args)
    for option in options:
        chain = Chain(goal)
        yield chain.finish() if chain.have(option) else None
