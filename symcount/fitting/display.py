"""Tables as text and as HTML, and numbers as text and as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import mpmath


def json_number(number: Any) -> float | str | None:
    """JSON has no infinity, and its readers no numbers beyond doubles: those become text."""
    if number is None or (isinstance(number, float) and math.isfinite(number)):
        return number
    return str(number)


def number_text(number: Any, digits: int = 6) -> str:
    return f"{number:.{digits}g}" if isinstance(number, float) else mpmath.nstr(number, digits)


def score_text(score: float, decimals: int) -> str:
    """A log-likelihood or criterion, with no more than the 12 digits that it has."""
    return f"{score:.{max(0, min(decimals, 12 - len(str(int(abs(score))))))}f}"


@dataclass(frozen=True)
class Table:
    """The first and last columns hold words, and those between them numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]

    def text(self) -> str:
        rows = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]])
            for row in rows
        ]
        return "\n".join([self.title, *map(str.rstrip, lines), *self.notes])

    def html(self) -> str:
        def tagged(tag: str, texts: Sequence[str]) -> str:
            return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in self.rows)
        return (
            f"<table>{tagged('caption', [self.title])}<thead><tr>{tagged('th', self.header)}</tr>"
            f"</thead><tbody>{body}</tbody></table>{tagged('p', self.notes)}"
        )
