"""Budgets of counted work, so that a search stops at the same place on every machine.

A unit is about a microsecond of a typical core, by an estimate that never reads a clock. Work
stops only where it calls `spend` or `reserve`, so nothing is left half-done. Budgets nest, and
each thread or task has its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import monotonic
from typing import TypeVar

Result = TypeVar("Result")
Fallback = TypeVar("Fallback")

SECOND = 1_000_000  # the units that a typical core works through in a second


class _Exhausted(BaseException):
    """Not an Exception, which a library between `within` and `spend` might swallow."""


@dataclass(slots=True)
class Meter:
    """The work counted so far in one block, and where it must stop."""

    most: float
    due: float
    spent: float = 0


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


def within(
    work: Callable[[], Result], fallback: Fallback, *, units: float = inf, seconds: float = inf
) -> Result | Fallback:
    """`work()`, or `fallback` if it spends more than `units`.

    `seconds` caps the time on the clock, for the limit that a user sets. It is the only way in
    which the machine's load can change a result.
    """
    try:
        with _metered(units, seconds):
            spend(0)
            return work()
    except _Exhausted:
        spend(0)  # if it was an outer budget that ran out, that one must stop too
        return fallback


def spend(units: float = 1) -> None:
    """Count work, and leave for the nearest `within` if a budget has run out."""
    if (meter := _METER.get()) is not None:
        meter.spent += units
        if meter.spent > meter.most or monotonic() >= meter.due:
            raise _Exhausted


def reserve(units: float) -> None:
    """Count a call that cannot be stopped, and leave before it if it would overrun a budget.

    Work that is never done is not charged to the budgets outside.
    """
    if (meter := _METER.get()) is not None:
        if units > meter.most - meter.spent or units >= (meter.due - monotonic()) * SECOND:
            raise _Exhausted
        meter.spent += units


@contextmanager
def counting() -> Iterator[Meter]:
    """Count the work in a block, without a limit of its own."""
    with _metered(inf, inf) as meter:
        yield meter


@contextmanager
def _metered(units: float, seconds: float) -> Iterator[Meter]:
    outer = _METER.get() or Meter(inf, inf)
    meter = Meter(min(units, outer.most - outer.spent), min(monotonic() + seconds, outer.due))
    token = _METER.set(meter)
    try:
        yield meter
    finally:
        _METER.reset(token)
        outer.spent += meter.spent
