"""Every entry in the checker's table of functions, against mpmath at the edges of its condition."""

from inspect import signature
from itertools import product
from random import Random

import pytest
from checker.meanings import MEANINGS
from checker.oracle import COMPLEX, EDGES, EFFORT, trial

from symcount.checker.functions import TABLE, diff, facts_of
from symcount.checker.terms import (
    FALSE,
    TRUE,
    both,
    defined,
    either,
    eq,
    lam,
    make,
    real,
    sequence,
    term,
    var,
)
from symcount.search.writing import as_data

u, v, w = map(var, "uvw")
LISTS = {"upper": [sequence(), sequence(u), sequence(u, v)], "lower": [sequence(), sequence(w)]}
SPECIAL = {
    "rf": {"n": [var("n"), term(0), term(3)]},
    "root": {"upper": [sequence(1, -3, 0, 1)]},
    # At a whole order mpmath takes a limit, slowly.
    **{head: {"nu": [term(-1) / 3, term(3) / 2]} for head in ("besselk", "bessely")},
    "expint": {"nu": [term(-1) / 3, term(0), term(3) / 2]},
}


def inside(value, span):
    ends = zip((value, -value), span, strict=True)
    return both(real(value), *(x > end[0] if end[1] else x >= end[0] for x, end in ends if end))


def entries(call):
    """What the table says of a call: a name for each entry, its hypotheses and its conclusion."""
    facts = facts_of(call)
    for place, (condition, form) in enumerate(facts.forms):
        yield f"form {place}", [condition, either(defined(call), defined(form))], eq(call, form)
    if facts.domain is not FALSE:
        yield "domain", [facts.domain], defined(call)
    for place, (condition, span) in enumerate(facts.ranges):
        yield f"range {place}", [condition, defined(call)], inside(call, span)
    if facts.slope is not None:
        *others, z = call.args
        slope = diff(lam(lambda t: make(call.head, *others, t)), z)
        yield "slope", [facts.analytic], eq(slope, facts.slope)
    if facts.parity:
        yield "parity", [defined(call)], eq(make(call.head, -call.args[0]), facts.parity * call)


def test_each_function_has_an_independent_meaning():
    assert TABLE.keys() <= MEANINGS.keys()


@pytest.mark.parametrize("head", sorted(TABLE.keys() - {"undefined"}))
def test_the_entries_hold(head):
    random, choices, found = Random(head), LISTS | SPECIAL.get(head, {}), {}
    options = [choices.get(name, [var(name)]) for name in signature(TABLE[head]).parameters]
    for arguments in product(*options):
        for name, given, conclusion in entries(make(head, *arguments)):
            instance = [as_data(h) for h in given if h is not TRUE], as_data(conclusion)
            found.setdefault(name, []).append(instance)
    assert found
    for name, instances in found.items():
        points = EFFORT * (1 if name == "slope" or len(options) > 3 else 2)
        settled = 0
        for attempt in range(10 * len(instances)):
            instance = instances[attempt % len(instances)]
            settled += trial(*instance, random, points, EDGES + COMPLEX)["true"]
            if settled and attempt + 1 >= len(instances):
                break
        assert settled, f"no point settles {name}"
