"""Whether a distribution's variance is above, below or equal to its mean, with proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from symcount.errors import DomainError, LimitError
from symcount.families.dispersion_conditions import sufficient_conditions
from symcount.families.dispersion_criteria import SIGNS, Criteria
from symcount.proof.assumptions import Assumptions, listed
from symcount.proof.case import Case
from symcount.proof.claims import Claim, exact_sign
from symcount.proof.prover import Budget, as_steps, no_witness, slips, witnesses
from symcount.proof.refutation import Evidence, Hunt
from symcount.proof.verdict import Point, Step, Verdict, point_formula

if TYPE_CHECKING:
    from symcount.laws.base import CountDistribution

_BRIEF_EFFORT, _FULL_EFFORT = 60, 600
_NO_DISTRIBUTION = (
    "No point that satisfies the assumptions and gives a distribution was found, "
    "so they may be contradictory"
)
_MEANING = {"over": "is above", "under": "is below", "equi": "equals"}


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


def decide_dispersion(
    distribution: CountDistribution, assuming: object = (), *, seconds: float = 30
) -> DispersionVerdict:
    """The kind of dispersion at all parameter values in the domain that the assumptions allow."""
    budget = Budget(seconds)
    symbols, extra = distribution.free_symbols, listed(assuming)
    assumptions = Assumptions([distribution.domain, *extra], symbols)
    cases = budget.spend(0.5, assumptions.cases, None)
    if not cases:
        return DispersionVerdict("undecided", no_witness(assumptions, cases).steps)
    witness = budget.spend(0.5, lambda: _valid_point(distribution, assumptions, cases), None)
    if witness is None:
        return DispersionVerdict("undecided", (Step(_NO_DISTRIBUTION),))
    study = _Study(Criteria(distribution, assumptions), cases, budget)
    verdict = study.decide(witness)
    verdict = replace(verdict, steps=(*slips(assumptions), *verdict.steps))
    conditions = {}
    if symbols and (extra or verdict.kind not in SIGNS):
        conditions = _conditions(distribution, budget)
    if verdict.kind in SIGNS:
        assumed = sp.And(*assumptions.conditions[1:])
        known = conditions.get(verdict.kind, sp.false)
        either = partial(_either, distribution, known, assumed)
        conditions[verdict.kind] = budget.spend(1, either, known | assumed)
        return replace(verdict, conditions=conditions)
    return study.with_conditions(verdict, conditions)


def _valid_point(
    distribution: CountDistribution, assumptions: Assumptions, cases: list[Case]
) -> Point | None:
    """A point that gives a distribution: the domain of a user's family may hold others too."""
    valid = (p for p in witnesses(assumptions, cases) if _at(distribution, p) is not None)
    return next(valid, None)


def _at(law: CountDistribution, point: Point) -> CountDistribution | None:
    try:
        return law.subs({s: point[s] for s in law.free_symbols}) if law.free_symbols else law
    except (DomainError, LimitError):
        return None


def _either(distribution: CountDistribution, known: sp.Basic, new: sp.Basic) -> sp.Basic:
    """`known` or `new`, without the clauses that the other side covers within the domain."""

    def covers(wider: sp.Basic, narrower: sp.Basic) -> bool:
        try:
            return not Assumptions([distribution.domain, narrower, ~wider], ()).cases()
        except (DomainError, LimitError):
            return False

    if known is sp.false or covers(known, new):
        return new if known is sp.false else known
    return sp.Or(new, *(clause for clause in sp.Or.make_args(known) if not covers(new, clause)))


def _conditions(distribution: CountDistribution, budget: Budget) -> dict[str, sp.Basic]:
    found: dict[str, sp.Basic] = {}

    def collect() -> None:
        domain = Assumptions(distribution.domain, distribution.free_symbols)
        criteria, cases = Criteria(distribution, domain), domain.cases()
        for kind, condition in sufficient_conditions(criteria, cases):
            if _valid_point(distribution, domain, domain.restricted(cases, condition)) is not None:
                found[kind] = _either(distribution, found.get(kind, sp.false), condition)

    budget.spend(0.5, collect, None)
    return {kind: found[kind] for kind in SIGNS if kind in found}


