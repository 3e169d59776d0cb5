"""Power series with no negative coefficient, in doubles that each have their own exponent.

Only positive numbers are added, so every coefficient keeps its relative accuracy. A stretch of
them is computed in plain doubles after a tilt, by 2^(slope·k), that makes it nearly level. What is
then below 2^−500 of the largest is dropped, and a result counts only if it is above 2^−400.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsv

from symcount.numeric.deviance import Array

_DROPPED, _TRUSTED = -500, -400
_BLOCK = 128
_FEW_TERMS = 8


class Wide(NamedTuple):
    """The numbers mantissa · 2^exponent. An exponent is a multiple of 2^−20, or −∞ for 0."""

    mantissas: Array
    exponents: Array

    @classmethod
    def of(cls, values: Array | float, exponents: Array | float = 0.0) -> Wide:
        mantissas, more = np.frexp(values)
        return cls(mantissas, np.where(mantissas == 0, -np.inf, more + exponents))

    @property
    def length(self) -> int:
        return len(self.mantissas)

    def times(self, factors: Array | float, exponent: float = 0.0) -> Wide:
        return Wide.of(self.mantissas * factors, self.exponents + exponent)

    def shifted(self, places: int) -> Wide:
        """Times uᵖˡᵃᶜᵉˢ. The first coefficients must be 0 if that is negative."""
        kept = np.arange(self.length) < self.length - places
        return Wide.of(np.roll(self.mantissas * kept, places), np.roll(self.exponents, places))

    def logarithms(self) -> Array:
        return np.log(self.mantissas) + self.exponents * math.log(2)

    def tilted(self, slope: float, stop: int) -> tuple[Array, float]:
        """The first coefficients, tilted and over 2^level, so that the largest is near 1."""
        exponents = self.exponents[:stop] + slope * np.arange(stop)
        level = exponents.max()
        return _plain(self.mantissas[:stop], exponents - level), level

    def put(self, places: Array | slice | int, other: Wide) -> None:
        self.mantissas[places], self.exponents[places] = other


def _plain(mantissas: Array, exponents: Array) -> Array:
    return mantissas * np.exp2(np.fmax(exponents, _DROPPED)) * (exponents > _DROPPED)


def _rounded(slope: float) -> float:
    """Its multiples are then exact."""
    return round(slope * 2**20) / 2**20


def aligned(left: Wide, right: Wide) -> tuple[Array, Array, Array]:
    """The mantissas of both, for common exponents."""
    exponents = np.maximum(left.exponents, right.exponents)
    first, second = (_plain(w.mantissas, w.exponents - exponents) for w in (left, right))
    return first, second, exponents


def running_products(ratios: Array, exponent: float) -> Wide:
    """1, and then the products of the first ratios, each of which is times 2^exponent."""
    mantissas, exponents = np.frexp(np.concatenate([[1.0], ratios]))
    exponents = exponents + 0.0
    exponents[1:] += exponent
    for first in range(0, len(mantissas), 1000):  # no product of so few mantissas underflows
        part = mantissas[first : first + 1000]
        if first:
            carried, more = math.frexp(mantissas[first - 1])
            part[0] *= carried
            exponents[first] += more
        np.cumprod(part, out=part)
    return Wide.of(mantissas, np.cumsum(exponents))


def _one_of_product(left: Wide, right: Wide, k: int) -> tuple[float, float]:
    exponents = left.exponents[: k + 1] + right.exponents[k::-1]
    level = exponents.max()
    mantissas = left.mantissas[: k + 1] * right.mantissas[k::-1]
    return float(_plain(mantissas, exponents - level).sum()), level


def product(left: Wide, right: Wide) -> Wide:
    n = left.length
    left, right = sorted((left, right), key=lambda w: np.count_nonzero(w.mantissas))
    result = Wide.of(np.zeros(n))
    if len(terms := np.flatnonzero(left.mantissas)) <= _FEW_TERMS:
        for j in terms.tolist():
            term = right.shifted(j).times(left.mantissas[j], left.exponents[j])
            first, second, exponents = aligned(result, term)
            result = Wide.of(first + second, exponents)
        return result
    spectra = [np.fft.rfft(w.mantissas > 0, 2 << n.bit_length()) for w in (left, right)]
    pending = [np.flatnonzero(np.fft.irfft(spectra[0] * spectra[1])[:n] > 0.5)]  # not exactly 0
    while pending:
        if len(places := pending.pop()) <= 2:
            for k in places.tolist():
                result.put(k, Wide.of(*_one_of_product(left, right, k)))
        elif (stretch := _stretch_of_product(left, right, places)) is not None:
            result.put(places, stretch)
        else:
            pending += np.array_split(places, 2)
    return result


def _stretch_of_product(left: Wide, right: Wide, places: Array) -> Wide | None:
    first, last = int(places[0]), int(places[-1])
    low, high = (_one_of_product(left, right, k)[1] for k in (first, last))
    slope = _rounded((low - high) / (last - first))
    (a, a_level), (b, b_level) = left.tilted(slope, last + 1), right.tilted(slope, last + 1)
    if low + slope * first - a_level - b_level < _TRUSTED:
        return None
    a, b = sorted((a, b), key=np.count_nonzero)
    start, end = np.flatnonzero(a)[[0, -1]]
    window = np.concatenate([np.zeros(end), b])[first : last + end - start + 1]
    values = np.convolve(window, a[start : end + 1], "valid")[places - first]
    is_trusted = values.min() > 2.0**_TRUSTED
    return Wide.of(values, a_level + b_level - slope * places) if is_trusted else None


def solved(weights: Wide, divisors: Array) -> Wide:
    """The f with f₀ = 1 and divisorsₖ fₖ = Σ weightsⱼ fₖ₋ⱼ over j ≥ 1, where weights₀ = 0."""
    n, result = weights.length, Wide.of(np.zeros(weights.length))
    if (stride := int(np.gcd.reduce(np.flatnonzero(weights.mantissas))) or n) > 1:
        part = Wide(weights.mantissas[::stride], weights.exponents[::stride])
        result.put(slice(0, n, stride), solved(part, divisors[::stride]))
        return result
    result.mantissas[0], result.exponents[0], known = 1, 0, 1
    while known < n:
        if (reached := _advance(result, weights, divisors, known)) == known:
            total, level = _one_of_product(weights, result, known)
            result.put(known, Wide.of(total / divisors[known], level))
        known = max(reached, known + 1)
    return result


def _levelling_slope(weights: Wide, stop: int, divisor: float) -> float:
    """The tilt at which the weights add up to about the divisor, by Newton's method from above."""
    lags, exponents = np.arange(1.0, stop), weights.exponents[1:stop] - math.log2(divisor)
    slope = float((-exponents / lags).min())
    matters = exponents + slope * lags > -30
    lags, exponents = lags[matters], exponents[matters]
    for _ in range(12):
        terms = np.exp2(np.maximum(exponents + slope * lags, -60))
        total = terms.sum()
        step = math.log2(total) * total / (terms @ lags)
        slope -= step
        if step * stop < 200:
            break
    return _rounded(slope)


