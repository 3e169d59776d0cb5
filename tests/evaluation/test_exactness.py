"""Zeros, jumps and ties are settled by enclosures and identities, never by SymPy's rounding."""

from decimal import ROUND_HALF_EVEN, Context, Decimal

import mpmath
import pytest
import sympy as sp
from sympy import Rational as R

import symcount as sc
from symcount.evaluation import certified_sign

x, y = sp.symbols("x y")
k = sp.Symbol("k", integer=True, nonnegative=True)
p, q = sp.symbols("p q", positive=True)
ONE = sp.sin(x) ** 2 + sp.cos(x) ** 2
UNDER_ONE = sp.tanh(x)


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (sp.floor(UNDER_ONE) - 1, -1),
        (sp.ceiling(-UNDER_ONE) + 1, 1),
        (sp.ceiling(sp.frac(UNDER_ONE)) - sp.floor(UNDER_ONE), 1),
        (sp.Piecewise((1, UNDER_ONE < 1), (0, True)), 1),
        (sp.Piecewise((0, sp.Eq(UNDER_ONE, 1)), (1, True)), 1),
        (sp.sign(sp.floor(UNDER_ONE) - 1), -1),
        (sp.Sum(sp.floor(UNDER_ONE + k / sp.S(30)) - 1, (k, 0, 20)), -1),
    ],
    ids=str,
)
def test_a_near_jump_is_not_taken_for_a_jump(expr, value):
    assert value in sc.enclose(expr, 15, {x: 300})


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (100 + sp.floor(ONE), 101),
        (sp.ceiling(3 * ONE), 3),
        (sp.frac(ONE), 0),
        (sp.Mod(4 * ONE, 2), 0),
        (sp.KroneckerDelta(ONE, 1), 1),
        (sp.Piecewise((5, ONE >= 1), (7, True)), 5),
        (sp.Piecewise((5, ONE > 1), (7 * (ONE - 1), True)), 0),
        (sp.Abs(sp.sin(x) - 1) + sp.sin(x) - 1, 0),
        (sp.Max(sp.sin(x), sp.cos(x)) - sp.cos(x), 0),
        (sp.frac(sp.exp(x)) - sp.exp(x) + 1, 0),
        (sp.re(sp.exp(sp.I * x)) - sp.cos(x), 0),
        (sp.Abs(1 + sp.I * x) ** 2 - 1 - x**2, 0),
        (sp.arg(x + sp.I * x) - sp.pi / 4, 0),
    ],
    ids=str,
)
def test_an_exact_jump_is_found(expr, value):
    assert sc.evaluate(expr, 15, {x: "1/3"}) == value


def test_a_value_is_enclosed_only_if_it_is_shown_real():
    real = sp.exp(sp.I * x) + sp.exp(-sp.I * x)
    assert abs(sc.enclose(real, 12, {x: 1}).midpoint - 2 * mpmath.cos(1)) < 1e-12
    assert -1 in sc.enclose(sp.exp(sp.I * sp.pi * x), 15, {x: 1})
    with pytest.raises(sc.SymcountError, match="real"):
        sc.enclose(1 + sp.I * sp.exp(-x) * (sp.floor(UNDER_ONE) - 1), 15, {x: 300})


