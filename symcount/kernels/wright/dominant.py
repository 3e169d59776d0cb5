"""The Wright function for ξ < 0 and z < 0, where Laplace's method gives every digit asked for.

Let ε = 1 + ξ, s₀ = (ξz)^(1/ε) and Λ = εs₀. On the line s = s₀ (1 + iτ), Hankel's integral is

    φ = (1/2π) s₀^(1−ω) e^(Λ/ξ) ∫ exp(−Λψ(τ)) (1 + iτ)^(−ω) dτ,

where ψ(0) = ψ′(0) = 0 and ψ″ = (1 + iτ)^(−1−ε). So |ψ − τ²/2| ≤ |τ|³/3. For τ > 0,
Re ψ′ = |1 + iτ|^(−ε) sin(ε arctan τ) / ε ≥ (2/π) τ / (1 + τ²), so Re ψ ≥ log(1 + τ²) / π.
If Λ ≥ 16 + 8|ω|, the integrand and e^(−Λτ²/2) are both at most (1 + τ²)^(−Λ/4) in size, and their
logarithms differ by at most Λ|τ|³/3 + |ω τ|. So their integrals differ by at most (15 + 6|ω|) / Λ.
"""

from __future__ import annotations

from flint import acb, arb, ctx

from symcount.kernels.balls import Ball, Number, Real, working_precision
from symcount.kernels.contour import GUARD_BITS, exp_of_power, exponent_bits


def by_dominant_term(xi: Real, omega: Real, z: Number) -> Ball | None:
    """The leading term with its error, or None if that error is more than rounding."""
    if isinstance(z, acb) or not (-1 < xi < 0 and z < 0):
        return None
    with working_precision(ctx.prec + 2 * GUARD_BITS + exponent_bits(abs(arb(omega)).log1p())):
        epsilon = 1 + xi
        scale, base, power = epsilon / xi, xi * z, 1 / epsilon
        w = arb(base - 1).log1p() * power
        sharpness = epsilon * w.exp()
        error = laplace_error(arb(omega), sharpness)
        factor = ((1 - omega) * w).exp() / (2 * arb.pi() * sharpness).sqrt()
    exponential = exp_of_power(scale, base, power, error)
    return None if exponential is None else factor * exponential


def laplace_error(omega: arb, sharpness: arb) -> arb:
    """An upper bound of the error of √(2π/Λ) as the integral over τ, relative to it, or +∞."""
    if not sharpness > 16 + 8 * abs(omega):
        return arb.pos_inf()
    return (15 + 6 * abs(omega)) / (2 * arb.pi() * sharpness).sqrt()
