"""All the first probabilities of a law at once, by arithmetic on the power series of its pgf.

A part of the pgf is a constant, which is a ball, plus or minus a series with no negative
coefficient. An exponential is then Panjer's recursion. A pgf that does not come apart in this way
is left to ball arithmetic.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from symcount.algebra.held import held_power
from symcount.errors import SymcountError
from symcount.evaluation.holomorphic import Constants, Formula, Holomorphic, UnsupportedError
from symcount.kernels.balls import Number, ball, exact_integer, working_precision
from symcount.numeric.deviance import Array
from symcount.numeric.wide import Wide, aligned, product, running_products, solved

_BITS = 256


class _Series(NamedTuple):
    """constant + sign · tail, where the tail starts with 0.

    The kth coefficient comes from about k factors, so its relative error is estimated as
    k · roundings · 2^−53. Each step counts the roundings that it adds to a factor.
    """

    constant: arb
    sign: int = 0  # 0 if there is no tail
    tail: Wide = Wide(np.empty(0), np.empty(0))
    roundings: float = 0

    @property
    def is_line(self) -> bool:
        return not self.tail.mantissas[2:].any()


class PGFSeries:
    longest = 98_304

    def __init__(self, pgf: sp.Lambda, symbols: Sequence[sp.Symbol]) -> None:
        self._pgf, self._constants = pgf.expr, Constants(pgf.variables[0], symbols)

    def mean_and_variance(self, values: Sequence[Number]) -> tuple[float, float]:
        """Roughly, by differences of log E e^(−hX), or NaN."""
        with working_precision(_BITS), suppress(UnsupportedError):
            pgf, h = Holomorphic(Formula(self._constants, values)).of(self._pgf), arb(2) ** -60
            once, twice = (pgf((-j * h).exp()).real.log() for j in (1, 2))
            return float(-once / h), float((twice - 2 * once) / h**2)
        return np.nan, np.nan

    def logpmf(self, values: Sequence[Number], length: int, tolerance: float) -> Array:
        """At the first counts. It is NaN where its error may be above `tolerance`.

        That is an absolute error, but a relative one where the probability underflows.
        """
        logs = np.full(length := max(length, 3), np.nan)
        try:
            with working_precision(_BITS), np.errstate(all="ignore"):
                series = _Expansion(Formula(self._constants, values), length).of(self._pgf)
                if series.sign > 0:
                    logs = series.tail.logarithms()
                    errors = series.roundings * 2.0**-53 * np.arange(length)
                    logs[errors > tolerance * np.where(logs < -750, -logs, 1)] = np.nan
                    is_known = series.constant > 0 and series.constant.rel_accuracy_bits() > 60
                    logs[0] = float(series.constant.log()) if is_known else np.nan
        except (UnsupportedError, SymcountError):
            pass
        return logs


def _split(value: arb) -> tuple[float, float]:
    """A signed mantissa, and an exponent."""
    if not value.is_finite() or value.rel_accuracy_bits() < 60:
        raise UnsupportedError
    mantissa, exponent = map(int, value.mid().man_exp())
    if abs(exponent) > 2**40:
        raise UnsupportedError
    bits = mantissa.bit_length()
    return mantissa / (1 << bits), float(exponent + bits)


def _scaled(series: _Series, factor: arb) -> _Series:
    if series.sign == 0 or factor.is_zero():
        return _Series(series.constant * factor)
    mantissa, exponent = _split(factor)
    sign, tail = series.sign * (1 if mantissa > 0 else -1), series.tail
    return _Series(
        series.constant * factor,
        sign,
        Wide(tail.mantissas, tail.exponents + exponent - 1)
        if abs(mantissa) == 0.5
        else tail.times(abs(mantissa), exponent),
        series.roundings + 0.5,
    )


def _sum(left: _Series, right: _Series) -> _Series:
    constant = left.constant + right.constant
    if left.sign == 0 or right.sign == 0:
        return (left if left.sign else right)._replace(constant=constant)
    first, second, exponents = aligned(left.tail, right.tail)
    total = left.sign * first + right.sign * second
    loss = np.fmax.reduce((first + second) / np.abs(total), initial=1)
    if (total.min() < 0 < total.max()) or loss > 1000:
        raise UnsupportedError
    roundings = loss * max(left.roundings, right.roundings, 0.5)
    return _Series(
        constant, 1 if total.min() >= 0 else -1, Wide.of(np.abs(total), exponents), roundings
    )


def _total(parts: list[_Series]) -> _Series:
    """Like signs first, since only the whole may have one sign throughout."""
    groups = ([part for part in parts if part.sign == sign] for sign in (1, -1, 0))
    return reduce(_sum, (reduce(_sum, group) for group in groups if group))


def _product(left: _Series, right: _Series) -> _Series:
    if left.sign == 0 or right.sign == 0:
        return _scaled(left, right.constant) if left.sign else _scaled(right, left.constant)
    roundings = max(left.roundings, right.roundings)
    tails = _Series(arb(0), left.sign * right.sign, product(left.tail, right.tail), roundings)
    parts = [_scaled(left, right.constant), _scaled(right._replace(constant=arb(0)), left.constant)]
    return _total([tails, *parts])


def _from_one(whole: Wide, sign: int, roundings: float) -> _Series:
    whole.mantissas[0], whole.exponents[0] = 0, -np.inf
    return _Series(arb(1), sign, whole, roundings)


def _exp(series: _Series) -> _Series:
    """f = exp h has f′ = h′f."""
    if series.sign == 0:
        return _Series(series.constant.exp())
    if series.sign < 0:
        raise UnsupportedError
    h, k = series.tail, np.arange(float(series.tail.length))
    if series.is_line:
        whole = running_products(h.mantissas[1] / k[1:], h.exponents[1])
    else:
        whole = solved(h.times(k), k)
    return _scaled(_from_one(whole, 1, series.roundings + 0.5), series.constant.exp())


def _antiderivative(y: _Series, factor: _Series) -> _Series:
    """∫ y′ · factor from 0, for a factor that starts with 1 and has no negative term."""
    k = np.arange(float(y.tail.length))
    slope = y._replace(constant=arb(0), tail=y.tail.times(k))
    result = _product(slope, factor)
    return result._replace(tail=result.tail.times(1 / np.maximum(k, 1)))


def _log(series: _Series) -> _Series:
    if not series.constant > 0:
        raise UnsupportedError
    if series.sign == 0:
        return _Series(series.constant.log())
    unit = _unit(series)
    integral = _antiderivative(unit, _power(unit, arb(-1)))
    return integral._replace(constant=series.constant.log())


def _unit(series: _Series) -> _Series:
    return _scaled(series, 1 / series.constant)._replace(constant=arb(1))


def _power(series: _Series, exponent: arb) -> _Series:
    n = exact_integer(exponent)
    if series.sign == 0 or n == 0:
        return _Series(series.constant**exponent)
    if n is not None and n > 0 and (series.constant.is_zero() or not series.is_line):
        return reduce(
            lambda f, bit: _product(_product(f, f), series) if bit == "1" else _product(f, f),
            f"{n:b}"[1:],
            series,
        )
    return _scaled(_power_of_unit(_unit(series), exponent), series.constant**exponent)


def _power_of_unit(unit: _Series, exponent: arb) -> _Series:
    y, a = unit.tail, float(exponent)
    if unit.is_line:
        k = np.arange(1.0, y.length)
        ratios = unit.sign * (a - (k - 1)) / k
        ratios[1] = unit.sign * float(exponent - 1) / 2  # keeps its digits if a is near 1
        if (n := exact_integer(exponent)) is not None and n > 0:
            ratios[n:] = 0
        if not (ratios[1:].min() >= 0 and 0 < abs(a) < 1e300):
            raise UnsupportedError
        whole = running_products(np.abs(ratios) * y.mantissas[1], y.exponents[1])
        return _from_one(whole, 1 if ratios[0] > 0 else -1, unit.roundings + 0.5)
    if unit.sign > 0 or not exponent < 1:
        raise UnsupportedError
    if exponent == -1:
        return _from_one(solved(y, np.ones(y.length)), 1, unit.roundings + 0.5)
    if exponent < 0:
        return _exp(_scaled(_log(unit), exponent))
    integral = _antiderivative(unit, _power_of_unit(unit, exponent - 1))
    return _scaled(integral, exponent)._replace(constant=arb(1))


class _Expansion:
    def __init__(self, formula: Formula, length: int) -> None:
        self._formula, self._length = formula, length
        self.of = cache(self._of)

    def _of(self, node: sp.Expr) -> _Series:
        formula = self._formula
        if not formula.varies(node := formula.plain(node)):
            if not isinstance(value := ball(formula.value(node)), arb):
                raise UnsupportedError
            return _Series(value)
        if node == formula.variable:
            return _Series(arb(0), 1, Wide.of(1.0 * (np.arange(self._length) == 1)))
        if node.is_Add or node.is_Mul:
            parts = list(map(self.of, node.args))
            return _total(parts) if node.is_Add else reduce(_product, parts)
        if isinstance(node, (sp.exp, sp.log)) and len(node.args) == 1:
            return (_exp if isinstance(node, sp.exp) else _log)(self.of(node.args[0]))
        if node.is_Pow or isinstance(node, held_power):
            base, exponent = map(self.of, node.args)
            if exponent.sign:
                return _exp(_product(exponent, _log(base)))
            return _power(base, exponent.constant)
        raise UnsupportedError
