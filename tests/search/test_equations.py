"""The search proves true identities with steps that the checker accepts, and no near miss."""

import math

import pytest
import sympy as sp
from flint import fmpq
from sympy import Rational as R
from sympy import Sum, binomial, exp, factorial, gamma, log, oo, pi, rf, sqrt

from symcount import stirling2
from symcount.algebra.held import held_gamma, held_power
from symcount.budget import SECOND, within
from symcount.checker import check, terms
from symcount.checker.checking import wherever_defined
from symcount.checker.context import Context
from symcount.checker.rules import verify
from symcount.checker.values import Valuation
from symcount.families import COMPoisson, FractionalPoisson, GeneralizedPoisson
from symcount.search import certificate, new_goal
from symcount.search.logic import under_hypotheses
from symcount.search.sums.definitions import defining_series
from symcount.search.sums.engine import closed_form
from symcount.special import prabhakar
from symcount.translation import Translation

pytestmark = pytest.mark.slow

a, b, c, lam = sp.symbols("a b c lam", positive=True)
x, y, z = sp.symbols("x y z", real=True)
i, j, k, n = sp.symbols("i j k n", integer=True, nonnegative=True)
m = sp.Symbol("m", integer=True)
w = sp.Function("w")
p = 1 / (1 + a)
BIG = sp.Integer(10) ** 15


def series(term, start=0):
    return Sum(term, (k, start, oo))


def weighted(shift):
    return series(lam**k * w(k + shift) / factorial(k))


def ml(alpha, beta, arg):
    return series(arg**k / gamma(alpha * k + beta))


def com(start, stop, rate=lam, nu=a):
    return Sum(rate**k / factorial(k) ** nu, (k, start, stop))


