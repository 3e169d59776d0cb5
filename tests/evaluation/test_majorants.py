"""Sums that are bounded by a majorant, against their terms in plain mpmath."""

import mpmath
import pytest
import sympy as sp
from flint import fmpq

import symcount as sc
from symcount.evaluation.majorants import majorant_of

mp = mpmath.MPContext()
mp.dps = 40
k, j = sp.symbols("k j", integer=True, nonnegative=True)
R, HALF = sp.Rational, mp.mpf(0.5)

TERMS = {
    "stretched": (
        k**2 * R(1, 2) ** (k + 1) ** R(3, 2),
        lambda n: n**2 * HALF ** ((n + 1) ** (3 * HALF)),
    ),
    "slowly stretched": (sp.exp(-3 * k ** R(3, 4)), lambda n: mp.exp(-3 * n ** (3 * HALF / 2))),
    "alternating difference": (
        (-1) ** k * (sp.exp(-(k**3)) - sp.exp(-((k + 1) ** R(5, 4)))),
        lambda n: (-1) ** n * (mp.exp(-(n**3)) - mp.exp(-((n + 1) ** (5 * HALF / 2)))),
    ),
    "lower gamma": (
        sp.lowergamma(2 * k + 1, 30) / sp.gamma(2 * k + 1),
        lambda n: mp.gammainc(2 * n + 1, 0, 30, regularized=True),
    ),
    "Bell": (sp.bell(k) / sp.factorial(k), lambda n: mp.bell(n) / mp.factorial(n)),
    "product below": (
        R(1, 2) ** k / sp.Product(1 - R(3, 4) ** j, (j, 1, k)),
        lambda n: HALF**n / mp.qp(0.75, 0.75, n),
    ),
    "product above": (
        R(-1, 2) ** k * sp.Product(1 + 9 * R(3, 4) ** j, (j, 0, k - 1)),
        lambda n: (-HALF) ** n * mp.qp(-9, 0.75, n),
    ),
}


@pytest.mark.parametrize("name", TERMS)
def test_the_sum_is_certified_and_no_tail_exceeds_its_bound(name):
    summand, term = TERMS[name]
    terms = [term(n) for n in range(160)]
    value = sc.evaluate(sc.count_sum(sp.Lambda(k, summand), 0, sp.oo), 25)
    assert abs(value / mp.fsum(terms) - 1) < 1e-24
    for first in (16, 24, 64):
        bound = majorant_of(summand, k, [])._tail(first, [])
        assert bound.is_finite()
        assert float(bound) >= float(mp.fsum(map(abs, terms[first:]))) * (1 - 1e-15)


@pytest.mark.parametrize(
    "summand",
    [sp.exp(sp.sqrt(k)), sp.exp(-1 / sp.sqrt(k + 1)), sp.Product(1 + 2**j, (j, 1, k)) / 9**k],
)
def test_a_divergent_series_has_no_bound(summand):
    assert not majorant_of(summand, k, [])._tail(64, []) < fmpq(10**100)
