"""Taylor coefficients of an expression in one symbol, in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice
from math import factorial
from operator import add, mul
from typing import Any, TypeAlias

import sympy
from flint import acb, arb, arb_poly, arb_series, fmpq

from symcount.budget import spend
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.program import Program
from symcount.inputs import shown
from symcount.kernels.balls import Number, Real, ball, indeterminate

Expansion: TypeAlias = arb_series | arb_poly

_MODEL_ORDER = 24
_SERIES: dict[type, Callable[[arb_series], arb_series]] = {
    sympy.exp: arb_series.exp,
    sympy.log: arb_series.log,
    sympy.sin: arb_series.sin,
    sympy.cos: arb_series.cos,
    sympy.gamma: arb_series.gamma,
    sympy.loggamma: arb_series.lgamma,
    sympy.factorial: lambda series: (series + 1).gamma(),
    sympy.Abs: lambda series: series * _strict_sign(series[0]),
}
# Functions that are analytic wherever they and their derivatives are real and finite.
_ANALYTIC = (
    *(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.asin, sympy.acos),
    *(sympy.atan, sympy.sinh, sympy.cosh, sympy.tanh, sympy.asinh, sympy.erf, sympy.erfc),
    *(sympy.erfi, sympy.gamma, sympy.loggamma, sympy.polygamma, sympy.factorial, sympy.beta),
    *(sympy.lowergamma, sympy.uppergamma, sympy.besseli, sympy.besselj, sympy.besselk),
    *(sympy.bessely, sympy.hyper, sympy.airyai, sympy.airybi, sympy.LambertW, sympy.binomial),
)


def is_analytic(expr: sympy.Basic, symbol: sympy.Symbol) -> bool:
    """Whether `expr` is free of jumps and corners in `symbol`, so that `diff` can be trusted."""
    if symbol not in expr.free_symbols or expr == symbol:
        return True
    if isinstance(expr, sympy.Sum):
        return not sympy.Tuple(*expr.limits).has(symbol) and is_analytic(expr.function, symbol)
    if isinstance(expr, sympy.Lambda):
        return is_analytic(expr.expr, symbol)
    is_ours = type(expr).__module__.partition(".")[0] == "symcount"
    smooth = is_ours or isinstance(expr, (sympy.Add, sympy.Mul, sympy.Pow, *_ANALYTIC))
    return smooth and all(is_analytic(argument, symbol) for argument in expr.args)


def has_no_pole(trace: Mapping[sympy.Basic, Any]) -> bool:
    """Whether every part is finite. A bounded function can hide a pole in its argument."""
    balls = (v for part, v in trace.items() if isinstance(v, (arb, acb)) and not part.is_Atom)
    return all(value.is_finite() for value in balls)


class Jet:
    """The Taylor coefficients of an expression in one symbol, by arithmetic on power series.

    Where Arb has no series for a function, SymPy differentiates that one node.
    """

    def __init__(
        self, expr: sympy.Expr, symbol: sympy.Symbol, symbols: list[sympy.Symbol], order: int
    ) -> None:
        self._expr, self._symbol, self._length = expr, symbol, order + 1
        self._leaves: dict[sympy.Expr, slice] = {}
        self._derivatives: list[sympy.Expr] = []
        try:
            self._collect(expr)
            self._program: Program | None = Program(self._derivatives, symbols)
        except (PrecisionError, DomainError):
            self._program = None

    def __call__(self, values: Sequence[Real]) -> list[arb]:
        unknown = [indeterminate()] * self._length
        if self._program is None:
            return unknown
        try:
            trace = self._program.trace(list(values))
            derivatives = [as_real(trace[derivative]) for derivative in self._derivatives]
            if not (has_no_pole(trace) and all(value.is_finite() for value in derivatives)):
                return unknown
            known = {
                leaf: arb_series(
                    [value / factorial(order) for order, value in enumerate(derivatives[place])],
                    prec=self._length,
                )
                for leaf, place in self._leaves.items()
            }
            series = combined(self._expr, known)
        except (PrecisionError, LimitError, ValueError, ZeroDivisionError):
            return unknown
        coefficients = [series[j] for j in range(self._length)]
        # Arb cuts series at a global length, which another library could have lowered.
        complete = series.prec >= self._length and all(c.is_finite() for c in coefficients)
        return coefficients if complete else unknown

    def _collect(self, node: sympy.Expr) -> None:
        varies = self._symbol in node.free_symbols
        has_series = node.func in _SERIES and len(node.args) == 1
        if varies and (node.is_Add or node.is_Mul or node.is_Pow or has_series):
            for argument in node.args:
                self._collect(argument)
        elif node not in self._leaves:
            if not is_analytic(node, self._symbol):
                raise PrecisionError(f"{shown(node)} is not known to be smooth")
            tower = [node]
            while varies and len(tower) < self._length:
                tower.append(_derivative(tower[-1], self._symbol))
                if tower[-1].has(sympy.Derivative):
                    raise PrecisionError(f"{shown(node)} has no known derivative")
            self._leaves[node] = slice(len(self._derivatives), len(self._derivatives) + len(tower))
            self._derivatives += tower


class Model:
    """A polynomial in series such as η, with a long Taylor polynomial in place of each.

    Only each factor's last coefficient is enclosed on the whole span, so the cancellation among
    the products costs nothing, and a span can be several times as long. By the product rule the
    result's derivative likewise encloses the expression's.
    """

    def __init__(self, expr: sympy.Expr, symbol: sympy.Symbol) -> None:
        self._expr, self._symbol = expr, symbol
        self._towers = {leaf: self._tower(leaf) for leaf in dict.fromkeys(polynomial_leaves(expr))}
        if all(leaf.func in _SERIES or leaf.is_number or leaf == symbol for leaf in self._towers):
            raise PrecisionError("Arb's own series are quicker")
        towers = self._towers.values()
        self._at_middle = Program([d for tower in towers for d in tower[:-1]], [symbol])
        self._on_span = Program([tower[-1] for tower in towers], [symbol])

    def __call__(self, middle: fmpq, whole: arb) -> arb_poly:
        unknown = arb_poly([indeterminate()] * 2)
        try:
            lasts = self._on_span([whole])
            firsts = iter(self._at_middle([middle]))
        except (DomainError, LimitError):
            return unknown
        known = {}
        for leaf, last in zip(self._towers, lasts, strict=True):
            values = [as_real(value) for value in (*islice(firsts, _MODEL_ORDER), last)]
            if not all(value.is_finite() for value in values):
                return unknown
            known[leaf] = arb_poly([value / factorial(j) for j, value in enumerate(values)])
        return combined(self._expr, known)

    def _tower(self, leaf: sympy.Expr) -> list[sympy.Expr]:
        # The last derivative, which alone is enclosed on the span, has every singularity of an
        # outer function. It may lose those of an inner one, as in atan(tan(x)).
        is_plain = all(
            isinstance(a, sympy.Lambda) or _is_polynomial(a, self._symbol) for a in leaf.args
        )
        if not (is_plain and is_analytic(leaf, self._symbol)):
            raise PrecisionError(f"{shown(leaf)} may hide a jump")
        tower = [leaf]
        for _ in range(_MODEL_ORDER):
            # Each derivative must again be one call, or the tower would grow too large.
            _, call = tower[-1].as_independent(self._symbol, as_Add=False)
            if not (call.is_Atom or (call.is_Function and is_analytic(call, self._symbol))):
                raise PrecisionError(f"{shown(leaf)} has no short derivatives")
            tower.append(tower[-1].diff(self._symbol))
        return tower


def _derivative(expr: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """Derivatives can grow fast, and SymPy cannot be stopped within one."""
    spend(200 * sum(1 for _ in sympy.preorder_traversal(expr)))
    return expr.diff(symbol)


def _is_polynomial(node: sympy.Basic, symbol: sympy.Symbol) -> bool:
    if symbol not in node.free_symbols:
        return True
    return isinstance(node, sympy.Expr) and all(
        leaf == symbol or symbol not in leaf.free_symbols for leaf in polynomial_leaves(node)
    )


def polynomial_leaves(node: sympy.Expr) -> Iterator[sympy.Expr]:
    """The parts in which `node` is a polynomial of low degree, constants included."""
    is_power = node.is_Pow and node.exp.is_Integer and 0 < node.exp <= 4
    if not node.is_number and (node.is_Add or node.is_Mul or is_power):
        for argument in node.args:
            yield from polynomial_leaves(argument)
    else:
        yield node


def combined(node: sympy.Expr, known: dict[sympy.Expr, Expansion]) -> Expansion:
    """The expansion of `node`, from those of its leaves."""
    if node not in known:
        parts = [combined(argument, known) for argument in node.args]
        if node.is_Add or node.is_Mul:
            known[node] = reduce(add if node.is_Add else mul, parts)
        elif node.is_Pow and node.exp.is_Integer:
            base = parts[0] if node.exp > 0 else parts[0].inv()
            known[node] = _integer_power(base, abs(int(node.exp)))
        elif node.is_Pow:
            known[node] = (parts[1] * parts[0].log()).exp()
        else:
            known[node] = _SERIES[node.func](parts[0])
    return known[node]


def _integer_power(series: Expansion, exponent: int) -> Expansion:
    if exponent == 1:
        return series
    half = _integer_power(series, exponent // 2)
    return half * half * series if exponent % 2 else half * half


def _strict_sign(value: arb) -> arb:
    return indeterminate() if value.contains(0) else value.sgn()


def as_real(value: Number) -> arb:
    """`value` as a real ball, which is indeterminate unless the value is certainly real."""
    enclosure = ball(value)
    return enclosure.real if enclosure.imag.is_zero() else indeterminate()