TRUE = {
    "rational": ((z**2 - 1) / (z - 1), z + 1),
    "radicals": (1 / (sqrt(3) - sqrt(2)), sqrt(3) + sqrt(2)),
    "nested radical": ((sqrt(1 + sqrt(a)) + 1) ** 2, 2 + sqrt(a) + 2 * sqrt(1 + sqrt(a))),
    "radical of a square": (sqrt(a**2 + 2 * a + 1), a + 1),
    "three halves": ((a * b**2 + b) ** R(3, 2), b**3 * (a + 1 / b) ** R(3, 2)),
    "fraction under a root": (
        sqrt((x - 1) / (z + 1)) / (x + 2),
        sqrt(x / (z + 1) - 1 / (z + 1)) / (x + 2),
    ),
    "symbolic powers": ((a * b + a) ** (x + 1), a**x * (b + 1) ** x * (a + a * b)),
    "fraction in an exponent": (a ** (b / (b + 1)), a / a ** (1 / (b + 1))),
    "integer power": ((-z) ** (2 * m + 1), -z * (z**2) ** m),
    "numeric bases": (12**x, 2 ** (2 * x) * 3**x),
    "logarithms": (log(a**2 * exp(x) / 6), 2 * log(a) + x - log(2) - log(3)),
    "exp of logs": (exp(x * log(a) - b * sp.loggamma(c)), a**x / gamma(c) ** b),
    "circle": (sp.sin(z) ** 2, 1 - sp.cos(z) ** 2),
    "circle at a number": (sp.sin(R(7, 3)) ** 2, 1 - sp.cos(R(7, 3)) ** 2),
    "heptagon": (sp.cos(pi / 7) - sp.cos(2 * pi / 7) + sp.cos(3 * pi / 7), R(1, 2)),
    "tanh": (sp.tanh(2 * x), 2 * sp.tanh(x) / (1 + sp.tanh(x) ** 2)),
    "recurrence": (gamma(z + 1), z * gamma(z)),
    "recurrence at a number": (gamma(R(4, 3)), gamma(R(1, 3)) / 3),
    "power of gamma": (gamma(a + 1) ** x, a**x * gamma(a) ** x),
    "numeric power of gamma": ((gamma(R(4, 3)) * 3) ** R(2, 7), gamma(R(1, 3)) ** R(2, 7)),
    "huge gamma": (held_gamma(BIG + 2), BIG * (BIG + 1) * held_gamma(BIG)),
    "huge power": (held_power(6, BIG + 1), 6 * held_power(2, BIG) * held_power(3, BIG)),
    "reflection": (gamma(z) * gamma(1 - z), pi / sp.sin(pi * z)),
    "reflection at a number": (gamma(R(1, 3)) * gamma(R(5, 3)), 4 * pi / (3 * sqrt(3))),
    "duplication": (gamma(z) * gamma(z + R(1, 2)), 2 ** (1 - 2 * z) * sqrt(pi) * gamma(2 * z)),
    "duplication at a number": (
        gamma(R(3, 7)) * gamma(R(13, 14)),
        2 ** R(1, 7) * sqrt(pi) * gamma(R(6, 7)),
    ),
    "gamma of a sixth": (gamma(R(1, 6)), sqrt(3 / pi) * gamma(R(1, 3)) ** 2 / 2 ** R(1, 3)),
    "triplication": (factorial(3 * n), 27**n * rf(R(1, 3), n) * rf(R(2, 3), n) * factorial(n)),
    "pascal": (binomial(n + 1, k), binomial(n, k) + binomial(n, k - 1)),
    "negated binomial": (binomial(-a, k), (-1) ** k * rf(a, k) / factorial(k)),
    "beta": (sp.beta(a + 1, b) + sp.beta(a, b + 1), sp.beta(a, b)),
    "digamma": (sp.digamma(z + 2), sp.digamma(z) + 1 / z + 1 / (z + 1)),
    "trigamma series": (sp.polygamma(1, a), series((a + k) ** -2)),
    "erfc": (sp.erfc(z) + sp.erfc(-z), 2),
    "derivative": (sp.Derivative(log(gamma(a)), (a, 2)), sp.polygamma(1, a)),
    "limit": (sp.Limit((a * b + 1) / sqrt(a**2 + c), a, oo), b),
    "limit of a gamma ratio": (sp.Limit(gamma(a + b) / (gamma(a) * a**b), a, oo), 1),
    "cases": (sp.Piecewise((gamma(x + 1), x > 1), (x * gamma(x), True)), gamma(x + 1)),
    "exponential series": (series(z**k / factorial(k + 1)), (exp(z) - 1) / z),
    "poisson moment": (
        series(k**3 * lam**k / factorial(k)),
        exp(lam) * (lam**3 + 3 * lam**2 + lam),
    ),
    "geometric": (series(k * p**k), p / (1 - p) ** 2),
    "binomial series": (series(rf(b, k) * p**k / factorial(k)), (1 - p) ** -b),
    "logarithmic series": (series(p**k / k, 1), -log(1 - p)),
    "two kernels": (series((a**k + b**k) / factorial(k)), exp(a) + exp(b)),
    "telescoping": (series(1 / (k * (k + 1)), 1), 1),
    "squares": (Sum(k**2, (k, 1, n)), n * (n + 1) * (2 * n + 1) / 6),
    "binomial theorem": (Sum(binomial(n, k) * x**k * y ** (n - k), (k, 0, n)), (x + y) ** n),
    "binomial mean": (Sum(k * binomial(n, k) * a**k, (k, 0, n)), n * a * (1 + a) ** (n - 1)),
    "vandermonde": (
        Sum(binomial(n, k) * rf(a, k) * rf(b, n - k), (k, 0, n)),
        rf(a + b, n),
    ),
    "mittag-leffler": (ml(a, b, z), 1 / gamma(b) + z * ml(a, a + b, z)),
    "mittag-leffler at numbers": (
        ml(R(7, 10), R(1, 3), R(-5, 2)),
        1 / gamma(R(1, 3)) - R(5, 2) * ml(R(7, 10), R(31, 30), R(-5, 2)),
    ),
    "mittag-leffler at a half": (ml(R(1, 2), 1, z), 1 + z * ml(R(1, 2), R(3, 2), z)),
    "head and tail": (com(0, n) + com(n + 1, oo), com(0, oo)),
    "head and tail at numbers": (
        com(0, 500, R(5, 2), R(1, 3)) + com(501, oo, R(5, 2), R(1, 3)),
        com(0, oo, R(5, 2), R(1, 3)),
    ),
    "weights": (series(k * lam**k * w(k) / factorial(k)), lam * weighted(1)),
    "termwise derivative": (sp.Derivative(weighted(0), (lam, 2)), weighted(2)),
    "cauchy": (
        weighted(0) * weighted(2),
        series(lam**k / factorial(k) * Sum(binomial(k, j) * w(j) * w(k - j + 2), (j, 0, k))),
    ),
    "contiguous": (
        b * sp.hyper([a], [b], z),
        b * sp.hyper([a + 1], [b], z) - z * sp.hyper([a + 1], [b + 1], z),
    ),
    "kummer": (sp.hyper([a], [b], z), exp(z) * sp.hyper([b - a], [b], -z)),
    "consul": (series((a + p * k) ** (k - 1) * exp(-p * k) / factorial(k)), exp(a) / a),
    "incomplete beta": (sp.betainc(b, c, 0, p) + sp.betainc(c, b, 0, 1 - p), sp.beta(b, c)),
    "even part": (ml(a, b, z) + ml(a, b, -z), 2 * ml(2 * a, b, z**2)),
    "sine series": (ml(2, 2, -(z**2)), sp.sin(z) / z),
    "harmonic": (Sum(1 / k, (k, 1, n)), sp.harmonic(n)),
    "basel": (series(1 / (k**2 * (k + 1)), 1), pi**2 / 6 - 1),
    "product": (sp.Product(2 * k + a, (k, 1, n)), 2**n * gamma(n + 1 + a / 2) / gamma(1 + a / 2)),
    "guard inside a sum": (Sum(sp.Piecewise((k, k <= n), (0, True)), (k, 0, n)), n * (n + 1) / 2),
    "bessel": (sp.besseli(a - 1, b) - sp.besseli(a + 1, b), 2 * a / b * sp.besseli(a, b)),
    "bessel series": (series(lam**k / factorial(k) ** 2), sp.besseli(0, 2 * sqrt(lam))),
    "incomplete gamma": (sp.lowergamma(a + 1, b), a * sp.lowergamma(a, b) - b**a * exp(-b)),
    "far shift": (gamma(a + 200), sp.Mul(*(a + i for i in range(200))) * gamma(a)),
    "long product": (sp.Product(a + k, (k, 0, 999)), gamma(a + 1000) / gamma(a)),
    "digamma duplication": (
        sp.digamma(2 * a),
        (sp.digamma(a) + sp.digamma(a + R(1, 2))) / 2 + log(2),
    ),
    "digamma reflection": (sp.digamma(1 - z) - sp.digamma(z), pi * sp.cot(pi * z)),
    "trigamma reflection": (sp.trigamma(1 - z) + sp.trigamma(z), (pi / sp.sin(pi * z)) ** 2),
    "double factorial": (sp.factorial2(2 * n + 1), factorial(2 * n + 1) / (2**n * factorial(n))),
    "catalan": (sp.catalan(n), binomial(2 * n, n) / (n + 1)),
    "zeta": (series(k ** (-1 - a), 1), sp.zeta(1 + a)),
    "gauss": (
        sp.hyper([a, b], [a + b + c], 1),
        gamma(a + b + c) * gamma(c) / (gamma(a + c) * gamma(b + c)),
    ),
    "pfaff": (
        sp.hyper([a, b], [c], -lam),
        sp.hyper([a, c - b], [c], lam / (1 + lam)) / (1 + lam) ** a,
    ),
    "terminating before a pole": (sp.hyper([-1], [-2], z), 1 + z / 2),
    "terminating": (prabhakar(a, b, -1, z), 1 / gamma(b) - z / gamma(a + b)),
    "constant inside a sum": (series(z**k / (gamma(a * k + b) * prabhakar(a, b, 1, z))), 1),
    "cases inside a series": (
        series(sp.Piecewise((0, sp.Eq(k, 0)), (z**k / factorial(k), True))),
        exp(z) - 1,
    ),
    "power of gamma with a whole part": (
        series(k * lam**k / factorial(k) ** a),
        lam * series(lam**k * gamma(k + 2) ** (1 - a) / factorial(k)),
    ),
    "consul's mean": (
        series(k * (a + p * k) ** (k - 1) * exp(-p * k) / factorial(k)),
        exp(a) / (1 - p),
    ),
    "taylor": (series(k * b**k * prabhakar(a, a * k + 1, k + 1, -b)), b / gamma(1 + a)),
    "nested sums under other names": (
        Sum(w(k) * Sum(w(j, k), (j, 0, n)), (k, 0, m)),
        Sum(w(j) * Sum(w(k, j), (k, 0, n)), (j, 0, m)),
    ),
    "cubes": (Sum(k**3, (k, 1, n)), (n * (n + 1) / 2) ** 2),
    "finite geometric": (Sum(x**k, (k, 0, n)), (1 - x ** (n + 1)) / (1 - x)),
    "factorials": (Sum(k * factorial(k), (k, 0, n)), factorial(n + 1) - 1),
    "hockey stick": (Sum(binomial(k, j), (k, j, j + n)), binomial(j + n + 1, j + 1)),
    "alternating partial row": (
        Sum((-1) ** k * binomial(x, k), (k, 0, n)),
        (-1) ** n * binomial(x - 1, n),
    ),
    "squared binomials": (Sum(binomial(n, k) ** 2, (k, 0, n)), binomial(2 * n, n)),
    "weighted squared binomials": (
        Sum(k * binomial(n, k) ** 2, (k, 0, n)),
        n * binomial(2 * n, n) / 2,
    ),
    "binomial second moment": (
        Sum(k**2 * binomial(n, k) * p**k * (1 - p) ** (n - k), (k, 0, n)),
        n * p * (1 - p) + (n * p) ** 2,
    ),
    "row past its end": (series(binomial(n, k) * x**k), (1 + x) ** n),
    "vandermonde in binomials": (
        Sum(binomial(x, k) * binomial(y, n - k), (k, 0, n)),
        binomial(x + y, n),
    ),
    "hypergeometric law": (Sum(binomial(j, k) * binomial(i, n - k), (k, 0, n)), binomial(i + j, n)),
    "beta-binomial mean": (
        Sum(k * binomial(n, k) * sp.beta(k + a, n - k + b), (k, 0, n)),
        n * a / (a + b) * sp.beta(a, b),
    ),
    "poisson convolution": (
        Sum(a**k * b ** (n - k) / (factorial(k) * factorial(n - k)), (k, 0, n)),
        (a + b) ** n / factorial(n),
    ),
    "central convolution": (
        Sum(binomial(2 * k, k) * binomial(2 * n - 2 * k, n - k), (k, 0, n)),
        4**n,
    ),
    "saalschütz": (
        Sum(
            rf(-n, k) * rf(a, k) * rf(b, k) / (factorial(k) * rf(a + b + c, k) * rf(1 - c - n, k)),
            (k, 0, n),
        ),
        rf(b + c, n) * rf(a + c, n) / (rf(a + b + c, n) * rf(c, n)),
    ),
    "half a row": (Sum(binomial(n + k, k) / 2**k, (k, 0, n)), 2**n),
    "sum of harmonic numbers": (Sum(sp.harmonic(k), (k, 1, n)), (n + 1) * sp.harmonic(n) - n),
    "reversal": (Sum(w(k) * x ** (n - k), (k, 0, n)), Sum(w(n - k) * x**k, (k, 0, n))),
    "finite telescoping": (Sum(w(k + 1) - w(k), (k, 0, n)), w(n + 1) - w(0)),
    "double sum": (Sum(Sum(j, (j, 0, k)), (k, 0, n)), n * (n + 1) * (n + 2) / 6),
    "compound poisson": (
        series(lam**k / factorial(k) * Sum(binomial(k, j) * a**j, (j, 0, k))),
        exp(lam * (1 + a)),
    ),
    "factorial moment": (series(k * (k - 1) * x**k / factorial(k)), x**2 * exp(x)),
    "poisson factorial moments": (series(sp.ff(k, n) * lam**k / factorial(k)), lam**n * exp(lam)),
    "negative binomial variance": (
        series(k * (k - 1) * binomial(k + b - 1, k) * p**k),
        b * (b + 1) * p**2 / (1 - p) ** (b + 2),
    ),
    "poisson cdf": (
        Sum(lam**k / factorial(k), (k, 0, n)),
        exp(lam) * sp.uppergamma(n + 1, lam) / factorial(n),
    ),
    "poisson tail": (
        series(lam**k / factorial(k), n + 1),
        exp(lam) * sp.lowergamma(n + 1, lam) / factorial(n),
    ),
    "negative binomial cdf": (
        Sum(rf(b, k) / factorial(k) * p**b * (1 - p) ** k, (k, 0, n)),
        sp.betainc(b, n + 1, 0, p) / sp.beta(b, n + 1),
    ),
    "mean deviation": (
        series(abs(k - n) * lam**k / factorial(k)),
        (lam - n) * exp(lam) + 2 * Sum((n - k) * lam**k / factorial(k), (k, 0, n)),
    ),
    "yule-simon": (series(a * sp.beta(k, a + 1), 1), 1),
    "yule-simon mean": (series(k * (a + 1) * sp.beta(k, a + 2), 1), (a + 1) / a),
    "borel": (series(exp(-p * k) * (p * k) ** (k - 1) / factorial(k), 1), 1),
    "borel's mean": (series(k * exp(-p * k) * (p * k) ** (k - 1) / factorial(k), 1), 1 / (1 - p)),
    "catalan series": (series(sp.catalan(k) * (p / 4) ** k), 2 * (1 - sqrt(1 - p)) / p),
    "dobinski": (series(k ** (n + 1) / factorial(k), 1), sp.E * sp.bell(n + 1)),
    "stirling": (Sum(stirling2(n + 1, k) * sp.ff(x, k), (k, 1, n + 1)), x ** (n + 1)),
    "hyperbolic series": (series(x ** (2 * k) / factorial(2 * k)), sp.cosh(x)),
    "even poisson terms": (series(lam**k / factorial(2 * k + 1)), sp.sinh(sqrt(lam)) / sqrt(lam)),
    "leibniz": (series((-1) ** k / (2 * k + 1)), pi / 4),
    "alternating harmonic": (series((-1) ** k / k, 1), -log(2)),
    "odd squares": (series(1 / (2 * k + 1) ** 2), pi**2 / 8),
    "alternating squares": (series((-1) ** k / k**2, 1), -(pi**2) / 12),
    "dilogarithm": (series(p**k / k**2, 1), sp.polylog(2, p)),
    "polylogarithm": (series(p**k / k**a, 1), sp.polylog(a, p)),
    "digamma series": (
        series(1 / ((k + a) * (k + a + b))),
        (sp.digamma(a + b) - sp.digamma(a)) / b,
    ),
    "hurwitz": (sp.zeta(a + 1, b), sp.zeta(a + 1, b + 1) + b ** (-a - 1)),
    "gauss's second": (
        sp.hyper([a, b], [(a + b + 1) / 2], R(1, 2)),
        sqrt(pi) * gamma((a + b + 1) / 2) / (gamma((a + 1) / 2) * gamma((b + 1) / 2)),
    ),
    "gauss contiguous": (
        c * sp.hyper([a, b], [c], p) + b * p * sp.hyper([a + 1, b + 1], [c + 1], p),
        c * sp.hyper([a + 1, b], [c], p),
    ),
    "euler": (sp.hyper([a, b], [c], p), (1 - p) ** (c - a - b) * sp.hyper([c - a, c - b], [c], p)),
    "kummer and bessel": (
        sp.hyper([a + R(1, 2)], [2 * a + 1], 2 * b),
        gamma(1 + a) * exp(b) * (b / 2) ** -a * sp.besseli(a, b),
    ),
    "erf": (sp.erf(x), 2 * x / sqrt(pi) * sp.hyper([R(1, 2)], [R(3, 2)], -(x**2))),
    "incomplete gamma as kummer": (sp.lowergamma(a, b), b**a / a * sp.hyper([a], [a + 1], -b)),
    "mittag-leffler and erfc": (ml(R(1, 2), 1, x), exp(x**2) * sp.erfc(-x)),
    "bessel of half order": (
        sp.besseli(R(1, 2), a, evaluate=False),
        sqrt(2 / (pi * a)) * sp.sinh(a),
    ),
    "wallis": (sp.Product(1 - 1 / (k + 2) ** 2, (k, 0, n)), (n + 3) / (2 * n + 4)),
    "maximum": (sp.Max(x, y) + sp.Min(x, y), x + y),
    "modulus": (sp.Max(x, y), (x + y + abs(x - y)) / 2),
    "com-poisson recurrence": (
        series(k ** (n + 2) * lam**k / factorial(k) ** a),
        lam * sp.Derivative(series(k ** (n + 1) * lam**k / factorial(k) ** a), lam),
    ),
    "column from the top": (Sum(binomial(k, j), (k, 0, n)), binomial(n + 1, j + 1)),
    "dirichlet kernel": (
        2 * sp.sin(x) * Sum(sp.cos(2 * k * x), (k, 1, n)),
        sp.sin((2 * n + 1) * x) - sp.sin(x),
    ),
    "poisson's mean deviation": (
        series(abs(k - lam) * lam**k / factorial(k)),
        2 * lam ** (sp.floor(lam) + 1) / factorial(sp.floor(lam)),
    ),
    "bessel derivative": (
        2 * sp.Derivative(sp.besseli(a, b), b),
        sp.besseli(a - 1, b) + sp.besseli(a + 1, b),
    ),
    "recurrence of order two": (
        Sum(binomial(2 * n - k, k) * 2**k, (k, 0, n)),
        (2 ** (2 * n + 1) + 1) / 3,
    ),
    "kummer for prabhakar": (prabhakar(1, b, a, x), exp(x) * prabhakar(1, b, b - a, -x)),
    "lower parameter of any sign": (
        sp.hyper([a + 1], [x], b) - sp.hyper([a], [x], b),
        b / x * sp.hyper([a + 1], [x + 1], b),
    ),
    "poles that the sum avoids": (series(1 / ((k + x) * (k + x + 1))), 1 / x),
    "binomial series as pFq": (sp.hyper([b], [], p), (1 - p) ** -b),
    "log gamma duplication": (
        sp.loggamma(2 * a),
        sp.loggamma(a) + sp.loggamma(a + R(1, 2)) + (2 * a - 1) * log(2) - log(pi) / 2,
    ),
    "rising factorials of any number": (rf(x, n + k), rf(x, n) * rf(x + n, k)),
}

