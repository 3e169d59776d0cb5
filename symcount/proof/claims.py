"""One relation to be decided, and its truth at an exact point."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy
from flint import arb
from sympy.core.function import Application

from symcount.algebra.identities import show_zero
from symcount.kernels.balls import Number, ball, working_precision
from symcount.proof.assumptions import INFINITIES, Assumptions
from symcount.proof.case import Case
from symcount.proof.probes import (
    QUICK_BITS,
    Sample,
    bits_to_resolve,
    constant_sign,
    excludes_zero,
    is_undefined,
    ordered,
    refinements,
    sign_of,
    substituted,
    value_at,
)
from symcount.proof.rational import to_rational
from symcount.proof.verdict import Point

_EXACT_DIGITS = 300  # what an exact agreement counts as
_TRANSPARENT = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Tuple, Application)
_ALLOWED_SIGNS = {">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


@dataclass(frozen=True)
class Claim:
    """left `relation` right, where the relation is >, >=, == or !=.

    `earlier_parts` are what substitutions have made of the sides' parts, since x/y is 1 once
    y = x, and yet has no value at 0.
    """

    left: sympy.Expr
    right: sympy.Expr
    relation: str
    earlier_parts: frozenset[sympy.Expr] = frozenset()

    @classmethod
    def of(cls, relation: sympy.Rel) -> Claim:
        if len(finite := [side for side in relation.args if side not in INFINITIES]) == 1:
            # A bound at infinity says only that the other side is real and finite.
            return cls(finite[0] + 1, finite[0], ">")
        if "<" in relation.rel_op:
            return cls(relation.rhs, relation.lhs, relation.rel_op.replace("<", ">"))
        return cls(relation.lhs, relation.rhs, relation.rel_op)

    @cached_property
    def gap(self) -> sympy.Expr:
        return self.left - self.right

    @cached_property
    def hidden_parts(self) -> list[sympy.Expr]:
        """The calls and powers that have cancelled from the gap, but must still be defined."""
        return ordered(self._parts() - set(_parts_of(self.gap)))

    def _parts(self) -> frozenset[sympy.Expr]:
        return self.earlier_parts.union(_parts_of(self.left), _parts_of(self.right))

    @property
    def allowed_signs(self) -> set[int]:
        return _ALLOWED_SIGNS[self.relation]

    @property
    def symbols(self) -> set[sympy.Symbol]:
        return self.left.free_symbols | self.right.free_symbols

    def at(self, values: dict[sympy.Symbol, sympy.Expr]) -> Claim:
        if not values:
            return self
        whole = (self.left, self.right, *self._parts())
        left, right, *parts = (substituted(expr, values) for expr in whole)
        inner = frozenset(inner for part in parts for inner in _parts_of(part))
        return Claim(left, right, self.relation, inner)

    def truth(self) -> bool | None:
        """Whether a claim without symbols holds; None if it is undefined or out of reach."""
        sides = [value_at(side, {}) for side in (self.left, self.right)]
        ordering = self.relation in (">", ">=")
        if any(side is None or (ordering and not ball(side).imag.is_zero()) for side in sides):
            return None
        if any(value_at(part, {}) is None for part in self.hidden_parts):
            return None
        if (sign := exact_sign(self.gap)) is not None:
            return sign in self.allowed_signs
        *_, value = refinements(self.gap, {}, bits_to_resolve(self.gap))
        differ_as_complex_numbers = not ordering and value is not None and excludes_zero(value)
        return self.relation == "!=" if differ_as_complex_numbers else None

    def margin(self, sample: Sample) -> float:
        """The gap, beside the size of the terms that make it; ∞ if its sign is not known."""
        value = value_at(self.gap, sample)
        if sign_of(value) is None:
            return math.inf
        with working_precision(QUICK_BITS):
            margin = float(ball(value).real / self._size(sample))
        return margin if math.isfinite(margin) else math.inf

    def agreement(self, gap: Number, sample: Sample) -> int:
        """The digits to which the sides agree, given a finite enclosure of their gap."""
        with working_precision(QUICK_BITS):
            error = (ball(gap).abs_upper() / self._size(sample)).upper()
            digits = _EXACT_DIGITS if error.is_zero() else float(-error.log_base(10))
        return math.floor(max(0, min(digits, 10**4)))

    def _size(self, sample: Sample) -> arb:
        terms = (*sympy.Add.make_args(self.left), *sympy.Add.make_args(self.right))
        values = (value_at(term, sample) for term in terms)
        total = sum((ball(v).abs_lower() for v in values if v is not None), arb(0))
        return total if total > 0 else arb(1)

    def describe(self) -> str:
        """How the two sides of a claim without symbols compare, for a reader."""
        *_, value = refinements(self.gap, {}, bits_to_resolve(self.gap))
        if value is None or not excludes_zero(value):
            return "the two sides are exactly equal"
        with working_precision(QUICK_BITS):
            size = abs(ball(value)).mid().str(3, radius=False)
        return f"the sides differ, by enclosure, by about {size}"


def _parts_of(expr: sympy.Basic) -> Iterator[sympy.Expr]:
    """The subexpressions that could lack a value. A sum or a Piecewise counts as one."""
    if expr.is_Symbol or expr.is_Rational or isinstance(expr, sympy.Lambda):
        return
    is_whole_power = expr.is_Pow and expr.exp.is_Integer and expr.exp > 0
    if not (expr.is_Add or expr.is_Mul or is_whole_power or isinstance(expr, sympy.Tuple)):
        yield expr
    if expr.is_Pow and not is_whole_power and isinstance(expr.base, (sympy.gamma, sympy.factorial)):
        # 1/Γ has a value at the poles of Γ.
        inner = (*expr.base.args, expr.exp)
    elif isinstance(expr, sympy.Derivative):
        inner = (expr.expr,)
    elif isinstance(expr, sympy.Piecewise) or not isinstance(expr, _TRANSPARENT):
        inner = ()
    else:
        inner = expr.args
    # An infinite argument is the limit of a sum.
    yield from (part for arg in inner if arg not in INFINITIES for part in _parts_of(arg))


def exact_sign(number: sympy.Expr) -> int | None:
    """The sign of a real constant: by enclosure, or 0 by algebra. None if neither can tell."""
    value = value_at(number, {})
    if value is None or excludes_zero(value) or sign_of(value) == 0:
        return sign_of(value)
    if ball(value).is_finite() and (_is_at_its_root(number) or show_zero(number) is not None):
        return 0
    return constant_sign(number)


def _is_at_its_root(number: sympy.Expr) -> bool:
    """Whether `number` is a multiple of a polynomial, at one of that polynomial's roots."""
    t = sympy.Dummy()
    for root in number.atoms(sympy.CRootOf):
        multiple = number.xreplace({root: t})
        if multiple.is_polynomial(t) and sympy.rem(multiple, root.poly.as_expr(t), t) == 0:
            return True
    return False


