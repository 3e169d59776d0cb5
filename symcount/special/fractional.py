"""The two tails of the generalized fractional Poisson distribution, as named functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp
from flint import arb
from sympy.core.function import ArgumentIndexError

from symcount.algebra.decisions import decided
from symcount.algebra.held import held_factorial, held_gamma, held_power
from symcount.algebra.products import merge_factors
from symcount.evaluation.arithmetic import stepwise
from symcount.kernels import mixture
from symcount.kernels.balls import Number, exact_integer, indeterminate
from symcount.special.base import SpecialFunction, Varies
from symcount.special.functions import mittag_leffler, prabhakar
from symcount.special.sums import new_index


class _Tail(SpecialFunction):
    """A tail probability of gfPd(α, β, δ, μ) at x, which is constant between integers."""

    nargs = 5
    _upper: ClassVar[bool]

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        """(−μ)ˣ/x! times the derivative of order x of the Laplace transform Γ(β) E^δ_{α,β}(−μ)."""
        alpha, beta, delta, mu, _ = self.args
        derivative = prabhakar(alpha, beta, delta, -mu, evaluate=False)._nth_derivative(x)
        return merge_factors(held_gamma(beta) * held_power(mu, x) / held_factorial(x) * derivative)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != 4:
            raise ArgumentIndexError(self, argindex)
        # For any Poisson mixture, μ·d/dμ P(X > x) = (x + 1)·P(X = x + 1).
        *_, mu, x = self.args
        if (count := _floor(x) + 1).is_nonpositive:
            return sp.S.Zero
        slope = merge_factors((1 if self._upper else -1) * count * self._pmf(count) / mu)
        return sp.Piecewise((slope, decided(sp.Gt, count, sp.S.Zero)), (0, True))

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        """The masses are Γ(β) times powers and Prabhakar functions of −μ, all continuous."""
        _, beta, _, mu, _ = limits
        return beta > 0 and mu >= 0 and not varies(self.args[-1])

    def _is_continuous(self, limits: list[sp.Expr], x: sp.Symbol) -> bool:
        _, beta, delta, _, point = limits
        steps = self.args[-1].has(x) and point.is_integer is not False
        return not (steps or beta == 0 or delta == 0)

    def _eval_rewrite_as_Sum(self, *args: sp.Expr, **_: Any) -> sp.Expr:
        k = new_index()
        last = decided(sp.Max, _floor(args[-1]), sp.S.NegativeOne)
        below = sp.Sum(self.func(*args)._pmf(k), (k, 0, last))
        return 1 - below if self._upper else below

    def _eval_rewrite_as_closed(self, *args: sp.Expr, **_: Any) -> sp.Expr | None:
        alpha, beta, delta, mu, x = args
        if not (beta == delta == 1 and x.is_nonnegative):
            return None
        x = _floor(x)
        derivative = mittag_leffler(alpha, 1 + alpha, -mu, evaluate=False)._nth_derivative(x)
        above = merge_factors(held_power(mu, x + 1) * derivative / held_factorial(x))
        return (above if self._upper else 1 - above).rewrite("closed")


def _floor(x: sp.Expr) -> sp.Expr:
    return decided(sp.floor, x)


def _at_integer(kernel: Callable[..., Number]) -> Callable[..., Number]:
    def tail(alpha: Number, beta: Number, delta: Number, mu: Number, x: Number) -> Number:
        count = exact_integer(stepwise("floor")(x))
        return indeterminate() if count is None else kernel(alpha, beta, delta, mu, count)

    return tail


class gfpd_cdf(_Tail):
    """`gfpd_cdf(alpha, beta, delta, mu, x)` is P(X ≤ x)."""

    _kernel = staticmethod(_at_integer(mixture.gfpd_cdf))
    _notation = r"F_{#1, #2}^{#3}\left(#5; #4\right)"
    _upper = False


class gfpd_sf(_Tail):
    """`gfpd_sf(alpha, beta, delta, mu, x)` is P(X > x)."""

    _kernel = staticmethod(_at_integer(mixture.gfpd_sf))
    _notation = r"\bar{F}_{#1, #2}^{#3}\left(#5; #4\right)"
    _upper = True
