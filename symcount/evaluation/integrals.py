"""Definite integrals with a rigorous error bound, wherever the integrand allows one.

The range is cut in two. Each half is written in s, the distance from a finite end or the reach
towards an infinite one, and then in x, where s = e^(±x). A power of s becomes an exponential, so
every end is alike: `kernels.rays` integrates up to some X, and `Asymptotics` bounds the rest.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from symcount.algebra.held import held_power, substitute
from symcount.algebra.products import merge_factors
from symcount.budget import SECOND, spend
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.arithmetic import real
from symcount.evaluation.asymptotics import Asymptotics
from symcount.evaluation.estimated_integrals import estimated_integral
from symcount.evaluation.holomorphic import (
    Constants,
    Formula,
    Holomorphic,
    UnsupportedError,
    held_lowergamma,
)
from symcount.evaluation.program import Rule, ordered_symbols, rule
from symcount.kernels.balls import Ball, Number, indeterminate, working_precision
from symcount.kernels.growth import NoBoundError
from symcount.kernels.rays import RayIntegrand, integrate_rays
from symcount.kernels.work import logarithm_seconds

DISTANCE = sp.Dummy("s", positive=True)
_GUARD_BITS = 40
_SPARE_BITS = 24  # of the caller's guard bits, which the quadrature need not match
_MOST_CANCELLED = 16  # times the precision
_ONLY_ESTIMATED = ContextVar("only_estimated", default=False)


@contextmanager
def estimating_integrals() -> Iterator[None]:
    """For a check at many points, where a bound can cost far more than it is worth."""
    token = _ONLY_ESTIMATED.set(True)
    try:
        yield
    finally:
        _ONLY_ESTIMATED.reset(token)


class Half(NamedTuple):
    """The variable and the integrand with respect to x, both in s = e^(sign·x)."""

    place: sp.Expr
    integrand: sp.Expr
    sign: int


class Quadrature:
    """One integral, at any values of `symbols`."""

    def __init__(
        self, integrand: sp.Expr, limits: Sequence[sp.Expr], symbols: Sequence[sp.Symbol]
    ) -> None:
        self._integrand, self._limits = integrand, limits
        self._constants = Constants(DISTANCE, symbols)

    @cached_property
    def halves(self) -> list[Half]:
        (t, low, high), s = self._limits, DISTANCE
        integrand = self._integrand.replace(_is_incomplete_gamma, _as_incomplete_gamma)
        if integrand != self._integrand:
            integrand = merge_factors(integrand)

        def ray(start: sp.Expr, end: sp.Expr, weight: int) -> list[tuple[sp.Expr, sp.Expr, int]]:
            if end not in (sp.oo, -sp.oo):
                raise UnsupportedError
            return [(start + sp.sign(end) * s, weight * sp.sign(end), sign) for sign in (-1, 1)]

        if low.is_infinite and high.is_infinite:
            maps = ray(sp.S.Zero, low, -1) + ray(sp.S.Zero, high, 1)
        elif low.is_infinite or high.is_infinite:
            maps = ray(low, high, 1) if high.is_infinite else ray(high, low, -1)
        else:
            half = (high - low) / 2
            maps = [(low + half * s, half, -1), (high - half * s, half, -1)]
        return [Half(at, c * s * substitute(integrand, {t: at}), sign) for at, c, sign in maps]

    def rays(self, values: Sequence[Number]) -> list[RayIntegrand]:
        """Raises UnsupportedError if the integrand has a part that cannot be bounded."""
        formula = Formula(self._constants, values)
        return [_on_ray(formula, half) for half in self.halves]

    def __call__(self, values: Sequence[Number]) -> Ball | None:
        bits = ctx.prec
        try:
            with working_precision(bits + _GUARD_BITS):
                return integrate_rays(self.rays(values), max(bits - _SPARE_BITS, 16))
        except (UnsupportedError, DomainError, PrecisionError):
            return None


def _on_ray(formula: Formula, half: Half) -> RayIntegrand:
    compiler, bits = Holomorphic(formula, half.sign), ctx.prec
    function = compiler.of(half.integrand)
    units = compiler.steps * (1 + logarithm_seconds(bits) * SECOND / 3)

    def at(x: Ball) -> Ball:
        spend(units)
        # Near a finite end, a difference such as 1 − e^−s loses as many bits as s is small.
        lost = min(1.5 * float(x.real.abs_upper()), _MOST_CANCELLED * bits) if half.sign < 0 else 0
        with working_precision(bits + int(lost)):
            return function(x)

    def beyond(start: arb) -> Ball:
        spend(10 * units)
        asymptotics = Asymptotics(formula, half.sign, start)
        try:
            return asymptotics.ray.integral(asymptotics.of(half.integrand))
        except NoBoundError:
            return indeterminate()

    return RayIntegrand(at, beyond)


def _is_incomplete_gamma(node: sp.Basic) -> bool:
    if not isinstance(node, sp.hyper) or tuple(node.ap) != (1,) or len(node.bq) != 1:
        return False
    return bool((node.bq[0] - 1).is_positive)


def _as_incomplete_gamma(node: sp.hyper) -> sp.Expr:
    """DLMF 8.5.1. This is the survival function of a Poisson law."""
    a, z = node.bq[0] - 1, node.argument
    return a * held_power(z, -a) * sp.exp(z) * held_lowergamma(a, z)


@rule.register(sp.Integral)
def _integral(expr: sp.Integral) -> Rule:
    operands, estimate = estimated_integral(expr)
    if len(expr.limits) > 1:
        return operands, estimate
    symbols = ordered_symbols(expr)
    quadrature = Quadrature(expr.function, expr.limits[0], symbols)

    def integrate(*values: Number) -> Ball:
        for end in values[:2]:
            real(end, "a limit of integration")
        value = None if _ONLY_ESTIMATED.get() else quadrature(values[len(operands) :])
        return estimate(*values[: len(operands)]) if value is None else value

    return (*operands, *symbols), integrate
