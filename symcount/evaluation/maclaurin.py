"""The sign of a polynomial in power series with positive terms, from its own coefficients.

In a Turán expression the products nearly cancel and grow fast, so a Taylor form about a point
reaches only a short way. In the coefficients about 0 the cancellation is done once and for all.
"""

from __future__ import annotations

import sympy
from flint import arb, arb_poly, fmpq

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.terms import GammaTerm
from symcount.errors import PrecisionError, SymcountError
from symcount.evaluation.jets import as_real, combined, polynomial_leaves
from symcount.evaluation.program import Program
from symcount.inputs import shown
from symcount.kernels.balls import working_precision

_BITS = 128
_MOST_TERMS = 50_000


class Maclaurin:
    """A function of one symbol as a polynomial with ball coefficients, valid on 0 ≤ x ≤ reach."""

    def __init__(self, expr: sympy.Expr, symbol: sympy.Symbol) -> None:
        self._expr, self._symbol = expr, symbol
        leaves = set(polynomial_leaves(expr)) - {symbol}
        self._constants = [leaf for leaf in leaves if leaf.is_number]
        self._series = {leaf: _Series(leaf, symbol) for leaf in leaves if not leaf.is_number}
        if not self._series:
            raise PrecisionError("there is no series to expand")
        self._reach = fmpq(0)
        self._out_of_reach: list[fmpq] = []
        self._polynomial = arb_poly()

    def keeps_sign(self, low: fmpq, high: fmpq) -> bool:
        """Whether there is certainly no zero on [low, high].

        For any d, each term of f(x)/x^d is monotone, so it is least at one end of the span.
        """
        with working_precision(_BITS):
            # Reach first: a search starts with its whole interval, which then serves every span.
            if not self._reaches(high) or low <= 0:
                return False
            start, end = arb(low), arb(high)
            signed = self._polynomial * (1 if self._polynomial(start) > 0 else -1)
            least = [coefficient.lower() for coefficient in signed.coeffs()]
            helping = [c if c > 0 else arb(0) for c in least]
            opposing = [arb(0) if c > 0 else c for c in least]
            # The order of the terms that weigh most at the start.
            weights = arb_poly(helping)
            order = float(start * weights.derivative()(start) / weights(start))
            d = int(order) if 0 <= order < len(least) else 0

            def part(coefficients: list[arb], below_at: arb, above_at: arb) -> arb:
                below = arb_poly(coefficients[:d])(below_at) / below_at**d
                return below + arb_poly(coefficients[d:])(above_at)

            return part(helping, end, start) + part(opposing, start, end) > 0

    def _reaches(self, end: fmpq) -> bool:
        if end > self._reach and all(end < failed for failed in self._out_of_reach):
            try:
                known = {leaf: series.up_to(end) for leaf, series in self._series.items()}
                values = Program(self._constants, [])([])
            except SymcountError:
                self._out_of_reach.append(end)
                return False
            for constant, value in zip(self._constants, values, strict=True):
                known[constant] = arb_poly([as_real(value)])
            known[self._symbol] = arb_poly([0, 1])
            self._polynomial, self._reach = combined(self._expr, known), end
        return end <= self._reach


class _Series:
    """f(x) = Σ a(k) x^k with every a(k) > 0."""

    def __init__(self, leaf: sympy.Expr, x: sympy.Symbol) -> None:
        total = leaf.rewrite(sympy.Sum, deep=False)
        if not isinstance(total, sympy.Sum) or [t[1:] for t in total.limits] != [(0, sympy.oo)]:
            raise PrecisionError(f"{shown(leaf)} is not a series")
        (k,) = total.variables
        terms = decompose(total.function, k)
        if terms is None or not all(_is_positive_power(term, x) for term in terms):
            raise PrecisionError(f"{shown(leaf)} is not a power series with positive terms")
        self._value = Program([leaf], [x])
        self._coefficient = Program([substitute(total.function, {x: 1})], [k])
        self._known: list[arb] = []

    def up_to(self, reach: fmpq) -> arb_poly:
        """The terms before x^n, and a last coefficient that holds (f(x) − those)/x^n.

        That quotient is positive and increases with x, so its value at `reach` bounds it.
        """
        whole, total, power = as_real(self._value([reach])[0]), arb(0), arb(1)
        negligible = whole * arb(2) ** -_BITS

        def coefficient(k: int) -> arb:
            return as_real(self._coefficient([fmpq(k)])[0])

        # The terms must be past their peak, and negligible, by the last place allowed.
        last = coefficient(_MOST_TERMS) * arb(reach) ** _MOST_TERMS
        is_falling = coefficient(_MOST_TERMS + 1) * reach < coefficient(_MOST_TERMS)
        for n in range(_MOST_TERMS if is_falling and last < negligible else 0):
            if n == len(self._known):
                self._known.append(coefficient(n))
            term = self._known[n] * power
            if term < negligible and 2 * total > whole:
                return arb_poly([*self._known[:n], ((whole - total) / power).union(arb(0))])
            total, power = total + term, power * reach
        raise PrecisionError("the series needs too many terms")


def _is_positive_power(term: GammaTerm, x: sympy.Symbol) -> bool:
    lines = [*term.gammas, *term.powers]
    numbers = [term.quadratic, *(number for line in lines for number in line)]
    return (
        all(number.is_Rational for number in numbers)
        and all(a >= 0 and b > 0 for a, b, *_ in lines)
        and all(map(_is_positive, (term.coefficient, term.base / x)))
    )


def _is_positive(number: sympy.Expr) -> bool:
    with working_precision(_BITS):
        return not number.free_symbols and as_real(Program([number], [])([])[0]) > 0
