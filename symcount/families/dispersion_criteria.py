"""Proofs that a distribution is over-, under- or equidispersed, from its weight or its moments."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from symcount.algebra.held import substitute
from symcount.errors import SymcountError
from symcount.proof.assumptions import Assumptions
from symcount.proof.case import Case
from symcount.proof.claims import Claim
from symcount.proof.deduction import case_by_case, deduce_whole, is_evidently_defined, regular_parts
from symcount.proof.goal import Goal, Note, Proof, first, together
from symcount.proof.normal import without_branches
from symcount.proof.rules import new_search
from symcount.proof.series import has_series
from symcount.proof.turan import TURAN, Weight, coefficient_signs, turan_sign
from symcount.special.sums import new_index

if TYPE_CHECKING:
    from symcount.laws.base import CountDistribution

SIGNS = {"over": 1, "under": -1, "equi": 0}
_MOST_LEADING_ZEROS = 50
_OPENING = "P(X = k) is proportional to w(k)/k!, where w(k) is"
_CONCLUSION = "that is the sign of the variance less the mean"


class Criteria:
    """The sufficient conditions for one distribution, in the stand-ins of `assumptions`."""

    def __init__(self, distribution: CountDistribution, assumptions: Assumptions) -> None:
        self.distribution, self.assumptions = distribution, assumptions
        self.excess = distribution.variance() - distribution.mean()
        self._index = sp.Dummy("k", real=True)
        self._weights: dict[Case, Weight | None] = {}

    def claim(self, kind: str) -> Claim:
        """What `kind` says of a₂ − a₁², in the user's symbols."""
        return _claim(self.excess, SIGNS[kind])

    def prove(self, kind: str, cases: list[Case], effort: int) -> Proof | None:
        """A proof that the distribution is of that kind throughout every case."""
        excess = self.assumptions.inward(self.excess)
        parts = [part for case in cases for part in regular_parts(case, self._is_regular, excess)]
        return case_by_case(parts, lambda part: first(self._attempts(kind, part, effort)))

    def excess_on(self, case: Case) -> sp.Expr:
        """a₂ − a₁², which is also the variance less the mean."""
        return without_branches(case.apply(self.assumptions.inward(self.excess)), case.region)

    def weight(self, case: Case) -> Weight | None:
        """w(k) on one case, such that P(X = k) is proportional to w(k)/k!; None if not explicit."""
        if case not in self._weights:
            try:
                self._weights[case] = self._find_weight(case)
            except SymcountError:
                self._weights[case] = None
        return self._weights[case]

    def _find_weight(self, case: Case) -> Weight | None:
        law, k = self.distribution, new_index()
        if case.values:
            law = law.subs(
                {self.assumptions.outward(s): self.assumptions.outward(v) for s, v in case.values}
            )
        if (term := law._term(k)) is None:
            return None

        def here(expr: sp.Expr) -> sp.Expr:
            inward = substitute(expr, self.assumptions.stand_ins | {k: self._index})
            return without_branches(inward, case.region)

        start = next((j for j in range(_MOST_LEADING_ZEROS) if here(law._term(sp.S(j))) != 0), 0)
        return Weight(here(term * sp.factorial(k)), self._index, start, here(law.support_end))

    def _is_regular(self, case: Case) -> bool:
        excess = self.excess_on(case)
        if not has_series(excess) or (weight := self.weight(case)) is None:
            return is_evidently_defined(excess, case.region)
        return not excess.has(sp.Piecewise) and is_evidently_defined(
            sp.log(weight.at(weight.start), evaluate=False), case.region
        )

    def _attempts(self, kind: str, case: Case, effort: int) -> Iterator[Proof | None]:
        sign, excess = SIGNS[kind], self.excess_on(case)
        if not has_series(excess):
            yield self._by_moments(excess, sign, case, effort)
        if (weight := self.weight(case)) is not None:
            yield self._by_weight(weight, sign, case, effort)
            if sign:
                yield self._by_coefficients(weight, sign, case, effort)
        if has_series(excess):
            closed = excess.rewrite("closed")
            if weight is None or not has_series(closed):
                yield self._by_moments(closed, sign, case, effort)

    def _by_moments(self, excess: sp.Expr, sign: int, case: Case, effort: int) -> Proof | None:
        opening = Note("By the factorial moments, the variance less the mean is", excess)
        return together([(opening,), deduce_whole(_claim(excess, sign), case, effort)])

    def _by_weight(self, weight: Weight, sign: int, case: Case, effort: int) -> Proof | None:
        def attempt(goal: Goal) -> Proof | None:
            return together(
                turan_sign(goal, weight, s, bool(sign)) for s in ([sign] if sign else [1, -1])
            )

        opening = Note(_OPENING, weight.expr)
        closing = Note(f"By the lemma '{TURAN}', {_CONCLUSION}", None, TURAN)
        return together([(opening,), new_search(effort).deepen(attempt, case.region), (closing,)])

    def _by_coefficients(self, weight: Weight, sign: int, case: Case, effort: int) -> Proof | None:
        search = new_search(effort)
        signs = search.deepen(lambda goal: coefficient_signs(goal, weight, sign), case.region)
        closing = Note(f"By the coefficient condition, {_CONCLUSION}")
        return together([(Note(_OPENING, weight.expr),), signs, (closing,)])


def _claim(excess: sp.Expr, sign: int) -> Claim:
    return Claim((sign or 1) * excess, sp.S.Zero, ">" if sign else "==")
