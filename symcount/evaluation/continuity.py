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
from symcount.evaluation.conversion import simplest
from symcount.evaluation.jets import is_analytic
from symcount.evaluation.refinement import Goal, Point, Refiner
from symcount.kernels.balls import Ball, ball, unknown, working_precision

_SPARE_BITS = 40
_CLOSER = (1, 2, 8)  # the powers of the first distance that are tried


def require_continuity(refiner: Refiner, point: Point, goal: Goal) -> None:
    """Refuse a point with a zero that its symbol excludes, if the formula jumps there."""
    pairs = zip(refiner.symbols, point, strict=True)
    zeros = (symbol for symbol, value in pairs if value is sp.S.Zero)
    edges = [symbol for symbol in zeros if symbol.is_nonzero and not symbol.is_integer]
    if not edges:
        return
    value = refiner.refine(point, goal, ball)
    with working_precision(goal.bits + _SPARE_BITS):
        if _is_evidently_continuous(refiner.trace(point), edges):
            return
    names = " = ".join(symbol.name for symbol in edges)
    subject = f"{names} = 0 stands for a limit, since the symbol excludes 0"
    for side in (1,) if all(s.is_positive or s.is_negative for s in edges) else (1, -1):
        # Unequal steps, or a limit that depends on the direction could pass.
        steps = {s: n * (1 if s.is_positive else -side) for n, s in enumerate(edges, start=1)}
        try:
            if not _is_approached(value, refiner, point, steps, goal):
                raise PrecisionError("the formula jumps there")
        except (DomainError, LimitError, PrecisionError) as error:
            raise PrecisionError(f"{subject}, but that could not be found: {error}") from None


def _is_evidently_continuous(values: Mapping[sp.Basic, Any], edges: list[sp.Symbol]) -> bool:
    """Where every part is real and finite, none is on a branch cut or at a pole."""

    def is_continuous(part: sp.Basic) -> bool:
        balls = [ball(simplest(values.get(node, unknown()))) for node in (part, *part.args)]
        if not all(isinstance(value, arb) and value.is_finite() for value in balls):
            return False
        if part.is_Pow:
            _, base, exponent = balls
            return part.exp.is_Integer or base > 0 or (base == 0 and exponent > 0)
        if isinstance(part, (sp.Add, sp.Mul, sp.Abs)):
            return True
        return len(part.args) == 1 and all(is_analytic(part, edge) for edge in edges)

    return all(is_continuous(part) for part in values if part.args and part.has_free(*edges))


def _is_approached(
    value: Ball, refiner: Refiner, point: Point, steps: Mapping[sp.Symbol, int], goal: Goal
) -> bool:
    """Whether the formula has the digits of `value` at a distance too small for them to show.

    This is a test, not a proof. It can only turn a value of the formula into a refusal.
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
