"""What a user may say about a file, where the file itself is ambiguous."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral

from symcount.errors import DataError

LAYOUTS = ("raw", "table", "list")


@dataclass(frozen=True)
class Options:
    """The options of `read_counts`, which describes them."""

    column: str | int | None = None
    frequency: str | int | None = None
    layout: str | None = None
    header: int | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise DataError(f"layout must be one of {', '.join(LAYOUTS)}, not {self.layout!r}")
        if self.decimal not in (None, ".", ","):
            raise DataError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.header is not None and not _is_number_from(0, self.header):
            raise DataError(f"header must be a row number, or 0 for none, not {self.header!r}")
        for option in ("column", "frequency", "sheet"):
            value = getattr(self, option)
            if not (value is None or isinstance(value, str) or _is_number_from(1, value)):
                raise DataError(f"{option} must be a name or a number from 1, not {value!r}")
        if self.frequency is not None and self.layout in ("raw", "list"):
            raise DataError(f"layout {self.layout} has no frequency column")
        if self.column is not None and self.layout == "list":
            raise DataError("layout list reads every cell, so it takes no column")

    @property
    def wants_table(self) -> bool:
        return self.layout == "table" or self.frequency is not None

    @property
    def names(self) -> list[str]:
        """The column names given. Digits alone may as well be a position, and are left out."""
        given = (self.column, self.frequency)
        return [name for name in given if isinstance(name, str) and not name.isdecimal()]


def _is_number_from(least: int, value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
