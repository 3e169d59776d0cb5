"""Formulas are compact, and equal to the textbook ones."""

import mpmath
import pytest
import sympy as sp
from references import assert_digits

import symcount as sc

lam, mu, alpha, beta, gamma, delta, nu, r, p = sp.symbols(
    "lam mu alpha beta gamma delta nu r p", positive=True
)
x, n = sp.symbols("x n", integer=True, nonnegative=True)
k, u, plain = sp.symbols("k u plain")
G = sp.gamma


def assert_same(formula, expected):
    assert sp.simplify(formula - expected) == 0
    assert sp.count_ops(formula) <= 1.3 * sp.count_ops(expected) + 2


def test_poisson():
    assert sc.Poisson(lam).skewness() == 1 / sp.sqrt(lam)
    assert sc.Poisson(plain).skewness() == 1 / sp.sqrt(plain)
    assert sc.Poisson(lam).factorial_moment(k) == lam**k
    assert sc.Poisson(lam).cumulant(40) == lam
    assert sc.Poisson(lam).moment(n).subs(n, 4) == sc.Poisson(lam).moment(4).expand()
    assert sc.Poisson(1).moment(500) == sp.bell(500)


def test_negative_binomial():
    X = sc.NegativeBinomial(r, p)
    assert_same(X.mean(), r * (1 - p) / p)
    assert_same(X.variance(), r * (1 - p) / p**2)
    assert_same(X.skewness(), (2 - p) / sp.sqrt(r * (1 - p)))


def test_generalized_poisson():
    X = sc.GeneralizedPoisson(lam, p)
    assert_same(X.variance(), lam / (1 - p) ** 3)
    assert X.skewness() == (1 + 2 * p) / (sp.sqrt(lam) * sp.sqrt(1 - p))
    either = sc.lambdify(plain, sc.GeneralizedPoisson("4.1", plain).variance())
    for value in ("-1", "-0.1", "0", "0.3"):
        assert_digits(
            either(value), sc.evaluate(sc.GeneralizedPoisson("4.1", value).variance()), 29
        )


def test_gfpd_variance_is_as_short_as_the_papers():
    mean = G(beta) * delta * mu / G(beta + alpha)
    bracket = (delta + 1) / G(beta + 2 * alpha) - G(beta) * delta / G(beta + alpha) ** 2
    variance = sc.GeneralizedFractionalPoisson(alpha, beta, delta, mu).variance()
    assert_same(variance, mean + G(beta) * delta * mu**2 * bracket)


def test_fpd_skewness_has_a_limit():
    limit = sp.limit(sc.FractionalPoisson(alpha, mu).skewness(), mu, sp.oo)
    # At α = 1/2 the mixing law is half-normal.
    half_normal = sp.sqrt(2) * (4 - sp.pi) / (sp.pi - 2) ** sp.Rational(3, 2)
    assert_digits(sc.evaluate(limit, 30, {alpha: "1/2"}), half_normal.evalf(40), 29)


def test_users_weights():
    assert sc.WeightedPoisson(k + 1, k, lam).mean() == lam * (lam + 2) / (lam + 1)
    assert sc.WeightedPoisson(1 / (k + 1), k, lam).normalizer() == (sp.exp(lam) - 1) / lam
    assert sc.WeightedPoisson(k, k, lam).mean() == lam + 1
    assert sc.WeightedPoisson(1 / sp.factorial(k), k, lam).normalizer() == sp.besseli(
        0, 2 * sp.sqrt(lam)
    )
    assert sc.WeightedPoisson(sp.ff(7, k), k, lam).mean() == 7 * lam / (lam + 1)
    assert sc.WeightedPoisson(1 / G(alpha * k + beta), k, lam).normalizer() == sc.wright(
        alpha, beta, lam
    )
    own = sc.WeightedPoisson(G(k + gamma) / G(alpha * k + beta) ** nu, k, lam)
    assert own.mean() == sc.GammaWeightedPoisson(lam, alpha, beta, gamma, nu).mean()


