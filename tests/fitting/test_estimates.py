"""Estimates, standard errors and log-likelihoods, against independent ones."""

import mpmath
import numpy as np
import pytest
from references import outside_file
from scipy import optimize, special, stats

import symcount as sc
from symcount.fitting import fit

pytestmark = pytest.mark.slow

FISH, ARTICLES = sc.datasets.fish(trimmed=True), sc.datasets.articles()


@pytest.mark.parametrize(
    ("family", "counts", "best", "estimates"),
    [
        ("com-poisson", FISH, -399.814382, None),
        ("hyper-poisson", FISH, -399.814382, None),
        ("generalized-poisson", FISH, -370.540566, (0.543016, 0.633388)),
        ("model-i", FISH, -368.156735, (0.954347, 0.212748, 0.063184)),
        ("model-ii", FISH, -368.099052, None),
        ("negative-binomial", FISH, -368.511092, None),
        ("com-poisson", ARTICLES, -1613.477875, (0.780867, 0.187043)),
        ("hyper-poisson", ARTICLES, -1618.681292, (14.5264, 20.3142)),
        ("generalized-poisson", ARTICLES, -1608.272178, (1.186622, 0.299058)),
        ("model-i", ARTICLES, -1609.936743, None),
        ("model-ii", ARTICLES, -1609.936743, None),
        ("negative-binomial", ARTICLES, -1609.936743, None),
    ],
)
def test_reaches_the_best_known_likelihood(family, counts, best, estimates):
    result = fit(family, counts)
    assert result.converged
    assert result.loglik == pytest.approx(best, abs=1e-6)
    if estimates:
        assert tuple(result.params.values()) == pytest.approx(estimates, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "lam", "nu", "best"),
    [
        ("kendall_strikes_freq.csv", 1.483047, 1.768593, -188.01139),
        ("hungarian_words_freq.csv", 52.18019, 3.053253, -86327.89468),
        ("shmueli_sales_freq.csv", 0.9746241, 0.128143, -7526.35621),
        ("cottonbolls_freq.csv", 37.15929, 1.734445, -272.47935),
    ],
)
def test_com_poisson_on_other_peoples_data(name, lam, nu, best):
    values, frequencies = np.loadtxt(outside_file(name), delimiter=",", skiprows=1).T
    result = fit(sc.COMPoisson, values, frequencies)
    assert result.loglik == pytest.approx(best, abs=1e-5)
    assert result.params == pytest.approx({"lam": lam, "nu": nu}, rel=1e-5)


@pytest.mark.parametrize("family", ["generalized-poisson", "com-poisson", "fractional-poisson"])
def test_loglik_is_the_certified_one(family):
    result = fit(family, ARTICLES)
    values, frequencies = np.unique(ARTICLES, return_counts=True)
    logpmf = sc.evaluate([result.distribution.logpmf(int(x)) for x in values], 15)
    assert result.loglik == pytest.approx(frequencies @ np.array(logpmf, float), abs=1e-9)
    assert result.aic == pytest.approx(4 - 2 * result.loglik)
    assert result.bic == pytest.approx(2 * np.log(915) - 2 * result.loglik)


def com_poisson_term(k, lam, nu):
    return k * np.log(lam) - nu * special.gammaln(k + 1)


def model_i_term(k, lam, beta, nu):
    return k * np.log(lam) + (1 - nu) * special.gammaln(k + beta) - special.gammaln(k + 1)


def generalized_poisson_term(k, lam1, lam2):
    return (k - 1) * np.log(lam1 + lam2 * k) - lam2 * k - special.gammaln(k + 1)


@pytest.mark.parametrize(
    ("family", "counts", "log_term"),
    [
        ("com-poisson", ARTICLES, com_poisson_term),
        ("model-i", FISH, model_i_term),
        ("generalized-poisson", FISH, generalized_poisson_term),
    ],
)
def test_standard_errors_invert_the_observed_information(family, counts, log_term):
    def loglik(parameters):
        total = special.logsumexp(log_term(np.arange(2000), *parameters))
        return (log_term(counts, *parameters) - total).sum()

    result = fit(family, counts)
    best = np.array(list(result.params.values()))
    steps = 1e-4 * np.eye(len(best))
    information = [
        [
            loglik(best + a - b)
            + loglik(best - a + b)
            - loglik(best + a + b)
            - loglik(best - a - b)
            for a in steps
        ]
        for b in steps
    ]
    expected = np.sqrt(np.diag(np.linalg.inv(np.array(information) / 4e-8)))
    assert list(result.stderr.values()) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("counts", [[4], [0, 1, 5], [10**6, 10**6 + 1500]])
