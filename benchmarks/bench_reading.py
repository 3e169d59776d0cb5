"""Reading a file and fitting it: the time must grow no faster than the rows."""

import tempfile
from functools import partial

import numpy as np

from benchmarks.harness import Row

BLOCK = 100_000


def write_counts(rows: int, with_ids: bool):
    """Written a block at a time, so that the set-up does not raise the peak memory."""
    file = tempfile.NamedTemporaryFile("w", suffix=".csv")  # noqa: SIM115
    file.write("id,count\n" if with_ids else "count\n")
    generator = np.random.default_rng(1)
    for start in range(0, rows, BLOCK):
        counts = enumerate(generator.negative_binomial(3, 0.3, BLOCK).tolist(), start)
        file.write("".join(f"{i},{n}\n" if with_ids else f"{n}\n" for i, n in counts))
    file.flush()
    return file


def read_and_fit(rows: int, with_ids: bool):
    from symcount import COMPoisson, fit, read_counts

    file = write_counts(rows, with_ids)
    fit(COMPoisson, [0, 1, 1, 2, 5])  # one-off costs would flatter the ratio
    return lambda: fit(COMPoisson, read_counts(file.name))


ROWS = [
    Row(
        f"Reading and fitting 1e7 rows, {shape}",
        "Our own 1e6 rows",
        1 / 12,
        partial(read_and_fit, 10**7, with_ids),
        partial(read_and_fit, 10**6, with_ids),
        megabytes=500,
        repeats=2,
    )
    for shape, with_ids in (("one column", False), ("two columns", True))
]
