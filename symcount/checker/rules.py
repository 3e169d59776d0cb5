"""The rules of inference. A step is a formula, a rule, and the steps that it rests on.

The steps beneath are checked first, each by itself, in the scope that the rule opens. Their
formulas then count as facts while the rule is checked. Only under "hence" does each of them
also know those before it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

from flint import fmpq

from symcount.budget import spend
from symcount.checker import boxes
from symcount.checker.context import Context, Inquiry
from symcount.checker.derivatives import Derivative
from symcount.checker.growth import Growth
from symcount.checker.lemmas import LEMMAS
from symcount.checker.lemmas.table import index_range
from symcount.checker.normal import normalizer
from symcount.checker.ranges import Range
from symcount.checker.sorts import check_arguments, check_sort
from symcount.checker.terms import (
    INFINITY,
    RELATIONS,
    TRUE,
    ZERO,
    Term,
    Unproved,
    add,
    both,
    defined,
    eq,
    implies,
    in_order,
    integer,
    make,
    mul,
    ne,
    opposite,
    parts,
    real,
    replace,
    var,
    whole,
)
from symcount.kernels.balls import working_precision

Cut: TypeAlias = tuple[Term, fmpq] | None  # a box is cut in two at x = c, or is left whole
MOST_BITS = 16_384
_MOST_INSTANCES = 10_000


@dataclass(frozen=True, eq=False)
class Step:
    formula: Term
    rule: str
    terms: tuple[Term, ...] = ()
    steps: tuple[Step, ...] = ()
    lemma: str = ""
    cuts: tuple[Cut, ...] = ()  # depth first


class Scope(NamedTuple):
    """Where the steps beneath are checked, and the formula that they have to make evident."""

    context: Context
    target: Term = TRUE


class Failure(Unproved):
    def __init__(self, step: Step, reason: str) -> None:
        super().__init__(reason)
        self.step = step
        self.place: list[int] = []


def verify(step: Step, context: Context) -> None:
    """Raise `Failure` unless the facts of `context` imply the formula of `step`."""
    spend(20)
    try:
        inner = scope(step, context).context
        for place, beneath in enumerate(step.steps, 1):
            try:
                verify(beneath, inner)
            except Failure as failure:
                failure.place.insert(0, place)
                raise
            inner = inner.assume(beneath.formula) if step.rule == "hence" else inner
        conclude(step, context)
    except Failure:
        raise
    except Unproved as error:
        raise Failure(step, str(error)) from None


def scope(step: Step, context: Context) -> Scope:
    return _SCOPES[step.rule](step, context) if step.rule in _SCOPES else Scope(context)


def conclude(step: Step, context: Context) -> None:
    """Check the last inference alone, taking the steps beneath it as checked."""
    inner, target = scope(step, context)
    inner = inner.assume(*(beneath.formula for beneath in step.steps))
    _require(inner.evident(target), "what the rule needs was not shown")
    RULES[step.rule](step, inner)


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise Unproved(reason)


def _terms(step: Step, sorts: str) -> tuple[Term, ...]:
    _require(len(step.terms) == len(sorts), f"the rule takes {len(sorts)} terms")
    for t, sort in zip(step.terms, sorts, strict=True):
        check_sort(t, sort)
    return step.terms


def _new_variable(x: Term, context: Context, *others: Term) -> Term:
    taken = context.variables.union(*(other.free for other in others))
    _require(x.head == "var" and x.data not in taken, "the variable is not new")
    return x


def _suppose(step: Step, context: Context) -> Scope:
    """For a formula "if h then c", or "for all x", or both: take a new x, and suppose h."""
    formula = step.formula
    if formula.head == "forall":
        formula = formula.args[0](_new_variable(_terms(step, "t")[0], context, formula))
    supposed, target = formula.args if formula.head == "implies" else (TRUE, formula)
    return Scope(context.assume(supposed), target)


def _substitute(step: Step, context: Context) -> Scope:
    x, value = _terms(step, "tt")
    _require(x.head == "var" and context.evident(eq(x, value)), "the equation is not known")
    return Scope(context.substituted(x, value), replace(step.formula, {x: value}))


def _termwise(step: Step, context: Context) -> Scope:
    """A relation between combinations of sums of one length holds if it holds term by term.

    Each summand on each side is 0, or has a sum as its last factor. In an equation, the first side
    may be one sum that is not yet known to have a value: its partial sums are those of the other.
    """
    k, start = _terms(step, "tt")
    head, sides = step.formula.head, step.formula.args
    _new_variable(k, context, step.formula, start)
    _require(head in ("eq", "le") and context.evident(integer(start)), "the rule does not fit")
    lengths, given, generals = [], [], []
    for side in sides:
        general = []
        for summand in (x for x in parts(side, "add") if x is not ZERO):
            *factors, loop = parts(summand, "mul")
            _require(loop.head == "sum", "a summand does not end with a sum")
            f, low, high = loop.args
            _require(context.evident(integer(low)), "a sum is not known to start at an integer")
            lengths.append(high if high is INFINITY else high - low)
            general.append(mul(*factors, value := f(k if low is start else k - start + low)))
            if context.valued(summand):
                given.append(defined(value))
            else:
                is_lone = head == "eq" and summand is loop is sides[0] is not sides[1]
                _require(is_lone and context.valued(sides[1]), "a sum may have no value")
        generals.append(add(*general))
    _require(bool(lengths), "there is no sum")
    span, normal = lengths[0], normalizer(context)
    for other in lengths:
        if INFINITY in (span, other):
            _require(span is other, "the sums differ in length")
        else:
            known = context.evident(both(integer(other), span >= -1))
            _require(known and normal.vanishes(other - span), "the sums differ in length")
    end = span if span is INFINITY else start + span
    return Scope(context.assume(index_range(k, start, end), *given), make(head, *generals))


def _large(step: Step, context: Context) -> Scope:
    """For a limit, or for a series that is to converge: take k from `start` on."""
    k, start = _terms(step, "tt")
    _new_variable(k, context, step.formula, start)
    _require(step.formula.head in ("eq", "defined"), "the rule does not fit")
    subject = step.formula.args[0]
    if step.formula.head == "defined":
        is_series = subject.head == "sum" and subject.args[1:] == (start, INFINITY)
        _require(is_series and context.evident(integer(start)), "the rule does not fit")
    else:
        _require(subject.head in ("limit", "sequence_limit"), "the rule does not fit")
    _require(context.evident(real(start)), "the start is not known to be real")
    inner = context.assume(k >= start, *([] if subject.head == "limit" else [integer(k)]))
    return Scope(inner, TRUE if context.valued(subject) else defined(subject.args[0](k)))


def _evident(step: Step, context: Context) -> None:
    _require(context.evident(step.formula), "it is not evident from the facts at hand")


def _nothing_more(step: Step, context: Context) -> None:
    """The scope's target was all."""


