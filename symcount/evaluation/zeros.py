"""Showing that a part of an expression is exactly zero at a point, which no precision can.

A zero is certified only by the checker. One that rests on SymPy's automatic evaluation is an
estimate. What is found is handed to `Program`, and not substituted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy as sp
from flint import acb, arb

from symcount.algebra.zeros import is_zero
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.estimates import declare_estimate
from symcount.evaluation.forms import STEPS, Forms, SuggestedForms, difference
from symcount.evaluation.program import Program
from symcount.inputs import shown
from symcount.kernels.balls import ball, indeterminate

# How SymPy reports a comparison that it cannot make, or an expression that is too deep for it.
_SYMPY_FAILS = (
    *(TypeError, AttributeError, ValueError, ArithmeticError),
    *(NotImplementedError, RecursionError),
)


class ZeroSearch:
    """What is known exactly of `expr` at `point`. It works at the ambient precision."""

    def __init__(self, expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._expr, self._point = expr, point
        self._equals: dict[sp.Basic, sp.Basic] = dict(point)
        self._tried: set[sp.Basic] = set()
        self._values: dict[sp.Basic, Any] = {}
        self._start_forms()

    def _start_forms(self) -> None:
        known = self._point, self._equals, self._value, self._branch
        self._forms, self._suggested = Forms(*known), SuggestedForms(*known)

    @cached_property
    def program(self) -> Program:
        """The expression at the point, with all that has been found."""
        return Program([self._expr], (), dict(self._equals))

    def advance(self) -> bool:
        """Find the innermost parts that are 0, or exactly at a jump. False if there is none."""
        self._values = self.program.trace(())
        self._start_forms()
        parts = [part for part in self._values if part not in self._equals]
        found = dict(next(filter(None, (list(self._facts(part)) for part in parts)), ()))
        if found:
            self._equals |= found
            del self.program
        return bool(found)

    def shows_zero(self, part: sp.Expr, *, may_be_identity: bool = True) -> bool:
        if part in self._tried or not _holds_zero(self._value(part)):
            return False
        self._tried.add(part)
        if may_be_identity and is_zero(part, self._point):
            return True
        return self._vanishes(lambda forms: forms.of(part), part)

    def shows_real(self) -> bool:
        subject = sp.im(self._expr, evaluate=False)
        return self._vanishes(lambda forms: forms.less_conjugate(self._expr), subject)

    def _vanishes(self, form_by: Callable[[Forms], sp.Basic | None], subject: sp.Expr) -> bool:
        with suppress(*_SYMPY_FAILS):
            if (form := form_by(self._forms)) is not None and is_zero(form, self._point):
                return True
        # Where no estimate is allowed, `declare_estimate` raises PrecisionError.
        with suppress(PrecisionError, *_SYMPY_FAILS):
            if (form := form_by(self._suggested)) is not None and (form == 0 or is_zero(form)):
                declare_estimate(f"{shown(subject)}, which is 0 only on SymPy's word")
                return True
        return False

    def _facts(self, part: sp.Basic) -> Iterator[tuple[sp.Basic, sp.Basic]]:
        value = self._values[part]
        if not isinstance(value, (arb, acb)) or (value.is_exact() and value.is_finite()):
            return
        if isinstance(part, sp.Piecewise):
            if (branch := self._branch(part)) is not None:
                yield part, branch
                return
        elif isinstance(part, STEPS) or (part.is_Pow and isinstance(part.base, sp.gamma)):
            (argument,) = (part.base if part.is_Pow else part).args
            if (n := self._exact_integer(argument)) is not None:
                yield argument, n
        elif isinstance(part, sp.Mod):
            if self._exact_integer(part.args[0] / part.args[1]) is not None:
                yield part, sp.S.Zero
        elif isinstance(part, sp.KroneckerDelta) and self.shows_zero(difference(*part.args[:2])):
            yield part, sp.S.One
        # A product is zero through one of its factors, which have had their turn.
        if not (part.is_Mul or part.is_Pow) and self.shows_zero(part):
            yield part, sp.S.Zero

    def _exact_integer(self, part: sp.Expr) -> sp.Integer | None:
        value = ball(self._value(part))
        if value.is_exact() or (near := value.real.unique_fmpz()) is None:
            return None
        return sp.Integer(near) if self.shows_zero(difference(part, sp.Integer(near))) else None

    def _branch(self, cases: sp.Piecewise) -> sp.Expr | None:
        for branch, condition in cases.args:
            if self._value(condition) is None:
                for relation in _relations(condition):
                    if self._value(relation) is None and self.shows_zero(
                        difference(*relation.args)
                    ):
                        self._equals[relation] = relation.func(0, 0)
                del self._values[condition]
            if (truth := self._value(condition)) is not False:
                return branch if truth is True else None
        return None

    def _value(self, node: sp.Basic) -> Any:
        if node not in self._values:
            try:
                (self._values[node],) = Program([node], (), self._equals)(())
            except DomainError:
                self._values[node] = indeterminate()
        return self._values[node]


def _holds_zero(value: Any) -> bool:
    return ball(value).is_finite() and ball(value).contains(0)


def _relations(condition: sp.Basic) -> Iterator[sp.Rel]:
    if isinstance(condition, sp.Rel):
        yield condition
    elif isinstance(condition, sp.logic.boolalg.BooleanFunction):
        for argument in condition.args:
            yield from _relations(argument)
