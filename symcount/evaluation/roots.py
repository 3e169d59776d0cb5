"""Every real root of an expression in an interval, certified."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import mpmath
import sympy
from flint import arb, fmpq

from symcount.budget import spend, within
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.conversion import Enclosure, from_mpmath, to_fmpq, to_mpf
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.evaluators import goal_for
from symcount.evaluation.forms import difference
from symcount.evaluation.isolation import isolated
from symcount.evaluation.ranges import Range, Span, fractions_around, simplest_between, span_ball
from symcount.evaluation.refinement import sign_of
from symcount.inputs import as_expr, as_seconds, as_symbol, shown
from symcount.kernels.balls import working_precision

_START_BITS = 64
_MOST_EXTRA_BITS = 4096
# Off-centre, so that a cut seldom lands on a root.
_CUT = fmpq(107, 256)
_FINEST = 2**200
_SLOW_GROWTH = fmpq(65, 64)


@isolated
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
    seconds, bits = as_seconds(seconds), goal_for(digits).bits + 4
    # Under its own assumptions, such as being positive, SymPy would simplify wrongly.
    x = sympy.Dummy(as_symbol(symbol, "symbol").name, real=True)
    function = _function_of(expr, symbol).xreplace({symbol: x})
    searches: list[_Search] = []

    def roots_of(part: sympy.Expr, ends: tuple[sympy.Expr, sympy.Expr]) -> list[Enclosure]:
        searches.append(_Search(Range(part, [x]), symbol, bits))
        return searches[-1].between(*ends)

    def refusal(root: Enclosure, reason: str) -> PrecisionError:
        where = f"{symbol} = {mpmath.nstr(root.midpoint, 15)}"
        return PrecisionError(f"could not decide the roots near {where}: {reason}")

    def work() -> list[Enclosure]:
        ends = _ends(interval)
        # A quotient encloses far worse than its numerator and denominator do apart.
        numerator, divisors = _cleared(function)
        for divisor in divisors:
            if poles := roots_of(divisor, ends):
                raise refusal(poles[0], "it divides by 0")
        found = roots_of(numerator, ends)
        # Multiplying out can cancel a part that has a pole, or is not real, at a root.
        if lost := [p for p in _opaque_parts(function) if not numerator.has(p)]:
            for root in found:
                if not all(_is_finite_on(Range(part, [x]), root, bits) for part in lost):
                    raise refusal(root, "it may have no real value there")
        return found

    with allowing_estimates(False):
        found = within(work, None, seconds=seconds)
    if found is None:
        reason = f"the {seconds:g} seconds allowed ran out"
        raise searches[-1].undecided(reason) if searches else PrecisionError(reason)
    return found


def _cleared(expr: sympy.Expr) -> tuple[sympy.Expr, list[sympy.Expr]]:
    """(n, divisors): wherever `expr` is defined, no divisor is 0 and it has the zeros of n.

    The algebra is done on unknowns, so that SymPy applies no law of powers to the parts.
    """
    unknowns = {part: sympy.Dummy() for part in _opaque_parts(expr)}
    divisors: list[sympy.Expr] = []

    def fraction(node: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        spend(50)
        if node.is_Rational or node.is_Symbol:
            return node, sympy.S.One
        if _is_reciprocal_root(node):
            divisors.append(unknowns[node.base**-node.exp])
            return sympy.S.One, divisors[-1]
        if not _is_arithmetic(node):
            return unknowns[node], sympy.S.One
        if node.is_Pow:
            top, bottom = fraction(node.base)
            if node.exp < 0:
                divisors.extend(factor.as_base_exp()[0] for factor in sympy.Mul.make_args(top))
                top, bottom = bottom, top
            return top ** abs(node.exp), bottom ** abs(node.exp)
        tops, bottoms = zip(*map(fraction, node.args), strict=True)
        if node.is_Mul:
            return sympy.Mul(*tops), sympy.Mul(*bottoms)
        powers = [bottom.as_powers_dict() for bottom in bottoms]
        common = sympy.Mul(*(base ** max(p[base] for p in powers) for base in set().union(*powers)))
        return sympy.Add(*(t * (common / b) for t, b in zip(tops, bottoms, strict=True))), common

    numerator, parts = fraction(expr)[0], {unknown: part for part, unknown in unknowns.items()}
    if not divisors:
        return expr, []
    varying = (divisor for divisor in dict.fromkeys(divisors) if not divisor.is_Rational)
    return numerator.xreplace(parts), [divisor.xreplace(parts) for divisor in varying]


def _is_arithmetic(node: sympy.Expr) -> bool:
    is_power = node.is_Pow and node.exp.is_Integer
    return bool((node.is_Add or node.is_Mul or is_power) and node.free_symbols)


def _is_reciprocal_root(node: sympy.Expr) -> bool:
    is_root = node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer
    return bool(is_root and node.exp < 0 and node.free_symbols)


def _opaque_parts(node: sympy.Expr) -> Iterator[sympy.Expr]:
    """The parts in which `node` is a rational function, but for its symbol and fractions."""
    if _is_arithmetic(node):
        for argument in node.args:
            yield from _opaque_parts(argument)
    elif _is_reciprocal_root(node):
        yield node.base**-node.exp
    elif not (node.is_Rational or node.is_Symbol):
        yield node


def _is_finite_on(function: Range, root: Enclosure, bits: int) -> bool:
    with working_precision(bits + _START_BITS):
        low, high = from_mpmath(root.lower), from_mpmath(root.upper)
        return function.value([low if low == high else low.union(high)]).is_finite()


def _function_of(expr: object, symbol: sympy.Symbol) -> sympy.Expr:
    if isinstance(expr, sympy.Eq):
        expr = as_expr(expr.lhs, "expr") - as_expr(expr.rhs, "expr")
    function = as_expr(expr, "expr")
    if others := sorted(map(str, function.free_symbols - {symbol})):
        raise DomainError(f"expr may depend only on {symbol}, but it has {', '.join(others)}")
    if function == 0:
        raise PrecisionError(f"expr is identically 0, so every {symbol} is a root")
    return function


def _ends(interval: Sequence[object]) -> tuple[sympy.Expr, sympy.Expr]:
    if not isinstance(interval, (tuple, list, sympy.Tuple)) or len(interval) != 2:
        raise DomainError(f"interval = {shown(interval)}, but it must be a pair (lo, hi)")
    low, high = as_expr(interval[0], "lo"), as_expr(interval[1], "hi")
    with working_precision(_START_BITS):
        is_real = all(
            not end.free_symbols and Range(end, []).value([]).is_finite() for end in (low, high)
        )
    if not is_real or sign_of(difference(high, low)) <= 0:
        ends = f"({shown(low)}, {shown(high)})"
        raise DomainError(f"interval = {ends}, but it needs finite numbers lo < hi")
    return low, high


class _Search:
    """Covers the interval with pieces on each of which f has no zero, or f′ has none."""

    def __init__(self, function: Range, symbol: sympy.Symbol, bits: int) -> None:
        self._function, self._symbol = function, symbol
        self._goal_bits = bits
        self._signs: dict[fmpq, int | None] = {}
        self._pending: Span | None = None
        self._bits, self._growth = _START_BITS, fmpq(2)

    def between(self, low: sympy.Expr, high: sympy.Expr) -> list[Enclosure]:
        """The roots from `low` to `high`. An irrational end is first moved just outwards."""
        ends = [(end, self._bracket(end)) for end in (low, high)]
        spans = sorted(set(self._root_spans((ends[0][1][0], ends[1][1][1]))))
        for end, bracket in ends:
            near = [span for span in spans if span[0] <= bracket[1] and bracket[0] <= span[1]]
            if near and not end.is_Rational:
                if len(near) > 1 or not self._function.vanishes_at(end):
                    self._pending = near[0]
                    raise self.undecided("a root is too near the end of the interval")
                spans[spans.index(near[0])] = bracket
        # Two fractions of this size are too far apart for the rounding to bridge the gap.
        size = max((_size(end) for span in spans for end in span), default=0)
        with working_precision(self._goal_bits + 2 * size):
            return [Enclosure(to_mpf(arb(a).lower()), to_mpf(arb(b).upper())) for a, b in spans]

    def undecided(self, reason: str) -> PrecisionError:
        """The error that names the part still open."""
        where = "in the interval"
        if self._pending:
            with working_precision(_START_BITS):
                low, high = (mpmath.nstr(to_mpf(arb(end)), 15) for end in self._pending)
            near = f"near {self._symbol} = {low}"
            where = near if low == high else f"in {low} <= {self._symbol} <= {high}"
        return PrecisionError(f"could not decide the roots {where}: {reason}")

    def _bracket(self, end: sympy.Expr) -> Span:
        if end.is_Rational:
            return to_fmpq(end), to_fmpq(end)
        with working_precision(self._goal_bits + _START_BITS):
            if (span := fractions_around(Range(end, []).value([]))) is None:
                raise PrecisionError(
                    f"the end {shown(end)} of the interval is too large or too small"
                )
        return span

    def _root_spans(self, whole: Span) -> Iterator[Span]:
        """Walk to the right, in steps that grow after a success and shrink after a failure."""
        low, end = whole
        step = end - low
        while low < end:
            # A root at 0 has no relative accuracy unless it is met exactly.
            stop = fmpq(0) if low < 0 < end else end
            high = (
                stop if low + step >= stop else simplest_between(low + step * 63 / 64, low + step)
            )
            self._pending = (low, end)
            if (settled := self._settle((low, high))) is not None:
                yield from settled
                low, step = high, (high - low) * self._growth
                self._growth = min(self._growth**2, fmpq(4))
            else:
                self._check_progress((low, high), whole)
                # A step that has just outgrown a good one needs only a trim.
                shrink = fmpq(3, 7) if self._growth == _SLOW_GROWTH else fmpq(3, 4)
                step, self._growth = (high - low) * shrink, _SLOW_GROWTH

    def _settle(self, span: Span) -> list[Span] | None:
        """The roots in `span`, or None if it must be shortened."""
        low, high = span
        spend(200)
        with working_precision(self._bits + 2 * max(0, _log2(max(-low, high) / (high - low)))):
            value = self._function.value([span_ball(span)])
            if value > 0 or value < 0 or self._function.keeps_sign(span):
                return []
            value, slope = self._function.taylor_form(span)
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

    def _check_progress(self, span: Span, whole: Span) -> None:
        """After a failure, raise the precision if cancellation is the cause; or give up."""
        low, high = span
        scale = min(1, whole[1] - whole[0]) if 0 in span else max(-low, high)
        if (high - low) * _FINEST < scale:
            self._pending = span
            raise self.undecided(
                "it may have a multiple root or a pole there, not be real, "
                "or have no derivative that can be enclosed"
            )
        if self._growth != _SLOW_GROWTH:
            return
        while True:
            with working_precision(self._bits + _size(high)):
                value = self._function.value([low + (high - low) * _CUT])
            if value.is_zero() or value.rel_accuracy_bits() > 20 or not value.is_finite():
                return
            if self._bits > _MOST_EXTRA_BITS:
                self._pending = span
                raise self.undecided("it cannot be told from 0 there")
            self._bits *= 2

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
            for probe in (guess - margin, guess + margin, low + width * _CUT):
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
        plainest = simplest_between(low, high)
        is_exact = _size(plainest) < self._goal_bits // 4 and self._sign(plainest) == 0
        return (plainest, plainest) if is_exact else (low, high)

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
