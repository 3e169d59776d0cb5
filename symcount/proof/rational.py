"""An expression as a ratio of polynomials in its atoms: symbols, function calls and powers.

Atoms are taken as independent unknowns, so each result is an identity wherever the expression is
defined, and no denominator vanishes there.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from math import comb, gcd, lcm, prod
from typing import NamedTuple, TypeAlias

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from symcount.budget import reserve, spend
from symcount.errors import DomainError
from symcount.evaluation.conversion import to_fmpq

Power: TypeAlias = tuple[sympy.Expr, sympy.Expr]  # base and exponent

# Higher powers stay atoms, since expanding them would not finish.
_HIGHEST_POWER = 64


class Factored(NamedTuple):
    """constant · ∏ factor^power, with irreducible factors."""

    constant: sympy.Rational
    factors: tuple[tuple[sympy.Expr, int], ...]

    def expr(self) -> sympy.Expr:
        return sympy.Mul(self.constant, *(factor**power for factor, power in self.factors))


class Ratio:
    """`expr` as numerator / denominator, two polynomials in `atoms`."""

    def __init__(self, expr: sympy.Expr) -> None:
        multiples: dict[Power, list[sympy.Rational]] = {}
        for key, multiple in map(_as_power, _leaves(expr)):
            multiples.setdefault(key, []).append(multiple)
        self._units = {key: _unit(key, found) for key, found in multiples.items()}
        atoms = {key: key[0] ** (key[1] * unit) for key, unit in self._units.items()}
        keys = sorted(atoms, key=lambda key: sympy.default_sort_key(atoms[key]))
        self.atoms = [atoms[key] for key in keys]
        self._ring = fmpq_mpoly_ctx.get(("t", max(len(keys), 1)), "lex")
        self._unknowns = dict(zip(keys, self._ring.gens(), strict=False))
        self.numerator, self.denominator = self._convert(expr)

    def to_expr(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        return sympy.Add(*(self._term(*term) for term in polynomial.terms()))

    def collect(self, atoms: list[sympy.Expr]) -> dict[tuple[int, ...], sympy.Expr]:
        """The numerator's coefficients, keyed by the powers of `atoms`."""
        places = [self.atoms.index(atom) for atom in atoms]
        groups: dict[tuple[int, ...], list[sympy.Expr]] = {}
        for powers, coefficient in self.numerator.terms():
            rest = [0 if place in places else power for place, power in enumerate(powers)]
            key = tuple(int(powers[place]) for place in places)
            groups.setdefault(key, []).append(self._term(rest, coefficient))
        denominator = self.to_expr(self.denominator)
        return {key: sympy.Add(*terms) / denominator for key, terms in groups.items()}

    def coefficients(self, atom: sympy.Expr) -> list[sympy.Expr]:
        """c₀, c₁, … such that expr = Σ c_j atom^j."""
        groups = self.collect([atom])
        return [groups.get((j,), sympy.S.Zero) for j in range(max(groups, default=(0,))[0] + 1)]

    def _term(self, powers: list[int], coefficient: object) -> sympy.Expr:
        spend(100)
        factors = (atom ** int(p) for atom, p in zip(self.atoms, powers, strict=False) if p)
        return sympy.Mul(to_rational(coefficient), *factors)

    def _convert(self, node: sympy.Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        one = self._ring.constant(1)
        if node.is_Rational:
            return one * to_fmpq(node), one
        if not _is_arithmetic(node):
            key, multiple = _as_power(node)
            return _raise(self._unknowns[key], one, int(multiple / self._units[key]))
        if node.is_Pow:
            return _raise(*self._convert(node.base), int(node.exp))
        top, bottom = self._convert(node.args[0])
        for argument in node.args[1:]:
            above, below = self._convert(argument)
            reserve((len(top) + len(bottom)) * (len(above) + len(below)) / 20)
            top = top * below + above * bottom if node.is_Add else top * above
            bottom = bottom * below
            if not bottom.is_one():
                common = top.gcd(bottom)
                top, bottom = top / common, bottom / common
        return top, bottom


@lru_cache(maxsize=2048)
def ratio(expr: sympy.Expr) -> Ratio:
    """`expr` as a ratio of polynomials."""
    return Ratio(expr)


@lru_cache(maxsize=2048)
def factored(expr: sympy.Expr) -> Factored:
    """The factors of `expr` over the rationals; those of the denominator have negative powers."""
    parts = ratio(expr)
    reserve(20 * (len(parts.numerator) + len(parts.denominator)))
    (top, above), (bottom, below) = parts.numerator.factor(), parts.denominator.factor()
    factors = [(parts.to_expr(factor), int(power)) for factor, power in above]
    factors += [(parts.to_expr(factor), -int(power)) for factor, power in below]
    return Factored(to_rational(top / bottom), tuple(factors))


def expanded(expr: sympy.Expr) -> sympy.Expr:
    """One expanded polynomial over another, so that equal expressions look alike."""
    parts = ratio(expr)
    scale = parts.denominator.leading_coefficient()
    return parts.to_expr(parts.numerator / scale) / parts.to_expr(parts.denominator / scale)


def to_rational(value: object) -> sympy.Rational:
    """A python-flint fraction as a SymPy one."""
    return sympy.Rational(int(value.p), int(value.q))  # type: ignore[attr-defined]


def _is_arithmetic(node: sympy.Expr) -> bool:
    if node.is_Pow:
        return bool(node.exp.is_Integer and abs(node.exp) <= _HIGHEST_POWER)
    return node.is_Add or node.is_Mul


def _leaves(node: sympy.Expr) -> Iterator[sympy.Expr]:
    if _is_arithmetic(node):
        for argument in node.args:
            yield from _leaves(argument)
    elif not node.is_Rational:
        yield node


def _unit(key: Power, multiples: list[sympy.Rational]) -> sympy.Rational:
    """g, such that every b^(r e) is a whole power of b^(g e), which is real wherever they are."""
    base, exponent = key
    unit = sympy.Rational(1, lcm(*(r.q for r in multiples)))
    if exponent.is_Rational or base.is_positive:
        return unit
    # b^e is not real for b < 0 and e = 1/2, though b^(2e) is; and b^e has no value if b^(−e) = 0.
    return unit * gcd(*(r.p for r in multiples)) * (1 if max(multiples) > 0 else -1)


def _as_power(node: sympy.Expr) -> tuple[Power, sympy.Rational]:
    """((b, e), r) with node = b^(r e) and r rational, so that e^x and e^(x/2) share an atom."""
    base, exponent = node.as_base_exp()
    multiple, rest = exponent.as_coeff_Mul(rational=True)
    if max(abs(multiple.p), multiple.q) > _HIGHEST_POWER:
        return (base, exponent), sympy.S.One
    return (base, rest), multiple


def power_terms(base: fmpq_mpoly, power: int) -> int:
    """A bound on the number of terms of a power: by its choices of factors, and by its degrees."""
    by_degree = prod(max(int(degree), 0) * power + 1 for degree in base.degrees())
    return min(comb(len(base) + power, power), by_degree)


def _raise(top: fmpq_mpoly, bottom: fmpq_mpoly, power: int) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    reserve(power_terms(top, abs(power)) + power_terms(bottom, abs(power)))
    if power >= 0:
        return top**power, bottom**power
    if top.is_zero():
        raise DomainError("the expression has a denominator that is identically zero")
    return bottom**-power, top**-power
