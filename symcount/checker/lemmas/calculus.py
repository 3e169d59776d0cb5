"""Principles of logic and of calculus."""

from __future__ import annotations

from symcount.checker.functions import diff, floor, polynomial
from symcount.checker.lemmas.table import Clauses, between, lemma
from symcount.checker.terms import (
    Term,
    both,
    defined,
    eq,
    forall,
    implies,
    integer,
    lam,
    make,
    real,
)


@lemma("induction", "Peano")
def induction(P: Term, a: Term, n: Term) -> Clauses:
    step = forall(lambda k: implies(both(integer(k), k >= a, P(k)), P(k + 1)))
    yield [integer(a), integer(n), a <= n, P(a), step], P(n)


@lemma("the floor", "definition")
def floor_bounds(x: Term) -> Clauses:
    yield [real(x)], both(floor(x) <= x, x < floor(x) + 1)


@lemma("a root of a polynomial", "definition")
def algebraic_root(upper: Term, n: Term) -> Clauses:
    yield [defined(x := make("root", upper, n))], eq(polynomial(upper, x), 0)


@lemma("the mean value theorem", "Rudin, Principles of Mathematical Analysis, 5.11")
def increasing(f: Term, a: Term, b: Term) -> Clauses:
    rises = [real(f(a)), between(a, b, lambda t: diff(f, t) >= 0)]
    yield [a <= b, *rises], f(a) <= f(b)
    yield [a < b, *rises, between(a, b, lambda t: diff(f, t) > 0, closed=False)], f(a) < f(b)


def chord(f: Term, a: Term, x: Term, b: Term) -> tuple[Term, Term]:
    """f(x), and the height there of the chord from a to b, both times b − a."""
    return (b - a) * f(x), (b - x) * f(a) + (x - a) * f(b)


@lemma("a convex function lies below its chords", "Rudin, Principles, exercise 5.14")
def convex(f: Term, a: Term, x: Term, b: Term) -> Clauses:
    slope, (value, height) = lam(lambda t: diff(f, t)), chord(f, a, x, b)
    bends = [real(f(a)), real(slope(a)), between(a, b, lambda t: diff(slope, t) >= 0)]
    yield [a <= x, x <= b, *bends], value <= height
    strictly = between(a, b, lambda t: diff(slope, t) > 0, closed=False)
    yield [a < x, x < b, *bends, strictly], value < height
