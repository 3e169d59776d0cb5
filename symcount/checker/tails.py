"""The far part of a series of gamma terms, handed to the kernel that bounds such sums.

The tail starts where every argument that rises with k is positive and every condition has settled.
So no factor has a pole or changes branch in it, and the kernel may merge factors freely.
"""

from __future__ import annotations

from functools import reduce
from itertools import product
from typing import Any, Protocol, TypeAlias

from flint import acb, arb, fmpq

from symcount.checker.functions import alternatives
from symcount.checker.terms import Term, Unproved, coefficients, whole
from symcount.kernels import series
from symcount.kernels.balls import Number, ball, exact_integer

Scaled: TypeAlias = tuple[Number, series.Term]  # a coefficient, and a general term
_ZERO, _ONE = fmpq(0), fmpq(1)
_MOST_TERMS, _LATEST_START = 256, 20_000


class Values(Protocol):
    def __call__(self, t: Term) -> Any: ...
    def shows(self, formula: Term) -> bool: ...


def tail(value: Values, summand: Term, k: Term, start: int, stop: int | None) -> tuple[int, Number]:
    """(n, the sum from n to `stop`) for some n ≥ `start`."""
    reader = _Reader(value, k, max(start, 0))
    terms = reader.terms(summand)
    if stop is not None and reader.first > stop:
        raise Unproved("the sum ends before its tail starts")
    parts = (c * series.sum_terms(t, reader.first, stop) for c, t in terms)
    return reader.first, sum(parts, _ZERO)


def _times(one: Scaled, other: Scaled) -> Scaled:
    (c, s), (d, t) = one, other
    joined = s.base * t.base, s.gammas + t.gammas, s.powers + t.powers, s.quadratic + t.quadratic
    return c * d, series.Term(*joined)


