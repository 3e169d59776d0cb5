"""The two series of residues, each with the integral along a far line as its remainder.

The poles w = n + k give the power series in μ. The poles w = −k give the expansion in 1/μ, which
diverges in general. Either way the first K residues leave the integral along the vertical line
half way between poles K − 1 and K, and `Integrand.ray_bound` bounds that.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

from flint import arb, ctx, fmpq

from symcount.kernels.balls import Real, widen, working_precision
from symcount.kernels.mixture.integrand import Integrand, Parameters
from symcount.kernels.mixture.work import LN2, gamma_seconds, product_seconds

LEFT, RIGHT = -1, 1


@dataclass(frozen=True)
class Series:
    """A plan to sum `terms` residues on one `side`."""

    parameters: Parameters
    side: int
    terms: int
    bits: int
    log_error: arb

    @property
    def seconds(self) -> float:
        period = _period(self.parameters, self.bits)
        gammas = min(self.terms, period or self.terms)
        return gammas * gamma_seconds(self.bits) + 8 * self.terms * product_seconds(self.bits)

    def run(self) -> arb:
        with working_precision(self.bits):
            total = sum(islice(residues(self.parameters, self.side), self.terms), arb(0))
            return widen(total, self.log_error.exp())


def residues(parameters: Parameters, side: int) -> Iterator[arb]:
    """The terms of one series: (−1)^k Γ(n + k) μ^w / (k! Γ(b + αw) (δ − w)) at its poles w."""
    n, mu = arb(parameters.n), arb(parameters.mu)
    first = parameters.n if side == RIGHT else 0
    coefficient = n.gamma() * mu**first
    ratio = -(mu**side)
    gap = None if parameters.delta is None else arb(parameters.delta - first)
    start, step = parameters.b + parameters.alpha * first, side * parameters.alpha
    for k, rgamma in enumerate(_rgammas(start, step, _period(parameters, ctx.prec))):
        term = coefficient * rgamma
        yield term if gap is None else term / (gap - side * k)
        coefficient = coefficient * ratio * (n + k) / (k + 1)


def _period(parameters: Parameters, bits: int) -> int | None:
    """The denominator of α, if a recurrence over that many terms is cheaper than Γ itself."""
    alpha = parameters.alpha
    return int(alpha.q) if isinstance(alpha, fmpq) and alpha.p < bits // 8 else None


def _rgammas(start: Real, step: Real, period: int | None) -> Iterator[arb]:
    """1/Γ(start + k·step) for k = 0, 1, …; `period` steps make a whole number."""
    points = (start + k * step for k in count())
    if period is None:
        yield from (arb(z).rgamma() for z in points)
        return
    shift = int((step * period).p)
    recent: deque[arb] = deque()
    for z in points:
        if len(recent) < period:
            value = arb(z).rgamma()
        elif shift <= 0:
            value = recent.popleft() * arb(z).rising(-shift)
        else:
            value = recent.popleft() / arb(z - shift).rising(shift)
        recent.append(value)
        yield value


def plan_series(f: Integrand, log_tolerance: arb, seconds: float) -> Series | None:
    """The shorter series that meets the tolerance, if either does so in the time given."""
    peaks = {LEFT: 0.0, RIGHT: 0.0}
    terms = 1
    while peaks:
        for side, peak in list(peaks.items()):
            line = f.n + (terms - 0.5) if side == RIGHT else arb(0.5 - terms)
            log_error = f.ray_bound(line)
            excess = float(log_error - log_tolerance)
            peaks[side] = peak = max(peak, excess)
            # The bound also measures the terms, so its peak shows what cancellation costs.
            bits = f.bits + int(1.03 * min(peak, 1e9) / LN2)
            series = Series(f.parameters, side, terms, bits, log_error)
            if series.seconds > seconds:
                del peaks[side]
            elif excess <= 0:
                return series
        terms += 3 + terms // 3
    return None
