"""Where the data of a file begin, below its titles and its header."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile

from symcount.data.blocks import Row
from symcount.data.entries import clean, is_missing, readings, shorten
from symcount.data.names import normal, role
from symcount.data.options import Options
from symcount.errors import DataError

_MAX_OPENING_ROWS = 50
# What a count looks like when it is mistyped, or is not quite a count.
_NEARLY_NUMBER = re.compile(
    r"(?!(19|20)\d\d[ _]\D)[<>≤≥~=]{0,2} ?[-+]?[.,]?\d[\d.,]* ?([^\W\d]*\+?|or more|[-/:\d. ]+)"
    r"|-?inf(inity)?|true|false|#[a-z/0]+[!?]|#formula .*|[ol]"
    r"|(about|approx\.?|around|ca?\.?|over|under|at least|more than|less than) \d.*"
    r"|zero|one|two|three|four|five|six|seven|eight|nine|ten"
)


def is_datum(cell: str) -> bool:
    return bool(readings(cell) or _NEARLY_NUMBER.fullmatch(clean(cell)))


def is_word(cell: str) -> bool:
    return not (is_missing(cell) or is_datum(cell))


def width(cells: Sequence[str]) -> int:
    """The number of cells up to the last filled one."""
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)


def split_header(rows: list[Row], options: Options) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the data among the first filled `rows` of a file."""
    if options.header == 0:
        return None, rows
    opening = list(takewhile(_may_precede_data, rows[:_MAX_OPENING_ROWS]))
    header = _stated_header(rows, opening, options) or _likely_header(opening, rows)
    if header is None:
        data = rows[len(list(takewhile(_is_title, rows))) :]
        _refuse_numeric_names(data)
        return None, data
    data = [row for row in rows if row.number > header.number]
    return header, data[1:] if data and _is_rule(data[0]) else data


def _may_precede_data(row: Row) -> bool:
    return any(map(is_word, row.cells)) or not any(map(is_datum, row.cells))


def _is_text(row: Row) -> bool:
    return any(map(is_word, row.cells)) and not any(map(is_datum, row.cells)) and not _is_rule(row)


def _is_rule(row: Row) -> bool:
    return bool(re.fullmatch(r"[-=_:+ ]*[-=_]{3}[-=_:+ ]*", "".join(row.cells)))


def _is_title(row: Row) -> bool:
    return _is_text(row) or _is_rule(row)


def _stated_header(rows: list[Row], opening: list[Row], options: Options) -> Row | None:
    if options.header is not None:
        for row in rows:
            if row.number == options.header:
                return row
        raise DataError(f"header is {options.header}, but that row is blank or too far down")
    if [cell.strip() for cell in rows[0].cells] == ["", "0"]:  # an unnamed pandas series
        return rows[0]
    names = set(map(normal, options.names))
    naming = [row for row in opening if names and names <= set(map(normal, row.cells))]
    return naming[-1] if naming else None


def _likely_header(opening: list[Row], rows: list[Row]) -> Row | None:
    """The first row of names that is as wide as the data and is not a title."""
    data = [row.cells for row in rows[:200] if not _is_title(row)]
    most_cells = max(map(len, data), default=1)
    widths = Counter(width(cells) for cells in data if any(map(is_datum, cells)))
    data_width = max(widths, key=lambda w: (widths[w], w), default=1)
    texts = [
        row
        for place, row in enumerate(opening)
        if _is_text(row)
        and data_width <= width(row.cells) <= most_cells
        and (any(map(role, row.cells)) or _ends_notes(opening[:place], row, data_width))
    ]
    known = [row for row in texts if any(map(role, row.cells))]
    following = {row.number: below for row, below in pairwise(opening)}
    for row in texts:
        if row is texts[-1] or row in known[-1:]:
            return row
        below = following[row.number]
        is_set_apart = below.number > row.number + 1 or not any(map(is_word, below.cells))
        if not (known or is_set_apart or _is_prose(row)):
            return row
    return None


def _ends_notes(above: list[Row], row: Row, data_width: int) -> bool:
    """Whether the rows `above` are notes. If they are data, a `row` of words is bad data."""
    if above and above[-1].number < row.number - 1:
        return True
    return all(
        not any(map(is_datum, note.cells))
        or width(note.cells) < data_width
        or note.cells[0].endswith(":")
        for note in above
    )


def _is_prose(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell.strip()).strip()
    return " " in first or first.endswith(":") or first.startswith(("#", "sep="))


def _refuse_numeric_names(data: list[Row]) -> None:
    """A header such as "site, 2023" holds a number, which must not pass for an observation."""
    runs_across = len(data) == 2 and width(data[0].cells) > 2
    if len(data) < 2 or runs_across or not any(map(is_word, data[0].cells)):
        return
    first, second = (
        [cell for cell in row.cells if re.fullmatch(r"(19|20)\d\d", cell.strip())]
        for row in data[:2]
    )
    if (first and not second) or any(map(role, data[0].cells)):
        shown = shorten(", ".join(data[0].cells))
        raise DataError(
            f"row {data[0].number} ({shown}) may be a header or data; "
            f"set the option header to {data[0].number}, or to 0 if there is none"
        )
