"""A law defined by its factorial moments."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import sympy as sp

from symcount.algebra.products import merge_factors
from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws import checks
from symcount.laws.comparisons import compared
from symcount.laws.definitions.checked import CheckedPMF
from symcount.laws.definitions.defined import Definition
from symcount.laws.definitions.existence import Pole, poles_of
from symcount.laws.derived.from_moments import FactorialMomentFamily
from symcount.laws.parameters import Rules
from symcount.special.sums import new_index


class FromFactorialMoments(Definition, CheckedPMF, FactorialMomentFamily):
    """The distribution whose kth factorial moment is `a`, an expression in the symbol `k`."""

    name = "from-factorial-moments"
    parameter_names = ("a", "k")
    _seeks_closed_forms = True

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        return merge_factors(self._definition(n))

    @cached_property
    def _poles(self) -> list[Pole]:
        k = new_index()
        poles, end = poles_of(self._definition(k), k), self._last_nonzero
        # In an urn the poles are whole numbers, and a valid size ends the moments before them.
        return [pole for pole in poles if not (end.free_symbols and pole.order.is_integer)]

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        if n == 0:
            return sp.true
        return sp.And(*(pole.absent | compared(n, "<", pole.order) for pole in self._poles))

    @cached_property
    def _has_all_moments(self) -> sp.Basic:
        return sp.And(*(pole.absent for pole in self._poles))

    @cached_property
    def _last_nonzero(self) -> sp.Expr:
        k = new_index()
        return checks.support_end_of(self._definition(k), k)

    @property
    def support_end(self) -> sp.Expr:
        return sp.oo if self._has_all_moments is sp.false else self._last_nonzero

    def _inverted(self, value: Callable[[], sp.Expr]) -> sp.Expr:
        """`value()`, an inversion series, which needs every moment."""
        if self._has_all_moments is sp.false:
            order = next(pole.order for pole in self._poles if pole.absent is sp.false)
            raise DomainError(
                f"the factorial moments are infinite from order {shown(order)} on, so they do "
                "not give the probabilities; define the law by its weight or pgf"
            )
        return sp.Piecewise((value(), self._has_all_moments))

    def _pgf_derivative(self, order: sp.Expr, t: sp.Expr) -> sp.Expr:
        return self._inverted(partial(super()._pgf_derivative, order, t))

    def _sf(self, x: sp.Expr) -> sp.Expr:
        return self._inverted(partial(super()._sf, x))

    def _rules(self) -> Rules:
        return self._unit_mass(
            self._definition(sp.S.Zero), "G(1), the factorial moment of order 0,"
        )

    def _validate(self) -> None:
        k = new_index()
        finite = self._has_moment(k)
        moment = sp.Piecewise((self._definition(k), finite), (0, True))
        checks.check_sequence(moment, k, self.support_end, "the factorial moment")
        super()._validate()
