"""Estimates of work, in seconds of a typical core, for choosing a method and refusing early."""

from __future__ import annotations

import math

LN2 = math.log(2)
MAX_SECONDS = 120


def product_seconds(bits: float) -> float:
    return 2.5e-7 + 2.5e-7 * (bits / 1000) ** 1.5


def gamma_seconds(bits: float) -> float:
    return 4e-6 + 4e-5 * (bits / 1000) ** 2


def node_seconds(bits: float) -> float:
    """One value of the integrand: three complex gamma functions."""
    return 11 * gamma_seconds(bits)
