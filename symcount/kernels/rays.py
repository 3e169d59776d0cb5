"""Integrals from 0 to ∞, by Gauss's rule on pieces and a bound on what lies beyond them.

If f is holomorphic, with |f| ≤ M, in the ellipse that has foci c ± h and semi-axes of sum ρh, the
rule of n nodes errs by at most (64/15) hM ρ^(2−2n)/(ρ² − 1): Trefethen, Approximation Theory and
Approximation Practice, Theorem 19.3. A piece on which f is small needs only its enclosure, and so
does a short one about a jump or a corner.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from flint import acb, arb, ctx

from symcount.kernels.balls import Ball, widen
from symcount.kernels.gauss import legendre_rule
from symcount.kernels.work import check_work, logarithm_seconds, round_bits

_MOST_PIECES = 6000
_FARTHEST = 2**24
_NARROW_PEAK = 12  # bits by which the integral may lie below the height of the integrand
_ELLIPSES = (2, 4, 10)


class RayIntegrand(NamedTuple):
    at: Callable[[Ball], Ball]  # finite on a complex ball only if it is holomorphic there
    beyond: Callable[[arb], Ball]  # encloses the integral from a point ≥ 1 to ∞


class Piece(NamedTuple):
    ray: int
    low: arb
    width: arb | None  # None if it has no end
    integral: Ball

    @property
    def middle(self) -> arb:
        assert self.width is not None
        return self.low + self.width / 2


class Pieces:
    """A partition of some rays. The piece that may hold the most is the first to come out."""

    def __init__(self, rays: Sequence[RayIntegrand], rank: Callable[[Piece], arb]) -> None:
        self._rays, self._rank, self._serial = rays, rank, count()
        self._heap: list[tuple[float, bool, int, Piece]] = []
        for ray in range(len(rays)):
            self._push(ray, arb(0), arb(1))
            self._push(ray, arb(1), None)

    def _push(self, ray: int, low: arb, width: arb | None) -> None:
        f = self._rays[ray]
        value = f.beyond(low) if width is None else f.at(low.union(low + width)) * width
        piece = Piece(ray, low, width, value)
        key = -log_size(self._rank(piece))
        heapq.heappush(self._heap, (key, width is not None, -next(self._serial), piece))

    def __bool__(self) -> bool:
        return bool(self._heap)

    def pop(self) -> Piece:
        return heapq.heappop(self._heap)[-1]

    def split(self, piece: Piece) -> bool:
        """Put back its two parts, unless it is too far out or too short."""
        ray, low, width, _ = piece
        if width is None:
            self._push(ray, low, low)
            self._push(ray, 2 * low, None)
            return low < _FARTHEST
        self._push(ray, low, width / 2)
        self._push(ray, piece.middle, width / 2)
        return (piece.middle + width / 4).is_exact() and width > arb(2) ** -ctx.prec


def log_size(value: Ball) -> float:
    if not value.is_finite():
        return math.inf
    return -math.inf if value.is_zero() else float(value.abs_upper().log())


def integrate_rays(rays: Sequence[RayIntegrand], bits: int) -> Ball | None:
    """The sum of the integrals to about `bits`, or None if no bound is within reach.

    The ambient precision should be higher by 40 bits.
    """
    pieces, share = Pieces(rays, lambda piece: piece.integral), arb(2) ** -(bits + _NARROW_PEAK)
    total, tolerance, rules = arb(0), arb(0), []
    for _ in range(_MOST_PIECES):
        if not pieces:
            break
        piece = pieces.pop()
        f = rays[piece.ray].at
        if piece.integral.is_finite() and piece.integral.abs_upper() <= tolerance:
            total += piece.integral
            continue
        if piece.width is not None:
            if (height := f(piece.middle)).is_finite():
                tolerance = tolerance.max(height.abs_lower() * piece.width.min(arb(1)) * share)
            if rule := _rule(f, piece.middle, piece.width / 2, tolerance, bits):
                rules.append((f, piece.middle, piece.width / 2, *rule))
                continue
        if not pieces.split(piece):
            return None
    else:
        return None
    nodes = sum(degree for *_, degree, _ in rules)
    check_work(8 * nodes * logarithm_seconds(bits), "the quadrature")
    for f, middle, half, degree, error in rules:
        pairs = legendre_rule(degree, round_bits(ctx.prec))
        value = sum(w * (f(middle - half * x) + f(middle + half * x)) for x, w in pairs)
        total += widen(half * value, error)
    return total if total.is_finite() else None


def _rule(
    f: Callable[[Ball], Ball], middle: arb, half: arb, tolerance: arb, bits: int
) -> tuple[int, arb] | None:
    """The least degree that is enough, and its error, unless two halves would be cheaper."""
    best = None
    for rho in map(arb, _ELLIPSES if tolerance > 0 else ()):
        box = acb(middle + arb(0, half * (rho + 1 / rho) / 2), arb(0, half * (rho - 1 / rho) / 2))
        if not (size := f(box)).is_finite():
            break
        scale = 64 * half * size.abs_upper() / (15 * (rho**2 - 1))
        needed = 1 + max(log_size(scale / tolerance), 0) / (2 * math.log(float(rho)))
        if needed > 16 + bits / 2:
            continue
        step = max(8, 2 ** (int(needed).bit_length() - 3))  # few degrees, as rules are remembered
        degree = step * math.ceil(needed / step)
        if best is None or degree < best[0]:
            best = degree, scale * rho ** (2 - 2 * degree)
    return best
