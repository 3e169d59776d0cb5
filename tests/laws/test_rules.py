"""What definitions and operations check, simplify, and say of infinite moments."""

import pickle

import mpmath
import pytest
import sympy as sp

import symcount as sc
from symcount.laws.region import Region

k = sp.Symbol("k", integer=True, nonnegative=True)
n = sp.Symbol("n", integer=True, positive=True)
u, q = sp.symbols("u q")
a, b, p, t = sp.symbols("a b p t", positive=True)
HALF, RAY = sp.S.Half, (0, sp.oo)
POISSON = sc.Poisson(2)


def yule(rho):
    return sc.FromPMF(rho * sp.beta(k, rho + 1), k, (1, sp.oo))


def test_known_results_simplify():
    assert sc.Poisson(a) + sc.Poisson(b) == sc.Poisson(a + b)
    assert sc.Poisson(4) == POISSON + POISSON
    assert sc.NegativeBinomial(a, p) + sc.NegativeBinomial(b, p) == sc.NegativeBinomial(a + b, p)
    assert sc.NegativeBinomial(a, HALF).thin(HALF) == sc.NegativeBinomial(a, "2/3")
    assert sc.FractionalPoisson(a, b).thin(p) == sc.FractionalPoisson(a, b * p)
    gamma = b**a * t ** (a - 1) * sp.exp(-b * t) / sp.gamma(a)
    assert sc.Poisson(2 * t).mix(t, gamma, RAY) == sc.NegativeBinomial(a, b / (b + 2))
    assert (
        POISSON.thin(1) == POISSON + 0 == POISSON.truncate(0) == POISSON.zero_inflate(0) == POISSON
    )
    assert (sc.NegativeBinomial(1, p) + sc.NegativeBinomial(1, a)).subs(a=p) == sc.NegativeBinomial(
        2, p
    )


def test_a_simplified_law_keeps_the_ranges_of_its_operands():
    X = pickle.loads(pickle.dumps(POISSON.thin(p)))
    assert X.domain == (p <= 1)
    with pytest.raises(sc.DomainError, match="p = 2"):
        X.subs(p=2)
    sample = [3, 4, 5, 4]
    assert sc.fit(sc.Poisson(2 * p), sample).params["p"] == pytest.approx(2)
    assert sc.fit(X, sample).params["p"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sc.FromPMF(HALF**k, k), "total 2, not 1; pass normalize"),
        (lambda: sc.FromPMF(p**k, k, assuming=p < 1), r"total 1\.75"),
        (lambda: sc.FromPMF(sp.Rational(1, 3), k, (0, n)), "not 1"),
        (lambda: sc.FromPMF(1 / (k + 1), k, normalize=True), "diverges"),
        (lambda: sc.FromPMF((k - 1) / sp.S(5), k, (0, 4)), "at 0 is -0.2"),
        (lambda: sc.FromPMF(1, k, (HALF, 4)), "whole numbers"),
        (lambda: sc.FromPMF(1, k, (3, 1)), "end before it starts"),
        (lambda: sc.FromPMF(1, k, 3), "two ends"),
        (lambda: sc.FromPMF(1, k, (0, 0), name=3), "name = 3"),
        (lambda: sc.FromPMF(1, k, (0, 0), assuming=k < 3), "k is no parameter"),
        (lambda: sc.FromPMF((1 - p) * p**k, k, assuming=p < HALF).subs(p=0.7), "p = 0.7"),
        (lambda: sc.FromSurvival(HALF + 1 / (k + 3), k), "tend to 0"),
        (lambda: sc.FromSurvival(2 / (k + 1), k), "pmf at 0 is -1"),
        (lambda: sc.Mixture([POISSON, POISSON], [0.5, 0.6]), "not to 1.1"),
        (lambda: sc.Mixture([POISSON], [0.5, 0.5]), "one weight for each"),
        (lambda: POISSON.compound(3), "must be a distribution"),
        (lambda: POISSON.zero_inflate(2), "0 <= w <= 1"),
        (lambda: POISSON.truncate(3, 2), "positive probability"),
        (lambda: POISSON.weighted(k, k).truncate(0, 0), "no probability is left"),
        (lambda: POISSON - 1, "below 0"),
        (lambda: POISSON + HALF, "whole number"),
        (lambda: POISSON.weighted(k - 3, k), "weight at 0"),
        (lambda: sc.NegativeBinomial(2, HALF).weighted(3**k, k), "finite mean"),
        (lambda: POISSON.mix(t, sp.exp(-t), RAY), "does not have the symbol t"),
        (lambda: sc.Poisson(t).mix(t, 2 * sp.exp(-t), RAY), "total 2"),
        (lambda: sc.Poisson(t).mix(t, 4 * t - 1, (0, 1)), "no density can"),
        (lambda: sc.NegativeBinomial(2, t).mix(t, sp.exp(-t), RAY), "t < 1 for every t"),
    ],
)
def test_a_fault_is_named(build, message):
    with pytest.raises(sc.DomainError, match=message):
        build()


