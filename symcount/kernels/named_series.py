"""The η function, pFq, and the incomplete gamma and beta functions.

Arb's own functions serve where the arguments are small. For large ones they are slow or loose,
and each function is written as a series of positive terms, which `sum_terms` takes at any size.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial

from flint import acb, arb, ctx, fmpq

from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.kernels.balls import (
    Ball,
    Number,
    Real,
    ball,
    indeterminate,
    unknown_at,
    working_precision,
)
from symcount.kernels.series import Term, sum_terms
from symcount.kernels.series.continuation import START, continued_pfq
from symcount.kernels.series.pieces import floor, real_part
from symcount.kernels.series.term import (
    ONE,
    ZERO,
    gamma_power,
    is_pole,
    real_power,
    simplest,
    size_bits,
)
from symcount.kernels.sizes import checked_bits

_SMALL_PARAMETER = 100  # for Arb's own functions
_SMALL_ARGUMENT = 1000
_LARGEST_COMPLEX = 10**5  # Arb alone takes complex parameters, one term at a time


def eta(alpha: Real, beta: Real, gamma: Real, nu: Real, z: Number) -> Ball:
    """Σ z^k Γ(k+γ) / (k! Γ(αk+β)^ν). When β = γ, the first term is Γ(β)^(1−ν)."""
    alpha, beta, gamma, nu, z = map(simplest, (alpha, beta, gamma, nu, z))
    term = Term(z, ((ONE, gamma, ONE), (ONE, ONE, -ONE), (alpha, beta, -nu)))
    if beta == 0 and gamma == 0:
        return gamma_power(beta, 1 - nu) + sum_terms(term, 1)
    if (alpha == 0 or nu == 0) and gamma > 0 and beta > 0:
        if abs(z) >= 1:
            raise DomainError(f"η diverges: with αν = 0 it needs |z| < 1, but z = {z}")
        if not abs(z) < 1:
            return unknown_at(z)
        with _guarded(beta, gamma, nu):
            return ball(gamma).gamma() * gamma_power(beta, -nu) * real_power(1 - z, -gamma)
    if alpha == 1 and nu == 1 and gamma > 0 and beta > 0 and not _is_positive(z):
        with _guarded(beta, gamma):
            return ball(gamma).gamma() * ball(beta).rgamma() * pfq([gamma], [beta], z)
    return sum_terms(term)


def pfq(upper: Sequence[Number], lower: Sequence[Number], z: Number) -> Ball:
    """Σ z^k ∏ (a)ₖ / (k! ∏ (b)ₖ), continued to z ≤ −1, and for ₁F₀ and ₂F₁ to complex z."""
    upper, lower, z = list(map(simplest, upper)), list(map(simplest, lower)), simplest(z)
    try:
        return _pfq(upper, lower, z)
    except DomainError:
        if any(_may_end_series(a) for a in upper):
            return unknown_at(z, *upper, *lower)
        raise


def _may_end_series(a: Number) -> bool:
    """Whether `a` is an inexact ball around one of 0, −1, −2, …"""
    inexact = isinstance(a, (arb, acb)) and not a.is_exact()
    return inexact and a.contains_integer() and not real_part(a) > 0


def _pfq(upper: list[Number], lower: list[Number], z: Number) -> Ball:
    stop = _last_index(upper, lower)
    if z == 0 or stop == 0:
        return arb(1)
    for value in list(upper):
        # `in` would also match an inexact ball with itself, though it may stand for two numbers.
        if any(value == other for other in lower) and not is_pole(value):
            upper.remove(value)
            lower.remove(value)
    if stop is None:
        _check_convergence(len(upper) - len(lower), z)
    with _guarded(z, *upper, *lower):
        if not lower and len(upper) < 2 and not any(isinstance(a, acb) for a in upper):
            return real_power(1 - z, -upper[0]) if upper else ball(z).exp()
    if any(isinstance(value, acb) for value in upper + lower):
        if not _all_below(_LARGEST_COMPLEX, z, *upper, *lower):
            raise LimitError(f"pFq with complex parameters is limited to size {_LARGEST_COMPLEX}")
        if stop is not None and any(map(is_pole, lower)):
            return _polynomial(upper, lower, z, stop)
        return _arb_pfq(upper, lower, z)
    if not _suits_arb(upper, lower, z, stop):
        return _transformed_pfq(upper, lower, z)
    if len(lower) == 1 and upper and not isinstance(z, acb):  # Arb's ₁F₁ and ₂F₁ can take minutes
        value = _transformed_pfq(upper, lower, z)
        return value if value.is_finite() else _arb_pfq(upper, lower, z)
    return _first_tight(_arb_pfq, _transformed_pfq, upper, lower, z)


def _last_index(upper: list[Number], lower: list[Number]) -> int | None:
    """Where the series ends, if it does."""
    stop = min((-int(a) for a in upper if is_pole(a)), default=None)
    for b in lower:
        if is_pole(b) and (stop is None or stop > -int(b)):
            raise DomainError(f"pFq has the lower parameter {b}, and its series does not end first")
    return stop


def _check_convergence(excess: int, z: Number) -> None:
    if excess > 1 and abs(z) > 0:
        raise DomainError("pFq diverges: p > q + 1, and its series does not end")
    if excess == 1 and not isinstance(z, acb) and z > 1:
        raise DomainError(f"pFq diverges: with p = q + 1 it needs z ≤ 1, but z = {z}")


def _suits_arb(upper: list[Number], lower: list[Number], z: Number, stop: int | None) -> bool:
    # Arb applies Kummer's transformation to ₁F₁(−m; −n; z), for which it is false.
    if any(map(is_pole, lower)) or not _all_below(_SMALL_PARAMETER, *upper, *lower):
        return False
    if stop is not None or (len(lower) == 1 and len(upper) <= 2):  # these have expansions at ∞
        return True
    return _all_below(_SMALL_ARGUMENT, z if len(upper) <= len(lower) else z * 1200)


def _arb_pfq(upper: list[Number], lower: list[Number], z: Number) -> Ball:
    with working_precision(ctx.prec + 32):
        value = acb(z).hypgeom([acb(a) for a in upper], [acb(b) for b in lower])
    if any(isinstance(x, acb) for x in [z, *upper, *lower]):
        return value
    return value.real if len(upper) <= len(lower) or z <= 1 or value.imag == 0 else indeterminate()


def _polynomial(upper: list[Number], lower: list[Number], z: Number, degree: int) -> Ball:
    """A series that ends before a lower parameter reaches 0, by Horner's rule."""
    with working_precision(ctx.prec + 32):
        total = acb(1)
        for k in reversed(range(degree)):
            ratio = math.prod(a + k for a in upper) / math.prod((b + k for b in lower), start=k + 1)
            total = 1 + total * (ratio * z)
    return total


