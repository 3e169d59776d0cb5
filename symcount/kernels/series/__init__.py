"""Sums of terms built from gamma functions and powers. docs/bounds-series.md derives the bounds."""

from symcount.kernels.series.summation import sum_terms
from symcount.kernels.series.term import Term

__all__ = ["Term", "sum_terms"]
