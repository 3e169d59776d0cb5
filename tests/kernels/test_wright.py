"""The Wright kernel against closed forms, plain series, recurrences and outside data."""

import cmath
import json
import math
import random
from fractions import Fraction

import mpmath
import pytest
from ball_checks import assert_matches, exact
from flint import acb, arb, fmpq
from references import assert_digits, outside_file

from symcount.errors import DomainError, LimitError
from symcount.kernels.balls import working_precision
from symcount.kernels.wright import by_integral, by_series, wright
from symcount.kernels.wright.dominant import by_dominant_term, laplace_error


def enclose(*arguments, bits=128, method=wright):
    with working_precision(bits):
        return method(*map(exact, arguments))


def random_arguments(rng):
    def spread(low, high):
        return float(f"{10 ** rng.uniform(low, high):.3g}")

    xi = rng.choice([spread(-6, 1), -spread(-6, -0.01), spread(-2, 0) - 1.001, spread(-9, -1) - 1])
    omega = rng.choice([1 + xi, round(rng.uniform(-4, 4), 2), spread(0, 5), 0.5 - spread(0, 3)])
    size = rng.choice([spread(0, 6) ** min(1, 10 * (1 + xi)), spread(0, 4) ** min(1 + xi, 1.5)])
    stokes = math.pi * (1 - (1 + xi) * rng.choice([0.5, 1, 1.5]))
    angle = rng.choice([rng.uniform(-math.pi, math.pi), stokes])
    return xi, omega, rng.choice([size, -size, *[cmath.rect(size, angle)] * 2])


@pytest.mark.parametrize("z", [1e10, -1e6, 1e6j, -250000, -3])
@pytest.mark.parametrize("omega", [1, -2.5, -3, 1001])
def test_order_one_is_bessel(omega, z):
    with working_precision(4000):
        expected = acb(exact(z)).hypgeom_0f1(exact(omega), regularized=True)
    assert_matches(enclose(1, omega, z), expected)


@pytest.mark.parametrize("z", [-2e6, 2e6, -30, 30, 1e3j, 1e3 + 1e3j, 50 - 20j])
def test_order_minus_one_half_is_gaussian_or_erfc(z):
    with working_precision(300):
        w = acb(exact(z))
        gaussian = (-w * w / 4).exp() / arb.pi().sqrt()
        assert_matches(enclose(-0.5, 0.5, z), gaussian)
        assert_matches(enclose(-0.5, 0, z), -w / 2 * gaussian)
        assert_matches(enclose(-0.5, 1, z), (-w / 2).erfc())


@pytest.mark.parametrize("z", [-1e8, 1e6, -50, 50, 1e6j, 3e3 - 1e3j])
def test_order_minus_one_third_is_airy(z):
    with working_precision(300):
        scale = arb(3).root(3)
        expected = scale**2 * (-acb(exact(z)) / scale).airy_ai()
    assert_matches(enclose("-1/3", "2/3", z), expected)


def test_terms_that_dip_before_a_far_peak():
    arguments = -0.99771, 80.7, -1.11 + 0.01j
    assert_matches(enclose(*arguments), enclose(*arguments, bits=200, method=by_integral))


def test_the_integral_takes_over_from_a_series_that_is_refused():
    arguments = -0.9999999981, 158, 1.0000001980798336
    assert_matches(enclose(*arguments, bits=20), enclose(*arguments, method=by_integral), 10)


def test_degenerate_parameters():
    with working_precision(128):
        assert_matches(enclose(0, 3, -1e6), arb(-(10**6)).exp() / 2)
    assert enclose(0.3, -2, 0) == 0


@pytest.mark.parametrize("y", ["0.5", "0.99"])
def test_m_wright_near_order_one_below_its_peak(y):
    # To first order in ε = 1 − α, M_α(y) = ε / (1 − y)².
    value = enclose("-0.999999999", "1e-9", "-" + y, bits=160)
    assert value.rel_accuracy_bits() > 100
    assert abs(value * (1 - exact(y)) ** 2 * 10**9 - 1) < 2e-6


@pytest.mark.parametrize("y", ["1.00000004", "1.0000001", "1.000001"])
def test_m_wright_near_order_one_above_its_peak(y):
    # Laplace's method at the saddle s = (αy)^(1/ε) has a relative error of order 1/(εs).
    with working_precision(2000):
        alpha, epsilon = exact("0.999999999"), exact("1e-9")
        s = arb(alpha * exact(y)) ** (1 / epsilon)
        leading = (-epsilon * s / alpha).exp() * s**epsilon / (2 * arb.pi() * epsilon * s).sqrt()
        leading *= s**alpha / s**epsilon
        value = enclose(-alpha, epsilon, "-" + y)
        assert value.rel_accuracy_bits() > 120
        assert abs(value / leading - 1) < (1 / (epsilon * s)).max(arb(2) ** -120)


@pytest.mark.parametrize("seed", range(20))
def test_integral_agrees_with_plain_series(seed):
    rng = random.Random(seed)
    xi, omega = round(rng.uniform(-0.7, 2), 3), round(rng.uniform(-5, 8), 2)
    z = cmath.rect(rng.uniform(0.5, 9) ** (1 + xi), rng.choice([0, 1, rng.random()]) * math.pi)
    value = enclose(xi, omega, z, method=by_integral)
    assert_matches(value, enclose(xi, omega, z, bits=250, method=by_series), 90)
    with mpmath.workdps(60):
        step, shift, w = mpmath.mpf(str(xi)), mpmath.mpf(str(omega)), mpmath.mpc(z)
        terms = (w**r / mpmath.factorial(r) * mpmath.rgamma(step * r + shift) for r in range(400))
        parts = (mpmath.mpf(part.mid().str(40, radius=False)) for part in (value.real, value.imag))
        assert_digits(mpmath.mpc(*parts), mpmath.fsum(terms), 26)


