"""Estimates of work, in seconds of a typical core, for choosing a method and refusing early."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from symcount.budget import SECOND, reserve
from symcount.errors import LimitError
from symcount.kernels.balls import Ball

LN2 = math.log(2)
MOST_SECONDS = 150  # by the estimates below, which do not depend on the machine
MOST_BITS = 200_000


class Job(NamedTuple):
    """A computation that is planned but not yet done."""

    seconds: float
    run: Callable[[], Ball]


def check_work(seconds: float, subject: str = "the series") -> None:
    """Refuse work that is too long, and charge the rest to the caller's budget."""
    if seconds > MOST_SECONDS:
        raise LimitError(
            f"{subject} would take an estimated {seconds:.2g} s, past the limit of "
            f"{MOST_SECONDS} s; ask for fewer digits"
        )
    reserve(seconds * SECOND)


def repeated(times: int, seconds: float) -> float:
    return min(times, 10**100) * seconds


def product_seconds(bits: int) -> float:
    return 2e-7 + 1.7e-6 * (bits / 3400) ** 1.6


def logarithm_seconds(bits: int) -> float:
    return 1e-6 + 4.5e-5 * (bits / 3400) ** 1.7


def gamma_seconds(bits: int, argument: float = 0) -> float:
    """Stirling's series is short for an argument much larger than the precision."""
    return 3e-6 + (1.5e-4 if argument > 1000 * bits else 5e-4) * (bits / 3400) ** 2.2


def first_gamma_seconds(bits: int) -> float:
    """The first value at a precision also pays for the Bernoulli numbers."""
    return 4 * gamma_seconds(bits)


def bessel_seconds(bits: int) -> float:
    return 1e-5 + 3e-3 * (bits / 3400) ** 1.7


def zeta_seconds(bits: int) -> float:
    return 2e-5 + 1e-2 * (bits / 3400) ** 2.3


def hurwitz_seconds(bits: int) -> float:
    """Hurwitz's ζ of a fractional order, or a polylogarithm, which takes two of them."""
    return 1e-4 + 0.15 * (bits / 3400) ** 2.5


def rational_gamma_seconds(bits: int) -> float:
    return 4e-6 + 4e-5 * (bits / 1000) ** 1.8


def series_seconds(length: int, bits: int) -> float:
    """One elementary function of a power series."""
    return 3e-5 + 2.5e-4 * (length * bits / 27600) ** 1.3


def round_bits(bits: int) -> int:
    """A whole number of words, which costs no more, and lets cached values be shared."""
    return -(-bits // 64) * 64


class Forecast:
    """Refuses a long run of like tasks, once the first few show that it would take minutes."""

    _OVERHEAD = 15  # units that any task takes
    _SAMPLE = 4

    def __init__(self, count: int, noun: str, advice: str, most: float = MOST_SECONDS) -> None:
        self._count, self._noun, self._advice, self._most = count, noun, advice, most
        self._done, self._spent, self._dearest = 0, 0.0, 0.0
        self._typical = 0.0
        self.check()

    def record(self, units: float) -> None:
        self._done, self._spent = self._done + 1, self._spent + units
        self._dearest = max(self._dearest, units)
        if self._done >= self._SAMPLE:
            # The dearest task may have paid for all, as by finding a normalizer.
            self._typical = (self._spent - self._dearest) / (self._done - 1)

    def check(self) -> None:
        """Call this before each task."""
        seconds = repeated(self._count - self._done, (self._typical + self._OVERHEAD) / SECOND)
        if seconds > self._most:
            raise LimitError(
                f"{self._count:,} {self._noun} would take an estimated {seconds:.2g} s more, past "
                f"the limit of {self._most:g} s; ask for fewer digits, or {self._advice}"
            )
