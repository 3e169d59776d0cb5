"""Users' observations, from memory or from a file."""

from symcount.data.reading import read_counts, read_sample
from symcount.data.sample import MAX_ROWS, Sample, tally

__all__ = ["MAX_ROWS", "Sample", "read_counts", "read_sample", "tally"]
