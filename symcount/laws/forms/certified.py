"""Sums closed by the engine that `prove` uses, and confirmed by the checker."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import sympy as sp

from symcount.budget import SECOND, within
from symcount.checker.context import Context
from symcount.checker.rules import verify
from symcount.checker.terms import Term, Unproved, eq, make, replace
from symcount.proof.display import Display
from symcount.search import new_goal
from symcount.search.sums.engine import closed_form
from symcount.translation import Translation

_DEPTH, _MOST_WORK = 3, SECOND // 2


@lru_cache(maxsize=256)
def certified_sum(total: sp.Sum, given: sp.Basic) -> sp.Expr | None:
    """A formula that is proved to equal `total` wherever `given` holds."""
    translation, hypotheses = Translation(), list[Term]()
    symbols = sorted(total.free_symbols | given.free_symbols, key=sp.default_sort_key)
    ordered = [rule for rule in sp.And.make_args(given) if rule.is_Relational]
    ordered = [rule for rule in ordered if not isinstance(rule, (sp.Eq, sp.Ne))]
    sides = {side for rule in ordered for side in rule.args}
    # The checker's variables are real; a call without arguments is any complex number.
    unknowns = [x for x in total.free_symbols if not (x.is_real or x in sides)]

    def find_and_check() -> Term | None:
        step = closed_form(new_goal(eq(subject, subject), tuple(hypotheses), _DEPTH), subject)
        if step is None or step.formula.head != "eq" or step.formula.args[0] is not subject:
            return None
        verify(step, Context().assume(*hypotheses))
        return step.formula.args[1]

    try:
        calls = {(v := translation.term(x)): make("call", data=v.data) for x in unknowns}
        subject = replace(translation.term(total), calls)
        hypotheses += [h for x in symbols if x.is_real for h in translation.declared(x)]
        for rule in sp.And.make_args(given):
            with suppress(Unproved):  # one that is left out only makes the claim stronger
                if rule is not sp.true and not rule.has(sp.Lambda):
                    hypotheses.append(replace(translation.formula(rule), calls))
        value = within(find_and_check, None, units=_MOST_WORK)
    except (Unproved, RecursionError):
        return None
    if value is None:
        return None
    variables = {call: variable for variable, call in calls.items()}
    return Display(translation.names).number(_restored(value, variables))


def _restored(t: Term, variables: dict[Term, Term]) -> Term:
    if t in variables or not t.args:
        return variables.get(t, t)
    return make(t.head, *(_restored(arg, variables) for arg in t.args), data=t.data)
