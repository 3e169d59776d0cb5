"""The strategies, cheapest first."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

from symcount.algebra.held import substitute
from symcount.algebra.identities import gammas
from symcount.algebra.identities.calculus import carry_out
from symcount.algebra.identities.context import Context, Holds, Step
from symcount.algebra.identities.definitions import resolve, to_gamma
from symcount.algebra.identities.expansions import as_finite_sums, as_series, closed_forms, kummer
from symcount.algebra.identities.nodes import NoNormalForm, find, restore, transform
from symcount.algebra.identities.normal_form import is_zero
from symcount.algebra.identities.rational_sums import sum_rational
from symcount.algebra.identities.series import by_coefficients, eliminate_sums
from symcount.errors import DomainError

_MAX_DEPTH = 4
# A term taken from outside a sum's range may lie outside a function's domain.
_DEAD_ENDS = (NoNormalForm, DomainError, BasePolynomialError)
_REWRITINGS = (
    (),
    (as_finite_sums,),
    (as_series,),
    (closed_forms,),
    (closed_forms, as_series),
    (closed_forms, kummer, as_series),
)


def show_zero(expr: sp.Expr, holds: Holds | None = None) -> list[Step] | None:
    """The steps of a proof that `expr` is zero wherever it is defined, or None if none is found.

    `holds(relation)` is asked for each side condition that the symbols' own assumptions do not
    settle, and must return True only if it is proved. The relation is unevaluated, has 0 on its
    right, and may hold the index of a sum: a Dummy that is a non-negative integer.
    """
    if expr.has(sp.Float, sp.nan, sp.zoo) or not all(s.is_commutative for s in expr.free_symbols):
        return None
    context = Context(holds)
    try:
        if not _decide(expr, context):
            return None
    except _DEAD_ENDS:
        return None
    context.note("What remains cancels as a rational function.")
    return context.steps()


def gamma_normal_form(expr: sp.Expr, holds: Holds | None = None) -> sp.Expr:
    """`expr` in gamma functions, no two of whose arguments differ by a small integer."""
    context = Context(holds)
    return restore(gammas.shift(to_gamma(expr, context), context))


def _decide(expr: sp.Expr, context: Context, depth: int = 0) -> bool:
    if depth > _MAX_DEPTH:
        return False
    expr = sum_rational(carry_out(resolve(expr, context), context), context)
    tried = set()
    for rewritings in _REWRITINGS:
        attempt, form = context.branch(), expr
        for rewrite in rewritings:
            form = rewrite(form, attempt)
        if form not in tried and _any_reduction(form, attempt, depth):
            context.adopt(attempt)
            return True
        tried.add(form)
    return False


def _any_reduction(expr: sp.Expr, context: Context, depth: int) -> bool:
    """Whether algebra suffices, or all the goals of some reduction can be shown to be zero."""
    tried = {expr}
    for reduction in (None, *_REDUCTIONS):
        attempt = context.branch()
        try:
            if reduction is None:
                found = is_zero(expr, attempt)
            else:
                goals = reduction(expr, attempt)
                found = goals is not None and tried.isdisjoint(goals)
                found = found and all(_decide(goal, attempt, depth + 1) for goal in goals or ())
                tried.update(goals or ())
        except _DEAD_ENDS:
            continue
        if found:
            context.adopt(attempt)
            return True
    return False


def _by_cases(expr: sp.Expr, context: Context) -> list[sp.Expr] | None:
    """Both sides of the first condition that the assumptions leave open."""
    if not (open_cases := find(expr, sp.Piecewise)):
        return None
    condition = open_cases[0].args[0].cond
    context.note("Take both cases of a condition.", condition)

    def case(truth: sp.Basic) -> sp.Expr:
        chosen = {
            node: sp.Piecewise(*((e, truth if c == condition else c) for e, c in node.args))
            for node in open_cases
        }
        return transform(expr, lambda node: chosen.get(node, node))

    when, otherwise = case(sp.true), case(sp.false)
    if isinstance(condition, sp.Eq) and condition.lhs.is_Symbol:
        when = substitute(when, {condition.lhs: condition.rhs})
    return [when, otherwise]


_REDUCTIONS: tuple[Callable[[sp.Expr, Context], list[sp.Expr] | None], ...] = (
    _by_cases,
    lambda expr, context: [eliminate_sums(expr, context, eager=True)],
    lambda expr, context: [eliminate_sums(expr, context, eager=False)],
    by_coefficients,
)
