"""What came of a ledger, and how it is shown."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Any

from symcount.errors import unknown_name
from symcount.ledger.claim import STATUSES, Claim
from symcount.proof import Verdict

HEADERS = ("claim", "place", "status", "detail")


@dataclass(frozen=True, repr=False)
class Outcome:
    """A claim and its fresh verdict."""

    claim: Claim
    verdict: Verdict

    @property
    def as_recorded(self) -> bool:
        """Whether the verdict has the status on record."""
        return self.verdict.status == self.claim.status

    def __bool__(self) -> bool:
        return self.as_recorded

    def __repr__(self) -> str:
        about = ": ".join(filter(None, (self.claim.id, self.claim.summary)))
        return f"{about}\nrecorded as {self.claim.status}; now {self.verdict!r}"


@dataclass(frozen=True, repr=False)
class Report:
    """The outcomes, in the ledger's order. It is true if every claim came out as recorded."""

    outcomes: tuple[Outcome, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many claims came out proved, checked, refuted and undecided."""
        found: list[str] = [outcome.verdict.status for outcome in self]
        return {status: found.count(status) for status in STATUSES}

    @property
    def mismatches(self) -> tuple[Outcome, ...]:
        """The outcomes that differ from the record."""
        return tuple(outcome for outcome in self if not outcome.as_recorded)

    def as_dict(self) -> dict[str, Any]:
        """The report as plain data, fit for JSON. Exact numbers are strings."""
        return {
            "as_recorded": bool(self),
            "counts": self.counts,
            "claims": [_as_dict(outcome) for outcome in self],
        }

    def __bool__(self) -> bool:
        return not self.mismatches

    def __iter__(self) -> Iterator[Outcome]:
        return iter(self.outcomes)

    def __len__(self) -> int:
        return len(self.outcomes)

    def __getitem__(self, key: int | str) -> Outcome:
        """An outcome, by its position or its claim's id."""
        if not isinstance(key, str):
            return self.outcomes[key]
        by_id = {outcome.claim.id: outcome for outcome in self}
        if key not in by_id:
            raise unknown_name("claim", key, by_id)
        return by_id[key]

    def __repr__(self) -> str:
        table = [HEADERS, *rows(self)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        return "\n".join([*lines, totals(self)])

    def _repr_html_(self) -> str:
        def line(cells: tuple[str, ...], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(line(row, "td") for row in rows(self))
        return f"<table>{line(HEADERS, 'th')}{body}</table><p>{totals(self)}</p>"


def rows(report: Report) -> list[tuple[str, ...]]:
    """The cells of the table."""
    return [(o.claim.id, o.claim.place, o.verdict.status, _detail(o)) for o in report]


def totals(report: Report) -> str:
    """The line under the table."""
    counts = ", ".join(f"{count} {status}" for status, count in report.counts.items())
    differing = len(report.mismatches)
    return f"{counts}; " + (f"{differing} NOT as recorded" if differing else "all as recorded")


def _detail(outcome: Outcome) -> str:
    verdict = outcome.verdict
    notes = [] if outcome.as_recorded else [f"RECORDED AS {outcome.claim.status.upper()}"]
    if verdict.counterexample:
        notes.append("at " + ", ".join(f"{s} = {v}" for s, v in verdict.counterexample.items()))
    if verdict.status == "checked":
        notes.append(
            f"{verdict.points} point{'s' * (verdict.points != 1)}, {verdict.digits} digits"
        )
    return "; ".join(notes)


def _as_dict(outcome: Outcome) -> dict[str, Any]:
    claim, verdict = outcome.claim, outcome.verdict
    point = verdict.counterexample
    return {
        "id": claim.id,
        "place": claim.place,
        "summary": claim.summary,
        "assuming": [str(condition) for condition in claim.assuming],
        "recorded": claim.status,
        "status": verdict.status,
        "counterexample": None if point is None else {str(s): str(v) for s, v in point.items()},
        "points": verdict.points,
        "digits": verdict.digits,
        "steps": [str(step) for step in verdict.steps],
    }
