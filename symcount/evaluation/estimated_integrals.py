"""Definite integrals by double-exponential quadrature. The radius is an estimate."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp
from flint import arb, ctx

from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.arithmetic import is_unknown, real
from symcount.evaluation.estimates import declare_estimate
from symcount.evaluation.program import Program, Rule, ordered_symbols
from symcount.inputs import shown
from symcount.kernels.balls import Ball, Number, ball, indeterminate, widen

_MOST_NODES = 40_000
_SPARE_BITS = 28  # of the guard bits, which the quadrature need not match

Integrand = Callable[[arb], Ball]


def estimated_integral(expr: sp.Integral) -> Rule:
    *inner, (variable, *ends) = expr.limits
    if len(ends) != 2:
        raise DomainError(f"{shown(expr)} has no limits of integration")
    integrand = sp.Integral(expr.function, *inner) if inner else expr.function
    symbols = [symbol for symbol in ordered_symbols(integrand) if symbol != variable]
    program = Program([integrand], [variable, *symbols])

    def integrate(start: Number, end: Number, *values: Number) -> Ball:
        declare_estimate(f"the integral of {shown(integrand)}")
        low, high = (ball(real(bound, "a limit of integration")) for bound in (start, end))
        if is_unknown(low) or is_unknown(high):
            return indeterminate()
        return _between(lambda y: ball(program((y, *values))[0]), low, high)

    return (*ends, *symbols), integrate


def _between(f: Integrand, low: arb, high: arb) -> Ball:
    if low.is_finite() and high.is_finite():
        return _trapezoid(partial(_on_interval, f, low, high))
    if low.is_finite():
        direction = 1 if high > 0 else -1
        return direction * _trapezoid(partial(_on_ray, f, low, direction))
    if high.is_finite():
        return -_between(f, high, low)
    return _between(f, low, arb(0)) + _between(f, arb(0), high)


def _on_interval(f: Integrand, low: arb, high: arb, t: arb) -> Ball:
    """The tanh-sinh map, measured from the nearer end so that a singularity there is resolved."""
    near = 1 / (1 + (3 * abs(t).sinh()).exp())
    y = high - (high - low) * near if t > 0 else low + (high - low) * near
    return f(y) * (high - low) * 3 * t.cosh() * near * (1 - near)


def _on_ray(f: Integrand, start: arb, direction: int, t: arb) -> Ball:
    """y = exp(t − e^−t), which never asks far away for an integrand that dies fast."""
    distance = (t - (-t).exp()).exp()
    return f(start + direction * distance) * distance * (1 + (-t).exp())


def _trapezoid(g: Integrand) -> Ball:
    """Halve the step until the sum settles. Each halving about squares the relative error."""
    tolerance, step = arb(2) ** (_SPARE_BITS - ctx.prec), arb(1) / 4
    heights = {0: g(arb(0))}
    for direction in (1, -1):
        _extend(g, heights, step, direction, tolerance)
    first, last = min(heights), max(heights)
    total, size = (step * sum(map(part, heights.values())) for part in (ball, abs))
    ends, change = abs(heights[first]) + abs(heights[last]), size
    while last - first < _MOST_NODES:
        step, first, last = step / 2, 2 * first, 2 * last
        between = [g(j * step) for j in range(first + 1, last, 2)]
        size = size / 2 + step * sum(map(abs, between))
        previous, total = total, total / 2 + step * sum(between)
        earlier, change = change, abs(total.mid() - previous.mid())
        if change.is_zero() or not total.is_finite():
            return widen(total, ends)
        # Trust the next halving to gain what this one gained, and no more.
        error = change * (change / earlier).min(arb(1))
        if not error > size * tolerance + ends + total.rad():
            return widen(total, error + ends)
    raise PrecisionError("the quadrature does not settle; split the integral at its singularities")


def _extend(
    g: Integrand, heights: dict[int, Ball], step: arb, direction: int, tolerance: arb
) -> None:
    """Add nodes in one direction until two in a row are negligible, or out of reach."""
    largest, quiet = max(height.abs_upper() for height in heights.values()), 0
    for j in range(direction, direction * 2000, direction):
        if not (height := g(j * step)).is_finite():
            return
        heights[j], largest = height, max(largest, height.abs_upper())
        quiet = quiet + 1 if height.abs_upper() <= largest * tolerance / 16 else 0
        if quiet == 2 and (largest > 0 or abs(j) > 24):
            return
        quiet = min(quiet, 1)
    raise PrecisionError("the integrand does not die away, so the integral may diverge")
