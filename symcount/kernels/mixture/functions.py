"""The pmf's Prabhakar function and the two tail probabilities, as Mellin–Barnes integrals."""

from __future__ import annotations

from flint import arb, ctx

from symcount.kernels.balls import Real, working_precision
from symcount.kernels.mixture.barnes import (
    GUARD_BITS,
    density_integral,
    magnitude_bits,
    tail_integral,
)
from symcount.kernels.mixture.integrand import Parameters
from symcount.kernels.mixture.residues import LEFT, RIGHT


def monotone_prabhakar(alpha: Real, beta: Real, gamma: Real, mu: Real) -> arb:
    """E^γ_{α,β}(−μ), for 0 ≤ α ≤ 1, γ > 0, β ≥ αγ and μ > 0."""
    parameters = Parameters(alpha, beta - alpha * gamma, gamma, mu)
    with working_precision(ctx.prec + GUARD_BITS + magnitude_bits(parameters)):
        if alpha == 0:
            return arb(beta).rgamma() * (-gamma * arb(mu).log1p()).exp()
        if alpha == 1 and parameters.b == 0:
            return arb(beta).rgamma() * arb(-mu).exp()
        scale = arb(gamma).gamma() * arb(mu) ** gamma
    return density_integral(parameters) / scale


def gfpd_cdf(alpha: Real, beta: Real, delta: Real, mu: Real, x: int) -> arb:
    """P(X ≤ x)."""
    return _tail(alpha, beta, delta, mu, x, LEFT)


def gfpd_sf(alpha: Real, beta: Real, delta: Real, mu: Real, x: int) -> arb:
    """P(X > x)."""
    return _tail(alpha, beta, delta, mu, x, RIGHT)


def _tail(alpha: Real, beta: Real, delta: Real, mu: Real, x: int, side: int) -> arb:
    if x < 0:
        return arb(0 if side == LEFT else 1)
    parameters = Parameters(alpha, beta - alpha * delta, delta + x + 1, mu, delta)

    def whole() -> arb:
        return arb(x + 1).gamma() * arb(delta).gamma() * arb(mu) ** delta * arb(beta).rgamma()

    with working_precision(ctx.prec + GUARD_BITS + magnitude_bits(parameters)):
        total = whole()
    value, found = tail_integral(parameters, total, side)
    if found == side:
        return value / total
    with working_precision(max(value.bits(), ctx.prec) + magnitude_bits(parameters)):
        return 1 - value / whole()
