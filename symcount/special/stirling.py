"""Stirling numbers of the second kind, with arguments that may be symbols."""

from __future__ import annotations

import sympy as sp

from symcount.evaluation import arithmetic
from symcount.evaluation.conversion import to_fmpq
from symcount.special.base import SpecialFunction


class stirling2(SpecialFunction):
    """S(n, k), the number of ways to split n things into k blocks."""

    _kernel = staticmethod(arithmetic.stirling2)
    _notation = r"S\left(#1, #2\right)"

    @classmethod
    def eval(cls, n: sp.Expr, k: sp.Expr) -> sp.Expr | None:
        if n.is_Rational and k.is_Rational:
            return sp.Integer(int(cls._kernel(to_fmpq(n), to_fmpq(k))))
        return None
