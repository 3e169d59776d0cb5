"""Each error bound alone: a coarse goal at a high precision, against term-by-term sums."""

import random
from itertools import pairwise

import pytest
from flint import acb, arb, fmpq

from symcount.kernels.balls import working_precision
from symcount.kernels.series import Term, continuation, sum_terms
from symcount.kernels.series.circle import tail_job
from symcount.kernels.series.direct import direct_job
from symcount.kernels.series.logarithm import LogTerm
from symcount.kernels.series.panels import panels_job
from symcount.kernels.series.pieces import Piece
from symcount.kernels.series.power_sums import power_sums
from symcount.kernels.series.short import tail_factor
from symcount.kernels.series.survey import survey
from symcount.kernels.series.taylor import log_gamma_series, series_length
from symcount.kernels.series.term import normalized, term_value
from symcount.kernels.series.trapezoid import trapezoid_job

BITS = 200
LAST = 2000


@pytest.fixture(autouse=True)
def precision():
    with working_precision(BITS):
        yield


def random_term(rng):
    """Positive arguments on [0, LAST], with weights that nearly cancel and a turn inside."""

    def scaled(low, high):
        return fmpq(rng.randint(100, 999), 100) * fmpq(10) ** rng.randint(low, high)

    def signed(low, high):
        return rng.choice([-1, 1]) * scaled(low, high)

    slope, weight = scaled(-2, 0), signed(-2, -1)
    gammas = [(1, scaled(-3, 2), weight), (slope, scaled(-3, 2), -weight / slope - scaled(-3, -1))]
    gammas += [(-1, LAST + scaled(-1, 3), signed(-3, -2))] * rng.randint(0, 1)
    powers = [(scaled(-1, 0), scaled(-1, 2), signed(-3, -2), signed(-1, 0))] * rng.randint(0, 1)
    if rng.random() < 0.3:
        powers.append((1, acb(1, rng.randint(1, 900)), 0, rng.randint(-9, 9)))
    term = normalized(Term(1, tuple(gammas), tuple(powers), signed(-7, -6) * rng.randint(0, 1)))
    log_term, turn = LogTerm(term), rng.randint(0, LAST - 1)
    base = (log_term.value(turn) - log_term.value(turn + 1)).exp().mid().fmpq()
    return Term(base, term.gammas, term.powers, term.quadratic)


@pytest.mark.parametrize("seed", range(30))
def test_survey_bounds_what_it_leaves_out(seed):
    term = random_term(random.Random(seed))
    found = survey(term, 0, LAST, 6)
    log_term, left_out = LogTerm(term), arb(0)
    for k in range(LAST + 1):
        ceilings = [ceiling for first, last, ceiling in found.windows if first <= k <= last]
        if ceilings:
            assert not log_term.value(k) > ceilings[0]
        else:
            left_out += log_term.value(k).exp()
    assert left_out.is_zero() or left_out < found.rest.upper()
    assert found.rest < found.summit.exp()


@pytest.mark.parametrize("seed", range(30))
def test_slope_parts_are_monotone_and_add_up(seed):
    log_term = LogTerm(random_term(random.Random(seed)))
    rows = []
    for x in (0, 1, 3, 10, 50, 200, 500, 1000, LAST - 1, LAST):
        fading, lasting = log_term.slope_parts(x)
        rows.append(fading + lasting)
        _, slope, half_curvature = log_term.taylor(x, arb(1), 3)
        assert sum(rows[-1], log_term.drift).overlaps(slope.real)
        bound = sum(mass / distance**2 for mass, distance in log_term.singularities(x, x))
        assert not abs(half_curvature) > bound / 2 + abs(log_term.quadratic)
    for column in zip(*rows, strict=True):
        steps = [after - before for before, after in pairwise(column)]
        assert not (any(step > 0 for step in steps) and any(step < 0 for step in steps))


def test_tail_factor_of_short_series_bounds_the_tail():
    bounded = 0
    for seed in range(150):
        rng = random.Random(seed)
        gammas = tuple(
            (fmpq(rng.randint(1, 30), 10), fmpq(rng.randint(1, 10 ** rng.randint(1, 3)), 20), power)
            for power in (fmpq(rng.randint(0, 9), 10), fmpq(-rng.randint(1, 19), 10))
        )
        term, n = Term(fmpq(1, 2 ** rng.randint(0, 6)), gammas), rng.choice([0, 1, 2, 5, 30])
        factor = tail_factor(term, n)
        if factor.is_finite():
            bounded += 1
            assert direct_job(term, n + 1, n + 300, BITS).run() < factor * term_value(term, n)
    assert bounded > 60


def test_panels_agree_with_the_direct_sum():
    truncated = 0
    for seed in range(30):
        rng = random.Random(seed)
        term = random_term(rng)
        base = rng.choice([term.base, term.base, -term.base, term.base * acb(1, 1 / 512)])
        term = Term(base, term.gammas, term.powers, term.quadratic)
        summit = survey(term, 0, LAST, 10).summit
        value = panels_job(term, LogTerm(term), summit, 0, LAST, 30, BITS).run()
        assert value.contains(direct_job(term, 0, LAST, BITS).run())
        error = abs(value - value.mid()).upper() / summit.exp()
        assert error < 2**-12
        truncated += error > 2**-100
    assert truncated >= 25  # the others were short enough to be summed directly


