"""A law defined by its probabilities."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp

from symcount.errors import DomainError
from symcount.evaluation.hooks import is_constant
from symcount.inputs import shown
from symcount.laws import checks
from symcount.laws.comparisons import compared
from symcount.laws.definitions.defined import Definition
from symcount.laws.derived.from_pmf import MassFamily
from symcount.laws.ends import as_ends, is_count
from symcount.laws.parameters import Rules
from symcount.laws.region import Region
from symcount.laws.sums import law_sum
from symcount.special.sums import new_index


class FromPMF(Definition, MassFamily):
    """P(X = k) is `p`, in the symbol `k`, between the two ends of `support`, which are included.

    With `normalize` it is proportional to `p`.
    """

    name = "from-pmf"
    parameter_names = ("p", "k", "support", "normalize")
    defaults = {"support": (0, sp.oo)}
    keywords = {"normalize": False, **Definition.keywords}

    def _convert(self, name: str, value: Any) -> Any:
        if name == "normalize":
            if value not in (True, False):
                raise DomainError(f"normalize = {shown(value)}, but it must be True or False")
            return sp.S(bool(value))
        return as_ends(value, name) if name == "support" else super()._convert(name, value)

    def _missing_variable(self) -> str | None:
        return super()._missing_variable() if self.support[1] is sp.oo else None

    @property
    def support_start(self) -> sp.Expr:
        return self.support[0]

    @cached_property
    def support_end(self) -> sp.Expr:
        k, end = new_index(), self.support[1]
        if end is sp.oo and not (found := checks.support_end_of(self._mass(k), k)).has(sp.oo):
            return found
        return end

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self._definition(k)

    def _total(self) -> sp.Expr:
        return self._whole_mass if self.normalize else sp.S.One

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        if x.is_Integer and not self.free_symbols:
            checks.check_value(self._mass(x), x, "the pmf")
        return super()._pmf(x)

    def _rules(self) -> Rules:
        k, (start, end) = new_index(), self.support
        ends = sp.And(is_count(start), end is sp.oo or is_count(end))
        yield ends, "a support whose ends are whole numbers, 0 or more"
        yield (
            (ordered := compared(start, "<=", end)),
            "a support that does not end before it starts",
        )
        converges = sp.true if self.support_end is not sp.oo else self._convergence(lambda _: 1)
        converges = Region(self._assuming).decide(converges)
        yield converges, "a finite total, but its series diverges"
        # The sums below are formed before the whole domain is known.
        region = Region(sp.And(self._assuming, ends, ordered, converges))
        checks.check_masses(self._mass(k), k, (start, self.support_end), "the pmf", region)
        total = law_sum(self._mass(k), k, start, self.support_end, region)
        if self.normalize:
            yield (
                not is_constant(total) or compared(total, "==", 0) is not sp.true,
                "a total above 0",
            )
            checks.check_finite(total, "the total")
        else:
            advice = "; pass normalize=True to divide by it"
            is_stated = self._assuming is not sp.true
            is_one = checks.condition_for_unit_total(
                total, "the pmf", advice, region, is_stated=is_stated
            )
            yield is_one, "the total 1"
