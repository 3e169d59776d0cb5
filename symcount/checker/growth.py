"""The leading behaviour of a term as its variable grows, for limits and for convergence."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from symcount.checker.context import Inquiry
from symcount.checker.functions import PI, absolute, exp, gamma, is_polygamma, log, reals, rgamma
from symcount.checker.normal import Normalizer
from symcount.checker.terms import (
    HALF,
    ONE,
    ZERO,
    Term,
    Unproved,
    add,
    both,
    coefficients,
    either,
    integer,
    ne,
    parts,
    real,
    term,
    whole,
    without,
)

_SLIGHT = term(fmpq(1, 64))  # a logarithm or a bounded factor is o(k) to this power


class Lead(NamedTuple):
    """t(k) = exp(square·k²) · k^(rho·k) · ratio^k · k^sigma · (coefficient + o(1)).

    The three exponents are real. The coefficient may be 0.
    """

    coefficient: Term
    square: Term = ZERO
    rho: Term = ZERO
    ratio: Term = ONE
    sigma: Term = ZERO

    def times(self, other: Lead) -> Lead:
        (c, q, rho, r, s), (d, p, tau, u, v) = self, other
        return Lead(c * d, q + p, rho + tau, r * u, s + v)

    def raised(self, e: Term) -> Lead:
        c, square, rho, ratio, sigma = self
        return Lead(c**e, square * e, rho * e, ratio**e, sigma * e)


class Growth(Inquiry):
    """For terms that have a value at all large k. The facts may say of k only that it is large."""

    def __init__(self, outer: Inquiry, k: Term) -> None:
        super().__init__(outer.context, outer.doubts)
        self._k, self._normal = k, Normalizer(outer.context, outer.doubts)

    def limit(self, t: Term) -> Term:
        form = self._normal(t)
        if self._falls_below(form, 0):
            return ZERO
        lead = self._lead(form)
        if not self._same_scale(lead, Lead(ONE)):
            raise Unproved("the leading term does not settle the limit")
        return lead.coefficient

    def is_summable(self, t: Term) -> bool:
        """Whether Σ t(k) converges absolutely, by comparison with Σ k^sigma."""
        return self._falls_below(self._normal(t), -1)

    def _falls_below(self, form: Term, power: int) -> bool:
        """Whether `form` is O(k^s) for some s < `power`: as a whole, or part by part."""
        try:
            if form is ZERO or self._decays(self._lead(form), power):
                return True
        except Unproved:
            pass
        factors = parts(form, "mul")
        split = next((f for f in factors if f.head == "add" and self._k.data in f.free), None)
        rest = without(form, split)
        return split is not None and all(self._falls_below(x * rest, power) for x in split.args)

    def _decays(self, lead: Lead, power: int) -> bool:
        square, rho, r, sigma = map(self._normal, lead[1:])
        size = absolute(r)
        tests = [(square < 0, square <= 0), (rho < 0, rho <= 0)]
        tests += [(either(both(r < 1, r > -1), size < 1), either(both(r <= 1, r >= -1), size <= 1))]
        for strict, weak in tests:
            if self.ask(strict) or not self.ask(weak):
                return self.ask(strict)
        return self.ask(sigma < power)

    def _same_scale(self, a: Lead, b: Lead) -> bool:
        return all(
            x is y or self._normal.vanishes(x - y) for x, y in zip(a[1:], b[1:], strict=True)
        )

    def _require(self, *conditions: Term) -> None:
        if not all([self.ask(condition) for condition in conditions]):  # noqa: C419 - keep each doubt
            raise Unproved("the leading term is not known")

    def _polynomial(self, t: Term, degree: int) -> list[Term]:
        if (found := coefficients(t, self._k, degree)) is None:
            raise Unproved("the leading term is not known")
        return list(map(self._normal, found))

    def _lead(self, t: Term) -> Lead:
        head, args = t.head, t.args
        if self._k.data not in t.free or t is self._k:
            return Lead(ONE, sigma=ONE) if t is self._k else Lead(t)
        if head == "mul":
            lead = Lead(ONE)
            for factor in args:
                lead = lead.times(self._lead(factor))
            return lead
        if head == "add":
            return self._sum(list(map(self._lead, args)))
        if head == "pow":
            return self._power(*args)
        if head == "exp":
            return self._power(exp(1), args[0])
        if head == "gpow" and self._k.data not in args[1].free:  # Stirling's formula
            b, a = self._polynomial(args[0], 1)
            self._require(a > 0, reals(b, args[1]))
            scale = (2 * PI) ** HALF * a ** (b - HALF)
            return Lead(scale, ZERO, a, a**a * exp(-a), b - HALF).raised(args[1])
        if head == "rf":  # x + n passes the last pole
            self._require(self._polynomial(self._normal(add(*args)), 1)[1] > 0)
            return self._lead(gamma(self._normal(add(*args))) * rgamma(args[0]))
        if head in ("sin", "cos"):
            self._require(real(args[0]))
            return Lead(ZERO, sigma=_SLIGHT)
        if head == "log" or is_polygamma(t):
            b, a = self._polynomial(args[-1], 1)
            self._require(a > 0, real(b))
            return Lead(ZERO, sigma=_SLIGHT)
        raise Unproved(f"the growth of {t.data or head} is not known")

    def _sum(self, leads: list[Lead]) -> Lead:
        """The scale of one that no other outgrows."""
        top = leads[0]
        for lead in leads[1:]:
            if self._same_scale(lead, top):
                top = top._replace(coefficient=top.coefficient + lead.coefficient)
            elif self._outgrows(lead, top):
                top = lead
            elif not self._outgrows(top, lead):
                raise Unproved("two terms are not known to grow at different rates")
        return top

    def _outgrows(self, a: Lead, b: Lead) -> bool:
        if self._normal.vanishes(a.ratio - b.ratio):
            a, b = a._replace(ratio=ONE), b._replace(ratio=ONE)
        return self.ask(ne(self._normal(a.ratio), 0)) and self._decays(b.times(a.raised(-ONE)), 0)

    def _power(self, base: Term, exponent: Term) -> Lead:
        k = self._k
        if k.data not in base.free:
            d, c, square = self._polynomial(exponent, 2)
            # Powers of bases that are not positive combine only at integers.
            self._require(both(base > 0, reals(c, square)) if square is not ZERO else real(k))
            self._require(either(integer(k), both(base > 0, real(c))))
            self._require(either(ne(base, 0), both(c > 0, d >= 0)))
            return Lead(base**d, ZERO if square is ZERO else square * log(base), ZERO, base**c)
        if k.data in exponent.free:  # (ak + b)^(ck + d) ~ (ak)^(ck + d)·exp(bc/a)
            (b, a), (d, c) = self._polynomial(base, 1), self._polynomial(exponent, 1)
            self._require(a > 0, reals(b, c, d))
            return Lead(a**d * exp(b * c / a), ZERO, c, a**c, d)
        lead, n = self._lead(base), whole(exponent)
        c, ratio = self._normal(lead.coefficient), self._normal(lead.ratio)
        if n is None:
            self._require(c > 0, ratio > 0, real(exponent))
        elif n <= 0:
            self._require(ne(c, 0), ne(ratio, 0))
        return lead._replace(coefficient=c).raised(exponent)
