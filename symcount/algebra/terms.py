"""The general term of a series, as a product of gamma functions and powers of its index."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import sympy as sp

from symcount.algebra.held import held_gamma, held_power
from symcount.algebra.poles import as_typical, is_pole

_MOST_TERMS = 256


@dataclass(frozen=True)
class GammaTerm:
    """t(k) = coefficient · base^k · ∏ Γ(ak+b)^p · ∏ (ak+b)^(ck+d) · exp(quadratic·k²)."""

    coefficient: sp.Expr = sp.S.One
    base: sp.Expr = sp.S.One
    gammas: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...] = ()  # (a, b, p)
    powers: tuple[tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr], ...] = ()  # (a, b, c, d)
    quadratic: sp.Expr = sp.S.Zero

    def __mul__(self, other: GammaTerm) -> GammaTerm:
        gammas: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
        for a, b, p in self.gammas + other.gammas:
            gammas[a, b] = gammas.get((a, b), 0) + p
        powers: dict[tuple[sp.Expr, sp.Expr], tuple[sp.Expr, sp.Expr]] = {}
        for a, b, c, d in self.powers + other.powers:
            slope, offset = powers.get((a, b), (0, 0))
            powers[a, b] = slope + c, offset + d
        return GammaTerm(
            self.coefficient * other.coefficient,
            self.base * other.base,
            tuple((*argument, p) for argument, p in gammas.items() if p != 0),
            tuple((*line, *exponent) for line, exponent in powers.items() if exponent != (0, 0)),
            self.quadratic + other.quadratic,
        )

    def __pow__(self, exponent: sp.Expr) -> GammaTerm:
        """Right for an integer exponent, and for any exponent if every factor is positive."""
        return GammaTerm(
            held_power(self.coefficient, exponent),
            held_power(self.base, exponent),
            tuple((a, b, p * exponent) for a, b, p in self.gammas),
            tuple((a, b, c * exponent, d * exponent) for a, b, c, d in self.powers),
            self.quadratic * exponent,
        )

    def reindexed(self, start: sp.Expr, stride: int = 1) -> GammaTerm:
        """The term k ↦ t(start + stride·k)."""
        q = self.quadratic
        return GammaTerm(
            self.coefficient * held_power(self.base, start) * held_power(sp.exp(q), start**2),
            held_power(self.base, stride) * held_power(sp.exp(q), 2 * start * stride),
            tuple((a * stride, a * start + b, p) for a, b, p in self.gammas),
            tuple(
                (a * stride, a * start + b, c * stride, c * start + d) for a, b, c, d in self.powers
            ),
            q * stride**2,
        )

    def first(self) -> sp.Expr:
        """t(0)."""
        gammas = (held_power(held_gamma(b), p) for _, b, p in self.gammas)
        return sp.Mul(self.coefficient, *gammas, *(held_power(b, d) for _, b, _, d in self.powers))

    def last_index(self) -> sp.Expr:
        """The k past which a factor 1/Γ(b − ak) sits on its zeros for ever, or ∞."""
        ends = [
            sp.ceiling(-b / a) - 1
            for a, b, p in self.gammas
            if a.is_integer and a.is_negative and b.is_integer and p.is_negative
        ]
        return sp.Min(*ends) if ends else sp.oo

    def growth(self) -> sp.Expr:
        """ρ in |t(k)| ≈ k^(ρk) · Cᵏ · k^σ, from Stirling's formula."""
        return sp.Add(*(a * p for a, _, p in self.gammas), *(c for _, _, c, _ in self.powers))

    def convergence(self) -> sp.Basic:
        """The condition for Σ t(k) to converge absolutely. Unknown symbols count as real."""
        if self.last_index() is not sp.oo or self.base == 0 or self.coefficient == 0:
            return sp.true
        rho = self.growth()
        if False in (rho.is_extended_real, self.quadratic.is_extended_real):
            return sp.true  # Stirling's formula for real arguments says nothing against it
        slower = sp.true if rho.is_negative else sp.Or(rho < 0, sp.Eq(rho, 0) & self._balanced())
        return sp.Or(self.quadratic < 0, sp.And(sp.Eq(self.quadratic, 0), slower))

    def _balanced(self) -> sp.Basic:
        """Convergence when ρ = 0: C < 1, or C = 1 and σ < −1."""
        rate = sp.Mul(
            sp.Abs(self.base),
            *(held_power(sp.Abs(a), a * p) * sp.exp(-a * p) for a, _, p in self.gammas),
            *(held_power(sp.Abs(a), c) for a, _, c, _ in self.powers),
        )
        sigma = sp.Add(
            *(p * (b - sp.S.Half) for _, b, p in self.gammas), *(d for *_, d in self.powers)
        )
        if rate.has(sp.nan, sp.zoo):
            return sp.true
        return sp.Or(rate < 1, sp.And(sp.Eq(rate, 1), sigma < -1))


