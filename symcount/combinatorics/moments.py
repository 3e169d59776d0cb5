"""Conversions among raw, central and factorial moments, cumulants and factorial cumulants."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import comb
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from symcount.algebra.polynomials import Ring
from symcount.combinatorics.bell import complete_polynomials, invert_complete_polynomials
from symcount.combinatorics.limits import MAX_ORDER, check_size
from symcount.errors import LimitError, unknown_name
from symcount.inputs import as_sequence

Values = list[fmpq_mpoly]

MAX_CENTRAL_ORDER = 200


def stirling_rows(order: int, *, first_kind: bool = False) -> Iterator[list[int]]:
    """The rows S(n, 1..n), or the signed s(n, 1..n), for n from 1 to `order`."""
    row = [1]
    for n in range(1, order + 1):
        yield row
        pairs = enumerate(zip([0, *row], [*row, 0], strict=True), start=1)
        row = [left + (-n if first_kind else k) * above for k, (left, above) in pairs]


def _stirling(values: Values, *, first_kind: bool = False) -> Values:
    rows = stirling_rows(len(values), first_kind=first_kind)
    return [sum(number * value for number, value in zip(row, values, strict=False)) for row in rows]


def _inverse_stirling(values: Values) -> Values:
    return _stirling(values, first_kind=True)


def _shifted(moments: Values, offset: fmpq_mpoly) -> Values:
    """The moments of X + offset."""
    full = [offset**0, *moments]
    powers = [offset**j for j in range(len(full))]
    return [
        sum(comb(n, j) * full[j] * powers[n - j] for j in range(n + 1)) for n in range(1, len(full))
    ]


def _raw_to_central(raw: Values) -> Values:
    return [raw[0], *_shifted(raw, -raw[0])[1:]]


def _central_to_raw(central: Values) -> Values:
    return _shifted([0 * central[0], *central[1:]], central[0])


def _about_mean(convert: Callable[[Values], Values]) -> Callable[[Values], Values]:
    """`convert` applied to X − E X, with the mean kept as the first entry."""
    return lambda values: [values[0], *convert([0 * values[0], *values[1:]])[1:]]


# Each pair of neighbouring kinds, with the conversions there and back.
_STEPS: dict[tuple[str, str], Callable[[Values], Values]] = {
    ("factorial", "raw"): _stirling,
    ("raw", "factorial"): _inverse_stirling,
    ("factorial_cumulant", "cumulant"): _stirling,
    ("cumulant", "factorial_cumulant"): _inverse_stirling,
    ("raw", "central"): _raw_to_central,
    ("central", "raw"): _central_to_raw,
    ("factorial_cumulant", "factorial"): complete_polynomials,
    ("factorial", "factorial_cumulant"): invert_complete_polynomials,
    ("cumulant", "raw"): complete_polynomials,
    ("raw", "cumulant"): invert_complete_polynomials,
    ("cumulant", "central"): _about_mean(complete_polynomials),
    ("central", "cumulant"): _about_mean(invert_complete_polynomials),
}
KINDS = ("raw", "central", "factorial", "cumulant", "factorial_cumulant")


def convert_moments(values: Sequence[Any], source: str, target: str) -> list[sp.Expr]:
    """Moments of kind `source`, from order 1 on, as moments of kind `target`.

    The kinds are "raw", "central", "factorial", "cumulant" and "factorial_cumulant". The first
    "central" entry is the mean.
    """
    exact = as_sequence(values, "values")
    ring = Ring(exact)
    return list(map(ring.lower, convert_in_ring(exact, source, target, ring)))


def convert_in_ring(values: Sequence[sp.Expr], source: str, target: str, ring: Ring) -> Values:
    for kind in (source, target):
        if kind not in KINDS:
            raise unknown_name("kind of moment", kind, KINDS)
    limit = MAX_CENTRAL_ORDER if "central" in (source, target) and ring.generators else MAX_ORDER
    if len(values) > limit:
        raise LimitError(f"order {len(values)} is past the limit of {limit:,} for this conversion")
    if source.endswith("cumulant") != target.endswith("cumulant"):
        check_size(len(values), ring)
    current = list(map(ring.lift, values))
    for step in _route(source, target) if values else ():
        current = _STEPS[step](current)
    return current


def _route(source: str, target: str) -> list[tuple[str, str]]:
    """No two kinds are more than two steps apart."""
    if source == target or (source, target) in _STEPS:
        return [(source, target)] * (source != target)
    between = next(k for k in reversed(KINDS) if {(source, k), (k, target)} <= _STEPS.keys())
    return [(source, between), (between, target)]
