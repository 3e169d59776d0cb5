"""Points that satisfy some hypotheses. They rule out false goals, and suggest signs."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeAlias

from flint import acb, arb, fmpq

from symcount.budget import spend, within
from symcount.checker.terms import (
    RELATIONS,
    Term,
    Unproved,
    coefficients,
    in_order,
    integer,
    opposite,
    parts,
    replace,
    subterms,
    var,
)
from symcount.checker.values import Valuation
from symcount.kernels.balls import Number, ball, working_precision

Point: TypeAlias = dict[Term, fmpq]

EDGES, MODEST, WIDE, EXTREME = 0, 1, 4, 60  # orders of magnitude; the first favours ends
QUICK_BITS = 96
_TESTED = (*RELATIONS, "integer", "fractional", "regular", "or", "and")
_COSTLY = ("sum", "eta", "prabhakar", "mittag_leffler", "wright", "hyper", "gfpd_cdf", "gfpd_sf")
_TRIAL_POINTS, _LEAST_INHERITED = 14, 8
_UNITS_A_VALUE = 30_000


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The fraction with the least denominator in [low, high]."""
    if low <= 0 <= high:
        return fmpq(0)
    if high < 0:
        return -simplest_between(-high, -low)
    wholes = []
    while low.ceil() > high:
        wholes.append(low.floor())
        low, high = 1 / (high - wholes[-1]), 1 / (low - wholes[-1])
    value = fmpq(low.ceil())
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value


def as_fraction(value: Number | None) -> fmpq | None:
    """A fraction near a real value of modest size."""
    if value is None or isinstance(value, (fmpq, acb)):
        return value if isinstance(value, fmpq) else None
    if not arb(2) ** -400 < abs(value) < arb(2) ** 400:
        return fmpq(0) if abs(value) < 1 else None
    middle = value.mid().fmpq()
    return simplest_between(middle - abs(middle) / 10**9, middle + abs(middle) / 10**9)


def value_at(t: Term, point: Point, bits: int = QUICK_BITS) -> Number | None:
    with working_precision(bits):
        return _value(t, Valuation(point))


def _value(t: Term, valuation: Valuation) -> Number | None:
    try:
        return within(lambda: valuation(t), None, units=_UNITS_A_VALUE)
    except Unproved:
        return None


def sign_of(value: Number | None) -> int | None:
    if value is None or isinstance(value, acb):
        return None
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


class Region:
    """Hypotheses, with trial points that satisfy those of them that can be evaluated."""

    def __init__(self, hypotheses: Iterable[Term] = (), parent: Region | None = None) -> None:
        flat = (part for formula in hypotheses for part in parts(formula, "and"))
        self.hypotheses, self._parent = tuple(dict.fromkeys(flat)), parent
        self._tests = [h for h in self.hypotheses if h.head in _TESTED]
        self.variables = in_order({var(name) for h in self.hypotheses for name in h.free})
        self._children: dict[object, Region] = {}
        self._values: dict[Term, list[Number | None]] = {}

    def where(self, formula: Term) -> Region:
        if formula not in self._children:
            self._children[formula] = Region([*self.hypotheses, formula], self)
        return self._children[formula]

    def substituted(self, x: Term, value: Term) -> Region:
        if (x, value) not in self._children:
            self._children[x, value] = Region(replace(h, {x: value}) for h in self.hypotheses)
        return self._children[x, value]

    def admits(self, point: Point) -> bool:
        """Whether no hypothesis is seen to fail there, or to have a side that is not real."""
        with working_precision(QUICK_BITS):
            valuation = Valuation(point)
            return all(_may_hold(test, valuation) for test in self._tests)

    @cached_property
    def points(self) -> list[Point]:
        found: list[Point] = []
        if self._parent is not None and self._parent.variables == self.variables:
            found = list(filter(self.admits, self._parent.points))
        if len(found) < _LEAST_INHERITED:
            for reach, number in ((MODEST, _TRIAL_POINTS - 8), (EDGES, 5), (3, 3)):
                found += (point for point in self.samples(reach, number) if point not in found)
        return found[:_TRIAL_POINTS]

    @cached_property
    def _valuations(self) -> list[Valuation]:
        return [Valuation(point) for point in self.points]

    def values(self, t: Term, most: int = _TRIAL_POINTS) -> list[Number | None]:
        """At the first trial points. Each variable of `t` must be among the region's."""
        found = self._values.setdefault(t, [])
        is_costly = any(part.head in _COSTLY for part in subterms(t))
        with working_precision(QUICK_BITS):
            for valuation in self._valuations[len(found) : most if t.free else 1]:
                # What is costly, or has no enclosure at three points, is not tried at the rest.
                if len(found) >= 3 and (is_costly or all(value is None for value in found)):
                    break
                found.append(_value(t, valuation))
        return found

    def signs(self, t: Term) -> set[int]:
        """Those that `t` is seen to take."""
        return {sign for value in self.values(t) if (sign := sign_of(value)) is not None}

    def refutes(self, formula: Term) -> bool:
        head, args = formula.head, formula.args
        if head in ("and", "or"):
            return head == "and" and any(map(self.refutes, args))
        if head not in RELATIONS:
            return False
        values = self.values(args[1] - args[0], 4 if head == "eq" else _TRIAL_POINTS)
        gaps = [gap for gap in values if gap is not None]
        if head == "eq":
            return any(not ball(gap).contains(0) for gap in gaps)
        if head == "ne":
            return any(gap == 0 for gap in gaps)
        allowed = (None, 1) if head == "lt" else (None, 0, 1)
        is_complex = any(isinstance(gap, acb) and not gap.imag.contains(0) for gap in gaps)
        return is_complex or any(sign_of(gap) not in allowed for gap in gaps)

    def samples(self, reach: int, number: int, landmarks: Sequence[fmpq] = ()) -> Iterator[Point]:
        """Up to `number` different points, the same on every run."""
        generator, found = random.Random(reach), []
        for attempt in range(6 * number + 10 if self.variables else 1):
            spend(100)
            with working_precision(QUICK_BITS):
                point = self._draw(generator, reach, landmarks, attempt)
            if point is not None and point not in found and self.admits(point):
                found.append(point)
                yield point
                if len(found) == number:
                    return

    def _draw(
        self, generator: random.Random, reach: int, landmarks: Sequence[fmpq], attempt: int
    ) -> Point | None:
        """Each variable in turn, between the bounds that the earlier ones leave it."""
        tests = [
            part
            for test in self._tests
            for part in parts(
                generator.choice(test.args or [test]) if test.head == "or" else test, "and"
            )
        ]
        point: Point = {}
        order = generator.sample(self.variables, len(self.variables))
        order.sort(key=lambda x: integer(x) not in tests and attempt % 3 != 2)
        for x in order:
            low, high = _bounds(x, tests, point)
            value = _between(generator, low, high, reach, landmarks)
            if value is None:
                return None
            if integer(x) in tests:
                value = fmpq(value.floor() if low is None or value.floor() >= low else value.ceil())
            point[x] = value
        return point


