"""Exact points: those that solve the assumed equations, and edges that random fractions miss."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import lcm

from flint import fmpq, fmpz_poly

from symcount.checker.context import Context
from symcount.checker.functions import exp, log
from symcount.checker.normal import normalizer
from symcount.checker.ring import parts_of
from symcount.checker.terms import (
    HALF,
    ONE,
    ZERO,
    Term,
    Unproved,
    coefficients,
    in_order,
    make,
    real,
    replace,
    sequence,
    term,
    var,
)
from symcount.search.samples import Point, Region

_HIGHEST_DEGREE = 24
_PLAIN_VALUES = (ZERO, ONE, HALF, term(2))


@dataclass(frozen=True)
class Face:
    """Some variables have `values`, in terms of the others, which range over `region`."""

    values: dict[Term, Term]
    region: Region

    def where(self, x: Term, value: Term) -> Face:
        values = {y: replace(v, {x: value}) for y, v in self.values.items()}
        return Face(values | {x: value}, self.region.substituted(x, value))

    def of(self, t: Term) -> Term:
        return replace(t, self.values)

    def samples(self, reach: int, number: int, landmarks: Sequence[fmpq] = ()) -> Iterator[Point]:
        return self.region.samples(reach, number, landmarks)

    def exact(self, point: Point) -> dict[Term, Term]:
        free = {x: term(value) for x, value in point.items()}
        return free | {x: replace(value, free) for x, value in self.values.items()}

    def zeros(self, t: Term) -> Iterator[Face]:
        """Parts of the face on which `t` is 0."""
        try:
            normal = normalizer(Context().assume(*self.region.hypotheses))
            found = normal.factored(normal(self.of(t)))[1]
        except Unproved:
            return
        for factor in (f for f, n in found if n > 0):
            yield from (self.where(x, value) for x, value in _solutions(factor))


def whole_faces(hypotheses: Iterable[Term], variables: Iterable[Term]) -> list[Face]:
    """Faces that have no equation left to meet, as far as the equations can be solved."""
    given = list(hypotheses)
    start = Face({}, Region([*given, *map(real, variables)]))
    return list(_solved(start, [h for h in given if h.head == "eq"]))


def _solved(face: Face, equations: list[Term]) -> Iterator[Face]:
    if not equations:
        yield face
        return
    gap = face.of(equations[0].args[0] - equations[0].args[1])
    blind = Face(face.values, Region(h for h in face.region.hypotheses if h.head != "eq"))
    found = [Face(part.values, _on(face.region, part)) for part in blind.zeros(gap)]
    if not found and len(gap.free) > 1:  # a curve is met at simple coordinates
        x = min(map(var, gap.free), key=lambda t: t.order)
        for value in _PLAIN_VALUES:
            yield from _solved(face.where(x, value), equations)
    for part in found or [face] * (len(gap.free) <= 1):
        yield from _solved(part, equations[1:])


def _on(region: Region, face: Face) -> Region:
    return Region(map(face.of, region.hypotheses))


def _solutions(factor: Term) -> Iterator[tuple[Term, Term]]:
    """Values of one variable at which an irreducible form is 0."""
    for x in in_order(map(var, factor.free)):
        if (line := coefficients(factor, x, 1)) is not None:
            yield x, -line[0] / line[1]
            return
    found = [part for part in parts_of(factor) if part.free]
    if len(found) != 1 or len(found[0].free) != 1:
        return
    (part,), (x,) = found, map(var, factor.free)
    polynomial = coefficients(replace(factor, {part: x}), x, _HIGHEST_DEGREE)
    for value in _roots(polynomial or []):
        inner, value = _inverted(part, value)
        if (line := coefficients(inner, x, 1)) is not None:
            yield x, (value - line[0]) / line[1]


def _inverted(part: Term, value: Term) -> tuple[Term, Term]:
    """(u, v) such that `part` is `value` where u is v."""
    if part.head in ("exp", "log"):
        return part.args[0], (log if part.head == "exp" else exp)(value)
    if part.head == "pow":
        base, exponent = part.args
        return (base, value ** (1 / exponent)) if base.free else (exponent, log(value) / log(base))
    return part, value


def _roots(polynomial: list[Term]) -> Iterator[Term]:
    while polynomial and polynomial[-1] is ZERO:
        polynomial.pop()
    match polynomial:
        case [b, a]:
            yield -b / a
        case [c, b, a]:
            yield from ((-b + side * (b**2 - 4 * a * c) ** HALF) / (2 * a) for side in (1, -1))
        case [_, *_] if all(c.head == "num" for c in polynomial):
            scale = lcm(*(int(c.data.q) for c in polynomial))
            integers = [int(c.data * scale) for c in polynomial]
            count = sum(z.imag.is_zero() for z, _ in fmpz_poly(integers).complex_roots())
            yield from (make("root", sequence(*integers), n) for n in range(count))
