"""The general term of a sum: its ratio, and its quotient by another's.

These are only suggestions. They hold far from both ends of the range, and the steps that use them
are checked on the range itself.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from symcount.budget import spend
from symcount.checker.lemmas.table import index_range
from symcount.checker.normal import normalizer
from symcount.checker.ring import Power, parts_of
from symcount.checker.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    Unproved,
    bind,
    coefficients,
    integer,
    mul,
    replace,
    subterms,
    term,
    var,
    whole,
)
from symcount.search.goal import Chain, Goal
from symcount.search.sums import functional

INDEX = var("k′")  # counts the terms of a sum from 0
_MARGIN, _MOST_SHIFTS, _HIGHEST_POWER = 8, 8, 40


def varies(t: Term) -> bool:
    return INDEX.data in t.free


def is_rational(form: Term) -> bool:
    """Whether a normal form is a rational function of the index."""
    return all(part is INDEX or not varies(part) for part in parts_of(form))


def at(t: Term, place: Term | int) -> Term:
    return replace(t, {INDEX: term(place)})


def line(goal: Goal, t: Term) -> tuple[Term, Term] | None:
    """(slope, offset), if `t` is a line in the index that is not constant."""
    found = coefficients(t, INDEX, 1) if varies(t) else None
    if found is None or (slope := goal.normal(found[1])) is ZERO:
        return None
    return slope, goal.normal(found[0])


class Ratio(NamedTuple):
    """t(k + 1)/t(k) = z·∏(k + a)/∏(k + b), apart from factors of higher degree."""

    z: Term
    upper: list[Term]
    lower: list[Term]


class Summand:
    """The terms of `loop`, counted from 0 to `span`."""

    def __init__(self, goal: Goal, loop: Term) -> None:
        self.loop, (self._f, self.low, high) = loop, loop.args
        self.span = high if high is INFINITY else goal.normal(high - self.low)
        self.goal = goal
        self._matches: dict[Summand, tuple[Term, Term] | None] = {}
        self.written = self._f(self.low + INDEX)
        # Proving the conditions that the normal form asks for turns rf and binomial into gamma.
        chain = Chain(goal.supposing(index_range(INDEX, 0, self.span)))
        self.form = chain.normal(self.written)
        end = self.span if high is INFINITY else self.span - _MARGIN
        self.far = goal.knowing(index_range(INDEX, _MARGIN, end))

    def quotient(self, other: Term) -> Term | None:
        """`other` over this term, if that is a rational function of the index."""
        spend(20 * (other.order[0] + self.form.order[0]))
        try:
            form = self.far.normal(other / self.form)
            if not is_rational(form):
                form = functional.suggested(self.far, form, INDEX)
        except Unproved:
            return None
        return form if is_rational(form) and form is not ZERO else None

    def factors(self, form: Term) -> tuple[Term, list[tuple[Term, int]]]:
        """The constant of a normal form, and its factors that vary."""
        scale, found = normalizer(self.far.context).factored(form)
        constant = mul(scale, *(f**n for f, n in found if not varies(f)))
        return constant, [(f, n) for f, n in found if varies(f)]

    @cached_property
    def step(self) -> Term | None:
        """t(k + 1)/t(k), if the term is hypergeometric."""
        powers = (t.args[1] for t in subterms(self.written) if t.head == "pow" and varies(t))
        if any(abs(whole(n) or 0) > _HIGHEST_POWER for n in powers):
            return None
        return self.quotient(at(self.form, INDEX + 1))

    @cached_property
    def ratio(self) -> Ratio | None:
        if self.step is None:
            return None
        z, found = self.factors(self.step)
        upper: list[Term] = []
        lower: list[Term] = []
        for factor, n in found:
            if (straight := line(self.far, factor)) is not None:
                z = z * straight[0] ** n
                (upper if n > 0 else lower).extend(
                    [self.far.normal(straight[1] / straight[0])] * abs(n)
                )
            else:
                lead = next(
                    c for c in reversed(coefficients(factor, INDEX, 40) or [ONE]) if c is not ZERO
                )
                z = z * lead**n
        return Ratio(self.far.normal(z), upper, lower)

    @cached_property
    def reduced(self) -> Ratio | None:
        """The ratio of the term without its rational factor."""
        if self.ratio is None:
            return None
        upper, lower = [], list(self.ratio.lower)
        for a in self.ratio.upper:
            gaps = [
                (n, j)
                for j, b in enumerate(lower)
                if (n := whole(self.far.normal(a - b))) is not None
            ]
            if gaps:
                del lower[min(gaps, key=lambda gap: (gap[0] < 0, abs(gap[0])))[1]]
            else:
                upper.append(a)
        return Ratio(self.ratio.z, upper, lower)

    @cached_property
    def lines(self) -> list[tuple[str, Term, Term]]:
        """The arguments that move with the index, each with its kind, its slope and its offset."""
        if self.ratio is not None:
            sides = ("upper", self.ratio.upper), ("lower", self.ratio.lower)
            return [(kind, ONE, a) for kind, side in sides for a in side]
        found = []
        for part in (*parts_of(self.written), *parts_of(self.form)):
            head, base, _ = Power.of(part)
            arguments = [base] if head != "pow" or base.head in ("add", "var") else base.args
            for argument in (x for a in arguments for x in (a.args if a.head == "list" else [a])):
                if argument.head != "lam" and (straight := line(self.goal, argument)) is not None:
                    found.append((str(base.data) if base.head == "call" else "", *straight))
        return list(dict.fromkeys(found))

    def _shifts(self, other: Summand) -> list[Term]:
        """Those that make two arguments equal. One with a slope that is not whole settles it."""
        exact, likely = list[Term](), [ZERO, self.goal.normal(self.low - other.low)]
        for kind, slope, offset in self.lines:
            for its_kind, its_slope, its_offset in other.lines:
                if kind == its_kind and slope is its_slope:
                    shift = self.goal.normal((offset - its_offset) / slope)
                    if self.goal.context.holds(integer(shift)):
                        (exact if whole(slope) is None else likely).append(shift)
        return list(dict.fromkeys(exact or [*likely, *[ONE, -ONE] * (self.ratio is None)]))

    def _shifted_quotient(self, other: Summand, shift: Term) -> Term | None:
        """A term is only ever moved forwards, where it is sure to have a value."""
        if shift is ZERO or not self.goal.context.holds(shift <= 0):
            return self.quotient(at(other.form, INDEX + shift))
        inverse = other.quotient(at(self.form, INDEX - shift))
        return None if inverse is None else self.far.normal(1 / at(inverse, INDEX + shift))

    def match(self, other: Summand) -> tuple[Term, Term] | None:
        """(s, q) with other(k + s) = q(k)·self(k) for a rational q, and if it can be a constant."""
        if (self.span is INFINITY) != (other.span is INFINITY) or self._kind != other._kind:
            return None
        if other not in self._matches:
            found = None
            for shift in self._shifts(other)[:_MOST_SHIFTS]:
                if (q := self._shifted_quotient(other, shift)) is not None and not varies(q):
                    found = shift, q
                    break
                found = found or (None if q is None else (shift, q))
            self._matches[other] = found
        return self._matches[other]

    @cached_property
    def _kind(self) -> object:
        """What two similar terms share."""
        if self.ratio is not None:
            return self.ratio.z, len(self.ratio.upper) - len(self.ratio.lower)
        return {t.data for t in subterms(self.form) if t.head == "call" and varies(t)}

    def in_its_own_index(self, t: Term) -> Term:
        return bind(INDEX, at(t, INDEX - self.low))
