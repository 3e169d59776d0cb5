"""φ(x) = log t(x) as an analytic function, for a term whose arguments are positive.

A factor with argument y = a x + b is singular at the distance D = Re y / |a|. It adds w log D to
φ′, where its weight w is p·a for Γ(y)^p and c for y^(c x + d), and the rest is O(1/D). Weights of
opposite sign cancel, and the bounds keep that by summing by parts on each side of x:

    Σ wᵢ log Dᵢ = Σ Wᵢ log(Dᵢ / Dᵢ₊₁) + Wₙ log Dₙ,    Wᵢ = w₁ + … + wᵢ,  nearest first.
"""

from __future__ import annotations

from itertools import accumulate
from typing import Any, NamedTuple

from flint import acb, acb_series, arb, arb_series

from symcount.kernels.balls import Ball, Real, ball, indeterminate
from symcount.kernels.series.pieces import real_part
from symcount.kernels.series.taylor import log_gamma_series, padded, series_length
from symcount.kernels.series.term import (
    ZERO,
    Term,
    digamma_excess,
    has_complex_offset,
    is_zero,
    log_gamma,
    parameters,
    size_bits,
)


def magnitude_bits(term: Term) -> tuple[int, int]:
    """(m, n) such that the parts of φ(x) are about 2^m · |x|^n at most."""
    largest = max(abs(ball(value)).upper() for value in list(parameters(term))[1:])
    base_bits = size_bits(ball(term.base).abs_upper().log())
    return 2 * size_bits(largest) + base_bits + 8, 1 if term.quadratic == 0 else 2


class _Link(NamedTuple):
    """W log(D / D′), where D = side·(x + shift), and D′ belongs to `next_shift` or is 1."""

    weight: arb
    side: int
    shift: arb
    next_shift: arb | None


class LogTerm:
    """φ, its derivatives and their bounds, at the precision at which it is made."""

    def __init__(self, term: Term) -> None:
        self.gammas = [tuple(map(ball, factor)) for factor in term.gammas]
        self.powers = [tuple(map(ball, factor)) for factor in term.powers]
        self.quadratic = ball(term.quadratic)
        self.base = ball(term.base)
        self.is_complex = isinstance(self.base, acb) or has_complex_offset(term)
        self.log_base = abs(self.base).log()
        weighted = [(a, b, a * p) for a, b, p in term.gammas]
        weighted += [(a, real_part(b), c) for a, b, c, _ in term.powers]
        self.growth = sum((w for _, _, w in weighted), ZERO)
        self.links = _links(weighted, 1) + _links(weighted, -1)
        # The part of φ′ that does not depend on x.
        self.drift = self.log_base + sum(c for _, _, c, _ in self.powers)
        self.drift += sum(w * abs(ball(a)).log() for a, _, w in weighted)

    def value(self, x: int) -> arb:
        """log |t(x)|."""
        total = (self.log_base + self.quadratic * x) * x
        for a, b, p in self.gammas:
            total += p * log_gamma(a * x + b)
        for a, b, c, d in self.powers:
            total += (c * x + d) * abs(a * x + b).log()
        return total

    def slope_parts(self, x: int) -> tuple[list[arb], list[arb]]:
        """Monotone functions of x that add up to Re φ′(x) − drift.

        Those of the first list tend to 0 as x → ∞; those of the second need not.
        """
        fading, lasting = [], [2 * x * self.quadratic]
        for weight, side, shift, next_shift in self.links:
            if next_shift is None:
                lasting.append(weight * (side * (x + shift)).log())
            elif not weight.is_zero():
                fading.append(weight * ((x + shift) / (x + next_shift)).log())
        for a, b, p in self.gammas:
            fading.append(p * a * digamma_excess(a * x + b))
        for a, b, c, d in self.powers:
            y = a * x + b
            if isinstance(y, acb):
                # Re 1/y = u/(u² + v²) rises until u = |v|, and then falls.
                u, v = y.real, abs(y.imag)
                early, late = u.min(v), u.max(v)
                fading.append(a * d * (early / (early * early + v * v) - 1 / (2 * v)))
                fading.append(a * d * late / (late * late + v * v))
            else:
                fading.append((a * d - c * b) / y)
        return fading, lasting

    def log_tail_factor(self, x: int) -> arb:
        """Bounds log Σ |t(k) / t(x)| over k ≥ x. It is ∞ unless the terms surely fall."""
        fading, lasting = self.slope_parts(x)
        most = sum([part.max(arb(0)) for part in fading] + lasting, self.drift).upper()
        # The lasting parts, W log D + 2qx, never rise after x if q and their slope at x are ≤ 0.
        rate = 2 * self.quadratic
        if self.links:
            rate += self.links[-1].weight / (x + self.links[-1].shift)
        if most < 0 and self.quadratic <= 0 and rate <= 0:
            return (1 - 1 / most).log()  # Σ exp(−g j) ≤ 1 + 1/g
        return arb.pos_inf()

    def singularities(self, left: int, right: int) -> list[tuple[arb, arb]]:
        """Pairs (mass, D) such that |φ^(j)(x)| / j! ≤ Σ mass / (j D^j), apart from q x².

        It holds for j ≥ 2 and left ≤ x ≤ right, and for j = 2 also when only Re x is there.
        """
        pairs = []
        for weight, side, shift, next_shift in self.links:
            x = left if side > 0 else right
            distance = span = side * (x + shift)
            if next_shift is not None:
                distance = distance.min(side * (x + next_shift))
                span = distance.min(abs(next_shift - shift))
            pairs.append((abs(weight) * span, distance))
        residues = self.gammas + [(a, b, d - c * b / a) for a, b, c, d in self.powers]
        for a, b, residue in residues:
            pairs.append((abs(residue), (a * (left if a > 0 else right) + b.real) / abs(a)))
        return pairs

    def remainder(self, centre: int, radius: arb, length: int) -> arb:
        """Bounds Σ j·|cⱼ| over the coefficients that `taylor` omits, for length ≥ 3."""
        total = arb(0)
        for mass, distance in self.singularities(centre, centre):
            ratio = radius / distance
            total += mass * ratio**length / (1 - ratio) if abs(ratio) < 1 else indeterminate()
        return total

    def taylor(self, centre: int, radius: arb, length: int) -> list[Ball]:
        """The first coefficients in v of φ(centre + radius·v). A real base counts as positive."""
        kind: Any = acb_series if self.is_complex else arb_series
        with series_length(length):
            x = arb_series([centre, radius], prec=length)
            log_base = self.base.log() if isinstance(self.base, acb) else self.log_base
            total = kind(x) * log_base + kind(x * x * self.quadratic)
            for a, b, p in self.gammas:
                total += kind(log_gamma_series(a * centre + b, a * radius, length) * p)
            for a, b, c, d in self.powers:
                total += (kind(x * a) + b).log() * kind(x * c + d)
        return padded(total, length)


def _links(weighted: list[tuple[Real, Real, Real]], side: int) -> list[_Link]:
    factors = [(ball(b / a), w) for a, b, w in weighted if side * a > 0 and not is_zero(w)]
    factors.sort(key=lambda factor: side * factor[0].mid())
    shifts = [shift for shift, _ in factors]
    weights = accumulate(w for _, w in factors)
    return [
        _Link(ball(weight), side, shift, next_shift)
        for weight, shift, next_shift in zip(weights, shifts, [*shifts[1:], None], strict=False)
    ]
