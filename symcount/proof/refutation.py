"""The search for a counterexample, which also counts the points at which a claim held."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import sympy
from flint import arb, fmpq

from symcount.deadline import within
from symcount.evaluation.conversion import to_fmpq
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.ranges import simplest_between
from symcount.kernels.balls import Number, ball, working_precision
from symcount.proof import points
from symcount.proof.assumptions import Assumptions, Case
from symcount.proof.claims import Claim, admitted_point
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
    digits: list[int] = field(default_factory=list)  # one entry for each point where it held
    signs: set[int] = field(default_factory=set)


class Hunt:
    """Looks for a counterexample to `claim` within one case of the assumptions."""

    def __init__(
        self, claim: Claim, case: Case, assumptions: Assumptions, evidence: Evidence, patience: float
    ) -> None:
        """`claim` is in the user's symbols. No one point may take over `patience` seconds."""
        self._stated, self.case, self._assumptions = claim, case, assumptions
        self._evidence, self._patience = evidence, patience
        self.claim = claim.at(assumptions.stand_ins).at(dict(case.values))
        self._symbols = set(assumptions.stand_ins.values()) - {symbol for symbol, _ in case.values}
        self._margins: dict[tuple[fmpq, ...], tuple[float, Sample]] = {}
        self._tried: set[tuple[fmpq, ...]] = set()

    def witness(self) -> Point | None:
        """A point that certainly satisfies the assumptions."""
        candidates = (s for reach in (points.MODEST, points.EXTREME) for s in self._samples(reach, 60))
        return next((p for s in candidates if (p := self._admitted(s)) is not None), None)

    def briefly(self) -> None:
        number = 3 if self.claim.relation == "==" else 8 + 4 * len(self._symbols)
        self.try_points(self._samples(points.MODEST, number), 4 * QUICK_BITS if number > 3 else QUICK_BITS)

    def thoroughly(self) -> None:
        """Ordinary points, extreme ones, descents from the nearest misses, and special faces."""
        bits = bits_to_resolve(self.claim.gap)
        number = 8 if self.claim.relation == "==" else 30 + 15 * len(self._symbols)
        self._tried.clear()
        for reach in (points.MODEST, points.WIDE):
            self.try_points(self._samples(reach, number), bits)
        if self.claim.relation in (">", ">="):
            for _, start in sorted(self._margins.values(), key=lambda entry: entry[0])[:12:4]:
                self._descend(start)
        for face in self._faces():
            self._try_face(face, 4 * QUICK_BITS)
        self.try_points(self._samples(points.EXTREME, number), bits)

    def by_estimates(self) -> None:
        """Where no enclosure exists, as for an integral, estimates can check but not refute."""
        for sample in self._samples(points.MODEST, 3):
            with allowing_estimates() as reasons:
                value = value_at(self.claim.gap, sample, QUICK_BITS + 32)
                digits = self._agreement(value, sample) if value is not None and reasons else 0
            if not reasons or value is None or self._admitted(sample) is None:
                continue
            self._evidence.estimated = True
            if excludes_zero(value) and sign_of(value) not in self.claim.allowed_signs:
                self._evidence.doubt = "An estimate, which has no error bound, contradicts it"
            elif excludes_zero(value) or (digits >= CHECKED_DIGITS and 0 in self.claim.allowed_signs):
                self._evidence.digits.append(CHECKED_DIGITS)

    def try_near(self, partial: Sample) -> None:
        """Try a point that gives values to only some of the symbols."""
        face = self.case
        for symbol, value in partial.items():
            face = face.where_zero(symbol - to_rational(value))
        self._try_face(face, bits_to_resolve(self.claim.gap))

    def is_nowhere_defined(self) -> bool:
        """Whether the claim can be evaluated, and yet had no value at any point tried."""
        if self._evidence.undefined_at is None or self._evidence.digits:
            return False
        sides = (self.claim.left, self.claim.right)
        values = (value_at(s, sample) for sample in self._samples(points.WIDE, 30) for s in [sympy.Add(*sides, evaluate=False)])
        return all(value is None for value in values)

    def _try_face(self, face: Case, bits: int) -> None:
        hunt = Hunt(self._stated, face, self._assumptions, self._evidence, self._patience)
        hunt.try_points(hunt._samples(points.MODEST, 6), bits)

    def try_points(self, samples: Iterable[Sample], bits: int) -> None:
        slow = 0
        for sample in samples:
            if self._evidence.counterexample is not None or slow == 2:
                return
            if (key := tuple(sample.values())) not in self._tried:
                self._tried.add(key)
                slow += within(self._patience, lambda: self._judge(sample, bits), True) is True  # noqa: B023

    def _judge(self, sample: Sample, bits: int) -> None:
        claim, evidence = self.claim, self._evidence
        *_, value = refinements(claim.gap, sample, bits)
        if value is None or (claim.relation != "==" and is_undefined(value)):
            evidence.undefined_at = evidence.undefined_at or self._admitted(sample)
            return
        sign, apart = sign_of(value), excludes_zero(value)
        if not ball(value).is_finite():
            return
        if sign in claim.allowed_signs or (not apart and 0 in claim.allowed_signs):
            digits = CHECKED_DIGITS if apart else self._agreement(value, sample)
            if digits >= CHECKED_DIGITS:
                evidence.digits.append(digits)
            if apart:
                evidence.signs.add(sign)
                self._margins[tuple(sample.values())] = self._margin(sample), sample
        elif (point := self._admitted(sample)) is not None:
            if self._stated.at(point).truth() is False:
                evidence.counterexample = self._simplified(sample) or point
            elif apart or self._agreement(value, sample) >= CHECKED_DIGITS and _is_modest(sample):
                evidence.doubt = "At one point the two sides could not be told apart"

    def _simplified(self, sample: Sample) -> Point | None:
        """A counterexample in shorter fractions, if there is one near `sample`."""
        for places in (0, 1, 2, 3, 4, 6, 9, 13, 20):
            slack = fmpq(1, 2 * 10**places)
            near = {s: simplest_between(v - abs(v) * slack, v + abs(v) * slack) for s, v in sample.items()}
            if near == sample:
                break
            sign = sign_of(value_at(self.claim.gap, near, 4 * QUICK_BITS))
            if sign is not None and sign not in self.claim.allowed_signs:
                point = self._admitted(near)
                if point is not None and self._stated.at(point).truth() is False:
                    return point
        return None

    def _descend(self, start: Sample) -> None:
        """A compass search for the least relative margin, with steps that grow after a gain."""
        best, least = start, self._margin(start)
        steps = {s: (abs(best[s]) or fmpq(1)) / 4 for s in ordered(self.claim.gap.free_symbols)}
        for turn in range(_DESCENT_STEPS * bool(steps)):
            if least <= 0 or self._evidence.counterexample is not None:
                break
            symbol = list(steps)[turn % len(steps)]
            moved = best[symbol] + steps[symbol]
            if symbol in self.case.region.integers:
                moved = fmpq(moved.ceil() if steps[symbol] > 0 else moved.floor())
            trial = best | {symbol: moved}
            inside = points.contains(self.case.region, trial) and _is_modest(trial, 10**6)
            if inside and (margin := within(self._patience, lambda: self._margin(trial), math.inf)) < least:  # noqa: B023
                best, least = trial, margin
                steps[symbol] *= 2
            else:
                steps[symbol] *= fmpq(-1, 2)
        self.try_points([best], bits_to_resolve(self.claim.gap))

    def _margin(self, sample: Sample) -> float:
        value = value_at(self.claim.gap, sample, 2 * QUICK_BITS)
        if sign_of(value) is None:
            return math.inf
        with working_precision(QUICK_BITS):
            margin = float(ball(value).real / self._scale(sample))
        return margin if math.isfinite(margin) else math.inf

    def _agreement(self, value: Number, sample: Sample) -> int:
        """The digits to which a gap that may be zero is small, beside the terms that made it."""
        with working_precision(QUICK_BITS):
            error = ball(value).abs_upper() / self._scale(sample)
            if error.is_zero():
                return 10 * CHECKED_DIGITS
            return math.floor(max(0, min(float(-error.log() / arb(10).log()), 10**4))) if error.is_finite() else 0

    def _scale(self, sample: Sample) -> arb:
        terms = (*sympy.Add.make_args(self.claim.left), *sympy.Add.make_args(self.claim.right))
        values = (value_at(term, sample) for term in terms)
        total = sum((ball(v).abs_lower() for v in values if v is not None), arb(0))
        return total if total > 0 else arb(1)

    def _faces(self) -> Iterator[Case]:
        """Edges and zero sets, which random fractions can miss."""
        edges = [expr for expr, strict in self.case.region.constraints if not strict]
        if 0 not in self.claim.allowed_signs:
            edges += [f for f, power in factored(self.claim.gap).factors if power > 0 and f.is_polynomial()]
            edges += [s - v for s in ordered(self.claim.symbols) for v in _SPECIAL_VALUES]
        for edge in edges:
            equation = sympy.Eq(edge, 0, evaluate=False)
            yield from (c for c in self._assumptions.restricted([self.case], equation) if c.values != self.case.values)

    def _samples(self, reach: int, number: int) -> Iterator[Sample]:
        constants = ordered(self.claim.gap.atoms(sympy.Rational))[:12]
        landmarks = [sign * to_fmpq(c) for c in constants for sign in (1, -1)]
        if reach == points.MODEST:
            landmarks = [value for value in landmarks if fmpq(1, 100) < abs(value) < 100]
        return islice(points.samples(self.case.region, self._symbols, reach, landmarks), number)

    def _admitted(self, sample: Sample) -> Point | None:
        return admitted_point(self._assumptions, self.case, sample)


def _is_modest(sample: Sample, size: int = 100) -> bool:
    return all(value == 0 or fmpq(1, size) <= abs(value) <= size for value in sample.values())
