import _thread
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb
from references import assert_digits

import symcount as sc
from symcount.budget import within
from symcount.evaluation import Program

x, y, k = sp.symbols("x y k")
R = sp.Rational


@pytest.mark.parametrize(
    "value",
    [
        0.1,
        "0.1",
        " 1/10 ",
        "1e-1",
        Fraction(1, 10),
        Decimal("0.1"),
        np.float64(0.1),
        np.float32(0.1),
        np.array(0.1),
        sp.Float(0.1),
        sp.Float("0.1", 60),
    ],
    ids=repr,
)
def test_a_tenth_in_any_form(value):
    assert sc.Poisson(value).mean() == R(1, 10)
    assert sc.evaluate(10 * x - 1, subs={x: value}) == 0


def test_an_mpf_is_exact():
    assert sc.Poisson(mpmath.mpf(0.1)).mean() == R(*(0.1).as_integer_ratio())


ONE_ARGUMENT = "exp log sin cos tan sinh tanh asin acos atan asinh acosh atanh erf erfc erfi gamma"
ONE_ARGUMENT += (
    " loggamma digamma trigamma zeta LambertW airyai airyaiprime Ei Si Abs sqrt factorial"
)
TWO_ARGUMENTS = "besseli besselj besselk beta binomial rf ff uppergamma Pow"


@pytest.mark.parametrize("name", ONE_ARGUMENT.split())
@pytest.mark.parametrize("point", [R(3, 10), R(23, 10), R(-17, 10), R(1, 3) - sp.I])
def test_functions_follow_sympys_branches(name, point):
    function = getattr(sp, name)
    assert_digits(sc.evaluate(function(x), 40, {x: point}), function(point).evalf(60), 40)


@pytest.mark.parametrize("name", TWO_ARGUMENTS.split())
@pytest.mark.parametrize("point", [(R(7, 3), R(5, 4)), (5, 3), (R(-3, 2), 4)])
def test_functions_of_two_arguments(name, point):
    function = getattr(sp, name)
    value = sc.lambdify((x, y), function(x, y), 40)(*point)
    assert_digits(value, function(*point).evalf(60), 40)


def test_poles_of_gamma():
    assert sc.evaluate(1 / sp.gamma(x), subs={x: -2}) == 0
    assert sc.lambdify((x, y), sp.binomial(x, y))([2, -3, 2], [5, 2, -1]) == [0, 6, 0]
    for singular in (sp.gamma(x), 1 / x):
        with pytest.raises(sc.DomainError):
            sc.evaluate(singular, subs={x: 0})


def test_cancellation():
    with mpmath.workdps(600):
        assert_digits(sc.evaluate(sp.exp(x) - 1 - x, 40, {x: "1e-200"}), mpmath.mpf("5e-401"), 40)
    alpha = 1 - R(1, 10**30)
    with mpmath.workdps(200):
        a = 1 - mpmath.mpf(10) ** -30
        a1, a2, a3 = (
            mpmath.factorial(n) * 10 ** (20 * n) / mpmath.gamma(1 + a * n) for n in (1, 2, 3)
        )
        skewness = (a3 + 3 * a2 + a1 * (1 - 3 * a2 + a1 * (2 * a1 - 3))) / (a1 + a2 - a1**2) ** 1.5
    assert_digits(sc.evaluate(sc.FractionalPoisson(alpha, 10**20).skewness(), 50), skewness, 50)


@pytest.mark.parametrize(
    "zero",
    [
        sp.gamma(x + 1) - x * sp.gamma(x),
        sp.sqrt(sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1),
        sc.mittag_leffler("1/2", 1, -x) - sp.exp(x**2) * sp.erfc(x),
        sc.mittag_leffler("0.7", 1, x) - 1 - x * sc.mittag_leffler("0.7", "1.7", x),
        sc.COMPoisson(2, y).turan().subs(y, 10 * x / 3),
        sc.COMPoisson(x, "0.5").cdf(20) + sc.COMPoisson(x, "0.5").sf(20) - 1,
        sc.FractionalPoisson(x, 5).cdf(3) + sc.FractionalPoisson(x, 5).sf(3) - 1,
    ],
    ids=str,
)
def test_provable_zeros(zero):
    assert sc.evaluate(zero, subs={x: "0.3"}) == 0


def test_a_zero_that_cannot_be_shown():
    machin = 4 * sp.atan(R(1, 5)) - sp.atan(R(1, 239)) - sp.pi / 4
    with pytest.raises(sc.PrecisionError, match="enclosure reached") as caught:
        sc.evaluate(machin, max_digits=300)
    assert 0 in caught.value.enclosure and caught.value.enclosure.width < 1e-300
    assert_digits(sc.evaluate(machin + R(1, 10**2000)), "1e-2000", 30)


