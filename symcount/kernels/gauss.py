"""Gauss–Legendre rules, shared by the contour integrals."""

from __future__ import annotations

from functools import lru_cache

from flint import arb

from symcount.kernels.balls import working_precision


@lru_cache(maxsize=96)
def legendre_rule(degree: int, bits: int) -> tuple[tuple[arb, arb], ...]:
    """The positive nodes of the rule of even `degree` on [−1, 1], with their weights."""
    with working_precision(bits):
        return tuple(arb.legendre_p_root(degree, k, weight=True) for k in range(degree // 2))
