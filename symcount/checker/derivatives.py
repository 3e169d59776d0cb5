"""Derivatives, by rules whose conditions make the function analytic at the point.

Each condition then holds nearby too, so the derivative's formula is right on a neighbourhood and
may be differentiated again. The function must be known to have a value at the point.
"""

from __future__ import annotations

from symcount.checker.context import Context, Inquiry
from symcount.checker.functions import (
    absolute,
    alternatives,
    facts_of,
    is_count,
    log,
    loggamma,
    polygamma,
)
from symcount.checker.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    Unproved,
    add,
    bind,
    both,
    coefficients,
    defined,
    integer,
    make,
    mul,
    ne,
    parts,
    real,
    regular,
    replace,
    whole,
)


class Derivative(Inquiry):
    """d/dx at x = `point`, as a term in x.

    A power series is analytic inside its disc. It is inside if the whole function is known to have
    values on both sides (`nearby`), or if the series converges at `radius`, further out.
    """

    def __init__(
        self, outer: Inquiry, x: Term, point: Term, *, nearby: bool = False, radius: Term = ZERO
    ) -> None:
        super().__init__(outer.context, outer.doubts)
        self._x, self._point, self._nearby, self._radius = x, point, nearby, radius
        self._done: dict[Term, Term] = {}

    def __call__(self, t: Term) -> Term:
        if self._is_constant(t) or t is self._x:
            return ONE if t is self._x else ZERO
        if t not in self._done:
            self._done[t] = self._derive(t)
        return self._done[t]

    def of_whole(self, t: Term) -> Term:
        """`t` is all that is differentiated. If a logarithm has a derivative, exp gives it."""
        return self(t.args[0]) / t.args[0] if t.head == "log" and self._nearby else self(t)

    def _is_constant(self, *terms: Term) -> bool:
        return all(self._x.data not in t.free for t in terms)

    def _here(self, formula: Term) -> bool:
        return self.ask(replace(formula, {self._x: self._point}))

    def _chain(self, slope: Term, inner: Term) -> Term:
        return ZERO if self._is_constant(inner) else slope * self(inner)

    def _derive(self, t: Term) -> Term:
        head, args = t.head, t.args
        if head == "add":
            return add(*map(self, args))
        if head == "mul":
            pairs = enumerate(args)
            return add(*(self._chain(mul(*args[:i], *args[i + 1 :]), f) for i, f in pairs))
        if head == "pow":
            return self._power(t, *args)
        if head == "gpow":
            z, p = args
            if self._here(regular(z) if self._is_constant(p) and whole(p) else z > 0):
                return self._chain(t * p * polygamma(0, z), z) + self._chain(t * loggamma(z), p)
        if head == "abs" and self._stays_real(args[0]) and self._here(ne(args[0], 0)):
            return self._chain(t / args[0], args[0])
        if head == "sum" and self._is_constant(*args[1:]):
            return self._sum(t)
        if head == "diff" and self._is_constant(args[0]) and self._stays_real(args[1]):
            self(args[1])  # which refuses a point that may jump, though the result may not show it
            y, at = self.context.fresh(t, self._x), replace(args[1], {self._x: self._point})
            # Values near one point say nothing of a series near another, unless the map is open.
            nearby = self._nearby and args[1] is self._x
            inner = Derivative(self, y, at, nearby=nearby, radius=self._radius).of_whole(args[0](y))
            return Derivative(self, self._x, self._point, nearby=True)(replace(inner, {y: args[1]}))
        facts = facts_of(t)
        if facts.slope is not None and self._is_constant(*args[:-1]) and self._here(facts.analytic):
            return self._chain(facts.slope, args[-1])
        for condition, form in alternatives(t):
            if self._is_open(condition) and self._here(condition):
                return self(form)
        raise Unproved(f"{t.data or head} is not known to be analytic at the point")

    def _stays_real(self, t: Term) -> bool:
        return self.context.holds(real(t))

    def _is_open(self, formula: Term) -> bool:
        """Whether `formula`, if it holds at the point, holds near it."""
        if self._is_constant(formula) or formula.head in ("and", "or"):
            return self._is_constant(formula) or all(map(self._is_open, formula.args))
        is_real = formula.head == "lt" and all(map(self._stays_real, formula.args))
        if not (is_real or formula.head in ("ne", "regular")):
            return False
        for side in formula.args:
            self(side)  # which refuses a side that may jump
        return True

    def _power(self, t: Term, base: Term, exponent: Term) -> Term:
        if self._is_constant(exponent) and self.context.holds(is_count(exponent - 1)):
            return self._chain(exponent * base ** (exponent - 1), base)
        is_whole = self._is_constant(exponent) and self.context.holds(integer(exponent))
        if self._here(ne(base, 0) if is_whole or self._is_constant(base) else base > 0):
            slope = exponent * base ** (exponent - 1)
            return self._chain(slope, base) + self._chain(t * log(base), exponent)
        if is_whole and self.ask(exponent >= 0):
            return self._chain(exponent * base ** absolute(exponent - 1), base)
        raise Unproved("a power is not known to be analytic at the point")

    def _sum(self, t: Term) -> Term:
        (k, inside), (f, low, high) = self.context.inside(t, self._x, self._point), t.args
        if high is INFINITY:
            self._require_power_series(f(k), k, low, inside)
        inquiry = Inquiry(inside, self.doubts)
        nearby = self._nearby and high is not INFINITY
        slope = Derivative(inquiry, self._x, self._point, nearby=nearby)(f(k))
        return make("sum", bind(k, slope), low, high)

    def _require_power_series(self, summand: Term, k: Term, low: Term, inside: Context) -> None:
        """The summand must be g(x)·c(k)·u^(k + m), with g ≠ 0 and u a line with a slope.

        Then |u| has no local maximum, so a series that converges nearby is inside its disc.
        """
        factors = parts(summand, "mul")
        fixed = [f for f in factors if self._is_constant(f)]
        common = [f for f in factors if f not in fixed and k.data not in f.free]
        match [f for f in factors if f not in fixed and f not in common]:
            case [only] if only.head == "pow" and k.data not in only.args[0].free:
                u, exponent = only.args
            case _:
                raise Unproved("a series is not a power series")
        line, degree = coefficients(u, self._x, 1), coefficients(exponent, k, 1)
        if not (line and degree and degree[1] is ONE and self._is_constant(exponent)):
            raise Unproved("a series is not a power series")
        needs = both(ne(line[1], 0), *(ne(f, 0) for f in common))
        if not (inside.holds(integer(exponent)) and self._here(needs)):
            raise Unproved("a series is not known to be a power series")
        if not self._nearby:
            further = make("sum", bind(k, mul(*fixed, self._radius**exponent)), low, INFINITY)
            if not self.context.valued(further):
                self.doubts[defined(further)] = None
            if not (self.context.valued(further) and self._here(absolute(u) < self._radius)):
                raise Unproved("a power series is not known to converge further out")
