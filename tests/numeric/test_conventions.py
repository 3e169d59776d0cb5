"""The frozen distribution behaves as SciPy's do."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import symcount as sc

PAIRS = {
    "poisson": (lambda: sc.Poisson("7.5"), stats.poisson(7.5)),
    "geometric": (lambda: sc.FractionalPoisson(0, 1), stats.nbinom(1, 0.5)),
    "binomial": (lambda: sc.KempGHPD([-12], [], "-1/3"), stats.binom(12, 0.25)),
}
POINTS = [-np.inf, -3, -0.5, 0, 0.5, 1, 2, 7.25, 12, 13, 40, np.inf, np.nan]
LEVELS = [-0.1, 0, 1e-9, 0.25, 0.5, 0.75, 0.999, 1, 1.5, np.nan]


@pytest.fixture(scope="module", params=PAIRS)
def pair(request):
    make, theirs = PAIRS[request.param]
    return make().numeric(), theirs


@pytest.mark.parametrize("method", ["pmf", "logpmf", "cdf", "logcdf", "sf", "logsf"])
def test_probabilities_match_scipy(pair, method):
    ours, theirs = pair
    points = POINTS if "pmf" not in method else [x for x in POINTS if x != np.inf]
    with np.errstate(all="ignore"):
        expected = getattr(theirs, method)(points)
    assert_allclose(getattr(ours, method)(points), expected, rtol=1e-11, atol=1e-15)
    assert ours.pmf(np.inf) == 0


def test_quantiles_and_summaries_match_scipy(pair):
    ours, theirs = pair
    assert_array_equal(ours.ppf(LEVELS), theirs.ppf(LEVELS))
    assert_array_equal(ours.isf(LEVELS), theirs.isf(LEVELS))
    assert ours.support() == theirs.support()
    assert ours.interval(0.9) == theirs.interval(0.9)
    assert_allclose(ours.stats("mvsk"), theirs.stats("mvsk"), rtol=1e-12)
    for name in ("mean", "var", "std", "median", "entropy", "expect"):
        assert getattr(ours, name)() == pytest.approx(getattr(theirs, name)(), rel=1e-11)
    assert ours.moment(3) == pytest.approx(theirs.moment(3), rel=1e-11)
    for options in ({}, {"lb": 2, "ub": 9}, {"lb": 3, "conditional": True}):
        expected = theirs.expect(np.sqrt, **options)
        assert ours.expect(np.sqrt, **options) == pytest.approx(expected, rel=1e-9)


def test_shapes_and_types():
    frozen = sc.COMPoisson(3, "1.5").numeric()
    for method in (frozen.pmf, frozen.logsf, frozen.ppf):
        assert isinstance(method(1), np.float64)
        assert method(np.ones((2, 1, 3), np.uint8)).shape == (2, 1, 3)
        assert method([]).shape == (0,)
    assert isinstance(frozen.rvs(random_state=1), int)
    assert frozen.rvs((2, 3), 1).dtype == np.int64


@pytest.mark.parametrize("family", ["FractionalPoisson", "NegativeBinomial"])
def test_an_array_call_equals_scalar_calls_in_any_order(family):
    X = getattr(sc, family)(*(("0.85", 3607) if family[0] == "F" else ("1.69", "0.0004")))
    counts = np.random.default_rng(0).integers(0, 9000, 40)
    together, apart = X.numeric(), pickle.loads(pickle.dumps(X.numeric()))
    for method in ("logsf", "pmf", "cdf"):
        singly = [getattr(apart, method)(x) for x in counts[::-1].tolist()]
        assert_array_equal(getattr(together, method)(counts), singly[::-1])
    assert_array_equal(together.ppf(together.cdf(counts)), counts)
    assert_array_equal(together.isf(together.sf(counts)), counts)


def test_quantiles_far_into_both_tails():
    frozen = sc.Poisson(10**9).numeric()
    low, high = frozen.ppf(1e-300), frozen.isf(1e-300)
    assert frozen.cdf(low - 1) < 1e-300 <= frozen.cdf(low)
    assert frozen.sf(high) <= 1e-300 < frozen.sf(high - 1)


def test_entropy_of_very_wide_and_very_narrow_laws():
    wide = sc.Poisson(10**12).numeric().entropy()
    assert wide == pytest.approx(math.log(2 * math.pi * math.e * 1e12) / 2, rel=1e-12)
    narrow = sc.Poisson("1e-30").numeric().entropy()
    assert narrow == pytest.approx(1e-30 * (1 + 30 * math.log(10)), rel=1e-11, abs=0)


def test_expectations_that_live_in_a_tail():
    frozen = sc.Poisson(3).numeric()
    assert frozen.expect(lambda x: 20.0**x) == pytest.approx(math.exp(57), rel=1e-11)
    assert frozen.expect(lambda x: x > 100) == pytest.approx(frozen.sf(100), rel=1e-11, abs=0)
    assert frozen.expect(lb=3000, conditional=True) == pytest.approx(3000.001, abs=1e-5)
    assert frozen.expect(lb=5, ub=2) == 0


def test_repr_names_the_distribution():
    X = sc.COMPoisson(3, 2)
    assert repr(X.numeric()) == f"{X!r}.numeric()"


def test_free_symbols_are_named():
    with pytest.raises(sc.DomainError, match="free symbols lam, nu"):
        sc.COMPoisson(*sp.symbols("lam nu")).numeric()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda d: d.pmf("3"), sc.DomainError, "real number"),
        (lambda d: d.cdf(1j), sc.DomainError, "real number"),
        (lambda d: d.cdf(sp.Symbol("x")), sc.DomainError, "real number"),
        (lambda d: d.stats("mx"), sc.DomainError, "mvsk"),
        (lambda d: d.interval(95), sc.DomainError, "confidence"),
        (lambda d: d.rvs(-1), sc.DomainError, "size"),
        (lambda d: d.rvs(2.5), sc.DomainError, "size"),
        (lambda d: d.rvs(10**12), sc.LimitError, "draws"),
        (lambda d: d.rvs(3, "seed"), sc.DomainError, "random_state"),
        (lambda d: d.expect(lb=5, ub=2, conditional=True), sc.DomainError, "probability 0"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call(sc.Poisson(3).numeric())


def test_work_past_the_limits_is_refused():
    with pytest.raises(sc.LimitError, match=r"2\^62"):
        sc.Poisson("1e30").numeric().rvs()
    with pytest.raises(sc.LimitError, match="expect"):
        sc.NegativeBinomial(1, "1e-9").numeric().expect(np.sqrt)


def test_statistics_that_do_not_exist():
    u = sp.Symbol("u")
    assert_array_equal(sc.FromPGF(u**3, u).numeric().stats("mvsk"), [3, 0, np.nan, np.nan])
    assert_array_equal(sc.KempGHPD([1, 1], ["3.5"], 1).numeric().stats(), [2, np.inf])
