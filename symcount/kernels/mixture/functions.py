"""The pmf's Prabhakar function and the two tail probabilities."""

from __future__ import annotations

from flint import arb, ctx, fmpq

from symcount.errors import DomainError
from symcount.kernels.balls import Real, indeterminate, working_precision
from symcount.kernels.mixture.barnes import GUARD_BITS, density, magnitude_bits, tail_probability
from symcount.kernels.mixture.integrand import Parameters
from symcount.kernels.mixture.residues import LEFT, RIGHT
from symcount.kernels.named_series import lower_gamma, upper_gamma
from symcount.kernels.series.term import size_bits
from symcount.kernels.sizes import checked_bits


def monotone_prabhakar(alpha: Real, beta: Real, gamma: Real, mu: Real) -> arb:
    """E^γ_{α,β}(−μ), for 0 ≤ α ≤ 1, γ > 0, β ≥ αγ and μ > 0.

    The enclosure holds for β − αγ > −1, so that difference may be a ball around 0.
    """
    parameters = Parameters(alpha, beta - alpha * gamma, gamma, mu)
    if not (alpha >= 0 and alpha <= 1 and gamma > 0 and parameters.b > -1 and mu > 0):
        return indeterminate()
    if alpha == 0 or (alpha == 1 and parameters.b == 0):
        lost = magnitude_bits(parameters) + (0 if alpha == 0 else _poisson_bits(mu))
        with working_precision(ctx.prec + GUARD_BITS + lost):
            exponent = gamma * arb(mu).log1p() if alpha == 0 else arb(mu)
            return arb(beta).rgamma() * (-exponent).exp()
    return density(parameters)


def _poisson_bits(mu: Real) -> int:
    return checked_bits(size_bits(mu), "the exponent of exp(-mu)")


def gfpd_cdf(alpha: Real, beta: Real, delta: Real, mu: Real, x: int) -> arb:
    """P(X ≤ x) for the generalized fractional Poisson distribution."""
    return _tail(alpha, beta, delta, mu, x, LEFT)


def gfpd_sf(alpha: Real, beta: Real, delta: Real, mu: Real, x: int) -> arb:
    """P(X > x) for the generalized fractional Poisson distribution."""
    return _tail(alpha, beta, delta, mu, x, RIGHT)


def _tail(alpha: Real, beta: Real, delta: Real, mu: Real, x: int, side: int) -> arb:
    parameters = Parameters(alpha, beta - alpha * delta, delta + x + 1, mu, delta)
    if alpha < 0 or alpha > 1 or beta <= 0 or delta <= 0 or parameters.b < 0 or mu <= 0:
        raise DomainError(
            "the generalized fractional Poisson distribution needs 0 <= alpha <= 1, beta > 0, "
            f"0 < delta <= beta/alpha and mu > 0, but got alpha = {alpha}, beta = {beta}, "
            f"delta = {delta} and mu = {mu}"
        )
    if x < 0:
        return arb(0 if side == LEFT else 1)
    if not (delta > 0 and mu > 0 and arb(parameters.b).is_finite()):
        return indeterminate()
    if alpha == 1 and parameters.b == 0:  # Poisson, where F has no poles on the left to start from
        with working_precision(ctx.prec + GUARD_BITS + magnitude_bits(parameters)):
            part = upper_gamma if side == LEFT else lower_gamma
            return part(fmpq(x + 1), mu) / arb(x + 1).gamma()
    return tail_probability(parameters, side)
