"""Finite mixtures, of which inflation and the hurdle are two."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from symcount.algebra.polynomials import compact
from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared
from symcount.laws.definitions.defined import Definition
from symcount.laws.derived.from_pmf import MassFamily
from symcount.laws.display import as_latex
from symcount.laws.operations.node import (
    PROBABILITY,
    Operation,
    as_law,
    end_of,
)
from symcount.laws.operations.reweighting import Truncated
from symcount.laws.parameters import Rules
from symcount.laws.protocol import Chance, Counts

Parts = list[tuple[sp.Expr, CountDistribution]]


class _Zero(MassFamily):
    """The count that is always 0."""

    _is_normalized = True

    @property
    def support_end(self) -> sp.Expr:
        return sp.S.Zero

    def _mass(self, k: sp.Expr) -> sp.Expr:
        return sp.S.One

    def _draw(self, chance: Chance, count: int) -> Counts:
        return chance.constant(sp.S.Zero, count)


class _Choice(Operation):
    """One of several laws, chosen at random. Whatever is an expectation is the mean of theirs."""

    def _all_parts(self) -> Parts:
        raise NotImplementedError

    @cached_property
    def _parts(self) -> Parts:
        return [(weight, law) for weight, law in self._all_parts() if weight != 0]

    def _mean_of(self, quantity: Callable[[CountDistribution], sp.Expr]) -> sp.Expr:
        return sp.Add(*(weight * quantity(law) for weight, law in self._parts))

    @cached_property
    def support_start(self) -> sp.Expr:
        return sp.Min(*(law.support_start for _, law in self._parts))

    @cached_property
    def support_end(self) -> sp.Expr:
        return sp.Max(*(end_of(law) for _, law in self._parts))

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return self._mean_of(lambda law: law._series(z, n))

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return self._mean_of(lambda law: law.cdf(x))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._mean_of(lambda law: law.sf(x))

    def _for_each(self, condition: Callable[[CountDistribution], sp.Basic]) -> sp.Basic:
        return sp.And(*(condition(law) | compared(w, "==", 0) for w, law in self._parts))

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        return self._for_each(lambda law: law._is_finite(n))

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return self._for_each(lambda law: law._is_inside(radius))

    def _draw(self, chance: Chance, count: int) -> Counts:
        return chance.either(self._parts, count)


class Mixture(_Choice):
    """Each of `laws`, with the probability that stands in the same place of `weights`."""

    name = "mixture"
    parameter_names = ("laws", "weights")
    parameter_ranges = {"weights": PROBABILITY}
    sequence_parameters = ("weights",)
    operands = ("laws",)
    keywords = Definition.keywords

    def _convert(self, name: str, value: Any) -> Any:
        if name != "laws":
            return super()._convert(name, value)
        if not isinstance(value, Iterable) or isinstance(value, (str, set, Mapping)):
            raise DomainError(f"laws = {shown(value)}, but it must be a list of distributions")
        return tuple(as_law(law, f"laws[{place}]") for place, law in enumerate(value))

    def _all_parts(self) -> Parts:
        return list(zip(self.weights, self.laws, strict=True))

    def _rules(self) -> Rules:
        yield len(self.laws) == len(self.weights), "one weight for each law"
        yield from super()._rules()
        total = compact(sp.Add(*self.weights))
        yield compared(total, "==", 1), f"weights that sum to 1, not to {shown(total)}"

    __reduce__ = CountDistribution.__reduce__
    __repr__ = CountDistribution.__repr__
    _shown = CountDistribution._shown

    def _in_latex(self) -> str:
        if "name" in vars(self):
            return CountDistribution._in_latex(self)
        listed = r";\ ".join(rf"{as_latex(w)}:\ {as_latex(law)}" for w, law in self._all_parts())
        return rf"\operatorname{{Mixture}}\left({listed}\right)"


class ZeroInflated(_Choice):
    """0 with probability w, and otherwise X."""

    name, method = "zero-inflated", "zero_inflate"
    parameter_names = ("X", "w")
    parameter_ranges = {"w": PROBABILITY}

    def _known(self) -> CountDistribution | None:
        return self.X if self.w == 0 else None

    def _all_parts(self) -> Parts:
        return [(self.w, _Zero()), (1 - self.w, self.X)]


class Hurdle(_Choice):
    """0 with probability p0, and otherwise X given X > 0."""

    name = method = "hurdle"
    parameter_names = ("X", "p0")
    parameter_ranges = {"p0": PROBABILITY}

    def _all_parts(self) -> Parts:
        return [(self.p0, _Zero()), (1 - self.p0, Truncated.of(self.X, 1, sp.oo))]

    def _rules(self) -> Rules:
        yield sp.And(self.X.domain, *(law.domain for _, law in self._parts)), "some mass above 0"
