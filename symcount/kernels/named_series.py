"""The η function, pFq, and the incomplete gamma and beta functions."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, fmpq

from symcount.kernels.balls import Ball, Number, Real, ball
from symcount.kernels.series import Term, sum_terms

ONE = fmpq(1)


def eta(alpha: Real, beta: Real, gamma: Real, nu: Real, z: Number) -> Ball:
    """Σ z^k Γ(k+γ) / (k! Γ(αk+β)^ν)."""
    if alpha == 1 and beta == gamma:
        return sum_terms(Term(z, ((ONE, beta, 1 - nu), (ONE, ONE, -ONE))))
    return sum_terms(Term(z, ((ONE, gamma, ONE), (ONE, ONE, -ONE), (alpha, beta, -nu))))


def pfq(upper: Sequence[Number], lower: Sequence[Number], z: Number) -> Ball:
    """The generalized hypergeometric function."""
    value = acb(z).hypgeom([acb(a) for a in upper], [acb(b) for b in lower])
    return value.real if value.imag.is_zero() else value


def lower_gamma(a: Real, z: Real) -> Ball:
    """γ(a, z)."""
    return ball(z).gamma_lower(ball(a))


def upper_gamma(a: Real, z: Real) -> Ball:
    """Γ(a, z)."""
    return ball(z).gamma_upper(ball(a))


def regularized_beta(a: Real, b: Real, x: Real) -> Ball:
    """I_x(a, b)."""
    return ball(x).beta_lower(ball(a), ball(b), regularized=True)
