"""What each function in a certificate means, in fractions and plain mpmath.

A number is a `Fraction` while it is exact. Nothing here comes from symcount.
"""

import math
import operator
from fractions import Fraction
from functools import reduce
from itertools import count

from mpmath import libmp, mp

ZERO, ONE = Fraction(0), Fraction(1)
_EXACT_FACTORS, _MOST_TERMS, _TERMS_BEFORE_DOUBT = 60, 2500, 66


class NoValue(Exception):
    """The term has no value."""


class Unsure(Exception):
    """These simple methods cannot tell."""


def need(condition, otherwise=NoValue):
    if not condition:
        raise otherwise


def tolerance():
    """A third of the working digits count; the rest absorb cancellation."""
    return mp.ldexp(1, -(mp.prec // 3))


def inexact(x):
    return (
        mp.make_mpf(libmp.from_rational(x.numerator, x.denominator, mp.prec))
        if type(x) is Fraction
        else x
    )


def is_real(*values):
    return not any(isinstance(x, mp.mpc) for x in values)


def is_whole(x):
    return type(x) is Fraction and x.denominator == 1


def is_pole(x):
    return is_whole(x) and x <= 0


def tidy(x):
    """Take what is real, or a whole number other than 0, to within the tolerance, to be so."""
    if type(x) is Fraction:
        return x
    if isinstance(x, int):
        return Fraction(x)
    need(mp.isfinite(x))
    if isinstance(x, mp.mpc):
        if abs(x.imag) > tolerance() * abs(x.real):
            return x
        x = x.real
    if not x or (
        abs(math.remainder(min(abs(float(x)), 1e6 + 0.5), 1)) < 1e-9 and _is_near_whole(x)
    ):
        return Fraction(int(mp.nint(x)))
    return x


def _is_near_whole(x):
    return mp.nint(x) != 0 and abs(x - mp.nint(x)) < tolerance()


def add(*values):
    if all(type(x) is Fraction for x in values):
        return reduce(operator.add, values or [ZERO])
    values = list(map(inexact, values))
    total = mp.fsum(values)
    return ZERO if mp.mag(total) < max(map(mp.mag, values)) - mp.prec // 3 else total


def mul(*values):
    if all(type(x) is Fraction for x in values):
        return reduce(operator.mul, values or [ONE])
    return mp.fprod(map(inexact, values))


def sign(x):
    need(is_real(x))
    return (x > 0) - (x < 0)


def minus(x, y):
    return tidy(add(x, -y))


def power(base, exponent):
    if base == 0:
        need(exponent == 0 or exponent.real > 0)
        return Fraction(exponent == 0)
    if type(base) is Fraction and is_whole(exponent):
        if abs(base) == 1:
            return base ** (exponent % 2)
        if abs(exponent) * (base.numerator.bit_length() + base.denominator.bit_length()) < 600:
            return base**exponent
    need(abs(exponent) < 10**200, Unsure)
    return mp.power(inexact(base), inexact(exponent))


def gamma_power(z, p=ONE):
    if is_pole(z):
        need(p == 0 or p.real < 0)
        return Fraction(p == 0)
    need(abs(z) < 10**200, Unsure)
    exact = is_whole(z) and z < _EXACT_FACTORS
    return power(Fraction(math.factorial(int(z) - 1)) if exact else mp.gamma(inexact(z)), p)


def rgamma(z):
    return gamma_power(tidy(z), -ONE)


def rising(x, n):
    if is_whole(n) and abs(n) < 12:
        factors = (tidy(x + j) for j in range(min(int(n), 0), max(int(n), 0)))
        return power(mul(*factors), Fraction(sign(n)))
    end = tidy(add(x, n))
    if is_pole(x) and is_pole(end):
        return mul(power(-ONE, n), gamma_power(1 - x), rgamma(1 - end))
    return mul(gamma_power(end), rgamma(x))


def binomial(n, k):
    return ZERO if is_pole(k + 1) else mul(rising(tidy(add(n, -k, ONE)), k), rgamma(k + 1))


def series(summand, start=0, *, may_diverge=False):
    """Term by term, or by Levin's transformation where the terms fall as a power."""
    total, biggest, small, partial = mp.zero, mp.zero, 0, []
    negligible = tolerance() / 1000
    for n in count():
        value = inexact(summand(Fraction(start + n)))
        total, biggest = total + value, max(biggest, abs(value))
        partial.append(total)
        small = small + 1 if abs(value) <= negligible * abs(total) else 0
        if small > 3 and n > (8 if total else 20):
            break
        if may_diverge and n == _TERMS_BEFORE_DOUBT and _falls_slowly(summand):
            total = _accelerated(partial[: 3 + mp.dps // 2])
            break
        need(n < _MOST_TERMS, Unsure)
    if abs(total) >= biggest * tolerance() * 1000:
        return total
    need(biggest < 100 and abs(total) < biggest * tolerance(), Unsure)
    return ZERO


def _falls_slowly(summand):
    """Judged far out. Raises `NoValue` for a series that is seen to diverge."""
    try:
        far, after, further = (inexact(summand(Fraction(k))) for k in (2**40, 2**40 + 1, 2**41))
    except Unsure:
        return False
    if not (far and further):
        return False
    order = mp.log(abs(far / further), 2)
    need(order > (1 if abs(after / far - 1) < 1e-6 else 0) + 1e-6)
    return order < 50


def _accelerated(partial):
    estimates = [
        mp.levin(method="levin", variant="u").update_psum(sums)[0]
        for sums in (partial, partial[:-1])
    ]
    need(abs(estimates[0] - estimates[1]) < tolerance() * abs(estimates[0]) / 10, Unsure)
    return estimates[0]


def _prabhakar(a, b, c, z):
    need(is_real(a) and a >= 0, Unsure)
    if a == 0:
        need(abs(z) < 1 or (is_real(z) and z < 1), Unsure)
        return mul(power(1 - z, -c), rgamma(b))
    return _power_series(lambda k: rgamma(add(mul(a, k), b)), z, c)


def _wright(a, b, z):
    need(is_real(a) and a > -1, Unsure)
    return _power_series(lambda k: rgamma(add(mul(a, k), b)), z)


def _power_series(weight, z, c=None):
    """Σ weight(k) (c)ₖ zᵏ/k!, or the same without (c)ₖ."""
    z, front = inexact(z), [mp.one]

    def summand(k):
        need(k < 600, Unsure)
        front.append(front[-1] * z * (1 if c is None else inexact(c + k)) / (int(k) + 1))
        return front[-2] * inexact(weight(k))

    return series(summand)


def _eta(a, b, c, nu, z):
    need(is_real(a, b, c, nu) and a >= 0 and nu >= 0, Unsure)
    if b == 0 and c == 0 and nu >= 1:  # the first term is the limit of Γ(b)^(1 − ν)
        later = series(lambda k: mul(power(z, k), 1 / k, gamma_power(tidy(mul(a, k)), -nu)), 1)
        return add(Fraction(nu == 1), later)
    weighted = _power_series(lambda k: gamma_power(tidy(add(mul(a, k), b)), -nu), z, c)
    return mul(gamma_power(c), weighted)


def _hyper(upper, lower, z):
    if ends := [int(-a) for a in upper if is_pole(a)] + [0] * (z == 0):
        need(min(ends) < _MOST_TERMS, Unsure)
        terms = [ONE]
        for k in range(min(ends)):
            below = power(mul(*(b + k for b in (*lower, ONE))), -ONE)
            terms.append(mul(terms[-1], z, below, *(a + k for a in upper)))
        return add(*terms)
    need(not any(map(is_pole, lower)) and len(upper) <= len(lower) + 1)
    if len(upper) > len(lower):
        need(abs(z) < 0.95 or (len(upper) < 3 and not (is_real(z) and z >= 1)), Unsure)
    return mp.hyper(list(map(inexact, upper)), list(map(inexact, lower)), inexact(z))


def _gfpd_cdf(a, b, d, mu, x):
    need(is_real(x) and x < 30, Unsure)
    terms = (
        mul(rising(d, k), power(mu, k), rgamma(k + 1), _prabhakar(a, add(mul(a, k), b), d + k, -mu))
        for k in map(Fraction, range(int(_floor(x)) + 1))
    )
    return mul(gamma_power(b), add(*terms))


def _floor(x):
    need(is_real(x))
    return Fraction(math.floor(x) if type(x) is Fraction else int(mp.floor(x)))


def _counts(*values, least=0):
    need(all(is_whole(n) and least <= n < 200 for n in values), Unsure)
    return map(int, values)


def _stirling(n, k):
    return Fraction(int(mp.stirling2(*_counts(n, k), exact=True)))


def _bell(n, x):
    (order,) = _counts(n)
    return add(*(mul(_stirling(n, k), power(x, k)) for k in map(Fraction, range(order + 1))))


def _polygamma(m, z):
    need(not is_pole(z))
    need(z.real > -200, Unsure)
    return mp.psi(*_counts(m), inexact(z))


def _harmonic(n, s):
    if is_whole(n) and 0 <= n < 200:
        return add(*(power(Fraction(k), -s) for k in range(1, int(n) + 1)))
    need(not is_pole(n + 1))
    return mp.harmonic(inexact(n)) if s == 1 else add(_zeta(s, ONE), -_zeta(s, n + 1))


def _zeta(s, a):
    need(s != 1)
    need(not is_pole(a), Unsure)
    return mp.zeta(inexact(s), inexact(a))


def _polylog(s, z):
    need(abs(z) < 0.9 or z == -1 or is_whole(s), Unsure)
    return mp.polylog(int(s) if is_whole(s) else inexact(s), inexact(z))


def _root(coefficients, n):
    need(coefficients and coefficients[-1] != 0, Unsure)
    roots = mp.polyroots(list(map(inexact, reversed(coefficients))), maxsteps=200, extraprec=100)
    ranked = sorted(x for x in map(tidy, roots) if is_real(x))
    need(is_whole(n) and 0 <= n < len(ranked))
    return ranked[int(n)]


def _plain(function, pole=lambda *values: False, largest=10**4):
    def apply(*values):
        need(not pole(*values))
        need(all(abs(x) < largest for x in values), Unsure)
        return function(*map(inexact, values))

    return apply


def _circular(function):
    """Exactly 0 at a multiple of π, or of π/2."""
    plain = _plain(function)
    return lambda z: ZERO if abs(value := plain(z)) < tolerance() * abs(inexact(z)) else value


def _extreme(direction):
    def apply(x, y):
        need(is_real(x, y))
        return x if sign(minus(x, y)) == direction else y

    return apply


def _beta(a, b):
    return mul(gamma_power(a), gamma_power(b), rgamma(add(a, b)))


def _incomplete(function):
    def apply(a, z):
        need(z != 0 or a.real > 0)
        return _plain(function)(a, z)

    return apply


_sin, _cos = _circular(mp.sin), _circular(mp.cos)
_AS_IN_MPMATH = "sinh cosh tanh asin acos asinh acosh erf erfc erfi besseli besselj besselk bessely"
MEANINGS = {
    **{name: _plain(getattr(mp, name)) for name in _AS_IN_MPMATH.split()},
    **{name: _plain(getattr(mp, name.lower())) for name in ("Si", "Shi", "airyai", "airybi")},
    **{name: _plain(getattr(mp, name.lower()), lambda z: z == 0) for name in ("Ei", "Ci", "Chi")},
    "airyaiprime": _plain(lambda z: mp.airyai(z, 1)),
    "airybiprime": _plain(lambda z: mp.airybi(z, 1)),
    "expint": _plain(mp.expint),
    "add": add,
    "mul": mul,
    "pow": power,
    "pi": lambda: +mp.pi,
    "EulerGamma": lambda: +mp.euler,
    "Catalan": lambda: +mp.catalan,
    "I": lambda: mp.mpc(0, 1),
    "undefined": lambda: need(False),
    "bracket": lambda z: z,
    "exp": _plain(mp.exp, largest=10**200),
    "log": _plain(mp.log, lambda z: z == 0, math.inf),
    "sin": _sin,
    "cos": _cos,
    "tan": lambda z: mul(_sin(z), power(_cos(z), -ONE)),
    "cot": lambda z: mul(_cos(z), power(_sin(z), -ONE)),
    "atan": _plain(mp.atan, largest=math.inf),
    "atanh": _plain(mp.atanh),
    "LambertW": _plain(mp.lambertw),
    "abs": abs,
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "max": _extreme(1),
    "min": _extreme(-1),
    "sign": lambda z: sign(z) if is_real(z) else mp.sign(z),
    "gpow": gamma_power,
    "loggamma": _plain(mp.loggamma, is_pole, 10**200),
    "polygamma": _polygamma,
    "factorial": lambda n: gamma_power(n + 1),
    "factorial2": lambda n: math.prod(range(*_counts(n, least=-1), 0, -2)),
    "rf": rising,
    "ff": lambda x, n: rising(tidy(add(x, -n, ONE)), n),
    "binomial": binomial,
    "catalan": lambda n: mul(binomial(2 * n, n), power(n + 1, -ONE)),
    "beta": _beta,
    "harmonic": _harmonic,
    "zeta": _zeta,
    "stirling2": _stirling,
    "bell": _bell,
    "polylog": _polylog,
    "prabhakar": _prabhakar,
    "mittag_leffler": lambda a, b, z: _prabhakar(a, b, ONE, z),
    "wright": _wright,
    "m_wright": lambda a, y: _wright(-a, 1 - a, -y),
    "eta": _eta,
    "hyper": _hyper,
    "lowergamma": _incomplete(lambda a, z: mp.gammainc(a, 0, z) if z else 0),
    "uppergamma": _incomplete(mp.gammainc),
    "betainc": _plain(lambda a, b, z: mp.betainc(a, b, 0, z)),
    "gfpd_cdf": _gfpd_cdf,
    "gfpd_sf": lambda *values: add(ONE, -_gfpd_cdf(*values)),
    "root": _root,
}
