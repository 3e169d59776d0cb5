"""The precision loop: measure the radius, and retry with more bits until the digits hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import sympy as sp
from flint import acb, arb, fmpq

from symcount.budget import SECOND, counting, within
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.conversion import Enclosure, simplest, to_fmpq
from symcount.evaluation.program import Program, ordered_symbols
from symcount.evaluation.zeros import ZeroSearch
from symcount.inputs import shown
from symcount.kernels.balls import Number, ball, working_precision

Result = TypeVar("Result")
Point = Sequence[sp.Expr]

_GUARD_BITS = 40
_MOST_EXTRA_BITS = 2**18
_LEAST_EXTRA_BITS = 1000  # tried however long it takes
_CHEAP_EXTRA_BITS = 4000  # tried before any search, while the work stays small
_BEFORE_SEARCH = SECOND // 200
_PATIENCE = SECOND  # with a value whose first digit will not come
_LONG_PATIENCE = 30 * SECOND  # with one whose digits have stopped coming


@dataclass(frozen=True)
class Goal:
    bits: int  # of relative accuracy
    most_bits: int | None = None  # of working precision; by default, the work spent decides
    search_units: float = 3 * SECOND  # for each search for a zero


class Refiner:
    """Evaluates one expression, at exact points, to any relative accuracy."""

    def __init__(self, expr: sp.Expr, symbols: Sequence[sp.Symbol]) -> None:
        self.expr, self.symbols = expr, symbols
        self._program = Program([expr], symbols)

    def refine(self, point: Point, goal: Goal, accept: Callable[[Number], Result | None]) -> Result:
        """The first result of `accept` on an accurate enough value. It returns None for more."""
        with working_precision(goal.bits + _GUARD_BITS):
            value = _tidy(self._program(_values(point))[0])
            if accuracy(value) >= goal.bits and (result := accept(value)) is not None:
                return result
        return self._persist(point, goal, accept, value)

    def _persist(
        self, point: Point, goal: Goal, accept: Callable[[Number], Result | None], value: Number
    ) -> Result:
        program, search = self._program, self.search_at(point)
        extra, spent, may_search = _GUARD_BITS, 0.0, True
        while not _should_stop(goal, extra, reached := accuracy(value), spent):
            shortfall = goal.bits - reached
            extra += max(shortfall + _GUARD_BITS, extra // 2) if reached > 0 else extra + 128
            with working_precision(goal.bits + extra):
                try:
                    with counting() as meter:
                        value = _tidy(program(_values(point) if program.symbols else ())[0])
                except LimitError:
                    if reached > 0:
                        raise
                    break
                spent += meter.spent
                # Not at once: plain cancellation is commoner than a zero, and cheaper.
                is_due = spent > _BEFORE_SEARCH or extra > _CHEAP_EXTRA_BITS
                is_due = is_due or _should_stop(goal, extra, 0, spent)
                while is_due and may_search and accuracy(value) <= min(reached, goal.bits - 1):
                    may_search = within(search.advance, False, units=goal.search_units)
                    if may_search:
                        program = search.program
                        value = _tidy(program(())[0])
                if accuracy(value) >= goal.bits and (result := accept(value)) is not None:
                    return result
        raise _failure(value, goal.bits + extra)

    def sign(self, point: Point, goal: Goal) -> int:
        """The sign of a real value."""

        def sign(value: Number) -> int:
            if isinstance(value, acb):
                if not value.imag.contains(0):
                    raise DomainError(f"{shown(self.expr)} is {value.str(8)}, but it must be real")
                self.require_real(point, goal)
                value = value.real
            return (value > 0) - (value < 0)

        return self.refine(point, goal, sign)

    def require_real(self, point: Point, goal: Goal) -> None:
        """For a value whose imaginary part is too small to tell from 0."""
        if not within(self.search_at(point).shows_real, False, units=goal.search_units):
            raise PrecisionError(
                "the value could not be shown to be real; take its real part, re()"
            )

    def trace(self, point: Point) -> dict[sp.Basic, Number]:
        return self._program.trace(_values(point))

    def search_at(self, point: Point) -> ZeroSearch:
        return ZeroSearch(self.expr, dict(zip(self.symbols, point, strict=True)))


@lru_cache(maxsize=128)
def compiled(expr: sp.Expr) -> Refiner:
    return Refiner(expr, ordered_symbols(expr))


def sign_of(number: sp.Expr) -> int:
    """The sign of a real constant. Raises PrecisionError if that cannot be certified."""
    if number.is_Rational:
        return (number.p > 0) - (number.p < 0)
    return compiled(number).sign((), Goal(4))


def _should_stop(goal: Goal, extra: int, reached: int, spent: float) -> bool:
    if goal.most_bits is not None:
        return goal.bits + extra >= goal.most_bits
    if extra > _MOST_EXTRA_BITS:
        return True
    if reached > 0:
        # Digits come at about one a bit; a radius that stays put is not rounding error.
        return extra > 4 * goal.bits + 4000 and spent > _LONG_PATIENCE
    return extra > _LEAST_EXTRA_BITS and spent > _PATIENCE


def _tidy(value: Number) -> Number:
    """Arb lets a ball about an infinity keep a radius, which means nothing."""
    if isinstance(value, arb) and not value.is_finite() and (value > 0 or value < 0):
        return value.mid()
    return simplest(value)


def _values(point: Point) -> list[Number]:
    return [to_fmpq(x) if x.is_Rational else Program([x], ())(())[0] for x in point]


def accuracy(value: Number) -> int:
    """Bits of relative accuracy: at most 0 if the ball holds zero, and huge if it is exact."""
    if isinstance(value, fmpq) or (value.is_exact() and not value.real.is_nan()):
        return 2**62
    if not value.is_finite() or value.contains(0):
        return 0
    return max(value.rel_accuracy_bits(), 1)


def _failure(value: Number, bits: int) -> PrecisionError:
    value = ball(value)
    if not value.is_finite():
        state = "it has no finite enclosure, and may be singular or too large to hold"
    elif isinstance(value, acb):
        state = f"the enclosure reached is {value.str(5)}"
    else:
        state = f"the enclosure reached is {Enclosure.of(value)}"
    doubt = "; the value may be exactly zero" if value.is_finite() and value.contains(0) else ""
    error = PrecisionError(
        f"the digits could not be certified with {bits * 3 // 10:,} working digits: "
        f"{state}{doubt} (pass max_digits to work harder)"
    )
    error.enclosure = Enclosure.of(value) if isinstance(value, arb) else None
    return error
