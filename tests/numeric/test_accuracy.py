"""Double-precision values against certified ones, and against plain mpmath."""

import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from references import REFERENCE_ROWS

import symcount as sc
from symcount.numeric import MixtureLaw

k, u = sp.symbols("k u")
TOLERANCE = 1e-11


def assert_close(value, expected, context=""):
    expected = float(expected)
    if abs(expected) < 2.3e-308:
        assert abs(value) < 2.4e-308, context
    else:
        assert value == pytest.approx(expected, rel=TOLERANCE, abs=0), context


def assert_certified(X, counts):
    frozen = X.numeric()
    for x in counts:
        pmf, cdf, sf = sc.evaluate([X.pmf(x), X.cdf(x), X.sf(x)], 18)
        for name, value, rest in (("pmf", pmf, None), ("cdf", cdf, sf), ("sf", sf, cdf)):
            if value < 0.99:
                log = mpmath.log(value)
            elif rest is None:
                log = sc.evaluate(X.logpmf(x), 18)
            else:
                log = mpmath.log1p(-rest)
            assert_close(getattr(frozen, name)(x), value, (name, x))
            assert_close(getattr(frozen, f"log{name}")(x), log, (f"log{name}", x))


def test_reference_rows():
    names = {"pmf": "pmf", "sf": "sf", "mean": "mean", "variance": "var"}
    laws = {}
    for row in REFERENCE_ROWS:
        if row["quantity"] in names:
            X = getattr(sc, row["family"])(**row["params"])
            frozen = laws.setdefault(X, X.numeric())
            arguments = [row["x"]] if "x" in row else []
            assert_close(getattr(frozen, names[row["quantity"]])(*arguments), row["value"], row)


@pytest.mark.parametrize(
    ("family", "parameters", "counts"),
    [
        ("Poisson", ("1e-20",), [0, 1, 70]),
        ("Poisson", (1000,), [5, 999, 2300, 10**6]),
        ("Poisson", ("1000000000000000.3",), [10**15 - 10**9, 10**15 + 1, 10**15 + 10**9]),
        ("NegativeBinomial", ("2.5", "1e-9"), [0, 10**9, 6 * 10**11]),
        ("GeneralizedPoisson", (3, "0.99"), [0, 300, 10**6]),
        ("GeneralizedPoisson", (400, "-0.5"), [3, 266, 790]),
        ("COMPoisson", (10, "0.1"), [10**10 - 10**7, 10**10, 10**10 + 10**7]),
        ("COMPoisson", ("0.9999", "1e-6"), [0, 10**4, 5 * 10**6]),
        ("HyperPoisson", ("999000000", 10**9), [0, 1000, 200000]),
        ("ModelI", (2, "1e-9", "0.1"), [0, 1, 1000]),
        ("KempGHPD", ([-300, "0.5"], [2], -3), [0, 220, 299]),
        ("KempGHFD", ([2], ["3.5"], 80), [0, 75, 140]),
        ("FractionalPoisson", ("0.866", "41574.1"), [0, 45000, 150000, 10**6]),
        ("FractionalPoisson", ("0.999999999", 10**12), [5, 10**12 - 10**7, 10**12 + 10**7]),
        ("FractionalPoisson", ("1e-6", "1e-12"), [0, 3, 10**15]),
        ("GeneralizedFractionalPoisson", ("1e-6", 1, 10**6, 1000), [99 * 10**7, 103 * 10**7]),
        ("TiltedFractionalPoisson", (1 / sp.sqrt(2), 30 * sp.pi), [0, 100, 700]),
    ],
)
def test_both_tails_against_certified_values(family, parameters, counts):
    assert_certified(getattr(sc, family)(*parameters), counts)


@pytest.mark.parametrize(
    ("weight", "plain"),
    [
        (k**2 + 1, lambda j: j**2 + 1),
        ((k - 100) ** 2, lambda j: (j - 100) ** 2),
        (1 + (-1) ** k, lambda j: 1 + (-1) ** j),
        (1 + 1 / ((k - 197) ** 2 + sp.Rational(1, 4)), lambda j: 1 + 1 / ((j - 197) ** 2 + 0.25)),
    ],
)
def test_user_weights_against_their_series(weight, plain):
    frozen = sc.WeightedPoisson(weight, k, 150).numeric()
    with mpmath.workdps(30):
        terms = [plain(j) * 150**j / mpmath.factorial(j) for j in map(mpmath.mpf, range(600))]
        total = sum(terms)
        for x in (0, 100, 101, 150, 197, 300):
            assert_close(frozen.pmf(x), terms[x] / total, x)
            assert_close(frozen.cdf(x), sum(terms[: x + 1]) / total, x)
            assert_close(frozen.sf(x), sum(terms[x + 1 :]) / total, x)


