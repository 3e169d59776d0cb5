"""Each bound of the contour quadrature, against samples of what it bounds."""

import random

import pytest
from flint import acb, arb, fmpq

from symcount.kernels.balls import working_precision
from symcount.kernels.contour import hankel_integral, quadrature
from symcount.kernels.contour.integrand import edge_ceiling
from symcount.kernels.prabhakar.integrand import PrabhakarIntegrand
from symcount.kernels.wright.integrand import WrightIntegrand


@pytest.fixture(params=range(40))
def case(request):
    """A random integrand, a point, and a step from it."""
    rng = random.Random(request.param)

    def real(low, high):
        return fmpq(rng.randint(100 * low, 100 * high) * 2 + 1, 200)

    with working_precision(100):
        z = acb(real(-3, 3), real(-3, 3))
        if request.param % 2:
            integrand = WrightIntegrand(real(-1, rng.choice([0, 2])) * 99 / 101, real(-5, 5), z)
        else:
            integrand = PrabhakarIntegrand(real(0, 3), real(-5, 5), real(-30, 30), z)
        w = acb(real(-3, 3), real(-4, 4)).mid()
        yield integrand, w, (integrand.jet(w).reach * arb(real(-1, 1)).exp() * z / abs(z) / 2).mid()


def test_remainder_bounds_the_error_of_the_quadratic(case):
    integrand, w, step = case
    jet = integrand.jet(w)
    for k in range(12):
        d = step * acb(fmpq(k, 6)).exp_pi_i()
        assert abs(jet.change(d) - jet.slope * d - jet.bend * d * d) < jet.remainder(abs(d).upper())
        assert (jet.height + jet.change(d).real).overlaps(integrand.jet(w + d).height)


@pytest.mark.parametrize("stretch", [0.1, 1, 12])
def test_ceilings_lie_above_the_segment(case, stretch):
    integrand, w, step = case
    step = (step * stretch).mid()
    heights = [integrand.jet(w + step * k / 16).height for k in range(17)]
    bound = edge_ceiling(integrand, integrand.jet(w), integrand.jet(w + step)) - abs(step).log()
    assert not any(height > bound.min(integrand.ceiling(w, w + step)) for height in heights)


def test_a_short_rule_stays_within_its_error_bound(case):
    integrand, w, step = case
    centre = integrand.jet(w + step / 2)
    piece = quadrature._gauss_piece(integrand, w, w + step, centre.height - 12)._replace(bits=100)
    rough = quadrature.gauss_sum(integrand, piece)
    fine = quadrature.gauss_sum(integrand, piece._replace(degree=60))
    assert abs(rough - fine) * centre.height.exp() < piece.log_error.exp()


def test_tail_bounds_the_rest_of_the_arm():
    with working_precision(60):
        arguments = fmpq(1, 2), fmpq(-4)
        for f in WrightIntegrand(*arguments, acb(2)), PrabhakarIntegrand(*arguments, 3, acb(0, 2)):
            w = acb(2, 3)
            # The integrand falls, so right-hand rectangles give a lower bound.
            area = sum(f.jet(w + fmpq(k, 50)).height.exp() for k in range(1, 100)) / 50
            assert area < f.tail(w).exp() < 1e3 * area
            assert not f.tail(acb(2, 1)).is_finite()


def test_a_path_on_the_wrong_side_of_a_branch_point_gives_no_value():
    corners = [acb(30, -3), acb(0, -3), acb(0, 3), acb(30, 3)]
    with working_precision(80):
        integrand = PrabhakarIntegrand(fmpq(1), fmpq(1), fmpq(1, 2), acb(20, 5))
        assert not hankel_integral(integrand, corners, 50, 10, real=False).is_finite()


def test_a_path_that_ends_in_another_valley_gives_no_value():
    corners = [acb(30, -3), acb(0, -3), acb(0, 9.4), acb(30, 9.4)]
    with working_precision(80):
        integrand = WrightIntegrand(fmpq(1, 2), fmpq(1, 3), fmpq(1))
        assert not hankel_integral(integrand, corners, 50, 10, real=False).is_finite()
