"""Exact continuous and Poisson variates, from which the gfPd draws are made."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.random import Generator, RandomState

from symcount.errors import DomainError, LimitError
from symcount.inputs import shown
from symcount.numeric.deviance import Array, log_poisson
from symcount.numeric.memory import room_for
from symcount.numeric.mixture import MixtureLaw

Seed: TypeAlias = Generator | RandomState | np.random.SeedSequence | int | None
Size: TypeAlias = int | Sequence[int] | None

MOST_DRAWS = 10**9
_BLOCK = 2**14  # draws at a time, so that the work arrays stay in the cache
# NumPy's test for acceptance rounds λ log λ, so its error reaches 1e-9 here, and 1 at λ = 1e14.
_NUMPY_POISSON_BELOW = 1e6
_LARGEST_MEAN = 4e18


def as_generator(random_state: Seed) -> Generator:
    """As in SciPy, None means NumPy's global state."""
    if random_state is None:
        return Generator(np.random.mtrand.get_bit_generator())
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        rule = "a Generator, a RandomState or an integer ≥ 0"
        raise DomainError(f"random_state = {shown(random_state)}, but it must be {rule}") from None


def draw_array(
    draw: Callable[[Generator, int], Array], size: Size, random_state: Seed, dtype: type
) -> Array:
    """An array of the given shape. `draw` may return fewer values than it is asked for."""
    shape = as_shape(size)
    generator = as_generator(random_state)
    with room_for(math.prod(shape)), np.errstate(under="ignore"):
        values: Array = np.empty(math.prod(shape), dtype)
        filled = 0
        while filled < len(values):
            accepted = draw(generator, min(len(values) - filled, _BLOCK))
            values[filled : filled + len(accepted)] = accepted
            filled += len(accepted)
    return values.reshape(shape)


def as_shape(size: Size) -> tuple[int, ...]:
    lengths = () if size is None else size if np.iterable(size) else (size,)
    try:
        shape = tuple(map(operator.index, lengths))
    except TypeError:
        shape = (-1,)
    if min(shape, default=0) < 0:
        raise DomainError(
            f"size = {shown(size)}, but it must be an integer ≥ 0, or a tuple of them"
        )
    if math.prod(shape) > MOST_DRAWS:
        raise LimitError(f"size = {shown(size)} is past the limit of {MOST_DRAWS:,} draws a call")
    return shape


def _log_kanter(generator: Generator, count: int, alpha: float, complement: float) -> Array:
    """log Z(U)/Z(0) for U uniform on (0, π), with Z(u) = sin u / (sin^α αu · sin^(1−α) (1−α)u).

    Z decreases from Z(0) = α^−α (1−α)^−(1−α).
    """
    angle = math.pi * (1 - generator.random(count))
    sine = np.sin(angle)
    value = np.zeros(count)
    for share in (alpha, complement):
        if share > 0:
            value += share * np.log(share * sine / np.sin(share * angle))
    return value


def _log_kanter_peak(alpha: float, complement: float) -> float:
    return -sum(share * math.log(share) for share in (alpha, complement) if share > 0)


def log_m_wright(alpha: float, complement: float, generator: Generator, count: int) -> Array:
    """log S^−α for S one-sided stable. Kanter (1975): S^−α = Z(U) E^(1−α), E exponential."""
    value = _log_kanter(generator, count, alpha, complement)
    value += complement * np.log(generator.standard_exponential(count))
    return value + _log_kanter_peak(alpha, complement)


def _log_gamma_power(generator: Generator, count: int, shape: float, power: float) -> Array:
    """power · log G for G ~ Gamma(shape), as G' U^(1/shape), so that G cannot underflow."""
    boosted = np.log(generator.standard_gamma(shape + 1, count))
    return power * boosted - generator.standard_exponential(count) * (power / shape)


def _log_mixing(generator: Generator, count: int, law: MixtureLaw) -> Array:
    """At most `count` values of log Y, where E Y^k = Γ(β) Γ(δ + k) / (Γ(δ) Γ(β + αk)).

    Y = T B^α has these moments if T has the law of S^−α tilted by y^δ, and B ~ Beta(αδ, β − αδ).
    The tilt makes Kanter's E a Gamma(1 + (1−α)δ), and gives U a density proportional to Z^δ.
    As δα(1−α) ≤ β ≤ 1, rejection from the uniform keeps at least a third of the proposals.
    """
    alpha, complement, delta = float(law.alpha), float(1 - law.alpha), float(law.delta)
    if law.beta == law.delta == 1:
        return log_m_wright(alpha, complement, generator, count)
    if alpha == 0:
        return _log_gamma_power(generator, count, delta, 1)
    value = _log_kanter(generator, count, alpha, complement)
    value = value[delta * value >= -generator.standard_exponential(count)]
    count = len(value)
    value += _log_kanter_peak(alpha, complement)
    value += complement * np.log(generator.standard_gamma(1 + complement * delta, count))
    if law.omega > 0:
        odds = _log_gamma_power(generator, count, law.omega, 1)
        odds -= _log_gamma_power(generator, count, alpha * delta, 1)
        value -= alpha * np.logaddexp(0, odds)
    return value


def mixture_draws(law: MixtureLaw, generator: Generator, count: int) -> Array:
    """At most `count` draws of Poisson(μY)."""
    return poisson_draws(generator, float(law.mu) * np.exp(_log_mixing(generator, count, law)))


def poisson_draws(generator: Generator, means: Array) -> Array:
    """One draw for each mean."""
    large = means >= _NUMPY_POISSON_BELOW
    if not large.any():
        return generator.poisson(means)
    if means.max() > _LARGEST_MEAN:
        raise LimitError(f"a draw is near {means.max():.3g}; draws are limited to {_LARGEST_MEAN}")
    draws = generator.poisson(np.where(large, 0, means))
    (pending,) = np.nonzero(large)
    while len(pending):
        draws[pending], accepted = _propose_poisson(generator, means[pending])
        pending = pending[~accepted]
    return draws


def _propose_poisson(generator: Generator, means: Array) -> tuple[Array, Array]:
    """One round of Hörmann's (1993) transformed rejection, with the pmf in deviance form."""
    b = 0.931 + 2.53 * np.sqrt(means)
    a = -0.059 + 0.02483 * b
    u, v = generator.random(len(means)) - 0.5, generator.random(len(means))
    edge = np.maximum(0.5 - np.abs(u), 2.0**-54)
    whole = np.floor(means)
    fraction = means - whole
    steps = np.clip(np.floor((2 * a / edge + b) * u + fraction + 0.43), -whole, whole)
    accepted = (edge >= 0.07) & (v <= 0.9277 - 3.6224 / (b - 2))
    (rest,) = np.nonzero(~accepted)
    a, b, step = a[rest], b[rest], steps[rest]
    hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / edge[rest] ** 2 + b)
    log_pmf = log_poisson(whole[rest] + step, means[rest], step - fraction[rest])
    accepted[rest] = v[rest] * hat < np.exp(log_pmf)
    return whole.astype(np.int64) + steps.astype(np.int64), accepted
