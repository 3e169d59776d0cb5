"""The exact zeros and limits of `evaluate` are those that the checker confirms."""

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import gamma, oo

import symcount as sc
from symcount.algebra import zeros
from symcount.algebra.zeros import is_zero
from symcount.checker.rules import Step
from symcount.checker.terms import ZERO, eq, term

x, z = sp.Symbol("x", real=True), sp.Symbol("z")
a = sp.Symbol("a", positive=True)
NOTHING = sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1


def test_zeros_at_a_point_and_everywhere():
    assert is_zero(NOTHING)
    assert is_zero(gamma(a + 1) - a * gamma(a))
    assert is_zero(gamma(z) * gamma(1 - z) - sp.pi * sp.sqrt(2), {z: R(1, 4)})
    assert not is_zero(gamma(z) * gamma(1 - z) - sp.pi * sp.sqrt(2), {z: R(1, 3)})


def test_what_has_no_value_is_no_zero():
    assert not is_zero(NOTHING / (sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1), {x: R(1, 3)})
    assert not is_zero(NOTHING / (x - 1), {x: sp.S.One})
    assert not is_zero(NOTHING * gamma(x), {x: sp.S.Zero})


def test_a_plain_symbol_may_be_complex():
    assert is_zero(sp.Abs(x, evaluate=False) ** 2 - x * x * sp.exp(NOTHING))
    assert not is_zero(sp.Abs(z) ** 2 - z**2)
    assert not is_zero(sp.log(sp.exp(z)) - z)


def test_a_step_that_the_checker_refuses_is_no_proof(monkeypatch):
    monkeypatch.setattr(zeros, "equation", lambda goal: Step(eq(term(1), ZERO), "algebra"))
    assert not is_zero(sp.S.One)


@pytest.mark.parametrize("shift", [3, -1000, sp.pi, -sp.exp(9), 1 + sp.I], ids=str)
def test_limits_with_a_parameter(shift):
    limit = sp.Limit(a * ((a + z) / (a + 1) - 1) + 1 / (a + z), a, oo)
    assert complex(sc.evaluate(limit, subs={z: shift})) == pytest.approx(
        complex(shift - 1), rel=1e-14
    )


def test_a_limit_that_does_not_exist_is_refused():
    with pytest.raises(sc.PrecisionError):
        sc.evaluate(sp.Limit(sp.sin(a), a, oo))


@pytest.mark.parametrize("size", [200, 500])
def test_a_high_power_of_e_is_not_factored(size):
    assert is_zero(sp.sqrt((x - 1) ** 2) + x - 1, {x: sp.tanh(size)})
    assert not is_zero(sp.sin(sp.log(x)), {x: sp.tanh(size)})
