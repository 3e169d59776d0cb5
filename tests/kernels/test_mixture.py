"""The fractional Poisson kernels, against series, closed forms, reference values and each other."""

import random
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx, fmpq
from references import REFERENCE_ROWS

from symcount.errors import DomainError, LimitError
from symcount.kernels.balls import working_precision
from symcount.kernels.mixture import gfpd_cdf, gfpd_sf, monotone_prabhakar
from symcount.kernels.mixture.quadrature import Path
from symcount.kernels.mixture.residues import SeriesSearch

pytestmark = pytest.mark.slow

BITS = 180
NEARLY_ONE = 1 - fmpq(1, 10**30)


@pytest.fixture(autouse=True)
def precision():
    with working_precision(BITS):
        yield


@pytest.fixture
def path_only(monkeypatch):
    """Call it to rule out both series."""
    return lambda: monkeypatch.setattr(SeriesSearch, "within", lambda self, seconds: None)


def exact(value):
    return value if isinstance(value, fmpq) else fmpq(*Fraction(value).as_integer_ratio())


def gfpd_pmf(alpha, beta, delta, mu, x):
    value = monotone_prabhakar(alpha, alpha * x + beta, delta + x, mu)
    with working_precision(ctx.prec + 100):
        factor = arb(beta).gamma() * arb(delta).rising(x) * arb(mu) ** x / arb(x + 1).gamma()
        return value * factor


KERNELS = {"pmf": gfpd_pmf, "cdf": gfpd_cdf, "sf": gfpd_sf}


def assert_tight(value, bits=BITS):
    assert value.rel_accuracy_bits() >= bits - 4, value


def assert_matches(value, expected, digits=50):
    assert_tight(value)
    text = expected if isinstance(expected, str) else mpmath.nstr(expected, digits + 10)
    assert abs(value / arb(text) - 1) < 10.0**-digits, (value, text)


def random_point(seed):
    """A point of the whole domain, often near an edge of it or near the bulk of the law."""
    rng = random.Random(seed)

    def scale(low, high):
        return exact(f"{10 ** rng.uniform(low, high):.3e}")

    alpha = rng.choice(
        [scale(-1, 0), scale(-9, 0), 1 - scale(-12, 0), fmpq(rng.randrange(5), 4), NEARLY_ONE]
    )
    beta = rng.choice([fmpq(1), scale(-1, 0), scale(-12, 0)])
    largest = beta / alpha if alpha else fmpq(10**6)
    delta = largest * rng.choice([1, scale(-1, 0), scale(-12, 0), 1 - scale(-20, -1)])
    mu = rng.choice([scale(-12, 12), scale(-1, 3)])
    mean = float(mu * delta * arb(beta).gamma() / arb(alpha + beta).gamma())
    near = mean * (1 + rng.uniform(-1, 1) * float(scale(-6, 0)))
    x = rng.choice([rng.randrange(3), float(scale(0, 15)), mean * float(scale(-1, 1)), near])
    return alpha, beta, delta, mu, min(int(x), 10**15)


def reference_cases():
    for row in REFERENCE_ROWS:
        if row.get("family", "").endswith("FractionalPoisson") and row["quantity"] in KERNELS:
            values = [row["params"].get(name, "1") for name in ("alpha", "beta", "delta", "mu")]
            name = "-".join([row["quantity"], *values, str(row["x"])])
            point = (*map(exact, values), row["x"])
            yield pytest.param(KERNELS[row["quantity"]], point, row["value"], id=name)


@pytest.mark.parametrize(("kernel", "point", "expected"), list(reference_cases()))
def test_both_methods_meet_the_reference_values(kernel, point, expected, path_only):
    assert_matches(kernel(*point), expected)
    path_only()
    assert_matches(kernel(*point), expected)


