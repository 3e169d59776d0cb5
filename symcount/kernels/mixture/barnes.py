"""The Mellin–Barnes integral J = (1/2πi) ∫ F(w) dw: its size, and the cheapest way to it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from flint import acb, arb, ctx

from symcount.errors import LimitError
from symcount.kernels.balls import indeterminate, working_precision
from symcount.kernels.mixture.integrand import Integrand, Parameters
from symcount.kernels.mixture.quadrature import Path, plan_path
from symcount.kernels.mixture.residues import LEFT, RIGHT, Series, plan_series, residues
from symcount.kernels.mixture.work import LN2, MAX_SECONDS, node_seconds

GUARD_BITS = 16
# A path may start where |F| is e^BARRIER above its least, in return for distance from the poles.
BARRIER = 5


@dataclass(frozen=True)
class Crossing:
    """Where a path should leave the real axis between two poles."""

    point: arb
    size: arb  # an estimate of the integral
    penalty: arb  # the lower, the shorter the path


def density_integral(parameters: Parameters) -> arb:
    """J along a line between 0 and n, for F without the pole δ."""
    bits = ctx.prec
    with working_precision(_planning_bits(parameters)):
        f = Integrand(parameters)
        # When the poles 0 and n pinch the path, it passes to the right of n instead.
        pinched = not f.n >= 1
        crossing = _crossing(f, f.n, f.n + 1) if pinched else _crossing(f, arb(0), f.n)
        size = _leading_size(f, LEFT).min(_leading_size(f, RIGHT))
        plan = _plan(f, crossing.point, size if pinched else size.min(crossing.size), bits)
    if plan is None:
        return indeterminate()
    if pinched and isinstance(plan, Path):
        with working_precision(max([bits + f.bits, *(panel.bits for panel in plan.panels)])):
            return plan.run() + next(residues(parameters, RIGHT))
    return plan.run()


def tail_integral(parameters: Parameters, whole: arb, side: int) -> tuple[arb, int]:
    """One of J left of δ and −J right of δ, and the side that it is from.

    The two add up to `whole`. The error is small beside the one on `side`.
    """
    bits = ctx.prec
    with working_precision(_planning_bits(parameters)):
        f = Integrand(parameters)
        crossings = {RIGHT: _crossing(f, f.delta, f.n)}
        if f.delta >= 1:
            crossings[LEFT] = _crossing(f, arb(0), f.delta)
        size = whole.min(_leading_size(f, side))
        if side in crossings:
            size = size.min(crossings[side].size)
        found = min(crossings, key=lambda key: crossings[key].penalty.mid())
        plan = _plan(f, crossings[found].point, size, bits)
    if plan is None:
        return indeterminate(), side
    if isinstance(plan, Series):
        found = plan.side
    value = plan.run()
    return (value if found == LEFT else value.neg(exact=True)), found


def magnitude_bits(parameters: Parameters) -> int:
    """The bits that the whole part of log F takes up."""
    with working_precision(32):
        reach = arb(parameters.n) + abs(arb(parameters.b)) + 2
        size = reach * (reach.log() + abs(arb(parameters.mu).log()))
        return int(float(size.log()) / LN2) + 1 if size.is_finite() else 0


def _planning_bits(parameters: Parameters) -> int:
    return 40 + magnitude_bits(parameters)


def _leading_size(f: Integrand, side: int) -> arb:
    """The size of the first residues. On the left, one of the first two may vanish."""
    with working_precision(f.bits):
        terms = islice(residues(f.parameters, side), 2 if side == LEFT else 1)
        return sum(term.abs_upper() for term in terms)


def _crossing(f: Integrand, low: arb, high: arb) -> Crossing:
    """Minimise Φ − BARRIER·log((w − low)(high − w)), by bisection on a logistic scale."""
    width = high - low

    def point(logit: float) -> arb:
        return (low + width / (1 + arb(-logit).exp())).mid()

    reach = max(float((2 * width - 1).log()), 0.0)  # half a unit from either end
    below, above = -reach, reach
    w = point(0)
    while (above - below) ** 2 * (w - low).min(high - w) > 0.05 and above - below > 1e-13:
        middle = (below + above) / 2
        if f.slope(w) + BARRIER / (high - w) > BARRIER / (w - low):
            above = middle
        else:
            below = middle
        w = point((below + above) / 2)
    clearance = f.clearance(acb(w))
    size = abs(f(w)) * clearance.min(f.curvature(w).rsqrt())
    return Crossing(w, size, size / clearance**BARRIER)


def _plan(f: Integrand, start: arb, size: arb, bits: int) -> Series | Path | None:
    """The cheapest plan whose error is `bits` below `size`."""
    log_tolerance = size.abs_upper().log().mid() - (bits + GUARD_BITS) * LN2
    if not log_tolerance.is_finite():
        return None
    shortest_path = 0.7 * bits * node_seconds(bits + f.bits)
    if series := plan_series(f, log_tolerance, min(shortest_path, MAX_SECONDS)):
        return series
    path = plan_path(f, start, log_tolerance)
    if path is not None and path.seconds > MAX_SECONDS:
        raise LimitError(
            f"{bits} bits of this Mittag-Leffler integral would take about {path.seconds:.0f} "
            f"seconds, and the limit is {MAX_SECONDS}; ask for fewer digits"
        )
    return path
