"""Random sums against their terms added up in plain mpmath, at integer and boundary parameters."""

import random
import warnings

import mpmath
import pytest
import sympy as sp

import symcount as sc
from symcount.special import summation

mp = mpmath.MPContext()
mp.dps = 60
R, oo = sp.Rational, sp.oo
a, b, z = sp.symbols("a b z")
k = sp.Symbol("k", integer=True)
PARAMETERS = [*range(-4, 5), 1, 2, 12, R(1, 2), R(-3, 2), R(7, 3)]
RANGES = [(0, oo), (0, oo), (1, oo), (3, oo), (-2, oo), (0, 20), (-6, 14), (2, 5), (19, 2), (4, 3)]


class Plain:
    """The definitions, in mpmath. At an integer count they are finite products."""

    exp, loggamma, sqrt, Abs, floor, power = mp.exp, mp.loggamma, mp.sqrt, abs, mp.floor, mp.power
    gamma, rgamma = mp.gamma, mp.rgamma

    @staticmethod
    def rf(x, n):
        if not mp.isint(n):
            return mp.gamma(x + n) * mp.rgamma(x)
        return mp.fprod(x + j for j in range(int(n))) / mp.fprod(x + j for j in range(int(n), 0))

    @staticmethod
    def ff(x, n):
        return Plain.rf(x - n + 1, n)

    @staticmethod
    def binomial(x, n):
        return 0 if mp.isnpint(n + 1) else Plain.ff(x, n) * mp.rgamma(n + 1)

    @staticmethod
    def beta(x, y):
        return mp.gamma(x) * mp.gamma(y) * mp.rgamma(x + y)


class Symbolic:
    exp, loggamma, sqrt, Abs, floor, power = sp.exp, sp.loggamma, sp.sqrt, sp.Abs, sp.floor, sp.Pow
    gamma, rf, ff, binomial, beta = sp.gamma, sp.rf, sp.ff, sp.binomial, sp.beta

    @staticmethod
    def rgamma(x):
        return 1 / sp.gamma(x)


FACTORS = [
    lambda m, k, a, b: m.rf(a, k),
    lambda m, k, a, b: 1 / m.rf(b, k),
    lambda m, k, a, b: m.rf(a - k, b),
    lambda m, k, a, b: m.rf(k + a, 2),
    lambda m, k, a, b: m.ff(a, k),
    lambda m, k, a, b: m.ff(k, b),
    lambda m, k, a, b: m.binomial(a, k),
    lambda m, k, a, b: m.binomial(k, b),
    lambda m, k, a, b: m.binomial(k - 1, k - a),
    lambda m, k, a, b: m.binomial(k + a - 1, k),
    lambda m, k, a, b: m.binomial(a - k, b),
    lambda m, k, a, b: m.binomial(a - k, k),
    lambda m, k, a, b: m.binomial(5 - k, 3),
    lambda m, k, a, b: m.binomial(2 * k + a, k),
    lambda m, k, a, b: m.binomial(b, a - k),
    lambda m, k, a, b: m.Abs(m.binomial(a - k, 3)),
    lambda m, k, a, b: m.gamma(k + a),
    lambda m, k, a, b: m.rgamma(k + b),
    lambda m, k, a, b: m.rgamma(b - k),
    lambda m, k, a, b: m.rgamma(k / 2 + b),
    lambda m, k, a, b: m.beta(k + a, b),
    lambda m, k, a, b: (k + a) ** 2,
    lambda m, k, a, b: 1 / (k + b),
    lambda m, k, a, b: 1 / (k**2 + b),
    lambda m, k, a, b: m.power(k + a, b),
    lambda m, k, a, b: m.power(k + b, k),
    lambda m, k, a, b: m.sqrt((k - a) * (k - b)),
    lambda m, k, a, b: m.sqrt(m.rf(a, k)),
    lambda m, k, a, b: m.power(a, k),
    lambda m, k, a, b: m.power(a / 13, k**2),
    lambda m, k, a, b: m.exp(m.loggamma(k + (2 * a + 1) / 4) / 2),
    lambda m, k, a, b: m.Abs(k - a),
    lambda m, k, a, b: m.floor(k / 2 + a),
    lambda m, k, a, b: m.rgamma(k + a) - m.rgamma(k + b) + 1,
]


def added_up(term, start, stop):
    """Karr's convention, and None where a term is not defined."""
    sign, indices = 1, range(start, 45 if stop is oo else stop + 1)
    if stop < start:
        sign, indices = -1, range(stop + 1, start)
    try:
        terms = [term(mp.mpf(j)) for j in indices]
    except (ZeroDivisionError, ValueError):
        return None
    return sign * mp.fsum(terms) if all(map(mp.isfinite, terms)) else None


def outcome(build, point):
    try:
        with warnings.catch_warnings(action="ignore", category=sc.UncertifiedWarning):
            return sc.evaluate(build(), 15, point, max_digits=50)
    except sc.SymcountError:
        return None


def check(seed):
    """The ways of asking that gave the wrong value, and whether a sum that exists was refused."""
    rng = random.Random(seed)
    factors, (start, stop) = rng.sample(FACTORS, rng.choice([1, 2, 2])), rng.choice(RANGES)
    values = [sp.S(rng.choice(PARAMETERS)) for _ in "ab"] + [rng.choice([R(1, 3), R(-1, 2)])]
    point = dict(zip((a, b, z), values, strict=True))

    def term(m, k, a, b, z):
        damping = m.rgamma(k + 7) ** 3 if stop is oo else 1
        return (
            factors[0](m, k, a, b)
            * (factors[-1](m, k, a, b) if factors[1:] else 1)
            * damping
            * z**k
        )

    expected = added_up(lambda j: term(Plain, j, *(mp.mpf(x.p) / x.q for x in values)), start, stop)
    general = term(Symbolic, k, a, b, z)
    found = {"later": outcome(lambda: sp.Sum(general, (k, start, stop)), point)}
    # SymPy's own Abs of a binomial is wrong before the evaluator sees it.
    if not general.has(sp.Abs):
        found["first"] = outcome(lambda: sp.Sum(term(Symbolic, k, *values), (k, start, stop)), {})
    if expected is None:
        expected = found.get("first")
    elif start <= stop:
        found["count"] = outcome(lambda: sc.count_sum(sp.Lambda(k, general), start, stop), point)
        if start >= 0:
            n = sp.Symbol("n", integer=True, nonnegative=True)
            exact = sp.Mul(*(term(Symbolic, n, *values),))
            if not general.has(sp.Abs) and not exact.has(sp.zoo, sp.nan):
                found["named"] = outcome(lambda: summation(exact, n, start, stop), {})
            found["general"] = outcome(lambda: summation(general.subs(k, n), n, start, stop), point)
    wrong = {
        way: value
        for way, value in found.items()
        if None not in (value, expected) and abs(expected - value) > abs(expected) * 1e-14 + 1e-45
    }
    subject = (general, start, stop, point, expected)
    return (subject, wrong) if wrong else None, subject if expected and found[
        "later"
    ] is None else None


@pytest.mark.parametrize("batch", range(4))
def test_a_sum_is_right_and_seldom_refused(batch):
    wrong, refused = zip(*map(check, range(25 * batch, 25 * batch + 25)), strict=True)
    assert list(filter(None, wrong)) == []
    assert len(list(filter(None, refused))) <= 2
