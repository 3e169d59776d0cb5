"""A formula in one variable, as a function of balls that is finite only where it is holomorphic.

A real ball asks for no more than an enclosure, so it may hold a corner or a jump.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial, reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp
from flint import acb, arb, fmpq

from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.evaluation.program import Program
from symcount.kernels.balls import Ball, Number, ball, exact_integer, unknown_at, widen

Function: TypeAlias = Callable[[Ball], Ball]


class held_lowergamma(sp.lowergamma):
    """SymPy would write it, at a whole order, as a difference that cancels."""

    @classmethod
    def eval(cls, *_: sp.Expr) -> None:
        return None


_MOST_TERMS = 400
# A pole makes their balls infinite, and they have no other singularity.
_MEROMORPHIC = {
    **{
        getattr(sp, name): name
        for name in ["exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc", "erfi"]
    },
    sp.sech: "sech",
    sp.gamma: "gamma",
    held_gamma: "gamma",
}
# These are holomorphic in their last argument where its real part is positive.
_ON_THE_RIGHT = {
    sp.loggamma: "lgamma",
    sp.atan: "atan",
    sp.besseli: "bessel_i",
    sp.besselk: "bessel_k",
    sp.lowergamma: "gamma_lower",
    held_lowergamma: "gamma_lower",
    sp.uppergamma: "gamma_upper",
}


class UnsupportedError(Exception):
    """The formula has a part that no rule here covers."""


class Constants:
    """The values of the parts of a formula that are free of its variable."""

    def __init__(self, variable: sp.Symbol, symbols: Sequence[sp.Symbol]) -> None:
        self.variable, self.symbols = variable, symbols
        self.program = cache(lambda node: Program([node], symbols))
        self.varies = cache(lambda node: node.has_free(variable))


class Formula:
    """The parts of a formula, at given values of its other symbols."""

    def __init__(self, constants: Constants, values: Sequence[Number]) -> None:
        self.variable, self.varies = constants.variable, constants.varies
        self.value: Callable[[sp.Basic], Any] = cache(lambda n: constants.program(n)(values)[0])
        self.plain = cache(self._plain)

    def _plain(self, node: sp.Expr) -> sp.Expr:
        """`node`, with its case chosen, or its finite sum or product written out."""
        if not self.varies(node):
            return node
        if isinstance(node, sp.Piecewise):
            for value, test in node.args:
                if self.varies(test):
                    return node
                if (truth := self.value(test)) is None:
                    break
                if truth:
                    return self.plain(value)
            raise UnsupportedError
        if getattr(node, "is_count_sum", False):
            ((index, *ends),) = node.limits
            terms = (substitute(node.function, {index: j}) for j in self._range(*ends))
            return self.plain(sp.Add(*terms))
        if isinstance(node, sp.rf):
            return sp.Mul(*(node.args[0] + j for j in self._range(sp.S.Zero, node.args[1] - 1)))
        if isinstance(node, sp.factorial):
            return sp.gamma(node.args[0] + 1, evaluate=False)
        return node

    def _range(self, *ends: sp.Expr) -> range:
        first, last = (None if self.varies(e) else exact_integer(self.value(e)) for e in ends)
        if first is None or last is None or not -1 <= last - first <= _MOST_TERMS:
            raise UnsupportedError
        return range(first, last + 1)


class Holomorphic:
    """`of(expr)` is a function of the variable or, given a `sign`, of x where that is e^(±x)."""

    def __init__(self, formula: Formula, sign: int = 0) -> None:
        self._formula, self._sign = formula, sign
        self.steps = 0
        self.of = cache(self._of)

    def _of(self, node: sp.Expr) -> Function:
        formula, sign = self._formula, self._sign
        node, self.steps = formula.plain(node), self.steps + 1
        if not formula.varies(node):
            value = ball(formula.value(node))
            return lambda _: value
        if node == formula.variable:
            return (lambda x: (x * sign).exp()) if sign else lambda z: z
        if node.is_Add or node.is_Mul:
            parts, operation = list(map(self.of, node.args)), add if node.is_Add else mul
            return lambda z: reduce(operation, [part(z) for part in parts])
        if node.is_Pow or isinstance(node, held_power):
            return self._power(*node.args)
        if isinstance(node, sp.log) and len(node.args) == 1:
            return self._log(node.args[0])
        if isinstance(node, sp.Abs):
            inner = self.of(node.args[0])
            return partial(self._cases, [(inner, [inner]), (lambda z: -inner(z), [])])
        if isinstance(node, sp.Piecewise) and node.args[-1].cond is sp.true:
            return partial(self._cases, [(self.of(v), self._slacks(c)) for v, c in node.args])
        if not node.is_Function or any(map(formula.varies, node.args[:-1])):
            raise UnsupportedError
        if node.func in _MEROMORPHIC:
            return _composed(lambda w: getattr(w, _MEROMORPHIC[node.func])(), self.of(node.args[0]))
        if node.func in _ON_THE_RIGHT:
            orders = [ball(formula.value(order)) for order in node.args[:-1]]
            outer = partial(_on_the_right, _ON_THE_RIGHT[node.func], orders)
            return _composed(outer, self.of(node.args[-1]))
        raise UnsupportedError

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Function:
        formula = self._formula
        n = None if formula.varies(exponent) else exact_integer(formula.value(exponent))
        if n is not None:
            rest, slope = self._without_power(base)
            whole = _composed(lambda w: w**n if n >= 0 else (1 / w) ** -n, self.of(rest))
            return whole if slope == 0 else lambda x: whole(x) * (x * (n * slope)).exp()
        logarithm, power = self._log(base), self.of(exponent)
        return _composed(lambda w: w.exp(), lambda z: logarithm(z) * power(z))

    def _log(self, node: sp.Expr) -> Function:
        rest, slope = self._without_power(node)
        logarithm = _composed(
            lambda w: w.log(analytic=True) if isinstance(w, acb) else w.log(), self.of(rest)
        )
        return logarithm if slope == 0 else lambda x: slope * x + logarithm(x)

    def _without_power(self, node: sp.Expr) -> tuple[sp.Expr, Number]:
        """`node` as rest · e^(slope·x). The rest varies little, so its balls can be wide."""
        if not self._sign:
            return node, fmpq(0)
        rest, power = _leading_power(node, self._formula.variable, self._sign)
        return rest, self._sign * self._formula.value(power)

    def _slacks(self, test: sp.Basic) -> list[Function]:
        """Functions that make the test true if all are positive, and false if one is negative."""
        tests = [] if test is sp.true else sp.And.make_args(test)
        if not all(isinstance(part, (sp.Lt, sp.Le, sp.Gt, sp.Ge)) for part in tests):
            raise UnsupportedError
        return [self.of(part.gts - part.lts) for part in tests]

    @staticmethod
    def _cases(cases: list[tuple[Function, list[Function]]], z: Ball) -> Ball:
        """A case that holds on the real points of a complex ball is continued to the others."""
        possible = []
        for value, tests in cases:
            slacks = [test(z) for test in tests]
            if not all(s.is_finite() and isinstance(s, (arb, type(z))) for s in slacks):
                return unknown_at(z)
            if not any(slack.real < 0 for slack in slacks):
                possible.append(value(z))
                if all(slack.real > 0 for slack in slacks):
                    break
        if len(possible) > 1 and any(isinstance(w, acb) for w in (z, *possible)):
            return unknown_at(acb(0))
        return reduce(arb.union, possible)


@lru_cache(maxsize=256)
def _leading_power(node: sp.Expr, s: sp.Symbol, sign: int) -> tuple[sp.Expr, sp.Expr]:
    """(node/sᵖ, p), for the power of s that leads as s^sign grows, if that is plain to see."""
    if node.is_Mul:
        rests, parts = zip(*(_leading_power(f, s, sign) for f in node.args), strict=True)
        return sp.Mul(*rests), sp.Add(*parts)
    is_low = node.is_Add and all(p.exp in (2, 3) for p in node.atoms(sp.Pow) if p.has_free(s))
    terms = sp.Add.make_args(sp.expand(node) if is_low and node.is_polynomial(s) else node)
    pairs = [term.as_independent(s, as_Add=False) for term in terms]
    powers = [sp.S.Zero if f == 1 else f.as_base_exp()[1] for _, f in pairs]
    if not all(p.is_Rational and f == s**p for (_, f), p in zip(pairs, powers, strict=True)):
        return node, sp.S.Zero
    lead = max(powers, key=lambda p: sign * p)
    return sp.Add(*(c * s ** (p - lead) for (c, _), p in zip(pairs, powers, strict=True))), lead


def _composed(outer: Function, inner: Function) -> Function:
    """Arb would conclude from a NaN that its sine is finite."""
    return lambda z: outer(w) if (w := inner(z)).is_finite() else unknown_at(z, w)


def _on_the_right(method: str, orders: list[Ball], z: Ball) -> Ball:
    if not z.real > 0:
        return unknown_at(z)
    is_plain = all(isinstance(order, arb) and order >= 1 for order in orders)
    if method.startswith("gamma_") and is_plain and z.rel_accuracy_bits() < 24:
        return widen(0 * z, _incomplete_gamma_size(method, orders[0], acb(z)))
    value = getattr(acb(z), method)(*orders)
    return value if any(isinstance(w, acb) for w in (z, *orders)) else value.real


def _incomplete_gamma_size(method: str, a: arb, z: acb) -> arb:
    """Arb's series say little on a wide ball.

    Along the ray through z, |t^(a−1) e^−t dt| is (|z|/Re z)^a times its value at Re t. So each
    function is at most that times its own value at Re z.
    """
    secant = (1 + (z.imag.abs_upper() / z.real.lower()) ** 2).sqrt()
    end = z.real.lower() if method == "gamma_upper" else z.real.upper()
    size = getattr(end, method)(a)
    return secant**a * (size.abs_upper().min(a.gamma()) if size.is_finite() else a.gamma())
