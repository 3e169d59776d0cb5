"""Observations held in memory: checked, and reduced to a frequency table."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symcount.data.entries import MAX_COUNT, EntryError, to_count
from symcount.errors import DataError, LimitError

Integers = NDArray[np.int64]

MAX_ROWS = 20_000_000
MISSING = -1  # stands for a missing entry in an array of counts


@dataclass(frozen=True, eq=False)
class Sample:
    """The distinct `values` observed, in increasing order, with their positive `frequencies`."""

    values: Integers
    frequencies: Integers
    missing: int = 0

    @property
    def size(self) -> int:
        """The number of observations, without the missing ones."""
        return int(self.frequencies.sum())


class Counts(np.ndarray):
    """An array of observations that knows how many `missing` entries were left out of it."""

    missing = 0  # also the value for slices and copies

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array

    def __reduce__(self) -> Any:
        return with_missing, (np.asarray(self), self.missing)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def with_missing(observations: Integers, missing: int) -> Counts:
    counts = observations.view(Counts)
    counts.missing = missing
    return counts


def check_size(rows: int, what: str) -> None:
    if rows > MAX_ROWS:
        raise LimitError(
            f"{what} is past the limit of {MAX_ROWS:,} rows; "
            "fit takes a table of values and frequencies for a sample of any size"
        )


def tally(data: Any, frequencies: Any = None) -> Sample:
    """Check `data` and count how often each value occurs.

    `data` holds one entry an observation, or one a value if `frequencies` is given, or is a
    mapping from value to frequency. None, NaN and masked entries are counted as missing.
    """
    if isinstance(data, Sample | Mapping) and frequencies is not None:
        raise DataError("data is already a frequency table, so frequencies must be left out")
    if isinstance(data, Sample):
        return data
    if isinstance(data, Mapping):
        data, frequencies = list(data.keys()), list(data.values())
    if frequencies is None:
        _refuse_tabulated_series(data)
    values = _as_counts(data, "data")
    weights = None if frequencies is None else _as_counts(frequencies, "frequencies")
    if weights is not None:
        _check_frequencies(values, weights)
    return tabulate(values, weights, data.missing if isinstance(data, Counts) else 0)


def tabulate(values: Integers, weights: Integers | None, missing: int = 0) -> Sample:
    """The sample of entries that are already checked, and may be MISSING."""
    if weights is None:
        distinct, totals = np.unique(values, return_counts=True)
    else:
        if weights.sum(dtype=float) > MAX_COUNT:
            raise LimitError("the frequencies add up to more than the limit of 2^53")
        distinct, places = np.unique(values, return_inverse=True)
        totals = np.bincount(places, weights).astype(np.int64)
    missing += int(totals[distinct == MISSING].sum())
    observed = (distinct != MISSING) & (totals > 0)
    if not observed.any():
        raise DataError(no_observations(missing))
    return Sample(distinct[observed], totals[observed].astype(np.int64), missing)


def no_observations(missing: int) -> str:
    return "there are no observations" + (f", only {missing:,} missing" if missing else "")


def _check_frequencies(values: Integers, weights: Integers) -> None:
    if len(weights) != len(values):
        raise DataError(f"there are {len(values)} values but {len(weights)} frequencies")
    if (weights == MISSING).any():
        raise DataError(f"frequencies[{np.argmin(weights)}] is missing; each value needs one")


def _refuse_tabulated_series(data: Any) -> None:
    """The result of pandas' value_counts is a series named "count", indexed by the values."""
    if getattr(data, "name", None) != "count" or not hasattr(data, "iloc") or len(data) < 2:
        return
    index = data.index
    numbered = type(index).__name__ == "RangeIndex" and index.name is None
    if not numbered and index.dtype.kind in "iuf" and index.is_unique and (data > 0).all():
        raise DataError(
            "data looks like the result of value_counts; pass data.to_dict() if it is a "
            "frequency table, or data.to_numpy() if it holds the observations"
        )


def _as_counts(data: Any, name: str) -> Integers:
    array = _as_vector(data, name)
    absent = np.ma.getmaskarray(array)
    array = np.asarray(array)
    if array.dtype.kind not in "iuf":
        entries = enumerate(None if gap else e for e, gap in zip(array, absent, strict=True))
        return np.fromiter((_checked(entry, name, i) for i, entry in entries), np.int64, len(array))
    if array.dtype.kind == "f":
        absent = absent | np.isnan(array)
    if absent.any():
        array = np.where(absent, 0, array)
    bad = (array < 0) | (array > np.int64(MAX_COUNT))
    if array.dtype.kind == "f":
        bad |= array != np.floor(array)
    if bad.any():
        first = int(bad.argmax())
        _checked(array[first].item(), name, first)
    counts = array.astype(np.int64, copy=False)
    return np.where(absent, MISSING, counts) if absent.any() else counts


def _checked(entry: object, name: str, position: int) -> int:
    try:
        count = to_count(str(entry) if isinstance(entry, str) else entry)
    except EntryError as error:
        raise DataError(f"{name}[{position}]: {error}") from None
    return MISSING if count is None else count


def _as_vector(data: Any, name: str) -> np.ndarray:
    if isinstance(data, str | bytes | os.PathLike):
        raise DataError(f"{name} must hold counts, not text; read a file with read_counts(path)")
    if isinstance(data, Set | Mapping) or not isinstance(data, Iterable):
        raise DataError(f"{name} must be a list, array or series, not {type(data).__name__}")
    if getattr(data, "shape", None) == ():
        raise DataError(f"{name} must be a list, array or series, not a single number")
    if isinstance(data, Sized):
        check_size(len(data), name)
    if not hasattr(data, "__array__"):
        entries = list(islice(data, MAX_ROWS + 1))
        check_size(len(entries), name)
        data = _from_list(entries)
    array = np.asanyarray(data)
    if array.ndim == 2 and array.shape[1] == 1:
        return array.ravel()
    if array.ndim != 1:
        raise DataError(
            f"{name} has the shape {array.shape}; pass one column, "
            "or a column of values and a column of frequencies"
        )
    return array


def _from_list(entries: list[object]) -> np.ndarray:
    """NumPy would turn True into 1 and a mixed list into text, so only plain numbers go to it."""
    kinds = set(map(type, entries))
    if kinds <= {int, float} or all(issubclass(kind, np.number) for kind in kinds):
        array = np.array(entries)
        if array.dtype.kind != "f" or not (array >= np.int64(MAX_COUNT)).any():  # none was rounded
            return array
    return np.fromiter(entries, object, len(entries))
