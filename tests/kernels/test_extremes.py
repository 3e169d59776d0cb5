"""Sizes past what floats, indices or memory hold: the right value, or a quick refusal."""

import pytest
from flint import arb, fmpq

from symcount.budget import within
from symcount.errors import LimitError
from symcount.kernels.balls import working_precision
from symcount.kernels.mixture import gfpd_sf
from symcount.kernels.prabhakar import by_integral, prabhakar
from symcount.kernels.series import Term, sum_terms
from symcount.kernels.series.pieces import Piece
from symcount.kernels.series.summation import _piece_job
from symcount.kernels.series.term import normalized
from symcount.kernels.wright import wright

HALF, ONE = fmpq(1, 2), fmpq(1)

with working_precision(1500):
    HUGE, TINY = arb(10**12).exp(), arb(-(10**12)).exp()
    PAST_FLOATS = arb(10**400).exp()  # even its logarithm


@pytest.fixture(autouse=True)
def precision():
    with working_precision(64):
        yield


def agrees(value, reference):
    return value.rel_accuracy_bits() > 50 and value.overlaps(reference)


def test_a_window_may_hold_one_term():
    # A series on its circle that starts in its tail has such a head, which is dear at 3,000 bits.
    start, a = 10**9, fmpq(1, 3)
    term = normalized(Term(1, ((1, a, 1), (1, a + 2, -1))))
    with working_precision(3100):
        total = _piece_job(Piece(arb(1), term, start, start), 3000).run()
        assert total.rel_accuracy_bits() > 2900
        assert total.overlaps(arb(1 / ((start + a) * (start + a + 1))))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("power", [10**15 + HALF, fmpq(10**400)], ids=["1e15", "1e400"])
def test_a_very_steep_power_leaves_its_first_term(sign, power):
    assert agrees(sum_terms(Term(sign, (), ((1, 1, 0, -power),))), arb(1))


def test_a_slope_of_all_but_zero_leaves_a_geometric_series():
    assert agrees(sum_terms(Term(fmpq(999_999, 10**6), ((TINY, 1, -1),))), arb(10**6))


@pytest.mark.parametrize("zeros", [10**306, 10**400], ids=["1e306", "1e400"])
def test_more_vanishing_terms_than_a_float_holds(zeros):
    # The first term that is left has k = zeros + 1, and the next is smaller by a factor near k.
    with working_precision(1600):
        first = (arb(2) ** (zeros + 1)) * arb(zeros + 2).rgamma()
    assert agrees(wright(ONE, fmpq(-zeros), fmpq(2)), first)


def test_an_argument_whose_logarithm_is_past_floats():
    assert agrees(wright(fmpq(-1, 3), fmpq(3), 1 / PAST_FLOATS), arb(HALF))
    with pytest.raises(LimitError):
        prabhakar(fmpq(2), fmpq(3, 2), ONE, -PAST_FLOATS)


@pytest.mark.parametrize("size", [HUGE, PAST_FLOATS], ids=["huge", "past floats"])
@pytest.mark.parametrize(
    "call",
    [
        lambda x: sum_terms(Term(3, ((x, 1, -1),))),
        lambda x: sum_terms(Term(3, ((1, -x, -1),))),
        lambda x: sum_terms(Term(3, ((1 / x, -HALF, -1),))),
        lambda x: sum_terms(Term(3, (), (), -x)),
        lambda x: sum_terms(Term(1, (), ((1 / x, 1, 0, -2),))),
        lambda x: prabhakar(ONE, ONE, ONE, -x),
        lambda x: gfpd_sf(HALF, ONE, 1 / x, ONE, 4),
    ],
)
def test_a_size_that_no_memory_holds_is_refused(call, size):
    with pytest.raises(LimitError, match="past the limit of 2"):
        call(size)


def test_a_tail_whose_plan_would_take_hours_is_refused():
    with pytest.raises(LimitError, match="so small a mean"):
        gfpd_sf(HALF, ONE, fmpq(1, 10**200_000), ONE, 4)


@pytest.mark.parametrize(
    "call",
    [
        lambda: sum_terms(Term(3, ((1, 1, -1), (1 / PAST_FLOATS, HALF + 1, -1)), ((1, 1, 0, 1),))),
        lambda: by_integral(fmpq(30), fmpq(-(10**30), 3), ONE, fmpq(-1, 10**30)),
    ],
)
def test_a_long_search_counts_its_work(call):
    assert within(call, "stopped", units=30_000) == "stopped"
