"""Maxima on the boundary and at infinity, and parameters that the data cannot tell."""

import numpy as np
import pytest
from scipy import stats

import symcount as sc
from symcount.fitting import fit
from symcount.fitting.edges import settle
from symcount.fitting.model import model_of
from symcount.fitting.surface import Surface

FISH, ARTICLES = sc.datasets.fish(trimmed=True), sc.datasets.articles()
TIGHT = np.repeat([1, 2, 3, 4], [10, 30, 25, 5])
INF = float("inf")


@pytest.mark.parametrize(
    ("family", "counts", "boundary", "limit"),
    [
        ("com-poisson", FISH, {"nu": 0}, "geometric"),
        ("hyper-poisson", FISH, {"lam": INF, "beta": INF}, "geometric"),
        ("fractional-poisson", FISH, {"alpha": 0}, "geometric"),
        ("model-i", ARTICLES, {"nu": 0}, "negative binomial"),
        ("model-ii", ARTICLES, {"lam": INF, "beta": INF}, "negative binomial"),
        ("kemp-ghfd", ARTICLES, {"b": INF, "lam": INF}, "negative binomial"),
        ("tilted-fractional-poisson", ARTICLES, {"alpha": 0}, "negative binomial"),
        ("negative-binomial", TIGHT, {"r": INF, "p": 1}, "Poisson"),
        ("fractional-poisson", TIGHT, {"alpha": 1}, "Poisson"),
        ("hyper-poisson", TIGHT, {"beta": 0}, "Poisson shifted by 1"),
        ("reduced-model-ii", FISH, {"beta": 0, "gamma": 0}, "zero-modified Poisson"),
        ("generalized-poisson", [3] * 10, {"lam2": -1}, None),
        ("com-poisson", [3] * 10, {"lam": INF, "nu": INF}, "point mass at 3"),
        ("com-poisson", [0, 1, 1, 0, 0], {"nu": INF}, "two points, 0 and 1"),
        ("negative-binomial", [4], {"r": INF, "p": 1}, "Poisson"),
    ],
)
def test_is_reported_with_no_standard_error(family, counts, boundary, limit):
    result = fit(family, counts)
    assert result.converged
    assert (result.at_boundary, result.limiting_family) == (boundary, limit)
    for name, end in boundary.items():
        assert (result.params[name], result.stderr[name]) == (end, None)


def test_the_distribution_at_infinity_is_the_limit():
    result = fit(sc.HyperPoisson, FISH)
    p = 1 / (1 + FISH.mean())
    assert isinstance(result.distribution, sc.NegativeBinomial)
    assert (result.distribution.r, float(result.distribution.p)) == (1, pytest.approx(p))
    assert result.loglik == pytest.approx(stats.nbinom.logpmf(FISH, 1, p).sum(), abs=1e-9)


def test_other_parameters_keep_the_errors_of_the_limit():
    limit, result = fit(sc.NegativeBinomial, ARTICLES), fit(sc.ModelII, ARTICLES)
    assert result.params["gamma"] == pytest.approx(limit.params["r"], rel=1e-5)
    assert result.stderr["gamma"] == pytest.approx(limit.stderr["r"], rel=1e-3)


def test_a_boundary_can_leave_parameters_unidentified():
    result = fit(sc.FractionalCOMPoisson, FISH)
    assert result.limiting_family == "geometric"
    assert len(result.at_boundary) == 1
    assert {*result.at_boundary, *result.unidentified} == {"alpha", "beta", "nu"}
    assert all(result.stderr[name] is None for name in result.unidentified)
    assert "not identified" in str(result)


def test_an_interior_maximum_is_not_a_boundary():
    result = fit(sc.ModelII, FISH)  # β = 111, and the limit β → ∞ is only 0.4 lower
    assert not result.at_boundary
    assert (result.limiting_family, result.unidentified, result.notes) == (None, (), ())


@pytest.mark.parametrize(("family", "start"), [("com-poisson", -35.0), ("hyper-poisson", 30.0)])
def test_a_search_does_not_stall_by_the_boundary(family, start):
    surface = Surface(model_of(family), sc.data.tally(ARTICLES), {})
    with np.errstate(all="ignore"):
        maximum = settle(surface, surface.at(np.array([start])))
    assert maximum.summit.point.value == pytest.approx(fit(family, ARTICLES).loglik, abs=1e-8)
