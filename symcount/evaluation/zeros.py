"""Showing that a part of an expression is exactly zero at a point, which no precision can.

SymPy settles a floor, a sign or a case by rounding: its floor(tanh(300)) is 1. So it never sees
one with numbers inside. Balls settle them first, and one that they leave open becomes an unknown.
What is found is handed to `Program`, and not substituted.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq
from sympy.concrete.expr_with_limits import ExprWithLimits

from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.zeros import is_zero
from symcount.budget import spend
from symcount.errors import DomainError
from symcount.evaluation.conversion import simplest
from symcount.evaluation.program import Program
from symcount.kernels.balls import ball, exact_integer, indeterminate

_STEPS = (sp.floor, sp.ceiling, sp.frac)
_PARTS = (sp.re, sp.im, sp.conjugate)
_DECIDING = (
    *(*_STEPS, *_PARTS, sp.Mod, sp.Abs, sp.sign, sp.Max, sp.Min, sp.Heaviside),
    *(sp.KroneckerDelta, sp.arg, sp.atan2, sp.Piecewise, sp.Rel),
)
_BINDING = (ExprWithLimits, sp.Lambda, sp.Derivative, sp.Limit, sp.Subs)
# Meromorphic, and real on the real line, so that f(z̄) is the conjugate of f(z).
_SYMMETRIC = (
    *(sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh),
    *(sp.gamma, held_gamma, sp.factorial, sp.rf, sp.ff, sp.beta, sp.erf, sp.erfc, sp.erfi),
)
_LONGEST_BITS = 20_000
# How SymPy reports a comparison that it cannot make, or an expression that is too deep for it.
_SYMPY_FAILS = (
    *(TypeError, AttributeError, ValueError, ArithmeticError),
    *(NotImplementedError, RecursionError),
)


class ZeroSearch:
    """What is known exactly of `expr` at `point`. It works at the ambient precision."""

    def __init__(self, expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> None:
        self._expr, self._point = expr, point
        self._equals: dict[sp.Basic, sp.Basic] = dict(point)
        self._tried: set[sp.Basic] = set()
        self._unknowns: dict[Any, sp.Dummy] = {}
        self._values: dict[sp.Basic, Any] = {}
        self._forms: dict[sp.Basic, sp.Basic] = {}

    @cached_property
    def program(self) -> Program:
        """The expression at the point, with all that has been found."""
        return Program([self._expr], (), dict(self._equals))

    def advance(self) -> bool:
        """Find the innermost parts that are 0, or exactly at a jump. False if there is none."""
        self._values, self._forms = self.program.trace(()), {}
        parts = [part for part in self._values if part not in self._equals]
        found = dict(next(filter(None, (list(self._facts(part)) for part in parts)), ()))
        if found:
            self._equals |= found
            del self.program
        return bool(found)

    def shows_zero(self, part: sp.Expr, *, may_be_identity: bool = True) -> bool:
        if part in self._tried or not _holds_zero(self._value(part)):
            return False
        self._tried.add(part)
        with suppress(*_SYMPY_FAILS):
            if (form := self._form(part)) == 0:
                return True
            # The form has lost what the checker has no term for, and the jumps that balls settled.
            return (may_be_identity and is_zero(part, self._point)) or is_zero(form)
        return False

    def shows_real(self) -> bool:
        with suppress(*_SYMPY_FAILS):
            form = self._form(self._expr)
            if (mirrored := self._conjugate(form)) is not None:
                return form == mirrored or is_zero(form - mirrored)
        return False

    def _facts(self, part: sp.Basic) -> Iterator[tuple[sp.Basic, sp.Basic]]:
        value = self._values[part]
        if not isinstance(value, (arb, acb)) or (value.is_exact() and value.is_finite()):
            return
        if isinstance(part, sp.Piecewise):
            if (branch := self._branch(part)) is not None:
                yield part, branch
                return
        elif isinstance(part, _STEPS) or (part.is_Pow and isinstance(part.base, sp.gamma)):
            (argument,) = (part.base if part.is_Pow else part).args
            if (n := self._exact_integer(argument)) is not None:
                yield argument, n
        elif isinstance(part, sp.Mod):
            if self._exact_integer(part.args[0] / part.args[1]) is not None:
                yield part, sp.S.Zero
        elif isinstance(part, sp.KroneckerDelta) and self.shows_zero(difference(*part.args[:2])):
            yield part, sp.S.One
        # A product is zero through one of its factors, which have had their turn.
        if not (part.is_Mul or part.is_Pow) and self.shows_zero(part):
            yield part, sp.S.Zero

    def _exact_integer(self, part: sp.Expr) -> sp.Integer | None:
        value = ball(self._value(part))
        if value.is_exact() or (near := value.real.unique_fmpz()) is None:
            return None
        return sp.Integer(near) if self.shows_zero(difference(part, sp.Integer(near))) else None

    def _branch(self, cases: sp.Piecewise) -> sp.Expr | None:
        for branch, condition in cases.args:
            if self._value(condition) is None:
                for relation in _relations(condition):
                    if self._value(relation) is None and self.shows_zero(
                        difference(*relation.args)
                    ):
                        self._equals[relation] = relation.func(0, 0)
                del self._values[condition]
            if (truth := self._value(condition)) is not False:
                return branch if truth is True else None
        return None

    def _value(self, node: sp.Basic) -> Any:
        if node not in self._values:
            try:
                (self._values[node],) = Program([node], (), self._equals)(())
            except DomainError:
                self._values[node] = indeterminate()
        return self._values[node]

    def _form(self, node: sp.Basic) -> sp.Basic:
        """`node` at the point, as an expression with the same value."""
        if node not in self._forms:
            spend(100)
            self._forms[node] = self._build(node)
        return self._forms[node]

    def _build(self, node: sp.Basic) -> sp.Basic:
        if node in self._equals:
            return self._form(self._equals[node])
        if node.is_Atom:
            return node
        if isinstance(node, _BINDING) or isinstance(node.args[0] if node.args else 0, sp.Lambda):
            is_safe = all(map(self._is_rational, _questions(node)))
            return substitute(node, self._point) if is_safe else self._unknown(node)
        if isinstance(node, _DECIDING):
            settled = self._settled(node)
            return self._unknown(node) if settled is None else settled
        if isinstance(node, sp.UnevaluatedExpr):
            return self._form(node.args[0])
        forms = {argument: self._form(argument) for argument in node.args}
        if node.is_Add or node.is_Mul:
            return node.func(*(forms[argument] for argument in node.args))
        return substitute(node, forms)

    def _settled(self, node: sp.Basic) -> sp.Basic | None:
        """A floor, modulus or the like, in terms that leave SymPy nothing to decide."""
        if isinstance(node, sp.Piecewise):
            branch = self._branch(node)
            return None if branch is None else self._form(branch)
        value = simplest(self._value(node))
        if isinstance(value, fmpq) and value.height_bits() < _LONGEST_BITS:
            return sp.Rational(int(value.p), int(value.q))
        forms, balls = list(map(self._form, node.args)), [ball(self._value(a)) for a in node.args]
        if isinstance(node, (sp.frac, sp.Mod)):
            step, size = (forms[1], balls[1]) if isinstance(node, sp.Mod) else (1, 1)
            whole = exact_integer((balls[0] / size).real.floor())
            return None if whole is None else forms[0] - whole * step
        if isinstance(node, (sp.Max, sp.Min)):
            near = [form for form, b in zip(forms, balls, strict=True) if b.overlaps(ball(value))]
            return near[0] if len(near) == 1 else None
        if isinstance(node, sp.Abs) and isinstance(balls[0], arb):
            return forms[0] if balls[0] >= 0 else -forms[0] if balls[0] <= 0 else None
        if isinstance(node, (sp.Abs, *_PARTS)) and (other := self._conjugate(forms[0])) is not None:
            z = forms[0]
            if isinstance(node, sp.Abs):
                return held_power(sp.expand_mul(z * other), sp.S.Half)
            return {sp.re: (z + other) / 2, sp.im: (z - other) / (2 * sp.I)}.get(node.func, other)
        is_gaussian = all(sp.core.evalf.pure_complex(f, or_real=True) for f in forms)
        return node.func(*forms) if is_gaussian else None

    def _conjugate(self, form: sp.Basic) -> sp.Basic | None:
        value = simplest(self._value(form))
        if isinstance(value, fmpq) or (isinstance(value, arb) and value.is_finite()):
            return form
        if form is sp.I:
            return -sp.I
        if form.is_Pow and form.exp.is_Integer:
            pass
        elif form.is_Pow or isinstance(form, sp.log):
            base = ball(simplest(self._value(form.args[0])))
            if isinstance(base, arb) and base < 0:  # on the cut, where log b = log(−b) + iπ
                if not form.is_Pow:
                    return sp.log(-form.args[0]) - sp.I * sp.pi
                power = self._conjugate(form.exp)
                return None if power is None else (-form.base) ** power * (-1) ** -power
            if not (base.real > 0 or not base.imag.contains(0)):
                return None
        elif not isinstance(form, _SYMMETRIC):
            return None
        arguments = list(map(self._conjugate, form.args))
        return None if None in arguments else form.func(*arguments)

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

    def _unknown(self, node: sp.Basic) -> sp.Dummy:
        return self._unknowns.setdefault(node, sp.Dummy())


def difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """left − right, with nothing cancelled: a part that cancels may be undefined."""
    return sp.Add(left, sp.Mul(-1, right, evaluate=False), evaluate=False)


def _holds_zero(value: Any) -> bool:
    return ball(value).is_finite() and ball(value).contains(0)


def _relations(condition: sp.Basic) -> Iterator[sp.Rel]:
    if isinstance(condition, sp.Rel):
        yield condition
    elif isinstance(condition, sp.logic.boolalg.BooleanFunction):
        for argument in condition.args:
            yield from _relations(argument)


def _questions(node: sp.Basic) -> Iterator[sp.Basic]:
    """The parts of `node` that SymPy might try to decide."""
    return (part for part in node.atoms(*_DECIDING) if not isinstance(part, sp.Piecewise))
