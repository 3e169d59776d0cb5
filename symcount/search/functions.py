"""The sign of a form, from the lemmas on the functions in it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import permutations, product
from math import lcm
from typing import NamedTuple

from flint import fmpq

from symcount.checker.functions import exp, log
from symcount.checker.lemmas import LEMMAS
from symcount.checker.ring import Power, parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import ONE, ZERO, Operand, Term, add, linear, make, parts, term, whole
from symcount.search.goal import Chain, Goal, first
from symcount.search.linear import bracket
from symcount.search.orders import is_strict
from symcount.search.polynomials import bound_from, generators, past_bound, powers_of, weighted

# For each function, the lemmas that compare its values at two arguments.
_MONOTONE = {
    "exp": ["exp_increases"],
    "log": ["log_increases", "logarithmic_mean"],
    "polygamma 0": ["digamma_increases"],
    "polygamma 1": ["trigamma_decreases", "trigamma_scaled_once", "trigamma_scaled_twice"],
    "polygamma 2": ["tetragamma_increases"],
}
CONVEX = {
    "exp": "exp",
    "log": "log",
    "loggamma": "loggamma",
    "polygamma 0": "digamma",
    "polygamma 1": "trigamma",
}
_STANDARD_POINTS = {"exp": ZERO, "log": ONE}
_SERIES_TERMS, _MOST_CALLS = 3, 5


class Citation(NamedTuple):
    """One inequality from one clause of a lemma."""

    key: str
    arguments: tuple[Operand, ...]
    clause: int = 0
    part: int = 0

    def stated(self) -> tuple[list[Term], Term]:
        clauses = list(LEMMAS[self.key].statement(*map(term, self.arguments)))
        hypotheses, conclusion = clauses[self.clause]
        return hypotheses, parts(conclusion, "and")[self.part]

    def gap(self) -> Term:
        low, high = self.stated()[1].args
        return high - low

    def looks_true(self, goal: Goal) -> bool:
        return all(goal.context.holds(h) or not goal.refutes(h) for h in self.stated()[0])

    def proved(self, goal: Goal) -> Step | None:
        return goal.cite(self.key, *self.arguments, clause=self.clause, part=self.part)


def kind_of(part: Term) -> str:
    return f"polygamma {part.args[0].data}" if part.head == "polygamma" else part.head


def _apply(goal: Goal, part: Term, citations: Iterator[Citation]) -> Iterator[Step | None]:
    for citation in citations:
        strict = citation.stated()[1].head == "lt"
        if citation.looks_true(goal) and (bound := bound_from(goal, citation.gap(), strict, part)):
            yield past_bound(goal, part, bound, partial(citation.proved, goal))


def _clauses(goal: Goal) -> tuple[int, ...]:
    """The strict clause comes second in a lemma, and is of use only to a strict goal."""
    return (1, 0) if is_strict(goal) else (0,)


def _own_bounds(goal: Goal, part: Term) -> Iterator[Citation]:
    kind, u = kind_of(part), part.args[-1] if part.args else part
    if kind in _STANDARD_POINTS:
        at = _STANDARD_POINTS[kind]
        yield from (Citation(f"{kind}_tangent", (at, u), clause) for clause in _clauses(goal))
    if kind == "log":
        yield from (Citation("log_tangent", (u, 1), clause) for clause in _clauses(goal))
    if part.head == "polygamma" and whole(part.args[0]) is not None:
        yield Citation("polygamma_series", (part.args[0], u, 0), 1)
        for shift, n in product((0, 1), range(_SERIES_TERMS)):
            yield Citation("polygamma_series", (part.args[0], u + shift, n))
    if kind == "loggamma":
        yield from (Citation("stirling_series", (u, n)) for n in range(_SERIES_TERMS))
    if kind in ("atan", "floor"):
        key = "arctangent_bounds" if kind == "atan" else "floor_bounds"
        yield from (Citation(key, (u,), 0, side) for side in (0, 1))
    if kind == "prabhakar":
        yield Citation("prabhakar_is_positive", part.args)


def _few_generators(goal: Goal) -> list[Term]:
    """Among many calls, a bound on one is seldom enough, and there are too many to try."""
    found = generators(goal, goal.formula.args[1])
    return found if sum(part.head != "var" for part in found) <= _MOST_CALLS else []


def by_bounds(goal: Goal) -> Step | None:
    """Replace a call by a lemma's bound on it."""
    found = _few_generators(goal)
    return first(
        step for part in found if part.free for step in _apply(goal, part, _own_bounds(goal, part))
    )


def by_sharp_bounds(goal: Goal) -> Step | None:
    """In one variable, bound every polygamma at once, which leaves simpler functions."""
    rest = goal.formula.args[1]
    calls = [part for part in parts_of(rest) if part.head == "polygamma" and part.free]
    if len(rest.free) != 1 or len(calls) < 2:
        return None
    chain, summands = Chain(goal), []
    for call in calls:
        match powers_of(goal, rest, call):
            case [_, slope] if len(signs := goal.signs(slope) - {0}) == 1:
                # An even number of terms bounds (−1)^(m + 1) ψ⁽ᵐ⁾ from below.
                side, sign = -((-1) ** int(call.args[0].data)), signs.pop()
                citation = Citation("polygamma_series", (*call.args, 2 + (side != sign)))
            case _:
                return None
        if not chain.add(citation.proved(chain.goal)):
            return None
        summands.append((sign * slope, bracket(citation.gap()), True))
        rest = goal.normal(rest - sign * slope * citation.gap())
    step = weighted(chain.goal, [*summands, (rest, ONE, True)])
    return step and chain.finish(step)


