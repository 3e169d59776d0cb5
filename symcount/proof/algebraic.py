"""Rules that treat a goal as a polynomial in its atoms."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from math import comb

import sympy

from symcount.proof.goal import Goal, Proof, first, observed_signs, together
from symcount.proof.normal import POWERS
from symcount.proof.rational import expanded, factored, ratio, to_rational
from symcount.proof.region import Limit

_MULTIPLICATIVE = (sympy.gamma, sympy.exp, *POWERS)


def by_terms(goal: Goal) -> Iterator[Proof | None]:
    """A sum of terms that are each non-negative."""
    if goal.expr.is_Add:
        terms = goal.show_sum([(term, True) for term in goal.expr.args])
        yield goal.because("Term by term", terms)


def is_reduced(goal: Goal) -> bool:
    """Whether the goal is one irreducible polynomial in its atoms."""
    return [power for _, power in factored(goal.expr).factors] == [1]


def by_factors(goal: Goal) -> Iterator[Proof | None]:
    """A product whose factors each keep one sign."""
    constant, factors = factored(goal.expr)
    if constant == 0:
        yield None if goal.strict else goal.because("The two sides are equal")
        return
    # A denominator is never zero, so only its side of zero is in question.
    needed = [(f, p, goal.strict and p > 0) for f, p in factors if p % 2 or (goal.strict and p > 0)]
    options = [[s for s in (1, -1) if goal.plausible(s * f, strict)] for f, _, strict in needed]
    for signs in product(*options):
        if (
            constant * sympy.prod(s ** abs(p) for s, (_, p, _) in zip(signs, needed, strict=True))
            > 0
        ):
            premises = together(
                goal.show(sign * factor, strict)
                for sign, (factor, _, strict) in zip(signs, needed, strict=True)
            )
            yield goal.because("By the signs of its factors", premises)


def beyond_limit(goal: Goal, atom: sympy.Expr, limit: Limit) -> Proof | None:
    """With t = |atom − limit| ≥ 0, the goal is Σ c_j t^j, and every c_j is non-negative."""
    coefficients = ratio(goal.expr).coefficients(atom)
    shifted = [
        limit.side**j
        * sum(comb(n, j) * c * limit.value ** (n - j) for n, c in enumerate(coefficients) if n >= j)
        for j in range(len(coefficients))
    ]
    return goal.show_sum([(c, j == 0 or limit.strict) for j, c in enumerate(shifted)])


def by_limits(goal: Goal) -> Iterator[Proof | None]:
    """A polynomial in a quantity that the region bounds, on one side or on both."""
    for atom in ratio(goal.expr).atoms:
        limits = list(goal.region.limits(atom))
        for limit in limits:
            premises = beyond_limit(goal, atom, limit)
            yield goal.because("By the bound that the assumptions put on one quantity", premises)
        for low, high in product(limits, limits):
            if low.side > high.side and goal.region.implies(high.value - low.value, True):
                yield _between_limits(goal, atom, low, high)


def _between_limits(goal: Goal, atom: sympy.Expr, low: Limit, high: Limit) -> Proof | None:
    """The goal is Σ b_j s^j (1 − s)^(n − j), as s runs from 0 to 1 between the limits."""
    coefficients = ratio(goal.expr).coefficients(atom)
    degree = len(coefficients) - 1
    t = sympy.Dummy()
    homogeneous = sum(
        c * (low.value + high.value * t) ** n * (1 + t) ** (degree - n)
        for n, c in enumerate(coefficients)
    )
    if t not in ratio(homogeneous).atoms:
        return None
    parts = ratio(homogeneous).coefficients(t)
    parts += [sympy.S.Zero] * (degree + 1 - len(parts))
    # At an end that is included, only one of the terms survives.
    ends = [parts[j] for j, limit in ((0, low), (degree, high)) if not limit.strict]
    if goal.strict and ends:
        needs = [*((part, False) for part in parts), *((end, True) for end in ends)]
        possible = all(goal.plausible(*need) for need in needs)
        premises = together(goal.show(*need) for need in needs) if possible else None
    else:
        premises = goal.show_sum([(part, True) for part in parts])
    return goal.because("By its Bernstein coefficients between two bounds", premises)


def by_root_count(goal: Goal) -> Iterator[Proof | None]:
    """A polynomial in one symbol that has no root in the region, by Sturm's theorem."""
    atoms = ratio(goal.expr).atoms
    if len(atoms) != 1 or not atoms[0].is_Symbol:
        return
    ends = [None if end is None else to_rational(end) for end in goal.region.hull(atoms[0])]
    polynomial = sympy.Poly(expanded(goal.expr), atoms[0])
    inside = next((end for end in ends if end is not None), 0)
    if polynomial.eval(inside) > 0 and polynomial.count_roots(*ends) == 0:
        yield goal.because("By Sturm's theorem, which finds no root")


