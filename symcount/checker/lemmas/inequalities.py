"""Inequalities for single functions, and for series with positive terms."""

from __future__ import annotations

from collections.abc import Callable
from math import factorial
from typing import TypeAlias

from flint import fmpq

from symcount.checker.functions import (
    PI,
    exp,
    is_count,
    log,
    loggamma,
    polygamma,
    positive,
    prabhakar,
    reals,
    total,
)
from symcount.checker.lemmas.calculus import chord
from symcount.checker.lemmas.table import Clauses, each, index_range, lemma, small
from symcount.checker.terms import (
    HALF,
    INFINITY,
    ZERO,
    Term,
    add,
    both,
    defined,
    either,
    eq,
    integer,
    lam,
    make,
    ne,
    real,
)

Function: TypeAlias = Callable[[Term], Term]
_POLYGAMMA = "DLMF 5.15.1"


def digamma(u: Term) -> Term:
    return polygamma(0, u)


def trigamma(u: Term) -> Term:
    return polygamma(1, u)


# Functions that increase strictly for u > 0, or for every real u.
INCREASING: dict[str, tuple[str, str, Function]] = {
    "exp_increases": ("exp increases", "DLMF 4.2", exp),
    "log_increases": ("log increases", "DLMF 4.2", log),
    "digamma_increases": ("digamma increases", _POLYGAMMA, digamma),
    "trigamma_decreases": ("trigamma decreases", _POLYGAMMA, lambda u: -trigamma(u)),
    "tetragamma_increases": ("tetragamma increases", _POLYGAMMA, lambda u: polygamma(2, u)),
    "trigamma_scaled_once": ("scaling of trigamma", "DLMF 5.9.12", lambda u: -u * trigamma(u)),
    "trigamma_scaled_twice": ("scaling of trigamma", "DLMF 5.9.12", lambda u: u**2 * trigamma(u)),
}
# Functions that are strictly convex there, with their derivatives.
CONVEX: dict[str, tuple[str, str, Function, Function]] = {
    "exp": ("convexity of exp", "DLMF 4.2", exp, exp),
    "log": ("concavity of log", "DLMF 4.2", lambda u: -log(u), lambda u: -1 / u),
    "loggamma": ("log-convexity of gamma", "DLMF 5.5(iv)", loggamma, digamma),
    "digamma": ("concavity of digamma", _POLYGAMMA, lambda u: -digamma(u), lambda u: -trigamma(u)),
    "trigamma": ("convexity of trigamma", _POLYGAMMA, trigamma, lambda u: polygamma(2, u)),
}


def _enter_increasing(key: str, title: str, source: str, f: Function) -> None:
    @lemma(title, source, key)
    def _(a: Term, b: Term) -> Clauses:
        inside = [] if f is exp else [a > 0]
        yield [*inside, a <= b], f(a) <= f(b)
        yield [*inside, a < b], f(a) < f(b)


def _enter_convex(key: str, title: str, source: str, f: Function, slope: Function) -> None:
    @lemma(title, source, f"{key}_tangent")
    def _(a: Term, x: Term) -> Clauses:
        inside, tangent = (reals if f is exp else positive)(a, x), f(a) + slope(a) * (x - a)
        yield [inside], tangent <= f(x)
        yield [inside, ne(a, x)], tangent < f(x)

    @lemma(title, source, f"{key}_chord")
    def _(a: Term, x: Term, b: Term) -> Clauses:
        inside, (value, height) = [] if f is exp else [a > 0], chord(lam(f), a, x, b)
        yield [*inside, a <= x, x <= b], value <= height
        yield [*inside, a < x, x < b], value < height


for _key, _increasing in INCREASING.items():
    _enter_increasing(_key, *_increasing)
for _key, _convex in CONVEX.items():
    _enter_convex(_key, *_convex)


@lemma("powers increase", "DLMF 4.2(iv)")
def power_increases(a: Term, b: Term, p: Term) -> Clauses:
    yield [p > 0, a >= 0, a <= b], a**p <= b**p
    yield [p > 0, a >= 0, a < b], a**p < b**p


@lemma("logarithmic mean", "Carlson, The logarithmic mean, 1972")
def logarithmic_mean(a: Term, b: Term) -> Clauses:
    low, gap, high = 2 * (b - a) / (a + b), log(b) - log(a), (b / a - a / b) / 2
    yield [a > 0, a <= b], both(low <= gap, gap <= high)
    yield [a > 0, a < b], both(low < gap, gap < high)


@lemma("bounded functions", "DLMF 4.23")
def arctangent_bounds(x: Term) -> Clauses:
    yield [real(x)], both(make("atan", x) > -PI / 2, make("atan", x) < PI / 2)


@lemma("Stirling's bounds", "DLMF 5.11(ii)")
def stirling_series(u: Term, n: Term) -> Clauses:
    """The remainder after n terms has the sign of the next one."""
    count = small(n, 30)
    terms = [
        fmpq.bernoulli(2 * j) / (2 * j * (2 * j - 1)) * u ** (1 - 2 * j)
        for j in range(1, count + 1)
    ]
    series = add((u - HALF) * log(u), -u, log(2 * PI) / 2, *terms)
    yield [u > 0], series < loggamma(u) if count % 2 == 0 else loggamma(u) < series


