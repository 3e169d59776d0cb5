"""A certificate that is malformed, too deep or too large gets a reason, never an exception."""

import copy
import json
from functools import reduce
from random import Random

import pytest
from checker.oracle import EFFORT
from checker.rule_cases import RULE_CASES

from symcount.budget import SECOND, within
from symcount.checker import check, checking, reading
from symcount.checker.lemmas import LEMMAS
from symcount.checker.rules import RULES
from symcount.checker.sorts import HEADS

VALID = [sound for sound, _ in RULE_CASES.values()]
JUNK = [None, True, 0, -1, 2**63, 10**400, 1.5, float("nan"), "", "x", "k", "\0", "\ud800", {}, []]
JUNK += [[[]], {"rule": []}, ["oo"], ["-oo"], ["list"], ["and"], ["or"], ["undefined"], ["I"]]
JUNK += [["lam", "k", "k"], ["lam", "k", ["lt", 0, "k"]], ["call", "f"], ["bound", 0], ["x", "1"]]
JUNK += [["num", text] for text in ("1/0", "1e9", "٣", "1\n", "-0", "9" * 5000, "1/" + "9" * 30)]
WORDS = [sorted(RULES), sorted(LEMMAS), sorted(HEADS)]


def claiming(formula, **step):
    proof = {"formula": formula, "rule": "evident", **step}
    return {**VALID[0], "claim": formula, "assuming": [], "proof": proof}


def about(term):
    return claiming(["real", term])


def nested(wrap, core, depth):
    return reduce(lambda inner, _: wrap(inner), range(depth), core)


def endless():
    (loop := ["exp"]).append(loop)
    return loop


def quickly(data):
    """By counted work, which no load on the machine changes."""
    result = within(lambda: check(data), None, units=SECOND)
    assert result is not None, "it was not quick"
    assert result or 0 < len(result.reason) < 100_000
    assert repr(result).encode()
    return result


TRUE_STEP = {"formula": ["and"], "rule": "hence"}
REFUSED = {
    "nothing": (None, "format"),
    "empty text": ("", "not JSON"),
    "bytes that are no text": (b"\xff\xfe\xfa", "not JSON"),
    "a list": ("[]", "format"),
    "a later version": ({**VALID[0], "format_version": 2}, "format_version 1"),
    "true as the version": ({**VALID[0], "format_version": True}, "format_version 1"),
    "no proof": ({key: VALID[0][key] for key in VALID[0].keys() - {"proof"}}, "no 'proof'"),
    "two claims": ('{"claim": ["or"], ' + json.dumps(VALID[0])[1:], "repeats a key"),
    "an unknown rule": (claiming(["and"], rule="trust"), "no rule"),
    "an unknown key": (claiming(["and"], checked=True), "keys among"),
    "an unknown head": (about(["eval", "x"]), "known head"),
    "a loose index": (about(["bound", 0]), "known head"),
    "a float": (about(0.5), "must be a list"),
    "a truth value": (about(True), "must be a list"),
    "a zero denominator": (about(["num", "1/0"]), "fraction"),
    "a name of the checker's own": (about("\x010"), "printable"),
    "a formula as a number": (about(["and"]), "cannot stand"),
    "a number as a formula": (claiming(1), "cannot stand"),
    "too few operands": (about(["pow", 1]), "operands"),
    "a bad cut": (claiming(["and"], cuts=[["x", 1]]), "cut"),
    "a long name": (about("x" * 1000), "at most"),
    "a long number": (about(["num", "1" * 300_000]), "at most"),
    "a long JSON integer": ("1" * 100_000, "not JSON"),
    "deep JSON": ("[" * 200_000, "too deep"),
    "a deep term": (about(nested(lambda t: ["exp", t], 0, 5000)), "too deep"),
    "a term within itself": (about(endless()), "too deep"),
    "a deep proof": (
        claiming(["and"], steps=[nested(lambda s: {**TRUE_STEP, "steps": [s]}, TRUE_STEP, 5000)]),
        "too deep",
    ),
    "a term that doubles": (about(nested(lambda t: ["rf", t, t], "x", 60)), "too large"),
    "a proof that doubles": (
        claiming(["and"], steps=[nested(lambda s: {**TRUE_STEP, "steps": [s, s]}, TRUE_STEP, 60)]),
        "too large",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_reason_names_the_fault(name, monkeypatch):
    monkeypatch.setattr(reading, "MOST_NODES", 50_000)
    data, reason = REFUSED[name]
    result = quickly(data)
    assert not result and reason in result.reason


def test_short_terms_for_long_numbers_count_as_large(monkeypatch):
    monkeypatch.setattr(checking, "MOST_WORK", SECOND)
    powers = [["pow", 3, 30_000 + j] for j in range(100)]
    assert "too large" in check(about(["call", "f", *powers])).reason


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    assert "cannot be read" in check(tmp_path / "absent.json").reason
    assert "cannot be read" in check(tmp_path).reason
    (path := tmp_path / "proof.json").write_text(json.dumps(VALID[0]))
    assert check(path)
    monkeypatch.setattr(checking, "MOST_BYTES", 100)
    assert "too large" in check(path).reason


def test_a_name_is_only_a_name():
    assert check(about("open(path, 'w')")).claim == "\"open(path, 'w')\" is real"


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


def damaged(random):
    data = json.loads(json.dumps(random.choice(VALID)))
    for _ in range(random.choice([1, 1, 2, 3])):
        holder, key = random.choice(list(places(data)))
        donor, other = random.choice(list(places(random.choice(VALID))))
        words = next((group for group in WORDS if holder[key] in group), JUNK)
        choice = random.choice([random.choice(words), random.choice(words), donor[other], ...])
        if choice is ...:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(choice)
    if isinstance(data.get("proof"), dict) and random.random() < 0.7:
        data["claim"] = data["proof"].get("formula")  # so that the damage reaches the rule
    return data


def test_damaged_structure():
    random = Random(0)
    results = [bool(quickly(damaged(random))) for _ in range(250 * EFFORT)]
    assert 0 < sum(results) < len(results) / 4


def test_no_other_rule_accepts_a_false_step():
    for _, data in RULE_CASES.values():
        for rule in RULES:
            assert not quickly({**data, "proof": {**data["proof"], "rule": rule}})


def test_damaged_text():
    random = Random(0)
    for _ in range(100 * EFFORT):
        text = bytearray(json.dumps(random.choice(VALID)).encode())
        at = random.randrange(len(text))
        assert "not JSON" in quickly(bytes(text[:at])).reason
        text[at] = random.choice([random.randrange(256), *b'[]{}",:-09\\'])
        quickly(bytes(text))
