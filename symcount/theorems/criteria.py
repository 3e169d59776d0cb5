"""Proofs that a distribution is over-, under- or equidispersed, from its moments or its weight."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from symcount.budget import within
from symcount.checker.lemmas.inequalities import factorial_sums
from symcount.checker.rules import Step
from symcount.checker.terms import (
    FALSE,
    INFINITY,
    ZERO,
    Term,
    Unproved,
    bind,
    both,
    defined,
    eq,
    implies,
    opposite,
    real,
    replace,
    subterms,
    term,
)
from symcount.errors import SymcountError
from symcount.proof.setting import Setting
from symcount.search import Chain, Goal
from symcount.search.logic import refuted_hypotheses, under_hypotheses
from symcount.search.series import series_in
from symcount.search.turan import Law, turan_inequality
from symcount.special.sums import new_index

if TYPE_CHECKING:
    from symcount.laws.base import CountDistribution

SIGNS = {"over": 1, "under": -1, "equi": 0}
_MOST_LEADING_ZEROS = 50
_MOST_SPLITS = 3
_SIDE_DEPTH, _SIDE_UNITS = 2, 150_000


class Argument(NamedTuple):
    """A proof, and the general terms of the sums that its formula speaks of."""

    step: Step
    laws: tuple[Law, ...] = ()


def comparison(variance: Term, mean: Term, sign: int) -> Term:
    return {1: variance > mean, -1: variance < mean, 0: eq(variance, mean)}[sign]


def has_series(t: Term) -> bool:
    return any(series_in(part) for part in subterms(t) if part.head not in ("add", "mul", "lam"))


class Criteria:
    """The moments and the general term of one distribution, on the checker's terms."""

    def __init__(self, distribution: CountDistribution, setting: Setting) -> None:
        self.distribution, self.setting = distribution, setting

    def _translated(self, expr: sp.Expr | None) -> Term | None:
        try:
            return None if expr is None else self.setting.translation.term(expr)
        except Unproved:
            return None

    @cached_property
    def moments(self) -> tuple[Term, Term] | None:
        """The variance and the mean."""
        variance, mean = map(
            self._translated, (self.distribution.variance(), self.distribution.mean())
        )
        return None if variance is None or mean is None else (variance, mean)

    @cached_property
    def general_term(self) -> Term | None:
        """The function to which the probabilities are proportional."""
        try:
            body = self._translated(self.distribution._term(k := new_index()))
        except SymcountError:
            return None
        return None if body is None else bind(self.setting.translation.term(k), body)

    def argue(
        self,
        goal: Goal,
        sign: int,
        values: dict[Term, Term] | None = None,
        splits: int = _MOST_SPLITS,
    ) -> Argument | None:
        """A proof of a formula that says that the law is of that kind. `values` are known equal."""
        known = values or {}
        for argument in self._direct(goal, sign, known):
            if argument is not None:
                return argument
        condition = next(self._open_conditions(goal, known), None) if splits else None
        return (
            None if condition is None else self._by_cases(goal, sign, known, condition, splits - 1)
        )

    def _direct(self, goal: Goal, sign: int, values: dict[Term, Term]) -> Iterator[Argument | None]:
        moments = self._moments_given(values)
        is_closed = moments is not None and not has_series(moments[0] - moments[1])
        if moments is not None and (is_closed or not sign):
            yield _by_moments(goal, *moments, sign)
        if (law := self._law(goal, values)) is not None:
            yield _by_weight(goal, law, sign)
        elif moments is not None and sign and not is_closed and self.general_term is None:
            yield _by_moments(goal, *moments, sign)

    def _moments_given(self, values: dict[Term, Term]) -> tuple[Term, Term] | None:
        if self.moments is None:
            return None
        return replace(self.moments[0], values), replace(self.moments[1], values)

    def _law(self, goal: Goal, values: dict[Term, Term]) -> Law | None:
        """The general term and its support, if those are the same throughout the region."""
        end = self._end(goal, self.distribution.support_end)
        if self.general_term is None or end is None:
            return None
        f = replace(self.general_term, values)
        for start in map(term, range(_MOST_LEADING_ZEROS)):
            chain = Chain(goal.at_most(_SIDE_DEPTH))
            if not chain.have(defined(f(start))):
                return None
            if chain.normal(f(start)) is not ZERO:
                return Law(f, start, replace(end, values))
        return None

    def _end(self, goal: Goal, end: sp.Expr) -> Term | None:
        if not isinstance(end, sp.Piecewise):
            return INFINITY if end is sp.oo else self._translated(end)
        for value, condition in end.args:
            formula = self.setting.translation.formula(condition)
            if goal.at_most(_SIDE_DEPTH).show(formula) is not None:
                return self._end(goal, value)
            if goal.at_most(_SIDE_DEPTH).show(opposite(formula)) is None:
                break
        return None

    def _open_conditions(self, goal: Goal, values: dict[Term, Term]) -> Iterator[Term]:
        """Where the support may change: at a case of its end, or at the edge of a parameter."""
        end = self.distribution.support_end
        cases = [c for _, c in end.args[:-1]] if isinstance(end, sp.Piecewise) else []
        for condition in map(self.setting.translation.formula, cases):
            if not any(map(goal.context.holds, (condition, opposite(condition)))):
                yield condition
        first = ZERO if self.general_term is None else self.general_term(0)
        for x in (x for x in self.setting.symbols if x not in values and x.data in first.free):
            span = goal.context.range(x)
            if span is not None and span.low is not None and not span.low[1] and span.low[0] == 0:
                edge = goal.supposing(eq(x, 0)).inside("substitute", x, ZERO).at_most(0)
                if edge.show(replace(first, {x: ZERO}) > 0) is None:
                    yield eq(x, 0)

    def _by_cases(
        self, goal: Goal, sign: int, values: dict[Term, Term], condition: Term, splits: int
    ) -> Argument | None:
        """The formula says what holds under the condition, and what holds under its opposite."""
        steps: list[Step] = []
        laws: list[Law] = []
        for case in (condition, opposite(condition)):
            inner, given = goal.supposing(case), dict(values)
            if case.head == "eq":
                given[case.args[0]] = case.args[1]
                inner = inner.inside("substitute", *case.args)
            empty = None if inner.region.points else refuted_hypotheses(inner.to(FALSE))
            argument = Argument(empty) if empty else self.argue(inner, sign, given, splits)
            if argument is None:
                return None
            step = argument.step
            if case.head == "eq":
                step = Step(step.formula, "substitute", case.args, (step,))
            steps.append(Step(implies(case, step.formula), "suppose", steps=(step,)))
            laws += argument.laws
        return Argument(
            Step(both(*(s.formula for s in steps)), "evident", steps=tuple(steps)), tuple(laws)
        )


