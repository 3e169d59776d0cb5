"""Reading a certificate, which is untrusted. Nothing in it is executed, and its size is capped."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from symcount.budget import spend
from symcount.checker.rules import RULES, Cut, Step
from symcount.checker.sorts import HEADS, check_operands, check_sort
from symcount.checker.terms import Term, Unproved, build, make, term, var

FORMAT, FORMAT_VERSION = "symcount certificate", 1
DEEPEST_TERM, DEEPEST_PROOF = 100, 100
MOST_NODES, MOST_DIGITS, LONGEST_NAME = 2_000_000, 200_000, 200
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
    _check_size([data])
    assuming = [_formula(item) for item in _items(data["assuming"], "assuming")]
    return Certificate(_formula(data["claim"]), assuming, _step(data["proof"], 0))


def _check_size(level: list[Any], nodes: int = 0) -> None:
    """Count the parts before any is built. What lies deeper is refused for its depth."""
    for _ in range(2 * (DEEPEST_PROOF + DEEPEST_TERM)):
        held = [x for x in level if isinstance(x, (list, dict))]
        if (nodes := nodes + sum(map(len, held))) > MOST_NODES:
            raise Unproved(f"it is too large, with over {MOST_NODES:,} parts")
        level = [part for x in held for part in (x.values() if isinstance(x, dict) else x)]


def _items(data: object, name: str) -> list[object]:
    if not isinstance(data, list):
        raise Unproved(f"{name} must be a list")
    return data


def _step(data: object, depth: int) -> Step:
    if depth > DEEPEST_PROOF:
        raise Unproved(f"it is too deep, with steps nested over {DEEPEST_PROOF} deep")
    if not (isinstance(data, dict) and {"formula", "rule"} <= data.keys() <= _STEP_KEYS):
        raise Unproved(f"a step must be an object with keys among {sorted(_STEP_KEYS)}")
    if (rule := _name(data["rule"])) not in RULES:
        raise Unproved(f"there is no rule {rule!r}")
    terms, steps, cuts = (_items(data.get(key, []), key) for key in ("terms", "steps", "cuts"))
    return Step(
        _formula(data["formula"]),
        rule,
        tuple(_term(item, ()) for item in terms),
        tuple(_step(item, depth + 1) for item in steps),
        _name(data["lemma"]) if "lemma" in data else "",
        tuple(None if item is None else _cut(item) for item in cuts),
    )


def _cut(data: object) -> Cut:
    if isinstance(data, list) and len(data) == 2 and isinstance(data[1], str):
        return var(_name(data[0])), _fraction(data[1])
    raise Unproved("a cut must be null, or a name and a fraction")


def _formula(data: object) -> Term:
    check_sort(formula := _term(data, ()), "f")
    return formula


def _term(data: object, bound: tuple[str, ...], depth: int = 0) -> Term:
    """`bound` holds the names of the binders around it, the innermost first."""
    if depth > DEEPEST_TERM:
        raise Unproved(f"it is too deep, with a term nested over {DEEPEST_TERM} deep")
    if type(data) is int and data.bit_length() < 64:
        return term(data)
    if isinstance(data, str):
        return make("bound", data=bound.index(data)) if data in bound else var(_name(data))
    match _items(data, "a term that is no name or short integer"):
        case ["num", str(text)]:
            return term(_fraction(text))
        case ["lam", name, body]:
            return make("lam", _term(body, (_name(name), *bound), depth + 1))
        case ["call", name, *operands]:
            head, label = "call", _name(name)
        case [str(head), *operands] if head in _PLAIN_HEADS:
            label = ""
        case _:
            raise Unproved("a term does not start with a known head")
    args = [_term(operand, bound, depth + 1) for operand in operands]
    check_operands(HEADS[head][1], args)
    if (built := build(head, args, label or None)).head == "num":
        spend(built.data.height_bits())  # a short power may stand for a long number
    return built


def _fraction(text: str) -> fmpq:
    spend(len(text))
    if len(text) > MOST_DIGITS or (match := _FRACTION.fullmatch(text)) is None:
        raise Unproved(f"a number must be a fraction of at most {MOST_DIGITS:,} digits")
    return fmpq(fmpz(match[1]), fmpz(match[2] or 1))


def _name(data: object) -> str:
    if not (isinstance(data, str) and 0 < len(data) <= LONGEST_NAME and data.isprintable()):
        raise Unproved(f"a name must be printable text of at most {LONGEST_NAME} characters")
    return data
