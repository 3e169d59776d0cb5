"""The checker: the only part of symcount that can say "proved". It never imports SymPy."""

from symcount.checker.checking import CheckResult, check

__all__ = ["CheckResult", "check"]
