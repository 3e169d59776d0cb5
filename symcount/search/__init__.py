"""The search for proofs, on the checker's terms. It is not trusted: it only writes certificates."""

from symcount.search.goal import Chain, Goal
from symcount.search.methods import new_goal
from symcount.search.writing import certificate

__all__ = ["Chain", "Goal", "certificate", "new_goal"]
