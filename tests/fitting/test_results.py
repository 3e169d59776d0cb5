"""Tests of fit, intervals, comparisons, and how they are shown."""

import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, stats

import symcount as sc
from symcount.fitting import compare, fit

FISH, ARTICLES = sc.datasets.fish(trimmed=True), sc.datasets.articles()
CUTOFF = stats.chi2.ppf(0.95, 1) / 2


def test_pooled_chi_square():
    result = fit(sc.NegativeBinomial, ARTICLES)
    test, law = result.chi_square(), stats.nbinom(*result.params.values())
    assert [(cell.first, cell.last) for cell in test.cells[-2:]] == [(8, 8), (9, None)]
    expected = 915 * np.append(law.pmf(np.arange(9)), law.sf(8))
    assert expected.min() >= 5 > 915 * law.pmf(9)
    reference = stats.chisquare(np.bincount(np.minimum(ARTICLES, 9)), expected, ddof=2)
    assert (test.statistic, test.pvalue) == pytest.approx(tuple(reference))
    assert "7 degrees of freedom" in str(test)


def test_cells_of_large_counts_cover_the_sample():
    counts = np.random.default_rng(1).negative_binomial(2, 2e-6, 1000)
    test = fit(sc.NegativeBinomial, counts).chi_square(min_expected=20)
    assert sum(cell.observed for cell in test.cells) == 1000
    assert sum(cell.expected for cell in test.cells) == pytest.approx(1000)
    assert min(cell.expected for cell in test.cells) >= 20
    assert test.dof == 46


def test_unpooled_chi_square_is_the_papers():
    test = fit(sc.HyperPoisson, ARTICLES).chi_square(pooled=False)
    assert (test.statistic, test.dof) == (pytest.approx(1549.086, rel=1e-3), 12)


def test_too_few_cells():
    with pytest.raises(sc.DataError, match="at least 3 cells"):
        fit(sc.Poisson, [1, 2, 3]).chi_square()


def test_profile_interval_of_the_negative_binomial():
    def profile(r):
        return stats.nbinom.logpmf(FISH, r, r / (r + FISH.mean())).sum() - result.loglik + CUTOFF

    result = fit(sc.NegativeBinomial, FISH)
    expected = [optimize.brentq(profile, result.params["r"], far) for far in (0.01, 9)]
    assert result.confint()["r"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("family", "counts", "name", "side", "end"),
    [
        ("com-poisson", FISH, "nu", 0, 0),
        ("model-i", FISH, "nu", 0, 0),
        ("hyper-poisson", FISH, "beta", 1, np.inf),
        ("model-ii", FISH, "beta", 1, np.inf),
    ],
)
def test_profile_intervals_reach_the_boundary(family, counts, name, side, end):
    result = fit(family, counts)
    interval = result.confint()[name]
    assert interval[side] == end
    other = fit(family, counts, fixed={name: interval[1 - side]})
    assert result.loglik - other.loglik == pytest.approx(CUTOFF, abs=1e-4)


def test_profile_interval_at_large_counts():
    counts = sc.COMPoisson(1000, 0.5).numeric().rvs(300, random_state=1)
    result = fit(sc.COMPoisson, counts)
    for name, interval in result.confint().items():
        for end in interval:
            other = fit(sc.COMPoisson, counts, fixed={name: end})
            assert result.loglik - other.loglik == pytest.approx(CUTOFF, abs=1e-3)


def test_bootstrap_is_near_the_profile():
    result = fit(sc.GeneralizedPoisson, ARTICLES)
    bootstrap = result.confint(0.8, "bootstrap", resamples=199, seed=1)
    for name, interval in result.confint(0.8).items():
        assert bootstrap[name] == pytest.approx(interval, abs=result.stderr[name] / 2)


def test_results_do_not_depend_on_the_executor():
    result = fit(sc.COMPoisson, ARTICLES)

    def work(executor):
        ranking = compare(FISH, ["poisson", "com-poisson"], executor=executor)
        intervals = result.confint(0.8, "bootstrap", resamples=9, seed=5, executor=executor)
        return ranking.as_dict(), intervals

    alone = work(None)
    with ThreadPoolExecutor(3) as threads:
        assert work(threads) == alone
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert work(processes) == alone


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "between 0 and 1"),
        ({"method": "profil"}, "did you mean profile"),
        ({"method": "bootstrap", "resamples": 10}, "at least 39"),
    ],
)
def test_bad_interval_options(options, message):
    with pytest.raises(sc.DomainError, match=message):
        fit(sc.Poisson, FISH).confint(**options)


def test_compare_ranks_and_reports_failures():
    binomial, calls = sc.KempGHPD([-6], [], sp.Symbol("lam")), []
    families = ["poisson", binomial, sc.GeneralizedPoisson, "negative-binomial"]
    ranking = compare(ARTICLES, families, progress=lambda *call: calls.append(call[:2]))
    assert [f.family for f in ranking] == ["generalized-poisson", "negative-binomial", "poisson"]
    assert list(ranking.failed) == [str(binomial)]
    assert f"{binomial} failed" in str(ranking)
    assert calls == [(done, 4) for done in (1, 2, 3, 4)]


def test_json_and_pickle():
    result = fit(sc.HyperPoisson, [*FISH.tolist(), None, float("nan")])
    record = json.loads(json.dumps(result.as_dict(), allow_nan=False))
    assert (record["params"]["beta"], record["size"], record["missing"]) == ("inf", 239, 2)
    assert "2 missing" in str(result)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.as_dict(), copy.distribution) == (record, result.distribution)


def test_users_text_stays_text():
    family = sc.Poisson(sp.Symbol("<script>alert(1)</script>"))
    for shown in (fit(family, FISH), compare(FISH, [family])):
        assert "<script>" not in shown._repr_html_()
        assert "&lt;script&gt;" in shown._repr_html_()
