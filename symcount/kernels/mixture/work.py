"""Estimates of work, in seconds of a typical core, for choosing a method and refusing early."""

from __future__ import annotations

import math

LN2 = math.log(2)
MAX_SECONDS = 120


def term_seconds(bits: int, exact: bool) -> float:
    """One term of a series, apart from its gamma function. Exact parameters need one product."""
    return 2e-6 + (3e-7 if exact else 1.5e-6) * (bits / 1000) ** 1.5


def gamma_seconds(bits: int, exact: bool = False) -> float:
    return 4e-6 + 4e-5 * (bits / 1000) ** (1.8 if exact else 2.1)


def node_seconds(bits: int) -> float:
    """One value of the integrand: three complex gamma functions."""
    return 9 * gamma_seconds(bits)


def round_bits(bits: int) -> int:
    """A whole number of words, which costs no more, and lets cached values be shared."""
    return -(-bits // 64) * 64
