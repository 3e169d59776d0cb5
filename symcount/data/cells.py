"""The cells of a file as counts, a block at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from symcount.data.blocks import Block, Grid
from symcount.data.entries import EntryError, shorten, to_count
from symcount.data.header import is_word, width
from symcount.data.layout import Column, Layout
from symcount.data.names import SUMMARY_LABELS
from symcount.data.sample import MISSING, Integers, check_size
from symcount.errors import DataError

_BLANK, _BAD = MISSING - 1, MISSING - 2
_MAX_REMEMBERED = 200_000


class _Parser(dict[str, int]):
    """Text to count. Counts repeat, so each distinct text is parsed once and then looked up."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal

    def __missing__(self, text: str) -> int:
        try:
            count = to_count(text, self.decimal)
        except EntryError:
            count = _BAD
        if count is None:
            count = MISSING if text.strip() else _BLANK
        if len(self) < _MAX_REMEMBERED:
            self[text] = count
        return count

    def codes(self, cells: Sequence[str]) -> Integers:
        return np.fromiter(map(self.__getitem__, cells), np.int64, len(cells))

    def refuse(self, text: str, place: str, hint: str = "") -> None:
        try:
            to_count(text, self.decimal)
        except EntryError as error:
            raise DataError(f"{place}: {error}{hint}") from None


def read_list(blocks: Iterable[Block], decimal: str | None) -> list[np.ndarray]:
    """Every cell, row by row."""
    parser, parts, size = _Parser(decimal), [], 0
    for block in blocks:
        cells: list[str] = []
        numbers: list[int] = []
        for row in block.rows():
            filled = row.cells[: width(row.cells)]
            cells += filled
            numbers += [row.number] * len(filled)
        codes = parser.codes(cells)
        for place in np.flatnonzero(codes == _BAD)[:1]:
            parser.refuse(cells[place], f"row {numbers[place]}")
        parts.append(_compact(codes))
        size += len(codes)
        check_size(size, "the list")
    return parts


def read_columns(
    blocks: Iterable[Block], layout: Layout, decimal: str | None
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The values and, for a frequency table, their frequencies."""
    reader = _ColumnReader(layout, _Parser(decimal))
    for block in blocks:
        reader.add(block.grid())
    return reader.values, reader.frequencies


def _compact(codes: Integers) -> np.ndarray:
    """In the narrowest type, so that joining the blocks takes little more than the result."""
    narrowest = np.min_scalar_type(-int(codes.max(initial=0)) - 1)
    return np.maximum(codes, MISSING).astype(narrowest)


class _ColumnReader:
    def __init__(self, layout: Layout, parser: _Parser) -> None:
        self.layout, self.parser = layout, parser
        self.values: list[np.ndarray] = []
        self.frequencies: list[np.ndarray] = []
        self.size = 0
        self.total = 0.0  # of the column that a row of totals would add up

    def add(self, grid: Grid) -> None:
        numbers, columns = grid
        self._refuse_extra_cells(grid)
        columns = [*columns, *[[""] * len(numbers)] * (self.layout.width - len(columns))]
        grid = numbers, columns
        values = self.parser.codes(columns[self.layout.values.index])
        added = self.layout.frequencies or self.layout.values
        amounts = self.parser.codes(columns[added.index]) if self.layout.frequencies else values
        keep = ~_blank_rows(columns, values == _BLANK)
        for labels in columns[: added.index]:
            if not SUMMARY_LABELS.isdisjoint(labels):
                self._drop_totals(numbers, labels, amounts, keep)
        self.total += amounts[keep].clip(0).sum(dtype=float)
        self._refuse_bad(grid, self.layout.values, keep & (values == _BAD))
        self.values.append(_compact(values[keep]))
        if self.layout.frequencies:
            self._refuse_bad(grid, added, keep & (amounts < 0))
            self.frequencies.append(_compact(amounts[keep]))
        self.size += len(self.values[-1])
        check_size(self.size, "the file")

    def _refuse_extra_cells(self, grid: Grid) -> None:
        numbers, columns = grid
        for column in columns[self.layout.width :]:
            for number, cell in zip(numbers, column, strict=True):
                if cell.strip():
                    raise DataError(
                        f"row {number}: {shorten(cell)!r} is past the last column, so the row is "
                        "ambiguous; quote or remove any comma inside a number or a name"
                    )

    def _drop_totals(
        self, numbers: Sequence[int], labels: Sequence[str], amounts: Integers, keep: np.ndarray
    ) -> None:
        """Leave out a row labelled as a total if it is one. Refuse other summaries."""
        for place in (i for i, label in enumerate(labels) if label in SUMMARY_LABELS):
            above = amounts[:place][keep[:place]].clip(0).sum(dtype=float)
            if amounts[place] not in (self.total + above, _BLANK):
                raise DataError(
                    f"row {numbers[place]}: {labels[place]!r} marks a summary that is not the "
                    "sum of the rows above it; remove that row"
                )
            keep[place] = False

    def _refuse_bad(self, grid: Grid, column: Column, bad: np.ndarray) -> None:
        if not bad.any():
            return
        numbers, columns = grid
        first = int(bad.argmax())
        place, text = f"row {numbers[first]}", columns[column.index][first]
        if self.layout.width > 1:
            place += f", column {column}"
        hint = ""
        if self.size == 0 and first == 0 and is_word(text):
            hint = f"; if this row names the columns, set the option header to {numbers[0]}"
        elif self.layout.width == 1 and "," in text and "," in columns[0][0]:
            hint = "; if the comma separates two cells, set the option layout to table or list"
        self.parser.refuse(text, place, hint)
        raise DataError(f"{place}: the frequency is missing")


def _blank_rows(columns: Sequence[Sequence[str]], blank: np.ndarray) -> np.ndarray:
    """Narrow `blank` down to the rows in which every cell is blank."""
    if len(columns) > 1:
        for place in np.flatnonzero(blank).tolist():
            blank[place] = not any(column[place].strip() for column in columns)
    return blank