def _instance(step: Step, context: Context) -> None:
    fact, *values = _terms(step, "ft" if len(step.terms) > 1 else "f")
    _require(fact in context.facts, "the fact is not known")
    for value in values:
        _require(fact.head == "forall" and context.evident(real(value)), "the rule does not fit")
        fact = fact.args[0](value)
    if fact.head == "implies" and fact is not step.formula:
        _require(context.evident(fact.args[0]), "the hypothesis was not shown")
        fact = fact.args[1]
    _require(fact is step.formula or step.formula in parts(fact, "and"), "it is no instance")


def _lemma(step: Step, context: Context) -> None:
    _require(step.lemma in LEMMAS, "there is no such lemma")
    statement = LEMMAS[step.lemma].statement
    values = check_arguments(statement, step.terms)
    _require(all(map(context.valued, values)), "an argument of the lemma may have no value")
    fitting = [
        hypotheses
        for hypotheses, conclusion in statement(*step.terms)
        if step.formula is conclusion or step.formula in parts(conclusion, "and")
    ]
    _require(bool(fitting), "it is not what the lemma says")
    shown = (all(map(context.evident, hypotheses)) for hypotheses in fitting)
    _require(any(shown), "a hypothesis of the lemma was not shown")


def _cases(step: Step, context: Context) -> None:
    """On a known disjunction, or else on a condition and its opposite."""
    (condition,) = _terms(step, "f")
    if condition.head == "or" and condition in context.facts:
        cases = condition.args
    else:
        _require(context.decides(condition), "the cases may not be all there are")
        cases = condition, opposite(condition)
    _require(all(implies(c, step.formula) in context.facts for c in cases), "a case is missing")


def _contradiction(step: Step, context: Context) -> None:
    (formula,) = _terms(step, "f")
    _require(context.evident(both(formula, opposite(formula))), "there is no contradiction")


def _enumerate(step: Step, context: Context) -> None:
    """A formula about every integer between two numbers, from each instance."""
    _require(step.formula.head == "forall", "the rule does not fit")
    claim, k = step.formula.args[0], context.fresh(step.formula)
    _require(claim(k).head == "implies", "the rule does not fit")
    inside = context.assume(claim(k).args[0])
    low, high = boxes.hull(inside, [k])[k]
    _require(inside.holds(integer(k)) and high - low < _MOST_INSTANCES, "the rule does not fit")
    for instance in map(claim, range(int(low.ceil()), int(high.floor()) + 1)):
        _require(instance in context.facts or context.evident(instance.args[1]), "one is missing")


