"""Seeded draws against the exact distributions."""

import math

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_array_equal
from scipy import stats

import symcount as sc
from symcount.numeric import monte_carlo_pmf, renewal_rvs, samplers, stable_rvs

k, u = sp.symbols("k u")


def assert_drawn_from(frozen, draws):
    """Pearson's test, on cells of about equal probability and narrower ones in the tails."""
    edges = np.unique(frozen.ppf([0.001, 0.01, *np.linspace(0.04, 0.96, 24), 0.99, 0.999]))
    observed = np.bincount(edges.searchsorted(draws), minlength=len(edges) + 1)
    expected = len(draws) * np.diff([0, *frozen.cdf(edges), 1])
    possible = expected > 0
    assert observed[~possible].sum() == 0
    assert stats.chisquare(observed[possible], expected[possible]).pvalue > 1e-4


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("Poisson", ("0.3",)),
        ("NegativeBinomial", ("0.05", "1e-7")),
        ("GeneralizedPoisson", ("4.1", -1)),
        ("COMPoisson", (sp.exp(sp.Rational(21, 4)), "0.4")),
        ("COMPoisson", (1000, "0.2")),
        ("ModelI", (2, "1e-50", "0.1")),
        ("KempGHFD", ([2], ["3.5"], 4)),
        ("WeightedPoisson", (1 + (-1) ** k, k, 6)),
        ("FromPGF", ((1 + u + u**5) / 3, u)),
        ("FractionalPoisson", (0, 5)),
        ("FractionalPoisson", (1, 10**15)),
        ("FractionalPoisson", (1, 2 * 10**6)),
        ("FractionalPoisson", ("0.866", "41574.1")),
        ("TiltedFractionalPoisson", ("0.3", 8)),
        ("GeneralizedFractionalPoisson", ("0.6", "0.9", "0.4", 50)),
        ("GeneralizedFractionalPoisson", ("0.001", 1, 1000, 1)),
        ("GeneralizedFractionalPoisson", (1, "0.002", "0.001", 30)),
    ],
)
def test_draws_follow_the_cdf(family, parameters):
    frozen = getattr(sc, family)(*parameters).numeric()
    assert_drawn_from(frozen, frozen.rvs(200_000, random_state=1))


def test_the_tail_past_the_table_is_drawn_too(monkeypatch):
    monkeypatch.setattr(samplers, "_TAIL_MASS", 0.5)
    frozen = sc.NegativeBinomial(1, "0.03").numeric()
    draws = frozen.rvs(100_000, random_state=2)
    assert frozen._sampler._by_pmf()._stop == 64
    assert_drawn_from(frozen, draws)


def test_huge_draws_keep_their_last_digit():
    for X in (sc.Poisson(10**17), sc.FractionalPoisson(1, 10**17)):
        residues = np.bincount(X.numeric().rvs(16_000, random_state=3) % 16, minlength=16)
        assert stats.chisquare(residues).pvalue > 1e-4


def test_every_kind_of_random_state():
    frozen = sc.COMPoisson(30, "0.5").numeric()
    assert_array_equal(frozen.rvs(9, 7), frozen.rvs(9, np.random.default_rng(7)))
    state = np.random.RandomState(7)
    first, second = frozen.rvs(9, state), frozen.rvs(9, state)
    assert (first != second).any()
    np.random.seed(7)
    assert_array_equal(frozen.rvs(9), first)


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_stable_draws_have_their_laplace_transform(alpha):
    draws = stable_rvs(alpha, 100_000, random_state=4)
    for t in (0.2, 1, 3):
        values = np.exp(-t * draws)
        assert abs(values.mean() - math.exp(-(t**alpha))) < 4 * stats.sem(values)


def test_stable_special_cases():
    assert stats.kstest(stable_rvs("1/2", 50_000, 5), stats.levy(scale=0.5).cdf).pvalue > 1e-4
    assert stable_rvs(1, random_state=5) == 1


@pytest.mark.parametrize(("alpha", "mu"), [(0.75, 20), (0.05, 2), (1, 3)])
def test_the_renewal_algorithm_gives_the_fractional_poisson(alpha, mu):
    assert_drawn_from(sc.FractionalPoisson(alpha, mu).numeric(), renewal_rvs(alpha, mu, 30_000, 6))


@pytest.mark.parametrize("family", ["FractionalPoisson", "TiltedFractionalPoisson"])
def test_monte_carlo_estimates_are_within_their_standard_errors(family):
    X, counts = getattr(sc, family)("0.75", 20), [0, 5, 20, 45]
    runs = [monte_carlo_pmf(X, counts, 4000, seed) for seed in range(100)]
    estimates, errors = np.array(runs).transpose(1, 0, 2)
    bias = estimates.mean(0) - X.numeric().pmf(counts)
    assert (np.abs(bias) < 4 * errors.mean(0) / math.sqrt(len(runs))).all()
    assert estimates.std(0) == pytest.approx(errors.mean(0), rel=0.25)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: stable_rvs(0), sc.DomainError, "alpha = 0"),
        (lambda: stable_rvs(1.5), sc.DomainError, "alpha = 1.5"),
        (lambda: renewal_rvs(0.5, -1), sc.DomainError, "mu = -1"),
        (lambda: renewal_rvs(0.866, 41574.1, 10**6), sc.LimitError, "steps"),
        (lambda: monte_carlo_pmf(sc.COMPoisson(1, 2), 0), sc.DomainError, "FractionalPoisson"),
        (lambda: monte_carlo_pmf(sc.FractionalPoisson(0.5, 2), 0.5), sc.DomainError, "whole"),
        (lambda: monte_carlo_pmf(sc.FractionalPoisson(0.5, 2), 0, 1), sc.DomainError, "draws"),
        (lambda: sc.FractionalPoisson(0.5, 1e30).numeric().rvs(), sc.LimitError, "limited"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
