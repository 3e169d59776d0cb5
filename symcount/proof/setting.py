"""A user's symbols and assumptions on the checker's terms, and the one way to a certificate."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import sympy

from symcount.budget import SECOND, within
from symcount.checker import check
from symcount.checker.reading import read_certificate
from symcount.checker.rules import Step as Inference
from symcount.checker.terms import Term, Unproved, both, implies, parts, replace
from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.proof.conditions import as_condition, check_symbols, listed
from symcount.proof.display import Display
from symcount.proof.faces import Face, whole_faces
from symcount.proof.narration import narrate
from symcount.proof.verdict import Point, Step
from symcount.search import Goal, certificate, new_goal
from symcount.search.logic import under_hypotheses
from symcount.translation import Translation

Result = TypeVar("Result")
Other = TypeVar("Other")
Exact = dict[Term, Term]  # a value for each variable

DEPTHS = (1, 2, 3, 4, 6, 8)
SLIP = (
    "A relation arrived as plain {}. `==` and `!=` compare form, not value, "
    "so write Eq(a, b) or Ne(a, b)"
)
_MOST_WORK = 18 * SECOND
_WORK_A_SECOND = 0.6 * SECOND  # so that on most machines the count ends a search before the clock


class Allowance:
    """The work that `seconds` allow, to be spent in shares. The clock only caps the whole."""

    def __init__(self, seconds: float) -> None:
        if not isinstance(seconds, (int, float)) or not seconds > 0:
            raise DomainError(f"seconds = {shown(seconds)}, but it must be a positive number")
        self.seconds = float(seconds)
        self.units = min(self.seconds * _WORK_A_SECOND, _MOST_WORK)
        self.ran_out = False

    def spend(self, share: float, work: Callable[[], Result], fallback: Other) -> Result | Other:
        """`work()`, or `fallback` if it needs more than that share of the whole."""
        done = within(lambda: [work()], [], units=share * self.units)
        self.ran_out |= not done
        return done[0] if done else fallback

    def in_time(self, work: Callable[[], Result], fallback: Callable[[], Result]) -> Result:
        done = within(lambda: [work()], [], seconds=self.seconds)
        self.ran_out |= not done
        return done[0] if done else fallback()


class Setting:
    """`hypotheses` are the symbols' own assumptions and the given ones.

    One that the checker has no formula for is left out. A proof then shows more than was asked,
    but no point can be confirmed to be allowed.
    """

    def __init__(self, assuming: object, about: Iterable[sympy.Basic]) -> None:
        given = listed(assuming)
        self.conditions = [as_condition(part, "assuming") for part in given]
        # Python's == and != give these, so they are likely to be slips.
        self.slips = [
            Step(SLIP.format(x)) for x in sorted({x for x in given if isinstance(x, bool)})
        ]
        self.translation = Translation()
        mentioned = set().union(*(_symbols_in(part) for part in (*about, *self.conditions)))
        ordered = sorted(mentioned, key=lambda symbol: (symbol.name, symbol.sort_key()))
        check_symbols(ordered)
        self.symbols = {self.translation.term(symbol): symbol for symbol in ordered}
        formulas = [f for symbol in ordered for f in self.translation.declared(symbol)]
        self.untranslated: list[sympy.Basic] = []
        for condition in (c for whole in self.conditions for c in sympy.And.make_args(whole)):
            try:
                formulas.append(self.translation.formula(condition))
            except Unproved:
                self.untranslated.append(condition)
        self.hypotheses = list(dict.fromkeys(parts(both(*formulas), "and")))
        self.display = Display(self.translation.names)

    def faces(self) -> list[Face]:
        return whole_faces(self.hypotheses, self.symbols)

    def goal(self, formula: Term) -> Goal:
        return new_goal(formula, self.hypotheses, 0)

    def certified(
        self, claim: Term, proof: Inference, also: Iterable[Term] = ()
    ) -> tuple[dict[str, Any], tuple[Step, ...]] | None:
        """The certificate and its steps, if the checker accepts it."""
        written = certificate(claim, [*self.hypotheses, *also], proof)
        return (written, narrate(written, self.display)) if check(written) else None

    def allows(self, point: Exact) -> bool:
        """Whether the checker confirms the hypotheses at the point."""
        declared = (
            getattr(self.display(point[x]), f"is_{key}") == fact
            for x, symbol in self.symbols.items()
            for key, fact in symbol.assumptions0.items()
            if key in ("prime", "composite", "rational", "irrational", "algebraic")
        )
        return all(declared) and is_confirmed(replace(both(*self.hypotheses), point))

    def point(self, exact: Exact) -> Point:
        return {symbol: self.display.number(exact[x]) for x, symbol in self.symbols.items()}


def _symbols_in(expr: sympy.Basic) -> set[sympy.Symbol]:
    """The label of an indexed family names a function, and is no variable."""
    labels = {base.label for base in expr.atoms(sympy.IndexedBase)}
    return {s for s in expr.free_symbols if isinstance(s, sympy.Symbol)} - labels


def deepening(goal: Goal, depths: Iterable[int] = DEPTHS) -> Inference | None:
    """A search that allows ever costlier methods."""
    attempts = (under_hypotheses(goal.to(goal.formula, goal.depth - depth)) for depth in depths)
    return next((step for step in attempts if step is not None), None)


def is_confirmed(formula: Term) -> bool:
    """Whether the checker accepts a formula without variables."""
    proof = deepening(new_goal(formula, [], 0), (2,))
    return proof is not None and bool(check(certificate(formula, [], proof)))


def joined(certificates: Iterable[dict[str, Any] | None]) -> dict[str, Any] | None:
    """One certificate that says: each claim holds under its own assumptions."""
    given = list(certificates)
    if len(given) == 1 or None in given:
        return given[0] if len(given) == 1 else None
    steps = []
    for _, assuming, proof in map(read_certificate, given):
        formula = implies(both(*assuming), proof.formula)
        steps.append(Inference(formula, "suppose", steps=(proof,)))
    claim = both(*(step.formula for step in steps))
    written = certificate(claim, [], Inference(claim, "evident", steps=tuple(steps)))
    return written if check(written) else None
