"""Hankel's integral for the Wright function: Φ(w) = e^w + z e^(−ξw) + (1 − ω) w, an entire Φ."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, arb

from symcount.kernels.balls import Number, Real, ball
from symcount.kernels.contour.integrand import (
    Jet,
    exp_remainder,
    linear_ceiling,
    logarithm,
    upper,
    wave_ceiling,
)


class WrightIntegrand:
    """Below, s = e^w, v = z e^(−ξw) and ε = 1 + ξ."""

    def __init__(self, xi: Real, omega: Real, z: Number) -> None:
        self.xi, self.epsilon, self.power = ball(xi), ball(1 + xi), ball(1 - omega)
        self.z = acb(ball(z))
        self.log_z, self.log_minus_z = logarithm(self.z), logarithm(-self.z)
        self.terms_cancel = self.xi < -0.5  # s and v then grow at nearly the same rate
        self.reach = 1 / self.xi.max(arb(1)).upper()

    def terms(self, w: acb) -> tuple[acb, acb]:
        return w.exp(), self.z * (-self.xi * w).exp()

    def ratio(self, w: acb) -> acb:
        """(s + v) / s, which varies slowly when ε is small."""
        return -(self.log_minus_z - self.epsilon * w).expm1()

    def jet(self, w: acb) -> Jet:
        s, v = self.terms(w)

        def remainder(r: arb) -> arb:
            # The derivative of order k ≥ 2 is s + (−ξ)^k v. For ξ < 0 its size is at most
            # |s + v| + kε|v|, and Σ k r^k / k! over k ≥ 3 is r (r²/2 + exp_remainder(r)).
            rest = exp_remainder(r)
            apart = abs(s) * rest + abs(v) * exp_remainder(abs(self.xi).upper() * r)
            if not self.terms_cancel:
                return apart
            return apart.min(abs(s + v) * rest + self.epsilon * abs(v) * r * (r * r / 2 + rest))

        def change(d: acb) -> acb:
            return s * d.expm1() + v * (minus_xi * d).expm1() + self.power * d

        minus_xi = self.xi.neg(exact=True)
        height = (s + v).real + self.power * w.real
        slope, bend = s - self.xi * v + self.power, (s + self.xi * self.xi * v) / 2
        return Jet(w, height, slope, bend, remainder, self.reach, change)

    def ceiling(self, a: acb, b: acb) -> arb:
        waves = wave_ceiling(a, b)
        waves = upper(waves + wave_ceiling(self.log_z - self.xi * a, self.log_z - self.xi * b))
        if self.terms_cancel:
            shift = logarithm(self.ratio(a.union(b)))
            if shift.is_finite():
                waves = min(waves, wave_ceiling(a + shift, b + shift))
        return upper(waves + linear_ceiling(self.power, a, b))

    def tail(self, w: acb) -> arb:
        """Re Φ(w + t) ≤ −c e^t + (1 − ω)(Re w + t), with c = −Re s − |v|.

        If c ≥ |1 − ω| + 1, that is at most its value at t = 0, less t.
        """
        s, v = self.terms(w)
        c = -s.real - abs(v)
        return self.power * w.real - c if c > abs(self.power) + 1 else arb.pos_inf()

    def exponents(self, path: Sequence[acb], wanted: Sequence[int]) -> list[acb]:
        return [sum(self.terms(path[i])) + self.power * path[i] for i in wanted]

    def residues(self, path: Sequence[acb]) -> acb:
        return acb(0)
