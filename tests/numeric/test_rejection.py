"""Mixed and weighted laws that draw by their construction."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import exp, log, oo, pi, sqrt

import symcount as sc
from symcount.numeric import chance

t, k = sp.Symbol("t", positive=True), sp.Symbol("k", integer=True, nonnegative=True)
COUNTS = np.arange(8)
NORMAL = np.linspace(-10, 10, 201)[:, None]


def weighted_neyman():
    counts, clusters = np.arange(100), np.arange(50)[:, None]
    masses = stats.poisson.pmf(clusters[:, 0], 2) @ stats.poisson.pmf(counts, clusters)
    return (masses / (counts + 2))[:8] / (masses / (counts + 2)).sum()


CASES = {
    "Poisson-lognormal": (
        lambda: sc.Poisson(t).mix(t, exp(-(log(t) ** 2) / 2) / (t * sqrt(2 * pi)), (0, oo)),
        (stats.norm.pdf(NORMAL) * stats.poisson.pmf(COUNTS, np.exp(NORMAL))).sum(0) / 10,
    ),
    "beta negative binomial": (
        lambda: sc.NegativeBinomial(2, t).mix(t, 15 * t**2 / (16 * sqrt(1 - t)), (0, 1)),
        stats.betanbinom.pmf(COUNTS, 2, 3, 0.5),
    ),
    "beta-binomial": (
        lambda: sc.FromPMF(
            sp.binomial(9, k) * t**k * (1 - t) ** (9 - k), k, (0, 9), assuming=t < 1
        ).mix(t, 1 / (pi * sqrt(t) * sqrt(1 - t)), (0, 1)),
        stats.betabinom.pmf(COUNTS, 9, 0.5, 0.5),
    ),
    "weighted": (
        lambda: sc.Poisson(2).compound(sc.Poisson(1)).weighted(1 / (k + 2), k),
        weighted_neyman(),
    ),
}


@pytest.mark.parametrize(("law", "pmf"), CASES.values(), ids=CASES)
def test_draws_follow_the_law_without_its_probabilities(law, pmf, monkeypatch):
    law, by_pmf = law(), chance.sampler_of
    monkeypatch.setattr(
        chance, "sampler_of", lambda of: pytest.fail() if of.distribution == law else by_pmf(of)
    )
    observed = np.bincount(np.minimum(law.numeric().rvs(40_000, random_state=1), 8))
    assert stats.chisquare(observed, 40_000 * np.append(pmf, 1 - pmf.sum())).pvalue > 1e-3
