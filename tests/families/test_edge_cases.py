"""Users' definitions at poles, past a radius of convergence, and at the edges of a domain."""

import pickle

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
        (1 / (k**3 + a * k + 1), {a: 2}),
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


def squared_geometric():
    return sc.FromPGF((1000 - 999 * u) ** -2, u)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sc.WeightedPoisson(sp.factorial(k) * (k**2 + 1), k, 0.5).pgf(3), "diverges"),
        (lambda: sc.WeightedPoisson(sp.factorial(k) * (1 - 2**-k), k, 0.5).pgf(5), "diverges"),
        (lambda: squared_geometric().pgf(1.002), "diverges"),
        (lambda: sc.FromPGF(u**2 / (1 - 2 * u) ** 2, u), "more than 1"),
        (lambda: sc.FromPGF((1 + u ** R(9, 2)) / 2, u), "no derivative"),
        (lambda: sc.WeightedPoisson(sp.exp(sp.I * k**2), k, 1), "complex"),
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
