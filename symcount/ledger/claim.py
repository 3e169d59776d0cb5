"""One entry of a ledger."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import sympy as sp

from symcount.errors import DomainError, unknown_name

STATUSES = ("proved", "checked", "refuted", "undecided")
_KINDS = ("over", "under", "equi", "depends")


@dataclass(frozen=True, eq=False)
class Claim:
    """A statement, with the status that it is recorded to have.

    Args:
        id: A name that is unique in its ledger.
        statement: A SymPy equation or inequality, a list of them that all hold, or (with
            `dispersion`) a distribution. A function of no arguments that returns one of these
            is called only when the claim is verified.
        assuming: Conditions on the symbols, as for `prove`.
        status: "proved", "checked", "refuted" or "undecided".
        place: Where the claim is made.
        summary: The claim in words.
        at: A dict from symbols to numbers, or a list of them. The statement is then tried at
            those points only, so it can come out checked or refuted, but not proved.
        dispersion: "over", "under", "equi" or "depends": what the distribution is claimed to be.
    """

    id: str
    statement: Any
    assuming: Any = ()
    _: KW_ONLY
    status: str = "proved"
    place: str = ""
    summary: str = ""
    at: Any = ()
    dispersion: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise DomainError(f"a claim's first argument is its id, a name; got {self.id!r}")
        if self.status not in STATUSES:
            raise unknown_name("status", self.status, STATUSES)
        if self.dispersion not in (None, *_KINDS):
            raise unknown_name("dispersion", self.dispersion, _KINDS)
        object.__setattr__(self, "assuming", as_tuple(self.assuming))
        object.__setattr__(self, "at", as_tuple(self.at))
        for point in self.at:
            if not (isinstance(point, Mapping) and all(isinstance(s, sp.Symbol) for s in point)):
                raise DomainError(f"at = {point!r}: a point is a dict from symbols to numbers")


def as_tuple(value: Any) -> tuple[Any, ...]:
    """One thing, or a list of things, as a tuple."""
    return tuple(value) if isinstance(value, Sequence) and not isinstance(value, str) else (value,)
