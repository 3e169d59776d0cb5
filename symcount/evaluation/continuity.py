"""Zero as the value of a positive symbol.

SymPy simplified the formula for positive values, so at 0 it means only its limit from above. Its
value there is given only if it is that limit: 0⁰ and a weight Γ(k + γ) at γ = 0 are not.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import acb, arb

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.estimates import declare_estimate, warn_of_doubt
from symcount.evaluation.limits_at_zero import Approach
from symcount.evaluation.refinement import Goal, Point, Refiner
from symcount.inputs import as_expr
from symcount.kernels.balls import Ball, ball, working_precision

_SPARE_BITS = 40
_CLOSER = (1, 2, 8)  # the powers of the first distance that are tried


def warn_of_excluded_counts(given: Mapping[Any, Any]) -> None:
    """An integer has no limit, and SymPy may have dropped its case of 0, or the whole symbol."""
    for symbol, value in given.items():
        is_excluded = isinstance(symbol, sp.Symbol) and symbol.is_zero is False
        if is_excluded and symbol.is_integer and as_expr(value, symbol.name) is sp.S.Zero:
            warn_of_doubt(
                f"{symbol.name} = 0, but SymPy simplified the formula for an integer that is not "
                "0, so the value may be wrong; declare the symbol nonnegative"
            )


def require_continuity(refiner: Refiner, point: Point, goal: Goal) -> None:
    """Refuse a point with a zero that its symbol excludes, if the formula jumps there.

    Unless continuity is proved, the value is an estimate.
    """
    pairs = zip(refiner.symbols, point, strict=True)
    zeros = (symbol for symbol, value in pairs if value is sp.S.Zero)
    edges = [symbol for symbol in zeros if symbol.is_zero is False and not symbol.is_integer]
    if not edges:
        return
    value = refiner.refine(point, goal, ball)
    with working_precision(goal.bits + _SPARE_BITS):
        is_proved = Approach(refiner.trace(point), frozenset(edges)).is_continuous(refiner.expr)
        is_complex = not value.is_finite() and _is_complex_beside(refiner, point, edges)
    if is_proved and not is_complex:
        return
    names = " = ".join(symbol.name for symbol in edges)
    subject = f"{names} = 0 stands for a limit, since the symbol excludes 0"
    if is_complex:
        raise PrecisionError(f"{subject}, but the formula is not real on its way to infinity")
    for side in (1,) if all(s.is_positive or s.is_negative for s in edges) else (1, -1):
        # Unequal steps, or a limit that depends on the direction could pass.
        steps = {s: n * (1 if s.is_positive else -side) for n, s in enumerate(edges, start=1)}
        try:
            if not _is_approached(value, refiner, point, steps, goal):
                raise PrecisionError("the formula jumps there")
        except (DomainError, LimitError, PrecisionError) as error:
            raise PrecisionError(f"{subject}, but that could not be found: {error}") from None
    declare_estimate(f"the limit that {names} = 0 stands for")


def _is_complex_beside(refiner: Refiner, point: Point, edges: list[sp.Symbol]) -> bool:
    """A real infinity would lose the iπ of log(−p). This test only ever leads to a refusal."""
    step = sp.Rational(1, 2**_SPARE_BITS)
    pairs = zip(refiner.symbols, point, strict=True)
    beside = [(-step if s.is_negative else step) if s in edges else v for s, v in pairs]
    try:
        near = refiner.trace(beside)[refiner.expr]
    except (DomainError, LimitError, PrecisionError):
        return False
    return isinstance(near, acb) and not near.imag.contains(0)


def _is_approached(
    value: Ball, refiner: Refiner, point: Point, steps: Mapping[sp.Symbol, int], goal: Goal
) -> bool:
    """Whether the formula has the digits of `value` at a distance too small for them to show.

    This is a test, not a proof. It chooses between an estimate and a refusal.
    """
    earlier = None
    for power in _CLOSER:
        distance = sp.Rational(1, 2 ** (power * (goal.bits + _SPARE_BITS)))
        beside = [
            steps[s] * distance if s in steps else v
            for s, v in zip(refiner.symbols, point, strict=True)
        ]
        near = refiner.refine(beside, goal, ball)
        with working_precision(goal.bits + _SPARE_BITS):
            if near == value:
                return True
            if not value.is_finite():  # at least as fast as a logarithm
                if earlier is not None and value * near > 0 and 2 * abs(near) > 3 * abs(earlier):
                    return True
            elif value.is_zero():
                if earlier is not None and abs(near) * 2**8 < abs(earlier):
                    return True
            elif abs(acb(near) - value) < abs(value) * arb(2) ** (3 - goal.bits):
                return True
        earlier = near
    return False
