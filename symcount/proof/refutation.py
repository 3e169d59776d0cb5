"""The search for a counterexample, which also counts the points at which a claim held."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import combinations, cycle, islice

import sympy
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef

from symcount.budget import SECOND, within
from symcount.checker.functions import PI, exp
from symcount.checker.terms import (
    ZERO,
    Term,
    Unproved,
    integer,
    opposite,
    parts,
    replace,
    subterms,
    term,
    whole,
)
from symcount.checker.values import Valuation
from symcount.errors import DomainError, SymcountError
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.integrals import estimating_integrals
from symcount.evaluation.program import Program
from symcount.kernels.balls import Ball, Number, ball, working_precision
from symcount.proof.conditions import INFINITIES
from symcount.proof.faces import Face
from symcount.proof.setting import Exact, Setting, is_confirmed
from symcount.search.intervals import bits_to_resolve
from symcount.search.samples import (
    EXTREME,
    MODEST,
    QUICK_BITS,
    WIDE,
    Point,
    is_modest,
    sign_of,
    simplest_between,
)

CHECKED_DIGITS = 30
_EXACT_DIGITS = 300  # what an exact agreement counts as
_DESCENT_STEPS = 150
_UNITS_A_POINT = SECOND
_SPECIAL_VALUES = (exp(1), PI, PI / 2)
_ALLOWED_SIGNS = {"<": {1}, "<=": {0, 1}, "==": {0}, "!=": {-1, 1}}


class _Undefined(Exception):
    """A side certainly has no value, or in an inequality no real one."""


@dataclass
class Evidence:
    """What the points tried so far have shown."""

    counterexample: Exact | None = None
    undefined_at: Exact | None = None
    doubt: str | None = None
    estimated: bool = False
    digits: dict[object, int] = field(default_factory=dict)  # for each point where it held
    signs: dict[int, Exact] = field(default_factory=dict)  # of the gap in a Ne, and where

    def checked(self) -> tuple[int, int]:
        """The number of points at which the claim held, and the fewest digits to which it did."""
        return len(self.digits), min(self.digits.values())


class Hunt:
    """Looks for a point at which one relation fails. Only the checker can confirm one."""

    def __init__(self, stated: sympy.Rel, setting: Setting, faces: list[Face]) -> None:
        self._setting, self._faces, self.evidence = setting, faces, Evidence()
        self._sides = stated.args[::-1] if ">" in stated.rel_op else stated.args
        self._relation = stated.rel_op.replace(">", "<")
        self._passed: dict[object, tuple[Face, Point]] = {}
        self.formula: Term | None = None
        self.refusal = ""
        try:
            self.formula = setting.translation.formula(stated)
        except Unproved as error:
            self.refusal = str(error)
        if INFINITIES.intersection(self._sides):  # only the other side's value is in question
            (finite,) = set(self._sides) - INFINITIES
            self._sides, self._relation = (finite, sympy.Add(finite, 1, evaluate=False)), "<"
        self._terms = self.formula.args if self.formula is not None else ()
        if len(self._terms) == 1:
            self._terms = self._terms[0], self._terms[0] + 1
        self._gap = self._terms[1] - self._terms[0] if self._terms else ZERO

    def briefly(self) -> None:
        """A few ordinary points."""
        is_equation = self._relation == "=="
        number = 3 if is_equation else 6 + 3 * len(self._setting.symbols)
        self._try(self._samples(MODEST, number), QUICK_BITS + 32 if is_equation else 4 * QUICK_BITS)

    def thoroughly(self) -> None:
        """Ordinary points, special faces, descents from the nearest misses, and extreme points."""
        bits = bits_to_resolve(self._gap)
        number = 8 if self._relation == "==" else 30 + 15 * len(self._setting.symbols)
        self._try(self._samples(MODEST, number), bits)
        self._try(((f, p) for f in self._edges() for p in f.samples(MODEST, 5)), 4 * QUICK_BITS)
        self._try(self._samples(WIDE, number), bits)
        if "<" in self._relation:
            starts = sorted(self._passed.values(), key=lambda start: self._margin(*start))
            for face, start in starts[:12:4]:
                self._descend(face, start)
        self._try(self._samples(EXTREME, number), bits)

    def by_estimates(self) -> None:
        """Where no enclosure exists, as for an integral, estimates can check but not refute."""
        for face, point in self._samples(MODEST, 3):
            with allowing_estimates() as reasons:
                sides = self._quietly(face, point, QUICK_BITS + 32)
            if reasons and sides is not None:
                self.evidence.estimated = True
                if not self._passes(face, point, *sides):
                    self.evidence.doubt = "An estimate, with no error bound, contradicts it"

    def try_near(self, values: Point) -> None:
        """Try a point that gives values to only some of the variables."""
        for face in self._faces if values else ():
            for x in (x for x in values if x not in face.values):
                face = face.where(x, term(values[x]))
            self._try(((face, p) for p in face.samples(MODEST, 2)), bits_to_resolve(self._gap))

    def is_nowhere_defined(self) -> bool:
        """Whether the claim is of a kind that has enclosures, and yet has no value at any point."""
        for face, point in self._samples(MODEST, 12):
            try:
                if (sides := self._values(face, point, QUICK_BITS)) is not None:
                    return False
            except _Undefined:
                continue
            if sides is None and not self._divides_by_zero(face, point):
                return False
        return True

    def describe(self, exact: Exact) -> str:
        """How the two sides compare at a counterexample, for a reader."""
        sides = self._refined(Face(exact, self._faces[0].region), {}, bits_to_resolve(self._gap))
        if sides is None:
            return "the checker confirms the opposite"
        if (gap := ball(sides[0])).contains(0):
            return "the two sides are exactly equal"
        with working_precision(QUICK_BITS):
            return f"the sides differ, by enclosure, by about {abs(gap).mid().str(3, radius=False)}"

    def _samples(self, reach: int, number: int) -> Iterator[tuple[Face, Point]]:
        constants = [t.data for t in subterms(self._gap) if t.head == "num"][:12]
        landmarks = [sign * c for c in constants for sign in (1, -1)]
        if reach == MODEST:
            landmarks = [value for value in landmarks if fmpq(1, 100) < abs(value) < 100]
        return ((face, p) for face in self._faces for p in face.samples(reach, number, landmarks))

    def _edges(self) -> Iterator[Face]:
        """Edges and zero sets, which random fractions can miss."""
        closed = [
            h
            for given in self._setting.hypotheses
            for h in subterms(given)
            if h.head in ("le", "eq")
        ]
        zeros = [h.args[1] - h.args[0] for h in closed]
        if 0 not in _ALLOWED_SIGNS[self._relation]:
            variables = [x for x in self._setting.symbols if x.data in self._gap.free]
            zeros += [self._gap, *variables, *(x - y for x, y in combinations(variables, 2))]
            zeros += [x - value for x in variables for value in (1, *_SPECIAL_VALUES)]
        singles = [edge for face in self._faces for zero in zeros for edge in face.zeros(zero)]
        yield from singles
        corners = (c for edge in singles[:6] for zero in zeros[:6] for c in edge.zeros(zero))
        yield from islice(corners, 20)

    @cached_property
    def _program(self) -> Program | None:
        if any(side.has(AppliedUndef, sympy.Indexed) for side in self._sides):
            return None
        try:
            return Program(self._sides, self._setting.symbols.values())
        except SymcountError:
            return None

    def _values(self, face: Face, point: Point, bits: int) -> tuple[Number, arb] | None:
        """The right side less the left, and the size of their terms; None if there is no enclosure.

        The evaluator knows more functions than the checker, and says why a value is missing.
        """
        with working_precision(bits):
            valuation = Valuation(point)
            try:
                given = {x: valuation(value) for x, value in face.values.items()} | point
            except Unproved:
                return None
            try:
                valuation = Valuation(given)
                low, high = map(valuation, self._terms)
                summands = [valuation(x) for side in self._terms for x in parts(side, "add")]
            except (Unproved, ValueError):
                if (sides := self._by_evaluator(given)) is None:
                    return None
                low, high = summands = sides
            if "<" in self._relation and any(isinstance(x, acb) for x in (low, high)):
                if any(not ball(x).imag.contains(0) for x in (low, high)):
                    raise _Undefined
                return None
            size = sum((ball(x).abs_lower() for x in summands), arb(0))
            return high - low, size if size > 0 else arb(1)

    @estimating_integrals()
    def _by_evaluator(self, given: dict[Term, Number]) -> list[Number] | None:
        try:
            sides = (
                self._program([given[x] for x in self._setting.symbols]) if self._program else None
            )
        except DomainError:
            raise _Undefined from None
        except SymcountError:
            return None
        if sides is not None and any(
            isinstance(x, arb) and x.is_exact() and abs(x) == arb.pos_inf() for x in sides
        ):
            raise _Undefined
        return sides if sides is not None and all(ball(x).is_finite() for x in sides) else None

    def _divides_by_zero(self, face: Face, point: Point) -> bool:
        """Whether a divisor cannot be told from 0."""
        divisors = (
            t.args[0]
            for t in subterms(self._gap)
            if t.head == "pow" and (whole(t.args[1]) or 0) < 0
        )
        with working_precision(4 * QUICK_BITS):
            valuation = Valuation(point)
            try:
                return any(ball(valuation(face.of(t))).contains(0) for t in divisors)
            except Unproved:
                return False

    def _quietly(self, face: Face, point: Point, bits: int) -> tuple[Number, arb] | None:
        try:
            return self._values(face, point, bits)
        except _Undefined:
            return None

    def _refined(self, face: Face, point: Point, most_bits: int) -> tuple[Number, arb] | None:
        bits = min(QUICK_BITS + 32, most_bits)
        while True:
            sides = self._values(face, point, bits)
            is_settled = sides is not None and (sides[0] == 0 or not ball(sides[0]).contains(0))
            if is_settled or bits >= most_bits or (sides is None and bits > 4 * QUICK_BITS):
                return sides
            bits = min(3 * bits, most_bits)

    def _try(self, samples: Iterable[tuple[Face, Point]], bits: int) -> None:
        too_slow = 0
        for face, point in samples if self.evidence.counterexample is None else ():
            if _key(face, point) not in self._passed:
                judge = partial(self._judge, face, point, bits)
                too_slow += bool(within(judge, True, units=_UNITS_A_POINT))
            if self.evidence.counterexample is not None or too_slow == 2:
                return

    def _judge(self, face: Face, point: Point, bits: int) -> None:
        evidence, exact = self.evidence, face.exact(point)
        try:
            sides = self._refined(face, point, bits)
        except _Undefined:
            if evidence.undefined_at is None and self._setting.allows(exact):
                evidence.undefined_at = exact
            return
        if sides is None or self._passes(face, point, *sides):
            return
        if self._fails_at(exact):
            evidence.counterexample = face.exact(self._simplified(face, point))
        elif not ball(sides[0]).contains(0) and self._setting.allows(exact):
            evidence.doubt = "It seems to fail at one point, but the checker could not confirm that"
        elif is_modest(point, 100) and self._setting.allows(exact):
            evidence.doubt = "At one point the two sides could not be compared"

    def _fails_at(self, exact: Exact) -> bool:
        if self.formula is None or self.formula.head == "real" or self._setting.untranslated:
            return False
        return self._setting.allows(exact) and is_confirmed(replace(opposite(self.formula), exact))

    def _passes(self, face: Face, point: Point, gap: Number, size: arb) -> bool:
        """Whether the gap leaves the claim standing. Counts the point if it tested it."""
        sign, allowed, key = sign_of(gap), _ALLOWED_SIGNS[self._relation], _key(face, point)
        enclosure: Ball = ball(gap)
        if (sign and sign in allowed) or (self._relation == "!=" and not enclosure.contains(0)):
            self.evidence.digits[key], self._passed[key] = CHECKED_DIGITS, (face, point)
            if self._relation == "!=" and sign:
                self.evidence.signs.setdefault(-sign, face.exact(point))
            return True
        if not enclosure.contains(0) or 0 not in allowed:
            return False
        with working_precision(QUICK_BITS):
            error = (enclosure.abs_upper() / size).upper()
            digits = _EXACT_DIGITS if error.is_zero() else float(-error.log_base(10))
        if digits >= CHECKED_DIGITS:
            self.evidence.digits[key] = math.floor(min(digits, 10**4))
        return True

    def _simplified(self, face: Face, point: Point) -> Point:
        """A counterexample in shorter fractions, if there is one near `point` or at a 1."""
        for value in dict.fromkeys(point.values()):
            plainer = {x: fmpq(1) if v == value and v.q > 1 else v for x, v in point.items()}
            point = plainer if plainer != point and self._also_fails(face, plainer) else point
        for places in (0, 1, 2, 3, 4, 6, 9, 13, 20):
            slack = fmpq(1, 2 * 10**places)
            near = {
                x: simplest_between(v - abs(v) * slack, v + abs(v) * slack)
                for x, v in point.items()
            }
            if near == point or self._also_fails(face, near):
                return near
        return point

    def _also_fails(self, face: Face, point: Point) -> bool:
        sides = self._quietly(face, point, 4 * QUICK_BITS) if face.region.admits(point) else None
        may_fail = (
            sides is not None and (sign_of(sides[0]) or 0) not in _ALLOWED_SIGNS[self._relation]
        )
        return may_fail and self._fails_at(face.exact(point))

    def _margin(self, face: Face, point: Point) -> float:
        """The gap, beside the size of the terms that make it; ∞ if its sign is not known."""
        sides = within(lambda: self._quietly(face, point, QUICK_BITS), None, units=SECOND // 20)
        if sides is None or sign_of(sides[0]) is None:
            return math.inf
        with working_precision(QUICK_BITS):
            margin = float(ball(sides[0]) / sides[1])
        return margin if math.isfinite(margin) else math.inf

    def _descend(self, face: Face, best: Point) -> None:
        """A compass search for the least margin, with steps that grow after a gain."""
        least = self._margin(face, best)
        steps = {x: (abs(value) or fmpq(1)) / 4 for x, value in best.items()}
        for x in islice(cycle(steps), _DESCENT_STEPS):
            if least <= 0 or self.evidence.counterexample is not None:
                break
            moved = best[x] + steps[x]
            if integer(x) in face.region.hypotheses:
                moved = fmpq(moved.ceil() if steps[x] > 0 else moved.floor())
            trial, margin = best | {x: moved}, math.inf
            if is_modest(trial, 10**6) and face.region.admits(trial):
                margin = self._margin(face, trial)
            steps[x] *= 2 if margin < least else fmpq(-1, 2)
            if margin < least:
                least, best = margin, trial
        self._try([(face, best)], bits_to_resolve(self._gap))


def _key(face: Face, point: Point) -> object:
    return frozenset(face.exact(point).items())
