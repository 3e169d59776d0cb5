"""The base of every family: its formulas, and the ways from them to numbers and verdicts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp

from symcount.budget import SECOND, within
from symcount.errors import DomainError, LimitError, refusing_deep_nesting
from symcount.evaluation import lambdify
from symcount.families.moments import Moments
from symcount.inputs import as_count
from symcount.kernels.work import MOST_SECONDS
from symcount.special import taylor_coefficient
from symcount.special.sums import new_index

if TYPE_CHECKING:
    from symcount.proof import Verdict

MAX_TABLE_LENGTH = 1_000_000
_SHORT_TABLE = 500


class CountDistribution(Moments):
    """A distribution on 0, 1, 2, …. Every formula is an exact SymPy expression."""

    def _term(self, k: sp.Expr) -> sp.Expr | None:
        """The pmf up to a constant factor, if that is an explicit expression."""
        return None

    def _mixture(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr] | None:
        """(α, β, δ, μ) if this is a generalized fractional Poisson distribution."""
        return None

    @refusing_deep_nesting
    def pmf_table(self, stop: int, digits: int = 30) -> list[Any]:
        """The certified P(X = x) for every x from 0 to `stop`, inclusive."""
        x, last = new_index(), as_count(stop, "stop", MAX_TABLE_LENGTH)
        if self.free_symbols:
            raise DomainError(f"{self._shown()} has free symbols; give them values with subs")
        pmf = self.pmf(x)
        function = lambdify(x, pmf, digits)
        if last > _SHORT_TABLE and pmf.has(taylor_coefficient):
            # These rows grow ever dearer, so the first few say nothing of the rest.
            share = MOST_SECONDS * SECOND / last
            if within(lambda: function(last // 2), None, units=share) is None:
                raise LimitError(
                    f"{last + 1:,} rows would take more than an estimated {MOST_SECONDS} s; "
                    "ask for fewer rows or digits"
                )
        return function(range(last + 1))

    def dispersion(self, assuming: Any = (), **options: Any) -> Verdict:
        """Decide, with proof, whether the variance is above, below or equal to the mean."""
        from symcount.families.dispersion import decide_dispersion

        return decide_dispersion(self, assuming, **options)

    @refusing_deep_nesting
    def numeric(self) -> Any:
        """This distribution in double precision, frozen in SciPy's style."""
        from symcount.numeric import freeze

        return freeze(self)

    @refusing_deep_nesting
    def random_variable(self, name: str = "X") -> Any:
        """A `sympy.stats` random variable that answers from these formulas."""
        from symcount.families.random_variables import random_variable

        return random_variable(self, name)
