"""Log-probabilities at many float parameter points, with SymPy's share of the work done once."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.held import held_power
from symcount.algebra.terms import GammaTerm, decompose
from symcount.errors import DomainError
from symcount.numeric.deviance import Array
from symcount.numeric.mixture import MixtureLaw
from symcount.numeric.sources import source_of
from symcount.numeric.structure import INDEX, Symbolic, is_smooth
from symcount.numeric.term_law import TermLaw

_ROUNDING = 1e-14  # how far past a closed end of its range a parameter may have been rounded


class QuickLaw(Protocol):
    def logpmf(self, counts: Array) -> Array:
        """log P(x) at a flat int64 array of counts ≥ 0, as accurately as a likelihood needs."""


def compile_law(distribution: Symbolic, symbols: Sequence[sp.Symbol]) -> Callable[..., QuickLaw]:
    """A function from float values of `symbols` to the law there, or to a DomainError."""
    symbols = list(symbols)
    if missing := sorted(map(str, distribution.free_symbols - set(symbols))):
        raise DomainError(f"{distribution} also depends on {', '.join(missing)}")
    allowed = compile_domain(distribution, symbols)
    build: Callable[..., QuickLaw]
    if (parameters := distribution._mixture()) is not None:
        build = partial(_mixture_law, compile_doubles(symbols, list(parameters)))
    elif (term := distribution._term(INDEX)) is not None:
        build = _TermCompiler(term, distribution.support_end, symbols)
    else:
        build = partial(_ExactLaw.at, distribution, symbols)

    def law_at(*values: float) -> QuickLaw:
        floats = np.array(values, float)
        with np.errstate(all="ignore"):
            if not allowed(*floats):
                given = ", ".join(f"{s} = {v}" for s, v in zip(symbols, floats, strict=True))
                raise DomainError(f"{given} is outside the domain {distribution.domain}")
            return build(*floats)

    return law_at


def compile_domain(distribution: Symbolic, symbols: list[sp.Symbol]) -> Callable[..., bool]:
    """Whether float values of `symbols` are finite and in the domain, up to rounding."""

    def loosened(rule: Relational) -> sp.Basic:
        return sp.Le(rule.lts, rule.gts * (1 + _ROUNDING * sp.sign(rule.gts)), evaluate=False)

    def is_joint(rule: sp.Basic) -> bool:
        return isinstance(rule, (sp.Le, sp.Ge)) and len(rule.free_symbols) > 1

    holds = compile_doubles(symbols, distribution.domain.replace(is_joint, loosened))
    # A rule that a symbol's own assumptions settle has already dropped out of the domain.
    least = [
        math.ulp(0) if s.is_positive else 0 if s.is_nonnegative else -math.inf for s in symbols
    ]

    def allowed(*values: float) -> bool:
        signed = all(math.isfinite(v) and v >= low for v, low in zip(values, least, strict=True))
        return signed and bool(holds(*values))

    return allowed


def compile_doubles(symbols: list[sp.Symbol], exprs: Any) -> Callable[..., Any]:
    return sp.lambdify(symbols, exprs, ["scipy", "numpy"], dummify=True, docstring_limit=0)


def _mixture_law(parameters: Callable[..., Any], *values: float) -> MixtureLaw:
    numbers = parameters(*values)
    if not (np.isfinite(numbers).all() and min(numbers[1:]) > 0):
        raise DomainError(f"(α, β, δ, μ) = {numbers} has left the range of doubles")
    return MixtureLaw.of(*numbers)


def _log_size(expr: sp.Expr) -> sp.Expr:
    """log |expr|, taken apart so that `expr` itself need not fit in a double."""
    if expr.is_Mul:
        return sp.Add(*map(_log_size, expr.args))
    if isinstance(expr, sp.exp):
        return expr.args[0]
    if expr.is_Pow or isinstance(expr, held_power):
        return expr.args[1] * _log_size(expr.args[0])
    if expr.is_Rational:
        return sp.Float(sp.log(abs(expr), evaluate=False).evalf(20), 20) if expr else -sp.oo
    return sp.log(sp.Abs(expr, evaluate=False), evaluate=False)


class _TermCompiler:
    """Splits a term into one real gamma term and whatever other factors it has."""

    def __init__(self, term: sp.Expr, end: sp.Expr, symbols: list[sp.Symbol]) -> None:
        product, others = GammaTerm(), []
        for factor in sp.Mul.make_args(term):
            parts = decompose(factor, INDEX)
            if parts and len(parts) == 1 and not sp.Tuple(*parts[0].powers).has(sp.I, sp.CRootOf):
                product *= parts[0]
            else:
                others.append(factor)
        rows = [[list(row) for row in rows] for rows in (product.gammas, product.powers)]
        self._fields = compile_doubles(
            symbols, [_log_size(product.base), *rows, product.quadratic, end]
        )
        self._rest = compile_doubles([*symbols, INDEX], sp.Mul(*others)) if others else None
        self._smooth = is_smooth(sp.Mul(*others))

    def __call__(self, *values: float) -> TermLaw:
        rest = partial(self._rest, *values) if self._rest else None
        log_base, gammas, powers, quadratic, end = self._fields(*values)
        return TermLaw(log_base, gammas, powers, quadratic, float(end), rest, self._smooth)


@dataclass(frozen=True)
class _ExactLaw:
    """A family with no structure to use, through the symbolic layer."""

    distribution: Symbolic

    @classmethod
    def at(cls, distribution: Symbolic, symbols: list[sp.Symbol], *values: float) -> _ExactLaw:
        return cls(distribution.subs(dict(zip(symbols, map(float, values), strict=True))))

    def logpmf(self, counts: Array) -> Array:
        values = np.full(len(counts), -np.inf)
        inside = counts <= float(self.distribution.support_end)
        values[inside] = source_of(self.distribution)(counts[inside])
        return values
