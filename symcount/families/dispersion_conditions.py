"""Sufficient conditions for each kind of dispersion: guessed from a grid of points, then proved.

A guess compares parameters with 0, with 1 and with each other. Only proved guesses are returned.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import combinations, islice, product
from operator import and_
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from symcount.evaluation.conversion import to_fmpq
from symcount.families.dispersion_criteria import SIGNS, Criteria
from symcount.proof import points
from symcount.proof.case import Case
from symcount.proof.normal import branch_points
from symcount.proof.probes import Sample, excludes_zero, ordered, sign_of, value_at
from symcount.proof.rational import expanded, factored
from symcount.proof.region import Constraint
from symcount.proof.series import has_series
from symcount.special.sums import new_index

_GRID = (fmpq(0), fmpq(1, 5), fmpq(1, 2), fmpq(1), fmpq(2), fmpq(5))
_PLACES = (0, 1, 3, 20, 10**4)
_RELATIONS = {">": {1}, "<": {-1}, "==": {0}, ">=": {0, 1}, "<=": {-1, 0}, "!=": {-1, 1}}
_MOST_POINTS, _MOST_PIVOTS, _MOST_CLAUSES, _MOST_TRIES, _EFFORT = 700, 14, 3, 4, 40


class _Guess(NamedTuple):
    """A conjunction of relations, and the set of grid points that meet it, as bits."""

    relations: tuple[sp.Basic, ...]
    members: int


def sufficient_conditions(criteria: Criteria, cases: list[Case]) -> Iterator[tuple[str, sp.Basic]]:
    """Pairs (kind, condition), each condition proved to give its kind within `cases`."""
    indicators = {case: _indicators(criteria, case) for case in cases}
    pivots = _pivots(criteria, [expr for exprs in indicators.values() for expr in exprs[:1]])
    grid = [
        (kind, [sign_of(value_at(pivot, sample)) for pivot in local])
        for case, exprs in indicators.items()
        for local in [[case.apply(pivot) for pivot in pivots]]
        for kind, sample in _labelled(case, exprs, local)
    ]
    guesses = list(
        _guesses([criteria.assumptions.outward(p) for p in pivots], [s for _, s in grid])
    )
    members = {kind: _bits(label == kind for label, _ in grid) for kind in SIGNS}

    def is_proved(kind: str, guess: _Guess) -> bool:
        parts = reduce(criteria.assumptions.restricted, guess.relations, cases)
        return bool(parts) and criteria.prove(kind, parts, _EFFORT) is not None

    searches = {kind: _cover(kind, members[kind], guesses, is_proved) for kind in reversed(SIGNS)}
    # Each kind gets its turn before any gets a second, in case the time runs out.
    for _ in range(_MOST_TRIES):
        for kind, search in searches.items():
            if guess := next(search, None):
                yield kind, sp.And(*guess.relations)


def _cover(
    kind: str, wanted: int, guesses: list[_Guess], is_proved: Callable[[str, _Guess], bool]
) -> Iterator[_Guess | None]:
    """One try at a time, the guess that would cover most of the points of `kind` still left."""
    fitting = [guess for guess in guesses if not guess.members & ~wanted]
    while fitting := [guess for guess in fitting if guess.members & wanted]:
        best = max(fitting, key=lambda guess: (guess.members & wanted).bit_count())
        if is_proved(kind, best):
            wanted &= ~best.members
            yield best
        else:
            fitting = [guess for guess in fitting if guess.members != best.members]
            yield None


def _indicators(criteria: Criteria, case: Case) -> list[sp.Expr]:
    """Quantities that are quick to evaluate, and whose common sign would suggest the kind."""
    excess = criteria.excess_on(case)
    weight = criteria.weight(case) if has_series(excess) else None
    if weight is None or weight.end != sp.oo:
        # Factored, it loses fewer digits, and a lost sign would pass for "equi".
        return [excess if excess.has(sp.Piecewise, sp.nan, sp.zoo) else factored(excess).expr()]
    # Without its factors r^k, the curvature no longer mentions λ, unless its sign is in question.
    dropped = weight.expr.free_symbols - weight.unscaled().expr.free_symbols - {weight.index}
    if all(case.region.implies(symbol, True) for symbol in dropped):
        weight = weight.unscaled()
    return [weight.curvature(weight.start + place) for place in _PLACES]


def _pivots(criteria: Criteria, indicators: list[sp.Expr]) -> list[sp.Expr]:
    """The quantities whose signs a condition may mention, the plainest first."""
    symbols = ordered(set().union(*(expr.free_symbols for expr in indicators)))
    found = [symbol - 1 for symbol in symbols]
    term = criteria.distribution._term(k := new_index())
    if term is None:
        found += [a - b for a, b in combinations(symbols, 2)]
    else:
        offsets = {call.args[0].subs(k, 0) for call in term.atoms(sp.gamma, sp.rf)}
        compared = [a - b for a, b in combinations(ordered(offsets | {sp.S.One}), 2)]
        exponents = [power.exp for power in ordered(term.atoms(sp.Pow))]
        found += map(criteria.assumptions.inward, compared + exponents)
    found += symbols
    for expr in indicators:
        found += branch_points(expr)
        if not expr.has(sp.Piecewise, sp.nan, sp.zoo):
            found += [factor for factor, _ in factored(expr).factors]
    plain = (expanded(p) for p in found if p.free_symbols and not p.has(k) and p.is_polynomial())
    oriented = (
        -p if sp.LC(p, *ordered(p.free_symbols)).is_negative else p for p in plain if p.free_symbols
    )
    return list(dict.fromkeys(oriented))[:_MOST_PIVOTS]


def _labelled(
    case: Case, indicators: list[sp.Expr], pivots: list[sp.Expr]
) -> Iterator[tuple[str | None, Sample]]:
    """Points of a grid that hits the pivots' zeros, and random ones, with the kind they suggest."""
    symbols = ordered(set().union(*(expr.free_symbols for expr in [*indicators, *pivots])))
    region = case.region.about(set(symbols))
    scattered = list(
        islice(points.samples(region, set(symbols), points.WIDE), 20 * len(symbols) + 1)
    )
    zeros = {
        to_fmpq(root)
        for p in pivots
        if len(p.free_symbols) == 1
        for root in sp.Poly(p).ground_roots()
        if root.is_Rational
    }
    nodes = list(islice(product(sorted({*_GRID, *zeros}), repeat=len(symbols)), 100_000))
    nodes = random.Random(0).sample(nodes, min(len(nodes), _MOST_POINTS))
    lattice = (scattered[0] | dict(zip(symbols, node, strict=True)) for node in nodes if scattered)
    for sample in [*scattered, *(s for s in lattice if points.contains(region, s))]:
        values = [value_at(expr, sample) for expr in indicators]
        if None in values:
            # An edge where the general formula breaks down says nothing either way.
            continue
        signs = {sign_of(value) if excludes_zero(value) else 0 for value in values}
        kinds = {kind for kind, sign in SIGNS.items() if signs in ({sign}, {sign, 0})}
        yield (kinds.pop() if kinds else None), sample


def _guesses(pivots: list[sp.Expr], signs: list[list[int | None]]) -> Iterator[_Guess]:
    """Conjunctions, the shortest first, each meeting a set of points that no earlier one did."""
    options = [
        [
            _Guess((_relation(pivot, relation),), _bits(row[i] in allowed for row in signs))
            for relation, allowed in _RELATIONS.items()
        ]
        for i, pivot in enumerate(pivots)
    ]
    everything, seen = (1 << len(signs)) - 1, {0}
    for size in range(_MOST_CLAUSES + 1):
        for chosen in (c for groups in combinations(options, size) for c in product(*groups)):
            members = reduce(and_, (clause.members for clause in chosen), everything)
            if members not in seen:
                seen.add(members)
                yield _Guess(tuple(clause.relations[0] for clause in chosen), members)


def _relation(pivot: sp.Expr, relation: str) -> sp.Basic:
    left, right = Constraint(pivot, False).sides()
    return sp.Rel(left, right, relation)


def _bits(flags: Iterator[bool]) -> int:
    return sum(flag << place for place, flag in enumerate(flags))
