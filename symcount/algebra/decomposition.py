"""Reading a summand as a sum of gamma terms."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import product, repeat, zip_longest
from math import inf, prod

import sympy as sp

from symcount.algebra.held import held_gamma, held_power
from symcount.algebra.poles import as_typical, is_likely_pole, is_pole
from symcount.algebra.terms import GammaTerm, Source

_MOST_TERMS = 256
_HIGHEST_DEGREE = 5000
_CANCELLING_DEGREE = 8  # of a polynomial that is expanded in case it is a line
_MOST_FACTORS = 64  # in a Pochhammer symbol that is written as a polynomial


def decompose(expr: sp.Expr, k: sp.Symbol) -> list[GammaTerm] | None:
    """`expr` as a sum of gamma terms in the integer k ≥ 0, or None if it is not one."""
    try:
        return _sum_of_terms(expr, k)
    except _NotGammaTermError:
        return None


def linear_factors(expr: sp.Expr, k: sp.Symbol) -> GammaTerm | None:
    """A rational function of k as a product of whole powers of lines, if they can be found."""
    try:
        return _factored(expr, k)
    except _NotGammaTermError:
        return None


def linear_parts(expr: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if `expr` is a·k + b."""
    parts = polynomial_parts(expr, k, _CANCELLING_DEGREE)
    return None if parts is None or len(parts) > 2 else ([*parts, sp.S.Zero][1], parts[0])


class _NotGammaTermError(Exception):
    pass


def polynomial_parts(
    expr: sp.Expr, k: sp.Symbol, most: int = _HIGHEST_DEGREE
) -> list[sp.Expr] | None:
    """The coefficients from degree 0 up. Unlike Poly, this leaves the coefficients alone."""
    return _coefficients(expr, k) if _degree_as_written(expr, k) <= most else None


@lru_cache(maxsize=4096)
def _degree_as_written(expr: sp.Expr, k: sp.Symbol) -> float:
    """Infinite for anything but a polynomial."""
    if expr.is_Add or expr.is_Mul:
        degrees = list(map(_degree_as_written, expr.args, repeat(k)))
        return max(degrees) if expr.is_Add else sum(degrees)
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= 64:
        return _degree_as_written(expr.base, k) * int(expr.exp)
    return 1 if expr == k else inf if expr.has_free(k) else 0


