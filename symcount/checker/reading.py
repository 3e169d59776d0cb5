"""Reading a certificate, which is untrusted. Nothing in it is executed, and its size is capped."""

from __future__ import annotations

import re
from typing import NamedTuple

from flint import fmpq, fmpz

from symcount.checker.rules import RULES, Cut, Step
from symcount.checker.sorts import HEADS, check_operands, check_sort
from symcount.checker.terms import Term, Unproved, build, make, term, var

FORMAT, FORMAT_VERSION = "symcount certificate", 1
MOST_NODES = 2_000_000
DEEPEST_TERM, DEEPEST_PROOF = 100, 100
MOST_DIGITS, LONGEST_NAME = 200_000, 200

_FRACTION = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")
_PLAIN_HEADS = HEADS.keys() - {"num", "var", "bound", "call"}
_STEP_KEYS = {"formula", "rule", "terms", "steps", "lemma", "cuts"}


class Certificate(NamedTuple):
    claim: Term
    assuming: list[Term]
    proof: Step


def read_certificate(data: object) -> Certificate:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise Unproved(f"it must be an object whose format is {FORMAT!r}")
    if type(version := data.get("format_version")) is not int or version != FORMAT_VERSION:
        raise Unproved(f"this release reads only format_version {FORMAT_VERSION}")
    if missing := {"claim", "assuming", "proof"} - data.keys():
        raise Unproved(f"it has no {min(missing)!r}")
    reader = _Reader()
    assuming = [reader.formula(item) for item in reader.items(data["assuming"], "assuming")]
    return Certificate(reader.formula(data["claim"]), assuming, reader.step(data["proof"], 0))


class _Reader:
    def __init__(self) -> None:
        self._nodes = 0

    def _count(self, nodes: int) -> None:
        self._nodes += nodes
        if self._nodes > MOST_NODES:
            raise Unproved(f"it is too large, with over {MOST_NODES:,} parts")

    def items(self, data: object, name: str) -> list[object]:
        if not isinstance(data, list):
            raise Unproved(f"{name} must be a list")
        self._count(len(data))
        return data

    def step(self, data: object, depth: int) -> Step:
        if depth > DEEPEST_PROOF:
            raise Unproved(f"it is too deep, with steps nested over {DEEPEST_PROOF} deep")
        if not (isinstance(data, dict) and {"formula", "rule"} <= data.keys() <= _STEP_KEYS):
            raise Unproved(f"a step must be an object with keys among {sorted(_STEP_KEYS)}")
        if (rule := _name(data["rule"])) not in RULES:
            raise Unproved(f"there is no rule {rule!r}")
        terms, steps, cuts = (
            self.items(data.get(key, []), key) for key in ("terms", "steps", "cuts")
        )
        return Step(
            self.formula(data["formula"]),
            rule,
            tuple(self.term(item, ()) for item in terms),
            tuple(self.step(item, depth + 1) for item in steps),
            _name(data["lemma"]) if "lemma" in data else "",
            tuple(map(self._cut, cuts)),
        )

    def _cut(self, data: object) -> Cut:
        match data:
            case None:
                return None
            case [name, str(place)]:
                return var(_name(name)), self._fraction(place)
        raise Unproved("a cut must be null, or a name and a fraction")

    def formula(self, data: object) -> Term:
        check_sort(formula := self.term(data, ()), "f")
        return formula

    def term(self, data: object, bound: tuple[str, ...], depth: int = 0) -> Term:
        """`bound` holds the names of the binders around it, the innermost first."""
        if depth > DEEPEST_TERM:
            raise Unproved(f"it is too deep, with a term nested over {DEEPEST_TERM} deep")
        if type(data) is int and data.bit_length() < 64:
            return term(data)
        if isinstance(data, str):
            return make("bound", data=bound.index(data)) if data in bound else var(_name(data))
        match self.items(data, "a term that is no name or short integer"):
            case ["num", str(text)]:
                return term(self._fraction(text))
            case ["lam", name, body]:
                return make("lam", self.term(body, (_name(name), *bound), depth + 1))
            case ["call", name, *operands]:
                head, label = "call", _name(name)
            case [str(head), *operands] if head in _PLAIN_HEADS:
                label = ""
            case _:
                raise Unproved("a term does not start with a known head")
        args = [self.term(operand, bound, depth + 1) for operand in operands]
        check_operands(HEADS[head][1], args)
        return build(head, args, label or None)

    def _fraction(self, text: str) -> fmpq:
        self._count(len(text) // 10)
        if len(text) > MOST_DIGITS or (match := _FRACTION.fullmatch(text)) is None:
            raise Unproved(f"a number must be a fraction of at most {MOST_DIGITS:,} digits")
        return fmpq(fmpz(match[1]), fmpz(match[2] or 1))


def _name(data: object) -> str:
    if not (isinstance(data, str) and 0 < len(data) <= LONGEST_NAME and data.isprintable()):
        raise Unproved(f"a name must be printable text of at most {LONGEST_NAME} characters")
    return data
