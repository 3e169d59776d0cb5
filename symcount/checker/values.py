"""Enclosures of terms, by Arb and the kernels.

A finite enclosure shows that the term has a value at every point of the balls that its variables
are given, and an `arb` that the value is real. Where that cannot be shown, `Unproved` is raised.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpz, fmpz_poly

from symcount.budget import spend
from symcount.checker.functions import facts_of
from symcount.checker.tails import tail
from symcount.checker.terms import INFINITY, Term, Unproved, opposite, subterms, var
from symcount.errors import SymcountError
from symcount.kernels import mixture, named_series, prabhakar, wright
from symcount.kernels.balls import Number, ball, exact_integer, working_precision

_EXACT_BITS = 20_000
_EXACT_FACTORS = 500
_LONGEST_LOOP = 20_000
_CALL_UNITS = 300  # a kernel's own work is counted as it goes


class Valuation:
    """The values of terms at the ambient precision, given those of their variables."""

    def __init__(self, given: Mapping[Term, Number]) -> None:
        self._given = given
        self._values: dict[Term, Any] = dict(given)

    def extended(self, variable: Term, value: Number) -> Valuation:
        inner = Valuation({**self._given, variable: value})
        inner._values |= {t: v for t, v in self._values.items() if variable.data not in t.free}
        return inner

    def __call__(self, t: Term) -> Any:
        if (value := self._values.get(t)) is None:
            spend(4 + ctx.prec // 64)
            try:
                value = self._values[t] = _finite(self._compute(t))
            except (SymcountError, ArithmeticError, ValueError, TypeError) as error:
                raise Unproved(f"a term has no enclosure: {error}") from None
        return value

    def _compute(self, t: Term) -> Any:
        if t.head == "num":
            return t.data
        if t.head in ("add", "mul"):
            return reduce(add if t.head == "add" else mul, map(self, t.args))
        if t.head == "list":
            return list(map(self, t.args))
        if t.head == "if":
            return self._branches(*t.args)
        if t.head in ("sum", "product"):
            return self._loop(t)
        if t.head in _NATIVE and (value := _NATIVE[t.head](*map(self, t.args))) is not None:
            return value
        for condition, form in facts_of(t).forms:
            if all(self(arg) is not None for arg in t.args) and self.shows(condition):
                return self(form)
        raise Unproved(f"no enclosure of {t.data or t.head} is known here")

    def shows(self, formula: Term) -> bool:
        """Whether `formula` is certainly true."""
        if formula.head in ("and", "or"):
            return (all if formula.head == "and" else any)(map(self.shows, formula.args))
        try:
            return formula.head in _TESTS and _TESTS[formula.head](*map(self, formula.args))
        except Unproved:
            return False

    def _branches(self, condition: Term, then: Term, otherwise: Term) -> Number:
        for test, branch in ((condition, then), (opposite(condition), otherwise)):
            if self.shows(test):
                return self(branch)
        if condition.head in ("lt", "le") and _are_real(*map(self, condition.args)):
            one, other = ball(self(then)), ball(self(otherwise))
            return one.union(other) if _are_real(one, other) else acb(one).union(acb(other))
        raise Unproved("a condition could not be decided")

    def _loop(self, t: Term) -> Number:
        f, low, high = t.args
        start, stop = _whole(self(low)), None if high is INFINITY else _whole(self(high))
        k = var(f"\2{f.order[0]}")  # unlike the index of any loop inside, or around
        while k.data in f.free:
            k = var(f"{k.data}'")
        total: Number = fmpq(t.head == "product")
        if t.head == "sum" and (stop is None or stop - start > _EXACT_FACTORS):
            try:
                first, total = tail(self, f(k), k, start, stop)
                stop = first - 1
            except Unproved:
                if stop is None:
                    raise
        assert stop is not None
        # Backwards, a sum is minus that of the terms between its limits; a product, its inverse.
        sign, indices = 1 if stop >= start else -1, range(*sorted((start, stop + 1)))
        if indices.stop - indices.start > _LONGEST_LOOP:
            raise Unproved("a sum or a product is too long")
        for n in indices:
            value = self.extended(k, fmpq(n))(f(k))
            total = _finite(total + sign * value if t.head == "sum" else total * power(value, sign))
        return total


@lru_cache(maxsize=16384)
def rough_constant(t: Term) -> tuple[fmpq, fmpq] | None:
    """Bounds on a real constant of modest size, if they come cheaply."""
    if t.order[0] > 60 or any(part.head not in _CHEAP for part in subterms(t)):
        return None
    with working_precision(64):
        try:
            value = Valuation({})(t)
        except Unproved:
            return None
        if isinstance(value, fmpq):
            return value, value
        if not (isinstance(value, arb) and arb(2) ** -1000 < abs(value) < arb(2) ** 1000):
            return None
        return value.lower().fmpq(), value.upper().fmpq()


def _finite(value: Any) -> Any:
    if isinstance(value, fmpq):
        return value if value.height_bits() <= _EXACT_BITS else arb(value)
    if not isinstance(value, list) and not value.is_finite():
        raise Unproved("a term has no finite enclosure")
    return value.real if isinstance(value, acb) and value.imag.is_zero() else value


def _are_real(*values: Number) -> bool:
    return not any(isinstance(value, acb) for value in values)


def _integer(value: Number | int) -> int | None:
    """An exact ball can be an integer too long to write out."""
    short = isinstance(value, (int, fmpq)) or abs(value) < arb(2) ** _EXACT_BITS
    return exact_integer(value) if short else None


def _whole(value: Number) -> int:
    if (n := _integer(value)) is None:
        raise Unproved("a number is not known to be an integer")
    return n


def _is_fractional(x: Number) -> bool:
    return x.q != 1 if isinstance(x, fmpq) else _are_real(x) and not x.contains_integer()


def _is_regular(z: Number) -> bool:
    return ball(z).real > 0 or _is_fractional(z) or not ball(z).imag.contains(0)


_TESTS: dict[str, Callable[..., bool]] = {
    "lt": lambda a, b: _are_real(a, b) and b - a > 0,
    "le": lambda a, b: _are_real(a, b) and b - a >= 0,
    "eq": lambda a, b: a - b == 0,
    "ne": lambda a, b: not ball(a - b).contains(0),
    "defined": lambda _: True,
    "real": _are_real,
    "integer": lambda x: _integer(x) is not None,
    "fractional": _is_fractional,
    "regular": _is_regular,
}


def power(base: Number, exponent: Number | int) -> Number:
    n = _integer(exponent)
    if n == 0:
        return fmpq(1)
    if base == 0 and ball(exponent).real > 0:
        return fmpq(0)
    if n and isinstance(base, fmpq) and (base.height_bits() + 1) * abs(n) <= _EXACT_BITS:
        return base**n
    if n is not None and n > 0 and n % 2 == 0 and isinstance(base, arb) and base.contains(0):
        return _from_zero(base.abs_upper() ** n)
    if n is not None or (_are_real(base, exponent) and base > 0):
        return ball(base) ** (ball(exponent) if n is None else n)
    if _are_real(base, exponent) and base >= 0 and exponent > 0:
        return _from_zero(ball(base).abs_upper() ** ball(exponent))
    if ball(base).contains(0):
        raise Unproved("a power may have no value")
    return acb(base) ** acb(exponent)


def _from_zero(top: arb) -> arb:
    return top.union(arb(0)).nonnegative_part()


def _gamma_power(z: Number, p: Number) -> Number:
    n = _integer(z)
    if p == 0 or (n is not None and n <= 0 and ball(p).real < 0):
        return fmpq(p == 0)
    if n is not None and 0 < n <= _EXACT_FACTORS:
        return power(fmpq(fmpz.fac_ui(n - 1)), p)
    if _integer(p) is not None and ball(p).real < 0:
        return power(ball(z).rgamma(), -p)
    return power(_finite(ball(z).gamma()), p)


def _rising(x: Number, n: Number) -> Number | None:
    if (count := _integer(n)) is None or abs(count) > _EXACT_FACTORS:
        return None
    spend(abs(count))
    factors = (x + j for j in range(min(count, 0), max(count, 0)))
    return power(reduce(lambda a, b: _finite(a * b), factors, fmpq(1)), 1 if count >= 0 else -1)


def _polygamma(order: Number, z: Number) -> Number:
    if not (0 <= (m := _whole(order)) <= _EXACT_FACTORS and _is_regular(z)):
        raise Unproved("polygamma has no enclosure here")
    if isinstance(z, arb) and z.lower() > 0 and z.rel_accuracy_bits() < 30:  # it is monotone there
        return ball(_polygamma(order, z.lower())).union(_polygamma(order, z.upper()))
    spend(30)
    value = acb(z).digamma() if m == 0 else acb(m + 1).zeta(acb(z)) * -((-1) ** m) * fmpz.fac_ui(m)
    return value.real if _are_real(z) and value.is_finite() else value


def _arb(method: str) -> Callable[..., Number]:
    """Arb's function of the last argument: the real one where that has a value."""

    def apply(*values: Number) -> Number:
        *parameters, z = map(ball, values)
        is_real = _are_real(*values) and hasattr(z, method)
        if is_real and (value := getattr(z, method)(*parameters)).is_finite():
            return value
        return getattr(acb(z), method)(*parameters)

    return apply


