"""Sums a wide hump from every h-th term.

Both that sum, times h, and the full one are midpoint rules for ∫ t. If |φ″| ≤ κ above and below
the window, then |t(x + iy)| ≤ t(x) exp(κ y²/2). Integrating t(z)/(1 + e^(∓2πiz/h)) around the
rectangles of height d = 2π/(κh) shows that either rule is off by at most

    2 (h/π) (t(left) + t(right)) + 2 · length · max t · e^(κd²/2) / (e^(2πd/h) − 1).
"""

from __future__ import annotations

import math

from flint import arb

from symcount.kernels import work
from symcount.kernels.balls import widen
from symcount.kernels.series.logarithm import LogTerm
from symcount.kernels.series.pieces import floor
from symcount.kernels.series.survey import Window
from symcount.kernels.series.term import Term

_LENIENCE = 2**12  # the survey leaves the ends only just negligible


def trapezoid_job(
    term: Term, rough: LogTerm, window: Window, scale: arb, goal: int, bits: int
) -> work.Job | None:
    """None unless the terms are positive and negligible at both ends, beside a sum of e^scale."""
    first, last, ceiling = window
    if first == last or rough.is_complex or not term.base > 0:
        return None
    curvature = sum((m / (d * d) for m, d in rough.singularities(first, last)), arb(0))
    curvature = (curvature + 2 * abs(rough.quadratic)).upper()
    tolerance = scale - goal * math.log(2)
    decay = ceiling + math.log(4 * (last - first)) - tolerance
    stride = arb.pi() * (2 / (curvature * decay)).sqrt()
    if not (stride > 3 and stride < last - first):
        return None
    step = floor(stride) - 1 | 1  # odd, so that the midpoints are indices
    # The rules cover (first + ½, end + ½), inside the window; the few other terms are bounded.
    nodes = (last - first - 1) // step
    end = first + nodes * step
    ends = _bound(rough, first, first + 1, curvature) + _bound(rough, end, last, curvature)
    exponent = 2 * arb.pi() ** 2 / (curvature * step * step)  # κd²/2, and 2πd/h is twice it
    error = (4 * step / arb.pi() + 1 + (last - end)) * ends
    error += 4 * (last - first) * (ceiling + exponent).exp() / (2 * exponent).expm1()
    if not error < _LENIENCE * tolerance.exp():
        return None

    def run() -> arb:
        log_term = LogTerm(term)
        midpoints = range(first + (step + 1) // 2, end + 1, step)
        return widen(step * sum(log_term.value(k).exp() for k in midpoints), error)

    each = (1 + len(term.powers)) * work.logarithm_seconds(bits) + 2e-6
    each += len(term.gammas) * work.gamma_seconds(bits, first)
    return work.Job(work.repeated(nodes, each), run)


def _bound(log_term: LogTerm, left: int, right: int, curvature: arb) -> arb:
    """Bounds t on [left, right]: φ is at most κ·length²/8 above its chord."""
    higher = log_term.value(left).max(log_term.value(right))
    return (higher + curvature * (right - left) ** 2 / 8).exp()