def test_poisson_is_the_sample_mean(counts):
    result = fit(sc.Poisson, counts)
    assert result.params["lam"] == pytest.approx(np.mean(counts), rel=1e-7)
    assert result.stderr["lam"] == pytest.approx(np.sqrt(np.mean(counts) / len(counts)), rel=1e-4)


def test_fixed_parameter():
    result = fit(sc.NegativeBinomial, ARTICLES, fixed={"p": "1/4"})
    best = optimize.minimize_scalar(
        lambda r: -stats.nbinom.logpmf(ARTICLES, r, 0.25).sum(), bounds=(0.1, 9)
    )
    assert result.params == pytest.approx({"r": best.x, "p": 0.25}, rel=1e-4)
    assert result.aic == pytest.approx(2 + 2 * best.fun)
    assert (result.fixed, result.stderr["p"]) == (("p",), None)


def test_a_fixed_delta_bounds_the_other_parameters():
    counts = sc.Poisson(6).numeric().rvs(60, random_state=1)
    result = fit(sc.GeneralizedFractionalPoisson, counts, fixed={"delta": 2, "beta": "0.9"})
    assert result.at_boundary == {"alpha": 0.45}
    assert result.distribution.alpha * 20 == 9


def test_a_rate_beyond_doubles():
    counts = np.repeat([99, 100, 101], [20, 60, 20])
    result = fit(sc.COMPoisson, counts)
    assert not result.at_boundary
    assert result.params["lam"] > mpmath.mpf("1e400")
    assert float(sc.evaluate(result.distribution.mean(), 12)) == pytest.approx(100)
    assert result.as_dict()["params"]["lam"] == str(result.params["lam"])


@pytest.mark.parametrize(("alpha", "mu"), [(0.866, 41574.1), (0.85, 3607)])
def test_recovers_the_crime_estimates(alpha, mu):
    counts = sc.FractionalPoisson(alpha, mu).numeric().rvs(1500, random_state=2)
    result = fit(sc.FractionalPoisson, counts)
    for name, truth in {"alpha": alpha, "mu": mu}.items():
        assert abs(result.params[name] - truth) < 3 * result.stderr[name] < 0.05 * truth
    assert fit(sc.NegativeBinomial, counts).aic > result.aic + 500


SMALL = [
    sc.NegativeBinomial(0.4, 0.1),
    sc.GeneralizedPoisson(9, -0.7),
    sc.KempGHFD([2], [3.5], 12),
    sc.KempGHPD([0.4], [3], 6),
    sc.GeneralizedFractionalPoisson(0.7, 0.8, 0.9, 4),
    sc.TiltedFractionalPoisson(0.6, 5),
    sc.GammaWeightedPoisson(3, 0.7, 0.4, 2, 1.3),
    sc.COMPoisson(0.9, 0.02),
    sc.ReducedModelI(4, 1.7),
    sc.ReducedModelII(0.6, 9),
]
LARGE = [
    sc.NegativeBinomial(3, "3e-6"),
    sc.GeneralizedPoisson(1.5e6, -0.5),
    sc.GeneralizedPoisson(1e5, 0.9),
    sc.COMPoisson(1000, 0.5),
    sc.COMPoisson("1e18", 3),
    sc.HyperPoisson(3e6, 2e6),
    sc.FractionalPoisson(0.97, 1e6),
    sc.ModelI(1000, 2, 0.5),
]


@pytest.mark.parametrize("truth", SMALL + LARGE, ids=str)
def test_at_least_as_likely_as_the_truth_and_as_special_cases(truth):
    law = truth.numeric()
    counts = law.rvs(200, random_state=3)
    result = fit(type(truth), counts)
    assert result.converged
    assert -1e-6 <= result.loglik - law.logpmf(counts).sum() < 10
    special_cases = {
        sc.GammaWeightedPoisson: [sc.ModelI, sc.ModelII, sc.FractionalCOMPoisson, sc.COMPoisson],
        sc.GeneralizedFractionalPoisson: [sc.FractionalPoisson, sc.NegativeBinomial],
        sc.ModelI: [sc.COMPoisson, sc.NegativeBinomial],
    }
    for family in special_cases.get(type(truth), []):
        assert result.loglik >= fit(family, counts).loglik - 1e-5
