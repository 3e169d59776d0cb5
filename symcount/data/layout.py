"""Which column holds the counts, and whether another holds their frequencies."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from symcount.data.blocks import Row
from symcount.data.delimiters import may_be_one_number
from symcount.data.entries import clean, is_missing, readings, shorten
from symcount.data.header import is_datum, is_word, width
from symcount.data.names import SUMMARY_LABELS, normal, role
from symcount.data.options import Options
from symcount.errors import DataError

_ROWS_JUDGED = 500
_NO_CLASS = re.compile(r"\d+([-/.:]\d+){2}.*|\d{4}[-/]\d+|\d+:\d\d|true|false|[ol]")
_SETTLE = (
    "give the option column for raw counts, and also the option frequency for a frequency table"
)


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    cells: list[str]  # the first entries that are not missing

    def __str__(self) -> str:
        return repr(shorten(self.name)) if self.name else str(self.index + 1)

    @property
    def role(self) -> str | None:
        return role(self.name)

    @property
    def numbers(self) -> list[float]:
        return [float(max(found)) for found in map(readings, self.cells) if found]

    @property
    def is_numeric(self) -> bool:
        """Classes such as "5+" and "0-4" count, so that their frequencies are not taken as raw."""
        return any(readings(cell) or _is_class(cell) for cell in self.cells)

    @property
    def is_distinct(self) -> bool:
        numbers = self.numbers
        return len(set(numbers)) == len(numbers)

    @property
    def is_consecutive(self) -> bool:
        return all(after - before == 1 for before, after in pairwise(self.numbers))


@dataclass(frozen=True)
class Layout:
    values: Column
    frequencies: Column | None
    width: int
    guessed: bool = False  # no header or option says that this is a frequency table


def _is_class(cell: str) -> bool:
    text = clean(cell)
    return is_datum(text) and not _NO_CLASS.fullmatch(text)


def is_list(header: Row | None, data: list[Row], options: Options) -> bool:
    """Whether every cell is an observation: numbers along one line, or wrapped over several."""
    if options.layout == "list":
        return True
    if options.wants_table or options.column is not None or (header and width(header.cells) > 1):
        return False
    *full, last = (width(row.cells) for row in data)
    if not full:
        return last > 1 and not is_word(data[0].cells[0])
    if any(is_word(cell) for row in data[:3] for cell in row.cells[:100]):
        return False
    if any(may_be_one_number(list(row.cells)) for row in data):
        return False
    # Narrow rows, or rows of about equal length, may as well be a table.
    return header is None and min(full) > 3 and last < min(full) - 1


def turn_upright(data: list[Row], options: Options) -> tuple[Row | None, list[Row]] | None:
    """The header and rows of a table that runs across the page, or None if it does not."""
    if len(data) > 2 or width(data[0].cells) < 3:
        return None
    if any(is_word(cell) for row in data for cell in row.cells[1:]):
        return None
    labelled = all(is_word(row.cells[0]) for row in data)
    if not (labelled or (len(data) == 2 and options.layout == "table")):
        return None
    turned = zip_longest(*(row.cells for row in data), fillvalue="")
    rows = [Row(data[0].number, cells) for cells in turned]
    return (rows[0], rows[1:]) if labelled else (None, rows)


def find_layout(header: Row | None, data: list[Row], options: Options) -> Layout:
    columns = _columns(header, data)
    values = _named(columns, options.column)
    frequencies = _named(columns, options.frequency)
    if values is not None and values is frequencies:
        raise DataError(f"column {values} cannot hold both the values and their frequencies")
    numeric = [
        c
        for c in columns
        if c.is_numeric or c.role == "frequency" or (c.cells and c.role == "value")
    ]
    if all(
        c.role in ("label", "position") for c in numeric
    ):  # then the counts are all missing, or all wrong
        numeric = [c for c in columns if c.cells or c.name] or columns
    if options.wants_table:
        values, frequencies = _complete_table(numeric, values, frequencies)
    elif options.layout == "raw":
        values = values or _only(_without_labels(numeric))
    elif values is not None:
        frequencies = _frequencies_beside(values, numeric)
    elif header is None and len(numeric) == 2 and _is_bare_table(*numeric):
        return Layout(numeric[0], numeric[1], len(columns), guessed=True)
    else:
        values, frequencies = _by_names(_without_labels(numeric))
    return Layout(values, frequencies, len(columns))


def _columns(header: Row | None, data: list[Row]) -> list[Column]:
    """The columns under the header. A cell beyond them is an error, found when it is read."""
    rows = [row.cells for row in data[:_ROWS_JUDGED] if SUMMARY_LABELS.isdisjoint(row.cells)]
    names = list(header.cells[: width(header.cells)]) if header else []
    widths = [width(cells) for cells in rows] or [1]
    count = len(names) or max(set(widths), key=lambda w: (widths.count(w), w))
    names += [""] * (count - len(names))
    return [
        Column(i, name.strip(), [r[i] for r in rows if i < len(r) and not is_missing(r[i])])
        for i, name in enumerate(names)
    ]


def _named(columns: list[Column], wanted: str | int | None) -> Column | None:
    if wanted is None:
        return None
    found: list[Column] = []
    if isinstance(wanted, str):
        for form in (str.strip, clean, normal):
            found = found or [c for c in columns if c.name and form(c.name) == form(wanted)]
    found = found or [c for c in columns if str(c.index + 1) == str(wanted)]
    if len(found) > 1:
        places = " and ".join(str(column.index + 1) for column in found)
        raise DataError(f"columns {places} are both named {wanted!r}; give the number of one")
    if not found:
        raise DataError(f"there is no column {wanted!r}; the columns are {_listed(columns)}")
    return found[0]


def _listed(columns: list[Column]) -> str:
    more = f" and {len(columns) - 12} more" if len(columns) > 12 else ""
    return ", ".join(map(str, columns[:12])) + more


def _without_labels(numeric: list[Column]) -> list[Column]:
    """The columns that are not identifiers, dates, percentages or row numbers."""
    kept = [c for c in numeric if c.role != "label"] or numeric
    if any(c.role in ("frequency", "count") for c in kept) and len(kept) > 2:
        kept = [c for c in kept if c.role != "derived"]
    if len(kept) > 1 and kept[1].name and _numbers_rows(kept[0], kept[1:]):
        return kept[1:]
    return kept


def _numbers_rows(first: Column, others: list[Column]) -> bool:
    """Whether `first` holds row numbers, and not the values of a frequency table."""
    if first.name and first.role != "position":
        return False
    if len(others) > 1 or 0 in others[0].numbers:  # a tally lists only what occurs
        return first.is_consecutive
    # R and people number rows from 1. pandas writes row numbers and tallied values alike.
    from_one = first.numbers[:1] == [1]
    if from_one and normal(first.name) not in ("", "index"):
        return first.is_consecutive
    is_plain = others[0].role not in ("count", "frequency")
    return first.is_consecutive and is_plain and (from_one or len(first.numbers) > 30)


def _only(columns: list[Column]) -> Column:
    if len(columns) > 1:
        lists = "; set layout to list if every cell is a count" * (not columns[-1].name)
        raise DataError(
            f"it is unclear which of the columns {_listed(columns)} holds the counts; "
            f"{_SETTLE}{lists}"
        )
    return columns[0]


def _complete_table(
    numeric: list[Column], values: Column | None, frequencies: Column | None
) -> tuple[Column, Column]:
    """The two columns of what is known to be a frequency table."""
    rest = [c for c in numeric if c is not values and c is not frequencies]
    needed = (values is None) + (frequencies is None)
    if len(rest) > needed:
        rest = _without_labels(rest)
    if len(rest) < needed:
        raise DataError("a frequency table needs two columns of numbers, and there is one")
    if frequencies is None:
        named = [c for c in rest if c.role == "frequency"]
        frequencies = _only(named or rest[needed - 1 :])
    return values or _only([c for c in rest if c is not frequencies]), frequencies


def _is_table(values: Column, frequencies: Column) -> bool:
    """Whether the names of two columns leave no doubt."""
    if frequencies.role == "frequency":
        return values.role != "frequency"
    leads = normal(values.name) in ("count", "counts", "n") and values.index < frequencies.index
    return frequencies.role == "count" and (values.role == "value" or leads) and values.is_distinct


def _by_names(columns: list[Column]) -> tuple[Column, Column | None]:
    if len(columns) == 2:
        for values, frequencies in (columns, columns[::-1]):
            if _is_table(values, frequencies):
                return values, frequencies
    column = _only(columns)
    if column.role == "frequency":
        raise DataError(
            f"column {column} seems to hold frequencies, but no column holds their values; "
            "give the options column and frequency, or set layout to raw if these are raw counts"
        )
    return column, None


def _frequencies_beside(values: Column, numeric: list[Column]) -> Column | None:
    """The frequencies that go with the column the user chose, if the file is a table."""
    others = [c for c in _without_labels(numeric) if c is not values]
    for other in others:
        if _is_table(values, other) and (len(others) == 1 or values.is_distinct):
            return other
    for other in others:
        if other.role == "frequency":
            raise _doubt(values, other)
        if _is_table(other, values) and other.is_distinct:
            raise _doubt(other, values)
        if len(others) == 1 and _resembles_table(values, other):
            raise _doubt(values, other)
    return None


def _resembles_table(values: Column, other: Column) -> bool:
    """Observations repeat and come in no order. The values of a table do neither."""
    numbers = values.numbers
    if len(numbers) < 2 or not values.is_distinct or other.role == "derived":
        return False
    if any(role(word) in ("count", "frequency") for word in normal(other.name).split()):
        return True
    crowded = max(numbers) - min(numbers) < 2 * len(numbers)
    if not other.name or values.role == "value":
        return numbers == sorted(numbers)
    return len(numbers) > 5 and (numbers == sorted(numbers) or (crowded and len(numbers) > 9))


def _doubt(values: Column, frequencies: Column) -> DataError:
    return DataError(
        f"this may be a frequency table; if so, set the option column to {values} and "
        f"frequency to {frequencies}, and if not, set layout to raw"
    )


def _is_bare_table(values: Column, frequencies: Column) -> bool:
    """Increasing values with gaps. Without gaps they could as well be row numbers."""
    numbers = values.numbers
    increasing = all(before < after for before, after in pairwise(numbers))
    if not increasing or min(frequencies.numbers, default=0) <= 0:
        return False
    steps = [after - before for before, after in pairwise(numbers)]
    if steps[:2] == [1, 1] and numbers[0] == 0 and not values.is_consecutive:
        return True
    raise DataError(
        f"there is no header, and column {values} may hold values or row numbers; set the option "
        f"layout to table for a frequency table, or column to {frequencies} for raw counts"
    )