@pytest.mark.parametrize("seed", range(60))
def test_tails_and_pmf_agree_over_the_domain(seed):
    *parameters, x = random_point(seed)
    pmf, cdf, sf = (kernel(*parameters, x) for kernel in KERNELS.values())
    for value in (pmf, cdf, sf):
        assert_tight(value)
    assert (cdf + sf).contains(1)
    assert (cdf - gfpd_cdf(*parameters, x - 1)).overlaps(pmf)
    assert (gfpd_sf(*parameters, x - 1) - sf).overlaps(pmf)


@pytest.mark.parametrize("seed", range(100, 190))
def test_an_enclosure_holds_the_value_at_twice_the_digits(seed, path_only):
    kernel, point = list(KERNELS.values())[seed % 3], random_point(seed)
    finer = kernel(*point)
    with working_precision(BITS // 2):
        chosen = kernel(*point)
        path_only()
        by_path = kernel(*point)
    for value in (chosen, by_path):
        assert_tight(value, BITS // 2)
        assert value.overlaps(finer)


@pytest.mark.parametrize("seed", range(12))
def test_the_defining_series_agrees(seed):
    rng = random.Random(seed)
    alpha, gamma = Fraction(rng.randint(40, 100), 100), Fraction(rng.randint(1, 500), 100)
    beta, mu = alpha * gamma + rng.choice([0, Fraction(1, 3), 40]), Fraction(rng.randint(1, 50), 10)
    with mpmath.workdps(110):
        a, b, g, m = (mpmath.mpf(v.numerator) / v.denominator for v in (alpha, beta, gamma, mu))
        expected, coefficient = 0, mpmath.mpf(1)
        for k in range(900):
            expected += coefficient * mpmath.rgamma(a * k + b)
            coefficient *= -m * (g + k) / (k + 1)
    assert_matches(monotone_prabhakar(*map(exact, (alpha, beta, gamma, mu))), expected)


@pytest.mark.parametrize(
    ("alpha", "mu", "expected"),
    [
        ("1/2", 30, "0.01879588886141675149712532904940620914999"),
        ("1/8", 1, "0.481952081535048346233866828231973396672"),
    ],
)
def test_values_that_other_libraries_miss(alpha, mu, expected):
    assert_matches(monotone_prabhakar(exact(alpha), fmpq(1), fmpq(1), fmpq(mu)), expected, 38)


@pytest.mark.parametrize(
    ("bits", "mu"), [(BITS, "1e-400"), (BITS, "1e400"), (BITS, 11), (3400, 60), (33300, 7)]
)
def test_order_one_half_is_erfc(bits, mu):
    with working_precision(bits):
        value = monotone_prabhakar(fmpq(1, 2), fmpq(1), fmpq(1), exact(mu))
    assert_tight(value, bits)
    with working_precision(bits + 3000):
        z = arb(exact(mu))
        assert value.overlaps((z * z).exp() * z.erfc())


@pytest.mark.parametrize(("delta", "mu", "x"), [("0.3", 1, 4), ("250.5", "0.7", 20), (3, 50, 900)])
def test_order_zero_is_negative_binomial(delta, mu, x):
    point = (fmpq(0), fmpq(1, 3), exact(delta), exact(mu), x)
    with mpmath.workdps(90):
        r, p = mpmath.mpf(delta), 1 / (1 + mpmath.mpf(mu))
        terms = [mpmath.binomial(r + k - 1, k) * p**r * (1 - p) ** k for k in range(x + 1)]
        assert_matches(gfpd_pmf(*point), terms[-1])
        assert_matches(gfpd_cdf(*point), mpmath.fsum(terms))
        assert_matches(gfpd_sf(*point), 1 - mpmath.fsum(terms))


@pytest.mark.parametrize("mu", [3, 150, 10**6])
def test_order_one_is_kummer(mu):
    with mpmath.workdps(70):
        expected = mpmath.hyp1f1("7.4", "7.9", -mu) * mpmath.rgamma("7.9")
    assert_matches(monotone_prabhakar(fmpq(1), exact("7.9"), exact("7.4"), fmpq(mu)), expected)


@pytest.mark.parametrize("x", [5, 1000, 1300])
def test_the_poisson_case(x):
    point = (fmpq(1), fmpq(1, 2), fmpq(1, 2), fmpq(1000), x)
    with mpmath.workdps(90):
        terms = [mpmath.exp(-1000) * 1000**k / mpmath.factorial(k) for k in range(x + 1)]
        assert_matches(gfpd_pmf(*point), terms[-1])
        assert_matches(gfpd_cdf(*point), mpmath.fsum(terms))
        assert_matches(gfpd_sf(*point), 1 - mpmath.fsum(terms))


@pytest.mark.parametrize("deviations", [-3, 0, 8])
def test_near_order_one_the_bulk_is_poisson(deviations):
    mu, x = 10**12, 10**12 + deviations * 10**6
    with mpmath.workdps(60):
        expected = mpmath.exp(x * mpmath.log(mu) - mu - mpmath.loggamma(x + 1))
    assert_matches(gfpd_pmf(NEARLY_ONE, fmpq(1), fmpq(1), fmpq(mu), x), expected, 12)


def test_near_order_one_the_left_tail_is_algebraic():
    mu, x = 10**12, 10**12 - 40 * 10**6
    expected = mpmath.mpf(10) ** -30 * mu / (mu - x) ** 2
    assert_matches(gfpd_pmf(NEARLY_ONE, fmpq(1), fmpq(1), fmpq(mu), x), expected, 2)


def test_the_fractional_poisson_tail_is_a_prabhakar_function():
    alpha, mu, x = exact("0.97"), fmpq(10**9), 11 * 10**8
    value = monotone_prabhakar(alpha, alpha * (x + 1) + 1, fmpq(x + 1), mu) * arb(mu) ** (x + 1)
    assert_tight(value, BITS - 10)
    assert value.overlaps(gfpd_sf(alpha, fmpq(1), fmpq(1), mu, x))


@pytest.mark.parametrize("kernel", KERNELS.values())
@pytest.mark.parametrize(("mu", "x"), [("0.001", 2), (30, 25), (30, 400), (10**6, 10**6)])
def test_an_irrational_order_on_the_edge_of_the_domain(kernel, mu, x):
    def value():
        alpha = arb(2).rsqrt()
        return kernel(alpha, fmpq(1), 1 / alpha, exact(mu), x)

    coarse = value()
    assert_tight(coarse, BITS // 2)
    with working_precision(BITS + 100):
        assert coarse.overlaps(value())


@pytest.mark.parametrize("kernel", KERNELS.values())
@pytest.mark.parametrize("seed", range(8))
def test_wide_balls_enclose_their_points(kernel, seed):
    rng = random.Random(seed)
    centres = [fmpq(rng.randint(10, 90), 100), fmpq(9, 10), fmpq(rng.randint(5, 90), 100)]
    centres.append(fmpq(rng.choice([1, 20, 300, 10**5]), 10))
    spread, x = fmpq(1, rng.choice([10**3, 10**6])), rng.randrange(6)
    with working_precision(64):
        wide = kernel(*(arb(c) * arb(1, spread) for c in centres), x)
        assert wide.is_finite()
        for _ in range(3):
            assert wide.contains(
                kernel(*(c * (1 + rng.choice([-1, 1]) * spread) for c in centres), x)
            )


@pytest.mark.parametrize("kernel", KERNELS.values())
@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("useless", [arb.nan(), arb(1, 1000)])
def test_useless_balls_give_no_information(kernel, place, useless):
    point = [fmpq(1, 2), fmpq(1), fmpq(1), fmpq(3)]
    value = kernel(*point, 2)
    point[place] = useless
    assert kernel(*point, 2).contains(value)


@pytest.mark.parametrize("kernel", [monotone_prabhakar, gfpd_cdf, gfpd_sf])
@pytest.mark.parametrize("mu", ["0.2", 1, 30])
@pytest.mark.parametrize("spread", ["0.9", "0.9999"])
def test_a_rate_that_nearly_reaches_zero_is_enclosed(kernel, mu, spread):
    def value(rate):
        count = () if kernel is monotone_prabhakar else (2,)
        return kernel(fmpq(1, 2), fmpq(1), fmpq(1), rate, *count)

    with working_precision(30):
        wide = value(arb(exact(mu)) * arb(1, exact(spread)))
    for sign in (-1, 1):
        assert wide.contains(value(exact(mu) * (1 + sign * exact(spread))))


@pytest.mark.parametrize("mu", ["72.5", "1e12", "1e70"])
@pytest.mark.parametrize("delta", ["1e-12", "1e-160"])
def test_a_small_delta_leaves_the_right_tail_its_digits(delta, mu):
    with mpmath.workdps(70):
        expected = -mpmath.expm1(-mpmath.mpf(delta) * mpmath.log1p(mpmath.mpf(mu)))
    assert_matches(gfpd_sf(fmpq(0), exact(delta), exact(delta), exact(mu), 0), expected)
    assert_tight(gfpd_sf(exact("0.7"), fmpq(1), exact(delta), exact(mu), 3))


def test_the_poisson_case_keeps_its_digits_at_a_large_rate():
    with mpmath.workdps(90):
        expected = mpmath.exp(-mpmath.mpf(10**12) / 3)
    assert_matches(monotone_prabhakar(fmpq(1), fmpq(1), fmpq(1), fmpq(10**12, 3)), expected)


@pytest.mark.parametrize("mu", [3000, 10**11])
def test_no_path_is_run_for_digits_that_the_parameters_lack(mu, monkeypatch):
    monkeypatch.setattr(Path, "run", lambda self: pytest.fail("a path cannot do better"))
    with working_precision(500):
        beta = arb(2).rsqrt()
        assert gfpd_cdf(fmpq(1), beta, beta, fmpq(mu), 0).contains(arb(-mu).exp())


@pytest.mark.parametrize("ratio", ["1e-3", 1, 20])
@pytest.mark.parametrize("mu", [10**6, 10**12])
def test_order_one_half_is_a_half_normal_mixture_at_large_counts(mu, ratio):
    # X > x if a gamma variable of shape x + 1 is below μY, where P(Y > y) = erfc(y/2).
    shape = int(mu * exact(ratio))
    with mpmath.workdps(50):
        width, log_scale = mpmath.sqrt(shape), mpmath.loggamma(shape)

        def integrand(u):
            t = shape + width * u
            return mpmath.exp((shape - 1) * mpmath.log(t) - t - log_scale) * mpmath.erfc(t / 2 / mu)

        expected = width * mpmath.fsum(integrand(mpmath.mpf(k) / 2) for k in range(-40, 41)) / 2
    assert_matches(gfpd_sf(fmpq(1, 2), fmpq(1), fmpq(1), fmpq(mu), shape - 1), expected, 30)


def test_a_table_equals_its_single_values(path_only):
    parameters = (exact("0.75"), fmpq(1), fmpq(1), fmpq(20))
    table = [gfpd_pmf(*parameters, x) for x in range(70)]
    path_only()
    assert_tight(sum(table), BITS - 10)
    assert sum(table).overlaps(gfpd_cdf(*parameters, 69))


@pytest.mark.parametrize(
    "point", [(2, 1, "1/4", 1), ("1/2", 1, 3, 1), ("1/2", 1, 1, -1), (0, 0, 1, 1)]
)
def test_parameters_outside_the_domain_are_refused(point):
    with pytest.raises(DomainError, match="needs 0 <= alpha <= 1"):
        gfpd_cdf(*map(exact, point), 3)


def test_work_past_the_limits_is_refused():
    with working_precision(33300), pytest.raises(LimitError, match="fewer digits"):
        gfpd_sf(exact("1e-6"), fmpq(1), fmpq(1), fmpq(1), 3)
    with pytest.raises(LimitError, match="past the limit of 1e"):
        gfpd_sf(fmpq(1, 2), fmpq(1), fmpq(1), fmpq(1), 10**200)
    assert ctx.prec == BITS
