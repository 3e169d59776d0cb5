"""`assuming`, the assumptions of symbols, and the limits on input."""

import base64
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

import symcount as sc

x = sp.Symbol("x")
alpha, mu = sp.symbols("alpha mu", positive=True)
X = sc.FractionalPoisson(alpha, mu)


def compiled(expr, digits, subs, assuming):
    function = pickle.loads(pickle.dumps(sc.lambdify(list(subs), expr, digits, assuming=assuming)))
    return function(*subs.values())


EVALUATORS = [sc.evaluate, sc.enclose, sc.decimal_string, compiled]


@pytest.mark.parametrize("call", EVALUATORS)
@pytest.mark.parametrize("assuming", [X, X.domain, [True, X, mu > 1], (alpha < 1,)], ids=str)
def test_assuming(call, assuming):
    inside = {alpha: "0.5", mu: 20}
    assert call(X.variance(), 9, inside, assuming=assuming) == call(
        X.variance(), 9, inside, assuming=True
    )
    with pytest.raises(sc.DomainError, match=r"alpha = 1\.5, but the rule is"):
        call(X.variance(), 9, {alpha: 1.5, mu: 20}, assuming=assuming)


@pytest.mark.parametrize(
    ("condition", "value", "holds"),
    [
        (sp.floor(sp.tanh(x)) < 1, 300, True),
        (sp.tanh(x) >= 1, 300, False),
        (x**2 <= 2, sp.sqrt(2), True),
        (x**2 < 2, sp.sqrt(2), False),
        (sp.Contains(x, sp.Integers), 3, True),
        (sp.Contains(x, sp.Integers), "7/2", False),
        (sp.Contains(x, sp.Interval.Ropen(0, 1)), 1, False),
        ((x < 0) | (x > 1), 2, True),
        (1 / x > 0, 0, False),
        (x > 0, 1 + sp.I, False),
        (False, 1, False),
    ],
    ids=str,
)
def test_conditions_are_certified(condition, value, holds):
    if holds:
        assert sc.evaluate(1, 5, {x: value}, assuming=condition) == 1
    else:
        with pytest.raises(sc.DomainError, match="the rule is"):
            sc.evaluate(1, 5, {x: value}, assuming=condition)


@pytest.mark.parametrize("assuming", ["x > 0", x, 3, sc.Poisson, {x: 1}], ids=str)
def test_assuming_takes_only_conditions(assuming):
    with pytest.raises(sc.DomainError, match="assuming"):
        sc.evaluate(x, 5, {x: 1}, assuming=assuming)


def test_a_distribution_checks_parameters_that_the_formula_lacks():
    with pytest.raises(sc.DomainError, match="mu = -1"):
        sc.evaluate(alpha, 5, {alpha: 1, mu: -1}, assuming=X)
    with pytest.raises(sc.DomainError, match="no value for alpha"):
        sc.evaluate(mu, 5, {mu: 1}, assuming=X)


def test_a_namesake_keeps_the_assumptions_of_the_formula():
    with pytest.raises(sc.DomainError, match="nonnegative"):
        sc.lambdify(sp.Symbol("mu"), sp.Abs(mu))(-1)


@pytest.mark.parametrize(
    ("assumption", "good", "bad"),
    [
        ("positive", sp.erfc(30), sp.tanh(300) - 1),
        ("real", sp.exp(sp.I) + sp.exp(-sp.I), 1 + sp.I * sp.erfc(30)),
        ("integer", sp.log(8) / sp.log(2), sp.tanh(300)),
        ("odd", sp.log(8) / sp.log(2), sp.log(16) / sp.log(2)),
        ("prime", 7, 9),
        ("noninteger", sp.pi, 2),
        ("imaginary", 2 * sp.I, 1 + sp.I),
    ],
)
def test_a_value_keeps_the_assumptions_of_its_symbol(assumption, good, bad):
    symbol = sp.Symbol("s", **{assumption: True})
    assert sc.evaluate(symbol, 10, {symbol: good}) == sc.evaluate(good, 10)
    with pytest.raises(sc.DomainError, match="its symbol is"):
        sc.evaluate(symbol, 10, {symbol: bad})


def test_an_infinite_value():
    moment = sp.Piecewise((1 / (x - 1), x > 1), (sp.oo, True))
    assert sc.evaluate(sp.pi * moment + sp.E, 15, {x: 1}) == mpmath.inf
    assert sc.decimal_string(-sp.pi * moment, 15, {x: 1}) == "-inf"
    assert sc.enclose(moment, 15, {x: 1}).lower == mpmath.inf


def nested(depth):
    expr = x
    for _ in range(depth):
        expr = sp.sin(expr, evaluate=False)
        hash(expr)
    return expr


@pytest.mark.parametrize("depth", [100, 300, 450, 3000])
def test_deep_nesting_is_evaluated_or_refused(depth):
    value = 1.0
    for _ in range(depth):
        value = np.sin(value)
    calls = [
        lambda e: sc.evaluate(e, 12, {x: 1}),
        lambda e: sc.enclose(e, 12, {x: 1}).lower,
        lambda e: sc.decimal_string(e, 12, {x: 1}),
        lambda e: sc.lambdify(x, e, 12)(1),
    ]
    for call in calls:
        try:
            assert float(call(nested(depth))) == pytest.approx(value, 1e-10)
        except sc.LimitError as error:
            assert depth > 100 and "nested" in str(error)


def test_an_expression_that_is_small_only_by_sharing_is_refused():
    expr = x
    for _ in range(60):
        expr = sp.Pow(expr, expr, evaluate=False)
    with pytest.raises(sc.LimitError, match="nodes"):
        sc.evaluate(expr, 5, {x: 1})


@pytest.mark.parametrize(("digits", "values"), [(20_000, range(1, 10**6)), (5, range(10**30))])
def test_a_sequence_that_would_take_minutes_is_refused(digits, values):
    with pytest.raises(sc.LimitError, match="values would take"):
        sc.lambdify(x, sp.exp(x), digits)(values)


@pytest.mark.parametrize("family", [sc.COMPoisson, sc.FractionalPoisson])
def test_a_complex_parameter_is_named(family):
    y = sp.Symbol("y")
    with pytest.raises(sc.DomainError, match="real"):
        sc.evaluate(family(x, y).cdf(20), 5, {x: "1/2", y: 1 + 1j})


# lambdify(x, 2 * x, 5, assuming=x > 1), as the first release pickled it.
STORED = """
gASV6AAAAAAAAACMHnN5bWNvdW50LmV2YWx1YXRpb24uZXZhbHVhdG9yc5SMCUV2YWx1YXRvcpSTlCiMEXN5bXB5LmNvcmUu
c3ltYm9slIwGU3ltYm9slJOUjAF4lIWUgZSFlIwOc3ltcHkuY29yZS5tdWyUjANNdWyUk5SMEnN5bXB5LmNvcmUubnVtYmVy
c5SMB0ludGVnZXKUk5RLAoWUgZRoCIaUgZRLBYwVc3ltcHkuY29yZS5yZWxhdGlvbmFslIwRU3RyaWN0R3JlYXRlclRoYW6U
k5RoCGgNjANPbmWUk5QpgZSGlIGUTnSUUpQu
"""


def test_a_stored_function_opens_with_its_conditions():
    function = pickle.loads(base64.b64decode(STORED))
    assert function(3) == 6
    with pytest.raises(sc.DomainError, match="the rule is x > 1"):
        function(1)
