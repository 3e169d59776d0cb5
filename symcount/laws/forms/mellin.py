"""Mellin transforms: an integrand is read as a sum of kernels, and each is looked up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.hypergeometric import simplest_hyper
from symcount.algebra.polynomials import compact
from symcount.algebra.products import base_and_exponent, merge_factors
from symcount.laws.comparisons import compared, is_real_number
from symcount.laws.forms.textbook import is_positive
from symcount.laws.region import Region
from symcount.special.hyper import with_certified_hyper

_MOST_TERMS, _HIGHEST_ORDER = 64, 8


class Integrated(NamedTuple):
    value: sp.Expr  # where it converges
    converges: sp.Basic  # a condition without which it does not


class UnknownKernelError(Exception):
    pass


_S = sp.Dummy("s", positive=True)  # from 0 to ∞, or from 0 to 1
_INVERSE, _SQUARE, _SQUARED_LOG = 1 / _S, _S**2, sp.log(_S) ** 2


@dataclass(frozen=True)
class _Kernel:
    """scale · s^power · exp(−Σ rate·f(s)) · ∏ (1 + zs)^e · (−log s)^logs.

    Each factor in s is positive, but for the last on a ray, where its exponent is whole.
    """

    scale: sp.Expr = sp.S.One
    power: sp.Expr = sp.S.Zero
    rates: dict[sp.Expr, sp.Expr] = field(default_factory=dict)  # by f
    lines: dict[sp.Expr, sp.Expr] = field(default_factory=dict)  # e, by z
    logs: sp.Expr = sp.S.Zero

    def __mul__(self, other: _Kernel) -> _Kernel:
        rates, lines = _added(self.rates, other.rates), _added(self.lines, other.lines)
        return _Kernel(
            self.scale * other.scale, self.power + other.power, rates, lines, self.logs + other.logs
        )

    def __pow__(self, e: sp.Expr) -> _Kernel:
        rates, lines = ({key: e * v for key, v in d.items()} for d in (self.rates, self.lines))
        return _Kernel(held_power(self.scale, e), self.power * e, rates, lines, self.logs * e)


def _added(left: dict[sp.Expr, sp.Expr], right: dict[sp.Expr, sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    sums = {key: compact(sp.S(left.get(key, 0) + right.get(key, 0))) for key in left | right}
    return {key: value for key, value in sums.items() if value != 0}


def transforms(
    integrand: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> tuple[list[Integrated], bool] | None:
    """The integrals of the parts of `integrand`, and whether it converges only if they all do."""
    for function, is_ray in _in_other_variables(
        *_in_standard_range(integrand, t, low, high), region
    ):
        with suppress(UnknownKernelError):
            kernels = _Reader(region, is_ray).read(function)
            parts = [_integral(kernel, region, is_ray=is_ray) for kernel in kernels]
            first, *others = _deciding(kernels, region) if is_ray else kernels
            ratios = (compact(k.scale / first.scale) for k in others)
            has_logs = any(k.logs for k in kernels)
            return parts, not (others and has_logs) and all(r.is_positive for r in ratios)
    return None


def _deciding(kernels: list[_Kernel], region: Region) -> list[_Kernel]:
    """Those that settle convergence: of gamma kernels that are integrable at 0, the slowest."""
    if any(k.lines or k.logs or set(k.rates) != {_S} for k in kernels):
        return kernels
    gaps = [compact(k.rates[_S] - kernels[0].rates[_S]) for k in kernels]
    if not all(gap.is_Rational for gap in gaps) or not any(gaps):
        return kernels
    if not all(is_positive(k.power + 1, region) for k in kernels):
        return kernels
    return [k for k, gap in zip(kernels, gaps, strict=True) if gap == min(gaps)]


def gamma_parameters(density: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if the density is a multiple of t^(a−1) e^(−bt) for t > 0."""
    try:
        kernel, *others = _Reader(Region(), is_ray=True).read(substitute(density, {t: _S}))
    except UnknownKernelError:
        return None
    if others or kernel.lines or kernel.logs or set(kernel.rates) != {_S}:
        return None
    return kernel.power + 1, kernel.rates[_S]


