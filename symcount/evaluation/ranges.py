"""Tight enclosures of the range of an expression on a box.

Plain ball arithmetic overestimates a range in proportion to the box's width, times all the
cancellation in the expression. A Taylor form pays that price only in its last coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial, reduce
from typing import TypeAlias

import sympy
from flint import arb, arb_poly, ctx, fmpq

from symcount.budget import SECOND, within
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.jets import Jet, Model, as_real, has_no_pole
from symcount.evaluation.maclaurin import Maclaurin
from symcount.evaluation.program import Program
from symcount.evaluation.zeros import ZeroSearch
from symcount.kernels.balls import Real, indeterminate, working_precision

Span: TypeAlias = tuple[fmpq, fmpq]

_ORDER = 9
_LONGEST_BITS = 2**16
_SEARCH_BITS = 256  # more, which tell most small values from 0 before any search


def span_ball(span: Span) -> arb:
    """A ball that holds the whole span."""
    hull = arb(span[0]).union(arb(span[1]))
    return hull.nonnegative_part() if span[0] == 0 else hull


def fractions_around(value: arb) -> Span | None:
    """The ends of a ball, unless it is too large or too small to be written out."""
    if not value.is_finite() or not abs(value) < arb(2) ** _LONGEST_BITS:
        return None
    if 0 < abs(value.mid()) < arb(2) ** -_LONGEST_BITS:
        return None
    radius = value.rad() if value.is_exact() else max(value.rad(), arb(2) ** (-2 * _LONGEST_BITS))
    return value.mid().fmpq() - radius.fmpq(), value.mid().fmpq() + radius.fmpq()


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


class Range:
    """Enclosures of a real expression on boxes, at the ambient precision.

    A finite result also shows that the expression is real and finite on the whole box.
    """

    def __init__(self, expr: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> None:
        # Assumptions such as integer=True would let SymPy simplify the derivatives wrongly.
        self._symbols = [sympy.Dummy(symbol.name, real=True) for symbol in symbols]
        self._expr = expr.xreplace(dict(zip(symbols, self._symbols, strict=True)))
        tests = (r for r in self._expr.atoms(sympy.Rel) if r.free_symbols <= set(self._symbols))
        compared = [side for relation in tests for side in relation.args]
        self._program = Program([self._expr, *compared], self._symbols)
        self._zero_orders: dict[fmpq, int] = {}

    def value(self, values: Sequence[Real]) -> arb:
        """The plain enclosure at exact values or balls."""
        try:
            parts = self._program.trace(values)
        except DomainError:
            return indeterminate()
        return as_real(parts[self._expr]) if has_no_pole(parts) else indeterminate()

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
        middle, radius = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2
        if self._model is not None:
            polynomial, wide = self._model(middle, span_ball(span)), [indeterminate()] * 2
        elif (wide := self._jet([span_ball(span)]))[0].is_finite():
            polynomial = arb_poly([*self._jet([middle])[:-1], wide[-1]])
        else:
            return indeterminate(), indeterminate()
        value = _tighter(wide[0], _polynomial_range(polynomial, radius))
        return value, _tighter(wide[1], _polynomial_range(polynomial.derivative(), radius))

    def keeps_sign(self, span: Span) -> bool:
        """Whether the Maclaurin coefficients of a function of one symbol rule out a zero."""
        return self._maclaurin is not None and self._maclaurin.keeps_sign(*span)

    def vanishes_at(self, point: sympy.Expr, order: int = 0) -> bool:
        """Whether a function of one symbol, or a derivative of it, is exactly 0 at `point`."""
        (symbol,) = self._symbols
        derivative = self._expr.diff(symbol, order)
        search = ZeroSearch(derivative, {symbol: point})
        with working_precision(ctx.prec + _SEARCH_BITS):
            return within(
                partial(search.shows_zero, derivative, may_be_identity=False), False, units=SECOND
            )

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
    def _jet(self) -> Jet:
        return Jet(self._expr, self._symbols[0], self._symbols, _ORDER)

    @cached_property
    def _model(self) -> Model | None:
        try:
            return Model(self._expr, self._symbols[0])
        except (PrecisionError, DomainError):
            return None

    @cached_property
    def _maclaurin(self) -> Maclaurin | None:
        try:
            return Maclaurin(self._expr, self._symbols[0])
        except (PrecisionError, DomainError):
            return None

    @cached_property
    def _gradient(self) -> list[Jet]:
        return [Jet(self._expr, symbol, self._symbols, 1) for symbol in self._symbols]


def _polynomial_range(polynomial: arb_poly, radius: fmpq) -> arb:
    """Its values on [−radius, radius], by expanding it anew about the middle of short pieces."""
    pieces = max(polynomial.degree(), 1)
    centres = (arb(radius * j / pieces) for j in range(1 - pieces, pieces, 2))
    offset = arb(0, radius / pieces)
    return reduce(arb.union, (polynomial(arb_poly([c, 1]))(offset) for c in centres))


def _tighter(first: arb, second: arb) -> arb:
    if first.is_finite() and second.is_finite():
        return first.intersection(second)
    return first if first.is_finite() else second
