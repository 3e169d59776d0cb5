"""The quickest way to each Taylor coefficient: a series that is kept, or Cauchy's integral."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import sympy as sp
from flint import ctx, fmpq

from symcount.budget import SECOND, spend
from symcount.errors import SymcountError
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.holomorphic import Constants, Formula, Holomorphic, UnsupportedError
from symcount.kernels.balls import Ball, Number, working_precision
from symcount.kernels.cauchy import GUARD_BITS, far_coefficient
from symcount.kernels.work import logarithm_seconds
from symcount.special.expansions.balls import BallExpansion
from symcount.special.expansions.series import UndecidedError

MAX_SERIES_ORDER = 20_000
_LEAST_FAR = 600  # below this, a whole series costs no more than one integral
_HIGHEST_FAR = 10**12
_MOST_VALUES = 300_000


@dataclass
class _Kept:
    """What is known at one point and one set of exact parameters."""

    coefficients: list[Number] = field(default_factory=list)
    bits: int = 0
    integrals: int = 0


class Coefficients:
    """Those of g in u. A table asks for them one by one, so a series is doubled when it ends."""

    def __init__(self, g: sp.Expr, u: sp.Symbol, symbols: Sequence[sp.Symbol]) -> None:
        self.expansion, self._constants = BallExpansion(g, u, symbols), Constants(u, symbols)
        self._kept = lru_cache(maxsize=2)(lambda *_: _Kept())

    def quickly(self, point: Number, n: int, values: Sequence[Number]) -> Number | None:
        """None where the expansion has to take care: at a singular point, or with estimates."""
        is_exact = all(isinstance(value, fmpq) for value in (point, *values))
        kept = self._kept(point, *values) if is_exact else _Kept()
        length = len(kept.coefficients)
        if n < length and kept.bits >= ctx.prec:
            return kept.coefficients[n]
        is_lone = n > length * 9 // 8 and n >= _LEAST_FAR and 200 * kept.integrals < n
        if point == 0 and (is_lone or n > MAX_SERIES_ORDER) and n <= _HIGHEST_FAR:
            kept.integrals += 1
            if (value := self._by_integral(n, values)) is not None:
                return value
            kept.integrals += n // 200  # the next would fail too
        if not is_exact or point != 0 or n > MAX_SERIES_ORDER:
            return None
        if n >= length:
            last, bits = min(max(n, 2 * length), MAX_SERIES_ORDER), ctx.prec
        else:
            last, bits = min(length - 1, 2 * n + 16), max(ctx.prec, kept.bits * 5 // 4)
        with suppress(SymcountError, UndecidedError, ValueError, ZeroDivisionError):
            with allowing_estimates(False), working_precision(bits):
                series = self.expansion.coefficients(point, last, values)
            kept.coefficients, kept.bits = series, bits
            return series[n]
        return None

    def _by_integral(self, n: int, values: Sequence[Number]) -> Number | None:
        bits = ctx.prec
        with suppress(UnsupportedError, SymcountError), working_precision(bits + GUARD_BITS):
            compiler = Holomorphic(Formula(self._constants, values))
            function = compiler.of(self.expansion.g)
            units = compiler.steps * (1 + logarithm_seconds(bits) * SECOND)

            def counted(z: Ball) -> Ball:
                spend(units)
                return function(z)

            # Where a series can be had, the integral may cost at most about as much.
            most = _MOST_VALUES if n > MAX_SERIES_ORDER else 1000 + 2 * n
            value = far_coefficient(counted, n, most)
            is_useful = value is not None and value.rel_accuracy_bits() > bits // 2
            return value if is_useful or n > MAX_SERIES_ORDER else None
        return None


@lru_cache(maxsize=8)
def coefficients_of(g: sp.Expr, u: sp.Symbol, symbols: tuple[sp.Symbol, ...]) -> Coefficients:
    """Shared by the formulas for different counts."""
    return Coefficients(g, u, symbols)
