"""Sufficient conditions for each kind of dispersion: guessed from a grid of points, then proved.

A guess compares parameters with 0, with 1 and with each other. Only proved guesses are returned.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from itertools import combinations, islice, product
from operator import and_
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from symcount.budget import within
from symcount.checker.functions import is_count
from symcount.checker.normal import normalizer
from symcount.checker.ring import parts_of
from symcount.checker.terms import (
    FALSE,
    ONE,
    ZERO,
    Term,
    Unproved,
    add,
    affine,
    bind,
    coefficients,
    in_order,
    linear,
    subterms,
    var,
)
from symcount.checker.values import Valuation
from symcount.kernels.balls import ball, working_precision
from symcount.search.samples import WIDE, Point, is_modest, sign_of
from symcount.theorems.criteria import SIGNS, Criteria, has_series

_GRID = (fmpq(0), fmpq(1, 5), fmpq(1, 2), fmpq(1), fmpq(2), fmpq(5))
_PLACES = (0, 1, 3, 20, 10**4)
_RELATIONS = {">": {1}, "<": {-1}, "==": {0}, ">=": {0, 1}, "<=": {-1, 0}, "!=": {-1, 1}}
_MOST_POINTS, _MOST_PIVOTS, _MOST_CLAUSES, _MOST_TRIES = 400, 14, 3, 4
_BITS, _UNITS_A_POINT, _FARTHEST_TIE = 200, 15_000, 10

IsProved = Callable[[str, sp.Basic], bool]


class _Guess(NamedTuple):
    """A conjunction of relations, and the set of grid points that meet it, as bits."""

    relations: tuple[sp.Basic, ...]
    members: int


def sufficient_conditions(
    criteria: Criteria, is_proved: IsProved
) -> Iterator[tuple[str, sp.Basic]]:
    """Pairs (kind, condition), each of which `is_proved` has accepted."""
    if (indicators := _Indicators(criteria)).terms == []:
        return
    pivots = _pivots(criteria, indicators.terms)
    grid = [
        (kind, _signs(pivots, point))
        for point in _grid(criteria, pivots)
        for kind in within(partial(indicators.kinds_at, point), [], units=_UNITS_A_POINT)
    ]
    guesses = list(_guesses([_sides(criteria, p) for p in pivots], [signs for _, signs in grid]))
    members = {kind: _bits(label == kind for label, _ in grid) for kind in SIGNS}
    searches = {kind: _cover(kind, members[kind], guesses, is_proved) for kind in reversed(SIGNS)}
    # Each kind gets its turn before any gets a second, in case the work runs out.
    for _ in range(_MOST_TRIES):
        for kind, search in searches.items():
            if guess := next(search, None):
                yield kind, sp.And(*guess.relations)


def _cover(
    kind: str, wanted: int, guesses: list[_Guess], is_proved: IsProved
) -> Iterator[_Guess | None]:
    """One try at a time, the guess that would cover most of the points of `kind` still left."""
    fitting = [guess for guess in guesses if not guess.members & ~wanted]
    while fitting := [guess for guess in fitting if guess.members & wanted]:
        best = max(fitting, key=lambda guess: (guess.members & wanted).bit_count())
        if is_proved(kind, sp.And(*best.relations)):
            wanted &= ~best.members
            yield best
        else:
            fitting = [guess for guess in fitting if guess.members != best.members]
            yield None


class _Indicators:
    """Quantities that are quick to evaluate, and whose common sign would suggest the kind."""

    def __init__(self, criteria: Criteria) -> None:
        moments, f = criteria.moments, criteria.general_term
        self.terms = [] if moments is None else [moments[0] - moments[1]]
        self._masses: list[Term] = []
        if (
            f is not None
            and criteria.distribution.support_end is sp.oo
            and (not self.terms or has_series(self.terms[0]))
        ):
            goal = criteria.setting.goal(FALSE)
            k = goal.fresh()
            try:
                ratio = goal.knowing(is_count(k - 1)).normal(
                    (k + 2) * f(k) * f(k + 2) / ((k + 1) * f(k + 1) ** 2)
                )
            except Unproved:
                return
            opening = 2 * f(0) * f(2) - f(1) ** 2
            self.terms = [*(bind(k, ratio)(place) - 1 for place in _PLACES[1:]), opening]
            self._masses = [f(1), f(2)]

    def kinds_at(self, point: Point) -> list[str | None]:
        """Nothing where a formula breaks down, and None where the signs suggest no one kind."""
        with working_precision(_BITS):
            valuation = Valuation(point)
            try:
                values = list(map(valuation, self.terms))
            except Unproved:
                return []
            signs = {0 if ball(value).contains(0) else sign_of(value) for value in values}
            if signs == {0} and not is_modest(point, _FARTHEST_TIE):  # it may be a rounding
                return []
            if not all(valuation.shows(mass > 0) for mass in self._masses):
                return [None]
        return [next((k for k, sign in SIGNS.items() if signs in ({sign}, {sign, 0})), None)]


def _pivots(criteria: Criteria, indicators: list[Term]) -> list[Term]:
    """The polynomials whose signs a condition may mention, the plainest first."""
    symbols, f = list(criteria.setting.symbols), criteria.general_term
    normal = normalizer(criteria.setting.goal(FALSE).context)
    found = [x - 1 for x in symbols]
    if f is None:
        found += [a - b for a, b in combinations(symbols, 2)]
    else:
        inner = list(subterms(f(0)))
        offsets = {t.args[0] for t in inner if t.head in ("gpow", "rf")} | {ONE}
        found += [a - b for a, b in combinations(in_order(offsets), 2)]
        found += [t.args[1] for t in inner if t.head in ("pow", "gpow")]
    found += symbols
    for indicator in indicators[:1]:
        tests = (t for t in subterms(indicator) if t.head in ("lt", "le", "eq"))
        found += [test.args[1] - test.args[0] for test in tests]
        if indicator.order[0] < 400 and not has_series(indicator):
            try:
                found += [factor for factor, _ in normal.factored(normal(indicator))[1]]
            except Unproved:
                continue
    polynomials = (t for t in found if t.free and all(p.head == "var" for p in parts_of(t)))
    forms = (affine(normal(t)) for t in polynomials)
    oriented = (core + offset / scale for scale, core, offset in forms if core is not ZERO)
    return list(dict.fromkeys(oriented))[:_MOST_PIVOTS]


def _grid(criteria: Criteria, pivots: list[Term]) -> Iterator[Point]:
    """Random points, and those of a grid that hits the pivots' zeros."""
    symbols = list(criteria.setting.symbols)
    region = criteria.setting.goal(FALSE).around(add(*symbols))
    lines = (coefficients(p, var(min(p.free)), 1) for p in pivots if len(p.free) == 1)
    zeros = {-line[0].data / line[1].data for line in lines if line is not None}
    nodes = list(islice(product(sorted({*_GRID, *zeros}), repeat=len(symbols)), 100_000))
    nodes = random.Random(0).sample(nodes, min(len(nodes), _MOST_POINTS))
    yield from region.samples(WIDE, 20 * len(symbols) + 1)
    yield from filter(region.admits, (dict(zip(symbols, node, strict=True)) for node in nodes))


