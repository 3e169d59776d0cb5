"""The claims that the paper makes alike of its two limits of skewness, (skew1) and (skew2)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from symcount.ledger.claim import Claim
from symcount.ledger.paper.notation import (
    HALF,
    alpha,
    changes_sign,
    entry,
    equal,
    greater,
    less,
    refuted,
)

Formula = Callable[[sp.Expr], sp.Expr]


def limit_claims(family: str, place: str, top: Formula, bottom: Formula, zero: str) -> list[Claim]:
    """The entries for a limit top(α)/bottom(α)^(3/2), whose zero starts with the digits `zero`."""

    def limit(a: sp.Expr) -> sp.Expr:
        return top(a) / bottom(a) ** (3 * HALF)

    def slope(f: Formula) -> sp.Expr:
        return f(alpha).diff(alpha).subs(alpha, 1)

    def at_one() -> list[Any]:
        ends = [equal(f(sp.S.One), 0) for f in (top, bottom)]
        return [*ends, greater(slope(top), 0), less(slope(bottom), 0)]

    return [
        refuted(
            f"{family}.limit-nonzero.printed",
            place,
            "The limit is never 0 for α < 1. It is continuous, so it then keeps the sign that it "
            "has at α = 1/2, which is positive.",
            lambda: greater(limit(alpha), 0),
            alpha < 1,
            at={alpha: "0.9"},
        ),
        entry(
            f"{family}.limit-nonzero.corrected",
            place,
            f"It passes through 0 at α = {zero}…",
            lambda: changes_sign(limit, zero, zero + "99"),
        ),
        refuted(
            f"{family}.limit-at-one.printed",
            place,
            "The limit vanishes at α = 1. The base of its denominator has a simple zero there, "
            "so the derivative of its numerator would have to be 0.",
            lambda: equal(slope(top), 0),
        ),
        entry(
            f"{family}.limit-at-one.corrected",
            place,
            "At α = 1 the formula is 0/0. The numerator rises through 0 there and the base of the "
            "denominator falls, so the limit falls without bound, like −1/√(1 − α). It is the "
            "skewness of the Poisson case itself that tends to 0.",
            at_one,
        ),
    ]
