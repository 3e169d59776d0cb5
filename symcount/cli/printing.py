"""Formulas as text."""

from __future__ import annotations

import sys

import sympy as sp
from sympy.printing.str import StrPrinter

from symcount.algebra.held import substitute
from symcount.typesetting import latex

_GREEK = {"lam": "lambda", "lam1": "lambda_1", "lam2": "lambda_2"}


def formula_text(formula: sp.Expr, style: str) -> str:
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # an exact formula may hold a very long number
    try:
        return _styled(formula, style)
    finally:
        sys.set_int_max_str_digits(limit)


def _styled(formula: sp.Expr, style: str) -> str:
    if style == "latex":
        return latex(formula)
    if style == "python":
        return _PythonPrinter(formula.free_symbols).doprint(formula)
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    if is_unicode:
        rates = (symbol for symbol in formula.free_symbols if symbol.name in _GREEK)
        formula = substitute(
            formula, {s: sp.Symbol(_GREEK[s.name], **s.assumptions0) for s in rates}
        )
    return sp.pretty(formula, use_unicode=is_unicode, wrap_line=sys.stdout.isatty())


def condition_text(condition: sp.Basic) -> str:
    """A conjunction as a list: the bounds on each symbol, lower first, and then the joint rules."""

    def order(rule: sp.Basic) -> tuple[int, list[str], bool]:
        names = sorted(map(str, rule.free_symbols))
        return len(names), names, "<" in str(rule)

    return ", ".join(
        map(_ConditionPrinter().doprint, sorted(sp.And.make_args(condition), key=order))
    )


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

    def __init__(self, free: set[sp.Symbol]) -> None:
        super().__init__()
        self._free = free
        self._names = {symbol: symbol.name for symbol in free}

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number.p) if number.q == 1 else f"S({number.p})/{number.q}"

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        """The index of a sum is not the reader's to define, so it is made on the spot."""
        if symbol not in self._names:
            name = symbol.name
            while name in self._names.values():
                name += "_"
            self._names[symbol] = name
        return symbol.name if symbol in self._free else f"Symbol({self._names[symbol]!r})"

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: sp.Function) -> str:
        function, name = call.func, call.func.__name__
        if name in self._names.values():
            name = f"{function.__module__.partition('.')[0]}.{name}"
        return f"{name}({self.stringify(call.args, ', ')})"
