"""The expansions of functions about their own branch points and poles. DLMF is dlmf.nist.gov."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Protocol

import sympy as sp

from symcount.algebra.held import LARGEST_EXPANDED, held_gamma, held_power, substitute
from symcount.algebra.poles import is_pole
from symcount.special.expansions import functions
from symcount.special.expansions.series import (
    SLIGHTLY,
    Series,
    UndecidedError,
    Unknown,
    compare,
    vanishes,
)


class Expander(Protocol):
    conditions: list[sp.Basic]

    def of(self, node: sp.Expr) -> Series: ...

    def times(self, left: Series, right: Series) -> Series: ...

    def terms_needed(self, small: Series) -> int: ...

    def compose(
        self, coefficients: Iterator[sp.Expr], small: Series, remainder: sp.Expr | None = None
    ) -> Series: ...


def at_singular_point(expansion: Expander, node: sp.Expr, z: sp.Expr, point: sp.Expr) -> Series:
    """`node`, whose argument z tends to `point`."""
    if isinstance(node, sp.LambertW) and len(node.args) == 1:
        root = expansion.of(sp.sqrt(2 * (sp.E * z + 1)))
        return expansion.compose(_lambert_coefficients(), root)
    if isinstance(node, sp.polylog):
        return _polylog(expansion, node.args[0], z)
    if isinstance(node, sp.hyper) and len(node.ap) == len(node.bq) + 1:
        return _hyper(expansion, node, z)
    if isinstance(node, sp.besselk) and _is_whole(node.args[0]):
        return _bessel_k(expansion, abs(node.args[0]), z)
    if isinstance(node, (sp.expint, sp.uppergamma)) and _is_whole(order := node.args[0]):
        if isinstance(node, sp.expint) and order > 0:
            return _exponential_integral(expansion, order, z)
        if isinstance(node, sp.uppergamma) and order <= 0:
            power = expansion.of(held_power(z, order))
            return expansion.times(power, _exponential_integral(expansion, 1 - order, z))
    return expansion.of(_in_regular_functions(node, z, point))


def _is_whole(value: sp.Expr) -> bool:
    """Whether a parameter is an integer, which brings logarithms."""
    if value.is_Rational and abs(value) <= LARGEST_EXPANDED:
        return value.is_Integer
    if value.is_Rational or value.free_symbols or vanishes(sp.sin(sp.pi * value, evaluate=False)):
        raise UndecidedError
    return False


def _in_regular_functions(node: sp.Expr, z: sp.Expr, point: sp.Expr) -> sp.Expr:
    """`node` through powers, logarithms, and functions that are analytic at the point."""
    a = node.args[0]
    if isinstance(node, sp.gamma) and -point <= LARGEST_EXPANDED:
        return sp.gamma(z + 1 - point) / sp.Mul(*(z + j for j in range(1 - point)))
    if isinstance(node, (sp.besseli, sp.besselj)):
        return functions.bessel_as_wright(type(node), a, z)
    if isinstance(node, sp.besselk):  # DLMF 10.27.4
        low, high = (functions.bessel_as_wright(sp.besseli, order, z) for order in (-a, a))
        return held_gamma(a) * held_gamma(1 - a) * (low - high) / 2
    if isinstance(node, sp.lowergamma):
        return _lower_gamma(a, z)
    if isinstance(node, sp.uppergamma):
        return held_gamma(a) - _lower_gamma(a, z)
    if isinstance(node, sp.expint):  # DLMF 8.19.1
        return held_power(z, a - 1) * (held_gamma(1 - a) - _lower_gamma(1 - a, z))
    if isinstance(node, (sp.asin, sp.acos)):
        sine = point * (sp.pi / 2 - 2 * sp.asin(sp.sqrt((1 - point * z) / 2)))
        return sine if isinstance(node, sp.asin) else sp.pi / 2 - sine
    if isinstance(node, sp.atanh):
        return (sp.log(1 + z) - sp.log(1 - z)) / 2
    if isinstance(node, sp.acosh):
        return sp.log(z + sp.sqrt(z + 1) * sp.sqrt(z - 1))
    raise UndecidedError


def _lower_gamma(a: sp.Expr, z: sp.Expr) -> sp.Expr:
    return held_power(z, a) * sp.hyper([a], [a + 1], -z) / a  # DLMF 8.5.1


def _lambert_coefficients() -> Iterator[sp.Expr]:
    """W in powers of p = √(2(ez + 1)). From ez + 1 = p²/2 comes (p²/2 − 1)(1 + W)W′ = pW."""
    w = [-sp.S.One, sp.S.One]
    yield from w
    # s[j] is the coefficient of pʲ in (1 + W)W′, and s[j] = s[j−2]/2 − w[j−1].
    s = [sp.S.Zero, sp.S.One]
    for j in count(2):
        s.append(s[j - 2] / 2 - w[j - 1])
        known = sum(w[i] * w[j + 1 - i] for i in range(2, j))
        w.append(s[j] / (j + 1) - sp.S(known) / 2)
        yield w[j]


def _polylog(expansion: Expander, s: sp.Expr, z: sp.Expr) -> Series:
    """Li_s(z) = Γ(1 − s)(−μ)^(s−1) + Σ ζ(s − j) μʲ/j! with μ = log z (DLMF 25.12.12)."""
    mu = sp.log(z)
    small = expansion.of(mu)

    def regular(j: int) -> sp.Expr:
        # At a whole s, the poles of ζ and Γ cancel, and leave this and a logarithm.
        value = sp.harmonic(j) if s - j == 1 else substitute(sp.zeta(_ORDER), {_ORDER: s - j})
        return value / sp.factorial(j)

    if s.free_symbols:
        return _while_small(expansion, map(regular, count()), small, s - 1)
    if _is_whole(s) and s > 0:
        singular = -(mu ** (s - 1)) * sp.log(-mu) / sp.factorial(s - 1)
    else:
        singular = held_gamma(1 - s) * held_power(-mu, s - 1)
    return expansion.compose(map(regular, count()), small) + expansion.of(singular)


_ORDER = sp.Dummy("s")


def _while_small(
    expansion: Expander, coefficients: Iterator[sp.Expr], small: Series, exponent: sp.Expr
) -> Series:
    """The regular part alone, on condition that the singular small^exponent is negligible."""
    last = expansion.terms_needed(small) - 1
    expansion.conditions.append(exponent > last)
    return expansion.compose(coefficients, small, last + SLIGHTLY)


def _hyper(expansion: Expander, node: sp.hyper, z: sp.Expr) -> Series:
    """Its terms are C·k^(−s−1)·(1 + O(1/k)), with s = Σb − Σa and C = ∏Γ(b)/∏Γ(a).

    So the derivatives of order below s converge at 1. With x = 1 − z, the first singular term is
    C·Γ(−s)·xˢ, or −C·(−x)ˢ·log(x)/s! for a whole s ≥ 0, as for `_polylog`.
    """
    s, small = sp.Add(*node.bq) - sp.Add(*node.ap), expansion.of(z - 1)
    outer = node.func(node.ap, node.bq, functions.CENTRE)
    formulas = functions.coefficient_formulas(outer, at_zero=False)
    regular = (substitute(formula, {functions.CENTRE: sp.S.One}) for formula in formulas)
    if s.free_symbols:
        return _while_small(expansion, regular, small, s)
    if any(map(is_pole, node.bq)):
        raise UndecidedError
    if compare(s, sp.Integer(expansion.terms_needed(small))) >= 0:
        return expansion.compose(regular, small)
    scale = sp.Mul(*map(held_gamma, node.bq), *(1 / held_gamma(a) for a in node.ap))
    if _is_whole(s) and s >= 0:
        singular = -((z - 1) ** s) * sp.log(1 - z) / sp.factorial(s)
    else:
        singular = held_gamma(-s) * held_power(1 - z, s)
    known = (next(regular) if compare(sp.Integer(j), s) < 0 else Unknown() for j in count())
    return expansion.compose(known, small, s + 1) + expansion.of(scale * singular)


def _bessel_k(expansion: Expander, n: sp.Integer, z: sp.Expr) -> Series:
    """DLMF 10.31.1."""
    quarter, factorial = z**2 / 4, sp.factorial

    def regular(j: int) -> sp.Expr:
        if j < n:
            return (-1) ** j * factorial(n - j - 1) / factorial(j) / 2
        digammas = sp.harmonic(j - n) + sp.harmonic(j) - 2 * sp.EulerGamma
        return (-1) ** n * digammas / (2 * factorial(j - n) * factorial(j))

    series = expansion.compose(map(regular, count()), expansion.of(quarter))
    singular = (-1) ** (n + 1) * sp.log(z / 2) * functions.bessel_as_wright(sp.besseli, n, z)
    return expansion.times(expansion.of((z / 2) ** -n), series) + expansion.of(singular)


def _exponential_integral(expansion: Expander, n: sp.Integer, z: sp.Expr) -> Series:
    """DLMF 8.19.8."""

    def regular(j: int) -> sp.Expr:
        value = sp.harmonic(j) - sp.EulerGamma if j == n - 1 else 1 / (n - 1 - j)
        return value / sp.factorial(j)

    singular = -((-z) ** (n - 1)) * sp.log(z) / sp.factorial(n - 1)
    return expansion.compose(map(regular, count()), expansion.of(-z)) + expansion.of(singular)