# Each is false somewhere, though a careless rule would prove it.
FALSE = {
    "root of a square": (sqrt(z**2), z),
    "root of a product": (sqrt(x * y), sqrt(x) * sqrt(y)),
    "root of a reciprocal": (sqrt(1 / x), 1 / sqrt(x)),
    "power of a power": ((z**2) ** a, z ** (2 * a)),
    "complex inner exponent": ((a ** (sp.I * x)) ** b, a ** (sp.I * x * b)),
    "log of a product": (log(x * y), log(x) + log(y)),
    "log of exp": (log(exp(sp.I * x)), sp.I * x),
    "log of gamma": (sp.loggamma(x), log(gamma(x))),
    "power of gamma": (gamma(x + 1) ** a, x**a * gamma(x) ** a),
    "sign": ((-1) ** (2 * x), 1),
    "binomial symmetry": (binomial(m, k), binomial(m, m - k)),
    "zero over zero": (
        (sp.sin(z) ** 2 + sp.cos(z) ** 2 - 1) / (sp.cosh(z) ** 2 - sp.sinh(z) ** 2 - 1),
        0,
    ),
    "divergent geometric": (series(2**k), -1),
    "geometric anywhere": (series(x**k), 1 / (1 - x)),
    "geometric at its edge": (series((1 - 1 / (1 + x**2)) / (1 + x**2) ** k), 1),
    "consul beyond 1": (series((1 + 2 * k) ** (k - 1) * exp(-1 - 2 * k) / factorial(k)), 1),
    "harmonic series": (series(1 / (k + a)), -sp.digamma(a)),
    "guard at the end": (Sum(sp.Piecewise((k, k < n), (0, True)), (k, 0, n)), n * (n + 1) / 2),
    "index below the common range": (
        Sum(abs(k - 1) * w(k), (k, 0, n - 1)) - Sum(k * w(k + 1), (k, 0, n - 1)),
        w(0) - (n - 1) * w(n),
    ),
    "pole inside a term outside a sum": (
        n * (Sum(1 + w(k) / (n + k), (k, 0, n - 1)) - Sum(1 + w(k) / (n + k), (k, 1, n))),
        w(0) - w(n) / 2,
    ),
    "telescoping to a limit": (series((k + 1) / (k + 2) - k / (k + 1)), 0),
    "telescoping weights": (series(w(k) - w(k + 1)), w(0)),
    "binomial series anywhere": (series(rf(b, k) * a**k / factorial(k)), (1 - a) ** -b),
    "term outside an empty sum": (
        n * (Sum(1 / (n + k), (k, 0, n - 1)) - Sum(1 / (n + k), (k, 1, n))),
        R(1, 2),
    ),
    "derivative of a fourier series": (
        sp.Derivative(series(sp.sin(k * x) / k, 1), x),
        series(sp.cos(k * x), 1),
    ),
    "limit from both sides": (sp.Limit(x / sqrt(x**2), x, 0, "+-"), 1),
    "limit whose lead cancels": (sp.Limit(1 / ((b - c) * a + 1), a, oo), 0),
    "one case": (sp.Piecewise((1, x > 0), (2, True)), 1),
    "even and odd terms of a divergent part": (series(w(k) - w(2 * k) - w(2 * k + 1)), 0),
    "series that stops before a pole": (sp.hyper([x + 1], [x], y), exp(y) * (1 + y / x)),
    "series that stops before a pole, at numbers": (sp.hyper([-1], [-2], y), exp(y) * (1 - y / 2)),
    "indices of nested sums": (
        Sum(w(k) * Sum(w(j, k), (j, 0, n)), (k, 0, m)),
        Sum(w(k) * Sum(w(k, j), (j, 0, n)), (k, 0, m)),
    ),
    "variables of nested integrals": (
        sp.Integral(x * sp.Integral(x * y**2, (y, 0, 1)), (x, 0, 2)),
        sp.Integral(x * sp.Integral(x**2 * y, (y, 0, 1)), (x, 0, 2)),
    ),
    "captured limit": (Sum(k * Sum(w(j, k), (j, 0, n)), (k, j, j)), j * Sum(w(j, j), (j, 0, n))),
    "cotangent outside an empty sum": (
        sp.sin(2 * n) * (Sum(sp.cot(n + k), (k, 0, n - 1)) - Sum(sp.cot(n + k), (k, 1, n))),
        1,
    ),
    "pole in an empty sum": (Sum(gamma(n), (k, 1, n)), factorial(n)),
    "power of zero in an empty sum": (Sum(n**x, (k, 1, n)), n ** (x + 1)),
    "pole in an empty rational sum": (
        Sum(gamma(n) / (k**2 + k), (k, 1, n)),
        factorial(n) / (n + 1),
    ),
    "limit that jumps": (series(x**2 / ((1 + k * x**2) * (1 + (k + 1) * x**2))), 1),
    "derivative at the edge of a disc": (
        sp.Derivative(series(x**3 / (1 + x**2) ** k), x),
        series((x**3 / (1 + x**2) ** k).diff(x)),
    ),
    "derivative across a jump": (
        sp.Derivative(x * sp.Heaviside(x, 0) + x * sp.Heaviside(-x, 0), x),
        sp.Heaviside(x, 0) + sp.Heaviside(-x, 0),
    ),
    "gauss's theorem where it diverges": (
        series(rf(a, k) * rf(b, k) / (rf(c, k) * factorial(k))),
        gamma(c) * gamma(c - a - b) / (gamma(c - a) * gamma(c - b)),
    ),
    "pfaff on the cut": (
        sp.hyper([a, b], [c], x),
        sp.hyper([a, c - b], [c], x / (x - 1)) / (1 - x) ** a,
    ),
    "taylor outside its disc": (
        series(rf(a, k) * lam**k * prabhakar(n, n * k + 1, a + k, -lam) / factorial(k)),
        1,
    ),
    "term of high degree": (sp.zeta(401), 1),
}


