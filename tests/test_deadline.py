import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

from symcount.deadline import within


def endless():
    for _ in itertools.count():
        pass


def test_results_and_errors_pass_through():
    assert within(float("inf"), lambda: 3, None) == 3
    with pytest.raises(ZeroDivisionError):
        within(60, lambda: 1 / 0, None)


def test_the_limit_that_ran_out_is_the_one_that_returns():
    assert within(0.02, lambda: within(60, endless, "inner"), "outer") == "outer"
    assert within(60, lambda: within(0.02, endless, "inner"), "outer") == "inner"


def test_an_outer_limit_may_land_anywhere_in_an_inner_one():
    def nested(_):
        return within(0.002, lambda: [within(60, int, 0) for _ in itertools.count()], "outer")

    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(nested, range(60))) == {"outer"}
