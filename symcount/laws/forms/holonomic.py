"""A linear differential equation for a pgf, and the recurrence that it gives the probabilities.

A function is held as a combination of monomials in its powers, exponentials, logarithms, Bessel
and hypergeometric functions, with rational coefficients. Once its derivatives outnumber their
monomials they are dependent (Stanley, Differentiably finite power series, 1980).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import product

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symcount.algebra.decomposition import polynomial_parts
from symcount.algebra.held import held_power
from symcount.algebra.polynomials import compact
from symcount.algebra.products import base_and_exponent

Combination = dict[sp.Expr, sp.Expr]  # a rational function of u, by its monomial
_HIGHEST_ORDER, _MOST_MONOMIALS, _HIGHEST_DEGREE, _ONE = 4, 8, 40, sp.S.One


class _NotHolonomicError(Exception):
    pass


def recurrence_of(pgf: sp.Expr, u: sp.Symbol, x: sp.Symbol) -> list[sp.Expr] | None:
    """Polynomials c with Σ c[j](x) P(x + j) = 0 at every integer x, if P is 0 below 0."""
    try:
        equation = _Functions(u).equation(pgf)
    except _NotHolonomicError:
        return None
    terms = []
    for order, coefficient in enumerate(equation):
        if (parts := polynomial_parts(coefficient, u, _HIGHEST_DEGREE)) is None:
            return None
        terms += [(order - i, order, c) for i, c in enumerate(map(compact, parts)) if c != 0]
    lowest, highest = (end(shift for shift, _, _ in terms) for end in (min, max))
    found = [sp.S.Zero] * (highest - lowest + 1)
    for shift, order, c in terms:  # uⁱ G⁽ʲ⁾ has the coefficients (n)ⱼ P(n), falling, at n − j + i
        found[shift - lowest] += c * sp.Mul(*(x + shift - lowest - j for j in range(order)))
    return found


class _Functions:
    def __init__(self, u: sp.Symbol) -> None:
        self._u = u
        self._names: dict[object, sp.Dummy] = {}
        self._slopes: dict[sp.Expr, Combination] = {}
        self._roots: dict[sp.Expr, tuple[sp.Expr, int]] = {}  # y with y^q = base

    def equation(self, function: sp.Expr) -> list[sp.Expr]:
        """The coefficients of the function and its derivatives, as polynomials in u."""
        rows = [self._read(function)]
        for _ in range(_HIGHEST_ORDER):
            rows.append(self._derivative(rows[-1]))
            monomials = list(dict.fromkeys(m for row in rows for m in row))
            entries = [row.get(m, sp.S.Zero) for m in monomials for row in rows]
            field, values = sp.sfield([*entries, self._u])
            table = [values[j : j + len(rows)] for j in range(0, len(entries), len(rows))]
            matrix = DomainMatrix(table, (len(table), len(rows)), field.to_domain())
            if weights := matrix.nullspace().to_list():
                below = reduce(lambda p, q: p.lcm(q), (w.denom for w in weights[0]))
                tops = [w.numer * below.exquo(w.denom) for w in weights[0]]
                common = reduce(lambda p, q: p.gcd(q), tops)
                return [top.exquo(common).as_expr() for top in tops]
        raise _NotHolonomicError

    def _sum(self, terms: Iterable[tuple[sp.Expr, sp.Expr]]) -> Combination:
        total: Combination = defaultdict(lambda: sp.S.Zero)
        for monomial, coefficient in terms:
            for y, n in monomial.as_powers_dict().items():
                if y in self._roots:
                    base, q = self._roots[y]
                    monomial, coefficient = (
                        monomial / y ** (n - n % q),
                        coefficient * base ** (n // q),
                    )
            total[monomial] += coefficient
        if len(total) > _MOST_MONOMIALS:
            raise _NotHolonomicError
        return {monomial: short for monomial, c in total.items() if (short := compact(c)) != 0}

    def _times(self, left: Combination, right: Combination) -> Combination:
        return self._sum((m * n, c * d) for (m, c), (n, d) in product(left.items(), right.items()))

    def _derivative(self, function: Combination) -> Combination:
        terms = [(monomial, c.diff(self._u)) for monomial, c in function.items()]
        for monomial, c in function.items():
            for y in sp.ordered(monomial.free_symbols):
                n = monomial.as_powers_dict()[y]
                terms += [(monomial / y * m, n * c * d) for m, d in self._slopes[y].items()]
        return self._sum(terms)

    def _read(self, expr: sp.Expr) -> Combination:
        if self._is_rational(expr):
            return {_ONE: expr}
        if expr.is_Add:
            return self._sum(term for part in expr.args for term in self._read(part).items())
        if expr.is_Mul:
            return reduce(self._times, map(self._read, expr.args))
        if isinstance(expr, (sp.sinh, sp.cosh)):
            return self._read(expr.rewrite(sp.exp, deep=False))
        if isinstance(expr, (sp.hyper, sp.besseli, sp.besselk, sp.log)):
            return {self._special(expr): _ONE}
        base, exponent = base_and_exponent(expr)
        if not base.has_free(self._u):
            slope = self._derivative(self._read(exponent * sp.log(base)))
            return {self._with_growth(expr, slope): _ONE}
        if exponent == 1 or exponent.has_free(self._u):
            raise _NotHolonomicError
        return self._power(base, exponent)

    def _is_rational(self, expr: sp.Expr) -> bool:
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            return all(map(self._is_rational, expr.args))
        return expr == self._u or not expr.has_free(self._u)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Combination:
        inner = self._read(base)
        if exponent.is_Integer and 0 < exponent < _MOST_MONOMIALS:
            return reduce(self._times, [inner] * int(exponent))
        if len(inner) != 1:
            raise _NotHolonomicError
        ((monomial, c),) = inner.items()
        if exponent.is_Integer:
            return self._sum([(monomial**exponent, c**exponent)])
        growth = self._times(self._derivative(inner), {1 / monomial: 1 / c})
        if exponent.is_Rational and monomial == 1:
            y = self._with_growth(
                (base, exponent.q), self._times(growth, {_ONE: _ONE / exponent.q})
            )
            self._roots[y] = base, exponent.q
            return self._sum([(y**exponent.p, _ONE)])
        whole, rest = exponent.as_coeff_Add()
        whole, rest = (whole, rest) if whole.is_Integer else (sp.S.Zero, exponent)
        y = self._with_growth(held_power(base, rest), self._times(growth, {_ONE: rest}))
        return self._sum([(y * monomial**whole, c**whole)])

    def _with_growth(self, key: object, growth: Combination) -> sp.Expr:
        """The y with y′ = growth·y."""
        y = self._names.setdefault(key, sp.Dummy("y"))
        self._slopes[y] = self._times(growth, {y: _ONE})
        return y

    def _special(self, call: sp.Expr) -> sp.Expr:
        """The first of F, θF, θ²F, …, where θ = z d/dz (DLMF 10.25.1 and 16.8.3)."""
        *parameters, z = call.args
        if sp.Tuple(*parameters).has_free(self._u):
            raise _NotHolonomicError
        growth = self._times(self._derivative(self._read(z)), self._read(1 / z))
        if isinstance(call, sp.log):
            self._slopes[y := self._names.setdefault(call, sp.Dummy("y"))] = growth
            return y
        if isinstance(call, sp.hyper):
            theta = sp.Dummy()
            lower = theta * sp.Mul(*(theta + b - 1 for b in call.bq))
            row = polynomial_parts(lower - z * sp.Mul(*(theta + a for a in call.ap)), theta) or []
        else:
            row = [-(z**2) - parameters[0] ** 2, sp.S.Zero, _ONE]
        ys = [self._names.setdefault((call, j), sp.Dummy("y")) for j in range(len(row) - 1)]
        parts = (
            self._times(self._read(-c / row[-1]), {y: _ONE}) for c, y in zip(row, ys, strict=False)
        )
        last = self._sum(term for part in parts for term in part.items())
        for y, following in zip(ys, [*({y: _ONE} for y in ys[1:]), last], strict=True):
            self._slopes[y] = self._times(growth, following)
        return ys[0]
