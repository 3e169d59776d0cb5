"""`substitute` captures no bound variable, and takes no sign or step on SymPy's word."""

import pickle

import pytest
import sympy as sp

import symcount as sc
from symcount.algebra.held import substitute
from symcount.algebra.products import merge_factors

x, y, t = sp.symbols("x y t")
n = sp.Symbol("n", integer=True)
R = sp.Rational


@pytest.mark.parametrize(
    "binder",
    [
        sp.Sum(x + y, (x, 1, y)),
        sp.Product(x + y, (x, 1, 3)),
        sp.Sum(x * t + y, (x, 1, t), (t, 1, 3)),
        sp.Integral(x * y, (x, 0, y)),
        sp.Limit(x + y, x, 0),
        sp.Subs(x**2 + y, x, y),
        sp.Subs(sp.Derivative(x**2 * y, x), x, 5),
        sc.count_sum(sp.Lambda(x, x * y), 1, 20 * y),
    ],
    ids=str,
)
def test_a_binder_captures_nothing(binder):
    renamed = substitute(binder, {y: x, x: 7})
    assert renamed.free_symbols == {x}
    assert substitute(renamed, {x: 3}).doit() == binder.subs(y, 3).doit()


def test_lambdas_and_derivatives_keep_their_variable():
    assert substitute(sp.Lambda(x, x + y), {y: x})(1) == x + 1
    f = sp.Function("f")
    slope = substitute(sp.Derivative(f(x, y), x), {y: x})
    assert slope.replace(f, lambda u, v: u**2 * v).doit() == 2 * x**2


@pytest.mark.parametrize(
    ("expr", "point", "value"),
    [
        (sp.floor(sp.tanh(x)), 300, 0),
        (sp.ceiling(1 + sp.erfc(x)), 20, 2),
        (sp.floor(sp.log(x) / sp.log(2)), 8, 3),
        (sp.tanh(x) < 1, 300, True),
        (sp.Eq(x**2, 3 + 2 * sp.sqrt(2)), 1 + sp.sqrt(2), True),
        (sp.Abs(x - 2), sp.sqrt(2), 2 - sp.sqrt(2)),
        (sp.Min(1, sp.tanh(x)), 300, sp.tanh(300)),
        (sp.sign(sp.acos(x)), 1 - R(1, 10**50), 1),
        (sp.Piecewise((2, sp.tanh(x) >= 1), (3, True)), 300, 3),
    ],
    ids=lambda x: str(x)[:40],
)
def test_steps_are_decided_by_balls(expr, point, value):
    assert substitute(expr, {x: point}) == value


def test_what_balls_cannot_decide_is_left_alone():
    assert isinstance(substitute(sp.floor(sp.tanh(x)), {x: 30_000}), sp.floor)
    tiny = substitute(sp.sinh(sp.acos(x)), {x: 1 - R(1, 10**50)})
    assert abs(sc.evaluate(tiny) / 2**0.5 - 1e-25) < 1e-39
    with pytest.raises(sc.DomainError):
        substitute(x > 1, {x: sp.I})


def test_no_false_fact_about_integers():
    assert substitute(sp.binomial(x, 3), {x: n}).is_negative is None
    for function in (sp.asin, sp.acos, sp.atan):
        node = substitute(function(x), {x: n})
        assert node.is_zero is None
        assert pickle.loads(pickle.dumps(node)) == node
        assert substitute(node, {n: 5}) == function(5)


def test_a_pfq_keeps_the_parameter_that_ends_it():
    assert abs(sc.evaluate(substitute(sp.hyper([x], [y], 2), {x: -3, y: -3})) - 19 / 3) < 1e-14


def test_a_fractional_power_is_not_split_over_negative_factors():
    quotient = sp.gamma(x + 1) ** y / sp.gamma(x) ** y
    values = sc.evaluate([quotient, merge_factors(quotient)], 15, {x: "-1/2", y: "1/3"})
    assert abs(values[0] - values[1]) < 1e-14