def joint_convergence(terms: list[GammaTerm]) -> sp.Basic:
    """A condition that the sum of these series needs, and true if none is seen."""
    conditions = [term.convergence() for term in terms]
    doubtful = [term for term, c in zip(terms, conditions, strict=True) if c is not sp.true]
    # Divergent terms can cancel only if they have one rate of growth, and differ in sign.
    rates = {(term.base, term.gammas, term.quadratic) for term in doubtful}
    degrees = [sp.Add(*(d if c == 0 else sp.nan for *_, c, d in t.powers)) for t in doubtful]
    comparable = len(rates) == 1 and all(degree.is_Rational for degree in degrees)
    one_leads = comparable and degrees.count(max(degrees)) == 1
    one_sign = all(term.coefficient.is_positive for term in doubtful) and (
        len(rates) == 1 or all((t.base / doubtful[0].base).is_positive for t in doubtful)
    )
    return sp.And(*conditions) if len(doubtful) == 1 or one_leads or one_sign else sp.true


def decompose(expr: sp.Expr, k: sp.Symbol) -> list[GammaTerm] | None:
    """`expr` as a sum of gamma terms in the integer k ≥ 0, or None if it is not one."""
    try:
        return _sum_of_terms(expr, k)
    except _NotGammaTermError:
        return None


def linear_parts(expr: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if `expr` is a·k + b."""
    parts = polynomial_parts(expr, k)
    return None if parts is None or len(parts) > 2 else ([*parts, sp.S.Zero][1], parts[0])


class _NotGammaTermError(Exception):
    pass


def polynomial_parts(expr: sp.Expr, k: sp.Symbol) -> list[sp.Expr] | None:
    """The coefficients from degree 0 up. Unlike Poly, this leaves the coefficients alone."""
    if not expr.has_free(k):
        return [expr]
    if expr == k:
        return [sp.S.Zero, sp.S.One]
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= 64:
        operands = [expr.base] * int(expr.exp)
    elif expr.is_Add or expr.is_Mul:
        operands = expr.args
    else:
        return None
    total = [sp.S.Zero if expr.is_Add else sp.S.One]
    for operand in operands:
        if (parts := polynomial_parts(operand, k)) is None:
            return None
        if expr.is_Add:
            pairs = [*enumerate(total), *enumerate(parts)]
        else:
            pairs = [(i + j, x * y) for i, x in enumerate(total) for j, y in enumerate(parts)]
        degree = max(i for i, _ in pairs)
        total = [sp.Add(*(x for i, x in pairs if i == n)) for n in range(degree + 1)]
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
    if (line := linear_parts(expr, k)) is not None:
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
    if not (exponent.is_integer or _keeps_branch(terms[0])):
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
        (inner,) = logarithm.args
        inner = inner if isinstance(logarithm, sp.log) else sp.gamma(inner)
        term *= _only(_power(inner, part / logarithm, k))
    parts = polynomial_parts(polynomial, k)
    if parts is None or len(parts) > 3 or (len(parts) == 3 and base.is_nonpositive):
        raise _NotGammaTermError
    constant, slope, square = [*parts, sp.S.Zero, sp.S.Zero][:3]
    quadratic = square * sp.log(base) if square != 0 else square
    return term * GammaTerm(held_power(base, constant), held_power(base, slope), (), (), quadratic)


def _only(terms: list[GammaTerm]) -> GammaTerm:
    if len(terms) != 1:
        raise _NotGammaTermError
    return terms[0]


def _keeps_branch(term: GammaTerm) -> bool:
    """Whether (xy)^e = x^e·y^e among the factors: at most one is not known to be positive."""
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
    if a == 0:
        return GammaTerm(held_gamma(b) ** power)
    return GammaTerm(gammas=((a, b, sp.Integer(power)),))


def _rising(x: sp.Expr, n: sp.Expr, k: sp.Symbol) -> GammaTerm:
    if n.is_integer and not x.has_free(k) and _ends_rising(x):
        # Γ(x+n)/Γ(x) would be ∞/∞; reflection gives the terminating form.
        return _exponential(sp.S.NegativeOne, n, k) * _gamma(1 - x, k) * _gamma(1 - x - n, k, -1)
    return _gamma(x + n, k) * _gamma(x, k, -1)


def _ends_rising(x: sp.Expr) -> bool:
    return x.is_integer is not False and bool(as_typical(x).is_nonpositive)


def _falling(x: sp.Expr, n: sp.Expr, k: sp.Symbol) -> GammaTerm:
    rises = x.is_integer is False or as_typical(x).is_negative
    if n.is_integer and not x.has_free(k) and rises:
        return _exponential(sp.S.NegativeOne, n, k) * _rising(-x, n, k)
    return _gamma(x + 1, k) * _gamma(x - n + 1, k, -1)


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
