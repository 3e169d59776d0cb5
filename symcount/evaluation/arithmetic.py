"""Powers, gamma quotients and other operations that keep rationals exact while that is cheap."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpz

from symcount.errors import DomainError, LimitError
from symcount.kernels.balls import Number, Real, ball, exact_integer, indeterminate, widen
from symcount.kernels.series import Term, sum_terms

_EXACT_BITS = 20_000
_EXACT_FACTORS = 500
_EXACT_BELL_ORDER = 100
MAX_STIRLING_ORDER = 1000


def add(first: Number, *others: Number) -> Number:
    for other in others:
        first = first + other
    # Arb keeps the radius of a finite term that is added to −∞.
    return first.mid() if isinstance(first, arb) and is_infinite(first) else first


def is_infinite(value: arb) -> bool:
    """Whether `value` is certainly +∞, or certainly −∞."""
    return not value.is_finite() and (value > 0 or value < 0)


def is_unknown(value: Number) -> bool:
    """Whether `value` says nothing. It may then be complex, even if its ball is a real one."""
    if isinstance(value, fmpq) or value.is_finite():
        return False
    return isinstance(value, acb) or not is_infinite(value)


def if_known(function: Callable[..., Number]) -> Callable[..., Number]:
    """`function`, without Arb's conclusions from a real NaN, such as that its sine is in ±1."""
    return lambda *values: indeterminate() if any(map(is_unknown, values)) else function(*values)


def multiply(first: Number, *others: Number) -> Number:
    for other in others:
        first = first * other
    return first


def power(base: Number, exponent: Number) -> Number:
    """The principal power, with 0⁰ = 1."""
    n = exact_integer(exponent)
    if n == 0:
        return fmpq(1)
    if base == 0:
        if ball(exponent).real < 0:
            raise DomainError("the expression divides by zero")
        return fmpq(0) if ball(exponent).real > 0 else indeterminate()
    if n is not None:
        if isinstance(base, fmpq) and (base.height_bits() - 1) * abs(n) <= _EXACT_BITS:
            return base ** (n if abs(base) != 1 else n % 2)
        value = ball(base) ** n
        # An exact 2^(10^12) would pass for an integer that can be written out.
        return widen(value, abs(value) / arb(2) ** ctx.prec) if n > _EXACT_BITS else value
    if isinstance(base, acb) or isinstance(exponent, acb) or not base > 0:
        return acb(base) ** acb(exponent)
    return ball(base).sqrt() if exponent == fmpq(1, 2) else ball(base) ** ball(exponent)


def is_pole(z: Number) -> bool:
    n = exact_integer(z)
    return n is not None and n <= 0


def gamma(z: Number) -> Number:
    n = exact_integer(z)
    if n is not None and n <= 0:
        raise DomainError(f"the gamma function has a pole at {n}")
    if n is not None and n <= _EXACT_FACTORS:
        return fmpq(fmpz.fac_ui(n - 1))
    if isinstance(z, fmpq) and ctx.prec > 2000 and z.q <= 1000 and abs(z) < _EXACT_FACTORS:
        return arb.gamma_fmpq(z)
    return ball(z).gamma()


def gamma_power(z: Number, exponent: Number) -> Number:
    """Γ(z)^exponent, which for a negative exponent is zero at the poles."""
    if exponent == 0:
        return fmpq(1)
    if ball(exponent).real < 0 and (is_pole(z) or not (isinstance(z, fmpq) or ball(z).real > 0)):
        if is_pole(z):
            return fmpq(0)
        if exact_integer(exponent) is not None:
            return power(ball(z).rgamma(), -exponent)
    return power(gamma(z), exponent)


def rising(x: Number, n: Number) -> Number:
    count = exact_integer(n)
    if count is not None and abs(count) <= _EXACT_FACTORS:
        if count < 0:
            return power(rising(x + count, -n), fmpq(-1))
        return multiply(fmpq(1), *(x + step for step in range(count)))
    if count is not None and is_pole(x):
        return power(fmpq(-1), n) * gamma(1 - x) * gamma_power(1 - x - n, fmpq(-1))
    return gamma(x + n) * gamma_power(x, fmpq(-1))


