"""The largest orders that the combinatorial functions accept."""

from __future__ import annotations

from symcount.algebra.polynomials import Ring
from symcount.errors import LimitError

MAX_ORDER = 1000

# A polynomial of order n in n unknowns has a term for each partition of n: 89,134 at n = 45.
_MAX_ORDER_BY_UNKNOWNS = ((0, MAX_ORDER), (1, 200), (2, 100), (4, 60))
_MAX_SYMBOLIC_ORDER = 45


def check_size(order: int, ring: Ring) -> None:
    """Refuse a nonlinear formula of this order in the unknowns of `ring` if it is too large."""
    unknowns = len({g.base if g.is_Pow else g for g in ring.generators})
    limit = next((n for most, n in _MAX_ORDER_BY_UNKNOWNS if unknowns <= most), _MAX_SYMBOLIC_ORDER)
    if order > limit:
        raise LimitError(f"order {order} in {unknowns} unknowns is past the limit of {limit}")
