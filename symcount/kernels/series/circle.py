"""The tail of a series on its circle of convergence, where t(k) is about ±C k^−σ.

Stirling's series gives |t(k)| = C k^−σ exp(F(1/k) ± δ), with F analytic and F(0) = 0. Each power
of 1/k in exp(F) is then summed by the Euler–Maclaurin formula, or by Boole's.
"""

from __future__ import annotations

import math
from typing import Any

from flint import acb_series, arb, arb_series, fmpq

from symcount.kernels import work
from symcount.kernels.balls import Ball, Real, ball, widen
from symcount.kernels.series.convergence import divergence
from symcount.kernels.series.pieces import Piece, TooWideError, floor
from symcount.kernels.series.power_sums import power_sum, power_sums
from symcount.kernels.series.taylor import series_length
from symcount.kernels.series.term import ZERO, Term, has_complex_offset

_GAIN_BITS = 6  # the tail starts at 2^6 times the k from which |F| ≤ 1
_LARGEST_ZETA = 10**9  # Arb can take minutes to find no bound for the zeta function of far more


def tail_job(piece: Piece, goal: int, bits: int) -> tuple[int, work.Job]:
    """An index past the start, and the sum of the regular term from there on."""
    term = piece.term
    decay = -sum([p * (b - fmpq(1, 2)) for _, b, p in term.gammas], ZERO)
    decay -= sum([d for *_, d in term.powers], ZERO)
    least = 0 if term.base < 0 else 1
    if decay <= least or piece.irregular is not None:
        raise divergence(piece, f"its terms fall like k^−σ with σ = {decay}, not above {least}")
    if not decay > least:
        raise TooWideError
    if not term.gammas and all(b == 0 for _, b, _, _ in term.powers) and decay < _LARGEST_ZETA:
        return _zeta_job(piece, decay, bits)
    length = goal // _GAIN_BITS + 3
    inner = _inner_index(term, length)
    # From σ + goal/2 on, the Euler–Maclaurin terms fall below 2^−goal before they grow.
    start = max(inner << _GAIN_BITS, piece.start + 1, floor(decay) + goal // 2)
    seconds = (3 + len(term.gammas) * length**0.5) * work.series_seconds(length, bits)
    return start, work.Job(seconds, lambda: _tail(term, decay, inner, start, length, goal))


def _zeta_job(piece: Piece, decay: Real, bits: int) -> tuple[int, work.Job]:
    """For F = 0, where the tail is one zeta function and needs no long head."""
    term, start = piece.term, max(2 << _GAIN_BITS, piece.start + 1)

    def run() -> Ball:
        scale = math.prod(ball(a) ** d for a, _, _, d in term.powers)
        return scale * power_sum(decay, start, term.base < 0)

    return start, work.Job(bits * work.logarithm_seconds(bits) / 4, run)


def _inner_index(term: Term, length: int) -> int:
    """An index K such that |F(u)| ≤ 1 for complex |u| ≤ 1/K.

    With s = b/a and |su| ≤ ½, a factor y^(cx + d) adds (c/u + d) log(1 + su) − cs to F, which is
    at most (|cs| + 2|d|)·|su|. Γ(y)^p is such a factor times Stirling's sum, whose terms fall
    for |y| ≥ length, and which is at most |p|/(6|y|), with |y| ≥ |a|/(2|u|).
    """
    bound = arb(1)
    for a, b, c, d in _stirling_powers(term):
        shift = abs(ball(b / a))
        bound += (abs(c) * shift + 2 * abs(d) + 2) * shift
    for a, _, p in term.gammas:
        bound += (abs(p) + 2 * length) / ball(a)
    return floor(bound.upper()) + 1


def _stirling_powers(term: Term) -> list[tuple]:
    """The power factors, with y^(p(y − ½)) for each Γ(y)^p."""
    return [(a, b, p * a, p * (b - fmpq(1, 2))) for a, b, p in term.gammas] + list(term.powers)


def _tail(term: Term, decay: Real, inner: int, start: int, length: int, goal: int) -> Ball:
    kind: Any = acb_series if has_complex_offset(term) else arb_series
    log_constant, delta = arb(0), arb(0)
    with series_length(length + 1):
        exponent = kind([0], prec=length)
        for a, b, c, d in _stirling_powers(term):
            logarithm = kind([1, ball(b / a)], prec=length + 1).log()
            over_u = kind([0, *logarithm.coeffs()[2:]], prec=length)  # log(1 + su)/u − s
            exponent += over_u * ball(c) + logarithm * ball(d)
            log_constant += c * b / a + d * ball(a).log()
        order = length // 2 + 1
        stirling = [arb.bernoulli(2 * j) / (2 * j * (2 * j - 1)) for j in range(1, order + 1)]
        for a, b, p in term.gammas:
            inverse = arb_series([0, 1], prec=length) / arb_series([a, b], prec=length)
            odd = arb_series([c for value in stirling[:-1] for c in (0, value)], prec=length)
            exponent += kind(odd(inverse) * ball(p))
            log_constant += p * ((2 * arb.pi()).log() / 2 - b)
            # For real y, the first omitted term bounds the rest. y ≥ ak/2, so this falls with k.
            delta += abs(p * stirling[-1]) / (ball(a) * start / 2) ** (2 * order - 1)
        coefficients = exponent.exp().coeffs()[:length]
    total = power_sums(coefficients, decay, start, term.base < 0, goal)
    # The error of a term is at most `relative`·k^−σ·(start/k), and |exp F| ≤ e. The sum of
    # (start/k)^(σ+1) is at most its first term and its integral.
    ratio = arb(inner) / start
    relative = arb.const_e() * (ratio**length / (1 - ratio) + delta.expm1())
    scale = (log_constant - decay * arb(start).log()).exp()
    return scale * widen(total, relative * (1 + start / ball(decay)))
