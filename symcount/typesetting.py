"""LaTeX in which a user's text, such as the name of a symbol, stays text."""

from __future__ import annotations

import re
from typing import Any

import sympy as sp

_ORDINARY_NAME = re.compile(r"[^\W_]+(_[^\W_]+)*")
_RATES = {"lam": r"\lambda", "lam1": r"\lambda_{1}", "lam2": r"\lambda_{2}"}
_ESCAPES = {"\\": r"\backslash", "^": r"\hat{}", "~": r"\sim", "<": "<", ">": ">", "|": "|"}
_ESCAPES |= {character: "\\" + character for character in "{}$&#%_"}


def latex_text(text: str) -> str:
    """`text` for math mode, with every special character shown as itself."""
    runs = re.split(f"([{re.escape(''.join(_ESCAPES))}])", " ".join(text.splitlines()))
    return "".join(
        f"{{{_ESCAPES[run]}}}" if run in _ESCAPES else rf"\text{{{run}}}" for run in runs if run
    )


def latex(value: Any) -> str:
    """`sympy.latex`, but a symbol with an unusual name is set as text."""
    formula = sp.Tuple(*value) if isinstance(value, (tuple, list)) else value
    odd = [s for s in formula.atoms(sp.Symbol) if not _ORDINARY_NAME.fullmatch(s.name)]
    names = {s: _RATES[s.name] for s in formula.atoms(sp.Symbol) if s.name in _RATES}
    return sp.latex(formula, symbol_names=names | {s: latex_text(s.name) for s in odd})
