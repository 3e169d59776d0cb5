"""Decides whether an infinite series converges."""

from __future__ import annotations

import math
from dataclasses import replace

from flint import acb, ctx, fmpq

from symcount.errors import DomainError, PrecisionError
from symcount.kernels.balls import Real, ball, working_precision
from symcount.kernels.series.logarithm import LogTerm
from symcount.kernels.series.pieces import Piece, TooWideError
from symcount.kernels.series.survey import INDEX_BITS
from symcount.kernels.series.term import ONE, ZERO, Term, is_zero

_LONGEST_POWER = 10**6  # bits in an exact power that tests for the circle of convergence


class DivergenceError(DomainError):
    """A series is shown to diverge."""


def decays_geometrically(piece: Piece) -> bool:
    """True if the terms fall at least geometrically; False on the circle of convergence.

    φ′(x) = 2q x + growth·log x + drift + o(1), so the first of these that is not 0 decides.
    """
    term = piece.term
    growth = sum([a * p for a, _, p in term.gammas] + [c for _, _, c, _ in term.powers], ZERO)
    for rate in (term.quadratic, growth):
        if rate < 0:
            return True
        if rate > 0:
            raise divergence(piece, "its terms grow faster than geometrically")
        if not is_zero(rate):
            raise TooWideError
    if _is_on_circle(term):
        return False
    for bits in (ctx.prec, ctx.prec + INDEX_BITS[-1]):
        with working_precision(bits):
            if LogTerm(replace(term, base=ball(term.base).abs_upper())).drift < 0:
                return True
            drift = LogTerm(term).drift
            if drift > 0:
                ratio = drift.exp().str(15, radius=False)
                raise divergence(piece, f"the ratio of its terms tends to {ratio}, not below 1")
    raise TooWideError


def divergence(piece: Piece, reason: str) -> Exception:
    """The error for a piece whose regular term has a divergent sum."""
    if piece.irregular is not None:
        return PrecisionError("no bound is known for the tail of the series, which may diverge")
    if ball(piece.term.base).contains(0) or piece.coefficient.contains(0):
        return TooWideError()
    return DivergenceError(f"the series diverges: {reason}")


def _is_on_circle(term: Term) -> bool:
    """Whether e^drift = |base| · ∏ |a|^w · e^(Σ c) is exactly 1."""
    if isinstance(term.base, acb) or not is_zero(sum(c for _, _, c, _ in term.powers)):
        return False
    factors: list[tuple[Real, Real]] = [(abs(term.base), ONE)]
    factors += [(a, a * p) for a, _, p in term.gammas] + [(a, c) for a, _, c, _ in term.powers]
    factors = [(a, w) for a, w in factors if not (a == 1 or w == 0)]
    if not all(isinstance(a, fmpq) and isinstance(w, fmpq) for a, w in factors):
        return False
    common = math.lcm(*(int(w.q) for _, w in factors))
    if sum(a.height_bits() * abs(w) * common for a, w in factors) > _LONGEST_POWER:
        return False
    return math.prod(a ** int(w * common) for a, w in factors) == 1
