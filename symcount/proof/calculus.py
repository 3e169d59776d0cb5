"""Rules that move one symbol to a bound: by the sign of a derivative, or by induction."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import filterfalse, product

import sympy

from symcount.evaluation.jets import is_analytic
from symcount.proof.goal import Goal, Note, Proof, together
from symcount.proof.probes import ordered, substituted
from symcount.proof.rational import ratio
from symcount.proof.region import Constraint, Limit, Region

_FLATTENED_BY_DIFF = (sympy.log, sympy.loggamma, sympy.polygamma, sympy.atan, sympy.erf, sympy.erfc)


def by_lone_symbol(goal: Goal) -> Iterator[Proof | None]:
    """`by_derivative` for a symbol in just one atom, where it nearly always makes progress."""
    for symbol in filter(partial(_is_lone, goal), _moving_symbols(goal)):
        yield from _by_slope(goal, symbol, goal.expr)


def by_derivative(goal: Goal) -> Iterator[Proof | None]:
    """f ≥ 0 at a bound on x, and f grows as x moves away from that bound."""
    for symbol in filterfalse(partial(_is_lone, goal), _moving_symbols(goal)):
        for scale in _scales(goal, symbol):
            yield from _by_slope(goal, symbol, goal.expr / scale)


def _by_slope(goal: Goal, symbol: sympy.Symbol, form: sympy.Expr) -> Iterator[Proof | None]:
    for limit in goal.region.limits(symbol):
        path, inside = (_towards(goal.region, symbol, limit, strict) for strict in (False, True))
        start, rise = substituted(form, {symbol: limit.value}), limit.side * form.diff(symbol)
        if not (goal.plausible(start, False) and goal.plausible(rise, False, inside)):
            continue
        if (continuous := goal.defined(form, path)) is None:
            continue
        ways = [(goal.strict, False)] + [(False, True)] * (goal.strict and limit.strict)
        for strict_start, strict_rise in reversed(ways):
            needs = [(rise, strict_rise, inside), (start, strict_start, goal.region)]
            if all(goal.plausible(*need) for need in needs):
                premises = together(goal.show(*need) for need in needs)
                reason = "It holds at the bound, and the gap grows from there"
                yield _from_bounds(goal, reason, symbol, [limit], continuous, premises)


def by_concavity(goal: Goal) -> Iterator[Proof | None]:
    """f ≥ 0 at both bounds on x, and f is concave between them."""
    for symbol in _moving_symbols(goal):
        limits = goal.region.limits(symbol)
        for low, high in product(limits, limits):
            if low.side <= high.side:
                continue
            ends = [substituted(goal.expr, {symbol: limit.value}) for limit in (low, high)]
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
                # At a corner the first derivative has no value, though the second may seem to.
                regular = [(goal.expr, path), (goal.expr.diff(symbol), inside)]
                smooth = None if premises is None else together(goal.defined(*n) for n in regular)
                reason = "It holds at the bounds, and the gap is concave between them"
                yield _from_bounds(goal, reason, symbol, [low, high], smooth, premises)


def by_induction(goal: Goal) -> Iterator[Proof | None]:
    """f ≥ 0 at the least value of an integer n, and f(n + 1) ≥ f(n) from there on."""
    for symbol in ordered(goal.expr.free_symbols & goal.region.integers):
        for limit in goal.region.limits(symbol):
            if limit.side < 0 or not goal.region.is_integer(limit.value):
                continue
            path = _towards(goal.region, symbol, limit, False).with_integer(symbol)
            start = substituted(goal.expr, {symbol: limit.value})
            rise = substituted(goal.expr, {symbol: symbol + 1}) - goal.expr
            if goal.plausible(rise, False, path):
                needs = [(start, goal.strict, goal.region), (rise, False, path)]
                premises = together(goal.show(*need) for need in needs)
                exists = None if premises is None else goal.defined(goal.expr, path)
                yield _from_bounds(
                    goal,
                    "It holds at the bound, and from there by induction",
                    symbol,
                    [limit],
                    exists,
                    premises,
                )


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


def _is_lone(goal: Goal, symbol: sympy.Symbol) -> bool:
    return sum(atom.has(symbol) for atom in ratio(goal.expr).atoms) == 1


def _scales(goal: Goal, symbol: sympy.Symbol) -> list[sympy.Expr]:
    """1, and the positive factors of a logarithm or the like, which clutter the derivative."""
    parts = ratio(goal.expr)
    calls = [a for a in parts.atoms if isinstance(a, _FLATTENED_BY_DIFF) and a.has(symbol)]
    leading = [parts.coefficients(call)[-1] for call in calls]
    scales = [goal.region.strict_sign(scale) * scale for scale in leading if scale.has(symbol)]
    return list(dict.fromkeys([*(scale for scale in scales if scale != 0), sympy.S.One]))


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
