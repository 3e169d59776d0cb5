"""Which methods are tried on which goal, cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from math import inf

from symcount.budget import within
from symcount.checker.context import Context
from symcount.checker.rules import Step
from symcount.checker.terms import Term, Unproved
from symcount.search import (
    calculus,
    convexity,
    functions,
    intervals,
    linear,
    logic,
    orders,
    polynomials,
    series,
    splitting,
    values,
)
from symcount.search.equations import equation
from symcount.search.goal import Goal, Search
from symcount.search.samples import Region

Method = Callable[[Goal], Step | None]

_FIRST_TURN, _TURN_GROWTH, _FREE_TURNS = 50_000, 2.5, 20
Methods = list[tuple[int, Method]]  # each with its cost

# For the sign of a normal form: what comes first, what suits its kind, and what comes last.
_PLAIN: Methods = [
    (0, linear.by_linear),
    (0, orders.by_ranges),
    (0, orders.by_factors),
    (0, splitting.by_branches),
    (0, orders.by_equality),
    (0, splitting.by_vanishing_factor),
]
_FOR_A_PRODUCT: Methods = [(1, linear.by_products)]
_FOR_SERIES: Methods = [
    (0, series.by_definitions),
    (0, series.by_turan),
    (0, series.by_general_term),
    (1, splitting.on_an_interval),
    (1, polynomials.by_expansion),
    (1, functions.by_bounds),
]
_FOR_FUNCTIONS: Methods = [
    (0, convexity.by_convexity),
    (0, functions.by_monotony),
    (0, functions.by_exponents),
    (0, splitting.on_an_interval),
    (1, linear.by_products),
    (1, polynomials.by_expansion),
    (1, polynomials.by_square),
    (2, splitting.by_tail),
    (1, functions.by_logarithms),
    (1, splitting.on_boxes),
    (1, functions.by_sharp_bounds),
    (1, functions.by_comparison),
    (1, functions.by_bounds),
    (1, functions.by_powers),
    (1, functions.by_exponentials),
    (1, calculus.by_inner_zero),
    (1, splitting.by_order),
    (2, polynomials.by_known_bound),
    (2, calculus.by_derivative),
    (2, calculus.by_induction),
    (3, calculus.by_concavity),
]
_BY_CASES: Methods = [
    (1, logic.by_disjunction),
    (2, splitting.by_boundary),
    (2, splitting.by_contraposition),
    (3, splitting.by_first_integers),
]


def new_goal(formula: Term, assuming: Iterable[Term], depth: int) -> Goal:
    """The goal at the root of a new search."""
    hypotheses = list(assuming)
    return Goal(formula, Context().assume(*hypotheses), Region(hypotheses), depth, Search(_attack))


def _try(goal: Goal, methods: Methods, *, in_turns: bool = False) -> Step | None:
    """`in_turns` caps each method's work, so that a dead end cannot starve the next method.

    The cap grows with the depth. What a method proved on the way is kept for its next turn.
    """
    cap = _FIRST_TURN * _TURN_GROWTH**goal.depth if in_turns else inf
    for cost, method in methods:
        if cost <= goal.depth:
            attempt = partial(method, goal.to(goal.formula, cost))
            with suppress(Unproved):
                if (
                    step := within(attempt, None, units=cap if cost else _FREE_TURNS * cap)
                ) is not None:
                    return step
    return None


def _inequality(goal: Goal) -> Step | None:
    if (step := intervals.by_enclosure(goal)) is not None:
        return step
    return orders.through_normal_form(goal, _sign)


def _sign(goal: Goal) -> Step | None:
    form = goal.formula.args[1]
    if (step := _try(goal, _PLAIN)) is not None:
        return step
    is_product = [n for _, n in orders.factors_of(goal, form)[1]] != [1]
    suitable = (
        _FOR_A_PRODUCT if is_product else _FOR_SERIES if series.series_in(form) else _FOR_FUNCTIONS
    )
    return _try(goal, suitable + _BY_CASES, in_turns=True)


_BY_HEAD: dict[str, Methods] = {
    "and": [(0, logic.conjunction)],
    "or": [(0, logic.disjunction), (1, logic.by_disjunction)],
    "implies": [(0, logic.generalization)],
    "forall": [(0, logic.enumeration), (0, logic.generalization)],
    "defined": [(0, values.has_value)],
    **{head: [(0, values.is_of_a_kind)] for head in ("real", "integer", "fractional", "regular")},
    "eq": [(0, orders.at_a_root), (0, equation)],
    "ne": [(0, intervals.by_enclosure), (0, orders.is_apart)],
    "lt": [(0, _inequality)],
    "le": [(0, _inequality)],
}


def _attack(goal: Goal) -> Step | None:
    return _try(goal, _BY_HEAD[goal.formula.head])
