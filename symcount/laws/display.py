"""The values in a law, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symcount.typesetting import latex


def as_text(value: Any) -> str:
    if isinstance(value, tuple) and not all(isinstance(part, sp.Basic) for part in value):
        return repr(list(value))
    is_formula = isinstance(value, (sp.Basic, tuple))
    return sp.sstr(_readable(value), full_prec=False) if is_formula else repr(value)


def as_latex(value: Any) -> str:
    return latex(_readable(value)) if isinstance(value, (sp.Basic, tuple)) else value._in_latex()


def applied(head: str, values: Iterable[Any]) -> str:
    """A function of `values`, in LaTeX."""
    listed = r",\ ".join(map(as_latex, values))
    return rf"{head}\left({listed}\right)"


def _readable(value: Any) -> Any:
    """`value` for display: a long fraction that terminates, such as an estimate, as a decimal."""
    if isinstance(value, tuple):
        return tuple(map(_readable, value))
    terminates = isinstance(value, sp.Rational) and value.q > 1 and 10**40 % value.q == 0
    return (
        sp.Float(value, 50)
        if terminates and abs(value.p * value.q) > 100 and abs(value) < 10**9
        else value
    )
