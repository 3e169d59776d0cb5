"""Rules that apply the table of lemmas to the function calls in a goal."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TypeAlias

import sympy

from symcount.proof import lemmas
from symcount.proof.algebraic import beyond_limit
from symcount.proof.goal import Goal, Proof, together
from symcount.proof.probes import ordered, substituted
from symcount.proof.rational import expanded, ratio, to_rational
from symcount.proof.region import Limit

# The sum of weight·f(knot), as a map from knot to weight.
Combination: TypeAlias = dict[sympy.Expr, sympy.Expr]


def by_bounds(goal: Goal) -> Iterator[Proof | None]:
    """Replace a function call by a lemma's bound on it."""
    for lemma in lemmas.BOUNDS:
        for atom, argument in _calls(goal, lemma.function).items():
            yield _bound(goal, lemma, atom, argument)


def by_sharpest_bounds(goal: Goal) -> Iterator[Proof | None]:
    """In one symbol, bound every trigamma at once, which leaves a rational function."""
    calls = _calls(goal, lemmas.trigamma)
    if not calls or len(goal.expr.free_symbols) > 1:
        return
    if (split := _as_combination(goal, lemmas.trigamma)) is None:
        return
    sharpest = {lemma.side: lemma for lemma in lemmas.BOUNDS if lemma.function is lemmas.trigamma}
    weights, rest = split
    sides = {u: goal.region.strict_sign(weight) for u, weight in weights.items()}
    if sides and all(sides.values()):
        # The bounds are strict, so the goal is too.
        bounded = rest + sum(weights[u] * sharpest[side].bound(u) for u, side in sides.items())
        yield goal.citing(sharpest[1].name, goal.show(bounded, False))


def _bound(goal: Goal, lemma: lemmas.Bound, atom: sympy.Expr, u: sympy.Expr) -> Proof | None:
    if not goal.plausible(lemma.side * ratio(goal.expr).coefficients(atom)[-1], False):
        return None
    apart = goal.show_nonzero(lemma.touches(u)) if goal.strict else None
    rest = beyond_limit(goal, atom, Limit(lemma.side, lemma.bound(u), apart is not None))
    return goal.citing(lemma.name, apart or (), rest)


def by_pair(goal: Goal) -> Iterator[Proof | None]:
    """`by_comparison` for a goal that has two polygamma calls and no other function."""
    calls = [atom for atom in ratio(goal.expr).atoms if not atom.is_Symbol]
    if len(calls) == 2 and all(isinstance(call, sympy.polygamma) for call in calls):
        for lemma in lemmas.COMPARISONS:
            arguments = _calls(goal, lemma.function)
            if len(arguments) == 2 and not lemma.tangent:
                (atom, u), (_, v) = arguments.items()
                yield _compare(goal, lemma, atom, u, v)


def by_comparison(goal: Goal) -> Iterator[Proof | None]:
    """Bound f(u) through f(v), where v is another argument of f in the goal, or a bound on u."""
    for lemma in lemmas.COMPARISONS:
        calls = _calls(goal, lemma.function)
        for atom, u in calls.items():
            for v in _comparable(goal, u, [other for other in calls.values() if other != u]):
                yield _compare(goal, lemma, atom, u, v)


def _comparable(goal: Goal, u: sympy.Expr, others: list[sympy.Expr]) -> Iterator[sympy.Expr]:
    yield from others
    if not others and len(u.free_symbols) == 1:
        (symbol,) = u.free_symbols
        ends = (end for end in goal.region.hull(symbol) if end is not None and abs(end) < 100)
        yield from (substituted(u, {symbol: to_rational(end)}) for end in ends if end.q < 10**6)


def _compare(
    goal: Goal, lemma: lemmas.Comparison, atom: sympy.Expr, u: sympy.Expr, v: sympy.Expr
) -> Proof | None:
    leading = ratio(goal.expr).coefficients(atom)[-1]
    inside = goal.defined(v) if atom.func in lemmas.ENTIRE else goal.show(v, True)
    for order in (1, -1):
        gap, side = expanded(order * (u - v)), lemma.side if lemma.tangent else order * lemma.side
        if not goal.plausible(side * leading, False):
            continue
        for strict in (True, False) if goal.strict else (False,):
            if inside is not None and (ordering := goal.show(gap, strict)) is not None:
                rest = beyond_limit(goal, atom, Limit(side, lemma.bound(u, v), strict))
                return goal.citing(lemma.name, inside, ordering, rest)
    return None


