"""Proofs that a distribution is over-, under- or equidispersed, from its weight or its moments."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from symcount.algebra.held import substitute
from symcount.errors import SymcountError
from symcount.families.weighted import WeightedFamily
from symcount.proof.assumptions import Assumptions, Case
from symcount.proof.claims import Claim
from symcount.proof.deduction import by_parts, deduce_whole, heading
from symcount.proof.goal import Goal, Note, Proof, first, together
from symcount.proof.normal import branch_points, without_branches
from symcount.proof.rules import new_search
from symcount.proof.series import has_series
from symcount.proof.turan import TURAN, Weight, turan_sign
from symcount.special.sums import new_index

if TYPE_CHECKING:
    from symcount.families.base import CountDistribution

SIGNS = {"over": 1, "under": -1, "equi": 0}
_MOST_LEADING_ZEROS = 50


class Criteria:
    """The sufficient conditions for one distribution, in the stand-ins of `assumptions`."""

    def __init__(self, distribution: CountDistribution, assumptions: Assumptions) -> None:
        self.distribution, self.assumptions = distribution, assumptions
        self.excess = distribution.variance() - distribution.mean()
        self._index = sp.Dummy("k", real=True)

    def claim(self, kind: str) -> Claim:
        """What `kind` says of a₂ − a₁², in the user's symbols."""
        sign = SIGNS[kind]
        return Claim((sign or 1) * self.excess, sp.S.Zero, ">" if sign else "==")

    def prove(self, kind: str, cases: list[Case], effort: int) -> Proof | None:
        """A proof that the distribution is of that kind throughout every case."""
        end = self.assumptions.inward(self.distribution.support_end)

        def on(case: Case) -> Proof | None:
            attempts = (lambda part: first(self._attempts(kind, part, effort)))
            proof = by_parts(case, attempts, list(branch_points(end)))
            return together([heading(case) if len(cases) > 1 else (), proof])

        return together(map(on, cases))

    def weight(self, case: Case) -> Weight | None:
        """w(k) on one case, such that P(X = k) is proportional to w(k)/k!; None if not explicit."""
        values = {self.assumptions.outward(s): self.assumptions.outward(v) for s, v in case.values}
        law, k = self.distribution.subs(values) if values else self.distribution, new_index()
        if (term := law._term(k)) is None:
            return None
        start = next((j for j in range(_MOST_LEADING_ZEROS) if law._term(sp.S(j)) != 0), 0)
        expr = substitute(term * sp.factorial(k), self.assumptions.stand_ins | {k: self._index})
        end = without_branches(self.assumptions.inward(law.support_end), case.region)
        return Weight(expr, self._index, start, end)

    def _attempts(self, kind: str, case: Case, effort: int) -> Iterator[Proof | None]:
        claim = self.claim(kind).at(self.assumptions.stand_ins).at(dict(case.values))
        excess = without_branches(claim.gap, case.region)
        if not has_series(excess):
            yield self._by_moments(Claim(excess, sp.S.Zero, claim.relation), case, effort)
        try:
            weight = self.weight(case)
        except SymcountError:
            return
        if weight is not None:
            yield self._by_weight(weight, SIGNS[kind], case, effort)
        if has_series(excess):
            if weight is not None and SIGNS[kind]:
                yield self._by_coefficients(SIGNS[kind], case, effort)
            closed = excess.rewrite("closed")
            if weight is None or not has_series(closed):
                yield self._by_moments(Claim(closed, sp.S.Zero, claim.relation), case, effort)

    def _by_moments(self, claim: Claim, case: Case, effort: int) -> Proof | None:
        opening = Note("Compare the factorial moments a2 and a1 squared, which differ by the variance less the mean")
        return together([(opening,), deduce_whole(claim, case, effort)])

    def _by_weight(self, weight: Weight, sign: int, case: Case, effort: int) -> Proof | None:
        def attempt(goal: Goal) -> Proof | None:
            return together(turan_sign(goal, weight, s, bool(sign)) for s in ([sign] if sign else [1, -1]))

        opening = Note("P(X = k) is proportional to w(k)/k!, where w(k) is", weight.expr)
        closing = Note(f"By the lemma '{TURAN}', that is the sign of the variance less the mean", None, TURAN)
        return together([(opening,), new_search(effort).deepen(attempt, case.region), (closing,)])

    def _by_coefficients(self, sign: int, case: Case, effort: int) -> Proof | None:
        """Every coefficient of the Turán expression, as a series in λ > 0, has the one sign."""
        law, k = self.distribution, new_index()
        if not isinstance(law, WeightedFamily):
            return None
        coefficient = law.turan_coefficient(k)
        coefficient, rate = (
            case.apply(substitute(e, self.assumptions.stand_ins | {k: self._index}))
            for e in (coefficient, law._rate)
        )
        orders = case.region.with_integer(self._index).where(self._index, False)

        def attempt(goal: Goal) -> Proof | None:
            return together([goal.show(rate, True), goal.show(sign * coefficient, True, orders)])

        closing = Note("By the coefficient condition, that is the sign of the variance less the mean")
        return together([new_search(effort // 4).deepen(attempt, case.region), (closing,)])
