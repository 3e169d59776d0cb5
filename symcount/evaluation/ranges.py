"""Tight enclosures of the range of an expression on a box.

Plain ball arithmetic overestimates a range in proportion to the box's width, times all the
cancellation in the expression. A Taylor form pays that price only in its last coefficient.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from math import factorial
from operator import add, mul
from typing import TypeAlias

import sympy
from flint import arb, arb_poly, arb_series, fmpq

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.program import Program
from symcount.kernels.balls import Real, ball, indeterminate

Span: TypeAlias = tuple[fmpq, fmpq]

_ORDER = 9
_PIECES = 16
_SERIES: dict[type, Callable[[arb_series], arb_series]] = {
    sympy.exp: arb_series.exp,
    sympy.log: arb_series.log,
    sympy.sin: arb_series.sin,
    sympy.cos: arb_series.cos,
    sympy.gamma: arb_series.gamma,
    sympy.loggamma: arb_series.lgamma,
    sympy.factorial: lambda series: (series + 1).gamma(),
    sympy.Abs: lambda series: series * _strict_sign(series[0]),
}
# Functions that are analytic wherever they and their derivatives are real and finite.
_ANALYTIC = (
    *(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.asin, sympy.acos),
    *(sympy.atan, sympy.sinh, sympy.cosh, sympy.tanh, sympy.asinh, sympy.erf, sympy.erfc),
    *(sympy.erfi, sympy.gamma, sympy.loggamma, sympy.polygamma, sympy.factorial, sympy.beta),
    *(sympy.lowergamma, sympy.uppergamma, sympy.besseli, sympy.besselj, sympy.besselk),
    *(sympy.bessely, sympy.hyper, sympy.airyai, sympy.airybi, sympy.LambertW, sympy.binomial),
)


def span_ball(span: Span) -> arb:
    """A ball that holds the whole span."""
    hull = arb(span[0]).union(arb(span[1]))
    return hull.nonnegative_part() if span[0] == 0 else hull


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The fraction with the least denominator in [low, high]."""
    if low <= 0 <= high:
        return fmpq(0)
    if high < 0:
        return -simplest_between(-high, -low)
    whole_parts = []
    while low.ceil() > high:
        whole_parts.append(whole := low.floor())
        low, high = 1 / (high - whole), 1 / (low - whole)
    return reduce(lambda rest, whole: whole + 1 / rest, reversed(whole_parts), fmpq(low.ceil()))


def is_analytic(expr: sympy.Basic, symbol: sympy.Symbol) -> bool:
    """Whether `expr` is free of jumps and corners in `symbol`, so that `diff` can be trusted."""
    if symbol not in expr.free_symbols or expr == symbol:
        return True
    if isinstance(expr, sympy.Sum):
        return not sympy.Tuple(*expr.limits).has(symbol) and is_analytic(expr.function, symbol)
    if isinstance(expr, sympy.Lambda):
        return is_analytic(expr.expr, symbol)
    is_ours = type(expr).__module__.startswith("symcount.")
    smooth = is_ours or isinstance(expr, (sympy.Add, sympy.Mul, sympy.Pow, *_ANALYTIC))
    return smooth and all(is_analytic(argument, symbol) for argument in expr.args)


