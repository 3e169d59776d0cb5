"""The outcome of an attempt at a proof, and how it is shown."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import sympy
from flint import fmpq, fmpz
from sympy.core.function import AppliedUndef

from symcount.typesetting import latex, latex_text

Status: TypeAlias = Literal["proved", "refuted", "checked", "undecided"]
Point: TypeAlias = dict[sympy.Symbol, sympy.Expr]

_MEMBERS = {sympy.Integers: "an integer", sympy.Reals: "real", sympy.Complexes: "finite"}
_MEMBERS[sympy.Naturals0] = "one of 0, 1, 2, ..."


class Step(str):
    """One line of a proof. It is that line as a string, and keeps the parts it was made from.

    `depth` is the number of cases and suppositions around it.
    """

    text: str
    formula: sympy.Basic | None
    lemma: str | None
    depth: int

    def __new__(
        cls, text: str, formula: sympy.Basic | None = None, lemma: str | None = None, depth: int = 0
    ) -> Step:
        line = (
            text
            if formula is None
            else f"{text.rstrip('.:')}: {_FormulaPrinter().doprint(formula)}"
        )
        step = super().__new__(cls, line)
        step.text, step.formula, step.lemma, step.depth = text, formula, lemma, depth
        return step

    def __reduce__(self) -> tuple[object, ...]:
        return _load_step, (self.text, _taken_apart(self.formula), self.lemma, self.depth)

    def latex(self) -> str:
        """The step as LaTeX, for math mode."""
        if self.formula is None:
            return latex_text(self.text)
        return latex_text(self.text.rstrip(".:") + ": ") + _latex_formula(self.formula)


@dataclass(frozen=True, repr=False)
class Verdict:
    """What became of a claim. It is true, as a condition, only if the claim was proved.

    `certificate` is set if the status is "proved", `counterexample` if it is "refuted", and
    `points` and `digits` if it is "checked".
    """

    status: Status
    steps: tuple[Step, ...] = ()
    counterexample: Point | None = None
    points: int | None = None
    digits: int | None = None
    certificate: dict[str, Any] | None = field(default=None, kw_only=True, hash=False)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = (f"{'  ' * (1 + step.depth)}{label}. {step}" for label, step in self._numbered())
        return "\n".join([self._headline(), *lines])

    def latex(self) -> str:
        """The status and the steps as LaTeX, for math mode."""
        lines = (
            r"\quad " * step.depth + rf"{label}.\ {step.latex()}"
            for label, step in self._numbered()
        )
        body = " \\\\\n".join([latex_text(self._headline()), *lines])
        return f"\\begin{{array}}{{l}}\n{body}\n\\end{{array}}"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def _numbered(self) -> Iterator[tuple[str, Step]]:
        steps = [step if isinstance(step, Step) else Step(step) for step in self.steps]
        return zip(labels(step.depth for step in steps), steps, strict=True)

    def _headline(self) -> str:
        if self.status == "checked" and self.points:
            return (
                f"checked at {self.points} point{'s' * (self.points > 1)}, to {self.digits} digits"
            )
        return self.status


def labels(depths: Iterable[int]) -> Iterator[str]:
    """1, 2, 2.1, 2.2, 3, … for steps at these depths."""
    counts: list[int] = []
    for depth in depths:
        counts = [*counts, *[0] * (depth + 1)][: depth + 1]
        counts[-1] += 1
        yield ".".join(map(str, counts))


def point_formula(point: Point) -> sympy.Basic | None:
    """`point` as a list of equations, for a step."""
    equations = [sympy.Eq(symbol, value, evaluate=False) for symbol, value in point.items()]
    return sympy.Tuple(*equations) if equations else None


class _FormulaPrinter(sympy.printing.str.StrPrinter):
    def __init__(self) -> None:
        super().__init__({"order": "none"})  # to sort terms, SymPy would evaluate them

    def _print_Integer(self, number: sympy.Integer) -> str:
        return str(fmpz(number.p))  # Python refuses to print an int of over 4,300 digits

    def _print_Rational(self, number: sympy.Rational) -> str:
        return str(fmpq(number.p, number.q))

    def _print_Contains(self, membership: sympy.Contains, verb: str = "is") -> str:
        member, collection = membership.args
        kind = _MEMBERS.get(collection) or f"in {self._print(collection)}"
        return f"{self._print(member)} {verb} {kind}"

    def _print_Not(self, negation: sympy.Not) -> str:
        (inner,) = negation.args
        is_membership = isinstance(inner, sympy.Contains)
        return (
            self._print_Contains(inner, "is not") if is_membership else super()._print_Not(negation)
        )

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


def rebuilt(kind: type, arguments: Iterable[sympy.Basic]) -> sympy.Basic:
    """A node of that class, with nothing evaluated."""
    if issubclass(kind, (sympy.Sum, sympy.Product, sympy.Integral)):
        node = sympy.Expr.__new__(kind, *arguments)
        node.is_commutative = True
        return node
    given = list(arguments)
    if not issubclass(kind, (sympy.Tuple, sympy.Limit, sympy.Indexed, sympy.hyper, AppliedUndef)):
        with suppress(TypeError):  # a class such as Lambda does not take the keyword
            return kind(*given, evaluate=False)
    return kind(*given)


def _taken_apart(formula: sympy.Basic | None) -> object:
    """Nodes as (class, arguments), since SymPy would evaluate them as it loads them."""
    if (
        formula is None
        or not formula.args
        or isinstance(formula, (sympy.CRootOf, sympy.IndexedBase, sympy.Set))
    ):
        return formula
    return formula.func, [_taken_apart(part) for part in formula.args]


def _put_together(parts: object) -> sympy.Basic | None:
    return rebuilt(parts[0], map(_put_together, parts[1])) if isinstance(parts, tuple) else parts


def _load_step(text: str, parts: object, lemma: str | None, depth: int = 0) -> Step:
    return Step(text, _put_together(parts), lemma, depth)


def _latex_formula(formula: sympy.Basic) -> str:
    if any(not call.name.isalnum() for call in formula.atoms(AppliedUndef)):
        return latex_text(_FormulaPrinter().doprint(formula))
    return r",\ ".join(map(latex, formula if isinstance(formula, sympy.Tuple) else [formula]))
