"""The two samples that Cahoy, Di Nardo and Polito fit, as sorted integer arrays."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

__all__ = ["articles", "fish"]

# Each maps a count to its frequency.
# fmt: off
_FISH = {
    0: 142, 1: 31, 2: 20, 3: 12, 4: 6, 5: 10, 6: 4, 7: 3, 8: 2, 9: 2, 10: 1, 11: 1, 13: 1, 14: 1,
    15: 2, 16: 1, 21: 2, 22: 1, 29: 1, 30: 1, 31: 1, 32: 2, 38: 1, 65: 1, 149: 1,
}
_ARTICLES = {
    0: 275, 1: 246, 2: 178, 3: 84, 4: 67, 5: 27, 6: 17, 7: 12, 8: 1, 9: 2, 10: 1, 11: 1, 12: 2,
    16: 1, 19: 1,
}
# fmt: on


def fish(trimmed: bool = False) -> NDArray[np.int64]:
    """The fish caught by each of 250 groups of visitors to a state park.

    With `trimmed`, only the 239 groups that caught at most 16, which the paper keeps.
    Source: UCLA Statistical Consulting.
    """
    counts = _expand(_FISH)
    return counts[counts <= 16] if trimmed else counts


def articles() -> NDArray[np.int64]:
    """The articles that each of 915 biochemistry students wrote in the last three years of a PhD.

    Source: Long (1990), as `bioChemists` in the R package pscl.
    """
    return _expand(_ARTICLES)


def _expand(table: dict[int, int]) -> NDArray[np.int64]:
    return np.repeat(np.array(list(table), dtype=np.int64), list(table.values()))
