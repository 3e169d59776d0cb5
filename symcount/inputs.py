"""Numbers in: the one place where a user's value becomes an exact SymPy expression."""

from __future__ import annotations

import inspect
import numbers
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath import libmp

from symcount.algebra.held import substitute
from symcount.errors import DomainError, LimitError

MAX_INPUT_DIGITS = 100_000  # in the exact form of one number, so 1e100000 is the largest
MAX_DEPTH = 500
MAX_DEFINITION_DEPTH = 100  # of a weight or the like, which SymPy rebuilds many times
MAX_NODES = 5_000_000  # a repeated part counts each time, since SymPy walks it each time

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,15})?"
_NUMERIC_TEXT = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)


def as_expr(value: Any, name: str = "value", *, infinite: bool = False) -> sp.Expr:
    """`value` as an exact expression. `name` is what an error message calls it."""
    expr = _convert(value, name)
    if expr.is_Rational:
        return expr
    if expr is sp.nan or expr is sp.zoo or (not infinite and expr in (sp.oo, -sp.oo)):
        raise DomainError(f"{name} = {expr}, but it must be a finite number")
    return expr


def as_count(value: Any, name: str, limit: int | None = None) -> int:
    """`value` as a whole number from 0 to `limit`."""
    expr = as_expr(value, name)
    if not (expr.is_Integer and expr >= 0):
        raise DomainError(f"{name} = {shown(expr)}, but it must be a whole number, 0 or more")
    if limit is not None and expr > limit:
        raise LimitError(f"{name} = {shown(expr)} is past the limit of {limit:,}")
    return int(expr)


