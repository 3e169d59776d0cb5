"""The log-likelihood of one sample, as a function of a chart's coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symcount.data import Sample
from symcount.errors import SymcountError
from symcount.fitting.chart import Chart
from symcount.fitting.model import Model
from symcount.fitting.ranges import Values
from symcount.fitting.slopes import Array, Slopes, by_differences


@dataclass(frozen=True)
class Point:
    coordinates: Array
    values: Values
    law: Any
    value: float  # the log-likelihood
    tolerance: float  # smaller gains are not worth seeking, or are lost in rounding

    def moved(self, which: list[int], step: Array) -> Array:
        coordinates = self.coordinates.copy()
        coordinates[which] += step
        return coordinates


class Surface:
    """The likelihood with the parameters in `held` kept as they are.

    The rate λ of a power-series family has no coordinate. Whatever the other parameters, its
    best value is the one that makes the mean equal to the sample's, and it is solved for.
    """

    def __init__(self, model: Model, sample: Sample, held: Values) -> None:
        self.model, self.sample = model, sample
        self.counts = sample.values.astype(float)
        self.frequencies = sample.frequencies.astype(float)
        self.size = float(self.frequencies.sum())
        self.mean = float(self.frequencies @ self.counts) / self.size
        self.rate = None if model.rate in held else model.rate
        self.chart = Chart(model, held, self.mean, self.rate)
        self.refusal: Exception | None = None  # why the last point had no likelihood

    def at(self, coordinates: Array) -> Point | None:
        """The point, or None if there is no distribution there or it cannot give the sample."""
        try:
            values = self.chart.values(coordinates)
            if values is None:
                return None
            law = self._match_mean(values, self.rate) if self.rate else self.model.law(values)
            value = float(self.frequencies @ law.logpmf(self.sample.values))
        except (SymcountError, ArithmeticError) as error:
            self.refusal = error
            return None
        tolerance = max(1e-9, 1e-13 * (self.size - value))
        return Point(coordinates, values, law, value, tolerance) if math.isfinite(value) else None

    def _match_mean(self, values: Values, rate: str) -> Any:
        """Set log λ in `values` by Newton's method on the log of the mean, within a bracket."""
        low, high, stride = -math.inf, math.inf, 1.0
        scores = self.model.scores
        values[rate] = scores.guess_log_rate(values, self.mean) if scores else 0.0
        for _ in range(60):
            try:
                law = self.model.law(values)
            except SymcountError as error:  # the series diverges, or its mass is out of reach
                self.refusal, step = error, -math.inf
            else:
                mean, variance = mean_and_variance(law)
                if (mean - self.mean) ** 2 <= 1e-15 * variance + (1e-14 * mean) ** 2:
                    return law
                step = math.log(self.mean / (mean + 1e-300)) * (mean + 1e-300) / (variance + 1e-300)
            low, high = (values[rate], high) if step > 0 else (low, values[rate])
            if abs(step) > stride:
                step, stride = math.copysign(stride, step), 3 * stride
            proposal = values[rate] + step
            if proposal == values[rate]:
                return law
            values[rate] = proposal if low < proposal < high else (low + high) / 2
            if not low < values[rate] < high:
                break
        raise self.refusal or ArithmeticError(f"no rate gives the mean {self.mean:g}")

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
        if self.model.scores is None:
            return None
        names = [self.chart.names[i] for i in free]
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


def mean_and_variance(law: Any) -> tuple[float, float]:
    nodes, masses = law.quadrature()
    mean = float(masses @ nodes)
    return mean, float(masses @ (nodes - mean) ** 2)
