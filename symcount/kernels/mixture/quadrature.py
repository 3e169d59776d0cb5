"""Gauss–Legendre quadrature along a path of descent, planned before any node is computed.

The path leaves the real axis, falls through the upper half plane in straight panels, and ends with
a vertical ray that is bounded and dropped. F has poles on the real axis only, so the path may be
any such polygon; its mirror image supplies the lower half, and (1/2πi) ∫ F = Im ∫_upper F / π.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

from flint import acb, arb

from symcount.kernels.balls import widen, working_precision
from symcount.kernels.mixture.integrand import POLE_MARGIN, Integrand, Parameters
from symcount.kernels.mixture.work import LN2, node_seconds

# The Bernstein ellipse with ρ = 2 + √3 lies in the disc whose radius is the panel's length.
LOG_RHO = 1.3125  # below log ρ
MAX_PANELS = 400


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
    def seconds(self) -> float:
        return sum(panel.degree * node_seconds(panel.bits) for panel in self.panels)

    def run(self) -> arb:
        bits = max((panel.bits for panel in self.panels), default=64)
        with working_precision(bits):
            parts = (_integrate(self.parameters, panel, bits) for panel in self.panels)
            return widen(sum(parts, acb(0)).imag / arb.pi(), self.error)


def _integrate(parameters: Parameters, panel: Panel, rule_bits: int) -> acb:
    rule = _legendre_rule(panel.degree, -(-rule_bits // 128) * 128)
    with working_precision(panel.bits):
        f = Integrand(parameters)
        centre, half = (panel.start + panel.end) / 2, (panel.end - panel.start) / 2
        return half * sum(
            weight * (f(centre + half * x) + f(centre - half * x)) for x, weight in rule
        )


@lru_cache(maxsize=64)
def _legendre_rule(degree: int, bits: int) -> list[tuple[arb, arb]]:
    """The positive nodes of a rule of even degree, with their weights."""
    with working_precision(bits):
        return [arb.legendre_p_root(degree, k, weight=True) for k in range(degree // 2)]


def plan_path(f: Integrand, start: arb, log_tolerance: arb) -> Path | None:
    """A path from the real point `start`, or None if the parameters are too wide to bound F."""
    w, error = acb(start), arb(0)
    panels: list[Panel] = []
    while len(panels) < MAX_PANELS:
        log_tail = f.ray_bound(w)
        excess = float(log_tail - log_tolerance)
        if not (math.isfinite(excess) and f.clearance(w) > 2 * POLE_MARGIN):
            return None
        if excess <= 0:
            return Path(f.parameters, panels, error + log_tail.exp())
        end = _next_corner(f, w, excess)
        length = abs(end - w)
        # m nodes on a panel of length ℓ err by at most (ℓ/2)(64/15) M ρ^(2 − 2m)/(ρ² − 1), which is
        # below 3ℓM ρ^(−2m), if |F| ≤ M in the ellipse (Trefethen, SIAM Review 50, theorem 4.5).
        log_size = f.disc_bound((w + end) / 2, length) + (3 * length).log()
        needed = float(log_size - log_tolerance)
        if not math.isfinite(needed):
            return None
        degree = _round_degree(needed / (2 * LOG_RHO))
        error += (log_size - 2 * LOG_RHO * degree).exp()
        panels.append(Panel(w, end, degree, f.bits + int(excess / LN2)))
        w = end
    return None


def _next_corner(f: Integrand, w: acb, excess: float) -> acb:
    """The end of a panel from w, over whose disc log|F| varies by about `excess`."""
    slope = f.slope(w)
    descent = cmath.phase(complex(-float(slope.real), abs(float(slope.imag))))
    # Within 45° of the vertical the path descends, and draws away from the poles.
    angle = min(max(descent, math.pi / 4), 3 * math.pi / 4)
    steepness, allowance = abs(slope), excess + 10
    length = 2 * allowance / (steepness + (steepness**2 + 4 * f.curvature(w) * allowance).sqrt())
    if w.imag == 0 and steepness * length < allowance / 2:
        angle = math.pi / 2  # at a saddle the slope is noise
    step = length.min(1.8 * f.clearance(w)).mid() * acb(cmath.rect(1, angle))
    while True:
        end = (w + step).mid()
        if abs(end - w) + POLE_MARGIN < f.clearance((w + end) / 2):
            return end
        step *= 0.85


def _round_degree(least: float) -> int:
    """An even degree from a short list, so that panels share their rules."""
    degree = max(math.ceil(least), 2)
    unit = 2 ** max(degree.bit_length() - 3, 1)
    return -(-degree // unit) * unit
