"""A claim made ready for a worker, and the work itself."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.assumptions import check_assumptions
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

from symcount.algebra.held import substitute
from symcount.errors import DomainError
from symcount.inputs import as_expr
from symcount.laws import CountDistribution
from symcount.ledger.claim import Claim, as_tuple
from symcount.proof import Step, Verdict, prove
from symcount.proof.prover import any_allowed_point, prove_all
from symcount.proof.setting import joined
from symcount.proof.verdict import Point, point_formula
from symcount.theorems.dispersion import dispersion_kind

_CHECKED_DIGITS = 30


class _Apart(NamedTuple):
    """A relation in pieces. Whole, SymPy would try to decide it on every load or substitution."""

    head: type
    args: tuple[Any, ...]


def _apart(statement: Any) -> Any:
    if isinstance(statement, Relational | BooleanFunction):
        return _Apart(statement.func, tuple(map(_apart, statement.args)))
    return statement


def _together(part: Any, point: Point) -> Any:
    if isinstance(part, _Apart):
        return part.head(*(_together(arg, point) for arg in part.args), evaluate=False)
    if point and isinstance(part, CountDistribution):
        return part.subs(point)
    return substitute(part, point) if point and isinstance(part, sp.Basic) else part


@dataclass(frozen=True)
class Task:
    """What a worker needs of a claim. Unlike the claim, which may hold a lambda, it pickles."""

    statements: tuple[Any, ...]
    assuming: tuple[Any, ...]
    points: tuple[Point, ...]
    dispersion: str | None
    seconds: float

    @classmethod
    def of(cls, claim: Claim, seconds: float) -> Task:
        """Build the claim's statement."""
        statements = built(claim)
        if not statements:
            raise DomainError("the statement is an empty list")
        if any(isinstance(s, CountDistribution) != bool(claim.dispersion) for s in statements):
            raise DomainError("a distribution as the statement and dispersion=... go together")
        return cls(
            tuple(map(_apart, statements)),
            tuple(map(_apart, claim.assuming)),
            exact_points(claim),
            claim.dispersion,
            seconds,
        )

    def run(self) -> Verdict:
        """The weakest verdict among all the statements, at all the points."""
        if not self.points and not self.dispersion and self._are_relations():
            claims, given = (
                [_together(p, {}) for p in ps] for ps in (self.statements, self.assuming)
            )
            return prove_all(claims, given, self.seconds)
        verdicts = []
        for point in self.points or ({},):
            assuming = [_together(condition, point) for condition in self.assuming]
            if point:
                assuming = [c for c in assuming if not self._is_met(c, point)]
            for statement in self.statements:
                verdict = self._judge(_together(statement, point), assuming)
                verdicts.append(_located(verdict, point))
                if verdict.status == "refuted":
                    return verdicts[-1]
        return self._combined(verdicts)

    def _are_relations(self) -> bool:
        """Whether the statements can share one certificate: none has collapsed to a truth value."""
        return all(isinstance(statement, _Apart) for statement in self.statements)

    def _is_met(self, condition: Any, point: Point) -> bool:
        """Whether the point settles a condition. It is an error for the point to break it."""
        if getattr(condition, "free_symbols", None):
            return False
        if not prove_all([condition], (), self.seconds):
            raise DomainError(f"the point {point} does not satisfy the assumption {condition}")
        return True

    def _judge(self, statement: Any, assuming: list[Any]) -> Verdict:
        if self.dispersion is None:
            return prove(statement, assuming, seconds=self.seconds)
        verdict = dispersion_kind(statement, assuming, self.seconds)
        if verdict.kind == self.dispersion or verdict.status != "proved":
            agrees = verdict.kind == self.dispersion
            status = verdict.status if agrees else "undecided"
            return Verdict(
                status, verdict.steps, certificate=verdict.certificate if agrees else None
            )
        last = Step(f"So the dispersion is {verdict.kind!r}, not {self.dispersion!r}.")
        against = [point for kind, point in verdict.witnesses.items() if kind != self.dispersion]
        # If one kind holds throughout, any point of the domain will do.
        point = against[0] if against else any_allowed_point([statement.domain, *assuming])
        return Verdict("refuted", (*verdict.steps, last), point)

    def _combined(self, verdicts: list[Verdict]) -> Verdict:
        steps = tuple(step for verdict in verdicts for step in verdict.steps)
        statuses = {verdict.status for verdict in verdicts}
        if "undecided" in statuses:
            return Verdict("undecided", steps)
        if statuses == {"proved"} and not self.points:
            return Verdict("proved", steps, certificate=joined(v.certificate for v in verdicts))
        checks = [verdict for verdict in verdicts if verdict.status == "checked"]
        count = len(self.points) or min(verdict.points or 1 for verdict in checks)
        digits = min((verdict.digits for verdict in checks if verdict.digits), default=None)
        return Verdict("checked", steps, points=count, digits=digits or _CHECKED_DIGITS)


def _located(verdict: Verdict, point: Point) -> Verdict:
    if not point:
        return verdict
    steps = (Step("Take the point", point_formula(point)), *verdict.steps)
    found = point | (verdict.counterexample or {}) if verdict.status == "refuted" else None
    return Verdict(verdict.status, steps, found, verdict.points, verdict.digits)


def built(claim: Claim) -> tuple[Any, ...]:
    """The parts of a claim's statement."""
    lazy = callable(claim.statement) and not isinstance(claim.statement, sp.Basic)
    return as_tuple(claim.statement() if lazy else claim.statement)


def exact_points(claim: Claim) -> tuple[Point, ...]:
    """A claim's points as exact numbers, each of the kind that its symbol stands for."""
    points = tuple({s: as_expr(v, s.name) for s, v in point.items()} for point in claim.at)
    for symbol, value in (item for point in points for item in point.items()):
        if not (value.is_number and check_assumptions(value, against=symbol)):
            raise DomainError(f"{symbol} = {value} is not a number that the symbol can stand for")
    return points
