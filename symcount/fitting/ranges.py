"""The values that a parameter may take, and a coordinate that spreads them over the real line."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import mpmath

Values = dict[str, float]

LARGEST_LOG = 700.0  # exp of this still fits a double


@dataclass(frozen=True)
class Range:
    """An interval. Its ends have the coordinates ±inf, and belong to it if they are closed."""

    low: float = -math.inf
    high: float = math.inf
    low_closed: bool = False
    high_closed: bool = False

    def __contains__(self, value: float) -> bool:
        if value == self.low or value == self.high:
            return self.low <= self.high and self.closed(-1 if value == self.low else 1)
        return self.low < value < self.high

    def closed(self, side: float) -> bool:
        return self.high_closed if side > 0 else self.low_closed

    def end(self, side: float) -> float:
        return self.high if side > 0 else self.low

    def cut(self, side: float, end: float, closed: bool) -> Range:
        """The part below `end` if `side` is positive, and otherwise the part above it."""
        if side * end > side * self.end(side) or (end == self.end(side) and closed):
            return self
        if side > 0:
            return replace(self, high=end, high_closed=closed)
        return replace(self, low=end, low_closed=closed)

    def value(self, u: float) -> float:
        if math.isinf(u):
            return self.end(u)
        if math.isinf(self.high):
            return math.sinh(u) if math.isinf(self.low) else self.low + math.exp(u)
        if math.isinf(self.low):
            return self.high - math.exp(-u)
        v = u - self._shift
        gap = (self.high - self.low) / (1 + math.exp(abs(v)))
        return self.high - gap if v > 0 else self.low + gap

    @property
    def _shift(self) -> float:
        """This makes a wide range like an unbounded one: δ < β/α keeps its coordinate as α → 0."""
        width = self.high - self.low
        return math.log(width) if 1 < width < math.inf else 0.0

    def coordinate(self, value: float) -> float:
        if not self.low < value < self.high:
            return -math.inf if value <= self.low else math.inf
        gaps = [value - self.low, self.high - value]
        if min(gaps) == math.inf:
            return math.asinh(value)
        above, below = (0.0 if gap == math.inf else math.log(gap) for gap in gaps)
        return above - below + self._shift

    def derivatives(self, u: float) -> tuple[float, float]:
        """The first two derivatives of `value`."""
        if math.isinf(self.high):
            return (math.cosh(u), math.sinh(u)) if math.isinf(self.low) else (math.exp(u),) * 2
        if math.isinf(self.low):
            return math.exp(-u), -math.exp(-u)
        half = (u - self._shift) / 2
        first = (self.high - self.low) / (2 * math.cosh(half)) ** 2
        return first, -first * math.tanh(half)

    def stored(self, number: Any) -> float:
        """The form in which the search holds the user's `number`."""
        return float(number)

    def shown(self, value: float) -> Any:
        """The inverse of `stored`."""
        return value

    def shown_error(self, value: float, error: float) -> Any:
        return error


class LogRange(Range):
    """A positive rate, held as its logarithm: a mean of 100 with variance 1/2 needs λ = 1e400."""

    def value(self, u: float) -> float:
        return u

    def coordinate(self, value: float) -> float:
        return value

    def derivatives(self, u: float) -> tuple[float, float]:
        return 1.0, 0.0

    def stored(self, number: Any) -> float:
        return float(mpmath.log(mpmath.mpmathify(number))) if number > 0 else -math.inf

    def shown(self, value: float) -> Any:
        return mpmath.exp(value) if LARGEST_LOG < abs(value) < math.inf else math.exp(value)

    def shown_error(self, value: float, error: float) -> Any:
        return self.shown(value) * error


@dataclass(frozen=True)
class Rule:
    """The joint condition slack ≥ 0 (or > 0), where slack is affine in each parameter."""

    # From the other parameters, the slack where this one is 0, and its slope. The parameter that
    # is best bounded by the others comes first.
    lines: dict[str, Callable[[Mapping[str, Any]], Any]]
    closed: bool

    def bound(self, name: str, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """The value of `name` at which the slack is 0, and the side of it that is forbidden."""
        at_zero, slope = self.lines[name](values)
        return (-at_zero / slope, -1 if slope > 0 else 1) if slope else (math.inf, 1)