@lemma("bounds on polygamma", "Alzer, Math. Comp. 66 (1997), Theorem 8 and (2.2)")
def polygamma_series(m: Term, u: Term, n: Term) -> Clauses:
    """The derivatives of Stirling's series envelop too."""
    order, count = small(m, 30), small(n, 30)
    lead = factorial(order - 1) * u**-order if order else -log(u)
    half = fmpq(factorial(order), 2) * u ** (-order - 1)
    terms = [
        fmpq.bernoulli(2 * j)
        * factorial(2 * j + order - 1)
        / factorial(2 * j)
        * u ** (-2 * j - order)
        for j in range(1, count + 1)
    ]
    size, series = -((-1) ** order) * polygamma(m, u), add(lead, half, *terms)
    yield [u > 0], series < size if count % 2 == 0 else size < series
    yield [u > 0], size < lead + 2 * half


@lemma("complete monotonicity of the Prabhakar function", "Mainardi and Garrappa, 2015")
def prabhakar_is_positive(a: Term, b: Term, c: Term, z: Term) -> Clauses:
    yield [positive(a, c), a <= 1, a * c <= b, z <= 0], prabhakar(a, b, c, z) > 0


@lemma("a series of positive terms", "the partial sums increase")
def one_term(f: Term, a: Term, end: Term, m: Term) -> Clauses:
    given = [defined(total(f, a, end)), each(a, end, lambda k: f(k) >= 0), index_range(m, a, end)]
    yield [*given, integer(a)], f(m) <= total(f, a, end)


def factorial_sums(f: Term, a: Term, end: Term) -> list[Term]:
    """Σ f(k), Σ k f(k) and Σ k(k − 1) f(k)."""
    weights = (lambda k: f(k), lambda k: k * f(k), lambda k: k * (k - 1) * f(k))
    return [total(lam(weighted), a, end) for weighted in weights]


def bend(f: Term, k: Term) -> Term:
    """It has the sign of the second difference of log w at k, for the weight w(k) = k! f(k)."""
    return (k + 2) * f(k) * f(k + 2) - (k + 1) * f(k + 1) ** 2


def _is_law(f: Term, a: Term, end: Term) -> list[Term]:
    converge = map(defined, factorial_sums(f, a, end))
    return [is_count(a), index_range(a, a, end), each(a, end, lambda k: f(k) > 0), *converge]


@lemma("a variance is positive", "the Cauchy–Schwarz inequality")
def variance_is_positive(f: Term, a: Term, end: Term) -> Clauses:
    mass, first, second = factorial_sums(f, a, end)
    yield [*_is_law(f, a, end), index_range(a + 1, a, end)], first**2 < mass * (second + first)


# With w(k) = k! f(k), the terms of Σf·Σk(k − 1)f − (Σkf)² whose indices add up to n + 2 come to
# Σ [C(n, j) − C(n, j − 1)]·[w(j) w(n + 2 − j) − w(j + 1) w(n + 1 − j)]/n! over j ≤ n/2.
# The first bracket is positive. The second has the sign of r(n + 1 − j) − r(j), r = w(k + 1)/w(k).


@lemma("Turan inequality", "Kokonendji, Mizère and Balakrishnan, 2008, Theorem 3")
def turan(f: Term, a: Term, end: Term, m: Term) -> Clauses:
    (mass, first, second), law = factorial_sums(f, a, end), _is_law(f, a, end)
    last = end if end is INFINITY else end - 2
    concave = [*law, each(a, last, lambda k: bend(f, k) <= 0)]
    yield concave, mass * second <= first**2
    # A weight that is cut off at either end is strictly log-concave there.
    cut_off = a > 0 if end is INFINITY else end > 0
    strictly = either(cut_off, both(index_range(m, a, last), bend(f, m) < 0))
    yield [*concave, strictly], mass * second < first**2
    if end is INFINITY:
        convex = [*law, eq(a, 0), each(a, end, lambda k: bend(f, k) >= 0)]
        yield convex, first**2 <= mass * second
        yield [*convex, is_count(m), bend(f, m) > 0], first**2 < mass * second


def turan_coefficient(f: Term, n: Term) -> Term:
    def pair(j: Term) -> Term:
        i = n - j
        return (i + 1) * ((i + 2) * f(j) * f(i + 2) - (j + 1) * f(j + 1) * f(i + 1))

    return total(lam(pair), 0, n)


def weight_ratio(f: Term, k: Term) -> Term:
    return (k + 1) * f(k + 1) / f(k)


@lemma("the coefficient condition", "the formula for Turan's coefficients")
def turan_coefficients(f: Term, s: Term, m: Term, n: Term) -> Clauses:
    """s·r rises from m on, and at n has passed all before m. That settles orders from 2n − 2."""
    mass, first, second = factorial_sums(f, ZERO, INFINITY)
    given = [*_is_law(f, ZERO, INFINITY), real(s), is_count(m), integer(n), m <= n]
    given.append(each(m, INFINITY, lambda k: s * bend(f, k) >= 0))
    given.append(each(0, m - 1, lambda j: s * weight_ratio(f, j) <= s * weight_ratio(f, n)))
    given.append(each(0, 2 * n - 3, lambda i: s * turan_coefficient(f, i) >= 0))
    yield [*given, s * turan_coefficient(f, ZERO) > 0], s * first**2 < s * mass * second