def _provided(goal: Goal, needs: list[Term]) -> tuple[Goal, list[Term]]:
    """A verdict covers the laws that have a variance, so any doubt about that is supposed."""
    plain = within(lambda: goal.at_most(_SIDE_DEPTH).show_all(needs), None, units=_SIDE_UNITS)
    doubtful = needs if plain is None else []
    return goal.knowing(*doubtful), doubtful


def _supposed(goal: Goal, doubtful: list[Term], step: Step | None) -> Step | None:
    if step is None or not doubtful:
        return step
    return goal.to(implies(both(*doubtful), step.formula)).by("suppose", step)


def _by_moments(goal: Goal, variance: Term, mean: Term, sign: int) -> Argument | None:
    inner, doubtful = _provided(goal, [real(variance), real(mean)])
    step = _supposed(goal, doubtful, under_hypotheses(inner.to(comparison(variance, mean, sign))))
    return None if step is None else Argument(step)


def _by_weight(goal: Goal, law: Law, sign: int) -> Argument | None:
    def method(inside: Goal) -> Step | None:
        chain, here = Chain(inside), _as_substituted(law, inside)
        if sign:
            return turan_inequality(inside, here, sign, strict=True)
        both_ways = (turan_inequality(chain.goal, here, side, strict=False) for side in (1, -1))
        return chain.finish() if all(map(chain.add, both_ways)) else None

    if (
        goal.refutes(law.f(law.start) > 0)
        or goal.at_most(_SIDE_DEPTH).show(law.f(law.start) > 0) is None
    ):
        return None
    inner, doubtful = _provided(goal, list(map(defined, factorial_sums(*law))))
    step = _supposed(
        goal, doubtful, under_hypotheses(inner.to(comparison(*law.excess(), sign)), method)
    )
    return None if step is None else Argument(step, (law,))


def _as_substituted(law: Law, goal: Goal) -> Law:
    """The law as it stands in the goal, after equations have removed some of its parameters."""
    sums = (t for t in subterms(goal.formula) if t.head == "sum")
    return Law(*min(sums, key=lambda t: t.order).args) if law.f.free - goal.formula.free else law
