"""Goals, and the ways to build a step that the checker accepts.

A method takes a goal and returns a step for exactly its formula in exactly its context, or None.
Every step is put to the checker's rule as it is built, so a mistake shows as a failed attempt.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from symcount.budget import spend
from symcount.checker import rules
from symcount.checker.context import Context, Inquiry
from symcount.checker.lemmas import LEMMAS
from symcount.checker.normal import Normalizer, normalizer
from symcount.checker.printing import unused_variable
from symcount.checker.rules import Cut, Step
from symcount.checker.sorts import check_arguments
from symcount.checker.terms import (
    Operand,
    Term,
    Unproved,
    both,
    defined,
    opposite,
    parts,
    real,
    term,
    var,
)
from symcount.search.samples import Region

Result = TypeVar("Result")

_DEEPEST = 28  # goals within goals
_DOUBT_DEPTH, _DOUBT_ROUNDS = 2, 4


class Search:
    """The state of one search: how to attack a goal, and what came of each."""

    def __init__(self, attack: Callable[[Goal], Step | None]) -> None:
        self._attack = attack
        self._proofs: dict[tuple[Term, Context], Step] = {}
        self._failures: dict[tuple[Term, Context], int] = {}
        self._open: set[tuple[Term, Context]] = set()

    def prove(self, goal: Goal) -> Step | None:
        key = goal.formula, goal.context
        if key in self._proofs:
            return self._proofs[key]
        spend(30)
        if goal.context.evident(goal.formula):
            return Step(goal.formula, "evident")
        if (
            self._failures.get(key, -1) >= goal.depth
            or key in self._open
            or len(self._open) > _DEEPEST
        ):
            return None
        self._open.add(key)
        try:
            step = None if goal.refutes(goal.formula) else self._attack(goal)
        except (Unproved, RecursionError):
            step = None
        finally:
            self._open.discard(key)
        if step is None:
            self._failures[key] = goal.depth
        else:
            self._proofs[key] = step
        return step


@dataclass(frozen=True)
class Goal:
    """`region` holds the hypotheses alone, and `context` what follows from them too.

    `depth` is what the methods may still cost, along any one branch.
    """

    formula: Term
    context: Context
    region: Region
    depth: int
    search: Search

    def to(self, formula: Term, cost: int = 0) -> Goal:
        return Goal(formula, self.context, self.region, self.depth - cost, self.search)

    def at_most(self, depth: int) -> Goal:
        return replace(self, depth=min(depth, self.depth))

    def prove(self) -> Step | None:
        return self.search.prove(self)

    def show(self, formula: Term, cost: int = 0) -> Step | None:
        return self.to(formula, cost).prove()

    def show_all(self, formulas: Iterable[Term], cost: int = 0) -> list[Step] | None:
        """Proofs of all, after a look at the trial points for one that is false."""
        wanted = [part for formula in formulas for part in parts(formula, "and")]
        if any(not self.context.evident(f) and self.refutes(f) for f in wanted):
            return None
        steps = []
        for formula in wanted:
            if (step := self.show(formula, cost)) is None:
                return None
            steps.append(step)
        return steps

    def knowing(self, *formulas: Term) -> Goal:
        """With facts that have been proved. Use a `Chain` to keep their steps."""
        return replace(self, context=self.context.assume(*formulas))

    def supposing(self, hypothesis: Term) -> Goal:
        return replace(self.knowing(hypothesis), region=self.region.where(hypothesis))

    def around(self, t: Term) -> Region:
        """The region, with points that give a value to each variable of `t`."""
        loose = sorted(t.free - {x.data for x in self.region.variables})
        return (
            self.region.where(both(*(real(var(name)) for name in loose))) if loose else self.region
        )

    def refutes(self, formula: Term) -> bool:
        return self.around(formula).refutes(formula)

    def signs(self, t: Term) -> set[int]:
        return self.around(t).signs(t)

    def normal(self, t: Term) -> Term:
        """The normal form by the facts at hand. `Chain.normal` first proves more."""
        return normalizer(self.context)(t)

    def fresh(self, letters: str = "kjim", *others: Term) -> Term:
        taken = self.context.variables.union(self.formula.free, *(other.free for other in others))
        return unused_variable(taken, letters)

    def by(
        self,
        rule: str,
        *steps: Step | None,
        terms: Iterable[Operand] = (),
        lemma: str = "",
        cuts: Iterable[Cut] = (),
    ) -> Step | None:
        """The step, if none beneath is missing and the rule accepts it."""
        given = [step for step in dict.fromkeys(steps) if step is not None]
        if None in steps:
            return None
        # The rule sees for itself what is evident, but it rewrites only by equations beneath.
        kept = tuple(
            s for s in given if not _is_plain(s) or (rule, s.formula.head) == ("algebra", "eq")
        )
        step = Step(self.formula, rule, tuple(map(term, terms)), kept, lemma, tuple(cuts))
        try:
            rules.conclude(step, self.context)
        except Unproved:
            return None
        return step

    def inside(self, rule: str, *terms: Operand) -> Goal:
        """The goal that a rule with a scope leaves."""
        step = Step(self.formula, rule, tuple(map(term, terms)))
        context, target = rules.scope(step, self.context)
        if rule == "substitute":
            region = self.region.substituted(*step.terms)
        else:
            new = [fact for fact in context.facts if fact not in self.context.facts]
            region = self.region.where(both(*new)) if new else self.region
        return Goal(target, context, region, self.depth, self.search)

    def cite(
        self, key: str, *arguments: Operand, clause: int = 0, part: int | None = None, cost: int = 0
    ) -> Step | None:
        """A step for the conclusion of one clause of a lemma, or for one part of it."""
        statement, values = LEMMAS[key].statement, tuple(map(term, arguments))
        hypotheses, conclusion = list(statement(*values))[clause]
        needs = [*map(defined, check_arguments(statement, values)), *hypotheses]
        if (steps := self.show_all(needs, cost)) is None:
            return None
        wanted = conclusion if part is None else parts(conclusion, "and")[part]
        return self.to(wanted).by("lemma", *steps, terms=values, lemma=key)


class Chain:
    """Steps that each know those before, and so lead to one goal. `goal` knows them all."""

    def __init__(self, goal: Goal) -> None:
        self._start = self.goal = goal
        self._steps: list[Step] = []

    def add(self, step: Step | None) -> bool:
        """Keep a step that was built in the context of `goal` as it now stands."""
        if step is not None and not _is_plain(step):
            self._steps.append(step)
            self.goal = self.goal.knowing(step.formula)
        return step is not None

    def have(self, *formulas: Term, cost: int = 0) -> bool:
        return all(self.add(self.goal.show(formula, cost)) for formula in formulas)

    def settled(self, compute: Callable[[Inquiry], Result]) -> Result:
        """`compute`, after proving what can be proved of the conditions that it asks for."""
        tried: set[Term] = set()
        for _ in range(_DOUBT_ROUNDS):
            inquiry, result, error = Inquiry(self.goal.context), None, None
            try:
                result = compute(inquiry)
            except Unproved as refusal:
                error = refusal
            doubts = [d for d in inquiry.doubts if d not in tried and _is_in_the_open(d)]
            tried.update(doubts)
            if not [doubt for doubt in doubts if self._settle(doubt)]:
                if error is not None:
                    raise error
                return result  # type: ignore[return-value]
        return compute(Inquiry(self.goal.context))

    def _settle(self, doubt: Term) -> bool:
        """Prove a condition, or decide a choice of branches."""
        goal = self.goal.at_most(_DOUBT_DEPTH)
        options = [doubt.args[0], opposite(doubt.args[0])] if doubt.head == "if" else [doubt]
        return any(self.add(goal.show(option)) for option in options)

    def normal(self, t: Term) -> Term:
        """The normal form of a term that has a value."""
        return self.settled(lambda inquiry: Normalizer(inquiry.context, inquiry.doubts)(t))

    def finish(self, last: Step | None = None, formula: Term | None = None) -> Step | None:
        """The step for the goal, or for `formula`: by `last`, or else as evident by now."""
        formula = self._start.formula if formula is None else formula
        steps = [*self._steps, *([last] if last is not None and not _is_plain(last) else [])]
        if len(steps) == 1 and steps[0].formula is formula:
            return steps[0]
        known = self.goal.knowing(last.formula) if last is not None else self.goal
        if not known.context.evident(formula):
            return None
        return Step(formula, "hence" if steps else "evident", steps=tuple(steps))

    def all_of(self) -> Step | None:
        """One step for all that the chain has shown, for use beneath another."""
        return self.finish(None, both(*(step.formula for step in self._steps)))


def _is_plain(step: Step) -> bool:
    return step.rule == "evident" and not step.steps


def _is_in_the_open(formula: Term) -> bool:
    """Whether it is free of the variables that the checker makes for itself."""
    return all(name.isprintable() for name in formula.free)


def first(attempts: Iterable[Step | None]) -> Step | None:
    return next((step for step in attempts if step is not None), None)