def _toeplitz(row: Array) -> Array:
    """The upper triangular matrix with this first row."""
    padded = np.concatenate([np.zeros(len(row)), row])
    return np.ndarray((len(row),) * 2, float, padded, 8 * len(row), (-8, 8)).copy()


def _advance(f: Wide, weights: Wide, divisors: Array, first: int) -> int:
    """Fill in f from `first` for as long as one tilt serves, and return where that ends."""
    stop = min(f.length, 4 * first + 1024)
    if not weights.mantissas[:stop].any():
        return stop
    slope = _levelling_slope(weights, stop, divisors[min(first + first // 4 + 16, stop - 1)])
    tilts = slope * np.arange(stop)
    exponents = weights.exponents[:stop] + tilts
    band = int(np.flatnonzero(exponents > _DROPPED)[-1])
    g = np.zeros(band + _BLOCK)
    g[: band + 1] = _plain(weights.mantissas[: band + 1], exponents[: band + 1])
    exponents, oldest = f.exponents[:first] + tilts[:first], max(first - band, 0)
    values, level = np.zeros(band + stop), exponents.max()  # fₖ stands at band + k
    values[band + oldest : band + first] = _plain(
        f.mantissas[oldest:first], exponents[oldest:] - level
    )
    matrix, backwards, largest, k = _toeplitz(-g[:_BLOCK]), g[band::-1].copy(), 1.0, first
    while k < stop:
        size = min(_BLOCK, stop - k)
        lag = min(band, k + size)
        sums = np.correlate(values[band + k - lag : band + k + size], backwards[band - lag :])
        matrix.flat[: size * (_BLOCK + 1) : _BLOCK + 1] = divisors[k : k + size]
        block = dtrsv(matrix[:size, :size].T, sums, lower=1)
        peaks = np.maximum(np.maximum.accumulate(block), largest)
        is_good = (block > peaks * 2.0**_TRUSTED) & (peaks < 2.0**-_DROPPED)
        good = size if is_good.all() else int(is_good.argmin())
        values[band + k : band + k + good], largest, k = block[:good], peaks[-1], k + good
        if good < size:
            break
    found = Wide.of(values[band + first : band + k], level - tilts[first:k])
    f.put(slice(first, k), found)
    return k
