"""Exact zeros and limits for `evaluate`. Each is found by the search and confirmed by the checker.

What is proved includes that the expression has a value, so 0/0 is no zero.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache

import sympy as sp
from flint import acb, arb, fmpq

from symcount.budget import SECOND, within
from symcount.checker.context import Context
from symcount.checker.functions import IMAGINARY
from symcount.checker.rules import Step, verify
from symcount.checker.terms import Term, Unproved, eq, make, replace, term, var
from symcount.checker.values import Valuation
from symcount.kernels.balls import Number, working_precision
from symcount.search import Goal, new_goal
from symcount.search.equations import equation
from symcount.search.sums.engine import closed_form
from symcount.translation import Translation

_DEPTH, _MOST_WORK = 3, SECOND
_BOUND_BITS = 40  # of the bounds that stand for an inexact parameter of a limit


def is_zero(expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr] | None = None) -> bool:
    """Whether `expr` is proved to be 0 at `point`, for all values of its other symbols."""
    translation, point = Translation(), point or {}
    try:
        values = {
            translation.term(x): translation.term(point[x]) for x in _symbols(expr) if x in point
        }
        claim = eq(replace(translation.term(expr), values), 0)
        left = [
            x for x in _symbols(expr, *point.values()) if translation.term(x).data in claim.free
        ]
        # The checker's variables are real; a call without arguments is any complex number.
        unknowns = [translation.term(x) for x in left if not x.assumptions0.get("real")]
        claim = replace(claim, {x: make("call", data=x.data) for x in unknowns})
        given = [h for x in left if x.assumptions0.get("real") for h in translation.declared(x)]
    except (Unproved, RecursionError):
        return False
    return _confirmed(claim, tuple(given), equation) is claim


def has_term(expr: sp.Basic) -> bool:
    """Whether the checker can read `expr`."""
    try:
        Translation().term(expr)
    except (Unproved, RecursionError):
        return False
    return True


def limit_value(limit: sp.Limit, point: Mapping[sp.Symbol, Number]) -> Number | None:
    """The value of `limit` for finite values of its symbols, at the working precision."""
    translation, given, inexact = Translation(), list[Term](), dict[Term, Number]()

    def stand_in(value: Number, name: str) -> Term:
        if isinstance(value, acb):
            return stand_in(value.real, f"re {name}") + IMAGINARY * stand_in(
                value.imag, f"im {name}"
            )
        if isinstance(value, fmpq):
            return term(value)
        inexact[x := var(f"{name} ≈")] = value
        with working_precision(_BOUND_BITS):
            given.extend((x >= _fraction(value.lower()), x <= _fraction(value.upper())))
        return x

    try:
        names = {translation.term(x): value for x, value in point.items()}
        subject = replace(
            translation.term(limit), {x: stand_in(v, x.data) for x, v in names.items()}
        )
        found = _confirmed(eq(subject, subject), tuple(given), _value_of_first_side)
        if found is None or found.head != "eq" or found.args[0] is not subject:
            return None
        return Valuation(inexact)(found.args[1])
    except (Unproved, RecursionError):
        return None


def _fraction(bound: arb) -> fmpq:
    if not (bound == 0 or arb(2) ** -2000 < abs(bound) < arb(2) ** 2000):
        raise Unproved("a parameter is too large or too small")
    return bound.fmpq()


def _value_of_first_side(goal: Goal) -> Step | None:
    return closed_form(goal, goal.formula.args[0])


def _symbols(*exprs: sp.Expr) -> list[sp.Symbol]:
    found = {x for expr in exprs for x in expr.free_symbols if isinstance(x, sp.Symbol)}
    return sorted(found, key=sp.default_sort_key)


@lru_cache(maxsize=256)
def _confirmed(
    claim: Term, given: tuple[Term, ...], method: Callable[[Goal], Step | None]
) -> Term | None:
    """The formula of the proof that `method` finds, once the checker has accepted all of it."""

    def find_and_check() -> Term | None:
        if (step := method(new_goal(claim, given, _DEPTH))) is None:
            return None
        verify(step, Context().assume(*given))
        return step.formula

    try:
        return within(find_and_check, None, units=_MOST_WORK)
    except (Unproved, RecursionError):
        return None
