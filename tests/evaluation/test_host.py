"""Evaluation leaves the process that calls it as it was."""

import contextlib
import cProfile
import random
import sys
import threading
import warnings

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R

import symcount as sc
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.isolation import isolated

x = sp.Symbol("x")
k = sp.Symbol("k", integer=True)
p = sp.Symbol("p", positive=True)
THIRD = R(1, 3)

# Each makes SymPy look for a sign, order terms or compute a function, at one stage or another.
AWKWARD = [
    (sp.floor(sp.tanh(x)) - 1, 300),
    (sp.sqrt(sp.erf(x) - sp.log(2)) ** 3 - sp.sqrt(1 - sp.erfc(x) - sp.log(2)) ** 3, 2),
    (sp.Abs(sp.erf(2) * x - 0.5), 1),
    (sp.Max(sp.gamma(x), sp.besseli(0, x)) - sp.gamma(x), THIRD),
    (sp.Piecewise((sp.zeta(x + 3), sp.tanh(x) < 1), (0, True)) - sp.zeta(x + 3), 400),
    (sp.elliptic_k(x) + sp.fresnels(x) + sp.bernoulli(x, 2), THIRD),
    (sp.Sum(sp.log(k + sp.log(2)) * sp.sqrt(sp.erf(x) + k) / 9**k, (k, 0, 20)), THIRD),
    (sp.Product(sp.gamma(x + k) - sp.log(3), (k, 1, 3)), THIRD),
    (sp.Derivative(sp.sqrt(sp.gamma(x) - sp.erf(2)), x), THIRD),
    (sp.sqrt(sp.CRootOf(x**5 - x - 1, 0) - x) + sp.Function("f")(sp.erf(1) + x), 1),
    (1 / (sp.erf(x) + sp.erfc(x) - 1) + sp.uppergamma(x, 2), THIRD),
    (p + sp.airyaiprime(1), sp.erf(3) - sp.log(5)),
    (p * sp.polygamma(1, THIRD), sp.erf(3) - sp.log(2)),
]


@pytest.fixture
def precisions(monkeypatch):
    """Every value that is given to mpmath's global precision."""
    written, context = [], type(mpmath.mp)
    for name in ("prec", "dps"):
        plain = getattr(context, name)

        def trap(self, value, plain=plain):
            if self is mpmath.mp:
                written.append(value)
            plain.fset(self, value)

        monkeypatch.setattr(context, name, property(plain.fget, trap))
    sp.core.cache.clear_cache()
    return written


@pytest.mark.filterwarnings("ignore::symcount.UncertifiedWarning")
@pytest.mark.parametrize(("expr", "value"), AWKWARD, ids=range(len(AWKWARD)))
def test_no_evaluator_moves_the_precision_of_mpmath(expr, value, precisions):
    symbol = p if expr.has(p) else x
    for call in (sc.evaluate, sc.enclose, sc.decimal_string):
        with contextlib.suppress(sc.SymcountError):
            call(expr, 10, {symbol: value}, max_digits=400)
    with contextlib.suppress(sc.SymcountError):
        repr(compiled := sc.lambdify(symbol, expr, 10, max_digits=400))
        compiled(value)
    assert precisions == []


def test_nor_does_a_long_search_for_a_zero(precisions):
    tiny = sc.evaluate(sc.HyperPoisson(p, "3/2").mean() - p + R(1, 2), 15, {p: 300})
    assert 0 < tiny < 1e-120
    assert precisions == []


def test_nor_do_roots_and_conditions(precisions):
    found = sc.roots(sp.erf(x) - sp.erf(1) * x, x, (sp.log(2), sp.cosh(1)), 10)
    assert [1 in root for root in found] == [True]
    with pytest.raises(sc.DomainError, match="the rule is"):
        sc.evaluate(x, subs={x: THIRD}, assuming=sp.gamma(x) < sp.erf(x))
    assert precisions == []


def test_sympy_is_unchanged_outside_an_evaluation(precisions):
    assert abs(sp.gamma(THIRD).evalf(20) - sp.Float("2.6789385347077476337", 20)) < 1e-18
    assert precisions != []


@pytest.mark.parametrize(
    "number",
    [
        *(head(THIRD) for head in (sp.airyaiprime, sp.airybiprime, sp.andre, sp.harmonic)),
        *(head(THIRD) for head in (sp.bernoulli, sp.euler, sp.genocchi, sp.elliptic_k, sp.Ei)),
        *(head(THIRD, R(2, 7)) for head in (sp.bernoulli, sp.euler, sp.lowergamma, sp.uppergamma)),
        sp.harmonic(THIRD, R(5, 2)),
        sp.euler(-1, THIRD, evaluate=False),
        sp.polygamma(2, R(1, 7)),
        sp.betainc(THIRD, 2, 0, R(1, 5)),
        sp.betainc_regularized(THIRD, 2, 0, R(1, 5)),
        sp.hyper([THIRD], [R(1, 7)], 2),
        sp.meijerg([[THIRD], []], [[0], [R(1, 7)]], 2),
        sp.Ynm(2, 1, THIRD, 1),
        sp.CRootOf(x**5 - x - 1, 0),
    ],
    ids=str,
)
def test_sympy_computes_the_same_numbers_inside(number, precisions):
    inside = isolated(lambda: number.evalf(40))()
    assert precisions == []
    assert abs(inside / number.evalf(50) - 1).evalf(5) < 1e-36


def test_every_other_setting_is_left_alone():
    def settings():
        numbers = (flint.ctx.prec, flint.ctx.cap, sys.getrecursionlimit())
        return numbers, list(warnings.filters), random.getstate(), np.random.get_state()[1].tolist()

    sc.evaluate(sc.COMPoisson(2, "1/2").mean())  # a first import may add filters of its own
    before, threads = settings(), set(threading.enumerate())
    with allowing_estimates():
        for expr, value in (AWKWARD[0], AWKWARD[2], AWKWARD[5]):
            with contextlib.suppress(sc.SymcountError):
                sc.evaluate(expr, 5, dict.fromkeys(expr.free_symbols, value), max_digits=200)
    assert settings() == before
    assert set(threading.enumerate()) <= threads


def test_a_profiler_works_after_a_limit_of_time():
    with pytest.raises(sc.PrecisionError, match="seconds"):
        sc.roots(sp.sin(10**6 * x), x, (1, 100), seconds=0.02)
    assert cProfile.Profile().runcall(lambda: 1) == 1


def test_a_warning_points_at_the_caller():
    with pytest.warns(sc.UncertifiedWarning) as caught:
        sc.lambdify(x, sp.elliptic_k(x))(["1/3", "1/4"])
    assert [warning.filename for warning in caught] == [__file__]
