"""The methods of a family that can be asked for by name. The command line's help reads this."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from symcount.errors import DomainError, unknown_name

if TYPE_CHECKING:
    import sympy as sp

    from symcount.laws import CountDistribution

# Each method, and the names of its arguments.
QUANTITIES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["pmf", "logpmf", "cdf", "sf"], ("x",)),
    "pgf": ("u",),
    **dict.fromkeys(["fmgf", "mgf", "cgf"], ("t",)),
    **dict.fromkeys(["moment", "factorial_moment", "central_moment"], ("n",)),
    **dict.fromkeys(["cumulant", "factorial_cumulant"], ("n",)),
    **dict.fromkeys(["mean", "variance", "skewness", "excess_kurtosis", "fisher_index"], ()),
    "weight": ("k",),
    **dict.fromkeys(["normalizer", "log_normalizer"], ()),
    "pmf_ratio": ("x",),
    "turan": (),
    "turan_coefficient": ("k",),
    "factorial_moment_series": ("r", "order"),
}


def find_quantity(name: str, family: type[CountDistribution]) -> str:
    """The method that `name` means, in any case and with hyphens or underscores."""
    method = str(name).lower().replace("-", "_")
    if method not in QUANTITIES:
        raise unknown_name("quantity", name, map(hyphenated, QUANTITIES))
    if not hasattr(family, method):
        raise DomainError(f"{family.name} has no {hyphenated(method)}: it is no weighted family")
    return method


def hyphenated(method: str) -> str:
    return method.replace("_", "-")


def argument_names(method: str, parameters: tuple[str, ...]) -> tuple[str, ...]:
    """The negative binomial has a parameter r, so there the argument r is called n."""
    return tuple("n" if name == "r" and "r" in parameters else name for name in QUANTITIES[method])


def derive(X: CountDistribution, method: str, arguments: Mapping[str, Any]) -> sp.Expr:
    names = argument_names(method, X.parameter_names)
    return getattr(X, method)(*(arguments[name] for name in names))
