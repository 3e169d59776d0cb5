"""Claims held as data, and worked out afresh: the paper's, or a user's own."""

from symcount.ledger.claim import Claim
from symcount.ledger.paper import paper_claims
from symcount.ledger.report import Outcome, Report
from symcount.ledger.runner import verify

__all__ = ["Claim", "Outcome", "Report", "paper_claims", "verify"]
