"""Refusing an array with no room for it: the system may grant it, then kill the process."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from symcount.errors import LimitError

_ALWAYS_FITS = 2**25  # bytes; for less, asking would cost more than drawing
# Each control group's limit, its statistics, and the line of them that no eviction can free.
_GROUPS = (
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.stat", "anon"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.stat", "rss"),
)


@contextmanager
def room_for(draws: int, arrays: int = 1) -> Iterator[None]:
    """Run a block that holds so many arrays of eight bytes a draw."""
    needed = 8 * draws * arrays
    shortage = f"{draws:,} draws need {needed / 1e9:.3g} GB of memory"
    if needed > _ALWAYS_FITS and needed > (free := available_bytes()):
        raise LimitError(f"{shortage}, and {free / 1e9:.3g} GB is free; draw them in batches")
    try:
        yield
    except MemoryError:
        raise LimitError(f"{shortage}, which the system refused; draw them in batches") from None


def available_bytes() -> float:
    bounds = [math.inf]
    try:
        bounds.append(1024 * sum(_field("/proc/meminfo", n) for n in ("MemAvailable", "SwapFree")))
    except (OSError, ValueError):
        with suppress(AttributeError, OSError, ValueError):
            bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for limit, statistics, used in _GROUPS:
        with suppress(OSError, ValueError):
            bounds.append(int(Path(limit).read_text("ascii")) - _field(statistics, used))
    return min(bounds)


def _field(path: str, name: str) -> int:
    match = re.search(rf"^{name}:? +(\d+)", Path(path).read_text("ascii"), re.MULTILINE)
    return int(match[1] if match else "")
