"""How a lemma is stated."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from symcount.checker.terms import (
    INFINITY,
    Operand,
    Term,
    Unproved,
    both,
    forall,
    implies,
    integer,
    term,
    whole,
)

Clauses: TypeAlias = Iterable[tuple[list[Term], Term]]  # hypotheses, and what follows from them
Statement: TypeAlias = Callable[..., Clauses]


class Lemma(NamedTuple):
    """The names of the statement's parameters say what they stand for.

    f, g, f2 and g2 are functions, P is a property, `upper` and `lower` are lists, and `end` may be
    ∞. Any other is a term that has a value, which may be complex.
    """

    title: str
    source: str
    statement: Statement


LEMMAS: dict[str, Lemma] = {}


def lemma(title: str, source: str, key: str = "") -> Callable[[Statement], Statement]:
    """Enter a statement, under the key by which certificates cite it."""

    def enter(statement: Statement) -> Statement:
        LEMMAS[key or statement.__name__] = Lemma(title, source, statement)
        return statement

    return enter


def index_range(k: Term, start: Operand, end: Operand) -> Term:
    return both(integer(k), k >= start, *([] if end is INFINITY else [k <= end]))


def each(start: Operand, end: Operand, claim: Callable[[Term], Term]) -> Term:
    """That `claim` holds for every integer from `start` to `end`."""
    return forall(lambda k: implies(index_range(k, start, end), claim(k)))


def between(a: Term, b: Term, claim: Callable[[Term], Term], *, closed: bool = True) -> Term:
    """That `claim` holds for every real number between a and b."""
    return forall(
        lambda t: implies(both(a <= t, t <= b) if closed else both(a < t, t < b), claim(t))
    )


def small(n: Operand, most: int) -> int:
    """A parameter that has to be written as a whole number."""
    if (value := whole(term(n))) is None or not 0 <= value <= most:
        raise Unproved(f"a parameter of the lemma must be a whole number up to {most}")
    return value