def _kernel(compute: Callable[..., Number], real: int) -> Callable[..., Number | None]:
    """A kernel whose first `real` arguments must be real."""

    def apply(*values: Any) -> Number | None:
        spend(_CALL_UNITS)
        return compute(*values) if _are_real(*values[:real]) else None

    return apply


def _floor(x: Number) -> Number | None:
    step = x.floor() if _are_real(x) else None
    return fmpq(step) if isinstance(step, fmpz) else step


def _root(coefficients: list[Number], n: Number) -> Number | None:
    integers = list(map(_whole, coefficients))
    if len(integers) > 50 or max(map(abs, integers), default=0).bit_length() > 1000:
        return None
    # Arb isolates the real roots, gives them an imaginary part of exactly 0, and keeps them apart.
    roots = [z.real for z, _ in fmpz_poly(integers).complex_roots() if z.imag.is_zero()]
    ranked = [x for x in roots if sum(y < x for y in roots) == n]
    apart = all(x < y or y < x for i, x in enumerate(roots) for y in roots[:i])
    return ranked[0] if ranked and apart else None


def _stirling(n: Number, k: Number) -> Number | None:
    order, blocks = _whole(n), _whole(k)
    known = 0 <= order <= 1000 and blocks >= 0
    return fmpq(fmpz.stirling_s2(order, blocks) if blocks <= order else 0) if known else None


