"""One suite for every family, against its defining masses summed in plain mpmath."""

import pickle
from functools import cache

import mpmath
import pytest
import sympy as sp
from mpmath import exp, factorial, gamma, mpf, rf, rgamma
from references import assert_digits

import symcount as sc
from symcount.families import FAMILIES, WeightedFamily

pytestmark = pytest.mark.slow

DIGITS = 30
TERMS = 190
k, u = sp.symbols("k u")
R = sp.Rational


def eta_mass(lam, alpha=1, beta=1, gamma_=1, nu=1):
    def mass(x):
        a, b, g = mpf(alpha), mpf(beta), mpf(gamma_)
        if x == 0 and b == 0:
            return mpf(g == 0 and nu == 1)
        return mpf(lam) ** x / factorial(x) * gamma(x + g) * rgamma(a * x + b) ** mpf(nu)

    return mass


def inverted(factorial_moment, terms=420):
    moment = cache(factorial_moment)
    sign = cache(lambda j: (-1) ** j / factorial(j))
    return lambda x: mpmath.fdot((moment(x + j), sign(j)) for j in range(terms)) / factorial(x)


def fractional_mass(*parameters):
    def moment(n):
        alpha, beta, delta, mu = map(mpf, parameters)
        return gamma(beta) * rf(delta, n) * mu**n / gamma(alpha * n + beta)

    return inverted(moment)


def consul_mass(lam1, lam2):
    def mass(x):
        rate = mpf(lam1) + mpf(lam2) * x
        return mpf(lam1) * rate ** (x - 1) * exp(-rate) / factorial(x) if rate > 0 else mpf(0)

    return mass


