"""Cancelling and taking logarithms in products of gamma functions and powers."""

from __future__ import annotations

from itertools import combinations

import sympy as sp

from symcount.algebra.held import held_factorial, held_gamma, held_power

_LONGEST_SHIFT = 12


def base_and_exponent(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Like `as_base_exp`, but it sees through held powers and leaves fractions whole."""
    if isinstance(factor, sp.exp):
        return sp.E, factor.args[0]
    if not (factor.is_Pow or isinstance(factor, held_power)):
        return factor, sp.S.One
    base, exponent = factor.args
    if isinstance(base, held_power) and exponent.is_integer:
        return base.args[0], base.args[1] * exponent
    return base, exponent


def merge_factors(product: sp.Expr) -> sp.Expr:
    """Join the powers of one base, and cancel Γ(z+n)/Γ(z) for a small integer n."""
    powers: dict[sp.Expr, sp.Expr] = {}
    gammas: dict[sp.Expr, sp.Expr] = {}
    factorials = set()
    coefficient, factors = product.as_coeff_mul()
    for base, exponent in map(base_and_exponent, factors):
        if isinstance(base, (sp.gamma, held_gamma, sp.factorial)):
            argument = base.args[0]
            if isinstance(base, sp.factorial):
                factorials.add(argument := argument + 1)
            gammas[argument] = gammas.get(argument, 0) + exponent
        else:
            powers[base] = powers.get(base, 0) + exponent
    for pair in combinations(list(gammas), 2):
        low, high = sorted(pair, key=lambda argument: argument.as_coeff_Add()[0])
        shift = high - low
        is_short = shift.is_Integer and 0 <= shift <= _LONGEST_SHIFT
        # A fractional power splits over the factors only if they are positive.
        if (
            is_short
            and gammas[low] + gammas[high] == 0
            and (gammas[high].is_integer or low.is_nonnegative)
        ):
            for step in range(shift):
                powers[low + step] = powers.get(low + step, 0) + gammas[high]
            gammas[low] = gammas[high] = sp.S.Zero
    for argument, exponent in gammas.items():
        base = held_factorial(argument - 1) if argument in factorials else held_gamma(argument)
        powers[base] = powers.get(base, 0) + exponent
    return sp.Mul(coefficient, *(held_power(*power) for power in powers.items()))


def log_of_product(product: sp.Expr) -> sp.Expr:
    """The logarithm of a product that is not negative, as a sum over its positive factors."""
    if product == 0:
        return -sp.oo
    if isinstance(product, sp.Piecewise):
        return sp.Piecewise(*((log_of_product(value), case) for value, case in product.args))
    logarithms, rest = [], []
    for factor in sp.Mul.make_args(product):
        base, exponent = base_and_exponent(factor)
        if base.is_positive and exponent.is_real is not False and not exponent.has(sp.I):
            logarithms.append(exponent * _logarithm(base))
        else:
            rest.append(factor)
    return sp.Add(*logarithms, sp.log(sp.Mul(*rest)))


def _logarithm(base: sp.Expr) -> sp.Expr:
    if isinstance(base, (sp.gamma, sp.factorial)):
        argument = base.args[0] + int(isinstance(base, sp.factorial))
        if argument.is_positive:
            return sp.loggamma(argument)
    return sp.log(base)
