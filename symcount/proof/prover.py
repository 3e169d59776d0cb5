"""`prove`: a proof, a counterexample, or an honest account of neither."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import sympy
from sympy.logic.boolalg import BooleanAtom

from symcount.budget import within
from symcount.errors import DomainError, refusing_deep_nesting
from symcount.inputs import shown
from symcount.proof.assumptions import Assumptions, as_condition
from symcount.proof.case import Case
from symcount.proof.claims import Claim
from symcount.proof.deduction import case_by_case, deduce, is_evidently_defined
from symcount.proof.goal import CASE, EVERY_CASE, Note, Proof
from symcount.proof.refutation import Evidence, Hunt
from symcount.proof.subdivision import subdivide
from symcount.proof.verdict import Point, Status, Step, Verdict, point_formula

Result = TypeVar("Result")

_SLIP = (
    "A relation arrived as plain {}. `==` and `!=` compare form, not value, "
    "so write Eq(a, b) or Ne(a, b)"
)
_BRIEF_EFFORT, _FULL_EFFORT = 40, 1000
_BRIEF_BOXES, _FULL_BOXES = 400, 20_000


@refusing_deep_nesting
def prove(claim: object, assuming: object = (), *, seconds: float = 30) -> Verdict:
    """Decide an equation or inequality for all real values that the assumptions allow.

    `claim` is a SymPy relation, or an And of them. `assuming` is a condition or a list of
    conditions; the symbols' own assumptions count too. An inequality is proved only if both sides
    are real and finite at every allowed point; an equation, wherever both sides are defined.
    """
    budget = Budget(seconds)
    if isinstance(claim, bool):
        return Verdict("undecided", (Step(_SLIP.format(claim)),))
    stated = as_condition(claim, "claim")
    parts = sympy.And.make_args(stated)
    if not all(isinstance(part, (sympy.Rel, BooleanAtom)) for part in parts):
        raise DomainError(f"claim = {shown(claim)}, but it must be a relation or an And of them")
    assumptions = Assumptions(assuming, stated.free_symbols)
    cases = budget.spend(0.5, assumptions.cases, None)
    witness = budget.spend(0.5, lambda: next(witnesses(assumptions, cases or []), None), None)
    if cases is None or witness is None:
        return no_witness(assumptions, cases)
    if isinstance(stated, BooleanAtom):
        return _collapsed(bool(stated), witness)
    inquiries = [Inquiry(part, assumptions, cases, budget) for part in parts]
    for stage in Inquiry.STAGES:
        for inquiry in inquiries:
            if inquiry.is_open():
                stage(inquiry)
            if inquiry.evidence.counterexample is not None:
                return inquiry.verdict()
    return _conjunction([inquiry.verdict() for inquiry in inquiries])


class Budget:
    """Seconds, to be spent in shares."""

    def __init__(self, seconds: float) -> None:
        if not isinstance(seconds, (int, float)) or not seconds > 0:
            raise DomainError(f"seconds = {shown(seconds)}, but it must be a positive number")
        self.seconds: float = float(seconds)
        self._end: float = time.monotonic() + self.seconds
        self.ran_out: bool = False

    def left(self) -> float:
        return self._end - time.monotonic()

    def spend(self, share: float, work: Callable[[], Result], fallback: Result) -> Result:
        """`work()`, or `fallback` if it needs more than that share of the time left."""
        done = within(lambda: [work()], [], seconds=share * self.left())
        self.ran_out |= not done
        return done[0] if done else fallback


def witnesses(assumptions: Assumptions, cases: list[Case]) -> Iterator[Point]:
    """Points that satisfy the assumptions. Without one, a proof might be vacuous."""
    anything = Claim(sympy.S.One, sympy.S.Zero, ">")
    for case in cases:
        yield from Hunt(anything, case, assumptions, Evidence(), 1).witnesses()


def no_witness(assumptions: Assumptions, cases: list[Case] | None) -> Verdict:
    if cases is None:
        reason = "The time ran out while reading the assumptions"
    elif cases:
        reason = "No point that satisfies the assumptions was found, so they may be contradictory"
    else:
        reason = "The assumptions are contradictory: no point satisfies them"
    return Verdict("undecided", (Step(reason), *slips(assumptions)))


def slips(assumptions: Assumptions) -> list[Step]:
    """A warning for each kind of assumption that Python decided before it arrived."""
    return [Step(_SLIP.format(truth)) for truth in sorted(assumptions.plain_truths)]


def as_steps(proof: Iterable[Note], assumptions: Assumptions) -> tuple[Step, ...]:
    """The notes in the user's symbols, each said once in each case."""
    steps: list[Step] = []
    said: set[Note] = set()
    for note in proof:
        if note.text == CASE:
            said.clear()
        if note not in said:
            said.add(note)
            formula = None if note.formula is None else assumptions.outward(note.formula)
            steps.append(Step(note.text, formula, note.lemma))
    return tuple(steps)


