"""The one table of lemmas: general principles, and properties that define a function."""

from symcount.checker.lemmas import (  # noqa: F401 - they fill it
    calculus,
    identities,
    inequalities,
    sums,
)
from symcount.checker.lemmas.table import LEMMAS, Lemma

__all__ = ["LEMMAS", "Lemma"]
