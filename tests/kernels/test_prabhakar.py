"""The Prabhakar kernel against closed forms, plain series, recurrences and outside data."""

import cmath
import json
import math
import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from ball_checks import assert_matches, exact
from flint import acb, arb, fmpq
from references import assert_digits, outside_file

import symcount as sc
from symcount.errors import DomainError, LimitError
from symcount.kernels.balls import working_precision
from symcount.kernels.prabhakar import by_integral, by_series, prabhakar
from symcount.kernels.prabhakar.dominant import by_dominant_term, leading_error

pytestmark = pytest.mark.slow


def enclose(*arguments, bits=128, method=prabhakar):
    with working_precision(bits):
        return method(*map(exact, arguments))


def plain_series(alpha, beta, gamma, z):
    alpha, beta, gamma = (mpmath.mpmathify(str(x)) for x in (alpha, beta, gamma))
    total, factor = 0, mpmath.mpf(1)
    for k in range(700):
        total += factor * mpmath.rgamma(alpha * k + beta)
        factor *= (gamma + k) / (k + 1) * mpmath.mpc(z)
    return total


def random_arguments(rng):
    def spread(low, high):
        return float(f"{10 ** rng.uniform(low, high):.3g}")

    alpha = rng.choice([spread(-6, 0), spread(-1, 0.7), 1 + spread(-9, -1), 2 - spread(-9, -1)])
    beta, gamma = (
        rng.choice([1, round(rng.uniform(-4, 4), 2), spread(0, 4), -spread(0, 3)]) for _ in range(2)
    )
    size = rng.choice([spread(0, 6) ** min(1, 20 * alpha), spread(0, 3) ** min(alpha, 2)])
    angle = rng.choice([rng.uniform(-math.pi, math.pi), alpha * math.pi, -alpha * math.pi / 2])
    return alpha, beta, gamma, rng.choice([size, -size, *[cmath.rect(size, angle)] * 2])


@pytest.mark.parametrize("method", [prabhakar, by_integral])
@pytest.mark.parametrize(
    ("alpha", "z", "expected"),
    [
        (0.5, -30, "0.01879588886141675149712532904940620914999"),
        (0.125, -1, "0.481952081535048346233866828231973396672"),
    ],
)
def test_values_that_other_libraries_miss(method, alpha, z, expected):
    value = enclose(alpha, 1, 1, z, bits=160, method=method)
    assert isinstance(value, arb)
    assert value.rel_accuracy_bits() > 140
    assert_digits(value.str(45, radius=False), expected, 38)


@pytest.mark.parametrize("z", [3, 30, 1e6, 12j, 1e6j, 1e6 + 1e6j, 20 - 20j, -1e6 + 1j, -9 + 9j])
def test_order_one_half_is_erfc(z):
    with working_precision(300):
        w = acb(exact(z))
        expected = (w * w).exp() * (-w).erfc()
    assert_matches(enclose(0.5, 1, 1, z), expected)
    assert_matches(enclose(0.5, 1, 1, z, method=by_integral), expected)


@pytest.mark.parametrize("z", [-1e6, 1e6, 1e6j, -1e6 + 1j, -400])
def test_order_two_is_hyperbolic(z):
    with working_precision(200):
        root = acb(exact(z)).sqrt()
        assert_matches(enclose(2, 1, 1, z), root.cosh())
        assert_matches(enclose(2, 2, 1, z), root.sinh() / root)


@pytest.mark.parametrize("z", [1e6, -1e6, 1e6j, -3000 + 1j, 500 - 700j])
@pytest.mark.parametrize(
    ("beta", "gamma"), [(1, 1), (0.3, 2.5), (-2, 0.5), (2.5, -3.25), (1.5, 4.5), (4, -40)]
)
def test_order_one_is_kummer(beta, gamma, z):
    with working_precision(400):
        expected = acb(exact(z)).hypgeom_1f1(exact(gamma), exact(beta), regularized=True)
    assert_matches(enclose(1, beta, gamma, z), expected)


def test_many_leading_terms_vanish():
    with working_precision(200):
        assert_matches(
            enclose(2, -11299, 1, 564001), arb(564001) ** 5650 * arb(564001).sqrt().cosh()
        )


def test_degenerate_parameters():
    assert enclose(0, 3, 2, -9 + 0j).overlaps(acb(fmpq(1, 200)))
    assert enclose(0, 1, -2, 7) == 36
    assert enclose(0.7, 4, 0, 1e6).overlaps(arb(fmpq(1, 6)))
    assert enclose(0.7, -1, 2, 0) == 0
    assert enclose(2, 1, -2, 12).overlaps(arb(1 - 12 + 6))


