"""Closed forms of pFq at whole and half-integer parameters, by contiguous relations.

With θ = z d/dz, each shift of a parameter by 1 is a differential operator. So one formula for each
class of parameters modulo 1 gives the whole class, in exact polynomial arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod

import sympy as sp
from flint import fmpq, fmpq_poly

from symcount.algebra.polynomials import compact

_X = fmpq_poly([0, 1])  # z, or θ in an operator
_ONE, _ZERO = fmpq_poly([1]), fmpq_poly([])

# (A, B, s) stands for (A(θ) + z·B(θ)) / zˢ.
Operator = tuple[fmpq_poly, fmpq_poly, int]


def _erf_over_root(z: sp.Expr) -> sp.Expr:
    """₁F₁(1/2; 3/2; −z), without the i that SymPy would leave in it."""
    function, root = (sp.erfi, sp.sqrt(-z)) if z.is_negative else (sp.erf, sp.sqrt(z))
    return sp.sqrt(sp.pi) * function(root) / (2 * root)


def _bessel(x: sp.Expr, sign: int = 1) -> sp.Expr:
    return (sp.besseli if sign > 0 else sp.besselj)(0, x)


# Keyed by twice the parameters (DLMF 10.39, 13.6, 15.4, 16.12). Each upper parameter lies below
# the lower ones of its class, which keeps every step of `_path` invertible.
_BASES: dict[tuple[tuple[int, ...], tuple[int, ...]], Callable[[sp.Expr], sp.Expr]] = {
    ((), ()): sp.exp,
    ((1,), ()): lambda z: 1 / sp.sqrt(1 - z),
    ((2,), ()): lambda z: 1 / (1 - z),
    ((), (2,)): lambda z: _bessel(2 * sp.sqrt(z)),
    ((), (3,)): lambda z: sp.sinh(2 * sp.sqrt(z)) / (2 * sp.sqrt(z)),
    ((1,), (2,)): lambda z: sp.exp(z / 2) * _bessel(z / 2),
    ((1,), (3,)): lambda z: _erf_over_root(-z),
    ((2,), (3,)): lambda z: sp.exp(z) * _erf_over_root(z),
    ((2,), (4,)): lambda z: (sp.exp(z) - 1) / z,
    ((1, 1), (3,)): lambda z: sp.asin(sp.sqrt(z)) / sp.sqrt(z),
    ((1, 2), (3,)): lambda z: sp.atanh(sp.sqrt(z)) / sp.sqrt(z),
    ((1, 2), (4,)): lambda z: 2 * (1 - sp.sqrt(1 - z)) / z,
    ((2, 2), (3,)): lambda z: sp.asin(sp.sqrt(z)) / (sp.sqrt(z) * sp.sqrt(1 - z)),
    ((2, 2), (4,)): lambda z: -sp.log(1 - z) / z,
    ((1,), (2, 2)): lambda z: _bessel(sp.sqrt(z)) ** 2,
    ((2,), (3, 4)): lambda z: (sp.cosh(2 * sp.sqrt(z)) - 1) / (2 * z),
    ((2,), (4, 4)): lambda z: (_bessel(2 * sp.sqrt(z)) - 1) / z,
    ((), (1, 1, 2)): lambda z: sum(_bessel(4 * sp.root(z, 4), sign) for sign in (1, -1)) / 2,
    ((), (1, 2, 2)): lambda z: prod(_bessel(sp.root(-64 * z, 4), sign) for sign in (1, -1)),
}


def contiguous_form(
    upper: Sequence[sp.Rational], lower: Sequence[sp.Rational], t: sp.Symbol, sign: int
) -> sp.Expr | None:
    """pFq(upper; lower; sign·t) for t > 0, if its class has a real formula. No pole may occur."""
    tops, bottoms = (sorted((fmpq(x.p, x.q) for x in part), key=_class) for part in (upper, lower))
    last_steps = list(_remove_pairs(tops, bottoms))
    classes = [x.q for x in tops], [x.q for x in bottoms]
    for key, formula in _BASES.items():
        a, b = (sorted((fmpq(x, 2) for x in part), key=_class) for part in key)
        if ([x.q for x in a], [x.q for x in b]) != classes:
            continue
        if (base := formula(sign * t)).has(sp.I, sp.root(-1, 4)):
            return None
        combination = _Combination(a, b)
        for operator in [*_path(a, b, tops, bottoms), *last_steps]:
            combination.apply(operator)
        return combination.written_out(base, t, sign)
    return None


def _class(value: fmpq) -> int:
    return int(value.q)


def _remove_pairs(tops: list[fmpq], bottoms: list[fmpq]) -> Iterator[Operator]:
    """Take out each pair a = b + m, and give the steps that raise a from b again."""
    for a in list(tops):
        if partners := [b for b in bottoms if (a - b).q == 1 and a >= b]:
            tops.remove(a)
            bottoms.remove(b := max(partners))
            yield from (_raised(b + step) for step in range(int((a - b).p)))


def _raised(a: fmpq) -> Operator:
    """F(a + 1) = (θ + a) F/a, which also takes a lower parameter from a + 1 to a."""
    return (_X + a) / a, _ZERO, 0


def _equation(a: list[fmpq], b: list[fmpq]) -> tuple[fmpq_poly, fmpq_poly]:
    """P and Q in the hypergeometric equation P(θ) F = z Q(θ) F."""
    return prod((_X + x - 1 for x in b), start=_X), prod((_X + x for x in a), start=_ONE)


def _path(a: list[fmpq], b: list[fmpq], tops: list[fmpq], bottoms: list[fmpq]) -> list[Operator]:
    """The steps from F(a; b) to F(tops; bottoms).

    To invert θ + c, divide the equation of the new function by it: the remainder is a constant
    times that function, and is not 0 while no upper parameter equals a lower one.
    """
    a, b, steps = list(a), list(b), []
    for j, target in enumerate(bottoms):
        while b[j] < target:
            p, q = _equation(a, b[:j] + b[j + 1 :])
            scale = b[j] / q(-b[j])
            steps.append((p * scale, -(q // (_X + b[j])) * scale, 1))
            b[j] += 1
    for i, target in enumerate(tops):
        while a[i] > target:
            a[i] -= 1
            p, q = _equation(a[:i] + a[i + 1 :], b)
            scale = a[i] / p(-a[i])
            steps.append((-(p // (_X + a[i])) * scale, q * scale, 0))
    for lows, highs in ((a, tops), (bottoms, b)):
        for low, high in zip(lows, highs, strict=True):
            steps += [_raised(low + step) for step in range(int((high - low).p))]
    return steps


class _Combination:
    """Σ numerators[i] · θⁱF / denominator, for the function F = F(a; b) of the table."""

    def __init__(self, a: list[fmpq], b: list[fmpq]) -> None:
        p, q = _equation(a, b)
        *self._equation, self._lead = (p[i] - _X * q[i] for i in range(len(b) + 2))
        self._numerators, self._denominator = [_ONE] + [_ZERO] * len(b), _ONE

    def apply(self, operator: Operator) -> None:
        plain, times_z, shift = operator
        row, below = self._numerators, self._denominator
        total, common = [n * (plain[0] + _X * times_z[0]) for n in row], below
        for j in range(1, max(plain.degree(), times_z.degree()) + 1):
            row, below = self._theta(row, below)
            weight = (plain[j] + _X * times_z[j]) * common
            total = [s * below + n * weight for s, n in zip(total, row, strict=True)]
            common *= below
        self._numerators, self._denominator = _reduced(total, common * _X**shift)

    def _theta(self, row: list[fmpq_poly], below: fmpq_poly) -> tuple[list[fmpq_poly], fmpq_poly]:
        """The quotient rule, with the highest derivative taken from the equation."""
        result = [
            self._lead * (_X * (n.derivative() * below - n * below.derivative()) + lower * below)
            - row[-1] * coefficient * below
            for n, lower, coefficient in zip(row, [_ZERO, *row], self._equation, strict=False)
        ]
        return _reduced(result, self._lead * below * below)

    def written_out(self, base: sp.Expr, t: sp.Symbol, sign: int) -> sp.Expr:
        weights: dict[sp.Expr, sp.Expr] = {}
        for numerator in self._numerators:
            weight = _expression(numerator, sign * t) / _expression(self._denominator, sign * t)
            for term in sp.Add.make_args(base := _multiplied_out(base)):
                rational, rest = _split(term, t)
                weights[rest] = weights.get(rest, 0) + weight * rational
            base = t * base.diff(t)
        return compact(sp.Add(*(compact(weight) * rest for rest, weight in weights.items())))


def _multiplied_out(expr: sp.Expr) -> sp.Expr:
    """A sum of products, with Bessel functions of the orders 0 and 1 alone."""
    for f in expr.atoms(sp.besseli, sp.besselj):
        if f.order == 2:
            x, sign = f.argument, 1 if isinstance(f, sp.besseli) else -1
            expr = expr.xreplace({f: sign * (f.func(0, x) - 2 * f.func(1, x) / x)})
    if expr.is_Add:
        return sp.Add(*map(_multiplied_out, expr.args))
    sums = (sp.Add.make_args(_multiplied_out(f) if f.is_Add else f) for f in sp.Mul.make_args(expr))
    return sp.Add(*(sp.Mul(*factors) for factors in product(*sums)))


def _reduced(row: list[fmpq_poly], below: fmpq_poly) -> tuple[list[fmpq_poly], fmpq_poly]:
    common = below
    for numerator in row:
        common = common.gcd(numerator)
    return [numerator // common for numerator in row], below // common


def _expression(polynomial: fmpq_poly, z: sp.Expr) -> sp.Expr:
    terms = enumerate(polynomial.coeffs())
    return sp.Add(*(sp.Rational(int(c.p), int(c.q)) * z**n for n, c in terms))


def _split(term: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """A product as a rational function of t, and the rest, in which each root is below 1."""
    rational, rest = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        is_algebraic = exponent.is_Rational and base.is_polynomial(t) is True
        whole = sp.floor(exponent) if is_algebraic and (base.has(t) or base.is_Rational) else 0
        rational, rest = rational * base**whole, rest * base ** (exponent - whole)
    return rational, rest
