"""Polynomial arithmetic on SymPy expressions, done by FLINT."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, cmp_to_key

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symcount.algebra.held import held_power

_LARGEST_DEGREE = 2000  # a higher power counts as one indeterminate
_LARGEST_FACTORED = 3000  # nodes in an expression that `compact` tries to factor
_CANONICAL_ORDER = cmp_to_key(sp.Basic.compare)


class Ring:
    """The polynomials in whatever some expressions are built from.

    A reciprocal is an indeterminate of its own. With `expand=False`, so is a sum inside a product.
    """

    def __init__(self, exprs: Iterable[sp.Expr], *, expand: bool = True) -> None:
        self._expand = expand
        self.generators: dict[sp.Expr, int] = {}
        for expr in exprs:
            for term in sp.Add.make_args(expr):
                self._collect(term)
        self._context = fmpq_mpoly_ctx.get(("x", max(len(self.generators), 1)), "lex")
        self.one = self._context.constant(1)

    def _operands(self, expr: sp.Expr) -> tuple[sp.Expr, ...]:
        """What `expr` is a polynomial in; nothing if it is a number or an indeterminate."""
        if expr.is_Mul or (expr.is_Add and self._expand):
            return expr.args
        if expr.is_Pow and expr.exp.is_Integer and 1 < abs(expr.exp) <= _LARGEST_DEGREE:
            return (expr.base if expr.exp > 0 else sp.Pow(expr.base, -1),)
        return ()

    def _collect(self, expr: sp.Expr) -> None:
        operands = self._operands(expr)
        for operand in operands:
            self._collect(operand)
        if not operands and not expr.is_Rational:
            self.generators.setdefault(expr, len(self.generators))

    def lift(self, expr: sp.Expr) -> fmpq_mpoly:
        return sum(map(self._lift, sp.Add.make_args(expr)), 0 * self.one)

    def _lift(self, expr: sp.Expr) -> fmpq_mpoly:
        if expr.is_Rational:
            return self.one * fmpq(expr.p, expr.q)
        if expr in self.generators:
            return self._context.gen(self.generators[expr])
        first, *others = map(self._lift, self._operands(expr))
        for other in others:
            first = first + other if expr.is_Add else first * other
        return first ** abs(int(expr.exp)) if expr.is_Pow else first

    def lower(self, polynomial: fmpq_mpoly) -> sp.Expr:
        generators = list(self.generators)
        power = cache(lambda index, degree: held_power(generators[index], degree))
        terms = [
            (
                sp.Rational(int(c.p), int(c.q)),
                [power(i, int(n)) for i, n in enumerate(degrees) if n],
            )
            for degrees, c in zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
        ]
        if all(generator.is_Symbol and generator.is_commutative for generator in generators):
            return _distinct_monomials(terms)
        return sp.Add(*(sp.Mul(coefficient, *factors) for coefficient, factors in terms))


def _distinct_monomials(terms: list[tuple[sp.Rational, list[sp.Expr]]]) -> sp.Expr:
    """Build the sum directly in canonical order: nothing in it can combine."""
    factors = sorted({factor for _, monomial in terms for factor in monomial}, key=_CANONICAL_ORDER)
    rank = {factor: index for index, factor in enumerate(factors)}
    constant = sp.Add(*(coefficient for coefficient, monomial in terms if not monomial))
    # A cheap near-canonical order first, which leaves the costly comparison little to do.
    rows = sorted(
        (len(monomial) + (c != 1), c.p, sorted(map(rank.__getitem__, monomial)), c.q, c)
        for c, monomial in terms
        if monomial
    )
    products = [
        sp.Mul._from_args([c] * (c != 1) + [factors[index] for index in ranks], True)
        for _, _, ranks, _, c in rows
    ]
    products.sort(key=_CANONICAL_ORDER)
    return sp.Add._from_args([constant] * (constant != 0) + products, True)


def is_elementary(expr: sp.Expr) -> bool:
    """Whether `expr` holds no function but exp and log, so that its terms are apt to cancel."""
    return not any(
        node.args and not isinstance(node, (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log))
        for node in sp.preorder_traversal(expr)
    )


def compact(expr: sp.Expr) -> sp.Expr:
    """`expr` factored as a rational function, unless that is clearly longer."""
    if expr.is_Atom or _size(expr) > _LARGEST_FACTORED:
        return expr
    numerator, denominator = _as_fraction(expr)
    ring = Ring([numerator, denominator])
    top, bottom = ring.lift(numerator), ring.lift(denominator)
    if top.is_zero() or bottom.is_zero():
        return expr if bottom.is_zero() else sp.S.Zero
    if max(top.total_degree(), bottom.total_degree()) > 200:
        return expr
    common = top.gcd(bottom)
    factors = [*_factors(ring, top / common, 1), *_factors(ring, bottom / common, -1)]
    coefficient = sp.Mul(*(factor for factor in factors if factor.is_Rational))
    factored = sp.Mul(*(factor for factor in factors if not factor.is_Rational), coefficient)
    return factored if _size(factored) <= _size(expr) + 3 else expr


def without_factors_of(expr: sp.Expr, others: Iterable[sp.Expr]) -> sp.Expr:
    """The numerator of `expr`, less each factor that it shares with that of one of `others`."""
    numerators = [_as_fraction(part)[0] for part in (expr, *others)]
    ring = Ring(numerators)
    rest, *polynomials = map(ring.lift, numerators)
    for polynomial in polynomials:
        while rest != 0 and (common := rest.gcd(polynomial)).total_degree() > 0:
            rest /= common
    return ring.lower(rest)


def _as_fraction(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Like `as_numer_denom`, over the least common denominator and leaving radicals whole."""
    if expr.is_Pow and expr.exp.is_Integer:
        top, bottom = _as_fraction(expr.base)
        return (
            (top**expr.exp, bottom**expr.exp)
            if expr.exp > 0
            else (bottom**-expr.exp, top**-expr.exp)
        )
    if not (expr.is_Add or expr.is_Mul):
        return expr, sp.S.One
    tops, bottoms = zip(*map(_as_fraction, expr.args), strict=True)
    if expr.is_Mul:
        return sp.Mul(*tops), sp.Mul(*bottoms)
    degrees: dict[sp.Expr, sp.Expr] = {}
    for bottom in bottoms:
        for factor in sp.Mul.make_args(bottom):
            base, degree = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            degrees[base] = max(degrees.get(base, 0), degree)
    common = sp.Mul(*(base**degree for base, degree in degrees.items()))
    return sp.Add(*(t * (common / b) for t, b in zip(tops, bottoms, strict=True))), common


def _factors(ring: Ring, polynomial: fmpq_mpoly, sign: int) -> list[sp.Expr]:
    """The irreducible factors to the power `sign`, written 1 − p in preference to p − 1."""
    content, irreducibles = polynomial.factor()
    factors = []
    for factor, multiplicity in irreducibles:
        coefficients = factor.coeffs()
        if coefficients[-1] < 0 and (len(coefficients) > 2 or not ring.lower(factor).has(sp.exp)):
            factor, content = -factor, content * (-1) ** int(multiplicity)
        factors.append(held_power(ring.lower(factor), sign * int(multiplicity)))
    return [*factors, sp.Rational(int(content.p), int(content.q)) ** sign]


def _size(expr: sp.Expr) -> int:
    return sum(1 for _ in sp.preorder_traversal(expr))
