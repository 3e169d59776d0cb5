"""Sums of (±1)^k k^−s from some index on, for one s or for s = σ, σ + 1, … at once."""

from __future__ import annotations

import math
from itertools import accumulate
from operator import mul, truediv
from typing import Any

from flint import acb, acb_poly, arb, arb_poly

from symcount.kernels.balls import Ball, Real, ball


def power_sum(power: Real, start: int, alternating: bool) -> arb:
    """Σ (±1)^k k^−power over k ≥ start, by Arb's Hurwitz zeta function."""
    s = ball(power)
    if not alternating:
        return s.zeta(arb(start))
    first, second = arb(start) / 2, arb(start + 1) / 2
    difference = (
        second.digamma() - first.digamma() if power == 1 else s.zeta(first) - s.zeta(second)
    )
    return (-1) ** (start % 2) * difference / 2**s


def power_sums(
    coefficients: list[Ball], decay: Real, start: int, alternating: bool, goal: int
) -> Ball:
    """N^σ Σⱼ cⱼ Σ (±1)^k k^−(σ+j) over k ≥ N = `start`, by Euler–Maclaurin's or Boole's formula.

    Apart from the integral, the sum of k^−s is Σᵣ wᵣ (s)ᵣ N^−(s+r). As (σ + j)ᵣ = (σ)ⱼ₊ᵣ / (σ)ⱼ,
    one product of polynomials gives all the terms with the same j + r.
    """
    weights = _weights(_order(float(ball(decay + len(coefficients)) / start), start, goal))
    if alternating:
        weights[1::2] = [w * (4**m - 1) for m, w in enumerate(weights[1::2], 1)]
    steps = [ball(decay + n) for n in range(len(coefficients) + len(weights))]
    kind: Any = acb_poly if isinstance(coefficients[0], acb) else arb_poly
    over_rising = map(mul, coefficients, accumulate(steps, truediv, initial=arb(1)))
    sums = (kind(list(over_rising)) * kind(weights)).coeffs()
    rising = accumulate((step / start for step in steps), mul, initial=arb(1))
    total = sum(map(mul, sums, rising))
    if alternating:
        return -total if start % 2 else total
    integrals = kind([c / (decay + j - 1) for j, c in enumerate(coefficients)])
    return total + start * integrals(1 / arb(start))


def _weights(order: int) -> list[arb]:
    """w₀ = ½, and wᵣ = Bᵣ₊₁ / (r + 1)! for odd r, up to an odd `order`.

    x^−s is completely monotone, so in either formula the first omitted term bounds the error.
    The last weight stands for it.
    """
    weights, factorial = [arb(0.5)] + [arb(0)] * order, arb(1)
    for r in range(1, order + 1, 2):
        factorial *= r * (r + 1)
        weights[r] = arb.bernoulli(r + 1) / factorial
    weights[order] *= arb(0, 1)
    return weights


def _order(steepness: float, start: int, goal: int) -> int:
    """An odd r at which (s)ᵣ / (πN)^r, with s/N = `steepness`, is below 2^−goal or least."""
    order, bits = 0, 0.0
    while bits < goal and (ratio := (steepness + order / start + 1e-300) / math.pi) < 1:
        order, bits = order + 1, bits - math.log2(ratio)
    return order | 1
