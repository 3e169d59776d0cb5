"""Evaluation rules that lean on mpmath and carry no bound: integrals, and rare functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx
from sympy.core.function import AppliedUndef

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.conversion import from_mpmath, to_mpmath
from symcount.evaluation.estimates import declare_estimate
from symcount.evaluation.program import Program, Rule, ordered_symbols, rule
from symcount.inputs import shown
from symcount.kernels.balls import Ball, Number, ball, exact_integer, widen

_LARGEST_ARGUMENT = 10**6
_MOST_PANELS = 12


@rule.register(sp.Function)
def _by_evalf(expr: sp.Function) -> Rule:
    """SymPy's own evalf at two precisions, whose difference estimates the error."""
    if isinstance(expr, AppliedUndef):
        raise DomainError(f"the function {shown(expr)} has no definition")

    def at(bits: int, values: tuple[Number, ...]) -> Ball:
        arguments = (_as_sympy(ball(value), bits) for value in values)
        result = expr.func(*arguments).evalf(bits * 3 // 10 + 2)
        if not result.is_number or result.atoms(sp.Function) or not result.is_finite:
            raise PrecisionError(f"no method is known for evaluating {shown(expr)}")
        return from_mpmath(result._to_mpmath(bits))

    def estimate(*values: Number) -> Ball:
        declare_estimate(f"the function {expr.func}")
        if any(abs(ball(value)) > _LARGEST_ARGUMENT for value in values):
            raise LimitError(
                f"{expr.func} is evaluated only for arguments to {_LARGEST_ARGUMENT:,}"
            )
        fine = at(ctx.prec, values)
        return widen(fine, abs(fine - at(ctx.prec - 16, values)) + abs(fine) / 2 ** (ctx.prec - 16))

    return expr.args, estimate


def _as_sympy(value: Ball, bits: int) -> sp.Expr:
    integer = exact_integer(value)
    return sp.Expr._from_mpmath(to_mpmath(value), bits) if integer is None else sp.Integer(integer)


@rule.register(sp.Integral)
def _integral(expr: sp.Integral) -> Rule:
    *inner, (variable, *ends) = expr.limits
    if len(ends) != 2:
        raise DomainError(f"{shown(expr)} has no limits of integration")
    integrand = sp.Integral(expr.function, *inner) if inner else expr.function
    symbols = [symbol for symbol in ordered_symbols(integrand) if symbol != variable]
    program = Program([integrand], [variable, *symbols])

    def integrate(start: Number, end: Number, *values: Number) -> Ball:
        declare_estimate(f"the integral of {shown(integrand)}")
        context = _context(ctx.prec - 24)
        low, high = (context.convert(to_mpmath(ball(bound))) for bound in (start, end))

        def height(point: Any) -> Any:
            value = ball(program((from_mpmath(point), *values))[0])
            return context.convert(to_mpmath(value))

        if high == context.inf and context.isfinite(low):
            return _to_infinity(context, height, low)
        return _panel(context, height, low, high)

    return (*ends, *symbols), integrate


@lru_cache(maxsize=4)
def _context(bits: int) -> Any:
    """A private mpmath context, which keeps its quadrature nodes and leaves `mp` alone."""
    context = mpmath.mp.clone()
    context.prec = bits
    return context


def _panel(context: Any, height: Callable[[Any], Any], low: Any, high: Any) -> Ball:
    """Gauss–Legendre, which needs few nodes, unless an end is singular; then tanh-sinh."""
    for method, degree in (("gauss-legendre", 5), ("tanh-sinh", None)):
        value, error = context.quad(
            height, [low, high], method=method, maxdegree=degree, error=True
        )
        if error <= 2**8 * context.eps:
            break
    return widen(from_mpmath(value), from_mpmath(error + 2**4 * context.eps))


def _to_infinity(context: Any, height: Callable[[Any], Any], low: Any) -> Ball:
    """Doubling panels, so that an integrand that dies fast is never asked for far away."""
    total, width = ball(0), 1
    for _ in range(_MOST_PANELS):
        total += _panel(context, height, low, low + width)
        low, width = low + width, max(width, abs(low + width))
        if from_mpmath(abs(height(low)) * width) < abs(total) * arb(2) ** -context.prec:
            return total
    return total + _panel(context, height, low, context.inf)