def _comparisons(goal: Goal, part: Term, others: list[Term]) -> Iterator[Citation]:
    kind, u = kind_of(part), part.args[-1]
    anchors = [other.args[-1] for other in others if kind_of(other) == kind]
    pairs = [(u, v) for v in anchors]
    if kind.startswith(("polygamma", "loggamma")):
        pairs += [pair for v in anchors for pair in ((u + 1, v), (u, v + 1))]
    if not anchors:
        ends = zip((1, -1), goal.context.range(u) or (), strict=False)
        pairs = [
            (u, term(side * end[0])) for side, end in ends if end and end[0].height_bits() < 20
        ]
    for (a, b), clause in product(
        (ab for pair in pairs for ab in permutations(pair)), _clauses(goal)
    ):
        for key in _MONOTONE.get(kind, ()):
            yield Citation(key, (a, b), clause)
            if key == "logarithmic_mean":
                yield Citation(key, (a, b), clause, 1)
        if kind in CONVEX:
            yield Citation(f"{CONVEX[kind]}_tangent", (a, b), clause)


def by_comparison(goal: Goal) -> Step | None:
    """Bound f(u) through f(v), where v is another argument of f in the form, or a bound on u."""
    calls = [p for p in _few_generators(goal) if kind_of(p) in {*_MONOTONE, *CONVEX}]
    return first(
        step
        for call in calls
        if call.free
        for step in _apply(
            goal, call, _comparisons(goal, call, [c for c in calls if c is not call])
        )
    )


def by_monotony(goal: Goal) -> Step | None:
    """A multiple of f(a) − f(b)."""
    weights, constant = linear(goal.formula.args[1])
    if constant != 0 or len(weights) != 2 or sum(weights.values()) != 0:
        return None
    (a, b), kinds = weights, set(map(kind_of, weights))
    if len(kinds) != 1 or (kind := kinds.pop()) not in _MONOTONE:
        return None
    pairs = permutations((a.args[-1], b.args[-1]))
    return first(
        _apply(goal, a, (Citation(_MONOTONE[kind][0], p, int(is_strict(goal))) for p in pairs))
    )


def _two_sides(goal: Goal, markers: list[Term]) -> Iterator[tuple[Term, Term]]:
    """(b, a) with the form equal to a − b, where both look positive."""
    monomials = parts(goal.formula.args[1], "add")
    groups = [[m for m in monomials if marker in parts_of(m)] for marker in markers]
    groups.append([m for m in monomials if -1 not in goal.signs(m)])
    seen = set()
    for group in groups:
        one, other = add(*group), add(*(m for m in monomials if m not in group))
        for a, b in ((one, goal.normal(-other)), (other, goal.normal(-one))):
            if a not in seen and ZERO not in (a, b) and not goal.refutes(b >= 0):
                seen.add(a)
                yield b, a


def _through(goal: Goal, key: str, *arguments: Operand) -> Step | None:
    """The conclusion of a lemma on increasing functions, which is the goal in another form."""
    citation = Citation(key, arguments, int(is_strict(goal)))
    return goal.by("algebra", citation.proved(goal), terms=[citation.gap()])


def by_logarithms(goal: Goal) -> Step | None:
    found = parts_of(goal.formula.args[1])
    powers = [p for p in found if p.free and p.head in ("gpow", "exp", "pow")]
    if all(p.head == "pow" and p.args[1].head == "num" for p in powers):
        return None
    for b, a in _two_sides(goal, powers):
        chain = Chain(goal)
        if chain.have(b > 0, a > 0) and (
            step := _through(chain.goal, "exp_increases", log(b), log(a))
        ):
            return chain.finish(step)
    return None


def by_exponents(goal: Goal) -> Step | None:
    """Logarithms come first where a variable is in an exponent."""
    found = parts_of(goal.formula.args[1])
    return by_logarithms(goal) if any(p.head == "pow" and p.args[1].free for p in found) else None


def by_exponentials(goal: Goal) -> Step | None:
    form = goal.formula.args[1]
    if not all(monomial.head == "log" for monomial in linear(form)[0]):
        return None
    return _through(goal, "log_increases", 1, exp(form))


def by_powers(goal: Goal) -> Step | None:
    """Raise both sides to a power that removes roots."""
    found = parts_of(goal.formula.args[1])
    roots = {
        p: int(e.data.q)
        for p in found
        if p.head == "pow" and (e := Power.of(p).exponent).head == "num"
    }
    roots = {p: q for p, q in roots.items() if p.free and q <= 12}
    if not roots:
        return None
    n = lcm(*roots.values())
    for b, a in _two_sides(goal, list(roots)):
        chain = Chain(goal)
        if not chain.have(b >= 0, a >= 0, make(goal.formula.head, b**n, a**n)):
            continue
        step = _through(chain.goal, "power_increases", b**n, a**n, fmpq(1, n))
        if step is None and chain.have(a > 0):  # the root of a power may not cancel
            cofactor = add(
                *(bracket(a) ** (n - j) * bracket(b) ** (j - 1) for j in range(2, n + 1))
            )
            quotient = bracket(a**n - b**n) / (bracket(a) ** (n - 1) + cofactor)
            step = chain.goal.by("algebra", terms=[quotient])
        if step is not None:
            return chain.finish(step)
    return None
