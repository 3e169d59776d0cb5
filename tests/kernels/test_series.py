"""`sum_terms` against closed forms and plain mpmath sums."""

import random

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.kernels.balls import working_precision
from symcount.kernels.series import Term, sum_terms

BITS = 170
TINY = fmpq(1, 10**12)
HALF = fmpq(1, 2)
FACTORIAL = (1, 1, -1)


def com_poisson(lam, nu):
    return Term(lam, ((1, 1, -nu),))


def summed(term, start=0, stop=None, bits=BITS):
    with working_precision(bits):
        return sum_terms(term, start, stop)


def assert_encloses(value, expected, bits=BITS):
    """`value` is tight, and holds `expected()`, which is computed with many more bits."""
    assert value.rel_accuracy_bits() >= bits - 10
    with working_precision(2 * bits + 300):
        assert value.contains(expected())


CLOSED_FORMS = {
    "exp": (com_poisson(5, 1), lambda: arb(5).exp()),
    "peak at 1e15": (com_poisson(10**15, 1), lambda: arb(10**15).exp()),
    "peak at 1e40": (com_poisson(10**40, 1), lambda: arb(10**40).exp()),
    "negative base": (com_poisson(-700, 1), lambda: arb(-700).exp()),
    "complex base": (com_poisson(acb(10, 50), 1), lambda: acb(10, 50).exp()),
    "complex peak": (com_poisson(acb(10**10, 10**5), 1), lambda: acb(10**10, 10**5).exp()),
    "bessel": (com_poisson(10**20, 2), lambda: arb(2 * 10**10).bessel_i(0)),
    "flat": (com_poisson(1 - TINY, 0), lambda: 1 / arb(TINY)),
    "flat and alternating": (com_poisson(TINY - 1, 0), lambda: 1 / arb(2 - TINY)),
    "flat, rising ratio": (
        Term(1 - TINY, ((1, fmpq(1, 10), 1), FACTORIAL)),
        lambda: arb(fmpq(1, 10)).gamma() / arb(TINY) ** fmpq(1, 10),
    ),
    "wide hump": (
        Term(1 - TINY, ((1, 50, 1), FACTORIAL)),
        lambda: arb(50).gamma() / arb(TINY) ** 50,
    ),
    "half slope": (Term(2, ((HALF, 1, -1),)), lambda: arb(4).exp() * arb(-2).erfc()),
    "late start": (Term(3, ((1, -(10**9) + 1, -1),)), lambda: arb(3) ** 10**9 * arb(3).exp()),
    "binomial": (Term(3, (FACTORIAL, (-1, 101, -1))), lambda: arb(4) ** 100 / arb(101).gamma()),
    "huge binomial": (
        Term(3, (FACTORIAL, (-1, 10**12 + 1, -1))),
        lambda: arb(4) ** 10**12 / arb(10**12 + 1).gamma(),
    ),
    "negative offset": (
        Term(-HALF, ((1, fmpq(-201, 2), 1), FACTORIAL)),
        lambda: arb(fmpq(-201, 2)).gamma() * arb(1.5) ** fmpq(201, 2),
    ),
    "negative half slope": (
        Term(-3, (FACTORIAL, (-HALF, HALF, -1))),
        lambda: arb(fmpq(-9, 4)).exp() / arb.pi().sqrt(),
    ),
    "merged poles": (Term(2, ((1, 0, 1), (1, 0, -1), FACTORIAL)), lambda: arb(2).exp()),
    "constant factors": (
        Term(1, ((0, HALF, 2), FACTORIAL), ((0, 3, 2, 1),)),
        lambda: arb.pi() * 3 * arb(9).exp(),
    ),
    "zeros of a power": (Term(2, (FACTORIAL,), ((1, -20, 0, 2),)), lambda: 326 * arb(2).exp()),
    "quadratic": (Term(1, quadratic=-TINY), lambda: ((arb.pi() / TINY).sqrt() + 1) / 2),
    "zeta": (Term(1, (), ((1, 1, 0, fmpq(-101, 100)),)), lambda: arb(fmpq(101, 100)).zeta()),
    "log 2": (Term(-1, (), ((1, 1, 0, -1),)), lambda: arb(2).log()),
    "catalan": (Term(fmpq(1, 4), ((2, 1, 1), FACTORIAL, (1, 2, -1))), lambda: arb(2)),
    "conjugate offsets": (
        Term(1, (), ((1, acb(0, 1), 0, -1), (1, acb(0, -1), 0, -1))),
        lambda: (1 + arb.pi() * arb.pi().coth()) / 2,
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    term, expected = CLOSED_FORMS[name]
    value = summed(term)
    assert isinstance(value, acb) == isinstance(term.base, acb)
    assert_encloses(value, expected)


@pytest.mark.parametrize(
    ("lam1", "lam2"),
    [(2, HALF), (10**12, HALF), (2, 1 - fmpq(1, 10**6)), (10**9, 1 - fmpq(1, 10**6))],
)
def test_generalized_poisson_sums_to_one(lam1, lam2):
    with working_precision(1000):
        term = Term(arb(-lam2).exp(), (FACTORIAL,), ((lam2, lam1, 1, -1),))
    assert_encloses(summed(term), lambda: arb(lam1).exp() / lam1)


@pytest.mark.parametrize("x", [5, 90_000, 99_999, 101_000, 10**6])
def test_partial_sums_and_tails(x):
    lam = 10**5
    term = com_poisson(lam, 1)
    with mpmath.workdps(80):
        below, above = (mpmath.nstr(_poisson_run(lam, *run), 70) for run in ((x, -1), (x + 1, 1)))
    for value, expected in ((summed(term, 0, x), below), (summed(term, x + 1), above)):
        assert value.rel_accuracy_bits() >= BITS - 10
        with working_precision(300):
            assert value.overlaps(arb(expected) * arb(1, 1e-68))


def _poisson_run(lam, k, direction):
    """Σ lam^j / j! from k onwards, or downwards."""
    if (k - lam) * direction < -3000:
        return mpmath.exp(lam) - _poisson_run(lam, k - direction, -direction)
    term, total = mpmath.mpf(lam) ** k / mpmath.factorial(k), 0
    while term > total * mpmath.eps:
        total += term
        term = term * lam / (k + 1) if direction > 0 else term * k / lam
        k += direction
    return total


def test_sum_up_to_a_far_peak_matches_ramanujan():
    n = 10**15  # Σ_{k<n} n^k/k! = e^n/2 − θ n^n/n!, with θ = 1/3 + 4/(135n) − 8/(2835n²) − …
    value = summed(com_poisson(n, 1), 0, n - 1)
    with working_precision(400):
        theta = fmpq(1, 3) + fmpq(4, 135 * n) - fmpq(8, 2835 * n**2) + arb(0, 1e-47)
        assert value.overlaps(arb(n).exp() / 2 - theta * arb(n) ** n / arb(n + 1).gamma())
    assert value.rel_accuracy_bits() >= BITS - 10


@pytest.mark.parametrize("start", [64, 10**6, 10**15])
def test_tails_that_fall_like_a_power(start):
    term = Term(1, (), ((1, 1, 0, -3),))
    assert_encloses(summed(term, start), lambda: arb(3).zeta(arb(start + 1)))


@pytest.mark.parametrize("power", [HALF, fmpq(-7, 3), fmpq(3)])
@pytest.mark.parametrize("offsets", [[acb(-30, 2)], [acb(-30, -2)], [acb(-30, 2), acb(-30, -2)]])
def test_complex_offsets_take_the_principal_branch(offsets, power):
    value = summed(Term(25, (FACTORIAL,), tuple((1, b, 0, power) for b in offsets)))
    with mpmath.workdps(80):
        expected = mpmath.fsum(
            mpmath.fprod(mpmath.mpc(k + complex(b)) ** _mpf(power) for b in offsets)
            * 25**k
            / mpmath.factorial(k)
            for k in range(220)
        )
        assert abs(mpmath.mpc(value.real.mid(), value.imag.mid()) / expected - 1) < 1e-48
    assert isinstance(value, arb) == (len(offsets) == 2)
    assert value.rel_accuracy_bits() >= BITS - 10


def test_a_second_hump_past_a_deep_valley_is_found():
    term = Term(fmpq(1, 10**90), ((1, 1, 40),), quadratic=fmpq(-1, 40))
    with working_precision(400):
        logs = [
            40 * arb(k + 1).lgamma() - k * arb(10**90).log() - fmpq(k * k, 40) for k in range(6000)
        ]
        assert logs[100] < -1000
        assert max(logs) > 1000
        assert summed(term).contains(sum(value.exp() for value in logs))


def _mpf(value):
    return mpmath.mpf(int(value.p)) / int(value.q)


def _mpmath_sum(term, start, stop):
    total = 0
    for k in range(start, stop + 1):
        value = _mpf(term.base) ** k * mpmath.exp(_mpf(term.quadratic * k * k))
        for a, b, p in term.gammas:
            value *= mpmath.rgamma(_mpf(a * k + b)) ** _mpf(-p)
        for a, b, c, d in term.powers:
            value *= _mpf(a * k + b) ** _mpf(c * k + d)
        total += value
    return total


def _random_term(rng):
    """Terms with every kind of factor, which are negligible past k = 150."""

    def number(low, high):
        denominator = rng.choice([1, 2, 3, 100])
        return fmpq(rng.randint(low * denominator, high * denominator), denominator)

    gammas = [(fmpq(2), 1 + number(0, 3), -2 - number(0, 1))]
    gammas.append((number(0, 1), fmpq(1, 7) + number(0, 9), number(-1, 1)))
    gammas.append((number(-1, 1), number(-20, 20), fmpq(-1)))
    powers = [(number(-2, 2), number(-20, 20), fmpq(0), fmpq(rng.randint(0, 3)))]
    powers.append((number(0, 2), 1 + number(0, 5), number(-1, 1), number(-3, 3)))
    return Term(number(-300, 300), tuple(gammas), tuple(powers), -number(0, 1) / 100)


@pytest.mark.parametrize("seed", range(40))
def test_random_terms_agree_with_mpmath(seed):
    rng = random.Random(seed)
    term, start = _random_term(rng), rng.choice([0, 0, 3, 20])
    stop = rng.choice([None, None, start + rng.randint(0, 60)])
    value = summed(term, start, stop)
    with mpmath.workdps(120):
        expected = mpmath.nstr(_mpmath_sum(term, start, 150 if stop is None else stop), 110)
    with working_precision(400):
        assert value.overlaps(arb(expected) * arb(1, 1e-80))
    assert value.rel_accuracy_bits() >= BITS - 40


def _random_weighted(rng):
    """A gamma-weighted Poisson term with its peak anywhere up to 1e15, and an index."""

    def scaled(low, high):
        return fmpq(rng.randint(100, 999), 100) * fmpq(10) ** rng.randint(low, high)

    alpha = rng.choice([fmpq(1), scaled(-8, -1)])
    nu = rng.choice([fmpq(1), scaled(-12, -1), scaled(-1, 0)])
    beta, gamma = (rng.choice([fmpq(1), scaled(-6, 1), scaled(1, 8)]) for _ in range(2))
    peak = int(10 ** rng.uniform(0, 15))
    with working_precision(150):
        lam = (alpha * nu * arb(alpha * peak + beta).digamma()).exp() * (peak + 1) / (peak + gamma)
    index = int(peak * rng.choice([1, 1, 0.5, 1.00001, 3]))
    return Term(lam.mid().fmpq(), ((1, gamma, 1), FACTORIAL, (alpha, beta, -nu))), index


@pytest.mark.parametrize("seed", range(40))
def test_enclosures_hold_the_value_at_twice_the_bits(seed):
    term, index = _random_weighted(random.Random(seed))
    try:
        whole = summed(term, bits=80)
    except LimitError:  # the chosen point was a valley, and the peak is astronomically far
        whole = None
    head = summed(term, 0, index, bits=80)
    assert_encloses(head, lambda: summed(term, 0, index, bits=160), bits=80)
    if whole is not None:
        tail = summed(term, index + 1, bits=160)
        assert_encloses(whole, lambda: summed(term, 0, index, bits=160) + tail, bits=80)


@pytest.mark.parametrize("radius", [0.3, 1e-3, 1e-12])
def test_balls_enclose_every_point_and_shrink(radius):
    def term(lam, alpha, beta, nu):
        return Term(lam, ((1, beta, 1), FACTORIAL, (alpha, beta, -nu)))

    centre = [2, 1, 2, 1]
    value = summed(term(*(arb(c, radius) for c in centre)))
    rng = random.Random(1)
    with working_precision(BITS):
        for _ in range(12):
            corner = [c + rng.choice([-1, 1]) * arb(radius) for c in centre]
            assert value.contains(summed(term(*corner)))
    assert value.rad() < (1e9 if radius > 0.1 else 200 * radius)


def test_a_narrow_ball_at_a_far_peak():
    with working_precision(200):
        lam = arb(10**12, 1e-20)
        value = summed(com_poisson(lam, 1))
        assert value.contains(lam.lower().exp())
        assert value.contains(lam.upper().exp())
    assert value.rel_accuracy_bits() > 55


def test_a_base_ball_around_zero():
    value = summed(com_poisson(arb(0, 1), 1))
    assert value.contains(arb(-1).exp())
    assert value.contains(arb("2.71828"))
    assert value.rad() < 2


@pytest.mark.parametrize(
    "term",
    [
        com_poisson(arb(1, 0.1), 0),
        com_poisson(HALF, arb(0, 0.1)),
        com_poisson(10, arb(0.1, 0.01)),
        com_poisson(arb(1, 0.01), TINY),
        com_poisson(arb.nan(), 1),
    ],
)
def test_balls_too_wide_say_nothing(term):
    assert not summed(term).is_finite()


def test_one_ball_may_stand_for_two_slopes():
    slope = arb(1, 1e-9)
    up, down = (slope, acb(1, 1), 0, 1), (slope, acb(1, -1), 0, 1)
    value = summed(Term(1, (FACTORIAL,), (up, up, down)))
    expected = mpmath.nsum(
        lambda k: (k + 1 + 1j) * ((k + 1) ** 2 + 1) / mpmath.fac(k), [0, mpmath.inf]
    )
    assert acb(value).contains(acb(complex(expected)))


def test_powers_of_zero_follow_the_sign_of_their_exponent():
    assert_encloses(summed(Term(1, ((1, 5, -1),), ((0, 0, 1, 1),)), -1), lambda: 1 / arb(6))
    assert summed(Term(3, (FACTORIAL,), ((0, 0, 1, -1),)), 1) == 3
    with pytest.raises(DomainError, match="infinite"):
        summed(Term(3, (FACTORIAL,), ((0, 0, 1, -1),)))


@pytest.mark.parametrize(("shift", "start"), [(1, 0), (4, 7), (-3, 4)])
def test_powers_of_whole_numbers_from_their_factors(shift, start):
    term = Term(fmpq(5, 2), ((fmpq(1), shift, fmpq(-53, 100)),), (), fmpq(0))
    with mpmath.workdps(180):
        expected = mpmath.nstr(_mpmath_sum(term, start, 400), 170)
    assert_encloses(summed(term, start), lambda: arb(expected))


@pytest.mark.parametrize("inexact", [False, True])
@pytest.mark.parametrize("last", [12, 3000])
def test_an_argument_that_all_but_vanishes_at_an_end(last, inexact):
    slope, offset = fmpq(-1, 3), fmpq(last, 3) + TINY**5
    term = Term(fmpq(1), (), ((slope, offset, fmpq(0), -HALF),), fmpq(0))
    with mpmath.workdps(130):
        expected = mpmath.nstr(_mpmath_sum(term, 0, last), 120)
    with working_precision(400):
        offset = arb(offset) if inexact else offset
        value = sum_terms(Term(1, (), ((slope, offset, 0, -HALF),)), 0, last)
        assert value.overlaps(arb(expected) * arb(1, 1e-115))
    assert value.rel_accuracy_bits() > BITS


def test_an_unknown_complex_sum_is_not_said_to_be_real():
    assert not summed(com_poisson(acb(0, arb(1, 0.1)), 0)).imag.is_finite()


def test_exact_zeros():
    assert summed(Term(2, (FACTORIAL, (-1, 5, -1))), 5).is_zero()
    assert summed(com_poisson(2, 1), 7, 6).is_zero()
    assert summed(com_poisson(0, 0), 1).is_zero()
    assert summed(com_poisson(0, 0)) == 1


@pytest.mark.parametrize(
    ("term", "error", "message"),
    [
        (com_poisson(1, 0), DomainError, "diverges"),
        (com_poisson(-1, 0), DomainError, "diverges"),
        (com_poisson(1 + TINY**9, 0), DomainError, "diverges"),
        (com_poisson(TINY, -TINY), DomainError, "diverges"),
        (Term(1, (), ((1, 1, 0, -1),)), DomainError, "diverges"),
        (Term(1, (FACTORIAL,), quadratic=TINY), DomainError, "diverges"),
        (Term(1, ((1, -30, 1), (2, 1, -1))), DomainError, "pole"),
        (Term(1, (FACTORIAL,), ((1, -30, 0, -1),)), DomainError, "infinite"),
        (Term(1, (FACTORIAL,), ((1, -30, 0, HALF),)), DomainError, "not real"),
        (Term(1, ((-HALF, fmpq(1, 3), 1),)), PrecisionError, "no bound"),
        (com_poisson(10, TINY), LimitError, "2\\^4096"),
        (com_poisson(-(10**9), 1), LimitError, "cancel"),
        (com_poisson(acb(0.5, 0.5) * arb(2 - 1e-9).sqrt().mid(), 0), LimitError, "estimated"),
    ],
)
def test_refusals(term, error, message):
    before = ctx.prec, ctx.cap
    with pytest.raises(error, match=message):
        summed(term)
    assert (ctx.prec, ctx.cap) == before


def test_many_digits():
    bits = 3400
    term, expected = CLOSED_FORMS["half slope"]
    assert_encloses(summed(term, bits=bits), expected, bits)
    term, expected = CLOSED_FORMS["peak at 1e15"]
    assert_encloses(summed(term, bits=bits), expected, bits)
    cubes = Term(2, ((1, 1, fmpq(-2, 3)), (2, 2, fmpq(-1, 3)), (1, fmpq(3, 2), fmpq(1, 3))))
    assert_encloses(  # Γ(2k + 2) = 2·4^k k! Γ(k + 3/2) / √π
        summed(cubes, bits=bits),
        lambda: (arb.pi().sqrt() / 2).root(3) * arb(2).root(3).exp(),
        bits,
    )
    term, expected = CLOSED_FORMS["wide hump"]
    assert_encloses(summed(term, bits=600), expected, 600)