def _in_standard_range(
    integrand: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> tuple[sp.Expr, bool]:
    """The integrand in s, and whether s goes to ∞."""
    if low is -sp.oo:
        if high is sp.oo:
            return substitute(integrand, {t: sp.log(_S)}) / _S, True
        return substitute(integrand, {t: high - _S}), True
    width = sp.S.One if high is sp.oo else high - low
    return width * substitute(integrand, {t: low + width * _S}), high is sp.oo


def _in_other_variables(f: sp.Expr, is_ray: bool, region: Region) -> Iterator[tuple[sp.Expr, bool]]:
    """As it is; in v = s^c, as for Weibull's or Burr's density; and in v = exp(−cs)."""
    yield f, is_ray
    f = f.replace(lambda p: p.is_Pow and p.base.is_Mul and p.base.has(_S), _power_of_product)
    inner = sp.Tuple(*f.atoms(sp.Add, sp.exp))
    powers = [p for p in inner.atoms(sp.Pow) if _is_power(p)]
    for c in sp.ordered({sign * p.exp for p in powers for sign in (1, -1)} - {1}):
        if is_positive(c, region):
            changes = {p: _S ** compact(p.exp / c) for p in f.atoms(sp.Pow) if _is_power(p)}
            yield f.xreplace({_S: _S ** (1 / c), **changes}) * _S ** (1 / c - 1) / c, is_ray
    lines = (linear_parts(e.args[0], _S) for a in f.atoms(sp.Add) for e in a.atoms(sp.exp))
    for c in sp.ordered({sign * line[0] for line in lines if line for sign in (1, -1)}):
        if is_ray and is_positive(c, region):
            exponentials = ((e, linear_parts(e.args[0], _S)) for e in f.atoms(sp.exp))
            changes = {e: sp.exp(n[1]) * _S ** compact(-n[0] / c) for e, n in exponentials if n}
            yield f.xreplace({_S: -sp.log(_S) / c, **changes}) / (c * _S), False


def _is_power(power: sp.Expr) -> bool:
    return power.base == _S and not power.exp.has(_S)


def _power_of_product(power: sp.Expr) -> sp.Expr:
    scale, rest = power.base.as_independent(_S, as_Add=False)
    return held_power(scale, power.exp) * rest**power.exp if rest in (_S, 1 / _S) else power


def _integral(kernel: _Kernel, region: Region, *, is_ray: bool) -> Integrated:
    """A factor log s is a derivative with respect to the power of s."""
    if not kernel.logs:
        return _on_ray(kernel, region) if is_ray else _on_unit_interval(kernel, region)
    if not (kernel.logs.is_Integer and 0 < kernel.logs <= _HIGHEST_ORDER):
        if is_ray or kernel.rates or kernel.lines:
            raise UnknownKernelError
        a, n = kernel.power + 1, kernel.logs + 1
        return Integrated(kernel.scale * held_gamma(n) * held_power(a, -n), _above_zero(a, n))
    power = sp.Dummy(real=True)
    value, converges = _integral(
        replace(kernel, power=power, logs=sp.S.Zero), region, is_ray=is_ray
    )
    if converges is not sp.false:
        value = (-1) ** kernel.logs * value.diff(power, kernel.logs)
    converges = substitute(converges, {power: kernel.power})
    # log s is 0 at 1, so the integral may converge there beyond the formula's condition.
    if not (is_ray or is_positive(sp.S(kernel.lines.get(-1, 0) + 1), region)):
        raise UnknownKernelError
    if value.has(sp.Derivative, sp.Piecewise):
        raise UnknownKernelError
    return Integrated(substitute(value, {power: kernel.power}), converges)


@dataclass
class _Reader:
    region: Region
    is_ray: bool

    def read(self, expr: sp.Expr) -> list[_Kernel]:
        if not expr.has_free(_S):
            return [_Kernel(expr.replace(sp.beta, _beta))]
        if expr == _S:
            return [_Kernel(power=sp.S.One)]
        if expr == sp.log(_S):
            return [_Kernel(sp.S.NegativeOne, logs=sp.S.One)]
        if isinstance(expr, (sp.sinh, sp.cosh)):
            return self.read(expr.rewrite(sp.exp, deep=False))
        if isinstance(expr, sp.log) and (parts := sp.expand_log(expr)) != expr:
            return self.read(parts)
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
            raise UnknownKernelError
        if exponent.is_Integer and 0 < exponent <= 5:
            return self._product([self.read(base)] * int(exponent))
        if (kernel := self._factor(base)).logs and self.is_ray and not exponent.is_Integer:
            raise UnknownKernelError
        return [kernel**exponent]

    def _product(self, factors: Iterable[list[_Kernel]]) -> list[_Kernel]:
        kernels = [_Kernel()]
        for factor in factors:
            if len(kernels := [a * b for a, b in product(kernels, factor)]) > _MOST_TERMS:
                raise UnknownKernelError
        return kernels

    def _factor(self, expr: sp.Expr) -> _Kernel:
        """`expr` as one kernel, so that it can be raised to any power."""
        line = linear_parts(expr, _S)
        if line and line[0] != 0 and line[1] != 0:
            z = compact(line[0] / line[1])
            # A z with the variable of a pgf in it is taken to be where the formula holds.
            if self._holds(z, "<", 0 if self.is_ray else -1):
                raise UnknownKernelError
            return _Kernel(line[1], lines={z: sp.S.One})
        if expr.is_Add and (factored := compact(expr)).is_Mul:
            expr = factored
        parts = [[self._factor(part)] for part in expr.args] if expr.is_Mul else [self.read(expr)]
        kernel, *others = self._product(parts)
        if others:
            raise UnknownKernelError
        return kernel

    def _holds(self, left: sp.Expr, relation: str, right: int) -> bool:
        return (
            is_real_number(left) and self.region.decide(compared(left, relation, right)) is sp.true
        )


def _exponential(exponent: sp.Expr) -> _Kernel:
    kernel = _Kernel()
    for term in sp.Add.make_args(sp.expand(exponent)):
        c, f = term.as_independent(_S, as_Add=False)
        if f in (_S, _INVERSE, _SQUARE, _SQUARED_LOG):
            kernel *= _Kernel(rates={f: -c})
        elif f in (1, sp.log(_S)):
            kernel *= _Kernel(sp.exp(c)) if f == 1 else _Kernel(power=c)
        else:
            raise UnknownKernelError
    return kernel


def _beta(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return held_gamma(a) * held_gamma(b) / held_gamma(a + b)


def _above_zero(*values: sp.Expr) -> sp.Basic:
    """Of their real parts, as a characteristic function makes a rate complex."""
    return sp.And(*(compared(v if is_real_number(v) else sp.re(v), ">", 0) for v in values))


def _on_ray(kernel: _Kernel, region: Region) -> Integrated:
    """DLMF 5.9.1, 10.32.10, 5.12.3, 8.6.5 and 12.5.1, and Gauss's integral in log s."""
    a, shape = sp.expand_mul(kernel.power + 1), set(kernel.rates)
    b, c, q = (kernel.rates.get(f, sp.S.Zero) for f in (_S, _INVERSE, _SQUARED_LOG))
    if len(kernel.lines) == 1 and not shape:
        ((z, e),) = kernel.lines.items()
        rest = sp.expand_mul(-e - a)
        value, converges = _beta(a, rest) * held_power(z, -a), _above_zero(a, rest, z)
    elif kernel.lines:
        value, converges = _incomplete_gamma(kernel, region, sp.oo), sp.true
    elif shape == {_S, _SQUARE} and a.is_Integer and 0 < a <= _HIGHEST_ORDER:
        if not is_positive(kernel.rates[_SQUARE], region):
            raise UnknownKernelError
        value, converges = _gaussian_moment(int(a) - 1, b, kernel.rates[_SQUARE]), sp.true
    elif not shape:
        value, converges = sp.oo, sp.false
    elif shape == {_S}:
        value, converges = held_gamma(a) * held_power(b, -a), _above_zero(a, b)
    elif shape == {_INVERSE}:
        value, converges = held_gamma(-a) * held_power(c, a), _above_zero(-a, c)
    elif shape == {_S, _INVERSE}:
        bessel = _macdonald(a, 2 * sp.sqrt(b * c))
        value = 2 * held_power(c, a / 2) * held_power(b, -a / 2) * bessel
        converges = _above_zero(c) & (_above_zero(b) | (compared(b, "==", 0) & _above_zero(-a)))
    elif shape == {_SQUARED_LOG}:
        value, converges = sp.sqrt(sp.pi / q) * sp.exp(a**2 / (4 * q)), _above_zero(q)
    else:
        raise UnknownKernelError
    return Integrated(_with_one_exponent(kernel.scale * value), converges)


def _incomplete_gamma(kernel: _Kernel, region: Region, end: sp.Expr) -> sp.Expr:
    """∫ (1 + zs)^e exp(−bs) ds from 0 to `end`."""
    if len(kernel.lines) != 1 or set(kernel.rates) != {_S} or kernel.power != 0:
        raise UnknownKernelError
    ((z, e),), b = kernel.lines.items(), kernel.rates[_S]
    if not (is_positive(z, region) and is_positive(b, region)):
        raise UnknownKernelError
    tail = sp.uppergamma(e + 1, compact(b / z), evaluate=False)
    if end is not sp.oo:
        tail -= sp.uppergamma(e + 1, compact(b / z + b * end), evaluate=False)
    return sp.exp(b / z) * held_power(z / b, e) * tail / b


def _gaussian_moment(n: int, b: sp.Expr, q: sp.Expr) -> sp.Expr:
    """∫ sⁿ exp(−bs − qs²) ds on the ray, by parts."""
    tail = sp.exp(b**2 / (4 * q)) * sp.erfc(b / (2 * sp.sqrt(q)))
    earlier, moment = sp.S.Zero, sp.sqrt(sp.pi) * tail / (2 * sp.sqrt(q))
    for j in range(n):
        earlier, moment = moment, ((j * earlier if j else 1) - b * moment) / (2 * q)
    return moment


def _macdonald(order: sp.Expr, z: sp.Expr) -> sp.Expr:
    """K, which is elementary at half an odd order (DLMF 10.49.12)."""
    if not ((n := abs(order) - sp.S.Half).is_Integer and n <= _HIGHEST_ORDER):
        return sp.besselk(order, z, evaluate=False)
    terms = (sp.binomial(n, j) * sp.rf(n + 1, j) / (2 * z) ** j for j in range(n + 1))
    return sp.sqrt(sp.pi / 2) * sp.exp(-z) * sp.Add(*terms) / sp.sqrt(z)


def _on_unit_interval(kernel: _Kernel, region: Region) -> Integrated:
    """Euler's integrals: DLMF 5.12.1, 13.4.1 and 15.6.1."""
    lines = dict(kernel.lines)
    a, b = sp.expand_mul(kernel.power + 1), sp.S(lines.pop(sp.S.NegativeOne, 0) + 1)
    if set(kernel.rates) - {_S} or len(lines) + len(kernel.rates) > 1:
        return Integrated(kernel.scale * _incomplete_gamma(kernel, region, sp.S.One), sp.true)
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
