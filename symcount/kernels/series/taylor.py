"""Power series in ball arithmetic, and that of log Γ."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, repeat
from operator import mul, truediv

from flint import acb_series, arb, arb_poly, arb_series, ctx

from symcount.kernels.balls import Ball
from symcount.kernels.series.term import size_bits

_SHORT = 12  # up to this length Arb's own series is tight enough
_NEWTON_LENGTH = 180
_HEAD_LENGTH = 32


@contextmanager
def series_length(length: int) -> Iterator[None]:
    """Let power series have `length` coefficients. Call it inside `working_precision`."""
    previous = ctx.cap
    try:
        ctx.cap = length
        yield
    finally:
        ctx.cap = previous


def exponential(kind: type, coefficients: list[Ball], length: int) -> list[Ball]:
    """The first coefficients of the exponential of a series.

    For long series Arb uses Newton's method, whose bounds are loose unless the series is small.
    So the first coefficients, which are the large ones, get an exponential of their own.
    """
    with series_length(length):
        series = kind(coefficients, prec=length)
        if len(coefficients) <= _NEWTON_LENGTH:
            return padded(series.exp(), length)
        head = kind(coefficients[:_HEAD_LENGTH], prec=length)
        return padded(head.exp() * (series - head).exp(), length)


def _geometric(first: arb, ratio: arb, count: int) -> Iterator[arb]:
    return accumulate(repeat(ratio, count - 1), mul, initial=first)


def log_gamma_series(y: arb, step: arb, length: int) -> arb_series:
    """log Γ(y + step·v) in powers of v, for y > 0. Call it inside `series_length`."""
    if length <= _SHORT:
        return arb_series([y, step], prec=length).lgamma()
    logarithm = 0
    if y < 1:
        logarithm, y = arb_series([y, step], prec=length).log(), y + 1
    # Coefficient j ≥ 2 is at most (y + 1)·ratio^j, so it is not worth computing once that is tiny.
    ratio = abs(step / y)
    gain = max(1, size_bits(1 / ratio) - 1) if ratio > 0 else 1
    computed = min(length, 3 + (ctx.prec + size_bits(y)) // gain)
    small = _geometric(arb(0, 1) * (y + 1) * ratio**computed, ratio, length - computed + 1)
    return arb_series([*_stirling(y, step, computed), *small][:length], prec=length) - logarithm


def _stirling(y: arb, step: arb, length: int) -> list[arb]:
    """Arb's own bounds lose up to five bits a coefficient, so this expands ζ(j, y) instead.

    Coefficient j is (−step)^j ζ(j, y) / j = (−step/y)^j / j! · Σₘ Bₘ (j + m − 2)! (−y)^−m y / m!,
    and for real y the first omitted term bounds the error.
    """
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
    series = arb_series([y.lgamma(), step * y.digamma(), *higher], prec=length) - logs
    return padded(series, length)


def padded(series: arb_series | acb_series, length: int) -> list[Ball]:
    """The first coefficients, with the zeros at the end that Arb leaves out."""
    coefficients = series.coeffs()
    return coefficients + [arb(0)] * (length - len(coefficients))


def _stirling_order(log2_y: float) -> int:
    """An even m at which the terms, about (m / 2πey)^m, are negligible at two thirds of y."""
    order = 2
    while order < ctx.prec and order * (log2_y + 3.4 - math.log2(order)) < ctx.prec:
        order += 2
    return order + 2
