"""The errors and warnings that symcount raises."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class SymcountError(Exception):
    """The base of every error that symcount raises."""


class DomainError(SymcountError, ValueError):
    """A parameter or argument breaks a mathematical rule."""


class DataError(SymcountError, ValueError):
    """A sample or file cannot be read as intended."""


class PrecisionError(SymcountError):
    """The digits asked for could not be certified."""

    enclosure: object = None  # the last Enclosure reached, where there is one


class LimitError(SymcountError):
    """The work asked for is past a stated limit."""


class UncertifiedWarning(UserWarning):
    """A value rests on an estimate of its error, not on a bound."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> DomainError:
    """The error for a misspelt name, listing its near matches, or else every choice."""
    choices = list(known)
    near = get_close_matches(str(name), choices, n=4, cutoff=0.5)
    hint = f"did you mean {', '.join(near)}?" if near else f"choose from {', '.join(choices)}"
    return DomainError(f"unknown {kind} {name!r}; {hint}")


def refusing_deep_nesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a public entry point. SymPy recurses, and the recursion limit is the host's to set."""

    @wraps(function)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return function(*args, **kwargs)
        except RecursionError:
            raise LimitError(
                "an expression is nested too deeply for Python's recursion limit"
            ) from None

    return guarded
