"""The Prabhakar function E^γ_{α,β}(z) = Σ (γ)_k z^k / (k! Γ(αk + β))."""

from __future__ import annotations

from flint import acb, arb, fmpq

from symcount.errors import DomainError
from symcount.kernels.balls import Ball, Number, Real, ball, exact_integer
from symcount.kernels.mixture import monotone_prabhakar
from symcount.kernels.series import Term, sum_terms

__all__ = ["prabhakar"]

ONE = fmpq(1)


def prabhakar(alpha: Real, beta: Real, gamma: Real, z: Number) -> Ball:
    """E^γ_{α,β}(z) for α ≥ 0, real β and γ, and complex z."""
    if not isinstance(z, acb) and z < 0 and 0 <= alpha <= 1 and gamma > 0 and beta >= alpha * gamma:
        return monotone_prabhakar(alpha, beta, gamma, -z)
    if alpha < 0:
        raise DomainError(f"the Prabhakar function needs alpha >= 0, not {alpha}")
    degree = exact_integer(-gamma)
    if degree is not None and degree >= 0:
        gammas = ((-ONE, 1 - gamma, -ONE), (ONE, ONE, -ONE), (alpha, beta, -ONE))
        return sum_terms(Term(-z, gammas), 0, degree) * arb.fac_ui(degree)
    if alpha == 0:
        return (1 - ball(z)) ** -ball(gamma) * ball(beta).rgamma()
    gammas = ((ONE, gamma, ONE), (ONE, ONE, -ONE), (alpha, beta, -ONE))
    return sum_terms(Term(z, gammas)) * ball(gamma).rgamma()
