"""Inequalities become the sign of one normal form, and that the signs of its factors."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from symcount.checker.functions import facts_of, polynomial
from symcount.checker.normal import normalizer
from symcount.checker.ranges import REAL
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step, rewritten
from symcount.checker.terms import ZERO, Term, defined, eq, make, mul, ne, real, subterms
from symcount.search.goal import Chain, Goal, first
from symcount.search.linear import bracket
from symcount.search.logic import by_cases
from symcount.search.values import calculus_equations


def sign_goal(form: Term, strict: bool) -> Term:
    return make("lt" if strict else "le", ZERO, form)


def is_strict(goal: Goal) -> bool:
    return goal.formula.head == "lt"


def through_normal_form(goal: Goal, attack: Callable[[Goal], Step | None]) -> Step | None:
    """`attack` gets a goal 0 < form or 0 ≤ form, whose form is normal and has a value."""
    (low, high), chain = goal.formula.args, Chain(goal)
    if not chain.have(defined(low), defined(high)):
        return None
    if (step := chain.finish()) is not None:
        return step
    equations = calculus_equations(chain, high - low)
    plain = rewritten(Step(goal.formula, "algebra", steps=tuple(equations)))
    form = chain.normal(plain[1] - plain[0])
    if low is ZERO and form is high:
        step = attack(chain.goal)
        return step and chain.finish(step)
    sides = sorted(plain, key=lambda side: side.order)
    if not any(chain.goal.context.holds(real(side)) for side in sides) and not chain.have(
        real(sides[0])
    ):
        return None
    if not chain.goal.context.valued(form) and any(t.head == "sum" for t in subterms(form)):
        # A normal form has a value, which spares showing anew that its series converge.
        chain.add(chain.goal.to(eq(plain[1] - plain[0], form)).by("algebra"))
    sign = chain.goal.show(sign_goal(form, is_strict(goal)))
    step = chain.goal.by("algebra", *equations, sign, terms=[form])
    return step and chain.finish(step)


def factors_of(goal: Goal, form: Term) -> tuple[Term, list[tuple[Term, int]]]:
    constant, found = normalizer(goal.context).factored(form)
    return mul(constant), found


def by_factors(goal: Goal) -> Step | None:
    """Each factor that keeps one sign by itself; those that change sign, together."""
    strict, (constant, found) = is_strict(goal), factors_of(goal, goal.formula.args[1])
    if len(found) == 1 and found[0][1] == 1:
        return None
    needs, witness, changing = [], [], []
    for factor, n in found:
        signs = _likely_signs(goal, factor)
        if n % 2 == 0:
            needs += [real(factor), *[ne(factor, 0)] * (strict or n < 0)]
            witness.append(bracket(factor) ** n)
        elif len(signs) == 1:
            signed = goal.normal((sign := signs.pop()) * factor)
            needs.append(sign_goal(signed, strict or n < 0))
            witness.append(bracket(signed) ** n)
            constant = sign * constant
        else:
            changing.append((factor, n))
    if changing and not witness:
        return by_cases(goal.to(goal.formula, 1), changing[0][0] >= 0) if goal.depth > 0 else None
    rest = goal.normal(mul(constant, *(factor**n for factor, n in changing)))
    if (steps := goal.show_all([*needs, sign_goal(rest, strict)])) is None:
        return None
    return goal.by("algebra", *steps, terms=[mul(bracket(rest), *witness)])


def _likely_signs(goal: Goal, factor: Term) -> set[int]:
    for sign in (1, -1):
        if goal.context.holds(sign * factor >= 0):
            return {sign}
    return goal.signs(factor) - {0}


def by_ranges(goal: Goal) -> Step | None:
    """First show what gives the calls their signs, such as that an argument of Γ is positive."""
    chain = Chain(goal.at_most(1))
    for part in parts_of(goal.formula.args[1]):
        if not any(goal.context.holds(side * part >= 0) for side in (1, -1)):
            signed = (c for c, span in facts_of(part).ranges if span != REAL)
            any(chain.have(condition) for condition in signed)
    if chain.goal.context is goal.context:
        return None
    step = replace(chain.goal, depth=goal.depth).prove()
    return step and chain.finish(step)


def by_equality(goal: Goal) -> Step | None:
    """A form that cannot be told from 0 at any trial point may be 0."""
    form = goal.formula.args[1]
    values = [value for value in goal.around(form).values(form) if value is not None]
    if is_strict(goal) or not values or goal.signs(form) - {0}:
        return None
    return goal.by("evident", goal.show(eq(form, 0)))


def at_a_root(goal: Goal) -> Step | None:
    """An equation whose gap is a multiple of a polynomial, at one of that polynomial's roots."""
    gap = goal.formula.args[1] - goal.formula.args[0]
    for root in (part for part in subterms(gap) if part.head == "root"):
        zero = polynomial(root.args[0], root)
        chain = Chain(goal)
        if chain.add(goal.cite("algebraic_root", *root.args)) and chain.have(defined(gap)):
            step = chain.goal.by("algebra", terms=[chain.normal(gap / zero) * bracket(zero)])
            return step and chain.finish(step)
    return None


def is_apart(goal: Goal) -> Step | None:
    """For a ≠ b."""
    (a, b), chain = goal.formula.args, Chain(goal)
    if not chain.have(defined(a), defined(b)):
        return None
    if (step := chain.finish()) is not None:
        return step
    chain.normal(b - a)
    step = first(_ways_apart(chain.goal, a, b))
    return step and chain.finish(step)


def _ways_apart(goal: Goal, a: Term, b: Term) -> Iterator[Step | None]:
    form = goal.normal(b - a)
    constant, found = factors_of(goal, form)
    product = mul(constant, *(bracket(factor) ** n for factor, n in found))
    if len(found) != 1 or found[0][1] != 1 or goal.context.holds(ne(product, 0)):
        steps = goal.show_all(ne(factor, 0) for factor, _ in found)
        yield None if steps is None else goal.by("algebra", *steps, terms=[product])
        return
    signs = goal.signs(b - a)
    for sign, order in ((1, a < b), (-1, b < a)):
        if -sign not in signs:
            yield goal.by("evident", goal.show(order))
    yield from _from_a_known_product(goal, form)
    if len(signs) > 1 and goal.depth > 0 and not goal.context.holds(form >= 0):
        yield by_cases(goal.to(goal.formula, 1), form >= 0)


def _from_a_known_product(goal: Goal, form: Term) -> Iterator[Step | None]:
    """A factor of something that is not 0, such as a divisor that has a value."""
    for known in goal.context.nonzero_terms():
        if form.free <= known.free and known.order[0] < 200:
            constant, found = factors_of(goal, goal.normal(known))
            if any(goal.normal(factor / form).head == "num" for factor, _ in found):
                product = mul(constant, *(bracket(factor) ** n for factor, n in found))
                chain = Chain(goal)
                if chain.add(goal.to(ne(0, product)).by("algebra", terms=[known])):
                    scaled = next(f for f, _ in found if goal.normal(f / form).head == "num")
                    step = chain.goal.by(
                        "algebra", terms=[goal.normal(form / scaled) * bracket(scaled)]
                    )
                    yield step and chain.finish(step)
