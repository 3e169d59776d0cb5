"""Whether linear inequalities have a solution, by exact Fourier–Motzkin elimination."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy
from flint import fmpq

from symcount.budget import spend
from symcount.evaluation.conversion import to_fmpq

_MOST_ROWS = 400


class Row(NamedTuple):
    """constant + Σ coefficient·unknown > 0 if strict, else ≥ 0."""

    coefficients: dict[sympy.Expr, fmpq]
    constant: fmpq
    strict: bool


@lru_cache(maxsize=4096)
def row(expr: sympy.Expr, strict: bool) -> Row:
    """`expr` > 0 or ≥ 0, with each of its terms taken as an independent unknown."""
    coefficients: dict[sympy.Expr, fmpq] = {}
    for term in sympy.Add.make_args(expr):
        coefficient, unknown = term.as_coeff_Mul(rational=True)
        coefficients[unknown] = coefficients.get(unknown, 0) + to_fmpq(coefficient)
    constant = coefficients.pop(sympy.S.One, fmpq(0))
    return Row({unknown: c for unknown, c in coefficients.items() if c}, constant, strict)


def contradictory(inequalities: Iterable[Row]) -> bool:
    """True if the rows certainly have no common solution."""
    rows = list(inequalities)
    while len(rows) <= _MOST_ROWS:
        for constant_row in (r for r in rows if not r.coefficients):
            if constant_row.constant < 0 or (constant_row.strict and constant_row.constant == 0):
                return True
        sides: dict[sympy.Expr, tuple[list[Row], list[Row]]] = {}
        for r in rows:
            for unknown, coefficient in r.coefficients.items():
                sides.setdefault(unknown, ([], []))[coefficient < 0].append(r)
        if not sides:
            break
        unknown = min(sides, key=lambda u: len(sides[u][0]) * len(sides[u][1]))
        rows = [r for r in rows if r.coefficients and unknown not in r.coefficients]
        rows += [_cancel(low, up, unknown) for low in sides[unknown][0] for up in sides[unknown][1]]
    return False


def _cancel(lower: Row, upper: Row, unknown: sympy.Expr) -> Row:
    spend(20)
    scale = -lower.coefficients[unknown] / upper.coefficients[unknown]
    combined = dict(lower.coefficients)
    for other, coefficient in upper.coefficients.items():
        combined[other] = combined.get(other, 0) + scale * coefficient
    return Row(
        {other: coefficient for other, coefficient in combined.items() if coefficient},
        lower.constant + scale * upper.constant,
        lower.strict or upper.strict,
    )
