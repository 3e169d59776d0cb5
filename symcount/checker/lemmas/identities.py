"""Functional equations and special values."""

from __future__ import annotations

from flint import fmpq, fmpq_poly

from symcount.checker.functions import (
    EULER,
    PI,
    cos,
    exp,
    gamma,
    gpow,
    hyper,
    is_count,
    log,
    polygamma,
    polynomial,
    positive,
    rf,
    rgamma,
    sin,
    zeta,
)
from symcount.checker.lemmas.table import Clauses, lemma, small
from symcount.checker.terms import (
    HALF,
    Term,
    add,
    both,
    defined,
    either,
    eq,
    integer,
    make,
    mul,
    real,
    regular,
    sequence,
)


@lemma("the reflection formula", "DLMF 5.5.3")
def gamma_reflection(p: Term, z: Term) -> Clauses:
    value = (sin(PI * z) / PI) ** -p * gpow(1 - z, -p)
    yield (
        [integer(p), either(both(regular(z), regular(1 - z)), defined(value))],
        eq(gpow(z, p), value),
    )


@lemma("the multiplication formula", "DLMF 5.5.6")
def gamma_multiplication(p: Term, z: Term, n: Term) -> Clauses:
    others = [z + fmpq(j, small(n, 60)) for j in range(1, small(n, 60))]
    scale = (2 * PI) ** ((1 - n) / 2) * n ** (n * z - HALF)
    given = [n > 0, either(both(integer(p), either(p < 0, regular(n * z))), both(z > 0, real(p)))]
    yield given, eq(gpow(n * z, p), mul(scale**p, *(gpow(x, p) for x in (z, *others))))
    yield (
        [*given, z > 0],
        eq(gpow(z, p), mul(scale**-p, gpow(n * z, p), *(gpow(x, -p) for x in others))),
    )


@lemma("the reflection formula", "DLMF 5.15.6")
def polygamma_reflection(m: Term, z: Term) -> Clauses:
    slope = fmpq_poly([0, 1])  # the derivatives of cot, as polynomials in it
    for _ in range(small(m, 30)):
        slope = slope.derivative() * fmpq_poly([-1, 0, -1])
    poles = PI ** (m + 1) * polynomial(sequence(*slope.coeffs()), make("cot", PI * z))
    yield [regular(z), regular(1 - z)], eq(polygamma(m, z), (-1) ** m * polygamma(m, 1 - z) - poles)


@lemma("the multiplication formula", "DLMF 5.5.9 and 5.15.7")
def polygamma_multiplication(m: Term, z: Term, n: Term) -> Clauses:
    others = add(*(polygamma(m, z + fmpq(j, small(n, 60))) for j in range(1, small(n, 60))))
    extra, given = log(n) * int(small(m, 30) == 0), [n > 0, regular(n * z)]
    yield given, eq(polygamma(m, n * z), extra + (polygamma(m, z) + others) / n ** (m + 1))
    yield given, eq(polygamma(m, z), n ** (m + 1) * (polygamma(m, n * z) - extra) - others)


@lemma("polygamma at 1", "DLMF 5.4.12 and 25.6.2")
def polygamma_at_one(m: Term) -> Clauses:
    value = (2 * PI) ** (m + 1) * abs(fmpq.bernoulli(small(m, 200) + 1)) / (2 * m + 2)
    yield [integer((m + 1) / 2)], eq(polygamma(m, 1), value)
    yield [], eq(polygamma(0, 1), -EULER)


@lemma("zeta at an integer", "DLMF 25.11.12")
def zeta_as_polygamma(s: Term, a: Term) -> Clauses:
    yield [is_count(s - 2), a > 0], eq(zeta(s, a), (-1) ** s * rgamma(s) * polygamma(s - 1, a))


@lemma("reversing a rising factorial", "DLMF 5.2.6")
def rising_reflection(x: Term, n: Term) -> Clauses:
    yield [is_count(n)], eq(rf(x, n), (-1) ** n * rf(1 - x - n, n))


@lemma("values of the cosine", "DLMF 4.17")
def cosine_values() -> Clauses:
    for q, value in ((4, 2**HALF / 2), (5, (1 + 5**HALF) / 4), (6, 3**HALF / 2)):
        yield [], eq(cos(PI / q), value)


@lemma("the arctangent", "definition")
def arctangent(x: Term, turns: Term) -> Clauses:
    given = [turns > -HALF, turns < HALF, eq(x * cos(PI * turns), sin(PI * turns))]
    yield given, eq(make("atan", x), PI * turns)


@lemma("the two parts of an integral", "DLMF 8.2.3 and 8.17.4")
def complements(a: Term, b: Term, z: Term) -> Clauses:
    yield [a > 0, z >= 0], eq(make("uppergamma", a, z), gamma(a) - make("lowergamma", a, z))
    other = make("beta", a, b) - make("betainc", b, a, 1 - z)
    yield [positive(a, b), z >= 0, z <= 1], eq(make("betainc", a, b, z), other)


@lemma("Kummer's transformations", "DLMF 13.2.39 and 13.6.9")
def kummer(a: Term, b: Term, z: Term) -> Clauses:
    call = hyper(sequence(a), sequence(b), z)
    yield [regular(b)], eq(call, exp(z) * hyper(sequence(b - a), sequence(b), -z))
    even = hyper(sequence(), sequence(a + HALF), z**2 / 16)
    yield [regular(b), eq(b, 2 * a)], eq(call, exp(z / 2) * even)


@lemma("the transformations of Pfaff and Euler", "DLMF 15.8.1")
def pfaff(a: Term, b: Term, c: Term, z: Term) -> Clauses:
    for power, upper, argument in (
        (-a, (a, c - b), z / (z - 1)),
        (-b, (c - a, b), z / (z - 1)),
        (c - a - b, (c - a, c - b), z),
    ):
        other = (1 - z) ** power * hyper(sequence(*upper), sequence(c), argument)
        yield [regular(c), z < 1], eq(hyper(sequence(a, b), sequence(c), z), other)
