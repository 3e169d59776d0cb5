"""The ways of naming a family, users' own among them, and the mistakes that can be made."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, special, stats

import symcount as sc
from symcount.families import WeightedFamily
from symcount.fitting import fit

FISH, ARTICLES = sc.datasets.fish(trimmed=True), sc.datasets.articles()
TIGHT = np.array([0, 1, 1, 2, 2, 2, 3, 3, 1, 2, 4, 2])
k, u, a, b, p, lam = sp.symbols("k u a b p lam")
c = sp.Symbol("c", positive=True)


class PowerWeighted(WeightedFamily):
    parameter_ranges = {"lam": sp.Interval.open(0, sp.oo), "a": sp.S.Reals}

    def _weight(self, k):
        return (k + 1) ** self.a


@pytest.mark.parametrize("family", [sc.WeightedPoisson((k + 1) ** a, k, lam), PowerWeighted])
def test_a_weight(family):
    def loss(parameters):
        x = np.arange(100)
        logs = x * parameters[0] + parameters[1] * np.log(x + 1) - special.gammaln(x + 1)
        return -(logs - special.logsumexp(logs))[ARTICLES].sum()

    best = optimize.minimize(loss, [0, 0])
    result = fit(family, ARTICLES)
    assert result.loglik == pytest.approx(-best.fun, abs=1e-7)
    assert result.params == pytest.approx({"lam": np.exp(best.x[0]), "a": best.x[1]}, rel=1e-4)


@pytest.mark.parametrize(
    "family",
    [
        lambda m, r: sc.NegativeBinomial(r, r / (r + m)),
        sc.FromFactorialMoments(sp.rf(c, k) * lam**k, k),
        sc.KempGHPD([a], [], lam),
    ],
    ids=["function", "factorial moments", "Kemp"],
)
def test_the_negative_binomial_in_disguise(family):
    assert fit(family, ARTICLES).loglik == pytest.approx(-1609.936743, abs=1e-6)


def test_a_pgf_agrees_with_a_weight():
    inflated = fit(sc.FromPGF(p + (1 - p) * sp.exp(lam * (u - 1)), u), FISH)
    weighted = fit(sc.WeightedPoisson(sp.Piecewise((c, sp.Eq(k, 0)), (1, True)), k, lam), FISH)
    assert inflated.loglik == pytest.approx(weighted.loglik, abs=1e-7)
    assert inflated.stderr["lam"] == pytest.approx(weighted.stderr["lam"], rel=1e-3)


def test_a_finite_support():
    result = fit(sc.KempGHPD([-6], [], lam), TIGHT)
    assert result.loglik == pytest.approx(stats.binom.logpmf(TIGHT, 6, TIGHT.mean() / 6).sum())
    with pytest.raises(sc.DataError, match="from 0 to 19"):
        fit(sc.KempGHPD([-6], [], lam), ARTICLES)


def test_a_number_in_the_family_is_a_fixed_parameter():
    written, fixed = fit(sc.COMPoisson(lam, 2), TIGHT), fit(sc.COMPoisson, TIGHT, fixed={"nu": 2})
    assert written.params["lam"] == pytest.approx(fixed.params["lam"])
    assert written.aic == pytest.approx(fixed.aic)


def test_only_a_product_is_identified():
    result = fit(sc.WeightedPoisson(c**k, k, lam), ARTICLES)
    assert set(result.unidentified) == {"c", "lam"}
    assert result.stderr == {"c": None, "lam": None}
    assert result.params["c"] * result.params["lam"] == pytest.approx(ARTICLES.mean())


@pytest.mark.parametrize(
    ("family", "counts", "name"),
    [
        (sc.WeightedPoisson(1 + a * k, k, lam), ARTICLES, "a"),
        (sc.FromPGF(sp.exp(a * (u - 1) + b * (u**2 - 1)), u), TIGHT, "b"),
    ],
)
def test_stops_where_probabilities_would_turn_negative(family, counts, name):
    result = fit(family, counts)
    assert (result.at_boundary, result.limiting_family) == ({name: 0}, "Poisson")


@pytest.mark.parametrize(
    ("family", "fixed", "message"),
    [
        ("com-poison", None, "did you mean com-poisson"),
        ([1, 2, 3], None, "must come first"),
        (sc.WeightedPoisson, None, "not one family"),
        (lambda x: x, None, "not a distribution"),
        (sc.COMPoisson, {"lambda": 1}, "did you mean lam"),
        (sc.COMPoisson, {"nu": -1}, "nu >= 0"),
        (sc.COMPoisson, {"nu": a}, "real number"),
        (sc.COMPoisson, ["nu"], "map names to values"),
        (sc.COMPoisson(lam, sp.Symbol("n", integer=True)), None, "give it in fixed"),
    ],
)
def test_bad_families_and_fixed_values(family, fixed, message):
    with pytest.raises(sc.DomainError, match=message):
        fit(family, TIGHT, fixed=fixed)


@pytest.mark.parametrize(("counts", "message"), [([0, 0], "every count is 0"), ([1, -2], "-2")])
def test_bad_data(counts, message):
    with pytest.raises(sc.DataError, match=message):
        fit(sc.Poisson, counts)
