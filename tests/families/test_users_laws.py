"""Users' definitions against their own series in plain mpmath, at singular points too."""

import os
import pickle
import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import E, LambertW, besseli, besselk, binomial, exp, factorial, ff, gamma, log, rf, sqrt

import symcount as sc
from symcount.numeric import memory

TRIALS = int(os.environ.get("SYMCOUNT_TRIALS", "0"))
R = sp.Rational
k, u, x, y = sp.symbols("k u x y")
a, b, r, p, nu = sp.symbols("a b r p nu", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
mp = mpmath.MPContext()
mp.dps = 40


def number(value):
    return mp.mpf(value.p) / value.q


def assert_close(formula, expected, point=None):
    value = sc.evaluate(formula, 20, point)
    assert value == expected or abs(mp.mpf(value) - expected) <= 1e-18 * abs(expected) + 1e-33


def random_pgf(generator, depth):
    """A pgf that is analytic for |u| < 2, as a formula and as a function of mpmath's."""
    q, c = R(generator.randint(1, 5), 10), R(generator.randint(1, 7), 2)
    fq, fc, size = number(q), number(c), generator.randint(1, 4)
    leaves = [
        (exp(c * (u - 1)), lambda z: mp.exp(fc * (z - 1))),
        ((1 - q + q * u) ** size, lambda z: (1 - fq + fq * z) ** size),
        (((1 - q) / (1 - q * u)) ** c, lambda z: ((1 - fq) / (1 - fq * z)) ** fc),
        (log(1 - q * u) / (u * log(1 - q)), lambda z: mp.log(1 - fq * z) / (z * mp.log(1 - fq))),
        ((exp(c * (u - 1)) - 1) / (c * (u - 1)), lambda z: mp.hyp1f1(1, 2, fc * (z - 1))),
        ((1 - u**3) / (3 * (1 - u)), lambda z: (1 + z + z**2) / 3),
        ((exp(u) - 1 - u) / (u * (E - 2)), lambda z: z * mp.hyp1f1(1, 3, z) / (2 * (mp.e - 2))),
        (sp.cosh(c * sqrt(u)) / sp.cosh(c), lambda z: mp.cosh(fc * mp.sqrt(z)) / mp.cosh(fc)),
        (
            (1 - sqrt(1 - q * u)) / (1 - sqrt(1 - q)),
            lambda z: (1 - mp.sqrt(1 - fq * z)) / (1 - mp.sqrt(1 - fq)),
        ),
        (
            besseli(q, sqrt(u)) / (u ** (q / 2) * besseli(q, 1)),
            lambda z: mp.hyp0f1(fq + 1, z / 4) / mp.hyp0f1(fq + 1, 0.25),
        ),
    ]
    if depth == 0:
        return generator.choice(leaves)
    (g, f), (h, e) = random_pgf(generator, depth - 1), random_pgf(generator, 0)
    return generator.choice(
        [
            (g * h, lambda z: f(z) * e(z)),
            (q * g + (1 - q) * h, lambda z: fq * f(z) + (1 - fq) * e(z)),
            (exp(q * (g - 1)), lambda z: mp.exp(fq * (f(z) - 1))),
            (g.subs(u, 1 - q + q * u), lambda z: f(1 - fq + fq * z)),
            (g**size, lambda z: f(z) ** size),
        ]
    )


def cauchy(f, centre, orders):
    """Taylor coefficients by the trapezoid rule on a circle, which meets no singular point."""
    with mp.workdps(70):
        points = [root / 16 for root in mp.unitroots(40)]
        values = [f(centre + z) for z in points]
        return [
            mp.fsum(v / z**j for v, z in zip(values, points, strict=True)).real / 40 for j in orders
        ]


@pytest.mark.parametrize("seed", range(1, 1 + (10 * TRIALS or 3)))
def test_random_pgfs(seed):
    generator = random.Random(seed)
    g, f = random_pgf(generator, generator.randint(1, 2))
    X, pmf = sc.FromPGF(g, u), cauchy(f, 0, range(13))
    for count in (0, 2, 12):
        assert_close(X.pmf(count), pmf[count])
    assert_close(X.cdf(9), mp.fsum(pmf[:10]))
    first, second, eighth = cauchy(f, 1, (1, 2, 8))
    assert_close(X.variance(), 2 * second + first - first**2)
    assert_close(X.factorial_moment(8) / 40320, eighth)


@pytest.mark.parametrize("seed", range(10 * TRIALS or 6))
@pytest.mark.filterwarnings("ignore::symcount.errors.UncertifiedWarning")
def test_random_weights(seed):
    generator = random.Random(seed)
    size, c = generator.randint(2, 7), R(generator.randint(1, 9), 3)
    fc = number(c)
    factors = [
        (binomial(size, k), lambda j: mp.binomial(size, j)),
        (binomial(size - k, 2), lambda j: (size - j) * (size - j - 1) // 2),
        (binomial(k + c, k), lambda j: mp.binomial(j + fc, j)),
        (ff(k, 2), lambda j: j * (j - 1)),
        ((k - size) ** 2, lambda j: (j - size) ** 2),
        ((k + 1) ** -c, lambda j: (j + 1) ** -fc),
        (1 / rf(c, k), lambda j: 1 / mp.rf(fc, j)),
        (binomial(size, k) ** c, lambda j: mp.binomial(size, j) ** fc),
        (1 + (-1) ** k, lambda j: 1 + (-1) ** j),
        (sp.Abs(k - c), lambda j: abs(j - fc)),
        (log(k + 2), lambda j: mp.log(j + 2)),
    ]
    (v, f), (w, g) = generator.sample(factors, 2)
    is_sum = generator.random() < 0.3
    terms = [(f(j) + g(j) if is_sum else f(j) * g(j)) * fc**j / mp.factorial(j) for j in range(90)]
    if not any(terms):
        with pytest.raises(sc.DomainError):
            sc.WeightedPoisson(v * w, k, c)
        return
    assert_masses(sc.WeightedPoisson(v + w if is_sum else v * w, k, c), terms)


def assert_masses(X, terms):
    total = mp.fsum(terms)
    assert_close(X.pmf(2), terms[2] / total)
    assert_close(X.sf(5), mp.fsum(terms[6:]) / total)
    assert_close(X.moment(2), mp.fsum(j * j * term for j, term in enumerate(terms)) / total)
    assert_close(X.pgf(R(1, 2)), mp.polyval(terms[::-1], 0.5) / total)


@pytest.mark.parametrize("seed", range(10 * TRIALS or 4))
def test_random_factorial_moments(seed):
    """Those of a Poisson or binomial count whose rate is a product of independent factors."""
    generator = random.Random(seed)
    size, c, d = generator.randint(2, 9), *(R(generator.randint(1, 9), 3) for _ in range(2))
    fc, fd = number(c), number(d)
    count, f = generator.choice([(d**k, lambda j: fd**j), (ff(size, k), lambda j: mp.ff(size, j))])
    rate, g = generator.choice(
        [
            (rf(c, k) / rf(c + d, k), lambda j: mp.rf(fc, j) / mp.rf(fc + fd, j)),
            (c / (c + k), lambda j: fc / (fc + j)),
            ((1 + k / c) ** -d, lambda j: (1 + j / fc) ** -fd),
            ((2**-k + 3**-k) / 2, lambda j: (mp.mpf(2) ** -j + mp.mpf(3) ** -j) / 2),
        ]
    )
    moments = [f(j) * g(j) for j in range(110)]
    signed = [(-1) ** j / mp.factorial(j) for j in range(60)]
    terms = [mp.fdot(moments[i : i + 60], signed) / mp.factorial(i) for i in range(50)]
    assert_masses(sc.FromFactorialMoments(count * rate, k), terms)


def test_a_removable_zero_of_high_order():
    X = sc.FromPGF(((exp(u) - 1 - u) / (u * (E - 2))) ** 10, u)
    assert_close(X.pmf(10), (2 * (mp.e - 2)) ** -10)
    assert sc.evaluate(X.pmf(9)) == 0


def test_a_removable_zero_that_balls_cannot_see():
    X = sc.FromPGF((exp(a * (u - 1)) - exp(-a)) / (u * (1 - exp(-a))), u)
    assert_close(X.pmf(20), 2**21 / mp.factorial(21) / mp.expm1(2), {a: 2})


def inverse_gamma_rate(shape):
    return 2 * (5 * (1 - u)) ** (shape / 2) * besselk(shape, 2 * sqrt(5 * (1 - u))) / gamma(shape)


@pytest.mark.parametrize(
    ("g", "point", "finite"),
    [
        (-LambertW(-u / E), {}, []),
        (1 - (1 - u) ** a, {a: R(1, 2)}, []),
        ((1 - u) ** (2 * (1 - u) / u), {}, []),
        (2 * sp.asin(u) / sp.pi, {}, []),
        (u + (1 - u) ** a / a, {a: R(3, 2)}, [1]),
        (u + (1 - u) ** sqrt(2) / sqrt(2), {}, [1]),
        (sp.polylog(a, u) / sp.zeta(a), {a: 3}, [mp.zeta(2) / mp.zeta(3)]),
        (sp.polylog(a, p * u) / sp.polylog(a, p), {a: R(3, 2), p: 1}, []),
        (inverse_gamma_rate(a), {a: R(5, 2)}, [mp.mpf(10) / 3, mp.mpf(100) / 3]),
        (inverse_gamma_rate(a), {a: 3}, [2.5, 12.5]),
        (3 * sp.expint(4, b * (1 - u)), {b: 1}, [1.5, 3]),
        (2 * sp.hyper([1, 1], [4], u) / 3, {}, [1]),
    ],
    ids=str,
)
def test_heavy_tails_by_their_pgfs(g, point, finite):
    X = sc.FromPGF(g, u)
    for order, expected in enumerate(finite, start=1):
        assert_close(X.factorial_moment(order), expected, point)
    for order in (len(finite) + 1, 30):
        assert sc.evaluate(X.factorial_moment(order), 5, point) == mpmath.inf
    if len(finite) < 2:
        assert sc.evaluate(X.variance(), 5, point) == mpmath.inf
    assert sc.taylor_coefficient(sp.Lambda(u, g.subs(point)), 1, len(finite) + 1) is sp.oo


def test_a_pgf_written_as_its_series():
    X = sc.FromPGF(sp.Sum((u / 3) ** k, (k, 0, sp.oo)) * 2 / 3, u)
    assert_masses(X, [mp.mpf(3) ** -j for j in range(90)])


def test_the_critical_borel_law():
    X = sc.FromPGF(-LambertW(-u / E), u)
    assert X.mean() is X.variance() is sp.oo
    np.testing.assert_array_equal(X.numeric().stats("mvsk"), [np.inf, np.inf, np.nan, np.nan])
    # W(z) = −1 + p − p²/3 + 11p³/72 − 43p⁴/540 + …, with p² = 2(1 − u) here.
    even = LambertW(-(1 - (1 - u) ** 2) / E)
    assert sc.taylor_coefficient(sp.Lambda(u, even), 1, 4) == -R(4 * 43, 540)


@pytest.mark.parametrize(
    "moment",
    [
        5**k * gamma(a - k) / gamma(a),
        rf(2, k) * rf(3, k) / ff(a - 1, k),
        (-1) ** k * rf(2, k) * rf(3, k) / rf(1 - a, k),
        a / (a - k),
        (gamma(a - k) / gamma(a)) ** 2,
        (1 + gamma(1 - k / a)) / 2,
    ],
    ids=str,
)
@pytest.mark.parametrize("shape", [R(5, 2), 3])
def test_factorial_moments_end_at_their_first_pole(moment, shape):
    general = sc.FromFactorialMoments(moment, k)
    for X in (general, general.subs(a, shape)):
        assert_close(X.factorial_moment(2), sc.evaluate(moment, 30, {a: shape, k: 2}), {a: shape})
        for infinite in (X.factorial_moment(3), X.moment(4), X.skewness(), X.factorial_moment(x)):
            assert sc.evaluate(infinite, 5, {a: shape, x: 6}) == mpmath.inf
        for method in (X.pmf, X.sf, X.cdf):
            with pytest.raises(sc.DomainError, match="infinite from order"):
                method(3)


def test_a_pole_that_cancels_ends_nothing():
    """The rate has density proportional to t^(−5/2) between 1 and 2."""
    X = sc.FromFactorialMoments(3 * (2 ** (k - R(3, 2)) - 1) / (2 * k - 3) / (1 - 2 ** R(-3, 2)), k)
    total = mp.quad(lambda t: t**-2.5, [1, 2])
    assert_close(X.factorial_moment(3), mp.quad(mp.sqrt, [1, 2]) / total)


def test_a_weight_with_a_power_tail():
    X = sc.WeightedPoisson(factorial(k) * sp.beta(k + 1, a + 1), k, 1)
    assert_close(X.mean(), 2, {a: R(3, 2)})
    assert sc.evaluate(X.variance(), 5, {a: R(3, 2)}) == mpmath.inf


def test_supports():
    X = sc.WeightedPoisson(binomial(5 - k, 2), k, 3)
    assert X.support_end is sp.oo
    assert_masses(X, [(5 - j) * (4 - j) * 3**j / mp.factorial(j) for j in range(90)])
    for count in (6, 20):
        assert sc.evaluate(sc.KempGHPD([x], [y], 2).cdf(count), 15, {x: -3, y: -3}) == 1
    com = sc.WeightedPoisson(binomial(n, k) ** nu * factorial(k), k, p)
    assert_close(com.mean(), mp.mpf(4) / 7, {n: 2, p: R(1, 2), nu: 0})
    urn = sc.FromPGF(sp.hyper((-12, R(3, 2)), (R(23, 6),), 1 - u), u)
    assert urn.support_end == 12
    assert_close(urn.mean(), mp.mpf(108) / 23)


@pytest.mark.parametrize(
    "X",
    [
        sc.NegativeBinomial(2, p),
        sc.GeneralizedPoisson(1, 1 - p),
        sc.FromFactorialMoments(rf(2, k) * (1 / p - 1) ** k, k),
        sc.FromPGF((p / (1 - (1 - p) * u)) ** 2, u),
        sc.FromPGF(exp(p / (1 - (1 - p) * u) - 1), u),
    ],
    ids=str,
)
def test_generating_functions_end_at_their_radius(X):
    inside = R(99, 100)
    masses = [*map(mp.mpf, X.subs(p, inside).pmf_table(40))]
    formula = pickle.loads(pickle.dumps(X.mgf(1)))
    assert_close(formula, mp.polyval(masses[::-1], mp.e), {p: inside})
    for beyond in (formula, X.cgf(1), X.cgf(1 + sp.I)):
        with pytest.raises(sc.DomainError):
            sc.evaluate(beyond, 10, {p: R(1, 10)})


def test_irrational_numbers_are_compared_with_certainty():
    assert sc.Poisson(1).cdf(sp.tanh(300)) == exp(-1)
    assert sc.Poisson(1).pmf(sp.tanh(300)) == 0
    assert sc.KempGHPD([log(2) + log(4) - log(8) - 3], [], -1).support_end == 3
    for build in (
        lambda: sc.FractionalPoisson(sp.coth(300), 1),
        lambda: sc.Poisson(sqrt(sp.cos(2))),
    ):
        with pytest.raises(sc.DomainError, match="needs"):
            build()


def test_a_pgf_that_is_one_on_part_of_its_range():
    X = sc.FromPGF(((1 - sqrt(1 - 4 * p * (1 - p) * u)) / (2 * (1 - p))) ** 2, u)
    assert_close(X.mean(), 3, {p: R(3, 4)})
    assert X.domain.subs(p, R(1, 4)) is sp.false


def test_the_ratio_of_neighbours_for_plain_symbols():
    assert sc.ModelI(x, y, u).pmf_ratio(n) == x * (n + y) ** (1 - u) / (n + 1)


def test_a_table_that_would_take_minutes():
    for X, stop, digits in [
        (sc.Poisson(3), 10**6, 20_000),
        (sc.FromPGF(exp(u**2 - 1), u), 900_000, 30),
    ]:
        with pytest.raises(sc.LimitError, match="estimated"):
            X.pmf_table(stop, digits)


def test_a_definition_without_its_variable():
    with pytest.warns(UserWarning, match="does not depend on its variable k; was x meant"):
        sc.WeightedPoisson(x + 1, k, a)
    assert sc.WeightedPoisson(a * (k + 1) ** x, k, 2).subs(x, 0).mean() == 2
    for define, variable in ((sc.FromPGF, u), (sc.FromFactorialMoments, k)):
        with pytest.raises(sc.DomainError, match="does not depend on its variable"):
            define(exp(a * (x - 1)), variable)


def test_a_series_in_a_rate_that_the_weight_holds():
    # The normalizer is (1 + λ√λ)·exp(λ), and its derivative in z is that plus √λ·exp(λ).
    X = sc.WeightedPoisson(sqrt(a) * k + 1, k, a)
    assert X.factorial_moment_series(1, 3) == a + a ** R(3, 2) - a**3


@pytest.mark.parametrize(
    "draw",
    [
        lambda size: sc.Poisson(3).numeric().rvs(size),
        lambda size: sc.scipy_family(sc.Poisson).rvs(3, size=size),
        lambda size: sc.stable_rvs(0.5, size),
        lambda size: sc.monte_carlo_pmf(sc.FractionalPoisson(0.5, 1), 0, size),
    ],
)
def test_draws_without_the_memory(draw, monkeypatch):
    assert memory.available_bytes() > 0
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)
    with pytest.raises(sc.LimitError, match="GB of memory"):
        draw(10**8)
