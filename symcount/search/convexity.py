"""Σ w·f(u) ≥ 0 for a convex f, when Σ w and Σ w·u are 0: by tangents or by chords."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cmp_to_key
from typing import TypeAlias

from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import ONE, ZERO, Term, add, affine, in_order
from symcount.search.functions import CONVEX, Citation, kind_of
from symcount.search.goal import Chain, Goal, first
from symcount.search.linear import bracket
from symcount.search.orders import is_strict
from symcount.search.polynomials import powers_of, weighted

Weights: TypeAlias = dict[Term, Term]  # for each argument u
# A multiple of a lemma's inequality, and what it is to be divided by.
Use: TypeAlias = tuple[Term, Citation, Term]


def by_convexity(goal: Goal) -> Step | None:
    found = in_order(parts_of(goal.formula.args[1]))
    for kind, key in CONVEX.items():
        if any(kind_of(part) == kind for part in found) and (
            weights := _weights(goal, kind, found)
        ):
            step = first(_combined(goal, uses) for uses in _decompositions(goal, key, weights))
            if step is not None:
                return step
    return None


def _weights(goal: Goal, kind: str, found: list[Term]) -> Weights | None:
    form = goal.formula.args[1]
    weights: Weights = {}
    direction = -1 if kind in ("log", "polygamma 0") else 1
    arguments = [part.args[-1] for part in found if kind_of(part) == kind]
    for part in found:
        changes = {part.args[-1]: direction} if kind_of(part) == kind else {}
        if kind == "loggamma" and part.head == "log":
            # log(c·u) = log c + log Γ(u + 1) − log Γ(u), where c makes u look like an argument.
            scale, core, _ = affine(part.args[0])
            for other in [u for u in arguments if affine(u)[1] is core and core is not ZERO][:1]:
                u = part.args[0] * (affine(other)[0] / scale)
                changes = {u + 1: 1, u: -1}
        match powers_of(goal, form, part) if changes else []:
            case [_, slope]:
                for u, sign in changes.items():
                    knot = goal.normal(u)
                    weights[knot] = goal.normal(weights.get(knot, ZERO) + sign * slope)
            case [_, *_] | None:
                return None
    if kind == "log":  # log 1 is 0, so it may have any weight
        weights[ONE] = goal.normal(-add(*weights.values()))
    weights = {u: w for u, w in weights.items() if w is not ZERO}
    moments = (add(*weights.values()), add(*(w * u for u, w in weights.items())))
    is_balanced = len(weights) >= 3 and all(goal.normal(moment) is ZERO for moment in moments)
    return weights if is_balanced else None


def _decompositions(goal: Goal, key: str, weights: Weights) -> Iterator[list[Use]]:
    negative = [u for u, w in weights.items() if -1 in goal.signs(w)]
    positive = [u for u in weights if u not in negative]
    if len(negative) == 1:  # Jensen's inequality
        yield [(weights[u], Citation(f"{key}_tangent", (negative[0], u)), ONE) for u in positive]
        return

    def compare(a: Term, b: Term) -> int:
        return sum(goal.signs(a - b))

    if len(positive) == 2:
        low, high = sorted(positive, key=cmp_to_key(compare))
        yield [
            (-weights[u], Citation(f"{key}_chord", (low, u, high)), high - low) for u in negative
        ]
        return
    # Twice summed by parts, it is a combination of the changes of slope at the inner arguments.
    knots = sorted(weights, key=cmp_to_key(compare))
    yield [
        (
            add(*(weights[v] * (v - u) for v in knots[i + 2 :])),
            Citation(f"{key}_chord", (a, u, b)),
            bracket(b - u) * bracket(u - a),
        )
        for i, (a, u, b) in enumerate(zip(knots, knots[1:], knots[2:], strict=False))
    ]


def _combined(goal: Goal, uses: list[Use]) -> Step | None:
    rest = goal.normal(goal.formula.args[1] - add(*(c * use.gap() / d for c, use, d in uses)))
    if goal.refutes(rest >= 0):
        return None
    chain, summands = Chain(goal), [(rest, ONE, True)]
    for c, use, divisor in uses:
        options = [use._replace(clause=1)] * is_strict(goal) + [use]
        step = first(option.proved(chain.goal) for option in options)
        if step is None or not chain.add(step) or not chain.have(divisor > 0):
            return None
        summands.append((c, bracket(use.gap()) / bracket(divisor), step.formula.head == "lt"))
    last = weighted(chain.goal, summands)
    return last and chain.finish(last)
