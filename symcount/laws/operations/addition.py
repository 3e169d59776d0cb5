"""Sums of independent counts, and shifts."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from numbers import Number
from typing import Any

import sympy as sp

from symcount.algebra.held import held_power
from symcount.inputs import as_expr
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared, is_real_number
from symcount.laws.derived.probabilities import at_count
from symcount.laws.display import as_latex
from symcount.laws.ends import is_whole
from symcount.laws.operations.node import Operation, end_of, mass_of, pmf_inside
from symcount.laws.parameters import Rules
from symcount.laws.protocol import Chance, Counts
from symcount.special.sums import new_index

_LOW_ORDER = 4  # above it, a child's cumulants are longer than its factorial moments


def added(X: CountDistribution, other: Any) -> Any:
    if isinstance(other, CountDistribution):
        return Convolution.of(X, other)
    return Shifted.of(X, other) if isinstance(other, (Number, sp.Expr)) else NotImplemented


def lowered(X: CountDistribution, n: Any) -> Any:
    return Shifted.of(X, -as_expr(n, "n")) if isinstance(n, (Number, sp.Expr)) else NotImplemented


class _Sum(Operation):
    method = "__add__"

    def _call(self, text: Callable[[Any], str]) -> str:
        return "({} + {})".format(*map(text, self._values.values()))

    def _in_latex(self) -> str:
        return r"\left({} + {}\right)".format(*map(as_latex, self._values.values()))

    def _cumulants(self, law: CountDistribution, n: int) -> list[sp.Expr]:
        return [law._converted("cumulant", order) for order in range(1, n + 1)]


class Convolution(_Sum):
    """X + Y: the pgfs multiply, and the cumulants add."""

    name = "sum"
    parameter_names = operands = ("X", "Y")

    def _known(self) -> CountDistribution | None:
        return self.X._plus(self.Y) or self.Y._plus(self.X)

    @property
    def support_start(self) -> sp.Expr:
        return self.X.support_start + self.Y.support_start

    @property
    def support_end(self) -> sp.Expr:
        ends = end_of(self.X), end_of(self.Y)
        return sp.oo if sp.oo in ends else sp.Add(*ends)

    def _over_first(self, g: Callable[[sp.Expr], sp.Expr], first: sp.Expr, x: sp.Expr) -> sp.Expr:
        """Σ P(X = j) g(x − j), from `first` while x − j is not below the support of Y."""
        j, X = new_index(), self.X
        first, last = sp.Max(first, X.support_start), sp.Min(x - self.Y.support_start, end_of(X))
        if (last < first) is sp.true:
            return sp.S.Zero
        return self._sum(pmf_inside(X, j) * at_count(g, x - j), j, first, last)

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        first = sp.S.Zero if end_of(self.Y) is sp.oo else x - end_of(self.Y)
        return self._over_first(partial(pmf_inside, self.Y), first, x)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return self._over_first(self.Y.cdf, sp.S.Zero, x)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._over_first(self.Y.sf, sp.S.Zero, x) + self.X.sf(x - self.Y.support_start)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return self._sum_of(lambda j: self.X._series(z, j) * self.Y._series(z, n - j), 0, n)

    def _known_moments(self, n: int) -> tuple[str, list[sp.Expr]]:
        if n > _LOW_ORDER:
            return super()._known_moments(n)
        pairs = zip(self._cumulants(self.X, n), self._cumulants(self.Y, n), strict=True)
        return "cumulant", [left + right for left, right in pairs]

    def _draw(self, chance: Chance, count: int) -> Counts:
        return chance.added(chance.draws(self.X, count), chance.draws(self.Y, count))


class Shifted(_Sum):
    """X + n, for a whole n that may be negative."""

    name = "shifted"
    parameter_names = ("X", "n")

    def _known(self) -> CountDistribution | None:
        return self.X if self.n == 0 else None

    def _rules(self) -> Rules:
        yield from super()._rules()
        yield is_real_number(self.n) and is_whole(self.n), "a shift by a whole number"
        above = compared(self.X.support_start + self.n, ">=", 0)
        is_empty = above is sp.false and self.X.cdf(-self.n - 1) == 0
        yield is_empty or above, "a shift that leaves no probability below 0"

    @property
    def support_start(self) -> sp.Expr:
        start = self.X.support_start + self.n
        return sp.S.Zero if start.is_negative else start

    @property
    def support_end(self) -> sp.Expr:
        return sp.oo if end_of(self.X) is sp.oo else self.X.support_end + self.n

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return pmf_inside(self.X, x - self.n)

    def _term(self, k: sp.Expr) -> sp.Expr | None:
        if self.X._term(new_index()) is None or end_of(self.X) != self.X.support_end:
            return None
        return self._from_start(lambda x: mass_of(self.X, x - self.n), k)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return self.X.cdf(x - self.n)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self.X.sf(x - self.n)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """Leibniz's rule for uˢ G(u), where s is the shift."""
        s = self.n

        def term(j: sp.Expr) -> sp.Expr:
            choices = (
                sp.binomial(s, j) if s.is_nonnegative else sp.rf(s - j + 1, j) / sp.factorial(j)
            )
            return choices * held_power(z, s - j) * self.X._series(z, n - j)

        return self._sum_of(term, 0, sp.Min(n, s) if s.is_nonnegative else n)

    def _known_moments(self, n: int) -> tuple[str, list[sp.Expr]]:
        if n > _LOW_ORDER:
            return super()._known_moments(n)
        mean, *others = self._cumulants(self.X, n)
        return "cumulant", [mean + self.n, *others]

    def _draw(self, chance: Chance, count: int) -> Counts:
        return chance.added(chance.draws(self.X, count), chance.constant(self.n, count))
