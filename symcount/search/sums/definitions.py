"""The series that define the named functions."""

from __future__ import annotations

from symcount.checker.functions import is_count
from symcount.checker.rules import Step
from symcount.checker.terms import INFINITY, ZERO, Term, defined, eq, whole
from symcount.search.goal import Chain, Goal, first
from symcount.search.sums.rewriting import Citation

# How many series the table of lemmas has for each.
NAMED = dict.fromkeys(("prabhakar", "wright", "eta", "hyper", "zeta", "polylog", "lowergamma"), 1)
NAMED |= {"betainc": 2, "erf": 2}


def definitions(goal: Goal, call: Term) -> list[Citation]:
    """The lemmas that may say `call` = a sum. Where one has positive terms, it comes first."""
    if call.head == "hyper":
        for a in call.args[0].args:
            if goal.context.holds(is_count(-a)):
                return [Citation("hyper_polynomial", (*call.args, goal.normal(-a)))]
    return [Citation(f"{call.head}_series", call.args, j) for j in range(NAMED.get(call.head, 0))]


def defining_series(goal: Goal, call: Term) -> Step | None:
    """An equation `call` = sum, or for polygamma of order 1 or more, `call` = factor·sum."""
    if call.head != "polygamma":
        return first(citation.proof(goal) for citation in definitions(goal, call))
    if whole(call.args[0]) == 0:
        return None
    chain, citation = Chain(goal), Citation("polygamma_sums", (*call.args, INFINITY))
    if not chain.add(step := citation.proof(goal)) or step is None:
        return None
    series, value = step.formula.args
    factor = chain.normal(call / value)
    if factor is ZERO or not chain.have(defined(factor)):
        return None
    formula = eq(call, factor * series)
    last = chain.goal.to(formula).by("algebra", Step(step.formula, "evident"))
    return last and chain.finish(last, formula)
