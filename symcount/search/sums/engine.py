"""The order in which sums are removed from an equation, and closed forms of sums."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from symcount.checker.rules import Step
from symcount.checker.terms import ZERO, Term, Unproved, defined, eq, regular, subterms
from symcount.search.goal import Goal
from symcount.search.sums import rearranging
from symcount.search.sums.classical import models
from symcount.search.sums.definitions import NAMED, definitions
from symcount.search.sums.functional import by_complement, by_functional_equation
from symcount.search.sums.relations import Member, related
from symcount.search.sums.rewriting import Citation, Rewriting
from symcount.search.sums.summands import Summand, varies
from symcount.search.values import calculus_equations

Move = Callable[[Rewriting], bool]
_MOST_MOVES, _MOST_PARTNERS = 30, 4
_OPAQUE = ("diff", "limit", "sequence_limit")  # while one is left, no gap can close


def closed_form(goal: Goal, t: Term) -> Step | None:
    """A proved equation `t` = a formula without sums, for a term that is or holds a sum."""
    work = Rewriting(goal, [t, ZERO])
    try:
        if not work.have(defined(t)):
            return None
        Engine(named=False).run(work)
        value = work.normal(work.sides[0])
        if any(part.head in ("sum", "product", *_OPAQUE) for part in subterms(value)):
            return None
        return work.conclusion(eq(t, value))
    except Unproved:
        return None


def supposed_equations(goal: Goal) -> list[Term]:
    return [h for h in goal.region.hypotheses if h.head == "eq" and h in goal.context.facts]


class Engine:
    """With `named`, functions that are defined by series are related through those series."""

    def __init__(self, *, named: bool = True) -> None:
        self._named = named
        self._summands: dict[Term, Summand] = {}
        self._tried: set[tuple[object, ...]] = set()

    def run(self, work: Rewriting) -> bool:
        """Rewrite until the sides agree or no move is left, and say which."""
        for _ in range(_MOST_MOVES):
            try:
                self._prepare(work)
                if work.is_closed():
                    return True
                if not any(map(work.attempt, self._moves(work))):
                    break
            except Unproved:
                break
        return False

    def _prepare(self, work: Rewriting) -> None:
        for step in calculus_equations(work, work.sides[0] - work.sides[1]):
            work.recall(step.formula)
        for t in [t for side in work.sides for t in _outside_branches(side)]:
            if t.head == "product" and self._is_new(t) and work.goal.normal(t).head == "product":
                work.attempt(partial(rearranging.close_product, loop=t))
            elif t.head == "hyper" and self._is_new(t):
                if not all(work.have(regular(b)) for b in t.args[1].args):
                    work.add(work.goal.cite("hyper_parameters", *t.args))
                (citation,) = definitions(work.goal, t)
                if work.goal.normal(citation.statement()[1].args[1]).head != "sum":
                    work.cite(citation)

    def _is_new(self, *key: object) -> bool:
        is_new = key not in self._tried
        self._tried.add(key)
        return is_new

    def _summand(self, goal: Goal, loop: Term) -> Summand:
        if loop not in self._summands:
            self._summands[loop] = Summand(goal, loop)
        return self._summands[loop]

    def _member(self, goal: Goal, source: Citation | Term, *, is_known: bool) -> Member:
        formula = source.statement()[1] if isinstance(source, Citation) else source
        loop = next(side for side in formula.args if side.head == "sum")
        return Member(self._summand(goal, loop), source, is_known)

    def _atoms(self, work: Rewriting) -> list[Term]:
        """The sums and named functions that the gap depends on, as the sides write them."""
        heads, found = ("sum", *(NAMED if self._named else ())), []
        for form in [t for t in _outside_branches(work.gap()) if t.head in heads]:
            work.unfold(form)
            written = [
                t for side in work.sides for t in _outside_branches(side) if t.head == form.head
            ]
            same = [t for t in dict.fromkeys(written) if work.goal.normal(t) is form]
            if not same and work.expose(form):
                same = [form]
            same = [t for t in same if work.have(defined(t))] + [
                t for t in same if not work.goal.context.valued(t)
            ]
            for twin in same[1:]:
                work.attempt(lambda w, old=twin, new=same[0]: w.restate(old, new))  # type: ignore[misc]
            found += same[:1]
        return [t for t in found if work.mentions(t) and work.goal.context.valued(t)]

    def _moves(self, work: Rewriting) -> Iterator[Move]:
        if self._named:
            yield by_complement
        atoms = sorted(self._atoms(work), key=lambda t: (t.head == "sum", t.order))
        goal = work.goal
        calls = [self._member(goal, c, is_known=False) for t in atoms for c in definitions(goal, t)]
        sums = [Member(self._summand(goal, t)) for t in atoms if t.head == "sum"]
        for member in sums:
            for move in (rearranging.simplify_terms, rearranging.separate):
                if self._is_new(move, member.loop):
                    yield partial(move, summand=member.summand)
        known = list(self._among_hypotheses(goal, atoms))
        known += self._among_constants(work, sums, atoms)
        members = [*calls, *sums]
        for telescope in (False, True):
            for j, member in reversed(list(enumerate(members))):
                yield from self._relate(member, [*known, *members[:j]], telescope)
            for member in reversed(sums if telescope else ()):
                if self._is_new("cut", member.loop):
                    yield partial(rearranging.cut_at_a_change, summand=member.summand)
            if telescope or len(members) < 3:
                yield from self._by_classical_sums(work, members, telescope)
        if not any(t.head in _OPAQUE for t in subterms(work.gap())):
            yield by_functional_equation
        yield from self._rearrangements(work, members)

    def _among_hypotheses(self, goal: Goal, atoms: list[Term]) -> Iterator[Member]:
        for fact in supposed_equations(goal):
            loops = [t for t in _outside_branches(fact) if t.head == "sum"]
            if len(loops) == 1 and loops[0] in fact.args:
                yield self._member(goal, fact, is_known=True)
            else:
                others = (t for t in loops if t not in atoms)
                yield from (Member(self._summand(goal, t), None, is_known=True) for t in others)

    def _among_constants(
        self, work: Rewriting, sums: list[Member], atoms: list[Term]
    ) -> Iterator[Member]:
        """A term may hold a sum that does not vary, as a pmf holds its normalizing constant."""
        found = (t for member in sums for t in _outside_branches(member.summand.form))
        for t in [t for t in dict.fromkeys(found) if not varies(t) and t not in atoms]:
            if t.head == "sum":
                yield Member(self._summand(work.goal, t), None, is_known=True)
            elif t.head in NAMED:
                yield from (
                    self._member(work.goal, c, is_known=True) for c in definitions(work.goal, t)
                )

    def _relate(self, member: Member, others: list[Member], telescope: bool) -> Iterator[Move]:
        if self._is_new(member.loop, telescope, *(other.loop for other in others)):
            yield partial(related, reference=member, others=others, telescope=telescope)

    def _by_classical_sums(
        self, work: Rewriting, members: list[Member], telescope: bool
    ) -> Iterator[Move]:
        for j, member in reversed(list(enumerate(members))):
            try:
                for group in models(member.summand):
                    known = [self._member(work.goal, citation, is_known=True) for citation in group]
                    own = member.source.key if isinstance(member.source, Citation) else None
                    if known and all(citation.key != own for citation in group):
                        yield from self._relate(member, known, False)
                        if telescope:
                            yield from self._relate(member, [*known, *members[:j]], True)
            except Unproved:
                continue

    def _rearrangements(self, work: Rewriting, members: list[Member]) -> Iterator[Move]:
        for member in reversed(members):
            others = [other.summand for other in members if other is not member][:_MOST_PARTNERS]
            if self._is_new(member.loop, *others):
                for move in _ways_to_rearrange(work, member.summand, others):
                    yield partial(_as_a_sum, member=member, move=move)


def _ways_to_rearrange(
    work: Rewriting, summand: Summand, others: list[Summand]
) -> Iterator[Callable[..., bool]]:
    if rearranging.changes(summand):
        yield rearranging.cut_at_a_change
    if any(t.head in ("sum", "product") and varies(t) for t in subterms(summand.form)):
        yield partial(rearranging.sum_inside, closed_form=closed_form)
        yield partial(rearranging.multiply_series, gap=work.gap())
    if rearranging.is_worth_halving(summand, others):
        yield rearranging.halve
    if rearranging.is_worth_reversing(summand, others):
        yield rearranging.reverse


def _as_a_sum(work: Rewriting, member: Member, move: Callable[..., bool]) -> bool:
    is_a_sum = not isinstance(member.source, Citation) or work.cite(member.source)
    return is_a_sum and move(work, summand=member.summand)


def _outside_branches(t: Term) -> list[Term]:
    """The parts that have values wherever `t` has, the inner ones first."""
    found: dict[Term, None] = {}

    def visit(node: Term) -> None:
        if node not in found:
            for arg in node.args if node.head not in ("lam", "if") else ():
                visit(arg)
            found[node] = None

    visit(t)
    return list(found)
