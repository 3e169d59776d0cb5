"""A law given by its general term, normalised in double precision, for likelihoods."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.numeric.deviance import Array, log_gamma_ratio
from symcount.numeric.summation import log_sum, summation_rule

_DENSE = 128
# Every count below _DENSE, then four points an octave. Each gap is a power of two.
_GRID = np.concatenate([np.arange(_DENSE), np.outer(2.0 ** np.arange(5, 51), [4, 5, 6, 7]).ravel()])
_NEGLIGIBLE = 42.0
_GENTLE = 6.0  # the most that log t may change across a gap that a Gauss rule is to sum
_GAUSS_ORDER = 10
_SPLITS = 8
_MOST_POINTS = 2**20


class TermLaw:
    """P(k) ∝ t(k) on 0 ≤ k ≤ end, with

    t(k) = exp(log_base·k + quadratic·k²) · ∏ Γ(ak+b)^p · ∏ (ak+b)^(ck+d) · rest(k),

    times (−1)^k if `alternating`. Terms that differ in sign are a DomainError.

    Unless `rest` is `smooth`, every term that matters is summed. log P(k) has an absolute error
    of about 1e-15 times the distance from k to the mode.
    """

    def __init__(
        self,
        log_base: float,
        gammas: Sequence[Sequence[float]] = (),
        powers: Sequence[Sequence[float]] = (),
        quadratic: float = 0.0,
        end: float = math.inf,
        rest: Callable[[Array], Array] | None = None,
        smooth: bool = True,
        alternating: bool = False,
    ) -> None:
        self._log_base, self._quadratic, self._end = log_base, quadratic, end
        self._gammas = [row for row in gammas if row[0] != 0 and row[2] != 0]
        self._powers, self._rest, self._smooth = powers, rest, smooth
        self._alternating, self._centre = alternating, 1.0
        with np.errstate(all="ignore"):
            self._nodes, weights, logs = self._rule()
            self._log_total = log_sum(logs, weights)
            self._probabilities = weights * np.exp(logs - self._log_total)
        if not math.isfinite(self._log_total):
            raise DomainError("the terms of the law are not finite and positive")

    def logpmf(self, counts: Array) -> Array:
        """log P(x) at an array of counts ≥ 0."""
        with np.errstate(all="ignore"):
            return self._log_term(np.asarray(counts, float)) - self._log_total

    def quadrature(self) -> tuple[Array, Array]:
        """Nodes k and probabilities p with E g(K) = p · g(k) for smooth g."""
        possible = self._probabilities > 0
        return self._nodes[possible], self._probabilities[possible]

    def _log_term(self, k: Array) -> Array:
        """log |t(k)| up to a constant, which is chosen to keep it small near the centre."""
        centre = self._centre
        step = k - centre
        value = step * (self._log_base + self._quadratic * (k + centre))
        for a, b, p in self._gammas:
            z, line = a * centre + b, a * k + b
            value += p * (log_gamma_ratio(z, a * step, line) if z > 100 else special.gammaln(line))
        for a, b, c, d in self._powers:
            z, line = a * centre + b, np.abs(a * k + b)
            if z > 100:
                ratio = np.where(line > z / 2, np.log1p(a * step / z), np.log(line / z))
                exponent = c * k + d
                value += np.where(exponent == 0, 0, exponent * ratio) + c * step * math.log(z)
            else:
                value += special.xlogy(c * k + d, line)
        if self._rest:
            value += np.log(self._rest(k))
        return value if self._end == math.inf else np.where(k <= self._end, value, -np.inf)

    def _check_signs(self, k: Array) -> None:
        signs = [(-1.0) ** k] if self._alternating else []
        signs += [special.gammasgn(a * k + b) ** p for a, b, p in self._gammas if min(a, b) < 0]
        signs += [np.sign(a * k + b) ** (c * k + d) for a, b, c, d in self._powers if min(a, b) < 0]
        if signs and np.ptp(np.prod(signs, axis=0)) != 0:
            raise DomainError("the terms of the law are not all positive")

    def _rule(self) -> tuple[Array, Array, Array]:
        """Nodes, weights and log-terms that sum the whole series."""
        grid, logs = self._survey()
        gaps = np.diff(grid)
        needed = _significant(grid, logs)
        if not needed.any():
            raise PrecisionError("the logarithms of the terms are too large for double precision")
        last = grid[1:][needed][-1]
        if last <= _DENSE:
            return grid[:_DENSE], np.ones(_DENSE), logs[:_DENSE]
        if last <= 8 * _DENSE or not self._smooth:
            first = grid[:-1][needed][0]
            if last - first > _MOST_POINTS:
                raise LimitError(f"the law spreads over more than {_MOST_POINTS} counts")
            nodes = np.arange(first, last)
            return nodes, np.ones(len(nodes)), self._log_term(nodes)
        nodes, weights = _composite_rule(grid[:-1][needed], gaps[needed])
        return nodes, weights, self._log_term(nodes)

    def _survey(self) -> tuple[Array, Array]:
        """A grid on which every peak is resolved, and the log-terms there."""
        grid, logs = _GRID, self._log_term(_GRID)
        if self._rest and not (sound := logs < np.inf).all() and sound[:_DENSE].all():
            # The other factors overflow out there.
            grid, logs = grid[: sound.argmin()], logs[: sound.argmin()]
        if not (logs < np.inf).all() or logs.max() == -np.inf:
            raise DomainError("the terms of the law are not finite and positive")
        self._check_signs(grid[logs > -np.inf])
        if logs[-1] + math.log(grid[-1]) > logs.max() - _NEGLIGIBLE / 2:
            raise LimitError(f"the terms of the law have not died out by k = {grid[-1]:.3g}")
        while len(coarse := _unresolved(grid, logs)) and len(grid) < 16 * len(_GRID):
            gaps = grid[coarse + 1] - grid[coarse]
            inner = grid[coarse, None] + np.floor(np.outer(gaps, np.arange(_SPLITS) / _SPLITS))
            self._centre = max(grid[logs.argmax()], 1.0)
            grid = np.union1d(grid, inner)
            logs = self._log_term(grid)
        return grid, logs


def _significant(grid: Array, logs: Array) -> Array:
    """Which gaps of the grid may hold a share of the sum."""
    return np.maximum(logs[:-1], logs[1:]) + np.log(np.diff(grid)) > logs.max() - _NEGLIGIBLE


def _unresolved(grid: Array, logs: Array) -> Array:
    """The long gaps that matter, or that may hide a peak, and over which log t changes much."""
    changes, gaps = np.diff(logs), np.diff(grid)
    doubtful = _significant(grid, logs)
    # A parabola's top is above the best of three points by less than the larger fall.
    falls = np.maximum(changes[:-1], -changes[1:])
    peaks = (changes[:-1] > 0) & (changes[1:] <= 0) & (falls > _GENTLE)
    peaks &= logs[1:-1] + falls > logs.max() - _NEGLIGIBLE
    steep = doubtful & (np.abs(changes) > _GENTLE)
    steep[:-1] |= peaks
    steep[1:] |= peaks
    return np.flatnonzero(steep & (gaps > 8 * _GAUSS_ORDER))


def _composite_rule(starts: Array, lengths: Array) -> tuple[Array, Array]:
    nodes, weights = [], []
    for length in np.unique(lengths):
        offsets, shares = summation_rule(int(length), _GAUSS_ORDER)
        chosen = starts[lengths == length]
        nodes.append((chosen[:, None] + offsets).ravel())
        weights.append(np.tile(shares, len(chosen)))
    return np.concatenate(nodes), np.concatenate(weights)
