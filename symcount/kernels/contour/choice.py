"""Whether a power series is cheaper than the integral, judged in double precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from flint import ctx, fmpq

from symcount.errors import LimitError
from symcount.kernels.balls import Ball, Number, Real, ball, exact_integer
from symcount.kernels.contour.quadrature import node_seconds
from symcount.kernels.work import gamma_seconds, product_seconds

_NODES_PER_BIT = 4  # in a typical integral
_QUICK_BITS = 800  # up to here an integral costs little, so it is worth trying second
_LAST_EXACT_FLOAT = 2**53


def rough(value: Real) -> float:
    """The midpoint as a float, held within the range where lgamma is finite."""
    return max(-1e200, min(float(ball(value)), 1e200))


def log_size(z: Number) -> float:
    """log |z| at the far edge of the ball, for z ≠ 0."""
    return rough(ball(z).abs_upper().log())


def log_gamma_size(x: float) -> float:
    """The trend of log |Γ(x)|, without its poles."""
    return math.lgamma(x) if x > 0.5 else math.log(math.pi) - math.lgamma(1 - x)


def leading_zeros(step: Real, shift: Real) -> int:
    """How many of the first terms 1/Γ(step·k + shift) are known to vanish, for step ≠ 0."""
    pole, stride = exact_integer(-shift), exact_integer(step)
    if pole is None or pole < 0:
        return 0
    return 1 + (pole // stride if stride else 0)


def series_or_integral(
    series: Callable[..., Ball], integral: Callable[..., Ball], *arguments: Number
) -> Ball:
    """The series, unless it turns out to cancel and the integral does better.

    Guard bits cannot help when the cancellation magnifies the radius of an argument.
    """
    try:
        value = series(*arguments)
    except LimitError:
        return integral(*arguments)
    given = min(ctx.prec, *(ball(x).rel_accuracy_bits() for x in arguments))
    if ctx.prec <= _QUICK_BITS and value.rel_accuracy_bits() < given - 32:
        with suppress(LimitError):
            return max(value, integral(*arguments), key=lambda x: x.rel_accuracy_bits())
    return value


def series_is_cheap(
    log_numerator: Callable[[int], float], step: Real, shift: Real, positive: bool, stop: float
) -> bool:
    """Whether Σ numerator(k) / Γ(step·k + shift), for k ≤ stop, costs less than an integral."""
    bits, start, a, b = max(ctx.prec, 128), leading_zeros(step, shift), rough(step), rough(shift)
    # The integral builds each vanishing term by cancellation.
    if start > _LAST_EXACT_FLOAT:
        return True
    integral_bits = bits + (min(int(a * start), 10**6) if start > 1 else 0)
    budget = _NODES_PER_BIT * integral_bits * node_seconds(integral_bits)
    # A rational step needs one gamma function for each residue class, and then only products.
    classes = int(step.q) if isinstance(step, fmpq) and abs(step.p) <= bits // 16 else math.inf

    def log_term(k: int) -> float:
        return log_numerator(k) - log_gamma_size(a * k + b)

    def is_cheap_from(first: int) -> bool:
        for count, loss in _lengths(log_term, first, stop, bits, positive):
            needed = bits + loss
            seconds = count * (6e-6 + 10 * product_seconds(needed))
            if seconds + min(count, classes) * gamma_seconds(needed) > budget:
                return False
        return True

    # Past the last pole of Γ the terms may rise again.
    last_pole = -b / a if a > 0 else 0
    rises = start < last_pole < min(stop, 1e12)
    return is_cheap_from(start) and (not rises or is_cheap_from(math.ceil(last_pole)))


def _lengths(
    log_term: Callable[[int], float], start: int, stop: float, bits: int, positive: bool
) -> Iterator[tuple[int, int]]:
    """Ever larger counts of terms, with the bits that they cancel, until the count is enough.

    Unless the terms are positive, the sum is taken to lie as far below the first terms as the
    largest term lies above them.
    """
    first = peak = max(log_term(start), log_term(start + 1))
    count = 2
    while True:
        peak = max(peak, log_term(start + count))
        loss = 0 if positive else min(2 * (peak - first), 1e9)
        yield count, int(loss / math.log(2))
        # Small terms may be a dip before a far peak.
        later = (k for j in range(20) if (k := start + count * 4**j) <= stop)
        if all(log_term(k) < peak - loss - bits * math.log(2) for k in later):
            return
        count += count // 2
