"""How each probability follows from those before it."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws.derived.probabilities import Probabilities, as_index, at_count, formula
from symcount.laws.forms.holonomic import recurrence_of
from symcount.laws.forms.ratios import successive_ratio
from symcount.laws.forms.textbook import OPEN, as_product, settled
from symcount.laws.region import Region
from symcount.special import taylor_coefficient
from symcount.special.expansions.general import general_coefficient
from symcount.special.sums import new_index

P = sp.Function("P")
_K, _U = new_index(), sp.Dummy("u")


class Ratios(Probabilities):
    @formula
    def pmf_ratio(self, x: Any) -> sp.Expr:
        """P(X = x + 1) / P(X = x), at an x of positive probability."""
        x = as_index(x, "x")
        if self.pmf(x) == 0:
            raise DomainError(f"P(X = {shown(x)}) is 0, so the ratio is undefined there")
        if self._not_past_end(x + 1) is sp.false:
            return sp.Piecewise((0, sp.Eq(x, self.support_end)))
        general = self._general_ratio() if self._seeks_closed_forms else sp.nan
        ratio = substitute(general, {_K: x})
        if ratio.has(sp.nan, sp.zoo) or (x.is_Integer and ratio.has(*OPEN)):
            ratio = at_count(lambda k: merge_factors(self._mass(k + 1) / self._mass(k)), x)
        inside, end = sp.And(x >= self.support_start, self._not_past_end(x)), self.support_end
        if not end.has(sp.oo) and not general.has(*OPEN) and _ends_by_itself(general, end):
            return sp.Piecewise((ratio, inside))
        before = sp.And(x >= self.support_start, self._not_past_end(x + 1))
        return sp.Piecewise((ratio, before), (0, inside))

    def _general_ratio(self) -> sp.Expr:
        mass = self._mass(_K)
        if mass.has(sp.Piecewise) and not self.support_end.has(sp.oo):
            mass = settled(mass, Region(self.domain & self._not_past_end(_K)))
        return successive_ratio(mass, _K, self._region)

    @formula
    def recurrence(self, x: Any) -> sp.Expr:
        """A linear equation for the pmf, written `P`, from `support_start` to `support_end` − 1."""
        x, ratio = as_index(x, "x"), self._general_ratio()
        is_plain = _is_rational(ratio) or len(decompose(self._mass(_K), _K) or ()) == 1
        sides = None if is_plain else self._by_pgf_equation()
        if sides is None:
            top, bottom = sp.fraction(ratio)
            if ratio.has(sp.Piecewise):
                top, bottom = self._mass(_K + 1), self._mass(_K)
            sides = bottom * P(_K + 1), top * P(_K)
        return sp.Eq(*(substitute(side, {_K: x}) for side in sides), evaluate=False)

    def _by_pgf_equation(self) -> tuple[sp.Expr, sp.Expr] | None:
        """From a differential equation, or else from G′ = G·(log G)′, which needs all the past."""
        pgf = self._closed_pgf(_U)
        if (row := recurrence_of(pgf, _U, _K)) is not None:
            *earlier, last = _reduced(row, self._region)
            terms = (as_product(-c, self._region) * P(_K + j) for j, c in enumerate(earlier))
            return as_product(last, self._region) * P(_K + len(earlier)), sp.Add(*terms)
        if pgf.has(*OPEN, sp.Piecewise) or not isinstance(pgf.as_independent(_U)[1], sp.exp):
            return None
        slope, j = pgf.as_independent(_U)[1].args[0].diff(_U), new_index()
        weight = general_coefficient(slope, _U, sp.S.Zero, j)
        if weight is None:
            weight = taylor_coefficient(sp.Lambda(_U, slope), 0, j)
        index = sp.Dummy("j", integer=True, nonnegative=True)
        term = substitute(merge_factors(weight), {j: index}) * P(_K - index)
        return (_K + 1) * P(_K + 1), sp.Sum(term, (index, 0, _K))


def _is_rational(ratio: sp.Expr) -> bool:
    if ratio.is_Add or ratio.is_Mul or (ratio.is_Pow and ratio.exp.is_Integer):
        return all(map(_is_rational, ratio.args))
    return ratio == _K or not ratio.has_free(_K)


def _ends_by_itself(ratio: sp.Expr, end: sp.Expr) -> bool:
    """Whether the ratio is 0 at the end, and divides by nothing that may be."""
    top, bottom = (substitute(side, {_K: end}) for side in sp.fraction(ratio))
    return _is_rational(ratio) and top == 0 and bool(bottom.is_nonzero)


def _reduced(row: list[sp.Expr], region: Region) -> list[sp.Expr]:
    """Without common factors that are positive for counts, and with a plain sign on the last."""
    for c in range(1, len(row) + 1):
        if all(sp.expand(substitute(entry, {_K: -c})) == 0 for entry in row):
            row = [as_product(entry / (_K + c), region) for entry in row]
    is_negative = as_product(row[-1], region).as_coeff_Mul()[0] < 0
    return [-entry for entry in row] if is_negative else row