@pytest.mark.parametrize("text", ["0.125", "0.135", "2.5", "99.5", "0.995", "1250", "1.05e-7"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("one", [1, ONE], ids=["plain", "hidden"])
def test_a_tie_goes_to_even(text, sign, one):
    digits = len(Decimal(text).normalize().as_tuple().digits) - 1
    rounded = Context(digits, ROUND_HALF_EVEN).plus(sign * Decimal(text))
    assert Decimal(sc.decimal_string(sign * R(text) * one, digits, {x: 1})) == rounded


def test_a_near_tie_is_resolved_or_refused():
    assert sc.decimal_string(sc.HyperPoisson(2000, "3/2").mean(), 4) == "2000"
    assert sc.decimal_string(R(1, 8) + sp.exp(-x), 2, {x: 3000}) == "0.13"
    assert sc.decimal_string(R(27, 200) - sp.exp(-x), 2, {x: 3000}) == "0.13"
    assert sc.decimal_string((25 + 35 * sp.I) * ONE, 1, {x: 1}) == "2e+1 + 4e+1j"
    with pytest.raises(sc.PrecisionError, match="tie"):
        sc.decimal_string(R(27, 200) - sp.exp(-x), 2, {x: 3000}, max_digits=300)


@pytest.mark.parametrize(
    "expr",
    [
        sp.Sum(sp.binomial(3, k) ** p / sp.factorial(k), (k, 0, 6)),
        sp.ceiling(p),
        sp.floor(-p),
        p ** (1 + 1 / sp.log(p)) + p**p,
        sp.log(-1 - sp.I * p),
        sp.binomial(p - 1, p - 1, evaluate=False),
    ],
    ids=str,
)
def test_a_jump_at_zero_is_refused_for_a_positive_symbol(expr):
    with pytest.raises(sc.SymcountError):
        sc.evaluate(expr, 15, {p: 0})


def test_zero_is_the_limit_where_a_formula_is_continuous():
    at = {p: 0, q: "1/2"}
    geometric = sc.FractionalPoisson(p, q)
    values = [geometric.pmf(1), geometric.variance(), sc.COMPoisson(q, p).mean(), p ** (q / 999)]
    assert [float(v) for v in sc.evaluate(values, 20, at)] == [2 / 9, 3 / 4, 1, 0]
    # The weights tend to 1/2, 1, 1, …
    limit = 2 * mpmath.e**2 / (mpmath.e**2 - 0.5)
    assert abs(sc.evaluate(sc.ModelII(2, p, 2 * p).mean(), 15, at) - limit) < 1e-14
    assert sc.evaluate(sc.COMPoisson(p, q).mean(), 15, at) == 0
    assert sc.evaluate(sc.Poisson(p).logpmf(2), 15, at) == -mpmath.inf


@pytest.mark.parametrize(
    "expr", [sp.atan(sp.tan(x)), sp.atan(1 / (x - 2)) + sp.atan(x - 2) - 1, sp.asin(sp.sin(x))]
)
def test_roots_are_not_sought_across_a_jump_or_corner(expr):
    with pytest.raises(sc.PrecisionError, match="could not decide"):
        sc.roots(expr, x, (1, 4), 10, seconds=0.3)


def test_roots_of_quotients_with_any_parts():
    (root,) = sc.roots(1 / (x + 1 / 2**x) + 1 / sp.sqrt(x) - R(5, 3), x, (R(1, 2), 2), 10)
    assert 1 in root
    with pytest.raises(sc.PrecisionError, match="no real value"):
        sc.roots(sp.log(x) * (1 + 1 / x) / (x + 1) * x - sp.log(x) + x + 2, x, (-3, R(-3, 2)), 10)


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (sp.Abs(UNDER_ONE - 1) + UNDER_ONE - 1, 0),
        (sp.sign(sp.sin(sp.pi * UNDER_ONE)), 1),
        (1 / sp.gamma(-2 * ONE), 0),
    ],
    ids=str,
)
def test_values_that_sympy_cannot_compare(expr, value):
    assert sc.evaluate(expr, 15, {x: 300}) == value


def test_a_failure_inside_sympy_only_ends_the_search():
    angle = sp.pi * UNDER_ONE / 2
    gap = sp.asin(sp.sin(angle)) + angle - sp.pi
    assert sc.evaluate(gap, 5, {x: 900}) < 0


def test_zero_over_zero_has_no_value():
    with pytest.raises(sc.DomainError, match="divides by zero"):
        sc.evaluate(sp.sin(sp.pi * x) / sp.sin(sp.pi * y), 5, {x: 3, y: 2})


def test_an_integer_symbol_takes_zero_and_hidden_integers():
    n = sp.Symbol("n", integer=True, positive=True)
    total = sc.lambdify(n, sp.Sum(2**k, (k, 0, n)))
    with pytest.warns(sc.UncertifiedWarning):
        assert total([0, sp.log(8) / sp.log(2)]) == [1, 15]


def test_the_search_does_not_stall_on_high_powers():
    assert certified_sign(sp.coth(300) - 1) == 1
    assert sc.evaluate(sp.acos(UNDER_ONE) * sp.cosh(x), 10, {x: 3000}) == pytest.approx(1)
