"""Taylor coefficients: in closed form where possible, and otherwise by power series of balls."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy as sp

from symcount.algebra.held import held_power, substitute
from symcount.algebra.polynomials import compact, is_elementary, without_factors_of
from symcount.algebra.products import base_and_exponent
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation.arithmetic import whole_number
from symcount.evaluation.program import Program, Rule, exact_point, ordered_symbols, rule
from symcount.inputs import as_expr, shown
from symcount.kernels.balls import Number, ball, indeterminate
from symcount.special.expansions import exact, functions
from symcount.special.expansions.coefficients import MAX_SERIES_ORDER, coefficients_of
from symcount.special.expansions.series import (
    Scale,
    UndecidedError,
    Unknown,
    compare,
    is_certainly_finite,
    sign_of,
    vanishes,
)
from symcount.special.expansions.signs import is_absolutely_monotone
from symcount.special.sums import BoundExpression, canonical, count_sum

WRITTEN_OUT = 6
_WORK = 20_000  # products of monomials: a second or so
_WORK_ON_REQUEST = 2_000_000
_TOTALS = (sp.Sum, count_sum, sp.Integral)


class taylor_coefficient(BoundExpression):
    """`taylor_coefficient(Lambda(u, g), point, n)` is the coefficient of (u − point)ⁿ in g.

    A singular point is approached from above, but 1 from below, where the result may be ∞.
    """

    def __new__(cls, function: sp.Lambda, point: Any, n: Any) -> sp.Expr:
        node = sp.Expr.__new__(cls, canonical(function), as_expr(point, "point"), as_expr(n, "n"))
        order = node.args[2]
        if node.body == 0 or order.is_negative:
            return sp.S.Zero
        found = node._closed(_WORK) if order.is_Integer and order <= WRITTEN_OUT else None
        return found[0] if found is not None and found[1] is sp.true else node

    def doit(self, **hints: Any) -> sp.Expr:
        return in_cases(self, _WORK_ON_REQUEST, of_law=False)

    def _closed(self, work: int, of_law: bool = False) -> tuple[sp.Expr, sp.Basic] | None:
        bodies = (inner.body for inner in self.body.atoms(count_sum) if inner.args[2] is sp.oo)
        if any(s.has_free(self.variable) for body in bodies for s in body.atoms(count_sum)):
            return None  # a series in a series has no shorter form, and that has no bound
        return _exactly(self.body, self.variable, self.args[1], int(self.args[2]), work, of_law)

    def _cauchy_bound(self, radius: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]] | None:
        """g(R), which is at least every aₙRⁿ if none is negative, and what must then be positive.

        The base of a negative power falls along the axis, so g converges while each is positive.
        """
        g, u = self.body, self.variable
        if self.args[1] != 0 or not is_absolutely_monotone(g, u):
            return None
        powers = (p.args for p in g.atoms(sp.Pow, held_power) if p.has_free(u))
        bases = [substitute(base, {u: radius}) for base, e in powers if e.is_negative]
        return substitute(g, {u: radius}), bases

    def _latex(self, printer: Any) -> str:
        variable, body = self._readable()
        monomial = sp.Pow(variable - self.args[1], self.args[2], evaluate=False)
        return r"\left(\left[{}\right] \left({}\right)\right)".format(
            *map(printer._print, (monomial, body))
        )


def in_cases(node: taylor_coefficient, work: int = _WORK, *, of_law: bool = True) -> sp.Expr:
    """The closed form under its condition, and the node itself elsewhere.

    The checks of a law establish that its parameters are real, and its pgf defined and 1 at 1.
    """
    found = node._closed(work, of_law) if node.args[2].is_Integer else None
    return node if found is None else sp.Piecewise(found, (node, True))


@lru_cache(maxsize=256)
def _exactly(
    g: sp.Expr, u: sp.Symbol, point: sp.Expr, n: int, work: int, of_law: bool = False
) -> tuple[sp.Expr, sp.Basic] | None:
    """The coefficient and the condition under which it holds, or None if that is not found."""
    order = sp.Integer(n)
    # A short expansion is enough to show that every later coefficient is infinite.
    lengths = [*(2**j for j in range(2, (n // 2).bit_length())), *exact.lengths_from(n + 1)]
    divisors: set[sp.Expr] = set()
    heights: set[sp.Expr] = set()
    provisos: set[sp.Basic] = set()
    expansions = exact.ever_longer(g, u, point, lengths, work, divisors, heights, provisos)
    try:
        for series, needed in expansions:
            condition = needed if of_law else sp.And(needed, *provisos)
            for (power, logarithms), coefficient in series.terms.items():
                is_regular = power.is_Integer and power >= 0 and not logarithms
                if is_regular or compare(power, order) > 0 or vanishes(coefficient):
                    continue
                if _limit_sign((power, logarithms), coefficient, n) * (-1) ** n > 0 and point == 1:
                    return sp.oo, condition
                if condition is not sp.true:
                    return None
                raise DomainError(
                    f"{shown(g)} has no finite derivative of order {n} at {shown(point)}"
                )
            if compare(series.order, order) > 0:
                value = exact.side_of(point) ** n * series.terms.get((order, 0), sp.S.Zero)
                if value.has(Unknown):
                    break
                shorter = compact(value)
                is_better = is_elementary(value) or shorter.count_ops() < value.count_ops()
                value = shorter if is_better else value
                if of_law and (point, n, value) == (1, 0, 1):
                    return value, condition
                is_alone = len(heights) == 1 and all(t.has_free(u) for t in g.atoms(*_TOTALS))
                if any(_may_hide_a_pole(height, value, is_alone) for height in heights):
                    break
                lost = _cancelled(divisors, value)
                return value, sp.And(condition, *(sp.Ne(divisor, 0) for divisor in lost))
    except UndecidedError:
        pass
    return None


def _may_hide_a_pole(height: sp.Expr, value: sp.Expr, is_alone: bool) -> bool:
    """Whether it leaves no trace: u·Σ 1/(k + u) would start with 0, if the sum were finite."""
    kinds = {type(part) for part in height.atoms(sp.Function, sp.Sum, count_sum, sp.Integral)}
    is_traced = value.has(*kinds) if is_alone or not height.has(*_TOTALS) else value.has(height)
    return bool(kinds) and not is_traced and not is_certainly_finite(height)


def _cancelled(divisors: set[sp.Expr], value: sp.Expr) -> list[sp.Expr]:
    """The divisors that may be 0 and leave no trace: u/(a + u) starts with 0, but not at a = 0."""
    doubtful = [d for d in divisors if d.free_symbols and d.is_zero is None]
    if not doubtful:
        return []
    singular = [p.base for p in value.atoms(sp.Pow) if not (p.exp.is_Rational and p.exp > 0)]
    for f in value.atoms(sp.Function):
        if isinstance(z := f.args[functions.main_place(f)], sp.Expr):
            singular += functions.singular_factors(f, z)
    singular = [base for part in singular for base in _bases(part)]

    def is_lost(base: sp.Expr) -> bool:
        rest = base if base.is_zero is False else without_factors_of(base, singular)
        return any(b.free_symbols and b.is_zero is None for b in _bases(rest))

    return [d for d in doubtful if any(map(is_lost, _bases(d)))]


def _bases(product: sp.Expr) -> list[sp.Expr]:
    """Factors of which one is 0 wherever `product` is."""
    if product.is_Mul:
        return [base for factor in product.args for base in _bases(factor)]
    base, exponent = base_and_exponent(product)
    return [product] if exponent == 1 else [] if exponent.is_negative else _bases(base)


def _limit_sign(scale: Scale, coefficient: sp.Expr, n: int) -> int:
    """The sign of the infinite limit of the nth derivative of c·tᵉ·(log t)ʲ, for e ≤ n."""
    power, logarithms = scale
    # Each derivative brings down e − i. Where that is 0, it takes a negative log t instead.
    signs = [compare(power, sp.Integer(i)) or -1 for i in range(n)]
    return sign_of(compact(coefficient)) * (-1) ** (logarithms + signs.count(-1))


@rule.register(taylor_coefficient)
def _by_power_series(expr: taylor_coefficient) -> Rule:
    u, g = expr.variable, expr.body
    symbols = [symbol for symbol in ordered_symbols(g) if symbol != u]
    source = coefficients_of(g, u, tuple(symbols))

    def coefficient(point: Number, order: Number, *values: Number) -> Number:
        n = whole_number(order, "the order of a Taylor coefficient")
        if (value := source.quickly(point, n, values)) is not None and ball(value).is_finite():
            return value
        whole_number(order, "the order of this Taylor coefficient", MAX_SERIES_ORDER)
        failure = None
        try:
            if ball(value := source.expansion.coefficient(point, n, values)).is_finite():
                return value
        except (DomainError, PrecisionError) as error:
            failure = error
        except (UndecidedError, ValueError, ZeroDivisionError):
            pass
        known = exact_point(symbols, values)
        centre = exact_point([u], [point]).get(u, expr.args[1])
        found = None if centre.free_symbols else _exactly(substitute(g, known), u, centre, n, _WORK)
        if found is not None and Program([found[1]], symbols)(values)[0]:
            return Program([found[0]], symbols)(values)[0]
        if failure is not None:
            raise failure
        return indeterminate()

    return (*expr.args[1:], *symbols), coefficient
