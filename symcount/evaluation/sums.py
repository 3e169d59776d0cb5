"""Evaluation rules for sums: certified when finite or made of gamma terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, fmpq
from sympy.functions.special.polynomials import OrthogonalPolynomial

from symcount.algebra.decomposition import decompose, linear_parts
from symcount.algebra.held import substitute
from symcount.algebra.pieces import diverges_despite_logarithms, smooth_pieces
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.arithmetic import add
from symcount.evaluation.estimated_sums import MAX_TERMS, estimate_series
from symcount.evaluation.estimates import declare_estimate
from symcount.evaluation.gamma_sums import CompiledTerm, sum_together
from symcount.evaluation.majorants import majorant_of
from symcount.evaluation.program import Program, Rule, exact_point, ordered_symbols, rule
from symcount.inputs import shown
from symcount.kernels.balls import Number, ball, exact_integer, indeterminate
from symcount.kernels.series.convergence import DivergenceError

_SHORT = 8  # a sum of this few terms is quickest term by term


class Reading(NamedTuple):
    """What a sum means where a zero meets something infinite."""

    ends_at_zeros: bool  # a factor that is 0 for good ends it, whatever poles the others have
    zero_wins: bool  # 0 times a divergent series is 0, though a nearby sum may be far from 0


LITERAL = Reading(ends_at_zeros=False, zero_wins=True)
AS_FORMULA = Reading(ends_at_zeros=True, zero_wins=False)


class TermwiseSum(sp.Sum):
    """A sum under a derivative, which stands only if its parts converge without coefficients."""


@rule.register(sp.Sum)
def _sum(expr: sp.Sum) -> Rule:
    *inner, (index, start, stop) = expr.limits
    summand = expr.func(expr.function, *inner) if inner else expr.function
    if start is sp.oo or stop is -sp.oo:
        raise DomainError(f"{shown(expr)} runs backwards over an infinite range")
    reading = LITERAL._replace(zero_wins=not isinstance(expr, TermwiseSum))
    if start is -sp.oo:
        middle, mirror = sp.S.Zero if stop is sp.oo else stop, sp.Dummy("k", integer=True)
        halves = [expr.func(substitute(summand, {index: -mirror}), (mirror, -middle, sp.oo))]
        return halves + [expr.func(summand, (index, 1, stop))] * (stop is sp.oo), add
    operands, forwards = sum_rule(summand, index, start, stop, reading)
    if stop is sp.oo or _is_never_negative(stop - start + 1):
        return operands, forwards
    # SymPy follows Karr: a range that runs backwards subtracts the terms between its limits.
    others, backwards = sum_rule(summand, index, stop + 1, start - 1, reading)
    split = len(operands)
    return (*operands, *others), lambda *both: forwards(*both[:split]) - backwards(*both[split:])


def sum_rule(
    summand: sp.Expr, index: sp.Symbol, start: sp.Expr, stop: sp.Expr, reading: Reading = AS_FORMULA
) -> Rule:
    """The rule for Σ summand over start ≤ index ≤ stop. A range that runs backwards is empty."""
    k = sp.Dummy("k", integer=True, nonnegative=True)
    shift = sp.S.Zero if _is_never_negative(start) else start
    # A limit is a whole number, though SymPy may not know it.
    offset = shift if shift.is_integer else sp.Dummy("start", integer=True)
    summand = substitute(summand, {index: k + offset})
    symbols = [symbol for symbol in ordered_symbols(summand) if symbol != k]
    series = _Series(summand, k, symbols, reading)

    def total(origin: Number, first: Number, last: Number, *values: Number) -> Number:
        low, moved = limit_of_range(first), limit_of_range(origin)
        high = None if last == arb.pos_inf() else limit_of_range(last)
        if isinstance(low, int) and isinstance(moved, int) and isinstance(high, int | None):
            return series.total(low, high, values)
        return indeterminate()

    operands = (shift if symbol == offset else symbol for symbol in symbols)
    return (shift, start - shift, stop - shift, *operands), total


def _is_never_negative(value: sp.Expr) -> bool:
    """Even when 0 is given for a symbol that excludes it, so that n − 1 can be negative."""
    if not value.is_nonnegative:
        return False
    weaker = {
        s: sp.Dummy(integer=s.is_integer, nonnegative=s.is_nonnegative or None)
        for s in value.free_symbols
        if s.is_zero is False
    }
    return not weaker or bool(substitute(value, weaker).is_nonnegative)


def limit_of_range(value: Number) -> int | Number:
    """A limit of summation as an int, or as it came if its ball does not settle it."""
    integer = exact_integer(value)
    if integer is None and (isinstance(value, (fmpq, acb)) or not value.contains_integer()):
        raise DomainError(f"a limit of summation is {value}, but it must be an integer")
    return value if integer is None else integer


class _Series:
    """The sums of one summand over any range.

    The kernel takes them where the summand is made of gamma terms whose hypotheses hold. Where
    they fail, the parameters are put in, the range is cut, and what is left goes term by term.
    """

    def __init__(
        self, summand: sp.Expr, k: sp.Symbol, symbols: list[sp.Symbol], reading: Reading
    ) -> None:
        self._summand, self._k, self._symbols, self._reading = summand, k, symbols, reading
        self._term_by_term = cache(lambda: Program([summand], [k, *symbols]))
        self._gamma_terms = cache(self._compile_gamma_terms)
        self._majorant = cache(lambda: majorant_of(summand, k, symbols))
        self._at = lru_cache(maxsize=4)(self._fix_symbols)
        self._end_at = lru_cache(maxsize=4)(self._last_index)
        self._of = lru_cache(maxsize=8)(lambda part: _Series(part, k, symbols, reading))

    def _fix_symbols(self, *pairs: tuple[sp.Symbol, sp.Expr]) -> _Series:
        point, reading = dict(pairs), self._reading
        if any(symbol.is_positive and value == 0 for symbol, value in pairs):
            reading = reading._replace(zero_wins=False)  # that 0 stands for a limit
        rest = [symbol for symbol in self._symbols if symbol not in point]
        return _Series(_specialized(self._summand, self._k, point), self._k, rest, reading)

    def _last_index(self, *pairs: tuple[sp.Symbol, sp.Expr]) -> int | None:
        """Each factor is specialized alone, since SymPy would cancel (−3)ₖ/(−3)ₖ."""
        ends = []
        for factor in sp.Mul.make_args(self._summand):
            if terms := decompose(_specialized(factor, self._k, dict(pairs)), self._k):
                ends.append(sp.Max(*(term.last_index() for term in terms)))
        return min((int(end) for end in ends if end.is_Integer), default=None)

    def _compile_gamma_terms(self) -> list[CompiledTerm]:
        terms = decompose(self._summand, self._k) or []
        if any(part.has(sp.zoo, sp.nan) for t in terms for part in (t.coefficient, t.base)):
            return []  # 0^(k − 1) is not 0^k/0
        return [CompiledTerm(term, self._symbols) for term in terms]

    def total(self, start: int, stop: int | None, values: Sequence[Number]) -> Number:
        if self._summand == 0:
            return fmpq(0)
        is_short, failure = stop is not None and stop - start < _SHORT, None
        try:
            if stop is not None and is_short:
                return self._add_up(start, stop, values)
            if (total := self._by_kernel(start, stop, values)) is not None:
                return total
        except (DomainError, PrecisionError) as error:
            failure = error
        point = exact_point(self._symbols, values)
        end = self._end_at(*point.items()) if self._reading.ends_at_zeros else None
        if end is not None and (stop is None or end < stop):
            return self.total(start, end, values)
        if failure is not None and is_short:
            raise failure
        if point:  # a pole may be removable at these very parameters, as in rf(a, k) at a = −3
            rest = [v for s, v in zip(self._symbols, values, strict=True) if s not in point]
            return self._at(*point.items()).total(start, stop, rest)
        return self._in_parts(start, stop, values, failure)

    def _by_kernel(self, start: int, stop: int | None, values: Sequence[Number]) -> Number | None:
        parts = []
        for term in self._gamma_terms():
            if (part := term.total(start, stop, values)) is None:
                return None
            parts.append(part)
        return self._real_if_so(add(*parts), values) if parts else None

    def _in_parts(
        self, start: int, stop: int | None, values: Sequence[Number], failure: Exception | None
    ) -> Number:
        """The sum of a summand that the kernel cannot take whole, with every rational put in."""
        if pieces := smooth_pieces(self._summand, self._k):
            return add(*(self._piece(*piece, start, stop, values) for piece in pieces))
        for turn in self._turning_points():
            if start <= turn and (stop is None or turn < stop):
                head = self.total(start, turn - 1, values) + self.total(turn, turn, values)
                return head + self._from(turn + 1, stop, values)
        if isinstance(failure, DivergenceError):
            terms, zero_wins = [t.term for t in self._gamma_terms()], self._reading.zero_wins
            total = sum_together(terms, self._symbols, values, start, zero_wins)
            return self._real_if_so(total, values)
        if start > 0 and self._turning_points():
            return self._from(start, stop, values)
        if stop is not None and stop - start < MAX_TERMS:
            return self._add_up(start, stop, values)
        if isinstance(failure, PrecisionError):
            raise failure
        self._term(values, start)  # a term that is not defined is the better reason to refuse
        if stop is None and not self._symbols and self._diverges():
            raise DivergenceError(f"the series of {shown(self._summand)} diverges")
        majorant = self._majorant() if stop is None else None
        bounded = majorant and majorant.total(partial(self._term, values), start, values)
        if bounded is not None:
            return bounded
        declare_estimate(f"the sum of {shown(self._summand)}")
        is_costly = self._summand.has(sp.Product, OrthogonalPolynomial)
        return estimate_series(partial(self._term, values), start, stop, is_costly)

    def _diverges(self) -> bool:
        constant, varying = self._summand.as_independent(self._k, as_Add=False)
        if ball(Program([constant], ())(())[0]).contains(0):
            return False
        return diverges_despite_logarithms(varying, self._k)

    def _turning_points(self) -> list[int]:
        """The last k ≥ 0 before each argument of a gamma function or a root changes sign."""
        terms = [compiled.term for compiled in self._gamma_terms()]
        lines = [source[:2] for term in terms for source in term.sources]
        for a, b, c, d in (factor for term in terms for factor in term.powers):
            lines += [] if c == 0 and d.is_Integer and d > 0 else [(a, b)]
        for node in self._summand.atoms(sp.loggamma):
            lines += filter(None, [linear_parts(node.args[0], self._k)])
        zeros = (-b / a for a, b in lines if a != 0)
        return sorted({zero.p // zero.q for zero in zeros if zero.is_Rational and zero >= 0})

    def _from(self, start: int, stop: int | None, values: Sequence[Number]) -> Number:
        """The sum with k counted from `start`, where the signs of the arguments can be seen."""
        shifted = self._of(substitute(self._summand, {self._k: self._k + start}))
        return shifted.total(0, None if stop is None else stop - start, values)

    def _real_if_so(self, total: Number, values: Sequence[Number]) -> Number:
        """The terms may be real, though a real denominator has complex linear factors.

        The kernel refuses a fractional power of a negative factor, so only a constant can
        make the summand complex.
        """
        if not isinstance(total, acb):
            return total
        constants = _constants(self._summand, self._k)
        for term in (compiled.term for compiled in self._gamma_terms()):
            constants += [term.coefficient, term.base, term.quadratic]
        is_complex = any(isinstance(c, acb) for c in Program(constants, self._symbols)(values))
        return total if is_complex else total.real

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
        return self._of(summand).total(max(first, start), end, values)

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
