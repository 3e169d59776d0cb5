"""Which character separates the cells of a text file."""

from __future__ import annotations

import re

from symcount.data.entries import readings
from symcount.data.options import Options
from symcount.errors import DataError

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_WHOLE = re.compile(r"[-+]?\d+,0+")


def find_delimiter(head: str, options: Options) -> str | None:
    """The delimiter of a file that starts with `head`, or None if it has one column."""
    lines = [re.sub(r'"[^"]*"', _mask, line[:2000]).strip(" ") for line in head.split("\n")[:400]]
    lines = [line for line in lines if line.strip()]
    data = _data_lines(lines)
    if not data:
        return None
    above = lines[: lines.index(data[0])]
    for delimiter in "\t;|":
        holding = sum(delimiter in line for line in data)
        if 2 * holding > len(data) or (holding and any(delimiter in line for line in above[-1:])):
            return delimiter
    if 2 * sum(map(_is_spaced_numbers, data)) >= len(data):
        return " "
    if _commas_separate(data, above, options):
        return ","
    if 2 * sum(" " in line for line in data) > len(data):
        return " "
    return " " if options.layout == "list" else None


def _mask(quoted: re.Match[str]) -> str:
    """A quoted cell without the delimiters inside it."""
    return "0" if readings(quoted[0]) else "_q"


def _data_lines(lines: list[str]) -> list[str]:
    """The lines most likely to be data: those with digits and, if they are many, no letters."""
    with_digits = [line for line in lines if re.search(r"\d", line)]
    numeric = [line for line in with_digits if not re.search(r"[^\W\deE]", line)]
    return numeric if 2 * len(numeric) >= len(with_digits) else with_digits


def _is_spaced_numbers(line: str) -> bool:
    words = line.split()
    return len(words) > 1 and all(readings(word) and word.strip(",") == word for word in words)


def _commas_separate(data: list[str], above: list[str], options: Options) -> bool:
    """Whether commas stand between cells, and not inside numbers such as 3,0 and 1,234."""
    with_comma = [line for line in data if "," in line]
    if not with_comma:
        return False
    if options.wants_table or (above and _is_comma_header(above[-1])):
        return True
    if options.layout == "list":
        return options.decimal != ","
    if len(data) == 1 and not above:
        return _is_comma_list(data[0], options)
    if 2 * len(with_comma) < len(data):
        return False
    if not all(line.count(",") == 1 and _is_number(line) for line in with_comma):
        return not (above and all(map(_GROUPED.fullmatch, with_comma)))
    if options.column in (2, "2"):
        return True
    return not (
        options.decimal == ","
        or len(with_comma) < len(data)
        or 2 * sum(bool(_WHOLE.fullmatch(line)) for line in data) >= len(data)
        or all(map(_GROUPED.fullmatch, data))
        or (above and " " not in above[-1])
    )


def _is_number(line: str) -> bool:
    return bool(readings(line)) and line.strip(",") == line and " " not in line


def _is_comma_header(line: str) -> bool:
    """Two or more names. "Fish caught, 2024" and "Fish caught, by group" are titles."""
    cells = line.split(",")
    is_title = line.count(",") == line.count(", ") and any(
        " " in cell.strip() or readings(cell) for cell in cells
    )
    return len(cells) > 1 and not is_title


def _is_comma_list(line: str, options: Options) -> bool:
    """Whether a file of one line is a list."""
    if line.count(",") == 1 and _GROUPED.fullmatch(line):
        return False
    inner = re.search(r"\d+,(\d{3}|0+)\b", line)
    if inner and (", " in line or _WHOLE.fullmatch(line)):
        if options.decimal == "," and inner[0] == line:
            return False
        raise DataError(
            f"row 1: {inner[0]!r} is ambiguous, as it may be one number or two; "
            "set the option layout to list if every comma separates two counts"
        )
    return True


def may_be_one_number(cells: list[str]) -> bool:
    return bool(_GROUPED.fullmatch(",".join(cells)))
