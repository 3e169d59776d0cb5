"""The general term of a series, and its value at one index."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import eq

from flint import acb, arb, fmpq

from symcount.errors import DomainError
from symcount.kernels.balls import Ball, Number, Real, ball, exact_integer

ZERO, ONE = fmpq(0), fmpq(1)
_LONGEST_EXACT = 4096  # an exact ball with a larger binary exponent stays a ball
_NARROW_BITS = 24


@dataclass(frozen=True)
class Term:
    """t(k) = base^k · ∏ Γ(a k + b)^p · ∏ (a k + b)^(c k + d) · exp(quadratic·k²)."""

    base: Number
    gammas: tuple[tuple[Real, Real, Real], ...] = ()
    powers: tuple[tuple[Real, Number, Real, Real], ...] = ()
    quadratic: Real = 0


def simplest(value: Number | int) -> Number:
    """`value` as a rational if it is exactly one, and else as a real ball if it is real."""
    if isinstance(value, acb) and value.imag.is_zero():
        value = value.real
    if isinstance(value, arb) and value.is_exact() and value.is_finite():
        return value.fmpq() if abs(value.man_exp()[1]) < _LONGEST_EXACT else value
    return value if isinstance(value, (fmpq, arb, acb)) else fmpq(value)


def normalized(term: Term) -> Term:
    """The same term, with factors of one exact argument merged and trivial ones dropped."""
    return Term(
        simplest(term.base), _merged(term.gammas), _merged(term.powers), simplest(term.quadratic)
    )


def _merged(factors: tuple[tuple[Number, ...], ...]) -> tuple:
    merged: list[list[Number]] = []
    for factor in factors:
        a, b, *exponents = map(simplest, factor)
        for other in merged:
            if are_equal(other[:2], (a, b)):
                other[2:] = [x + y for x, y in zip(other[2:], exponents, strict=True)]
                break
        else:
            merged.append([a, b, *exponents])
    return tuple(tuple(f) for f in merged if not all(x == 0 for x in f[2:]))


def are_equal(first: Iterable[Number], second: Iterable[Number]) -> bool:
    """Whether all are exact and equal in pairs.

    Tuples and lists take an object to equal itself, but one ball may stand for two numbers.
    """
    return all(map(eq, first, second))


def parameters(term: Term) -> Iterator[Number]:
    yield term.base
    yield term.quadratic
    for factor in term.gammas + term.powers:
        yield from factor


def has_complex_offset(term: Term) -> bool:
    return any(isinstance(b, acb) for _, b, _, _ in term.powers)


def is_real(term: Term) -> bool:
    """Whether the base is real and the complex offsets come in exactly conjugate pairs."""
    factors = [factor for factor in term.powers if isinstance(factor[1], acb)]
    return not isinstance(term.base, acb) and all(
        any(are_equal((a, b.conjugate(exact=True), c, d), other) for other in factors)
        for a, b, c, d in factors
    )


def size_bits(value: Number | int) -> int:
    """About log₂|value|, and at least 0."""
    if not ball(value).is_finite():
        return 0
    mantissa, exponent = ball(value).abs_upper().man_exp()
    return max(0, int(mantissa.bit_length() + exponent))


def is_zero(value: Number | int) -> bool:
    """Whether `value` is exactly 0. For a ball, `!=` is not the negation of this."""
    return value == 0


def is_pole(argument: Number) -> bool:
    integer = exact_integer(argument)
    return integer is not None and integer <= 0


def is_narrow(value: Number) -> bool:
    """Wider balls defeat Arb's gamma functions, and their long products come to contain 0."""
    return isinstance(value, (int, fmpq)) or value.rel_accuracy_bits() > _NARROW_BITS


def log_gamma(y: arb) -> arb:
    """log Γ(y) for y > 0. It is convex, with its minimum −0.12149 at y = 1.46163."""
    if is_narrow(y):
        return y.lgamma()
    value = y.lower().lgamma().union(y.upper().lgamma())
    return value.union(arb(-0.1215)) if y.overlaps(arb(1.46163, 1e-5)) else value


def digamma_excess(y: arb) -> arb:
    """ψ(y) − log y for y > 0. It increases to 0."""
    if is_narrow(y):
        return y.digamma() - y.log()
    low, high = y.lower(), y.upper()
    return (low.digamma() - low.log()).union(high.digamma() - high.log()) if y > 0 else arb.nan()


def gamma_power(argument: Real, power: Real) -> arb:
    """Γ(argument)^power, which is 0 at a pole if the power is negative."""
    if power == 0:
        return arb(1)
    if is_pole(argument):
        if power > 0:
            raise DomainError(f"a term is infinite: the gamma function has a pole at {argument}")
        return arb(0) if power < 0 else arb.nan()
    if argument > 0 and not (is_narrow(argument) and is_narrow(power)):
        return (power * log_gamma(ball(argument))).exp()
    if power < 0:
        return real_power(ball(argument).rgamma(), -power)
    return real_power(ball(argument).gamma(), power)


def real_power(base: Number, exponent: Real) -> Ball:
    """base^exponent, with 0^0 = 1. A real base must give a real value."""
    if base == 0:
        if exponent < 0:
            raise DomainError(f"a term is infinite: 0 is raised to the power {exponent}")
        return arb(0) if exponent > 0 else arb(1) if exponent == 0 else arb.nan()
    integer = exact_integer(exponent)
    if integer is not None:
        return ball(base) ** integer
    if not isinstance(base, acb) and base < 0 and not ball(exponent).contains_integer():
        raise DomainError(f"a term is not real: a negative number has the power {exponent}")
    return ball(base) ** ball(exponent)


def term_value(term: Term, k: int) -> Ball:
    """t(k), whatever the signs of its arguments."""
    value = real_power(term.base, k) * ball(term.quadratic * k * k).exp()
    for a, b, p in term.gammas:
        value *= gamma_power(a * k + b, p)
    for a, b, c, d in term.powers:
        value *= real_power(a * k + b, c * k + d)
    return value
