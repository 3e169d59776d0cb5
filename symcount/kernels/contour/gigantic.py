"""Exponents with many bits before the point, all of which must be computed."""

from __future__ import annotations

import math

from flint import acb, arb, ctx, fmpq

from symcount.errors import LimitError
from symcount.kernels.balls import Ball, Number, Real, ball, indeterminate, widen, working_precision
from symcount.kernels.sizes import MOST_WHOLE_BITS

MOST_BITS_IN_INTEGRAL = 60_000  # Arb takes no sine of a ball beyond 2^65536


def exponent_bits(log_size: arb, most: int = MOST_BITS_IN_INTEGRAL) -> int:
    """The bits before the point in an exponent whose size is e^log_size."""
    bits = max(0.0, float(log_size.upper())) / math.log(2)
    if not bits <= most:
        raise LimitError(
            f"the logarithm of the value is near exp({log_size.str(6, radius=False)}) in size; "
            f"the limit for these parameters is 2^{most}"
        )
    return math.ceil(bits)


def useful_bits(lost: int, *arguments: Number) -> int:
    """The accuracy to aim at, if an exponent with `lost` bits depends on `arguments`. 0 if none.

    A caller that doubles the precision of inexact arguments until the exponent is resolved may
    overshoot by `lost` bits, which it does not want in the value.
    """
    known = min(math.inf if isinstance(x, fmpq) else x.rel_accuracy_bits() for x in arguments)
    return 0 if known < lost - 200 else int(min(ctx.prec, max(known - 2 * lost, 0) + 200))


def exp_of_power(factor: Real, base: Number, power: Real, error: arb) -> Ball | None:
    """exp(factor·base^power) (1 ± error) for power > 0, or None if that error would matter."""
    if not error < 2**-8:
        return None
    lost = exponent_bits(arb(power).log())
    with working_precision(64 + lost):
        log_size = abs(arb(factor)).log() + power * abs(ball(base)).log()
    lost += exponent_bits(log_size, MOST_WHOLE_BITS)
    if not (goal := useful_bits(lost, factor, base, power)):
        return indeterminate()
    if not error < (rounding := arb(2) ** -(goal + 2)):
        return None
    with working_precision(goal + lost + 8):
        exponent = factor * ball(base) ** power
        if isinstance(exponent, acb):
            turn = 2 * arb.pi()
            exponent -= acb(0, turn * (exponent.imag.mid() / turn).mid().floor())
        # |log(1 ± error)| < 2·error. The radius also tells Arb how few bits to compute.
        return widen(exponent, 2 * rounding).exp()
