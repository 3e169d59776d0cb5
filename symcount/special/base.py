"""What every function defined by a series gets from its general term."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import sympy as sp

from symcount.algebra.decomposition import decompose
from symcount.algebra.hypergeometric import split_hypergeometric_sum
from symcount.evaluation.hooks import Certified
from symcount.evaluation.program import Rule, call_kernel, rule
from symcount.inputs import as_expr
from symcount.special.sums import count_sum, new_index


class SpecialFunction(Certified, sp.Function):
    """A function with a certified kernel. Its arguments follow the rules for numbers in."""

    _kernel: ClassVar[Callable[..., Any]]
    _notation: ClassVar[str]  # LaTeX, with #1, #2, … for the arguments

    def __new__(cls, *args: Any, **options: Any) -> sp.Expr:
        exact = [as_expr(arg, f"an argument of {cls.__name__}", infinite=True) for arg in args]
        if any(arg.is_infinite for arg in exact):
            return sp.nan  # `limit` would take f(∞) for a finite number
        return super().__new__(cls, *exact, **options)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        head, *parts = self._notation.split("#")
        text = head + "".join(printer._print(self.args[int(p[0]) - 1]) + p[1:] for p in parts)
        return text if exp is None else rf"\left[{text}\right]^{{{exp}}}"

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any, cdir: int) -> sp.Expr:
        limits = [argument.limit(x, 0, "-" if cdir == -1 else "+") for argument in self.args]
        if not all(limit.is_finite is not False for limit in limits):
            raise sp.PoleError(f"no expansion of {self.func} at infinity is known")
        value = self.func(*limits)
        if value != 0:
            return value
        return self.series(x, 0, 12).removeO().as_leading_term(x, logx=logx, cdir=cdir)


@rule.register(SpecialFunction)
def _by_kernel(expr: SpecialFunction) -> Rule:
    return expr.args, partial(call_kernel, type(expr)._kernel)


class SeriesFunction(SpecialFunction):
    """A power series in its last argument. A subclass gives the term and the nth derivative."""

    def _summand(self, k: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _nth_derivative(self, n: sp.Expr) -> sp.Expr:
        """The derivative of order n, which may be a symbol, in the last argument."""
        raise NotImplementedError

    def _convergence(self) -> sp.Basic:
        raise NotImplementedError

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex == len(self.args):
            return self._nth_derivative(sp.S.One)
        k, parameter = new_index(), sp.Dummy()
        varied = [parameter if i == argindex else a for i, a in enumerate(self.args, start=1)]
        slope = self.func(*varied, evaluate=False)._summand(k).diff(parameter)
        return count_sum(sp.Lambda(k, slope.subs(parameter, self.args[argindex - 1])), 0, sp.oo)

    def _eval_rewrite_as_Sum(self, *args: sp.Expr, **_: Any) -> sp.Expr:
        k, node = new_index(), self.func(*args, evaluate=False)
        series = sp.Sum(node._summand(k), (k, 0, sp.oo))
        return sp.Piecewise((series, node._convergence()), (node, True))

    def _eval_rewrite_as_closed(self, *args: sp.Expr, **_: Any) -> sp.Expr | None:
        k, node = new_index(), self.func(*args, evaluate=False)
        if (formula := node._own_closed_form()) is not None:
            return formula
        terms = decompose(node._summand(k), k)
        return None if terms is None or len(terms) > 1 else split_hypergeometric_sum(terms[0])

    def _own_closed_form(self) -> sp.Expr | None:
        """A form simpler than the hypergeometric one, where there is one."""
        return None

    def _eval_is_real(self) -> bool | None:
        # None of these has a branch cut where its series converges.
        return (all(arg.is_real for arg in self.args) and self._convergence() is sp.true) or None

    def _eval_conjugate(self) -> sp.Expr | None:
        *parameters, z = self.args
        if all(parameter.is_real for parameter in parameters):
            return self.func(*parameters, z.conjugate())
        return None