def test_a_weight_that_vanishes_in_mid_series():
    X = sc.WeightedPoisson((k - plain) ** 2 / sp.factorial(k), k, 2)
    expected = sum(sp.Rational((j - 3) ** 2 * 2**j, sp.factorial(j) ** 2) for j in range(30))
    for normalizer in (X.normalizer(), X.subs(plain, 3).normalizer()):
        assert normalizer.has(sp.besseli)
        assert_digits(sc.evaluate(normalizer, subs={plain: 3}), expected.evalf(40), 30)


def test_an_undefined_weight():
    w = sp.Function("w")
    assert sc.WeightedPoisson(w(k), k, lam).turan_coefficient(0) == w(0) * w(2) - w(1) ** 2


def test_users_moments_and_pgfs():
    poisson = sc.Poisson(lam).pmf(x)
    assert sc.FromFactorialMoments(lam**k, k).pmf(x) == poisson
    assert sc.FromPGF(sp.exp(lam * (u - 1)), u).pmf(x) == poisson
    assert sc.FromPGF(sp.exp(lam * (u - 1)), u).factorial_moment(n) == lam**n
    assert_same(sc.FromPGF((1 - p + p * u) ** 5, u).variance(), 5 * p * (1 - p))
    assert sc.FromPGF(u * sp.exp(lam * (u - 1)), u).pmf(20) == sc.Poisson(lam).pmf(19)
    assert sc.FromPGF((1 + u + u**5) / 3, u).pmf(5) == sp.Rational(1, 3)
    assert sc.FromPGF(1 / (2 - u), u).pgf("3/2") == 2
    fractional = sc.FractionalPoisson(alpha, mu)
    assert sc.FromPGF(fractional.pgf(u), u).variance() == fractional.variance()
    uniform_mixture = sc.FromPGF((sp.exp(3 * (u - 1)) - 1) / (3 * (u - 1)), u)
    assert uniform_mixture.variance() == sp.Rational(9, 4)


@pytest.mark.parametrize(
    ("special", "parent"),
    [
        (sc.FractionalPoisson(1, mu), sc.Poisson(mu)),
        (sc.FractionalPoisson(0, mu), sc.NegativeBinomial(1, 1 / (1 + mu))),
        (sc.TiltedFractionalPoisson(1, mu), sc.Poisson(mu)),
        (sc.GeneralizedFractionalPoisson(1, "1/3", "1/3", mu), sc.Poisson(mu)),
        (sc.GeneralizedFractionalPoisson(alpha, 1, 1, mu), sc.FractionalPoisson(alpha, mu)),
        (
            sc.GeneralizedFractionalPoisson(alpha, alpha, 1, mu),
            sc.TiltedFractionalPoisson(alpha, mu),
        ),
        (sc.GeneralizedPoisson(lam, 0), sc.Poisson(lam)),
        (sc.COMPoisson(lam, 1), sc.Poisson(lam)),
        (sc.COMPoisson(lam, 0), sc.NegativeBinomial(1, 1 - lam)),
        (sc.ModelI(lam, beta, 0), sc.NegativeBinomial(beta, 1 - lam)),
        (sc.ModelI(lam, 0, 1), sc.Poisson(lam)),
        (sc.ModelII(lam, beta, beta), sc.Poisson(lam)),
        (sc.AlternativeMittagLeffler(lam, 0, beta), sc.COMPoisson(lam, 0)),
        (sc.COMPoisson(lam, nu), sc.GammaWeightedPoisson(lam, 1, 1, 1, nu)),
        (sc.HyperPoisson(lam, beta), sc.GammaWeightedPoisson(lam, 1, beta, 1, 1)),
        (sc.HyperPoisson(lam, 0), sc.WeightedPoisson(k, k, lam)),
        (sc.ReducedModelI(lam, beta), sc.ModelI(lam, beta, beta)),
        (sc.ReducedModelII(beta, gamma), sc.ModelII(1, beta, gamma)),
        (sc.KempGHFD([], [], lam), sc.Poisson(lam)),
    ],
    ids=str,
)
def test_special_cases_equal_their_parents(special, parent):
    for method, arguments in [("pmf", [2]), ("pgf", [u]), ("variance", [])]:
        ours, theirs = (getattr(X, method)(*arguments) for X in (special, parent))
        assert sp.simplify(ours - theirs) == 0


