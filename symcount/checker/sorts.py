"""Which operands each head takes, so that no formula can stand where a number should.

A sort is a letter: t for a term, f for a formula, l for a function, p for a property, s for a
list, e for a term or ∞, and b for a term or ±∞.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from inspect import signature

from symcount.checker.functions import TABLE
from symcount.checker.terms import Term, Unproved

_BY_NAME = dict.fromkeys(("f", "g", "f2", "g2"), "l")
_BY_NAME |= {"P": "p", "upper": "s", "lower": "s", "end": "e"}


@cache
def sorts_of(function: Callable[..., object]) -> str:
    return "".join(_BY_NAME.get(name, "t") for name in signature(function).parameters)


# For each head, its own sort and those of its operands. A star repeats the sort before it.
HEADS: dict[str, tuple[str, str]] = {
    **{head: ("t", sorts_of(function)) for head, function in TABLE.items()},
    **dict.fromkeys(("add", "mul", "call"), ("t", "t*")),
    **dict.fromkeys(("num", "var", "bound"), ("t", "")),
    **dict.fromkeys(("limit", "sequence_limit"), ("t", "l")),
    "sum": ("t", "lte"),
    "product": ("t", "ltt"),
    "integral": ("t", "lbb"),
    "diff": ("t", "lt"),
    "if": ("t", "ctt"),
    "list": ("s", "t*"),
    "oo": ("e", ""),
    "-oo": ("b", ""),
    **dict.fromkeys(("lt", "le", "eq", "ne"), ("f", "tt")),
    **dict.fromkeys(("defined", "real", "integer", "fractional", "regular"), ("f", "t")),
    **dict.fromkeys(("and", "or"), ("f", "f*")),
    "implies": ("f", "ff"),
    "forall": ("f", "p"),
}
_FITTING = {"e": "te", "b": "teb"}
_TESTS = ("lt", "le", "eq", "ne", "integer", "fractional")


def check_sort(t: Term, sort: str) -> None:
    """Check the outermost head. The sort c is that of a formula with an opposite."""
    if sort in "lp":
        fits = t.head == "lam"
        if fits:
            check_sort(t.args[0], "t" if sort == "l" else "f")
    elif sort == "c":
        fits = t.head in (*_TESTS, "and", "or")
        for part in t.args if t.head in ("and", "or") else ():
            check_sort(part, "c")
    else:
        fits = t.head != "lam" and HEADS[t.head][0] in _FITTING.get(sort, sort)
    if not fits:
        raise Unproved(f"{t.head!r} cannot stand in its place")


def check_operands(sorts: str, operands: Sequence[Term]) -> None:
    sorts = sorts[0] * len(operands) if sorts.endswith("*") else sorts
    if len(sorts) != len(operands):
        raise Unproved(f"{len(operands)} operands are given where {len(sorts)} are needed")
    for operand, sort in zip(operands, sorts, strict=True):
        check_sort(operand, sort)


def check_arguments(statement: Callable[..., object], arguments: Sequence[Term]) -> list[Term]:
    """Check the arguments of a lemma, and return those that have to have a value."""
    check_operands(sorts_of(statement), arguments)
    return [argument for argument in arguments if argument.head not in ("lam", "oo")]
