"""The Prabhakar function E^γ_{α,β}(z) = Σ (γ)_k z^k / (k! Γ(αk + β))."""

from __future__ import annotations

import math

from flint import acb, arb, ctx, fmpq

from symcount.errors import DomainError
from symcount.kernels.balls import (
    Ball,
    Number,
    Real,
    ball,
    exact_integer,
    indeterminate,
    unknown,
    working_precision,
)
from symcount.kernels.contour import GUARD_BITS, exponent_bits, hankel_integral, useful_bits
from symcount.kernels.contour.choice import (
    leading_zeros,
    log_gamma_size,
    log_size,
    rough,
    series_is_cheap,
    series_or_integral,
)
from symcount.kernels.mixture import monotone_prabhakar
from symcount.kernels.prabhakar.dominant import by_dominant_term
from symcount.kernels.prabhakar.integrand import PrabhakarIntegrand
from symcount.kernels.prabhakar.path import first_path, lost_bits
from symcount.kernels.series import Term, sum_terms

__all__ = ["prabhakar"]

ONE = fmpq(1)


def prabhakar(alpha: Real, beta: Real, gamma: Real, z: Number) -> Ball:
    """E^γ_{α,β}(z) for α ≥ 0, real β and γ, and complex z."""
    if any(isinstance(x, acb) for x in (alpha, beta, gamma)):
        raise DomainError(
            f"the Prabhakar function needs real alpha, beta and gamma, not {alpha}, {beta}, {gamma}"
        )
    value = _by_best_method(alpha, beta, gamma, z)
    return unknown() if isinstance(z, acb) and not value.is_finite() else value


def _by_best_method(alpha: Real, beta: Real, gamma: Real, z: Number) -> Ball:
    if not isinstance(z, acb) and z < 0 and 0 <= alpha <= 1 and gamma > 0:
        excess = beta - alpha * gamma
        if not excess < 0 and 2 * excess > -1:
            return monotone_prabhakar(alpha, beta, gamma, -z)
    if alpha < 0:
        raise DomainError(f"the Prabhakar function needs alpha >= 0, not {alpha}")
    if not (alpha >= 0 and all(ball(x).is_finite() for x in (alpha, beta, gamma, z))):
        return indeterminate()
    if gamma == 0 or z == 0:
        return ball(beta).rgamma()
    if alpha == 0:
        return _binomial(gamma, z) * ball(beta).rgamma()
    if alpha == 1 and _degree(beta - gamma) is not None and _degree(gamma) is None:
        # Kummer's transformation leaves a polynomial, where the integral would cancel.
        return ball(z).exp() * prabhakar(alpha, beta, beta - gamma, -z)
    if (value := by_dominant_term(alpha, beta, gamma, z)) is not None:
        return value
    if gamma == 1 and (count := _expansion_length(alpha, beta, z)):
        return by_expansion(alpha, beta, z, count)
    if _series_is_cheap(alpha, beta, gamma, z):
        return series_or_integral(by_series, by_integral, alpha, beta, gamma, z)
    return by_integral(alpha, beta, gamma, z)


def _degree(gamma: Real) -> int | None:
    """The degree of the series, if (γ)_k makes it a polynomial."""
    return exact_integer(-gamma) if gamma <= 0 else None


def _binomial(gamma: Real, z: Number) -> Ball:
    """Σ (γ)_k z^k / k!, continued to Re z < 1."""
    if _degree(gamma) is None:
        if ball(z - 1).real >= 0:
            raise DomainError(f"with alpha = 0 the Prabhakar function needs Re z < 1, not {z}")
        if not ball(z - 1).real < 0:
            return indeterminate()
    return ball(1 - z) ** ball(-gamma)


def _series_is_cheap(alpha: Real, beta: Real, gamma: Real, z: Number) -> bool:
    rise, log_z = rough(gamma), log_size(z)
    positive = not isinstance(z, acb) and z > 0 and beta >= 0 and gamma > 0

    def log_numerator(k: int) -> float:
        return k * log_z + log_gamma_size(rise + k) - math.lgamma(k + 1)

    return series_is_cheap(log_numerator, alpha, beta, positive, _degree(gamma) or math.inf)


def by_series(alpha: Real, beta: Real, gamma: Real, z: Number) -> Ball:
    """The defining series."""
    denominator = ((ONE, ONE, -ONE), (alpha, beta, -ONE))
    start, degree = leading_zeros(alpha, beta), _degree(gamma)
    if degree is not None:
        term = Term(-z, ((-ONE, fmpq(degree + 1), -ONE), *denominator))
        return sum_terms(term, start, degree) * arb(degree + 1).gamma()
    return sum_terms(Term(z, ((ONE, gamma, ONE), *denominator)), start) * ball(gamma).rgamma()


def by_integral(alpha: Real, beta: Real, gamma: Real, z: Number, spare_bits: int = 0) -> Ball:
    """The inverse Laplace transform of s^(−β) (1 − z s^(−α))^(−γ), at 1.

    The integral, but not the residues, may fall short of the precision by `spare_bits`.
    """
    if ball(z).contains(0) or not alpha > 0:
        return indeterminate()
    with working_precision(64 + exponent_bits(-arb(alpha).log())):  # for log z / α
        lost = lost_bits(PrabhakarIntegrand(alpha, beta, gamma, z), _degree(gamma) is None)
    if not (goal := useful_bits(lost, alpha, z)):
        return indeterminate()
    with working_precision(max(ctx.prec + GUARD_BITS, 64) + lost):
        integrand = PrabhakarIntegrand(alpha, beta, gamma, z)
        corners = first_path(integrand)
    if integrand.simple_poles:  # the path keeps away from far poles; only their residues lose
        lost = lost_bits(integrand, at_singularities=False)
    goal = min(goal, ctx.prec - spare_bits)
    return hankel_integral(integrand, corners, goal, lost, real=not isinstance(z, acb))


def _expansion_length(alpha: Real, beta: Real, z: Number) -> int | None:
    """How many terms of the expansion in 1/z reach the precision, while they still fall fast."""
    a, b, log_z = rough(alpha), rough(beta), log_size(z)
    first = -log_z - log_gamma_size(b - a)
    count = 1
    while count < 10 * ctx.prec and a * (math.log(1 + abs(b) + a * count) + 2) < log_z:
        if -count * log_z - log_gamma_size(b - a * count) < first - ctx.prec * math.log(2):
            return count
        count += 1 + count // 8
    return None


def by_expansion(alpha: Real, beta: Real, z: Number, count: int) -> Ball:
    """E_{α,β}(z) = z^(−n) E_{α,β−αn}(z) − Σ z^(−k) / Γ(β − αk) over 1 ≤ k ≤ n, exactly."""
    with working_precision(ctx.prec + GUARD_BITS):
        rest = by_integral(alpha, beta - alpha * count, ONE, z, spare_bits=ctx.prec - 8)
        return rest / ball(z) ** count - sum_terms(Term(1 / z, ((-alpha, beta, -ONE),)), 1, count)
