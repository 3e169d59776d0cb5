"""Truncation and weighting, which multiply the probabilities and divide by the new total."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy as sp

from symcount.algebra.decomposition import linear_parts, polynomial_parts
from symcount.algebra.held import held_power, substitute
from symcount.algebra.polynomials import compact
from symcount.algebra.products import base_and_exponent
from symcount.errors import DomainError
from symcount.evaluation.hooks import is_constant
from symcount.inputs import as_symbol
from symcount.laws import checks
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared
from symcount.laws.derived.from_pmf import MassFamily
from symcount.laws.derived.probabilities import SHORT_HEAD
from symcount.laws.ends import as_end, rounded_down
from symcount.laws.operations.node import Operation, end_of, mass_of, pmf_inside
from symcount.laws.parameters import Rules
from symcount.laws.protocol import Chance, Counts
from symcount.laws.region import Region
from symcount.laws.sums import tidy
from symcount.special.sums import new_index

_HIGHEST_DEGREE = 12


class _Reweighted(Operation, MassFamily):
    def _term(self, k: sp.Expr) -> sp.Expr | None:
        is_explicit = self.X._term(new_index()) is not None and end_of(self.X) == self.X.support_end
        return self._from_start(self._mass, k) if is_explicit else None

    def _validate(self) -> None:
        total = self._total()
        if total == 0 or (is_constant(total) and compared(total, "==", 0) is sp.true):
            raise DomainError(f"{self._shown()} is not a distribution: no probability is left")


class Truncated(_Reweighted):
    """X, given lo ≤ X ≤ hi."""

    name, method = "truncated", "truncate"
    parameter_names = ("X", "lo", "hi")

    def _convert(self, name: str, value: Any) -> Any:
        return super()._convert(name, value) if name == "X" else as_end(value, name)

    def _known(self) -> CountDistribution | None:
        is_whole = (self.support_start, self.support_end) == (self.X.support_start, end_of(self.X))
        return self.X if is_whole else None

    def _rules(self) -> Rules:
        yield from super()._rules()
        rule = "a count of positive probability from lo to hi"
        yield self.lo is not sp.oo and self.hi is not -sp.oo, rule
        yield (
            self.support_end is sp.oo or compared(self.support_start, "<=", self.support_end),
            rule,
        )

    @cached_property
    def support_start(self) -> sp.Expr:
        return sp.Max(self.X.support_start, -rounded_down(-self.lo))

    @cached_property
    def support_end(self) -> sp.Expr:
        return sp.Min(end_of(self.X), rounded_down(self.hi))

    @cached_property
    def _loses_head(self) -> bool:
        """Whether the formulas are those of X less its first terms, or else sums of their own."""
        start = self.support_start
        is_short = bool(start.is_Integer and start <= SHORT_HEAD)
        if self.support_end is not sp.oo:
            return is_short and self.support_end == end_of(self.X)
        return is_short or not self.X._has_summable_tail()

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return (pmf_inside if self._loses_head else mass_of)(self.X, k)

    @cached_property
    def _whole_mass(self) -> sp.Expr:
        if self._loses_head:
            return 1 - self._head(sp.S.One, sp.S.Zero)
        k = new_index()
        return self._sum(self._mass(k), k, self.support_start, self.support_end)

    def _head(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """What the counts that are cut off give to the coefficient of X."""

        def term(k: sp.Expr) -> sp.Expr:
            return sp.binomial(k, n) * held_power(z, k - n) * self._mass(k)

        return self._sum_of(term, sp.Max(self.X.support_start, n), self.support_start - 1)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        if not self._loses_head:
            return super()._coefficient(z, n)
        return (self.X._series(z, n) - self._head(z, n)) / self._total()

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self.X.sf(x) / self._total() if self._loses_head else super()._sf(x)

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        return super()._has_moment(n) if self.support_end is sp.oo else sp.true

    def _draw(self, chance: Chance, count: int) -> Counts | None:
        return chance.between(self.X, self.support_start, self.support_end, count)


class Weighted(_Reweighted):
    """P(k) of X times w, renormalised."""

    name = method = "weighted"
    parameter_names = ("X", "w", "k")

    def _convert(self, name: str, value: Any) -> Any:
        return as_symbol(value, name) if name == "k" else super()._convert(name, value)

    def _bound_symbols(self) -> set[sp.Symbol]:
        return {self.k}

    def _weight(self, k: sp.Expr) -> sp.Expr:
        return substitute(self.w, {self.k: k})

    @property
    def support_start(self) -> sp.Expr:
        return self.X.support_start

    @cached_property
    def support_end(self) -> sp.Expr:
        k = new_index()
        end = checks.support_end_of(self._weight(k), k)
        return end_of(self.X) if end.has(sp.oo) else sp.Min(end, end_of(self.X))

    @cached_property
    def _falling(self) -> tuple[sp.Expr, list[sp.Expr]] | None:
        """b and the cⱼ, if w = bᵏ Σ cⱼ C(k, j). Then all follows from the pgf of X."""
        k, base, others = new_index(), sp.S.One, []
        for factor in sp.Mul.make_args(self._weight(k)):
            root, exponent = base_and_exponent(factor)
            line = None if root.has_free(k) else linear_parts(exponent, k)
            base *= held_power(root, line[0]) if line else 1
            others.append(held_power(root, line[1]) if line else factor)
        parts = polynomial_parts(polynomial := sp.Mul(*others), k)
        if parts is None or len(parts) > _HIGHEST_DEGREE:
            return None
        values, differences = [substitute(polynomial, {k: j}) for j in range(len(parts))], []
        while values:
            differences.append(compact(values[0]))
            values = [later - earlier for earlier, later in pairwise(values)]
        return base, differences

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return self._weight(k) * (pmf_inside if self._falling else mass_of)(self.X, k)

    @cached_property
    def _whole_mass(self) -> sp.Expr:
        if self._falling:
            return tidy(self._by_pgf(sp.S.One, sp.S.Zero))
        k = new_index()
        return self._sum(self._mass(k), k, self.support_start, self.support_end)

    def _by_pgf(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """E w(X) C(X, n) z^(X−n), by C(X, j) C(X, n) = Σᵢ C(n, j − i) C(n + i, n) C(X, n + i)."""
        assert self._falling is not None
        base, differences = self._falling
        parts = []
        for i in map(sp.Integer, range(len(differences))):
            share = sp.Add(*(c * sp.binomial(n, j) for j, c in enumerate(differences[i:])))
            if share != 0:
                scale = share * sp.rf(n + 1, i) / sp.factorial(i) * held_power(base * z, i)
                parts.append(scale * self.X._series(base * z, n + i))
        return held_power(base, n) * sp.Add(*parts)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return self._by_pgf(z, n) / self._total() if self._falling else super()._coefficient(z, n)

    def _draw(self, chance: Chance, count: int) -> Counts | None:
        """An explicit term has an exact sampler that rejects far less."""
        is_explicit = self._term(new_index()) is not None
        return None if is_explicit else chance.kept(self.X, self.w, self.k, count)

    def _has_weighted_moment(self, n: sp.Expr) -> sp.Basic:
        if self.support_end is not sp.oo:
            return sp.true
        if self._falling is None:
            return self._convergence(lambda k: (k + 1) ** n)
        base, differences = self._falling
        *lower, leading = differences
        finite = self.X._is_finite(n + len(lower))
        if lower:
            finite |= compared(leading, "==", 0) & self.X._is_finite(n + len(lower) - 1)
        if base == 1:
            return finite
        on_edge = compared(base, "!=", 1) | finite
        known = (
            self._convergence(lambda k: (k + 1) ** n)
            if self._term(new_index()) is not None
            else sp.true
        )
        return self.X._is_inside(base) & on_edge & known

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        condition = self._has_weighted_moment(n)
        return sp.true if condition == self._has_weighted_moment(sp.S.Zero) else condition

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        if self._falling is None:
            return MassFamily._converges_at(self, radius)
        return self.X._is_inside(self._falling[0] * radius)

    def _rules(self) -> Rules:
        others = self.X.free_symbols | (self.w.free_symbols - {self.k})
        if any(symbol.name == self.k.name for symbol in others):
            raise DomainError(
                f"{self.k} is the index of the weight, so no parameter may have its name"
            )
        yield from super()._rules()
        k, ends = new_index(), (self.support_start, self.support_end)
        region = Region(self.X.domain)
        checks.check_masses(self._weight(k), k, ends, "the weight", region)
        yield region.decide(self._has_weighted_moment(sp.S.Zero)), "a weight with a finite mean"

    def _validate(self) -> None:
        super()._validate()
        checks.check_finite(self._total(), "the mean of the weight")
