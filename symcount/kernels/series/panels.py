"""Sums a long window by Taylor polynomials, each added exactly over the indices of its panel.

On a panel of n indices, write k = centre + v·n/2 with |v| < 1. Then φ = φ₀ + P(v) ± δ, where P
is a Taylor polynomial and δ comes from `LogTerm.remainder`. exp(P) is entire, so Cauchy's
estimate on |v| = R bounds what its own polynomial omits. The Euler–Maclaurin formula of a
polynomial ends, so it needs no numerical integral.
"""

from __future__ import annotations

import itertools
import math
from functools import partial
from typing import Any, NamedTuple

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series, ctx, fmpz

from symcount.budget import spend
from symcount.kernels import work
from symcount.kernels.balls import Ball, widen, working_precision
from symcount.kernels.series.direct import direct_job
from symcount.kernels.series.logarithm import LogTerm
from symcount.kernels.series.pieces import floor
from symcount.kernels.series.taylor import exponential
from symcount.kernels.series.term import Term

_MOST_TRIALS = 2000  # of a panel's width; this keeps a refusal quick
_TRIAL_UNITS = 150
_ROUGH_LENGTH = 8  # the coefficients from which a panel is sized
_RADII = (1.5, 2, 3, 4, 6, 10, 20, 100, 1e4)  # the values of R to try


class _Size(NamedTuple):
    log_length: int  # of P
    length: int  # of the polynomial for exp(P)
    cauchy_radius: float
    bits: int


def longest_polynomial(goal: int) -> int:
    return 30 + 4 * goal // 5


def panel_seconds(term: Term, length: int, bits: int) -> float:
    functions = 1.7 + 0.7 * len(term.gammas) + 0.3 * len(term.powers)
    return functions * work.series_seconds(length, bits)


