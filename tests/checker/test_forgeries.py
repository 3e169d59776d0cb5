"""Certificates of false claims; where it helps, beside an honest one that is nearly the same."""

import pytest
import sympy as sp

from symcount import prove
from symcount.checker import check
from symcount.checker.checking import wherever_defined
from symcount.checker.functions import (
    IMAGINARY,
    absolute,
    choose,
    diff,
    exp,
    floor,
    gamma,
    gpow,
    polygamma,
    rf,
    total,
)
from symcount.checker.lemmas.table import each
from symcount.checker.printing import text
from symcount.checker.rules import Step
from symcount.checker.terms import (
    HALF,
    INFINITY,
    ONE,
    ZERO,
    defined,
    eq,
    integer,
    lam,
    make,
    mul,
    term,
    var,
)
from symcount.search import certificate
from symcount.translation import Translation

x, n, k = map(var, "xnk")


def accepted(claim, rule, *terms, assuming=(), steps=(), lemma=""):
    proof = Step(claim, rule, tuple(map(term, terms)), tuple(steps), lemma)
    return check(certificate(claim, assuming, proof)).accepted


def accepted_wherever_defined(claim, rule, *terms, assuming=()):
    inner = Step(claim, rule, tuple(map(term, terms)))
    proof = Step(wherever_defined(claim), "suppose", steps=(inner,))
    return check(certificate(claim, assuming, proof)).accepted


def test_a_derivative_taken_at_a_point_that_jumps():
    """g' is 1 on the right and y + 2 on the left, so g'(h(x)) = x + 1 for the h that jumps."""
    g = lam(lambda y: choose(y > 0, y, y**2 / 2 + 2 * y))

    def has_slope_zero(h):
        slope = diff(lam(lambda t: diff(g, h(t))), 0)
        inner = Step(eq(diff(g, h(ZERO)), 1), "differentiate")
        return accepted(eq(slope, 0), "differentiate", steps=[inner])

    assert has_slope_zero(lambda t: t + 1)
    assert not has_slope_zero(lambda t: choose(eq(t, 0), 1, t - 1))


def test_a_power_series_on_its_circle_inside_a_derivative():
    """The series has no value to the right of 1, so there is no derivative at 1."""

    def inner(t):
        return diff(lam(lambda y: y), total(lam(lambda j: t**j / j**2), 1, INFINITY))

    given, steps = [defined(inner(ONE).args[1])], [Step(eq(inner(ONE), 1), "differentiate")]
    assert not accepted(eq(diff(lam(inner), 1), 0), "differentiate", assuming=given, steps=steps)


IGNORING_AN_ARGUMENT = [
    lambda t: rf(t, 0),
    lambda t: make("ff", t, 0),
    lambda t: make("binomial", t, -1),
]


@pytest.mark.parametrize("f", IGNORING_AN_ARGUMENT)
def test_an_ignored_argument_needs_a_value_on_a_box(f):
    box = [x >= -1, x <= 1]
    assert accepted(f(x + 3) > -1, "enclose", 64, assuming=box)
    assert not accepted(f(1 / x) > -1, "enclose", 64, assuming=box)


@pytest.mark.parametrize("f", IGNORING_AN_ARGUMENT)
def test_an_ignored_argument_needs_a_value_near_the_point(f):
    at_zero_only = lam(lambda t: f(choose(eq(t, 0), 1, make("undefined"))))
    assert not accepted(eq(diff(at_zero_only, 0), 0), "differentiate")


@pytest.mark.parametrize("f", IGNORING_AN_ARGUMENT)
def test_an_ignored_argument_needs_a_value_in_a_tail(f):
    series = total(lam(lambda j: f(1 / (j - 5)) * HALF**j), 0, INFINITY)
    assert not accepted(defined(series), "enclose", 64)


def test_a_pole_in_an_ignored_argument_does_not_give_zero_above_one():
    at_zero, hidden = eq(x, 0), rf(1 / x, 0) > 0
    steps = [
        Step(hidden, "enclose", (term(64),)),
        Step(ZERO > 1, "contradiction", (at_zero,)),
    ]
    # The box is read from the facts, so x = 0 is supposed only after the enclosure.
    supposed = Step(make("implies", at_zero, ZERO > 1), "suppose", steps=(steps[1],))
    box = [x >= -1, x <= 1]
    assert not accepted(supposed.formula, "hence", assuming=box, steps=[steps[0], supposed])


def test_a_sum_that_starts_between_integers_has_no_whole_index():
    def sum_from(low):
        return total(lam(lambda j: floor(j) - j), low, low + n)

    count = [integer(n), n >= 0]
    assert accepted_wherever_defined(eq(sum_from(ONE), 0), "algebra", assuming=count)
    assert not accepted_wherever_defined(eq(sum_from(HALF), 0), "algebra", assuming=count)


def test_a_sum_that_starts_off_the_line_has_no_real_index():
    series = total(lam(lambda j: make("im", j)), IMAGINARY, IMAGINARY + n)
    assert not accepted_wherever_defined(eq(series, 0), "algebra")


