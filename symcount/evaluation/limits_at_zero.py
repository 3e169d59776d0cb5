"""Proving that a formula tends to its value at a point, as some of its symbols tend to 0.

Each rule is a sufficient condition on the values of a node's arguments, which must themselves tend
to their values. A symbol that is not an edge is a constant.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, fmpq
from sympy.core.relational import Relational
from sympy.functions.special.polynomials import OrthogonalPolynomial
from sympy.logic.boolalg import BooleanFunction

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.terms import GammaTerm
from symcount.errors import SymcountError
from symcount.evaluation.arithmetic import is_unknown
from symcount.evaluation.conversion import simplest
from symcount.evaluation.jets import is_analytic
from symcount.evaluation.program import Program
from symcount.kernels.balls import Ball, ball, exact_integer, unknown

_EVERYWHERE = (sp.Abs, sp.Max, sp.Min, sp.re, sp.im, sp.conjugate, sp.UnevaluatedExpr)
_REAL_ON_THE_LINE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.erf, sp.gamma)
_SHORT = 20  # a longer sum is judged by its general term, if it can be
_MOST_TERMS = 10_000
_HEAD = 2  # terms that are judged alone, since Γ(k + γ) has a pole at k = γ = 0


def _is_no_integer(x: arb) -> bool:
    return not x.contains_integer()


def _is_no_pole(x: arb) -> bool:
    return x > 0 or _is_no_integer(x)


# Where each function of real arguments is continuous in all of them.
_REGIONS: dict[type | tuple[type, ...], Callable[..., bool]] = {
    (sp.floor, sp.ceiling, sp.frac): _is_no_integer,
    (sp.sign, sp.Heaviside): lambda x, *_: x != 0,
    sp.KroneckerDelta: lambda i, j, *_: i != j,
    sp.Mod: lambda x, y: _is_no_integer(x / y),
    (sp.besseli, sp.besselj): lambda order, z: z > 0 or (z == 0 and order > 0),
    (sp.besselk, sp.bessely, sp.expint, sp.polygamma): lambda _, z: z > 0,
    (sp.ff, sp.binomial): lambda x, _: _is_no_pole(x + 1),
    sp.rf: lambda x, n: _is_no_pole(x + n),
    sp.beta: lambda a, b: _is_no_pole(a) and _is_no_pole(b),
    (sp.betainc, sp.betainc_regularized): (
        lambda a, b, *ends: a > 0 and b > 0 and all(0 <= x <= 1 for x in ends)
    ),
    sp.lowergamma: lambda a, z: a > 0 and z >= 0,
    sp.uppergamma: lambda a, z: z > 0 or (z == 0 and a > 0),
    sp.polylog: lambda _, z: z < 1,
    sp.zeta: lambda s, *a: s != 1 and all(x > 0 for x in a),
}
# These are meromorphic in one argument while the other is a fixed integer.
_WHOLE_ORDER = {
    (sp.rf, sp.ff, sp.binomial): 1,
    (sp.besseli, sp.besselj, sp.polygamma, sp.bell, sp.fibonacci, OrthogonalPolynomial): 0,
}
_CONTINUOUS_WHERE_REAL = (
    *(sp.sec, sp.csc, sp.coth, sp.sech, sp.csch, sp.sinc, sp.acosh, sp.atanh),
    *(sp.Si, sp.Ci, sp.Shi, sp.Chi, sp.harmonic),
)


@lru_cache(maxsize=256)
def _program(node: sp.Basic, *symbols: sp.Symbol) -> Program:
    return Program([node], symbols)


class Approach:
    """The `edges` tend to 0. `values` has every symbol, and any parts that are known already."""

    def __init__(self, values: Mapping[sp.Basic, Any], edges: frozenset[sp.Symbol]) -> None:
        self._values, self._edges = dict(values), edges
        self._point = {node: value for node, value in values.items() if node.is_Symbol}
        self._verdicts: dict[sp.Basic, bool] = {}

    def varies(self, node: sp.Basic) -> bool:
        return not self._edges.isdisjoint(node.free_symbols)

    def is_continuous(self, node: sp.Basic) -> bool:
        """Whether `node` is proved to tend to its value, which may be infinite."""
        if node not in self._verdicts:
            self._verdicts[node] = node.is_Atom or not self.varies(node) or self._by_rule(node)
        return self._verdicts[node]

    def _raw(self, node: sp.Basic) -> Any:
        if node not in self._values:
            try:
                (self._values[node],) = _program(node, *self._point)(self._point.values())
            except SymcountError:
                self._values[node] = unknown()
        return self._values[node]

    def _value(self, node: sp.Basic) -> Ball:
        return ball(simplest(self._raw(node)))

    def _reals(self, *nodes: sp.Basic) -> list[arb]:
        """The limits of `nodes`, or nothing unless all are proved, real and finite."""
        values = list(map(self._value, nodes))
        are_real = all(isinstance(value, arb) and value.is_finite() for value in values)
        return values if are_real and all(map(self.is_continuous, nodes)) else []

    def _are_finite(self, *nodes: sp.Basic) -> bool:
        return all(self.is_continuous(node) and self._value(node).is_finite() for node in nodes)

    def _fixed_integer(self, node: sp.Basic) -> int | None:
        return None if self.varies(node) else exact_integer(self._value(node))

    def _by_rule(self, node: sp.Basic) -> bool:
        if isinstance(node, Relational):
            return self._are_finite(*node.args) and self._value(node.lhs) != self._value(node.rhs)
        if isinstance(node, BooleanFunction):
            return all(map(self.is_continuous, node.args))
        if is_unknown(self._value(node)):
            return False
        if node.is_Add or isinstance(node, sp.exp):
            return all(map(self.is_continuous, node.args))
        if isinstance(node, _EVERYWHERE):
            return self._are_finite(*node.args)
        if node.is_Mul:
            return self._product(node)
        if node.is_Pow or isinstance(node, held_power):
            return self._power(*node.args)
        if isinstance(node, sp.Piecewise):
            return self._cases(node)
        if isinstance(node, sp.hyper):
            return self._hyper(node)
        if isinstance(node, sp.Sum) or getattr(node, "is_count_sum", False):
            return self._sum(node)
        return isinstance(node, sp.Function) and self._function(node)

    def _function(self, node: sp.Function) -> bool:
        if not (values := self._reals(*node.args)):
            return False
        if isinstance(node, (sp.log, sp.loggamma)) and len(values) == 1:
            return values[0] >= 0
        if not (isinstance(value := self._value(node), arb) and value.is_finite()):
            return False
        if hasattr(node, "_tends_to_value"):
            return node._tends_to_value(self.varies, *values)
        for heads, place in _WHOLE_ORDER.items():
            if isinstance(node, heads) and self._fixed_integer(node.args[place]) is not None:
                return True
        for head, region in _REGIONS.items():
            if isinstance(node, head):
                return region(*values)
        if isinstance(node, sp.Ei):  # which is real on its cut, and ±iπ more beside it
            return values[0] > 0 or self._stays_real(*node.args)
        # A real argument with a real and finite value is not on a branch cut, or at a pole.
        if len(values) > 1:
            return False
        z = sp.Dummy()
        return isinstance(node, _CONTINUOUS_WHERE_REAL) or is_analytic(node.func(z), z)

    def _stays_real(self, node: sp.Basic) -> bool:
        """Whether a continuous `node` is real near the point, and not only at it."""
        if node in self._edges:
            return bool(node.is_real)
        if not self.varies(node):
            return bool(self._reals(node))
        if node.is_Pow and self._fixed_integer(node.exp) is None:
            if not (node.base.is_positive or self._value(node.base).real > 0):
                return False
        elif not (node.is_Add or node.is_Mul or node.is_Pow or isinstance(node, _REAL_ON_THE_LINE)):
            return False
        return all(map(self._stays_real, node.args))

    def _product(self, node: sp.Mul) -> bool:
        if not all(map(self.is_continuous, node.args)):
            return False
        infinite = [factor for factor in node.args if not self._value(factor).is_finite()]
        zeros = [factor for factor in node.args if self._value(factor).contains(0)]
        if not (infinite and zeros):
            return True
        if any(not self.varies(zero) and self._value(zero).is_zero() for zero in zeros):
            return True
        (logarithm, *others) = infinite  # x^c log x tends to 0
        bases = (zero.as_base_exp()[0] for zero in zeros if self._value(zero).is_zero())
        return not others and isinstance(logarithm, sp.log) and logarithm.args[0] in bases

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> bool:
        if not self._are_finite(exponent):
            return False
        is_whole, power = self._fixed_integer(exponent) is not None, self._value(exponent)
        if isinstance(base, (sp.gamma, held_gamma, sp.factorial)):
            z = base.args[0] + int(isinstance(base, sp.factorial))
            if self._reals(z, exponent) and power < 0 and (is_whole or self._value(z) == 0):
                return True  # 1/Γ is entire
        if not self._are_finite(base):
            return False
        value = self._value(base)
        if value.contains(0):
            return power.real > 0 or (is_whole and power == 0)
        return is_whole or not self.varies(base) or value.real > 0 or not value.imag.contains(0)

    def _cases(self, node: sp.Piecewise) -> bool:
        for branch, condition in node.args:
            truth = self._raw(condition)
            if not (isinstance(truth, bool) and self.is_continuous(condition)):
                return False
            if truth:
                return self.is_continuous(branch)
        return False

    def _hyper(self, node: sp.hyper) -> bool:
        if not (values := self._reals(*node.ap, *node.bq, node.argument)):
            return False
        *lower, z = values[len(node.ap) :]
        if not all(_is_no_pole(v) for b, v in zip(node.bq, lower, strict=True) if self.varies(b)):
            return False
        if any(n is not None and n <= 0 for n in map(self._fixed_integer, node.ap)):
            return True  # a polynomial
        excess = len(node.ap) - len(node.bq)
        return all(map(_is_no_pole, lower)) and (excess <= 0 or (excess == 1 and z < 1))

    def _sum(self, node: sp.Expr) -> bool:
        *inner, (index, first, last) = node.limits
        summand = node.func(node.function, *inner) if inner else node.function
        start, stop = self._fixed_integer(first), self._fixed_integer(last)
        if start is None or (stop is None and last is not sp.oo):
            return False
        if stop is not None and stop < start - 1 and isinstance(node, sp.Sum):
            start, stop = stop + 1, start - 1
        if stop is None or stop - start >= _SHORT:
            k, rest = sp.Dummy(integer=True, nonnegative=True), start + _HEAD
            terms = decompose(substitute(summand, {index: k + rest}), k)
            length = None if stop is None else stop - rest
            if terms is not None and all(self._tail(term, length) for term in terms):
                stop = rest - 1
        if stop is None or stop - start > _MOST_TERMS:
            return False
        points = (self._point | {index: fmpq(n)} for n in range(start, stop + 1))
        return all(Approach(point, self._edges - {index})._are_finite(summand) for point in points)

    def _tail(self, term: GammaTerm, last: int | None) -> bool:
        """Whether each t(k) up to `last` is continuous, and one convergent series bounds them."""
        # 1/Γ of a constant is in the coefficient, and a polynomial is continuous at its zeros too.
        gammas = [(a, b, p) for a, b, p, _ in term.sources if not (a == 0 and p.is_negative)]
        lines = [f for f in term.powers if f[2] == 0 and f[3].is_Integer and f[3] > 0]
        factors = [*gammas, *(f for f in term.powers if f not in lines)]
        if not all(self._are_finite(a, b) for a, b, _, _ in lines):
            return False
        if not self._are_finite(term.coefficient, term.base) or not self._reals(term.quadratic):
            return False
        for slope, offset, *exponents in factors:
            if not (values := self._reals(slope, offset, *exponents)):
                return False
            a, b = values[:2]
            rises = a > 0 or (a == 0 and (slope.is_nonnegative or not self.varies(slope)))
            if not (b > 0 and (rises or (last is not None and a * last + b > 0))):
                return False
        return last is not None or self._is_dominated(term)

    def _is_dominated(self, term: GammaTerm) -> bool:
        """Stirling's bound k^(ρk) Cᵏ is uniform nearby, so ρ < 0 will do, or ρ ≤ 0 and C < 1."""
        if term.quadratic != 0:
            return self._value(term.quadratic) < 0
        if not all(self._value(a) > 0 or c.is_nonnegative for a, _, c, _ in term.powers):
            return False
        if self._value(term.growth()) < 0:
            return True
        # Γ > 0.88 on the positive axis, so a power p ≤ 0 of it is bounded and can be left out.
        kept = (
            (a, b, p)
            for a, b, p in term.gammas
            if not (self._value(a * p) == 0 and (p.is_nonpositive or self._value(p) < 0))
        )
        rest = replace(term, gammas=tuple(kept))
        growth = rest.growth()
        never_grows = growth.is_nonpositive or (
            not self.varies(growth) and self._value(growth) == 0
        )
        return bool(never_grows) and self._value(rest.rate()) < 1