def by_convexity(goal: Goal) -> Iterator[Proof | None]:
    """Σ w_i f(u_i) ≥ 0 for a convex f, if the positive weights majorize the negative ones."""
    for lemma in lemmas.CONVEX:
        if not (split := _as_combination(goal, lemma.function)):
            continue
        combination, rest = split
        weights = {knot: lemma.direction * weight for knot, weight in combination.items()}
        moments = (sum(w * u**order for u, w in weights.items()) for order in (0, 1))
        if (
            len(weights) < 3
            or any(expanded(m) != 0 for m in moments)
            or not goal.plausible(rest, False)
        ):
            continue
        if (ordering := _majorizes(goal, weights)) is None:
            continue
        spread = _distinct_knot(goal, weights) if goal.strict else None
        remainder = goal.show(rest, goal.strict and spread is None)
        yield goal.citing(lemma.name, ordering, spread or (), remainder)


def _majorizes(goal: Goal, weights: Combination) -> Proof | None:
    """With Σ w = Σ w u = 0, Σ w f(u) = ∫ f″(t) g(t) dt for g(t) = Σ w max(u − t, 0).

    g is piecewise linear and vanishes outside the knots, so it is least at a knot of positive
    weight. If only one weight is negative, g is concave there and convex elsewhere, hence ≥ 0.
    """
    if (signed := _sides(goal, weights)) is None:
        return None
    positive, proof = signed
    if len(weights) - len(positive) == 1:
        return proof
    proofs: list[Proof | None] = [proof]
    for knot in positive:
        if (placed := _sides(goal, {u: expanded(u - knot) for u in weights})) is None:
            return None
        excess = sympy.Add(*(weights[u] * (u - knot) for u in placed[0]))
        proofs += [placed[1], goal.show(expanded(excess), False)]
    return together(proofs)


def _sides(goal: Goal, values: Combination) -> tuple[list[sympy.Expr], Proof] | None:
    """The keys whose values are ≥ 0, with a proof of that and that the other values are ≤ 0."""
    above: list[sympy.Expr] = []
    proof: Proof = ()
    for key, value in values.items():
        if (shown := goal.show(value, False)) is not None:
            above.append(key)
        elif (shown := goal.show(-value, False)) is None:
            return None
        proof += shown
    return above, proof


def _distinct_knot(goal: Goal, weights: Combination) -> Proof | None:
    """A weight that no weight of the other sign can cancel: then g is not identically 0."""
    for (knot, weight), side in product(weights.items(), (1, -1)):
        if (nonzero := goal.show(side * weight, True)) is not None:
            rivals = [u for u, w in weights.items() if not goal.region.implies(side * w, False)]
            apart = together(goal.show_nonzero(expanded(u - knot)) for u in rivals if u != knot)
            if apart is not None:
                return nonzero + apart
    return None


def _as_combination(goal: Goal, function: lemmas.Function) -> tuple[Combination, sympy.Expr] | None:
    """The goal as Σ weight·function(knot) + rest."""
    calls = _calls(goal, function)
    logs = _calls(goal, sympy.log) if calls and function is sympy.loggamma else {}
    atoms = [*calls, *logs]
    groups = ratio(goal.expr).collect(atoms)
    if not calls or any(sum(powers) > 1 for powers in groups):
        return None
    rest = groups.pop((0,) * len(atoms), sympy.S.Zero)
    combination: Combination = {}
    for powers, weight in groups.items():
        atom = atoms[powers.index(1)]
        changes = {calls[atom]: weight} if atom in calls else {}
        if atom in logs:
            # log(c·u) = log c + log Γ(u + 1) − log Γ(u), where c makes u look like a knot.
            scale = _content(logs[atom]) / _nearest_content(logs[atom], list(calls.values()))
            knot = expanded(logs[atom] / scale)
            changes = {knot + 1: weight, knot: -weight}
            rest += weight * sympy.log(scale)
        for knot, change in changes.items():
            combination[knot] = expanded(combination.get(knot, 0) + change)
    return {knot: weight for knot, weight in combination.items() if weight != 0}, expanded(rest)


def _content(expr: sympy.Expr) -> sympy.Rational:
    return expr.as_coeff_Add()[1].as_content_primitive()[0]


def _nearest_content(argument: sympy.Expr, knots: list[sympy.Expr]) -> sympy.Rational:
    """The scale of the knot that varies as `argument` does, or else that of `argument`."""

    def direction(expr: sympy.Expr) -> sympy.Expr:
        return expr.as_coeff_Add()[1] / _content(expr)

    return _content(next((u for u in knots if direction(u) == direction(argument)), argument))


def _calls(goal: Goal, function: lemmas.Function) -> dict[sympy.Expr, sympy.Expr]:
    """The atoms of the goal that are calls of `function` and vary, with their arguments."""
    arguments = {atom: lemmas.argument_of(function, atom) for atom in ratio(goal.expr).atoms}
    return {
        a: arguments[a] for a in ordered(arguments) if arguments[a] is not None and a.free_symbols
    }
