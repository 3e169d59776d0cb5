"""The simulation methods of Cahoy, Di Nardo and Polito: stable draws, renewals, Monte Carlo."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.random import Generator
from numpy.typing import ArrayLike

from symcount.errors import DomainError, LimitError
from symcount.inputs import as_count, as_expr, shown
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.deviance import Array, log_poisson_peak
from symcount.numeric.frozen import as_reals, check_numeric
from symcount.numeric.memory import room_for
from symcount.numeric.sources import to_fraction
from symcount.numeric.structure import Fractional
from symcount.numeric.variates import Seed, Size, as_shape, draw_array, log_m_wright

MOST_RENEWALS = 10**9
MOST_MONTE_CARLO_DRAWS = 10**8
MOST_MONTE_CARLO_TERMS = 10**10
_WAITS_A_ROUND = 2**15


class MonteCarloEstimate(NamedTuple):
    estimate: Any
    stderr: Any


def _positive(value: object, name: str, most: sp.Expr = sp.oo) -> sp.Expr:
    number = as_expr(value, name)
    if not (number.is_number and number.is_positive and number <= most):
        rule = "a positive number" if most is sp.oo else f"a number in (0, {most}]"
        raise DomainError(f"{name} = {shown(number)}, but it must be {rule}")
    return number


def _stable_index(alpha: object) -> tuple[float, float]:
    """α and 1 − α."""
    exact = to_fraction(_positive(alpha, "alpha", sp.S.One))
    return float(exact), float(1 - exact)


def stable_rvs(alpha: object, size: Size = None, random_state: Seed = None) -> Any:
    """Draws of the one-sided stable S with E exp(−tS) = exp(−t^α), for 0 < α ≤ 1.

    For α below about 0.05 a draw may be past the range of doubles, and is then inf or 0.
    """
    index = _stable_index(alpha)
    logs = draw_array(partial(log_m_wright, *index), size, random_state, float)
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(np.divide(logs, -index[0], out=logs), out=logs)[()]


def renewal_rvs(alpha: object, mu: object, size: Size = None, random_state: Seed = None) -> Any:
    """fPd(α, μ) draws, by counting the waits V^(1/α) S that end by time 1. V has rate μ.

    A draw costs as many steps as its value. `FractionalPoisson(alpha, mu).numeric().rvs` gives
    the same law at a constant cost.
    """
    index, rate = _stable_index(alpha), float(_positive(mu, "mu"))
    steps = (1 + rate / math.gamma(1 + index[0])) * math.prod(as_shape(size))
    if steps > MOST_RENEWALS:
        raise LimitError(
            f"the renewal algorithm would take about {steps:.3g} steps, past the limit of "
            f"{MOST_RENEWALS:,}; FractionalPoisson(alpha, mu).numeric().rvs has no such cost"
        )
    with np.errstate(over="ignore", under="ignore"):
        draws = draw_array(partial(_count_renewals, *index, rate), size, random_state, np.int64)
    return int(draws) if size is None else draws


def _count_renewals(
    alpha: float, complement: float, rate: float, generator: Generator, count: int
) -> Array:
    renewals, running, clocks = np.zeros(count, np.int64), np.arange(count), np.zeros(count)
    while len(running):
        length = min(1 + _WAITS_A_ROUND // len(running), 1 + int(min(rate, _WAITS_A_ROUND)))
        total = len(running) * length
        logs = np.log(generator.standard_exponential(total) / rate)
        logs -= log_m_wright(alpha, complement, generator, total)
        times = clocks[:, None] + np.exp(logs / alpha).reshape(-1, length).cumsum(axis=1)
        renewals[running] += (times <= 1).sum(axis=1)
        going = times[:, -1] <= 1
        running, clocks = running[going], times[going, -1]
    return renewals


def monte_carlo_pmf(
    distribution: SymbolicLaw, x: ArrayLike, draws: int = 500_000, random_state: Seed = None
) -> MonteCarloEstimate:
    """The paper's estimate of P(x), and its standard error, from `draws` values of Y = S^−α.

    For fPd it is the mean of Poisson(x; μY). For gfPd(α, α, 1, μ) each term has the weight
    Γ(1 + α) Y. Every x uses the same draws.
    """
    alpha, rate, tilted = _estimator_for(distribution)
    index, points = _stable_index(alpha), as_reals(x, "x").astype(float)
    draws = as_count(draws, "draws", MOST_MONTE_CARLO_DRAWS)
    if draws < 2:
        raise DomainError(f"draws = {draws}, but a standard error needs at least 2")
    if not (np.isfinite(points) & (points >= 0) & (np.floor(points) == points)).all():
        raise DomainError(f"x = {shown(x)}, but it must hold whole numbers, 0 or more")
    if draws * points.size > MOST_MONTE_CARLO_TERMS:
        raise LimitError(
            f"{draws:,} draws at {points.size:,} counts is past the limit of "
            f"{MOST_MONTE_CARLO_TERMS:,} terms"
        )
    estimate, stderr = np.empty(points.shape), np.empty(points.shape)
    with room_for(draws, arrays=7), np.errstate(under="ignore"):
        mixing = np.exp(draw_array(partial(log_m_wright, *index), draws, random_state, float))
        weights, means = math.gamma(1 + index[0]) * mixing if tilted else 1.0, rate * mixing
        for place, count in np.ndenumerate(points):
            terms = weights * _poisson_kernel(count, means)
            # Scaled, so that the squares of tiny terms do not underflow.
            scale = terms.max() or 1.0
            estimate[place], stderr[place] = terms.mean(), scale * (terms / scale).std(ddof=1)
    return MonteCarloEstimate(estimate[()], stderr[()] / math.sqrt(draws))


def _poisson_kernel(count: float, means: Array) -> Array:
    if count == 0:
        return np.exp(-means)
    ratios = means / count
    return np.exp(log_poisson_peak(np.array(count)) + count * (np.log(ratios) - (ratios - 1)))


def _estimator_for(distribution: SymbolicLaw) -> tuple[sp.Expr, float, bool]:
    """α, μ, and whether the law is the tilted one."""
    if isinstance(distribution, Fractional) and not isinstance(distribution, type):
        check_numeric(distribution)
        match distribution._mixture():
            case alpha, beta, 1, mu if beta in (1, alpha):
                return alpha, float(mu), beta != 1
    raise DomainError(
        f"distribution = {shown(distribution)}, but it must be a FractionalPoisson(alpha, mu) "
        "or a TiltedFractionalPoisson(alpha, mu)"
    )