def point_of(assumptions: Assumptions, case: Case, sample: Sample) -> Point:
    """`sample` in the user's symbols."""
    values = {symbol: to_rational(value) for symbol, value in sample.items()}
    return {old: substituted(case.apply(new), values) for old, new in assumptions.stand_ins.items()}


def admitted_point(assumptions: Assumptions, case: Case, sample: Sample) -> Point | None:
    """`sample` in the user's symbols, if it certainly meets the assumptions as they were typed."""
    point = point_of(assumptions, case, sample)
    for symbol, value in point.items():
        if is_undefined(value_at(value, {})) or not _has_assumptions(value, symbol):
            return None
    return point if all(_holds(condition, point) for condition in assumptions.conditions) else None


def _has_assumptions(value: sympy.Expr, symbol: sympy.Symbol) -> bool:
    return all(getattr(value, f"is_{key}") == fact for key, fact in symbol.assumptions0.items())


def _holds(condition: sympy.Basic, point: Point) -> bool:
    if isinstance(condition, (sympy.And, sympy.Or)):
        combine = all if isinstance(condition, sympy.And) else any
        return combine(_holds(part, point) for part in condition.args)
    if isinstance(condition, sympy.Contains):
        return bool(substituted(condition.args[0], point).is_Integer)
    if isinstance(condition, sympy.Rel):
        claim = Claim.of(condition).at(point)
        sides = (value_at(side, {}) for side in (claim.left, claim.right))
        return bool(claim.truth()) and all(ball(side).is_finite() for side in sides)
    return bool(condition)