def falling(x: Number, n: Number) -> Number:
    return rising(x - n + 1, n)


def binomial(n: Number, k: Number) -> Number:
    if is_pole(k + 1):
        return fmpq(0)
    return falling(n, k) * gamma_power(k + 1, fmpq(-1))


def double_factorial(n: Number) -> Number:
    odd = whole_number(n + 1, "the argument of factorial2, plus 1") % 2 == 0
    value = power(fmpq(2), n / 2) * gamma(n / 2 + 1)
    return value * (2 / arb.pi()).sqrt() if odd else value


def stirling2(n: Number, k: Number) -> fmpq:
    order = whole_number(n, "the order of a Stirling number", MAX_STIRLING_ORDER)
    blocks = whole_number(k, "the second argument of a Stirling number")
    return fmpq(fmpz.stirling_s2(order, blocks) if blocks <= order else 0)


def touchard(n: Number, x: Number | int = 1) -> Number:
    """The Bell polynomial Σ S(n, k) xᵏ."""
    order = whole_number(n, "the order of a Bell polynomial")
    if order > _EXACT_BELL_ORDER:  # Dobiński's formula, e^−x Σ kⁿ xᵏ / k!
        zero, one = fmpq(0), fmpq(1)
        term = Term(one * x, ((one, one, -one),), ((one, zero, zero, fmpq(order)),))
        return sum_terms(term, 1) * ball(-x).exp()
    total = fmpq(0)
    for k in range(order, -1, -1):
        total = total * x + stirling2(n, fmpq(k))
    return total


def whole_number(value: Number, name: str, limit: int | None = None) -> int:
    n = exact_integer(value)
    if n is None or n < 0:
        raise DomainError(f"{name} is {value}, but it must be a whole number, 0 or more")
    if limit is not None and n > limit:
        raise LimitError(f"{name} is {n}, past the limit of {limit:,}")
    return n


def real(value: Number, name: str) -> Real:
    """`value`, which has to be real; no information if its imaginary part is in doubt."""
    if not isinstance(value, acb):
        return value
    if value.is_finite() and not value.imag.contains(0):
        raise DomainError(f"{name} is {value.str(8)}, but it must be real")
    return value.real if value.imag.is_zero() else indeterminate()


def analytic(method: str) -> Callable[..., Number]:
    """Arb's function of the last argument: real where that is defined, and otherwise complex."""

    def apply(*values: Number) -> Number:
        *parameters, z = map(ball, values)
        if hasattr(arb, method) and not any(isinstance(value, acb) for value in values):
            result = getattr(z, method)(*parameters)
            if result.is_finite():
                return result
        return getattr(acb(z), method)(*parameters)

    return if_known(apply)


def logarithm(z: Number) -> Number:
    return arb.neg_inf() if z == 0 else analytic("log")(z)


def log_gamma(z: Number) -> Number:
    return arb.pos_inf() if is_pole(z) else analytic("lgamma")(z)


def times_logarithm(logarithm: Number, *factors: Number) -> Number:
    """c·log b as the logarithm of b^c: it is 0 at c = 0, even if b is 0 or ∞."""
    scale = multiply(*factors)
    if isinstance(logarithm, arb) and is_infinite(logarithm) and not isinstance(scale, acb):
        return scale if scale == 0 else logarithm * sign(scale)
    return logarithm * scale


def stepwise(method: str) -> Callable[[Number], Real]:
    """floor or ceil, exact whenever the ball lies within one step."""

    def apply(z: Number) -> Real:
        step: Any = getattr(real(z, f"the argument of {method}"), method)()
        integer = step.unique_fmpz() if isinstance(step, arb) else step
        return step if integer is None else fmpq(integer)

    return apply


def sign(z: Number) -> Number:
    return fmpq((z > 0) - (z < 0)) if isinstance(z, fmpq) else z.sgn()


def largest(*values: Number) -> Real:
    best, *others = (real(value, "an argument of Max or Min") for value in values)
    for other in others:
        best = best if best >= other else other if other >= best else ball(best).max(ball(other))
    return best
