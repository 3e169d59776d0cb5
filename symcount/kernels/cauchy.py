"""One far Taylor coefficient aₙ of a real function, by Cauchy's integral through its saddle point.

With ω = e^(2πi/N), the mean of f(rωʲ) ω^(−jn) over j is Σ aₖ rᵏ over all k ≡ n (mod N). If f is
holomorphic for |z| ≤ R, and |f| ≤ M on |z| = R, then |aₖ| ≤ M/Rᵏ. So the terms with k > n, for
R > r, add up to at most M (r/R)ⁿ y/(1 − y) with y = (r/R)ᴺ; and those with k < n, for R < r, to the
same with y = (R/r)ᴺ. Balls that cover the disc and the circles give both hypotheses.

At the saddle point f is negligible on most of the circle, where one ball bounds a whole arc of
nodes. So the work depends on the precision, and hardly on n.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import acb, arb, ctx, fmpq

from symcount.kernels.balls import Ball, widen

GUARD_BITS = 64  # which the ambient precision should have beyond the bits asked for
_SLACK = 40  # the logarithm of the factor by which M may exceed |f(R)|
_FINEST = 2.0**-36


class _OutOfReachError(Exception):
    pass


def far_coefficient(f: Callable[[Ball], Ball], n: int, most_values: int) -> arb | None:
    """aₙ, or None. `f` must be finite on a complex ball only if it is holomorphic there."""
    try:
        return _Circles(f, n, most_values).coefficient()
    except (_OutOfReachError, OverflowError):
        return None


class _Circles:
    def __init__(self, f: Callable[[Ball], Ball], n: int, most_values: int) -> None:
        self._function, self._n, self._left = f, n, most_values
        self._clear, self._blocked = 0.0, math.inf  # how far the positive axis has no singularity

    def _f(self, z: Ball) -> Ball:
        self._left -= 1
        if self._left < 0:
            raise _OutOfReachError
        return self._function(z)

    def coefficient(self) -> arb:
        if not self._f(acb(0)).is_finite():
            raise _OutOfReachError
        n, centre = self._n, self._saddle()
        r, depth = arb(math.exp(centre)), (ctx.prec - GUARD_BITS) * math.log(2) + math.log(n)
        if not isinstance(peak := self._f(r), arb):  # real near r, so the coefficients are real
            raise _OutOfReachError
        sides = [self._side(centre, direction, depth) for direction in (-1, 1)]
        count = 2 * math.ceil(max(nodes for nodes, _ in sides) / 2)
        self._cover_disc(sides[1][1])
        total = self._mean(r, count, peak.abs_upper() * arb(-depth).exp())
        for radius in (arb(radius) for _, radius in sides):
            y = (radius / r).min(r / radius) ** count
            total = widen(total, self._greatest(radius) * (r / radius) ** n * y / (1 - y))
        return total / r**n

    def _height(self, t: float) -> arb | None:
        """log |f(r)/rⁿ| at r = eᵗ, or None past a singularity. It only guides the choices."""
        r = math.exp(t)
        step = r - self._clear
        while self._clear < r < self._blocked:
            end = min(self._clear + step, r)
            if self._f(acb(arb(self._clear).union(arb(end)))).is_finite():
                self._clear, step = end, 2 * step
            elif (step := step / 4) < _FINEST * r:
                self._blocked = end
        if r >= self._blocked:
            return None
        height = abs(self._f(arb(r))).log() - self._n * arb(r).log()
        return height if height.is_finite() else None

    def _saddle(self) -> float:
        low, high, t, step, nudge = -math.inf, math.inf, 0.0, 0.25, 0.125 / self._n
        while high - low > 4 * nudge:
            here, ahead = self._height(t), self._height(t + nudge)
            falls = here is not None and ahead is not None and ahead < here
            low, high = (t, high) if falls else (low, t)
            t = (low + high) / 2 if high - low < math.inf else t + (step if falls else -step)
            step *= 1.5
            if abs(t) > 600:
                raise _OutOfReachError
        return low

    def _side(self, centre: float, direction: int, depth: float) -> tuple[float, float]:
        """The least N that a circle on one side allows, and its radius."""
        level, best, gap = self._height(centre), (math.inf, 0.0), 0.125 / self._n
        while gap < 4 and (height := self._height(centre + direction * gap)) is not None:
            nodes = (max(float(height - level), 0) + depth + _SLACK) / gap
            if nodes > best[0]:
                break
            best, gap = (nodes, math.exp(centre + direction * gap)), 2 * gap
        return best

    def _cover_disc(self, radius: float) -> None:
        pending = [(arb(0), arb(0), arb(2) ** math.ceil(math.log2(radius) + 1e-9))]
        while pending:
            x, y, half = pending.pop()
            box = acb(x + arb(0, half), y + arb(0, half))
            if box.abs_lower() > radius or self._f(box).is_finite():
                continue
            if half < _FINEST * radius:
                raise _OutOfReachError
            half /= 2
            pending += [(x + i * half, y + j * half, half) for i in (-1, 1) for j in (-1, 1)]

    def _on_arc(self, radius: arb, first: fmpq, last: fmpq) -> Ball:
        """The ends are in half turns."""
        return self._f(radius * acb(arb(first).union(arb(last))).exp_pi_i())

    def _greatest(self, radius: arb) -> arb:
        ceiling = self._f(radius).abs_upper() * arb(_SLACK).exp()
        pending = [(fmpq(0), fmpq(1))]
        while pending:
            first, last = pending.pop()
            value = self._on_arc(radius, first, last)
            if not (value.is_finite() and value.abs_upper() <= ceiling):
                if last - first < fmpq(1, 2**50):
                    raise _OutOfReachError
                pending += [(first, (first + last) / 2), ((first + last) / 2, last)]
        return ceiling

    def _mean(self, r: arb, count: int, tolerance: arb) -> arb:
        """The nodes below the axis are the conjugates of those above."""
        half, total = count // 2, arb(0)
        pending = [(0, half + 1)]
        while pending:
            first, stop = pending.pop()
            if stop - first <= 8:
                for j in range(first, stop):
                    node, turn = (acb(fmpq(i % count, half)).exp_pi_i() for i in (j, -j * self._n))
                    total += (self._f(r * node) * turn).real * (2 if j % half else 1)
                continue
            value = self._on_arc(r, fmpq(first, half), fmpq(stop - 1, half))
            if value.is_finite() and value.abs_upper() <= tolerance:
                total = widen(total, 2 * (stop - first) * value.abs_upper())
            else:
                pending += [(first, (first + stop) // 2), ((first + stop) // 2, stop)]
        return total / count
