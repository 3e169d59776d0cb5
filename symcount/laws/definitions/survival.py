"""A law defined by its survival function."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import sympy as sp

from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.pieces import tail_terms
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.laws import checks
from symcount.laws.definitions.defined import Definition
from symcount.laws.derived.probabilities import at_count
from symcount.laws.parameters import Rules
from symcount.laws.region import Region
from symcount.special.sums import new_index

_FAR = [sp.Integer(10) ** 40, sp.Integer(10) ** 80]


class FromSurvival(Definition):
    """P(X > k) is `s`, in the symbol `k`."""

    name = "from-survival"
    parameter_names = ("s", "k")

    @cached_property
    def support_end(self) -> sp.Expr:
        k = new_index()
        last = sp.S.NegativeOne if self.s == 0 else checks.support_end_of(self._sf(k), k)
        return sp.oo if last.has(sp.oo) else last + 1

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._definition(x)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return 1 - self._sf(x)

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        if x == 0:
            return 1 - self._sf(x)
        value = self._sf(x - 1) - self._sf(x)
        if x.is_Integer and not self.free_symbols:
            checks.check_value(value, x, "the pmf")
        if self._sf(sp.S.NegativeOne) == 1:
            return value
        return sp.Piecewise((1 - self._sf(sp.S.Zero), x < 1), (value, True))

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """The pgf is 1 + (u − 1) Σ s(k) uᵏ, and no difference of tails is summed."""

        def series(order: sp.Expr) -> sp.Expr:
            j = new_index()
            choices = sp.gamma(j + order + 1) / sp.gamma(j + 1)
            summand = merge_factors(choices * held_power(z, j) * self._sf(j + order))
            return self._sum(summand, j, 0, self.support_end - 1 - order) / held_factorial(order)

        lower = sp.S.One if n == 0 else sp.Piecewise((1, n < 1), (at_count(series, n - 1), True))
        return lower if z == 1 else lower + (z - 1) * series(n)

    def _convergence_of_tails(self, g: Callable[[sp.Expr], sp.Expr]) -> sp.Basic:
        k = new_index()
        return self._with_signs(lambda term: checks.convergence_of(term, k), self._sf(k) * g(k))

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        return self._convergence_of_tails(lambda k: (k + 1) ** (n - 1)) | (n < 1)

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return self._convergence_of_tails(lambda k: radius**k)

    def _rules(self) -> Rules:
        k, rule = new_index(), "a survival function that tends to 0"
        terms = tail_terms(self._sf(k), k) if self.support_end is sp.oo else None
        if terms and len(terms) == 1:
            yield Region(self._assuming).decide(terms[0].vanishing()), rule

    def _validate(self) -> None:
        k, ends = new_index(), (sp.S.Zero, self.support_end)
        checks.check_masses(self._sf(k), k, ends, "the survival function", self._region)
        checks.check_masses(self._pmf(k), k, ends, "the pmf", self._region)
        checks.check_somewhere(self._check_limit, self._sf(_FAR[0]), self._region)

    def _check_limit(self, point: dict[sp.Symbol, sp.Expr]) -> None:
        near, far = (substitute(self._sf(k), point) for k in _FAR)
        if self.support_end is sp.oo and checks.are_close(near, far):
            raise DomainError("the survival function settles above 0, but it must tend to 0")
