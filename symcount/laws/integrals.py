"""The one way by which a mixing integral is formed, and closed if it can be."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.hypergeometric import simplest_hyper
from symcount.algebra.polynomials import compact
from symcount.algebra.products import base_and_exponent, merge_factors
from symcount.laws import checks
from symcount.laws.comparisons import compared, is_real_number
from symcount.laws.region import Region
from symcount.laws.sums import law_sum, tidy
from symcount.special import count_sum
from symcount.special.hyper import with_certified_hyper
from symcount.special.sums import new_index

_MOST_TERMS = 64


class Integrated(NamedTuple):
    value: sp.Expr  # where it converges
    converges: sp.Basic  # a condition without which it does not


def mixing_integral(
    integrand: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> Integrated:
    """∫ integrand dt from low to high. The result need only hold in `region`."""
    for factor in sp.Mul.make_args(integrand):
        if factor.has_free(t) and (factor.is_Piecewise or isinstance(factor, count_sum)):
            rest = sp.Mul(*(f for f in sp.Mul.make_args(integrand) if f != factor))
            if (found := _in_parts(factor, rest, (t, low, high), region)) is not None:
                return found
    if integrand == 0:
        return Integrated(sp.S.Zero, sp.true)
    plain = sp.Integral(integrand, (t, low, high))
    try:
        kernels = _kernels(integrand, t, low, high, region)
        closed = [(_on_ray if high is sp.oo else _on_unit_interval)(kernel) for kernel in kernels]
    except _UnknownKernelError:
        k = new_index()
        tail = substitute(integrand, {t: k}) if high is sp.oo else sp.S.Zero
        return Integrated(plain, region.decide(checks.convergence_of(tail, k)))
    converges = region.decide(sp.And(*(part.converges for part in closed)))
    value = plain if converges is sp.false else tidy(sp.Add(*(part.value for part in closed)))
    ratios = (compact(kernel.scale / kernels[0].scale) for kernel in kernels[1:])
    if converges is sp.true or all(ratio.is_positive for ratio in ratios):
        return Integrated(value, converges)
    return Integrated(sp.Piecewise((value, converges), (plain, True)), sp.true)  # they may cancel


def _in_parts(
    factor: sp.Expr, rest: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr], region: Region
) -> Integrated | None:
    """Case by case, or term by term, if neither the cases nor the finite range depend on t."""
    t, low, high = limits

    def part(value: sp.Expr, where: sp.Basic) -> Integrated:
        return mixing_integral(rest * value, t, low, high, Region(region.conditions & where))

    if factor.is_Piecewise:
        if any(test.has_free(t) for _, test in factor.args):
            return None
        cases = [(part(value, test), test) for value, test in factor.args]
        first, test = cases[0]
        return Integrated(sp.Piecewise(*((p.value, c) for p, c in cases)), ~test | first.converges)
    j, (start, stop) = new_index(), factor.args[1:]
    if sp.Tuple(start, stop).has(t, sp.oo):
        return None
    term = part(substitute(factor.body, {factor.variable: j}), (j >= start) & (j <= stop))
    if term.converges is not sp.true or term.value.has(sp.Integral):
        return None
    return Integrated(law_sum(term.value, j, start, stop, region), sp.true)


def gamma_parameters(density: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if the density is a multiple of t^(a−1) e^(−bt) for t > 0."""
    try:
        kernel, *others = _kernels(density, t, sp.S.Zero, sp.oo, Region())
    except _UnknownKernelError:
        return None
    if others or kernel.lines or set(kernel.rates) != {_S}:
        return None
    return kernel.power + 1, kernel.rates[_S]


class _UnknownKernelError(Exception):
    pass


_S = sp.Dummy("s", positive=True)  # from 0 to ∞, or from 0 to 1
_INVERSE, _SQUARED_LOG = 1 / _S, sp.log(_S) ** 2


@dataclass(frozen=True)
class _Kernel:
    """scale · s^power · exp(−Σ rate·f(s)) · ∏ (1 + zs)^e. Each factor in s is positive."""

    scale: sp.Expr = sp.S.One
    power: sp.Expr = sp.S.Zero
    rates: dict[sp.Expr, sp.Expr] = field(default_factory=dict)  # by f
    lines: dict[sp.Expr, sp.Expr] = field(default_factory=dict)  # e, by z

    def __mul__(self, other: _Kernel) -> _Kernel:
        rates, lines = _added(self.rates, other.rates), _added(self.lines, other.lines)
        return _Kernel(self.scale * other.scale, self.power + other.power, rates, lines)

    def __pow__(self, e: sp.Expr) -> _Kernel:
        rates, lines = ({key: e * v for key, v in d.items()} for d in (self.rates, self.lines))
        return _Kernel(held_power(self.scale, e), self.power * e, rates, lines)