def test_tiny_order_at_one_approaches_an_integral():
    # By Euler and Maclaurin, E_α(1) = ∫ dx/Γ(x + 1) / α + 1/2 − (Euler's constant) α/12 + O(α³).
    with mpmath.workdps(40):
        area = mpmath.quad(lambda x: mpmath.rgamma(x + 1), [0, 1, 3, 10, 20, 45])
        expected = area * 10**6 + 0.5 - mpmath.euler / 12 / 10**6
    assert_digits(enclose(1e-6, 1, 1, 1).str(35, radius=False), expected, 24)


@pytest.mark.parametrize("seed", range(20))
def test_integral_agrees_with_plain_series(seed):
    rng = random.Random(seed)
    alpha = round(rng.uniform(0.4, 3.5), 2)
    beta, gamma = round(rng.uniform(-4, 6), 2), rng.choice([1, -3, round(rng.uniform(-6, 6), 2)])
    z = cmath.rect(rng.uniform(0.5, 25) ** alpha, rng.choice([0, alpha, rng.random()]) * math.pi)
    value = enclose(alpha, beta, gamma, z, method=by_integral)
    assert_matches(value, enclose(alpha, beta, gamma, z, bits=250, method=by_series), 90)
    with mpmath.workdps(60):
        parts = (mpmath.mpf(part.mid().str(40, radius=False)) for part in (value.real, value.imag))
        assert_digits(mpmath.mpc(*parts), plain_series(alpha, beta, gamma, z), 26)


@pytest.mark.parametrize("seed", range(40))
def test_enclosure_holds_the_value_at_twice_the_digits_and_the_recurrence(seed):
    arguments = random_arguments(random.Random(seed))
    rough, fine = enclose(*arguments, bits=100), enclose(*arguments, bits=200)
    assert_matches(rough, fine, 40)
    assert isinstance(rough, acb) == isinstance(arguments[3], complex)
    alpha, beta, gamma, z = map(exact, arguments)
    with working_precision(100):
        shifted = z * prabhakar(alpha, alpha + beta, gamma, z)
        assert (shifted + prabhakar(alpha, beta, gamma - 1, z)).overlaps(fine)


@pytest.mark.parametrize("index", range(4))
@pytest.mark.parametrize("arguments", [(0.7, 0.3, 2.5, 40 + 50j), (1.5, 1, 1, -1e4)])
def test_wide_balls_hold_their_ends(arguments, index):
    def at(shift):
        values = list(map(exact, arguments))
        values[index] += shift
        return prabhakar(*values)

    with working_precision(80):
        wide = at(arb(0, 2**-16))
        assert wide.is_finite()
        assert wide.contains(at(fmpq(1, 2**16)))
        assert wide.contains(at(fmpq(-1, 2**16)))


def test_a_ball_that_hides_the_exponent_gives_no_digits():
    with working_precision(80):
        value = prabhakar(fmpq(1, 10), fmpq(1), fmpq(5, 2), arb(1000, 1e-9))
    assert not value.rel_accuracy_bits() > 0


def test_giving_up_says_nothing_of_the_imaginary_part():
    with working_precision(80):
        value = prabhakar(fmpq(1, 10), fmpq(1), fmpq(5, 2), acb(arb(1000, 1e-9), 1))
    assert not value.imag.is_zero()
    formula = sc.prabhakar("0.05", 1, 2, 1000 * sp.pi * sp.exp(sp.I * sp.pi / 40))
    assert_digits(sc.evaluate(sp.im(formula, evaluate=False)), sc.evaluate(formula).imag, 29)


@pytest.mark.parametrize("seed", range(30))
def test_few_bits_and_wide_balls_hold_the_plain_series(seed):
    rng = random.Random(seed)
    alpha = rng.choice([0.5, 0.75, 1, 2, 2.5, 4, 6.25])
    beta, gamma = rng.randint(-40, 40) / 8, rng.choice([1, -4, rng.randint(-40, 40) / 8 + 1 / 16])
    z = cmath.rect(rng.uniform(1, 12) ** alpha, rng.choice([alpha, alpha / 2, 1]) * math.pi)
    radius = rng.choice([0, 2**-14])
    with working_precision(rng.choice([20, 40])):
        value = by_integral(*(arb(x, radius) for x in (alpha, beta, gamma)), acb(z))
    with mpmath.workdps(50), working_precision(160):
        corner = (Fraction(x + rng.choice([-radius, radius])) for x in (alpha, beta, gamma))
        expected = plain_series(*corner, z)
        assert value.is_finite()
        assert value.contains(acb(str(expected.real), str(expected.imag)))


@pytest.mark.parametrize("bits", [30, 60, 128])
def test_the_path_may_cross_a_zero_of_a_polynomial(bits):
    arguments = 1, 1, -15, -10.578108896690063
    value = enclose(*arguments, bits=bits, method=by_integral)
    assert_matches(value, enclose(*arguments, method=by_series), bits - 10)


