"""The table of functions: what each means, where it has a value, its range and its derivative.

Branches are the principal ones. `gpow(z, p)` is Γ(z)^p, which at a pole is 0 if Re p < 0 and 1 if
p = 0. `regular(z)` says that z is not 0, −1, −2, …. The sources are chapters of the DLMF.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq

from symcount.checker.ranges import NONNEGATIVE, POSITIVE, REAL, Range
from symcount.checker.terms import (
    FALSE,
    HALF,
    ONE,
    TRUE,
    ZERO,
    Operand,
    Term,
    add,
    both,
    either,
    eq,
    function,
    integer,
    lam,
    make,
    mul,
    ne,
    opposite,
    real,
    regular,
    sequence,
    whole,
)

PI, EULER, IMAGINARY = make("pi"), make("EulerGamma"), make("I")
exp, log, sin, cos, erf, absolute, floor = map(
    function, ("exp", "log", "sin", "cos", "erf", "abs", "floor")
)
gpow, loggamma, polygamma, rf, zeta = map(function, ("gpow", "loggamma", "polygamma", "rf", "zeta"))
prabhakar, wright, eta, hyper = map(function, ("prabhakar", "wright", "eta", "hyper"))
total, product, diff, limit, choose = map(function, ("sum", "product", "diff", "limit", "if"))

Forms: TypeAlias = list[tuple[Term, Term]]
_FEW_FACTORS = 32
_UNIT = Range((fmpq(-1), False), (fmpq(-1), False))
_OPEN_UNIT = Range((fmpq(-1), True), (fmpq(-1), True))


def gamma(z: Operand) -> Term:
    return gpow(z, 1)


def rgamma(z: Operand) -> Term:
    return gpow(z, -1)


def positive(*values: Term) -> Term:
    return both(*(value > 0 for value in values))


def reals(*values: Term) -> Term:
    return both(*map(real, values))


def is_count(n: Term) -> Term:
    return both(integer(n), n >= 0)


@dataclass(frozen=True)
class Facts:
    """What is known of one call, once its arguments have values."""

    # Under each condition, the call has a value just where the formula has, and the same one.
    # Callers rely on that for the arguments too, so one that plays no part stays, times 0.
    forms: Forms = field(default_factory=list)
    domain: Term = FALSE  # enough for a value
    ranges: list[tuple[Term, Range]] = field(default_factory=list)
    # Under `analytic`, the call is analytic in its last argument, with the derivative `slope`.
    slope: Term | None = None
    analytic: Term = FALSE
    parity: int = 0  # 1 if even, −1 if odd


def _means(formula: Term) -> Facts:
    return Facts([(TRUE, formula)])


def _entire(z: Term, slope: Term, values: Range = REAL, parity: int = 0) -> Facts:
    return Facts([], TRUE, [(real(z), values)], slope, TRUE, parity)


def _on(inside: Term, slope: Term | None, values: Range = REAL, domain: Term = FALSE) -> Facts:
    """A function that is real and analytic under the condition `inside`."""
    return Facts([], either(inside, domain), [(inside, values)], slope, inside)


def _power(b: Term, e: Term) -> Facts:
    ranges = [(both(b > 0, real(e)), POSITIVE), (both(b >= 0, real(e)), NONNEGATIVE)]
    domain = either(ne(b, 0), e >= 0)
    return Facts([], domain, [*ranges, (both(real(b), integer(e)), REAL)])


def _gamma_power(z: Term, p: Term) -> Facts:
    signs = [(both(z > 0, real(p)), POSITIVE), (both(z >= 0, real(p)), NONNEGATIVE)]
    return Facts([], either(regular(z), p <= 0), [*signs, (both(real(z), integer(p)), REAL)])


def _logarithm(z: Term) -> Facts:
    signs = [(z > 1, POSITIVE), (z >= 1, NONNEGATIVE), (both(z >= 0, z < 1), POSITIVE.negated())]
    signs += [(both(z >= 0, z <= 1), NONNEGATIVE.negated()), (z >= 0, REAL)]
    return Facts([], ne(z, 0), signs, 1 / z, z > 0)


def _polygamma(m: Term, z: Term) -> Facts:
    inside = both(is_count(m), regular(z))
    signs = [(both(is_count((m - 1) / 2), real(z)), POSITIVE), (both(is_count(m), real(z)), REAL)]
    signs.append((both(is_count(m / 2 - 1), z > 0), POSITIVE.negated()))
    return Facts([], inside, signs, polygamma(m + 1, z), inside)


def _rising(x: Term, n: Term) -> Facts:
    """x(x + 1)…(x + n − 1), 1/((x − 1)…(x + n)) for a negative integer n, or Γ(x + n)/Γ(x)."""
    reflected = (-1) ** n * gamma(1 - x) * rgamma(1 - x - n)
    forms = [
        (regular(x + n), gamma(x + n) * rgamma(x)),
        (both(integer(n), regular(1 - x)), reflected),
    ]
    if (length := whole(n)) is not None and 0 <= length <= _FEW_FACTORS:
        forms = [(TRUE, mul(*(x + j for j in range(length))) if length else 0 * x + 1)]
    return Facts(forms, is_count(n), [(reals(x, n), REAL)])


def _binomial(n: Term, k: Term) -> Facts:
    forms = [(regular(n + 1), gamma(n + 1) * rgamma(k + 1) * rgamma(n - k + 1))]
    forms += [(regular(k + 1), rf(n - k + 1, k) * rgamma(k + 1)), (is_count(-k - 1), 0 * n)]
    return Facts(forms, integer(k), [(reals(n, k), REAL)])


def _double_factorial(n: Term) -> Facts:
    even = 2 ** (n / 2) * gamma(n / 2 + 1)
    return Facts([(is_count(n / 2), even), (is_count((n + 1) / 2), even * (2 / PI) ** HALF)])


def _stirling(n: Term, k: Term) -> Facts:
    inside = both(is_count(n), is_count(k))
    forms = [(both(inside, eq(k, n)), ONE), (both(inside, either(k > n, both(k < 1, n > 0))), ZERO)]
    return Facts(forms, inside, [(inside, NONNEGATIVE)])


def _harmonic(n: Term, s: Term) -> Facts:
    forms = [(eq(s, 1), polygamma(0, n + 1) + EULER), (s > 1, zeta(s, 1) - zeta(s, n + 1))]
    return Facts([*forms, (is_count(n), total(lam(lambda k: k**-s), 1, n))])


def _prabhakar(a: Term, b: Term, c: Term, z: Term) -> Facts:
    inside = both(reals(b, c), either(a > 0, both(a >= 0, z < 1)))
    signs = [(both(inside, real(z)), REAL), (both(positive(a, b), c >= 0, z >= 0), POSITIVE)]
    forms = [(both(eq(a, 0), reals(b, c), z < 1), (1 - z) ** -c * rgamma(b))]
    return Facts(forms, inside, signs, c * prabhakar(a, a + b, c + 1, z), inside)


def _wright(a: Term, b: Term, z: Term) -> Facts:
    inside = both(a > -1, real(b))
    signs = [(both(inside, real(z)), REAL), (both(a >= 0, b > 0, z >= 0), POSITIVE)]
    return Facts([], inside, signs, wright(a, a + b, z), inside)


def eta_converges(a: Term, nu: Term, z: Term) -> Term:
    return both(a >= 0, nu >= 0, either(positive(a, nu), both(z > -1, z < 1)))


def _eta(a: Term, b: Term, c: Term, nu: Term, z: Term) -> Facts:
    first = either(both(b >= 0, c > 0), both(eq(b, 0), eq(c, 0), nu >= 1))
    inside = both(eta_converges(a, nu, z), first, a + b > 0)
    signs = [(both(inside, real(z)), REAL), (both(inside, z > 0), POSITIVE)]
    signs.append((both(inside, b > 0, z >= 0), POSITIVE))
    return Facts([], inside, signs, eta(a, a + b, c + 1, nu, z), inside)


def _hyper(upper: Term, lower: Term, z: Term) -> Facts:
    """pFq. A series that an upper parameter ends, ends there; with p = q + 1 it is cut at z ≥ 1."""
    surplus = len(upper.args) - len(lower.args)
    reach = TRUE if surplus <= 0 else z < 1 if surplus == 1 else FALSE
    inside = both(*map(regular, lower.args), either(reach, *(is_count(-a) for a in upper.args)))
    values = (*upper.args, *lower.args)
    signs = [(both(inside, reals(*values, z)), REAL)]
    signs.append((both(inside, positive(*values), z >= 0), POSITIVE))
    slope = hyper(*(sequence(*(value + 1 for value in side.args)) for side in (upper, lower)), z)
    for factor in (*upper.args, *(1 / b for b in lower.args)):
        slope = factor * slope
    return Facts([], inside, signs, slope, both(inside, reach))


def _bessel(sign: int) -> Callable[[Term, Term], Facts]:
    def facts(nu: Term, z: Term) -> Facts:
        series = (z / 2) ** nu * wright(1, nu + 1, sign * z**2 / 4)
        return Facts([(both(real(nu), either(nu >= 0, ne(z, 0))), series)])

    return facts


def _second_kind(head: str, sign: int, values: Range) -> Callable[[Term, Term], Facts]:
    return lambda nu, z: _on(
        both(real(nu), z > 0), (sign * make(head, nu - 1, z) - make(head, nu + 1, z)) / 2, values
    )


def _lower_gamma(a: Term, z: Term) -> Facts:
    inside = positive(a, z)
    signs = [(inside, POSITIVE), (both(a > 0, z >= 0), NONNEGATIVE)]
    return Facts([], both(a > 0, z >= 0), signs, z ** (a - 1) * exp(-z), inside)


def _upper_gamma(a: Term, z: Term) -> Facts:
    return _on(both(real(a), z > 0), -(z ** (a - 1)) * exp(-z), POSITIVE, both(a > 0, z >= 0))


def _incomplete_beta(a: Term, b: Term, z: Term) -> Facts:
    """∫ t^(a − 1) (1 − t)^(b − 1) dt from 0 to z."""
    slope = z ** (a - 1) * (1 - z) ** (b - 1)
    return _on(positive(a, b, z, 1 - z), slope, POSITIVE, both(positive(a, b), z >= 0, z <= 1))


def _lambert(z: Term) -> Facts:
    w = make("LambertW", z)
    return _on(z * exp(1) > -1, exp(-w) / (1 + w), domain=TRUE)


def gfpd_pmf(a: Term, b: Term, d: Term, mu: Term, x: Term) -> Term:
    return gamma(b) * rf(d, x) * mu**x * rgamma(x + 1) * prabhakar(a, a * x + b, d + x, -mu)


def _gfpd_cdf(a: Term, b: Term, d: Term, mu: Term, x: Term) -> Facts:
    inside = both(a >= 0, a <= 1, positive(b, d, mu), a * d <= b)
    head = total(lam(lambda k: gfpd_pmf(a, b, d, mu, k)), 0, floor(x))
    return Facts([(both(inside, x >= 0), head), (both(inside, x < 0), ZERO)])


# The names of a function's parameters give its arity; `upper` and `lower` are lists.
TABLE: dict[str, Callable[..., Facts]] = {
    "pi": lambda: _on(TRUE, None, POSITIVE),
    "EulerGamma": lambda: _on(TRUE, None, POSITIVE),
    "Catalan": lambda: _on(TRUE, None, POSITIVE),
    "I": lambda: _means((-1) ** HALF),
    "undefined": lambda: Facts(),
    "bracket": _means,  # keeps a sum or a product whole inside another
    "pow": _power,
    "exp": lambda z: _entire(z, exp(z), POSITIVE),
    "log": _logarithm,
    "sin": lambda z: _entire(z, cos(z), _UNIT, -1),
    "cos": lambda z: _entire(z, -sin(z), _UNIT, 1),
    "tan": lambda z: _means(sin(z) / cos(z)),
    "cot": lambda z: _means(cos(z) / sin(z)),
    "sinh": lambda z: _means((exp(z) - exp(-z)) / 2),
    "cosh": lambda z: _means((exp(z) + exp(-z)) / 2),
    "tanh": lambda z: _means(1 - 2 / (exp(2 * z) + 1)),
    "atan": lambda z: replace(_on(real(z), 1 / (1 + z**2), domain=ne(1 + z**2, 0)), parity=-1),
    "asin": lambda z: _on(positive(1 - z, 1 + z), (1 - z**2) ** -HALF, domain=TRUE),
    "acos": lambda z: _means(PI / 2 - make("asin", z)),
    "asinh": lambda z: Facts([(real(z), log(z + (1 + z**2) ** HALF))]),
    "acosh": lambda z: Facts([(z >= 1, log(z + (z**2 - 1) ** HALF))]),
    "atanh": lambda z: Facts([(positive(1 - z, 1 + z), (log(1 + z) - log(1 - z)) / 2)]),
    "erf": lambda z: _entire(z, 2 * exp(-(z**2)) / PI**HALF, _OPEN_UNIT, -1),
    "erfc": lambda z: _means(1 - erf(z)),
    "erfi": lambda z: _entire(z, 2 * exp(z**2) / PI**HALF, REAL, -1),
    # Ei jumps across the negative axis, so there it has a derivative only along the axis.
    "Ei": lambda z: replace(_on(z > 0, exp(z) / z), forms=[(z < 0, -make("expint", 1, -z))]),
    "expint": lambda nu, z: replace(
        _on(both(real(nu), z > 0), -make("expint", nu - 1, z), POSITIVE),
        forms=[(TRUE, exp(-z) / z)] if nu is ZERO else [],
    ),
    "Si": lambda z: Facts([], TRUE, [(real(z), REAL)], sin(z) / z, ne(z, 0), -1),
    "Shi": lambda z: Facts([], TRUE, [(real(z), REAL)], make("sinh", z) / z, ne(z, 0), -1),
    "Ci": lambda z: _on(z > 0, cos(z) / z),
    "Chi": lambda z: _on(z > 0, make("cosh", z) / z),
    "airyai": lambda z: _entire(z, make("airyaiprime", z)),
    "airybi": lambda z: _entire(z, make("airybiprime", z)),
    "airyaiprime": lambda z: _entire(z, z * make("airyai", z)),
    "airybiprime": lambda z: _entire(z, z * make("airybi", z)),
    "LambertW": _lambert,
    "abs": lambda z: Facts([(z >= 0, z), (z <= 0, -z)], TRUE, [(TRUE, NONNEGATIVE)], parity=1),
    "re": lambda z: Facts([(real(z), z)], TRUE, [(TRUE, REAL)]),
    "im": lambda z: Facts([(real(z), ZERO)], TRUE, [(TRUE, REAL)]),
    "floor": lambda x: Facts([(integer(x), x)], real(x), [(real(x), REAL), (x >= 0, NONNEGATIVE)]),
    "ceiling": lambda x: _means(-floor(-x)),
    "max": lambda x, y: _means(choose(x >= y, x, y)),
    "min": lambda x, y: _means(choose(x <= y, x, y)),
    "sign": lambda x: _means(choose(eq(x, 0), 0, x / absolute(x))),
    "gpow": _gamma_power,
    "loggamma": lambda z: _on(z > 0, polygamma(0, z), domain=regular(z)),
    "polygamma": _polygamma,
    "factorial": lambda n: _means(gamma(n + 1)),
    "factorial2": _double_factorial,
    "rf": _rising,
    "ff": lambda x, n: _means(rf(x - n + 1, n)),
    "binomial": _binomial,
    "catalan": lambda n: Facts([(n >= 0, gamma(2 * n + 1) * rgamma(n + 1) * rgamma(n + 2))]),
    "beta": lambda a, b: _means(gamma(a) * gamma(b) * rgamma(a + b)),
    "harmonic": _harmonic,
    "zeta": lambda s, a: _on(both(s > 1, a > 0), -s * zeta(s + 1, a), POSITIVE),
    "stirling2": _stirling,
    "bell": lambda n, x: Facts(
        [(is_count(n), total(lam(lambda k: make("stirling2", n, k) * x**k), 0, n))]
    ),
    "polylog": lambda s, z: _on(both(real(s), z < 1), None),
    "prabhakar": _prabhakar,
    "mittag_leffler": lambda a, b, z: _means(prabhakar(a, b, ONE, z)),
    "wright": _wright,
    "m_wright": lambda a, y: Facts([(a >= 0, wright(-a, 1 - a, -y))]),
    "eta": _eta,
    "hyper": _hyper,
    "besseli": _bessel(1),
    "besselj": _bessel(-1),
    "besselk": _second_kind("besselk", -1, POSITIVE),
    "bessely": _second_kind("bessely", 1, REAL),
    "lowergamma": _lower_gamma,
    "uppergamma": _upper_gamma,
    "betainc": _incomplete_beta,
    "gfpd_cdf": _gfpd_cdf,
    "gfpd_sf": lambda a, b, d, mu, x: _means(1 - make("gfpd_cdf", a, b, d, mu, x)),
    # The real root of Σ upper[j] xʲ that has n smaller ones. An enclosure shows that it exists.
    "root": lambda upper, n: Facts(ranges=[(TRUE, REAL)]),
}
_NOTHING = Facts()


@lru_cache(maxsize=16384)
def facts_of(call: Term) -> Facts:
    return TABLE[call.head](*call.args) if call.head in TABLE else _NOTHING


def alternatives(t: Term) -> Forms:
    """The formulas that a call or a choice of branches stands for, each with its condition."""
    if t.head == "if":
        return [(t.args[0], t.args[1]), (opposite(t.args[0]), t.args[2])]
    return facts_of(t).forms


def is_polygamma(t: Term) -> bool:
    """Of order 0, 1, 2, …. In SymPy, negative orders have other poles and grow faster."""
    return t.head == "polygamma" and whole(t.args[0]) in range(1000)


def polynomial(coefficients: Term, x: Term) -> Term:
    return add(*(c * x**degree for degree, c in enumerate(coefficients.args)))