def _may_hold(test: Term, valuation: Valuation) -> bool:
    if test.head in ("and", "or"):
        return (all if test.head == "and" else any)(_may_hold(a, valuation) for a in test.args)
    sides = [_value(side, valuation) for side in test.args]
    if any(side is None for side in sides):
        return any(part.head in ("call", "lam") for part in subterms(test))
    if test.head == "eq":
        return not valuation.shows(opposite(test))
    return (test.head == "le" and test.args[0] is test.args[1]) or valuation.shows(test)


def _bounds(x: Term, tests: list[Term], point: Point) -> tuple[fmpq | None, fmpq | None]:
    lows, highs, known = [], [], {y.data for y in point} | {x.data}
    valuation = Valuation(point)
    for test in tests:
        if test.head in ("lt", "le", "eq") and x.data in test.free and test.free <= known:
            line = coefficients(test.args[1] - test.args[0], x, 1) or ()
            match [as_fraction(_value(c, valuation)) for c in line]:
                case [fmpq() as offset, fmpq() as slope] if slope != 0:
                    lows += [-offset / slope] * (slope > 0 or test.head == "eq")
                    highs += [-offset / slope] * (slope < 0 or test.head == "eq")
    return max(lows, default=None), min(highs, default=None)


def _between(
    generator: random.Random,
    low: fmpq | None,
    high: fmpq | None,
    reach: int,
    landmarks: Sequence[fmpq],
) -> fmpq | None:
    if low is not None and high is not None and low >= high:
        return low if low == high else None
    ends = [end for end in (low, high) if end is not None]
    special = [*ends, fmpq(0), fmpq(1), *landmarks]
    special = [v for v in special if (low is None or v >= low) and (high is None or v <= high)]
    if reach == EDGES and ends and generator.random() < 0.6:
        return generator.choice(ends)
    if special and generator.random() < 0.15:
        return generator.choice(special)
    scale = fmpq(10) ** generator.randint(-reach, reach) if reach > MODEST else fmpq(1)
    distance = fmpq(generator.randint(1, 31), generator.choice((3, 7, 8, 11, 29))) * scale
    if len(ends) == 2:
        start, end = generator.sample(ends, 2)
        return start + (end - start) * distance / (1 + distance)
    side = 1 if low is not None else -1 if high is not None else generator.choice((1, -1))
    return (ends[0] if ends else 0) + side * distance


def is_modest(point: Point, size: int) -> bool:
    return all(value == 0 or fmpq(1, size) <= abs(value) <= size for value in point.values())
