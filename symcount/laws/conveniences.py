"""The methods of a law that reach upward. No other module of a lower layer may."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import sympy as sp

from symcount.evaluation.isolation import isolated

if TYPE_CHECKING:
    from sympy.stats.rv import RandomSymbol

    from symcount.laws.base import CountDistribution
    from symcount.numeric import FrozenDistribution
    from symcount.proof import Verdict


def _above(module: str) -> ModuleType:
    return import_module(f"symcount.{module}")


class Conveniences:
    __array_ufunc__ = None  # so that a NumPy integer on the left leaves the sum to `__radd__`

    def __add__(self, other: Any) -> CountDistribution:
        """The sum with an independent count, even this one; or a shift by a whole number."""
        return _above("laws.operations.addition").added(self, other)

    def __radd__(self, other: Any) -> CountDistribution:
        """A shift."""
        return self.__add__(other)

    def __sub__(self, n: Any) -> CountDistribution:
        """A shift downward, which must leave no probability below 0."""
        return _above("laws.operations.addition").lowered(self, n)

    def compound(self, Y: CountDistribution) -> CountDistribution:
        """The sum of X independent copies of Y."""
        return _above("laws.operations.compounding").Compound.of(self, Y)

    def thin(self, p: Any) -> CountDistribution:
        """What is left when each event is kept with probability p."""
        return _above("laws.operations.compounding").Thinned.of(self, p)

    def truncate(self, lo: Any, hi: Any = sp.oo) -> CountDistribution:
        """X, given lo ≤ X ≤ hi."""
        return _above("laws.operations.reweighting").Truncated.of(self, lo, hi)

    def weighted(self, w: Any, k: sp.Symbol) -> CountDistribution:
        """P(k) times w, an expression in the symbol k, renormalised."""
        return _above("laws.operations.reweighting").Weighted.of(self, w, k)

    def zero_inflate(self, w: Any) -> CountDistribution:
        """0 with probability w, and otherwise X."""
        return _above("laws.operations.choice").ZeroInflated.of(self, w)

    def hurdle(self, p0: Any) -> CountDistribution:
        """0 with probability p0, and otherwise X given X > 0."""
        return _above("laws.operations.choice").Hurdle.of(self, p0)

    def mix(
        self, t: sp.Symbol, density: Any, support: Any, assuming: Any = ()
    ) -> CountDistribution:
        """X, when its symbol t has that density between the two ends of `support`."""
        return _above("laws.operations.mixing").Mixed.of(
            self, t, density, support, assuming=assuming
        )

    def dispersion(self, assuming: Any = (), **options: Any) -> Verdict:
        """Decide, with proof, whether the variance is above, below or equal to the mean."""
        return _above("theorems").decide_dispersion(self, assuming, **options)

    @isolated
    def numeric(self) -> FrozenDistribution:
        """This distribution in double precision, frozen in SciPy's style."""
        return _above("numeric").freeze(self)

    @isolated
    def random_variable(self, name: str = "X") -> RandomSymbol:
        """A `sympy.stats` random variable that answers from these formulas."""
        return _above("laws.random_variables").random_variable(self, name)
