"""The Mellin–Barnes integral J = (1/2πi) ∫ F(w) dw: its size, and the cheapest way to it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from flint import acb, arb, ctx

from symcount.errors import LimitError
from symcount.kernels.balls import indeterminate, working_precision
from symcount.kernels.mixture.integrand import Integrand, Parameters
from symcount.kernels.mixture.quadrature import Path, node_seconds, plan_path
from symcount.kernels.mixture.residues import LEFT, RIGHT, Series, SeriesSearch, residues
from symcount.kernels.series.term import size_bits
from symcount.kernels.sizes import checked_bits
from symcount.kernels.work import LN2, MOST_SECONDS, check_work

GUARD_BITS = 16
PLANNING_BITS = 40
PLANNING_NODES = 4  # a plan costs about as much as so many values of the integrand
MAX_ESTIMATE_BITS = 10_000
MAX_SIZE = 1e100
# A path may start where |F| is e^BARRIER above its least, in return for distance from the poles.
BARRIER = 5

Plan = Series | Path


@dataclass(frozen=True)
class Crossing:
    """Where a path should leave the real axis between two poles."""

    point: arb
    size: arb  # an estimate of the integral
    penalty: arb  # the lower, the shorter the path


def density(parameters: Parameters) -> arb:
    """J / (Γ(n) μ^n) along a line between 0 and n, for F without the pole δ."""
    bits = ctx.prec
    with working_precision(PLANNING_BITS + magnitude_bits(parameters)):
        f = Integrand(parameters)
        # When the poles 0 and n pinch the path, it passes to the right of n instead.
        pinched = not f.n >= 1
        crossing = _crossing(f, f.n, f.n + 1) if pinched else _crossing(f, arb(0), f.n)
        size = _leading_size(f, LEFT).min(_leading_size(f, RIGHT))

        def finish(plan: Plan, value: arb) -> arb:
            if pinched and isinstance(plan, Path):
                value += next(residues(parameters, RIGHT, 1))
            return value / (arb(parameters.n).gamma() * arb(parameters.mu) ** parameters.n)

        return _solve(f, crossing, size if pinched else size.min(crossing.size), bits, finish)


def tail_probability(parameters: Parameters, side: int) -> arb:
    """J left of δ, or −J right of δ, as a share of their sum, the residue of −F at δ."""

    def whole() -> arb:
        return Integrand(replace(parameters, delta=None))(arb(parameters.delta))

    bits = ctx.prec
    cancellation = _cancellation(parameters)
    lost = checked_bits(size_bits(cancellation), "the ratio of mu to the mean")
    planning_bits = PLANNING_BITS + magnitude_bits(parameters) + lost
    check_work(PLANNING_NODES * node_seconds(planning_bits), "a tail with so small a mean")
    with working_precision(planning_bits):
        f = Integrand(parameters)
        delta = arb(parameters.delta)
        crossings = {RIGHT: _crossing(f, delta, f.n)}
        if delta >= 1:
            crossings[LEFT] = _crossing(f, arb(0), delta)
        size = (whole() / (cancellation if side == RIGHT else 1)).min(_leading_size(f, side))
        if side in crossings:
            size = size.min(crossings[side].size)
        path_side = min(crossings, key=lambda key: crossings[key].penalty.mid())

        def finish(plan: Plan, value: arb) -> arb:
            found = plan.side if isinstance(plan, Series) else path_side
            share = -found * value / whole()
            return share if found == side else 1 - share

        return _solve(f, crossings[path_side], size, bits, finish)


def _cancellation(p: Parameters) -> arb:
    """About μ over the mean. The residues at 0 and δ exceed the right tail by this, at any μ."""
    beta = p.b + p.alpha * p.delta
    return arb(beta / (p.delta * (p.alpha + beta))).abs_upper().max(1)


def magnitude_bits(parameters: Parameters) -> int:
    """The bits that the whole part of log F takes up. Refuses sizes past the limit."""
    with working_precision(32):
        reach = arb(parameters.n) + abs(arb(parameters.b)) + 2
        if reach > MAX_SIZE:
            raise LimitError(
                f"a count or parameter of about {reach.str(3, radius=False)} is past the limit of "
                f"{MAX_SIZE:g} for the fractional Poisson integral"
            )
        return size_bits(reach * (reach.log() + abs(arb(parameters.mu).log())))


def _leading_size(f: Integrand, side: int) -> arb:
    """The size of the first residues. On the left, one of the first two may vanish."""
    if side == RIGHT:
        return next(residues(f.parameters, side, 1)).abs_upper()
    # Near the Poisson case both are small, as 1/Γ is taken near its zeros.
    distance = f.b.abs_upper() + arb(1 - f.parameters.alpha).abs_upper()
    with working_precision(f.bits + min(size_bits(1 / distance), MAX_ESTIMATE_BITS)):
        return sum(term.abs_upper() for term in residues(f.parameters, side, 2))


def _crossing(f: Integrand, low: arb, high: arb) -> Crossing:
    """Minimise Φ − BARRIER·log((w − low)(high − w)), by bisection on a logistic scale."""
    width = high - low
    logit, step = arb(0), (2 * width - 1).max(1).log().mid()  # to half a unit from either end
    while True:
        w = (low + width / (1 + (-logit).exp())).mid()
        # The peak is about the root of this distance wide, and w is known to step × distance.
        if not step**2 * (w - low).min(high - w) > 0.01:
            break
        step /= 2
        rising = (f.slope(w) + BARRIER / (high - w) - BARRIER / (w - low)).mid() > 0
        logit = (logit - step if rising else logit + step).mid()
    if not low < w < high:  # wide poles may leave no point that is certainly between them
        w = indeterminate()
    clearance = f.clearance(acb(w))
    size = abs(f(w)) * clearance.min(f.curvature(w).rsqrt())
    return Crossing(w, size, size / clearance**BARRIER)


def _solve(
    f: Integrand, crossing: Crossing, size: arb, bits: int, finish: Callable[[Plan, arb], arb]
) -> arb:
    """Run the cheapest plan whose error is `bits` below `size`, and `finish` its value."""
    accuracy = f.parameters.accuracy
    noise = arb(0)  # the least radius that the radii of the parameters leave on a path
    if accuracy is not None and accuracy < 2 * bits:
        bits = min(bits, max(accuracy, 0) + GUARD_BITS)
        noise = crossing.size.abs_upper() / 2 ** max(accuracy, 0)
    best = indeterminate()
    for plan in _plans(f, crossing.point, size.abs_upper() / 2**bits, noise, bits):
        check_work(plan.seconds, "the fractional Poisson integral")
        with working_precision(max(plan.bits, bits + f.bits)):
            integral = plan.run()
            value = finish(plan, integral)
        if not best.is_finite() or value.rad() < best.rad():
            best = value
        # Cancellation in a series magnifies the radii of the parameters; a path does not.
        if accuracy is None or best.rel_accuracy_bits() > min(bits, accuracy) // 2:
            break
        if integral.rad() < noise:
            break
    return best


def _plans(f: Integrand, start: arb, tolerance: arb, noise: arb, bits: int) -> Iterator[Plan]:
    """A series if one is cheaper than the path, and then the path, which stops at the `noise`."""
    log_tolerance, log_path_tolerance = (
        error.log().mid() - GUARD_BITS * LN2 for error in (tolerance, tolerance.max(noise))
    )
    if not log_tolerance.is_finite():
        return
    search = SeriesSearch(f, log_tolerance, bits + GUARD_BITS)
    shortest_path = 0.7 * bits * node_seconds(bits + f.bits)
    if series := search.within(min(shortest_path, MOST_SECONDS)):
        yield series
    if not (path := plan_path(f, start, log_path_tolerance)):
        return
    if not series and (series := search.within(min(path.seconds, MOST_SECONDS))):
        yield series
    if path.seconds <= MOST_SECONDS or not series:
        yield path
