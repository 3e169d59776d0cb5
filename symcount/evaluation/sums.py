"""Evaluation rules for sums: certified when finite or made of gamma terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache, partial

import sympy as sp
from flint import acb, arb, fmpq

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.pieces import smooth_pieces
from symcount.algebra.terms import GammaTerm
from symcount.errors import DomainError
from symcount.evaluation.arithmetic import add
from symcount.evaluation.estimated_sums import MAX_TERMS, estimate_series
from symcount.evaluation.estimates import declare_estimate
from symcount.evaluation.program import (
    Program,
    Rule,
    call_kernel,
    exact_point,
    ordered_symbols,
    rule,
)
from symcount.inputs import shown
from symcount.kernels.balls import Number, ball, exact_integer, indeterminate
from symcount.kernels.series import Term, sum_terms

_SHORT = 8  # a sum of this few terms is quickest term by term


@rule.register(sp.Sum)
def _sum(expr: sp.Sum) -> Rule:
    *inner, (index, start, stop) = expr.limits
    summand = sp.Sum(expr.function, *inner) if inner else expr.function
    operands, forwards = sum_rule(summand, index, start, stop)
    if (stop - start + 1).is_extended_nonnegative or stop is sp.oo:
        return operands, forwards
    # SymPy follows Karr: a range that runs backwards subtracts the terms between its limits.
    others, backwards = sum_rule(summand, index, stop + 1, start - 1)
    split = len(operands)
    return (*operands, *others), lambda *both: forwards(*both[:split]) - backwards(*both[split:])


def sum_rule(summand: sp.Expr, index: sp.Symbol, start: sp.Expr, stop: sp.Expr) -> Rule:
    """The rule for Σ summand over start ≤ index ≤ stop. A range that runs backwards is empty."""
    k = sp.Dummy("k", integer=True, nonnegative=True)
    shift = sp.S.Zero if start.is_nonnegative else start
    # A limit is a whole number, though SymPy may not know it.
    offset = shift if shift.is_integer else sp.Dummy("start", integer=True)
    summand = substitute(summand, {index: k + offset})
    symbols = [symbol for symbol in ordered_symbols(summand) if symbol != k]
    series = _Series(summand, k, symbols)

    def total(origin: Number, first: Number, last: Number, *values: Number) -> Number:
        low, moved = _bound(first), _bound(origin)
        high = None if last == arb.pos_inf() else _bound(last)
        if isinstance(low, int) and isinstance(moved, int) and isinstance(high, int | None):
            return series.total(low, high, values)
        return indeterminate()

    operands = (shift if symbol == offset else symbol for symbol in symbols)
    return (shift, start - shift, stop - shift, *operands), total


def _bound(value: Number) -> int | Number:
    """A limit of summation as an int, or as it came if its ball does not settle it."""
    integer = exact_integer(value)
    if integer is None and (isinstance(value, (fmpq, acb)) or not value.contains_integer()):
        raise DomainError(f"a limit of summation is {value}, but it must be an integer")
    return value if integer is None else integer


class _Series:
    """The sums of one summand over any range."""

    def __init__(self, summand: sp.Expr, k: sp.Symbol, symbols: list[sp.Symbol]) -> None:
        self._summand, self._k, self._symbols = summand, k, symbols
        self._term_by_term = cache(lambda: Program([summand], [k, *symbols]))
        self._gamma_terms = cache(self._compile_gamma_terms)
        self._at = lru_cache(maxsize=4)(self._fix_symbols)

    def _fix_symbols(self, *pairs: tuple[sp.Symbol, sp.Expr]) -> _Series:
        point = dict(pairs)
        rest = [symbol for symbol in self._symbols if symbol not in point]
        return _Series(_specialized(self._summand, self._k, point), self._k, rest)

    def _compile_gamma_terms(self) -> list[tuple[GammaTerm, Program]]:
        terms = decompose(self._summand, self._k) or ()
        return [(term, Program(_fields(term), self._symbols)) for term in terms]

    def total(self, start: int, stop: int | None, values: Sequence[Number]) -> Number:
        if self._summand == 0:
            return fmpq(0)
        if stop is not None and stop - start < _SHORT:
            return self._add_up(start, stop, values)
        if terms := self._gamma_terms():
            try:
                total = add(*(_by_kernel(t, fields(values), start, stop) for t, fields in terms))
                return total.real if isinstance(total, acb) and self._is_real(values) else total
            except DomainError:
                # A pole may be removable at these very parameters, as in rf(a, k) at a = −3.
                if not exact_point(self._symbols, values):
                    raise
        if point := exact_point(self._symbols, values):
            rest = [v for s, v in zip(self._symbols, values, strict=True) if s not in point]
            return self._at(*point.items()).total(start, stop, rest)
        if pieces := smooth_pieces(self._summand, self._k):
            return add(*(self._piece(*piece, start, stop, values) for piece in pieces))
        if stop is not None and stop - start < MAX_TERMS:
            return self._add_up(start, stop, values)
        declare_estimate(f"the sum of {shown(self._summand)}")
        return estimate_series(partial(self._term, values), start, stop)

    def _is_real(self, values: Sequence[Number]) -> bool:
        """Whether the terms are real, though a real denominator has complex linear factors.

        The kernel refuses a fractional power of a negative factor, so only a constant can
        make the summand complex.
        """
        constants = _constants(self._summand, self._k)
        for term, _ in self._gamma_terms():
            constants += [term.coefficient, term.base, term.quadratic]
        return not any(isinstance(c, acb) for c in Program(constants, self._symbols)(values))

    def _piece(
        self,
        summand: sp.Expr,
        first: int,
        last: int | None,
        start: int,
        stop: int | None,
        values: Sequence[Number],
    ) -> Number:
        end = min((bound for bound in (last, stop) if bound is not None), default=None)
        return _Series(summand, self._k, self._symbols).total(max(first, start), end, values)

    def _term(self, values: Sequence[Number], k: int) -> Number:
        return self._term_by_term()((fmpq(k), *values))[0]

    def _add_up(self, start: int, stop: int, values: Sequence[Number]) -> Number:
        # Long exact sums grow without bound, so only short ones stay rational.
        total = fmpq(0) if stop - start < 1000 else ball(0)
        for k in range(start, stop + 1):
            total = total + self._term(values, k)
        return total


def _specialized(expr: sp.Expr, k: sp.Symbol, point: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`expr` at `point`. A factor that becomes 0 is kept, as it may multiply a pole."""
    if expr.is_Add:
        return sp.Add(*(_specialized(part, k, point) for part in expr.args))
    if not (expr.is_Mul and expr.has_free(k)):
        return substitute(expr, point)
    constant, varying = expr.as_independent(k, as_Add=False)
    scale = substitute(constant, point)
    factors = (_specialized(part, k, point) for part in sp.Mul.make_args(varying))
    return sp.Mul(sp.UnevaluatedExpr(scale) if scale == 0 else scale, *factors)


