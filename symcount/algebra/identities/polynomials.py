"""The last step: is a rational function of the generators zero, given their relations?

Generators are treated as independent, except for radicals and roots of unity. A relation that is
missed loses a proof but cannot make a false one.
"""

from __future__ import annotations

from collections import Counter
from functools import reduce
from math import lcm
from typing import NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from symcount.algebra.identities.nodes import InertExp, InertLog, NoNormalForm, restore
from symcount.budget import reserve

_HALF_TURN = sp.I * sp.pi
_MAX_CYCLOTOMIC_ORDER = 4000
_MAX_POWER_GAP = 20_000  # further apart than this, powers of a number are not multiplied out


class _Fraction(NamedTuple):
    numerator: PolyElement
    denominator: Counter[PolyElement]  # kept as factors, so that sums need no gcd


def vanishes(expr: sp.Expr) -> bool:
    """Whether a normal form is zero. Raises NoNormalForm if it divides by zero."""
    field = _Field(expr)
    numerator = field.convert(expr).numerator
    if not field.is_zero(numerator):
        return False
    while field.divisors:  # testing one may convert a radicand, and so add more
        if field.is_zero(field.divisors.pop()):
            raise NoNormalForm
    return True


class _Field:
    """Fractions over the generators of one expression."""

    def __init__(self, expr: sp.Expr) -> None:
        # The generator exp(m/q) is keyed by exp(m), with q the least that serves all its uses.
        self.orders: dict[sp.Expr, int] = {}
        self._collect(expr, set())
        self.ring = PolyRing([sp.Dummy() for _ in range(len(self.orders) + 1)], sp.QQ)
        self.position = {key: i for i, key in enumerate(self.orders)}
        self.divisors: set[PolyElement] = set()
        self._converted: dict[sp.Expr, _Fraction] = {}
        # A radicand holds only smaller radicals, so the largest is eliminated first.
        self.radicals = sorted(
            ((key, *radicand) for key in self.orders if (radicand := _radicand(key))),
            key=lambda radical: -sum(1 for _ in sp.preorder_traversal(radical[0])),
        )

    def _collect(self, expr: sp.Expr, seen: set[sp.Expr]) -> None:
        if expr in seen or expr.is_Rational:
            return
        seen.add(expr)
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            for arg in expr.args:
                self._collect(arg, seen)
            return
        if expr.is_Number or expr is sp.zoo or not isinstance(expr, sp.Expr):
            raise NoNormalForm
        key, order = _generator(expr)
        self.orders[key] = lcm(order, self.orders.get(key, 1))
        if (radicand := _radicand(key)) is not None:
            self._collect(radicand[0], seen)

    def convert(self, expr: sp.Expr) -> _Fraction:
        if expr not in self._converted:
            self._converted[expr] = self._convert(expr)
        return self._converted[expr]

    def _convert(self, expr: sp.Expr) -> _Fraction:
        if expr.is_Rational:
            return _Fraction(self.ring(expr), Counter())
        if expr.is_Pow and expr.exp.is_Integer:
            return self._power(self.convert(expr.base), int(expr.exp))
        if expr.is_Mul:
            parts = [self.convert(arg) for arg in expr.args]
            below = sum((part.denominator for part in parts), Counter[PolyElement]())
            return _Fraction(reduce(_times, (part.numerator for part in parts)), below)
        if expr.is_Add:
            parts, below = [self.convert(arg) for arg in expr.args], Counter()
            for part in parts:
                below |= part.denominator
            above = (
                _times(part.numerator, self._expand(below - part.denominator)) for part in parts
            )
            return _Fraction(sum(above, self.ring.zero), below)
        key, order = _generator(expr)
        generator = self.ring.gens[self.position[key]]
        return _Fraction(generator ** (self.orders[key] // order), Counter())

    def _expand(self, factors: Counter[PolyElement]) -> PolyElement:
        return reduce(_times, (_raised(*power) for power in factors.items()), self.ring.one)

    def _power(self, base: _Fraction, exponent: int) -> _Fraction:
        above, below = base
        if exponent < 0:
            if not above:
                raise NoNormalForm
            self.divisors.add(above)
            above, below = self._expand(below).quo_ground(above.LC), Counter({above.monic(): 1})
        n = abs(exponent)
        return _Fraction(_raised(above, n), Counter({f: power * n for f, power in below.items()}))

    def is_zero(self, poly: PolyElement, eliminated: int = 0) -> bool:
        """Whether `poly` is zero, once the radicals from number `eliminated` on are reduced."""
        if not poly:
            return True
        if eliminated == len(self.radicals):
            return self._is_zero_on_circle(poly)
        key, radicand, multiple = self.radicals[eliminated]
        above, factors = self.convert(radicand)
        below = self._expand(factors)
        for run in self._runs(poly, self.position[key], self.orders[key] * multiple):
            low, high = min(run), max(run)
            terms = (
                _times(c, _times(_raised(above, j - low), _raised(below, high - j)))
                for j, c in run.items()
            )
            if not self.is_zero(sum(terms, self.ring.zero), eliminated + 1):
                return False
        return True

    def _runs(self, poly: PolyElement, position: int, period: int) -> list[dict[int, PolyElement]]:
        """Write `poly` as a sum of g^r Σ_j c_j (g^period)^j, and return each {j: c_j}."""
        runs: list[dict[int, PolyElement]] = []
        last = None
        for (residue, j), coefficient in sorted(
            (((power % period, power // period), c) for power, c in self._by_power(poly, position)),
            key=lambda item: item[0],
        ):
            if last is None or last[0] != residue or j - last[1] > _MAX_POWER_GAP:
                runs.append({})
            runs[-1][j], last = coefficient, (residue, j)
        return runs

    def _by_power(self, poly: PolyElement, position: int) -> list[tuple[int, PolyElement]]:
        groups: dict[int, dict[tuple[int, ...], object]] = {}
        for monomial, coefficient in poly.items():
            rest = (*monomial[:position], 0, *monomial[position + 1 :])
            groups.setdefault(monomial[position], {})[rest] = coefficient
        return [(power, self.ring(terms)) for power, terms in groups.items()]

    def _is_zero_on_circle(self, poly: PolyElement) -> bool:
        """Reduce by the minimal polynomial of the root of unity exp(iπ/q)."""
        key = InertExp(_HALF_TURN)
        if key not in self.orders:
            return False
        q, root = self.orders[key], self.ring.gens[self.position[key]]
        terms = self._by_power(poly, self.position[key])
        poly = sum((c * (-1) ** (n // q % 2) * root ** (n % q) for n, c in terms), self.ring.zero)
        if poly and 2 * q <= _MAX_CYCLOTOMIC_ORDER:
            minimal = sp.cyclotomic_poly(2 * q, polys=True).terms()
            poly = poly.rem(sum(int(c) * root**n for (n,), c in minimal))
        return not poly


def _times(left: PolyElement, right: PolyElement) -> PolyElement:
    reserve(2 * len(left) * len(right))
    return left * right


def _raised(base: PolyElement, n: int) -> PolyElement:
    if n < 2 or len(base) < 2:
        return base**n
    half = _raised(base, n // 2)
    return _times(_times(half, half), base) if n % 2 else _times(half, half)


def _generator(leaf: sp.Expr) -> tuple[sp.Expr, int]:
    if leaf is sp.I:
        return InertExp(_HALF_TURN), 2
    if isinstance(leaf, InertExp):
        monomial, order = leaf.parts
        return InertExp(monomial), order
    return leaf, 1


def _radicand(key: sp.Expr) -> tuple[sp.Expr, int] | None:
    """(f, n) if the nth power of this exponential is f, and it is not exp(iπ) itself."""
    if not isinstance(key, InertExp) or key.args[0] == _HALF_TURN:
        return None
    monomial = key.args[0]
    if isinstance(monomial, InertLog):
        return monomial.args[0], 1
    if monomial.has(sp.I) and (turns := restore(monomial / _HALF_TURN)).is_integer:
        return (sp.S.One, 1) if turns.is_even else (-sp.S.One, 1) if turns.is_odd else (sp.S.One, 2)
    return None