def test_a_pgf_with_gaps_in_its_support():
    frozen = sc.FromPGF(sp.exp(2 * (u**2 - 1)), u).numeric()
    assert frozen.pmf(3) == 0
    assert_close(frozen.pmf(4), 2 * mpmath.exp(-2))
    assert_close(frozen.sf(3), 1 - 3 * mpmath.exp(-2))
    assert frozen.ppf(0.3) == 2


def test_a_distant_second_peak_is_not_missed():
    # Nearly all the mass is at 0, but the upper tail is that of a peak near 3,000.
    X = sc.ModelI("2.23", "1e-200", "0.1")
    assert_certified(X, [0, 5, 100])


def test_the_mixture_integral_against_its_series():
    draw = random.Random(5)
    for _ in range(12):
        alpha, beta, mu = draw.uniform(0.3, 1), draw.uniform(0.05, 1), draw.uniform(0.1, 2.5)
        delta, x = beta / alpha * draw.choice([0.01, 0.5, 0.999]), draw.randrange(12)
        with mpmath.workdps(60):
            a, b, d, m = (mpmath.mpf(repr(v)) for v in (alpha, beta, delta, mu))
            total, term = 0, mpmath.gamma(b) * mpmath.rf(d, x) * m**x / mpmath.factorial(x)
            for j in range(600):
                total += term * mpmath.rgamma(a * (j + x) + b)
                term *= -m * (d + x + j) / (j + 1)
        value = MixtureLaw.of(alpha, beta, delta, mu).logpmf(np.array([x]))[0]
        assert_close(np.exp(value), total, (alpha, beta, delta, mu, x))


def test_a_doubtful_estimate_falls_back_on_the_certified_value(monkeypatch):
    def doubtful(_, counts):
        return np.zeros(len(counts)), np.full(len(counts), 1e-9)

    monkeypatch.setattr(MixtureLaw, "estimate", doubtful)
    frozen = sc.FractionalPoisson("1/2", 1).numeric()
    assert_close(frozen.pmf(0), mpmath.e * mpmath.erfc(1))


def test_counts_past_the_fast_range():
    frozen = sc.Poisson(3).numeric()
    with mpmath.workdps(40):
        x = mpmath.mpf(1e20)
        assert_close(frozen.logpmf(1e20), x * mpmath.log(3) - 3 - mpmath.loggamma(x + 1))
    assert frozen.cdf(1e20) == 1


def test_a_rate_past_the_range_of_doubles():
    assert_certified(sc.COMPoisson(sp.exp(1000), 200), [140, 148, 160])


def test_parameters_that_doubles_cannot_hold():
    # As μ → ∞, P(0) = E_α(−μ) tends to 1/(μ Γ(1 − α)).
    huge = sc.FractionalPoisson("1/2", "1e400").numeric()
    assert_close(huge.logpmf(0), -400 * mpmath.log(10) - mpmath.log(mpmath.pi) / 2)
    near_one = sc.FractionalPoisson(1 - sp.exp(-200), 10**13).numeric()
    assert_close(near_one.pmf(0), mpmath.exp(-200) / 10**13)


def test_a_wide_binomial_given_by_its_factorial_moments():
    frozen = sc.KempGHFD([-(10**6)], [], "-0.25").numeric()
    with mpmath.workdps(30):
        x, pmf = (
            260_000,
            mpmath.binomial(10**6, 260_000) * mpmath.mpf(3) ** 740_000 / mpmath.mpf(4) ** 10**6,
        )
        assert_close(frozen.pmf(x), pmf)
        tail = 0
        for j in range(x, x + 1000):
            pmf *= mpmath.mpf(10**6 - j) / (3 * (j + 1))
            tail += pmf
        assert_close(frozen.sf(x), tail)
