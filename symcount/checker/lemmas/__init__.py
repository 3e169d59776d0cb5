"""The one table of lemmas: general principles, and properties that define a function."""

from symcount.checker.lemmas import calculus, inequalities, sums  # noqa: F401 - they fill it
from symcount.checker.lemmas.table import LEMMAS, Lemma

__all__ = ["LEMMAS", "Lemma"]
