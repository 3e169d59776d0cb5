"""Enclosures of a function on a whole ray x ≥ X, from which its integral there is bounded."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import acb, arb, fmpq

from symcount.kernels.balls import Ball, Number, Real, ball, exact_integer, widen

ZERO, ONE = fmpq(0), fmpq(1)
SHARE = arb(0.5, 0.5)  # every number from 0 to 1


class NoBoundError(Exception):
    """The rules here give no enclosure, at least from this X."""


class Growth(NamedTuple):
    """c · e^(px) · x^q · exp(Σ rates). At each x, c is some point of its ball.

    A rate is a real Growth with no rates of its own.
    """

    c: Number
    p: Real = ZERO
    q: Real = ZERO
    rates: tuple[Growth, ...] = ()

    @property
    def order(self) -> tuple[float, float]:
        """Roughly. It chooses among bounds that all hold."""
        return float(self.p), float(self.q)

    def times(self, other: Growth) -> Growth:
        rates = list(self.rates)
        for rate in other.rates:
            alike = next((r for r in rates if r.p == rate.p and r.q == rate.q), None)
            rates = [r for r in rates if r is not alike]
            rates.append(rate if alike is None else rate._replace(c=rate.c + alike.c))
        kept = tuple(rate for rate in rates if not ball(rate.c).is_zero())
        return Growth(self.c * other.c, self.p + other.p, self.q + other.q, kept)

    def power(self, e: Number) -> Growth:
        n = exact_integer(e)
        if isinstance(e, acb) or (n is None and not is_positive(self.c)):
            raise NoBoundError
        c = self.c**n if n and 0 < n < 9 else ball(self.c) ** ball(e)
        rates = tuple(rate._replace(c=rate.c * e) for rate in self.rates)
        return Growth(c, self.p * e, self.q * e, rates)


def is_positive(value: Number) -> bool:
    return not isinstance(value, acb) and value > 0


class Ray:
    """Arithmetic on enclosures that hold for all x ≥ start, where start ≥ 1."""

    def __init__(self, start: arb) -> None:
        self._start = start

    def _greatest(self, p: Real, q: Real) -> arb:
        """e^(px) x^q at the start, if its logarithmic slope p + q/x is never positive."""
        if not (p <= 0 and (q <= 0 or p + q / self._start <= 0)):
            raise NoBoundError
        return (p * self._start).exp() * self._start ** ball(q)

    def over(self, g: Growth, p: Real = ZERO, q: Real = ZERO) -> Number:
        """A ball that holds g / (e^(px) x^q)."""
        g = self.flat(g)
        if g.c == 0 or (g.p == p and g.q == q):
            return g.c
        return g.c * SHARE * self._greatest(g.p - p, g.q - q)

    def flat(self, g: Growth) -> Growth:
        """Without rates. If their sum is at most rx, its exponential is a share of e^(rx)."""
        if not g.rates:
            return g
        total = self.sum(g.rates)
        if total.order <= (0, 1):
            slope = ball(self.over(total, ZERO, ONE))
        elif total.c < 0:
            slope = ball(total.c).upper() / self._greatest(-total.p, 1 - total.q)
        else:
            raise NoBoundError
        if not slope.is_finite():
            raise NoBoundError
        return Growth(g.c * SHARE, g.p + slope.upper(), g.q)

    def sum(self, terms: Sequence[Growth]) -> Growth:
        with suppress(NoBoundError):
            return self._flat_sum(terms)
        for lead in (term for term in terms if term.rates):
            factor = Growth(ONE, rates=lead.rates)
            inverse = factor.power(-ONE)
            rest = [t._replace(rates=()) if t is lead else t.times(inverse) for t in terms]
            with suppress(NoBoundError):
                return self._flat_sum(rest).times(factor)
        raise NoBoundError

    def _flat_sum(self, terms: Sequence[Growth]) -> Growth:
        terms = [self.flat(term) for term in terms if not ball(term.c).is_zero()] or [Growth(ZERO)]
        lead = max(terms, key=lambda term: term.order)
        others = (self.over(term, lead.p, lead.q) for term in terms if term is not lead)
        return lead._replace(c=sum(others, lead.c))

    def exp(self, g: Growth) -> Growth:
        if (g := self.flat(g)).order <= (0, 0):
            return Growth(ball(self.over(g)).exp())
        if isinstance(g.c, acb):
            return Growth(widen(acb(0), arb(1)), rates=(g._replace(c=g.c.real),))
        return Growth(ONE, rates=(g,))

    def log(self, g: Growth) -> Growth:
        """0 ≤ log x ≤ (4/e) x^(1/4) for x ≥ 1."""
        if not is_positive(g.c):
            raise NoBoundError
        slow = Growth(g.q * SHARE * 1.5, ZERO, fmpq(1, 4))
        return self.sum([Growth(ball(g.c).log()), Growth(g.p, ZERO, ONE), slow, *g.rates])

    def least(self, g: Growth) -> arb:
        """A positive lower bound."""
        if not is_positive(g.c):
            raise NoBoundError
        return (1 / ball(self.over(g.power(-ONE))).abs_upper()).lower()

    def integral(self, g: Growth) -> Ball:
        """As x^q ≤ X^q e^(q(x − X)/X) for q ≥ 0, |g| falls from X at least at a fixed rate."""
        if (g := self.flat(g)).c == 0:
            return arb(0)
        rate = -g.p - ball(g.q).max(arb(0)) / self._start
        if not rate > 0:
            raise NoBoundError
        size = ball(g.c).abs_upper() * self._greatest(g.p, g.q) / rate
        return widen(acb(0) if isinstance(g.c, acb) else arb(0), size)
