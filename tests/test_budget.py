"""Budgets count work, nest, and stop only where the work allows."""

import itertools
import threading

import pytest

from symcount.budget import SECOND, counting, reserve, spend, within


def endless(steps=None):
    for step in itertools.count():
        spend(10)
        if steps is not None:
            steps.append(step)


def test_results_and_errors_pass_through():
    assert within(lambda: 3, None, units=1) == 3
    with pytest.raises(ZeroDivisionError):
        within(lambda: 1 / 0, None, seconds=60)


def test_work_stops_at_a_counted_place():
    steps = []
    assert within(lambda: endless(steps), "stopped", units=1000) == "stopped"
    assert len(steps) == 100


def test_an_inner_budget_never_swallows_an_outer_one():
    assert within(lambda: within(endless, "inner", units=1e9), "outer", units=50) == "outer"
    assert within(lambda: within(endless, "inner", units=50), "outer", units=1e9) == "inner"
    assert within(lambda: within(endless, "inner"), "outer", seconds=0.01) == "outer"


def test_inner_work_is_charged_outside():
    with counting() as meter:
        within(lambda: spend(7), None, units=100)
        within(endless, None, units=25)
    assert meter.spent == 37


def test_a_call_that_would_overrun_is_neither_begun_nor_charged():
    with counting() as meter:
        assert within(lambda: reserve(101), "refused", units=100) == "refused"
        assert within(lambda: reserve(3600 * SECOND), "refused", seconds=60) == "refused"
        assert within(lambda: reserve(100), "refused", units=100) is None
    assert meter.spent == 100


def test_a_library_cannot_swallow_the_stop():
    def careless():
        try:
            endless()
        except Exception:
            return "swallowed"

    assert within(careless, "stopped", units=5) == "stopped"


def test_another_thread_has_its_own_budget():
    finished = []

    def start_thread():
        thread = threading.Thread(target=lambda: finished.append(spend(1e9)))
        thread.start()
        thread.join()
        return "done"

    assert within(start_thread, "stopped", units=5) == "done"
    assert finished == [None]