def as_seconds(value: Any) -> float:
    """`value` as a limit of time, which may be infinite."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise DomainError(f"seconds = {shown(value)}, but it must be a positive number")
    return float(value)


def as_symbol(value: Any, name: str) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise DomainError(f"{name} = {shown(value)}, but it must be a SymPy Symbol")
    return value


def as_sequence(values: Any, name: str) -> tuple[sp.Expr, ...]:
    if isinstance(values, (str, bytes, Mapping, set)) or not isinstance(values, Iterable):
        raise DomainError(f"{name} = {shown(values)}, but it must be a sequence, such as [1, 2]")
    return tuple(as_expr(value, f"{name}[{index}]") for index, value in enumerate(values))


def as_substitution(pairs: Any, symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, Any]:
    """The values that `pairs` gives to `symbols`. A key is a symbol, or the name of one."""
    try:
        given = dict(pairs if pairs is not None else ())
    except (TypeError, ValueError):
        raise DomainError(f"subs = {shown(pairs)}, but it must map symbols to values") from None
    symbols = set(symbols)
    # Symbol("mu") and Symbol("mu", positive=True) differ, but a user means the same by both.
    by_name = {getattr(key, "name", key): v for key, v in given.items() if key not in symbols}
    found = {symbol: by_name[symbol.name] for symbol in symbols if symbol.name in by_name}
    return found | {symbol: given[symbol] for symbol in symbols if symbol in given}


def checked_parts(expr: sp.Basic, name: str, deepest: int = MAX_DEPTH) -> list[sp.Basic]:
    """The parts of `expr`, found without recursion. Refuses one too deep or too large."""
    parts: list[sp.Basic] = []
    sizes: dict[int, tuple[int, int]] = {}  # the depth and the number of nodes, by identity
    pending: list[tuple[sp.Basic, tuple[sp.Basic, ...] | None]] = [(expr, None)]
    while pending:
        node, arguments = pending.pop()
        if arguments is None:
            if id(node) in sizes:
                continue
            parts.append(node)
            if arguments := getattr(node, "args", ()):
                pending.append((node, arguments))
                pending += [(argument, None) for argument in arguments]
            else:
                sizes[id(node)] = (0, 1)
            continue
        depths, counts = zip(*[sizes[id(argument)] for argument in arguments], strict=True)
        sizes[id(node)] = depth, count = 1 + max(depths), 1 + sum(counts)
        if depth > deepest:
            raise LimitError(f"{name} is nested past the limit of {deepest} levels")
        if count > MAX_NODES:
            raise LimitError(f"{name} is past the limit of {MAX_NODES:,} nodes")
    return parts


def shown(value: Any) -> str:
    """`value` for an error message: short, and a terminating fraction as a decimal."""
    if isinstance(value, sp.Rational):
        if (value.p * value.q).bit_length() > 400:
            return f"about {libmp.to_str(libmp.from_rational(value.p, value.q, 64), 15, False)}"
        if 10**120 % value.q == 0:
            places = next(n for n in range(121) if 10**n % value.q == 0)
            return str(Decimal(f"{value.p * 10**places // value.q}e-{places}")).lower()
    try:
        text = (
            _Printer({"order": "none"}).doprint(value)
            if isinstance(value, sp.Basic)
            else repr(value)
        )
    except ValueError:  # Python refuses to print an integer of over 4,300 digits
        return "an expression with very long numbers"
    except RecursionError:
        return "a deeply nested expression"
    return text if len(text) <= 120 else f"{text[:117]}..."


class _Printer(sp.StrPrinter):
    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return symbol.name


def _convert(value: Any, name: str) -> sp.Expr:
    if type(value) is int:
        return sp.Integer(value)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        parts = checked_parts(value, name) if value.args else [value]
        floats = [part for part in parts if isinstance(part, sp.Float)]
        return substitute(value, {f: _from_float(f, name) for f in floats}) if floats else value
    if isinstance(value, str):
        return _from_text(value, name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return _from_binary(value._mpf_, name)
    if isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, bool):
        return _from_text(str(value), name)
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        return as_expr(value.real, name) + sp.I * as_expr(value.imag, name)
    if getattr(value, "shape", None) == () and hasattr(value, "__len__"):
        return _convert(value[()], name)
    rule = f"it must be a number or a SymPy expression{_advice(value)}"
    raise DomainError(f"{name} = {shown(value)}, but {rule}")


def _advice(value: Any) -> str:
    """What was probably meant, for the usual slips."""
    if isinstance(value, Mapping):
        return "; values for symbols go in subs="
    if hasattr(value, "pmf"):
        return "; ask the distribution for a quantity, such as X.mean()"
    if inspect.ismethod(value):
        return f"; call the method, as in X.{value.__name__}()"
    return "; for many values use lambdify or X.numeric()" if isinstance(value, Iterable) else ""


def _from_text(text: str, name: str) -> sp.Expr:
    text = text.strip().replace("−", "-")
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return -sp.oo if text.startswith("-") else sp.oo
    if text.lower().lstrip("+-") == "nan":
        return sp.nan
    match = _NUMERIC_TEXT.fullmatch(text) if len(text) <= 2 * MAX_INPUT_DIGITS else None
    if match is None:
        raise DomainError(
            f"{name} = {shown(text)} is not a number such as 0.5, 1/3 or 1e-9; "
            "build formulas from SymPy symbols, as text is never parsed"
        )
    numerator, denominator = Decimal(match[1]), Decimal(match[2] or 1)
    if denominator == 0:
        raise DomainError(f"{name} = {shown(text)} divides by zero")
    _check_size(max(abs(numerator.adjusted()), abs(denominator.adjusted())), name)
    fraction = Fraction(numerator) / Fraction(denominator)
    return sp.Rational(fraction.numerator, fraction.denominator)


def _from_binary(raw: tuple[int, int, int, int], name: str) -> sp.Expr:
    special = {libmp.fnan: sp.nan, libmp.finf: sp.oo, libmp.fninf: -sp.oo}
    if raw in special:
        return special[raw]
    _check_size(abs(raw[2] + raw[3]) * 3 // 10, name)
    return sp.Rational(*map(int, libmp.to_rational(raw)))


def _from_float(value: sp.Float, name: str) -> sp.Expr:
    """The shortest decimal that rounds to `value` at its own precision."""
    digits = libmp.prec_to_dps(value._prec)
    for length in range(digits, digits + 4):
        text = libmp.to_str(value._mpf_, length)
        if length < 4000 and libmp.from_str(text, value._prec, "n") == value._mpf_:
            return _from_text(text, name)
    return _from_binary(value._mpf_, name)


def _check_size(decimal_exponent: int, name: str) -> None:
    if decimal_exponent > MAX_INPUT_DIGITS:
        raise LimitError(
            f"the decimal exponent of {name} is past the limit of {MAX_INPUT_DIGITS:,}"
        )
