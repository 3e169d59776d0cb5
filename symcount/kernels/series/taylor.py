"""Power series in ball arithmetic, and that of log Γ."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, repeat
from operator import mul, truediv

from flint import arb, arb_poly, arb_series, ctx

from symcount.kernels.series.term import size_bits

_SHORT = 12  # up to this length Arb's own series is tight enough


@contextmanager
def series_length(length: int) -> Iterator[None]:
    """Let power series have `length` coefficients. Call it inside `working_precision`."""
    previous = ctx.cap
    try:
        ctx.cap = length
        yield
    finally:
        ctx.cap = previous


def _geometric(first: arb, ratio: arb, count: int) -> Iterator[arb]:
    return accumulate(repeat(ratio, count - 1), mul, initial=first)


def log_gamma_series(y: arb, step: arb, length: int) -> arb_series:
    """log Γ(y + step·v) in powers of v, for y > 0. Call it inside `series_length`.

    Arb's own bounds lose up to five bits a coefficient, so this uses Stirling's series for the
    Hurwitz zeta function. For real y, the first omitted term bounds its error:

        coefficient j = (−step)^j ζ(j, y) / j = (−step/y)^j / j! · Σₘ Bₘ (j + m − 2)! (−y)^−m y / m!
    """
    if length <= _SHORT:
        return arb_series([y, step], prec=length).lgamma()
    logs = arb_series([0], prec=length)
    for _ in range(ctx.prec // 5 - int(min(ctx.prec, float(y)))):
        logs += arb_series([y, step], prec=length).log()
        y = y + 1
    order = _stirling_order(size_bits(y) - 1 if y > 2**50 else math.log2(float(y)))
    factorials = list(accumulate(range(1, length + order), mul, initial=arb(1)))
    powers = _geometric(y, -1 / y, order + 1)
    weights = [arb.bernoulli(m) * power / factorials[m] for m, power in enumerate(powers)]
    weights[order] *= arb(0, 1)
    sums = (arb_poly(weights[::-1]) * arb_poly(factorials)).coeffs()[order : order + length - 2]
    ratio = -step / y
    higher = map(mul, map(truediv, sums, factorials[2:]), _geometric(ratio * ratio, ratio, length))
    return arb_series([y.lgamma(), step * y.digamma(), *higher], prec=length) - logs


def _stirling_order(log2_y: float) -> int:
    """An even m at which the terms, about (m / 2πey)^m, are negligible at two thirds of y."""
    order = 2
    while order < ctx.prec and order * (log2_y + 3.4 - math.log2(order)) < ctx.prec:
        order += 2
    return order + 2
