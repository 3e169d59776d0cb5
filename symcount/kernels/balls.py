"""Exact rationals and balls, and the precision at which they are computed."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from flint import acb, arb, ctx, fmpq

from symcount.budget import spend
from symcount.errors import LimitError

Real: TypeAlias = fmpq | arb
Number: TypeAlias = fmpq | arb | acb
Ball: TypeAlias = arb | acb

_MOST_BITS = 2**26
_TOO_LONG = arb((1, _MOST_BITS))  # to be written out as an integer

# Arb's precision is global to the process, so one thread at a time may set it.
PRECISION_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with `bits` of precision, and restore the old precision however the block ends."""
    if bits > _MOST_BITS:  # FLINT ends the process when it runs out of memory
        raise LimitError(f"the working precision would be past the limit of {_MOST_BITS:,} bits")
    spend(2)  # every kernel passes here, so each notices a budget that has run out
    with PRECISION_LOCK:
        previous = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = previous


def ball(value: Number | int) -> Ball:
    """`value` as a ball at the ambient precision."""
    return value if isinstance(value, (arb, acb)) else arb(value)


def indeterminate() -> arb:
    """The ball that says nothing about its value."""
    return arb.nan()


def unknown() -> acb:
    """No information on either part: a real ball would claim that the imaginary part is 0."""
    return acb(indeterminate(), indeterminate())


def unknown_at(*arguments: Number) -> Ball:
    """No information on a function that is real if all its arguments are."""
    return unknown() if any(isinstance(x, acb) for x in arguments) else indeterminate()


def exact_integer(value: Number | int) -> int | None:
    """`value` as an int if it is known to be exactly an integer."""
    if isinstance(value, int):
        return value
    if isinstance(value, fmpq):
        return int(value.p) if value.q == 1 else None
    if value.real.is_integer() and value.imag.is_zero():
        if not value.real.abs_upper() < _TOO_LONG:
            raise LimitError(f"an integer is past the limit of {_MOST_BITS:,} bits")
        return int(value.real.unique_fmpz())
    return None


def widen(value: Ball, error: arb) -> Ball:
    """`value` with an absolute error of at most |error| added to its radius."""
    spread = arb(0, error.abs_upper()) if error.is_finite() else indeterminate()
    return value + (acb(spread, spread) if isinstance(value, acb) else spread)
