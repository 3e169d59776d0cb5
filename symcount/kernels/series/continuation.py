"""Continues pFq with p = q + 1 along the negative axis, by Taylor steps of its equation.

With θ = z d/dz the equation is θ ∏(θ + b − 1) F = z ∏(θ + a) F. Divide θ by a scale s, so that it
reads Q(θ/s) F = z P(θ/s) F with monic P and Q. At z = z₀(1 + v), the vector Y = ((θ/s)^j F) obeys

    dY/dv = (A/(1 + v) − c B/(1 + c v)) Y,    c = z₀/(z₀ − 1),

where A/s is the companion matrix of Q, and B/s is zero but for P − Q in its last row. Since
0 < c < 1, the matrix that takes Y(0) to Y(v) is majorised by (1 − v)^−M, with M ≥ ‖A‖ + ‖B‖.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from symcount.kernels import work
from symcount.kernels.balls import Ball, Real, ball, indeterminate, working_precision

START = fmpq(-1, 2)
_LONGEST_STEP = 0.25


def continued_pfq(
    upper: list[Real], lower: list[Real], z: Real, derivative: Callable[[int], Ball]
) -> Ball:
    """pFq at z < START, given `derivative(j)` = θ^j F at START."""
    if not all(ball(value).is_finite() for value in [z, *upper, *lower]):
        return indeterminate()
    order, scale = len(upper), max((1 + abs(ball(value))).upper() for value in upper + lower)
    distance = ball(z / START).abs_upper().log()
    steps = 1 + int(float(distance.min(arb(1e30))) / math.log1p(_LONGEST_STEP))
    growth = float(_system(upper, lower, scale)[2].min(arb(1e30)))
    # One step may lose the size of its majorant, and each loses a little to the matrix product.
    bits = ctx.prec + 16 + int(growth * -math.log2(1 - _LONGEST_STEP)) + steps * order
    each = 2e-5 + 2 * order**3 * work.product_seconds(bits)
    work.check_work(work.repeated(steps * (bits + int(growth / 2)), each))
    with working_precision(bits):
        system, step = _system(upper, lower, scale), ball(z / START).root(steps) - 1
        if not abs(step) < 2 * _LONGEST_STEP:
            return indeterminate()
        vector = arb_mat([[derivative(j) / scale**j] for j in range(order)])
        for index in range(steps):
            centre = START * (1 + step) ** index
            vector = _transition(*system, centre / (centre - 1), step) * vector
        return vector[0, 0]


def _system(upper: list[Real], lower: list[Real], scale: arb) -> tuple[arb_mat, arb_mat, arb]:
    """A, B and M. The norm is the largest sum of a row."""
    order = len(upper)
    *p, _ = arb_poly.from_roots([-a / scale for a in upper]).coeffs()
    *q, _ = arb_poly.from_roots([0, *((1 - b) / scale for b in lower)]).coeffs()
    shifts = [[int(j == i + 1) for j in range(order)] for i in range(order - 1)]
    difference = [x - y for x, y in zip(p, q, strict=True)]
    norm = arb(1).max(sum(map(abs, q))) + sum(map(abs, difference))
    return (
        arb_mat([*shifts, [-x for x in q]]) * scale,
        arb_mat([[0] * order] * (order - 1) + [difference]) * scale,
        (norm * scale).upper(),
    )


def _transition(first: arb_mat, second: arb_mat, growth: arb, c: arb, step: arb) -> arb_mat:
    """The matrix that takes Y(0) to Y(step), for 0 < c < 1."""
    order = first.nrows()
    over_first = over_second = arb_mat(order, order)  # terms of Y/(1 + v) and cY/(1 + cv)
    total = term = over_first + 1
    length, omitted = _length(growth, abs(step).upper())
    for n in range(1, length):
        over_first, over_second = term - over_first * step, (term - over_second * step) * c
        term = (first * over_first - second * over_second) * (step / n)
        total += term
    return total + arb_mat([[arb(0, omitted.upper())] * order] * order)


def _length(growth: arb, step: arb) -> tuple[int, arb]:
    """How many terms of (1 − step)^−M matter, and the sum of the rest. Their ratio falls."""
    n, term, tolerance = 0, arb(1), arb(2) ** -ctx.prec
    while True:
        ratio = step * (growth + n) / (n + 1)
        if ratio < 1 and term < tolerance:
            return n, term / (1 - ratio)
        n, term = n + 1, term * ratio
