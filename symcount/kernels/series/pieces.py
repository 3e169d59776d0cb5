"""Cuts a range of indices into pieces on which every argument of the term is positive."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import acb, arb, fmpq

from symcount.errors import DomainError, PrecisionError
from symcount.kernels.balls import Ball, Number, Real, ball, exact_integer
from symcount.kernels.series.term import (
    ONE,
    Term,
    gamma_power,
    is_pole,
    is_zero,
    real_power,
    simplest,
)
from symcount.kernels.sizes import checked_bits

_MOST_DOUBTFUL = 10_000  # indices at which a ball leaves the sign of an argument open

Span = tuple[int, int | None]  # inclusive; None is ∞


class TooWideError(Exception):
    """The parameter balls are too wide to give a bound."""


@dataclass(frozen=True)
class Piece:
    """t(k) = coefficient · term(k) for start ≤ k ≤ stop, where `term` has positive arguments.

    If `irregular` is set, it takes the place of `term`, which only bounds its modulus.
    """

    coefficient: Ball
    term: Term
    start: int
    stop: int | None
    irregular: Term | None = None


def real_part(value: Number) -> Real:
    return value.real if isinstance(value, acb) else value


def floor(value: Real) -> int:
    """The floor of a rational, or of the lower end of a ball."""
    if isinstance(value, fmpq):
        return int(value.floor())
    if not value.is_finite():
        raise TooWideError
    mantissa, exponent = map(int, value.lower().man_exp())
    if exponent < 0:
        return mantissa >> -exponent
    return mantissa << checked_bits(exponent, "an index at which the terms change their form")


def split_at_zeros(term: Term, start: int, stop: int | None) -> list[Span]:
    """Spans on which no argument changes sign. An index where one may vanish stands alone."""
    cuts = {start}
    lines = [(a, b) for a, b, _ in term.gammas]
    # What matters in 0^(c k + d) is the sign of the exponent.
    lines += [(c, d) if a == 0 and b == 0 else (a, b) for a, b, c, d in term.powers]
    for a, b in lines:
        if a == 0 or (a > 0 and a * start + real_part(b) > 0):
            continue
        zero = -real_part(b) / a
        low, high = (zero, zero) if isinstance(zero, fmpq) else (zero.lower(), zero.upper())
        first, last = max(start, -floor(-low)), floor(high)
        last = last if stop is None else min(last, stop)
        if last - first > _MOST_DOUBTFUL:
            raise TooWideError
        cuts.update(range(first, last + 2))
    ordered = sorted(cut for cut in cuts if stop is None or cut <= stop)
    return list(zip(ordered, [cut - 1 for cut in ordered[1:]] + [stop], strict=True))


def regular_piece(term: Term, start: int, stop: int | None) -> Piece | None:
    """The term on a span from `split_at_zeros`, or None if nothing bounds it there."""
    coefficient, base, powers = _positive_powers(term, start)
    gammas, oscillating = [], []
    for a, b, p in term.gammas:
        if a == 0:
            coefficient *= gamma_power(b, p)
        elif _is_positive(a * start + b):
            gammas.append((a, b, p))
        elif exact_integer(a) is None:
            oscillating.append((a, b, p))
        elif is_pole(a * start + b):
            coefficient *= gamma_power(a * start + b, p)
        else:
            # Γ(y) = π / (sin(πy) Γ(1 − y)), and sin(πy) = (−1)^(ak) sin(πb) for whole a.
            gammas.append((-a, 1 - b, -p))
            coefficient *= real_power(ball(b).sin_pi() / arb.pi(), -p)
            base *= _sign(p if exact_integer(a / 2) is None else 0)
    if not all(p < 0 and exact_integer(p) is not None for _, _, p in oscillating):
        return None
    majorants = [(-a, 1 - b, -p) for a, b, p in oscillating]  # |1/Γ(y)| ≤ Γ(1 − y)
    regular = Term(base, tuple(gammas + majorants), powers, term.quadratic)
    irregular = replace(regular, gammas=tuple(gammas + oscillating)) if oscillating else None
    return Piece(coefficient, regular, start, stop, irregular)


def _positive_powers(term: Term, start: int) -> tuple[Ball, Number, tuple]:
    """The coefficient, base and power factors, once signs and constants are taken out."""
    coefficient, base, powers = arb(1), term.base, []
    for a, b, c, d in term.powers:
        if isinstance(b, acb) and not is_zero(c):
            raise PrecisionError(
                "no bound is known for a complex factor whose exponent depends on k"
            )
        if a == 0 and b == 0:
            coefficient *= real_power(b, c * start + d)
        elif a == 0:
            coefficient *= real_power(b, d)
            base *= b ** int(c) if _is_small_integer(c) and c >= 0 else real_power(b, c)
        elif _is_positive(a * start + real_part(b)):
            powers.append((a, b, c, d))
        elif isinstance(b, acb):  # y = e^(±iπ)·(−y) on the principal branch
            powers.append((-a, -b, c, d))
            coefficient *= acb(d if _is_positive(b.imag) else -d).exp_pi_i()
        else:
            powers.append((-a, -b, c, d))
            coefficient, base = coefficient * _sign(d), base * _sign(c)
    return coefficient, simplest(base), tuple(powers)


def _is_small_integer(value: Real) -> bool:
    return isinstance(value, fmpq) and value.q == 1 and abs(value) < 1000


def _is_positive(argument: Real) -> bool:
    if not (argument > 0 or argument <= 0):
        raise TooWideError
    return argument > 0


def _sign(exponent: Real | int) -> fmpq:
    """(−1)^exponent."""
    integer = exact_integer(exponent)
    if integer is not None:
        return -ONE if integer % 2 else ONE
    if ball(exponent).contains_integer():
        raise TooWideError
    raise DomainError(f"a term is not real: a negative number has the power {exponent}")