@pytest.mark.parametrize(("low", "is_true"), [(ZERO, True), (HALF, False)])
def test_a_term_of_a_sum_is_at_one_of_its_indices(low, is_true):
    f = lam(lambda j: absolute(2 * j - 1) * absolute(2 * j - 3))
    whole = total(f, low, low + 1)
    given = [defined(whole), each(low, low + 1, lambda j: f(j) >= 0)]
    found = accepted(f(1) <= whole, "lemma", f, low, low + 1, 1, assuming=given, lemma="one_term")
    assert found is is_true


def test_the_floor_of_a_complex_number_is_no_integer():
    assert accepted_wherever_defined(eq(make("im", floor(x)), 0), "algebra")
    assert not accepted_wherever_defined(eq(make("im", floor(IMAGINARY * x)), 0), "algebra")
    z = floor(x**HALF)
    assert not accepted_wherever_defined(eq((-1) ** (2 * z), 1), "algebra")


@pytest.mark.parametrize(("order", "is_true"), [(0, True), (-1, False), (-2, False)])
def test_polygamma_of_negative_order_grows_quickly(order, is_true):
    claim = eq(make("limit", lam(lambda t: polygamma(order, t) / t)), 0)
    assert accepted_wherever_defined(claim, "asymptotic", k, 1) is is_true


@pytest.mark.parametrize("index", [sp.IndexedBase("w")[0], sp.Function("f")(sp.Symbol("x"))])
def test_an_index_that_is_no_symbol_is_not_taken_for_a_constant(index):
    assert prove(sp.Eq(sp.Sum(index, (index, 1, 3)), 3 * index)).status != "proved"


def test_the_two_infinities_differ():
    up, down = (sp.Piecewise((end, sp.Symbol("x") > 0), (1, True)) for end in (sp.oo, -sp.oo))
    assert prove(sp.Eq(up, down), seconds=2).status != "proved"


def test_substitutions_that_depend_on_their_order():
    u, v = sp.symbols("u v", real=True)
    substituted = sp.Subs(u + v, (u, v), (v, 1))
    assert substituted.doit() == 2
    assert prove(sp.Eq(substituted, v + 1, evaluate=False), seconds=2).status != "proved"


@pytest.mark.parametrize(
    ("declared", "claim"),
    [
        ({"extended_positive": True}, lambda y: sp.Gt(y + 1, 1, evaluate=False)),
        ({"extended_nonpositive": True}, lambda y: sp.Le(y + 1, 1, evaluate=False)),
        ({"positive": False}, lambda y: sp.Le(y + 1, 1, evaluate=False)),
        ({"zero": False}, lambda y: sp.Gt(y**2 + 1, 1, evaluate=False)),
        ({"odd": False}, lambda y: sp.Ne(y + 1, 2, evaluate=False)),
        ({"integer": False}, lambda y: sp.Ne(y + 1, 2, evaluate=False)),
    ],
)
def test_what_a_symbol_declares_is_read_as_of_a_real_number(declared, claim):
    assert prove(claim(sp.Symbol("y", **declared))).status == "proved"


@pytest.mark.parametrize("depth", [2, 11, 12, 13])
def test_a_zero_under_many_roots_is_not_taken_for_minus_one(depth):
    """Each round of multiplying out undoes one root, and the rounds are limited."""
    factors, nested = [var(f"y{j}") for j in range(depth)], x
    for y in factors:
        nested = (nested * y) ** HALF
    zero = nested ** (2**depth) - x * mul(*(y ** (2**j) for j, y in enumerate(factors)))
    assert accepted(eq(zero**HALF, 0), "algebra") or depth > 12
    assert not accepted(eq(zero**HALF, IMAGINARY), "algebra")


@pytest.mark.parametrize(
    "name", ["I\ufe0f", "\u0399", "\u0440i", "\u03c0", "\u31641", "\u0445", "undefined", "I"]
)
def test_a_variable_cannot_pass_for_a_constant_or_for_another(name):
    claim = var(name) ** 2 >= 0
    result = check(certificate(claim, (), Step(claim, "evident")))
    assert result.claim == f"{name!a}^2 >= 0"


def test_an_unknown_function_cannot_pass_for_a_known_one():
    claim = defined(make("call", 0, data="ln"))
    assert check(certificate(claim, (), Step(claim, "evident"))).claim == "'ln'(0) has a value"
    assert text(make("call", var("λ"), var("mu_1"), data="f")) == "f(λ, mu_1)"


def test_powers_of_gamma_that_differ_at_a_pole_print_differently():
    assert (text(gpow(x, n)), text(gamma(x) ** n)) == ("gamma(x)^n", "(gamma(x))^n")


@pytest.mark.parametrize(("point", "direction"), [(1, IMAGINARY), (-1, ONE), (-1, IMAGINARY)])
def test_the_exponential_integral_jumps_across_the_negative_axis(point, direction):
    slope = diff(lam(lambda t: make("Ei", point + direction * t)), 0)
    found = accepted(eq(slope, direction * exp(point) / point), "differentiate")
    assert found is (point > 0 or direction is ONE)


def test_fibonacci_numbers_between_the_integers_differ():
    one, other = (Translation().term(sp.fibonacci(sp.Rational(p, 2))) for p in (1, 3))
    assert not accepted_wherever_defined(eq(one, other), "algebra")
    assert accepted(absolute(10**6 * one - 568864) < 1, "enclose", 64)
