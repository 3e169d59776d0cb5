"""Closed forms, ratios and recurrences, against textbooks and against sums in mpmath."""

from functools import cache

import mpmath as mp
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import binomial, exp, factorial, gamma, log, oo, rf, sqrt

import symcount as sc
from symcount.laws.forms.textbook import textbook
from symcount.laws.integrals import mixing_integral
from symcount.laws.region import Region

k, x = sp.symbols("k x", integer=True, nonnegative=True)
n, m, total = sp.symbols("n m N", integer=True, positive=True)
a, b, p, t = sp.symbols("a b p t", positive=True)
u, P = sp.Symbol("u"), sp.Function("P")
POINT = {a: R(7, 2), b: R(3, 2), p: R(1, 5), n: 4, m: 3, total: 9}
OPEN = (sc.count_sum, sc.taylor_coefficient, sp.Integral)


def pmf(mass, start=0, end=oo, *rules, **options):
    return sc.FromPMF(mass, k, (start, end), assuming=list(rules), **options)


@cache
def urn():
    mass = binomial(m, k) * binomial(total - m, n - k) / binomial(total, n)
    return pmf(mass, 0, n, m <= total, n <= total)


@cache
def borel(*rules):
    return pmf(exp(-p * k) * (p * k) ** (k - 1) / factorial(k), 1, oo, *rules)


def close(expr, want, point=POINT):
    with mp.workdps(30):
        return abs(sc.evaluate(expr, 20, point) - want) <= 1e-12 * abs(want)


@pytest.mark.parametrize(
    ("law", "mean", "variance"),
    [
        (
            lambda: pmf(binomial(n, k) * p**k * (1 - p) ** (n - k), 0, n, p <= 1),
            n * p,
            n * p * (1 - p),
        ),
        (
            lambda: pmf(binomial(2 * k - 1, k) / (2 * k - 1) * 2**k / 3 ** (2 * k - 1), 1),
            2,
            6,
        ),
        (lambda: pmf(a**k * sp.bell(k) / factorial(k), normalize=True), a * exp(a), None),
        (
            lambda: sc.FromSurvival(rf(a, k + 1) / rf(a + b, k + 1), k),
            sp.Piecewise((a / (b - 1), b > 1), (oo, True)),
            None,
        ),
        (lambda: sc.FromPGF(1 - (1 - u) ** p, u, assuming=p < 1), oo, oo),
        (lambda: sc.FromPGF(u + (1 - u) ** b / b, u, assuming=[b > 1, b < 2]), 1, oo),
    ],
)
def test_moments_are_written_as_in_a_textbook(law, mean, variance):
    X = law()
    assert X.mean() == mean
    assert variance is None or X.variance() == variance


@pytest.mark.parametrize(
    ("mass", "start", "end"),
    [
        (p**k / k**b, 1, oo),
        (p**k / (k + a) ** b, 0, oo),
        (k**-b, 1, n),
        (a**k / factorial(k), 0, n),
        (p**k * sp.harmonic(k), 1, oo),
        (p**k * sp.sin(b * k) ** 2, 1, oo),
    ],
)
def test_closed_moments_agree_with_the_series(mass, start, end):
    X = pmf(mass, start, end, *[p < R(1, 2)] * mass.has(p), normalize=True)
    counts = range(start, 60 if end is oo else POINT[n] + 1)
    term = sp.lambdify(k, mass.subs(POINT), "mpmath")
    with mp.workdps(30):
        zero, one = (mp.fsum(j**r * term(mp.mpf(j)) for j in counts) for r in range(2))
        assert not X.mean().has(*OPEN)
        assert close(X.mean(), one / zero)


def test_a_closed_form_gives_way_at_the_edge_of_its_domain():
    assert sc.evaluate(urn().variance(), 15, {n: 1, m: 1, total: 1}) == 0
    assert close(urn().variance(), mp.mpf(5) / 9)
    assert borel(p <= 1).mean() == sp.Piecewise((1 / (1 - p), p < 1), (oo, True))


def test_a_pgf_is_closed_by_the_engine_or_by_inversion():
    assert pmf(binomial(n, k) * p**k, 0, n, normalize=True).pgf(u).has((p * u + 1) ** n)
    pgf = borel(p <= 1).pgf(u)
    assert not pgf.has(*OPEN)
    with mp.workdps(30):
        assert close(pgf.subs(u, R(1, 2)), -5 * mp.lambertw(-mp.exp(-mp.mpf(1) / 5) / 10))