class _Reader:
    """Reads a summand as a sum of gamma terms, for whole k ≥ `first`, which it moves up."""

    def __init__(self, value: Values, k: Term, first: int) -> None:
        self._value, self._k, self.first = value, k, first

    def terms(self, t: Term) -> list[Any]:
        if self._k.data not in t.free:
            return [(self._value(t), series.Term(_ONE))]
        if t is self._k or (t.head == "add" and self._is_line(t)):
            return [self._power_of_line(t, _ZERO, _ONE)]
        if t.head == "add":
            return [part for arg in t.args for part in self.terms(arg)]
        if t.head == "mul":
            return self._product([self.terms(arg) for arg in t.args])
        if t.head == "pow":
            return self._power(*t.args)
        if t.head == "exp":
            d, c, q = self._coefficients(t.args[0], 2)
            return [(ball(d).exp(), series.Term(ball(c).exp(), quadratic=_real(q)))]
        if t.head == "gpow":
            return self._gamma(t.args[0], _real(self._value(t.args[1])))
        for condition, form in alternatives(t):
            if self._settles(condition):
                return self.terms(form)
        raise Unproved("no bound is known for the tail of a series")

    def _product(self, factors: list[list[Any]]) -> list[Any]:
        if reduce(lambda size, factor: size * len(factor), factors, 1) > _MOST_TERMS:
            raise Unproved("a summand has too many parts")
        return [reduce(_times, choice) for choice in product(*factors)]

    def _power(self, base: Term, exponent: Term) -> list[Any]:
        if self._k.data not in base.free:
            (d, c, q), b = self._coefficients(exponent, 2), self._value(base)
            if q == 0 and b == 0 and _real(c) > 0:
                self._rises(c, _real(d))
                return []
            quadratic = _ZERO if q == 0 else _real(q * ball(b).log())
            return [(_raised(b, d), series.Term(_raised(b, c), quadratic=quadratic))]
        d, c = map(_real, self._coefficients(exponent, 1))
        if self._is_line(base):
            return [self._power_of_line(base, c, d)]
        terms, n = self.terms(base), whole(exponent)
        if n is not None and 0 < n <= 8:
            return self._product([terms] * n)
        if len(terms) != 1 or not c == 0:
            raise Unproved("no bound is known for the tail of a series")
        ((scale, t),) = terms
        # Each factor is positive, or else the exponent is whole and the factors are not 0.
        is_positive = not isinstance(scale * t.base, acb) and scale > 0 and t.base > 0
        if not all(a > 0 for a, *_ in t.gammas) or not (is_positive or n is not None):
            raise Unproved("a power may change branch")
        gammas = tuple((a, b, p * d) for a, b, p in t.gammas)
        powers = tuple((a, b, slope * d, offset * d) for a, b, slope, offset in t.powers)
        raised = series.Term(_raised(t.base, d), gammas, powers, t.quadratic * d)
        return [(_raised(scale, d), raised)]

    def _power_of_line(self, line: Term, c: Any, d: Any) -> Any:
        b, a = map(_real, self._coefficients(line, 1))
        if a == 0:
            return _raised(b, d), series.Term(_raised(b, c))
        sign = fmpq(-1 if a < 0 else 1)  # (−x)^e = (−1)^e x^e for x > 0
        self._rises(sign * a, sign * b)
        return _raised(sign, d), series.Term(_raised(sign, c), (), ((sign * a, sign * b, c, d),))

    def _gamma(self, line: Term, p: Any) -> list[Any]:
        b, a = map(_real, self._coefficients(line, 1))
        if a < 0 and p < 0 and None not in (exact_integer(a), exact_integer(b)):
            self._rises(-a, -b)
            return []
        # 1/Γ is entire, and no other factor with a falling argument can cancel it.
        if not (a < 0 and p < 0 and exact_integer(p) is not None):
            self._rises(a, b)
        return [(_ONE, series.Term(_ONE, ((a, b, p),)))]

    def _rises(self, a: Any, b: Any) -> None:
        """Start the tail where ak + b > 0 for good."""
        crossing = ball(-b / a if a > 0 else self.first - 1 if a == 0 and b > 0 else arb.nan())
        if not crossing < self.first + _LATEST_START:
            raise Unproved("an argument does not become positive soon enough")
        if not crossing < self.first:
            self.first = int(crossing.upper().floor().unique_fmpz()) + 1

    def _settles(self, formula: Term) -> bool:
        """Whether `formula` holds throughout the tail."""
        if self._k.data not in formula.free:
            return self._value.shows(formula)
        if formula.head in ("and", "or"):
            return (all if formula.head == "and" else any)(map(self._settles, formula.args))
        gap = formula.args[-1] - (formula.args[0] if len(formula.args) == 2 else 0)
        if not all(map(self._is_line, formula.args)):
            return False
        lines = [tuple(map(_real, self._coefficients(t, 1))) for t in (*formula.args, gap)]
        b, a = lines[-1]
        if formula.head in ("integer", "real"):
            return formula.head == "real" or None not in (exact_integer(a), exact_integer(b))
        sign = -1 if formula.head == "ne" and a < 0 else 1
        rising = sign * a > 0 or (a == 0 and b > 0)
        if rising and formula.head in ("lt", "le", "ne", "regular"):
            self._rises(sign * a, sign * b)
            return True
        return False

    def _is_line(self, t: Term) -> bool:
        return coefficients(t, self._k, 1) is not None

    def _coefficients(self, t: Term, degree: int) -> list[Any]:
        if (found := coefficients(t, self._k, degree)) is None:
            raise Unproved("no bound is known for the tail of a series")
        return list(map(self._value, found))


def _real(value: Number) -> Any:
    if isinstance(value, acb) or not ball(value).is_finite():
        raise Unproved("a parameter of a series is not real")
    return value


def _raised(base: Any, exponent: Any) -> Any:
    """The principal power of a base that is not 0."""
    if ball(base).contains(0):
        raise Unproved("the base of a power may be 0")
    n = exact_integer(exponent) if abs(ball(exponent)) < 100 else None
    if n is not None or base == 1:
        return base ** (n or 0)
    is_real = not isinstance(base * exponent, acb) and base > 0
    return ball(base) ** ball(exponent) if is_real else acb(base) ** acb(exponent)