@pytest.mark.parametrize("seed", range(40))
def test_enclosure_holds_the_value_at_twice_the_digits_and_the_recurrence(seed):
    arguments = random_arguments(random.Random(seed))
    rough, fine = enclose(*arguments, bits=100), enclose(*arguments, bits=200)
    assert_matches(rough, fine, 40)
    assert isinstance(rough, acb) == isinstance(arguments[2], complex)
    xi, omega, z = map(exact, arguments)
    with working_precision(100):
        shifted = xi * z * wright(xi, xi + omega, z) - wright(xi, omega - 1, z)
        assert shifted.overlaps((1 - omega) * fine)


@pytest.mark.parametrize("index", range(3))
@pytest.mark.parametrize("arguments", [(-0.7, 0.3, -9), (0.5, 2, 3000j)])
def test_wide_balls_hold_their_ends(arguments, index):
    def at(shift):
        values = list(map(exact, arguments))
        values[index] += shift
        return by_integral(*values)

    with working_precision(80):
        wide = at(arb(0, 2**-18))
        assert wide.is_finite()
        assert wide.contains(at(fmpq(1, 2**18)))
        assert wide.contains(at(fmpq(-1, 2**18)))


def test_a_ball_that_hides_the_exponent_gives_no_digits():
    with working_precision(80):
        assert not wright(exact(-0.9579), exact(0.35), arb(-5180, 1e-4)).is_finite()


def test_giving_up_says_nothing_of_the_imaginary_part():
    with working_precision(80):
        assert not wright(exact(-0.9579), exact(0.35), acb(arb(-5180, 1e-4), 1)).imag.is_finite()


@pytest.mark.parametrize("sharpness", [17, 100, 10**5])
@pytest.mark.parametrize("omega", [0, -9.5, 7])
@pytest.mark.parametrize("xi", [-0.02, -0.5, -0.999])
def test_laplace_error_is_a_bound(xi, omega, sharpness):
    xi, omega = exact(xi), exact(omega)
    with working_precision(120):
        s = arb(sharpness) / (1 + xi)
        z = s ** (1 + xi) / xi
        leading = s ** (1 - omega) * arb(sharpness / xi).exp() / (2 * arb.pi() * sharpness).sqrt()
        bound = laplace_error(arb(omega), arb(sharpness))
    with working_precision(40):
        assert abs(by_integral(xi, omega, z) / leading - 1) < bound
    assert bound.is_finite() == (sharpness > 16 + 8 * abs(omega))


@pytest.mark.parametrize("arguments", [(-0.99, 0.01, -1e6), (-0.999, -1e6, -2), (-0.1, 3, -1e90)])
def test_the_dominant_term_agrees_with_the_integral(arguments):
    value = enclose(*arguments, method=by_dominant_term)
    assert_matches(value, enclose(*arguments, method=by_integral), 120)


def test_an_exponent_of_a_hundred_thousand_bits():
    # M_{1/2}(y) is a Gaussian.
    with working_precision(100_200):
        expected = (-(arb(2) ** 99_998)).exp() / arb.pi().sqrt()
    with working_precision(128):
        assert_matches(wright(fmpq(-1, 2), fmpq(1, 2), -(fmpq(2) ** 50_000)), expected, 120)


def test_a_narrow_saddle_off_the_axis_is_found():
    z = acb(-(2**4000), 2**3990)
    with working_precision(8300):
        expected = (-z * z / 4).exp() / arb.pi().sqrt()
    with working_precision(128):
        assert_matches(wright(fmpq(-1, 2), fmpq(1, 2), z), expected)


@pytest.mark.parametrize("z", [-1.00000116 + 3e-13j, -1 - Fraction(1, 10**5)])
def test_the_size_of_the_exponent_does_not_depend_on_the_precision(z):
    arguments = -0.9999999908, 1.58, z
    assert_matches(enclose(*arguments, bits=20), enclose(*arguments), 15)


def test_ten_thousand_digits():
    with working_precision(33400):
        expected = arb(20).bessel_j(0)
    assert_matches(enclose(1, 1, -100, bits=33300), expected, 33220)


@pytest.mark.parametrize(("arguments", "rule"), [((-1, 1, 1), "xi > -1"), ((1j, 1, 1), "real xi")])
def test_domain(arguments, rule):
    with pytest.raises(DomainError, match=rule):
        enclose(*arguments)


def test_an_exponent_too_large_to_hold_is_refused():
    with pytest.raises(LimitError, match="logarithm of the value"):
        enclose("-0.999999999", "1e-9", -1.1)


def test_outside_rows():
    for row in json.loads(outside_file("wright_bessel.json").read_text())["rows"]:
        with working_precision(100):
            value = wright(*(fmpq(*float(row[key]).as_integer_ratio()) for key in "abx"))
            expected = arb(row["value"])
            assert abs(value - expected) <= 1e-14 * abs(expected), row
