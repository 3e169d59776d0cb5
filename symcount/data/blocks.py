"""A file as a stream of blocks of rows, so that memory does not grow with its size."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple, Protocol

from symcount.errors import DataError


class Row(NamedTuple):
    number: int  # from 1, as an editor or a spreadsheet shows it
    cells: Sequence[str]


Grid = tuple[Sequence[int], Sequence[Sequence[str]]]  # row numbers, and columns of that length


class Block(Protocol):
    def rows(self) -> list[Row]: ...
    def grid(self) -> Grid: ...


class RowBlock:
    """Rows that are already split into cells."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def rows(self) -> list[Row]:
        return self._rows

    def grid(self) -> Grid:
        columns = zip_longest(*(row.cells for row in self._rows), fillvalue="")
        return [row.number for row in self._rows], list(columns)


class TextBlock:
    """Whole lines of delimited text. With no delimiter, a line is one cell."""

    def __init__(self, text: str, first_row: int, delimiter: str | None) -> None:
        self._text = text.removesuffix("\n")
        self._first_row = first_row
        self._delimiter = delimiter

    def rows(self) -> list[Row]:
        if self._delimiter is None:
            lines = enumerate(self._text.split("\n"), self._first_row)
            return [Row(number, [line]) for number, line in lines]
        text = self._text
        if self._delimiter == " ":
            text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
        # The blank line added at the end comes back as an empty row, unless a quote is open.
        lines_in = io.StringIO(text + "\n\n")
        reader = csv.reader(lines_in, delimiter=self._delimiter, skipinitialspace=True)
        rows, number = [], self._first_row
        try:
            for cells in reader:
                rows.append(Row(number, cells))
                number = self._first_row + reader.line_num
        except csv.Error:
            raise DataError(f"row {number}: a cell is too long; is a quote left open?") from None
        if rows[-1].cells:
            raise DataError(f"row {rows[-1].number}: a quote is opened and never closed")
        return rows[:-1]

    def grid(self) -> Grid:
        """Split the whole block in one go if it is a plain rectangle, which is much quicker."""
        text, delimiter = self._text, self._delimiter
        height = text.count("\n") + 1
        numbers = range(self._first_row, self._first_row + height)
        if delimiter is None:
            return numbers, [text.split("\n")]
        pieces = text.split('"')
        quoted = "".join(pieces[1::2])
        needs_quotes = len(pieces) % 2 == 0 or delimiter in quoted or "\n" in quoted or '""' in text
        if not needs_quotes and not (delimiter == " " and self._has_padding()):
            text = "".join(pieces)
            width = text.partition("\n")[0].count(delimiter) + 1
            # Each line end becomes a cell of its own. In a rectangle they are evenly spaced.
            cells = f"{text}\n".replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)[:-1]
            stride = width + 1
            if len(cells) == height * stride and cells[width::stride].count("\n") == height:
                return numbers, [cells[column::stride] for column in range(width)]
        return RowBlock(self.rows()).grid()

    def _has_padding(self) -> bool:
        return self._text.startswith(" ") or any(s in self._text for s in ("  ", "\n ", "\t"))