def _signs(pivots: list[Term], point: Point) -> list[int]:
    return [sign_of(value) or 0 for value in map(Valuation(point), pivots)]


def _sides(criteria: Criteria, pivot: Term) -> tuple[sp.Expr, sp.Expr, bool]:
    """(a, b, whether the pivot is b − a and not a − b), with the earlier symbol on the left."""
    weights, constant = linear(pivot)
    show = criteria.setting.display.number
    left = show(add(*(w * part for part, w in weights.items() if w > 0)))
    right = show(add(*(-w * part for part, w in weights.items() if w < 0), -constant))
    is_flipped = bool(right.free_symbols) and min(map(str, right.free_symbols)) < min(
        map(str, left.free_symbols)
    )
    return (right, left, True) if is_flipped else (left, right, False)


def _guesses(
    sides: list[tuple[sp.Expr, sp.Expr, bool]], signs: list[list[int]]
) -> Iterator[_Guess]:
    """Conjunctions, the shortest first, each meeting a set of points that no earlier one did."""
    options = [
        [
            _Guess(
                (sp.Rel(left, right, relation, evaluate=False),),
                _bits((-row[i] if is_flipped else row[i]) in allowed for row in signs),
            )
            for relation, allowed in _RELATIONS.items()
        ]
        for i, (left, right, is_flipped) in enumerate(sides)
    ]
    everything, seen = (1 << len(signs)) - 1, {0}
    for size in range(_MOST_CLAUSES + 1):
        for chosen in (c for groups in combinations(options, size) for c in product(*groups)):
            members = reduce(and_, (clause.members for clause in chosen), everything)
            if members not in seen:
                seen.add(members)
                yield _Guess(tuple(clause.relations[0] for clause in chosen), members)


def _bits(flags: Iterable[bool]) -> int:
    return sum(flag << place for place, flag in enumerate(flags))
