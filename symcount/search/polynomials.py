"""The sign of a form as a polynomial in one of its parts, from bounds on that part."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from math import comb
from typing import NamedTuple

from flint import fmpq

from symcount.checker.context import Context
from symcount.checker.normal import normalizer
from symcount.checker.rules import Step
from symcount.checker.terms import ONE, ZERO, Term, add, in_order, mul, real
from symcount.search.goal import Goal, first
from symcount.search.linear import bracket, fact_rows, signed_rows
from symcount.search.orders import is_strict, sign_goal

_HIGHEST_DEGREE = 40


class Bound(NamedTuple):
    """side·(part − value) equals `distance`, which is evidently positive, or at least 0."""

    side: int
    value: Term
    distance: Term
    strict: bool


def generators(goal: Goal, form: Term) -> list[Term]:
    """The parts in which `form` is a polynomial, the largest first."""
    normal = normalizer(goal.context)
    field = normal.ring(form)
    found = (
        normal.written(field, generator) for generator in field.context.gens()[: len(field.units)]
    )
    return in_order(part for part in found if part.free)[::-1]


def powers_of(goal: Goal, form: Term, part: Term) -> list[Term] | None:
    """The coefficients of 1, part, part², … in `form`, if it is such a polynomial."""
    return _powers_of(goal.context, form, part)


@lru_cache(maxsize=2048)
def _powers_of(context: Context, form: Term, part: Term) -> list[Term] | None:
    normal = normalizer(context)
    field = normal.ring(form, part)
    (above, below), (monomial, divisor) = field.fraction(form), field.fraction(part)
    places = [place for place, n in enumerate(monomial.degrees()) if n]
    if len(monomial) != 1 or len(places) != 1 or not divisor.is_one() or below.degrees()[places[0]]:
        return None
    place, step = places[0], monomial.degrees()[places[0]]
    if not 0 < (degree := above.degrees()[place] // step) <= _HIGHEST_DEGREE:
        return None
    groups: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(degree + 1)]
    for degrees, c in above.terms():
        n, rest = divmod(degrees[place], step)
        groups[n][(*degrees[:place], rest, *degrees[place + 1 :])] = c
    written = [normal.written(field, field.context.from_dict(group)) for group in groups]
    return (
        written if below.is_one() else [normal(c / normal.written(field, below)) for c in written]
    )


def bound_from(goal: Goal, witness: Term, strict: bool, part: Term) -> Bound | None:
    """What the sign of `witness` says of `part`, if it is linear in it with an evident slope."""
    match powers_of(goal, goal.normal(witness), part):
        case [offset, slope]:
            for side in (1, -1):
                if goal.context.holds(side * slope > 0):
                    distance = bracket(witness) / bracket(side * slope)
                    return Bound(side, goal.normal(-offset / slope), distance, strict)
    return None


def known_bounds(goal: Goal, part: Term) -> list[Bound]:
    """Those by the facts first, and then the evident ones."""
    rows = [row for row in fact_rows(goal.context) if part.free <= row.form.free]
    rows += signed_rows(goal.context, part)
    found: dict[tuple[int, Term], Bound] = {}
    for row in rows:
        if (bound := bound_from(goal, row.witness, row.strict, part)) is not None:
            key = bound.side, bound.value
            found[key] = bound if key not in found or bound.strict else found[key]
    return sorted(found.values(), key=lambda bound: not bound.value.free)


def weighted(
    goal: Goal,
    summands: list[tuple[Term, Term, bool]],
    support: Callable[[], Step | None] | None = None,
) -> Step | None:
    """The goal's form is Σ c·w for each (c, w, whether w is evidently above 0, and not just ≥ 0).

    `support` proves the fact that makes the signs evident. It is tried once the rest looks true.
    """
    rows = [
        (c, w, is_positive) for x, w, is_positive in summands if (c := goal.normal(x)) is not ZERO
    ]
    weak = [sign_goal(c, False) for c, _, _ in rows]
    options = (
        [weak]
        if not is_strict(goal)
        else [
            [*weak[:i], sign_goal(c, True), *weak[i + 1 :]]
            for i, (c, _, is_positive) in enumerate(rows)
            if is_positive
        ]
    )
    options.sort(key=lambda needs: sum(not goal.context.holds(need) for need in needs))
    options = [
        needs
        for needs in options
        if all(goal.context.holds(n) or not goal.refutes(n) for n in needs)
    ]
    if not options or (fact := support() if support else Step(ZERO <= ZERO, "evident")) is None:
        return None
    for needs in options[:3]:
        if (steps := goal.show_all(needs)) is not None:
            return goal.by("algebra", fact, *steps, terms=[mul(bracket(c), w) for c, w, _ in rows])
    return None


def past_bound(
    goal: Goal, part: Term, bound: Bound, support: Callable[[], Step | None] | None = None
) -> Step | None:
    """p(x) = p(b) + (x − b)·q(x), by Horner's scheme."""
    if (coefficients := powers_of(goal, goal.formula.args[1], part)) is None:
        return None
    at_bound = quotient = ZERO
    for c in reversed(coefficients):
        at_bound, quotient = at_bound * bound.value + c, quotient * part + at_bound
    summands = [(at_bound, ONE, True), (bound.side * quotient, bound.distance, bound.strict)]
    return weighted(goal, summands, support)


