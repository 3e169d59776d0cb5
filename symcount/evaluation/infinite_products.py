"""Infinite products: through Γ for a rational factor, and otherwise as a sum of logarithms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache

import sympy as sp
from flint import acb, arb, fmpq

from symcount.algebra.decisions import is_plain
from symcount.algebra.decomposition import linear_factors
from symcount.algebra.held import held_power, substitute
from symcount.algebra.products import base_and_exponent
from symcount.errors import DomainError
from symcount.evaluation.arithmetic import gamma_power, is_pole, multiply
from symcount.evaluation.conversion import simplest
from symcount.evaluation.program import Program, Rule, exact_point, ordered_symbols
from symcount.evaluation.sums import limit_of_range
from symcount.inputs import shown
from symcount.kernels.balls import Number, ball, indeterminate, unknown
from symcount.kernels.series.convergence import DivergenceError


def infinite_product(factor: sp.Expr, index: sp.Symbol, start: sp.Expr) -> Rule:
    """The limit of the partial products from `start`, which may be 0 or ∞."""
    symbols = [symbol for symbol in ordered_symbols(factor) if symbol != index]
    k = sp.Dummy("k", integer=True, nonnegative=True)

    @lru_cache(maxsize=4)
    def product_at(first: int, *pairs: tuple[sp.Symbol, sp.Expr]) -> _Product:
        point = {**dict(pairs), index: k + first}
        # Each divisor is specialized alone, since SymPy would cancel (k − 2)/(k − 2).
        has_cases = factor.has(sp.Piecewise)  # a case may avoid the zero
        for power in sp.Mul.make_args(factor) if has_cases else factor.atoms(sp.Pow):
            is_divisor = power.is_Pow and power.exp.is_negative
            if is_divisor and _has_whole_root(substitute(power.base, point), k):
                raise DomainError(f"a factor of the product of {shown(factor)} divides by zero")
        return _Product(substitute(factor, point), k, symbols)

    def value(first: Number, *values: Number) -> Number:
        if not isinstance(low := limit_of_range(first), int):
            return indeterminate()
        return product_at(low, *exact_point(symbols, values).items()).value(values)

    return (start, *symbols), value


def _has_whole_root(divisor: sp.Expr, k: sp.Symbol) -> bool:
    term = linear_factors(divisor, k) if divisor.has_free(k) else None
    return term is not None and any(d > 0 and b.is_Integer and b <= 0 for _, b, _, d in term.powers)


class _Product:
    """∏ factor over k ≥ 0."""

    def __init__(self, factor: sp.Expr, k: sp.Symbol, symbols: list[sp.Symbol]) -> None:
        self._factor, self._k = factor, k
        self._program = cache(lambda *exprs: Program(exprs, symbols))

    def value(self, values: Sequence[Number]) -> Number:
        factor, k = self._factor, self._k
        if not factor.has_free(k):
            return self._unbalanced(self._program(factor)(values)[0], 0)
        if factor.is_rational_function(k) and (found := self._rational(values)) is not None:
            return found
        powers = list(map(base_and_exponent, sp.Mul.make_args(factor)))
        if not any(base.has_free(k) for base, _ in powers):
            return self._of_powers(powers, values)
        logarithms = sp.Sum(sp.log(factor, evaluate=False), (k, 0, sp.oo))
        return self._program(sp.exp(logarithms))(values)[0]

    def _of_powers(self, powers: list[tuple[sp.Expr, sp.Expr]], values: Sequence[Number]) -> Number:
        """∏ b^f(k) is b^Σf(k). If f keeps one sign, a series that diverges tends to ±∞."""
        for base, f in powers:
            if not f.is_nonnegative and ball(self._program(base)(values)[0]).contains(0):
                if self._program(base)(values)[0] != 0:
                    return unknown()
                raise DomainError(f"the product of {shown(self._factor)} may divide by zero")
        try:
            totals = (held_power(b, sp.Sum(f, (self._k, 0, sp.oo))) for b, f in powers)
            return multiply(*self._program(*totals)(values))
        except DivergenceError:
            (base, f), *others = powers
        sign = 1 if f.is_nonnegative else -1 if f.is_nonpositive else 0
        (scale,) = self._program(held_power(base, sign))(values)
        if others or not (sign and is_plain(f)) or isinstance(scale, acb) or scale < 0:
            raise DomainError(f"no limit is found for the product of {shown(self._factor)}")
        return self._unbalanced(scale, 0)

    def _rational(self, values: Sequence[Number]) -> Number | None:
        """∏ c (k + b)^d over k < n is cⁿ ∏ (Γ(n + b)/Γ(b))^d, and Γ(n + b) ~ Γ(n) n^b."""
        if (term := linear_factors(self._factor, self._k)) is None:
            return None
        offsets, degrees = [b for _, b, _, _ in term.powers], [d for *_, d in term.powers]
        scale, *shifts = self._program(term.coefficient, *offsets)(values)
        pairs = [(b, fmpq(int(d))) for b, d in zip(shifts, degrees, strict=True)]
        if any(is_pole(b) and d < 0 for b, d in pairs):
            raise DomainError(f"a factor of the product of {shown(self._factor)} divides by zero")
        limit = multiply(fmpq(1), *(gamma_power(b, -d) for b, d in pairs))
        if not ball(limit).is_finite():  # a denominator may be 0
            return unknown()
        if limit == 0:
            return fmpq(0)
        is_real = not self._factor.has(sp.I) and not any(
            isinstance(value, acb) for value in self._program(*self._constants())(values)
        )
        limit = limit.real if is_real and isinstance(limit, acb) else limit
        is_balanced = sum(degrees) == 0 and scale == 1
        if not is_balanced:
            return self._unbalanced(scale, int(sum(degrees)), limit)
        # Σ d·b, exactly: it is the coefficient of 1/k in the factor.
        top, bottom = (sp.Poly(p, self._k) for p in sp.fraction(sp.together(self._factor)))
        seconds = [p.nth(p.degree() - 1) / p.LC() if p.degree() else 0 for p in (top, bottom)]
        excess = simplest(self._program(sp.expand(seconds[0] - seconds[1]))(values)[0])
        if excess == 0:
            return limit
        if ball(excess).real < 0:
            return fmpq(0)
        return self._infinite(limit) if is_real and ball(excess).real > 0 else unknown()

    def _constants(self) -> list[sp.Expr]:
        return [part for part in self._factor.atoms(sp.Expr) if not part.has_free(self._k)]

    def _unbalanced(self, scale: Number, degree: int, limit: Number | int = 1) -> Number:
        """The limit of `limit` · scaleⁿ · n!^degree, times a power of n unless scale is 1."""
        if not (ball(scale).is_finite() and ball(limit).is_finite()):
            return unknown()
        if degree < 0 or (degree == 0 and abs(scale) < 1):
            return fmpq(0)
        if degree == 0 and scale == 1:
            return fmpq(1)
        if not isinstance(scale, acb) and scale > (0 if degree else 1):
            return self._infinite(limit)
        if ball(scale).real <= 0 or not ball(scale).imag.contains(0):
            raise DomainError(f"no limit is found for the product of {shown(self._factor)}")
        return unknown()

    @staticmethod
    def _infinite(sign: Number | int) -> Number:
        if isinstance(sign, acb):
            return unknown()
        return arb.pos_inf() if sign > 0 else arb.neg_inf() if sign < 0 else unknown()
