"""The recurrences that relate the parts of a normal form whose arguments differ by integers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from flint import fmpq, fmpz

from symcount.checker.context import Context
from symcount.checker.functions import PI, is_count, is_polygamma, log
from symcount.checker.terms import (
    HALF,
    ONE,
    ZERO,
    Term,
    add,
    affine,
    integer,
    make,
    mul,
    power,
    regular,
    whole,
)

_NEAR, _FAR = 32, 1000  # the longest shift to a standard argument, and to a neighbour's
_PLACE = {"gpow": 0, "loggamma": 0, "polygamma": 1}  # of the argument that shifts


class Algebra(Protocol):
    context: Context

    def ask(self, formula: Term) -> bool: ...
    def expand(self, t: Term) -> Term: ...


def settled(algebra: Algebra, call: Term) -> Term | None:
    """A call of Γ, log Γ or ψ⁽ᵐ⁾, at the least argument from [0, 3) + z that is no pole."""
    if call.head not in _PLACE:
        return None
    holds, z = algebra.context.holds, call.args[_PLACE[call.head]]
    if call.head == "gpow" and holds(is_count(-z)) and algebra.ask(call.args[1] < 0):
        return ZERO
    if call.head != "polygamma" and (z is HALF or 0 < (whole(z) or 0) <= _FAR):
        value = power(PI, HALF) if z is HALF else fmpq(fmpz.fac_ui(int(z.data) - 1)) * ONE
        return algebra.expand(power(value, call.args[1]) if call.head == "gpow" else log(value))
    offset = int(affine(z)[2].floor())
    for n in range(-offset, 3 - offset):
        if holds(regular(z + n)) and _may_shift(algebra.context, call, n):
            near = n != 0 and abs(n) <= (_FAR if z.head == "num" else _NEAR)
            return algebra.expand(_shifted(call, n, _moved(call, n))) if near else None
    return None


def _may_shift(context: Context, call: Term, n: int) -> bool:
    """Downwards, the new argument must also be no pole."""
    z = call.args[_PLACE[call.head]]
    if call.head == "polygamma":
        return is_polygamma(call)
    is_whole = call.head == "gpow" and context.holds(integer(call.args[1]))
    return is_whole or context.holds(z + min(n, 0) >= 0)


def _moved(call: Term, n: int) -> Term:
    place = _PLACE[call.head]
    return make(call.head, *(arg + n * (i == place) for i, arg in enumerate(call.args)))


def _shifted(call: Term, n: int, moved: Term) -> Term:
    """`call` in terms of `moved`, which is the same at an argument that is greater by n."""
    z, sign = call.args[_PLACE[call.head]], 1 if n < 0 else -1
    steps = [z + j for j in range(min(n, 0), max(n, 0))]
    if call.head == "gpow":  # 1/Γ(z) = z/Γ(z + 1) holds at the poles too
        return mul(moved, *(power(step, sign * call.args[1]) for step in steps))
    if call.head == "loggamma":
        return moved + sign * add(*map(log, steps))
    m = int(call.args[0].data)
    return moved + sign * (-1) ** m * fmpz.fac_ui(m) * add(*(step ** (-m - 1) for step in steps))


def aligned(algebra: Algebra, found: list[Term]) -> dict[Term, Term]:
    """Each part in terms of a neighbour, all of `found` having values."""
    families: dict[tuple[object, ...], list[Term]] = {}
    for part in found:
        if (family := _family(part)) is not None:
            families.setdefault(family, []).append(part)
    changes = {}
    for members in (members for members in families.values() if len(members) > 1):
        for part in members:
            if (value := _through_neighbour(algebra, part, members)) is not None:
                changes[part] = value
    return changes


def _residue(z: Term) -> tuple[object, ...]:
    scale, core, offset = affine(z)
    return str(scale), core, str(offset - offset.floor())


def _family(part: Term) -> tuple[object, ...] | None:
    if part.head in _PLACE:
        place = _PLACE[part.head]
        return part.head, *part.args[:place], *_residue(part.args[place])
    if part.head == "rf":
        return "rf", *_residue(part.args[0]), *_residue(add(*part.args))
    is_open_power = part.head == "pow" and part.args[1].head != "num"
    return ("pow", part.args[0], *_residue(part.args[1])) if is_open_power else None


def _through_neighbour(algebra: Algebra, part: Term, members: list[Term]) -> Term | None:
    def gaps(position: Callable[[Term], Term]) -> list[int]:
        return [int(affine(position(other) - position(part))[2]) for other in members]

    if part.head == "pow":  # b^(e + n) = b^e·bⁿ for n ≥ 0, even at b = 0
        n = -min(gaps(lambda t: t.args[1]))
        lowest = power(part.args[0], part.args[1] - n)
        return lowest * power(part.args[0], n) if 0 < n <= _FAR else None
    if part.head == "rf":  # the factors that all members share, times the part's others
        (x, length), head = part.args, max(gaps(lambda t: t.args[0]))
        tail = -min(gaps(lambda t: add(*t.args)))
        rest = length - head - tail
        if not 0 < head + tail <= _FAR or not algebra.ask(is_count(rest)):
            return None
        own = [x + j for j in range(head)] + [x + length - j - 1 for j in range(tail)]
        return algebra.expand(mul(make("rf", x + head, rest), *own))
    n = max(gaps(lambda t: t.args[_PLACE[t.head]]))
    if not 0 < n <= _FAR or not _may_shift(algebra.context, part, n):
        return None
    neutral = ONE if part.head == "gpow" else ZERO
    rest = algebra.expand(_shifted(part, n, neutral))
    return (mul if part.head == "gpow" else add)(_moved(part, n), rest)
