"""Every entry of the paper's ledger comes out as recorded, and the errata page is current."""

import pickle
from pathlib import Path

import pytest

from symcount.ledger import paper_claims, verify
from symcount.ledger.errata import page

pytestmark = pytest.mark.slow

CLAIMS = paper_claims()


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_entry(claim):
    (outcome,) = verify(claim, seconds=120)
    assert outcome.as_recorded, outcome
    assert (outcome.verdict.counterexample is not None) == (claim.status == "refuted")
    assert claim.status != "checked" or outcome.verdict.digits >= 30
    assert pickle.loads(pickle.dumps(outcome.verdict)).status == claim.status
    assert (outcome.verdict.certificate is not None) == (claim.status == "proved")


def test_each_error_is_there_as_printed_and_corrected():
    status = {claim.id: claim.status for claim in CLAIMS}
    printed = {name for name in status if name.endswith(".printed")}
    assert printed == {name for name in status if status[name] == "refuted"}
    corrected = {name.replace(".printed", ".corrected") for name in printed}
    assert corrected == {name for name in status if name.endswith(".corrected")}


def test_every_numbered_result_has_a_proved_entry():
    places = {claim.place.split(" (")[0] for claim in CLAIMS if claim.status == "proved"}
    remarks = {f"Remark {number}" for number in (2.1, 2.2, 2.3, 3.1, 3.2, 3.3, 3.4)}
    assert remarks | {"Theorem 2.1", "Proposition 2.1", "Theorem 3.1", "Theorem 3.2"} <= places


def test_the_errata_page_is_current():
    written = (Path(__file__).parents[2] / "docs" / "errata.md").read_text(encoding="utf-8")
    assert written == page(), "run: python -m symcount.ledger.errata docs/errata.md"
