"""What pickles name: public paths in new ones, and the modules of the release in old ones."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, TypeVar

Named = TypeVar("Named", bound=Callable[..., Any])

# Each module that has gone, and the one that now has its names.
MOVED = {
    "families.base": "laws.base",
    "families.dispersion": "theorems.dispersion",
    "families.inversion": "laws.derived.from_moments",
    "families.parameters": "laws.parameters",
    "families.random_variables": "laws.random_variables",
    "families.user_defined": "laws",
    "families.weighted": "laws.derived.from_weight",
}


def forward_moved_modules() -> None:
    for old, new in MOVED.items():
        module = sys.modules[f"symcount.{old}"] = ModuleType(f"symcount.{old}")
        vars(module)["__getattr__"] = partial(_moved_name, f"symcount.{new}")


def _moved_name(module: str, name: str) -> Any:
    if name.startswith("__"):  # tools ask every module for these, which must import nothing
        raise AttributeError(name)
    return getattr(import_module(module), name)


def published(thing: Named) -> Named:
    """Let pickles name a class or function of the public interface as `symcount.X`."""
    is_ours = thing.__module__.startswith("symcount.")
    if is_ours and thing.__name__ in sys.modules["symcount"].__all__:
        thing.__module__ = "symcount"
    return thing


class Call:
    """Stands in a pickle for the result of a call, which is made on loading."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._recipe = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


def public_call(name: str, *arguments: Any, **keywords: Any) -> tuple[Any, ...]:
    """What `__reduce__` returns for the value of `symcount.name(*arguments, **keywords)`."""
    function = Call(resolve_name, f"symcount:{name}")
    return operator.call, (Call(partial(partial, **keywords), function), *arguments)