class Inquiry:
    """The work on one relation. Cheap searches for a counterexample and a proof come first."""

    def __init__(
        self, stated: sympy.Rel, assumptions: Assumptions, cases: list[Case], budget: Budget
    ) -> None:
        self._stated, self._assumptions, self._budget = stated, assumptions, budget
        self.evidence = Evidence()
        claim, patience = Claim.of(stated), budget.seconds / 10
        self._hunts = [Hunt(claim, case, assumptions, self.evidence, patience) for case in cases]
        self._proofs: dict[Hunt, Proof] = {}

    def is_open(self) -> bool:
        return self.evidence.counterexample is None and bool(self._unproved())

    def glance(self) -> None:
        self._each(0.25, Hunt.briefly)

    def argue_briefly(self) -> None:
        self._argue(0.6, _BRIEF_EFFORT, _BRIEF_BOXES)

    def hunt(self) -> None:
        self._each(0.5, Hunt.thoroughly)
        if not self.evidence.digits:
            self._each(0.9, Hunt.by_estimates)

    def argue_fully(self) -> None:
        if Claim.of(self._stated).relation != "==" and not self.evidence.estimated:
            self._argue(1, _FULL_EFFORT, _FULL_BOXES)

    STAGES = (glance, argue_briefly, hunt, argue_fully)

    def verdict(self) -> Verdict:
        evidence = self.evidence
        if evidence.counterexample is not None:
            return self._refuted(evidence.counterexample)
        if not self._unproved():
            return Verdict("proved", self._proof_steps())
        steps = [Step("No proof was found" + " in the time allowed" * self._budget.ran_out)]
        if evidence.undefined_at is not None and (
            self._stated.rel_op != "==" or not evidence.digits
        ):
            reason = "The claim has no real value to test at a point that the assumptions allow"
            steps.append(Step(reason, point_formula(evidence.undefined_at)))
        elif len(evidence.signs) > 1:
            steps += [
                Step(f"The left side is {'above' if sign > 0 else 'below'} the right at", formula)
                for sign, point in sorted(evidence.signs.items())
                if (formula := point_formula(point)) is not None
            ]
            steps.append(Step("So the sides may cross, but no exact point of equality was found"))
        elif evidence.doubt:
            steps.append(Step(evidence.doubt))
        elif evidence.digits:
            how = "by estimates with no error bound" if evidence.estimated else "by enclosure"
            steps.append(Step(f"It held at every point tried, {how}", self._stated))
            if evidence.undefined_at is not None:
                steps.append(Step("But it is undefined at", point_formula(evidence.undefined_at)))
            return Verdict("checked", tuple(steps), None, *evidence.checked())
        return Verdict("undecided", tuple(steps))

    def _unproved(self) -> list[Hunt]:
        return [hunt for hunt in self._hunts if hunt not in self._proofs]

    def _each(self, share: float, work: Callable[[Hunt], None]) -> None:
        def run() -> None:
            for hunt in self._unproved():
                if self.evidence.counterexample is None:
                    work(hunt)

        self._budget.spend(share, run, None)

    def _argue(self, share: float, effort: int, boxes: int) -> None:
        is_equation = self._stated.rel_op == "=="
        if self.evidence.undefined_at is not None and not is_equation:
            return
        self._each(share / 3, lambda hunt: self._subdivide(hunt, boxes))
        self._each(share, lambda hunt: self._deduce(hunt, effort))

    def _deduce(self, hunt: Hunt, effort: int) -> None:
        if (
            not hunt.is_nowhere_defined()
            and (proof := deduce(hunt.claim, hunt.case, effort)) is not None
        ):
            self._proofs[hunt] = proof

    def _subdivide(self, hunt: Hunt, boxes: int) -> None:
        claim = hunt.claim
        hidden = (is_evidently_defined(part, hunt.case.region) for part in claim.hidden_parts)
        if claim.relation == "==" or not all(hidden):
            return
        sign = -1 if claim.relation == "!=" and set(self.evidence.signs) == {-1} else 1
        region = hunt.case.region.about(claim.symbols)
        proof, suspect = subdivide(sign * claim.gap, claim.relation != ">=", region, boxes)
        if proof is not None:
            self._proofs[hunt] = proof
        elif suspect is not None:
            hunt.try_near(suspect)

    def _proof_steps(self) -> tuple[Step, ...]:
        proofs = {hunt.case: proof for hunt, proof in self._proofs.items()}
        notes = case_by_case([hunt.case for hunt in self._hunts], proofs.get)
        steps = as_steps(notes or (), self._assumptions)
        if not steps:
            return (Step("By the assumptions and the signs of its parts", self._stated),)
        last = steps[-1]
        is_in_a_case = last.text != EVERY_CASE and any(step.text == CASE for step in steps)
        if not is_in_a_case and _say_the_same(last.formula, self._stated):
            return (*steps[:-1], Step(last.text, self._stated, last.lemma))
        return (*steps, Step("Therefore", self._stated))

    def _refuted(self, point: Point) -> Verdict:
        steps = [Step("This point satisfies the assumptions", point_formula(point))] * bool(point)
        steps.append(
            Step(
                f"There {Claim.of(self._stated).at(point).describe()}, so this fails", self._stated
            )
        )
        return Verdict("refuted", (*slips(self._assumptions), *steps), point)


def _say_the_same(first: sympy.Basic | None, second: sympy.Basic | None) -> bool:
    """Whether two formulas are one relation, but for the side that each term is on."""
    if not (isinstance(first, sympy.Rel) and isinstance(second, sympy.Rel)):
        return False
    one, other = Claim.of(first), Claim.of(second)
    return one.relation == other.relation and one.gap == other.gap


def _collapsed(truth: bool, witness: Point) -> Verdict:
    step = Step(
        f"SymPy reduced the claim to {truth} before it arrived, so this verdict is SymPy's; "
        "build the relation with evaluate=False to have it examined"
    )
    return Verdict("proved", (step,)) if truth else Verdict("refuted", (step,), witness)


def _conjunction(verdicts: list[Verdict]) -> Verdict:
    """The weakest of the verdicts, with the steps of all."""
    order: tuple[Status, ...] = ("undecided", "checked", "proved")
    status = min((verdict.status for verdict in verdicts), key=order.index)
    steps = tuple(step for verdict in verdicts for step in verdict.steps)
    if status != "checked":
        return Verdict(status, steps)
    points = min(verdict.points for verdict in verdicts if verdict.points)
    return Verdict(status, steps, None, points, min(v.digits for v in verdicts if v.digits))
