"""Whether a power series is cheaper than the integral, judged in double precision."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import ctx

from symcount.kernels.balls import Number, Real, ball, exact_integer


def rough(value: Real) -> float:
    """The midpoint as a float, held within the range where lgamma is finite."""
    return max(-1e200, min(float(ball(value)), 1e200))


def log_size(z: Number) -> float:
    """log |z| at the far edge of the ball, for z ≠ 0."""
    return float(ball(z).abs_upper().log())


def log_gamma_size(x: float) -> float:
    """The trend of log |Γ(x)|, without its poles."""
    return math.lgamma(x) if x > 0.5 else math.log(math.pi) - math.lgamma(1 - x)


def leading_zeros(step: Real, shift: Real) -> int:
    """How many of the first terms 1/Γ(step·k + shift) are known to vanish, for step ≠ 0."""
    pole, stride = exact_integer(-shift), exact_integer(step)
    if pole is None or pole < 0:
        return 0
    return 1 + (pole // stride if stride else 0)


def series_is_cheap(
    log_term: Callable[[int], float], cancellation: int, start: int, stop: float
) -> bool:
    """True if the terms from `start` to `stop` cost less than a typical integral.

    The sum is taken to lose `cancellation` times the rise from the first terms to the largest.
    """
    depth = max(ctx.prec, 128) * math.log(2)
    first = peak = max(log_term(start), log_term(start + 1))
    k = 2
    while True:
        size = log_term(start + k)
        peak = max(peak, size)
        loss = cancellation * (peak - first)
        if k * (1 + loss / depth) ** 2 > 5 * depth:
            return False
        if start + k >= stop or size < peak - loss - depth:
            return True
        k += k // 2
