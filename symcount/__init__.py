"""Count distributions: derive closed forms, verify theorems, evaluate with certified digits."""

from importlib import import_module

_LAYERS = "errors combinatorics evaluation special families proof fitting ledger plots".split()


def __getattr__(name: str) -> object:
    for layer in _LAYERS:
        try:
            module = import_module(f"symcount.{layer}")
        except ImportError:
            continue
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(name)
