import pickle

import sympy as sp
from references import assert_digits
from sympy import stats

import symcount as sc

lam, beta, t = sp.symbols("lam beta t", positive=True)
x = sp.Symbol("x", integer=True, nonnegative=True)


def test_answers_come_from_the_closed_forms():
    X = sc.HyperPoisson(lam, beta)
    variable = X.random_variable("X")
    assert stats.E(variable) == X.mean()
    assert stats.variance(variable) == X.variance()
    assert stats.P(variable > x) == X.sf(x)
    assert stats.P(variable < 3) == X.cdf(2)
    assert stats.P(sp.Eq(variable, 2)) == X.pmf(2)
    assert stats.density(variable)(x) == X.pmf(x)
    assert stats.cdf(variable)(4) == X.cdf(4)
    assert stats.E(sp.exp(t * variable)) == X.mgf(t)
    assert pickle.loads(pickle.dumps(variable)) == variable


def test_agrees_with_sympys_poisson():
    ours, theirs = sc.Poisson(3).random_variable(), stats.Poisson("Y", 3)
    for query in (
        lambda v: stats.E(v**2 + 2 * v),
        lambda v: stats.P(5 - 2 * v > 0),
        lambda v: stats.P((v > 1) & (v < 5)),
        lambda v: stats.P(v > 3, v > 1),
    ):
        assert_digits(sc.evaluate(query(ours)), query(theirs).evalf(40), 29)


def test_conditions_sums_and_substitution():
    Y, Z = sc.Poisson(lam).random_variable("Y"), sc.Poisson(beta).random_variable("Z")
    assert sp.simplify(stats.E(Y, Y > 0) - lam / (1 - sp.exp(-lam))) == 0
    assert stats.variance(Y + 2 * Z) == lam + 4 * beta
    assert stats.P(Y**2 > 5) == sc.Poisson(lam).sf(2)
    assert stats.E(Y.subs(lam, 3)) == 3
    assert len(stats.sample(Y.subs(lam, 3), size=4, seed=1)) == 4
