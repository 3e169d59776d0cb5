"""The one door through which a value without a rigorous bound can enter an evaluation."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symcount.errors import PrecisionError, UncertifiedWarning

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


@contextmanager
def warning_of_estimates() -> Iterator[None]:
    """Allow estimates, and warn of them unless a caller of ours is collecting their reasons.

    Collecting is how symcount keeps quiet, since warning filters are shared by all threads.
    """
    outer = _REASONS.get()
    with allowing_estimates() as reasons:
        yield
    if outer is not None:
        outer |= reasons
    elif reasons:
        warnings.warn(f"{min(reasons)}; its error is estimated", UncertifiedWarning, _user_level())


def warn_of_doubt(reason: str) -> None:
    """Warn of a value that is certified for the formula, which may not be the one meant."""
    warnings.warn(reason, UncertifiedWarning, _user_level())


def _user_level() -> int:
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        ("symcount.", "contextlib")
    ):
        level, frame = level + 1, frame.f_back
    return level
