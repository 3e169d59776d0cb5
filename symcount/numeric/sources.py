"""Log-probabilities at single points. Each fast source knows when to use the certified one."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import sympy as sp
from flint import arb, fmpq

from symcount.errors import DomainError, SymcountError
from symcount.evaluation import Program, evaluate
from symcount.evaluation.conversion import from_mpmath
from symcount.kernels.balls import working_precision
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.deviance import Array
from symcount.numeric.mixture import MixtureLaw
from symcount.numeric.structure import INDEX, Fractional, is_smooth, pgf_to_expand

DOUBLE_DIGITS = 17
_SERIES_TOLERANCE = 1e-11
# Logarithms of terms reach 1e20, and 1e-17 of them must survive the subtraction of log Z.
_WIDE_DIGITS, _WIDE_BITS = 38, 160


def certified_log(distribution: SymbolicLaw, method: str, x: int) -> float:
    """The logarithm of the pmf, cdf or sf at x, with an absolute error near 1e-17."""
    value = evaluate(getattr(distribution, method)(x), DOUBLE_DIGITS)
    if value.imag != 0 or value.real < 0:
        raise DomainError(f"{method}({x}) of {distribution} is {value}; it must not be negative")
    with working_precision(_WIDE_BITS):
        return float(from_mpmath(value).real.log()) if value else -np.inf


def _log_at(program: Program, x: int) -> arb:
    """The logarithm of a program's value, indeterminate if that may be negative."""
    try:
        (value,) = program([fmpq(x)])
    except SymcountError:
        return arb.nan()
    if not isinstance(value, (arb, fmpq)):
        return arb.nan()
    return arb.neg_inf() if value == 0 else arb(value).log()


def log_tail_bound(distribution: SymbolicLaw, start: int) -> float:
    """A bound on log P(X ≥ start), from the factorial moments aₙ.

    Markov's inequality for X(X−1)…(X−n+1) gives P(X ≥ s) ≤ aₙ (s − n)!/s! for every n ≤ s.
    """
    program, best = Program([distribution.factorial_moment(INDEX)], [INDEX]), 0.0
    with working_precision(_WIDE_BITS):
        for n in (2**j for j in range(start.bit_length())):
            bound = _log_at(program, n) + arb(start - n + 1).lgamma() - arb(start + 1).lgamma()
            if not bound < best:
                break
            best = float(bound.upper())
    return best


class TermSource:
    """A multiple of the pmf in ball arithmetic, over a normalizer that is certified once."""

    def __init__(self, distribution: SymbolicLaw, term: sp.Expr) -> None:
        self._distribution, self._program = distribution, Program([term], [INDEX])
        self.smooth = is_smooth(term)

    def __call__(self, counts: Array) -> Array:
        with working_precision(_WIDE_BITS):
            return np.array([self._at(x) for x in counts.tolist()])

    def _at(self, x: int) -> float:
        value = _log_at(self._program, x) - self._log_normalizer
        estimate = float(value)
        if float(value.rad()) < 1e-16 * (1 + abs(estimate)):
            return estimate
        return certified_log(self._distribution, "pmf", x)

    @cached_property
    def _log_normalizer(self) -> arb:
        start, end = int(self._distribution.support_start), self._distribution.support_end
        for x in (*range(start, start + 64), *(start + 2**n for n in range(6, 62))):
            if x <= end and (log_term := _log_at(self._program, x)).is_finite():
                log_pmf = evaluate(self._distribution.logpmf(x), _WIDE_DIGITS)
                return log_term - from_mpmath(log_pmf).real
        return arb.nan()


class SeriesSource:
    """The power series of the pgf in doubles, and balls where that is in doubt."""

    smooth = False

    def __init__(self, distribution: SymbolicLaw, pgf: sp.Lambda) -> None:
        from symcount.numeric.pgf_series import PGFSeries  # SciPy's BLAS is slow to load

        self._in_balls, series = cache(lambda: _by_pmf(distribution)), PGFSeries(pgf, [])
        self._table = cache(lambda length: series.logpmf([], length, _SERIES_TOLERANCE))
        # A count always has the same table, so its value never depends on what else was asked.
        self._lengths = [series.longest >> shift for shift in (8, 6, 4, 2, 0)]

    def tabulated(self, counts: Array) -> Array:
        """NaN where a count needs balls."""
        values = np.full(len(counts), np.nan)
        for first, stop in pairwise([0, *self._lengths]):
            if (chosen := (counts >= first) & (counts < stop)).any():
                values[chosen] = self._table(stop)[counts[chosen]]
        return values

    def __call__(self, counts: Array) -> Array:
        values = self.tabulated(counts)
        if (doubtful := np.isnan(values)).any():
            values[doubtful] = self._in_balls()(counts[doubtful])
        return values


class MixtureSource:
    """The contour integral of the gfPd families."""

    smooth = True

    def __init__(self, distribution: SymbolicLaw, law: MixtureLaw) -> None:
        self._distribution, self.law = distribution, law

    def __call__(self, counts: Array) -> Array:
        values, errors = self.law.estimate(counts)
        doubtful = ~((errors >= 0) & (errors < 3e-13 * (1 + np.abs(values) / 100)))
        for place in np.flatnonzero(doubtful):
            values[place] = certified_log(self._distribution, "pmf", int(counts[place]))
        return values


def to_fraction(value: sp.Expr) -> Fraction:
    """`value` itself if it is rational, and otherwise its first 40 digits."""
    if value.is_Rational:
        return Fraction(int(value.p), int(value.q))
    mantissa, exponent = evaluate(value, 40).man_exp
    return int(mantissa) * Fraction(2) ** int(exponent)


def _mixture_law(alpha: sp.Expr, beta: sp.Expr, delta: sp.Expr, mu: sp.Expr) -> MixtureLaw:
    """Irrational parameters are rounded so that α, 1 − α and β − αδ all keep their digits."""
    a, d = to_fraction(alpha), to_fraction(delta)
    a = a if a < 0.5 else 1 - to_fraction(1 - alpha)
    return MixtureLaw(a, a * d + to_fraction(beta - alpha * delta), d, to_fraction(mu))


def source_of(distribution: SymbolicLaw) -> TermSource | SeriesSource | MixtureSource:
    """The quickest source that the structure of a numeric distribution allows."""
    if isinstance(distribution, Fractional):
        law = _mixture_law(*distribution._mixture())
        if law.suits_doubles():
            return MixtureSource(distribution, law)
    if (term := distribution._term(INDEX)) is not None:
        return TermSource(distribution, term)
    pgf = pgf_to_expand(distribution)
    return _by_pmf(distribution) if pgf is None else SeriesSource(distribution, pgf)


def _by_pmf(distribution: SymbolicLaw) -> TermSource:
    """Counts past the end of the support never reach a source."""
    term = distribution.pmf(INDEX).xreplace({sp.Le(INDEX, distribution.support_end): sp.true})
    return TermSource(distribution, term)
