"""Laws known by their pgf: doubles, kept series and Cauchy's integral, each against another way."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from scipy.stats import poisson
from sympy import Rational as R
from sympy import exp, log, sqrt

import symcount as sc
from symcount.kernels.balls import working_precision
from symcount.kernels.cauchy import far_coefficient
from symcount.numeric.pgf_series import PGFSeries
from symcount.special.expansions.balls import BallExpansion

u = sp.Symbol("u")


def neyman(rate, size, n):
    """A Poisson mixture of Poisson probabilities."""
    rate, size = mpmath.mpf(rate), mpmath.mpf(size)
    logs = (
        j * mpmath.log(rate) - rate - mpmath.loggamma(j + 1) + n * mpmath.log(j * size) - j * size
        for j in range(1, n // 15 + 200)
    )
    return mpmath.fsum(map(mpmath.exp, logs)) / mpmath.factorial(n)


@pytest.mark.parametrize(
    "g",
    [
        exp(2000 * (exp(3 * (u - 1)) - 1)),
        exp(exp(900 * (u - 1)) - 1),
        exp(5 * (u - 1) / (1 - u / 2)),
        exp(u**4 + 2 * u**6 - 3),
        exp(u**9 + u**13 - 2),
        exp(3 * (1 - sqrt(5 - 4 * u))),
        exp(-((1 - u) ** R(1, 3))),
        (3 - 2 * exp(u - 1)) ** R(-5, 2),
        log(1 - exp(u - 1) / 2) / log(R(1, 2)),
        1 - sqrt(1 - u * exp(u - 1)),
        (R(1, 3) + 2 * exp(u - 1) / 3) ** 5 * u**3,
        exp(40 * (u - 1)) * (R(1, 2) + u / 2) ** 70 / (2 - u),
    ],
    ids=str,
)
def test_doubles_agree_with_balls(g):
    logs = PGFSeries(sp.Lambda(u, g), []).logpmf([], 300, 1e-11)
    with working_precision(700):
        balls = map(arb, BallExpansion(g, u, []).coefficients(fmpq(0), 299, []))
        expected = [-np.inf if c.contains(0) else float(c.log()) for c in balls]
    np.testing.assert_allclose(logs[1:], expected[1:], rtol=1e-15, atol=1e-12)


def test_a_negative_coefficient_is_left_to_balls():
    assert np.isnan(PGFSeries(sp.Lambda(u, exp(2 * u - u**2 - 1)), []).logpmf([], 9, 1e-11)).all()


def test_neyman_type_a_near_and_far():
    law = sc.Poisson(20).compound(sc.Poisson(15))
    table, logs = law.pmf_table(600, digits=50), law.numeric().logpmf(np.arange(21_001))
    with mpmath.workdps(65):
        for n in (7, 600):
            assert abs(table[n] / neyman(20, 15, n) - 1) < 1e-50
        far = neyman(20, 15, 21_000)
        assert abs(sc.evaluate(law.pmf(21_000), 50) / far - 1) < 1e-50
        assert abs(logs[21_000] - mpmath.log(far)) < 1e-11
        for n in (300, 3000):
            assert abs(logs[n] - mpmath.log(neyman(20, 15, n))) < 1e-11


@pytest.mark.parametrize("bits", [70, 120])
def test_cauchys_integral_encloses_a_coefficient_with_two_peaks(bits):
    with working_precision(bits):
        even, odd = (far_coefficient(lambda z: (z * z).exp(), n, 10**4) for n in (2000, 2001))
    with working_precision(200):
        assert even.contains(1 / arb.fac_ui(1000)) and odd.contains(0)
    assert even.rel_accuracy_bits() > bits - 68


def test_cauchys_integral_notices_a_pole_off_the_axis():
    with working_precision(120):
        assert far_coefficient(lambda z: z.exp() + 1 / (z * z + 9), 1000, 10**4) is None


@pytest.mark.parametrize("outer", [sc.Poisson(3), sc.COMPoisson(3, 2)], ids=str)
def test_a_compound_of_laws_whose_pgf_is_not_elementary(outer):
    summand = sc.COMPoisson(2, "1/2")
    step, power, total = summand.numeric().pmf(np.arange(41)), np.eye(41)[0], 0
    for weight in outer.numeric().pmf(np.arange(60)):
        total, power = total + weight * power, np.convolve(power, step)[:41]
    law = outer.compound(summand)
    np.testing.assert_allclose(list(map(float, law.pmf_table(40, 15))), total, rtol=1e-11)
    assert float(sc.evaluate(law.cdf(40), 15)) == pytest.approx(total.sum(), rel=1e-11)


@pytest.mark.parametrize("g", [exp(2 * exp(u - 1) - 2), exp(3 / (3 - u) - R(3, 2))], ids=str)
def test_a_sum_over_coefficients_is_certified(g):
    k = sp.Symbol("k", integer=True, nonnegative=True)
    total = sp.Sum(sc.FromPGF(g, u).pmf(k) / (k + 1), (k, 0, sp.oo))
    assert sc.decimal_string(sp.Integral(g, (u, 0, 1)), 40) in sc.enclose(total, 15)


@pytest.mark.parametrize(("rate", "size", "draws"), [(20, 15, 2000), (2, 60, 150)])
def test_the_fit_of_neyman_type_a_is_the_highest_peak(rate, size, draws):
    generator, (a, b) = np.random.default_rng(2), sp.symbols("a b", positive=True)
    counts = generator.poisson(size * generator.poisson(rate, draws))
    result = sc.fit(sc.Poisson(a).compound(sc.Poisson(b)), counts)
    (values, frequencies), j = np.unique(counts, return_counts=True), np.arange(120)

    def loglik(a, b):
        return frequencies @ np.log(poisson.pmf(j, a) @ poisson.pmf(values, b * j[:, None]))

    assert result.loglik == pytest.approx(loglik(**result.params), rel=1e-12)
    sizes = size * np.geomspace(0.45, 2.2, 9)
    assert all(loglik(counts.mean() / b, b) <= result.loglik for b in sizes)