def _coefficients(expr: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    if _degree_as_written(expr, k) == 0:
        return [expr]
    if expr == k:
        return [sp.S.Zero, sp.S.One]
    if expr.is_Pow:
        operands = [_coefficients(expr.base, k)] * int(expr.exp)
    else:
        operands = list(map(_coefficients, expr.args, repeat(k)))
    total = operands[0]
    for parts in operands[1:]:
        if expr.is_Add:
            total = [x + y for x, y in zip_longest(total, parts, fillvalue=sp.S.Zero)]
            continue
        products: list[list[sp.Expr]] = [[] for _ in range(len(total) + len(parts) - 1)]
        for (i, x), (j, y) in product(enumerate(total), enumerate(parts)):
            products[i + j].append(x * y)
        total = [sp.Add(*terms) for terms in products]
    while len(total) > 1 and total[-1] == 0:
        total.pop()
    return total


def _line(expr: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    if (parts := linear_parts(expr, k)) is None:
        raise _NotGammaTermError
    return parts


def _sum_of_terms(expr: sp.Expr, k: sp.Symbol) -> list[GammaTerm]:
    if not expr.has_free(k):
        return [GammaTerm(expr)]
    if expr.is_Mul:
        return _product([_sum_of_terms(factor, k) for factor in expr.args])
    if expr.is_Pow or isinstance(expr, (sp.exp, held_power)):
        base, exponent = (sp.E, *expr.args)[-2:]
        return _power(base, exponent, k)
    # A held 0 stays a coefficient, where the series that it multiplies is still examined.
    is_held = expr.is_Add and expr.has(sp.UnevaluatedExpr)
    if not is_held and (line := linear_parts(expr, k)) is not None:
        return [_linear_power(*line, sp.S.Zero, sp.S.One)]
    if expr.is_Add:
        return [term for part in expr.args for term in _sum_of_terms(part, k)]
    if isinstance(expr, (sp.sinh, sp.cosh)):
        return _sum_of_terms(expr.rewrite(sp.exp, deep=False), k)
    return [_gamma_function(expr, k)]


def _product(factors: list[list[GammaTerm]]) -> list[GammaTerm]:
    terms = [GammaTerm()]
    for factor in factors:
        if len(terms) * len(factor) > _MOST_TERMS:
            raise _NotGammaTermError
        terms = [left * right for left, right in product(terms, factor)]
    return terms


def _linear_power(a: sp.Expr, b: sp.Expr, c: sp.Expr, d: sp.Expr) -> GammaTerm:
    if a == 0:
        return GammaTerm(held_power(b, d), held_power(b, c))
    return GammaTerm(powers=((a, b, c, d),))


def _power(base: sp.Expr, exponent: sp.Expr, k: sp.Symbol) -> list[GammaTerm]:
    if not base.has_free(k):
        return [_exponential(base, exponent, k)]
    if (line := linear_parts(base, k)) is not None:
        return [_linear_power(*line, *_line(exponent, k))]
    if exponent.has_free(k):
        raise _NotGammaTermError
    terms = _sum_of_terms(base, k)
    if len(terms) > 1:
        if exponent.is_Integer and 0 < exponent <= 8:
            return _product([terms] * int(exponent))
        terms = [_factored(base, k)]
    if not (exponent.is_integer or _keeps_branch(terms[0], exponent)):
        raise _NotGammaTermError
    return [terms[0] ** exponent]


def _exponential(base: sp.Expr, exponent: sp.Expr, k: sp.Symbol) -> GammaTerm:
    """base^exponent for an exponent of degree at most 2, plus multiples of logarithms."""
    term, polynomial = GammaTerm(), sp.S.Zero
    for part in sp.Add.make_args(exponent):
        factors = [f for f in sp.Mul.make_args(part) if isinstance(f, (sp.log, sp.loggamma))]
        logarithm = next((f for f in factors if f.has_free(k)), None)
        if logarithm is None or base != sp.E:
            polynomial += part
            continue
        inner, scale = logarithm.args[0], part / logarithm
        if isinstance(logarithm, sp.loggamma):
            # Left of 0, loggamma is not the principal logarithm of Γ.
            if not (scale.is_integer or all(x.is_nonnegative for x in _line(inner, k))):
                raise _NotGammaTermError
            inner = sp.gamma(inner)
        term *= _only(_power(inner, scale, k))
    parts = polynomial_parts(polynomial, k)
    if parts is None or len(parts) > 3:
        raise _NotGammaTermError
    constant, slope, square = [*parts, sp.S.Zero, sp.S.Zero][:3]
    ratio, quadratic = held_power(base, slope), sp.S.Zero
    if square != 0 and base.is_nonpositive:
        # k² and k are both odd or both even.
        if base.is_zero is not False or not square.is_integer:
            raise _NotGammaTermError
        ratio, quadratic = ratio * sp.S.NegativeOne**square, square * sp.log(-base)
    elif square != 0:
        quadratic = square * sp.log(base)
    return term * GammaTerm(held_power(base, constant), ratio, (), (), quadratic)


def _only(terms: list[GammaTerm]) -> GammaTerm:
    if len(terms) != 1:
        raise _NotGammaTermError
    return terms[0]


def _keeps_branch(term: GammaTerm, exponent: sp.Expr) -> bool:
    """Whether (xy)^e = x^e·y^e among the factors: at most one is not known to be positive."""
    # k^i winds round 0. A complex exponent is refused later, unless the outer one makes it real.
    inner = (term.quadratic, *(x for factor in term.gammas + term.powers for x in factor[2:]))
    if any(x.has(sp.I) or not (x.is_real or exponent.is_real) for x in inner):
        return False
    doubts = [] if term.coefficient.is_positive else [sp.S.One]
    doubts += [p for a, b, p in term.gammas if not (a.is_nonnegative and b.is_positive)]
    doubts += [
        d if c == 0 else sp.nan
        for a, b, c, d in term.powers
        if not (a.is_nonnegative and b.is_nonnegative)
        # The two factors of a real quadratic have opposite arguments.
        and not (b.is_real is False and c == 0 and (a, b.conjugate(), c, d) in term.powers)
    ]
    return bool(term.base.is_positive) and doubts in ([], [1])


def _factored(expr: sp.Expr, k: sp.Symbol) -> GammaTerm:
    """A rational function of k as a product of linear factors, over the complex numbers."""
    if not expr.is_rational_function(k):
        raise _NotGammaTermError
    term = GammaTerm()
    for polynomial, sign in zip(sp.fraction(sp.together(expr)), (1, -1), strict=True):
        scale, factors = sp.factor_list(polynomial, k)
        term *= GammaTerm(scale**sign)
        for factor, multiplicity in factors:
            term *= _split(sp.Poly(factor, k)) ** sp.Integer(sign * multiplicity)
    return term


def _split(polynomial: sp.Poly) -> GammaTerm:
    if polynomial.degree() <= 2:
        roots = sp.roots(polynomial, multiple=True)
    elif polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
        roots = polynomial.all_roots(radicals=False)
    else:
        raise _NotGammaTermError
    factors = tuple((sp.S.One, -root, sp.S.Zero, sp.S.One) for root in roots)
    return GammaTerm(polynomial.LC()) * GammaTerm(powers=factors)


def _gamma(argument: sp.Expr, k: sp.Symbol, power: int = 1) -> GammaTerm:
    a, b = _line(argument, k)
    if a == 0 and is_pole(b):
        raise _NotGammaTermError
    sources = (Source(a, b, sp.Integer(power)),)
    if a == 0:
        return GammaTerm(held_gamma(b) ** power, sources=sources)
    return GammaTerm(gammas=((a, b, sp.Integer(power)),), sources=sources)


def _quotient(top: sp.Expr, bottom: sp.Expr, k: sp.Symbol) -> GammaTerm:
    """Γ(top)/Γ(bottom) within one function, which is finite where both have poles."""
    (a, b), length = _line(top, k), top - bottom
    is_short = length.is_Integer and 0 <= length <= _MOST_FACTORS
    if is_short and (a.is_negative or is_likely_pole(b)):
        factors = (_linear_power(a, b - j, sp.S.Zero, sp.S.One) for j in range(1, length + 1))
        return prod(factors, start=GammaTerm())
    if length.is_integer and a.is_Integer and a < 0 and is_pole(b):  # ∞/∞ for good: reflect it
        sign = _exponential(sp.S.NegativeOne, length, k)
        return sign * _gamma(1 - bottom, k) * _gamma(1 - top, k, -1)
    below = _gamma(bottom, k, -1)
    return _gamma(top, k) * replace(below, sources=(below.sources[0]._replace(partner=(a, b)),))


def _rising(x: sp.Expr, n: sp.Expr, k: sp.Symbol) -> GammaTerm:
    if n.is_integer and not x.has_free(k) and _ends_rising(x):
        # Γ(x+n)/Γ(x) would be ∞/∞; reflection gives the terminating form.
        return _exponential(sp.S.NegativeOne, n, k) * _quotient(1 - x, 1 - x - n, k)
    return _quotient(x + n, x, k)


def _ends_rising(x: sp.Expr) -> bool:
    return x.is_integer is not False and bool(as_typical(x).is_nonpositive)


def _falling(x: sp.Expr, n: sp.Expr, k: sp.Symbol) -> GammaTerm:
    rises = x.is_integer is False or as_typical(x).is_negative
    if n.is_integer and not x.has_free(k) and rises:
        return _exponential(sp.S.NegativeOne, n, k) * _rising(-x, n, k)
    return _quotient(x + 1, x - n + 1, k)


def _gamma_function(expr: sp.Expr, k: sp.Symbol) -> GammaTerm:
    if not isinstance(expr, sp.Function):
        raise _NotGammaTermError
    x, y = expr.args[0], expr.args[-1]
    if isinstance(expr, (sp.gamma, held_gamma)):
        return _gamma(x, k)
    if isinstance(expr, sp.factorial):
        return _gamma(x + 1, k)
    if isinstance(expr, sp.rf):
        return _rising(x, y, k)
    if isinstance(expr, sp.ff):
        return _falling(x, y, k)
    if isinstance(expr, sp.binomial):
        return _falling(x, y, k) * _gamma(y + 1, k, -1)
    if isinstance(expr, sp.beta):
        return _gamma(x, k) * _gamma(y, k) * _gamma(x + y, k, -1)
    if isinstance(expr, sp.catalan):
        return _gamma(2 * x + 1, k) * _gamma(x + 1, k, -1) * _gamma(x + 2, k, -1)
    raise _NotGammaTermError