def test_parts_that_diverge_alone_are_not_taken_apart():
    halves = pmf((2 * k - 1) ** -b - (2 * k + 1) ** -b, 1).mean()
    assert not halves.has(*OPEN)
    assert close(halves, (1 - mp.mpf(2) ** -1.5) * mp.zeta(1.5))
    assert halves.subs(b, 1) is oo
    difference = mixing_integral((exp(t) - 1) * exp(-a * t), t, sp.S.Zero, oo, Region())
    assert difference.converges.subs(a, 1) is sp.false
    assert close(difference.value, mp.mpf(4) / 35)


def test_a_root_is_taken_only_where_its_sign_is_known():
    root = sqrt(1 - 4 * p * (1 - p))
    assert textbook(root, Region(p < R(1, 2))) == 1 - 2 * p
    assert textbook(root, Region(p > R(1, 2))) == 2 * p - 1
    assert textbook(sp.LambertW(-p * exp(-p)), Region(p < 1)) == -p
    assert textbook(sp.LambertW(-p * exp(-p)), Region(p < 2)) != -p
    assert textbook(root, Region(p < 1)).subs(p, R(3, 4)) == R(1, 2)


@pytest.mark.parametrize(
    ("integrand", "low", "high"),
    [
        (t**b * exp(-((t / 2) ** a)), 0, oo),
        (t**b / (1 + t**a) ** 2, 0, oo),
        (t**2 * exp(-b * t) * (1 - exp(-b * t)) ** a, 0, oo),
        (t**2 * exp(-p * t - b * t**2), 0, oo),
        (t**-a * exp(-t), b, oo),
        (t**a * exp(-t), 1, 3),
        (t**a * (-log(t)) ** b, 0, 1),
        (t**a * log(t) * exp(-t), 0, oo),
        (exp(b * t - a * t**2), -oo, oo),
        (t**p * exp(-t) * sp.besseli(b, 2 * sqrt(a * t)), 0, oo),
    ],
)
def test_mixing_integrals_agree_with_quadrature(integrand, low, high):
    value = mixing_integral(integrand, t, sp.S(low), sp.S(high), Region()).value
    ends = [mp.mpf(float(sp.S(end).subs(POINT))) for end in (low, high)]
    function = sp.lambdify(t, integrand.subs(POINT), "mpmath")
    assert not value.has(*OPEN)
    assert close(value, mp.quad(function, [ends[0], 2, ends[1]] if high is oo else ends))


def test_ratios_are_cancelled():
    assert pmf(b * rf(a, k) / rf(a + b, k + 1)).pmf_ratio(x) == (a + x) / (a + b + x + 1)
    weighted = pmf(binomial(n, k) ** a * p**k, 0, n, normalize=True).pmf_ratio(x)
    assert weighted.args[0].expr == p * ((n - x) / (x + 1)) ** a
    assert weighted.subs({n: 3, x: 3}) == 0
    inflated = sc.Poisson(a).zero_inflate(R(1, 2)).pmf_ratio(x)
    assert inflated.subs(x, 2) == a / 3
    assert close(inflated.subs(x, 0), 3.5 / (mp.exp(3.5) + 1))


@pytest.mark.parametrize(
    ("law", "terms"),
    [
        (urn, 2),
        (lambda: sc.COMPoisson(a, b), 2),
        (lambda: sc.FromPGF(exp(a * (1 - sqrt(1 + b * (1 - u)))), u), 3),
        (lambda: sc.Poisson(t).mix(t, a * t ** (a - 1), (0, 1)), 3),
        (lambda: sc.Poisson(t).mix(t, b**a * t ** (-a - 1) * exp(-b / t) / gamma(a), (0, oo)), 3),
        (lambda: sc.Poisson(a).compound(sc.Poisson(b)), 4),
    ],
)
def test_recurrences_hold(law, terms):
    X = law()
    equation = X.recurrence(x)
    for j in (0, 2):
        sides = [side.subs(x, j).doit() for side in equation.args]
        left, right = (side.replace(P, X.pmf) for side in sides)
        assert close(left, sc.evaluate(right, 20, POINT))
    assert len(sp.Tuple(*sides).atoms(P)) == terms
