"""Sums and the functions defined by them, seen through their general terms."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy

from symcount.algebra.decomposition import decompose
from symcount.algebra.terms import GammaTerm
from symcount.proof.algebraic import beyond_limit
from symcount.proof.goal import Goal, Proof, first, together
from symcount.proof.probes import substituted
from symcount.proof.rational import expanded, ratio
from symcount.proof.region import Limit, Region
from symcount.special import mittag_leffler, prabhakar

POSITIVE_SERIES = "a series of positive terms"
COMPLETE_MONOTONICITY = "complete monotonicity of the Prabhakar function"


class Series(NamedTuple):
    """The sum of `term` over start ≤ index ≤ stop."""

    term: sympy.Expr
    index: sympy.Symbol
    start: sympy.Expr
    stop: sympy.Expr

    def indices(self, region: Region) -> Region:
        """`region`, together with every value of the index."""
        # Inside a proof about this same series, the region may already restrict the index.
        region = region.without(self.index) if self.index in region.symbols else region
        region = region.with_integer(self.index).where(self.index - self.start, False)
        return region if self.stop == sympy.oo else region.where(self.stop - self.index, False)


@lru_cache(maxsize=256)
def as_series(node: sympy.Expr) -> Series | None:
    """The series that defines `node` wherever it converges, if it has one."""
    if not isinstance(node, sympy.Sum) and not hasattr(node, "_eval_rewrite_as_Sum"):
        return None
    form = node if isinstance(node, sympy.Sum) else node.rewrite(sympy.Sum, deep=False)
    if isinstance(form, sympy.Piecewise) and all(branch == node for branch, _ in form.args[1:]):
        form = form.args[0].expr
    sums = [factor for factor in sympy.Mul.make_args(form) if isinstance(factor, sympy.Sum)]
    if len(sums) != 1 or len(sums[0].limits) != 1:
        return None
    ((bound, start, stop),) = sums[0].limits
    index = sympy.Dummy("k", real=True)
    return Series(form / sums[0] * sums[0].function.xreplace({bound: index}), index, start, stop)


def has_series(expr: sympy.Expr) -> bool:
    return any(as_series(node) for node in expr.atoms(sympy.Function, sympy.Sum))


def series_defined(goal: Goal) -> Proof | None:
    """Every term is defined, and the series converges absolutely."""
    series = as_series(goal.expr)
    if series is None or not goal.region.is_integer(series.start):
        return None
    terms_exist = goal.defined(series.term, series.indices(goal.region))
    if terms_exist is None:
        return None
    if series.stop != sympy.oo:
        # SymPy gives a sum with reversed limits a value of its own.
        ordered = goal.show(series.stop - series.start, False)
        return together([terms_exist, ordered]) if goal.region.is_integer(series.stop) else None
    if (terms := decompose(series.term, series.index)) is None:
        return None
    return together([terms_exist, *(_converges(goal, term) for term in terms)])


def _converges(goal: Goal, term: GammaTerm) -> Proof | None:
    """Stirling's formula describes Γ(ak + b) and (ak + b)^(ck + d) only if a ≠ 0."""
    slopes = together(goal.show_nonzero(a) for a, *_ in (*term.gammas, *term.powers))
    if slopes is None:
        # Where c = 0, a zero slope changes just the power of k, so any power must do.
        slopes = together(goal.show_nonzero(a) for a, _, c, _ in term.powers if c != 0)
        term *= GammaTerm(powers=(tuple(map(sympy.S, (1, 1, 0, sympy.Dummy(real=True)))),))
    return together([slopes, show_condition(goal, term.convergence())])


def show_condition(goal: Goal, condition: sympy.Basic) -> Proof | None:
    """A proof of a Boolean combination of relations, on the goal's region."""
    if isinstance(condition, (sympy.And, sympy.Or)):
        combine = together if isinstance(condition, sympy.And) else first
        return combine(show_condition(goal, part) for part in condition.args)
    if not isinstance(condition, sympy.Rel):
        return () if condition == sympy.true else None
    difference = condition.lhs - condition.rhs
    if isinstance(condition, sympy.Ne):
        return goal.show_nonzero(difference)
    sides = {"==": (1, -1), ">": (1,), ">=": (1,)}.get(condition.rel_op, (-1,))
    strict = "=" not in condition.rel_op
    return together(goal.show(side * difference, strict) for side in sides)


def by_positive_series(goal: Goal) -> Iterator[Proof | None]:
    """A series whose terms have one sign lies beyond 0, and beyond its first term."""
    for atom in ratio(goal.expr).atoms:
        if (series := as_series(atom)) is None:
            continue
        opening = substituted(series.term, {series.index: series.start})
        second = substituted(series.term, {series.index: series.start + 1})
        for side in (1, -1):
            terms = goal.show(side * series.term, False, series.indices(goal.region))
            if terms is None:
                continue
            witnesses = [(sympy.S.Zero, opening)]
            if series.stop == sympy.oo:
                witnesses += [(sympy.S.Zero, second), (opening, second)]
            for bound, omitted in witnesses:
                apart = goal.show(side * omitted, True)
                rest = beyond_limit(goal, atom, Limit(side, bound, apart is not None))
                yield goal.citing(POSITIVE_SERIES, terms, apart or (), rest)


def by_general_terms(goal: Goal) -> Iterator[Proof | None]:
    """A combination of series over one range, by the sign of its combined general term."""
    atoms = [atom for atom in ratio(goal.expr).atoms if as_series(atom)]
    groups = ratio(goal.expr).collect(atoms)
    members = list(filter(None, map(as_series, atoms)))
    if len(atoms) < 2 or set(map(sum, groups)) != {1} or len({s[2:] for s in members}) > 1:
        return
    k, start = members[0].index, members[0].start
    if k in goal.expr.free_symbols:
        return
    terms = [series.term.xreplace({series.index: k}) for series in members]
    term = sum(weight * terms[powers.index(1)] for powers, weight in groups.items())
    if (every := goal.show(term, False, members[0].indices(goal.region))) is not None:
        places = [start, start + 1] if members[0].stop == sympy.oo else [start]
        one = first(goal.show(substituted(term, {k: place}), goal.strict) for place in places)
        yield goal.citing(POSITIVE_SERIES, every, one)


def by_complete_monotonicity(goal: Goal) -> Iterator[Proof | None]:
    """E^γ_{α,β}(−μ) > 0 for 0 < α ≤ 1, γ > 0, β ≥ αγ and μ ≥ 0: it is a Laplace transform."""
    for atom in ratio(goal.expr).atoms:
        if isinstance(atom, (prabhakar, mittag_leffler)):
            alpha, beta, *rest, z = atom.args
            (gamma,) = rest or [sympy.S.One]
            needs = [(alpha, True), (gamma, True), (1 - alpha, False), (-z, False)]
            needs.append((expanded(beta - alpha * gamma), False))
            if (hypotheses := together(goal.show(*need) for need in needs)) is not None:
                positive = beyond_limit(goal, atom, Limit(1, sympy.S.Zero, True))
                yield goal.citing(COMPLETE_MONOTONICITY, hypotheses, positive)
