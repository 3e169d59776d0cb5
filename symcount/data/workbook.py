"""A sheet of an xlsx workbook, as blocks of text cells."""

from __future__ import annotations

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

from symcount.data.blocks import Block, Row, RowBlock
from symcount.data.entries import clean, readings
from symcount.data.options import Options
from symcount.errors import DataError, LimitError

_BLOCK_ROWS = 5000
_MAX_UNPACKED_BYTES = 500_000_000
# openpyxl passes on whatever the zip and XML readers raise. SyntaxError is XML's ParseError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, SyntaxError, ValueError)


def workbook_blocks(stream: BinaryIO, options: Options) -> Iterator[Block]:
    try:
        if sum(part.file_size for part in zipfile.ZipFile(stream).infolist()) > _MAX_UNPACKED_BYTES:
            raise LimitError(
                "the workbook unpacks to more than the limit of 500 MB; save it as CSV"
            )
        rows = _rows(stream, _choose_sheet(_load(stream, values=False), options.sheet))
        while block := list(islice(rows, _BLOCK_ROWS)):
            yield RowBlock(block)
    except DataError:
        raise
    except _DAMAGE as error:
        raise DataError("this is a damaged or no xlsx workbook; save it as CSV or xlsx") from error


def _load(stream: BinaryIO, values: bool) -> Any:
    """The workbook, with either its formulas or their stored results."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = load_workbook(stream, read_only=True, data_only=values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state too few rows, and the rest would be lost
    return book


def _choose_sheet(book: Any, wanted: str | int | None) -> Any:
    sheets = book.worksheets
    if wanted is None:
        chosen = [s for s in sheets if s.sheet_state == "visible" and _holds_numbers(s)]
        if len(chosen) > 1:
            raise DataError(f"the sheets {_titles(chosen)} hold numbers; give the option sheet")
        return (chosen or sheets)[0]
    chosen = [sheet for sheet in sheets if clean(sheet.title) == clean(str(wanted))]
    chosen += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    if not chosen:
        raise DataError(f"there is no sheet {wanted!r}; the sheets are {_titles(sheets)}")
    return chosen[0]


def _titles(sheets: list[Any]) -> str:
    return ", ".join(repr(sheet.title) for sheet in sheets)


def _holds_numbers(sheet: Any) -> bool:
    cells = (cell for row in sheet.iter_rows(max_row=200) for cell in row)
    return any(cell.data_type == "f" or readings(_as_text(cell.value)) for cell in cells)


def _rows(stream: BinaryIO, sheet: Any) -> Iterator[Row]:
    """The filled rows. Stored results need a second pass, which starts at the first formula."""
    results = None
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if results is None and any(cell.data_type == "f" for cell in cells):
            results = _load(stream, values=True)[sheet.title].iter_rows(min_row=number)
        shown = cells if results is None else next(results)
        texts = [_as_text(cell.value) for cell in shown]
        for column, (cell, result) in enumerate(zip(cells, shown, strict=False)):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                texts[column] = "#formula never calculated"
        if any(texts):
            yield Row(number, texts)


def _as_text(value: object) -> str:
    if isinstance(value, float) and not value.is_integer():
        text = repr(value)
        return text + "0" if len(readings(text)) > 1 else text  # a stored 1.234 is never 1234
    if isinstance(value, float):
        return str(int(value))
    return "" if value is None else str(value)
