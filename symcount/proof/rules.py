"""The rules of the sign reasoner, in the order in which they are tried.

Each has a price, which is taken from the depth left to its smaller goals. Speculative rules cost
more, so the search tries long chains of cheap ones first.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from symcount.proof import algebraic, by_lemma, calculus, series, splitting, subdivision, turan
from symcount.proof.defined import defined
from symcount.proof.goal import Goal, Proof, Rule, Search

_FOR_PRODUCTS: tuple[tuple[Rule, int], ...] = (
    (algebraic.by_factors, 0),
    (splitting.by_branches, 1),
    (algebraic.by_terms, 2),
    (splitting.by_sign_changes, 2),
)
_FOR_ONE_FACTOR: tuple[tuple[Rule, int], ...] = (
    (algebraic.by_root_count, 0),
    (by_lemma.by_sharpest_bounds, 0),
    (splitting.by_branches, 1),
    (turan.by_turan, 1),
    (algebraic.by_exponentials, 1),
    (by_lemma.by_convexity, 1),
    (by_lemma.by_pair, 0),
    (algebraic.by_limits, 1),
    (algebraic.by_terms, 1),
    (algebraic.by_powers, 1),
    (subdivision.by_intervals, 1),
    (subdivision.by_removing_poles, 1),
    (algebraic.by_logarithms, 1),
    (series.by_positive_series, 1),
    (series.by_general_terms, 1),
    (series.by_complete_monotonicity, 1),
    (calculus.by_lone_symbol, 1),
    (algebraic.by_assumption, 2),
    (algebraic.by_completed_square, 2),
    (splitting.by_symmetry, 2),
    (by_lemma.by_comparison, 3),
    (calculus.by_induction, 3),
    (calculus.by_derivative, 3),
    (by_lemma.by_bounds, 4),
    (calculus.by_concavity, 4),
    (splitting.by_tail, 4),
    (splitting.by_cases, 5),
)


def new_search(effort: int) -> Search:
    """A search that gives up after `effort` goals."""
    return Search(_attempts, defined, effort)


def _attempts(goal: Goal) -> Iterator[Proof | None]:
    for rule, price in _FOR_ONE_FACTOR if algebraic.is_reduced(goal) else _FOR_PRODUCTS:
        if price <= goal.depth:
            yield from rule(replace(goal, depth=goal.depth - price))