def proved(left, right, *assuming):
    """Whether the search writes a certificate. The checker must accept any that it writes."""
    translation, claim = Translation(), sp.Eq(left, right, evaluate=False)
    formula = translation.formula(claim)
    symbols = sorted((s for s in claim.free_symbols if s.is_Symbol), key=str)
    given = [h for symbol in symbols for h in translation.declared(symbol)]
    given += map(translation.formula, assuming)
    goal = new_goal(wherever_defined(formula), given, 4)
    step = within(lambda: under_hypotheses(goal), None, units=2 * SECOND)
    assert step is None or check(certificate(formula, given, step))
    return step is not None


@pytest.mark.parametrize("name", TRUE)
def test_a_true_identity_is_proved(name):
    assert proved(*TRUE[name])


@pytest.mark.parametrize("name", list(TRUE)[::12])
def test_a_near_miss_is_not_proved(name):
    left, right = TRUE[name]
    assert not proved(left, right + R(1, 10**40))


@pytest.mark.parametrize("name", FALSE)
def test_a_false_identity_is_not_proved(name):
    assert not proved(*FALSE[name])


def test_hypotheses_supply_side_conditions():
    assert proved(sqrt(x * y), sqrt(x) * sqrt(y), x >= 0)
    assert proved(series(x**k), 1 / (1 - x), abs(x) < 1)


