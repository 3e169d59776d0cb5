"""Formulas as text."""

from __future__ import annotations

import sys

import sympy as sp
from sympy.printing.str import StrPrinter

import symcount


def formula_text(formula: sp.Expr, style: str) -> str:
    if style == "latex":
        return sp.latex(formula)
    if style == "python":
        return _PythonPrinter({symbol.name for symbol in formula.free_symbols}).doprint(formula)
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    return sp.pretty(formula, use_unicode=is_unicode, wrap_line=sys.stdout.isatty())


def condition_text(condition: sp.Basic) -> str:
    """A conjunction as a list, in order of the symbols that it constrains."""
    rules = sorted(sp.And.make_args(condition), key=lambda r: sorted(map(str, r.free_symbols)))
    return ", ".join(_ConditionPrinter().doprint(rule) for rule in rules)


class _ConditionPrinter(StrPrinter):
    def _print_Relational(self, rule: sp.Rel) -> str:
        sign = "=" if rule.rel_op == "==" else rule.rel_op
        return f"{self._print(rule.lhs)} {sign} {self._print(rule.rhs)}"

    def _print_And(self, rule: sp.And) -> str:
        return f"({' and '.join(map(self._print, rule.args))})"

    def _print_Or(self, rule: sp.Or) -> str:
        return f"({' or '.join(map(self._print, rule.args))})"


class _PythonPrinter(StrPrinter):
    """Text that gives the formula back, given its symbols and the names of sympy and symcount."""

    def __init__(self, symbols: set[str]) -> None:
        super().__init__()
        self._symbols = symbols

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number.p) if number.q == 1 else f"S({number.p})/{number.q}"

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        if symbol.name in self._symbols and not symbol.is_Dummy:
            return symbol.name
        return sp.srepr(symbol.as_dummy() if symbol.name in self._symbols else symbol)

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: sp.Function) -> str:
        function, name = call.func, call.func.__name__
        if function is getattr(sp, name, None):
            name = f"sympy.{name}" if name in self._symbols else name
        elif function is not getattr(symcount, name, None):
            name = f"{function.__module__}.{name}"
        return f"{name}({self.stringify(call.args, ', ')})"
