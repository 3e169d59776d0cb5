"""Every kind of node, alone and combined, against lists of probabilities in plain mpmath."""

import pickle
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import stats

import symcount as sc

mp = mpmath.MPContext()
mp.dps = 40
N = 110  # every reference has less than 1e-30 beyond it
k, x = sp.symbols("k x", integer=True, nonnegative=True)
u = sp.Symbol("u")
a, t = sp.symbols("a t", positive=True)
A, POINT = mp.mpf(1) / 4, {a: sp.Rational(1, 4)}


def scaled(mass, start=0, stop=N):
    masses = [mp.mpf(mass(j)) if start <= j <= stop else mp.zero for j in range(N)]
    total = mp.fsum(masses)
    return [m / total for m in masses]


def weighted(p, w):
    return scaled(lambda j: p[j] * w(j))


def given(p, start, stop=N):
    return scaled(p.__getitem__, start, stop)


def plus(p, q):
    return [mp.fdot(p[: n + 1], q[n::-1]) for n in range(N)]


def point(n):
    return scaled(lambda j: j == n)


def either(*parts):
    return [mp.fsum(w * p[j] for w, p in parts) for j in range(N)]


def compound(p, q):
    parts, power = [], point(0)
    for weight in p[:40]:
        parts.append((weight, power))
        power = plus(power, q)
    return either(*parts)


def thin(p, keep):
    return scaled(
        lambda j: (
            keep**j
            * mp.fsum(p[n] * mp.binomial(n, j) * (1 - keep) ** (n - j) for n in range(j, 45))
        )
    )


def poisson(rate):
    return scaled(lambda j: mp.mpf(rate) ** j / mp.factorial(j))


def binomial(n, p):
    return scaled(lambda j: mp.binomial(n, j) * p**j * (1 - p) ** (n - j), 0, n)


def com():
    return scaled(lambda j: 3**j / mp.factorial(j) ** 1.5)


def logarithmic():
    return scaled(lambda j: A**j / j, 1)


