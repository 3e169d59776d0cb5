"""Users' observations, from memory or from a file."""

from symcount.data.sample import Sample, tally

__all__ = ["Sample", "tally"]
