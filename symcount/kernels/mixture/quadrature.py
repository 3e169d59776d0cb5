"""Gauss–Legendre quadrature along a path of descent, planned before any node is computed.

The path leaves the real axis, falls through the upper half plane in straight panels, and ends with
a vertical ray that is bounded and dropped. F has poles on the real axis only, so the path may be
any such polygon; its mirror image supplies the lower half, and (1/2πi) ∫ F = Im ∫_upper F / π.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

from flint import acb, arb

from symcount.kernels.balls import widen, working_precision
from symcount.kernels.gauss import legendre_rule
from symcount.kernels.mixture.integrand import POLE_MARGIN, Integrand, Parameters
from symcount.kernels.work import LN2, gamma_seconds, round_bits

# The Bernstein ellipse with ρ = 2 + √3 lies in the disc whose radius is the panel's length.
LOG_RHO = 1.3125  # below log ρ
# Exact parameters come nowhere near these; they end the search when the parameters are wide.
MAX_PANELS = 400
MAX_SHRINKS = 40
MAX_LOG_SPREAD = 20


@dataclass(frozen=True)
class Panel:
    start: acb
    end: acb
    degree: int
    bits: int


@dataclass(frozen=True)
class Path:
    """A plan to integrate over `panels`, and the total error of doing so."""

    parameters: Parameters
    panels: list[Panel]
    error: arb

    @property
    def bits(self) -> int:
        return max((panel.bits for panel in self.panels), default=64)

    @property
    def seconds(self) -> float:
        return sum(panel.degree * node_seconds(panel.bits) for panel in self.panels)

    def run(self) -> arb:
        with working_precision(self.bits):
            parts = (_integrate(self.parameters, panel, self.bits) for panel in self.panels)
            return widen(sum(parts, acb(0)).imag / arb.pi(), self.error)


def node_seconds(bits: int) -> float:
    """One value of the integrand: three complex gamma functions."""
    return 9 * gamma_seconds(bits)


def _integrate(parameters: Parameters, panel: Panel, rule_bits: int) -> acb:
    rule = legendre_rule(panel.degree, round_bits(rule_bits))
    with working_precision(panel.bits):
        f = Integrand(parameters)
        centre, half = (panel.start + panel.end) / 2, (panel.end - panel.start) / 2
        return half * sum(
            weight * (f(centre + half * x) + f(centre - half * x)) for x, weight in rule
        )


def plan_path(f: Integrand, start: arb, log_tolerance: arb) -> Path | None:
    """A path from the real point `start`, or None if the parameters are too wide to bound F."""
    w, error = acb(start), arb(0)
    panels: list[Panel] = []
    while len(panels) < MAX_PANELS and f.clearance(w) > 2 * POLE_MARGIN:
        log_tail = f.ray_bound(w)
        if not log_tail.rad() < MAX_LOG_SPREAD:
            break
        if log_tail < log_tolerance:
            return Path(f.parameters, panels, error + log_tail.exp())
        excess = max(float(log_tail - log_tolerance), 0)
        for end in _corners(f, w, excess):
            # If |F| ≤ M in the ellipse, its Chebyshev coefficients are below 2Mρ^−k. With m ≥ 2
            # nodes only even k ≥ 2m are misintegrated, each by at most 32/15 on [−1, 1]. So a
            # panel of length ℓ errs by (ℓ/2)(64/15) M ρ^−2m / (1 − ρ^−2) < 3ℓM ρ^−2m.
            length = abs(end - w)
            log_size = f.disc_bound((w + end) / 2, length) + (3 * length).log()
            if log_size < log_tail + 1.5 * excess + MAX_LOG_SPREAD:
                break
        else:
            break
        degree = _round_degree(float((log_size - log_tolerance).upper()) / (2 * LOG_RHO))
        error += (log_size - 2 * LOG_RHO * degree).exp()
        panels.append(Panel(w, end, degree, f.bits + int(excess / LN2)))
        w = end
    return None


def _corners(f: Integrand, w: acb, excess: float) -> Iterator[acb]:
    """Ever nearer ends for a panel from w, whose disc is clear of the poles.

    Over the first disc, log|F| is expected to vary by about `excess`.
    """
    slope = f.slope(w)
    steepness, allowance = abs(slope), excess + 10
    length = 2 * allowance / (steepness + (steepness**2 + 4 * f.curvature(w) * allowance).sqrt())
    # Within 45° of the vertical the path descends, and draws away from the poles.
    descent = math.atan2(abs(float(slope.imag)), -float(slope.real))
    angle = min(max(descent, math.pi / 4), 3 * math.pi / 4)
    if w.imag == 0 and steepness * length < allowance / 2:
        angle = math.pi / 2  # at a saddle the slope is noise
    step = length.min(1.7 * f.clearance(w)).mid() * acb(cmath.rect(1, angle))
    for _ in range(MAX_SHRINKS):
        end = (w + step).mid()
        # The disc and ray bounds need the upper half plane, and `length` may be a wide ball.
        if end.imag > w.imag and abs(end - w) + POLE_MARGIN < f.clearance((w + end) / 2):
            yield end
        step *= 0.88


def _round_degree(least: float) -> int:
    """An even degree from a short list, so that panels share their rules."""
    degree = max(math.ceil(least), 2)
    unit = 2 ** max(degree.bit_length() - 3, 1)
    return -(-degree // unit) * unit