def by_completed_square(goal: Goal) -> Iterator[Proof | None]:
    """a t² + b t + c, with a > 0 and 4ac ≥ b²."""
    for atom in ratio(goal.expr).atoms:
        coefficients = ratio(goal.expr).coefficients(atom)
        if len(coefficients) == 3:
            c, b, a = coefficients
            needs = [(a, True), (expanded(4 * a * c - b**2), goal.strict)]
            if all(goal.plausible(*need) for need in needs):
                yield goal.because(
                    "By completing the square", together(goal.show(*n) for n in needs)
                )


def by_assumption(goal: Goal) -> Iterator[Proof | None]:
    """A positive multiple of a nonlinear assumption, plus a non-negative rest."""
    terms = expanded(goal.expr).as_coefficients_dict()
    for assumed, strict in goal.region.constraints:
        own = assumed.as_coefficients_dict()
        if not all(term.is_Atom for term in own):
            for multiple in sorted(
                {1, *(terms[term] / own[term] for term in own if term in terms)}
            ):
                if multiple > 0:
                    rest = goal.show(
                        expanded(goal.expr - multiple * assumed), goal.strict and not strict
                    )
                    yield goal.because("By subtracting an assumption", rest)


def by_logarithms(goal: Goal) -> Iterator[Proof | None]:
    """P > N, for two products of gamma functions and powers, from log P > log N."""
    parts = ratio(goal.expr)
    atoms = [a for a in parts.atoms if isinstance(a, _MULTIPLICATIVE) and a.free_symbols]
    for chosen in (atoms, [atom for atom in atoms if not _root_index(atom)]):
        groups = parts.collect(chosen)
        if len(groups) == 2:
            sides = [
                coefficient * sympy.prod(atom**p for atom, p in zip(chosen, powers, strict=True))
                for powers, coefficient in groups.items()
            ]
            yield first(_compare_logs(goal, a, -b) for a, b in (sides, sides[::-1]))


def _compare_logs(goal: Goal, larger: sympy.Expr, smaller: sympy.Expr) -> Proof | None:
    if observed_signs(larger, goal.region) != {1}:
        return None
    # Showing that the logarithms are defined shows that both sides are positive.
    difference = sympy.log(larger, evaluate=False) - sympy.log(smaller, evaluate=False)
    return goal.because("By taking logarithms", goal.show(difference, goal.strict))


def by_exponentials(goal: Goal) -> Iterator[Proof | None]:
    """A sum of whole multiples of logarithms, by comparing two products."""
    multiples = expanded(goal.expr).primitive()[1].as_coefficients_dict()
    if all(isinstance(term, sympy.log) and abs(c) <= 8 for term, c in multiples.items()):
        larger, smaller = (
            sympy.prod(term.args[0] ** abs(c) for term, c in multiples.items() if side * c > 0)
            for side in (1, -1)
        )
        yield goal.because(
            "By taking exponentials", goal.show(sympy.S(larger - smaller), goal.strict)
        )


def by_powers(goal: Goal) -> Iterator[Proof | None]:
    """P > N with a q-th root on one side, from P ≥ 0 and P^q > N^q."""
    for atom in ratio(goal.expr).atoms:
        if not (index := _root_index(atom)):
            continue
        sides: dict[int, sympy.Expr] = {}
        for power, coefficient in enumerate(ratio(goal.expr).coefficients(atom)):
            if coefficient != 0:
                sides[power % index] = sides.get(power % index, 0) + coefficient * atom**power
        if len(sides) != 2:
            continue
        for larger, negated in (list(sides.values()), list(sides.values())[::-1]):
            needs = [(larger, False), (larger**index - (-negated) ** index, goal.strict)]
            if all(goal.plausible(*need) for need in needs):
                premises = together(goal.show(expanded(e), strict) for e, strict in needs)
                yield goal.because(f"By raising both sides to the power {index}", premises)


def _root_index(atom: sympy.Expr) -> int:
    """q, if `atom` is a q-th root of low index that varies; else 0."""
    is_root = atom.is_Pow and atom.exp.is_Rational and atom.free_symbols
    return atom.exp.q if is_root and 1 < atom.exp.q <= 6 else 0
