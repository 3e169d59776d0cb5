"""Certified values and signs of expressions at exact points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import TypeAlias

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef

from symcount.algebra.held import substitute
from symcount.errors import DomainError, LimitError, PrecisionError, SymcountError
from symcount.evaluation.program import Program
from symcount.kernels.balls import Ball, Number, ball, indeterminate, working_precision

Sample: TypeAlias = dict[sympy.Symbol, fmpq]

QUICK_BITS = 128


def ordered(items: object) -> list[sympy.Basic]:
    """A set of expressions in an order that is the same in every run."""
    return sorted(items, key=sympy.default_sort_key)  # type: ignore[call-overload]


def substituted(expr: sympy.Expr, values: Mapping[sympy.Symbol, object]) -> sympy.Expr:
    """`expr` at `values`; nan where a function refuses its argument, as Max does a pole."""
    try:
        return substitute(expr, values)
    except (DomainError, ValueError, TypeError):
        return sympy.nan


def value_at(expr: sympy.Expr, sample: Sample, bits: int = QUICK_BITS) -> Number | None:
    """An enclosure, which may be indeterminate; or None if `expr` is certainly undefined."""
    if expr.has(sympy.nan, sympy.zoo) and not expr.has(sympy.Piecewise):
        return None
    program, symbols = _compiled(expr)
    if program is None:
        return indeterminate()
    try:
        with working_precision(bits):
            return program([sample[symbol] for symbol in symbols])[0]
    except DomainError:
        return None
    except (PrecisionError, LimitError):
        return indeterminate()


def sign_of(value: Number | None) -> int | None:
    """The sign of a value that is certainly real, if its enclosure shows it."""
    if isinstance(value, fmpq):
        return (value > 0) - (value < 0)
    if value is None or not value.imag.is_zero() or not value.is_finite():
        return None
    return 1 if value.real > 0 else -1 if value.real < 0 else 0 if value.is_zero() else None


def is_undefined(value: Number | None) -> bool:
    """Whether the value is certainly not a real number."""
    return value is None or not ball(value).imag.contains(0)


def refinements(expr: sympy.Expr, sample: Sample, most_bits: int) -> Iterator[Number | None]:
    """Enclosures at rising precision, until they exclude 0 or `most_bits` is reached."""
    bits = QUICK_BITS
    while True:
        value = value_at(expr, sample, bits)
        yield value
        if value is None or sign_of(value) is not None or excludes_zero(value) or bits >= most_bits:
            return
        bits = min(4 * bits, most_bits)


def sign_at(expr: sympy.Expr, sample: Sample, most_bits: int = QUICK_BITS) -> int | None:
    """The certified sign of `expr` at `sample`, or None."""
    *_, value = refinements(expr, sample, most_bits)
    return sign_of(value)


def excludes_zero(value: Number) -> bool:
    enclosure: Ball = ball(value)
    return enclosure.is_finite() and not enclosure.contains(0)


def bits_to_resolve(expr: sympy.Expr) -> int:
    """A precision that sees 300 digits, and well past the smallest constant in `expr`."""
    sizes = (max(abs(r.p), r.q).bit_length() for r in expr.atoms(sympy.Rational))
    return min(1024 + 2 * max(sizes, default=0), 2**15)


@lru_cache(maxsize=1024)
def constant_sign(number: sympy.Expr) -> int | None:
    """The certified sign of an expression without symbols."""
    return sign_at(number, {}, bits_to_resolve(number))


@lru_cache(maxsize=1024)
def _compiled(expr: sympy.Expr) -> tuple[Program | None, list[sympy.Symbol]]:
    """No program stands for an expression that cannot be evaluated, such as an unknown f(x)."""
    symbols = ordered(expr.free_symbols)
    if expr.has(AppliedUndef):
        return None, symbols
    try:
        return Program([expr], symbols), symbols
    except SymcountError:
        return None, symbols
