"""The frozen distribution: SciPy's methods and conventions, on arrays."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from operator import methodcaller
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symcount.errors import DomainError
from symcount.evaluation import evaluate
from symcount.inputs import as_count, as_expr, shown
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.chance import Sampler
from symcount.numeric.curve import REACH
from symcount.numeric.deviance import Array
from symcount.numeric.expectation import entropy, expectation
from symcount.numeric.law import Law
from symcount.numeric.sources import DOUBLE_DIGITS
from symcount.numeric.variates import Seed, Size, draw_array

_STATISTICS = {"m": "mean", "v": "variance", "s": "skewness", "k": "excess_kurtosis"}


def freeze(distribution: SymbolicLaw) -> FrozenDistribution:
    """`distribution` in double precision. Every parameter must be a number."""
    check_numeric(distribution)
    return FrozenDistribution(distribution)


def scipy_family(family: SymbolicLaw | type[SymbolicLaw]) -> Any:
    """A `scipy.stats.rv_discrete`, for `scipy.stats.fit` and `make_distribution`.

    `family` is a class such as `COMPoisson`, or a distribution whose free symbols become the
    shape parameters, in the order in which its parameters mention them.
    """
    from symcount.numeric.scipy_adapter import adapt

    return adapt(family)


def check_numeric(distribution: SymbolicLaw) -> None:
    if symbols := sorted(map(str, distribution.free_symbols)):
        raise DomainError(
            f"{distribution} has the free symbols {', '.join(symbols)}; "
            "give them values with subs() first"
        )


def as_reals(values: ArrayLike, name: str) -> Array:
    """An array of floats, or of integers as given, since those may exceed 2^53."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "iu":
            return array
        if array.dtype.kind in "fbO":
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise DomainError(f"{name} = {shown(values)}, but it must be a real number or an array of them")


def _fill(values: Array, x: Array, chosen: Array, function: Callable[[Array], Array]) -> None:
    """Put function(x) into `values` at the chosen places, where x is a count."""
    large = chosen & (x >= REACH)
    small = chosen & ~large
    with np.errstate(under="ignore"):
        values[small] = function(x[small].astype(np.int64))
        if large.any():
            values[large] = function(np.array([int(count) for count in x[large]], object))


def _statistic(formula: Callable[[], sp.Expr], is_ratio: bool = False) -> np.float64:
    """A moment that diverges is inf, and a ratio of moments that does not exist is nan."""
    try:
        return np.float64(evaluate(formula(), DOUBLE_DIGITS).real)
    except DomainError as error:
        if is_ratio:
            return np.float64(math.nan)
        if "diverge" not in str(error):  # any other fault is no sign of an infinite moment
            raise
        return np.float64(math.inf)


def _is_double(value: sp.Rational) -> bool:
    return math.isfinite(float(value)) and as_expr(float(value)) == value


