"""The outcome of an attempt at a proof, and how it is shown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from symcount.typesetting import latex, latex_text

Status: TypeAlias = Literal["proved", "refuted", "checked", "undecided"]
Point: TypeAlias = dict[sympy.Symbol, sympy.Expr]


class Step(str):
    """One line of a proof. It is that line as a string, and keeps the parts it was made from."""

    text: str
    formula: sympy.Basic | None
    lemma: str | None

    def __new__(
        cls, text: str, formula: sympy.Basic | None = None, lemma: str | None = None
    ) -> Step:
        line = (
            text
            if formula is None
            else f"{text.rstrip('.:')}: {_FormulaPrinter().doprint(formula)}"
        )
        step = super().__new__(cls, line)
        step.text, step.formula, step.lemma = text, formula, lemma
        return step

    def __reduce__(self) -> tuple[object, ...]:
        return _load_step, (self.text, _taken_apart(self.formula), self.lemma)

    def latex(self) -> str:
        """The step as LaTeX, for math mode."""
        if self.formula is None:
            return latex_text(self.text)
        return latex_text(self.text.rstrip(".:") + ": ") + _latex_formula(self.formula)


@dataclass(frozen=True, repr=False)
class Verdict:
    """What became of a claim. It is true, as a condition, only if the claim was proved.

    `counterexample` is set if the status is "refuted"; `points` and `digits` if it is "checked".
    """

    status: Status
    steps: tuple[Step, ...] = ()
    counterexample: Point | None = None
    points: int | None = None
    digits: int | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = (f"  {number}. {step}" for number, step in enumerate(self.steps, 1))
        return "\n".join([self._headline(), *lines])

    def latex(self) -> str:
        """The status and the steps as LaTeX, for math mode."""
        lines = (rf"{number}.\ {step.latex()}" for number, step in enumerate(self.steps, 1))
        body = " \\\\\n".join([latex_text(self._headline()), *lines])
        return f"\\begin{{array}}{{l}}\n{body}\n\\end{{array}}"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def _headline(self) -> str:
        if self.status == "checked" and self.points:
            return (
                f"checked at {self.points} point{'s' * (self.points > 1)}, to {self.digits} digits"
            )
        return self.status


def point_formula(point: Point) -> sympy.Basic | None:
    """`point` as a list of equations, for a step."""
    equations = [sympy.Eq(symbol, value, evaluate=False) for symbol, value in point.items()]
    return sympy.Tuple(*equations) if equations else None


class _FormulaPrinter(sympy.printing.str.StrPrinter):
    def _print_Relational(self, relation: sympy.Rel) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_And(self, conjunction: sympy.And) -> str:
        parts = (self._print(part) for part in conjunction.args)
        return " and ".join(f"({part})" if " or " in part else part for part in parts)

    def _print_Or(self, disjunction: sympy.Or) -> str:
        return ", or ".join(map(self._print, disjunction.args))

    def _print_Dummy(self, symbol: sympy.Dummy) -> str:
        return symbol.name

    def doprint(self, formula: sympy.Basic) -> str:
        parts = formula if isinstance(formula, sympy.Tuple) else [formula]
        return ", ".join(self._print(part) for part in parts)


def _taken_apart(formula: sympy.Basic | None) -> object:
    """Relations as (class, sides), since SymPy would collapse one to True as it loads it."""
    if isinstance(formula, (sympy.Rel, sympy.Tuple)):
        return formula.func, [_taken_apart(part) for part in formula.args]
    return formula


def _put_together(parts: object) -> sympy.Basic | None:
    if not isinstance(parts, tuple):
        return parts
    kind, arguments = parts
    return kind(*map(_put_together, arguments), evaluate=False)


def _load_step(text: str, parts: object, lemma: str | None) -> Step:
    return Step(text, _put_together(parts), lemma)


def _latex_formula(formula: sympy.Basic) -> str:
    if any(not call.name.isalnum() for call in formula.atoms(AppliedUndef)):
        return latex_text(_FormulaPrinter().doprint(formula))
    return r",\ ".join(map(latex, formula if isinstance(formula, sympy.Tuple) else [formula]))