def _added(left: dict[sp.Expr, sp.Expr], right: dict[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    sums = {key: compact(sp.S(left.get(key, 0) + right.get(key, 0))) for key in left | right}
    return {key: value for key, value in sums.items() if value != 0}


def _kernels(
    integrand: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> list[_Kernel]:
    if low.is_infinite:
        raise _UnknownKernelError
    width = sp.S.One if high is sp.oo else high - low
    scaled = width * substitute(integrand, {t: low + width * _S})
    return _Reader(region, is_ray=high is sp.oo).read(scaled)


@dataclass
class _Reader:
    region: Region
    is_ray: bool

    def read(self, expr: sp.Expr) -> list[_Kernel]:
        if not expr.has_free(_S):
            return [_Kernel(expr.replace(sp.beta, _beta))]
        if expr == _S:
            return [_Kernel(power=sp.S.One)]
        if expr.is_Mul:
            return self._product(map(self.read, expr.args))
        if expr.is_Add:
            line = None if self.is_ray else linear_parts(expr, _S)
            if line and compact(sum(line)) == 0:
                return [self._factor(expr)]
            return [kernel for part in expr.args for kernel in self.read(part)]
        base, exponent = base_and_exponent(expr)
        if exponent.has_free(_S) and not base.has_free(_S) and self._holds(base, ">", 0):
            return [_exponential(exponent * sp.log(base))]
        if exponent == 1 or exponent.has_free(_S):
            raise _UnknownKernelError
        if exponent.is_Integer and 0 < exponent <= 5:
            return self._product([self.read(base)] * int(exponent))
        return [self._factor(base) ** exponent]

    def _product(self, factors: Iterable[list[_Kernel]]) -> list[_Kernel]:
        kernels = [_Kernel()]
        for factor in factors:
            if len(kernels := [a * b for a, b in product(kernels, factor)]) > _MOST_TERMS:
                raise _UnknownKernelError
        return kernels

    def _factor(self, expr: sp.Expr) -> _Kernel:
        """`expr` as one kernel, so that it can be raised to any power."""
        line = linear_parts(expr, _S)
        if line and line[0] != 0 and line[1] != 0:
            z = compact(line[0] / line[1])
            # A z with the variable of a pgf in it is taken to be where the formula holds.
            if self._holds(z, "<", 0 if self.is_ray else -1):
                raise _UnknownKernelError
            return _Kernel(line[1], lines={z: sp.S.One})
        if expr.is_Add and (factored := compact(expr)).is_Mul:
            expr = factored
        parts = [[self._factor(part)] for part in expr.args] if expr.is_Mul else [self.read(expr)]
        kernel, *others = self._product(parts)
        if others:
            raise _UnknownKernelError
        return kernel

    def _holds(self, left: sp.Expr, relation: str, right: int) -> bool:
        return (
            is_real_number(left) and self.region.decide(compared(left, relation, right)) is sp.true
        )


def _exponential(exponent: sp.Expr) -> _Kernel:
    kernel = _Kernel()
    for term in sp.Add.make_args(sp.expand(exponent)):
        c, f = term.as_independent(_S, as_Add=False)
        if f in (_S, _INVERSE, _SQUARED_LOG):
            kernel *= _Kernel(rates={f: -c})
        elif f in (1, sp.log(_S)):
            kernel *= _Kernel(sp.exp(c)) if f == 1 else _Kernel(power=c)
        else:
            raise _UnknownKernelError
    return kernel


def _beta(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return held_gamma(a) * held_gamma(b) / held_gamma(a + b)


def _above_zero(*values: sp.Expr) -> sp.Basic:
    """Of their real parts, as a characteristic function makes a rate complex."""
    return sp.And(*(compared(v if is_real_number(v) else sp.re(v), ">", 0) for v in values))


def _on_ray(kernel: _Kernel) -> Integrated:
    """DLMF 5.9.1, 10.32.10 and 5.12.3, and Gauss's integral in log s."""
    a, shape = kernel.power + 1, set(kernel.rates)
    b, c, q = (kernel.rates.get(f, sp.S.Zero) for f in (_S, _INVERSE, _SQUARED_LOG))
    if len(kernel.lines) == 1 and not shape:
        ((z, e),) = kernel.lines.items()
        value, converges = _beta(a, -e - a) * held_power(z, -a), _above_zero(a, -e - a, z)
    elif kernel.lines:
        raise _UnknownKernelError
    elif not shape:
        value, converges = sp.oo, sp.false
    elif shape == {_S}:
        value, converges = held_gamma(a) * held_power(b, -a), _above_zero(a, b)
    elif shape == {_INVERSE}:
        value, converges = held_gamma(-a) * held_power(c, a), _above_zero(-a, c)
    elif shape == {_S, _INVERSE}:
        bessel = sp.besselk(a, 2 * sp.sqrt(b * c), evaluate=False)
        value = 2 * held_power(c, a / 2) * held_power(b, -a / 2) * bessel
        converges = _above_zero(c) & (_above_zero(b) | (compared(b, "==", 0) & _above_zero(-a)))
    elif shape == {_SQUARED_LOG}:
        value, converges = sp.sqrt(sp.pi / q) * sp.exp(a**2 / (4 * q)), _above_zero(q)
    else:
        raise _UnknownKernelError
    return Integrated(_with_one_exponent(kernel.scale * value), converges)


def _on_unit_interval(kernel: _Kernel) -> Integrated:
    """Euler's integrals: DLMF 5.12.1, 13.4.1 and 15.6.1."""
    lines = dict(kernel.lines)
    a, b = kernel.power + 1, sp.S(lines.pop(sp.S.NegativeOne, 0) + 1)
    if set(kernel.rates) - {_S} or len(lines) + len(kernel.rates) > 1:
        raise _UnknownKernelError
    if (converges := _above_zero(a, b)) is sp.false:
        return Integrated(sp.oo, converges)
    series = sp.S.One
    for z, e in lines.items():
        series = simplest_hyper([-e, a], [a + b], -z)
    for rate in kernel.rates.values():
        series = simplest_hyper([a], [a + b], -rate)
    return Integrated(kernel.scale * _beta(a, b) * with_certified_hyper(series), converges)


def _with_one_exponent(value: sp.Expr) -> sp.Expr:
    value = merge_factors(value)
    return value.xreplace({f: sp.exp(compact(f.args[0])) for f in value.atoms(sp.exp)})
