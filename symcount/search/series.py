"""The sign of a form that holds series: by their general terms, and by Turán's inequality."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from symcount.checker.functions import is_count, total
from symcount.checker.lemmas.inequalities import factorial_sums
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    add,
    bind,
    defined,
    eq,
    in_order,
    make,
    mul,
    replace,
)
from symcount.search.functions import Citation
from symcount.search.goal import Chain, Goal, first
from symcount.search.linear import bracket
from symcount.search.logic import under_hypotheses
from symcount.search.orders import is_strict
from symcount.search.polynomials import powers_of, weighted
from symcount.search.sums.definitions import NAMED, defining_series
from symcount.search.turan import Law, turan_inequality

_LONGEST_HEAD = 3
_SERIES = {"sum", *NAMED} - {"erf", "lowergamma", "betainc"}  # those have plain derivatives


def series_in(form: Term) -> list[Term]:
    return in_order(part for part in parts_of(form) if part.head in _SERIES and part.free)


def by_definitions(goal: Goal) -> Step | None:
    """Write each named function as its series."""
    form, chain, equations = goal.formula.args[1], Chain(goal), []
    for call in (part for part in series_in(form) if part.head != "sum"):
        if not chain.add(step := defining_series(chain.goal, call)) or step is None:
            return None
        equations.append(Step(step.formula, "evident"))
    if not equations:
        return None
    written = replace(form, dict(step.formula.args for step in equations))  # type: ignore[misc]
    sign = chain.goal.show(make(goal.formula.head, ZERO, written))
    last = chain.goal.by("algebra", *equations, sign, terms=[written])
    return last and chain.finish(last)


def by_general_term(goal: Goal) -> Step | None:
    """A combination of sums of one length is one sum, whose later terms have a sign."""
    form = goal.formula.args[1]
    sums = [part for part in series_in(form) if part.head == "sum"]
    rows = [(powers_of(goal, form, part) or [], part) for part in sums]
    if not sums or any(len(row) != 2 or series_in(row[1]) for row, _ in rows):
        return None
    k, (_, start, end) = goal.fresh(), sums[0].args
    general = add(*(row[1] * s.args[0](k - start + s.args[1]) for row, s in rows))
    combination = add(*(mul(bracket(row[1]), s) for row, s in rows))
    joined = total(f := bind(k, general), start, end)
    chain = Chain(goal)
    if not chain.add(_termwise(goal.to(eq(joined, combination)), k, start)):
        return None
    equations = [Step(eq(joined, combination), "evident")]
    step = first(
        _after_a_head(chain.goal, f, joined, equations, n) for n in range(_LONGEST_HEAD + 1)
    )
    return step and chain.finish(step)


def _termwise(goal: Goal, k: Term, start: Term) -> Step | None:
    return goal.by(
        "termwise", under_hypotheses(goal.inside("termwise", k, start)), terms=[k, start]
    )


def _after_a_head(goal: Goal, f: Term, joined: Term, equations: list[Step], n: int) -> Step | None:
    """The sum is at least its first n terms and one more."""
    (_, start, end), chain = joined.args, Chain(goal)
    head = add(*(f(start + j) for j in range(n)))
    rest = goal.formula.args[1] - equations[0].formula.args[1] + head
    tail = total(f, start + n, end)
    if goal.refutes(rest + f(start + n) >= 0) or not chain.have(defined(head + f(start + n))):
        return None
    if n and not chain.add(chain.goal.cite("split", f, start, start + n - 1, end)):
        return None
    one = Citation("one_term", (f, start + n, end, start + n))
    if not chain.add(one.proved(chain.goal)):
        return None
    least = make(goal.formula.head, ZERO, chain.normal(rest + f(start + n)))
    if not chain.have(least):
        return None
    # The form, less `least`, is the tail less its first term.
    steps = [Step(eq(joined, total(f, start, start + n - 1) + tail), "evident")] * bool(n)
    linked = chain.goal.to(eq(equations[0].formula.args[1], head + tail))
    flipped = Step(eq(*reversed(equations[0].formula.args)), "evident")
    if not chain.add(linked.by("algebra", flipped, *steps)):
        return None
    zero = bracket(linked.formula.args[0] - linked.formula.args[1])
    step = chain.goal.by("algebra", terms=[least.args[1], one.gap(), zero])
    return step and chain.finish(step)


def by_turan(goal: Goal) -> Step | None:
    """A·S₀S₂ + B·S₁² + rest, where Sⱼ is a multiple of Σ k(k − 1)…(k − j + 1) f(k)."""
    sums = series_in(goal.formula.args[1])
    if len(sums) != 3 or any(s.head != "sum" or s.args[2] is not INFINITY for s in sums):
        return None
    return first(step for order in permutations(sums) for step in _as_moments(goal, *order))


def _as_moments(goal: Goal, *sums: Term) -> Iterator[Step | None]:
    form, (f, start, _) = goal.formula.args[1], sums[0].args
    in_last = powers_of(goal, form, sums[2]) or []
    in_first = powers_of(goal, in_last[1], sums[0]) or [] if len(in_last) == 2 else []
    if len(in_first) != 2 or series_in(in_first[1]):
        return
    chain, moments, values = Chain(goal), factorial_sums(f, start, INFINITY), {}
    for order in (1, 2):
        if (scale := _ratio(goal, sums[order], moments[order], order)) is None:
            return
        values[sums[order]] = scale * moments[order]
    if not chain.have(*map(defined, moments), *(eq(*pair) for pair in values.items())):
        return
    mass, mean, second = moments
    multiple = chain.normal(in_first[1] * values[sums[2]] / second)
    written = replace(form, values)
    inner = chain.goal.to(make(goal.formula.head, ZERO, written))
    equations = [Step(eq(*pair), "evident") for pair in values.items()]
    sign = -1 if -1 in goal.signs(multiple) else 1
    variance = Citation("variance_is_positive", (f, start, INFINITY))
    law, strict = Law(f, start, INFINITY), is_strict(goal)
    options = [(side * (mass * second - mean**2), side, strict) for side in (sign,)]
    for gap, side, is_positive in [*options, (variance.gap(), 0, True)]:
        size = multiple * (side or 1)
        summands = [(size, bracket(gap), is_positive), (written - size * gap, ONE, True)]

        def support(side: int = side) -> Step | None:
            return turan_inequality(inner, law, side, strict) if side else variance.proved(inner)

        step = chain.goal.by(
            "algebra", *equations, weighted(inner, summands, support), terms=[written]
        )
        yield step and chain.finish(step)


def _ratio(goal: Goal, series: Term, moment: Term, order: int) -> Term | None:
    """The constant by which `series` may be a multiple of `moment`, to judge by its terms."""
    k = goal.fresh()
    inside = goal.knowing(is_count(k))
    for shift in (
        (max(order - int(moment.args[1].data), 0), 0) if moment.args[1].head == "num" else (0,)
    ):
        quotient = inside.normal(
            series.args[0](series.args[1] + k) / moment.args[0](moment.args[1] + k + shift)
        )
        if k.data not in quotient.free:
            return quotient
    return None
