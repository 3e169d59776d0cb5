"""Summing a series about which nothing is known but its terms. The radius is an estimate."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache

from flint import arb, ctx

from symcount.errors import LimitError, PrecisionError
from symcount.kernels.balls import Ball, Number, ball, indeterminate, widen

MAX_TERMS = 1_000_000
_FARTHEST = 2**60
_COSTLY_REACH = 2000
_RUN = 24  # this many negligible terms in a row end a sweep


def estimate_series(
    term: Callable[[int], Number], start: int, stop: int | None, is_costly: bool
) -> Ball:
    """Survey the terms on a geometric grid, and sum outwards from every point that matters.

    If a term `is_costly` in proportion to its index, the survey ends soon after they die away.
    """
    term = lru_cache(maxsize=8)(term)
    size = cache(lambda k: max(_size(term, j) for j in range(k, k + 3)))
    grid = _survey(term, size, start, stop, is_costly)
    best = max(range(len(grid)), key=lambda index: size(grid[index]))
    # A term such as log(1 − 2⁻ᵏ) sinks into its own rounding, which more bits will lower.
    noise = size(grid[-1]) if _is_blurred(term(grid[-1])) else arb(0)
    if stop is None and (size(grid[-1]) - noise) * grid[-1] * 2**10 > size(grid[best]) > 0:
        raise PrecisionError(
            f"no sum is found for the series: its term at {grid[-1]:.0e} is still not small"
        )
    peak = _climb(size, grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    negligible = max(size(peak), size(grid[best])) * arb(2) ** (-ctx.prec - 20)
    negligible = max(negligible, 4 * noise)
    seeds = sorted({peak, *(k for k in grid if size(k) > negligible)})
    far = [k for k in (peak - MAX_TERMS // 2, peak + MAX_TERMS // 2) if start <= k <= grid[-1]]
    if any(size(k) > negligible for k in far):
        raise LimitError(f"a sum of an unrecognised form needs more than {MAX_TERMS:,} terms")
    total, low = ball(0), start
    for seed in seeds:
        if seed >= low:
            below, _ = _sweep(term, range(seed - 1, low - 1, -1), negligible)
            above, last = _sweep(
                term, range(seed, _FARTHEST * 4 if stop is None else stop + 1), negligible
            )
            total, low = total + below + above, last + 1
    return widen(total, negligible * MAX_TERMS) if total.is_finite() else indeterminate()


def _size(term: Callable[[int], Number], k: int) -> arb:
    value = ball(term(k))
    return value.abs_upper() if value.is_finite() else arb(0)


def _survey(
    term: Callable[[int], Number],
    size: Callable[[int], arb],
    start: int,
    stop: int | None,
    is_costly: bool,
) -> list[int]:
    """Grid points up to the end of the range, or as far as the terms can be computed."""
    grid, offset = list[int](), 0
    largest, tiny = arb(0), arb(2) ** (-ctx.prec - 20)
    while start + offset + 2 <= (start + _FARTHEST if stop is None else stop):
        try:
            size(start + offset)
        except (LimitError, PrecisionError):
            if offset < 1000:
                raise
            break
        k = start + offset
        if grid and size(grid[-1]) < largest * tiny:  # the terms have died away
            if size(k) > size(grid[-1]):
                if any(_is_blurred(term(j)) for j in range(k, k + 3)):
                    break  # it is their rounding that grows
            elif is_costly and offset > _COSTLY_REACH:
                break
        largest = max(largest, size(k))
        grid.append(k)
        offset += max(3, offset // (4 if offset < MAX_TERMS else 1))
    return grid


def _is_blurred(value: Number) -> bool:
    return ball(value).contains(0) and not ball(value).is_zero()


def _climb(size: Callable[[int], arb], low: int, high: int) -> int:
    """The top of a single hump, by ternary search."""
    while high - low > 6:
        left, right = (2 * low + high) // 3, (low + 2 * high) // 3
        low, high = (left, high) if size(left) < size(right) else (low, right)
    return low


def _sweep(term: Callable[[int], Number], indices: range, negligible: arb) -> tuple[Ball, int]:
    """Add terms until they stay negligible. Returns the sum and the last index used."""
    total, quiet, k = ball(0), 0, indices.start
    for count, k in enumerate(indices):
        value = ball(term(k))
        total += value
        quiet = 0 if value.abs_upper() > negligible else quiet + 1
        if quiet == _RUN:
            break
        if count > MAX_TERMS:
            raise LimitError(f"a sum of an unrecognised form needs more than {MAX_TERMS:,} terms")
    return total, k
