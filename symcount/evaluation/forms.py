"""An expression at a point, written without the jumps that balls can settle.

SymPy settles a floor, a sign or a case by rounding: its floor(tanh(300)) is 1. So it never sees
one with numbers inside. Balls settle them first, and one that they leave open becomes an unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy as sp
from flint import arb, fmpq
from sympy.concrete.expr_with_limits import ExprWithLimits

from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.zeros import has_term, is_zero
from symcount.budget import spend
from symcount.evaluation.conversion import simplest
from symcount.kernels.balls import Ball, ball, exact_integer

STEPS = (sp.floor, sp.ceiling, sp.frac)
_PARTS = (sp.re, sp.im, sp.conjugate)
_DECIDING = (
    *(*STEPS, *_PARTS, sp.Mod, sp.Abs, sp.sign, sp.Max, sp.Min, sp.Heaviside),
    *(sp.KroneckerDelta, sp.arg, sp.atan2, sp.Piecewise, sp.Rel),
)
_BINDING = (ExprWithLimits, sp.Lambda, sp.Derivative, sp.Limit, sp.Subs)
# Meromorphic, and real on the real line, so that f(z̄) is the conjugate of f(z).
_SYMMETRIC = (
    *(sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh),
    *(sp.gamma, held_gamma, sp.factorial, sp.rf, sp.ff, sp.beta, sp.erf, sp.erfc, sp.erfi),
)
# What each function inverts, and a test that an exact w is on its principal branch.
_INVERSES: dict[type, tuple[Callable[..., sp.Expr], Callable[[sp.Expr, Ball], bool]]] = {
    sp.asin: (sp.sin, lambda w, _: (w / sp.pi).is_Rational and abs(2 * w / sp.pi) <= 1),
    sp.acos: (sp.cos, lambda w, _: (w / sp.pi).is_Rational and 0 <= w / sp.pi <= 1),
    sp.LambertW: (
        lambda w, **how: _times(w, sp.exp(w, **how)),
        lambda _, value: isinstance(value, arb) and value >= -1,
    ),
}
_LONGEST_BITS = 20_000


class Forms:
    """Forms for the checker. SymPy evaluates nothing in them, and the point is not put in.

    A function that the checker lacks becomes an undefined one, of which it knows only that equal
    arguments give equal values.
    """

    def __init__(
        self,
        point: Mapping[sp.Symbol, sp.Expr],
        equals: Mapping[sp.Basic, sp.Basic],
        value: Callable[[sp.Basic], Any],
        branch: Callable[[sp.Piecewise], sp.Expr | None],
    ) -> None:
        self._point, self._equals, self._value, self._branch = point, equals, value, branch
        self._forms: dict[sp.Basic, sp.Basic] = {}
        self._unknowns: dict[sp.Basic, sp.Dummy] = {}

    def of(self, node: sp.Basic) -> sp.Basic:
        """An expression with the same value as `node`."""
        if node not in self._forms:
            spend(100)
            self._forms[node] = self._build(node)
        return self._forms[node]

    def less_conjugate(self, node: sp.Expr) -> sp.Basic | None:
        other = self._conjugate(node)
        return None if other is None else self.of(difference(node, other))

    def _build(self, node: sp.Basic) -> sp.Basic:
        if node.is_Symbol:
            return self._symbol(node)
        if node in self._equals:
            return self.of(self._equals[node])
        if node.is_Atom:
            return node
        if isinstance(node, _BINDING) or isinstance(node.args[0] if node.args else 0, sp.Lambda):
            return self._binder(node)
        if isinstance(node, _DECIDING):
            settled = self._settled(node)
            return self._open(node) if settled is None else self.of(settled)
        if isinstance(node, sp.UnevaluatedExpr):
            return self.of(node.args[0])
        return self._rebuilt(node, [self.of(argument) for argument in node.args])

    def _symbol(self, node: sp.Symbol) -> sp.Basic:
        return node

    def _binder(self, node: sp.Basic) -> sp.Basic:
        return node if has_term(node) else self._unknown(node)

    def _open(self, node: sp.Basic) -> sp.Basic:
        return self._binder(node)

    def _rebuilt(self, node: sp.Basic, forms: list[sp.Basic]) -> sp.Basic:
        if isinstance(node, sp.Tuple):
            return node.func(*forms)
        if (value := self._inverse(node)) is not None:
            return value
        form = node if tuple(forms) == node.args else node.func(*forms, evaluate=False)
        if not isinstance(node, sp.Function) or has_term(form):
            return form
        if not all(isinstance(argument, sp.Expr) for argument in forms):
            return self._unknown(node)
        return sp.Function(f"{type(node).__module__}.{type(node).__name__}")(*forms)

    def _inverse(self, node: sp.Basic) -> sp.Expr | None:
        """A special value, such as asin(1/2): SymPy suggests it, and the checker maps it back."""
        arguments = node.args
        for head, (forward, is_principal) in _INVERSES.items():
            if isinstance(node, head) and len(arguments) == 1:
                w = substitute(node, self._point)
                if not w.has(*_INVERSES) and is_principal(w, self._ball(w)):
                    gap = difference(forward(w, evaluate=False), self.of(arguments[0]))
                    return w if is_zero(gap, self._point) else None
        return None

    def _unknown(self, node: sp.Basic) -> sp.Dummy:
        return self._unknowns.setdefault(node, sp.Dummy())

    def _ball(self, node: sp.Basic) -> Ball:
        return ball(simplest(self._value(node)))

    def _settled(self, node: sp.Basic) -> sp.Basic | None:
        """A floor, modulus or the like, in terms that leave nothing to decide."""
        if isinstance(node, sp.Piecewise):
            return self._branch(node)
        value = simplest(self._value(node))
        if isinstance(value, fmpq) and value.height_bits() < _LONGEST_BITS:
            return sp.Rational(int(value.p), int(value.q))
        z, balls = node.args[0], list(map(self._ball, node.args))
        if isinstance(node, (sp.frac, sp.Mod)):
            step, size = (node.args[1], balls[1]) if isinstance(node, sp.Mod) else (1, 1)
            whole = exact_integer((balls[0] / size).real.floor())
            return None if whole is None else difference(z, _times(whole, step))
        if isinstance(node, (sp.Max, sp.Min)):
            near = [x for x, b in zip(node.args, balls, strict=True) if b.overlaps(ball(value))]
            return near[0] if len(near) == 1 else None
        if isinstance(node, sp.Abs) and isinstance(balls[0], arb):
            return z if balls[0] >= 0 else _times(-1, z) if balls[0] <= 0 else None
        if isinstance(node, sp.atan2):
            return self._angle(*node.args)
        if isinstance(node, sp.arg):
            return self._angle(sp.im(z, evaluate=False), sp.re(z, evaluate=False))
        if not isinstance(node, (sp.Abs, sp.sign, *_PARTS)):
            return None
        if (other := self._conjugate(z)) is None or isinstance(node, sp.conjugate):
            return other
        if isinstance(node, sp.Abs):
            return _power(_times(z, other), sp.S.Half)
        if isinstance(node, sp.sign):
            return None if balls[0].contains(0) else _times(z, _power(_times(z, other), -sp.S.Half))
        if isinstance(node, sp.re):
            return _times(sp.S.Half, sp.Add(z, other, evaluate=False))
        return _times(-sp.I / 2, difference(z, other))

    def _angle(self, y: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        across, up = self._ball(x).real, self._ball(y).real
        if across > 0:
            return sp.atan(_times(y, _power(x, -1)), evaluate=False)
        if up > 0 or up < 0:
            slant = sp.atan(_times(x, _power(y, -1)), evaluate=False)
            return difference(sp.pi / (2 if up > 0 else -2), slant)
        return sp.pi if up == 0 and across < 0 else None

    def _conjugate(self, node: sp.Basic) -> sp.Basic | None:
        if isinstance(value := self._ball(node), arb) and value.is_finite():
            return node
        if node is sp.I:
            return -sp.I
        if node in self._equals or isinstance(node, sp.UnevaluatedExpr):
            return self._conjugate(self._equals[node] if node in self._equals else node.args[0])
        if isinstance(node, _DECIDING):
            return None if (settled := self._settled(node)) is None else self._conjugate(settled)
        is_power = isinstance(node, (sp.Pow, held_power))
        if is_power and exact_integer(self._ball(node.args[1])) is not None:
            pass
        elif is_power or (isinstance(node, sp.log) and len(node.args) == 1):
            base = self._ball(node.args[0])
            if isinstance(base, arb) and base < 0:  # on the cut, where log b = log(−b) + iπ
                size = _times(-1, node.args[0])
                if not is_power:
                    return difference(sp.log(size, evaluate=False), sp.I * sp.pi)
                if (power := self._conjugate(node.args[1])) is None:
                    return None
                return _times(_power(size, power), _power(-1, _times(-1, power)))
            if not (base.real > 0 or not base.imag.contains(0)):
                return None
        elif not isinstance(node, _SYMMETRIC):
            return None
        arguments = list(map(self._conjugate, node.args))
        return None if None in arguments else node.func(*arguments, evaluate=False)


class SuggestedForms(Forms):
    """The same with the point put in, and whatever SymPy then does unasked. These prove nothing."""

    def _symbol(self, node: sp.Symbol) -> sp.Basic:
        return self.of(self._point[node]) if node in self._point else node

    def _binder(self, node: sp.Basic) -> sp.Basic:
        is_safe = all(map(self._is_rational, _questions(node)))
        return substitute(node, self._point) if is_safe else self._unknown(node)

    def _open(self, node: sp.Basic) -> sp.Basic:
        return self._unknown(node)

    def _rebuilt(self, node: sp.Basic, forms: list[sp.Basic]) -> sp.Basic:
        if node.is_Add or node.is_Mul:
            return node.func(*forms)
        return substitute(node, dict(zip(node.args, forms, strict=True)))

    def _is_rational(self, node: sp.Basic) -> bool:
        """Whether `node` is rational in the bound variables, so that SymPy decides it exactly."""
        if node.is_Atom:
            return bool(self._point.get(node, node).is_Rational or node not in self._point) and (
                not isinstance(node, sp.NumberSymbol)
            )
        is_exact = isinstance(
            node, (sp.Add, sp.Mul, sp.Tuple, sp.logic.boolalg.Boolean, *_DECIDING)
        ) or (node.is_Pow and node.exp.is_Integer)
        return is_exact and all(map(self._is_rational, node.args))


def difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """left − right, with nothing cancelled: a part that cancels may be undefined."""
    return sp.Add(left, _times(-1, right), evaluate=False)


def _times(*factors: Any) -> sp.Expr:
    return sp.Mul(*factors, evaluate=False)


def _power(base: Any, exponent: Any) -> sp.Expr:
    return sp.Pow(base, exponent, evaluate=False)


def _questions(node: sp.Basic) -> Iterator[sp.Basic]:
    """The parts of `node` that SymPy might try to decide."""
    return (part for part in node.atoms(*_DECIDING) if not isinstance(part, sp.Piecewise))
