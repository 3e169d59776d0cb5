"""Turán's inequality for a law, from the shape of its weight w(k) = k! f(k)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from symcount.checker.functions import gamma, log, loggamma
from symcount.checker.lemmas import LEMMAS
from symcount.checker.lemmas.inequalities import bend, factorial_sums
from symcount.checker.lemmas.table import each
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    add,
    bind,
    linear,
    make,
    parts,
    real,
    term,
)
from symcount.search.functions import Citation
from symcount.search.goal import Chain, Goal, first
from symcount.search.logic import by_cases, generalization

_TAIL_STARTS, _FIRST_COUNTS, _SHAPE_DEPTH = (8, 256), 8, 4
_LATE_STARTS, _LATEST_PASS = (2, 4, 8, 16), 25


class Law(NamedTuple):
    """Probabilities proportional to f(k), for k from `start` to `end`."""

    f: Term
    start: Term
    end: Term

    def excess(self) -> tuple[Term, Term]:
        """Two sides whose difference has the sign of the variance less the mean."""
        mass, first_moment, second = factorial_sums(*self)
        return mass * second, first_moment**2


def turan_inequality(goal: Goal, law: Law, sign: int, strict: bool) -> Step | None:
    """A step for: the variance is above the mean (sign 1) or below it; or equal, if not strict."""
    product, square = law.excess()
    formula = make(
        "lt" if strict else "le", *((square, product) if sign > 0 else (product, square))
    )
    inner = goal.to(formula)
    if not _fails_early(goal, law, sign, law.start):
        return _by_shape(inner, law, sign)
    return _by_coefficients(inner, law, sign) if strict else None


def _fails_early(goal: Goal, law: Law, sign: int, start: Term) -> bool:
    """Whether the weight is seen to lack its shape at one of the first counts from `start`."""
    shapes = (sign * bend(law.f, start + j) >= 0 for j in range(_FIRST_COUNTS))
    return law.end is INFINITY and any(map(goal.refutes, shapes))


def _by_shape(goal: Goal, law: Law, sign: int) -> Step | None:
    f, start, end = law
    if sign > 0 and (start is not ZERO or end is not INFINITY):
        return None
    chain, last = Chain(goal), end if end is INFINITY else end - 2
    if not chain.add(_shape(goal, f, sign, start, last)):
        return None
    clause = (sign > 0) * 2 + (goal.formula.head == "lt")
    step = first(chain.goal.cite("turan", *law, start + m, clause=clause) for m in range(3))
    return step and chain.finish(step)


def _shape(
    goal: Goal, f: Term, sign: int, start: Term, last: Term, *, signed: bool = False
) -> Step | None:
    """That log w is convex (sign 1) or concave from `start` on."""

    def claim(k: Term) -> Term:
        return (
            sign * bend(f, k) >= 0 if signed else bend(f, k) >= 0 if sign > 0 else bend(f, k) <= 0
        )

    def method(inside: Goal) -> Step | None:
        k = _index(goal, inside)
        if inside.refutes(inside.formula):
            return None
        ratio = inside.normal(f(k) * f(k + 2) / f(k + 1) ** 2)
        # With a slope such as Γ(αk + β), the second ratio still holds Γ.
        steep = any(p.head == "gpow" and k.data in p.free for p in parts_of(ratio))
        if (is_numeric := ratio.free == k.free) or steep:  # a shallow pass would only be repeated
            inside = inside.to(inside.formula, min(0, inside.depth - _SHAPE_DEPTH))
        return (None if steep else inside.prove()) or _by_derivative(inside, f, k, sign, is_numeric)

    return generalization(goal.to(each(start, last, claim)), method)


def _index(outer: Goal, inner: Goal) -> Term:
    (name,) = inner.context.variables - outer.context.variables - outer.formula.free or {"k"}
    return make("var", data=name)


def _logarithm(goal: Goal, product: Term) -> Term:
    """As a sum if it can be, since that is far quicker to differentiate."""
    summands = []
    for factor in parts(product, "mul"):
        base, power = factor.args if factor.head in ("pow", "gpow") else (factor, ONE)
        if not goal.context.holds(base > 0):
            return log(product)
        summands.append(power * (loggamma if factor.head == "gpow" else log)(base))
    return add(*(weight * part for part, weight in linear(add(*summands))[0].items()))


def _by_derivative(goal: Goal, f: Term, k: Term, sign: int, is_numeric: bool) -> Step | None:
    """log w is convex or concave as a function of a real k: throughout, or past a few counts."""

    def far(inner: Goal) -> Step | None:
        chain = Chain(inner)
        if not chain.have(*(f(k + j) > 0 for j in range(3))):
            return None
        curve = bind(k, sign * _logarithm(inner, gamma(k + 1) * f(k)))
        chord = Citation("convex", (curve, k, k + 1, k + 2))
        if not chain.add(chord.proved(chain.goal)):
            return None
        sides = (k + 1) * f(k + 1) ** 2, (k + 2) * f(k) * f(k + 2)
        low, high = map(log, sides[::sign])
        if not chain.add(chain.goal.to(low <= high).by("algebra", terms=[chord.gap()])):
            return None
        order = Citation("exp_increases", (low, high))
        step = chain.goal.by("algebra", order.proved(chain.goal), terms=[order.gap()])
        return step and chain.finish(step)

    def attempts() -> Iterator[Step | None]:
        if not is_numeric:
            yield far(goal)
        for cut in _TAIL_STARTS if is_numeric else (2,):
            yield by_cases(
                goal, k >= cut, lambda g: far(g) if g.context.holds(k >= 2) else g.prove()
            )

    return first(attempts())


def _by_coefficients(goal: Goal, law: Law, sign: int) -> Step | None:
    """For a weight that has its shape only from some count on."""
    f, start, end = law
    if start is not ZERO or end is not INFINITY:
        return None
    for m in map(term, _LATE_STARTS):
        if _fails_early(goal, law, sign, m):
            continue
        for n in range(int(m.data), _LATEST_PASS):
            (((*_, passed, orders, opening), _),) = LEMMAS["turan_coefficients"].statement(
                f, term(sign), m, term(n)
            )
            if not any(goal.refutes(passed.args[0](j).args[1]) for j in range(int(m.data))):
                break
        else:
            continue
        early = [opening, *(orders.args[0](i).args[1] for i in range(2 * n - 2))]
        if any(map(goal.refutes, early)):
            return None
        chain, citation = Chain(goal), Citation("turan_coefficients", (f, sign, m, n))
        if chain.add(_shape(goal, f, sign, m, INFINITY, signed=True)):
            proved = citation.proved(chain.goal)
            step = chain.have(real(law.excess()[1])) and chain.goal.by(
                "algebra", proved, terms=[citation.gap()]
            )
            return chain.finish(step) if step else None
    return None
