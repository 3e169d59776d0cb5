"""The ledger of Cahoy, Di Nardo and Polito, "Flexible models for overdispersed and underdispersed
count data". The paper's side of each entry is typed from the paper, never computed.
"""

from symcount.ledger.claim import Claim
from symcount.ledger.paper import (
    background,
    fractional,
    gamma_weighted,
    generalized_fractional,
    models,
    tables,
    tilted,
    weighted,
)

_PARTS = (
    background,
    generalized_fractional,
    fractional,
    tilted,
    weighted,
    gamma_weighted,
    models,
    tables,
)


def paper_claims() -> list[Claim]:
    """The paper's results, in its order. An error is there twice: as printed, and corrected."""
    return [claim for part in _PARTS for claim in part.CLAIMS]
