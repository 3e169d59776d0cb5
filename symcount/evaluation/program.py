"""Compiling SymPy expressions into a list of ball operations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, singledispatch
from typing import Any, TypeAlias

import sympy as sp
from flint import ctx, fmpq

from symcount.budget import SECOND, reserve
from symcount.errors import DomainError
from symcount.evaluation.conversion import simplest, to_fmpq
from symcount.inputs import shown
from symcount.kernels import work
from symcount.kernels.balls import Number

# The operands of a node, and the function that takes their values to its value.
Rule: TypeAlias = tuple[Sequence[sp.Basic], Callable[..., Any]]
Estimate: TypeAlias = Callable[[int], float]  # the seconds of one step, from its bits


@singledispatch
def rule(expr: sp.Basic) -> Rule:
    """How to evaluate one node. Each kind of node registers its own."""
    raise DomainError(f"{shown(expr)} has no numerical value")


class Program:
    """Encloses `exprs` at the ambient precision, given a value for each of `symbols`.

    A subexpression is computed once however often it occurs. A condition gives True, False, or
    None when the balls cannot decide it.
    """

    def __init__(
        self,
        exprs: Iterable[sp.Basic],
        symbols: Iterable[sp.Symbol],
        equals: Mapping[sp.Basic, sp.Basic] | None = None,
    ) -> None:
        """Each key of `equals` is computed as its value, and SymPy never sees the exchange."""
        self.symbols = tuple(symbols)
        self._equals = equals or {}
        self._slots: dict[sp.Basic, int] = {s: i for i, s in enumerate(self.symbols)}
        self._steps: list[tuple[Callable[..., Any], list[int]]] = []
        self._estimates: Counter[Estimate] = Counter()
        self._outputs = [self._compile(sp.S(expr)) for expr in exprs]
        self._cost = (0, 0.0)  # at the latest precision

    def _compile(self, expr: sp.Basic) -> int:
        if expr in self._slots:
            pass
        elif expr in self._equals:
            self._slots[expr] = self._compile(self._equals[expr])
        elif expr.is_Symbol:
            raise DomainError(f"the symbol {shown(expr)} has no value")
        else:
            operands, function = _constant(expr) if expr.is_Rational else rule(expr)
            self._steps.append((function, list(map(self._compile, operands))))
            self._slots[expr] = len(self.symbols) + len(self._steps) - 1
            self._estimates[_estimate(expr)] += not expr.is_Rational
        return self._slots[expr]

    def _units(self) -> float:
        """The work of one run, apart from what its kernels count for themselves."""
        bits, units = self._cost
        if bits != ctx.prec:
            bits = ctx.prec
            seconds = sum(count * estimate(bits) for estimate, count in self._estimates.items())
            units = len(self._steps) + seconds * SECOND
            self._cost = bits, units
        return units

    def _run(self, values: Iterable[Number]) -> list[Any]:
        reserve(self._units())
        slots = list(values)
        for function, operands in self._steps:
            slots.append(function(*[slots[index] for index in operands]))
        return slots

    def __call__(self, values: Iterable[Number]) -> list[Any]:
        slots = self._run(values)
        return [slots[index] for index in self._outputs]

    def trace(self, values: Iterable[Number]) -> dict[sp.Basic, Any]:
        """The value of every subexpression, the innermost first."""
        slots = self._run(values)
        return {expr: slots[index] for expr, index in self._slots.items()}


def _estimate(expr: sp.Basic) -> Estimate:
    if expr.is_Pow:
        if isinstance(expr.base, (sp.gamma, sp.factorial)):  # which are one step with their power
            return work.first_gamma_seconds
        return work.product_seconds if expr.exp.is_Integer else work.logarithm_seconds
    if not expr.is_Function:
        return work.product_seconds
    # Our own functions are kernels, which estimate their work better than this could.
    if type(expr).__module__.startswith(("sympy.functions.elementary", "symcount")):
        return work.logarithm_seconds
    if isinstance(expr, (sp.zeta, sp.polylog)) and not expr.args[0].is_Integer:
        return work.hurwitz_seconds if len(expr.args) > 1 else work.zeta_seconds
    if isinstance(expr, (sp.polygamma, sp.harmonic)) and expr.args[0] != 0 and len(expr.args) > 1:
        return work.zeta_seconds
    if isinstance(expr, (sp.gamma, sp.loggamma, sp.factorial, sp.beta, sp.polygamma)):
        return work.first_gamma_seconds
    if isinstance(expr, (sp.besselk, sp.bessely, sp.expint)):
        return work.bessel_seconds
    return work.gamma_seconds


def _constant(number: sp.Rational) -> Rule:
    value = to_fmpq(number)
    return (), lambda: value


def ordered_symbols(expr: sp.Basic) -> list[sp.Symbol]:
    return sorted(expr.free_symbols, key=sp.default_sort_key)


def exact_point(symbols: Sequence[sp.Symbol], values: Sequence[Number]) -> dict[sp.Symbol, sp.Expr]:
    """Those of the values that are rational, as SymPy numbers."""
    pairs = zip(symbols, map(simplest, values), strict=True)
    return {s: sp.Rational(int(v.p), int(v.q)) for s, v in pairs if isinstance(v, fmpq)}


def call_kernel(kernel: Callable[..., Number], *arguments: Any) -> Number:
    """Call a kernel, remembering recent exact calls: a table of values shares one normalizer."""
    if all(isinstance(argument, fmpq) for argument in arguments):
        return _remembered(kernel, arguments, ctx.prec)
    return simplest(kernel(*map(simplest, arguments)))


@lru_cache(maxsize=64)
def _remembered(kernel: Callable[..., Number], arguments: tuple[fmpq, ...], _bits: int) -> Number:
    return simplest(kernel(*arguments))
