"""Comparing parameters. Irrational numbers are compared by enclosures, never by SymPy's evalf."""

from __future__ import annotations

import sympy as sp
from flint import acb, arb

from symcount.algebra.decisions import decided
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation import Program, certified_sign
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.hooks import is_constant
from symcount.inputs import shown
from symcount.kernels.balls import Ball, ball, indeterminate, working_precision


def compared(left: sp.Expr | int, relation: str, right: sp.Expr | int) -> sp.Basic:
    """The condition `left relation right`. It stays as it is for numbers too close to call."""
    left, right = sp.S(left), sp.S(right)
    if left.is_Rational and right.is_Rational:
        return decided(sp.Rel.ValidRelationOperator[relation], left, right)
    if not is_constant(difference := left - right):
        return sp.Rel(left, right, relation)
    if difference.is_infinite or difference is sp.nan:
        return sp.Rel(left, right, relation)
    if (sign := _sign(difference)) is None:
        return sp.Rel(left, right, relation, evaluate=False)
    return sp.Rel(sign, 0, relation)


def is_real_number(value: sp.Expr) -> bool:
    """False if `value` is found to be complex, infinite or undefined."""
    if value.is_Rational:
        return True
    if value.has(sp.nan, sp.zoo) or value.is_infinite:
        return False
    if not is_constant(value):
        return value.is_extended_real is not False
    enclosure = _enclosure(value, 1000 if value.has(sp.I) else 128)
    return not isinstance(enclosure, acb) or enclosure.imag.contains(0)


def without_disguise(value: sp.Expr) -> sp.Expr:
    """`value`, as an integer if it is shown to be one: supports and poles depend on that."""
    if value.is_Atom or not is_constant(value):
        return value
    enclosure = _enclosure(value, 128)
    n = enclosure.real.unique_fmpz() if enclosure.is_finite() else None
    return sp.Integer(int(n)) if n is not None and _sign(value - int(n)) == 0 else value


def certified_floor(value: sp.Expr) -> sp.Expr:
    if value.is_Rational or value.is_infinite or not is_constant(value):
        return sp.floor(value)
    for bits in (128, 4000):
        enclosure = _enclosure(value, bits).real
        if enclosure.is_finite() and enclosure.rad() < 0.25:
            with working_precision(bits):
                nearest = sp.Integer(int((enclosure.mid() + 0.5).mid().floor().unique_fmpz()))
            if (sign := _sign(value - nearest)) is not None:
                return nearest - int(sign < 0)
    raise PrecisionError(f"the integer part of {shown(value)} could not be certified")


def _sign(value: sp.Expr) -> int | None:
    """More bits are cheaper than the search for a proof of zero, so they come first."""
    for bits in (128, 2048):
        enclosure = _enclosure(value, bits, estimates=False)
        if isinstance(enclosure, arb) and (enclosure > 0 or enclosure < 0):
            return 1 if enclosure > 0 else -1
    return certified_sign(value)


def _enclosure(value: sp.Expr, bits: int, *, estimates: bool = True) -> Ball:
    try:
        with working_precision(bits), allowing_estimates(estimates):
            return ball(Program([value], ())(())[0])
    except (DomainError, LimitError, PrecisionError):
        return indeterminate()
