"""The sign of a form from its value at a bound, and a derivative or a difference."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from symcount.checker.normal import normalizer
from symcount.checker.rules import Step
from symcount.checker.terms import (
    ONE,
    ZERO,
    Term,
    Unproved,
    bind,
    coefficients,
    defined,
    in_order,
    integer,
    subterms,
    term,
    var,
)
from symcount.search.functions import Citation
from symcount.search.goal import Goal, first
from symcount.search.linear import bracket
from symcount.search.logic import by_cases
from symcount.search.orders import is_strict
from symcount.search.polynomials import weighted

_ROUGH = ("if", "floor", "abs", "call")


def variables_of(t: Term) -> list[Term]:
    return in_order(map(var, t.free))


def ends(goal: Goal, x: Term) -> Iterator[tuple[int, Term]]:
    """(1, a) for each bound a ≤ x that is at hand, and (−1, b) for each bound x ≤ b."""
    found = []
    for fact in goal.region.hypotheses:
        if fact.head in ("lt", "le") and x.data in fact.free:
            match coefficients(fact.args[1] - fact.args[0], x, 1):
                case [offset, slope]:
                    sides = (side for side in (1, -1) if goal.context.holds(side * slope > 0))
                    found += [(side, goal.normal(-offset / slope)) for side in sides]
    numbers = [
        (side, term(side * end[0]))
        for side, end in zip((1, -1), goal.context.range(x) or (), strict=False)
        if end is not None
    ]
    return iter(dict.fromkeys([*numbers, *(end for end in found if end[1].head != "num")]))


def _smooth_in(form: Term) -> list[Term]:
    """The variables that are inside some function, and inside none that jumps."""
    calls = [t for t in subterms(form) if t.head not in ("add", "mul", "var", "num")]
    calls = [t for t in calls if t.head != "pow" or t.args[1].head != "num" or t.args[1].data.q > 1]
    rough = {name for t in calls if t.head in _ROUGH for name in t.free}
    return [
        x
        for x in variables_of(form)
        if x.data not in rough and any(x.data in t.free for t in calls)
    ]


def from_bound(goal: Goal, form: Term, x: Term, side: int, end: Term) -> Step | None:
    """`form` is the goal's, perhaps written otherwise, and grows as x leaves `end`."""
    f = bind(x, form)
    if (
        goal.refutes(form >= f(end))
        or goal.refutes(f(end) >= 0)
        or goal.show(defined(f(end))) is None
    ):
        return None
    rising = (f, end, x) if side > 0 else (bind(x, -form), x, end)
    for clause in (0, 1) if is_strict(goal) else (0,):
        citation = Citation("increasing", rising, clause)
        summands = [(f(end), ONE, True), (ONE, bracket(citation.gap()), clause == 1)]
        if (step := weighted(goal, summands, lambda c=citation: c.proved(goal))) is not None:  # type: ignore[misc]
            return step
    return None


def by_derivative(goal: Goal) -> Step | None:
    form = goal.formula.args[1]
    starts = [(x, side, end) for x in _smooth_in(form) for side, end in ends(goal, x)]
    starts.sort(key=lambda start: not is_zero_at(goal, form, start[0], start[2]))
    return first(from_bound(goal, form, *start) for start in starts)


def is_zero_at(goal: Goal, form: Term, x: Term, value: Term) -> bool:
    try:
        return normalizer(goal.context).vanishes(bind(x, form)(value))
    except Unproved:
        return False


def by_inner_zero(goal: Goal) -> Step | None:
    """Each side of a plain point at which the form is 0."""
    form = goal.formula.args[1]
    for x in _smooth_in(form):
        for point in (ZERO, ONE, *(y for y in variables_of(form) if y is not x)):
            if {1, -1} <= goal.signs(x - point) and is_zero_at(goal, form, x, point):
                return by_cases(goal, x >= point)
    return None


def by_concavity(goal: Goal) -> Step | None:
    """A concave function is least at an end."""
    form = goal.formula.args[1]
    for x in _smooth_in(form):
        for (below, a), (above, b) in product(list(ends(goal, x)), repeat=2):
            if (below, above) != (1, -1) or not goal.context.holds(a < b):
                continue
            f, width = bind(x, form), bracket(b - a)
            for clause in (0, 1) if is_strict(goal) else (0,):
                citation = Citation("convex", (bind(x, -form), a, x, b), clause)
                if goal.refutes(citation.gap() >= 0):
                    break
                summands = [(ONE, bracket(citation.gap()) / width, clause == 1)]
                for end, distance in ((a, b - x), (b, x - a)):
                    summands.append(
                        (f(end), bracket(distance) / width, goal.context.holds(distance > 0))
                    )
                if (step := weighted(goal, summands, partial(citation.proved, goal))) is not None:
                    return step
    return None


def by_induction(goal: Goal) -> Step | None:
    for n in _smooth_in(goal.formula.args[1]):
        for side, start in ends(goal, n) if goal.context.holds(integer(n)) else ():
            claim = bind(n, goal.formula)
            may_start = side > 0 and goal.context.holds(integer(start))
            if may_start and (step := goal.cite("induction", claim, start, n)) is not None:
                return step
    return None