def test_equations_among_the_hypotheses_are_used():
    assert proved(series(3 * w(k)), 3 * a, sp.Eq(series(w(k)), a))
    assert proved(series(w(k), 1), 1 - w(0), sp.Eq(series(w(k)), 1))
    assert proved(exp(2 * x), (2 - sp.sin(x)) ** 2, sp.Eq(exp(x) + sp.sin(x), 2))


def test_a_derivative_needs_its_side_conditions_at_nearby_points_too():
    spike = sp.Piecewise((0, sp.Eq(x, 0)), (x, True))
    assert proved(spike, 0, sp.Eq(x, 0))
    assert not proved(sp.Derivative(spike, x), 0, sp.Eq(x, 0))


@pytest.mark.parametrize(
    "law",
    [COMPoisson(lam, a), GeneralizedPoisson(3, R(1, 4)), FractionalPoisson(R(3, 4), lam)],
    ids=lambda law: law.name,
)
def test_the_probabilities_of_a_family_sum_to_one(law):
    assert proved(series(law.pmf(k)), 1)
    assert proved(law.cdf(4) + law.sf(4), 1)
    assert proved(series(k * law.pmf(k)), law.mean())


def derived(find, expr):
    """The right side of the checked equation that `find` gives for `expr`."""
    translation = Translation()
    subject = translation.term(expr)
    given = [h for s in sorted(expr.free_symbols, key=str) for h in translation.declared(s)]
    step = find(new_goal(terms.TRUE, given, 3), subject)
    verify(step, Context().assume(*given))
    assert step.formula.args[0] is subject
    return step.formula.args[1]