def panels_job(
    term: Term, rough: LogTerm, scale: arb, first: int, last: int, goal: int, bits: int
) -> work.Job | None:
    """Panels where they pay, and direct sums between them. None if that takes too many.

    e^scale is about the size of the whole sum, or less.
    """
    longest = longest_polynomial(goal)
    each = direct_job(term, 1, 10**6, bits).seconds / 10**6
    shortest = max(longest, int(panel_seconds(term, longest, bits) / each))
    jobs, done, start, half = [], first, first, last - first  # [done, start) is summed directly
    for _ in range(_MOST_TRIALS):
        half = min(half, _widest_half(rough, start, last))
        if 2 * half < shortest:
            start = min(last + 1, start + max(shortest, (start - done) // 4))
            half = 2 * shortest
        elif (size := _size(rough, scale, start + half, 2 * half + 1, goal)) is None:
            half = half * 3 // 5
        else:
            if done < start:
                jobs.append(direct_job(term, done, start - 1, bits))
            run = partial(_sum_panel, term, start + half, 2 * half + 1, size)
            jobs.append(work.Job(panel_seconds(term, size.length, bits), run))
            done = start = start + 2 * half + 1
            half = half * 5 // 2
        if start > last:
            if done <= last:
                jobs.append(direct_job(term, done, last, bits))
            return work.Job(sum(job.seconds for job in jobs), lambda: sum(j.run() for j in jobs))
    return None


def _widest_half(log_term: LogTerm, start: int, last: int) -> int:
    """The half-width at which a panel reaches a third of the way to the nearest singularity."""
    half = (last - start) // 2
    for a, b, *_ in log_term.gammas + log_term.powers:
        room = (a * start + b.real) / abs(a) / (2 if a > 0 else 4)
        if not room > half + 1:
            half = min(half, floor(room) - 1)
    return half


def _size(log_term: LogTerm, scale: arb, centre: int, count: int, goal: int) -> _Size | None:
    """An estimate of what the panel needs for an error of e^scale / 2^goal; None if too much."""
    spend(_TRIAL_UNITS)
    radius = arb(count) / 2
    height, *coefficients = log_term.taylor(centre, radius, _ROUGH_LENGTH)
    sizes = [float(c.abs_upper()) for c in coefficients]
    if not sum(sizes) < 1e9:
        return None
    share = float(height.real - scale) + math.log(count)
    needed = max(10, goal * math.log(2) + min(0, share))
    singularities = log_term.singularities(centre, centre)
    room = min([1e5] + [float(distance / radius) for _, distance in singularities])

    def length(r: float) -> float:
        parts = [size * r ** (j + 1) for j, size in enumerate(sizes)]
        return (needed + sum(parts) + parts[-1] * r / (room - r)) / math.log(r)

    best = min([r for r in _RADII if r < 0.8 * room] + [0.85 * room, 0.96 * room], key=length)
    log_lengths = [
        (needed + sum(sizes) + float((mass + 1).log())) / float((distance / radius).log())
        for mass, distance in singularities
    ]
    if not all(value < longest_polynomial(goal) for value in [length(best), *log_lengths]):
        return None
    bits = int((needed + 2 * sum(sizes)) / math.log(2)) + 12
    return _Size(int(max(log_lengths, default=0)) + 3, int(length(best)) + 3, best, bits)


def _sum_panel(term: Term, centre: int, count: int, size: _Size) -> Ball:
    log_term, radius, length = LogTerm(term), arb(count) / 2, size.length
    height, *coefficients = log_term.taylor(centre, radius, size.log_length)
    delta = log_term.remainder(centre, radius, size.log_length) / size.log_length
    delta += sum(c.rad() for c in coefficients)
    exponent = [0, *(c.mid() for c in coefficients)]
    alternating = not isinstance(term.base, acb) and term.base < 0
    with working_precision(size.bits):
        kind = acb_series if log_term.is_complex else arb_series
        even = exponential(kind, exponent, length)
        even[1::2] = [0] * (len(even) // 2)  # odd powers cancel over the panel
        polynomial = (acb_poly if log_term.is_complex else arb_poly)(even)
        total, omitted = _sum_polynomial(polynomial, count, alternating)
    with working_precision(32):
        majorant, r = arb_poly(list(map(abs, exponent))), arb(size.cauchy_radius)
        error = majorant(r).exp() / (r**length * (1 - 1 / r))
        error += majorant(arb(1)).exp() * (delta.expm1() + omitted)
    sign = -1 if alternating and (centre - count // 2) % 2 else 1
    return sign * height.exp() * widen(total, count * error)


def _sum_polynomial(even: Any, count: int, alternating: bool) -> tuple[Ball, arb]:
    """Σ ±p(v) over a panel of odd size n, with + at its first index, for an even polynomial p.

    Σ e^(vx) = sinh(x)/sinh(x/n) and Σ ±e^(vx) = cosh(x)/cosh(x/n). So with D = d/dv, the sum is
    (D/n)/sinh(D/n) applied to n∫p, or sech(D/n) applied to p, at v = 1. Their coefficients of
    (D/n)^m are at most 2(2/π)^m, and D multiplies Σ|pⱼ| by at most the length of p. The second
    result bounds the orders left out, relative to n Σ|pⱼ|.
    """
    ratio = 2 * even.length() / (arb.pi() * count)
    derivative = even if alternating else even.integral() * count
    total, scale, omitted = arb(0), arb(1), 2 / (1 - ratio**2)
    for m in itertools.count(0, 2):
        if derivative.length() == 0:
            return total, arb(0)
        if ratio < 1 and omitted < arb(2) ** -ctx.prec:
            break
        weight = arb(fmpz.euler_number(m)) if alternating else (2 - 2**m) * arb.bernoulli(m)
        total += weight * scale * derivative(arb(1))
        derivative = derivative.derivative().derivative()
        scale /= (m + 1) * (m + 2) * count**2
        omitted *= ratio**2
    return total, omitted
