"""A proof as a certificate, fit for JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from symcount.checker.printing import unused_variable
from symcount.checker.reading import FORMAT, FORMAT_VERSION
from symcount.checker.rules import Step
from symcount.checker.terms import Term, whole

_LARGEST_PLAIN = 2**53  # what every reader of JSON keeps exact


def certificate(claim: Term, assuming: Iterable[Term], proof: Step) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "claim": as_data(claim),
        "assuming": list(map(as_data, assuming)),
        "proof": _step_data(proof),
    }


def _step_data(step: Step) -> dict[str, Any]:
    optional = {
        "lemma": step.lemma,
        "terms": list(map(as_data, step.terms)),
        "cuts": [cut and [cut[0].data, str(cut[1])] for cut in step.cuts],
        "steps": list(map(_step_data, step.steps)),
    }
    given = {key: value for key, value in optional.items() if value}
    return {"formula": as_data(step.formula), "rule": step.rule, **given}


def as_data(t: Term, bound: tuple[str, ...] = ()) -> Any:
    if t.head == "num":
        n = whole(t)
        return n if n is not None and abs(n) < _LARGEST_PLAIN else ["num", str(t.data)]
    if t.head in ("var", "bound"):
        return t.data if t.head == "var" else bound[t.data]
    if t.head == "lam":
        name = unused_variable(t.free.union(bound)).data
        return ["lam", name, as_data(t.args[0], (name, *bound))]
    label = [t.data] if t.head == "call" else []
    return [t.head, *label, *(as_data(arg, bound) for arg in t.args)]
