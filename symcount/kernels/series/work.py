"""A sum that is planned but not yet done, and estimates of its cost in seconds."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from symcount.errors import LimitError
from symcount.kernels.balls import Ball

MOST_SECONDS = 150  # by the estimates below, which do not depend on the machine
MOST_BITS = 200_000


class Job(NamedTuple):
    seconds: float
    run: Callable[[], Ball]


def check_work(seconds: float) -> None:
    if seconds > MOST_SECONDS:
        raise LimitError(
            f"the series would take an estimated {seconds:.2g} s, past the limit of "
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


def series_seconds(length: int, bits: int) -> float:
    """One elementary function of a power series."""
    return 3e-5 + 2.5e-4 * (length * bits / 27600) ** 1.3
