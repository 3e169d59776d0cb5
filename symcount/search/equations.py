"""Equations."""

from __future__ import annotations

from symcount.checker.rules import Step, rewritten
from symcount.checker.terms import defined
from symcount.search.goal import Chain, Goal
from symcount.search.values import calculus_equations


def equation(goal: Goal) -> Step | None:
    (left, right), chain = goal.formula.args, Chain(goal)
    if not chain.have(defined(left), defined(right)):
        return None
    equations = calculus_equations(chain, left - right)
    left, right = rewritten(Step(goal.formula, "algebra", steps=tuple(equations)))
    chain.normal(left - right)
    step = chain.goal.by("algebra", *equations)
    return step and chain.finish(step)
