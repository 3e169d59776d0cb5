"""Which methods are tried on which goal, cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from symcount.checker.context import Context
from symcount.checker.rules import Step
from symcount.checker.terms import Term, Unproved
from symcount.search import intervals, linear, logic, orders, values
from symcount.search.equations import equation
from symcount.search.goal import Goal, Search
from symcount.search.samples import Region

Method = Callable[[Goal], Step | None]

# For the sign of a normal form, each with its cost.
_SIGN_METHODS: list[tuple[int, Method]] = [
    (0, linear.by_linear),
    (0, orders.by_factors),
    (1, linear.by_products),
    (1, logic.by_disjunction),
]


def new_goal(formula: Term, assuming: Iterable[Term], depth: int) -> Goal:
    """The goal at the root of a new search."""
    hypotheses = list(assuming)
    return Goal(formula, Context().assume(*hypotheses), Region(hypotheses), depth, Search(_attack))


def _try(goal: Goal, methods: Iterable[tuple[int, Method]]) -> Step | None:
    for cost, method in methods:
        try:
            if cost <= goal.depth and (step := method(goal.to(goal.formula, cost))) is not None:
                return step
        except Unproved:
            continue
    return None


def _inequality(goal: Goal) -> Step | None:
    if (step := intervals.by_enclosure(goal)) is not None:
        return step
    return orders.through_normal_form(goal, lambda normal: _try(normal, _SIGN_METHODS))


_BY_HEAD: dict[str, list[tuple[int, Method]]] = {
    "and": [(0, logic.conjunction)],
    "or": [(0, logic.disjunction), (1, logic.by_disjunction)],
    "implies": [(0, logic.generalization)],
    "forall": [(0, logic.generalization), (0, logic.enumeration)],
    "defined": [(0, values.has_value)],
    **{head: [(0, values.is_of_a_kind)] for head in ("real", "integer", "fractional", "regular")},
    "eq": [(0, equation)],
    "ne": [(0, intervals.by_enclosure), (0, orders.is_apart)],
    "lt": [(0, _inequality)],
    "le": [(0, _inequality)],
}


def _attack(goal: Goal) -> Step | None:
    return _try(goal, _BY_HEAD[goal.formula.head])
