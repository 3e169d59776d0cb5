"""The values of 1/Γ along an arithmetic progression."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, count, islice

from flint import arb, ctx, fmpq

from symcount.kernels.balls import Real
from symcount.kernels.work import gamma_seconds, rational_gamma_seconds

BLOCK = 32
MAX_SHARED_BITS = 1024
MAX_SHIFT = 1000


def reciprocal_gammas(start: Real, step: Real, length: int, place: int) -> Iterator[arb]:
    """1/Γ(start + k·step) for k below `length`, each at the precision in force when it is drawn.

    The pmfs at nearby x need overlapping stretches of one progression, so long stretches come
    from cached blocks. `place`, the index of `start` in that progression, aligns them.
    """
    exact = isinstance(start, fmpq) and isinstance(step, fmpq)
    if not exact or length < BLOCK or ctx.prec > MAX_SHARED_BITS:
        return islice(_progression(start, step), length)
    skip = place % BLOCK
    blocks = (_block(start + k * step, step, ctx.prec) for k in count(-skip, BLOCK))
    return islice(chain.from_iterable(blocks), skip, skip + length)


def progression_seconds(start: Real, step: Real, first: int, stop: int, bits: int) -> float:
    """The work in the values from k = `first` up to `stop`."""
    rational = isinstance(start, fmpq) and isinstance(step, fmpq)
    each = (rational_gamma_seconds if rational else gamma_seconds)(bits)
    period = _period(start, step, bits)
    if not period:
        return (stop - first) * each
    if bits <= MAX_SHARED_BITS:
        fresh = (stop - first) * min(period / BLOCK, 1)
    else:
        fresh = max(min(stop, period) - first, 0)
    shift = int(step.p)
    return fresh * each + (stop - first - fresh) * shift * (1e-7 + 1e-9 * shift * _width(start))


@lru_cache(maxsize=512)
def _block(start: fmpq, step: fmpq, bits: int) -> tuple[arb, ...]:
    """Called at the precision `bits`."""
    return tuple(islice(_progression(start, step), BLOCK))


def _progression(start: Real, step: Real) -> Iterator[arb]:
    period = _period(start, step, ctx.prec)
    shift = int((step * period).p) if period else 0
    recent: deque[arb] = deque(maxlen=period)
    for k in count():
        z = start + k * step
        if not period or k < period or (shift > 0 and not z > shift):
            value = _reciprocal_gamma(z)
        elif shift < 0:
            top, bottom = _rising(z, -shift)
            value = recent[0] * top / bottom
        else:
            top, bottom = _rising(z - shift, shift)
            value = recent[0] * bottom / top
        recent.append(value)
        yield value


def _period(start: Real, step: Real, bits: int) -> int:
    """The number of steps in a whole number, if Γ(z + 1) = zΓ(z) crosses it cheaply; else 0."""
    if not isinstance(step, fmpq) or abs(step.p) >= MAX_SHIFT or step.q >= 2**16:
        return 0
    return int(step.q) if abs(step.p) * _width(start) < bits // 4 else 0


def _width(start: Real) -> int:
    """The length of each whole number in `_rising`, in units of a short one."""
    return 1 + start.q.bit_length() // 32 if isinstance(start, fmpq) else 1


def _reciprocal_gamma(z: Real) -> arb:
    # Arb has a faster method for a rational point, which pays at high precision only.
    if isinstance(z, fmpq) and z.q > 1 and ctx.prec > MAX_SHARED_BITS:
        return 1 / arb.gamma_fmpq(z)
    return arb(z).rgamma()


def _rising(z: Real, length: int) -> tuple[int | arb, int]:
    """z (z + 1) … (z + length − 1), as a numerator and a denominator."""
    if isinstance(z, arb):
        return z.rising(length), 1
    p, q = int(z.p), int(z.q)
    return math.prod(range(p, p + length * q, q)), q**length
