"""The order in which the methods are tried on a sum that has no name of its own."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from symcount.algebra.decomposition import decompose, polynomial_parts
from symcount.algebra.held import substitute
from symcount.algebra.terms import GammaTerm
from symcount.laws.checks import convergence_of
from symcount.laws.forms.certified import certified_sum
from symcount.laws.forms.lagrange import guesses_in, lagrange_sum
from symcount.laws.forms.lines import FACTORIAL, HIGHEST_DEGREE, Closed, above
from symcount.laws.forms.pearson import step_of
from symcount.laws.forms.powers import generated_sum, power_sum, wave_sum
from symcount.laws.forms.textbook import OPEN
from symcount.laws.region import Region
from symcount.special import count_sum, summation
from symcount.special.sums import new_index

INDEX = new_index()


def is_open(expr: sp.Expr) -> bool:
    """Whether it holds a sum, or a pFq that may be no more than one in disguise."""
    return expr.has(count_sum) or any(len(f.ap) > len(f.bq) for f in expr.atoms(sp.hyper))


def closed(expr: sp.Expr, region: Region, *, converges: bool = False) -> sp.Expr:
    """`expr` with its sums closed. With `converges`, it need only hold where they do."""
    if isinstance(expr, count_sum):
        summand, (_, start, stop) = substitute(expr.body, {expr.variable: INDEX}), expr.args
    elif isinstance(expr, sp.hyper) and len(expr.ap) > len(expr.bq):
        rising = sp.Mul(
            *(sp.rf(a, INDEX) for a in expr.ap), *(1 / sp.rf(b, INDEX) for b in expr.bq)
        )
        summand, start, stop = rising * expr.argument**INDEX / sp.factorial(INDEX), sp.S.Zero, sp.oo
    elif (expr.is_Add or expr.is_Mul or expr.is_Pow) and is_open(expr):
        return expr.func(*(closed(part, region, converges=converges) for part in expr.args))
    else:
        return expr
    found = closed_sum(summand, start, stop, region)
    return expr if found is None else with_proviso(found, expr, region, converges=converges)


def with_proviso(
    found: Closed, plain: sp.Expr, region: Region, *, converges: bool = False
) -> sp.Expr:
    if found.value.has(sp.nan, sp.zoo):
        return plain
    holds = region.decide(found.holds if converges else found.holds & found.converges)
    return sp.Piecewise((found.value, holds), (plain, True))


@lru_cache(maxsize=512)
def closed_sum(summand: sp.Expr, start: sp.Expr, stop: sp.Expr, region: Region) -> Closed | None:
    """Σ summand over INDEX: by a classical sum that the checker lacks, or else by the engine."""
    is_number = not sp.Tuple(sp.Lambda(INDEX, summand), start, stop).free_symbols
    if summand.has(*OPEN) or (stop is not sp.oo and (is_number or stop.has(sp.oo))):
        return None
    for method in (generated_sum, wave_sum) if stop is sp.oo else ():
        if (found := method(summand, INDEX, start)) is not None:
            return found
    terms = decompose(summand, INDEX)
    if not terms or len(terms) > HIGHEST_DEGREE:
        return None
    parts = list(_classical([t.reindexed(start) for t in terms], summand, stop - start + 1, region))
    if len(parts) == len(terms):
        values, *conditions = zip(*parts, strict=True)
        return Closed(sp.Add(*values), *(sp.And(*each) for each in conditions))
    is_exponential = stop is not sp.oo and not any((term * FACTORIAL).gammas for term in terms)
    if is_exponential and not is_open(head := summation(summand, INDEX, start, stop)):
        return Closed(head, above(stop, start, ">="))
    return _by_engine(summand, start, stop, region)


def _classical(
    terms: list[GammaTerm], summand: sp.Expr, count: sp.Expr, region: Region
) -> Iterator[Closed]:
    for term in terms:
        found = power_sum(term, count)
        if found is None and count is sp.oo:
            found = lagrange_sum(term, guesses_in(summand, INDEX), region)
        if found is None or region.decide(found.holds) is sp.false:
            return
        yield found


def _by_engine(summand: sp.Expr, start: sp.Expr, stop: sp.Expr, region: Region) -> Closed | None:
    """It is dear, so it gets only hypergeometric terms: finitely many, or like powers."""
    rest = (f for f in sp.Mul.make_args(summand) if not polynomial_parts(f, INDEX))
    step = step_of(sp.Mul(*rest), INDEX)
    if step is None or (stop is sp.oo and (step.z != 1 or len(step.upper) != len(step.lower))):
        return None
    holds = convergence_of(summand, INDEX) if stop is sp.oo else above(stop - start + 1, 0, ">=")
    if (holds := region.decide(holds)) is sp.false:
        return None
    value = certified_sum(sp.Sum(summand, (INDEX, start, stop)), region.conditions & holds)
    return None if value is None else Closed(value, holds)
