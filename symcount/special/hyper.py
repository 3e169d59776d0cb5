"""pFq of high order or large parameters, with values that do not come from mpmath."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.held import is_large
from symcount.evaluation.hooks import Certified, is_constant


class hyper(Certified, sp.hyper):
    """`sympy.hyper`, but right under `evalf` and `lambdify`. It keeps the name to print alike.

    mpmath ends its asymptotic series at a coefficient that happens to vanish, and so gives only
    ten digits of ₂F₂(3/2, 2; 3, 9/2; 5000) at any precision.
    """

    @property
    def is_number(self) -> bool:
        return is_constant(self)

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        return with_certified_hyper(super().fdiff(argindex))


def with_certified_hyper(expr: sp.Expr) -> sp.Expr:
    hard = filter(_defeats_mpmath, expr.atoms(sp.hyper))
    return expr.xreplace({f: hyper(*f.args, evaluate=False) for f in hard})


def _defeats_mpmath(f: sp.hyper) -> bool:
    return len(f.ap) > 2 or len(f.bq) > 1 or any(map(is_large, (*f.ap, *f.bq)))
