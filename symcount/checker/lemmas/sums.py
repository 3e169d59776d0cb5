"""Principles of summation, and the series that define functions."""

from __future__ import annotations

from symcount.checker.functions import (
    eta,
    eta_converges,
    gamma,
    gpow,
    prabhakar,
    product,
    rf,
    rgamma,
    total,
    wright,
)
from symcount.checker.lemmas.table import Clauses, each, index_range, lemma
from symcount.checker.terms import INFINITY, Term, defined, eq, integer, lam, real


@lemma("splitting a sum", "definition")
def split(f: Term, a: Term, m: Term, end: Term) -> Clauses:
    whole, head, tail = total(f, a, end), total(f, a, m), total(f, m + 1, end)
    inside = index_range(m, a - 1, end)
    yield [inside, defined(whole)], eq(whole, head + tail)
    yield [inside, defined(head), defined(tail)], eq(whole, head + tail)


@lemma("a finite sum", "definition")
def finite_sum(f: Term, a: Term, b: Term) -> Clauses:
    yield (
        [index_range(b, a - 1, INFINITY), integer(a), each(a, b, lambda k: defined(f(k)))],
        defined(total(f, a, b)),
    )


@lemma("a finite product", "definition")
def finite_product(f: Term, a: Term, b: Term) -> Clauses:
    yield (
        [index_range(b, a - 1, INFINITY), integer(a), each(a, b, lambda k: defined(f(k)))],
        defined(product(f, a, b)),
    )


@lemma("a sum of real terms", "definition")
def real_sum(f: Term, a: Term, end: Term) -> Clauses:
    given = [
        defined(total(f, a, end)),
        index_range(a - 1, a - 1, end),
        each(a, end, lambda k: real(f(k))),
    ]
    yield given, real(total(f, a, end))


@lemma("the series of the Prabhakar function", "definition")
def prabhakar_series(a: Term, b: Term, c: Term, z: Term) -> Clauses:
    summand = lam(lambda k: rf(c, k) * z**k * rgamma(k + 1) * rgamma(a * k + b))
    yield [a > 0, real(b), real(c)], eq(prabhakar(a, b, c, z), total(summand, 0, INFINITY))


@lemma("the series of Wright's function", "DLMF 10.46.1")
def wright_series(a: Term, b: Term, z: Term) -> Clauses:
    summand = lam(lambda k: z**k * rgamma(k + 1) * rgamma(a * k + b))
    yield [a > -1, real(b)], eq(wright(a, b, z), total(summand, 0, INFINITY))


@lemma("the series of eta", "definition")
def eta_series(a: Term, b: Term, c: Term, nu: Term, z: Term) -> Clauses:
    summand = lam(lambda k: z**k * gamma(k + c) * rgamma(k + 1) * gpow(a * k + b, -nu))
    given = [eta_converges(a, nu, z), b >= 0, c > 0, a + b > 0]
    yield given, eq(eta(a, b, c, nu, z), total(summand, 0, INFINITY))
