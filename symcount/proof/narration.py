"""A certificate as numbered steps that a referee can follow: each after those that it rests on."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable
from typing import Any

import sympy

from symcount.checker import rules
from symcount.checker.checking import wherever_defined
from symcount.checker.context import Context
from symcount.checker.lemmas import LEMMAS
from symcount.checker.reading import read_certificate
from symcount.checker.terms import RELATIONS, ZERO, Term, add, affine, eq, parts, replace, subterms
from symcount.proof.display import Display
from symcount.proof.verdict import Step, labels

Told = ChainMap[Term, str]  # the label of each formula that has been stated, in the scopes around

_REASONS = {
    "evident": "From the signs and ranges of its parts",
    "hence": "From the signs and ranges of its parts",
    "algebra": "By algebra",
    "instance": "As an instance of a general fact",
    "cases": "In every case",
    "contradiction": "These facts contradict each other, so",
    "enumerate": "One by one",
    "substitute": "Undoing the substitution",
    "termwise": "Adding up the terms",
    "differentiate": "By the rules of differentiation",
}
_OPENINGS = {
    "substitute": "Substitute",
    "termwise": "Compare the general terms, for each whole",
    "asymptotic": "Look at the general term, for",
}
WHERE_DEFINED = "The equation is claimed only where both of its sides are defined"
_LONGEST_WITNESS = 150


def narrate(certificate: dict[str, Any], display: Display) -> tuple[Step, ...]:
    _, assuming, proof = read_certificate(certificate)
    narrator = _Narrator(display, Context().assume(*assuming))
    narrator.tell(proof, 0, ChainMap())
    return tuple(narrator.lines)


class _Narrator:
    def __init__(self, display: Display, given: Context) -> None:
        self._display, self._given = display, given
        self.lines: list[Step] = []
        self._labels = labels(line.depth for line in self.lines)

    def _line(self, depth: int, text: str, *formulas: Term, lemma: str | None = None) -> str:
        shown = list(map(self._display, formulas))
        formula = sympy.Tuple(*shown) if len(shown) > 1 else shown[0] if shown else None
        self.lines.append(Step(text, formula, lemma, depth))
        return next(self._labels)

    def tell(self, step: rules.Step, depth: int, told: Told) -> list[str]:
        """Add the lines for a step. Returns the labels by which to cite it."""
        if step.formula in told:
            return [told[step.formula]]
        if step.rule == "suppose":
            return self._supposition(step, depth, told)
        inner = depth + (step.rule in _OPENINGS and bool(step.steps))
        local = told.new_child() if inner > depth else told
        opening = [self._line(depth, *self._opening(step))] if inner > depth else []
        cited = [label for beneath in step.steps for label in self._premise(beneath, inner, local)]
        if step.formula in local and not opening:
            return [local[step.formula]]
        if step.formula.head == "and" and step.rule in ("evident", "hence") and cited:
            return cited
        if step.formula.head == "defined" and step.rule in ("evident", "hence") and cited:
            return cited
        if step.formula.head in ("forall", "implies"):
            return cited or [self._line(depth, "There is nothing to show for an empty range")]
        cited += _signs_used(step, told)
        witness = self._witness(step, depth)
        reason = "By the signs of those terms" if witness else _reason(step, cited)
        told[step.formula] = self._conclusion(step, depth, reason, opening or cited + witness)
        return [told[step.formula]]

    def _premise(self, step: rules.Step, depth: int, told: Told) -> list[str]:
        """An assumption is not repeated."""
        is_given = step.rule == "evident" and step.formula in self._given.facts
        return [] if is_given else self.tell(step, depth, told)

    def _supposition(self, step: rules.Step, depth: int, told: Told) -> list[str]:
        formula = step.formula.args[0](step.terms[0]) if step.terms else step.formula
        supposed, target = formula.args if formula.head == "implies" else (None, formula)
        conditions = [] if supposed is None else list(parts(supposed, "and"))
        if conditions and all(c.head == "defined" for c in conditions) and not step.terms:
            values = [c.args[0] for c in conditions]
            is_equation = wherever_defined(target) is formula
            said = WHERE_DEFINED if is_equation else "This is claimed where these have values"
            label, inner, local = self._line(depth, said, *values * (not is_equation)), depth, told
        else:
            opening = f"Take any {step.terms[0].data} with" if step.terms else "Suppose"
            label = self._line(depth, opening, *(c for c in conditions if c.head != "defined"))
            inner, local = depth + 1, told.new_child()
        for beneath in step.steps:
            self.tell(beneath, inner, local)
        if not step.steps or (target.head in RELATIONS and target not in local):
            self.tell(rules.Step(target, "evident"), inner, ChainMap())
        return [label]

    def _opening(self, step: rules.Step) -> tuple[Any, ...]:
        x, value = step.terms
        return _OPENINGS[step.rule], eq(x, value) if step.rule == "substitute" else x >= value

    def _witness(self, step: rules.Step, depth: int) -> list[str]:
        """The sum that an inequality's gap equals, unless that is just a step above."""
        if step.rule != "algebra" or step.formula.head not in ("lt", "le") or not step.terms:
            return []
        above = {
            s.formula.args[1] - s.formula.args[0] for s in step.steps if len(s.formula.args) == 2
        }
        low, high = step.formula.args
        gap, witness = high if low is ZERO else high - low, add(*step.terms)
        if witness in above or {add(x) for x in step.terms} <= {
            s.formula.args[-1] for s in step.steps
        }:
            return []
        if witness.order[0] > _LONGEST_WITNESS or affine(_bare(witness)) == affine(gap):
            return []
        return [self._line(depth, "By algebra", eq(gap, witness))]

    def _conclusion(self, step: rules.Step, depth: int, reason: str, cited: list[str]) -> str:
        lemma = LEMMAS[step.lemma].title if step.rule == "lemma" else None
        text = reason + _citation(cited)
        return self._line(depth, text, step.formula, lemma=lemma)


def _bare(t: Term) -> Term:
    brackets = {part: part.args[0] for part in subterms(t) if part.head == "bracket"}
    return _bare(replace(t, brackets)) if brackets else t


def _signs_used(step: rules.Step, told: Told) -> list[str]:
    """The earlier inequalities whose gaps stand in the terms of a step by algebra."""
    used = {part for t in step.terms for part in subterms(t)} if step.rule == "algebra" else set()
    orders = ((f.args, label) for f, label in told.items() if f.head in ("lt", "le"))
    return [label for (low, high), label in orders if (high if low is ZERO else high - low) in used]


def _reason(step: rules.Step, cited: list[str]) -> str:
    if step.rule == "lemma":
        return f"By the lemma '{LEMMAS[step.lemma].title}'"
    if step.rule == "enclose":
        boxes = sum(cut is None for cut in step.cuts)
        return f"By interval arithmetic on {boxes} boxes" if boxes > 1 else "By enclosure"
    if step.rule == "asymptotic":
        return (
            "By the growth of its terms"
            if step.formula.head == "defined"
            else "By its leading term"
        )
    if step.rule == "termwise" and not cited:
        return "Term by term"
    return _REASONS[step.rule]


def _citation(cited: Iterable[str]) -> str:
    listed = sorted(set(cited), key=lambda label: list(map(int, label.split("."))))
    return f" (from {', '.join(listed)})" if listed else ""
