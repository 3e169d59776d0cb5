"""A sign to be proved, and the search that applies rules to it.

A rule turns a goal into smaller ones. Each goal is first tried at a few points, so the search
spends nothing on false ones; those points only ever discard a goal, and never prove one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import sympy

from symcount.budget import spend
from symcount.proof import lemmas
from symcount.proof.normal import normal_form
from symcount.proof.points import trial_points
from symcount.proof.probes import constant_sign, is_undefined, sign_of, value_at
from symcount.proof.region import Constraint, Region


class Note(NamedTuple):
    """A step of a proof, before it is printed."""

    text: str
    formula: sympy.Basic | None = None
    lemma: str | None = None


Proof: TypeAlias = tuple[Note, ...]
Rule: TypeAlias = Callable[["Goal"], Iterator[Proof | None]]

CASE = "Case"  # the text of a heading, under which steps hold only on part of the region
EVERY_CASE = "In every case"
_DEPTHS = (4, 7, 11, 16, 22)
_NEVER = 10**6


@dataclass(frozen=True)
class Goal:
    """That `expr` is real, finite and > 0 (≥ 0 unless `strict`) at every point of `region`."""

    expr: sympy.Expr
    strict: bool
    region: Region
    depth: int
    search: Search

    def show(self, expr: sympy.Expr, strict: bool, region: Region | None = None) -> Proof | None:
        """The proof of a smaller goal, on this region unless another is given."""
        return self.search.solve(
            replace(self, expr=expr, strict=strict, region=region or self.region)
        )

    def show_nonzero(self, expr: sympy.Expr) -> Proof | None:
        return first(self.show(sign * expr, True) for sign in (1, -1))

    def show_sum(self, parts: Sequence[tuple[sympy.Expr, bool]]) -> Proof | None:
        """Proofs that every part is ≥ 0 and, for a strict goal, that a marked part is > 0."""
        if not all(self.plausible(part, False) for part, _ in parts):
            return None
        choices = [i for i, (_, marked) in enumerate(parts) if marked] if self.strict else [None]
        return first(
            together(self.show(part, i == chosen) for i, (part, _) in enumerate(parts))
            for chosen in choices
            if chosen is None or self.plausible(parts[chosen][0], True)
        )

    def plausible(self, expr: sympy.Expr, strict: bool, region: Region | None = None) -> bool:
        """False if the inequality fails at one of the trial points."""
        return observed_signs(expr, region or self.region) <= ({1} if strict else {0, 1})

    def defined(self, expr: sympy.Expr, region: Region | None = None) -> Proof | None:
        """A proof that `expr` is real and finite throughout."""
        return self.search.defined(replace(self, expr=expr, region=region or self.region))

    def because(
        self, reason: str, *premises: Proof | None, lemma: str | None = None
    ) -> Proof | None:
        """The premises, and then this goal as their consequence."""
        conclusion = Note(reason, Constraint(self.expr, self.strict).formula(), lemma)
        return together([*premises, (conclusion,)])

    def citing(self, lemma: str, *premises: Proof | None) -> Proof | None:
        return self.because(f"By the lemma '{lemma}'", *premises, lemma=lemma)


class Search:
    """Iterative deepening over goals, which remembers outcomes and stops after `effort` goals."""

    def __init__(self, rules: Rule, defined: Callable[[Goal], Proof | None], effort: int) -> None:
        self.effort = effort
        self._rules, self._defined = rules, defined
        self._proofs: dict[tuple, Proof] = {}
        self._failed_at: dict[tuple, int] = {}

    def prove(self, expr: sympy.Expr, strict: bool, region: Region) -> Proof | None:
        return self.deepen(lambda goal: goal.show(expr, strict), region)

    def deepen(self, attempt: Callable[[Goal], Proof | None], region: Region) -> Proof | None:
        """The first proof that `attempt` finds, as it is allowed ever deeper goals."""
        roots = (Goal(sympy.S.Zero, False, region, depth, self) for depth in _DEPTHS)
        return first(attempt(root) for root in roots if self.effort > 0)

    def solve(self, goal: Goal) -> Proof | None:
        spend(500)
        if goal.region.is_empty():
            return ()
        goal = replace(goal, region=goal.region.about(goal.expr.free_symbols))
        key = (goal.expr, goal.strict, goal.region)
        return self._remembered(key, goal, self._attempt)

    def defined(self, goal: Goal) -> Proof | None:
        if goal.expr.is_Symbol or goal.expr.is_Rational:
            return ()
        return self._remembered((goal.expr, goal.region), goal, self._defined)

    def _remembered(
        self, key: tuple, goal: Goal, attempt: Callable[[Goal], Proof | None]
    ) -> Proof | None:
        # Marking the failure in advance also stops a goal from being used to prove itself.
        if key not in self._proofs and self._failed_at.get(key, -_NEVER) < goal.depth:
            self._failed_at[key] = goal.depth
            if (proof := attempt(goal)) is not None:
                self._proofs[key] = proof
        return self._proofs.get(key)

    def _attempt(self, goal: Goal) -> Proof | None:
        if goal.expr.is_number and (sign := constant_sign(goal.expr)) is not None:
            if sign < goal.strict:
                return None
            return () if goal.expr.is_Rational else goal.because("By enclosure")
        evident = goal.region.implies(goal.expr, goal.strict)
        if not evident and self.effort <= 0:
            return None
        if not evident and not goal.plausible(goal.expr, goal.strict):
            return None
        if (defined := goal.defined(goal.expr)) is None:
            return None
        if evident:
            return defined + _read_off(goal)
        normal = replace(goal, expr=normal_form(goal.expr, goal.region))
        if normal.region.implies(normal.expr, goal.strict):
            return defined + _read_off(normal)
        self.effort -= goal.depth > 0
        return together([defined, first(self._rules(normal))])


def first(proofs: Iterable[Proof | None]) -> Proof | None:
    """The first attempt that succeeds."""
    return next((proof for proof in proofs if proof is not None), None)


def together(proofs: Iterable[Proof | None]) -> Proof | None:
    """All the proofs in a row, or None as soon as one is missing."""
    notes: list[Note] = []
    for proof in proofs:
        if proof is None:
            return None
        notes += proof
    return tuple(notes)


def observed_signs(expr: sympy.Expr, region: Region) -> set[int | None]:
    """The signs that `expr` certainly takes at the trial points; None stands for "undefined"."""
    if len(known := region.signs(expr)) == 1:
        return set(known)
    signs: set[int | None] = set()
    symbols = frozenset(expr.free_symbols)
    for sample in trial_points(region.about(set(symbols)), symbols):
        value = value_at(expr, sample)
        if is_undefined(value):
            return {None}
        if (sign := sign_of(value)) is not None:
            signs.add(sign)
        if {1, -1} <= signs:
            break
    return signs


def _read_off(goal: Goal) -> Proof:
    """Signs of sums and products go without saying, unless they rest on a polygamma function."""
    used = [
        lemma.name
        for lemma in lemmas.SIGNS
        if any(
            lemmas.argument_of(lemma.function, call) is not None
            for call in goal.expr.atoms(sympy.polygamma)
        )
    ]
    formula = Constraint(goal.expr, goal.strict).formula()
    return tuple(Note(f"By the lemma '{name}'", formula, name) for name in used)
