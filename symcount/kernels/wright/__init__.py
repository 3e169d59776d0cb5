"""The Wright function φ(ξ, ω; z) = Σ z^r / (r! Γ(ξr + ω))."""

from __future__ import annotations

from flint import fmpq

from symcount.errors import DomainError
from symcount.kernels.balls import Ball, Number, Real
from symcount.kernels.series import Term, sum_terms

__all__ = ["wright"]

ONE = fmpq(1)


def wright(xi: Real, omega: Real, z: Number) -> Ball:
    """φ(ξ, ω; z) for ξ > −1, real ω and complex z."""
    if xi <= -1:
        raise DomainError(f"the Wright function needs xi > -1, not {xi}")
    return sum_terms(Term(z, ((ONE, ONE, -ONE), (xi, omega, -ONE))))
