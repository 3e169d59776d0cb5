"""The search for a counterexample, which also counts the points at which a claim held."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice

import sympy
from flint import fmpq

from symcount.budget import SECOND, within
from symcount.evaluation.conversion import to_fmpq
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.ranges import simplest_between
from symcount.kernels.balls import Number, ball
from symcount.proof import points
from symcount.proof.assumptions import Assumptions
from symcount.proof.case import Case, parts_where
from symcount.proof.claims import Claim, admitted_point, point_of
from symcount.proof.probes import (
    QUICK_BITS,
    Sample,
    bits_to_resolve,
    excludes_zero,
    is_undefined,
    ordered,
    refinements,
    sign_of,
    value_at,
)
from symcount.proof.rational import factored, to_rational
from symcount.proof.verdict import Point

CHECKED_DIGITS = 30
_DESCENT_STEPS = 150
_SPECIAL_VALUES = (sympy.E, sympy.pi, sympy.pi / 2)


@dataclass
class Evidence:
    """What the points tried so far have shown."""

    counterexample: Point | None = None
    undefined_at: Point | None = None
    doubt: str | None = None
    estimated: bool = False
    digits: dict[object, int] = field(default_factory=dict)  # for each point where it held
    signs: dict[int, Point] = field(default_factory=dict)  # of the gap in a Ne, and where

    def checked(self) -> tuple[int, int]:
        """The number of points at which the claim held, and the fewest digits to which it did."""
        return len(self.digits), min(self.digits.values())


class Hunt:
    """Looks for a counterexample to `claim` within one case of the assumptions."""

    def __init__(
        self,
        claim: Claim,
        case: Case,
        assumptions: Assumptions,
        evidence: Evidence,
        patience: float,
    ) -> None:
        """`claim` is in the user's symbols. No one point may take over `patience` seconds."""
        self._stated, self.case, self._assumptions = claim, case, assumptions
        self._evidence, self._patience = evidence, patience
        self.claim = claim.at(assumptions.stand_ins).at(dict(case.values))
        self._symbols = set(assumptions.stand_ins.values()) - {symbol for symbol, _ in case.values}
        self._passed: dict[tuple[fmpq, ...], Sample] = {}

    def witnesses(self) -> Iterator[Point]:
        """Points that certainly satisfy the assumptions."""
        candidates = (
            s for reach in (points.MODEST, points.EXTREME) for s in self._samples(reach, 60)
        )
        return (p for s in candidates if (p := self._admitted(s)) is not None)

    def briefly(self) -> None:
        """A few ordinary points."""
        if self.claim.relation == "==":
            self._try_points(self._samples(points.MODEST, 3), QUICK_BITS)
        else:
            number = 8 + 4 * len(self._symbols)
            self._try_points(self._samples(points.MODEST, number), 4 * QUICK_BITS)

    def thoroughly(self) -> None:
        """Ordinary points, special faces, descents from the nearest misses, and extreme points."""
        bits = bits_to_resolve(self.claim.gap)
        number = 8 if self.claim.relation == "==" else 30 + 15 * len(self._symbols)
        for reach in (points.MODEST, points.WIDE):
            self._try_points(self._samples(reach, number), bits)
        for face in self._faces():
            self._try_face(face, 4 * QUICK_BITS)
        if self.claim.relation in (">", ">="):
            starts = [(self.claim.margin(sample), sample) for sample in self._passed.values()]
            for margin, start in sorted(starts, key=lambda entry: entry[0])[:12:4]:
                self._descend(margin, start)
        self._try_points(self._samples(points.EXTREME, number), bits)

    def by_estimates(self) -> None:
        """Where no enclosure exists, as for an integral, estimates can check but not refute."""
        for sample in self._samples(points.MODEST, 3):
            # In a context of its own, so that no interruption can leave estimates allowed.
            copy_context().run(self._estimate, sample)

    def _estimate(self, sample: Sample) -> None:
        # Assumptions are judged outside the block: their signs are cached as certain.
        if self._admitted(sample) is None:
            return
        with allowing_estimates() as reasons:
            value = value_at(self.claim.gap, sample, QUICK_BITS + 32)
            if reasons and value is not None:
                self._evidence.estimated = True
                if not self._passes(sample, value):
                    self._evidence.doubt = "An estimate, with no error bound, contradicts it"

    def try_near(self, values: Sample) -> None:
        """Try a point that gives values to only some of the symbols."""
        face = self.case
        for symbol, value in values.items():
            face = face.where_zero(symbol - to_rational(value))
        self._try_face(face, bits_to_resolve(self.claim.gap))

    def is_nowhere_defined(self) -> bool:
        """Whether the claim can be evaluated, and yet has no value at any point tried."""
        sides = (self.claim.left, self.claim.right)
        samples = self._samples(points.WIDE, 30)
        return all(any(value_at(side, sample) is None for side in sides) for sample in samples)

    def _try_face(self, face: Case, bits: int) -> None:
        hunt = Hunt(self._stated, face, self._assumptions, self._evidence, self._patience)
        hunt._try_points(hunt._samples(points.MODEST, 6), bits)

    def _try_points(self, samples: Iterable[Sample], bits: int) -> None:
        too_slow = 0
        for sample in samples:
            if self._evidence.counterexample is not None or too_slow == 2:
                return
            if tuple(sample.values()) not in self._passed:
                judge = partial(self._judge, sample, bits)
                too_slow += bool(within(judge, True, units=self._patience * SECOND))

    def _judge(self, sample: Sample, bits: int) -> None:
        claim, evidence = self.claim, self._evidence
        *_, value = refinements(claim.gap, sample, bits)
        values = [value, *(value_at(part, sample) for part in claim.hidden_parts)]
        if value is None or (claim.relation != "==" and any(map(is_undefined, values))):
            evidence.undefined_at = evidence.undefined_at or self._admitted(sample)
        elif not self._passes(sample, value) and (point := self._admitted(sample)) is not None:
            if self._stated.at(point).truth() is False:
                evidence.counterexample = self._simplified(sample) or point
            elif excludes_zero(value) or _is_modest(sample, 100):
                evidence.doubt = "At one point the two sides could not be compared"

    def _passes(self, sample: Sample, value: Number) -> bool:
        """Whether the gap `value` leaves the claim standing. Counts the point if it tested it."""
        sign, key = sign_of(value), tuple(sample.values())
        if sign and sign in self.claim.allowed_signs:
            self._evidence.digits[self.case, key] = CHECKED_DIGITS
            if self.claim.relation == "!=" and sign not in self._evidence.signs:
                self._evidence.signs[sign] = point_of(self._assumptions, self.case, sample)
            self._passed[key] = sample
            return True
        if not ball(value).is_finite():
            return True
        if excludes_zero(value) or 0 not in self.claim.allowed_signs:
            return False
        if (digits := self.claim.agreement(value, sample)) >= CHECKED_DIGITS:
            self._evidence.digits[self.case, key] = digits
        return True

    def _simplified(self, sample: Sample) -> Point | None:
        """A counterexample in shorter fractions, if there is one near `sample`."""
        for places in (0, 1, 2, 3, 4, 6, 9, 13, 20):
            slack = fmpq(1, 2 * 10**places)
            near = {
                s: simplest_between(v - abs(v) * slack, v + abs(v) * slack)
                for s, v in sample.items()
            }
            if near == sample:
                break
            sign = sign_of(value_at(self.claim.gap, near, 4 * QUICK_BITS))
            if sign is not None and sign not in self.claim.allowed_signs:
                point = self._admitted(near)
                if point is not None and self._stated.at(point).truth() is False:
                    return point
        return None

    def _descend(self, least: float, best: Sample) -> None:
        """A compass search for the least margin, with steps that grow after a gain."""
        steps = {s: (abs(best[s]) or fmpq(1)) / 4 for s in ordered(self.claim.gap.free_symbols)}
        for symbol in islice(cycle(steps), _DESCENT_STEPS):
            if least <= 0 or self._evidence.counterexample is not None:
                break
            moved = best[symbol] + steps[symbol]
            if symbol in self.case.region.integers:
                moved = fmpq(moved.ceil() if steps[symbol] > 0 else moved.floor())
            trial, margin = best | {symbol: moved}, math.inf
            if _is_modest(trial, 10**6) and points.contains(self.case.region, trial):
                margin = self.claim.margin(trial)
            steps[symbol] *= 2 if margin < least else fmpq(-1, 2)
            if margin < least:
                least, best = margin, trial
        self._try_points([best], bits_to_resolve(self.claim.gap))

    def _faces(self) -> list[Case]:
        """Edges and zero sets, which random fractions can miss."""
        zeros = [expr for expr, strict in self.case.region.constraints if not strict]
        if 0 not in self.claim.allowed_signs:
            factors = factored(self.claim.gap).factors
            zeros += [factor for factor, power in factors if power > 0 and factor.free_symbols]
            zeros += [s - v for s in ordered(self.claim.symbols) for v in _SPECIAL_VALUES]
        faces = (face for zero in zeros for face in parts_where(self.case, zero, "=="))
        return [f for f in faces if f.values != self.case.values and not f.region.is_empty()]

    def _samples(self, reach: int, number: int) -> Iterator[Sample]:
        constants = ordered(self.claim.gap.atoms(sympy.Rational))[:12]
        landmarks = [sign * to_fmpq(c) for c in constants for sign in (1, -1)]
        if reach == points.MODEST:
            landmarks = [value for value in landmarks if fmpq(1, 100) < abs(value) < 100]
        return islice(points.samples(self.case.region, self._symbols, reach, landmarks), number)

    def _admitted(self, sample: Sample) -> Point | None:
        return admitted_point(self._assumptions, self.case, sample)


def _is_modest(sample: Sample, size: int) -> bool:
    return all(value == 0 or fmpq(1, size) <= abs(value) <= size for value in sample.values())
