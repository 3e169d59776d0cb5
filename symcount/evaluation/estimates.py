"""The one door through which a value without a rigorous bound can enter an evaluation."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symcount.errors import PrecisionError

_REASONS: ContextVar[set[str] | None] = ContextVar("reasons", default=None)


@contextmanager
def allowing_estimates(allowed: bool = True) -> Iterator[set[str]]:
    """Collect the reason for each estimate made in the block, or forbid estimates in it."""
    reasons: set[str] = set()
    token = _REASONS.set(reasons if allowed else None)
    try:
        yield reasons
    finally:
        _REASONS.reset(token)


def declare_estimate(subject: str) -> None:
    """Call this before estimating `subject`. It raises unless the caller allows estimates."""
    reason = f"no rigorous error bound is known for {subject}"
    reasons = _REASONS.get()
    if reasons is None:
        raise PrecisionError(reason)
    reasons.add(reason)
