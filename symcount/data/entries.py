"""One entry of a sample, typed or stored, as a count."""

from __future__ import annotations

import numbers
import re
import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np

MAX_COUNT = 2**53  # every whole number up to here is a double

_MISSING = re.compile(r"n[/.]?a\.?|#n/?a|#nv|<na>|nan|null|none|missing|\\n|[-–—.?]{0,2}")
_PADDING = " \t\r\n\"'\u00a0\u200b\u200e\u200f\u202f\ufeff\x1a"
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?\d)"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+(?!.*e))"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>e[-+]?\d{{1,6}})?"
    )
    for mark, group in (".,", ",.")
}


class EntryError(Exception):
    """An entry is no count. The caller knows where it stands, and raises a DataError."""


def clean(text: str) -> str:
    """`text` in lower case, without padding, quotes or typographic forms of digits and signs."""
    text = text.strip(_PADDING)
    if not text.isascii():
        # Superscripts and fractions keep their form: 10² is not 102.
        text = "".join(
            char if unicodedata.category(char) == "No" else unicodedata.normalize("NFKC", char)
            for char in unicodedata.normalize("NFC", text)
        )
        text = text.replace("−", "-").replace("’", "'").strip()
    return text.casefold()


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(clean(text)))


def readings(text: str, marks: str = ".,") -> set[Decimal]:
    """The numbers that `text` may mean, if its decimal mark is one of `marks`."""
    text = clean(text)
    matches = (_SPELLINGS[mark].fullmatch(text) for mark in marks)
    return {
        Decimal(
            "{}0{}.{}{}".format(
                match["sign"],
                re.sub(r"\D", "", match["whole"]),
                match["fraction"] or "",
                match["exponent"] or "",
            )
        )
        for match in matches
        if match
    }


def to_count(entry: object, decimal: str | None = None) -> int | None:
    """The count that `entry` holds, or None if it is missing."""
    if isinstance(entry, str):
        return _from_text(entry, decimal)
    if entry is None or entry is np.ma.masked or type(entry).__name__ == "NAType":
        return None
    if isinstance(entry, bool | np.bool_):
        raise EntryError(f"{entry} is a truth value, not a count")
    if not isinstance(entry, numbers.Real | Decimal) or isinstance(entry, np.timedelta64):
        raise EntryError(f"{shorten(repr(entry))} is not a number")
    if entry != entry:
        return None
    number: Any = entry
    return _from_number(number, "an entry" if abs(number) > 10**400 else str(entry))


def shorten(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:37]}..."


def _from_text(text: str, decimal: str | None) -> int | None:
    if len(text) < 16 and text.isdecimal():
        return int(text)
    if is_missing(text):
        return None
    shown = repr(shorten(text.strip()))
    meanings = readings(text, decimal or ".,")
    if not meanings:
        rule = f" with the decimal mark {decimal!r}" if decimal and readings(text) else ""
        raise EntryError(f"{shown} is not a number{rule}")
    if len(meanings) > 1 or (decimal is None and re.search(r"\d \d", text)):
        raise EntryError(
            f"{shown} is ambiguous, as its separator may or may not group thousands; "
            "give the decimal mark with the option decimal"
        )
    return _from_number(meanings.pop(), shown)


def _from_number(number: Any, shown: str) -> int:
    if number < 0:
        raise EntryError(f"{shown} is negative; counts are whole numbers from 0")
    if number > MAX_COUNT:
        raise EntryError(f"{shown} is above the largest count, 2^53")
    if number - int(number):
        raise EntryError(f"{shown} is fractional; counts are whole numbers from 0")
    return int(number)