def test_enclosures_hold_the_value_at_twice_the_digits():
    rng = random.Random(5)
    for _ in range(12):
        X = sc.ModelI(*(round(10 ** rng.uniform(-0.7, 0.7), 3) for _ in range(3)))
        enclosure = sc.enclose(X.skewness(), 25)
        assert sc.evaluate(X.skewness(), 50) in enclosure
        assert 0 < enclosure.width < abs(enclosure.midpoint) * 1e-25


def test_enclosures_display_outwards():
    enclosure = sc.enclose(-sp.pi, 5)
    lower, upper = map(Fraction, str(enclosure).strip("[]").split(","))
    assert lower < -sp.pi < upper < lower + 1e-5
    assert str(sc.enclose(R(9, 2))) == "[4.5, 4.5]"
    assert "1/3" in sc.enclose(R(1, 3)) and 0.3333 not in sc.enclose(R(1, 3))
    assert r"10^{-44}" in sc.enclose(sp.exp(-100))._repr_latex_()
    with pytest.raises(sc.DomainError, match="real"):
        sc.enclose(sp.exp(sp.I))


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (sp.pi, 5, "3.1416"),
        (-sp.exp(-20), 3, "-2.06e-9"),
        (1 - sp.exp(-40), 5, "1.0000"),
        (R(1, 1000), 2, "0.0010"),
        (1000 * sp.E, 4, "2718"),
        (1000 * sp.E, 2, "2.7e+3"),
        (R(15, 100) - sp.exp(-200), 1, "0.1"),
        (sp.exp(sp.I), 4, "0.5403 + 0.8415j"),
        (sp.S.Zero, 9, "0"),
        (-sp.oo, 9, "-inf"),
    ],
)
def test_correct_rounding(value, digits, text):
    assert sc.decimal_string(value, digits) == text


def test_ten_thousand_digits():
    value = sc.evaluate(sc.COMPoisson(3, 2).normalizer(), 10_000)
    with mpmath.workdps(10_020):
        assert_digits(value, mpmath.hyp0f1(1, 3), 10_000)


@pytest.mark.parametrize("rate", [3, 2000])
def test_an_arbitrary_weight_is_estimated_and_says_so(rate):
    mean = sc.WeightedPoisson(sp.log(k + 2), k, rate).mean()
    with mpmath.workdps(50):
        masses = [
            mpmath.log(j + 2) * mpmath.mpf(rate) ** j / mpmath.factorial(j) for j in range(2800)
        ]
        expected = mpmath.fdot(enumerate(masses)) / mpmath.fsum(masses)
    with pytest.warns(sc.UncertifiedWarning, match="no rigorous"):
        assert_digits(sc.evaluate(mean), expected, 30)
    with pytest.raises(sc.PrecisionError, match="no rigorous"):
        sc.enclose(mean)


def test_users_sums():
    assert_digits(
        sc.enclose(sp.Sum(x**k / (k**3 + k + 1), (k, 0, sp.oo)), 30, {x: 0.5}).lower,
        sp.Add(*(R(1, 2**j * (j**3 + j + 1)) for j in range(130))).evalf(40),
        30,
    )
    assert sc.evaluate(sp.Sum(k * y, (k, -3, 20), (y, 1, 2))) == 612
    assert (
        sc.evaluate(sp.Sum(sp.rf(x, k) * 2**k / sp.factorial(k), (k, 0, sp.oo)), subs={x: -3}) == -1
    )


@pytest.mark.parametrize(
    ("integrand", "ends", "value"),
    [
        (sp.exp(-10 * x) / sp.sqrt(x), (0, sp.oo), sp.sqrt(sp.pi / 10)),
        (1 / sp.sqrt(x * (1 - x)), (0, 1), sp.pi),
        (1 / (1 + x**2), (sp.oo, -sp.oo), -sp.pi),
        (sp.exp(-((x - 40) ** 2)), (0, sp.oo), sp.sqrt(sp.pi)),
        (sc.m_wright("1/3", x) * x, (0, sp.oo), 1 / sp.gamma(R(4, 3))),
    ],
    ids=str,
)
def test_integrals_are_estimated_where_they_have_no_bound(integrand, ends, value):
    integral = sp.Integral(integrand * sp.Max(1, sp.tanh(x), evaluate=False), (x, *ends))
    with pytest.warns(sc.UncertifiedWarning):
        assert_digits(sc.evaluate(integral), value.evalf(40), 30)


