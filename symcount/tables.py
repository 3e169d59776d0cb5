"""Certified reference tables over a grid of parameters, for testing other software."""

from __future__ import annotations

import csv
import io
import itertools
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from symcount.budget import counting
from symcount.errors import (
    DomainError,
    LimitError,
    SymcountError,
    refusing_deep_nesting,
    unknown_name,
)
from symcount.evaluation import decimal_string
from symcount.evaluation.evaluators import goal_for
from symcount.families import FAMILIES, CountDistribution
from symcount.files import write_atomically
from symcount.inputs import as_count, as_expr, as_seconds, as_sequence, shown
from symcount.kernels.work import MOST_SECONDS, Forecast
from symcount.parallel import run_all
from symcount.quantities import argument_names, find_quantity

__all__ = ["ReferenceTable", "reference_table"]

FORMAT_VERSION = 1
MAX_VALUES = 100_000

Point = dict[str, Any]
Family: TypeAlias = "type[CountDistribution] | _Template"


@dataclass(frozen=True)
class ReferenceTable:
    """Each of `rows` maps the names in `inputs` and `quantities` to text.

    A value that could not be computed is None, and the row's "error" says why.
    """

    family: str
    digits: int
    inputs: tuple[str, ...]
    quantities: tuple[str, ...]
    rows: tuple[dict[str, Any], ...] = field(repr=False)

    def to_json(self) -> str:
        document = {"format": "symcount-table", "format_version": FORMAT_VERSION, **vars(self)}
        return json.dumps(document, indent=2) + "\n"

    def to_csv(self) -> str:
        columns = [*self.inputs, *self.quantities]
        columns += ["error"] * any("error" in row for row in self.rows)
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(columns)
        for row in self.rows:
            cells = (row.get(column) for column in columns)
            writer.writerow(" ".join(cell) if isinstance(cell, list) else cell for cell in cells)
        return stream.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON if `path` ends in .json and otherwise CSV, completely or not at all."""
        text = self.to_json() if Path(path).suffix.lower() == ".json" else self.to_csv()
        with write_atomically(path) as stream:
            stream.write(text.encode())


@refusing_deep_nesting
def reference_table(
    family: Any,
    quantities: str | Iterable[str],
    grid: Mapping[str, Any],
    digits: int = 30,
    *,
    keep_going: bool = False,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
    seconds: float = MOST_SECONDS,
) -> ReferenceTable:
    """Correctly rounded values of `quantities`, such as "pmf" and "mean", at each point of `grid`.

    `family` is a built-in one, its name, or any distribution, whose symbols are its parameters.
    `grid` maps each parameter, and each argument such as x, to a value or a sequence of values.
    A point outside the domain, or a value that cannot be certified, raises an error that names
    the point; with `keep_going` its row is marked instead. `progress(done, total)` is called
    after each row. A table is refused once its first rows show that the rest would take one
    processor more than `seconds`, by an estimate that reads no clock.
    """
    kind = type(family) if isinstance(family, CountDistribution) else _as_family(family)
    family = _Template(family) if isinstance(family, CountDistribution) else kind
    asked: Any = quantities if _is_several(quantities) else [quantities]
    methods = tuple(dict.fromkeys(find_quantity(name, kind) for name in asked))
    if not methods:
        raise DomainError("quantities is empty; name at least one, such as pmf")
    goal_for(digits)  # refuses bad digits once, and not in every row
    digits = as_count(digits, "digits")
    arguments = [n for method in methods for n in argument_names(method, family.parameter_names)]
    for name in set(arguments) & set(family.parameter_names):
        raise DomainError(f"{name} names both a parameter and an argument; rename the symbol")
    inputs = tuple(dict.fromkeys([*family.parameter_names, *arguments]))
    points = _points(inputs, grid, family, MAX_VALUES // len(methods))
    if not keep_going:
        _check_domain(family, points)
    rows = []
    compute = partial(_row, family, methods, digits, keep_going)
    forecast = Forecast(len(points), "rows", "allow more seconds", as_seconds(seconds))
    with closing(run_all(compute, points, executor)) as results:
        for row, units in results:
            rows.append(row)
            if progress:
                progress(len(rows), len(points))
            forecast.record(units)
            forecast.check()
    return ReferenceTable(family.name, digits, inputs, methods, tuple(rows))


def exact_text(value: Any) -> Any:
    """A number as a decimal or a fraction that means exactly it; a sequence as a list of such."""
    if isinstance(value, tuple | list | sp.Tuple):
        return [exact_text(entry) for entry in value]
    text = shown(value)
    if not isinstance(value, sp.Rational):
        return str(value)
    if not text.startswith("about") and not text.endswith("..."):
        return text
    # Decimal prints whole numbers of any length, which int does not.
    numerator, denominator = (f"{Decimal(int(part)):f}" for part in (value.p, value.q))
    return numerator if value.q == 1 else f"{numerator}/{denominator}"


class _Template:
    """A distribution as a family, with its free symbols as the parameters."""

    sequence_parameters = ()

    def __init__(self, law: CountDistribution) -> None:
        self._law, self.name = law, vars(law).get("name", repr(law))
        self.parameter_names = tuple(sorted({symbol.name for symbol in law.free_symbols}))

    def __call__(self, *values: sp.Expr) -> CountDistribution:
        return _with_values(self._law, self._law.domain, self.parameter_names, values)


@lru_cache(maxsize=64)
def _with_values(law: CountDistribution, _: sp.Basic, names: Any, values: Any) -> CountDistribution:
    """Rows share a law, whose checks are dear. Equal laws may differ in domain."""
    return law.subs(dict(zip(names, values, strict=True)))


def _as_family(family: Any) -> type[CountDistribution]:
    if isinstance(family, str):
        if family not in FAMILIES:
            raise unknown_name("family", family, FAMILIES)
        return FAMILIES[family]
    if family not in FAMILIES.values():
        raise DomainError(
            f"family = {shown(family)}, but it must be a family, its name, or a distribution"
        )
    return family


def _points(inputs: tuple[str, ...], grid: Any, family: Any, most: int) -> list[Point]:
    if not isinstance(grid, Mapping):
        raise DomainError(f"grid = {shown(grid)}, but it must map names to values")
    given = {str(name): values for name, values in grid.items()}
    for name in given:
        if name not in inputs:
            raise unknown_name("parameter or argument", name, inputs)
    if absent := [name for name in inputs if name not in given]:
        raise DomainError(f"the grid has no values for {', '.join(absent)}")
    axes = [_axis(name, given[name], name in family.sequence_parameters, most) for name in inputs]
    if math.prod(map(len, axes)) > most:
        raise LimitError(f"the table is past the limit of {MAX_VALUES:,} values")
    return [dict(zip(inputs, point, strict=True)) for point in itertools.product(*axes)]


def _axis(name: str, values: Any, of_sequences: bool, most: int) -> list[Any]:
    entries = list(itertools.islice(values, most + 1)) if _is_several(values) else [values]
    if len(entries) > most:
        raise LimitError(f"the table is past the limit of {MAX_VALUES:,} values")
    if of_sequences:
        sequences = entries if any(map(_is_several, entries)) else [entries]
        return [as_sequence(sequence, name) for sequence in sequences]
    if not entries:
        raise DomainError(f"the grid has no values for {name}")
    return [as_expr(entry, name) for entry in entries]


def _is_several(values: Any) -> bool:
    is_one = isinstance(values, str) or getattr(values, "ndim", None) == 0
    return isinstance(values, Iterable) and not is_one


def _check_domain(family: Family, points: list[Point]) -> None:
    """Before any value is computed, so that a long run does not fail near its end."""
    names = family.parameter_names
    for parameters in dict.fromkeys(tuple(point[name] for name in names) for point in points):
        try:
            family(*parameters)
        except SymcountError as error:
            raise _located(error, dict(zip(names, parameters, strict=True))) from None


def _row(
    family: Family,
    methods: tuple[str, ...],
    digits: int,
    keep_going: bool,
    point: Point,
) -> tuple[dict[str, Any], float]:
    """A row of the table, and the work that it took."""
    row = {name: exact_text(value) for name, value in point.items()} | dict.fromkeys(methods)
    with counting() as meter:
        for method in methods:
            try:
                X = family(*(point[name] for name in family.parameter_names))
                arguments = (point[n] for n in argument_names(method, family.parameter_names))
                row[method] = decimal_string(getattr(X, method)(*arguments), digits)
            except SymcountError as error:
                if not keep_going:
                    raise _located(error, point) from None
                row.setdefault("error", str(error))
    return row, meter.spent


def _located(error: SymcountError, point: Point) -> SymcountError:
    place = ", ".join(f"{name} = {shown(value)}" for name, value in point.items())
    return type(error)(f"at {place}: {error} (the option to keep going marks such rows instead)")
