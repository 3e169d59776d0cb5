"""Each rule of inference accepts a true step at its edge, and refuses the false one beside it."""

from random import Random

import pytest
from checker.oracle import trial
from checker.rule_cases import RULE_CASES

from symcount.checker import check
from symcount.checker.rules import RULES


def test_every_rule_has_a_case():
    assert {sound["proof"]["rule"] for sound, _ in RULE_CASES.values()} == RULES.keys()


@pytest.mark.parametrize("name", RULE_CASES)
def test_the_true_step_is_accepted(name):
    sound, _ = RULE_CASES[name]
    assert check(sound)
    tally = trial(sound["assuming"], sound["claim"], Random(0), 4)
    assert tally["true"] or sound["proof"]["rule"] == "contradiction"


@pytest.mark.parametrize("name", RULE_CASES)
def test_the_false_step_is_refused(name):
    _, unsound = RULE_CASES[name]
    assert "fails" in check(unsound).reason
    with pytest.raises(AssertionError, match="false at"):
        trial(unsound["assuming"], unsound["claim"], Random(0), 30)