def test_a_backwards_sum_follows_sympy():
    backwards = sp.Sum(k**2, (k, 7, 2))
    assert sc.evaluate(backwards) == backwards.doit()


def test_lambdify():
    alpha, mu = sp.symbols("alpha mu", positive=True)
    X = sc.FractionalPoisson(alpha, mu)
    compiled = sc.lambdify((alpha, mu), [X.pmf(1), X.mean()], digits=20, assuming=X.domain)
    assert pickle.loads(pickle.dumps(compiled))(0, mu=1) == [0.25, 1]
    assert compiled(0, np.array([1, 3])) == [[0.25, 1], [0.1875, 3]]
    for point, message in [
        ((1.5, 1), "alpha <= 1"),
        ((0.5, -1), "mu = -1"),
        ((0.5, "nan"), "finite"),
    ]:
        with pytest.raises(sc.DomainError, match=message):
            compiled(*point)
    with pytest.raises(sc.DomainError, match="no value for mu"):
        sc.lambdify(alpha, X.mean())
    assert sc.evaluate(X.mean(), subs={"alpha": 1, sp.Symbol("mu"): 2}) == 2


@pytest.mark.parametrize(
    ("digits", "error"), [(10**7, sc.LimitError), (0, sc.DomainError), (2.5, sc.DomainError)]
)
def test_bad_digits(digits, error):
    with pytest.raises(error, match="digits"):
        sc.evaluate(sp.pi, digits)


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda X: sc.evaluate(X.mean(), {x: 2}), "subs="),
        (sc.evaluate, "ask the distribution"),
        (lambda X: sc.evaluate(X.variance), r"X.variance\(\)"),
        (lambda X: X.pmf([1, 2]), "many values"),
    ],
)
def test_the_usual_slips_get_advice(slip, advice):
    with pytest.raises(sc.DomainError, match=advice):
        slip(sc.Poisson(x))


def test_a_derivative_is_not_taken_across_a_change_of_case():
    slope = sp.Derivative(sp.Piecewise((0, sp.Eq(x, 0)), (x, True)), x)
    with pytest.raises(sc.PrecisionError, match="kink"):
        sc.evaluate(slope, subs={x: 0})
    assert sc.prove(sp.Eq(slope, 0), sp.Eq(x, 0)).status == "undecided"
    assert sc.evaluate(sp.Derivative(x**3, x), subs={x: 2}) == 12


def test_threads_at_different_precisions():
    def work(digits):
        return sc.evaluate(sc.COMPoisson(R(digits, 7), 2).normalizer(), digits)

    precisions, before = [15, 300, 40, 900, 70] * 4, (mpmath.mp.prec, flint.ctx.prec)
    with ThreadPoolExecutor(5) as pool:
        values = list(pool.map(work, precisions))
    assert (mpmath.mp.prec, flint.ctx.prec) == before
    for digits, value in zip(precisions, values, strict=True):
        with mpmath.workdps(digits + 10):
            assert_digits(value, mpmath.hyp0f1(1, mpmath.mpf(digits) / 7), digits)


def test_an_interrupt_leaves_precision_as_it_was():
    before = mpmath.mp.prec, flint.ctx.prec
    endless = sp.Sum(sp.atan(k) * sp.erf(k / 10**6), (k, 1, 900_000))
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        sc.evaluate(endless, 3000)
    assert within(lambda: sc.evaluate(endless, 3000), "stopped", seconds=0.1) == "stopped"
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_nothing_follows_from_a_ball_that_says_nothing():
    z = sp.Symbol("z")
    parts = [sp.im(z), sp.im(z + sp.I, evaluate=False), sp.arg(z), sp.sign(z), sp.sin(z)]
    assert not any(value.is_finite() for value in Program(parts, [z])([arb.nan()]))


def test_a_decimal_exponent_of_thousands_of_digits():
    power = sc.decimal_string(2 * sp.Symbol("z") ** sp.Symbol("n"), 2, {"z": 10, "n": 10**5000})
    assert power == "2.0e+1" + "0" * 5000


def test_a_limit_is_taken_only_if_it_is_rigorous():
    z = sp.Symbol("z", positive=True)
    assert sc.evaluate(sp.Limit((2 * z + 1) / (z + 3), z, sp.oo)) == 2
    with pytest.raises(sc.PrecisionError, match="no rigorous method"):
        sc.evaluate(sp.Limit(sp.besselj(0, z), z, sp.oo))
