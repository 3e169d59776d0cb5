"""Principles of summation."""

from __future__ import annotations

from symcount.checker.functions import product, total
from symcount.checker.lemmas.table import Clauses, each, index_range, lemma
from symcount.checker.terms import INFINITY, Term, both, defined, eq, integer, lam, make, real


@lemma("splitting a sum", "definition")
def split(f: Term, a: Term, m: Term, end: Term) -> Clauses:
    whole, head, tail = total(f, a, end), total(f, a, m), total(f, m + 1, end)
    inside = both(integer(a), index_range(m, a - 1, end))
    yield [inside, defined(whole)], eq(whole, head + tail)
    yield [inside, defined(head), defined(tail)], eq(whole, head + tail)


def _has_terms(f: Term, a: Term, b: Term) -> list[Term]:
    return [index_range(b, a - 1, INFINITY), integer(a), each(a, b, lambda k: defined(f(k)))]


@lemma("a finite sum", "definition")
def finite_sum(f: Term, a: Term, b: Term) -> Clauses:
    yield _has_terms(f, a, b), defined(total(f, a, b))


@lemma("a finite product", "definition")
def finite_product(f: Term, a: Term, b: Term) -> Clauses:
    yield _has_terms(f, a, b), defined(product(f, a, b))


@lemma("a sum of real terms", "definition")
def real_sum(f: Term, a: Term, end: Term) -> Clauses:
    given = [defined(total(f, a, end)), index_range(a - 1, a - 1, end)]
    yield [*given, each(a, end, lambda k: real(f(k)))], real(total(f, a, end))


@lemma("a term of a sum", "definition")
def summand_has_value(f: Term, a: Term, end: Term, m: Term) -> Clauses:
    yield [defined(total(f, a, end)), integer(a), index_range(m, a, end)], defined(f(m))


@lemma("telescoping", "the partial sums")
def telescoping(g: Term, a: Term, end: Term) -> Clauses:
    stop, last = (end, make("sequence_limit", g)) if end is INFINITY else (end + 1, g(end + 1))
    given = [integer(a), index_range(a, a, stop), each(a, stop, lambda k: defined(g(k)))]
    given.append(defined(last) if end is INFINITY else integer(end))
    yield given, eq(total(lam(lambda k: g(k + 1) - g(k)), a, end), last - g(a))


@lemma("a telescoping product", "induction")
def telescoping_product(f: Term, g: Term, a: Term, b: Term) -> Clauses:
    given = [integer(a), index_range(b, a - 1, INFINITY), eq(g(a), 1)]
    yield [*given, each(a, b, lambda k: eq(g(k + 1), g(k) * f(k)))], eq(product(f, a, b), g(b + 1))


@lemma("reversing a sum", "definition")
def reversal(f: Term, a: Term, b: Term) -> Clauses:
    given = [integer(a), integer(b), defined(total(f, a, b))]
    yield given, eq(total(f, a, b), total(lam(lambda k: f(a + b - k)), a, b))


@lemma("even and odd terms", "the partial sums")
def even_and_odd(f: Term, a: Term) -> Clauses:
    even = total(lam(lambda k: f(a + 2 * k)), 0, INFINITY)
    odd = total(lam(lambda k: f(a + 2 * k + 1)), 0, INFINITY)
    yield [integer(a), defined(even), defined(odd)], eq(total(f, a, INFINITY), even + odd)


@lemma("Cauchy's product", "Abel's limit theorem; Rudin, Principles, 8.2")
def cauchy_product(c: Term, f: Term, g: Term, d: Term, f2: Term, g2: Term) -> Clauses:
    """For two products at once, as their series may converge only together."""
    one, two, three, four = (total(h, 0, INFINITY) for h in (f, g, f2, g2))

    def diagonal(n: Term) -> Term:
        first, second = lam(lambda j: f(j) * g(n - j)), lam(lambda j: f2(j) * g2(n - j))
        return c * total(first, 0, n) + d * total(second, 0, n)

    claim = eq(total(lam(diagonal), 0, INFINITY), c * one * two + d * three * four)
    yield list(map(defined, claim.args)), claim
