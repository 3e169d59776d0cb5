"""Exact conversions among the numbers of SymPy, FLINT and mpmath."""

from __future__ import annotations

import re
from dataclasses import dataclass

import mpmath
import sympy as sp
from flint import acb, arb, ctx, fmpq
from mpmath import libmp

from symcount.errors import DomainError
from symcount.evaluation.decimals import directed
from symcount.inputs import as_expr, shown
from symcount.kernels.balls import Ball, Number, working_precision

_SHOWN_DIGITS = 60


def to_fmpq(value: sp.Rational) -> fmpq:
    return fmpq(value.p, value.q)


def to_mpf(value: arb) -> mpmath.mpf:
    """The midpoint of `value`, exactly, whatever mpmath's precision is."""
    middle = value.mid()
    if not middle.is_finite():
        return mpmath.nan if middle.is_nan() else mpmath.inf if middle > 0 else mpmath.ninf
    mantissa, exponent = middle.man_exp()
    return mpmath.mp.make_mpf(libmp.from_man_exp(int(mantissa), int(exponent)))


def to_mpmath(value: Ball, bits: int = 0) -> mpmath.mpf | mpmath.mpc:
    """The midpoint, rounded if `bits` is given. A complex part that may be zero becomes zero."""

    def rounded(part: arb) -> tuple[int, ...]:
        return libmp.mpf_pos(to_mpf(part)._mpf_, bits, libmp.round_nearest)

    if isinstance(value, arb):
        return mpmath.mp.make_mpf(rounded(value))
    parts = (arb(0) if part.contains(0) else part for part in (value.real, value.imag))
    return mpmath.mp.make_mpc(tuple(map(rounded, parts)))


def from_mpmath(value: mpmath.mpf | mpmath.mpc) -> Ball:
    if hasattr(value, "_mpc_"):
        return acb(from_mpmath(value.real), from_mpmath(value.imag))
    negative, mantissa, exponent, bits = value._mpf_
    if not mantissa and exponent:
        return arb.nan()
    with working_precision(max(ctx.prec, bits)):
        return arb((-int(mantissa) if negative else int(mantissa), exponent))


def simplest(value: Number) -> Number:
    """`value` as a real if it is exactly real, and as a rational if it is exactly a short one."""
    if isinstance(value, acb) and value.imag.is_zero():
        value = value.real
    if isinstance(value, arb) and value.is_exact() and value.is_finite():
        mantissa, exponent = value.man_exp()
        if abs(exponent) <= 64:
            return fmpq(mantissa) * fmpq(2) ** int(exponent)
    return value


@dataclass(frozen=True)
class Enclosure:
    """An interval that provably holds a real value. `value in enclosure` tests a number."""

    lower: mpmath.mpf
    upper: mpmath.mpf

    @classmethod
    def of(cls, value: arb) -> Enclosure:
        if value.is_exact():
            return cls(to_mpf(value), to_mpf(value))
        if not value.is_finite():
            return cls(mpmath.ninf, mpmath.inf)
        with working_precision(max(value.bits(), value.rel_accuracy_bits(), 30) + 30):
            return cls(to_mpf(value.lower()), to_mpf(value.upper()))

    @property
    def midpoint(self) -> mpmath.mpf:
        bits = max(self.lower.bc, self.upper.bc, 53) + 2
        return mpmath.ldexp(mpmath.fadd(self.lower, self.upper, prec=bits), -1)

    @property
    def width(self) -> mpmath.mpf:
        if self.lower == self.upper:  # even if they are infinite
            return mpmath.mpf(0)
        return mpmath.fsub(self.upper, self.lower, prec=53, rounding="u")

    def __contains__(self, value: object) -> bool:
        if isinstance(value, mpmath.mpf):
            return bool(self.lower <= value <= self.upper)
        exact = as_expr(value, infinite=True)
        if exact in (sp.oo, -sp.oo):
            return (mpmath.inf if exact is sp.oo else mpmath.ninf) in self
        if not exact.is_Rational:
            raise DomainError(f"value = {shown(exact)}, but it must be a rational number")
        scaled = (mpmath.fmul(end, exact.q, exact=True) for end in (self.lower, self.upper))
        return bool(next(scaled) <= exact.p <= next(scaled))

    def _ends(self) -> tuple[str, str]:
        """The ends in decimal, rounded outwards."""
        if not (mpmath.isfinite(self.lower) and mpmath.isfinite(self.upper)):
            return str(self.lower), str(self.upper)
        size = max(abs(self.lower), abs(self.upper))
        agreeing = mpmath.mag(size) - mpmath.mag(self.width) if self.width else 1000
        digits = min(max(int(agreeing * 0.301) + 2, 3), _SHOWN_DIGITS)
        with working_precision(max(self.lower.bc, self.upper.bc, 4 * digits) + 64):
            lower, upper = from_mpmath(self.lower), from_mpmath(self.upper)
            return directed(lower, digits, upward=False), directed(upper, digits, upward=True)

    def __str__(self) -> str:
        return "[{}, {}]".format(*self._ends())

    def __repr__(self) -> str:
        return f"Enclosure{self}"

    def _repr_latex_(self) -> str:
        ends = (re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", end) for end in self._ends())
        return r"$\left[{},\; {}\right]$".format(*ends).replace("inf", r"\infty")