class _Study:
    """Finds the kind at one point, and then proves it everywhere or finds another."""

    def __init__(self, criteria: Criteria, cases: list[Case], budget: Budget) -> None:
        self._criteria, self._cases, self._budget = criteria, cases, budget
        self._witnesses: dict[str, Point] = {}

    def decide(self, start: Point) -> DispersionVerdict:
        kind = self._budget.spend(0.4, lambda: self._record(start), None)
        if kind is not None and not self._criteria.distribution.free_symbols:
            how = "By algebra" if kind == "equi" else "By enclosure"
            return DispersionVerdict(
                "proved", (Step(f"{how}, the variance {_MEANING[kind]} the mean"),), kind=kind
            )
        kinds, evidence = [kind] if kind else list(SIGNS), Evidence()
        for hunt, effort in ((Hunt.briefly, _BRIEF_EFFORT), (Hunt.thoroughly, _FULL_EFFORT)):
            if kind is not None:
                search = partial(self._hunt, hunt, self._criteria.claim(kind), evidence)
                self._budget.spend(0.4, search, None)
            if len(self._witnesses) > 1:
                return self._depends()
            for candidate in kinds:
                if verdict := self._proved(candidate, effort):
                    return verdict
        failure = Step("No criterion applies, and no two points of different kinds were found")
        if kind is None or not evidence.digits:
            return DispersionVerdict("undecided", (failure,))
        steps = (
            failure,
            Step(f"At every point tried, the variance {_MEANING[kind]} the mean"),
        )
        return DispersionVerdict("checked", steps, None, *evidence.checked())

    def with_conditions(
        self, verdict: DispersionVerdict, conditions: dict[str, sp.Basic]
    ) -> DispersionVerdict:
        """The conditions may lead to a witness of a kind that no point tried had shown."""
        assumptions = self._criteria.assumptions

        def visit() -> None:
            for condition in (c for kind, c in conditions.items() if kind not in self._witnesses):
                cases = assumptions.restricted(self._cases, condition)
                point = _valid_point(self._criteria.distribution, assumptions, cases)
                if point is not None:
                    self._record(point)
            for kind in ("over", "under"):
                if self._witnesses and kind not in self._witnesses:
                    never = Claim(sp.S.Zero, SIGNS[kind] * self._criteria.excess, ">=")
                    self._hunt(Hunt.briefly, never, Evidence())

        self._budget.spend(1, visit, None)
        verdict = self._depends() if len(self._witnesses) > 1 else verdict
        steps = [Step(f"The variance {_MEANING[k]} the mean if", c) for k, c in conditions.items()]
        return replace(verdict, conditions=conditions, steps=(*verdict.steps, *steps))

    def _proved(self, kind: str, effort: int) -> DispersionVerdict | None:
        proof = self._budget.spend(
            0.5, lambda: self._criteria.prove(kind, self._cases, effort), None
        )
        if proof is None:
            return None
        steps = (
            *as_steps(proof, self._criteria.assumptions),
            Step(f"Therefore the variance {_MEANING[kind]} the mean"),
        )
        return DispersionVerdict("proved", steps, kind=kind)

    def _depends(self) -> DispersionVerdict:
        found = {kind: self._witnesses[kind] for kind in SIGNS if kind in self._witnesses}
        steps = tuple(
            Step(f"The variance certainly {_MEANING[kind]} the mean at", point_formula(point))
            for kind, point in found.items()
        )
        return DispersionVerdict("proved", steps, kind="depends", witnesses=found)

    def _hunt(self, search: Callable[[Hunt], None], claim: Claim, evidence: Evidence) -> None:
        known, patience = len(self._witnesses), self._budget.seconds / 20
        for case in self._cases:
            search(Hunt(claim, case, self._criteria.assumptions, evidence, patience))
            if evidence.counterexample is not None:
                self._record(evidence.counterexample)
                evidence.counterexample = None
            if len(self._witnesses) > known:
                return

    def _record(self, point: Point) -> str | None:
        """The kind at `point`, certified, if the point gives a distribution."""
        if (law := _at(self._criteria.distribution, point)) is None:
            return None
        try:
            sign = exact_sign(law.variance() - law.mean())
        except (DomainError, LimitError):
            return None
        kind = next((kind for kind in SIGNS if SIGNS[kind] == sign), None)
        if kind is not None:
            self._witnesses.setdefault(kind, point)
        return kind