def rewritten(step: Step) -> list[Term]:
    """The sides of the formula, after each equation beneath has replaced its left by its right."""
    sides = list(step.formula.args)
    for beneath in (s.formula for s in step.steps if s.formula.head == "eq"):
        sides = [replace(side, {beneath.args[0]: beneath.args[1]}) for side in sides]
    return sides


def _algebra(step: Step, context: Context) -> None:
    """The gap between the sides has the normal form of a sum of terms with evident signs."""
    head, witnesses = step.formula.head, _terms(step, "t" * len(step.terms))
    _require(head in (*RELATIONS, "real", "integer", "fractional", "regular"), "it does not fit")
    before, after, normal = step.formula.args, rewritten(step), normalizer(context)
    valued = [context.valued(a) or context.valued(b) for a, b in zip(before, after, strict=True)]
    is_plain = head == "eq" and valued[0] and not witnesses
    if is_plain and valued[1] and normal.vanishes(after[1] - after[0]):
        return
    if is_plain and normal(after[0]) is after[1]:
        return
    _require(all(valued) and all(map(context.valued, witnesses)), "a term may have no value")
    witness = add(*witnesses)
    gap = after[1] - after[0] if head in RELATIONS else after[0]
    _require(normal.vanishes(gap - witness), "the two sides have different normal forms")
    if head not in ("lt", "le", "eq"):
        _require(context.holds(ne(witness, 0) if head == "ne" else make(head, witness)), "no sign")
        return
    spans = [span for x in witnesses if (span := context.range(x)) is not None]
    span = reduce(Range.plus, spans, Range.point(fmpq(0)))
    has_sign = len(spans) == len(witnesses) and span.above(0, strictly=head == "lt")
    _require(has_sign and (head != "eq" or span.negated().above(0, strictly=False)), "no sign")
    is_real = head == "eq" or any(context.holds(real(side)) for side in (*before, *after))
    _require(is_real, "the sides are not known to be real")


def _agrees(computed: Term, stated: Term, context: Context) -> None:
    """`computed` has a value, and `stated` must have the same."""
    normal = normalizer(context)
    same = stated is computed or stated is normal(computed)
    _require(same or (context.valued(stated) and normal.vanishes(computed - stated)), "it differs")


def derivative(inquiry: Inquiry, call: Term, radius: Term = ZERO) -> Term:
    context, (f, point) = inquiry.context, call.args
    known = context.evident(both(real(point), real(radius), defined(f(point))))
    _require(known, "the function is not known to have a value at a real point")
    x = context.fresh(call, radius)
    slope = Derivative(inquiry, x, point, nearby=context.valued(call), radius=radius).of_whole(f(x))
    return replace(slope, {x: point})


def _differentiate(step: Step, context: Context) -> None:
    _require(step.formula.head == "eq" and step.formula.args[0].head == "diff", "it does not fit")
    call, stated = step.formula.args
    radius = _terms(step, "t" * bool(step.terms))
    _agrees(derivative(Inquiry(context), call, *radius), stated, context)


def _asymptotic(step: Step, context: Context) -> None:
    k, subject = step.terms[0], step.formula.args[0]
    growth = Growth(Inquiry(context), k)
    if step.formula.head == "defined":
        _require(growth.is_summable(subject.args[0](k)), "the terms may not fall fast enough")
    else:
        _agrees(growth.limit(subject.args[0](k)), step.formula.args[1], context)


def _enclose(step: Step, context: Context) -> None:
    """By ball arithmetic, on each piece of a box that holds every point."""
    bits = whole(*_terms(step, "t")) or 0
    _require(2 <= bits <= MOST_BITS, f"the precision must be from 2 to {MOST_BITS} bits")
    pending = [boxes.hull(context, in_order(map(var, step.formula.free)))]
    with working_precision(bits):
        for cut in step.cuts or [None]:
            _require(bool(pending) and (cut is None or cut[0] in pending[-1]), "a cut does not fit")
            box = pending.pop()
            if cut is None:
                _require(boxes.holds_on(step.formula, box), "an enclosure is too wide")
            else:
                pending += reversed(boxes.halves(context, box, *cut))
    _require(not pending, "a piece of the box is missing")


_SCOPES: dict[str, Callable[[Step, Context], Scope]] = {
    "suppose": _suppose,
    "substitute": _substitute,
    "termwise": _termwise,
    "asymptotic": _large,
}
RULES: dict[str, Callable[[Step, Context], None]] = {
    "evident": _evident,
    "hence": _evident,
    "suppose": _nothing_more,
    "instance": _instance,
    "cases": _cases,
    "contradiction": _contradiction,
    "enumerate": _enumerate,
    "substitute": _nothing_more,
    "lemma": _lemma,
    "algebra": _algebra,
    "termwise": _nothing_more,
    "differentiate": _differentiate,
    "asymptotic": _asymptotic,
    "enclose": _enclose,
}
