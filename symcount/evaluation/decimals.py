"""Writing balls in decimal, with every digit right."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from flint import acb, arb, ctx, fmpq, fmpz

from symcount.kernels.balls import Number, Real, ball, working_precision

# (part, n, place) ↦ the sign of that part less (n + ½)·10^place. Part 0 is real, 1 imaginary.
SideOfTie: TypeAlias = Callable[[int, int, int], int]


def nearest(value: Number, digits: int, side_of_tie: SideOfTie) -> str | None:
    """`value` rounded to `digits` significant digits, or None if its ball is too wide.

    A tie goes to the even digit. The parts of a complex value end at the same decimal place.
    """
    if isinstance(value, arb) and not value.is_finite():
        return "inf" if value > 0 else "-inf"
    if ball(value).is_zero():
        return "0"
    parts = [value.real, value.imag] if isinstance(value, acb) else [value]
    place = max(_magnitude(part) for part in parts if not ball(part).contains(0)) - digits + 1
    # The magnitude may be one too small, and rounding may carry into a further digit.
    for last in range(place, place + 3):
        rounded = (
            _round(_scale(part, last), partial(side_of_tie, index), last)
            for index, part in enumerate(parts)
        )
        integers = [integer for integer in rounded if integer is not None]
        if len(integers) < len(parts):
            return None
        if all(abs(integer) < fmpz(10) ** digits for integer in integers):
            break
    real, *imaginary = (_write(integer, last) for integer in integers)
    if not imaginary:
        return real
    return f"{real} {'-' if integers[1] < 0 else '+'} {imaginary[0].lstrip('-')}j"


def directed(value: arb, digits: int, *, upward: bool) -> str:
    """A decimal of about `digits` digits that is on the given side of the exact `value`."""
    if value.is_zero():
        return "0"
    last = _magnitude(value) - digits + 1
    scaled = _scale(value, last)
    integer = (scaled.upper().ceil() if upward else scaled.lower().floor()).unique_fmpz()
    while integer % 10 == 0:
        integer, last = integer // 10, last + 1
    return _write(integer, last)


def _magnitude(value: Real) -> int:
    """⌊log₁₀ |value|⌋, or one less."""
    middle = ball(value).mid()
    with working_precision(64 + int(middle.man_exp()[1]).bit_length()):
        return int((abs(middle).log() / arb.const_log10()).lower().floor().unique_fmpz())


def _scale(value: Real, place: int) -> Real:
    """value / 10^place."""
    if isinstance(value, fmpq):
        return value / fmpq(10) ** place
    with working_precision(ctx.prec + 2 * place.bit_length()):
        return value * arb(10) ** -place if place < 0 else value / arb(10) ** place


def _round(scaled: Real, side_of_tie: Callable[[int, int], int], place: int) -> fmpz | None:
    shifted = scaled + fmpq(1, 2)
    if isinstance(shifted, fmpq):
        above, side = shifted.floor(), int(shifted.q != 1)
    elif not shifted.contains_integer():
        return shifted.floor().unique_fmpz()
    elif (above := shifted.unique_fmpz()) is None:
        return None
    else:
        side = side_of_tie(int(above) - 1, place)
    return above if side > 0 or (side == 0 and above % 2 == 0) else above - 1


def _write(integer: fmpz, place: int) -> str:
    """integer · 10^place, laid out as by the format %g but keeping its trailing zeros."""
    if integer == 0:
        return "0"
    sign, figures = "-" * (integer < 0), str(abs(integer))
    exponent = place + len(figures) - 1
    if -4 <= exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{figures}"
    fixed = 0 <= exponent < len(figures)
    point = exponent + 1 if fixed else 1
    text = f"{sign}{figures[:point]}.{figures[point:]}".rstrip(".")
    # Python refuses to print an int of over 4,300 digits.
    return text if fixed else f"{text}e{'+' * (exponent >= 0)}{fmpz(exponent)}"
