"""An equation under proof, whose sides are rewritten by one proved equation after another."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from typing import NamedTuple

from symcount.checker.lemmas import LEMMAS
from symcount.checker.normal import normalizer
from symcount.checker.rules import Step
from symcount.checker.terms import Operand, Term, Unproved, defined, eq, replace, subterms, term
from symcount.search.goal import Chain, Goal

_PLAIN = ("add", "mul", "list", "lam", "oo", "-oo", "num", "var")


class Citation(NamedTuple):
    """One clause of a lemma that states an equation."""

    key: str
    arguments: tuple[Operand, ...]
    clause: int = 0

    def statement(self) -> tuple[list[Term], Term]:
        return list(LEMMAS[self.key].statement(*map(term, self.arguments)))[self.clause]

    def proof(self, goal: Goal) -> Step | None:
        return goal.cite(self.key, *self.arguments, clause=self.clause)


class Rewriting(Chain):
    """`wishes` are conditions whose lack stopped an attempt, and so are worth a split in cases."""

    def __init__(self, goal: Goal, sides: Iterable[Term]) -> None:
        super().__init__(goal)
        self.sides = list(sides)
        self.wishes: dict[Term, None] = {}
        self.equations: list[Step] = []

    def gap(self) -> Term:
        return self.normal(self.sides[0] - self.sides[1])

    def is_closed(self) -> bool:
        left, right = self.sides
        if left is right:
            return True
        self.gap()
        return normalizer(self.goal.context).vanishes(right - left)

    def fork(self) -> Rewriting:
        twin = copy(self)
        twin._steps, twin.equations = list(self._steps), list(self.equations)
        return twin

    def attempt(self, move: Callable[[Rewriting], bool]) -> bool:
        """Keep what `move` does only if it succeeds."""
        trial = self.fork()
        try:
            if not move(trial):
                return False
        except Unproved:
            return False
        vars(self).update(vars(trial))
        return True

    def use(self, step: Step | None) -> bool:
        """Replace the left side of a proved equation by its right."""
        if step is None:
            return False
        self.add(step)
        return self.recall(step.formula)

    def recall(self, fact: Term) -> bool:
        """The same, for an equation among the facts."""
        self.equations.append(Step(fact, "evident"))
        self.sides = [replace(side, {fact.args[0]: fact.args[1]}) for side in self.sides]
        return True

    def cite(self, citation: Citation) -> bool:
        return self.use(citation.proof(self.goal))

    def restate(self, old: Term, new: Term) -> bool:
        """Replace a term by one with the same normal form."""
        if old is new:
            return True
        if new is not self.goal.normal(old) and not self.have(defined(new)):
            return False
        return self.use(self.goal.to(eq(old, new)).by("algebra"))

    def unfold(self, wanted: Term) -> None:
        """Write out the calls that stand for formulas which hold a part of the normal form."""
        for t in [t for side in self.sides for t in subterms(side) if t.head not in _PLAIN]:
            if self.goal.context.valued(t) and wanted in subterms(form := self.goal.normal(t)):
                own = (x for x in subterms(t) if x.head == wanted.head)
                if self.mentions(t) and all(self.goal.normal(x) is not wanted for x in own):
                    self.restate(t, form)

    def expose(self, wanted: Term) -> bool:
        """Make a part of the normal form appear as it stands there, wherever it is hidden."""
        self.unfold(wanted)
        for t in [t for side in self.sides for t in subterms(side) if t.head == wanted.head]:
            if self.goal.context.valued(t) and self.goal.normal(t) is wanted:
                self.restate(t, wanted)
        if not self.mentions(wanted):
            for place in (0, 1):
                self.restate(self.sides[place], self.goal.normal(self.sides[place]))
        return self.mentions(wanted)

    def mentions(self, t: Term) -> bool:
        return any(t in subterms(side) for side in self.sides)

    def need(self, condition: Term) -> bool:
        """Prove a condition, or else wish for it."""
        if not (shown := self.have(condition)):
            self.wishes[condition] = None
        return shown

    def conclusion(self, formula: Term) -> Step | None:
        """The step for an equation that the rewriting has made plain."""
        step = self.goal.to(formula).by("algebra", *self.equations)
        return step and self.finish(step, formula)
