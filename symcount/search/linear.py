"""Goals that are linear combinations of the facts and of their products, by Farkas's lemma."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

from flint import fmpq

from symcount.budget import spend
from symcount.checker.context import Context
from symcount.checker.normal import normalizer
from symcount.checker.ring import Power, parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    ONE,
    ZERO,
    Term,
    Unproved,
    in_order,
    linear,
    make,
    mul,
    parts,
    real,
    whole,
)
from symcount.search.goal import Goal

_LARGEST_FACT, _MOST_PRODUCTS = 400, 14


class Row(NamedTuple):
    """`witness` is evidently at least 0, or above it if `strict`. `form` is its normal form."""

    witness: Term
    form: Term
    strict: bool


def bracket(t: Term) -> Term:
    """`t`, kept whole inside a product or a sum, so that what is known of it still shows."""
    return make("bracket", t) if t.head in ("add", "mul") else t


def signed_rows(context: Context, t: Term) -> Iterator[Row]:
    """What the range of `t` says, with its denominators cleared where their signs are evident."""
    span, normal = context.range(t), normalizer(context)
    for side, end in zip((1, -1), span or (), strict=False):
        if end is not None and end[0].height_bits() < 200:
            witness = bracket(side * t - end[0])
            form = normal(witness)
            if form.head == "mul" and t.head == "add":  # as written, it may hold plainer monomials
                yield Row(witness, side * t - end[0], end[1])
            for factor in parts(form, "mul"):
                if (divisor := _divisor(factor)) is not None:
                    sign = (
                        1 if context.holds(divisor > 0) else -1 if context.holds(divisor < 0) else 0
                    )
                    witness = witness * bracket(sign * divisor) if sign else witness
            yield Row(witness, normal(witness), end[1])


def _divisor(factor: Term) -> Term | None:
    head, base, exponent = Power.of(factor)
    return base**-exponent if head == "pow" and (whole(exponent) or 0) < 0 else None


@lru_cache(maxsize=512)
def fact_rows(context: Context) -> list[Row]:
    rows: list[Row] = []
    for fact in context.facts:
        if fact.head in ("lt", "le", "eq") and fact.order[0] < _LARGEST_FACT:
            try:
                rows += signed_rows(context, fact.args[1] - fact.args[0])
            except Unproved:
                continue
    return list({row.form: row for row in sorted(rows, key=lambda row: row.strict)}.values())


def _related(rows: list[Row], form: Term) -> list[Row]:
    """The rows that are linked to `form` through shared parts."""
    linked, count = set(parts_of(form)), -1
    while count < (count := len(linked)):
        for row in rows:
            if not linked.isdisjoint(found := parts_of(row.form)):
                linked.update(found)
    return [row for row in rows if not linked.isdisjoint(parts_of(row.form))]


def _products(context: Context, rows: list[Row], form: Term) -> list[Row]:
    normal = normalizer(context)
    signs = [row for part in parts_of(form) for row in signed_rows(context, part)]
    factors = list({row.form: row for row in [*rows, *signs]}.values())[:_MOST_PRODUCTS]
    products = [
        Row(a.witness * b.witness, normal(a.form * b.form), a.strict and b.strict)
        for a, b in combinations_with_replacement(factors, 2)
    ]
    reals = [part for part in in_order(parts_of(form)) if context.holds(real(part))][:4]
    squares = [(a + side * b) ** 2 for a, b in combinations(reals, 2) for side in (1, -1)]
    return products + [Row(square, normal(square), False) for square in squares]


def _with_monomials(context: Context, rows: list[Row], form: Term) -> list[Row]:
    """The rows, the evident bounds on each of their monomials, and 1 > 0."""
    monomials = {m: None for t in (form, *(row.form for row in rows)) for m in linear(t)[0]}
    bounds = []
    for monomial in monomials:
        for side, end in zip((1, -1), context.range(monomial) or (), strict=False):
            if end is not None and end[0].height_bits() < 200:
                bounds.append(Row(bound := side * monomial - end[0], bound, end[1]))
    return [*rows, *bounds, Row(ONE, ONE, True)]


def by_linear(goal: Goal) -> Step | None:
    """For 0 < form or 0 ≤ form, where the form is normal."""
    return _combination(goal, _related(fact_rows(goal.context), goal.formula.args[1]))


def by_products(goal: Goal) -> Step | None:
    form = goal.formula.args[1]
    rows = _related(fact_rows(goal.context), form)
    return _combination(goal, rows + _products(goal.context, rows, form)) if rows else None


def _combination(goal: Goal, rows: list[Row]) -> Step | None:
    form, strict = goal.formula.args[1], goal.formula.head == "lt"
    rows = _with_monomials(goal.context, rows, form)
    # Σ λ·row − μ·form = 0, where the strict rows weigh 1 in all, or else μ = 1.
    scale = [*(row.strict and strict for row in rows), not strict]
    weights = _solve([*(row.form for row in rows), -form], scale)
    if weights is None or weights[-1] == 0:
        return None
    pairs = zip(weights, rows, strict=False)
    return goal.by(
        "algebra", terms=[mul(w / weights[-1], bracket(row.witness)) for w, row in pairs if w]
    )


def contradiction(goal: Goal) -> Step | None:
    """Any goal, if the facts contradict each other."""
    context = goal.context
    for fact in context.facts:
        has_opposite = fact.head in ("lt", "le", "eq", "ne", "integer", "fractional")
        if has_opposite and (step := goal.by("contradiction", terms=[fact])) is not None:
            return step
    rows = _with_monomials(context, fact_rows(context), ZERO)
    if (weights := _solve([row.form for row in rows], [row.strict for row in rows])) is None:
        return None
    witnesses = [mul(w, bracket(row.witness)) for w, row in zip(weights, rows, strict=True) if w]
    absurd = goal.to(ZERO < ZERO).by("algebra", terms=witnesses)
    return goal.by("contradiction", absurd, terms=[ZERO < ZERO])


def _solve(forms: list[Term], scale: list[bool]) -> list[fmpq] | None:
    """x ≥ 0 with Σ x·form = 0 and Σ x = 1 over `scale`, by the simplex method with Bland's rule."""
    table: dict[Term | None, dict[int, fmpq]] = {}
    for column, (weights, constant) in enumerate(map(linear, forms)):
        for monomial, weight in [*weights.items(), *([(ONE, constant)] if constant else [])]:
            table.setdefault(monomial, {})[column] = weight
    # A column that is alone with its sign in a row must be 0, and such columns are most.
    while stuck := {
        c for row in table.values() if len({w > 0 for w in row.values()}) == 1 for c in row
    }:
        table = {m: {c: w for c, w in row.items() if c not in stuck} for m, row in table.items()}
        scale = [is_in and column not in stuck for column, is_in in enumerate(scale)]
    right = -1  # the column of the right-hand side
    rows = [row for row in table.values() if row]
    rows.append({column: fmpq(1) for column, is_in in enumerate(scale) if is_in} | {right: fmpq(1)})
    basis = [len(forms) + place for place in range(len(rows))]
    cost: dict[int, fmpq] = {}
    for row in rows:
        _add_multiple(cost, row, fmpq(1))
    while cost.get(right):
        spend(20 + sum(map(len, rows)))
        if (column := min((c for c, w in cost.items() if w > 0 and c != right), default=-1)) < 0:
            return None
        open_rows = (i for i, row in enumerate(rows) if row.get(column, 0) > 0)
        place = min(open_rows, key=lambda i: (rows[i].get(right, 0) / rows[i][column], basis[i]))
        pivot = rows[place] = {c: w / rows[place][column] for c, w in rows[place].items()}
        for row in (*rows, cost):
            if row is not pivot and column in row:
                _add_multiple(row, pivot, -row[column])
        basis[place] = column
    values = {column: row.get(right, fmpq(0)) for column, row in zip(basis, rows, strict=True)}
    return [values.get(column, fmpq(0)) for column in range(len(forms))]


def _add_multiple(row: dict[int, fmpq], other: dict[int, fmpq], factor: fmpq) -> None:
    for column, weight in other.items():
        if total := row.get(column, 0) + factor * weight:
            row[column] = total
        else:
            del row[column]
