"""The limit on the size of a number whose every whole bit a kernel must compute.

A ball holds exp(10^12) in a few words, but as a precision or an index it would take more memory
than there is, and FLINT then ends the process.
"""

from __future__ import annotations

from symcount.errors import LimitError

MOST_WHOLE_BITS = 2_100_000


def checked_bits(bits: int, subject: str) -> int:
    """`bits`, which `subject` takes up before the point, unless that is past the limit."""
    if bits > MOST_WHOLE_BITS:
        raise LimitError(f"{subject} is past the limit of 2^{MOST_WHOLE_BITS} in size")
    return bits
