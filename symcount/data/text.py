"""A text file, decoded and cut into blocks."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO, TextIO

from symcount.data.blocks import Block, TextBlock
from symcount.data.delimiters import find_delimiter
from symcount.data.entries import clean
from symcount.data.options import Options
from symcount.data.sample import MAX_ROWS, check_size
from symcount.errors import DataError

_BLOCK_SIZE = 1 << 16
_SPARE_LINES = 1000  # titles, headers and blank lines, which are no observations
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950)]
_LIST_OPENING = re.compile(r"\A\s*(\[|c?\()(?=\s*[-\d])")


def text_blocks(stream: BinaryIO, options: Options) -> Iterator[Block]:
    encoding = _find_encoding(stream.read(_BLOCK_SIZE), options)
    _check_length(stream)
    stream.seek(0)
    # A byte that does not decode matters only in a cell that is read, and is reported there.
    with io.TextIOWrapper(stream, encoding, errors="replace") as decoded:
        text = _read_lines(decoded).removeprefix("\ufeff")
        if re.search("[\x00-\x08]", text):
            raise DataError(
                "this is neither text nor an xlsx workbook; save it as CSV or xlsx, "
                "or give the option encoding if it is text"
            )
        text, bracketed = _LIST_OPENING.subn("", text)
        delimiter = find_delimiter(text.rstrip("])\n") if bracketed else text, options)
        row = 1
        while text:
            following = _read_lines(decoded)
            if bracketed and not following:
                text = re.sub(r"[])]\s*\Z", "", text)
            yield TextBlock(text, row, delimiter)
            row += text.count("\n")
            text = following


def _read_lines(stream: TextIO) -> str:
    """About a block of text that ends with a line, or with a cell if the line is very long."""
    text = stream.read(_BLOCK_SIZE) + stream.readline(_BLOCK_SIZE)
    for _ in range(100):  # a quoted cell may hold line breaks
        if text.count('"') % 2 == 0:
            break
        text += stream.readline(_BLOCK_SIZE)
    if not text.endswith("\n"):
        separator = next((mark for mark in "\t;| ," if mark in text[-100:]), "\n")
        for _ in range(100):
            if text.endswith((separator, "\n")):
                break
            text += stream.read(1)
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # pasted from Markdown


def _find_encoding(head: bytes, options: Options) -> str:
    if options.encoding is not None:
        try:
            "0".encode(options.encoding)
        except (LookupError, TypeError, ValueError):
            raise DataError(f"unknown encoding {options.encoding!r}") from None
        return options.encoding
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if 4 * head.count(0) > len(head):  # UTF-16 stores a zero byte beside each digit
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _find_code_page(head, options.names)
    return "utf-8"


def _find_code_page(head: bytes, names: list[str]) -> str:
    """Digits are the same in every Windows code page, so only the column names can tell."""
    for page in _CODE_PAGES:
        text = clean(head[:4000].decode(page, errors="replace"))
        if all(clean(name) in text for name in names):
            return page
    return _CODE_PAGES[0]


def _check_length(stream: BinaryIO) -> None:
    """Count the lines before any is parsed, so that a file past the limit is refused quickly."""
    if stream.seek(0, io.SEEK_END) <= MAX_ROWS:
        return
    stream.seek(0)
    lines = 0
    while chunk := stream.read(1 << 20):
        # With no line end in sight it is a list, and each cell counts as a row.
        lines += chunk.count(b"\n") or chunk.count(b"\r") or max(map(chunk.count, b",; \t"))
        check_size(lines - _SPARE_LINES, "the file")
