"""Every real root of an expression in an interval, certified."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy
from flint import arb, fmpq

from symcount.deadline import within
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.conversion import Enclosure, to_fmpq, to_mpf
from symcount.evaluation.ranges import Range, Span, simplest_between, span_ball
from symcount.inputs import as_count, as_expr
from symcount.kernels.balls import working_precision

_START_BITS = 128
_MOST_EXTRA_BITS = 4096
# Off-centre, so that a cut seldom lands on a root.
_CUTS = (fmpq(127, 256), fmpq(141, 256), fmpq(107, 256))


def roots(
    expr: object,
    symbol: sympy.Symbol,
    interval: Sequence[object],
    digits: int = 30,
    *,
    seconds: float = 60,
) -> list[Enclosure]:
    """An enclosure of every root of `expr` in the closed interval (lo, hi), in order.

    Each holds exactly one root, to `digits` digits. If any part of the interval cannot be decided
    (a pole, an inexact double root), or `seconds` run out, a PrecisionError names that part.
    """
    function = _function_of(expr, symbol)
    low, high = _ends(interval)
    digits = as_count(digits, "digits")
    if digits < 1:
        raise DomainError(f"digits = {digits}, but it must be at least 1")
    search = _Search(Range(function, [symbol]), symbol, digits)
    found = within(seconds, lambda: search.between(low, high), None)
    if found is None:
        raise search.undecided(f"the {seconds} seconds allowed ran out")
    return found


def _function_of(expr: object, symbol: sympy.Symbol) -> sympy.Expr:
    if not isinstance(symbol, sympy.Symbol):
        raise DomainError(f"symbol = {symbol!r}, but it must be a SymPy Symbol")
    function = as_expr(expr.lhs - expr.rhs if isinstance(expr, sympy.Eq) else expr, "expr")
    if others := sorted(map(str, function.free_symbols - {symbol})):
        raise DomainError(f"expr may depend only on {symbol}, but it has {', '.join(others)}")
    if function == 0:
        raise PrecisionError(f"expr is identically 0, so every {symbol} is a root")
    return function


def _ends(interval: Sequence[object]) -> tuple[sympy.Expr, sympy.Expr]:
    if not isinstance(interval, (tuple, list, sympy.Tuple)) or len(interval) != 2:
        raise DomainError(f"interval = {interval!r}, but it must be a pair (lo, hi)")
    low, high = as_expr(interval[0], "lo"), as_expr(interval[1], "hi")
    if not all(end.is_number and end.is_real for end in (low, high)) or not low < high:
        raise DomainError(f"interval = ({low}, {high}), but it needs finite numbers lo < hi")
    return low, high


class _Search:
    """Cuts the interval until on each piece f has no zero, or f′ has none."""

    def __init__(self, function: Range, symbol: sympy.Symbol, digits: int) -> None:
        self._function, self._symbol = function, symbol
        self._goal_bits = digits * 10 // 3 + 8
        self._signs: dict[fmpq, int | None] = {}
        self._pending: list[Span] = []

    def between(self, low: sympy.Expr, high: sympy.Expr) -> list[Enclosure]:
        """The roots from `low` to `high`. An irrational end is first moved just outwards."""
        ends = [(end, self._bracket(end)) for end in (low, high)]
        found = []
        for span in sorted(set(self._root_spans((ends[0][1][0], ends[1][1][1])))):
            for end, bracket in ends:
                if not end.is_Rational and span[0] <= bracket[1] and bracket[0] <= span[1]:
                    if not self._function.vanishes_at(end):
                        self._pending = [span]
                        raise self.undecided("a root is too near the end of the interval")
                    span = bracket
            with working_precision(self._goal_bits + 16 + max(map(_size, span))):
                found.append(Enclosure.of(span_ball(span)))
        return found

    def undecided(self, reason: str) -> PrecisionError:
        """The error that names the pieces still open."""
        where = "the interval"
        if self._pending:
            with working_precision(64):
                low, high = (
                    sympy.Float(to_mpf(arb(end).mid()), 15)
                    for end in (self._pending[-1][0], self._pending[0][1])
                )
            where = f"{float(low):.15g} <= {self._symbol} <= {float(high):.15g}"
        return PrecisionError(f"could not decide the roots in {where}: {reason}")

    def _bracket(self, end: sympy.Expr) -> Span:
        if end.is_Rational:
            return to_fmpq(end), to_fmpq(end)
        with working_precision(self._goal_bits + _START_BITS):
            value = Range(end, []).value([])
            return value.lower().fmpq(), value.upper().fmpq()

    def _root_spans(self, whole: Span) -> Iterator[Span]:
        low, high = whole
        # A root at 0 has no relative accuracy unless it is met exactly.
        self._pending = [(fmpq(0), high), (low, fmpq(0))] if low < 0 < high else [whole]
        while self._pending:
            span = self._pending[-1]
            settled = self._settle(span)
            pieces = self._halves(span, whole) if settled is None else []
            self._pending[-1:] = reversed(pieces)
            yield from settled or ()

    def _settle(self, span: Span) -> list[Span] | None:
        """The roots in `span`, or None if it must be cut."""
        with working_precision(self._bits_for(span)):
            value, slope = self._function.taylor_form(span)
            if not value.is_finite():
                value = self._function.value([span_ball(span)])
            if value > 0 or value < 0:
                return []
            if zero := self._function.lone_zero(span):
                return [(zero[0], zero[0])]
        if not (slope > 0 or slope < 0):
            return None
        signs = [self._sign(end) for end in span]
        if None in signs:
            return None
        if 0 in signs:
            return [(span[signs.index(0)],) * 2]
        return [] if signs[0] == signs[1] else [self._refine(span)]

    def _bits_for(self, span: Span) -> int:
        """Enough that rounding stays well below the width, and any cancellation at the middle."""
        low, high = span
        bits = _START_BITS + 2 * max(0, _log2(max(-low, high) / (high - low)))
        while bits < _MOST_EXTRA_BITS:
            with working_precision(bits):
                value = self._function.value([low + (high - low) * _CUTS[0]])
            if not value.is_finite() or value.rel_accuracy_bits() > 30:
                break
            bits *= 2
        return bits

    def _halves(self, span: Span, whole: Span) -> list[Span]:
        low, high = span
        scale = max(-low, high)
        at_zero = low == 0 or high == 0
        if (high - low) * 2**200 < (min(1, whole[1] - whole[0]) if at_zero else scale):
            self._pending = [span]
            raise self.undecided("it may have a multiple root or a pole there, or not be real")
        if 0 < 16 * low < high:
            cut = low * 2 ** (_log2(high / low) // 2)
        else:
            cut = low + (high - low) * _CUTS[0]
        if self._sign(cut) is None:
            if all(self._sign(end) is None for end in span):
                self._pending = [span]
                raise self.undecided("it is not real there, or cannot be told from 0")
            cut = low + (high - low) * _CUTS[1]
        return [(low, cut), (cut, high)]

    def _sign(self, point: fmpq) -> int | None:
        if point not in self._signs:
            value = self._value(point, _START_BITS + _size(point), 0)
            known = {1: value > 0, -1: value < 0, 0: value.is_zero()}
            self._signs[point] = next((sign for sign, holds in known.items() if holds), None)
            if self._signs[point] is None and value.is_finite():
                exact = sympy.Rational(int(point.p), int(point.q))
                self._signs[point] = 0 if self._function.vanishes_at(exact) else None
        return self._signs[point]

    def _value(self, point: fmpq, bits: int, accuracy: int) -> arb:
        """f(point), with a known sign and that many right bits if more precision can give them."""
        for extra in (0, 128, 512, _MOST_EXTRA_BITS // 2):
            with working_precision(bits + extra):
                value = self._function.value([point])
            if value.is_zero() or value.rel_accuracy_bits() > accuracy:
                break
        return value

    def _refine(self, span: Span) -> Span:
        """Narrow a span in which f is monotone and changes sign.

        Each round brackets the secant's estimate by a margin that is squared after a hit and
        eased after a miss (Abbott's quadratic interval refinement). Only signs are trusted.
        """
        low, high = span
        rising = self._sign(low) == -1
        gain = 2
        while (known := _log2(min(abs(low), abs(high)) / (high - low))) < self._goal_bits:
            gain = min(gain, self._goal_bits - max(known, 0) + 2)
            width, margin = high - low, (high - low) / 2 ** (gain + 1)
            guess = self._secant(low, high, gain, _START_BITS + max(known, 0) + 2 * gain)
            for probe in (guess - margin, guess + margin, low + width * _CUTS[2]):
                if low < probe < high and high - low > 3 * margin:
                    probe = simplest_between(probe - margin / 8, probe + margin / 8)
                    sign = self._sign(probe) if low < probe < high else None
                    if sign == 0:
                        return probe, probe
                    if sign is not None:
                        low, high = (low, probe) if (sign > 0) == rising else (probe, high)
            if high - low == width and gain == 1:
                raise self.undecided("its sign near a root could not be certified")
            gain = 2 * gain if high - low <= 3 * margin else max(1, gain // 2)
        return low, high

    def _secant(self, low: fmpq, high: fmpq, accuracy: int, bits: int) -> fmpq:
        at_low, at_high = (self._value(end, bits, accuracy + 4) for end in (low, high))
        with working_precision(bits):
            share = at_low / (at_low - at_high)
            if not share > fmpq(1, 2**bits):
                return low
            return low + (high - low) * share.mid().fmpq()


def _size(value: fmpq) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def _log2(value: fmpq) -> int:
    """log₂ of a non-negative fraction, less at most 2."""
    return value.p.bit_length() - value.q.bit_length() - 1
