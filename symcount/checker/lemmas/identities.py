"""The series that define functions, the classical sums, and functional equations."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from symcount.checker.functions import (
    EULER,
    PI,
    absolute,
    cos,
    erf,
    eta,
    eta_converges,
    exp,
    gamma,
    gpow,
    hyper,
    is_count,
    log,
    polygamma,
    polynomial,
    positive,
    prabhakar,
    rf,
    rgamma,
    sin,
    total,
    wright,
    zeta,
)
from symcount.checker.lemmas.table import Clauses, lemma, small
from symcount.checker.terms import (
    FALSE,
    HALF,
    INFINITY,
    TRUE,
    Term,
    add,
    both,
    defined,
    either,
    eq,
    integer,
    lam,
    make,
    mul,
    ne,
    real,
    regular,
    sequence,
)


def series(summand: Callable[[Term], Term], end: Term = INFINITY) -> Term:
    return total(lam(summand), 0, end)


def _in_disc(z: Term) -> Term:
    return either(both(z > -1, z < 1), absolute(z) < 1)


def hypergeometric(upper: Term, lower: Term, z: Term, end: Term = INFINITY) -> Term:
    def summand(k: Term) -> Term:
        rising = [rf(a, k) for a in upper.args] + [1 / rf(b, k) for b in lower.args]
        return mul(*rising, z**k, rgamma(k + 1))

    return series(summand, end)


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


@lemma("the hypergeometric series", "DLMF 16.2")
def hyper_series(upper: Term, lower: Term, z: Term) -> Clauses:
    surplus, value = len(upper.args) - len(lower.args), hypergeometric(upper, lower, z)
    inside = TRUE if surplus <= 0 else _in_disc(z) if surplus == 1 else FALSE
    given = [*map(regular, lower.args), either(inside, defined(value))]
    yield given, eq(hyper(upper, lower, z), value)


@lemma("the poles of a hypergeometric series", "DLMF 16.2")
def hyper_parameters(upper: Term, lower: Term, z: Term) -> Clauses:
    given = [defined(hyper(upper, lower, z)), ne(z, 0), *map(regular, upper.args)]
    yield given, both(*map(regular, lower.args))


@lemma("a hypergeometric series that ends", "DLMF 16.2(iv)")
def hyper_polynomial(upper: Term, lower: Term, z: Term, n: Term) -> Clauses:
    given = [is_count(n), either(*(eq(a, -n) for a in upper.args))]
    given += [either(regular(b), ne(rf(b, n), 0)) for b in lower.args]
    yield given, eq(hyper(upper, lower, z), hypergeometric(upper, lower, z, n))


@lemma("the series of the zeta function", "DLMF 25.11.1")
def zeta_series(s: Term, a: Term) -> Clauses:
    yield [s > 1, a > 0], eq(zeta(s, a), series(lambda k: (k + a) ** -s))


@lemma("the series of the polygamma functions", "DLMF 5.7.6, 5.15.1 and 5.15.5")
def polygamma_sums(m: Term, z: Term, end: Term) -> Clauses:
    powers, scale = series(lambda k: (k + z) ** (-m - 1), end), (-1) ** m * rgamma(m + 1)
    if end is not INFINITY:
        value = scale * (polygamma(m, z + end + 1) - polygamma(m, z))
        yield [is_count(m), regular(z), is_count(end + 1)], eq(powers, value)
        return
    yield [is_count(m - 1), regular(z)], eq(powers, -scale * polygamma(m, z))
    yield [regular(z)], eq(series(lambda k: 1 / (k + 1) - 1 / (k + z)), polygamma(0, z) + EULER)


@lemma("the series of the polylogarithm", "DLMF 25.12.10")
def polylog_series(s: Term, z: Term) -> Clauses:
    value = series(lambda k: z ** (k + 1) * (k + 1) ** -s)
    yield [real(s), z < 1, z >= -1, either(z > -1, s > 0)], eq(make("polylog", s, z), value)


@lemma("the series of the incomplete gamma function", "DLMF 8.7.1")
def lowergamma_series(a: Term, z: Term) -> Clauses:
    value = series(lambda k: z**a * exp(-z) * gamma(a) * z**k * rgamma(a + k + 1))
    yield [a > 0, z >= 0], eq(make("lowergamma", a, z), value)


@lemma("the series of the incomplete beta function", "DLMF 8.17.8 and 8.17.7")
def betainc_series(a: Term, b: Term, z: Term) -> Clauses:
    call, given = make("betainc", a, b, z), [a > 0, b > 0, z >= 0, z < 1]
    value = series(lambda k: z**a * (1 - z) ** b * rf(a + b, k) * z**k / rf(a, k + 1))
    yield given, eq(call, value)
    yield given, eq(call, series(lambda k: z**a * rf(1 - b, k) * z**k * rgamma(k + 1) / (a + k)))


@lemma("the series of the error function", "DLMF 7.6.2 and 7.6.1")
def erf_series(z: Term) -> Clauses:
    yield [], eq(erf(z), series(lambda k: exp(-(z**2)) * z ** (2 * k + 1) * rgamma(k + 1 + HALF)))
    value = series(lambda k: PI**-HALF * (-1) ** k * z ** (2 * k + 1) * rgamma(k + 1) / (k + HALF))
    yield [], eq(erf(z), value)


@lemma("the exponential series", "DLMF 4.2.19")
def exponential_series(z: Term) -> Clauses:
    yield [], eq(series(lambda k: z**k * rgamma(k + 1)), exp(z))


@lemma("the series of sine and cosine", "DLMF 4.19 and 4.33")
def circular_series(z: Term) -> Clauses:
    for head, sign, j in (("cos", -1, 0), ("sin", -1, 1), ("cosh", 1, 0), ("sinh", 1, 1)):
        value = series(lambda k: sign**k * z ** (2 * k + j) * rgamma(2 * k + j + 1))  # noqa: B023
        yield [], eq(value, make(head, z))


@lemma("the logarithmic series", "DLMF 4.6.1 and 4.24.3")
def logarithmic_series(z: Term) -> Clauses:
    yield [z >= -1, z < 1], eq(series(lambda k: z ** (k + 1) / (k + 1)), -log(1 - z))
    odd = series(lambda k: (-1) ** k * z ** (2 * k + 1) / (2 * k + 1))
    yield [z >= -1, z <= 1], eq(odd, make("atan", z))
    yield [z > -1, z < 1], eq(series(lambda k: z ** (2 * k + 1) / (2 * k + 1)), make("atanh", z))


@lemma("the binomial series", "DLMF 4.6.7")
def binomial_series(a: Term, z: Term) -> Clauses:
    yield [_in_disc(z)], eq(hypergeometric(sequence(a), sequence(), z), (1 - z) ** -a)


@lemma("the binomial theorem", "DLMF 1.2.2")
def binomial_theorem(n: Term, x: Term, y: Term) -> Clauses:
    value = series(lambda k: make("binomial", n, k) * x**k * y ** (n - k), n)
    yield [is_count(n)], eq(value, (x + y) ** n)


@lemma("Vandermonde's convolution", "DLMF 15.4.24")
def vandermonde(n: Term, a: Term, b: Term) -> Clauses:
    value = series(lambda k: make("binomial", n, k) * rf(a, k) * rf(b, n - k), n)
    yield [is_count(n)], eq(value, rf(a + b, n))


@lemma("the sums of Gauss and Kummer", "DLMF 15.4.20, 15.4.28 and 15.4.26")
def gauss_sums(a: Term, b: Term, c: Term) -> Clauses:
    at_one = gamma(c - a - b) * rgamma(c - a) * rgamma(c - b)
    at_half = PI**HALF * rgamma((a + 1) / 2) * rgamma((b + 1) / 2)
    at_minus_one = PI**HALF * 2**-a * rgamma((a + 1) / 2) * rgamma(a / 2 - b + 1)
    for given, z, value in (
        ([c - a - b > 0], mul(1), at_one),
        ([eq(2 * c, a + b + 1)], HALF, at_half),
        ([eq(c, a - b + 1), real(a), b < 1], mul(-1), at_minus_one),
    ):
        summed = hypergeometric(sequence(a, b), sequence(c), z)
        yield [regular(c), *given], eq(summed, gamma(c) * value)


@lemma("Lagrange's expansion", "Consul, Generalized Poisson Distributions, 1989, chapters 1 and 2")
def consul_series(a: Term, b: Term, n: Term) -> Clauses:
    """The moments of P(k) = a(a + bk)^(k − 1) e^(−a − bk)/k!, by (a∂a + b∂b + a)P = (1 − b)kP."""
    s, t = fmpq_mpoly_ctx.get(("x", 2), "lex").gens()
    p, order = s**0, small(n, 12)
    for j in range(order):
        p = (1 - t) * (s * p.derivative(0) + t * p.derivative(1) + s * p) + 2 * j * t * p
    moment = add(*(mul(c, a**i, b**j) for (i, j), c in p.terms())) * (1 - b) ** (-2 * order)
    value = series(lambda k: k**n * a * (a + b * k) ** (k - 1) * exp(-a - b * k) * rgamma(k + 1))
    yield [a > 0, b >= 0, b < 1 if order else b <= 1], eq(value, moment)


@lemma("Taylor's theorem", "for an entire function; DLMF 1.10.1")
def taylor_series(a: Term, b: Term, c: Term, z: Term, t: Term) -> Clauses:
    value = series(lambda k: t**k * rgamma(k + 1) * rf(c, k) * prabhakar(a, a * k + b, c + k, z))
    yield [a > 0, real(b), real(c)], eq(value, prabhakar(a, b, c, z + t))
    value = series(lambda k: t**k * rgamma(k + 1) * wright(a, a * k + b, z))
    yield [a > -1, real(b)], eq(value, wright(a, b, z + t))


@lemma("Taylor's theorem", "for an entire function; DLMF 16.3.1")
def taylor_hyper(upper: Term, lower: Term, z: Term, t: Term) -> Clauses:
    def summand(k: Term) -> Term:
        moved = (sequence(*(x + k for x in side.args)) for side in (upper, lower))
        return hypergeometric(upper, lower, t).args[0](k) * hyper(*moved, z)

    if len(upper.args) <= len(lower.args):
        yield list(map(regular, lower.args)), eq(series(summand), hyper(upper, lower, z + t))


@lemma("Stirling numbers", "DLMF 26.8.10; Dobiński's formula")
def stirling_sums(n: Term, x: Term) -> Clauses:
    yield [is_count(n)], eq(series(lambda k: make("stirling2", n, k) * make("ff", x, k), n), x**n)
    moment = series(lambda k: k**n * x**k * rgamma(k + 1))
    yield [is_count(n)], eq(moment, exp(x) * make("bell", n, x))


@lemma("the reflection formula", "DLMF 5.5.3")
def gamma_reflection(p: Term, z: Term) -> Clauses:
    value = (sin(PI * z) / PI) ** -p * gpow(1 - z, -p)
    given = [integer(p), either(both(regular(z), regular(1 - z)), defined(value))]
    yield given, eq(gpow(z, p), value)


@lemma("the multiplication formula", "DLMF 5.5.6")
def gamma_multiplication(p: Term, z: Term, n: Term) -> Clauses:
    others = [z + fmpq(j, small(n, 60)) for j in range(1, small(n, 60))]
    scale = (2 * PI) ** ((1 - n) / 2) * n ** (n * z - HALF)
    given = [n > 0, either(both(integer(p), either(p < 0, regular(n * z))), both(z > 0, real(p)))]
    yield given, eq(gpow(n * z, p), mul(scale**p, *(gpow(x, p) for x in (z, *others))))
    solved = mul(scale**-p, gpow(n * z, p), *(gpow(x, -p) for x in others))
    yield [*given, z > 0], eq(gpow(z, p), solved)


@lemma("the multiplication formula", "DLMF 5.5.6")
def loggamma_multiplication(z: Term, n: Term) -> Clauses:
    logs = add(*(make("loggamma", z + fmpq(j, small(n, 60))) for j in range(small(n, 60))))
    value = logs + (1 - n) / 2 * log(2 * PI) + (n * z - HALF) * log(n)
    yield [n > 0, z > 0], eq(make("loggamma", n * z), value)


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
    yield [real(a), real(b)], eq(prabhakar(1, b, a, z), exp(z) * prabhakar(1, b, b - a, -z))


@lemma("the transformations of Pfaff and Euler", "DLMF 15.8.1")
def pfaff(a: Term, b: Term, c: Term, z: Term) -> Clauses:
    for power, upper, argument in (
        (-a, (a, c - b), z / (z - 1)),
        (-b, (c - a, b), z / (z - 1)),
        (c - a - b, (c - a, c - b), z),
    ):
        other = (1 - z) ** power * hyper(sequence(*upper), sequence(c), argument)
        yield [regular(c), z < 1], eq(hyper(sequence(a, b), sequence(c), z), other)
