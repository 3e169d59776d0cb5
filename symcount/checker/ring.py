"""Rational functions of the parts of a term, in FLINT's polynomials.

Each part is a power c·m of some base, for a fraction c: x and √x, or exp(x/2) and exp(−3x). The
powers with one base and one m share a generator, of which each is an integer power. Generators
have values wherever the term has, and the denominator of a fraction is then not 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from math import comb, gcd, lcm
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_poly

from symcount.budget import reserve, spend
from symcount.checker.terms import (
    MOST_BITS,
    ONE,
    ZERO,
    Term,
    Unproved,
    add,
    affine,
    make,
    mul,
    parts,
    power,
    term,
    whole,
)

MOST_MONOMIALS = 50_000
_MOST_GENERATORS = 1000
_HIGHEST_FACTORED = 2000  # degree; greatest common divisors and factors stop there
_HIGHEST_ROOT_OF_UNITY = 2000
MINUS_ONE = term(-1)


class Power(NamedTuple):
    """`base` to the `exponent`, where the base is a term ("pow"), Γ of one ("gpow"), or e."""

    head: str
    base: Term
    exponent: Term

    @classmethod
    def of(cls, part: Term) -> Power:
        if part.head == "exp":
            return cls("exp", ZERO, part.args[0])
        return cls(part.head, *part.args) if part.head in ("pow", "gpow") else cls("pow", part, ONE)

    def written(self) -> Term:
        if self.exponent is ZERO:
            return ONE
        if self.head == "pow":
            return power(self.base, self.exponent)
        return make(self.head, *self[1 + (self.head == "exp") :])


class Fraction(NamedTuple):
    above: fmpq_mpoly
    below: fmpq_mpoly


def operands(t: Term) -> tuple[Term, ...] | None:
    """What `t` is a rational function of, or None if it is a part."""
    if t.head in ("add", "mul", "num"):
        return t.args
    is_whole = t.head == "pow" and whole(t.args[1]) is not None
    return t.args[:1] if is_whole and (t.args[0].head != "num" or t.args[0] is ZERO) else None


def parts_of(*terms: Term) -> list[Term]:
    found: dict[Term, None] = {}
    seen, pending = set(), list(terms)
    while pending:
        if (t := pending.pop()) not in seen:
            seen.add(t)
            if (inner := operands(t)) is None:
                found[t] = None
            pending += inner or ()
    return list(found)


@lru_cache(maxsize=4096)
def _unit_and_multiple(part: Term) -> tuple[Power, fmpq]:
    head, base, exponent = Power.of(part)
    scale, core, offset = affine(exponent)
    if core is ZERO:
        return Power(head, base, ONE), offset
    return Power(head, base, core + offset / scale), scale


class Ring:
    """The rational functions of the parts of `terms`.

    `is_unit(p)` may say that the base of p is finite and not 0. Otherwise only the powers with
    the sign of one that occurs are known to have values, and the generator takes that sign.
    """

    def __init__(self, terms: Iterable[Term], is_unit: Callable[[Power], bool]) -> None:
        self._parts = {part: _unit_and_multiple(part) for part in parts_of(*terms)}
        multiples: dict[Power, list[fmpq]] = {}
        for unit, multiple in self._parts.values():
            multiples.setdefault(unit, []).append(multiple)
        if len(multiples) > _MOST_GENERATORS:
            raise Unproved("a formula has too many different parts")
        self.units = sorted(multiples, key=lambda u: (u.base.order, u.exponent.order, u.head))
        self._steps = []  # each generator is its unit to this power
        for unit in self.units:
            upward = max(multiples[unit]) > 0 or (unit.head, unit.exponent) == ("pow", ONE)
            step = fmpq(1, lcm(*(int(multiple.q) for multiple in multiples[unit])))
            self._steps.append(step if upward or is_unit(unit) else -step)
        self._place = {unit: place for place, unit in enumerate(self.units)}
        self.context = fmpq_mpoly_ctx.get(("x", max(len(self.units), 1)), "lex")
        self.one = self.context.constant(1)
        self._powers: dict[tuple[int, int], Power] = {}
        self._fractions: dict[Term, Fraction] = {}

    def fraction(self, t: Term) -> Fraction:
        """In lowest terms, unless the degree is too high."""
        if t not in self._fractions:
            self._fractions[t] = self._convert(t)
        return self._fractions[t]

    def _convert(self, t: Term) -> Fraction:
        spend(10)
        if t.head == "num":
            return Fraction(self.one * t.data, self.one)
        if t in self._parts:
            unit, multiple = self._parts[t]
            place = self._place[unit]
            n = int(multiple / self._steps[place])
            return _raised(Fraction(self.context.gen(place), self.one), n)
        if t.head == "pow":
            return _raised(self.fraction(t.args[0]), int(t.args[1].data))
        above, below = self.fraction(t.args[0])
        for top, bottom in map(self.fraction, t.args[1:]):
            if below.is_one() and bottom.is_one():
                above = _times(above, top) if t.head == "mul" else above + top
            elif t.head == "mul":
                above, below = _times(above, top), _times(below, bottom)
            else:
                mine, theirs = _lowest(below, bottom)
                above, below = _times(above, theirs) + _times(top, mine), _times(below, theirs)
        if below.is_one():
            return Fraction(above, below)
        above, below = _lowest(above, below)
        return Fraction(above / below.leading_coefficient(), below / below.leading_coefficient())

    def factors(self, polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
        """As `factors`, but x + 1 stays whole where ∛x is a generator only for another's sake."""
        if len(polynomial) == 1 or all(step.q == 1 for step in self._steps):
            return factors(polynomial)
        rest = polynomial / (monomial := polynomial.term_content())
        columns = zip(self._steps, zip(*rest.monoms(), strict=True), strict=True)
        strides = [gcd(int(step.q), *map(int, degrees)) for step, degrees in columns]
        constant, found = factors(rest.deflate(strides))
        return constant, factors(monomial)[1] + [(f.inflate(strides), n) for f, n in found]

    def on_circle(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """The same value, reduced by the least polynomial of the root of unity (−1)^(1/q)."""
        place = self._place.get(Power("pow", MINUS_ONE, ONE))
        if place is None or not 2 < (q := int(self._steps[place].q)) <= _HIGHEST_ROOT_OF_UNITY:
            return polynomial
        if polynomial.total_degree() > 10 * _HIGHEST_ROOT_OF_UNITY:
            return polynomial
        least, root = fmpz_poly.cyclotomic(2 * q).coeffs(), self.context.gen(place)
        return polynomial % sum(c * root**degree for degree, c in enumerate(least))

    def monomials(self, polynomial: fmpq_mpoly) -> list[tuple[fmpq, list[Power]]]:
        reserve(len(polynomial) * (20 + len(self.units)))
        return [
            (c, [self._power(place, int(n)) for place, n in enumerate(degrees) if n])
            for degrees, c in polynomial.terms()
        ]

    def _power(self, place: int, n: int) -> Power:
        if (place, n) not in self._powers:
            head, base, exponent = self.units[place]
            summands = (mul(self._steps[place] * n, x) for x in parts(exponent, "add"))
            self._powers[place, n] = Power(head, base, add(*summands))
        return self._powers[place, n]


def factors(polynomial: fmpq_mpoly) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
    """The constant and the factors of a polynomial that is not 0, irreducible if that is quick."""
    degree = int(polynomial.total_degree())
    if len(polynomial) == 1 or degree > _HIGHEST_FACTORED or len(polynomial) > 3000:
        # Only the generators that divide it.
        monomial, context = polynomial.term_content(), polynomial.context()
        found = [(context.gen(i), int(n)) for i, n in enumerate(monomial.degrees()) if n]
        rest = polynomial / monomial
        lead = rest.leading_coefficient()
        return lead, found + [(rest / lead, 1)] * (not rest.is_constant())
    reserve(50 + len(polynomial) * degree * 5)
    # A sparse polynomial such as x^1000 − 1 has long factors, and takes minutes to split.
    is_hard = max(polynomial.degrees()) > min(300, 32 + 2 * len(polynomial))
    constant, found = polynomial.factor_squarefree() if is_hard else polynomial.factor()
    return constant, [(factor, int(n)) for factor, n in found]


def _bits(polynomial: fmpq_mpoly) -> int:
    return max((c.height_bits() for c in polynomial.coeffs()), default=0)


def _times(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if (pairs := len(a) * len(b)) > 100:
        if pairs > 100 * MOST_MONOMIALS or (bits := _bits(a) + _bits(b)) * pairs > 10**10:
            raise Unproved("a polynomial is too large")
        reserve(len(a) + len(b) + pairs * (64 + bits) // 1000)
    result = a * b
    if len(result) > MOST_MONOMIALS or (result and result.coefficient(0).height_bits() > MOST_BITS):
        raise Unproved("a polynomial is too large")
    return result


def _raised(fraction: Fraction, n: int) -> Fraction:
    if n < 0 and fraction.above.is_zero():
        raise Unproved("a formula divides by zero")
    for side in fraction:
        size, height = len(side), _bits(side) + len(side).bit_length() - 2
        if abs(n) > 1 and size and abs(n) * max(height, size - 1) > MOST_BITS // 10:
            raise Unproved("a power is too large to multiply out")
        if abs(n) > 1 and size > 1:
            dense = comb(int(side.total_degree()) * abs(n) + (m := _used(side)), m)
            estimate = min(dense, comb(size + abs(n) - 1, size - 1))
            if estimate > MOST_MONOMIALS or estimate * abs(n) * height > 10**9:
                raise Unproved("a power is too large to multiply out")
            reserve(estimate * size // 10)
    above, below = fraction if n >= 0 else reversed(fraction)
    return Fraction(above ** abs(n), below ** abs(n))


def _used(polynomial: fmpq_mpoly) -> int:
    return sum(degree > 0 for degree in polynomial.degrees())


def _lowest(a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Both, divided by a common factor. `b` is not 0."""
    if b.is_constant():
        return a, b
    if a.is_zero() or a == b:
        return a / b, b / b
    if min(len(a), len(b)) > 1 and max(a.total_degree(), b.total_degree()) > _HIGHEST_FACTORED:
        common = a.term_content().gcd(b.term_content())
    else:
        reserve(5 + len(a) * len(b) // 20)
        common = a.gcd(b)
    return a / common, b / common
