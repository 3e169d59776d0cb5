"""Evaluation rules for products, substitutions, derivatives and limits. None calls `doit`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial

import sympy as sp
from flint import arb, ctx, fmpq

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_power, substitute
from symcount.algebra.smoothness import is_smooth
from symcount.algebra.termwise import termwise_condition
from symcount.algebra.zeros import limit_value
from symcount.errors import DomainError, LimitError, PrecisionError, SymcountError
from symcount.evaluation.arithmetic import power, whole_number
from symcount.evaluation.branch_cuts import off_cuts
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.infinite_products import infinite_product
from symcount.evaluation.program import Program, Rule, ordered_symbols, rule
from symcount.evaluation.sums import TermwiseSum, limit_of_range
from symcount.inputs import shown
from symcount.kernels.balls import Number, ball, indeterminate
from symcount.kernels.series.convergence import DivergenceError

MAX_FACTORS = 100_000
MAX_DERIVATIVE_ORDER = 1000
_EXACT_BITS = 20_000  # past this a product of rationals goes on as a ball
_FEW_FACTORS = 500  # more are taken through Pochhammer symbols, if they have that form


@rule.register(sp.Subs)
def _at_point(expr: sp.Subs) -> Rule:
    names = [x if x.is_Symbol else sp.Dummy() for x in expr.variables]
    body = expr.expr.xreplace(dict(zip(expr.variables, names, strict=True)))
    symbols = [symbol for symbol in ordered_symbols(body) if symbol not in names]
    program = Program([body], [*names, *symbols])
    return (*expr.point, *symbols), lambda *values: program(values)[0]


@rule.register(sp.Derivative)
def _derivative(expr: sp.Derivative) -> Rule:
    variables, orders = zip(*expr.variable_count, strict=True)
    if all(order.is_Integer for order in orders):
        conditions: list[sp.Basic] = []
        formula = _worked_out(conditions, expr)
        series = [expr.expr] if any(map(_is_sum, sp.preorder_traversal(expr.expr))) else []
        known = ordered_symbols(expr)
        checks = [Program([s], known) for s in series]
        return (formula, sp.And(*conditions), *known), partial(_if_valid, expr, checks)
    symbols = ordered_symbols(expr)

    @lru_cache(maxsize=16)
    def compiled(*counts: int) -> Program:
        return Program([sp.Derivative(expr.expr, *zip(variables, counts, strict=True))], symbols)

    def slope(*values: Number) -> Number:
        name = "the order of a derivative"
        counts = (whole_number(n, name, MAX_DERIVATIVE_ORDER) for n in values[: len(orders)])
        return compiled(*counts)(values[len(orders) :])[0]

    return (*orders, *symbols), slope


def _if_valid(
    node: sp.Derivative, series: list[Program], slope: Number, is_valid: bool | None, *point: Number
) -> Number:
    if is_valid is False:
        raise PrecisionError(f"{shown(node)} is at a jump, or cannot be taken term by term")
    for program in series:  # Σ log(k + x) has no sum, though its second derivatives have one
        try:
            with allowing_estimates(False):
                program(point)
        except SymcountError as error:
            if isinstance(error, DivergenceError):
                raise
    return slope if is_valid else indeterminate()


def _worked_out(conditions: list[sp.Basic], node: sp.Derivative) -> sp.Expr:
    """The rules of differentiation, one step at a time, with `conditions` left to check."""
    expr = node.expr
    for x, order in node.variable_count:
        for _ in range(order):
            expr = expr.replace(_is_derivative, partial(_worked_out, conditions))
            expr = expr.replace(_is_short_product, _written_out)
            if not is_smooth(expr, x, any_series=True):
                raise PrecisionError(f"{shown(node)} may cross a kink or leave a series; use diff")
            expr = expr.replace(_is_sum, _termwise)
            conditions += [termwise_condition(s.function, s.limits, x) for s in expr.atoms(sp.Sum)]
            conditions += off_cuts(expr, x)
            expr = expr.diff(x)
            if expr.has(sp.Derivative):
                raise DomainError(f"no formula is known for {shown(node)}")
    return expr


def _is_derivative(part: sp.Basic) -> bool:
    return isinstance(part, sp.Derivative)


def _is_sum(part: sp.Basic) -> bool:
    return type(part) is sp.Sum or getattr(part, "is_count_sum", False) is True


def _termwise(total: sp.Expr) -> sp.Expr:
    if not sp.Tuple(*total.limits).has(sp.oo, -sp.oo):
        return total
    return TermwiseSum(total.function, *total.limits)


def _is_short_product(part: sp.Basic) -> bool:
    if not (isinstance(part, sp.Product) and len(part.limits) == 1):
        return False
    _, start, stop = part.limits[0]
    return bool((stop - start).is_Integer and 0 <= stop - start < _FEW_FACTORS)


def _written_out(product: sp.Product) -> sp.Expr:
    index, start, stop = product.limits[0]
    factors = (substitute(product.function, {index: start + j}) for j in range(stop - start + 1))
    return sp.Mul(*factors)


@rule.register(sp.Limit)
def _limit(expr: sp.Limit) -> Rule:
    """`sympy.limit` can be wrong, so only a limit that a leading term settles is taken."""
    symbols = ordered_symbols(expr)

    def settled(*values: Number) -> Number:
        if not all(ball(value).is_finite() for value in values):
            return indeterminate()
        if (value := limit_value(expr, dict(zip(symbols, values, strict=True)))) is None:
            raise PrecisionError(f"no rigorous method is known for {shown(expr)}; try its doit()")
        return value

    return tuple(symbols), settled


@rule.register(sp.Product)
def _product(expr: sp.Product) -> Rule:
    """Like `Sum`, it follows Karr: a backward range divides by the factors between its limits."""
    *inner, (index, start, stop) = expr.limits
    factor = sp.Product(expr.function, *inner) if inner else expr.function
    if stop is sp.oo:
        return infinite_product(factor, index, start)
    symbols = [symbol for symbol in ordered_symbols(factor) if symbol != index]
    products = _Products(factor, index, symbols)

    def multiply(first: Number, last: Number, *values: Number) -> Number:
        low, high = limit_of_range(first), limit_of_range(last)
        if not (isinstance(low, int) and isinstance(high, int)):
            return indeterminate()
        if high < low - 1:
            return power(products.over(high + 1, low - high - 1, values), fmpq(-1))
        return products.over(low, high - low + 1, values)

    return (start, stop, *symbols), multiply


class _Products:
    """The products of one factor over any range."""

    def __init__(self, factor: sp.Expr, index: sp.Symbol, symbols: list[sp.Symbol]) -> None:
        self._factor, self._index, self._symbols = factor, index, symbols
        self._program = Program([factor], [index, *symbols])
        self._closed = cache(self._compile_closed_form)
        # A product in the term of a series is asked for at each length in turn.
        self._known = lru_cache(maxsize=1)(lambda *_: [fmpq(1)])

    def over(self, start: int, count: int, values: Sequence[Number]) -> Number:
        if count > _FEW_FACTORS and (closed := self._closed(start)) is not None:
            with suppress(DomainError):  # it divides by a slope, which may be 0
                return closed((fmpq(count), *values))[0]
        if count > MAX_FACTORS:
            raise LimitError(f"a product of an unrecognised form has over {MAX_FACTORS:,} factors")
        known = self._known(start, ctx.prec, *map(_fingerprint, values))
        for k in range(start + len(known) - 1, start + count):
            value = known[-1] * self._program((fmpq(k), *values))[0]
            is_long = isinstance(value, fmpq) and value.height_bits() > _EXACT_BITS
            known.append(ball(value) if is_long else value)
        return known[count]

    def _compile_closed_form(self, start: int) -> Program | None:
        """∏ (ak + b)^d over 0 ≤ k < n is (aⁿ (b/a)ₙ)^d, if d is whole or each factor positive."""
        k, n = sp.symbols("k n", cls=sp.Dummy, integer=True, nonnegative=True)
        factor = substitute(self._factor, {self._index: k + start})
        terms = decompose(sp.factor(factor) if factor.is_rational_function(k) else factor, k)
        if terms is None or len(terms) > 1 or terms[0].sources:
            return None
        (term,) = terms
        pairs = n * (n - 1) / 2
        factors = [held_power(term.coefficient, n), held_power(term.base, pairs)]
        factors.append(sp.exp(term.quadratic * pairs * (2 * n - 1) / 3))
        for a, b, c, d in term.powers:
            if c != 0 or not (d.is_Integer or (a.is_positive and b.is_positive)):
                return None
            factors.append(held_power(held_power(a, n) * sp.rf(b / a, n), d))
        return Program([sp.Mul(*factors)], [n, *self._symbols])


def _fingerprint(value: Number) -> object:
    """A key that is equal only for the same rational, or the same ball."""
    if isinstance(value, fmpq) or not value.is_finite():
        return value if isinstance(value, fmpq) else object()
    parts = (value,) if isinstance(value, arb) else (value.real, value.imag)
    return tuple((part.mid().man_exp(), part.rad().man_exp()) for part in parts)