def _zeta(s: Number, a: Number) -> Number | None:
    if not (_are_real(a) and a > 0 and abs(ball(s)) < 10**6):
        return None
    value = acb(s).zeta(acb(a))
    return value.real if _are_real(s) and value.is_finite() else value


def _incomplete_beta(a: Number, b: Number, z: Number) -> Number:
    whole = ball(a).gamma() * ball(b).gamma() * ball(a + b).rgamma()
    return named_series.regularized_beta(a, b, z) * whole


def _tail_of(kernel: Callable[..., Number]) -> Callable[..., Number | None]:
    return _kernel(lambda *values: kernel(*values[:4], _whole(_floor(values[4]))), 5)


_SAME_IN_ARB = "exp log sin cos tanh atan asin acos asinh acosh atanh erf erfc erfi polylog"
_SAME_IN_ARB += " Ei expint Si Shi Ci Chi"
_AIRY = ("ai", "aiprime", "bi", "biprime")
_NATIVE: dict[str, Callable[..., Any]] = {
    "pi": arb.pi,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "I": lambda: acb(0, 1),
    "pow": power,
    "abs": lambda z: abs(z) if isinstance(z, fmpq) else abs(z).nonnegative_part(),
    "re": lambda z: z if _are_real(z) else z.real,
    "im": lambda z: fmpq(0) if _are_real(z) else z.imag,
    "floor": _floor,
    "gpow": _gamma_power,
    "loggamma": _arb("lgamma"),
    "polygamma": _polygamma,
    "rf": _rising,
    "zeta": _zeta,
    "stirling2": _stirling,
    "root": _root,
    "LambertW": _arb("lambertw"),
    **{f"bessel{kind}": _arb(f"bessel_{kind}") for kind in "ijky"},
    **{name: _arb(name.lower()) for name in _SAME_IN_ARB.split()},
    **{f"airy{name}": lambda z, j=j: ball(z).airy()[j] for j, name in enumerate(_AIRY)},
    "prabhakar": _kernel(prabhakar.prabhakar, 3),
    "wright": _kernel(wright.wright, 2),
    "eta": _kernel(named_series.eta, 4),
    "hyper": _kernel(named_series.pfq, 0),
    "lowergamma": _kernel(named_series.lower_gamma, 2),
    "uppergamma": _kernel(named_series.upper_gamma, 2),
    "betainc": _kernel(_incomplete_beta, 3),
    "gfpd_cdf": _tail_of(mixture.gfpd_cdf),
    "gfpd_sf": _tail_of(mixture.gfpd_sf),
}
_CHEAP = {"num", "add", "mul", "pow", "pi", "EulerGamma", "list", "root", "abs", "factorial"}
_CHEAP |= {"exp", "log", "sin", "cos", "atan", "erf", "gpow", "loggamma", "polygamma"}