def _transformed_pfq(upper: list[Real], lower: list[Real], z: Number) -> Ball:
    """Kummer's and Pfaff's transformations turn alternating terms into positive ones."""
    stop, shape = _last_index(upper, lower), (len(upper), len(lower))
    with _guarded(z, *upper, *lower):
        if stop is None and real_part(z) < 0:
            if shape == (1, 1):
                return ball(z).exp() * _pfq_series([lower[0] - upper[0]], lower, -z)
            if shape == (2, 1):
                b, a = sorted(upper, key=lambda value: ball(value).mid())
                return _pfaff(a, b, lower[0], z)
            if len(upper) == len(lower) + 1 and not isinstance(z, acb) and z < START and not z > -1:
                return continued_pfq(upper, lower, z, partial(_pfq_series, upper, lower, START))
        if stop is not None and shape == (2, 1) and _is_positive(z) and z < 1 and lower[0] > 0:
            a, b = upper if upper[0] == -stop else upper[::-1]
            if b > 0:
                return _pfaff(a, b, lower[0], z)
        if stop is None and len(upper) > len(lower) and abs(z) > 1:
            raise PrecisionError(f"no bound is known for this pFq outside |z| ≤ 1, at z = {z}")
        return _pfq_series(upper, lower, z)


def _pfaff(a: Real, b: Real, c: Real, z: Number) -> Ball:
    return real_power(1 - z, -a) * _pfq_series([a, c - b], [c], z / (z - 1))


def _pfq_series(upper: list[Real], lower: list[Real], z: Number, derivatives: int = 0) -> Ball:
    """The defining series, with z d/dz applied as often as `derivatives` says."""
    gammas, scale = [(ONE, ONE, -ONE)], arb(1)
    for value, power in [(a, ONE) for a in upper] + [(b, -ONE) for b in lower]:
        slope = ONE
        if is_pole(value):  # (−n)ₖ = (−1)^k n! / (n − k)!
            slope, value, power, z = -ONE, 1 - value, -power, -z
        gammas.append((slope, value, power))
        scale *= gamma_power(value, -power)
    term = Term(z, tuple(gammas), ((ONE, ZERO, ZERO, fmpq(derivatives)),))
    return scale * sum_terms(term, 0, _last_index(upper, lower))


def lower_gamma(a: Number, z: Number) -> Ball:
    """γ(a, z) = ∫₀^z t^(a−1) e^−t dt."""
    a, z = simplest(a), simplest(z)
    if is_pole(a):
        raise DomainError(f"the lower incomplete gamma function has a pole at a = {a}")
    if _leaves_real_line(a, z):
        return _complex_incomplete("gamma_lower", a, z)
    with _guarded(a, z):
        if a < _SMALL_PARAMETER or not (a > 0 and z > 0):
            return ball(z).gamma_lower(ball(a))
        if z > a:
            return ball(a).gamma() - upper_gamma(a, z)
        return _gamma_scale(a, z) * sum_terms(Term(z, ((ONE, a + 1, -ONE),)))