@pytest.mark.parametrize(("lam", "nu"), [(3000, fmpq(1)), (5, fmpq(1, 5)), (10**8, fmpq(2))])
@pytest.mark.parametrize("goal", [16, 40, 90])
def test_trapezoid_rule_agrees_with_the_direct_sum(lam, nu, goal):
    term = normalized(Term(lam, ((1, 1, -nu),)))
    found = survey(term, 0, None, goal)
    (window,) = found.windows
    value = trapezoid_job(term, LogTerm(term), window, found.bulk, goal, BITS).run()
    assert value.contains(direct_job(term, window.first, window.last, BITS).run())
    assert goal - 14 < value.rel_accuracy_bits() < goal + 40


@pytest.mark.parametrize("seed", range(10))
def test_recurrences_agree_with_single_terms(seed):
    rng = random.Random(seed)
    slopes = [fmpq(rng.randint(-5, 5) or 1, rng.randint(1, 4)) for _ in range(2)]
    gammas = tuple(
        (a, fmpq(rng.randint(2000, 2999), 7), fmpq(rng.randint(1, 9), 3)) for a in slopes
    )
    term = normalized(Term(fmpq(-2, 3), gammas))
    expected = sum(term_value(term, k) for k in range(3, 41))
    assert direct_job(term, 3, 40, BITS).run().overlaps(expected)
    assert expected.rel_accuracy_bits() > BITS - 40


@pytest.mark.parametrize("y", ["1e-9", "0.7", "12.5", "300", "1e12"])
@pytest.mark.parametrize("ratio", ["0.33", "-1e-9"])
def test_log_gamma_series_is_tight(y, ratio):
    y, length = arb(y).mid(), 60
    step = (y * arb(ratio)).mid()
    with series_length(length):
        coefficients = log_gamma_series(y, step, length).coeffs()
    assert sum(c.rad() for c in coefficients) < (y + 1) * 2.0 ** (15 - BITS)
    with working_precision(4 * BITS):
        for j in (2, 3, 10, 59):
            assert coefficients[j].contains((-step) ** j * arb(j).zeta(y) / j)


@pytest.mark.parametrize("bits", [8, 16, 30])
def test_steps_of_the_continuation_bound_what_they_omit(bits, monkeypatch):
    def coarse(growth, step, length=continuation._length):
        with working_precision(bits):
            return length(growth, step)

    def derivative(j):  # of ₃F₂(1, 1, 1; 2, 2; z) = Σ z^k/(k + 1)²
        return sum(arb(-0.5) ** k * k**j / (k + 1) ** 2 for k in range(400)) + arb(0, 1e-100)

    monkeypatch.setattr(continuation, "_length", coarse)
    value = continuation.continued_pfq([fmpq(1)] * 3, [fmpq(2)] * 2, fmpq(-1), derivative)
    assert value.contains(arb.pi() ** 2 / 12)
    assert bits - 8 < value.rel_accuracy_bits() < bits + 20


@pytest.mark.parametrize("goal", [1, 10, 60])
def test_tail_on_the_circle_matches_a_telescoping_sum(goal):
    a, b = fmpq(7, 3), fmpq(19, 5)  # Σ_{k≥n} Γ(k+a)/Γ(k+b) = Γ(n+a) / ((b−a−1) Γ(n+b−1))
    term = normalized(Term(1, ((1, a, 1), (1, b, -1))))
    n, job = tail_job(Piece(arb(1), term, 0, None), goal, BITS)
    value = job.run()
    assert value.contains(arb(n + a).gamma() / ((b - a - 1) * arb(n + b - 1).gamma()))
    assert goal < value.rel_accuracy_bits() < goal + 40


@pytest.mark.parametrize("alternating", [False, True])
@pytest.mark.parametrize("decay", [fmpq(101, 100), fmpq(2), fmpq(77, 3)])
@pytest.mark.parametrize(("start", "goal"), [(1, 60), (7, 3), (30, 20), (131, 150)])
def test_power_sums_enclose_the_zeta_functions(alternating, decay, start, goal):
    def zeta(s):
        whole = s.zeta(arb(start))
        return 2 ** (1 - s) * s.zeta(arb((start + 1) // 2)) - whole if alternating else whole

    coefficients = [acb(1), acb(-3, 2), acb(0), acb(0, 40)]
    with working_precision(4 * BITS):
        expected = sum(c * zeta(arb(decay + j)) for j, c in enumerate(coefficients))
    value = power_sums(coefficients, decay, start, alternating, goal) / arb(start) ** decay
    assert value.contains(expected)
    assert start < decay + goal // 2 or value.rel_accuracy_bits() > goal - 8


@pytest.mark.parametrize("sign", [1, -1])
def test_a_shifted_power_on_the_circle_to_many_digits(sign):
    s, a = fmpq(4, 3), fmpq(2, 7)
    with working_precision(1000):
        even, odd = (arb(s).zeta(arb((a + k) / 2)) / 2 ** arb(s) for k in (0, 1))
        total = sum_terms(Term(sign, (), ((1, a, 0, -s),)))
        assert total.overlaps(even + sign * odd)
        assert total.rel_accuracy_bits() > 1000
