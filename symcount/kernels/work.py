"""Estimates of work, in seconds of a typical core, for choosing a method and refusing early."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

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
    if seconds > MOST_SECONDS:
        raise LimitError(
            f"{subject} would take an estimated {seconds:.2g} s, past the limit of "
            f"{MOST_SECONDS} s; ask for fewer digits"
        )


def repeated(times: int, seconds: float) -> float:
    return min(times, 10**100) * seconds


def product_seconds(bits: int) -> float:
    return 2e-7 + 1.7e-6 * (bits / 3400) ** 1.6


def logarithm_seconds(bits: int) -> float:
    return 1e-6 + 4.5e-5 * (bits / 3400) ** 1.7


def gamma_seconds(bits: int, argument: float = 0) -> float:
    """Stirling's series is short for an argument much larger than the precision."""
    return 3e-6 + (1.5e-4 if argument > 1000 * bits else 5e-4) * (bits / 3400) ** 2.2


def rational_gamma_seconds(bits: int) -> float:
    return 4e-6 + 4e-5 * (bits / 1000) ** 1.8


def series_seconds(length: int, bits: int) -> float:
    """One elementary function of a power series."""
    return 3e-5 + 2.5e-4 * (length * bits / 27600) ** 1.3


def round_bits(bits: int) -> int:
    """A whole number of words, which costs no more, and lets cached values be shared."""
    return -(-bits // 64) * 64