def hermite():
    return plus(poisson(A), scaled(lambda j: 0 if j % 2 else A ** (j // 2) / mp.factorial(j // 2)))


def Binomial(n, p):
    return sc.FromPMF(sp.binomial(n, k) * p**k * (1 - p) ** (n - k), k, (0, n), assuming=p < 1)


def Logarithmic():
    return sc.FromPMF(-(a**k) / (k * sp.log(1 - a)), k, (1, sp.oo), assuming=a < 1, name="log")


def Hermite():
    return sc.FromPGF(sp.exp(a * (u - 1) + a * (u**2 - 1)), u)


COM = sc.COMPoisson(3, "3/2")
CASES = {
    "pmf": (Logarithmic, logarithmic),
    "finite pmf": (lambda: Binomial(6, a), lambda: binomial(6, A)),
    "normalized pmf": (
        lambda: sc.FromPMF(a**k / sp.sqrt(k), k, (2, sp.oo), normalize=True),
        lambda: scaled(lambda j: A**j / mp.sqrt(j), 2),
    ),
    "survival": (
        lambda: sc.FromSurvival(a ** (k + 1) / (k + 1), k, assuming=a < 1),
        lambda: scaled(lambda j: (A**j / j if j else 1) - A ** (j + 1) / (j + 1)),
    ),
    "finite survival": (
        lambda: sc.FromSurvival(sp.Piecewise((a / (k + 1), k < 5), (0, True)), k),
        lambda: scaled(lambda j: (A / j if j else 1) - (j < 5) * A / (j + 1), 0, 5),
    ),
    "sum": (lambda: COM + Logarithmic(), lambda: plus(com(), logarithmic())),
    "sum with a finite law": (
        lambda: Hermite() + Binomial(3, a),
        lambda: plus(hermite(), binomial(3, A)),
    ),
    "shift": (lambda: 2 + Hermite(), lambda: plus(hermite(), point(2))),
    "shift down": (lambda: Logarithmic() - 1, lambda: [*logarithmic()[1:], 0]),
    "compound": (
        lambda: sc.Poisson(a).compound(Hermite()),
        lambda: compound(poisson(A), hermite()),
    ),
    "compound of series": (
        lambda: COM.compound(Binomial(2, a)),
        lambda: compound(com(), binomial(2, A)),
    ),
    "thin": (lambda: COM.thin(a), lambda: thin(com(), A)),
    "truncate": (lambda: Hermite().truncate(2), lambda: given(hermite(), 2)),
    "truncate far": (lambda: sc.Poisson(a).truncate(7), lambda: given(poisson(A), 7)),
    "truncate both": (
        lambda: Logarithmic().truncate(2, 8),
        lambda: given(logarithmic(), 2, 8),
    ),
    "zero_inflate": (lambda: COM.zero_inflate(a), lambda: either((A, point(0)), (1 - A, com()))),
    "hurdle": (
        lambda: Binomial(6, a).hurdle("1/2"),
        lambda: either((0.5, point(0)), (0.5, given(binomial(6, A), 1))),
    ),
    "weighted by a polynomial": (
        lambda: Hermite().weighted((k**2 + a) / 2**k, k),
        lambda: weighted(hermite(), lambda j: (j**2 + A) / 2**j),
    ),
    "weighted": (
        lambda: COM.weighted(1 / (k + a), k),
        lambda: weighted(com(), lambda j: 1 / (j + A)),
    ),
    "mixture": (
        lambda: sc.Mixture([COM, Logarithmic(), Binomial(3, a)], [a, a, 1 - 2 * a]),
        lambda: either((A, com()), (A, logarithmic()), (1 - 2 * A, binomial(3, A))),
    ),
    "mix on a ray": (
        lambda: sc.Poisson(a * t).mix(t, (1 + t) * sp.exp(-t) / 2, (0, sp.oo)),
        lambda: scaled(lambda j: (A / (1 + A)) ** j * (j + 2 + A)),
    ),
    "mix on an interval": (
        lambda: Binomial(5, t).mix(t, t ** (a - 1) * (1 - t) / sp.beta(a, 2), (0, 1)),
        lambda: scaled(lambda j: mp.binomial(5, j) * mp.beta(j + A, 7 - j), 0, 5),
    ),
    "deep": (
        lambda: (sc.Poisson(2).truncate(1).thin(a) + 1).weighted(k, k).zero_inflate(a),
        lambda: either(
            (A, point(0)),
            (
                1 - A,
                weighted([0, *thin(given(poisson(2), 1), A)], lambda j: j),
            ),
        ),
    ),
}


@cache
def case(name):
    law, reference = CASES[name]
    return law(), reference()


def mean(p, g):
    return mp.fsum(g(j) * mass for j, mass in enumerate(p))


def agrees(expr, expected, **values):
    got = mp.mpf(sc.evaluate(expr, 20, POINT | values))
    return abs(got - expected) <= 1e-18 * abs(expected) + 1e-30


each_case = pytest.mark.parametrize("name", CASES)


@each_case
def test_probabilities(name):
    X, p = case(name)
    for method, expected in [
        (X.pmf, lambda n: p[n]),
        (X.cdf, lambda n: mp.fsum(p[: n + 1])),
        (X.sf, lambda n: mp.fsum(p[n + 1 :])),
    ]:
        general = method(x)
        for n in (0, 2, 14):
            assert agrees(method(n), expected(n)), (method, n)
        for n in (0, 1, 7):
            assert agrees(general, expected(n), x=n), (method, n)
    mode = p.index(max(p))
    assert agrees(X.logpmf(mode), mp.log(p[mode]))
    assert agrees(X.pmf_ratio(x), p[mode + 1] / p[mode], x=mode)
    assert X.pmf(sp.Rational(5, 2)) == X.cdf(-1) == 0


@each_case
def test_generating_functions_and_moments(name):
    X, p = case(name)
    assert agrees(X.pgf(u), mean(p, lambda j: 0.5**j), u="1/2")
    assert agrees(X.pgf(-1), mean(p, lambda j: (-1) ** j))
    assert agrees(X.mgf("1/10"), mean(p, lambda j: mp.exp(mp.mpf(j) / 10)))
    m = mean(p, lambda j: j)
    second, third = (mean(p, lambda j, n=n: (j - m) ** n) for n in (2, 3))
    assert agrees(X.mean(), m)
    assert agrees(X.variance(), second)
    assert agrees(X.skewness(), third / second**1.5)
    assert agrees(X.moment(3), mean(p, lambda j: j**3))
    assert agrees(X.factorial_cumulant(2), second - m)
    for n in (0, 1, 4):
        assert agrees(X.factorial_moment(x), mean(p, lambda j, n=n: mp.ff(j, n)), x=n), n


@each_case
def test_numbers_and_draws(name):
    X, p = case(name)
    X, doubles = X.subs(POINT), np.array(p, float)
    assert all(map(agrees, X.pmf_table(9, 22), p))
    frozen = X.numeric()
    np.testing.assert_allclose(frozen.pmf(range(10)), doubles[:10], rtol=1e-11)
    draws = frozen.rvs(20_000, random_state=1)
    shares = np.bincount(draws, minlength=N) / len(draws)
    assert not shares[doubles == 0].any()
    # By the inequality of Dvoretzky, Kiefer and Wolfowitz, a right sampler fails once in 10⁷.
    assert abs(np.cumsum(shares - doubles)).max() < 0.021


@each_case
def test_a_law_is_a_value(name):
    X, p = case(name)
    stored = pickle.dumps(X, 2)
    assert b"symcount." not in stored
    again = pickle.loads(stored)
    assert (again, hash(again), again.domain, repr(again)) == (X, hash(X), X.domain, repr(X))
    assert X.free_symbols == {a}
    text = X._repr_latex_()
    assert text.count("{") == text.count("}")
    variable = pickle.loads(pickle.dumps(X.random_variable("N")))
    assert agrees(stats.E(variable.subs(POINT)), mean(p, lambda j: j))
    assert agrees(stats.P(variable <= 2), mp.fsum(p[:3]))
