"""Each bound on the Mellin–Barnes integrand, against values of the integrand itself."""

import cmath
import math
import random

import mpmath
import pytest
from flint import acb, arb, fmpq

from symcount.kernels.balls import working_precision
from symcount.kernels.mixture import gammas
from symcount.kernels.mixture.integrand import POLE_MARGIN, Integrand, Parameters
from symcount.kernels.mixture.quadrature import plan_path
from symcount.kernels.mixture.residues import LEFT, RIGHT, Series, Stage


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


def random_integrand(rng):
    alpha = rng.choice([0, 1, rng.random(), 10 ** rng.uniform(-6, 0), 1 - 10 ** rng.uniform(-6, 0)])
    b = rng.choice([1e-9, rng.uniform(-0.9, 1), 10 ** rng.uniform(-3, 5)])
    n, mu = 10 ** rng.uniform(-2, 6), 10 ** rng.uniform(-3, 6)
    delta = rng.choice([None, arb(n * rng.random())])
    return Integrand(Parameters(arb(alpha), arb(b), arb(n), arb(mu), delta))


def random_centre(rng, f):
    """A point of the upper half plane near 0 or n, clear of the poles."""
    while True:
        angle = rng.choice([rng.uniform(0, math.pi), 0])
        w = rng.choice([0, f.n]) + acb(cmath.rect(10 ** rng.uniform(-0.5, 4), angle))
        if f.clearance(w) > 2 * POLE_MARGIN:
            return w


def test_stirlings_formula_is_within_a_factor_of_four():
    rng = random.Random(0)
    for _ in range(3000):
        point = cmath.rect(10 ** rng.uniform(-3, 2), math.pi * (1 - rng.random() ** 3))
        z = acb(point)
        ratio = abs(z.gamma() / ((2 * arb.pi() / z).sqrt() * (z * z.log() - z).exp()))
        assert ratio > fmpq(1, 4)
        assert ratio < 4 or abs(point - min(round(point.real), 0)) < POLE_MARGIN


@pytest.mark.parametrize("seed", range(5))
def test_the_disc_bound_holds_on_its_circle(seed):
    rng = random.Random(seed)
    for _ in range(100):
        f = random_integrand(rng)
        w = random_centre(rng, f)
        radius = (f.clearance(w) - POLE_MARGIN).lower() * rng.choice([1, rng.random()])
        bound = f.disc_bound(w, radius).exp()
        for k in range(16):
            assert abs(f(w + radius * acb(fmpq(k, 8)).exp_pi_i())) < bound


@pytest.mark.parametrize("seed", range(5))
def test_the_ray_bound_exceeds_the_integral(seed):
    rng = random.Random(seed)
    heights = [1.25**k - 1 for k in range(50)]
    for _ in range(40):
        f = random_integrand(rng)
        half = rng.randrange(200) + 0.5
        w = rng.choice([random_centre(rng, f), arb(-half), f.n + half])
        sizes = [abs(f(w + acb(0, t))) for t in heights]
        integral = sum(
            (heights[k + 1] - heights[k]) * sizes[k].min(sizes[k + 1]) for k in range(49)
        )
        assert integral < f.ray_bound(w).exp()


def power_series(*parameters):
    """J for F without the pole δ, in plain mpmath."""
    with mpmath.workdps(70):
        alpha, b, n, mu = (mpmath.mpf(int(v.p)) / int(v.q) for v in parameters)
        total, coefficient = 0, mpmath.gamma(n) * mu**n
        for k in range(400):
            total += coefficient * mpmath.rgamma(b + alpha * (n + k))
            coefficient *= -mu * (n + k) / (k + 1)
        return arb(mpmath.nstr(total, 40))


@pytest.mark.parametrize("seed", range(15))
def test_plans_cut_far_too_short_still_enclose_the_value(seed):
    rng = random.Random(seed)
    alpha = rng.choice([fmpq(1), fmpq(rng.randint(50, 99), 100)])
    b = fmpq(rng.choice([-9, 0, 1, 70]), 10)
    point = (alpha, b, fmpq(rng.randint(10, 90), 10), fmpq(rng.randint(1, 40), 10))
    f, expected = Integrand(Parameters(*point)), power_series(*point)
    plans = [
        Series(f.parameters, side, [Stage(0, terms, 100)], f.ray_bound(line))
        for terms in (1, 2, 7, 40)
        for side, line in ((LEFT, arb(0.5 - terms)), (RIGHT, f.n + terms - 0.5))
    ]
    plans += [plan_path(f, (f.n / 2).mid(), abs(expected).log() - gain) for gain in (0, 5, 20)]
    for plan in plans:
        value = plan.run()
        assert value.is_finite()
        assert value.overlaps(expected)


def test_long_fractions_are_not_multiplied_out(monkeypatch):
    monkeypatch.setattr(gammas, "_rising", lambda z, length: pytest.fail("dearer than Γ itself"))
    start, step = fmpq(1, 10**170), fmpq(339, 10)
    with working_precision(2000):
        *_, last = gammas.reciprocal_gammas(start, step, 12, 0)
        assert last.overlaps(arb(start + 11 * step).rgamma())
