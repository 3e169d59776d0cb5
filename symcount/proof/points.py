"""Exact points of a region: ordinary ones, coincidences, boundaries and extreme scales."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count, islice

import sympy
from flint import fmpq

from symcount.kernels.balls import ball
from symcount.proof.probes import Sample, ordered, sign_at, sign_of, value_at
from symcount.proof.region import Region

_LANDMARKS = (fmpq(0), fmpq(1), fmpq(1), fmpq(2), fmpq(1, 2), fmpq(-1), fmpq(3))
_MOST_MISSES = 150
# The largest power of ten in a point, by the kind of search.
MODEST, WIDE, EXTREME = 1, 4, 60


def contains(region: Region, sample: Sample) -> bool:
    """Whether `sample` is certainly in `region`."""
    if any(sample[symbol].q != 1 for symbol in region.integers & sample.keys()):
        return False
    return all(
        sign_at(expr, sample, 512) in ((1,) if strict else (0, 1))
        for expr, strict in region.constraints
    )


def samples(
    region: Region, symbols: set[sympy.Symbol], reach: int, landmarks: Sequence[fmpq] = ()
) -> Iterator[Sample]:
    """Distinct points of `region`, the same in every run, until it seems to have no more.

    Each symbol is drawn between the bounds that the earlier ones leave for it.
    """
    order = ordered(symbols | region.symbols)
    projections = [region]
    for symbol in order[:0:-1]:
        projections.insert(0, projections[0].without(symbol))
    generator = random.Random(reach)
    seen: set[tuple[fmpq, ...]] = set()
    misses = 0
    for attempt in count():
        if misses >= (_MOST_MISSES if order else 1):
            return
        sample: Sample = {}
        for symbol, projection in zip(order, projections, strict=False):
            low, high = _ends(projection, symbol, sample)
            special = [*_LANDMARKS, *landmarks, *sample.values(), *sample.values()]
            if attempt < 3:
                # The centre and two corners come first.
                value = (None, high, low)[attempt]
                if value is None or not contains(projection, sample | {symbol: value}):
                    value = _place(fmpq(1 + attempt), low, high)
            else:
                # A long run of misses widens the search.
                value = _draw(generator, low, high, special, reach + misses // 30)
            sample[symbol] = _whole(value, low) if symbol in region.integers else value
        key = tuple(sample.values())
        misses += 1
        if key not in seen and contains(region, sample):
            seen.add(key)
            misses = 0
            yield sample


@lru_cache(maxsize=512)
def trial_points(region: Region, symbols: frozenset[sympy.Symbol]) -> tuple[Sample, ...]:
    """A few points at which to try a claim before spending any effort on its proof."""
    modest = islice(samples(region, set(symbols), MODEST), 6 + 2 * len(symbols))
    return (*modest, *islice(samples(region, set(symbols), WIDE), 3, 6 + 2 * len(symbols)))


def _ends(region: Region, symbol: sympy.Symbol, sample: Sample) -> tuple[fmpq | None, fmpq | None]:
    ends: dict[int, list[fmpq]] = {1: [], -1: []}
    for limit in region.limits(symbol):
        value = value_at(limit.value, sample)
        if isinstance(value, fmpq):
            ends[limit.side].append(value)
        elif value is not None and sign_of(value) is not None and abs(value).log() ** 2 < 10**6:
            ends[limit.side].append(ball(value).real.mid().fmpq())
    return max(ends[1], default=None), min(ends[-1], default=None)


def _draw(
    generator: random.Random, low: fmpq | None, high: fmpq | None, special: list[fmpq], reach: int
) -> fmpq:
    if generator.random() < 0.35:
        ends = [end for end in (low, high) if end is not None]
        inside = [v for v in special if (low is None or low <= v) and (high is None or v <= high)]
        if choices := inside + 2 * ends:
            return generator.choice(choices)
    # Small powers of ten are drawn more often than large ones.
    power = round(generator.choice((-1, 1)) * reach * generator.random() ** 2)
    size = fmpq(generator.randint(1, 12), generator.choice((2, 4, 5, 10))) * fmpq(10) ** power
    if low is None and high is None:
        return generator.choice((-1, 1)) * size
    if generator.random() < 0.15:
        return generator.choice(special) + generator.choice((-1, 1)) * min(size, 1 / size)
    return _place(size, low, high)


def _place(size: fmpq, low: fmpq | None, high: fmpq | None) -> fmpq:
    """The point that a size in (0, ∞) stands for, between two ends."""
    if low is None:
        return size if high is None else high - size
    if high is None:
        return low + size
    return low + (high - low) * (size / 2 if size <= 1 else 1 - 1 / (2 * size))


def _whole(value: fmpq, low: fmpq | None) -> fmpq:
    return fmpq(value.floor() if low is None or value.floor() >= low else value.ceil())
