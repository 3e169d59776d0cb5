"""`check`: whether the proof in a certificate proves its claim from its assumptions."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass

from symcount.budget import SECOND, within
from symcount.checker.context import Context
from symcount.checker.printing import text
from symcount.checker.reading import read_certificate
from symcount.checker.rules import Failure, verify
from symcount.checker.terms import Term, Unproved, both, defined, implies, parts

MOST_BYTES = 32_000_000
MOST_WORK = 120 * SECOND
_LONGEST_SHOWN = 2000  # parts of the formula of a step that failed


@dataclass(frozen=True, repr=False)
class CheckResult:
    """True, as a condition, only if the certificate was accepted.

    `claim` and `assuming` are what the checker read, as text. `reason` says why it refused.
    """

    accepted: bool
    claim: str = ""
    assuming: tuple[str, ...] = ()
    reason: str = ""

    def __bool__(self) -> bool:
        return self.accepted

    def __repr__(self) -> str:
        lines = ["accepted" if self.accepted else f"refused: {self.reason}"]
        lines += [f"  claim: {self.claim}"] * bool(self.claim)
        return "\n".join([*lines, *(f"  assuming: {condition}" for condition in self.assuming)])


def check(certificate: object) -> CheckResult:
    """Check a certificate: a dict, its JSON text, or the `pathlib.Path` of a file that holds that.

    A certificate that is malformed, too large or wrong gives a false result that says why.
    """
    too_long = CheckResult(False, reason="it is too large: checking it would take minutes")
    try:
        return within(lambda: _check(_loaded(certificate)), too_long, units=MOST_WORK)
    except Unproved as error:
        return CheckResult(False, reason=str(error))
    except (RecursionError, MemoryError, OverflowError):
        return CheckResult(False, reason="it is too deep or too large")


def wherever_defined(relation: Term) -> Term:
    """What an equation claims: that it holds wherever both its sides have values."""
    is_equation = relation.head == "eq"
    return implies(both(*map(defined, relation.args)), relation) if is_equation else relation


def _loaded(certificate: object) -> object:
    try:
        if isinstance(certificate, os.PathLike):
            with open(certificate, "rb") as file:
                certificate = file.read(MOST_BYTES + 1)
        if not isinstance(certificate, (str, bytes)):
            return certificate
        if len(certificate) > MOST_BYTES:
            raise Unproved(f"it is too large, with over {MOST_BYTES:,} bytes")
        return json.loads(certificate, object_pairs_hook=_without_repeats)
    except OSError as error:
        raise Unproved(f"the file cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise Unproved(f"it is not JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        raise Unproved("an object repeats a key, so two readers could see two claims")
    return found


def _check(data: object) -> CheckResult:
    claim, assuming, proof = read_certificate(data)
    proved = parts(proof.formula, "and")
    shown = " and ".join(
        text(part, 1)
        + " wherever both sides have values" * (part.head == "eq" and part not in proved)
        for part in parts(claim, "and")
    )
    read = shown or "true", tuple(map(text, assuming))
    if not all(part in proved or wherever_defined(part) in proved for part in parts(claim, "and")):
        return CheckResult(False, *read, "the proof ends with another formula than the claim")
    try:
        verify(proof, Context().assume(*assuming))
    except Failure as failure:
        step, place = failure.step, ".".join(map(str, failure.place))
        where = f"step {place}" if place else "the last step"
        formula = text(step.formula) if step.formula.order[0] < _LONGEST_SHOWN else "a long formula"
        return CheckResult(False, *read, f"{where}, by {step.rule}, fails: {failure}: {formula}")
    return CheckResult(True, *read)
