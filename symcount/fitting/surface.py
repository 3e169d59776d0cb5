"""The log-likelihood of one sample, as a function of a chart's coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symcount.data import Sample
from symcount.errors import SymcountError
from symcount.fitting.chart import Chart
from symcount.fitting.condense import condense
from symcount.fitting.model import Model
from symcount.fitting.ranges import Values
from symcount.fitting.slopes import Array, Slopes, by_differences

MOST_LAWS = 8000  # a count, not a time, so that a fit is the same on every machine


@dataclass(frozen=True)
class Point:
    coordinates: Array
    values: Values
    law: Any
    value: float  # the log-likelihood
    tolerance: float  # smaller gains are not worth seeking, or are lost in rounding

    @property
    def level(self) -> float:
        """Likelihoods that differ by less than this are taken to be equal."""
        return max(3e-7, 10 * self.tolerance)

    def moved(self, which: list[int], step: Array) -> Array:
        coordinates = self.coordinates.copy()
        coordinates[which] += step
        return coordinates


class Surface:
    """The likelihood with the parameters in `held` kept as they are.

    The rate λ of a power-series family has no coordinate. Whatever the other parameters, its
    best value is the one that makes the mean equal to the sample's, and it is solved for.
    """

    def __init__(self, model: Model, sample: Sample, held: Values, condensed: bool = False) -> None:
        self.model, self.sample, self.condensed = model, sample, condensed
        self.counts, self.frequencies = sample.values, sample.frequencies.astype(float)
        if condensed:
            self.counts, self.frequencies = condense(self.counts, self.frequencies)
        self.size = float(self.frequencies.sum())
        self.mean = float(self.frequencies @ self.counts) / self.size
        self.rate = None if model.rate in held else model.rate
        self.chart = Chart(model, held, self.mean, self.rate)
        self.laws_left = MOST_LAWS
        self.refusal: Exception | None = None  # why the last point had no likelihood

    def at(self, coordinates: Array) -> Point | None:
        """The point, or None if there is no distribution there or it cannot give the sample."""
        try:
            values = self.chart.values(coordinates)
            if values is None:
                return None
            law = self._match_mean(values, self.rate) if self.rate else self._law(values)
            logpmf = law.logpmf(self.counts)
            value = float(self.frequencies @ logpmf)
            extreme = any(8 < abs(u) < math.inf for u in coordinates.tolist())
            noise = self._noise(values, logpmf) if extreme and not self.model.is_mixture else 0.0
        except (SymcountError, ArithmeticError) as error:
            self.refusal = error
            return None
        if not (math.isfinite(value) and noise < 1e-5 + 1e-7 * self.size):
            return None
        tolerance = max(1e-9, 1e-13 * (self.size - value), noise)
        return Point(coordinates, values, law, value, tolerance)

    def _law(self, values: Values) -> Any:
        self.laws_left -= 1
        return self.model.law(values)

    def _noise(self, values: Values, logpmf: Array) -> float:
        """How far rounding moves the likelihood. A search that went on would climb the errors."""
        nudged = {name: value * (1 - 4e-16) for name, value in values.items()}
        change = self._law(nudged | self.chart.held).logpmf(self.counts) - logpmf
        if self.rate:
            # A multiple of x − mean is only a change of rate, and sums to 0 over the sample.
            offsets = self.counts - self.mean
            weights = self.frequencies * offsets
            change -= offsets * (weights @ change) / (weights @ offsets + 1e-300)
        return float(self.frequencies @ np.abs(change))

    def _match_mean(self, values: Values, rate: str) -> Any:
        """Set log λ in `values` by Newton's method on the log of the mean, within a bracket."""
        low, high, stride = -math.inf, math.inf, 1.0
        values[rate] = self.model.guess_log_rate(values, self.mean)
        for attempt in range(60):
            try:
                law = self._law(values)
            except SymcountError as error:  # the series diverges, or its mass is out of reach
                self.refusal, step = error, -math.inf
            else:
                mean, variance = mean_and_variance(law)
                # A miss of z standard deviations costs n z²/2. Rounding may not allow a tiny z.
                allowed = 1e-15 * 10 ** min(attempt // 2, 5)
                if (mean - self.mean) ** 2 <= allowed * variance + (1e-14 * mean) ** 2:
                    return law
                step = self._rate_step(mean, variance)
                # A small change of λ only tilts the masses, which is cheaper than a new law.
                for _ in range(3 if step**2 * variance < 0.1 and abs(step) < 0.5 else 0):
                    step += self._rate_step(*mean_and_variance(law, step))
            low, high = (values[rate], high) if step > 0 else (low, values[rate])
            if abs(step) > stride:
                step, stride = math.copysign(stride, step), 3 * stride
            proposal = values[rate] + step
            if proposal == values[rate] or (
                math.isfinite(step) and high - low < 1e-15 * abs(proposal)
            ):
                return law
            values[rate] = proposal if low < proposal < high else (low + high) / 2
            if not low < values[rate] < high:
                break
        raise self.refusal or ArithmeticError(f"no rate gives the mean {self.mean:g}")

    def _rate_step(self, mean: float, variance: float) -> float:
        mean, variance = mean + 1e-300, variance + 1e-300
        return math.log(self.mean / mean) * mean / variance

    def slopes(
        self, point: Point, free: list[int], previous: Slopes | None, symbolic: bool = True
    ) -> Slopes | None:
        """The derivatives in the `free` coordinates; `previous` holds those at a point nearby."""
        if not free:
            return Slopes(np.eye(0), np.zeros(0), np.zeros(0), False)
        if symbolic and self.chart.separable and (found := self._symbolic_slopes(point, free)):
            return found

        def rise(step: Array) -> float:
            other = self.at(point.moved(free, step))
            return other.value - point.value if other else -math.inf

        ones = np.ones(len(free))
        guess = previous or Slopes(np.diag(ones), ones, self.size * ones, False)
        return by_differences(rise, guess, point.tolerance)

    def _symbolic_slopes(self, point: Point, free: list[int]) -> Slopes | None:
        names = [self.chart.names[i] for i in free]
        # Differences of digamma values cancel when a parameter dwarfs the counts.
        dwarfed = any(abs(point.values[name]) > 1e7 * (1 + self.mean) for name in names)
        if self.model.scores is None or dwarfed:
            return None
        gradient, information = self.model.scores.derivatives(
            point.values, names, point.law, self.counts, self.frequencies, bool(self.rate)
        )
        first, second = np.transpose(
            [
                self.model.ranges[name].derivatives(u)
                for name, u in zip(names, point.coordinates[free], strict=True)
            ]
        )
        information = information * np.outer(first, first) - np.diag(gradient * second)
        if not np.isfinite(information).all():
            return None
        return Slopes.of(gradient * first, information, symbolic=True)


def mean_and_variance(law: Any, tilt: float = 0.0) -> tuple[float, float]:
    """Of `law` with each P(k) multiplied by exp(tilt·k)."""
    nodes, masses = law.quadrature()
    if tilt:
        masses = masses * np.exp(tilt * (nodes - masses @ nodes))
        masses /= masses.sum()
    mean = float(masses @ nodes)
    return mean, float(masses @ (nodes - mean) ** 2)
