"""Certified sums of terms that are no gamma terms, but lie below one from some index K on.

The terms before K are added one by one, and the kernel sums the majorant to bound the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import sympy as sp
from flint import arb, ctx, fmpq

from symcount.algebra.decisions import decided
from symcount.algebra.decomposition import decompose, linear_parts
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.products import base_and_exponent
from symcount.algebra.terms import GammaTerm
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.gamma_sums import CompiledTerm
from symcount.evaluation.program import Program
from symcount.kernels.balls import Ball, Number, ball, indeterminate, widen, working_precision

_BOUND_BITS = 64
_MOST_DOUBLINGS = 18
_MOST_COSTLY_DOUBLINGS = 11  # where a term costs in proportion to its index
_K = sp.Dummy("K", integer=True, positive=True)


class _NoMajorantError(Exception):
    pass


def majorant_of(summand: sp.Expr, k: sp.Symbol, symbols: Sequence[sp.Symbol]) -> Majorant | None:
    try:
        return Majorant(summand, k, symbols)
    except _NoMajorantError:
        return None


class Majorant:
    """Positive gamma terms whose sum is at least |summand| for k ≥ K, under checked hypotheses."""

    def __init__(self, summand: sp.Expr, k: sp.Symbol, symbols: Sequence[sp.Symbol]) -> None:
        self._k = k
        self._positive: list[sp.Expr] = []
        self._real: list[sp.Expr] = []
        self._shares: list[sp.Symbol] = []  # each stands for every number from 0 to 1
        self._suprema: dict[sp.Symbol, sp.Expr] = {}  # over the shares
        if (terms := decompose(self._above(summand), k)) is None:
            raise _NoMajorantError
        self._terms = [CompiledTerm(term, [_K, *symbols, *self._suprema]) for term in terms]
        self._hypotheses = Program([*self._positive, *self._real], [_K, *symbols])
        self._sizes = Program(list(self._suprema.values()), [_K, *symbols, *self._shares])
        is_costly = summand.has(sp.Product, sp.bell)
        self._doublings = _MOST_COSTLY_DOUBLINGS if is_costly else _MOST_DOUBLINGS

    def total(
        self, term: Callable[[int], Number], start: int, values: Sequence[Number]
    ) -> Ball | None:
        """The sum from `start`, or None if no K within reach leaves a negligible tail."""
        scale, share = ball(term(start)).abs_upper(), arb(2) ** -ctx.prec
        for length in (2**n for n in range(4, self._doublings + 1)):
            # The size of the terms only chooses K. The bound holds for any K.
            scale = max(scale, ball(term(start + length // 2 - 3)).abs_upper())
            if (tail := self._tail(start + length, values)) <= scale * share:
                return widen(sum(map(term, range(start, start + length)), ball(0)), tail)
        return None

    def _tail(self, first: int, values: Sequence[Number]) -> arb:
        point = [fmpq(first), *values]
        try:
            with working_precision(_BOUND_BITS):
                facts = list(map(ball, self._hypotheses(point)))
                if not all(isinstance(fact, arb) and fact.is_finite() for fact in facts):
                    return indeterminate()
                if not all(fact > 0 for fact in facts[: len(self._positive)]):
                    return indeterminate()
                sizes = self._sizes([*point, *[arb(0.5, 0.5)] * len(self._shares)])
                point += [ball(size).abs_upper() for size in sizes]
                totals = [term.total(first, None, point) for term in self._terms]
                bounds = (indeterminate() if t is None else ball(t).abs_upper() for t in totals)
                return sum(bounds, arb(0))
        except (DomainError, LimitError, PrecisionError):
            return indeterminate()

    def _above(self, expr: sp.Expr) -> sp.Expr:
        k = self._k
        if not expr.has_free(k):
            return _size(expr)
        if expr.is_Mul:
            return sp.Mul(*map(self._above, expr.args))
        if (terms := decompose(expr, k)) is not None:
            return sp.Add(*map(self._absolute, terms))
        if expr.is_Add:
            return sp.Add(*map(self._above, expr.args))
        base, exponent = base_and_exponent(expr)
        if not base.has_free(k):
            self._positive.append(base)
            return sp.Mul(*(self._exponential(base, part) for part in sp.Add.make_args(exponent)))
        if isinstance(base, sp.Product) and exponent.is_Integer:
            return self._product(base, exponent)
        if isinstance(expr, sp.lowergamma) and not expr.args[1].has_free(k):
            # γ(s, x) = ∫ t^(s−1) e^−t dt from 0 to x is at most x^s/s.
            order, x = self._rising(expr.args[0]), expr.args[1]
            self._positive.append(x)
            return held_power(x, order) / order
        if hasattr(expr, "_cauchy_bound") and not expr.args[0].has_free(k):
            radius = 1 + 6 / sp.sqrt(_K)  # inside any disc larger than the unit one, from some K on
            if (found := expr._cauchy_bound(radius)) is not None:
                self._positive += found[1]
                return found[0] * held_power(radius, -self._rising(expr.args[-1]))
        if isinstance(expr, sp.bell) and len(expr.args) <= 2 and (expr.args[0] - k).is_Integer:
            # Σ Bₙ(x) rⁿ/n! = exp(x(eʳ − 1)) has no negative term if x, r > 0, so it exceeds each.
            n, x = self._rising(expr.args[0]), self._above((*expr.args, sp.S.One)[1])
            r = sp.log(1 + _K / (x * sp.log(_K + 2)))  # near the best r for n = K
            if not x.has_free(k):
                return sp.gamma(n + 1) * sp.exp(x * (sp.exp(r) - 1)) * held_power(r, -n)
        raise _NoMajorantError

    def _rising(self, expr: sp.Expr) -> sp.Expr:
        """`expr`, which must be a line that is positive from K on."""
        if (line := linear_parts(expr, self._k)) is None:
            raise _NoMajorantError
        self._positive += [line[0] * _K + line[1], *([line[0]] if line[0] != 0 else [])]
        return expr

    def _absolute(self, term: GammaTerm) -> sp.Expr:
        k = self._k
        for a, b, *exponents in (*term.gammas, *term.powers):
            self._rising(a * k + b)
            self._real += exponents
        for source in (source for source in term.sources if source.a != 0):
            self._rising(source.a * k + source.b)  # no pole is hidden
        self._real.append(term.quadratic)
        return sp.Mul(
            _size(term.coefficient),
            held_power(_size(term.base), k),
            sp.exp(term.quadratic * k**2),
            *(held_power(held_gamma(a * k + b), p) for a, b, p in term.gammas),
            *(held_power(a * k + b, c * k + d) for a, b, c, d in term.powers),
        )

    def _exponential(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """For e^−y with y = c Lᵇ, a line L and c, b > 0.

        As y/Y ≥ 1 + log(y/Y), where Y is y at K, e^−y ≤ e^−Y (L/L(K))^(−bY).
        """
        k = self._k
        if (terms := decompose(held_power(base, exponent), k)) is not None:
            return sp.Add(*map(self._absolute, terms))
        scale, varying = exponent.as_independent(k, as_Add=False)
        line, power = base_and_exponent(varying)
        if power.has_free(k):
            raise _NoMajorantError
        first = substitute(self._rising(line), {k: _K})
        height = -scale * sp.log(base) * held_power(first, power)
        self._positive += [power, height]
        falls = power * height
        return sp.exp(falls * sp.log(first) - height) * sp.Pow(line, -falls)

    def _product(self, product: sp.Product, exponent: sp.Integer) -> sp.Expr:
        """Each step in k brings one more factor, whose size is at most its supremum from K on."""
        k, factor, ((j, low, high), *others) = self._k, product.function, product.limits
        if others or factor.has_free(k) or low.has_free(k) or not (high - k).is_Integer:
            raise _NoMajorantError
        last, decaying = high - k + _K, {}
        self._positive.append(last - low + 1)
        for power in factor.atoms(sp.Pow, sp.exp, held_power):
            base, index = base_and_exponent(power)
            if index.has_free(j) and not base.has_free(j) and (line := linear_parts(index, j)):
                self._positive += [base, -line[0] * sp.log(base)]
                self._real.append(line[1])
                self._shares.append(share := sp.Dummy("share", real=True))
                decaying[power] = share * substitute(power, {j: last})
        if (enclosed := factor.xreplace(decaying)).has_free(j):
            raise _NoMajorantError
        self._suprema[most := sp.Dummy("most", positive=True)] = enclosed**exponent
        self._suprema[start := sp.Dummy("start", positive=True)] = (
            substitute(product, {k: _K}) ** exponent
        )
        return start * most ** (k - _K)


def _size(value: sp.Expr) -> sp.Expr:
    return decided(sp.Abs, value)
