"""The Wright function φ(ξ, ω; z) = Σ z^r / (r! Γ(ξr + ω))."""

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
    log_size,
    series_is_cheap,
    series_or_integral,
)
from symcount.kernels.series import Term, sum_terms
from symcount.kernels.wright.dominant import by_dominant_term
from symcount.kernels.wright.integrand import WrightIntegrand
from symcount.kernels.wright.path import first_path, lost_bits

__all__ = ["wright"]

ONE = fmpq(1)


def wright(xi: Real, omega: Real, z: Number) -> Ball:
    """φ(ξ, ω; z) for ξ > −1, real ω and complex z."""
    if isinstance(xi, acb) or isinstance(omega, acb):
        raise DomainError(f"the Wright function needs real xi and omega, not {xi} and {omega}")
    if xi <= -1:
        raise DomainError(f"the Wright function needs xi > -1, not {xi}")
    value = _by_best_method(xi, omega, z)
    return unknown() if isinstance(z, acb) and not value.is_finite() else value


def _by_best_method(xi: Real, omega: Real, z: Number) -> Ball:
    if not (xi > -1 and all(ball(x).is_finite() for x in (xi, omega, z))):
        return indeterminate()
    if xi == 0 or z == 0:
        return ball(z).exp() * ball(omega).rgamma()
    order = exact_integer(1 - 2 * omega)
    if 2 * xi == -1 and order is not None and order >= 0 and ball(z).real > 0:
        # A Hermite function, even or odd. For Re z > 0 its integral cancels almost wholly.
        return (-1) ** (order % 2) * wright(xi, omega, -z)
    if (value := by_dominant_term(xi, omega, z)) is not None:
        return value
    if _series_is_cheap(xi, omega, z):
        return series_or_integral(by_series, by_integral, xi, omega, z)
    return by_integral(xi, omega, z)


def _series_is_cheap(xi: Real, omega: Real, z: Number) -> bool:
    log_z = log_size(z)
    positive = not isinstance(z, acb) and z > 0 and xi > 0 and omega >= 0
    return series_is_cheap(lambda r: r * log_z - math.lgamma(r + 1), xi, omega, positive, math.inf)


def by_series(xi: Real, omega: Real, z: Number) -> Ball:
    """The defining series."""
    return sum_terms(Term(z, ((ONE, ONE, -ONE), (xi, omega, -ONE))), leading_zeros(xi, omega))


def by_integral(xi: Real, omega: Real, z: Number) -> Ball:
    """Hankel's integral, for ξ ≠ 0."""
    if ball(z).contains(0) or ball(xi).contains(0):
        return indeterminate()
    with working_precision(64 + exponent_bits(-arb(1 + xi).log())):  # for log(ξz) / (1 + ξ)
        lost = lost_bits(WrightIntegrand(xi, omega, z))
    if not (goal := useful_bits(lost, xi, z)):
        return indeterminate()
    with working_precision(max(ctx.prec + GUARD_BITS, 64) + lost):
        integrand = WrightIntegrand(xi, omega, z)
        corners = first_path(integrand)
    return hankel_integral(integrand, corners, goal, lost, real=not isinstance(z, acb))
