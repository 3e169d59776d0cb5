"""The identity engine proves true identities, and none of their near misses."""

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import Sum, binomial, exp, factorial, gamma, log, oo, pi, rf, sqrt

from symcount.algebra.held import held_gamma, held_power
from symcount.algebra.identities import exact_limit, show_zero
from symcount.families import COMPoisson, FractionalPoisson, GeneralizedPoisson
from symcount.special import prabhakar

a, b, c, lam = sp.symbols("a b c lam", positive=True)
x, y = sp.symbols("x y", real=True)
z = sp.Symbol("z")
j, k, n = sp.symbols("j k n", integer=True, nonnegative=True)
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
}

# Each is false somewhere, though a careless rule would prove it.
FALSE = {
    "root of a square": (sqrt(z**2), z),
    "root of a product": (sqrt(x * y), sqrt(x) * sqrt(y)),
    "root of a reciprocal": (sqrt(1 / x), 1 / sqrt(x)),
    "power of a power": ((z**2) ** a, z ** (2 * a)),
    "complex inner exponent": ((a**z) ** b, a ** (z * b)),
    "log of a product": (log(x * y), log(x) + log(y)),
    "log of exp": (log(exp(z)), z),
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
    "floats": (sp.Float(0.1) * gamma(z + 1), sp.Float(0.1) * z * gamma(z)),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_identity_is_proved_and_a_near_miss_is_not(name):
    left, right = TRUE[name]
    steps = show_zero(left - right)
    assert steps
    assert all(text.endswith(".") and "Inert" not in str(formula) for text, formula in steps)
    assert show_zero(left - right + R(1, 10**40)) is None


@pytest.mark.parametrize("name", FALSE)
def test_a_false_identity_is_not_proved(name):
    left, right = FALSE[name]
    assert show_zero(left - right) is None


def test_side_conditions_are_asked_for_and_reported():
    expr = sqrt(x * y) - sqrt(x) * sqrt(y)
    steps = show_zero(expr, holds=lambda relation: relation == (x >= 0))
    assert (x >= 0) in [formula for _, formula in steps]


def test_a_derivative_needs_its_side_conditions_at_nearby_points_too():
    spike = sp.Piecewise((0, sp.Eq(x, 0)), (x, True))
    at_zero = lambda relation: bool(relation.subs(x, 0))  # noqa: E731
    assert show_zero(spike, at_zero)
    assert show_zero(sp.Derivative(spike, x), at_zero) is None


@pytest.mark.parametrize(
    "law",
    [COMPoisson(lam, a), GeneralizedPoisson(3, R(1, 4)), FractionalPoisson(R(3, 4), lam)],
    ids=lambda law: law.name,
)
def test_the_probabilities_of_a_family_sum_to_one(law):
    assert show_zero(series(law.pmf(k)) - 1)
    assert show_zero(law.cdf(20) + law.sf(20) - 1)
    assert show_zero(series(k * law.pmf(k)) - law.mean())


def test_exact_limit():
    assert exact_limit(sp.Limit((2 * a + 1) / (a + b), a, oo)) == 2
    assert exact_limit(sp.Limit(a * ((a + 3) / (a + 1) - 1), a, oo)) == 2
    assert exact_limit(sp.Limit(sp.sin(a), a, oo)) is None