def upper_gamma(a: Number, z: Number) -> Ball:
    """Γ(a, z) = ∫_z^∞ t^(a−1) e^−t dt."""
    a, z = simplest(a), simplest(z)
    if _leaves_real_line(a, z):
        return _complex_incomplete("gamma_upper", a, z)
    with _guarded(a, z):
        if a < _SMALL_PARAMETER or not (a > 2 and z > 0):
            return _first_tight(_arb_upper_gamma, _with_more_bits(_arb_upper_gamma), a, z)
        if z < a:
            return ball(a).gamma() - lower_gamma(a, z)
        # Γ(a, z) = z^(a−1) e^−z + (a − 1) Γ(a − 1, z), applied until a is small.
        steps = floor(a) - 1
        head = _gamma_scale(a, z) * sum_terms(Term(1 / z, ((-ONE, a + 1, -ONE),)), 1, steps)
        rest = a - steps
        if not rest < _SMALL_PARAMETER:
            return indeterminate()
        return head + ball(a).gamma() * ball(rest).rgamma() * upper_gamma(rest, z)


def _leaves_real_line(a: Number, z: Number) -> bool:
    """Left of 0 the integral is real only for a whole a > 0."""
    if isinstance(a, acb) or isinstance(z, acb):
        return True
    return z < 0 and not (isinstance(a, fmpq) and a.q == 1 and a > 0)


def _complex_incomplete(method: str, a: Number, z: Number) -> acb:
    if abs(a) > _LARGEST_COMPLEX:
        raise LimitError(f"a complex incomplete gamma function needs |a| ≤ {_LARGEST_COMPLEX}")
    with _guarded(a, z):
        return getattr(acb(z), method)(acb(a))


def _arb_upper_gamma(a: Real, z: Real) -> Ball:
    return ball(z).gamma_upper(ball(a))


def _with_more_bits(function: Callable[..., Ball]) -> Callable[..., Ball]:
    def run(*arguments: Real) -> Ball:
        with working_precision(3 * ctx.prec + 4 * _SMALL_PARAMETER):
            return function(*arguments)

    return run


def _gamma_scale(a: Real, z: Real) -> arb:
    """Γ(a) z^a e^−z."""
    return (ball(a).lgamma() + a * ball(z).log() - z).exp()


def regularized_beta(a: Real, b: Real, x: Real) -> Ball:
    """I_x(a, b), for a, b > 0 and 0 ≤ x ≤ 1."""
    a, b, x = map(simplest, (a, b, x))
    if a <= 0 or b <= 0 or x < 0 or x > 1:
        raise DomainError(f"I_x(a, b) needs a, b > 0 and 0 ≤ x ≤ 1, but a = {a}, b = {b}, x = {x}")
    if a > 0 and b > 0 and (x == 0 or x == 1):
        return arb(x)
    if not (a > 0 and b > 0 and x > 0 and x < 1):
        return indeterminate()
    with _guarded(a, b, 1 / a, 1 / b):
        if x * (a + b + 2) > a + 1:  # past the bulk, where the complement's series is shorter
            return 1 - _beta_series(b, a, 1 - x)
        return _beta_series(a, b, x)


def _beta_series(a: Real, b: Real, x: Real) -> Ball:
    """I_x(a, b) = x^a (1 − x)^b / Γ(b) · Σ x^k Γ(a + b + k) / Γ(a + 1 + k)."""
    scale = (a * ball(x).log() + b * ball(1 - x).log() - ball(b).lgamma()).exp()
    return scale * sum_terms(Term(x, ((ONE, a + b, ONE), (ONE, a + 1, -ONE))))


def _guarded(*values: Number) -> AbstractContextManager[None]:
    """More bits, to cover exponentials of the values."""
    size = checked_bits(max(map(size_bits, values)), "an argument")
    return working_precision(ctx.prec + 16 + size)


def _first_tight(quick: Callable[..., Ball], sure: Callable[..., Ball], *arguments: object) -> Ball:
    first = quick(*arguments)
    if first.rel_accuracy_bits() > ctx.prec - 8:
        return first
    try:
        second = sure(*arguments)
    except (LimitError, PrecisionError):
        if first.is_finite():
            return first
        raise
    return first if first.is_finite() and not second.rad() < first.rad() else second


def _all_below(limit: int, *values: Number) -> bool:
    return all(abs(value) < limit for value in values)


def _is_positive(z: Number) -> bool:
    return not isinstance(z, acb) and z > 0
