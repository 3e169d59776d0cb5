"""Sums a window term by term, with recurrences where the slopes allow them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from itertools import accumulate, islice, repeat
from operator import add, methodcaller, mul, truediv

from flint import acb, arb, ctx, fmpq

from symcount.kernels import work
from symcount.kernels.balls import Ball, Number, Real, ball, exact_integer
from symcount.kernels.series.term import ONE, Term, is_narrow, is_zero, log_gamma, term_value

_LONG_BITS = 2000  # from here on, exact rational methods beat the general ones
_MOST_STORED = 10_000  # powers of whole numbers


def plain_job(term: Term, first: int, last: int, bits: int) -> work.Job:
    """Evaluates each term afresh, so the arguments may have any sign."""
    each = len(term.gammas) * work.gamma_seconds(bits)
    each += (2 + len(term.gammas) + len(term.powers)) * 2 * work.logarithm_seconds(bits)
    return work.Job(
        work.repeated(last - first + 1, each),
        lambda: sum((term_value(term, k) for k in range(first, last + 1)), arb(0)),
    )


def direct_job(term: Term, first: int, last: int, bits: int) -> work.Job:
    """For positive arguments, save that of a whole power of 1/Γ, which may be ≤ 0 throughout."""
    count = last - first + 1
    product, logarithm = work.product_seconds(bits), work.logarithm_seconds(bits)
    each, once = 3 * product, 0.0
    for a, b, p in term.gammas:
        if _recurs(a, b, p, count, bits):
            once += int(a.q) * work.gamma_seconds(bits) / (4 if isinstance(b, fmpq) else 1)
            each += 4 * product + (0 if a == 1 else 1e-6 + 3e-7 * abs(int(a.p)))
            each += _power_seconds(p, bits)
        else:
            each += work.gamma_seconds(bits) + logarithm
    for _, _, c, d in term.powers:
        each += 3 * product + (0 if c == 0 and exact_integer(d) is not None else 2 * logarithm)
    if isinstance(term.base, acb) or not is_zero(term.quadratic):
        each += 3 * logarithm
    return work.Job(once + work.repeated(count, each), lambda: _sum(term, range(first, last + 1)))


def _sum(term: Term, indices: range) -> Ball:
    total = arb(0)
    for value in term_values(term, indices):  # `sum` would run in C, and not notice Ctrl-C
        total += value
    return total


def term_values(term: Term, indices: range) -> Iterator[Ball]:
    """Each factor joins the ratio of successive terms, the other factors, or the logarithms."""
    count, first = len(indices), arb(1)
    ratios: Iterator[arb] = repeat(first)
    factors: list[Iterator[Ball]] = []
    logs: list[Iterator[arb]] = []
    if isinstance(term.base, acb):  # repeated products would inflate a complex ball
        factors.append(term.base**k for k in indices)
    elif is_narrow(term.base) or not abs(term.base) > 0:
        first, ratios = ball(term.base) ** indices[0], repeat(ball(term.base))
    else:
        sign = arb(-1 if term.base < 0 else 1)
        first, ratios = sign ** indices[0], repeat(sign)
        logs.append(map(mul, indices, repeat(abs(term.base).log())))
    for a, b, p in term.gammas:
        recurs = _recurs(a, b, p, count, ctx.prec)
        if recurs and a == 1:
            first *= _gamma(indices[0] + b, p < 0) ** ball(abs(p))
            ratios = map(mul if p > 0 else truediv, ratios, _steps(b, abs(p), indices))
        elif recurs:
            factors.append(_raised(_gamma_values(a, b, indices, p < 0), abs(p)))
        elif a * indices[0] + b <= 0:
            factors.append(_raised(map(arb.rgamma, _line(a, b, indices)), -p))
        else:
            logs.append(map(mul, map(log_gamma, _line(a, b, indices)), repeat(ball(p))))
    for a, b, c, d in term.powers:
        if c == 0 and (isinstance(b, acb) or exact_integer(d) is not None):
            factors.append(_raised(_line(a, b, indices), d))
        else:
            logs.append(map(mul, map(arb.log, _line(a, b, indices)), _line(c, d, indices)))
    if not is_zero(term.quadratic):
        logs.append(map(mul, _line(term.quadratic, 0, indices), indices))
    if logs:
        factors.append(map(arb.exp, map(sum, zip(*logs, strict=True))))
    values: Iterator[Ball] = accumulate(islice(ratios, count - 1), mul, initial=first)
    for factor in factors:
        values = map(mul, values, factor)
    return values


def _recurs(a: Real, b: Real, p: Real, count: int, bits: int) -> bool:
    """Whether Γ(ak + b)^p is best found from Γ(y + m) = (y)ₘ Γ(y), where a = m/n."""
    small = isinstance(a, fmpq) and abs(a.p) <= bits // 16 and 2 * a.q <= count
    return small and is_narrow(b) and is_narrow(p)


def _line(a: Real, b: Number | int, indices: range) -> Iterator[Ball]:
    """a k + b, with no cancellation when it is rational."""
    if isinstance(a, fmpq) and isinstance(b, fmpq):
        if a.q == 1 and b.q == 1:
            return map(arb, _progression(int(a * indices[0] + b), int(a), indices))
        return map(arb, _progression(a * indices[0] + b, a, indices))
    return map(add, map(mul, indices, repeat(ball(a))), repeat(ball(b)))


def _progression(first: fmpq | int, step: fmpq | int, indices: range) -> Iterator[fmpq | int]:
    return accumulate(repeat(step, len(indices) - 1), initial=first)


def _steps(b: Real, p: Real, indices: range) -> Iterator[arb]:
    """(k + b)^p. The power of a whole number is the product of those of its factors."""
    shift = exact_integer(b)
    cheap = isinstance(p, fmpq) and p.q <= 2
    if cheap or shift is None or indices[-1] + shift > min(2 * len(indices), _MOST_STORED):
        return _raised(_line(ONE, b, indices), p)
    powers, exponent = [arb(0)], ball(p)
    for n in range(1, indices[-1] + shift + 1):
        factor = math.gcd(n, 2 * 3 * 5 * 7)
        powers.append(powers[factor] * powers[n // factor] if 1 < factor < n else n**exponent)
    return iter(powers[indices[0] + shift :])


def _gamma_values(a: fmpq, b: Real, indices: range, reciprocal: bool) -> Iterator[arb]:
    """Γ(ak + b) or its reciprocal, with one recurrence for each residue of k modulo n."""
    up, down = (truediv, mul) if reciprocal else (mul, truediv)
    pending = deque(_gamma(a * k + b, reciprocal) for k in indices[: int(a.q)])
    step = int(a.p)
    rising = arb.rising_fmpq_ui if isinstance(b, fmpq) else arb.rising
    for k in indices:
        value, y = pending.popleft(), a * k + b
        yield value
        if step > 0:
            pending.append(up(value, rising(y, step)))
        else:
            pending.append(down(value, rising(y + step, -step)))


def _gamma(y: Real, reciprocal: bool) -> arb:
    small = isinstance(y, fmpq) and y.q > 1 and y.height_bits() < 40 and abs(y) < ctx.prec
    if small and ctx.prec > _LONG_BITS:
        return arb.gamma_fmpq(y) ** (-1 if reciprocal else 1)
    return ball(y).rgamma() if reciprocal else ball(y).gamma()


def _takes_root(p: Real, bits: int) -> bool:
    return isinstance(p, fmpq) and p.height_bits() < 8 and bits > _LONG_BITS


def _power_seconds(p: Real, bits: int) -> float:
    if isinstance(p, fmpq) and p.q <= 2:
        return 2 * p.height_bits() * work.product_seconds(bits)
    return (0.6 if _takes_root(p, bits) else 2) * work.logarithm_seconds(bits)


def _raised(values: Iterator[Ball], p: Real) -> Iterator[Ball]:
    if p == 1:
        return values
    if 2 * p == 1:
        return map(methodcaller("sqrt"), values)
    if _takes_root(p, ctx.prec) and p.q > 2:
        values, p = map(methodcaller("root", int(p.q)), values), p * p.q
    return map(pow, values, repeat(ball(p)))
