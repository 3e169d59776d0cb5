"""Evaluation rules for conditions, in three-valued logic, and for Piecewise."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import cache, lru_cache, reduce

import sympy as sp
from flint import acb, fmpq
from sympy.core.logic import fuzzy_and, fuzzy_not, fuzzy_or
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from symcount.algebra.decisions import register_judge
from symcount.algebra.zeros import is_zero
from symcount.budget import SECOND, within
from symcount.errors import DomainError, SymcountError
from symcount.evaluation.arithmetic import is_unknown, real
from symcount.evaluation.conversion import simplest
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.program import Program, Rule, ordered_symbols, rule
from symcount.inputs import shown
from symcount.kernels.balls import Number, ball, indeterminate, working_precision

_DECIDING_BITS = (64, 256, 2048)
_SEEKING_TIE = ContextVar("seeking_tie", default=False)

# Each comparison beside its negation: on balls, False only means "not known to be true".
_COMPARISONS = {
    "==": (operator.eq, operator.ne),
    "!=": (operator.ne, operator.eq),
    "<": (operator.lt, operator.ge),
    "<=": (operator.le, operator.gt),
    ">": (operator.gt, operator.le),
    ">=": (operator.ge, operator.lt),
}


@rule.register(BooleanAtom)
def _truth_value(expr: BooleanAtom) -> Rule:
    return (), lambda: bool(expr)


@rule.register(Relational)
def _comparison(expr: Relational) -> Rule:
    holds, fails = _COMPARISONS[expr.rel_op]

    def compare(left: Number, right: Number) -> bool | None:
        if not all(isinstance(side, Number) for side in (left, right)):  # two conditions
            return None if left is None or right is None else holds(left, right)
        if is_unknown(left) or is_unknown(right):
            return None
        if expr.rel_op not in ("==", "!="):
            left, right = (real(side, "a side of an inequality") for side in (left, right))
        elif isinstance(left, acb) or isinstance(right, acb):
            left, right = acb(left), acb(right)
        return True if holds(left, right) else False if fails(left, right) else None

    return expr.args, compare


@rule.register(BooleanFunction)
def _connective(expr: BooleanFunction) -> Rule:
    if isinstance(expr, sp.Not):
        return expr.args, fuzzy_not
    if not isinstance(expr, (sp.And, sp.Or)):
        return (expr.to_nnf(),), lambda truth: truth
    combine = fuzzy_and if isinstance(expr, sp.And) else fuzzy_or
    return expr.args, lambda *truths: combine(truths)


@rule.register(sp.Piecewise)
def _piecewise(expr: sp.Piecewise) -> Rule:
    """Only the branches that may apply are run, since the others may be undefined."""
    symbols = ordered_symbols(expr)
    compiled = cache(lambda part: Program([part], symbols))

    def choose(*values: Number) -> Number:
        possible: list[sp.Expr] = []
        for value, condition in expr.args:
            (truth,) = compiled(condition)(values)
            if truth and not possible:
                return compiled(value)(values)[0]
            if truth is not False:
                possible.append(value)
            if truth:
                return _union(compiled, possible, values)
        if possible:
            return indeterminate()
        raise DomainError(f"no case of {shown(expr)} applies")

    return symbols, choose


def _union(
    compiled: Callable[[sp.Expr], Program], branches: list[sp.Expr], values: Sequence[Number]
) -> Number:
    try:
        balls = [ball(compiled(branch)(values)[0]) for branch in branches]
    except DomainError:
        return indeterminate()
    if any(isinstance(value, acb) for value in balls):
        balls = list(map(acb, balls))
    return reduce(lambda left, right: left.union(right), balls)


@register_judge
@lru_cache(maxsize=1024)
def _exact_value(constant: sp.Basic) -> sp.Basic | None:
    """The truth of a condition, or the value of a step, if balls settle it."""
    try:
        with allowing_estimates(False):
            program = Program([constant], ())
            for bits in _DECIDING_BITS:
                with working_precision(bits):
                    (value,) = program(())
                if isinstance(value, bool):
                    return sp.true if value else sp.false
                if value is not None and isinstance(value := simplest(value), fmpq):
                    return sp.Rational(int(value.p), int(value.q))
                if isinstance(value, acb) and value.is_finite() and not value.imag.contains(0):
                    return None
            return None if _SEEKING_TIE.get() else _at_a_tie(constant)
    except SymcountError:
        return None


def _at_a_tie(constant: sp.Basic) -> sp.Basic | None:
    """No ball settles floor(log 8/log 2), but an identity may."""
    if isinstance(constant, Relational):
        gap, value = constant.lhs - constant.rhs, constant.func(0, 0)
    elif isinstance(constant, (sp.floor, sp.ceiling)):
        with working_precision(_DECIDING_BITS[-1]):
            whole = ball(Program(constant.args, ())(())[0]).unique_fmpz()
        if whole is None:
            return None
        gap, value = constant.args[0] - int(whole), sp.Integer(int(whole))
    else:
        return None
    with working_precision(_DECIDING_BITS[0]):
        if not ball(Program([gap], ())(())[0]).is_finite():
            return None
    token = _SEEKING_TIE.set(True)  # the search substitutes too
    try:
        return value if within(lambda: is_zero(gap), False, units=SECOND / 4) else None
    finally:
        _SEEKING_TIE.reset(token)
