"""η, pFq and the incomplete gamma and beta functions."""

import random

import mpmath
import pytest
from flint import acb, arb, fmpq

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.kernels.balls import working_precision
from symcount.kernels.named_series import eta, lower_gamma, pfq, regularized_beta, upper_gamma

BITS = 170


@pytest.fixture(autouse=True)
def precision():
    with working_precision(BITS), mpmath.workdps(80):
        yield


def exact(text):
    mantissa, _, exponent = str(text).partition("e")
    whole, _, decimals = mantissa.partition(".")
    return fmpq(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals))


def numbers(text):
    return [exact(word) for word in text.split()]


def mp(value):
    return mpmath.mpf(int(value.p)) / int(value.q)


def assert_matches(value, expected):
    assert isinstance(value, arb)
    assert value.rel_accuracy_bits() >= BITS - 12
    with working_precision(300):
        assert value.overlaps(arb(mpmath.nstr(expected, 70)) * arb(1, 1e-65))


@pytest.mark.parametrize(
    "arguments",
    [
        "1 1 1 0.5 2",
        "0.5 0.1 2 1 -3",
        "1 0.5 0.1 1 -40",
        "2 5 0.1 1.3 200",
        "0 2.5 3 2 0.5",
        "0.7 2.5 3 0 -0.5",
        "1 0 2 1.5 3",
    ],
)
def test_eta_is_its_defining_series(arguments):
    alpha, beta, gamma, nu, z = map(mp, numbers(arguments))
    expected = mpmath.fsum(
        z**k
        * mpmath.gamma(k + gamma)
        * mpmath.rgamma(k + 1)
        * mpmath.rgamma(alpha * k + beta) ** nu
        for k in range(400)
    )
    assert_matches(eta(*numbers(arguments)), expected)


def test_eta_with_both_offsets_zero():
    assert_matches(eta(*numbers("1 0 0 1 3")), mpmath.exp(3))
    assert_matches(eta(*numbers("1 0 0 2 4")), 2 * mpmath.besseli(1, 4))
    assert_matches(eta(*numbers("2 0 0 1 4")), 1 + mpmath.nsum(_half_term, [1, mpmath.inf]))


def _half_term(k):
    return 4**k / (k * mpmath.gamma(2 * k))


def test_com_poisson_log_normalizer_at_a_far_peak():
    value = eta(*numbers("1 1 1 0.1 5")).log()
    assert value.overlaps(arb("976571.72080779009465836840501358 +/- 1e-26"))
    assert value.rel_accuracy_bits() > BITS - 12


@pytest.mark.parametrize(
    ("upper", "lower", "z"),
    [
        ("", "", "-1e6"),
        ("2.5", "", "-7"),
        ("1", "2.5", "-1e6"),
        ("77", "78.5", "-200"),
        ("0.5", "300.5", "-2000"),
        ("700.25", "300.5", "-20"),
        ("3", "-200.5", "150"),
        ("", "1.5", "-1e8"),
        ("", "500", "-1e4"),
        ("-300", "2.5", "-4"),
        ("-3 2", "-5", "7"),
        ("-200 150.5 2", "-200", "0.01"),
        ("7.5 -900", "2.5", "0.3"),
        ("7 59", "8.45", "0.972"),
        ("1 2", "3.5", "-1e9"),
        ("200 2.5", "300.5", "-1e3"),
        ("0.5 0.25", "3", "1"),
        ("0.5 0.25 2", "3 1.5", "-0.9"),
        ("1.5 2", "3 4.5", "-900"),
        ("1.5 3 3.25", "2 2.5", "-1"),
        ("0.5 1.25 2.1", "3 -4.5", "-2"),
        ("20.5 21.25 22.1 0.3", "23 24 1.5", "-50"),
    ],
)
def test_pfq_agrees_with_mpmath(upper, lower, z):
    upper, lower, z = numbers(upper), numbers(lower), exact(z)
    expected = mpmath.hyper(list(map(mp, upper)), list(map(mp, lower)), mp(z))
    assert_matches(pfq(upper, lower, z), expected)


def test_pfq_at_a_large_argument_is_its_defining_series():
    term, total = mpmath.mpf(1), 0  # mpmath's own `hyper` has only 10 right digits here
    for k in range(7000):
        total += term
        term = term * 5000 * (k + 1.5) * (k + 2) / ((k + 3) * (k + 4.5) * (k + 1))
    assert_matches(pfq(numbers("1.5 2"), numbers("3 4.5"), fmpq(5000)), total)


@pytest.mark.parametrize("z", ["-1", "-1.001", "-7", "-1e6"])
def test_continued_pfq_is_the_dilogarithm(z):
    z = exact(z)
    expected = mpmath.re(mpmath.polylog(2, mp(z))) / mp(z)
    assert_matches(pfq(numbers("1 1 1"), numbers("2 2"), z), expected)


def test_pfq_at_one():
    assert_matches(pfq(numbers("1 1 1"), numbers("2 2"), fmpq(1)), mpmath.zeta(2))


def test_cancellation_beyond_the_guess_is_met_by_more_bits():
    arguments, expected = ([], [fmpq(500)], fmpq(-(10**5))), mpmath.hyp0f1(500, -(10**5))
    assert pfq(*arguments).overlaps(arb(mpmath.nstr(expected, 70)))
    with working_precision(2 * BITS):
        assert_matches(pfq(*arguments), expected)