def _shifted(coefficients: list[Term], bound: Bound) -> list[Term]:
    """The coefficients in powers of the distance from the bound."""
    return [
        bound.side**j
        * add(
            *(comb(n, j) * c * bound.value ** (n - j) for n, c in enumerate(coefficients) if n >= j)
        )
        for j in range(len(coefficients))
    ]


def _expansions(goal: Goal, part: Term) -> Iterator[Step | None]:
    if (coefficients := powers_of(goal, goal.formula.args[1], part)) is None:
        return
    bounds, n = known_bounds(goal, part), len(coefficients) - 1
    for bound in bounds:
        shifted = enumerate(_shifted(coefficients, bound))
        yield weighted(
            goal, [(c, bound.distance**j if j else ONE, bound.strict or j == 0) for j, c in shifted]
        )
    for low, high in product(bounds, bounds):  # in Bernstein's basis
        if (low.side, high.side) == (1, -1) and goal.context.holds(
            (width := goal.normal(high.value - low.value)) > 0
        ):
            scaled = [c * width**j for j, c in enumerate(_shifted(coefficients, low))]
            bernstein = [
                add(*(comb(n - j, i - j) * scaled[j] for j in range(i + 1))) for i in range(n + 1)
            ]
            yield _between(goal, bernstein, low, high, width)


def _between(
    goal: Goal, bernstein: list[Term], low: Bound, high: Bound, width: Term
) -> Step | None:
    n = len(bernstein) - 1
    basis = [
        mul(*[low.distance] * i, *[high.distance] * (n - i), bracket(width) ** -n)
        for i in range(n + 1)
    ]
    is_positive = [(low.strict or i == 0) and (high.strict or i == n) for i in range(n + 1)]
    return weighted(goal, list(zip(bernstein, basis, is_positive, strict=True)))


def by_expansion(goal: Goal) -> Step | None:
    """In powers of the distance from a bound, or from two."""
    return first(
        step for part in generators(goal, goal.formula.args[1]) for step in _expansions(goal, part)
    )


def by_known_bound(goal: Goal) -> Step | None:
    """If the form is not linear in a part, its quotient may have a sign though its terms vary."""
    form = goal.formula.args[1]
    curved = (part for part in generators(goal, form) if len(powers_of(goal, form, part) or ()) > 2)
    return first(
        past_bound(goal, part, bound) for part in curved for bound in known_bounds(goal, part)
    )


def by_square(goal: Goal) -> Step | None:
    """4a(ax² + bx + c) = (2ax + b)² + 4ac − b², for x a part or its square."""
    form = goal.formula.args[1]
    for part in generators(goal, form):
        for x in (part, goal.normal(part**2)):
            match powers_of(goal, form, x):
                case [c, b, a] if goal.context.holds(real(x * b)) and not goal.refutes(a > 0):
                    square, inverse = (2 * a * x + b) ** 2, 1 / (4 * bracket(a))
                    summands = [(ONE, square * inverse, False), (4 * a * c - b**2, inverse, True)]
                    if (step := weighted(goal, summands, lambda a=a: goal.show(a > 0))) is not None:  # type: ignore[misc]
                        return step
    return None
