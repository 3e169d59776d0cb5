"""The Prabhakar function where one exponential holds every digit that is asked for.

Let α ≤ 1 and s₀ = z^(1/α), with R = |s₀| and |arg s₀| < π/2. Then s₀ is the only singularity of
e^s s^(−β) (1 − z s^(−α))^(−γ) off the negative axis. Put K = |β| + |γ| and r = 1 + |γ|, and take
any L with 2r + K ≤ L ≤ Re s₀ / 8. The path runs up the line Re s = Re s₀ − L between two rays at
Im s = ±2R, and leaves it for a loop that circles s₀ at the distance r.

On the loop, with s = s₀ + σ, the integrand is P e^σ σ^(−γ) g, where P = e^s₀ s₀^(γ−β) α^(−γ) and
|log g| ≤ 3KL/R. With g = 1 an endless loop gives P / Γ(γ), and (1/2π) ∫ |e^σ σ^(−γ)| is at most
2 e^r r^(1−γ). Off the loop, α/(8R) ≤ |1 − z s^(−α)| ≤ 2R, so the rest of the path and the ends of
the endless loop add at most |P| e^(−L) (8R/α)^(2K+1). For γ = 1 the loop is a residue, with no
error, so L can be as long as the path allows.
"""

from __future__ import annotations

from flint import acb, arb, ctx, fmpq

from symcount.kernels.balls import Ball, Number, Real, ball, working_precision
from symcount.kernels.contour import GUARD_BITS, exp_of_power, exponent_bits


def by_dominant_term(alpha: Real, beta: Real, gamma: Real, z: Number) -> Ball | None:
    """The leading term with its error, or None if that error is more than rounding."""
    if not (0 < alpha <= 1 and (isinstance(z, acb) or z > 0)):
        return None
    lost = exponent_bits(arb((1 + abs(beta) + abs(gamma)) / alpha).log())
    with working_precision(ctx.prec + 2 * GUARD_BITS + lost):
        w, power, leading = ball(z).log() / alpha, 1 / alpha, arb(gamma).rgamma()
        error = leading_error(arb(alpha), arb(beta), arb(gamma), w) / abs(leading)
        factor = leading * ((gamma - beta) * w - gamma * arb(alpha).log()).exp()
    exponential = exp_of_power(fmpq(1), z, power, error)
    return None if exponential is None else factor * exponential


def leading_error(alpha: arb, beta: arb, gamma: arb, w: Ball) -> arb:
    """An upper bound of |E/P − 1/Γ(γ)| for s₀ = e^w, or +∞."""
    size, weight, r = w.real.exp(), abs(beta) + abs(gamma), 1 + abs(gamma)
    spread = (8 / alpha).log() + w.real
    length = ((3 * weight + 2) * spread).upper()  # at least 2r + K, once R > 1
    longest = (size * w.imag.cos() / 8).lower()
    if not (abs(w.imag) < arb.pi() / 2 and size > 1 and length < longest):
        return arb.pos_inf()
    if gamma == 1:
        return ((2 * weight + 1) * spread - longest).upper().exp()
    on_loop = 2 * (r + (1 - gamma) * r.log()).exp() * (3 * weight * length / size).expm1()
    return on_loop + ((2 * weight + 1) * spread - length).exp()