def test_pfq_with_huge_parameters_obeys_its_recurrence():
    b = z = fmpq(10**9)  # M(1, b, z) = 1 + z/b · M(1, b + 1, z)
    value = pfq([fmpq(1)], [b], z)
    assert value.rel_accuracy_bits() > BITS - 12
    assert value.overlaps(1 + pfq([fmpq(1)], [b + 1], z))


def test_pfq_with_complex_parameters():
    value = pfq([acb(1, 2)], [fmpq(3)], fmpq(5))
    assert complex(value) == pytest.approx(complex(mpmath.hyp1f1(1 + 2j, 3, 5)), rel=1e-14)


@pytest.mark.parametrize("z", [-5, -5 - 5j, 40j])
@pytest.mark.parametrize("upper", [[-4], [-11], [-4, 1 + 1j]])
def test_pfq_that_ends_before_a_pole_is_a_polynomial(upper, z):
    expected = mpmath.fsum(
        mpmath.fprod(mpmath.rf(a, k) for a in upper) * z**k / (mpmath.rf(-11, k) * mpmath.fac(k))
        for k in range(1 - upper[0])
    )
    value = pfq([acb(a) for a in upper], [fmpq(-11)], acb(z))
    assert complex(value) == pytest.approx(complex(expected), rel=1e-13)


def test_one_ball_may_stand_for_two_parameters():
    both = arb(1.5, 0.5)
    assert pfq([both], [both], fmpq(1)).contains(arb(1).exp() - 1)  # at a = 1, b = 2


@pytest.mark.parametrize(("upper", "lower", "z"), [("1", "", 1), ("1", "3", 5), ("", "-5", 5)])
def test_pfq_that_may_end_is_not_said_to_diverge(upper, lower, z):
    assert not pfq([arb(-2, 1e-30), *numbers(upper)], numbers(lower), fmpq(z)).is_finite()


@pytest.mark.parametrize("seed", range(12))
def test_incomplete_functions_agree_with_mpmath(seed):
    rng = random.Random(seed)
    a, b = (fmpq(rng.randint(1, 10 ** rng.randint(1, 4)), 7) for _ in range(2))
    z, x = a * fmpq(rng.randint(1, 300), 100), fmpq(rng.randint(1, 99), 100)
    assert_matches(lower_gamma(a, z), mpmath.gammainc(mp(a), 0, mp(z)))
    assert_matches(upper_gamma(a, z), mpmath.gammainc(mp(a), mp(z)))
    expected = mpmath.betainc(mp(a), mp(b), 0, mp(x), regularized=True)
    assert_matches(regularized_beta(a, b, x), expected)


@pytest.mark.parametrize("offset", [-(10**15), -(10**9), 0, 10**7, 10**9, 10**16])
def test_incomplete_gamma_recurrences_at_5e15(offset):
    a = fmpq(5 * 10**15)
    z = a + fmpq(1, 2) + offset
    lower, upper = lower_gamma(a, z), upper_gamma(a, z)
    next_lower, next_upper = lower_gamma(a + 1, z), upper_gamma(a + 1, z)
    assert min(lower.rel_accuracy_bits(), upper.rel_accuracy_bits()) > BITS - 12
    with working_precision(400):
        step = arb(z) ** a * arb(-z).exp()
        assert next_lower.overlaps(a * lower - step)
        assert next_upper.overlaps(a * upper + step)


def test_regularized_beta_at_huge_arguments():
    n, one = fmpq(5 * 10**15), fmpq(1)
    assert_matches(regularized_beta(n, n, fmpq(1, 2)), 0.5)
    for x in (1 - 1 / n, 1 - 1000 / n, 1 - 1 / n**2):
        assert_matches(regularized_beta(n, one, x), _power(x, n))
        assert_matches(regularized_beta(one, n, 1 - x), 1 - _power(x, n))


def _power(x, n):
    return mpmath.exp(int(n) * mpmath.log1p(mp(x - 1)))


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: eta(*numbers("1 1 1 0 1")), DomainError),
        (lambda: eta(*numbers("0 1 1 1 -2")), DomainError),
        (lambda: eta(*numbers("1 0 0 0.5 1")), DomainError),
        (lambda: pfq(numbers("1"), numbers("-2"), fmpq(1)), DomainError),
        (lambda: pfq(numbers("1 1"), [], fmpq(1, 9)), DomainError),
        (lambda: pfq(numbers("1 1"), numbers("3"), fmpq(2)), DomainError),
        (lambda: pfq(numbers("1 1"), numbers("2"), fmpq(1)), DomainError),
        (lambda: pfq(numbers("1 1 1"), numbers("3 3"), acb(0, 2)), PrecisionError),
        (lambda: pfq(numbers("1e6 1 1"), numbers("3 3"), fmpq(-2)), LimitError),
        (lambda: lower_gamma(fmpq(0), fmpq(1)), DomainError),
        (lambda: regularized_beta(*numbers("1 1 2")), DomainError),
    ],
)
def test_refusals(call, error):
    with pytest.raises(error):
        call()
