"""Evaluation rules for SymPy's own constants and functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz_poly

from symcount.algebra.held import held_gamma, held_power
from symcount.errors import DomainError, LimitError
from symcount.evaluation import arithmetic as ar
from symcount.evaluation.conversion import to_fmpq
from symcount.evaluation.program import Rule, call_kernel, rule
from symcount.inputs import as_expr, shown
from symcount.kernels import named_series
from symcount.kernels.balls import Number, ball, exact_integer, indeterminate, widen

_CONSTANTS: dict[sp.Basic, Callable[[], Number]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.I: lambda: acb(0, 1),
    sp.oo: arb.pos_inf,
    -sp.oo: arb.neg_inf,
}

_HIGHEST_ZETA, _LOWEST_OFFSET, _LOWEST_ORDER = 10**8, 10**8, 10**5
_SAME_NAME_IN_ARB = (
    "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc asin acos atan asinh acosh "
    "atanh erf erfc erfi"
)
_OTHER_NAME_IN_ARB = {
    sp.besseli: "bessel_i",
    sp.besselj: "bessel_j",
    sp.besselk: "bessel_k",
    sp.bessely: "bessel_y",
    sp.airyai: "airy_ai",
    sp.airybi: "airy_bi",
    sp.Ei: "ei",
    sp.expint: "expint",
    sp.Si: "si",
    sp.Ci: "ci",
    sp.Shi: "shi",
    sp.Chi: "chi",
    sp.polylog: "polylog",
}


def _polygamma(order: Number, z: Number) -> Number:
    n = ar.whole_number(order, "the order of polygamma")
    if ar.is_pole(z):
        raise DomainError(f"polygamma has a pole at {z}")
    if n == 0:
        return ball(z).digamma()
    return (-1) ** (n + 1) * ar.gamma(order + 1) * _zeta(order + 1, z)


def _times_digamma_over_gamma(z: Number, *factors: Number) -> Number:
    """ψ/Γ is minus the derivative of 1/Γ, which is entire."""
    if ar.is_pole(z):
        return ar.multiply(ar.power(fmpq(-1), 1 - z), ar.gamma(1 - z), *factors)
    return ar.multiply(ball(z).digamma(), ball(z).rgamma(), *factors)


def _zeta(s: Number, a: Number | int = 1) -> Number:
    # Arb takes √t terms at a height t for Riemann's ζ, and t for Hurwitz's, without a pause.
    highest, is_quick = _HIGHEST_ZETA**2 if a == 1 else _HIGHEST_ZETA, ball(s).real > ctx.prec
    if abs(ball(s).imag) > highest and not is_quick:
        raise LimitError(
            f"the imaginary part of the order of zeta is past the limit of {highest:,}"
        )
    # It also steps a up to the positive axis, and takes −s terms for a negative s.
    if a != 1 and (ball(a).real < -_LOWEST_OFFSET or ball(s).real < -_LOWEST_ORDER):
        raise LimitError(
            f"Hurwitz's zeta is evaluated only for orders from -{_LOWEST_ORDER:,}, "
            f"and arguments from -{_LOWEST_OFFSET:,}"
        )
    value = acb(s).zeta(acb(a))
    is_real = not isinstance(s, acb) and not isinstance(a, acb)
    return value.real if is_real and (a > 0 or exact_integer(s) is not None) else value


def _alternating_zeta(s: Number, a: Number | int = 1) -> Number:
    """Σ (−1)ᵏ (k + a)^−s, from its even and its odd terms."""
    if s == 1:
        return (_polygamma(fmpq(0), (a + fmpq(1)) / 2) - _polygamma(fmpq(0), a / fmpq(2))) / 2
    return (_zeta(s, a / fmpq(2)) - _zeta(s, (a + fmpq(1)) / 2)) * ar.power(fmpq(2), -s)


def _lerch(z: Number, s: Number, a: Number) -> Number:
    if ar.is_pole(a):
        raise DomainError(f"lerchphi has a pole at a = {a}")
    value = acb(z).lerch_phi(acb(s), acb(a))
    is_real = not any(isinstance(x, acb) for x in (z, s, a)) and z <= 1 and a > 0
    return value.real if is_real else value


def _harmonic(n: Number, order: Number | int = 1) -> Number:
    if n == 0:
        return fmpq(0)
    if order == 1:
        return _polygamma(fmpq(0), n + 1) + arb.const_euler()
    return _zeta(order) - _zeta(order, n + 1)


def _lambert_w(z: Number, branch: Number | int = 0) -> Number:
    index = exact_integer(branch)
    if index is None:
        raise DomainError(f"the branch of LambertW is {branch}, but it must be an integer")
    if index in (0, -1) and not isinstance(z, acb) and (w := ball(z).lambertw(index)).is_finite():
        return w
    return acb(z).lambertw(index)


def _regularized_beta(a: Number, b: Number, start: Number, end: Number) -> Number:
    a, b, start, end = (ar.real(x, "an argument of betainc") for x in (a, b, start, end))
    upto = partial(call_kernel, named_series.regularized_beta, a, b)
    return upto(end) if start == 0 else upto(end) - upto(start)


def _beta(a: Number, b: Number) -> Number:
    return ar.gamma(a) * ar.gamma(b) * ar.gamma_power(a + b, fmpq(-1))


def _catalan(n: Number) -> Number:
    return fmpq(-1, 2) if n == -1 else ar.binomial(2 * n, n) / (n + 1)


def _fibonacci(n: Number, x: Number | int = 1) -> Number:
    """Fₙ(x), the corner of the nth power of [[x, 1], [1, 0]]. F₋ₙ = (−1)ⁿ⁺¹ Fₙ."""
    index = ar.whole_number(abs(n), "the size of the index of a Fibonacci number")
    sign = -1 if ar.real(n, "the index of a Fibonacci number") < 0 and index % 2 == 0 else 1
    if x == 1:
        return sign * arb.fib(index)
    low, high = ball(0), ball(1)
    for digit in f"{index:b}":  # from (Fₘ, Fₘ₊₁) to (F₂ₘ, F₂ₘ₊₁)
        low, high = low * (2 * high - x * low), low * low + high * high
        if digit == "1":
            low, high = high, x * high + low
    return sign * low


def _heaviside(x: Number, at_zero: Number) -> Number:
    x = ar.real(x, "the argument of Heaviside")
    if x == 0 or x > 0 or x < 0:
        return at_zero if x == 0 else fmpq(int(x > 0))
    step = arb(0).union(arb(1)).union(ball(ar.real(at_zero, "the value of Heaviside at 0")))
    return indeterminate() if ar.is_unknown(x) else step


def _kronecker_delta(i: Number, j: Number) -> Number:
    return fmpq(1) if i == j else fmpq(0) if i != j else indeterminate()


def _airy_slope(index: int, z: Number) -> Number:
    return ball(z).airy()[index]


_floor = ar.stepwise("floor")

_FUNCTIONS: dict[type, Callable[..., Any]] = {
    sp.Add: ar.add,
    sp.UnevaluatedExpr: lambda value: value,
    sp.log: lambda z, *base: ar.logarithm(z) / ar.logarithm(*base) if base else ar.logarithm(z),
    sp.Abs: abs,
    sp.sign: ar.if_known(ar.sign),
    sp.re: ar.if_known(lambda z: z.real if isinstance(z, acb) else z),
    sp.im: ar.if_known(lambda z: z.imag if isinstance(z, acb) else fmpq(0)),
    sp.arg: ar.if_known(lambda z: acb(z).arg()),
    sp.conjugate: lambda z: z.conjugate() if isinstance(z, acb) else z,
    sp.floor: _floor,
    sp.ceiling: ar.stepwise("ceil"),
    sp.frac: lambda x: x - _floor(x),
    sp.Mod: lambda x, y: x - y * _floor(x * ar.power(y, fmpq(-1))),
    sp.Max: ar.largest,
    sp.Min: lambda *values: -ar.largest(*(-value for value in values)),
    sp.Heaviside: _heaviside,
    sp.KroneckerDelta: _kronecker_delta,
    sp.atan2: lambda y, x: acb(ar.real(x, "x in atan2"), ar.real(y, "y in atan2")).arg(),
    sp.gamma: ar.gamma,
    held_gamma: ar.gamma,
    sp.loggamma: ar.log_gamma,
    sp.factorial: lambda n: ar.gamma(n + 1),
    sp.factorial2: ar.double_factorial,
    sp.rf: ar.rising,
    sp.ff: ar.falling,
    sp.binomial: ar.binomial,
    sp.catalan: _catalan,
    sp.fibonacci: _fibonacci,
    sp.bell: ar.touchard,
    sp.beta: _beta,
    sp.polygamma: _polygamma,
    sp.zeta: _zeta,
    sp.dirichlet_eta: _alternating_zeta,
    sp.harmonic: _harmonic,
    sp.lerchphi: _lerch,
    sp.LambertW: _lambert_w,
    sp.airyaiprime: partial(_airy_slope, 1),
    sp.airybiprime: partial(_airy_slope, 3),
    sp.lowergamma: partial(call_kernel, named_series.lower_gamma),
    sp.uppergamma: partial(call_kernel, named_series.upper_gamma),
    sp.betainc_regularized: _regularized_beta,
    sp.betainc: lambda a, b, start, end: _beta(a, b) * _regularized_beta(a, b, start, end),
    **{getattr(sp, name): ar.analytic(name) for name in _SAME_NAME_IN_ARB.split()},
    **{head: ar.analytic(name) for head, name in _OTHER_NAME_IN_ARB.items()},
}


def _apply(function: Callable[..., Any], expr: sp.Expr) -> Rule:
    return expr.args, function


for _head, _function in _FUNCTIONS.items():
    rule.register(_head, partial(_apply, _function))


@rule.register(sp.AtomicExpr)
def _constant(expr: sp.Expr) -> Rule:
    if expr.is_Float:
        return (as_expr(expr),), lambda value: value
    if expr not in _CONSTANTS:
        raise DomainError(f"the expression holds {shown(expr)}, which has no numerical value")
    return (), _CONSTANTS[expr]


@rule.register(sp.Mul)
def _product(expr: sp.Mul) -> Rule:
    """Two kinds of product have a value where one factor is infinite."""
    for z in (f.args[1] for f in expr.args if isinstance(f, sp.polygamma) and f.args[0] == 0):
        pair = {sp.polygamma(0, z, evaluate=False), 1 / sp.gamma(z, evaluate=False)}
        if pair <= set(expr.args):
            return (z, *(f for f in expr.args if f not in pair)), _times_digamma_over_gamma
    logarithms, others = sp.sift(expr.args, _is_logarithm, binary=True)
    if len(logarithms) == 1:
        return (*logarithms, *others), ar.times_logarithm
    return expr.args, ar.multiply


def _is_logarithm(factor: sp.Expr) -> bool:
    return isinstance(factor, (sp.log, sp.loggamma))


@rule.register(sp.Pow)
@rule.register(held_power)
def _power(expr: sp.Expr) -> Rule:
    base, exponent = expr.args
    if isinstance(base, (sp.gamma, held_gamma)):
        return (base.args[0], exponent), ar.gamma_power
    if isinstance(base, sp.factorial):
        return (base.args[0] + 1, exponent), ar.gamma_power
    return expr.args, ar.power


@rule.register(sp.hyper)
def _hyper(expr: sp.hyper) -> Rule:
    return (*expr.ap, *expr.bq, expr.argument), partial(call_kernel, _pfq, fmpq(len(expr.ap)))


def _pfq(count: fmpq, *values: Number) -> Number:
    split = int(count)
    return named_series.pfq(values[:split], values[split:-1], values[-1])


@rule.register(sp.CRootOf)
@lru_cache(maxsize=64)
def _polynomial_root(expr: sp.CRootOf) -> Rule:
    """SymPy says roughly where its root is, and Arb's isolated roots give the digits."""
    tolerance = sp.Rational(1, 10**12)
    centre = expr.eval_rational(tolerance, tolerance).as_real_imag()
    coefficients = [int(c) for c in reversed(expr.poly.all_coeffs())]

    def root() -> Number:
        box = widen(acb(*map(to_fmpq, centre)), arb(to_fmpq(2 * tolerance)))
        near = [z for z, _ in fmpz_poly(coefficients).complex_roots() if z.overlaps(box)]
        if len(near) != 1:
            return indeterminate()
        return near[0].real if expr.is_real else near[0]

    return (), root
