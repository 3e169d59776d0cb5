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

# The numerator of a skewness and the base of its denominator, as functions of α.
Formula = Callable[[sp.Expr], tuple[sp.Expr, sp.Expr]]


def quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    """A third cumulant over the 3/2 power of a second."""
    return top / bottom ** (3 * HALF)


def limit_claims(
    family: str, place: str, printed: Formula, true: Formula, zero: str
) -> list[Claim]:
    """The entries for a limit, as printed and as it is. Its zero starts with the digits `zero`."""

    def slopes(formula: Formula) -> list[sp.Expr]:
        return [part.diff(alpha).subs(alpha, 1) for part in formula(alpha)]

    def at_one() -> list[Any]:
        top, bottom = slopes(true)
        return [*(equal(part, 0) for part in true(sp.S.One)), greater(top, 0), less(bottom, 0)]

    return [
        refuted(
            f"{family}.limit-nonzero.printed",
            place,
            "The limit is never 0 for α < 1. It is continuous, so it then keeps the sign that it "
            "has at α = 1/2, which is positive.",
            lambda: greater(quotient(*printed(alpha)), 0),
            alpha < 1,
            at={alpha: "0.9"},
        ),
        entry(
            f"{family}.limit-nonzero.corrected",
            place,
            f"The true limit passes through 0 at α = {zero}…",
            lambda: changes_sign(lambda a: quotient(*true(a)), zero, zero + "99"),
        ),
        refuted(
            f"{family}.limit-at-one.printed",
            place,
            "The limit vanishes at α = 1. The base of its denominator has a simple zero there, "
            "so the derivative of its numerator would have to be 0.",
            lambda: equal(slopes(printed)[0], 0),
        ),
        entry(
            f"{family}.limit-at-one.corrected",
            place,
            "At α = 1 the formula is 0/0. The numerator rises through 0 there and the base of the "
            "denominator falls, so the limit falls without bound, as a multiple of −1/√(1 − α). "
            "It is the skewness of the Poisson case itself that tends to 0.",
            at_one,
        ),
    ]
