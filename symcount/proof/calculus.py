"""Rules that move one symbol to a bound: by the sign of a derivative, or by induction."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import sympy

from symcount.algebra.held import substitute
from symcount.evaluation.ranges import is_analytic
from symcount.proof.goal import Goal, Note, Proof, together
from symcount.proof.probes import ordered
from symcount.proof.rational import ratio
from symcount.proof.region import Constraint, Limit, Region

_FLATTENED_BY_DIFF = (sympy.log, sympy.loggamma, sympy.polygamma, sympy.atan, sympy.erf, sympy.erfc)


def by_derivative(goal: Goal) -> Iterator[Proof | None]:
    """f ≥ 0 at a bound on x, and f grows as x moves away from that bound."""
    for symbol, form in _smooth_forms(goal):
        slope = form.diff(symbol)
        for limit in goal.region.limits(symbol):
            path, inside = (_towards(goal.region, symbol, limit, strict) for strict in (False, True))
            start = substitute(form, {symbol: limit.value})
            rise = limit.side * slope
            if not (goal.plausible(rise, False, inside) and goal.plausible(start, False)):
                continue
            if (continuous := goal.defined(form, path)) is None:
                continue
            ways = [(goal.strict, False)] + [(False, True)] * (goal.strict and limit.strict)
            for strict_start, strict_rise in ways:
                if goal.plausible(start, strict_start):
                    needs = [(start, strict_start, goal.region), (rise, strict_rise, inside)]
                    premises = together(goal.show(*need) for need in needs)
                    reason = "It grows away from the bound, where it holds"
                    yield _from_bounds(goal, reason, symbol, [limit], continuous, premises)


def by_concavity(goal: Goal) -> Iterator[Proof | None]:
    """f ≥ 0 at both bounds on x, and f is concave between them."""
    for symbol in _moving_symbols(goal):
        limits = goal.region.limits(symbol)
        for low, high in product(limits, limits):
            if low.side <= high.side:
                continue
            ends = [substitute(goal.expr, {symbol: limit.value}) for limit in (low, high)]
            if not all(goal.plausible(end, False) for end in ends):
                continue
            path, inside = (
                goal.region.without(symbol).where_all(
                    Constraint(limit.side * (symbol - limit.value), strict) for limit in (low, high)
                )
                for strict in (False, True)
            )
            bend = -goal.expr.diff(symbol, 2)
            if not goal.plausible(bend, False, inside):
                continue
            for strict_bend in (False, True) if goal.strict else (False,):
                # Strict concavity makes the inequality strict everywhere but at the ends.
                needs = [
                    (end, goal.strict and not (strict_bend and limit.strict), goal.region)
                    for end, limit in zip(ends, (low, high), strict=True)
                ]
                premises = together(goal.show(*n) for n in [*needs, (bend, strict_bend, inside)])
                continuous = None if premises is None else goal.defined(goal.expr, path)
                reason = "It is concave between the bounds, where it holds"
                yield _from_bounds(goal, reason, symbol, [low, high], continuous, premises)


def by_induction(goal: Goal) -> Iterator[Proof | None]:
    """f ≥ 0 at the least value of an integer n, and f(n + 1) ≥ f(n) from there on."""
    for symbol in ordered(goal.expr.free_symbols & goal.region.integers):
        for limit in goal.region.limits(symbol):
            if limit.side < 0 or not goal.region.is_integer(limit.value):
                continue
            path = _towards(goal.region, symbol, limit, False).with_integer(symbol)
            start = substitute(goal.expr, {symbol: limit.value})
            rise = substitute(goal.expr, {symbol: symbol + 1}) - goal.expr
            if goal.plausible(rise, False, path):
                needs = [(start, goal.strict, goal.region), (rise, False, path)]
                premises = together(goal.show(*need) for need in needs)
                exists = None if premises is None else goal.defined(goal.expr, path)
                yield _from_bounds(goal, "By induction from the bound", symbol, [limit], exists, premises)


def _from_bounds(
    goal: Goal, reason: str, symbol: sympy.Symbol, limits: list[Limit], *premises: Proof | None
) -> Proof | None:
    if None in premises:
        return None
    bounds = sympy.Tuple(*(sympy.Eq(symbol, limit.value, evaluate=False) for limit in limits))
    return goal.because(reason, *premises, (Note("Take the bound", bounds),))


def _moving_symbols(goal: Goal) -> list[sympy.Symbol]:
    """The symbols that occur inside a function or root; polynomials have rules of their own."""
    inside = {s for atom in ratio(goal.expr).atoms if not atom.is_Symbol for s in atom.free_symbols}
    smooth = [symbol for symbol in ordered(inside) if is_analytic(goal.expr, symbol)]
    return sorted(smooth, key=goal.expr.count)


def _smooth_forms(goal: Goal) -> Iterator[tuple[sympy.Symbol, sympy.Expr]]:
    """The goal, and the goal over a positive factor whose removal simplifies the derivative."""
    parts = ratio(goal.expr)
    for symbol in _moving_symbols(goal):
        scales = []
        for atom in parts.atoms:
            if isinstance(atom, _FLATTENED_BY_DIFF) and atom.has(symbol):
                scale = parts.coefficients(atom)[-1]
                if scale.has(symbol) and (sign := goal.region.strict_sign(scale)):
                    scales.append(sign * scale)
        for scale in dict.fromkeys([*scales, sympy.S.One]):
            yield symbol, goal.expr / scale


def _towards(region: Region, symbol: sympy.Symbol, limit: Limit, strict: bool) -> Region:
    """A region that holds the segment from each point of `region` to the limit.

    Along it the other symbols are fixed, and the bounds on the far side only get slacker. The
    segment is open if `strict`, and closed otherwise.
    """
    far_side = [
        Constraint(other.side * (symbol - other.value), other.strict or strict)
        for other in region.limits(symbol)
        if other.side != limit.side
    ]
    own = Constraint(limit.side * (symbol - limit.value), strict)
    return region.without(symbol).where_all([own, *far_side])
