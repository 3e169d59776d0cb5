"""Taylor coefficients: in closed form where possible, and otherwise by power series of balls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, reduce
from math import lcm
from operator import add, mul
from typing import Any

import sympy as sp
from flint import acb, acb_series, ctx

from symcount.algebra.decomposition import linear_parts, polynomial_parts
from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError, LimitError
from symcount.evaluation.arithmetic import whole_number
from symcount.evaluation.conversion import simplest
from symcount.evaluation.program import Program, Rule, ordered_symbols, rule
from symcount.inputs import as_expr, shown
from symcount.kernels.balls import Number, exact_integer, indeterminate
from symcount.special.base import SeriesFunction
from symcount.special.functions import wright
from symcount.special.hyper import with_certified_hyper
from symcount.special.sums import BoundExpression, canonical

MAX_SERIES_ORDER = 20_000
_MAX_COMPOSED_ORDER = 200  # for a function that Arb has no power series of
_WRITTEN_OUT = 6
_IN_ARB = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.erf, sp.erfc, sp.gamma)


class taylor_coefficient(BoundExpression):
    """`taylor_coefficient(Lambda(u, g), point, n)` is the coefficient of (u − point)ⁿ in g."""

    def __new__(cls, function: sp.Lambda, point: Any, n: Any) -> sp.Expr:
        node = sp.Expr.__new__(cls, canonical(function), as_expr(point, "point"), as_expr(n, "n"))
        order = node.args[2]
        if node.body == 0 or order.is_negative:
            return sp.S.Zero
        return node.doit() if order.is_Integer and order <= _WRITTEN_OUT else node

    def doit(self, **hints: Any) -> sp.Expr:
        _, point, n = self.args
        u, derivative = self.variable, self.body
        if not n.is_Integer or (n > 0 and _has_zero_of_unknown_order(self.body, u, point)):
            return self
        for _ in range(n):
            derivative = derivative.diff(u)
        # SymPy continues polylog(s, 1) as ζ(s) to s < 1, where it is infinite.
        at_one = {
            f: sp.Piecewise((sp.zeta(f.args[0]), f.args[0] > 1))
            for f in derivative.atoms(sp.polylog)
            if substitute(f.args[1], {u: point}) == 1
        }
        value = substitute(derivative, {**at_one, u: point})
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            value = sp.nan if at_one else _by_limit(self.body, u, point, n)
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.AccumBounds):
            raise DomainError(
                f"{shown(self.body)} has no finite derivative of order {n} at {shown(point)}"
            )
        value /= sp.factorial(n)
        return compact(value) if is_elementary(value) else value

    def _latex(self, printer: Any) -> str:
        variable, body = self._readable()
        monomial = sp.Pow(variable - self.args[1], self.args[2], evaluate=False)
        return r"\left(\left[{}\right] \left({}\right)\right)".format(
            *map(printer._print, (monomial, body))
        )


def _has_zero_of_unknown_order(g: sp.Expr, u: sp.Symbol, point: sp.Expr) -> bool:
    """Whether g holds a power such as uᵐ at 0, whose derivatives have no one formula in m."""
    powers = (power for power in g.atoms(sp.Pow) if power.exp.free_symbols)
    return any(p.base.has_free(u) and substitute(p.base, {u: point}) == 0 for p in powers)


def _by_limit(g: sp.Expr, u: sp.Symbol, point: sp.Expr, n: int) -> sp.Expr:
    """The nth derivative at a singularity of the formula, approached from inside the unit disc."""
    step, side = sp.Dummy(positive=True), -1 if point == 1 else 1
    try:
        near = g.subs(u, point + side * step).series(step, 0, n + 1).removeO()
        return side**n * near.diff(step, n).limit(step, 0)
    except (sp.PoleError, NotImplementedError, ValueError):
        return sp.nan


def general_coefficient(g: sp.Expr, u: sp.Symbol, point: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    """The coefficient of (u − point)ᵏ as a formula in k, if each term of g has a simple one."""
    scale, varying = g.as_independent(u, as_Add=False)
    if not g.has_free(u):
        return g * sp.KroneckerDelta(k, 0)
    if varying.is_Add:
        parts = [general_coefficient(scale * part, u, point, k) for part in varying.args]
        return None if None in parts else sp.Add(*parts)
    base, degree = varying.as_base_exp()
    if base == u - point and degree.is_Integer and degree > 0:
        return scale * sp.KroneckerDelta(k, degree)
    if isinstance(varying, sp.polylog) and point == 0 and not varying.args[0].has_free(u):
        order, rate = varying.args[0], varying.args[1] / u
        if not rate.has_free(u):
            return scale * sp.Piecewise((rate**k / k**order, k >= 1), (0, True))
    for factor in varying.args if varying.is_Mul else ():
        monomials = _monomials(factor.subs(u, u + point), u)
        rest = general_coefficient(g / factor, u, point, k) if monomials else None
        if rest is not None:
            return sp.Add(
                *(
                    c * sp.Piecewise((substitute(rest, {k: k - j}), k >= j), (0, True))
                    for j, c in monomials
                )
            )
    if (height := substitute(varying, {u: point})) == 0 or height.has(sp.nan, sp.zoo):
        return None
    derivative = _general_derivative(varying, u, k)
    if derivative is None or (value := substitute(derivative, {u: point})).has(sp.nan, sp.zoo):
        return None
    return merge_factors(scale * value / held_factorial(k))


def _monomials(expr: sp.Expr, u: sp.Symbol) -> list[tuple[Any, sp.Expr]]:
    """Each degree and coefficient, if `expr` is a short polynomial."""
    base, degree = expr.as_base_exp()
    if base == u and degree.is_integer and degree.is_nonnegative:
        return [(degree, sp.S.One)]
    monomials = [(j, c) for j, c in enumerate(polynomial_parts(expr, u) or ()) if c != 0]
    return monomials if len(monomials) <= _WRITTEN_OUT else []


def _general_derivative(g: sp.Expr, u: sp.Symbol, k: sp.Symbol) -> sp.Expr | None:
    if isinstance(g, (SeriesFunction, sp.hyper)):
        line = linear_parts(g.args[-1], u)
        if line is None or any(parameter.has_free(u) for parameter in g.args[:-1]):
            return None
        if isinstance(g, SeriesFunction):
            return line[0] ** k * g._nth_derivative(k)
        rising = sp.Mul(*(sp.rf(a, k) for a in g.ap), *(1 / sp.rf(b, k) for b in g.bq))
        shifted = sp.hyper([a + k for a in g.ap], [b + k for b in g.bq], g.args[-1])
        return line[0] ** k * rising * with_certified_hyper(shifted)
    rate = compact(sp.Add(*(merge_factors(part / g) for part in sp.Add.make_args(g.diff(u)))))
    if not rate.has_free(u):
        return g * rate**k
    # g′/g = 1/(au + b) makes g a multiple of (au + b)^(1/a).
    line = linear_parts(1 / rate, u)
    if line is None:
        return None
    exponent = compact(1 / line[0])
    if exponent.could_extract_minus_sign():
        return g * sp.rf(-exponent, k) * sp.Pow(compact(-rate / exponent), k)
    return g * sp.ff(exponent, k) * sp.Pow(compact(rate / exponent), k)


@rule.register(taylor_coefficient)
def _by_power_series(expr: taylor_coefficient) -> Rule:
    symbols = [symbol for symbol in ordered_symbols(expr.body) if symbol != expr.variable]
    variable, body, stride = _without_roots(expr)
    expansion = _Expansion(variable, symbols)

    def coefficient(point: Number, order: Number, *values: Number) -> Number:
        n = stride * whole_number(order, "the order of a Taylor coefficient", MAX_SERIES_ORDER)
        previous = ctx.cap
        try:
            # A few spare terms make up for those lost in dividing out a removable zero.
            ctx.cap = n + 9
            series = expansion.of(body, acb_series([acb(point), 1]), values)
        except (ValueError, ZeroDivisionError) as error:
            if isinstance(error, DomainError):
                raise
            return indeterminate()
        finally:
            ctx.cap = previous
        if stride > 1 and any(j % stride and not series[j].contains(0) for j in range(n)):
            raise DomainError(f"{shown(expr.body)} has no derivative of order {order} at 0")
        return simplest(series[n]) if series.prec > n else indeterminate()

    return (*expr.args[1:], *symbols), coefficient


def _without_roots(expr: taylor_coefficient) -> tuple[sp.Symbol, sp.Expr, int]:
    """(v, g(v^q), q), which at 0 is smooth for a g such as cosh(√u)."""
    u, v = expr.variable, sp.Dummy("v", positive=True)
    bessels = (f for f in expr.body.atoms(sp.besseli, sp.besselj) if f.has_free(u))
    g = expr.body.xreplace({f: _as_wright(f) for f in bessels})
    roots = (p for p in g.atoms(sp.Pow) if p.exp.is_Rational and p.base.has_free(u))
    stride = lcm(*(p.exp.q for p in roots if substitute(p.base, {u: 0}) == 0))
    if expr.args[1] != 0 or stride == 1:
        return u, g, 1
    return v, substitute(g, {u: v**stride}), stride


def _as_wright(bessel: sp.besseli | sp.besselj) -> sp.Expr:
    """This form has one term in each derivative, where a Bessel function has ever more."""
    order, z = bessel.args
    sign = 1 if isinstance(bessel, sp.besseli) else -1
    return (z / 2) ** order * wright(1, order + 1, sign * z**2 / 4)


class _Expansion:
    """Runs an expression on a power series in place of its variable."""

    def __init__(self, variable: sp.Symbol, symbols: Sequence[sp.Symbol]) -> None:
        self._variable, self._symbols = variable, symbols
        self._program = cache(lambda expr, *extra: Program([expr], [*extra, *symbols]))
        self._next_coefficient = cache(lambda expr, order: expr.diff(_CENTRE) / order)

    def of(self, expr: sp.Expr, argument: acb_series, values: Sequence[Number]) -> acb_series:
        def constant(node: sp.Expr) -> acb:
            return acb(self._program(node)(values)[0])

        @cache
        def expand(node: sp.Expr) -> acb_series:
            if not node.has_free(self._variable):
                return acb_series([constant(node)])
            if node == self._variable:
                return argument
            if node.is_Mul and (bottom := sp.denom(node)).has_free(self._variable):
                return expand(sp.numer(node)) / expand(bottom)
            if node.is_Add or node.is_Mul:
                return reduce(add if node.is_Add else mul, map(expand, node.args))
            if node.is_Pow or isinstance(node, held_power):
                base, exponent = node.args
                return _power(expand(base), expand(exponent), exponent.has_free(self._variable))
            if isinstance(node, _IN_ARB):
                return getattr(expand(node.args[0]), type(node).__name__)()
            if isinstance(node, sp.LambertW) and len(node.args) == 1:
                return expand(node.args[0]).lambertw()
            return self._compose(node, expand, values)

        return expand(expr)

    def _compose(
        self, node: sp.Expr, expand: Callable[[sp.Expr], acb_series], values: Sequence[Number]
    ) -> acb_series:
        """f(inner), from the derivatives of f at the constant term of inner."""
        if ctx.cap > _MAX_COMPOSED_ORDER + 9:
            raise LimitError(
                f"Taylor coefficients of {node.func} stop at order {_MAX_COMPOSED_ORDER}"
            )
        varying = [argument for argument in node.args if argument.has_free(self._variable)]
        only = varying[0] if len(varying) == 1 and type(varying[0]) is not sp.Lambda else None
        if not isinstance(node, sp.Function) or isinstance(node, sp.Piecewise):
            only = None
        inner = expand(self._variable if only is None else only)
        outer = node.xreplace({self._variable if only is None else only: _CENTRE})
        centre, coefficients = simplest(inner[0]), []
        for order in range(ctx.cap):
            coefficients.append(acb(self._program(outer, _CENTRE)((centre, *values))[0]))
            outer = self._next_coefficient(outer, order + 1)
        return acb_series(coefficients)(acb_series([0, *inner.coeffs()[1:]], prec=inner.prec))


_CENTRE = sp.Dummy("centre")


def _power(base: acb_series, exponent: acb_series, exponent_varies: bool) -> acb_series:
    n = None if exponent_varies else exact_integer(exponent[0])
    if n is None:
        return (base.log() * exponent).exp()
    result = acb_series([1])
    for bit in f"{abs(n):b}":
        result = result * result * base if bit == "1" else result * result
    return result if n >= 0 else 1 / result