def at_a_point(t):
    point = {"a": fmpq(3, 2), "b": fmpq(2, 3), "lam": fmpq(5, 4), "n": fmpq(7)}
    return float(Valuation({terms.var(name): value for name, value in point.items()})(t))


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (
            series(k**2 * lam**k / factorial(k)),
            sum(k**2 * 1.25**k / math.factorial(k) for k in range(60)),
        ),
        (series(k**2 * p**k), sum(k**2 * 0.4**k for k in range(99))),
        (Sum(k**4, (k, 1, n)), sum(k**4 for k in range(8))),
        (
            Sum(binomial(n, k) * a**k / (k + 1), (k, 0, n)),
            sum(math.comb(7, k) * 1.5**k / (k + 1) for k in range(8)),
        ),
    ],
)
def test_closed_forms(expr, value):
    form = derived(closed_form, expr)
    assert all(t.head != "sum" for t in terms.subterms(form))
    assert at_a_point(form) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    "call",
    [
        sp.hyper([a], [b], lam),
        sp.zeta(a + 1, b),
        sp.lowergamma(a, b),
        sp.polygamma(2, a),
        sp.erf(a),
        sp.betainc(a, b, 0, p),
    ],
    ids=str,
)
def test_defining_series(call):
    form = derived(defining_series, call)
    assert terms.parts(form, "mul")[-1].head == "sum"
    assert at_a_point(form) == pytest.approx(
        float(call.subs({a: R(3, 2), b: R(2, 3), lam: R(5, 4)})), rel=1e-12
    )
