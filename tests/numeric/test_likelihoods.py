"""The quick laws that fitting uses, against the careful ones."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import symcount as sc
from symcount.numeric import compile_law

a, b, c, d, k = sp.symbols("a b c d k")


@pytest.mark.parametrize(
    ("make", "values"),
    [
        (lambda: sc.Poisson(a), (1e9,)),
        (lambda: sc.NegativeBinomial(a, b), (0.3, 1e-5)),
        (lambda: sc.GeneralizedPoisson(a, b), (4.1, -0.9)),
        (lambda: sc.GeneralizedPoisson(a, b), (5000.0, 0.9)),
        (lambda: sc.COMPoisson(a, b), (0.78, 0.187)),
        (lambda: sc.COMPoisson(a, b), (0.6, 0.0)),
        (lambda: sc.COMPoisson(sp.exp(a), b), (1e4, 1500.0)),
        (lambda: sc.HyperPoisson(a, b), (6e8, 1e9)),
        (lambda: sc.ModelI(a, b, c), (2.23, 1e-130, 0.1)),
        (lambda: sc.WeightedPoisson(k**2 + b**2 + 1, k, a), (3000.0, 2.0)),
        (lambda: sc.WeightedPoisson(1 + 2**k, k, a), (4.0,)),
        (lambda: sc.KempGHFD([a], [3], b), (2.0, 4.0)),
        (lambda: sc.FractionalPoisson(a, b), (1.0, 3.0)),
        (lambda: sc.FractionalPoisson(a, b), (0.866, 41574.1)),
        (lambda: sc.GeneralizedFractionalPoisson(a, b, c, d), (0.4, 0.7, 1.1, 3.0)),
    ],
)
def test_quick_laws_match_the_careful_ones(make, values):
    X, symbols = make(), (a, b, c, d)[: len(values)]
    frozen = X.subs(dict(zip(symbols, values, strict=True))).numeric()
    law = compile_law(X, symbols)(*values)
    counts = np.append(frozen.rvs(600, random_state=0), [0, 1, 30])
    assert_allclose(law.logpmf(counts), frozen.logpmf(counts), rtol=1e-10, atol=1e-9)
    if hasattr(law, "quadrature"):
        nodes, probabilities = law.quadrature()
        assert probabilities @ nodes == pytest.approx(frozen.mean(), rel=1e-9)


def test_a_rounded_end_of_the_domain_is_accepted():
    make = compile_law(sc.GeneralizedFractionalPoisson(a, b, c, d), (a, b, c, d))
    law = make(0.3, 0.7, np.nextafter(0.7 / 0.3, 3), 2.0)
    assert np.exp(law.logpmf(np.arange(300))).sum() == pytest.approx(1, abs=1e-12)
    with pytest.raises(sc.DomainError, match="outside the domain"):
        make(0.3, 0.7, 2.34, 2.0)


@pytest.mark.parametrize("values", [(-1, 1), (1, -0.1), (1.5, 0), (np.nan, 1), (np.inf, 1)])
def test_points_outside_the_domain(values):
    with pytest.raises(sc.DomainError):
        compile_law(sc.COMPoisson(a, b), (a, b))(*values)


def test_a_peak_out_of_reach():
    with pytest.raises(sc.LimitError, match="died out"):
        compile_law(sc.COMPoisson(a, b), (a, b))(10, 0.01)


@pytest.mark.parametrize(
    ("make", "good", "bad"),
    [
        (lambda: sc.KempGHPD([a], [2], 1), 0.5, -0.5),
        (lambda: sc.KempGHPD([-6], [2], a), -0.5, 0.5),
        (lambda: sc.WeightedPoisson(1 + a * k, k, 2), 0.3, -0.3),
        (lambda: sc.KempGHFD([a], [2], 9), 1.5, 2.5),
    ],
)
def test_terms_that_change_sign_are_refused(make, good, bad):
    law_at, counts = compile_law(make(), [a]), np.arange(45)
    assert np.exp(law_at(good).logpmf(counts)).sum() == pytest.approx(1, abs=1e-12)
    with pytest.raises(sc.DomainError):
        law_at(bad).logpmf(counts)
