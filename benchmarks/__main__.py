"""Run every row, or those whose module or name contains the argument, and print a table."""

import multiprocessing
import os
import pkgutil
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

import benchmarks
from benchmarks.harness import PeerMissingError, Row, measure_row


def best_of(module: str, index: int, side: str, repeats: int) -> tuple[float, float]:
    """The least time and greatest memory over new processes, in which every cache is cold."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        runs = [pool.submit(measure_row, module, index, side).result() for _ in range(repeats)]
    return min(seconds for seconds, _ in runs), max(megabytes for _, megabytes in runs)


def speed_up(ratio: float) -> str:
    if ratio < 1:
        return f"{1 / ratio:.3g}× its time"
    return f"{ratio:,.0f}× faster" if ratio >= 100 else f"{ratio:.3g}× faster"


def report(module: str, index: int, row: Row) -> bool:
    """Print one line of the table, and return whether the row met its target."""
    try:
        theirs, _ = best_of(module, index, "theirs", row.repeats)
    except PeerMissingError as reason:
        print(f"| {row.work} | {row.peer} | | | skipped: {reason} | | | |", flush=True)
        return True
    ours, megabytes = best_of(module, index, "ours", row.repeats)
    met = theirs / ours >= row.target and megabytes <= (row.megabytes or megabytes)
    cells = [
        row.work,
        row.peer,
        f"{ours * 1000:,.2f}",
        f"{theirs * 1000:,.2f}",
        speed_up(theirs / ours),
        speed_up(row.target),
        f"{megabytes:.0f}",
        "yes" if met else "**no**",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return met


def main(pattern: str = "") -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would count as work
    print("| Work | Peer | Ours, ms | Peer, ms | Result | Target | MB | Met |")
    print("|---|---|--:|--:|---|---|--:|---|")
    names = [info.name for info in pkgutil.iter_modules(benchmarks.__path__)]
    modules = [f"benchmarks.{name}" for name in names if name.startswith("bench_")]
    chosen = [module for module in modules if pattern in module]
    met = [
        report(module, index, row)
        for module in chosen or modules
        for index, row in enumerate(import_module(module).ROWS)
        if chosen or pattern in row.work
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
