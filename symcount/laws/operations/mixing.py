"""A law whose parameter is itself random, with a density."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

import sympy as sp

from symcount.algebra.held import substitute
from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.evaluation.hooks import is_constant
from symcount.inputs import as_symbol, shown
from symcount.laws import checks
from symcount.laws.base import CountDistribution
from symcount.laws.comparisons import compared, is_real_number
from symcount.laws.ends import as_ends
from symcount.laws.integrals import Integrated, gamma_parameters, mixing_integral
from symcount.laws.operations.node import Operation, end_of, pmf_inside
from symcount.laws.parameters import Rules
from symcount.laws.protocol import Chance, Counts
from symcount.laws.region import Region
from symcount.special.sums import new_index

_SHARES = [sp.Rational(n, 1009) for n in (1, 101, 307, 503, 701, 907, 1008)]


class Mixed(Operation):
    """X, when its symbol t has a density. Whatever is an expectation is the integral of X's."""

    name, method = "mixed", "mix"
    parameter_names = ("X", "t", "density", "support")
    keywords = {"assuming": ()}

    @classmethod
    def of(cls, X: CountDistribution, t: Any, *args: Any, **kwargs: Any) -> Any:
        if as_symbol(t, "t") not in X.free_symbols:
            raise DomainError(
                f"{X._shown()} does not have the symbol {t}, so it cannot be mixed in it"
            )
        return super().of(X, t, *args, **kwargs)

    @classmethod
    def _built(cls, values: dict[str, Any], assuming: sp.Basic, name: str | None) -> Any:
        """A value may well remove t from X."""
        return super().of(**values, assuming=assuming)

    def _convert(self, name: str, value: Any) -> Any:
        if name == "t":
            return as_symbol(value, name)
        return as_ends(value, name) if name == "support" else super()._convert(name, value)

    def _bound_symbols(self) -> set[sp.Symbol]:
        return {self.t}

    def _known(self) -> CountDistribution | None:
        found = gamma_parameters(self.density, self.t) if self.support == (0, sp.oo) else None
        return self.X._gamma_mixed(self.t, *found) if found else None

    @property
    def support_start(self) -> sp.Expr:
        return sp.S.Zero if self.X.support_start.has_free(self.t) else self.X.support_start

    @property
    def support_end(self) -> sp.Expr:
        return sp.oo if self.X.support_end.has_free(self.t) else end_of(self.X)

    def _positive_values(self) -> list[sp.Expr]:
        return [value for value in super()._positive_values() if not value.has_free(self.t)]

    def _integral(self, quantity: sp.Expr, region: Region | None = None) -> Integrated:
        integrand = merge_factors(quantity * self.density)
        low, high = self.support
        return mixing_integral(integrand, self.t, low, high, region or self._region)

    def _mean_of(self, quantity: sp.Expr) -> sp.Expr:
        return self._integral(quantity).value if quantity.has_free(self.t) else quantity

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        ends = self.support_start, self.support_end
        is_fixed = ends == (self.X.support_start, end_of(self.X))
        return self._mean_of(pmf_inside(self.X, x) if is_fixed else self.X.pmf(x))

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        return self._mean_of(self._series_of_child(z, n))

    def _series_of_child(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """A moment that is infinite for some t stays so, and no integral continues it."""
        finite = self._inner.decide(self.X._is_finite(n)) if z == 1 else sp.true
        value = self.X._series(z, n)
        return sp.Piecewise((value, finite), (sp.oo, True)) if finite.has_free(self.t) else value

    @cached_property
    def _is_closed(self) -> bool:
        return not self._pmf(new_index()).has(sp.Integral)

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return super()._cdf(x) if self._is_closed else self._mean_of(self.X.cdf(x))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return super()._sf(x) if self._is_closed else self._mean_of(self.X.sf(x))

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        if self.support_end is not sp.oo:
            return sp.true
        if (finite := self._throughout(self.X._is_finite(n), self._inner)) is sp.false:
            return finite
        return finite & self._integral(self._series_of_child(sp.S.One, n)).converges

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        if (inside := self._throughout(self.X._is_inside(radius), self._inner)) is sp.false:
            return inside
        return inside & self._integral(self.X._pgf_at(radius)).converges

    def _draw(self, chance: Chance, count: int) -> Counts | None:
        return chance.mixed(self.X, self.t, self.density, self.support, count)

    @cached_property
    def _inner(self) -> Region:
        """The domain, with t in its range."""
        return Region(self.domain & self._range)

    @property
    def _range(self) -> sp.Basic:
        low, high = self.support
        return sp.And(low is -sp.oo or self.t > low, high is sp.oo or self.t < high)

    @property
    def _probes(self) -> list[sp.Expr]:
        low, high = self.support
        steps = [(share / (1 - share)) ** 2 for share in _SHARES]
        if low is -sp.oo:
            return [*steps, *(-s for s in steps)] if high is sp.oo else [high - s for s in steps]
        return (
            [low + s for s in steps] if high is sp.oo else [low + (high - low) * s for s in _SHARES]
        )

    def _throughout(self, condition: sp.Basic, region: Region) -> sp.Basic:
        """A condition without which `condition` fails on a stretch of the range of t."""
        if not (condition := region.decide(condition)).has_free(self.t):
            return condition
        if isinstance(condition, sp.And):
            return sp.And(*(self._throughout(part, region) for part in condition.args))
        if any(substitute(condition, {self.t: t}) is sp.false for t in self._probes):
            return sp.false
        if not isinstance(condition, (sp.Lt, sp.Le, sp.Gt, sp.Ge)):
            return sp.true
        finite = [end for end in self.support if not end.is_infinite]
        slacks = (substitute(condition.gts - condition.lts, {self.t: end}) for end in finite)
        return sp.And(*(compared(slack, ">=", 0) for slack in slacks if is_real_number(slack)))

    def _rules(self) -> Rules:
        t, (low, high) = self.t, self.support
        others = sp.Tuple(self.density, *self.X.free_symbols).free_symbols - {t}
        if t.is_integer or sp.Tuple(low, high).has_free(t) or any(s.name == t.name for s in others):
            raise DomainError(
                f"{t} must be continuous, free of its own ends, and alone of its name"
            )
        yield low is not sp.oo and high is not -sp.oo, "a range that is not empty"
        ordered = low is -sp.oo or high is sp.oo or compared(low, "<", high)
        yield ordered, "a range that is not empty"
        signed = sp.And(not t.is_nonnegative or low >= 0, not t.is_nonpositive or high <= 0)
        yield signed, f"a range that keeps the sign which {t} is declared to have"
        known = sp.And(self._assuming, ordered, signed)
        allowed = self._throughout(self.X.domain, Region(known & self._range))
        yield allowed, f"{shown(self.X.domain)} for every {t} in the range"
        total, converges = self._integral(sp.S.One, Region(known & allowed))
        yield converges, "a density with a finite integral"
        region = Region(known & allowed & converges)
        values = sp.Tuple(*(substitute(self.density, {t: probe}) for probe in self._probes))
        checks.check_somewhere(partial(_check_signs, values), values, region)
        is_stated = self._assuming is not sp.true
        is_one = checks.condition_for_unit_total(
            total, "the density", "", region, is_stated=is_stated
        )
        yield is_one, "the total 1"


def _check_signs(values: sp.Tuple, point: dict[sp.Symbol, sp.Expr]) -> None:
    for value in substitute(values, point):
        if is_constant(value) and (not is_real_number(value) or checks.is_negative(value)):
            raise DomainError(f"the density takes the value {shown(value)}, which no density can")