class Range:
    """Enclosures of a real expression on boxes, at the ambient precision.

    A finite result also shows that the expression is real and finite on the whole box.
    """

    def __init__(self, expr: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> None:
        # Assumptions such as integer=True would let SymPy simplify the derivatives wrongly.
        self._symbols = [sympy.Dummy(symbol.name, real=True) for symbol in symbols]
        self._expr = expr.xreplace(dict(zip(symbols, self._symbols, strict=True)))
        self._program = Program([self._expr], self._symbols)
        self._zero_orders: dict[fmpq, int] = {}

    def value(self, values: Sequence[Real]) -> arb:
        """The plain enclosure at exact values or balls."""
        try:
            return _real(self._program(list(values))[0])
        except DomainError:
            return indeterminate()

    def mean_value_form(self, box: Sequence[Span]) -> tuple[arb, list[arb]]:
        """Enclosures of the expression and its gradient: f(m) + ∇f(box)·(box − m)."""
        balls = [low if low == high else span_ball((low, high)) for low, high in box]
        gradient = [
            arb(0) if low == high else jet(balls)[1]
            for jet, (low, high) in zip(self._gradient, box, strict=True)
        ]
        total = self.value([(low + high) / 2 for low, high in box])
        for slope, (low, high) in zip(gradient, box, strict=True):
            total += slope * arb(0, (high - low) / 2)
        return total, gradient

    def taylor_form(self, span: Span) -> tuple[arb, arb]:
        """Enclosures of a function of one symbol and of its derivative.

        By Taylor's theorem f(m + h) = Σ_{j<n} c_j(m) h^j + c_n(ξ) h^n with ξ in the span, where
        c_j = f^(j)/j!. The same theorem for f′ gives the termwise derivative.
        """
        wide = self._jet([span_ball(span)])
        if not wide[0].is_finite():
            return indeterminate(), indeterminate()
        polynomial = arb_poly([*self._jet([(span[0] + span[1]) / 2])[:-1], wide[-1]])
        radius = (span[1] - span[0]) / 2
        value = _tighter(wide[0], _polynomial_range(polynomial, radius))
        return value, _tighter(wide[1], _polynomial_range(polynomial.derivative(), radius))

    def vanishes_at(self, point: sympy.Expr, order: int = 0) -> bool:
        """Whether a function of one symbol, or a derivative of it, is exactly 0 at `point`."""
        (symbol,) = self._symbols
        return sympy.expand(self._expr.diff(symbol, order).xreplace({symbol: point})) == 0

    def lone_zero(self, span: Span) -> tuple[fmpq, int, int] | None:
        """(c, m, s) if f = (x − c)^m g on the span, with m ≥ 1 and g of constant sign s.

        The only c tried is the simplest fraction in the span. If f and its first m − 1
        derivatives vanish there, g is a value of f^(m)/m! in the span, by Taylor's theorem.
        """
        point = simplest_between(*span)
        if point not in self._zero_orders:
            self._zero_orders[point] = self._zero_order(point)
        order = self._zero_orders[point]
        if order == 0:
            return None
        wide = self._jet([span_ball(span)])
        if not wide[order].is_finite() or wide[order].contains(0):
            return None
        return point, order, 1 if wide[order] > 0 else -1

    def _zero_order(self, point: fmpq) -> int:
        if not self.value([point]).contains(0):
            return 0
        exact = sympy.Rational(int(point.p), int(point.q))
        for order, coefficient in enumerate(self._jet([point])[:-1]):
            if not (coefficient.is_finite() and coefficient.contains(0)):
                return order
            if not (coefficient.is_zero() or self.vanishes_at(exact, order)):
                return order
        return _ORDER

    @cached_property
    def _jet(self) -> _Jet:
        return _Jet(self._expr, self._symbols[0], self._symbols, _ORDER)

    @cached_property
    def _gradient(self) -> list[_Jet]:
        return [_Jet(self._expr, symbol, self._symbols, 1) for symbol in self._symbols]


class _Jet:
    """The Taylor coefficients of an expression in one symbol, by arithmetic on power series.

    Where Arb has no series for a function, SymPy differentiates that one node.
    """

    def __init__(
        self, expr: sympy.Expr, symbol: sympy.Symbol, symbols: list[sympy.Symbol], order: int
    ) -> None:
        self._expr, self._symbol, self._length = expr, symbol, order + 1
        self._leaves: dict[sympy.Expr, slice] = {}
        self._derivatives: list[sympy.Expr] = []
        try:
            self._collect(expr)
            self._program: Program | None = Program(self._derivatives, symbols)
        except (PrecisionError, DomainError):
            self._program = None

    def __call__(self, values: Sequence[Real]) -> list[arb]:
        unknown = [indeterminate()] * self._length
        if self._program is None:
            return unknown
        try:
            derivatives = [_real(value) for value in self._program(list(values))]
            known = {
                leaf: arb_series(
                    [value / factorial(order) for order, value in enumerate(derivatives[place])],
                    prec=self._length,
                )
                for leaf, place in self._leaves.items()
            }
            series = self._series(self._expr, known)
        except (PrecisionError, LimitError, ValueError, ZeroDivisionError):
            return unknown
        coefficients = [series[j] for j in range(self._length)]
        # Arb cuts series at a global length, which another library could have lowered.
        complete = series.prec >= self._length and all(c.is_finite() for c in coefficients)
        return coefficients if complete else unknown

    def _collect(self, node: sympy.Expr) -> None:
        varies = self._symbol in node.free_symbols
        if varies and (node.is_Add or node.is_Mul or node.is_Pow or node.func in _SERIES):
            for argument in node.args:
                self._collect(argument)
        elif node not in self._leaves:
            if not is_analytic(node, self._symbol):
                raise PrecisionError(f"{node} is not known to be smooth")
            tower = [node]
            while varies and len(tower) < self._length:
                tower.append(tower[-1].diff(self._symbol))
                if tower[-1].has(sympy.Derivative):
                    raise PrecisionError(f"{node} has no known derivative")
            self._leaves[node] = slice(len(self._derivatives), len(self._derivatives) + len(tower))
            self._derivatives += tower

    def _series(self, node: sympy.Expr, known: dict[sympy.Expr, arb_series]) -> arb_series:
        if node not in known:
            parts = [self._series(argument, known) for argument in node.args]
            if node.is_Add or node.is_Mul:
                known[node] = reduce(add if node.is_Add else mul, parts)
            elif node.is_Pow and node.exp.is_Integer:
                base = parts[0] if node.exp > 0 else parts[0].inv()
                known[node] = _integer_power(base, abs(int(node.exp)))
            elif node.is_Pow:
                known[node] = (parts[1] * parts[0].log()).exp()
            else:
                known[node] = _SERIES[node.func](parts[0])
        return known[node]


def _integer_power(series: arb_series, exponent: int) -> arb_series:
    if exponent == 1:
        return series
    half = _integer_power(series, exponent // 2)
    return half * half * series if exponent % 2 else half * half


def _polynomial_range(polynomial: arb_poly, radius: fmpq) -> arb:
    """Its values on [−radius, radius], by the mean value form on pieces, which cost little."""
    slope, offset = polynomial.derivative(), arb(0, radius / _PIECES)
    centres = (arb(radius * j / _PIECES) for j in range(1 - _PIECES, _PIECES, 2))
    return reduce(arb.union, (polynomial(c) + slope(c + offset) * offset for c in centres))


def _tighter(first: arb, second: arb) -> arb:
    return first.intersection(second) if second.is_finite() else first


def _strict_sign(value: arb) -> arb:
    return indeterminate() if value.contains(0) else value.sgn()


def _real(value: object) -> arb:
    enclosure = ball(value)
    return enclosure.real if enclosure.imag.is_zero() else indeterminate()
