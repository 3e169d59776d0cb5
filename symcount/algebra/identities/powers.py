"""Powers and logarithms: b^e becomes exp(e log b), with the logarithm split where that is valid."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import held_power
from symcount.algebra.identities.binding import with_standard_indices
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import (
    SEALED,
    InertExp,
    InertGamma,
    InertLog,
    InertPsi,
    NoNormalForm,
    restore,
    transform,
)
from symcount.budget import reserve

_TRIAL_DIVISORS = 2**13
_MAX_FACTORED_BITS = 20_000
_RULE = "Split powers and logarithms by the laws of exponents."


def split_powers(expr: sp.Basic, context: Context) -> sp.Basic:
    """Rewrite each power, exponential and logarithm in generators, and tidy all arguments."""

    def rule(node: sp.Basic) -> sp.Basic:
        if isinstance(node, held_power) or (node.is_Pow and not node.exp.is_Integer):
            return _power(node.args[0], node.args[1], context)
        if isinstance(node, sp.exp):
            return _exponential(node.args[0])
        if isinstance(node, sp.log):
            context.note(_RULE)
            return _logarithm(node.args[0], context, any_branch=False)
        if isinstance(node, SEALED):
            return with_standard_indices(node)
        if node.is_Function and not isinstance(node, InertExp | InertGamma | InertLog | InertPsi):
            return node.func(*(_tidy(arg) for arg in node.args))
        return node

    return transform(expr.xreplace({sp.E: InertExp(1)}), rule)


def factors(expr: sp.Expr) -> tuple[sp.Rational, dict[sp.Expr, int]]:
    """A rational function of generators as c · ∏ f^n, each f irreducible and of a fixed sign."""
    constant = sp.S.One
    found: dict[sp.Expr, int] = {}
    for part in sp.Mul.make_args(expr):
        base, power = part.args if part.is_Pow and part.exp.is_Integer else (part, 1)
        if base.is_Rational:
            constant *= base**power
            continue
        pieces = [(base, 1)]
        if base.is_Add:
            content, pieces = _factor_sum(base)
            constant *= content**power
        for piece, multiplicity in pieces:
            found[piece] = found.get(piece, 0) + multiplicity * int(power)
    if not constant.is_Rational:
        raise NoNormalForm
    return constant, {piece: power for piece, power in found.items() if power}


def factored(expr: sp.Expr) -> sp.Expr:
    """A rational function of generators as the product of its irreducible factors."""
    constant, found = factors(expr)
    return constant * sp.Mul(*(f**n for f, n in found.items()))


def _factor_sum(expr: sp.Add) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    degree = max((abs(int(p.exp)) for p in expr.atoms(sp.Pow) if p.exp.is_Integer), default=1)
    reserve(500 + min(degree, 10**9) ** 3 / 5)
    # Generators go in as plain symbols, in a fixed order, so that signs are chosen alike each time.
    leaves = sorted(_leaves(expr), key=sp.default_sort_key)
    symbols = [sp.Dummy() for _ in leaves]
    back = dict(zip(symbols, leaves, strict=True))
    sides = expr.xreplace(dict(zip(leaves, symbols, strict=True))).as_numer_denom()
    content, pieces = sp.S.One, []
    for side, sign in zip(sides, (1, -1), strict=True):
        constant, irreducible = sp.Poly(side, *symbols, domain=sp.QQ).factor_list()
        content *= constant**sign
        pieces += [(poly.as_expr().xreplace(back), sign * n) for poly, n in irreducible]
    return content, pieces


def _leaves(expr: sp.Expr) -> set[sp.Expr]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return set().union(*map(_leaves, expr.args))
    if not expr.is_Rational and (expr.is_Number or expr is sp.zoo):
        raise NoNormalForm
    return set() if expr.is_Rational else {expr}


def _tidy(argument: sp.Basic) -> sp.Basic:
    if not isinstance(argument, sp.Expr) or isinstance(argument, SEALED) or argument.is_Atom:
        return argument
    return sp.Add(*_monomials(argument))


def _monomials(expr: sp.Expr) -> list[sp.Expr]:
    """Terms that sum to `expr`, and are the same for most equal expressions."""
    terms = sp.Add.make_args(sp.expand_multinomial(sp.expand_mul(expr)))
    if not any(f.is_Pow and f.base.is_Add for term in terms for f in sp.Mul.make_args(term)):
        return list(sp.Add.make_args(sp.expand_mul(sp.Add(*terms))))
    # Logarithms are kept apart, so that each keeps the denominator of its own exponent.
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in terms:
        logs = sp.Mul(*(f for f in sp.Mul.make_args(term) if isinstance(f, InertLog)))
        groups[logs] = groups.get(logs, 0) + term / logs
    return [logs * part for logs, total in groups.items() for part in _proper_parts(total)]


def _proper_parts(expr: sp.Expr) -> list[sp.Expr]:
    constant, found = factors(expr)
    above = constant * sp.Mul(*(f**n for f, n in found.items() if n > 0))
    below = sp.Mul(*(f**-n for f, n in found.items() if n < 0))
    whole, rest = sp.div(above, below) if below != 1 else (above, sp.S.Zero)
    proper = [term / below for term in sp.Add.make_args(sp.expand(rest))]
    return [*sp.Add.make_args(sp.expand(whole)), *proper]


def _exponential(argument: sp.Expr) -> sp.Expr:
    result = sp.S.One
    for term in _monomials(argument):
        coefficient, monomial = term.as_coeff_Mul(rational=True)
        if monomial.is_Number and monomial != 1 and term != 0:
            raise NoNormalForm
        if isinstance(term, InertLog):
            result *= term.args[0]
        elif term != 0:
            result *= InertExp(sp.Mul(sp.Rational(1, coefficient.q), monomial)) ** coefficient.p
    return result


def _power(base: sp.Expr, exponent: sp.Expr, context: Context) -> sp.Expr:
    if base == 0:
        return sp.S.Zero if context.sign_is(exponent, ">") else base ** _tidy(exponent)
    terms = _monomials(exponent)
    if restore(exponent).is_integer:
        whole = exponent
    else:
        whole = sp.Add(*(term for term in terms if restore(term).is_integer))
    rest = sp.expand_mul(exponent - whole)
    if factors(base)[0] == 0:
        return _power(sp.S.Zero, exponent, context)
    # An integer power does not see which branch of the logarithm is taken.
    argument = sum(
        (
            part * _logarithm(base, context, any_branch)
            for part, any_branch in ((whole, True), (rest, False))
            if part != 0
        ),
        sp.S.Zero,
    )
    context.note(_RULE)
    return _exponential(argument)


def _logarithm(expr: sp.Expr, context: Context, any_branch: bool) -> sp.Expr:
    """log(expr). Only factors shown to be at least 0 come out, unless any branch will do."""
    constant, found = factors(expr)
    if constant == 0:
        raise NoNormalForm
    total = _log_integer(abs(constant.p)) - _log_integer(constant.q)
    rest = sp.sign(constant)
    for factor, power in found.items():
        if isinstance(factor, InertExp) and (any_branch or context.real(factor.args[0])):
            total += power * factor.args[0]
        elif context.nonnegative(factor):
            total += power * InertLog(factor)
        elif context.sign_is(factor, "<="):
            total += power * InertLog(-factor)
            rest *= (-1) ** (power % 2)
        elif any_branch:
            total += power * InertLog(factor)
        else:
            rest *= factor**power
    return total + (0 if rest == 1 else sp.I * sp.pi if rest == -1 else InertLog(rest))


def _log_integer(n: int) -> sp.Expr:
    """log n over small primes; what is left need not be prime."""
    total = sp.S.Zero
    if n.bit_length() <= _MAX_FACTORED_BITS:
        for prime in sp.sieve.primerange(min(n + 1, _TRIAL_DIVISORS)):
            if n % prime == 0:
                power = sp.multiplicity(prime, n)
                total += power * InertLog(prime)
                n //= prime**power
            if n == 1:
                return total
        n, power = (n > 1 and sp.perfect_power(n)) or (n, 1)
        return total + (power * InertLog(n) if n > 1 else 0)
    return InertLog(n)
