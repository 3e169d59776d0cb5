"""The rules of the sign reasoner, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Iterator

from symcount.proof import algebraic, by_lemma, calculus, cases, series, subdivision, turan
from symcount.proof.defined import defined
from symcount.proof.goal import Goal, Proof, Rule, Search

# These see one irreducible factor at a time.
_FOR_FACTORS: tuple[Rule, ...] = (
    turan.by_turan,
    series.by_positive_series,
    series.by_complete_monotonicity,
    by_lemma.by_convexity,
    algebraic.by_limits,
    algebraic.by_root_count,
    algebraic.by_powers,
    algebraic.by_logarithms,
    by_lemma.by_comparison,
    by_lemma.by_bounds,
    calculus.by_derivative,
    calculus.by_concavity,
    calculus.by_induction,
    algebraic.by_completed_square,
    cases.by_symmetry,
    algebraic.by_assumption,
    subdivision.by_intervals,
    subdivision.by_removing_poles,
    cases.by_tail,
)


def new_search(effort: int) -> Search:
    """A search that gives up after `effort` goals."""
    return Search(_attempts, defined, effort)


def _attempts(goal: Goal) -> Iterator[Proof | None]:
    yield from algebraic.by_terms(goal)
    if algebraic.is_reduced(goal):
        for rule in _FOR_FACTORS:
            yield from rule(goal)
    else:
        yield from algebraic.by_factors(goal)
    yield from cases.by_cases(goal)
