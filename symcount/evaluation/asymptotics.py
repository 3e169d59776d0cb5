"""How a formula in s = e^(±x) behaves for all x from some point on."""

from __future__ import annotations

from functools import cache, lru_cache, reduce

import sympy as sp
from flint import acb, arb

from symcount.algebra.held import held_power, substitute
from symcount.evaluation.holomorphic import Formula, Holomorphic
from symcount.evaluation.program import Program
from symcount.kernels.balls import ball
from symcount.kernels.growth import ONE, SHARE, Growth, NoBoundError, Ray, is_positive

_MOST_OPERATIONS = 60  # in a part that is differentiated
_BOUNDED = (sp.sin, sp.cos, sp.tanh, sp.erf, sp.erfc, sp.atan, sp.sech)  # by 2, on the real line


class Asymptotics:
    """`of(expr)` encloses it for x ≥ start, or raises NoBoundError."""

    def __init__(self, formula: Formula, sign: int, start: arb) -> None:
        self._formula, self._sign, self._start = formula, sign, start
        self.ray = Ray(start)
        self.of = cache(self._of)

    def _of(self, node: sp.Expr) -> Growth:
        growth = self._by_form(node := self._formula.plain(node))
        if not ball(growth.c).is_finite():
            raise NoBoundError
        if self._sign < 0 and ball(growth.c).contains(0) and growth.order == (0, 0):
            return self._by_slope(node) or growth
        return growth

    def _by_slope(self, node: sp.Expr) -> Growth | None:
        """A function that is 0 at s = 0, such as 1 − e^−s, is s times a mean of its slope."""
        if (slope := _slope_from_zero(node, self._formula.variable)) is None:
            return None
        near, plain = SHARE * (-self._start).exp(), Holomorphic(self._formula)
        if not plain.of(node)(acb(near)).is_finite():
            return None
        return Growth(mean, -ONE) if (mean := plain.of(slope)(near)).is_finite() else None

    def _by_form(self, node: sp.Expr) -> Growth:
        formula, ray = self._formula, self.ray
        if not formula.varies(node):
            return Growth(formula.value(node))
        if node == formula.variable:
            return Growth(ONE, self._sign * ONE)
        if node.is_Add:
            return ray.sum(list(map(self.of, node.args)))
        if node.is_Mul:
            return reduce(Growth.times, map(self.of, node.args))
        if isinstance(node, sp.exp):
            terms = sp.Add.make_args(node.args[0])
            return reduce(Growth.times, (ray.exp(self.of(term)) for term in terms))
        if node.is_Pow or isinstance(node, held_power):
            base, exponent = node.args
            if formula.varies(exponent):
                return ray.exp(self.of(exponent).times(ray.log(self.of(base))))
            return self.of(base).power(formula.value(exponent))
        if isinstance(node, sp.Piecewise):
            return self.of(next(value for value, test in node.args if self._holds(test)))
        return self._function(node, self.of(node.args[-1]))

    def _holds(self, test: sp.Basic) -> bool:
        if test is sp.true:
            return True
        slacks = [self.of(part.gts - part.lts).c for part in sp.And.make_args(test)]
        if any(is_positive(-slack) for slack in slacks):
            return False
        if all(map(is_positive, slacks)):
            return True
        raise NoBoundError

    def _function(self, node: sp.Expr, z: Growth) -> Growth:
        ray = self.ray
        if isinstance(node, sp.log):
            return ray.log(z)
        if isinstance(node, sp.Abs):
            return z._replace(c=abs(z.c))
        if isinstance(node, (sp.lowergamma, sp.uppergamma)):
            return self._incomplete_gamma(node, z)
        if isinstance(z.c, acb) or any(map(self._formula.varies, node.args[:-1])):
            raise NoBoundError
        try:
            argument = ray.over(z)
        except NoBoundError:
            if isinstance(node, sp.erfc) and z.c > 0:  # erfc z ≤ exp(−z²)
                return ray.exp(z.times(z).times(Growth(-ONE))).times(Growth(SHARE))
            if isinstance(node, _BOUNDED):
                return Growth(arb(0, 2))
            raise
        orders = map(self._formula.value, node.args[:-1])
        return Growth(_function_of(node.func, len(node.args))([*orders, argument])[0])

    def _incomplete_gamma(self, node: sp.Expr, z: Growth) -> Growth:
        """Both lie from 0 to Γ(a), and γ(a, z) ≤ zᵃ/a.

        As t^(a−1) ≤ z^(a−1) e^(b(t−z)) for t ≥ z, where b = max(a − 1, 0)/z, also
        Γ(a, z) ≤ z^(a−1) e^−z/(1 − b) if b < 1.
        """
        a = self._formula.value(node.args[0])
        if not (is_positive(a) and is_positive(z.c)):
            raise NoBoundError
        if isinstance(node, sp.lowergamma) and z.order < (0, 0):
            return z.power(a).times(Growth(SHARE / a))
        is_far = isinstance(node, sp.uppergamma) and z.order > (0, 0)
        if is_far and (b := ball(a - 1).max(arb(0)) / self.ray.least(z)) < 1:
            decay = self.ray.exp(z.times(Growth(-ONE)))
            return z.power(a - 1).times(decay).times(Growth(SHARE / (1 - b)))
        return Growth(SHARE * ball(a).gamma())


@lru_cache(maxsize=32)
def _function_of(head: type, arity: int) -> Program:
    arguments = [sp.Dummy() for _ in range(arity)]
    return Program([head(*arguments)], arguments)


@lru_cache(maxsize=256)
def _slope_from_zero(node: sp.Expr, s: sp.Symbol) -> sp.Expr | None:
    is_plain = (node.is_Add or node.is_Function) and not node.has(sp.Piecewise, sp.Abs)
    if not is_plain or node.count_ops() > _MOST_OPERATIONS:
        return None
    return node.diff(s) if sp.expand_mul(substitute(node, {s: 0})) == 0 else None
