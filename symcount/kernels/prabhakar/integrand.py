"""The Laplace integral for the Prabhakar function: Φ(w) = e^w + (1 − β) w − γ log(1 − e^t).

Here t = log z − αw. The singularities t = 2πij lie on one vertical line, Re t = 0, and the true
path passes to the right of them all. Gap j is the part of the line with 2πj < Im t < 2π(j + 1).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from flint import acb, arb, ctx

from symcount.kernels.balls import Number, Real, ball, exact_integer, unknown, working_precision
from symcount.kernels.contour.integrand import (
    Jet,
    exp_remainder,
    linear_ceiling,
    logarithm,
    upper,
    wave_ceiling,
)


class PrabhakarIntegrand:
    """Which gaps a path crosses is decided for one choice of α and log z in their balls.

    The quadrature proves that no singularity meets the path for any parameters in the balls, so
    by continuity the answer holds for them all.
    """

    def __init__(self, alpha: Real, beta: Real, gamma: Real, z: Number) -> None:
        self.alpha, self.power, self.gamma = ball(alpha), ball(1 - beta), ball(gamma)
        log_z, middle = logarithm(acb(ball(z))), self.alpha.mid()
        self.line = (log_z.real / middle).mid()  # exact, so that each point is on one side
        self.log_z = acb(log_z.real.union(middle * self.line), log_z.imag)
        self.bits = ctx.prec
        self.simple_poles = gamma == 1
        self.entire = gamma <= 0 and exact_integer(gamma) is not None

    def exponent(self, w: acb) -> acb:
        return self.log_z - self.alpha * w

    def singularity(self, j: int) -> acb:
        return (self.log_z - acb(0, 2 * j * arb.pi())) / self.alpha

    def jet(self, w: acb) -> Jet:
        s, t = w.exp(), self.exponent(w)
        left = self._is_left(w)
        # On the left, log(1 − e^t) is log(1 − e^(−t)) plus a linear function of w.
        factor = -(-t if left else t).expm1()
        q = (-t if left else t).exp() / factor
        height = s.real + self.power * w.real
        height -= self.gamma * (abs(factor).log() + (t.real if left else 0))
        slope = s + self.power + self.gamma * self.alpha * (1 + q if left else -q)
        bend = (s + self.gamma * self.alpha**2 * q * (1 + q)) / 2
        m = q.abs_upper()

        def remainder(r: arb) -> arb:
            # The logarithm changes by log(1 − q (e^(±αd) − 1)), whose Taylor coefficients are at
            # most those of −log(1 − m (e^(αr) − 1)) in size.
            x = self.alpha.upper() * r
            singular = -(-m * x.expm1()).log1p() - m * x * (1 + (1 + m) * x / 2)
            return abs(s) * exp_remainder(r) + abs(self.gamma) * singular

        def change(d: acb) -> acb:
            # Where the remainder is finite, the argument of log1p is in the unit disc.
            step = self.alpha * d
            log = (-q * (step if left else -step).expm1()).log1p()
            return s * d.expm1() + self.power * d - self.gamma * (log - step if left else log)

        reach = ((1 / m).log1p().min(arb(2)) / (2 * self.alpha)).min(arb(1)).mid()
        return Jet(w, height, slope, bend, remainder, reach, change)

    def ceiling(self, a: acb, b: acb) -> arb:
        least, most = _distance_range(self.exponent(a), self.exponent(b))
        if self.entire:  # the path may cross a zero
            least = most
        if not least > 0:
            return arb.pos_inf()
        factor = (-self.gamma * least.log()).max(-self.gamma * most.log())
        return upper(wave_ceiling(a, b) + linear_ceiling(self.power, a, b) + factor)

    def tail(self, w: acb) -> arb:
        """With c = −Re e^w ≥ |1 − β| + 1, Re Φ(w + x) ≤ this − x, since |e^t| < 1 only falls."""
        c, u = -w.exp().real, self.exponent(w).real.exp()
        if not (c > abs(self.power) + 1 and u < 1):
            return arb.pos_inf()
        return self.power * w.real - c - abs(self.gamma) * (-u).log1p()

    def exponents(self, path: Sequence[acb], wanted: Sequence[int]) -> list[acb]:
        """log(1 − e^t) is Log(1 − e^t) + 2πin on the right, and t + Log(1 − e^(−t)) + (2n − 1)πi
        on the left. The two agree in gap j when n on the left is n on the right less j.
        """
        gaps = self._crossings(path)
        if gaps is None:
            return [unknown()] * len(wanted)
        sheets = [0]
        for w, gap in zip(path, gaps, strict=False):
            sheets.append(sheets[-1] + (gap or 0) * (1 if self._is_left(w) else -1))
        return [self._on_sheet(path[i], sheets[i]) for i in wanted]

    def _is_left(self, w: acb) -> bool:
        return w.real.mid() < self.line

    def _on_sheet(self, w: acb, sheet: int) -> acb:
        t, left = self.exponent(w), self._is_left(w)
        log = (-(-t if left else t).expm1()).log()
        if not log.imag.rad() < 1:  # the ball meets the cut
            return unknown()
        log += acb(0, (2 * sheet - left) * arb.pi()) + (t if left else 0)
        return w.exp() + self.power * w - self.gamma * log

    def _crossings(self, path: Sequence[acb]) -> list[int | None] | None:
        """For each segment, the gap that it crosses, if any and if it matters. None if unknown."""
        if self.entire:
            return [None] * (len(path) - 1)
        gaps: list[int | None] = []
        for a, b in pairwise(path):
            if self._is_left(a) == self._is_left(b):
                gaps.append(None)
                continue
            y = a.imag + (b.imag - a.imag) * (self.line - a.real) / (b.real - a.real)
            turns = (self.log_z.imag - self.alpha.mid() * y) / (2 * arb.pi())
            if (gap := turns.floor().unique_fmpz()) is None:
                return None
            gaps.append(int(gap))
        return gaps

    def residues(self, path: Sequence[acb]) -> acb:
        """A path is as good as the true one if its crossings cancel in adjacent pairs.

        For γ = 1, going left by one gap and back by another leaves out the poles between them.
        """
        crossings = self._crossings(path)
        word: list[int] = []
        for gap in crossings or []:
            if gap is not None:
                word = word[:-1] if word[-1:] == [gap] else [*word, gap]
        if crossings is None or (word and not self.simple_poles):
            return unknown()
        total = acb(0)
        with working_precision(self.bits):
            for out, back in zip(word[::2], word[1::2], strict=True):
                for j in range(min(out, back) + 1, max(out, back) + 1):
                    w = self.singularity(j)
                    total += (w.exp() + self.power * w).exp() * (1 if back < out else -1)
            return total / self.alpha


def _distance_range(a: acb, b: acb) -> tuple[arb, arb]:
    """Bounds of |1 − e^t| in a rectangle, from its square (e^x − 1)² + 4 e^x sin²(y/2)."""
    low, high = a.real.min(b.real).lower(), a.real.max(b.real).upper()
    nearest = low if low > 0 else high if high < 0 else arb(0)
    bottom, top = a.imag.min(b.imag).lower() / 2, a.imag.max(b.imag).upper() / 2
    ends = abs(bottom.sin()), abs(top.sin())
    between_zeros = (bottom / arb.pi()).floor() == (top / arb.pi()).floor()
    least_sine = min(end.lower() for end in ends) if between_zeros else arb(0)
    most_sine = arb(1).min(ends[0] + top - bottom)
    least = nearest.expm1() ** 2 + 4 * low.exp() * least_sine.nonnegative_part().lower() ** 2
    most = (low.expm1() ** 2).max(high.expm1() ** 2) + 4 * high.exp() * most_sine**2
    return least.lower().sqrt(), most.upper().sqrt()
