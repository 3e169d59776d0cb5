"""What the layers above may ask of a law, and what a law asks of them in order to draw."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, TypeAlias

import sympy as sp

if TYPE_CHECKING:
    import numpy as np

Counts: TypeAlias = "np.typing.NDArray[np.int64]"


class SymbolicLaw(Protocol):
    parameter_ranges: ClassVar[dict[str, sp.Interval]]
    parameter_names: ClassVar[tuple[str, ...]]
    sequence_parameters: ClassVar[tuple[str, ...]]
    domain: sp.Basic

    @property
    def parameters(self) -> dict[str, Any]: ...
    @property
    def free_symbols(self) -> set[sp.Symbol]: ...
    @property
    def support_start(self) -> sp.Expr: ...
    @property
    def support_end(self) -> sp.Expr: ...
    def subs(self, *args: Any, **named: Any) -> Self: ...
    def pmf(self, x: Any) -> sp.Expr: ...
    def logpmf(self, x: Any) -> sp.Expr: ...
    def cdf(self, x: Any) -> sp.Expr: ...
    def sf(self, x: Any) -> sp.Expr: ...
    def factorial_moment(self, n: Any) -> sp.Expr: ...
    def moment(self, n: Any) -> sp.Expr: ...
    def variance(self) -> sp.Expr: ...
    def numeric(self) -> Any: ...
    def _pgf(self, u: sp.Expr) -> sp.Expr: ...
    def _only_pgf(self) -> sp.Lambda | None: ...
    def _term(self, k: sp.Expr) -> sp.Expr | None: ...
    def _draw(self, chance: Chance, count: int) -> Counts | None: ...


class Chance(Protocol):
    """The random steps from which operations make their draws. Every expression is a number."""

    def draws(self, law: SymbolicLaw, count: int) -> Counts:
        """Exactly `count` independent draws."""

    def constant(self, value: sp.Expr, count: int) -> Counts:
        """`count` copies of a whole number."""

    def added(self, left: Counts, right: Counts) -> Counts:
        """The sums, which must not overflow."""

    def survivors(self, trials: Counts, p: sp.Expr) -> Counts:
        """A binomial draw for each number of trials."""

    def totals(self, law: SymbolicLaw, terms: Counts) -> Counts:
        """A sum of independent draws for each number of terms."""

    def either(self, parts: Sequence[tuple[sp.Expr, SymbolicLaw]], count: int) -> Counts:
        """Each draw from one of the laws, chosen with the probability beside it."""

    def mixed(
        self, law: SymbolicLaw, t: sp.Symbol, density: sp.Expr, support: Any, count: int
    ) -> Counts | None:
        """At most `count` draws, each at its own draw of the symbol t; or None."""

    def kept(self, law: SymbolicLaw, w: sp.Expr, k: sp.Symbol, count: int) -> Counts | None:
        """Those of `count` draws that pass with a chance in proportion to w(k); or None."""

    def between(self, law: SymbolicLaw, low: sp.Expr, high: sp.Expr, count: int) -> Counts | None:
        """Those of `count` draws that lie from low to high, or None if too few would."""
