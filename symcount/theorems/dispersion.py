"""Whether a distribution's variance is above, below or equal to its mean, with proof."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from symcount.checker.rules import Step as Inference
from symcount.checker.terms import FALSE, Term, Unproved, both
from symcount.errors import DomainError, LimitError
from symcount.evaluation.isolation import isolated
from symcount.proof.conditions import listed
from symcount.proof.faces import Face
from symcount.proof.prover import allowed_points, no_witness
from symcount.proof.refutation import Evidence, Hunt
from symcount.proof.setting import DEPTHS, Allowance, Setting, deepening
from symcount.proof.verdict import Point, Step, Verdict, point_formula
from symcount.search import new_goal
from symcount.search.logic import refuted_hypotheses
from symcount.search.samples import sign_of, value_at
from symcount.theorems.conditions import sufficient_conditions
from symcount.theorems.criteria import SIGNS, Criteria, comparison

if TYPE_CHECKING:
    from symcount.laws.base import CountDistribution

_NO_DISTRIBUTION = (
    "No point that satisfies the assumptions and gives a distribution was found, "
    "so they may be contradictory"
)
_MEANING = {"over": "is above", "under": "is below", "equi": "equals"}
_RELATIONS = {"over": ">", "under": "<", "equi": "=="}
_BY_SUMS = (
    "P(X = k) is proportional to f(k). The variance less the mean then has the sign of "
    "sum(f)*sum(k*(k - 1)*f) - sum(k*f)**2, where f(k) is"
)
_BY_TRIGAMMA = "The sign of the second derivative of log(k!*f(k)) is the trigamma condition"


@dataclass(frozen=True, repr=False)
class DispersionVerdict(Verdict):
    """A verdict on dispersion. `kind` is "over", "under", "equi", "depends" or "undecided".

    `conditions` maps a kind to a condition that suffices for it within the family's domain.
    `witnesses` maps a kind to parameter values that give it, if `kind` is "depends".
    """

    kind: str = "undecided"
    conditions: dict[str, sp.Basic] = field(default_factory=dict)
    witnesses: dict[str, Point] = field(default_factory=dict)

    def _headline(self) -> str:
        return self.kind if self.kind == self.status else f"{self.kind} ({super()._headline()})"


@isolated
def decide_dispersion(
    distribution: CountDistribution, assuming: object = (), *, seconds: float = 30
) -> DispersionVerdict:
    """The kind of dispersion at all parameter values in the domain that the assumptions allow."""
    return _studied(distribution, assuming, seconds, with_conditions=True)


@isolated
def dispersion_kind(
    distribution: CountDistribution, assuming: object, seconds: float
) -> DispersionVerdict:
    """The same, without a search for wider conditions once the kind is proved."""
    return _studied(distribution, assuming, seconds, with_conditions=False)


def _studied(
    distribution: CountDistribution, assuming: object, seconds: float, *, with_conditions: bool
) -> DispersionVerdict:
    allowance = Allowance(seconds)
    study = _Study(distribution, listed(assuming), allowance)
    return allowance.in_time(partial(study.decide, with_conditions), study.so_far)


def _has_trigamma(formula: sp.Basic | None) -> bool:
    return formula is not None and any(t.args[0] == 1 for t in formula.atoms(sp.polygamma))


class _Witness(NamedTuple):
    """A point, and the proof of its kind."""

    point: Point
    proof: Inference


class _Study:
    """Finds the kind at one point, and then proves it everywhere or finds another."""

    def __init__(
        self, distribution: CountDistribution, extra: list[object], allowance: Allowance
    ) -> None:
        self._law, self._extra, self._allowance = distribution, extra, allowance
        self._setting = Setting([distribution.domain, *extra], distribution.free_symbols)
        self._criteria = Criteria(distribution, self._setting)
        self._faces: list[Face] = []
        self._witnesses: dict[str, _Witness] = {}
        self._conditions: dict[str, sp.Basic] = {}
        self._verdict = DispersionVerdict(
            "undecided", (Step("No proof was found in the time allowed"),)
        )

    def so_far(self) -> DispersionVerdict:
        verdict, conditions = self._verdict, self._conditions
        listed = {kind: conditions[kind] for kind in SIGNS if kind in conditions}
        steps = [Step(f"The variance {_MEANING[k]} the mean if", c) for k, c in listed.items()]
        closing = () if verdict.kind in SIGNS else steps
        return replace(
            verdict, conditions=listed, steps=(*self._setting.slips, *verdict.steps, *closing)
        )

    def decide(self, with_conditions: bool) -> DispersionVerdict:
        spend, setting = self._allowance.spend, self._setting
        self._faces = spend(0.1, setting.faces, [])
        if spend(0.1, lambda: next(allowed_points(setting, self._faces), None), None) is None:
            return DispersionVerdict("undecided", no_witness(setting, self._allowance).steps)
        if (start := spend(0.2, lambda: self._valid_point(setting), None)) is None:
            return DispersionVerdict("undecided", (Step(_NO_DISTRIBUTION),))
        self._verdict = self._from_point(start)
        kind = self._verdict.kind
        if kind in SIGNS:
            self._conditions[kind] = sp.And(*setting.conditions[1:])
        if self._law.free_symbols and ((self._extra and with_conditions) or kind not in SIGNS):
            spend(0.15 if kind in SIGNS else 0.5, self._find_conditions, None)
        if kind not in SIGNS:
            spend(0.3, self._seek_other_kinds, None)
            self._verdict = self._depends() or self._verdict
        return self.so_far()

    def _valid_point(self, setting: Setting) -> Point | None:
        """A point that gives a distribution: the domain of a user's family may hold others too."""
        points = map(setting.point, allowed_points(setting, setting.faces()))
        return next((point for point in points if self._at(point) is not None), None)

    def _at(self, point: Point) -> CountDistribution | None:
        law = self._law
        try:
            return law.subs({s: point[s] for s in law.free_symbols}) if law.free_symbols else law
        except (DomainError, LimitError):
            return None

    def _from_point(self, start: Point) -> DispersionVerdict:
        spend = self._allowance.spend
        kind = spend(0.4, lambda: self._record(start), None)
        if kind is not None and not self._law.free_symbols:
            proof = self._witnesses[kind].proof
            if verdict := self._certified(self._setting, kind, proof, ()):
                return verdict
        kinds, hunt = [kind] if kind else list(SIGNS), kind and self._hunt_for(_RELATIONS[kind])
        for search, share, depths in (
            (Hunt.briefly, 0.3, DEPTHS[:3]),
            (Hunt.thoroughly, 0.5, DEPTHS[3:]),
        ):
            if hunt:
                spend(0.2, partial(self._follow, hunt, search), None)
            if verdict := self._depends():
                return verdict
            for candidate in kinds:
                if verdict := spend(
                    share, partial(self._proved, self._criteria, candidate, depths), None
                ):
                    return verdict
        failure = Step("No criterion applies, and no two points of different kinds were found")
        evidence = hunt.evidence if hunt else Evidence()
        if kind is None or not evidence.digits:
            return DispersionVerdict("undecided", (failure,))
        steps = (failure, Step(f"At every point tried, the variance {_MEANING[kind]} the mean"))
        return DispersionVerdict("checked", steps, None, *evidence.checked())

    def _hunt_for(self, relation: str) -> Hunt | None:
        """The hunt for a point at which the variance does not stand so to the mean."""
        stated = sp.Rel(self._law.variance(), self._law.mean(), relation, evaluate=False)
        return (
            None
            if any(side.is_infinite for side in stated.args)
            else Hunt(stated, self._setting, self._faces)
        )

    def _follow(self, hunt: Hunt, search: Callable[[Hunt], None]) -> None:
        search(hunt)
        if (found := hunt.evidence.counterexample) is not None:
            self._record(self._setting.point(found))
            hunt.evidence.counterexample = None

    def _proved(
        self, criteria: Criteria, kind: str, depths: Sequence[int]
    ) -> DispersionVerdict | None:
        goal = criteria.setting.goal(FALSE)
        for depth in depths:
            try:
                argument = criteria.argue(goal.to(FALSE, -depth), SIGNS[kind])
            except Unproved:
                return None
            if argument is not None:
                terms = (law.f(goal.fresh()) for law in argument.laws)
                return self._certified(criteria.setting, kind, argument.step, dict.fromkeys(terms))
        return None

    def _certified(
        self, setting: Setting, kind: str, proof: Inference, general_terms: Iterable[Term]
    ) -> DispersionVerdict | None:
        if (accepted := setting.certified(proof.formula, proof)) is None:
            return None
        certificate, steps = accepted
        notes = [Step(_BY_SUMS, setting.display(t)) for t in general_terms]
        if notes and any(_has_trigamma(step.formula) for step in steps):
            notes.append(Step(_BY_TRIGAMMA))
        closing = Step(f"Therefore the variance {_MEANING[kind]} the mean")
        return DispersionVerdict(
            "proved", (*steps, *notes, closing), kind=kind, certificate=certificate
        )

    def _record(self, point: Point) -> str | None:
        """The kind at `point`, with its proof, if the point gives a distribution."""
        if (law := self._at(point)) is None:
            return None
        try:
            variance, mean = map(self._setting.translation.term, (law.variance(), law.mean()))
        except (DomainError, LimitError, Unproved):
            return None
        likely = sign_of(value_at(variance - mean, {}))
        for kind in sorted(SIGNS, key=lambda kind: SIGNS[kind] != (likely or 0)):
            if proof := deepening(new_goal(comparison(variance, mean, SIGNS[kind]), [], 0), (2,)):
                self._witnesses.setdefault(kind, _Witness(point, proof))
                return kind
        return None

    def _depends(self) -> DispersionVerdict | None:
        found = {kind: self._witnesses[kind] for kind in SIGNS if kind in self._witnesses}
        if len(found) < 2:
            return None
        proofs = tuple(witness.proof for witness in found.values())
        joined = Inference(both(*(proof.formula for proof in proofs)), "evident", steps=proofs)
        if (accepted := Setting((), ()).certified(joined.formula, joined)) is None:
            return None
        steps = tuple(
            Step(
                f"The variance certainly {_MEANING[kind]} the mean at", point_formula(witness.point)
            )
            for kind, witness in found.items()
        )
        points = {kind: witness.point for kind, witness in found.items()}
        return DispersionVerdict(
            "proved", steps, kind="depends", witnesses=points, certificate=accepted[0]
        )

    def _within(self, *conditions: object) -> Setting:
        return Setting([self._law.domain, *conditions], self._law.free_symbols)

    def _find_conditions(self) -> None:
        def is_proved(kind: str, condition: sp.Basic) -> bool:
            if kind == self._verdict.kind and self._covers(
                sp.And(*self._setting.conditions[1:]), condition
            ):
                return True
            setting = self._within(condition)
            attempt = partial(self._proved, Criteria(self._law, setting), kind, DEPTHS[1:3])
            return self._valid_point(setting) is not None and bool(
                self._allowance.spend(0.1, attempt, None)
            )

        for kind, condition in sufficient_conditions(
            Criteria(self._law, self._within()), is_proved
        ):
            known = self._conditions.get(kind, sp.false)
            kept = [c for c in sp.Or.make_args(known) if not self._covers(condition, c)]
            is_new = not kept or not self._covers(sp.Or(*kept), condition)
            self._conditions[kind] = sp.Or(*kept, *[condition] * is_new)

    def _covers(self, wider: sp.Basic, narrower: sp.Basic) -> bool:
        """Whether, by the checker, `narrower` implies `wider` within the domain."""
        if wider is sp.true or narrower is sp.false or wider == narrower:
            return True
        try:
            setting = self._within(narrower, ~wider)
        except DomainError:
            return False
        proof = refuted_hypotheses(setting.goal(FALSE).to(FALSE, -1))
        return proof is not None and setting.certified(FALSE, proof) is not None

    def _seek_other_kinds(self) -> None:
        """The conditions may lead to a witness of a kind that no point tried had shown."""
        for kind, condition in self._conditions.items():
            if (
                kind not in self._witnesses
                and (point := self._valid_point(self._within(*self._extra, condition))) is not None
            ):
                self._record(point)
        for kind, never in (("over", "<="), ("under", ">=")):
            if self._witnesses and kind not in self._witnesses and (hunt := self._hunt_for(never)):
                self._follow(hunt, Hunt.briefly)