def _constants(expr: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    """The largest subexpressions that do not depend on k."""
    if not expr.has_free(k):
        return [expr]
    return [constant for argument in expr.args for constant in _constants(argument, k)]


def _fields(term: GammaTerm) -> list[sp.Expr]:
    factors = [value for factor in term.gammas + term.powers for value in factor]
    return [term.coefficient, term.base, term.quadratic, *factors]


def _by_kernel(shape: GammaTerm, fields: list[Number], start: int, stop: int | None) -> Number:
    coefficient, *rest = fields
    bounds = fmpq(start), fmpq(-1 if stop is None else stop)
    return coefficient * call_kernel(_flat_sum, fmpq(len(shape.gammas)), *bounds, *rest)


def _flat_sum(
    gammas: fmpq, start: fmpq, stop: fmpq, base: Number, quadratic: Number, *factors: Number
) -> Number:
    """`sum_terms` with flat arguments, which `call_kernel` can remember."""
    split = 3 * int(gammas)
    first, second = factors[:split], factors[split:]
    term = Term(
        base,
        tuple(zip(first[::3], first[1::3], first[2::3], strict=True)),
        tuple(zip(second[::4], second[1::4], second[2::4], second[3::4], strict=True)),
        quadratic,
    )
    return sum_terms(term, int(start), None if stop < 0 else int(stop))
