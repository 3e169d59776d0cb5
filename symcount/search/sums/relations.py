"""Removing one sum by a linear relation with others, and with classical sums.

The sums are split so that their middle parts have one length. These are compared term by term,
and what is left over telescopes.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from symcount.checker.functions import total
from symcount.checker.lemmas.table import index_range
from symcount.checker.rules import Step
from symcount.checker.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    add,
    bind,
    defined,
    eq,
    make,
    mul,
    ne,
    subterms,
    whole,
)
from symcount.search.goal import Chain, Goal
from symcount.search.sums.rewriting import Citation, Rewriting
from symcount.search.sums.summands import INDEX, Summand, at, line, varies
from symcount.search.sums.telescoping import Relation, relations
from symcount.search.values import worked_out

_TRIMS = ((0, 0), (0, 1), (1, 0), (1, 1), (2, 0))  # more terms to split off at each end
_MOST_TRIMMED = 40


class Member(NamedTuple):
    """A sum, and the equation that ties it to a named function or to its value, if any."""

    summand: Summand
    source: Citation | Term | None = None  # a lemma, or a fact
    is_known: bool = False  # so there is no gain in removing it

    @property
    def loop(self) -> Term:
        return self.summand.loop


class _Placed(NamedTuple):
    """A member whose term k + shift is compared with the term k of the reference."""

    member: Member
    shift: Term
    weight: Term


def related(work: Rewriting, reference: Member, others: list[Member], *, telescope: bool) -> bool:
    """Remove `reference`, or failing that one of `others`, by a relation among them."""
    summand = reference.summand
    matches = [(member, summand.match(member.summand)) for member in others]
    similar = [(member, *found) for member, found in matches if found]
    multiples = [[entry] for entry in similar if not varies(entry[2])]
    groups = [similar] if telescope else [*multiples, *[similar] * (len(similar) > 1)]
    for group in groups:
        entries = [*group, (reference, ZERO, ONE)]
        for relation in relations(summand, [q for *_, q in entries], telescope=telescope):
            pairs = zip(entries, relation.weights, strict=True)
            placed = [
                _Placed(member, s, weight) for (member, s, _), weight in pairs if weight is not ZERO
            ]
            if _apply(work, summand, placed, relation):
                return True
    return False


def _apply(work: Rewriting, reference: Summand, placed: list[_Placed], relation: Relation) -> bool:
    pivots = [entry for entry in reversed(placed) if not entry.member.is_known]
    for pivot in pivots:
        rest = [
            p._replace(weight=work.goal.normal(-p.weight / pivot.weight))
            for p in placed
            if p is not pivot
        ]
        certificate = work.goal.normal(relation.certificate / pivot.weight)
        if not _have_values(
            work, pivot.member, reference, [*(p.weight for p in rest), certificate]
        ):
            continue
        for start, stop in _ranges(work, reference, placed, certificate):
            comparison = _Comparison(start, stop, pivot, rest, certificate * reference.form)
            if work.attempt(comparison.remove_pivot):
                return True
        return False
    return False


def _have_values(work: Rewriting, pivot: Member, reference: Summand, forms: list[Term]) -> bool:
    """Whether the constant factors of `forms` have values."""
    constants = [reference.factors(form)[0] for form in forms if form is not ZERO]
    if all(work.have(defined(c)) for c in constants):
        return True
    first_term = Citation("summand_has_value", (*pivot.loop.args, pivot.summand.low))
    if pivot.source is None and work.attempt(
        lambda w: w.add(first_term.proof(w.goal)) and w.have(*map(defined, constants))
    ):
        return True
    for t in (t for c in constants for t in subterms(c)):
        if (
            t.head == "pow"
            and work.goal.context.valued(t.args[0])
            and not work.goal.context.valued(t)
        ):
            work.need(ne(t.args[0], 0))
    return False


def _extreme(work: Rewriting, places: list[Term], sign: int) -> Term | None:
    """The greatest of `places`, or with a negative sign the least."""
    best = places[0]
    for place in places[1:]:
        gap = work.goal.normal(sign * (place - best))
        if work.have(gap <= 0):
            continue
        if not work.need(gap >= 0):
            return None
        best = place
    return best


def _ranges(
    work: Rewriting, reference: Summand, placed: list[_Placed], certificate: Term
) -> Iterator[tuple[Term, Term]]:
    """Ranges of the reference's index that all the sums cover."""
    normal, is_finite = work.goal.normal, reference.span is not INFINITY
    start = _extreme(work, [normal(-p.shift) for p in placed], 1)
    stop = (
        _extreme(work, [normal(p.member.summand.span - p.shift) for p in placed], -1)
        if is_finite
        else INFINITY
    )
    if start is None or stop is None:
        return
    if (first := whole(start)) is not None:
        start = start + max(_past_branches(p.member.summand, whole(p.shift), first) for p in placed)
    for head, tail in _TRIMS if certificate is not ZERO else _TRIMS[::2]:
        if is_finite and not work.need(normal(stop - start - head - tail + 1) >= 0):
            return
        if is_finite or not tail:
            yield start + head, normal(stop - tail) if is_finite else stop


