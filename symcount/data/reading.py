"""The counts in a user's file."""

from __future__ import annotations

import io
import os
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import IO, Any, BinaryIO

import numpy as np

from symcount.data.blocks import Block, RowBlock
from symcount.data.cells import read_columns, read_list
from symcount.data.header import split_header
from symcount.data.layout import find_layout, is_list, turn_upright
from symcount.data.options import Options
from symcount.data.sample import (
    MISSING,
    Counts,
    Integers,
    Sample,
    check_size,
    no_observations,
    tabulate,
    with_missing,
)
from symcount.data.text import text_blocks
from symcount.data.workbook import workbook_blocks
from symcount.errors import DataError, LimitError

Source = str | os.PathLike[str] | IO[Any]

_MAX_BYTES = 2_000_000_000


@dataclass(frozen=True)
class _Contents:
    values: Integers
    frequencies: Integers | None
    description: str  # how the file was understood
    guessed: bool = False


def read_counts(
    path: Source,
    column: str | int | None = None,
    *,
    frequency: str | int | None = None,
    layout: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Counts:
    """The observations in a CSV, TSV or xlsx file or a bare list, as an integer array.

    `path` may also be an open file, or "-" for standard input. A frequency table is expanded.
    Missing entries are left out with a warning, and counted in the array's attribute `missing`.
    Where the file is ambiguous, a DataError names the option that settles it:

    column:    the counts, or the values of a frequency table; a name, or a number from 1
    frequency: the frequencies, likewise
    layout:    "raw" (a row an observation), "table" (a row a value) or "list" (a cell each)
    header:    the number of the row that names the columns, or 0 if none does
    sheet:     the sheet of a workbook; a name, or a number from 1
    encoding:  the encoding of a text file
    decimal:   the decimal mark, "." or ","; the other then groups thousands
    """
    options = Options(column, frequency, layout, header, sheet, encoding, decimal)
    with _naming(path):
        contents = _read(path, options)
        observations = contents.values
        if contents.frequencies is not None:
            check_size(int(contents.frequencies.sum(dtype=float)), "the expanded table")
            observations = np.repeat(observations, contents.frequencies)
        present = observations != MISSING
        missing = len(observations) - int(np.count_nonzero(present))
        if missing == len(observations):
            raise DataError(no_observations(missing))
    if contents.guessed:
        warnings.warn(f"{_name(path)} was read as {contents.description}", stacklevel=2)
    if missing:
        warnings.warn(f"{_name(path)}: missing entries left out: {missing:,}", stacklevel=2)
    return with_missing(observations[present] if missing else observations, missing)


def read_sample(path: Source, **options: Any) -> tuple[Sample, str]:
    """Like `read_counts`, but tallied, and with a phrase that says how the file was understood."""
    with _naming(path):
        contents = _read(path, Options(**options))
        return tabulate(contents.values, contents.frequencies), contents.description


def _name(path: Source) -> str:
    if isinstance(path, str | os.PathLike):
        return "standard input" if path == "-" else os.fspath(path)
    return str(getattr(path, "name", "the file"))


@contextmanager
def _naming(path: Source) -> Iterator[None]:
    try:
        yield
    except (DataError, LimitError) as error:
        raise type(error)(f"{_name(path)}: {error}") from None


def _read(path: Source, options: Options) -> _Contents:
    with ExitStack() as stack:
        if isinstance(path, str | os.PathLike):
            piped = getattr(sys.stdin, "buffer", sys.stdin)
            source: Any = piped if path == "-" else stack.enter_context(_open(path))
        elif hasattr(path, "read"):
            source = path
        else:
            raise DataError(f"path must be a file name or an open file, not {type(path).__name__}")
        if isinstance(source.read(0), str):
            options = replace(options, encoding="utf-8")
        # The file is read twice, so a pipe or a caller's stream is copied first.
        stream: Any = source
        if source is path or path == "-" or not source.seekable():
            stream = stack.enter_context(tempfile.SpooledTemporaryFile(1 << 24))
            _copy(source, stream)
        return _interpret(_blocks(stream, options), options)


def _open(path: str | os.PathLike[str]) -> BinaryIO:
    try:
        return open(os.path.expanduser(path), "rb")
    except OSError as error:
        raise DataError(f"cannot be read: {error.strerror}") from None


def _copy(source: IO[Any], target: IO[bytes]) -> None:
    lines = 0
    while chunk := source.read(1 << 20):
        data = chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        target.write(data)
        lines += data.count(b"\n")
        check_size(lines // 2, "the file")  # a stop for endless input; the exact check follows
        _check_bytes(target.tell())


def _check_bytes(size: int) -> None:
    if size > _MAX_BYTES:
        raise LimitError("the file is past the limit of 2 GB; keep only the column of counts")


def _blocks(stream: BinaryIO, options: Options) -> Iterator[Block]:
    _check_bytes(stream.seek(0, io.SEEK_END))
    stream.seek(0)
    signature = stream.read(4)
    stream.seek(0)
    if signature == b"PK\x03\x04":
        return workbook_blocks(stream, options)
    if signature == b"\xd0\xcf\x11\xe0":
        raise DataError("this is an xls or a password-protected workbook; save it as CSV or xlsx")
    if options.sheet is not None:
        raise DataError(f"this is not an xlsx workbook, so it has no sheet {options.sheet!r}")
    return text_blocks(stream, options)


def _interpret(blocks: Iterator[Block], options: Options) -> _Contents:
    filled = ([row for row in block.rows() if "".join(row.cells).strip()] for block in blocks)
    head = next(filter(None, filled), None)
    if head is None:
        raise DataError("the file is empty")
    header, data = split_header(head, options)
    if not data:
        raise DataError(f"there are no counts below row {head[-1].number}")
    if header is None and options.layout != "list":
        header, data = turn_upright(data, options) or (None, data)
    body: Iterable[Block] = chain([RowBlock(data)], blocks)
    if is_list(header, data, options):
        return _Contents(_join(read_list(body, options.decimal)), None, "a list of counts")
    layout = find_layout(header, data, options)
    values, frequencies = read_columns(body, layout, options.decimal)
    if layout.frequencies is None:
        return _Contents(_join(values), None, f"raw counts in column {layout.values}")
    description = (
        f"a frequency table, with values in column {layout.values} "
        f"and frequencies in column {layout.frequencies}"
    )
    return _Contents(_join(values), _join(frequencies), description, layout.guessed)


def _join(parts: Sequence[np.ndarray]) -> Integers:
    return np.concatenate(parts, dtype=np.int64)
