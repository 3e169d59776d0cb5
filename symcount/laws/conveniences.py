"""The methods of a law that reach upward. No other module of a lower layer may."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from symcount.errors import refusing_deep_nesting

if TYPE_CHECKING:
    from sympy.stats.rv import RandomSymbol

    from symcount.numeric import FrozenDistribution
    from symcount.proof import Verdict


def _above(module: str) -> ModuleType:
    return import_module(f"symcount.{module}")


class Conveniences:
    def dispersion(self, assuming: Any = (), **options: Any) -> Verdict:
        """Decide, with proof, whether the variance is above, below or equal to the mean."""
        return _above("families.dispersion").decide_dispersion(self, assuming, **options)

    @refusing_deep_nesting
    def numeric(self) -> FrozenDistribution:
        """This distribution in double precision, frozen in SciPy's style."""
        return _above("numeric").freeze(self)

    @refusing_deep_nesting
    def random_variable(self, name: str = "X") -> RandomSymbol:
        """A `sympy.stats` random variable that answers from these formulas."""
        return _above("laws.random_variables").random_variable(self, name)