def _past_branches(summand: Summand, shift: int | None, first: int) -> int:
    """How many terms from `first` on may be in another branch than the later ones."""
    count = 0
    for t in subterms(summand.form):
        is_test = t.head in ("eq", "ne", "lt", "le") and shift is not None
        if is_test and (straight := line(summand.goal, t.args[1] - t.args[0])) is not None:
            root = summand.goal.normal(-straight[1] / straight[0])
            if root.head == "num" and root.data < _MOST_TRIMMED:
                count = max(count, int(root.data.floor()) + 1 - (shift or 0) - first)
    return count


class _Comparison(NamedTuple):
    """The pivot's term is Σ weight·term over `rest`, plus the difference of `antidifference`."""

    start: Term
    stop: Term
    pivot: _Placed
    rest: list[_Placed]
    antidifference: Term

    def remove_pivot(self, work: Rewriting) -> bool:
        later: list[Term] = []  # equations that apply once the pivot is gone
        sums = []
        for entry in (self.pivot, *self.rest):
            if (middle := self._middle(work, entry, later)) is None:
                return False
            sums.append(middle)
        summands = [
            mul(entry.weight, loop) for entry, loop in zip(self.rest, sums[1:], strict=True)
        ]
        origin = work.goal.normal(self.pivot.member.summand.low + self.pivot.shift)
        if ZERO not in (self.antidifference.args[:1] or (self.antidifference,)):
            if (differences := self._telescoped(work, origin, later)) is None:
                return False
            summands.append(differences)
        if not work.use(termwise(work.goal, eq(sums[0], add(*summands)), sums[0].args[1])):
            return False
        return all(map(work.recall, later))

    def _middle(self, work: Rewriting, entry: _Placed, later: list[Term]) -> Term | None:
        """Split a sum, and leave the sides in terms of its middle, or its middle in known terms."""
        member, is_pivot = entry.member, entry is self.pivot
        tie = member.source
        if isinstance(tie, Citation):
            if (step := tie.proof(work.goal)) is None:
                for hypothesis in tie.statement()[0]:
                    if (
                        hypothesis.head in ("le", "lt", "and")
                        and member.summand.span is not INFINITY
                    ):
                        work.need(hypothesis)
                return None
            work.add(step)
            tie = step.formula
        origin = member.summand.low + entry.shift
        low = work.goal.normal(origin + self.start)
        high = self.stop if self.stop is INFINITY else work.goal.normal(origin + self.stop)
        if (found := split(work, member.loop, low, high)) is None:
            return None
        middle, cuts = found
        if tie is None and not is_pivot:
            later += cuts
            return middle
        if tie is None or is_pivot:
            for equation in cuts if tie is None else [tie, *cuts]:
                work.recall(equation)
            return middle
        value = next(side for side in tie.args if side is not member.loop)
        if cuts or tie.args[0] is not member.loop:
            gaps = [value - member.loop, *(cut.args[0] - cut.args[1] for cut in cuts)]
            ends = [x for cut in cuts for x in cut.args[1].args]
            ends = [
                x for x in ends if x is not middle and all(x is not cut.args[0] for cut in cuts)
            ]
            tie = eq(middle, value - add(*ends) if ends else value)
            if not work.add(work.goal.to(tie).by("algebra", terms=gaps)):
                return None
        later.append(tie)
        return middle

    def _telescoped(self, work: Rewriting, origin: Term, later: list[Term]) -> Term | None:
        low = work.goal.normal(origin + self.start)
        high = self.stop if self.stop is INFINITY else work.goal.normal(origin + self.stop)
        inside = work.goal.supposing(
            index_range(INDEX, low, high if high is INFINITY else high + 1)
        )
        g = bind(INDEX, Chain(inside).normal(at(self.antidifference, INDEX - origin)))
        if high is INFINITY:
            if (limit := worked_out(work.goal, make("sequence_limit", g))) is None:
                return None
            work.add(limit)
        if not work.add(step := work.goal.cite("telescoping", g, low, high)) or step is None:
            return None
        later += [step.formula, *([limit.formula] if high is INFINITY and limit else [])]
        return step.formula.args[0]


def split(work: Rewriting, loop: Term, low: Term, high: Term) -> tuple[Term, list[Term]] | None:
    """The part of a sum from `low` to `high`, and the equations that split it off."""
    f, first, last = loop.args
    cuts = []
    if work.goal.normal(low - first) is not ZERO:
        cuts.append(work.goal.cite("split", f, first, low - 1, last))
        if not work.add(cuts[-1]):
            return None
        first = low - 1 + 1
    if high is not INFINITY and work.goal.normal(high - last) is not ZERO:
        cuts.append(work.goal.cite("split", f, first, high, last))
        if not work.add(cuts[-1]):
            return None
        last = high
    return total(f, first, last), [step.formula for step in cuts if step is not None]


def termwise(goal: Goal, formula: Term, start: Term) -> Step | None:
    """An equation between combinations of sums of one length, from that of their terms."""
    chain, k = Chain(goal.to(formula)), goal.fresh("kjim", formula)
    for loop in (t for t in subterms(formula) if t.head == "sum" and t.args[2] is not INFINITY):
        if goal.context.valued(loop):
            chain.have(loop.args[2] - loop.args[1] >= -1)
    step = chain.goal.by(
        "termwise", chain.goal.inside("termwise", k, start).prove(), terms=[k, start]
    )
    return step and chain.finish(step)
