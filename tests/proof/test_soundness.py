"""Claims at the seams between SymPy, the evaluator and the checker get no wrong verdict."""

import json
import pickle
import subprocess
import sys

import pytest
import sympy as sp
from sympy import Abs, Derivative, Limit, Piecewise, Rational, Sum, log, oo, pi, sqrt

import symcount as sc

x, y, a, t, k = sp.symbols("x y a t k")
n, i = sp.symbols("n i", integer=True)
w = sp.IndexedBase("w")
WORK = 2  # seconds; these claims are about what must not come out, so a short search will do


def equal(left, right):
    return sp.Eq(left, right, evaluate=False)


def above(left, right):
    return sp.Gt(left, right, evaluate=False)


def summed(term, start, stop):
    return sc.count_sum(sp.Lambda(i, term), start, stop)


FALSE = {
    "a jump inside the interval": (
        above(sp.atan(sp.tan(x)), 0),
        [x > Rational(1, 10), x < Rational(79, 50)],
    ),
    "a series that is 0 at one point": (equal(summed(x**2 / (1 + x**2) ** i, 1, oo), 1), []),
    "a series whose slope is not that of its terms": (
        equal(Derivative(summed(x**3 / (1 + x**2) ** i, 1, oo), x), 0),
        [sp.Eq(x, 0)],
    ),
    "two meanings of a reversed sum": (equal(summed(i, 0, n), Sum(i, (i, 0, n))), []),
    "indexed terms vary": (
        equal(Sum(w[i], (i, 0, 3)) ** 2, 4 * Sum(w[i] ** 2, (i, 0, 3))),
        [],
    ),
    "absolute values": (above(0, Sum(Abs(sp.binomial(10 - t, 3)), (t, 0, 10))), []),
    "the arccosine of an integer": (
        equal(Piecewise((1, sp.Eq(sp.acos(x + 4), 0)), (0, True)), 0),
        [sp.Contains(x, sp.Integers)],
    ),
    "an assumption under a binder": (equal(Limit(x + y, x, 0), x - y), [sp.Eq(x, y)]),
    "a product of imaginary factors": (above(sp.Product(sqrt(i - 200), (i, 1, 102)), 0), []),
    "a cdf below its support": (
        above(Derivative(sc.gfpd_cdf(Rational(1, 2), 1, 1, x, -Rational(1, 2)), x) ** 2, 0),
        [sp.Eq(x, 1)],
    ),
    "complex sides": (above(log(x) + Abs(log(x)) + 1, log(x)), [x >= -2, x <= -1]),
    "a support that goes on past a zero": (
        above(1, sc.WeightedPoisson(sp.binomial(5 - k, 2), k, 3).fisher_index()),
        [],
    ),
}
NOT_FALSE = {
    "a limit's own variable": (equal(Limit((x**2 - y**2) / (x - y), x, y), x + y), [sp.Eq(x, y)]),
    "an integral with kinks": (
        above(sp.Subs(sp.Integral(x * Abs(sp.sin(t)), (t, 0, 4 * pi)), x, 1), 7),
        [],
    ),
    "the greater and the less": (equal(sp.Max(x, sqrt(2)) + sp.Min(x, sqrt(2)), x + sqrt(2)), []),
    "Catalan numbers below 0": (sp.Ge(sp.catalan(n), -1, evaluate=False), []),
    "a theta series": (above(Sum(a ** (i**2), (i, 0, oo)), 0), [a > -Rational(1, 2), a < 1]),
}


@pytest.mark.parametrize(("claim", "assuming"), FALSE.values(), ids=FALSE)
def test_a_false_claim_is_not_proved(claim, assuming):
    verdict = sc.prove(claim, assuming, seconds=WORK)
    assert verdict.status != "proved" and verdict.certificate is None


@pytest.mark.parametrize(("claim", "assuming"), NOT_FALSE.values(), ids=NOT_FALSE)
def test_a_claim_with_no_counterexample_is_not_refuted(claim, assuming):
    assert sc.prove(claim, assuming, seconds=WORK).status != "refuted"


def test_dispersion_sees_the_support_past_a_zero():
    assert sc.WeightedPoisson(sp.binomial(5 - k, 2), k, 3).dispersion(seconds=600).kind == "over"


def test_a_zero_modified_poisson_law_has_two_kinds():
    law = sc.WeightedPoisson(Piecewise((a, k < 1), (1, True)), k, 3)
    verdict = law.dispersion([a >= 1], seconds=600)
    assert verdict.kind == "depends" and verdict.witnesses["equi"] == {a: 1}


def test_a_huge_polynomial_is_not_multiplied_out():
    huge = (x + y + t + a + 1) ** 36 * (x - y + t + 2) ** 36 + (x + y + t + a + k) ** 36
    assert sc.prove(above(huge, x * y), seconds=WORK).status != "proved"


def test_a_collapsed_claim_warns_and_has_no_certificate():
    with pytest.warns(sc.UncertifiedWarning, match="evaluate=False"):
        verdict = sc.prove(pi > 3)
    assert verdict.status == "proved" and verdict.certificate is None
    assert sc.check(sc.prove(above(pi, 3)).certificate)


def test_a_certificate_is_checked_without_sympy(tmp_path):
    certificate = sc.prove(log(x) < x, x > 0, seconds=600).certificate
    program = "import sys, runpy; sys.modules['sympy'] = None\n"
    program += "runpy.run_module('symcount', {}, '__main__')"
    for assuming, status in ((certificate["assuming"], 0), ([], 1)):
        (file := tmp_path / "proof.json").write_text(
            json.dumps(certificate | {"assuming": assuming})
        )
        run = subprocess.run([sys.executable, "-c", program, "check", file], capture_output=True)
        assert run.returncode == status and b"log(x) < x" in run.stdout


@pytest.mark.parametrize(
    "f",
    [
        sp.Ei(x),
        sp.expint(2, x),
        sp.Si(x),
        sp.Shi(x),
        sp.Ci(x),
        sp.Chi(x),
        sp.conjugate(x + sp.I) + sp.I,
    ]
    + [airy(x) for airy in (sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime)],
    ids=str,
)
def test_a_function_is_enclosed_where_mpmath_puts_it(f):
    value, near = sp.Rational(str(f.subs(x, 1).evalf(20))), [x >= 1, x <= 1 + Rational(1, 10**6)]
    assert sc.prove(above(Rational(1, 10**4), (f - value) ** 2), near, seconds=600)
    assert sc.prove(above(f, value + Rational(1, 1000)), near, seconds=600).status == "refuted"


def test_fibonacci_numbers():
    first, second, third = (sp.fibonacci(n + j) for j in range(3))
    assert sc.prove(equal(first + second, third), seconds=600)
    assert sc.prove(above(third, second), n >= 0, seconds=600).counterexample == {n: 0}


def test_a_verdict_on_a_count_sum_pickles():
    verdict = sc.prove(equal(summed(1 / sp.factorial(i), 0, oo), sp.E), seconds=600)
    assert verdict and pickle.loads(pickle.dumps(verdict)) == verdict
