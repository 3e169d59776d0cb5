"""A formula on a box of values, by ball arithmetic and by Taylor's theorem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache, reduce
from math import factorial
from operator import add, mul
from typing import TypeAlias

from flint import acb, arb, arb_poly, arb_series, fmpq

from symcount.budget import spend
from symcount.checker.context import Context, Inquiry
from symcount.checker.derivatives import Derivative
from symcount.checker.functions import exp, facts_of, log, loggamma
from symcount.checker.normal import Normalizer
from symcount.checker.terms import Term, Unproved, integer, make, parts, var, whole
from symcount.checker.values import Valuation
from symcount.kernels.balls import Number, ball

Box: TypeAlias = Mapping[Term, tuple[fmpq, fmpq]]

TAYLOR_ORDER = 9  # FLINT keeps ten coefficients of a series by default
_ARGUMENT = var("\3")


def hull(context: Context, variables: Iterable[Term]) -> Box:
    """The least closed box that the facts evidently confine the variables to."""
    box = {}
    for x in variables:
        span = context.range(x)
        if span is None or span.low is None or span.high is None or span.is_empty():
            raise Unproved(f"{x.data} is not known to be bounded")
        box[x] = span.low[0], -span.high[0]
    return box


def halves(context: Context, box: Box, x: Term, cut: fmpq) -> tuple[Box, Box]:
    low, high = box[x]
    if not low <= cut < high:
        raise Unproved("a cut is outside its box")
    below, above = (cut.floor(), cut.floor() + 1) if context.holds(integer(x)) else (cut, cut)
    return {**box, x: (low, fmpq(below))}, {**box, x: (fmpq(above), high)}


def holds_on(formula: Term, box: Box) -> bool:
    """Whether `formula` is certainly true throughout the box, at the ambient precision."""
    everywhere = Valuation({x: _ball(*ends) for x, ends in box.items()})
    if everywhere.shows(formula):
        return True
    for option in parts(formula, "or"):
        if option.head in ("lt", "le") and any(low < high for low, high in box.values()):
            try:
                gap = _taylor_form(option.args, box, everywhere)
            except (Unproved, ValueError, ZeroDivisionError):
                continue
            if gap > 0 or (option.head == "le" and gap >= 0):
                return True
    return False


def _ball(low: fmpq, high: fmpq) -> Number:
    if low == high:
        return low
    wide = arb(low).union(arb(high))
    return wide.nonnegative_part() if low >= 0 else wide


def _taylor_form(sides: tuple[Term, ...], box: Box, everywhere: Valuation) -> arb:
    """The range of the second side less the first.

    In one variable f(m + h) = Σ_{j<n} c_j(m) hʲ + c_n(ξ) hⁿ, with c_j = f⁽ʲ⁾/j! and ξ in the box.
    In several, f(m + h) = f(m) + ∇f(ξ)·h.
    """
    middle = Valuation({x: (low + high) / 2 for x, (low, high) in box.items()})
    radii = {x: (high - low) / 2 for x, (low, high) in box.items() if low < high}

    def coefficients(values: Valuation, x: Term, order: int) -> list[arb]:
        jet = _Jet(values, x, order + 1)
        series = jet(sides[1]) - jet(sides[0])
        return [series[j] for j in range(order + 1)]

    if len(radii) > 1:
        slopes = (coefficients(everywhere, x, 1)[1] * arb(0, r) for x, r in radii.items())
        return sum(slopes, _real(middle(sides[1])) - _real(middle(sides[0])))
    ((x, radius),) = radii.items()
    last = coefficients(everywhere, x, TAYLOR_ORDER)[-1]
    polynomial = arb_poly([*coefficients(middle, x, TAYLOR_ORDER - 1), last])
    # Expanded anew about the middle of each of n pieces, it encloses far better.
    n = TAYLOR_ORDER
    centres = (arb(radius * j / n) for j in range(1 - n, n, 2))
    return reduce(arb.union, (polynomial(arb_poly([c, 1]))(arb(0, radius / n)) for c in centres))


def _real(value: Number) -> arb:
    if isinstance(value, acb):
        raise Unproved("a value is not known to be real")
    return ball(value)


class _Jet:
    """Taylor coefficients in x. They are finite only if each part is real and analytic."""

    def __init__(self, values: Valuation, x: Term, length: int) -> None:
        self._values, self._x, self._length = values, x, length
        self._done: dict[Term, arb_series] = {}

    def __call__(self, t: Term) -> arb_series:
        if t not in self._done:
            spend(15)
            series = self._done[t] = self._expand(t)
            if series.prec < self._length or not all(c.is_finite() for c in series.coeffs()):
                raise Unproved("a term has no Taylor form on the box")
        return self._done[t]

    def _series(self, *coefficients: Number | int) -> arb_series:
        return arb_series(list(map(_real, coefficients)), prec=self._length)

    def _expand(self, t: Term) -> arb_series:
        head, args = t.head, t.args
        if self._x.data not in t.free or t is self._x:
            return self._series(self._values(t), int(t is self._x))
        if head in ("add", "mul"):
            return reduce(add if head == "add" else mul, map(self, args))
        if head == "pow" and (n := whole(args[1])) is not None and abs(n) < 2**16:
            base, result = self(args[0]), self._series(1)
            for bit in f"{abs(n):b}":
                result = result * result * base if bit == "1" else result * result
            if n < 0 and result[0].contains(0):
                raise Unproved("a divisor may be 0")
            return result.inv() if n < 0 else result
        if head in ("pow", "gpow") and self(args[0])[0] > 0:
            return self(exp(args[1] * (log if head == "pow" else loggamma)(args[0])))
        if head == "exp":
            return self(args[0]).exp()
        if head == "abs" and not (inner := self(args[0]))[0].contains(0):
            return inner * inner[0].sgn()
        if facts_of(t).slope is not None and all(self._x.data not in a.free for a in args[:-1]):
            return self._compose(make(head, *args[:-1], _ARGUMENT), self(args[-1]))
        for condition, form in facts_of(t).forms:
            if self._x.data not in condition.free and self._values.shows(condition):
                return self(form)
        raise Unproved("a term has no Taylor form on the box")

    def _compose(self, call: Term, inner: arb_series) -> arb_series:
        centre = self._values.extended(_ARGUMENT, inner[0])
        if not centre.shows(facts_of(call).analytic):
            raise Unproved("a function is not known to be analytic on the box")
        tower = _derivatives(call, self._length)
        outer = self._series(*(ball(centre(d)) / factorial(j) for j, d in enumerate(tower)))
        return outer(self._series(0, *inner.coeffs()[1:]))


@lru_cache(maxsize=256)
def _derivatives(call: Term, count: int) -> list[Term]:
    from_here = Context().assume(facts_of(call).analytic)
    derivative, normal = Derivative(Inquiry(from_here), _ARGUMENT, _ARGUMENT), Normalizer(from_here)
    tower = [call]
    while len(tower) < count:
        slope = derivative(tower[-1])
        tower.append(normal(slope) if slope.order[0] > 2 * call.order[0] + 8 else slope)
    return tower
