"""A sum that SymPy leaves alone and the evaluator understands."""

from __future__ import annotations

from itertools import count
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.hypergeometric import split_hypergeometric_sum
from symcount.algebra.suggestions import on_request
from symcount.algebra.terms import keeps_binomials
from symcount.algebra.termwise import termwise_condition
from symcount.evaluation.hooks import Binder, Certified, is_constant
from symcount.evaluation.program import Rule, rule
from symcount.evaluation.sums import sum_rule
from symcount.inputs import as_expr

_WRITTEN_OUT = 12  # terms in a sum that is expanded on sight
_WRITTEN_OUT_ON_REQUEST = 5000


def new_index() -> sp.Dummy:
    return sp.Dummy("k", integer=True, nonnegative=True)


def canonical(function: sp.Lambda) -> sp.Lambda:
    """`function` in a standard variable, so that two sums of one term are equal."""
    (variable,) = function.variables
    taken = function.expr.atoms(sp.Dummy) - {variable}
    choices = (sp.Dummy(variable.name, index, **variable.assumptions0) for index in count())
    standard = next(choice for choice in choices if choice not in taken)
    if standard == variable:
        return function if isinstance(function, Binder) else Binder(standard, function.expr)
    return Binder(standard, substitute(function.expr, {variable: standard}))


class BoundExpression(Certified, sp.Expr):
    """A node whose first argument is a Lambda, and which is linear in the Lambda's body."""

    precedence = PRECEDENCE["Func"]

    @property
    def variable(self) -> sp.Symbol:
        return self.args[0].variables[0]

    @property
    def body(self) -> sp.Expr:
        return self.args[0].expr

    @property
    def is_number(self) -> bool:
        return is_constant(self)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        others = sp.Tuple(*self.args[1:])
        steps = dict.fromkeys(others.atoms(sp.floor, sp.ceiling), sp.Dummy())  # locally constant
        if symbol in others.xreplace(steps).free_symbols:
            return None
        return self.func(sp.Lambda(self.variable, self.body.diff(symbol)), *self.args[1:])

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Expr | None:
        # SymPy's own substitution would expand any large number that it puts in the body.
        if old.is_Symbol and old in self.free_symbols:
            return substitute(self, {old: new})
        return None

    def _readable(self) -> tuple[sp.Symbol, sp.Expr]:
        """The bound variable under a plain name that no free symbol has, and the body in it."""
        taken = {symbol.name for symbol in self.body.free_symbols - {self.variable}}
        taken |= {symbol.name for symbol in self.free_symbols}
        name = next(n for n in (self.variable.name, *"jirml", "k_1", "k_2") if n not in taken)
        symbol = sp.Symbol(name, **self.variable.assumptions0)
        return symbol, substitute(self.body, {self.variable: symbol})

    def _sympystr(self, printer: Any) -> str:
        variable, body, *rest = map(printer._print, (*self._readable(), *self.args[1:]))
        return f"{type(self).__name__}(Lambda({variable}, {body}), {', '.join(rest)})"


class count_sum(BoundExpression):
    """`count_sum(Lambda(k, term), start, stop)` is Σ term over start ≤ k ≤ stop.

    Unlike `sympy.Sum` it is right under `evalf` and `lambdify`, and empty if stop < start.
    Like a pFq, it ends where one factor of its term becomes zero for good.
    """

    is_count_sum = True

    def __new__(cls, function: sp.Lambda, start: Any, stop: Any) -> sp.Expr:
        start, stop = as_expr(start, "start"), as_expr(stop, "stop", infinite=True)
        node = sp.Expr.__new__(cls, canonical(function), start, stop)
        return sp.S.Zero if node.body == 0 else node._written_out(_WRITTEN_OUT)

    @property
    def function(self) -> sp.Expr:
        return self.body

    @property
    def limits(self) -> tuple[tuple[sp.Expr, ...]]:
        return ((self.variable, *self.args[1:]),)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        if (termwise := super()._eval_derivative(symbol)) is None:
            return None
        return sp.Piecewise((termwise, termwise_condition(self.body, self.limits, symbol)))

    def _written_out(self, most: int) -> sp.Expr:
        _, start, stop = self.args
        length = stop - start + 1
        if not (length.is_Integer and length <= most):
            return self
        return sp.Add(*(substitute(self.body, {self.variable: start + j}) for j in range(length)))

    def doit(self, **hints: Any) -> sp.Expr:
        node = self._written_out(_WRITTEN_OUT_ON_REQUEST)
        return self if node == self else on_request(node, **hints)

    def _eval_rewrite_as_Sum(self, function: sp.Lambda, *limits: sp.Expr, **_: Any) -> sp.Expr:
        start, stop = limits
        if not (stop - start + 1).is_extended_nonnegative and stop is not sp.oo:
            stop = sp.Max(stop, start - 1)  # `Sum` would subtract the terms of a backward range
        return sp.Sum(function.expr, (function.variables[0], start, stop))

    def _eval_rewrite_as_closed(
        self, function: sp.Lambda, start: sp.Expr, stop: sp.Expr, **_: Any
    ) -> sp.Expr | None:
        terms = decompose(function.expr, function.variables[0])
        if terms is None or stop is not sp.oo or not start.is_nonnegative:
            return None
        if (converges := sp.And(*(term.convergence() for term in terms))) is sp.false:
            return None
        sums = [split_hypergeometric_sum(term.reindexed(start)) for term in terms]
        if None in sums:
            return None
        holds = sp.And(
            converges,
            keeps_binomials(function.expr, function.variables[0], terms),
            *(t.keeps_its_end() for t in terms),
            *(t.reindexed(start).stays_clear_of_poles() for t in terms),
        )
        return sp.Piecewise((sp.Add(*sums), holds), (self.func(function, start, stop), True))

    def _as_sum(self) -> sp.Sum:
        variable, body = self._readable()
        return sp.Sum(body, (variable, *self.args[1:]))

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self._as_sum())}\right)"

    def _pretty(self, printer: Any) -> Any:
        form = printer._print(self._as_sum())
        return type(form)(*form.parens())


@rule.register(count_sum)
def _count_sum(expr: count_sum) -> Rule:
    return sum_rule(expr.body, expr.variable, *expr.args[1:])
