"""Our distributions in SciPy's hands."""

import pickle
from functools import partial

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats
from scipy.stats import sampling

import symcount as sc
from symcount.numeric import scipy_family

k, lam = sp.symbols("k lam")


@pytest.fixture(scope="module")
def frozen():
    return sc.COMPoisson(3, "0.5").numeric()


@pytest.mark.parametrize("method", ["DiscreteAliasUrn", "DiscreteGuideTable"])
def test_unuran_samplers(frozen, method):
    draws = getattr(sampling, method)(frozen, domain=(0, 60), random_state=0).rvs(20_000)
    assert abs(draws.mean() - frozen.mean()) < 4 * stats.sem(draws)


def test_goodness_of_fit_helpers(frozen):
    draws = frozen.rvs(500, random_state=0)
    assert stats.probplot(draws, dist=frozen)[1][2] > 0.99
    assert stats.kstest(draws, frozen.cdf, alternative="less").statistic < 0.15
    rvs = partial(frozen.rvs, random_state=np.random.default_rng(1))
    means = stats.monte_carlo_test(draws, rvs, np.mean, n_resamples=999).null_distribution
    assert stats.kstest(means, stats.norm(frozen.mean(), frozen.std() / 500**0.5).cdf).pvalue > 1e-3


def test_the_family_broadcasts_over_its_shapes():
    family, counts, rates = scipy_family(sc.Poisson), np.arange(-1, 6), [[0.5], [4], [-1]]
    for method in ("pmf", "logpmf", "cdf", "logsf"):
        expected = getattr(stats.poisson, method)(counts, rates)
        assert_allclose(getattr(family, method)(counts, rates), expected, rtol=1e-11)
    assert_array_equal(family.ppf(0.9, rates, loc=2), stats.poisson.ppf(0.9, rates, loc=2))
    assert_allclose(family.stats(rates, moments="mvsk"), stats.poisson.stats(rates, moments="mvsk"))
    assert_allclose(family.entropy([0.5, 4]), stats.poisson.entropy([0.5, 4]))
    assert_allclose(family.rvs([1, 100], size=(2000, 2), random_state=0).mean(0), [1, 100], 0.1)
    assert pickle.loads(pickle.dumps(family(lam=4))).pmf(2) == family.pmf(2, 4)


def test_a_support_that_depends_on_the_shapes():
    family = scipy_family(sc.GeneralizedPoisson)
    assert_array_equal(family.support(4.1, [-1, 0.5])[1], [4, np.inf])
    assert family.pmf(np.arange(9), 4.1, -1).sum() == pytest.approx(1, abs=1e-13)


def test_scipy_fit_reaches_the_maximum():
    data, family = sc.datasets.articles(), scipy_family(sc.COMPoisson)
    optimizer = partial(optimize.differential_evolution, rng=0, tol=1e-8)
    result = stats.fit(family, data, {"lam": (0.1, 3), "nu": (0, 2)}, optimizer=optimizer)
    assert result.nllf() == pytest.approx(1613.477875, abs=1e-4)


def test_make_distribution():
    X = stats.make_distribution(scipy_family(sc.FractionalPoisson))(alpha=0.75, mu=20.0)
    ours = sc.FractionalPoisson(0.75, 20).numeric()
    assert_allclose(X.pmf([0, 7, 7.5]), ours.pmf([0, 7, 7.5]), rtol=1e-13)
    assert_allclose([X.ccdf(60), X.icdf(0.3)], [ours.sf(60), ours.ppf(0.3)], rtol=1e-13)
    assert_allclose([X.mean(), X.variance(), X.skewness()], ours.stats("mvs"), rtol=1e-12)
    assert X.sample((2, 3), rng=0).shape == (2, 3)


def test_a_users_family_and_its_shape_names():
    family = scipy_family(sc.WeightedPoisson(k + 1, k, lam))
    assert family.shapes == "lam"
    assert family.mean(2) == pytest.approx(8 / 3)
    for name in ("lambda", "loc", "a=print(1)"):
        family = scipy_family(sc.Poisson(sp.Symbol(name)))
        assert family.shapes == "shape0"
        assert family.mean(2) == 2
    for wrong in (sc.WeightedPoisson, sc.KempGHPD, "poisson"):
        with pytest.raises(sc.DomainError):
            scipy_family(wrong)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [("Poisson", ["2.5"]), ("Poisson", ["1/3"]), ("KempGHPD", [[-3], [], -1])],
)
def test_dist_and_args_rebuild_the_distribution(family, parameters):
    frozen = getattr(sc, family)(*parameters).numeric()
    assert frozen.dist(*frozen.args, **frozen.kwds).pmf(2) == frozen.pmf(2)
