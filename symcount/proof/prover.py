"""`prove`: a checked proof, a confirmed counterexample, or an honest account of neither."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence

import sympy
from sympy.logic.boolalg import BooleanAtom

from symcount.checker.checking import wherever_defined
from symcount.checker.rules import Step as Inference
from symcount.checker.rules import verify
from symcount.checker.terms import FALSE, Unproved, both
from symcount.errors import DomainError, UncertifiedWarning
from symcount.evaluation.isolation import isolated
from symcount.inputs import shown
from symcount.proof.conditions import as_condition
from symcount.proof.faces import Face
from symcount.proof.refutation import Hunt
from symcount.proof.setting import DEPTHS, SLIP, Allowance, Exact, Setting, deepening
from symcount.proof.verdict import Point, Status, Step, Verdict, point_formula
from symcount.search import Goal
from symcount.search.intervals import suspect_point
from symcount.search.logic import refuted_hypotheses
from symcount.search.samples import EXTREME, MODEST, WIDE

_COLLAPSED = (
    "SymPy reduced the claim to {} before it arrived, so this verdict is SymPy's; "
    "build the relation with evaluate=False to have it examined"
)


def prove(claim: object, assuming: object = (), *, seconds: float = 30) -> Verdict:
    """Decide an equation or inequality for all real values that the assumptions allow.

    `claim` is a SymPy relation, or an And of them. `assuming` is a condition or a list of
    conditions; the symbols' own assumptions count too. An inequality is proved only if both sides
    are real and finite at every allowed point; an equation, wherever both sides are defined.
    A proved verdict has a `certificate`, which `check` has accepted.
    """
    verdict = prove_all([claim], assuming, seconds)
    if isinstance(claim, BooleanAtom) and verdict.status in ("proved", "refuted"):
        warnings.warn(_COLLAPSED.format(claim), UncertifiedWarning, stacklevel=2)
    return verdict


@isolated
def prove_all(claims: Sequence[object], assuming: object, seconds: float) -> Verdict:
    """One verdict, and one certificate, on several claims together."""
    allowance = Allowance(seconds)
    if plain := [claim for claim in claims if isinstance(claim, bool)]:
        return Verdict("undecided", (Step(SLIP.format(plain[0])),))
    relations = [r for claim in claims for r in _conjuncts(as_condition(claim, "claim"))]
    for relation in (r for r in relations if not isinstance(r, (sympy.Rel, BooleanAtom))):
        raise DomainError(f"claim = {shown(relation)}, but it must be a relation or an And of them")
    setting = Setting(assuming, relations)
    trial = _Trial(list(dict.fromkeys(relations)), setting, allowance)
    return allowance.in_time(trial.run, trial.unproved)


def _conjuncts(claim: sympy.Basic) -> list[sympy.Basic]:
    return (
        [r for part in claim.args for r in _conjuncts(part)]
        if isinstance(claim, sympy.And)
        else [claim]
    )


def allowed_points(setting: Setting, faces: list[Face]) -> Iterator[Exact]:
    """Points that certainly satisfy the assumptions. Without one, a proof might be vacuous."""
    for reach in (MODEST, WIDE, EXTREME):
        for face in faces:
            exact = map(face.exact, face.samples(reach, 30))
            yield from filter(setting.allows, exact)


def any_allowed_point(assuming: object) -> Point | None:
    setting = Setting(assuming, ())
    found = next(allowed_points(setting, setting.faces()), None)
    return None if found is None else setting.point(found)


def no_witness(setting: Setting, allowance: Allowance) -> Verdict:
    goal = setting.goal(FALSE).to(FALSE, -3)
    if allowance.spend(0.1, lambda: refuted_hypotheses(goal), None) is not None:
        reason = "The assumptions are contradictory: no point satisfies them"
    elif allowance.ran_out:
        reason = "The time ran out while reading the assumptions"
    else:
        reason = "No point that satisfies the assumptions was found, so they may be contradictory"
    return Verdict("undecided", (Step(reason), *setting.slips))


class _Trial:
    """The work on a conjunction. Cheap searches for a counterexample and a proof come first."""

    def __init__(
        self, relations: list[sympy.Basic], setting: Setting, allowance: Allowance
    ) -> None:
        self._relations, self._setting, self._allowance = relations, setting, allowance
        self._inquiries: list[_Inquiry] = []

    def run(self) -> Verdict:
        setting, allowance = self._setting, self._allowance
        faces = allowance.spend(0.2, setting.faces, None) or []
        witness = allowance.spend(0.2, lambda: next(allowed_points(setting, faces), None), None)
        if witness is None:
            return no_witness(setting, allowance)
        if sympy.false in self._relations:
            return Verdict("refuted", (Step(_COLLAPSED.format(False)),), setting.point(witness))
        root = setting.goal(FALSE)
        stated = [r for r in self._relations if r is not sympy.true]
        self._inquiries = [_Inquiry(r, setting, faces, root, allowance) for r in stated]
        for stage in _Inquiry.STAGES:
            for inquiry in (inquiry for inquiry in self._inquiries if inquiry.proof is None):
                stage(inquiry)
                if (counterexample := inquiry.hunt.evidence.counterexample) is not None:
                    return inquiry.refuted(counterexample)
        if not stated:
            return Verdict("proved", (Step(_COLLAPSED.format(True)),))
        return self.unproved() if (verdict := self._proved()) is None else verdict

    def _proved(self) -> Verdict | None:
        proofs = [inquiry.proof for inquiry in self._inquiries if inquiry.proof is not None]
        formulas = [
            inquiry.hunt.formula for inquiry in self._inquiries if inquiry.hunt.formula is not None
        ]
        if len(proofs) < len(self._inquiries):
            return None
        joined = Inference(
            both(*(proof.formula for proof in proofs)), "evident", steps=tuple(proofs)
        )
        accepted = self._setting.certified(
            both(*formulas), proofs[0] if len(proofs) == 1 else joined
        )
        if accepted is None:
            return Verdict("undecided", (Step("A proof was found, but the checker refused it"),))
        certificate, steps = accepted
        return Verdict("proved", _as_stated(steps, self._inquiries), certificate=certificate)

    def unproved(self) -> Verdict:
        """The weakest of the verdicts on the parts that are not proved, with the steps of all."""
        verdicts = [inquiry.unproved() for inquiry in self._inquiries if inquiry.proof is None]
        if not verdicts:
            return Verdict("undecided", (Step("No proof was found in the time allowed"),))
        status: Status = "checked" if all(v.status == "checked" for v in verdicts) else "undecided"
        steps = tuple(step for verdict in verdicts for step in verdict.steps)
        if status != "checked":
            return Verdict(status, steps)
        points = min(verdict.points for verdict in verdicts if verdict.points)
        return Verdict(status, steps, None, points, min(v.digits for v in verdicts if v.digits))


def _as_stated(steps: tuple[Step, ...], inquiries: list[_Inquiry]) -> tuple[Step, ...]:
    """The steps, with each claim in the user's own words."""
    own = {inquiry.shown: inquiry.stated for inquiry in inquiries}
    return tuple(
        Step(s.text, own[s.formula], s.lemma, s.depth) if s.formula in own else s for s in steps
    )


