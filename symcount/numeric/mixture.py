"""The gfPd probabilities in double precision, from a Laplace integral through its saddle.

With n = x + δ and ω = β − αδ,

    P(x) = Γ(β) (δ)_x / (x! μ^δ) · 1/(2πi) ∫ exp φ(s) ds,    φ(s) = s − ω log s − n log(1 + s^α/μ).

The contour is a hyperbola that opens to the left, with its vertex v near the real saddle and
its width matched to the curvature there. One set of trapezoid nodes then serves every case.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import special

from symcount.errors import PrecisionError
from symcount.numeric.curve import REACH, Curve
from symcount.numeric.deviance import (
    EPSILON,
    Array,
    excess,
    log1p_gap,
    log_gamma_ratio,
    log_poisson,
    log_poisson_peak,
)

# exp φ decays on rays at angles from π/2 to 3π/4. The asymptotes lie midway, so the integrand
# is analytic in a strip of half-width π/8 and the rule's error is about exp(−2π (π/8) / step).
_TILT, _STEP = math.pi / 8, 1 / 18
_TIMES = _STEP * np.arange(97)
_PATH = math.sin(_TILT) - np.sin(_TILT - 1j * _TIMES)
_WEIGHTS = np.cos(_TILT - 1j * _TIMES) * np.where(_TIMES > 0, _STEP, _STEP / 2) / math.pi
_NEWTON_STEPS = 100
_INTERPOLATED_FROM = 400  # counts in one likelihood
_BLOCK = 256  # counts at a time, so that the arrays of nodes stay in the cache


@dataclass(frozen=True)
class MixtureLaw:
    """gfPd(α, β, δ, μ). The parameters are rational, so that their differences are exact."""

    alpha: Fraction
    beta: Fraction
    delta: Fraction
    mu: Fraction

    @classmethod
    def of(cls, alpha: float, beta: float, delta: float, mu: float) -> MixtureLaw:
        """The law at floats, each meaning the shortest decimal that prints it."""
        return cls(*(Fraction(repr(float(value))) for value in (alpha, beta, delta, mu)))

    @cached_property
    def omega(self) -> float:
        """β − αδ. A δ that rounding has put just past β/α counts as β/α."""
        return max(float(self.beta - self.alpha * self.delta), 0.0)

    def suits_doubles(self) -> bool:
        """Whether no product of three parameters, or of their differences, can underflow."""
        alpha, beta, delta = self.alpha, self.beta, self.delta
        sizes = (alpha, 1 - alpha, beta, delta, abs(beta - alpha * delta), self.mu)
        return all(size == 0 or 1e-90 < size < 1e90 for size in sizes)

    def estimate(self, counts: Array) -> tuple[Array, Array]:
        """log P(x) at an array of int64 counts, and an estimate of each absolute error."""
        values, errors = np.empty(len(counts)), np.empty(len(counts))
        with np.errstate(all="ignore"):
            for start in range(0, len(counts), _BLOCK):
                block = slice(start, start + _BLOCK)
                contour = _Contour(self, counts[block])
                integral, errors[block] = contour.log_integral()
                values[block] = contour.log_height() + integral
        return values, np.where(np.isfinite(values), errors, np.inf)

    def logpmf(self, counts: Array) -> Array:
        """log P(x), good enough for a likelihood, or else a PrecisionError."""
        many = len(counts) > _INTERPOLATED_FROM and counts.max() < REACH
        return Curve(self._checked, smooth=True)(counts) if many else self._checked(counts)

    def _checked(self, counts: Array) -> Array:
        values, errors = self.estimate(counts)
        failed = ~(errors <= 1e-9 * np.maximum(1, np.abs(values)))
        if failed.any():
            raise PrecisionError(f"double precision cannot give P({counts[failed][0]}) of {self}")
        return values


class _Contour:
    """The hyperbolas for an array of counts. Nodes run along the last axis."""

    def __init__(self, law: MixtureLaw, counts: Array) -> None:
        self.law, self.omega = law, law.omega
        self.alpha, self.complement = float(law.alpha), float(1 - law.alpha)
        self.delta, self.mu = float(law.delta), float(law.mu)
        self.near_poisson = self.alpha >= 0.5
        self.counts = counts[:, None]
        self.x = self.counts.astype(float)
        self.n = self.x + self.delta
        self.surplus = excess(self.counts, law.mu - law.delta)  # n − μ
        near = np.abs(self.surplus) < self.mu / 2
        self.log_z = np.where(near, np.log1p(self.surplus / self.mu), np.log(self.n / self.mu))
        self.log_alpha = np.log1p(-self.complement) if self.near_poisson else np.log(self.alpha)
        self._find_vertex()

    def _move_to(self, vertex: Array) -> None:
        self.vertex, self.log_vertex = vertex, np.log(vertex)
        self.w = vertex**self.alpha / self.mu
        self.q = self.w / (1 + self.w)
        self.damping = np.log1p(self.w)
        # φ'(v) + ω/v = 1 − nαq/v = −expm1(pull), which keeps its digits when α is near 1.
        self.pull = self.log_z + self.log_alpha - self.complement * self.log_vertex - self.damping
        # v² φ''(v) + 1
        self.curvature = self.n * self.alpha * self.q * (self.complement + self.alpha * self.q)
        self.curvature += 1 + self.omega

    def _find_vertex(self) -> None:
        """Solve v φ'(v) = 1, which keeps v away from the branch point at 0.

        v φ'(v) is convex, so Newton's method descends to the root from any point beyond it.
        """
        self._move_to(1 + self.omega + self.n * self.alpha)
        for _ in range(_NEWTON_STEPS):
            better = self.curvature / -np.expm1(self.pull + self.log_alpha - self.damping)
            moving = np.abs(better / self.vertex - 1) > 0.02 / np.sqrt(self.curvature)
            if not moving.any():
                return
            self._move_to(np.where(moving, better, self.vertex))

    def log_height(self) -> Array:
        """log of the factor before the integral, plus φ(v)."""
        height = self._height_near_poisson() if self.near_poisson else self._height_near_binomial()
        return (height + np.log(self.delta / self.n) + math.lgamma(self.law.beta))[:, 0]

    def _height_near_poisson(self) -> Array:
        # v and n log(1 + w) cancel when w is small, and there v − n w is taken in one piece.
        linear = -self.vertex * np.expm1(self.log_z - self.complement * self.log_vertex)
        phase = np.where(
            self.w < 1, linear + self.n * log1p_gap(self.w), self.vertex - self.n * self.damping
        )
        rising = log_gamma_ratio(self.x + 1, self.delta, self.n + 1) - math.lgamma(self.delta + 1)
        return phase - self.omega * self.log_vertex + rising - self.delta * math.log(self.mu)

    def _height_near_binomial(self) -> Array:
        # δ may be huge here. The factors in δ and x are a binomial probability of δ in n trials.
        growth = np.expm1(self.alpha * self.log_vertex)
        shift = excess(self.counts, self.law.delta * self.law.mu) + self.x * growth
        shift /= self.mu + 1 + growth  # n q − δ
        binomial = (
            log_poisson(np.full_like(shift, self.delta), self.n * self.q, -shift)
            + log_poisson(self.x, self.n / (1 + self.w), shift)
            - log_poisson_peak(self.n)
        )
        return binomial + self.vertex - float(self.law.beta) * self.log_vertex

    def log_integral(self) -> tuple[Array, Array]:
        """log of 1/(2πi) ∫ exp(φ(s) − φ(v)) ds, and the estimate of its error."""
        width = np.minimum(2, 4 / np.sqrt(self.curvature))
        d = width * _PATH  # s = v (1 + d)
        log_s = special.log1p(d)
        if self.near_poisson:
            bend = (1 + d) * special.expm1(-self.complement * log_s)
            power, curved = d + bend, bend + self.complement * d
        else:
            power = special.expm1(self.alpha * log_s)
            curved = power - self.alpha * d
        # power = (s/v)^α − 1 = α d + curved
        linear = -self.vertex * np.expm1(self.pull) * d
        gap = log1p_gap(self.q * power)
        rise = linear + self.n * (gap - self.q * curved) - self.omega * log_s
        terms = np.exp(rise) * _WEIGHTS * (self.vertex * width)
        log_known = self._subtract_limit(terms, d, log_s, power if not self.near_poisson else bend)
        total = terms.real.sum(axis=1)
        result = np.where(total == 0, log_known, np.log(total + np.exp(log_known)))
        return result, self._absolute_error(terms) / (total + np.exp(log_known) + 1e-300)

    def _subtract_limit(self, terms: Array, d: Array, log_s: Array, departure: Array) -> Array:
        """Take the integrand of α = 0 or α = 1 (with ω = 0) out of `terms`, where it is close.

        That integrand may be far larger than its integral, which is known; the log is returned.
        """
        log_known = np.full(len(terms), -np.inf)
        slope = self.vertex
        if self.near_poisson:
            slope = slope * (self.vertex - self.surplus) / (self.mu + self.vertex)
        rows = (np.abs(slope - 1) < 0.5)[:, 0]
        if not rows.any():
            return log_known
        v, n, d = self.vertex[rows], self.n[rows], d[rows]
        change = self.q[rows] * departure[rows]
        if self.near_poisson:
            limit_q = v / (self.mu + v)
            drift = np.expm1(-self.complement * self.log_vertex[rows]) / (1 + self.w[rows])
            change = (change + limit_q * drift * d) / (1 + limit_q * d)
            log_known[rows] = (np.log(n) + log_poisson(n, self.mu + v, self.surplus[rows] - v))[
                :, 0
            ]
        terms[rows] *= -special.expm1(self.omega * log_s[rows] + n * special.log1p(change))
        return log_known

    def _absolute_error(self, terms: Array) -> Array:
        """Rounding, the truncated ends, and the step. Halving a step squares its error."""
        size = np.abs(terms).sum(axis=1)
        coarse = terms.real[:, ::2].sum(axis=1) - terms.real[:, 1::2].sum(axis=1)
        rounding = EPSILON * size * (4 + np.sqrt(self.curvature[:, 0]))
        return rounding + np.abs(terms[:, -1]) + coarse**2 / (size + 1e-300)
