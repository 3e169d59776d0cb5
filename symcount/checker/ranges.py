"""Intervals of real numbers with exact ends, each open, closed or absent."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from flint import fmpq

# (c, strict) says "above c", or "at least c". As tuples, the stronger of two is the greater.
Floor: TypeAlias = tuple[fmpq, bool] | None

_LONGEST_END = 4096  # bits; a longer end is weakened


class Range(NamedTuple):
    """The numbers x that respect the floor `low`, and whose negatives respect the floor `high`."""

    low: Floor = None
    high: Floor = None

    @classmethod
    def point(cls, value: fmpq) -> Range:
        return cls((value, False), (-value, False))

    def above(self, bound: fmpq | int, *, strictly: bool) -> bool:
        return self.low is not None and self.low >= (bound, strictly)

    def negated(self) -> Range:
        return Range(self.high, self.low)

    def is_empty(self) -> bool:
        return self.high is not None and self.above(-self.high[0], strictly=not self.high[1])

    def meet(self, other: Range) -> Range:
        pairs = zip(self, other, strict=True)
        return Range(*(max(a, b) if a and b else a or b for a, b in pairs))

    def join(self, other: Range) -> Range:
        return Range(*(min(a, b) if a and b else None for a, b in zip(self, other, strict=True)))

    def plus(self, other: Range) -> Range:
        pairs = zip(self, other, strict=True)
        return Range(*((a[0] + b[0], a[1] or b[1]) if a and b else None for a, b in pairs))

    def scaled(self, factor: fmpq, offset: fmpq | int = 0) -> Range:
        """The image under x ↦ factor·x + offset, for a factor that is not 0."""
        low, high = self if factor > 0 else self.negated()
        size = abs(factor)
        return Range(
            low and (low[0] * size + offset, low[1]), high and (high[0] * size - offset, high[1])
        )

    def whole(self) -> Range:
        """The least interval that holds the same integers."""
        ends = (end and (fmpq(end[0].floor() + 1 if end[1] else end[0].ceil())) for end in self)
        return Range(*(None if end is None else (end, False) for end in ends))

    def _by_sign(self) -> list[tuple[int, Range]]:
        """The parts on each side of 0, as a sign and a range of sizes."""
        sides = ((1, self), (-1, self.negated()))
        for sign, side in sides:
            if side.above(0, strictly=False):
                return [(sign, side)]
        return [(sign, side.meet(NONNEGATIVE)) for sign, side in sides]

    def times(self, other: Range) -> Range:
        first, *others = (
            _product(a, b).scaled(fmpq(s * t))
            for s, a in self._by_sign()
            for t, b in other._by_sign()
        )
        for piece in others:
            first = first.join(piece)
        return first

    def sizes(self) -> Range:
        """The range of |x|."""
        (_, first), *others = self._by_sign()
        return first.join(others[0][1]) if others else first

    def power(self, n: int) -> Range:
        """The range of xⁿ where it has a value, for n ≠ 0."""
        pieces = []
        for sign, size in self._by_sign():
            size, result = size if n > 0 else _reciprocal(size), Range.point(fmpq(1))
            for bit in f"{abs(n):b}":
                result = _product(result, result)
                result = _product(result, size) if bit == "1" else result
            pieces.append(result.scaled(fmpq(sign ** (n % 2))))
        return pieces[0].join(pieces[-1])


REAL, NONNEGATIVE, POSITIVE = Range(), Range((fmpq(0), False)), Range((fmpq(0), True))


def _product(a: Range, b: Range) -> Range:
    """For two ranges of sizes. An end of the product is reached if both are, or if a 0 is."""
    assert a.low and b.low
    if any(side.high is not None and side.high[0] >= 0 for side in (a, b)):
        return Range.point(fmpq(0))
    reached = not (a.low[1] or b.low[1]) or (0, False) in (a.low, b.low)
    low = a.low[0] * b.low[0], not reached
    high = a.high and b.high and (-a.high[0] * b.high[0], a.high[1] or b.high[1])
    return Range(
        low if low[0].height_bits() <= _LONGEST_END else (fmpq(0), True),
        high if high and high[0].height_bits() <= _LONGEST_END else None,
    )


def _reciprocal(size: Range) -> Range:
    assert size.low
    low = (-1 / size.high[0], size.high[1]) if size.high and size.high[0] < 0 else (fmpq(0), True)
    return Range(low, (-1 / size.low[0], size.low[1]) if size.low[0] > 0 else None)
