"""Users' definitions at poles, past a radius of convergence, and at the edges of a domain."""

import pickle
from math import comb

import mpmath
import pytest
import sympy as sp
from references import assert_digits

import symcount as sc

k, u, x, a, b = sp.symbols("k u x a b")
lam, beta, nu = sp.symbols("lam beta nu", positive=True)
m = sp.Symbol("m", integer=True, nonnegative=True)
R = sp.Rational


def assert_law(X, point, terms):
    """X at `point` has probabilities proportional to the exact `terms`."""
    masses = [sp.S(term)._to_mpmath(150) for term in terms]
    with mpmath.workprec(150):
        pmf = [mass / mpmath.fsum(masses) for mass in masses] + [0] * 15
        cases = [
            (X.pmf(x), 0, pmf[0]),
            (X.pmf(x), 3, pmf[3]),
            (X.cdf(14), 0, mpmath.fsum(pmf[:15])),
            (X.sf(x), 2, mpmath.fsum(pmf[3:])),
            (X.moment(x), 7, mpmath.fsum(j**7 * p for j, p in enumerate(pmf))),
        ]
    for formula, count, expected in cases:
        assert_digits(sc.enclose(formula, 20, {**point, x: count}).midpoint, expected, 19)


@pytest.mark.parametrize(
    ("weight", "point"),
    [
        (sp.binomial(R(1, 3), k / 2) ** 2, {}),
        (sp.ff(a, k), {a: 5}),
        (sp.ff(k, a), {a: 2}),
        (sp.binomial(a, k) * sp.binomial(b, 6 - k) * sp.factorial(k), {a: 5, b: 4}),
        (1 / (k**2 + 1), {}),
        (sp.sqrt(k**2 - 3 * k + 3), {}),
    ],
    ids=str,
)
def test_weights(weight, point):
    terms = [weight.subs(point).subs(k, j) / 2**j / sp.factorial(j) for j in range(40)]
    assert_law(sc.WeightedPoisson(weight, k, "1/2"), point, terms)


def test_a_size_biased_law_of_any_order():
    assert sc.WeightedPoisson(sp.ff(k, m), k, lam).normalizer() == lam**m * sp.exp(lam)


def test_laws_with_finite_support():
    binomial = [sp.binomial(5, j) / 2**j for j in range(6)]
    assert_law(sc.FromFactorialMoments(sp.ff(a, k) / 3**k, k), {a: 5}, binomial)
    urn = [sp.binomial(3, j) * sp.binomial(3, 4 - j) for j in range(4)]
    assert_law(sc.FromFactorialMoments(sp.ff(3, k) * sp.ff(4, k) / sp.ff(6, k), k), {}, urn)
    assert_law(sc.KempGHFD([-3, -4], [-6], -1), {}, urn)
    truncated = [2**j / sp.factorial(j) for j in range(4)]
    assert_law(sc.KempGHPD([-3], [-3], 2), {}, truncated)
    assert_law(sc.KempGHPD([-m], [-m], 2), {m: 3}, truncated)
    tilted = [term * (5 - j) * (4 - j) for j, term in enumerate(truncated)]
    assert_law(sc.KempGHPD([-m], [-m - 2], 2), {m: 3}, tilted)


def test_the_far_tail_of_a_finite_support():
    X = sc.FromFactorialMoments(sp.ff(10**6, k) / 2**k, k)
    assert_digits(sc.evaluate(X.sf(10**6 - 2)), mpmath.ldexp(10**6 + 1, -(10**6)), 30)


def test_pgfs_with_a_symbolic_shift_or_a_square_root():
    shifted = [0, 0, *(1 / sp.factorial(j) for j in range(40))]
    assert_law(sc.FromPGF(u**m * sp.exp(u - 1), u), {m: 2}, shifted)
    assert_law(sc.FromPGF((1 - u ** (m + 1)) / ((m + 1) * (1 - u)), u), {m: 5}, [1] * 6)
    even = [1 / sp.factorial(2 * j) for j in range(30)]
    assert_law(sc.FromPGF(sp.cosh(sp.sqrt(u)) / sp.cosh(1), u), {}, even)


def zipf(s):
    return sc.FromPGF(sp.polylog(s, u) / sp.zeta(s), u)


def test_far_tails_of_pgfs():
    geometric = sc.FromPGF(1 / (2 - u), u)
    assert_digits(sc.evaluate(geometric.sf(10**9 - 1)), mpmath.ldexp(1, -(10**9)), 30)
    with mpmath.workdps(40):
        assert_digits(sc.evaluate(zipf(3).sf(999)), mpmath.zeta(3, 1000) / mpmath.zeta(3), 30)


