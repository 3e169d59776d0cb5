"""The two series of residues, each with the integral along a far line as its remainder.

The poles w = n + k give the power series in μ. The poles w = −k give the expansion in 1/μ, which
diverges in general. Either way the first K residues leave the integral along the vertical line
half way between poles K − 1 and K, and `Integrand.ray_bound` bounds that.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from operator import attrgetter, mul, truediv
from typing import NamedTuple

from flint import arb, fmpq

from symcount.kernels.balls import Real, widen, working_precision
from symcount.kernels.mixture.gammas import MAX_SHARED_BITS, progression_seconds, reciprocal_gammas
from symcount.kernels.mixture.integrand import Integrand, Parameters
from symcount.kernels.work import LN2, round_bits

LEFT, RIGHT = -1, 1
HOPELESS_BITS = 1e9


class Stage(NamedTuple):
    """A run of terms at one precision."""

    first: int
    stop: int
    bits: int


@dataclass(frozen=True)
class Series:
    """A plan to sum the residues on one `side`, and a bound on the logarithm of its error."""

    parameters: Parameters
    side: int
    stages: list[Stage]
    log_error: arb

    @property
    def bits(self) -> int:
        return self.stages[0].bits

    @cached_property
    def seconds(self) -> float:
        p = self.parameters
        exact = p.accuracy is None
        return sum(
            progression_seconds(p.b, p.alpha, first, stop, bits)
            + (stop - first) * term_seconds(bits, exact)
            for first, stop, bits in self.stages
        )

    def run(self) -> arb:
        with working_precision(self.bits):
            terms, total = residues(self.parameters, self.side, self.stages[-1].stop), arb(0)
            for first, stop, bits in self.stages:
                with working_precision(bits):
                    part = sum(islice(terms, stop - first))
                total += part
            return widen(total, self.log_error.exp())


def residues(parameters: Parameters, side: int, terms: int) -> Iterator[arb]:
    """The terms of one series: (−1)^k Γ(n + k) μ^w / (k! Γ(b + αw) (δ − w)) at its poles w."""
    alpha, n = parameters.alpha, parameters.n
    first = n if side == RIGHT else 0
    place = int(first.floor()) if isinstance(first, fmpq) else 0
    gammas = reciprocal_gammas(parameters.b + alpha * first, side * alpha, terms, place)
    values = map(mul, gammas, _coefficients(n, parameters.mu, first, side))
    if parameters.delta is None:
        return values
    gap = arb(parameters.delta - first)
    return map(truediv, values, (gap - side * k for k in count()))


def _coefficients(n: Real, mu: Real, first: Real | int, side: int) -> Iterator[arb]:
    """(−1)^k Γ(n + k) μ^(first + side·k) / k!, by factors that are whole numbers where possible."""
    n_top, n_bottom = _fraction(n)
    top, bottom = _fraction(mu**side)
    top, bottom = -top, bottom * n_bottom
    value = arb(n).gamma() * arb(mu) ** first
    for k in count():
        yield value
        value = value * (top * (n_top + k * n_bottom)) / (bottom * (k + 1))


def _fraction(value: Real) -> tuple[int | arb, int]:
    return (int(value.p), int(value.q)) if isinstance(value, fmpq) else (value, 1)


class SeriesSearch:
    """Lengthens both series until one meets the tolerance. It can resume with a larger budget."""

    def __init__(self, f: Integrand, log_tolerance: arb, bits: int) -> None:
        self.log_tolerance = log_tolerance
        self.candidates = {side: _lengthen(f, side, log_tolerance, bits) for side in (LEFT, RIGHT)}
        self.trials = {side: next(series) for side, series in self.candidates.items()}

    def within(self, seconds: float) -> Series | None:
        """The cheapest series that meets the tolerance, if it takes no longer than `seconds`."""
        while (series := min(self.trials.values(), key=attrgetter("seconds"))).seconds <= seconds:
            if series.log_error < self.log_tolerance:
                return series
            self.trials[series.side] = next(self.candidates[series.side])
        return None


def _lengthen(f: Integrand, side: int, log_tolerance: arb, least_bits: int) -> Iterator[Series]:
    """Ever longer series. The bound on the remainder also measures the terms, and so their bits."""
    stages: list[Stage] = []
    first, stop, previous = 0, 1, float(least_bits)
    while True:
        log_error = f.ray_bound(f.n + (stop - 0.5) if side == RIGHT else arb(0.5 - stop))
        excess = float(log_error - log_tolerance) / LN2
        excess = max(excess, 0) if excess < HOPELESS_BITS else HOPELESS_BITS  # NaN too
        # The terms may peak between two trials, by up to an eighth of their rise.
        highest = max(excess, previous)
        bits = round_bits(f.bits + int(highest + max(highest - least_bits, 0) / 8))
        stages = _extended(stages, first, stop, bits)
        yield Series(f.parameters, side, stages, log_error)
        step = stop if bits <= MAX_SHARED_BITS else stop // 6
        if excess < previous:  # stop about where this rate of fall meets the tolerance
            step = min(step, int((stop - first) * excess / (previous - excess)))
        first, stop, previous = stop, stop + step + 2, excess


def _extended(stages: list[Stage], first: int, stop: int, bits: int) -> list[Stage]:
    """Terms come by recurrence, so precision may only fall. That pays at high precision only."""
    stages = stages.copy()
    while stages and stages[-1].bits <= max(bits, MAX_SHARED_BITS):
        last = stages.pop()
        first, bits = last.first, max(bits, last.bits)
    return [*stages, Stage(first, stop, bits)]


def term_seconds(bits: int, exact: bool) -> float:
    """One term of a series, apart from its gamma function. Exact parameters need one product."""
    return 2e-6 + (3e-7 if exact else 1.5e-6) * (bits / 1000) ** 1.5
