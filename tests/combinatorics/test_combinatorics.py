from fractions import Fraction
from itertools import product
from math import comb, prod

import pytest
import sympy as sp

import symcount as sc

xs = sp.symbols("x1:41")
KINDS = ["raw", "central", "factorial", "cumulant", "factorial_cumulant"]


@pytest.mark.parametrize("n", range(8))
def test_partial_polynomials_match_sympy(n):
    for k in range(n + 2):
        assert sc.bell_partial(n, k, xs) == sp.bell(n, k, xs[: max(n - k + 1, 1)])


def test_bell_and_stirling_numbers():
    assert sc.bell_complete(100, [1] * 100) == sp.bell(100)
    assert sc.bell_complete(0, []) == 1
    stirling = sp.functions.combinatorial.numbers.stirling(40, 12)
    assert sc.bell_partial(40, 12, [1] * 29) == stirling == sc.stirling2(40, 12)
    assert sc.bell_partial(3, 2, [0.1, "1/3"]) == sp.Rational(1, 10)


def test_results_are_in_sympys_canonical_form():
    polynomial = sc.convert_moments([1 + xs[0] / 2, *xs[1:9]], "raw", "cumulant")[-1]
    assert polynomial == sp.Add(*(sp.Mul(*term.args or [term]) for term in polynomial.args))


def test_faa_di_bruno_is_the_chain_rule():
    t, y = sp.symbols("t y")
    inner, outer = sp.sin(t) + t**3, sp.log(y)
    outers = [outer.diff(y, j).subs(y, inner) for j in range(1, 5)]
    formula = sc.faa_di_bruno(4, outers, [inner.diff(t, j) for j in range(1, 5)])
    assert sp.cancel(formula - outer.subs(y, inner).diff(t, 4)) == 0


@pytest.fixture(scope="module")
def moments():
    """All five kinds for one small distribution, each from its definition."""
    pmf = {0: Fraction(1, 6), 2: Fraction(1, 2), 7: Fraction(1, 3)}
    t, orders = sp.Symbol("t"), range(1, 7)
    mean = sum(x * p for x, p in pmf.items())

    def derivatives(step):
        function = sp.log(sum(p * step**x for x, p in pmf.items()))
        return [function.diff(t, n).subs(t, 0) for n in orders]

    return {
        "raw": [sum(p * x**n for x, p in pmf.items()) for n in orders],
        "central": [mean] + [sum(p * (x - mean) ** n for x, p in pmf.items()) for n in orders[1:]],
        "factorial": [
            sum(p * comb(x, n) * prod(range(1, n + 1)) for x, p in pmf.items()) for n in orders
        ],
        "cumulant": derivatives(sp.exp(t)),
        "factorial_cumulant": derivatives(1 + t),
    }


@pytest.mark.parametrize(("source", "target"), list(product(KINDS, KINDS)))
def test_conversions(moments, source, target):
    assert sc.convert_moments(moments[source], source, target) == moments[target]
    there = sc.convert_moments(xs[:5], source, target)
    assert sc.convert_moments(there, target, source) == list(xs[:5])


def test_high_orders():
    assert len(sc.bell_complete(40, xs).args) == sp.partition(40)
    assert sc.convert_moments([1] * 500, "factorial", "raw")[-1] == sp.bell(500)


def test_refusals():
    with pytest.raises(sc.DomainError, match="did you mean cumulant"):
        sc.convert_moments([1], "raw", "cumulants")
    with pytest.raises(sc.DomainError, match="needs 4"):
        sc.bell_partial(5, 2, [1, 2])
    with pytest.raises(sc.LimitError, match="limit of 45"):
        sc.convert_moments(sp.symbols("m1:200"), "raw", "cumulant")
    with pytest.raises(sc.LimitError):
        sc.bell_complete(10**6, [])