@pytest.mark.parametrize("size", [9, 14, 30])
@pytest.mark.parametrize("angle", [0, 1.2])
@pytest.mark.parametrize(
    ("alpha", "beta", "gamma"), [(1, 0.25, 0.5), (0.01, -3, 2.5), (0.5, 4, -1.5), (0.9, 0, 0.01)]
)
def test_the_dominant_term_is_within_its_bound(alpha, beta, gamma, angle, size):
    alpha, beta, gamma = map(exact, (alpha, beta, gamma))
    with working_precision(200):
        z = (acb(size, angle) * alpha).exp().mid()
        w = z.log() / alpha
        factor = (w.exp() + (gamma - beta) * w - gamma * arb(alpha).log()).exp()
        bound = leading_error(arb(alpha), arb(beta), arb(gamma), w)
    with working_precision(70):
        error = abs(by_integral(alpha, beta, gamma, z) / factor - arb(gamma).rgamma())
    assert error < bound
    assert bound.is_finite() or size == 9


@pytest.mark.parametrize("z", [25, 30 + 10j, 40 - 25j])
def test_the_dominant_term_of_order_one_half_is_within_its_bound(z):
    # E_{1/2}(z) = 2 exp(z²) (1 − erfc(z) / 2).
    with working_precision(100):
        z = acb(z)
        bound = leading_error(arb(0.5), arb(1), arb(1), 2 * z.log())
        assert abs(z.erfc()) / 2 < bound < 1e-10


@pytest.mark.parametrize("z", [1e6, 1e6 + 15000j])
@pytest.mark.parametrize(("beta", "gamma"), [(1, 1), (-2.5, 30.5), (1e9, -3.5)])
def test_the_dominant_term_agrees_with_the_integral(beta, gamma, z):
    value = enclose(0.01, beta, gamma, z, method=by_dominant_term)
    assert_matches(value, enclose(0.01, beta, gamma, z, method=by_integral), 120)


@pytest.mark.parametrize(("order", "z"), [(1000, 10**6), (10**6, 2), (1000, sp.sqrt(10**11))])
def test_gigantic_values_through_evaluate(order, z):
    # E_α(z) = exp(z^(1/α)) / α, less a term near 1/z.
    power = int(z**order)
    value = sc.evaluate(sc.mittag_leffler(sp.Rational(1, order), 1, z))
    with working_precision(power.bit_length() + 200):
        expected = order * arb(power, 2**-150).exp()
        assert abs(arb((int(value.man), int(value.exp))) / expected - 1) < 1e-30


def test_a_gigantic_value_to_ten_thousand_digits():
    with working_precision(54_000):
        expected = 1000 * arb(10**6000).exp()
    assert_matches(enclose(0.001, 1, 1, 1e6, bits=33_300), expected, 33_290)


def test_a_gigantic_phase_is_reduced():
    with working_precision(100_200):
        expected = 5000 * (acb(10**6, 1) ** 5000).exp()
    assert_matches(enclose(0.0002, 1, 1, 1e6 + 1j), expected, 120)


@pytest.mark.parametrize("bits", [20, 21, 22, 23])
def test_the_size_of_the_exponent_does_not_depend_on_the_precision(bits):
    arguments = "1e-30", 1, 2.5, 1 + Fraction(12, 10**30)
    assert_matches(enclose(*arguments, bits=bits), enclose(*arguments), 15)


@pytest.mark.parametrize(("z", "digits"), [(3, 10_000), (3 + 4j, 1000), (1e4j, 1000)])
def test_many_digits(z, digits):
    bits = math.ceil(digits * math.log2(10))
    with working_precision(bits + 200):
        expected = (acb(z) ** 2).exp() * (-acb(z)).erfc()
    assert_matches(enclose(0.5, 1, 1, z, bits=bits + 30), expected, bits)


@pytest.mark.parametrize(
    ("arguments", "rule"),
    [((-0.5, 1, 1, 1), "alpha >= 0"), ((0, 1, 0.5, 2), "Re z < 1"), ((1, 1j, 1, 1), "real alpha")],
)
def test_domain(arguments, rule):
    with pytest.raises(DomainError, match=rule):
        enclose(*arguments)


def test_limits():
    with pytest.raises(LimitError, match="logarithm of the value"):
        enclose(1e-7, 1, 1, 2)
    with pytest.raises(LimitError, match="fewer digits"):
        enclose(1e-6, 1, 1, 1j, bits=33300)


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("ml_fm_real.json", 1e-12), ("ml_fm_complex.json", 1e-12), ("ml_mathnet.json", 1e-13)],
)
def test_outside_rows(name, tolerance):
    for row in json.loads(outside_file(name).read_text())["rows"]:
        with working_precision(80):
            z = acb(row["z_re"], row["z_im"]) if float(row["z_im"]) else exact(row["z_re"])
            value = prabhakar(
                exact(row["alpha"]), exact(row["beta"]), exact(row.get("gamma", 1)), z
            )
            expected = acb(row["re"], row["im"])
            assert abs(value - expected) < tolerance * abs(expected), row
