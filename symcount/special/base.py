"""What every function defined by a series gets from its general term."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp
from flint import acb, arb

from symcount.algebra.decisions import decided
from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.hypergeometric import split_hypergeometric_sum
from symcount.algebra.suggestions import suggested_leading_term, suggested_limit, suggested_series
from symcount.errors import PrecisionError
from symcount.evaluation.arithmetic import is_unknown, real
from symcount.evaluation.hooks import Certified, is_constant
from symcount.evaluation.program import Rule, call_kernel, rule
from symcount.inputs import as_expr, shown
from symcount.kernels.balls import Number, unknown
from symcount.special.sums import count_sum, new_index

Varies = Callable[[sp.Basic], bool]


def _may_be_zero(constant: sp.Expr) -> bool:
    """Whether the evaluator finds it small, but cannot tell it from 0."""
    is_small = decided(sp.Lt, sp.Abs(constant, evaluate=False), sp.S.One) is sp.true
    return is_small and decided(sp.Ne, constant, sp.S.Zero) is not sp.true


class SpecialFunction(Certified, sp.Function):
    """A function with a certified kernel. Its arguments follow the rules for numbers in."""

    _kernel: ClassVar[Callable[..., Any]]
    _notation: ClassVar[str]  # LaTeX, with #1, #2, … for the arguments

    def __new__(cls, *args: Any, **options: Any) -> sp.Expr:
        exact = [as_expr(arg, f"an argument of {cls.__name__}", infinite=True) for arg in args]
        if any(arg.is_infinite for arg in exact):
            return sp.nan  # `limit` would take f(∞) for a finite number
        return super().__new__(cls, *exact, **options)

    def _enclosure(self, *values: Number) -> Number:
        """The kernel's value. Only the argument of a power series may be complex."""
        count = len(values) - isinstance(self, SeriesFunction)
        if any(isinstance(value, acb) for value in values[:count]):
            parameters = [real(value, f"a parameter of {self.func}") for value in values[:count]]
            if any(map(is_unknown, parameters)):
                return unknown()
            values = (*parameters, *values[count:])
        return call_kernel(type(self)._kernel, *values)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        head, *parts = self._notation.split("#")
        text = head + "".join(printer._print(self.args[int(p[0]) - 1]) + p[1:] for p in parts)
        return text if exp is None else rf"\left[{text}\right]^{{{exp}}}"

    def _is_continuous(self, limits: list[sp.Expr], x: sp.Symbol) -> bool:
        """Whether the function is continuous where its arguments go as x → 0."""
        return True

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        """Whether it is continuous at these real arguments, in those of them that vary."""
        return False

    def _limits(self, x: sp.Symbol, cdir: int) -> list[sp.Expr]:
        """Where the arguments go, for SymPy's `limit` and `series`, which assume continuity."""
        limits = [suggested_limit(arg, x, 0, "-" if cdir == -1 else "+") for arg in self.args]
        if not all(limit.is_finite is not False for limit in limits):
            raise sp.PoleError(f"no expansion of {self.func} at infinity is known")
        if not self._is_continuous(limits, x):
            # Not a PoleError, after which `limit` would put the limits in all the same.
            raise PrecisionError(f"{shown(self)} may have a pole or a jump where it is expanded")
        return limits

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: Any, cdir: int = 0) -> sp.Expr:
        if any(arg.has(x) for arg in self.args[:-1]) or not isinstance(self, SeriesFunction):
            self._limits(x, cdir)
        return super()._eval_nseries(x, n, logx, cdir)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any, cdir: int) -> sp.Expr:
        value = self.func(*self._limits(x, cdir))
        if value != 0:
            if is_constant(value) and _may_be_zero(value):
                raise PrecisionError(f"{shown(value)} may be 0, so the leading term is not known")
            return value
        for order in (2, 4, 12):
            if (terms := suggested_series(self, x, order)) != 0:
                return suggested_leading_term(terms, x, logx, cdir)
        raise PrecisionError(f"{shown(self)} vanishes to so high an order that it is not expanded")


@rule.register(SpecialFunction)
def _by_kernel(expr: SpecialFunction) -> Rule:
    return expr.args, expr._enclosure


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
        return count_sum(
            sp.Lambda(k, substitute(slope, {parameter: self.args[argindex - 1]})), 0, sp.oo
        )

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
