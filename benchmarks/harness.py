"""What a benchmark row is, and how one side of it is timed."""

import resource
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

# A side does its imports and set-up, untimed, and returns the call to time.
Side = Callable[[], Callable[[], object]]


class Seconds(float):
    """Returned by a timed call that measures itself: one that is scaled, or runs elsewhere."""


class PeerMissingError(Exception):
    """Raised by a side whose software is not installed. Its row is skipped."""


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    target: float  # the least peer time / our time; 1/8 means "at most 8× its time"
    ours: Side
    theirs: Side
    megabytes: float | None = None  # the most memory that our side may take
    repeats: int = 3


def measure_row(module: str, index: int, side: str) -> tuple[float, float]:
    """The processor seconds of one first call, and the peak megabytes of the process."""
    call = getattr(import_module(module).ROWS[index], side)()
    start = time.process_time()
    result = call()
    elapsed = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return float(result) if isinstance(result, Seconds) else elapsed, megabytes