def hermite_mass(x):
    return sum(1 / (factorial(x - 2 * j) * factorial(j) * 2**j) for j in range(x // 2 + 1))


CASES = {
    "poisson": (lambda: sc.Poisson("2.5"), eta_mass("2.5")),
    "negative-binomial": (
        lambda: sc.NegativeBinomial("2.3", "0.7"),
        lambda x: rf(mpf("2.3"), x) * mpf("0.3") ** x / factorial(x),
    ),
    "generalized-poisson": (lambda: sc.GeneralizedPoisson(2, "0.15"), consul_mass(2, "0.15")),
    "truncated-consul": (lambda: sc.GeneralizedPoisson("4.1", "-0.2"), consul_mass("4.1", "-0.2")),
    "short-consul": (lambda: sc.GeneralizedPoisson("4.1", -1), consul_mass("4.1", -1)),
    "kemp-ghfd": (
        lambda: sc.KempGHFD(["1.3"], ["2.9"], 3),
        inverted(lambda n: rf(mpf("1.3"), n) / rf(mpf("2.9"), n) * 3**n),
    ),
    "hypergeometric": (
        lambda: sc.KempGHFD([-15, -17], [-40], -1),
        lambda x: mpmath.binomial(17, x) * mpmath.binomial(23, 15 - x),
    ),
    "kemp-ghpd": (
        lambda: sc.KempGHPD(["1.3"], ["0.7", 2], 5),
        lambda x: rf(mpf("1.3"), x) * 5**x / (rf(mpf("0.7"), x) * rf(2, x) * factorial(x)),
    ),
    "binomial": (lambda: sc.KempGHPD([-20], [], "-1/3"), lambda x: mpmath.binomial(20, x) / 3**x),
    "generalized-fractional-poisson": (
        lambda: sc.GeneralizedFractionalPoisson("0.6", "0.8", "1.2", 2),
        fractional_mass("0.6", "0.8", "1.2", 2),
    ),
    "gfpd-at-one": (
        lambda: sc.GeneralizedFractionalPoisson(1, "0.9", "0.4", 3),
        fractional_mass(1, "0.9", "0.4", 3),
    ),
    "gfpd-at-zero": (
        lambda: sc.GeneralizedFractionalPoisson(0, "0.9", "2.5", "0.5"),
        lambda x: rf(mpf("2.5"), x) / (3**x * factorial(x)),
    ),
    "fractional-poisson": (
        lambda: sc.FractionalPoisson("0.75", 3),
        fractional_mass("0.75", 1, 1, 3),
    ),
    "tilted-fractional-poisson": (
        lambda: sc.TiltedFractionalPoisson("0.7", 2),
        fractional_mass("0.7", "0.7", 1, 2),
    ),
    "gamma-weighted-poisson": (
        lambda: sc.GammaWeightedPoisson(2, "0.7", "0.1", 2, "1.3"),
        eta_mass(2, "0.7", "0.1", 2, "1.3"),
    ),
    "weight-at-zero": (
        lambda: sc.GammaWeightedPoisson(2, "0.7", 0, 0, 1),
        eta_mass(2, "0.7", 0, 0, 1),
    ),
    "com-poisson": (lambda: sc.COMPoisson(2, "0.6"), eta_mass(2, nu="0.6")),
    "geometric": (lambda: sc.COMPoisson("0.4", 0), eta_mass("0.4", nu=0)),
    "hyper-poisson": (lambda: sc.HyperPoisson(4, "2.7"), eta_mass(4, beta="2.7")),
    "shifted-poisson": (lambda: sc.HyperPoisson(4, 0), eta_mass(4, beta=0)),
    "alternative-mittag-leffler": (
        lambda: sc.AlternativeMittagLeffler(2, "0.8", "1.4"),
        eta_mass(2, "0.8", "1.4"),
    ),
    "fractional-com-poisson": (
        lambda: sc.FractionalCOMPoisson(3, "1.5", "0.4", "0.7"),
        eta_mass(3, "1.5", "0.4", 1, "0.7"),
    ),
    "alternative-generalized-mittag-leffler": (
        lambda: sc.AlternativeGeneralizedMittagLeffler(2, "0.9", "1.1", "2.2"),
        eta_mass(2, "0.9", "1.1", "2.2"),
    ),
    "model-i": (lambda: sc.ModelI(5, "0.1", "1.1"), eta_mass(5, 1, "0.1", "0.1", "1.1")),
    "model-i-from-one": (lambda: sc.ModelI(5, 0, "1.5"), eta_mass(5, 1, 0, 0, "1.5")),
    "model-ii": (lambda: sc.ModelII(2, "0.5", "0.1"), eta_mass(2, 1, "0.5", "0.1")),
    "reduced-model-i": (lambda: sc.ReducedModelI(3, "1.7"), eta_mass(3, 1, "1.7", "1.7", "1.7")),
    "reduced-model-ii": (lambda: sc.ReducedModelII("0.4", "2.2"), eta_mass(1, 1, "0.4", "2.2")),
    "rational-weight": (
        lambda: sc.WeightedPoisson((k + 3) / (k**2 + 1), k, 2),
        lambda x: mpf(x + 3) / (x**2 + 1) * 2**x / factorial(x),
    ),
    "polynomial-weight": (
        lambda: sc.WeightedPoisson(k**2 - 3 * k + 3, k, 2),
        lambda x: (x**2 - 3 * x + 3) * 2**x / factorial(x),
    ),
    "power-weight": (
        lambda: sc.WeightedPoisson((k + R(1, 2)) ** R(7, 10) * sp.exp(-(k**2) / 9), k, 6),
        lambda x: (x + mpf("0.5")) ** mpf("0.7") * exp(-mpf(x**2) / 9) * 6**x / factorial(x),
    ),
    "weight-with-rate": (
        lambda: sc.WeightedPoisson(1 / (k + u), k, u).subs(u, "2.3"),
        lambda x: mpf("2.3") ** x / (factorial(x) * (x + mpf("2.3"))),
    ),
    "zero-truncated": (
        lambda: sc.WeightedPoisson(sp.Piecewise((0, sp.Eq(k, 0)), (1, True)), k, 2),
        lambda x: (x > 0) * 2**x / factorial(x),
    ),
    "right-truncated": (
        lambda: sc.WeightedPoisson(sp.Piecewise((1, k <= 30), (0, True)), k, 9),
        lambda x: (x <= 30) * 9**x / factorial(x),
    ),
    "own-moments": (
        lambda: sc.FromFactorialMoments(3**k / (k + 1), k),
        lambda x: mpmath.gammainc(x + 1, 0, 3, regularized=True),
    ),
    "own-geometric": (
        lambda: sc.FromFactorialMoments(sp.factorial(k) * R(11, 10) ** k, k),
        lambda x: (mpf(11) / 21) ** x,
    ),
    "own-pgf": (lambda: sc.FromPGF(sp.exp(u - 1 + (u**2 - 1) / 2), u), hermite_mass),
    "inflated-pgf": (
        lambda: sc.FromPGF(R(1, 4) + 3 * sp.exp(2 * u - 2) / 4, u),
        lambda x: (x == 0) + 3 * exp(-2) * 2**x / factorial(x),
    ),
    "logarithmic-pgf": (
        lambda: sc.FromPGF(sp.log(1 - u / 3) / sp.log(R(2, 3)), u),
        lambda x: 1 / (x * mpf(3) ** x) if x else mpf(0),
    ),
}


@pytest.fixture(params=CASES, scope="module")
def case(request):
    build, mass = CASES[request.param]
    with mpmath.workdps(130):
        masses = [mass(x) for x in range(TERMS)]
        total = mpmath.fsum(masses)
        return build(), [value / total for value in masses]


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(60):
        yield


def check(expr, expected, **subs):
    assert isinstance(expr, sp.Expr)
    assert not expr.has(sp.Sum)
    assert_digits(sc.evaluate(expr, DIGITS + 2, subs), expected, DIGITS)


def expectation(pmf, function):
    return mpmath.fsum(p * function(x) for x, p in enumerate(pmf))


def test_every_family_has_a_case():
    assert set(FAMILIES) <= set(CASES)


def test_pmf_sums_to_one(case):
    X, _ = case
    assert_digits(mpmath.fsum(X.pmf_table(125, DIGITS + 2)), 1, DIGITS)


def test_probabilities(case):
    X, pmf = case
    x = sp.Symbol("x")
    for name, expected in [
        ("pmf", lambda n: pmf[n]),
        ("cdf", lambda n: mpmath.fsum(pmf[: n + 1])),
        ("sf", lambda n: mpmath.fsum(pmf[n + 1 :])),
    ]:
        general = getattr(X, name)(x)
        for n in (0, 3, 14):
            check(getattr(X, name)(n), expected(n))
            check(general, expected(n), x=n)
    check(X.logpmf(3), mpmath.log(pmf[3]))
    check(X.logpmf(x), mpmath.log(pmf[2]), x=2)
    check(X.cdf(13) + X.sf(13), 1)


def test_off_the_support(case):
    X, _ = case
    x = sp.Symbol("x")
    assert [X.pmf(-1), X.pmf(2.5), X.cdf(-0.5), X.sf(-3), X.cdf(sp.oo)] == [0, 0, 0, 1, 1]
    assert X.logpmf(-1) == -sp.oo
    assert X.cdf(2.5) == X.cdf(2)
    assert sc.lambdify(x, X.pmf(x))([-1, 2.5]) == [0, 0]


def test_moments(case):
    X, pmf = case
    n = sp.Symbol("n", integer=True, nonnegative=True)
    mean = expectation(pmf, lambda x: x)
    m2, m3, m4 = (expectation(pmf, lambda x, j=j: (x - mean) ** j) for j in (2, 3, 4))
    check(X.mean(), mean)
    check(X.variance(), m2)
    check(X.central_moment(4), m4)
    check(X.cumulant(4), m4 - 3 * m2**2)
    check(X.skewness(), m3 / m2**1.5)
    check(X.excess_kurtosis(), m4 / m2**2 - 3)
    check(X.fisher_index(), m2 / mean)
    check(X.factorial_cumulant(2) + 1, m2 - mean + 1)
    for method, function in [
        (X.moment, lambda x: x**3),
        (X.factorial_moment, lambda x: mpmath.ff(x, 3)),
    ]:
        check(method(3), expectation(pmf, function))
        check(method(n), expectation(pmf, function), n=3)
        check(method(n), 1, n=0)


def test_generating_functions(case):
    X, pmf = case
    t, third = sp.Symbol("t"), mpf(1) / 3
    check(X.pgf(t), expectation(pmf, lambda x: third**x), t="1/3")
    check(X.pgf("-1/3"), expectation(pmf, lambda x: (-third) ** x))
    check(X.pgf(sp.I / 3), expectation(pmf, lambda x: (1j * third) ** x))
    check(X.fmgf("-1/3"), expectation(pmf, lambda x: (1 - third) ** x))
    check(X.mgf(-1), expectation(pmf, lambda x: exp(-x)))
    check(X.cgf(t), mpmath.log(expectation(pmf, lambda x: exp(-x))), t=-1)
    check(X.pgf(t).diff(t), expectation(pmf, lambda x: x * third ** (x - 1)), t="1/3")


def test_recurrence_and_turan(case):
    X, pmf = case
    if not isinstance(X, WeightedFamily):
        assert not hasattr(X, "turan")
        return
    x = sp.Symbol("x", integer=True, nonnegative=True)
    check(X.pmf_ratio(2), pmf[3] / pmf[2])
    check(X.pmf_ratio(x), pmf[5] / pmf[4], x=4)
    check(X.weight(2) * X._rate**2 / 2 / X.normalizer(), pmf[2])
    check(sp.exp(X.log_normalizer()) / X.normalizer(), 1)
    excess = expectation(pmf, lambda n: n * (n - 1)) - expectation(pmf, lambda n: n) ** 2
    check(X.turan() * (X._rate / X.normalizer()) ** 2 + 2, excess + 2)


def test_sympy_evaluates_it_too(case):
    X, pmf = case
    x = sp.Symbol("x", integer=True, nonnegative=True)
    assert_digits(X.mean().evalf(50), expectation(pmf, lambda n: n), DIGITS)
    assert_digits(X.sf(14).evalf(50), mpmath.fsum(pmf[15:]), DIGITS)
    assert_digits(sp.lambdify(x, X.pmf(x), "mpmath")(mpf(3)), pmf[3], DIGITS)
    assert_digits(sp.lambdify(x, X.cdf(x), "mpmath")(mpf(3)), mpmath.fsum(pmf[:4]), DIGITS)


def test_is_a_value(case):
    X, _ = case
    copy = pickle.loads(pickle.dumps(X))
    assert copy == X and hash(copy) == hash(X)
    assert X.domain is sp.true
    assert X._repr_latex_().startswith(r"$\operatorname{" + type(X).__name__)
    formula = X.sf(sp.Symbol("x"))
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert sp.latex(formula) and sp.pretty(formula) and str(formula)
    with pytest.raises(AttributeError):
        X.lam = 1
