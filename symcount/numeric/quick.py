"""Log-probabilities at many float parameter points, with SymPy's share of the work done once."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import sympy as sp
from flint import arb, fmpq
from sympy.core.relational import Relational

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_power
from symcount.algebra.terms import GammaTerm
from symcount.errors import DomainError, PrecisionError
from symcount.evaluation import Program
from symcount.evaluation.conversion import to_fmpq
from symcount.inputs import as_expr
from symcount.kernels.balls import ball, working_precision
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.deviance import Array
from symcount.numeric.mixture import MixtureLaw
from symcount.numeric.structure import INDEX, Fractional, is_smooth, pgf_to_expand
from symcount.numeric.term_law import TermLaw

if TYPE_CHECKING:
    from symcount.numeric.pgf_series import PGFSeries

_SERIES_ERROR = 1e-10
_BALL_BITS = (80, 320, 1280)
_CHECKED_COUNTS = 64
_ROUNDING = 1e-14  # how far past a closed end of its range a parameter may have been rounded


class QuickLaw(Protocol):
    def logpmf(self, counts: Array) -> Array:
        """log P(x) at a flat int64 array of counts ≥ 0, as accurately as a likelihood needs."""


def compile_law(distribution: SymbolicLaw, symbols: Sequence[sp.Symbol]) -> Callable[..., QuickLaw]:
    """A function from float values of `symbols` to the law there, or to a DomainError."""
    symbols = list(symbols)
    if missing := sorted(map(str, distribution.free_symbols - set(symbols))):
        raise DomainError(f"{distribution} also depends on {', '.join(missing)}")
    allowed = compile_domain(distribution, symbols)
    build: Callable[..., QuickLaw]
    if isinstance(distribution, Fractional):
        build = partial(_mixture_law, compile_doubles(symbols, list(distribution._mixture())))
    elif (term := distribution._term(INDEX)) is not None:
        build = _TermCompiler(term, distribution.support_end, symbols)
    elif (pgf := pgf_to_expand(distribution)) is not None:
        from symcount.numeric.pgf_series import PGFSeries  # SciPy's BLAS is slow to load

        in_balls = cache(lambda: Program([distribution.pmf(INDEX)], [*symbols, INDEX]))
        build = partial(_SeriesLaw, PGFSeries(pgf, symbols), in_balls)
    else:
        build = partial(_BallLaw, Program([distribution.pmf(INDEX)], [*symbols, INDEX]))

    def law_at(*values: float) -> QuickLaw:
        floats = np.array(values, float)
        with np.errstate(all="ignore"):
            if not allowed(*floats):
                given = ", ".join(f"{s} = {v}" for s, v in zip(symbols, floats, strict=True))
                raise DomainError(f"{given} is outside the domain {distribution.domain}")
            return build(*floats)

    return law_at


def compile_domain(distribution: SymbolicLaw, symbols: list[sp.Symbol]) -> Callable[..., bool]:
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
        return sp.Float(_log_of_rational(expr), 20) if expr else -sp.oo
    return sp.log(sp.Abs(expr, evaluate=False), evaluate=False)


def _log_of_rational(number: sp.Rational) -> float:
    with working_precision(64 + int(number.q).bit_length()):
        return float(ball(to_fmpq(abs(number))).log())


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
        signed = 1 if product.base.is_positive else product.base
        fields = [_log_size(product.base), *rows, product.quadratic, end, signed]
        self._fields = compile_doubles(symbols, fields)
        self._rest = compile_doubles([*symbols, INDEX], sp.Mul(*others)) if others else None
        self._smooth = is_smooth(sp.Mul(*others))

    def __call__(self, *values: float) -> TermLaw:
        rest = partial(self._rest, *values) if self._rest else None
        log_base, gammas, powers, quadratic, end, signed = self._fields(*values)
        return TermLaw(
            log_base, gammas, powers, quadratic, float(end), rest, self._smooth, signed < 0
        )


class _SeriesLaw:
    """A family known by its pgf: its power series in doubles, and balls where that is in doubt."""

    def __init__(self, series: PGFSeries, in_balls: Callable[[], Program], *values: float) -> None:
        self._series, self._in_balls, self._values = series, in_balls, values

    def logpmf(self, counts: Array) -> Array:
        logs, length = np.full(len(counts), np.nan), int(counts.max(initial=0)) + 1
        if length <= self._series.longest:
            logs = self._series.logpmf(list(map(arb, self._values)), length, _SERIES_ERROR)[counts]
        if (doubtful := np.isnan(logs)).any():
            logs[doubtful] = _BallLaw(self._in_balls(), *self._values).logpmf(counts[doubtful])
        return logs

    def mean_and_variance(self) -> tuple[float, float]:
        return self._series.mean_and_variance(list(map(arb, self._values)))


class _BallLaw:
    """A family with no structure to use: its pmf in ball arithmetic, count by count."""

    def __init__(self, program: Program, *values: float) -> None:
        self._program, self._values = program, [to_fmpq(as_expr(value)) for value in values]

    def logpmf(self, counts: Array) -> Array:
        """The counts in between are evaluated too, since a negative probability may lie there."""
        checked = range(min(int(counts.max(initial=0)) + 4, _CHECKED_COUNTS))
        logs = {x: self._at(x) for x in sorted({*checked, *counts.tolist()})}
        return np.array([logs[x] for x in counts.tolist()])

    def _at(self, x: int) -> float:
        for bits in _BALL_BITS:
            with working_precision(bits):
                value = ball(self._program([*self._values, fmpq(x)])[0]).real
                if value < 0:
                    raise DomainError(f"P({x}) = {value.str(5, radius=False)} is negative")
                if value.is_zero() or value.rel_accuracy_bits() > 48:
                    return float(value.log()) if value > 0 else -np.inf
        raise PrecisionError(f"P({x}) is not resolved at {bits} bits")
