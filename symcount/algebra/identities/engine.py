"""The strategies, cheapest first."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

from symcount.algebra.held import substitute
from symcount.algebra.identities.binding import nesting, with_standard_indices
from symcount.algebra.identities.calculus import carry_out
from symcount.algebra.identities.context import Context, Holds, Step
from symcount.algebra.identities.definitions import resolve
from symcount.algebra.identities.expansions import (
    as_finite_sums,
    as_series,
    closed_forms,
    transformations,
)
from symcount.algebra.identities.known_sums import sum_known
from symcount.algebra.identities.nodes import SEALED, NoNormalForm, find, transform
from symcount.algebra.identities.normal_form import is_zero
from symcount.algebra.identities.ranges import tidy_sums, truncate
from symcount.algebra.identities.rational_sums import sum_rational
from symcount.algebra.identities.series import by_coefficients, eliminate_sums
from symcount.errors import DomainError

# The goals whose vanishing shows that of an expression; none if the method does not apply.
Reduction = Callable[[sp.Expr, Context], list[sp.Expr]]

_MAX_DEPTH = 4
# A term taken from outside a sum's range may lie outside a function's domain.
_DEAD_ENDS = (NoNormalForm, DomainError, BasePolynomialError)
_REWRITINGS = (
    (),
    (sum_known,),
    (closed_forms,),
    (as_finite_sums,),
    (as_series,),
    (as_series, truncate),
    (closed_forms, as_series),
    (closed_forms, transformations),
    (closed_forms, transformations, as_series),
    (as_series, sum_known, as_series),
)


def show_zero(expr: sp.Expr, holds: Holds | None = None) -> list[Step] | None:
    """The steps of a proof that `expr` is zero wherever it is defined, or None if none is found.

    `holds(relation)` is asked for each side condition that the symbols' own assumptions do not
    settle, and must return True only if it is proved. The relation is unevaluated, has 0 on its
    right, and may hold the index of a sum: a Dummy that is a non-negative integer.
    """
    if expr.has(sp.Float, sp.nan, sp.zoo) or not all(s.is_commutative for s in expr.free_symbols):
        return None
    if nesting(expr) > 1:  # or an inner sum might capture a symbol in the limits of an outer one
        expr = with_standard_indices(expr)
    context = Context(holds)
    try:
        if not _decide(expr, context):
            return None
    except _DEAD_ENDS:
        return None
    context.note("What remains cancels as a rational function.")
    return context.steps()


def exact_limit(limit: sp.Limit) -> sp.Expr | None:
    """The value of a finite limit, if its leading term settles it."""
    value = carry_out(limit, Context())
    return None if value.has(sp.Limit) else value


def _decide(expr: sp.Expr, context: Context, depth: int = 0) -> bool:
    for prepare in (resolve, carry_out, tidy_sums, resolve, sum_rational):
        expr = prepare(expr, context)
    tried = set()
    for rewritings in _REWRITINGS:
        attempt, form = context.branch(), expr
        for rewrite in rewritings:
            form = rewrite(form, attempt)
        form = resolve(form, attempt)
        if form not in tried and any(
            _succeeds(reduction, form, attempt, depth) for reduction in _REDUCTIONS
        ):
            context.adopt(attempt)
            return True
        tried.add(form)
    return False


def _succeeds(reduction: Reduction, expr: sp.Expr, context: Context, depth: int) -> bool:
    """Whether the reduction applies, and each goal that it leaves is shown to be zero."""
    attempt = context.branch()
    try:
        goals = reduction(expr, attempt)
        for goal in goals:
            deeper = depth < _MAX_DEPTH and _uncovers_more(goal, expr, attempt)
            if not (_decide(goal, attempt, depth + 1) if deeper else is_zero(goal, attempt)):
                return False
    except _DEAD_ENDS:
        return False
    if goals:
        context.adopt(attempt)
    return bool(goals)


def _uncovers_more(goal: sp.Expr, expr: sp.Expr, context: Context) -> bool:
    """Whether `goal` shows sums, cases or named series that were hidden inside parts of `expr`."""
    new = set(find(goal, (sp.Function, *SEALED))) - set(find(expr, (sp.Function, *SEALED)))
    return any(isinstance(n, SEALED) or as_series(n, context.branch()) != n for n in new)


def _by_cases(expr: sp.Expr, context: Context) -> list[sp.Expr]:
    """Both sides of the first condition that the assumptions leave open."""
    if not (open_cases := find(expr, sp.Piecewise)):
        return []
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


_REDUCTIONS: tuple[Reduction, ...] = (
    lambda expr, context: [expr],
    _by_cases,
    partial(eliminate_sums, eager=True),
    partial(eliminate_sums, eager=False),
    by_coefficients,
)
