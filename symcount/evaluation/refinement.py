"""The precision loop: measure the radius, and retry with more bits until the digits hold."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import sympy as sp
from flint import acb, arb, fmpq

from symcount.algebra.held import substitute
from symcount.algebra.identities import show_zero
from symcount.deadline import within
from symcount.errors import LimitError, PrecisionError
from symcount.evaluation.conversion import Enclosure, simplest, to_fmpq
from symcount.evaluation.program import Program
from symcount.kernels.balls import Number, ball, working_precision

Result = TypeVar("Result")

_GUARD_BITS = 40
_MOST_EXTRA_BITS = 2**18
_LEAST_EXTRA_BITS = 1000  # tried however long it takes
_PATIENCE_SECONDS = 0.5  # of processor time, on a value whose first digit will not come
_ZERO_PROOF_SECONDS = 3


@dataclass(frozen=True)
class Goal:
    bits: int  # of relative accuracy
    most_bits: int | None = None  # of working precision; by default, time decides
    zero_proof_seconds: float = _ZERO_PROOF_SECONDS


class Refiner:
    """Evaluates one expression, at exact points, to any relative accuracy."""

    def __init__(self, expr: sp.Expr, symbols: Sequence[sp.Symbol]) -> None:
        self._expr, self.symbols = expr, symbols
        self._program = Program([expr], symbols)

    def refine(
        self, point: Sequence[sp.Expr], goal: Goal, accept: Callable[[Number], Result | None]
    ) -> Result:
        """The first result of `accept` on an accurate enough value. It returns None for more."""
        started, extra, sought_zero = time.thread_time(), _GUARD_BITS, False
        value: Number = arb.nan()
        while True:
            with working_precision(goal.bits + extra):
                try:
                    value = simplest(self._program(_values(point))[0])
                except LimitError:
                    if extra == _GUARD_BITS or accuracy(value) > 0:
                        raise
                    break
                reached = accuracy(value)
                if reached >= goal.bits and (result := accept(value)) is not None:
                    return result
                # Not on the first try: plain cancellation is commoner than a zero, and cheaper.
                if reached <= 0 and extra > _GUARD_BITS and not sought_zero:
                    sought_zero, started = True, started - time.thread_time()
                    simpler = within(goal.zero_proof_seconds, lambda: self._cancel(point), None)
                    if simpler is not None:
                        return Refiner(simpler, ()).refine((), goal, accept)
                    started += time.thread_time()  # the search does not use up the patience
            if self._should_stop(goal, extra, reached, time.thread_time() - started):
                break
            shortfall = goal.bits - reached
            extra += max(shortfall + _GUARD_BITS, extra // 2) if reached > 0 else extra + 128
        raise _failure(value, goal.bits + extra)

    def at(self, point: Sequence[sp.Expr]) -> sp.Expr:
        return substitute(self._expr, dict(zip(self.symbols, point, strict=True)))

    @staticmethod
    def _should_stop(goal: Goal, extra: int, reached: int, seconds: float) -> bool:
        if goal.most_bits is not None:
            return goal.bits + extra >= goal.most_bits
        if reached > 0:
            # Digits come at about one a bit; a radius that stays put is not rounding error.
            return extra > _MOST_EXTRA_BITS or (extra > 4 * goal.bits + 4000 and seconds > 30)
        return extra > _MOST_EXTRA_BITS or (
            extra > _LEAST_EXTRA_BITS and seconds > _PATIENCE_SECONDS
        )

    def _cancel(self, point: Sequence[sp.Expr]) -> sp.Expr | None:
        """The expression at `point` without its innermost part that is provably zero."""
        exact = dict(zip(self.symbols, point, strict=True))
        trace = self._program.trace(_values(point))
        is_finite = ball(trace[self._expr]).is_finite()
        for part, value in trace.items():
            if not (isinstance(value, (arb, acb)) and value.is_finite() and value.contains(0)):
                continue
            if value.is_zero() or part.is_Mul or part.is_Pow:
                continue
            at_point = substitute(part, exact)
            if at_point == 0 or show_zero(part) is not None or show_zero(at_point) is not None:
                # SymPy's 0 would swallow a factor that is infinite, as in 0/0.
                zero = sp.S.Zero if is_finite else sp.UnevaluatedExpr(0)
                return substitute(self._expr, {**exact, part: zero})
        return None


def _values(point: Sequence[sp.Expr]) -> list[Number]:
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
