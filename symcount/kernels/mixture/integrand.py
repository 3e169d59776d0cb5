"""The Mellin–Barnes integrand, and an elementary bound on its modulus.

    F(w) = Γ(w) Γ(n − w) μ^w / Γ(b + αw),  divided by δ − w for a tail probability.

Write Γ(z) = √(2π/z) exp(z log z − z + R(z)). Then |exp(−R)| ≤ 4 everywhere, and |exp R| ≤ 4 at
1/8 or more from the poles (docs/bounds-mixture.md). With z = 1 + b + αw, the gamma function below
the line is Γ(z)/(z − 1), so

    |F(w)| ≤ 64 √(2π) |exp Φ(w)| · |z − 1| |z|^½ / (|w|^½ |n − w|^½ |δ − w|),
    Φ(w) = w log w + (n − w) log(n − w) − z log z + z − n + w log μ.

Every bound here needs only 0 ≤ α ≤ 1, b > −1 and n > 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import acb, arb, ctx

from symcount.budget import SECOND, spend
from symcount.kernels.balls import Ball, Real
from symcount.kernels.work import logarithm_seconds

STIRLING_FACTOR = 161  # above 64 √(2π)
POLE_MARGIN = 0.125


@dataclass(frozen=True)
class Parameters:
    """The parameters of F, exact where the caller's are."""

    alpha: Real
    b: Real
    n: Real
    mu: Real
    delta: Real | None = None

    @cached_property
    def accuracy(self) -> int | None:
        """The bits that the balls among them are good to, or None if there is no ball."""
        relative = [v.rel_accuracy_bits() for v in (self.n, self.mu) if isinstance(v, arb)]
        absolute = [v.rel_one_accuracy_bits() for v in (self.alpha, self.b) if isinstance(v, arb)]
        return min(relative + absolute, default=None)


class Integrand:
    """F with its parameters rounded to the ambient precision."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.bits = ctx.prec
        self.alpha, self.b, self.n = arb(parameters.alpha), arb(parameters.b), arb(parameters.n)
        self.delta = None if parameters.delta is None else arb(parameters.delta)
        self.log_mu = arb(parameters.mu).log()
        self.shift = self.b + 1

    def __call__(self, w: Ball) -> Ball:
        value = w.gamma() * (self.n - w).gamma() * (self.b + self.alpha * w).rgamma()
        value *= (w * self.log_mu).exp()
        return value if self.delta is None else value / (self.delta - w)

    def slope(self, w: Ball) -> Ball:
        """Φ′(w)."""
        return (
            w.log()
            - (self.n - w).log()
            - self.alpha * (self.shift + self.alpha * w).log()
            + self.log_mu
        )

    def curvature(self, w: Ball) -> arb:
        """A bound on |Φ″(w)|, where Φ″ = (1 − α + α(1 + b)/z)/w + 1/(n − w)."""
        return self._left_weight(abs(self.shift + self.alpha * w)) / abs(w) + 1 / abs(self.n - w)

    def clearance(self, w: acb) -> arb:
        """The distance from w to (−∞, 0], n, [n + 1, ∞) and δ, which hold every pole."""
        left, right = w.real.nonnegative_part(), (self.n + 1 - w.real).nonnegative_part()
        distance = abs(acb(left.min(right), w.imag)).min(abs(self.n - w))
        return distance if self.delta is None else distance.min(abs(self.delta - w))

    def disc_bound(self, w: acb, radius: arb) -> arb:
        """A bound on log|F| in a disc with Im w ≥ 0 and radius ≤ clearance(w) − POLE_MARGIN.

        As |F| is symmetric about the real axis, the upper part of the disc is enough, and Φ is
        analytic there. Taylor's theorem at w keeps the cancellation among the terms of Φ′.
        """
        left, right, z = abs(w), abs(self.n - w), abs(self.shift + self.alpha * w)
        reach = self.alpha * radius
        growth = (
            abs(self.slope(w)) * radius
            + self._left_weight(z - reach) * _taylor_remainder(radius, left)
            + _taylor_remainder(radius, right)
        )
        factor = (abs(self.b + self.alpha * w) + reach) * (
            (z + reach) / ((left - radius) * (right - radius))
        ).sqrt()
        return self._log_bound(w, factor, radius) + growth

    def ray_bound(self, w: Ball) -> arb:
        """A bound on log ∫ |F(w + it)| dt over t ≥ 0, for Im w ≥ 0 and w clear of the poles.

        Re Φ falls at the rate Im Φ′ = arg w − α arg z + |arg(n − w)| ≥ (π/4) min(t/p, 1), where
        p = max(n − Re w, 1). With L = √(2p) + 2, the resulting decay integrates to at most L, and
        to at most L² against t. Also |z/w| ≤ α + (1 + b)/|w|, and no distance shrinks with t.
        """
        length = (2 * (self.n - w.real).max(1)).sqrt() + 2
        factor = (abs(self.b + self.alpha * w) + self.alpha * length) * length
        factor *= ((self.alpha + self.shift / abs(w)) / abs(self.n - w)).sqrt()
        return self._log_bound(w, factor, 0)

    def _log_bound(self, w: Ball, factor: arb, radius: arb | int) -> arb:
        spend(20 + 8 * logarithm_seconds(self.bits) * SECOND)  # every step of a plan comes here
        if self.delta is not None:
            factor /= abs(self.delta - w) - radius
        z = self.shift + self.alpha * w
        exponent = _z_log_z(w) + _z_log_z(self.n - w) - _z_log_z(z) + z + w * self.log_mu
        return exponent.real - self.n + (STIRLING_FACTOR * factor.abs_upper()).log()

    def _left_weight(self, z: arb) -> arb:
        return 1 - self.alpha + self.alpha * self.shift / z


def _z_log_z(z: Ball) -> Ball:
    """A ball with the real part of z log z, which is continuous across the cut and at 0."""
    if isinstance(z, acb):
        return z * z.log()
    size = abs(z)
    if size > 0:
        return z * size.log()
    # |z log|z|| ≤ 1/e up to 1, and ≤ z² beyond.
    return arb(0, (size.abs_upper() ** 2).max(0.5).abs_upper())


def _taylor_remainder(radius: arb, distance: arb) -> arb:
    """A bound on ∫ (r − t)/(d − t) dt over (0, r): it is d Σ (r/d)^j / (j(j − 1)) over j ≥ 2."""
    ratio = radius / distance
    return radius * ratio * (1 + ratio) / 2
