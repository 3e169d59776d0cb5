"""Each lemma about a named function or a classical sum holds wherever its hypotheses do."""

import random
from inspect import signature

import pytest
from flint import fmpq

from symcount.budget import within
from symcount.checker.lemmas import LEMMAS, identities
from symcount.checker.terms import INFINITY, Unproved, both, make, sequence, term
from symcount.checker.values import Valuation
from symcount.kernels.balls import ball, working_precision

KEYS = [key for key, lemma in LEMMAS.items() if lemma.statement.__module__ == identities.__name__]
# Poles, the ends of discs and of ranges, and points between them.
NUMBERS = [fmpq(n, 2) for n in range(-5, 7)] + [fmpq(1, 3), fmpq(-1, 4), fmpq(1, 4), fmpq(4, 5)]
DRAWS = 80
UNDRAWN = ("taylor", "arctangent")  # which have tests of their own
# No kernel bounds the tails of these, so a long partial sum stands in for each.
BY_PARTIAL_SUMS = [
    ("taylor_series", (fmpq(3, 4), fmpq(-1, 2), fmpq(5, 3), -2, fmpq(1, 2))),
    ("taylor_hyper", (sequence(fmpq(1, 3)), sequence(fmpq(-1, 2)), -2, fmpq(1, 2))),
    *(("consul_series", (fmpq(3, 2), fmpq(1, 10), n)) for n in range(5)),
]


def argument(name, generator):
    if name in ("upper", "lower"):
        return sequence(*generator.choices(NUMBERS, k=generator.randrange(3)))
    if name == "end":
        return generator.choice([INFINITY, term(-1), term(0), term(5)])
    return term(generator.choice(range(4) if name in ("m", "n") else NUMBERS))


def gaps(key):
    """Enclosures of the difference of the sides, wherever the hypotheses are seen to hold."""
    statement, generator = LEMMAS[key].statement, random.Random(key)
    for _ in range(DRAWS):
        arguments = [argument(name, generator) for name in signature(statement).parameters]
        value = Valuation({})
        for hypotheses, conclusion in statement(*arguments):
            try:
                if not value.shows(both(*hypotheses)):
                    continue
                if conclusion.head != "eq":
                    yield arguments, fmpq(0 if value.shows(conclusion) else 1)
                else:
                    difference = conclusion.args[0] - conclusion.args[1]
                    yield arguments, within(lambda t=difference, v=value: v(t), None, units=20_000)
            except Unproved:
                continue


@pytest.mark.parametrize("key", [key for key in KEYS if not key.startswith(UNDRAWN)])
def test_a_lemma_holds_at_the_edges_of_its_hypotheses(key):
    with working_precision(64):
        found = [(arguments, ball(gap)) for arguments, gap in gaps(key) if gap is not None]
    assert [arguments for arguments, gap in found if not gap.contains(0)] == []
    assert any(abs(gap) < 1e-9 for _, gap in found)


@pytest.mark.parametrize(("key", "arguments"), BY_PARTIAL_SUMS)
def test_partial_sums_approach_the_value(key, arguments):
    for hypotheses, conclusion in LEMMAS[key].statement(*map(term, arguments)):
        (loop, value), at = conclusion.args, Valuation({})
        with working_precision(80):
            assert at.shows(both(*hypotheses))
            assert abs(ball(at(make("sum", loop.args[0], 0, 50) - value))) < 1e-12


def test_an_arctangent_must_lie_on_the_principal_branch():
    for turns in (fmpq(1, 4), fmpq(5, 4), fmpq(-3, 4)):
        (((*bounds, _), conclusion),) = LEMMAS["arctangent"].statement(term(1), term(turns))
        at = Valuation({})
        assert at.shows(both(*bounds)) == at(conclusion.args[0] - conclusion.args[1]).contains(0)