def test_recurrences():
    assert sc.ModelI(lam, beta, nu).pmf_ratio(x) == lam * (x + beta) ** (1 - nu) / (x + 1)
    assert sc.ModelII(lam, beta, gamma).pmf_ratio(x) == lam * (x + gamma) / ((x + 1) * (x + beta))
    assert sc.HyperPoisson(lam, beta).pmf_ratio(x) == lam / (x + beta)
    assert sc.ModelI(lam, 0, 2).pmf(0) == 0
    with pytest.raises(sc.DomainError, match="ratio is undefined"):
        sc.ModelI(lam, 0, 2).pmf_ratio(0)


@pytest.mark.parametrize(
    "weight", [1 / sp.factorial(k), k * (k + 2), 1 / (1 + k * lam), k + lam**2 + 1]
)
def test_expansion_in_the_rate(weight):
    terms = [lam**j * weight.subs(k, j) / sp.factorial(j) for j in range(9)]
    second = sum(j * (j - 1) * term for j, term in enumerate(terms)) / sum(terms)
    series = sc.WeightedPoisson(weight, k, lam).factorial_moment_series(2, 5)
    assert sp.expand(series - second.series(lam, 0, 6).removeO()) == 0


def test_turan_coefficients_build_the_turan_expression():
    X = sc.WeightedPoisson(k**2 + 1, k, lam)
    series = sum(X.turan_coefficient(j) * lam**j / sp.factorial(j) for j in range(5))
    assert X.turan().series(lam, 0, 5).removeO() == series
    assert X.turan_coefficient(n).subs(n, 3) == X.turan_coefficient(3)


@pytest.mark.parametrize("order", [9, 40])
def test_high_orders_match_a_taylor_series(order):
    X = sc.HyperPoisson(3, "1/2")
    with mpmath.workdps(150):
        masses = [3**j / mpmath.gamma(j + 0.5) for j in range(260)]
        pmf = [mass / mpmath.fsum(masses) for mass in masses]
        raw = [mpmath.fsum(q * j**m for j, q in enumerate(pmf)) for m in range(order + 1)]
        cumulants = [0]
        for m in range(1, order + 1):
            lower = (mpmath.binomial(m - 1, j - 1) * cumulants[j] * raw[m - j] for j in range(1, m))
            cumulants.append(raw[m] - mpmath.fsum(lower))
        central = mpmath.fsum(q * (j - raw[1]) ** order for j, q in enumerate(pmf))
    assert_digits(sc.evaluate(X.cumulant(order)), cumulants[order], 29)
    assert_digits(sc.evaluate(X.central_moment(order)), central, 29)


def test_derivatives_in_the_rate():
    X = sc.COMPoisson(lam, nu)
    point = {lam: 7, nu: "0.3"}
    assert_digits(
        sc.evaluate(lam * X.mean().diff(lam), 30, point), sc.evaluate(X.variance(), 30, point), 29
    )
    for Y, rate in [(X, lam), (sc.GeneralizedFractionalPoisson("0.4", "0.7", nu, lam), lam)]:
        for tail in (Y.cdf(30), Y.sf(30), Y.pmf(4)):
            values = sc.lambdify((rate, nu), tail, 140)
            with mpmath.workdps(140):
                step = mpmath.mpf(10) ** -20
                slope = (values(7 + step, "0.3") - values(7 - step, "0.3")) / (2 * step)
            assert_digits(sc.evaluate(tail.diff(rate), 30, point), slope, 29)


def test_gigantic_counts_are_not_expanded():
    with mpmath.workdps(70):
        count, q = mpmath.mpf(10) ** 15, mpmath.mpf(7) / 10
        expected = mpmath.exp(count * mpmath.log(1 - q)) * q**2 * (count + 1)
    X = sc.NegativeBinomial(2, "0.7")
    assert_digits(sc.evaluate(X.pmf(10**15)), expected, 30)
    assert_digits(X.pmf(10**15).evalf(30), expected, 29)
    assert sp.latex(X.pmf(10**15)) and sp.pretty(X.pmf(10**15))