def test_a_large_urn():
    X = sc.KempGHFD([-1000, -2000], [-5000], -1)
    masses = [comb(1000, j) * comb(4000, 2000 - j) for j in range(1001)]
    with mpmath.workdps(40):
        assert_digits(sc.evaluate(X.sf(500)), mpmath.mpf(sum(masses[501:])) / sum(masses), 30)
        value = sp.lambdify(x, sc.KempGHFD([-30, -40], [-100], -1).pmf(x), "mpmath")(12)
        assert_digits(value, mpmath.mpf(comb(30, 12) * comb(70, 28)) / comb(100, 40), 30)


def test_an_estimate_shows_as_a_decimal():
    X = sc.NegativeBinomial(1.7062045708330917, "1/3")
    assert repr(X) == "NegativeBinomial(r=1.7062045708330917, p=1/3)"
    assert "1.7062045708330917," in X._repr_latex_()


def test_the_cdf_of_a_poisson_law_with_a_uniform_rate():
    # Each count far below the largest rate has probability 1/rate, to far more than 30 digits.
    assert_digits(sc.evaluate(sc.KempGHFD([1], [2], 10**9).cdf(10**8 - 1)), "0.1", 30)


def test_evalf_of_a_gigantic_power():
    pmf = sc.COMPoisson(10, "1/10").pmf(10**10)
    assert_digits(pmf.evalf(50), sc.evaluate(pmf, 55), 49)


def test_a_symbolic_order_past_the_exact_ones():
    X = sc.Poisson(2)
    assert_digits(sc.evaluate(X.moment(x), 40, {x: 200}), int(X.moment(200)), 40)


def test_no_limit_at_infinity_is_made_up():
    assert isinstance(sp.limit(sc.mittag_leffler("1/2", 1, x) / x, x, sp.oo), sp.Limit)


@pytest.mark.parametrize(
    ("formula", "point"),
    [(sc.m_wright(a, 1), R(1, 2)), (sc.GeneralizedPoisson(a, "-1/2").pmf(2), R(41, 10))],
)
@pytest.mark.filterwarnings("ignore::symcount.errors.UncertifiedWarning")
def test_derivatives_in_a_parameter(formula, point):
    step = R(1, 10**20)
    quotient = (formula.subs(a, point + step) - formula.subs(a, point)) / step
    assert_digits(sc.evaluate(formula.diff(a), 17, {a: point}), sc.evaluate(quotient, 17), 15)


def squared_geometric():
    return sc.FromPGF((1000 - 999 * u) ** -2, u)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sc.WeightedPoisson(sp.factorial(k) * (k**2 + 1), k, 0.5).pgf(3), "diverges"),
        (lambda: sc.WeightedPoisson(sp.factorial(k) * (1 - 2**-k), k, 0.5).pgf(5), "diverges"),
        (lambda: squared_geometric().pgf(1.002), "diverges"),
        (lambda: sc.FromPGF(u**2 / (1 - 2 * u) ** 2, u), "more than 1"),
        (lambda: sc.FromPGF((1 + u ** R(9, 2)) / 2, u), "no finite derivative"),
        (lambda: sc.WeightedPoisson(sp.exp(sp.I * k**2), k, 1), "complex"),
        (lambda: sc.FromPGF(sp.Piecewise((u, sp.Ne(u, 1)), (1, True)), u), "one formula"),
        (lambda: zipf(R(5, 2)).skewness(), "order 2 .* is infinite"),
        (lambda: sc.KempGHPD([-a], [-a], 2), "declared an integer"),
        (lambda: sp.Sum(a / (k + a) / 2**k, (k, 0, sp.oo)), "zero|infinite"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(sc.DomainError, match=message):
        sc.evaluate(build(), subs={a: 0})


def test_a_pgf_just_inside_its_radius():
    assert squared_geometric().pgf(1.0005) == (1000 - 999 * R(10005, 10000)) ** -2


def test_logarithms_at_the_edge_of_the_domain():
    logpmf = sc.lambdify((beta, nu), sc.ModelI(1, beta, nu).logpmf(0))
    assert logpmf(0, 2) == -mpmath.inf
    assert logpmf(0, 1) == -1


def test_evalf_of_a_higher_hypergeometric_function():
    normalizer = sc.KempGHPD(["3/2", 2], [3, "9/2"], lam).normalizer()
    with mpmath.workdps(60):
        expected = mpmath.hyper([1.5, 2], [3, 4.5], 5000, force_series=True, maxterms=10**5)
        assert_digits(sp.lambdify(lam, normalizer, "mpmath")(5000), expected, 55)
    assert_digits(pickle.loads(pickle.dumps(normalizer)).subs(lam, 5000).evalf(50), expected, 49)