def test_checks_probe_only_inside_the_ranges():
    lost_games = ((1 - sp.sqrt(1 - 4 * p * (1 - p) * u)) / (2 * (1 - p))) ** 2
    X = sc.FromPGF(lost_games, u, assuming=[p > HALF, p < 1, a > 3, True], name="lost games")
    assert (X.domain, X.name) == ((p > HALF) & (p < 1), "lost games")
    assert sc.evaluate(X.mean(), 15, {p: "3/4"}) == 3
    far = sc.FromPMF((q - 100) * (101 - q) ** k, k, assuming=[q > 100, q < 101])
    assert sc.evaluate(far.mean(), 15, {q: "100.5"}) == 1


@pytest.mark.parametrize(
    ("build", "mean"),
    [
        (lambda: yule(a), 3),
        (lambda: sc.FromSurvival(1 / sp.binomial(k + a, k), k), 3),
        (lambda: yule(a) + POISSON, 5),
        (lambda: yule(a).thin(HALF).zero_inflate(HALF), 0.75),
        (lambda: POISSON.compound(yule(a)), 6),
        (lambda: yule(a).truncate(2), 6),
        (lambda: sc.Poisson(t).mix(t, t ** (-a - 1) * sp.exp(-1 / t) / sp.gamma(a), RAY), 2),
        (lambda: sc.NegativeBinomial(1, t).mix(t, a * t ** (a - 1), (0, 1)), 2),
    ],
)
def test_a_moment_carries_its_condition(build, mean):
    X = build()
    assert sc.evaluate(X.mean(), 15, {a: "3/2"}) == pytest.approx(mean, rel=1e-14)
    assert sc.evaluate(X.variance(), 15, {a: "3/2"}) == mpmath.inf
    assert sc.evaluate(X.mean(), 15, {a: "1/2"}) == mpmath.inf
    assert X.subs(a=1).mean() is sp.oo


def test_a_part_that_is_never_drawn_has_no_infinite_moment():
    heavy = yule(HALF)
    assert heavy.thin(0).mean() == heavy.zero_inflate(1).mean() == 0
    assert heavy.compound(POISSON.thin(0)).mean() == 0
    assert heavy.truncate(1, 1).mean() == 1


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (a * b < 1, True),
        (abs(1 - a * b) < 1, True),
        (b > 1, False),
        (a > 1, None),  # false on a closed face only
        (2 * b < 1, None),
    ],
)
def test_a_region_decides_only_what_holds_throughout(condition, expected):
    region = Region((a >= 1) & (b < 1 / a))
    assert region.decide(condition) == (condition if expected is None else expected)
    assert all(point[a] >= 1 and point[a] * point[b] < 1 for point in region.points(a))


def test_a_shared_kemp_entry_is_no_pole():
    X = sc.KempGHPD([q], [q], 2)
    with pytest.raises(sc.DomainError):
        sc.evaluate(X.pmf(1), subs={q: -3}, assuming=X)
    assert X.subs(q=-3).pmf(1) == sp.Rational(6, 19)


def test_the_support_reaches_scipy():
    frozen = POISSON.truncate(2, 9).numeric()
    assert frozen.support() == frozen.dist.support() == (2, 9)
    assert frozen.ppf(0) == 1


def test_any_law_has_a_reference_table():
    table = sc.reference_table(sc.Poisson(a).zero_inflate(p), "mean", {"a": [2, 3], "p": 0.5}, 3)
    assert [row["mean"] for row in table.rows] == ["1.00", "1.50"]
    with pytest.raises(sc.DomainError, match="n names both"):
        sc.reference_table(POISSON.truncate(0, n), "moment", {"n": 2})


def test_a_definition_may_not_be_too_deep():
    weight = k
    for _ in range(70):
        weight = sp.log(weight + 2, evaluate=False)
    with pytest.raises(sc.LimitError, match="100 levels"):
        POISSON.weighted(weight, k)


def test_a_difference_of_tails():
    weibull = p ** (k**b) - p ** ((k + 1) ** b)
    assert sc.FromPMF(weibull, k, normalize=True, assuming=p < 1).pmf(0) == 1 - p
    slow = weibull.subs({p: HALF, b: sp.Rational(3, 10)})
    assert sc.WeightedPoisson(sp.factorial(k) * slow, k, 1).pmf(0) == HALF
    pareto = sc.FromPMF((k + 1) ** -a - (k + 2) ** -a, k)
    assert sc.evaluate(pareto.mean(), 15, {a: "3/2"}) == pytest.approx(mpmath.zeta(1.5) - 1)
    assert sc.evaluate(pareto.variance(), 15, {a: "3/2"}) == mpmath.inf