class _Inquiry:
    """The work on one relation."""

    def __init__(
        self,
        stated: sympy.Rel,
        setting: Setting,
        faces: list[Face],
        root: Goal,
        allowance: Allowance,
    ) -> None:
        self.stated, self._setting, self._root, self._allowance = stated, setting, root, allowance
        self.hunt = Hunt(stated, setting, faces)
        self.proof: Inference | None = None

    @property
    def shown(self) -> sympy.Basic | None:
        return None if self.hunt.formula is None else self._setting.display(self.hunt.formula)

    def glance(self) -> None:
        self._allowance.spend(0.1, self.hunt.briefly, None)

    def argue_briefly(self) -> None:
        self._argue(0.15, DEPTHS[:2])

    def search_widely(self) -> None:
        self._allowance.spend(0.3, self.hunt.thoroughly, None)
        formula = self.hunt.formula
        if self.hunt.evidence.counterexample is None and formula is not None:
            self._allowance.spend(
                0.05, lambda: self.hunt.try_near(suspect_point(self._root.to(formula))), None
            )
        if not self.hunt.evidence.digits:
            self._allowance.spend(0.6, self.hunt.by_estimates, None)

    def argue_fully(self) -> None:
        if not self.hunt.evidence.estimated:
            self._argue(0.6, DEPTHS[1:])

    STAGES = (glance, argue_briefly, search_widely, argue_fully)

    def _argue(self, share: float, depths: Sequence[int]) -> None:
        formula, evidence = self.hunt.formula, self.hunt.evidence
        if formula is None or (evidence.undefined_at is not None and formula.head != "eq"):
            return
        goal = self._root.to(wherever_defined(formula))
        self.proof = self._allowance.spend(share, lambda: deepening(goal, depths), None)
        if self.proof is not None and formula.head == "eq":
            weak: Inference | None = self.proof
            self.proof = self._allowance.spend(0.05, self._everywhere, weak)

    def _everywhere(self) -> Inference | None:
        """The equation without its proviso if that plainly holds; nothing if it never does."""
        weak = self.proof
        assert weak is not None
        supposed, equation = weak.formula.args
        if self._root.context.evident(supposed):
            plain = (
                weak.steps[0]
                if len(weak.steps) == 1
                else Inference(equation, "evident", steps=weak.steps)
            )
            is_direct = plain.formula is equation and _is_accepted(plain, self._root)
            return plain if is_direct else weak
        return None if not self.hunt.evidence.digits and self.hunt.is_nowhere_defined() else weak

    def unproved(self) -> Verdict:
        evidence, point = self.hunt.evidence, self._setting.point
        reason = "No proof was found" + " in the time allowed" * self._allowance.ran_out
        steps = [Step(f"{reason}: {self.hunt.refusal}" if self.hunt.refusal else reason)]
        if evidence.undefined_at is not None and (
            self.stated.rel_op != "==" or not evidence.digits
        ):
            reason = "The claim has no real value to test at a point that the assumptions allow"
            steps.append(Step(reason, point_formula(point(evidence.undefined_at))))
        elif len(evidence.signs) > 1:
            steps += [
                Step(f"The left side is {'above' if sign > 0 else 'below'} the right at", formula)
                for sign, exact in sorted(evidence.signs.items())
                if (formula := point_formula(point(exact))) is not None
            ]
            steps.append(Step("So the sides may cross, but no exact point of equality was found"))
        elif evidence.doubt:
            steps.append(Step(evidence.doubt))
        elif evidence.digits:
            how = "by estimates with no error bound" if evidence.estimated else "by enclosure"
            steps.append(Step(f"It held at every point tried, {how}", self.stated))
            if evidence.undefined_at is not None:
                steps.append(
                    Step("But it is undefined at", point_formula(point(evidence.undefined_at)))
                )
            return Verdict("checked", tuple(steps), None, *evidence.checked())
        return Verdict("undecided", tuple(steps))

    def refuted(self, exact: Exact) -> Verdict:
        point = self._setting.point(exact)
        steps = [Step("This point satisfies the assumptions", point_formula(point))] * bool(point)
        steps.append(Step(f"There {self.hunt.describe(exact)}, so this fails", self.stated))
        return Verdict("refuted", (*self._setting.slips, *steps), point)


def _is_accepted(step: Inference, goal: Goal) -> bool:
    try:
        verify(step, goal.context)
    except Unproved:
        return False
    return True