class FrozenDistribution:
    """A count distribution in double precision, as `X.numeric()` returns it.

    Probabilities have a relative error of at most 1e-11 wherever they are normal doubles, and so
    have their logarithms. Methods take scalars or arrays, and follow `scipy.stats`.
    """

    def __init__(self, distribution: SymbolicLaw) -> None:
        self._distribution = distribution
        self._law = Law(distribution)

    def __repr__(self) -> str:
        return f"{self._distribution!r}.numeric()"

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("numeric"), (self._distribution,)

    @cached_property
    def args(self) -> tuple[float, ...]:
        """The shape parameters of `dist`: none, unless doubles hold every parameter exactly."""
        values = self._distribution.parameters.values()
        if values and all(isinstance(v, sp.Rational) and _is_double(v) for v in values):
            return tuple(map(float, values))
        return ()

    @property
    def kwds(self) -> dict[str, float]:
        return {}

    @cached_property
    def dist(self) -> Any:
        """The `rv_discrete` for which `dist(*args)` is this distribution, as in SciPy."""
        return scipy_family(type(self._distribution) if self.args else self._distribution)

    def pmf(self, k: ArrayLike) -> Any:
        """P(X = k), which is 0 unless k is a count."""
        return self._point(k, self._law.pmf, 0.0)

    def logpmf(self, k: ArrayLike) -> Any:
        """log P(X = k)."""
        return self._point(k, self._law.logpmf, -np.inf)

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        with np.errstate(under="ignore"):
            return np.exp(self.logcdf(x))

    def logcdf(self, x: ArrayLike) -> Any:
        """log P(X ≤ x)."""
        return self._log_tail(x, upper=False)

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x)."""
        with np.errstate(under="ignore"):
            return np.exp(self.logsf(x))

    def logsf(self, x: ArrayLike) -> Any:
        """log P(X > x)."""
        return self._log_tail(x, upper=True)

    def ppf(self, q: ArrayLike) -> Any:
        """The least count x with cdf(x) ≥ q, as a float. ppf(0) is one below the support."""
        return self._quantile(q, upper=False)

    def isf(self, q: ArrayLike) -> Any:
        """The least count x with sf(x) ≤ q, as a float. isf(1) is one below the support."""
        return self._quantile(q, upper=True)

    def rvs(self, size: Size = None, random_state: Seed = None) -> Any:
        """Exact draws: an int64 array of shape `size`, or one int."""
        draws = draw_array(self._sampler, size, random_state, np.int64)
        return int(draws) if size is None else draws

    def support(self) -> tuple[int, float]:
        """The first and last count. The last may be infinite."""
        return self._law.start, self._law.end

    def mean(self) -> np.float64:
        return self.stats("m")

    def var(self) -> np.float64:
        return self.stats("v")

    def std(self) -> np.float64:
        return _statistic(lambda: sp.sqrt(self._distribution.variance()))

    def moment(self, order: int) -> np.float64:
        """E X^order."""
        return _statistic(partial(self._distribution.moment, as_count(order, "order")))

    def stats(self, moments: str = "mv") -> Any:
        """The mean (m), variance (v), skewness (s) or excess kurtosis (k), in that order."""
        if not isinstance(moments, str) or not set(moments) <= set(_STATISTICS):
            raise DomainError(f"moments = {shown(moments)}, but its letters must be among 'mvsk'")
        values = tuple(
            _statistic(getattr(self._distribution, name), is_ratio=letter in "sk")
            for letter, name in _STATISTICS.items()
            if letter in moments
        )
        return values[0] if len(values) == 1 else values

    def median(self) -> np.float64:
        return self.ppf(0.5)

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The counts that leave out at most (1 − confidence)/2 on each side."""
        level = as_reals(confidence, "confidence")
        if ((level < 0) | (level > 1)).any():
            raise DomainError(f"confidence = {shown(confidence)}, but it must be from 0 to 1")
        return self.ppf((1 - level) / 2), self.isf((1 - level) / 2)

    def entropy(self) -> np.float64:
        """−Σ P(x) log P(x)."""
        with np.errstate(under="ignore"):
            return np.float64(entropy(self._law))

    def expect(
        self,
        func: Callable[[Array], Array] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> np.float64:
        """Σ func(x) P(x) over lb ≤ x ≤ ub, divided by that range's probability if `conditional`.

        `func` takes an array of counts, as floats. It is the identity by default.
        """
        if func is None and lb is None and ub is None:
            return self.mean()
        low = 0 if lb is None else max(as_reals(lb, "lb").item(), 0)
        high = math.inf if ub is None else max(as_reals(ub, "ub").item(), -1)
        if not low < REACH or math.isnan(high):
            raise DomainError(f"lb = {lb} and ub = {ub}, but they must be numbers, with lb < 2^62")
        last = min(self._law.end, math.floor(high) if high < REACH else math.inf)

        def function(counts: Array) -> Array:
            return counts if func is None else func(counts.astype(float))

        with np.errstate(under="ignore"):
            return np.float64(expectation(self._law, function, math.ceil(low), last, conditional))

    @cached_property
    def _sampler(self) -> Callable[[np.random.Generator, int], Array]:
        return Sampler(self._law)

    def _point(self, k: ArrayLike, function: Callable[[Array], Array], outside: float) -> Any:
        x = as_reals(k, "k")
        values = np.where(np.isnan(x), np.nan, outside)
        possible = (x >= 0) & (x <= self._law.end) & np.isfinite(x) & (np.floor(x) == x)
        _fill(values, x, possible, function)
        return values[()]

    def _log_tail(self, point: ArrayLike, upper: bool) -> Any:
        x = as_reals(point, "x")
        values = np.where(np.isnan(x), np.nan, np.where((x < 0) == upper, 0.0, -np.inf))
        _fill(values, x, (x >= 0) & (x < self._law.end), partial(self._law.log_tail, upper=upper))
        return values[()]

    def _quantile(self, q: ArrayLike, upper: bool) -> Any:
        levels = as_reals(q, "q").astype(float)
        values = np.full(levels.shape, np.nan)
        values[levels == upper], values[levels == (not upper)] = self._law.start - 1, self._law.end
        inside = (levels > 0) & (levels < 1)
        with np.errstate(under="ignore"):
            values[inside] = self._law.quantile(levels[inside], upper)
        return values[()]
