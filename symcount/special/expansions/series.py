"""Sums of c·tᵉ·(log t)ʲ as t → 0 from above, with exact coefficients and a tracked remainder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cmp_to_key, lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symcount.algebra.polynomials import compact
from symcount.errors import SymcountError
from symcount.evaluation import certified_sign
from symcount.evaluation.program import ordered_symbols

# A positive number smaller than any other in sight: O(t^(n + SLIGHTLY)) is a little below tⁿ.
SLIGHTLY = sp.Dummy("epsilon", positive=True)

Scale = tuple[sp.Expr, int]  # (e, j), for tᵉ·(log t)ʲ
CONSTANT: Scale = (sp.S.Zero, 0)


class UndecidedError(Exception):
    """No expansion is known, or it depends on the values of the symbols."""


class TooShortError(Exception):
    """Every term that was kept has cancelled."""


class Unknown(sp.Dummy):
    """A finite coefficient whose value is not known."""


@dataclass(frozen=True)
class Series:
    """Σ terms + O(t^order · (log t)^m), for some m. A coefficient may be zero in disguise."""

    terms: dict[Scale, sp.Expr]
    order: sp.Expr = sp.oo

    @staticmethod
    def of(terms: Iterable[tuple[Scale, sp.Expr]], order: sp.Expr = sp.oo) -> Series:
        """Like terms are collected, and put in order of size."""
        groups: dict[Scale, list[sp.Expr]] = {}
        for scale, coefficient in terms:
            groups.setdefault(scale, []).append(coefficient)
        scales = sorted((s for s in groups if compare(s[0], order) < 0), key=cmp_to_key(_by_size))
        sums = ((scale, sp.Add(*groups[scale])) for scale in scales)
        return Series({scale: total for scale, total in sums if total != 0}, order)

    @staticmethod
    def constant(value: sp.Expr | int) -> Series:
        return Series.of([(CONSTANT, sp.S(value))])

    @property
    def valuation(self) -> sp.Expr:
        """The series is O(t^valuation), but for logarithms."""
        return next(iter(self.terms))[0] if self.terms else self.order

    @property
    def size(self) -> int:
        return sum(len(sp.Add.make_args(c)) for c in self.terms.values())

    def __add__(self, other: Series) -> Series:
        terms = [*self.terms.items(), *other.terms.items()]
        return Series.of(terms, least(self.order, other.order))

    def times(self, other: Series, order: sp.Expr) -> Series:
        """The product, to `order` at most."""
        order = least(order, self.order + other.valuation, other.order + self.valuation)
        return Series.of(
            (
                ((e + f, i + j), product)
                for (e, i), x in self.terms.items()
                for (f, j), y in other.terms.items()
                if compare(e + f, order) < 0
                for product in _products(x, y)
            ),
            order,
        )

    def scaled(self, factor: sp.Expr, power: sp.Expr = sp.S.Zero) -> Series:
        """The series times factor·t^power."""
        terms = self.terms.items()
        products = (((e + power, j), p) for (e, j), c in terms for p in _products(c, factor))
        return Series.of(products, self.order + power)

    def without(self, *scales: Scale) -> Series:
        return Series({s: c for s, c in self.terms.items() if s not in scales}, self.order)

    def stripped(self) -> Series:
        """The same series, with a first coefficient that is not zero, if there is one."""
        series = self
        for scale, coefficient in self.terms.items():
            if not vanishes(coefficient):
                break
            series = series.without(scale)
        return series


def _products(x: sp.Expr, y: sp.Expr) -> Iterator[sp.Expr]:
    return (a * b for a in sp.Add.make_args(x) for b in sp.Add.make_args(y))


def compare(a: sp.Expr, b: sp.Expr) -> int:
    """The sign of a − b, for exponents."""
    if a is sp.oo or b is sp.oo:
        return (a is sp.oo) - (b is sp.oo)
    if a.is_Rational and b.is_Rational:
        difference = a.p * b.q - b.p * a.q
        return (difference > 0) - (difference < 0)
    main, slight = sp.expand_mul(a - b).as_independent(SLIGHTLY, as_Add=True)
    if (sign := sign_of(main if main != 0 else slight / SLIGHTLY)) == 0 and a != b:
        raise UndecidedError  # like terms would not be collected
    return sign


def least(first: sp.Expr, *others: sp.Expr) -> sp.Expr:
    for other in others:
        first = other if compare(other, first) < 0 else first
    return first


def _by_size(first: Scale, second: Scale) -> int:
    return compare(first[0], second[0]) or second[1] - first[1]


def sign_of(value: sp.Expr) -> int:
    """The certified sign of a number, or of a product with powers of positive symbols."""
    if value.is_Rational:
        return (value.p > 0) - (value.p < 0)
    factors = sp.Mul.make_args(value)
    number = sp.Mul(*(factor for factor in factors if not _is_plainly_positive(factor)))
    if number.free_symbols or (sign := _sign_at(number)) is None:
        raise UndecidedError
    return sign


def _is_plainly_positive(expr: sp.Expr) -> bool:
    if expr.is_Pow:
        return _is_plainly_positive(expr.base) and expr.exp.is_Rational
    if expr.is_Add or expr.is_Mul:
        return all(map(_is_plainly_positive, expr.args))
    return bool(expr.is_Atom and expr.is_positive)


def _sign_at(value: sp.Expr, point: dict[sp.Symbol, sp.Expr] | None = None) -> int | None:
    try:
        return certified_sign(value, point)
    except SymcountError:
        return None


def is_certainly_finite(value: sp.Expr) -> bool:
    return _sign_at(sp.exp(-sp.Abs(value, evaluate=False), evaluate=False)) == 1


@lru_cache(maxsize=512)
def vanishes(value: sp.Expr) -> bool:
    """Whether `value` is identically zero. One point at which it is not settles that."""
    if value.has(Unknown):
        raise UndecidedError
    if (value := compact(value)).is_Rational:
        return value == 0
    if value.has(AppliedUndef) or _is_polynomial_quotient(value):
        return False
    for point in sample_points(value):
        sign = _sign_at(sp.Abs(value, evaluate=False), point)
        if sign or not point:
            if sign is None:
                break
            return sign == 0
    if sp.expand(value) == 0:
        return True
    raise UndecidedError


def _is_polynomial_quotient(value: sp.Expr) -> bool:
    """Whether `value` is a product of powers of expanded polynomials in symbols."""

    def is_monomial(term: sp.Expr) -> bool:
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term.as_coeff_Mul()[1]))
        return all((base.is_Symbol or base == 1) and n.is_Integer for base, n in powers)

    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(value))
    return all(is_monomial(term) for base in bases for term in sp.Add.make_args(base))


def sample_points(expr: sp.Basic) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Unremarkable values for the symbols of `expr`: below a half, below 1, and above 1."""
    symbols = ordered_symbols(expr)
    for offset in (0, sp.S.Half, 2) if symbols else (0,):
        yield {
            s: (-1 if s.is_nonpositive else 1)
            * (sp.Integer(2 + i) if s.is_integer else offset + sp.Rational(3, 7 + 4 * i))
            for i, s in enumerate(symbols)
        }
