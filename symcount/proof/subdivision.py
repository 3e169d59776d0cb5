"""Proof by enclosing an expression on every piece of a bounded box."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, product
from typing import NamedTuple, TypeAlias

import sympy
from flint import arb, fmpq

from symcount.errors import SymcountError
from symcount.evaluation.ranges import Range, Span, simplest_between, span_ball
from symcount.kernels.balls import working_precision
from symcount.proof.goal import Goal, Note, Proof
from symcount.proof.normal import shifted
from symcount.proof.points import contains
from symcount.proof.probes import QUICK_BITS, Sample, ordered, sign_at
from symcount.proof.rational import ratio, to_rational
from symcount.proof.region import Constraint, Region

Box: TypeAlias = tuple[Span, ...]

_QUICK_BOXES = 40
_FINEST = 2**1000


class Outcome(NamedTuple):
    """`proof` if the inequality holds; else `suspect`, a point where it fails, if one was met."""

    proof: Proof | None = None
    suspect: Sample | None = None


def by_intervals(goal: Goal) -> Iterator[Proof | None]:
    """A brief subdivision, for a goal that the other rules have produced."""
    if len(goal.expr.free_symbols) <= 1 + (goal.depth > 8):
        yield subdivide(
            goal.expr, goal.strict, goal.region, _QUICK_BOXES * (1 + goal.depth // 4)
        ).proof


def by_removing_poles(goal: Goal) -> Iterator[Proof | None]:
    """Write Γ(u) as Γ(u + 1)/u where u may approach 0, so that the pole becomes a factor."""
    calls = [
        call
        for call in goal.expr.atoms(sympy.gamma, sympy.polygamma)
        if call in ratio(goal.expr).atoms
        and not goal.region.implies(call.args[-1] - sympy.Rational(1, 1000), False)
    ]
    if (
        calls
        and len(goal.expr.free_symbols) == 1
        and None not in goal.region.hull(*goal.expr.free_symbols)
    ):
        regular = goal.expr.xreplace({call: shifted(call, 1) for call in calls})
        yield goal.because(
            "By the recurrence of the gamma function", goal.show(regular, goal.strict)
        )


@lru_cache(maxsize=256)
def subdivide(expr: sympy.Expr, strict: bool, region: Region, most_boxes: int) -> Outcome:
    """Try to show expr > 0 (or ≥ 0), and with it that expr is real, on a bounded region."""
    symbols = ordered(expr.free_symbols)
    box = tuple(region.hull(symbol) for symbol in symbols)
    if not symbols or any(low is None or high is None or low > high for low, high in box):
        return Outcome()
    try:
        return _Subdivision(expr, strict, region, symbols, box).run(most_boxes)
    except SymcountError:
        return Outcome()


class _Subdivision:
    def __init__(
        self, expr: sympy.Expr, strict: bool, region: Region, symbols: list[sympy.Symbol], box: Box
    ) -> None:
        self._expr, self._strict, self._symbols, self._whole = expr, strict, symbols, box
        self._region = region
        self._range = Range(expr, symbols)
        self._constraints = [
            Range(constraint.expr, symbols)
            for constraint in region.constraints
            if constraint.expr.free_symbols <= set(symbols)
        ]

    def run(self, most_boxes: int) -> Outcome:
        """Boxes with the least value at their centre go first, so a false claim fails soon."""
        if any(map(self._is_hopeless, product(*self._rounded(self._whole)))):
            return Outcome()
        tickets = count()
        pending = [(fmpq(0), next(tickets), self._rounded(self._whole))]
        for used in range(1, most_boxes + 1):
            box = heapq.heappop(pending)[-1]
            with working_precision(QUICK_BITS + 2 * self._fineness(box).bit_length()):
                if not (self._outside(box) or self._settled(box)):
                    pieces = self._halves(box)
                    if (suspect := self._failing_point(box)) or not pieces:
                        return Outcome(suspect=suspect)
                    for piece in pieces:
                        heapq.heappush(pending, (self._priority(piece), next(tickets), piece))
            if not pending:
                reason = f"By interval arithmetic on {used} box{'es' * (used > 1)}"
                return Outcome((Note(reason, Constraint(self._expr, self._strict).formula()),))
        return Outcome()

    def _is_hopeless(self, corner: tuple[fmpq, ...]) -> bool:
        """No box at this corner could be settled: it has a pole, or a zero that is in the way."""
        with working_precision(QUICK_BITS):
            if self._outside(tuple((end, end) for end in corner)):
                return False
            value = self._range.value(corner)
        return not value.is_finite() or (self._strict and len(corner) > 1 and value.is_zero())

    def _outside(self, box: Box) -> bool:
        return any(constraint.value(_balls(box)) < 0 for constraint in self._constraints)

    def _settled(self, box: Box) -> bool:
        """Whether the inequality holds on the whole box, inside the region or not."""
        if self._suffices(self._range.value(_balls(box))):
            return True
        if all(low == high for low, high in box):
            return self._settled_at(box)
        if len(box) == 1:
            value, slope = self._range.taylor_form(box[0])
            if self._suffices(value) or self._touches(box[0]):
                return True
            gradient = [slope]
        else:
            value, gradient = self._range.mean_value_form(box)
            if self._suffices(value):
                return True
        # Where the function is monotone, its least value is on a face of the box.
        face = tuple(
            (low, low) if slope > 0 else (high, high) if slope < 0 else (low, high)
            for (low, high), slope in zip(box, gradient, strict=True)
        )
        return value.is_finite() and face != box and self._settled(face)

    def _suffices(self, value: arb) -> bool:
        return value.is_finite() and (value > 0 if self._strict else value >= 0)

    def _settled_at(self, box: Box) -> bool:
        point = {s: low for s, (low, _) in zip(self._symbols, box, strict=True)}
        sign = sign_at(self._expr, point, 1024)
        if sign is None and len(box) == 1 and self._range.value([box[0][0]]).is_finite():
            sign = 0 if self._range.vanishes_at(to_rational(box[0][0])) else None
        return sign is not None and sign >= self._strict

    def _touches(self, span: Span) -> bool:
        """Whether f = (x − c)^m g is positive on the span, but for an allowed zero at c."""
        if not (zero := self._range.lone_zero(span)):
            return False
        point, order, sign = zero
        positive = (point == span[1] or sign > 0) and (point == span[0] or sign * (-1) ** order > 0)
        at_point = self._region.where_zero(self._symbols[0] - to_rational(point))[0]
        return positive and (not self._strict or at_point.is_empty())

    def _failing_point(self, box: Box) -> Sample | None:
        point = dict(zip(self._symbols, self._centre(box), strict=True))
        value = self._range.value(list(point.values()))
        fails = value < 0 or (self._strict and value.is_zero()) or not value.is_finite()
        inside = fails and self._region.symbols <= point.keys() and contains(self._region, point)
        return point if inside else None

    def _priority(self, box: Box) -> fmpq:
        value = self._range.value(self._centre(box))
        moderate = value.is_finite() and abs(value) < _FINEST and abs(value.mid()) * _FINEST > 1
        return value.mid().fmpq() if moderate else fmpq(0)

    def _centre(self, box: Box) -> list[fmpq]:
        return [
            simplest_between((3 * low + high) / 4, (low + 3 * high) / 4)
            if symbol not in self._region.integers
            else fmpq(((low + high) / 2).floor())
            for symbol, (low, high) in zip(self._symbols, box, strict=True)
        ]

    def _halves(self, box: Box) -> list[Box]:
        """Cut the side that is longest for its share of the whole, or none if all are spent."""
        shares = self._shares(box)
        axis = shares.index(max(shares))
        if shares[axis] * _FINEST < 1:
            return []
        low, high = box[axis]
        cut = self._centre(box)[axis]
        if 0 < 64 * low < high:
            cut = fmpq(low * 2 ** (int((high / low).floor()).bit_length() // 2))
        whole = self._symbols[axis] in self._region.integers
        spans = (
            [(low, fmpq(cut.floor())), (fmpq(cut.floor() + 1), high)]
            if whole
            else [(low, cut), (cut, high)]
        )
        return [(*box[:axis], span, *box[axis + 1 :]) for span in spans]

    def _shares(self, box: Box) -> list[fmpq]:
        return [
            (high - low) / (end - start) if high > low else fmpq(0)
            for (low, high), (start, end) in zip(box, self._whole, strict=True)
        ]

    def _fineness(self, box: Box) -> int:
        share = max(self._shares(box))
        return int((1 / share).floor()) if share else 1

    def _rounded(self, box: Box) -> Box:
        return tuple(
            (fmpq(low.ceil()), fmpq(max(high.floor(), low.ceil())))
            if symbol in self._region.integers
            else (low, high)
            for symbol, (low, high) in zip(self._symbols, box, strict=True)
        )


def _balls(box: Box) -> list[fmpq | arb]:
    return [low if low == high else span_ball((low, high)) for low, high in box]
