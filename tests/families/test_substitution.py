"""Building with symbols and substituting later gives what building with numbers does, or refuses.

SYMCOUNT_TRIALS=30 runs more laws, and 30 points of each.
"""

import os
import random
import warnings

import mpmath
import pytest
import sympy as sp
from sympy import binomial, exp, factorial, ff, gamma, rf

import symcount as sc
from symcount.families import FAMILIES

TRIALS = int(os.environ.get("SYMCOUNT_TRIALS", "0"))
R = sp.Rational
k, u, a, b, c, x = sp.symbols("k u a b c x")
s, t = sp.symbols("s t", positive=True)
n, m = sp.symbols("n m", integer=True, nonnegative=True)
EDGES = [0, 1, 1, 2, 3, R(1, 2), R(1, 2), R(1, 3), R(3, 2), R(5, 2), -1, -2, -3, R(-1, 2)]


def weighted(weight, lam=s):
    return lambda: sc.WeightedPoisson(weight, k, lam)


def by_moments(moment):
    return lambda: sc.FromFactorialMoments(moment, k)


def by_pgf(g):
    return lambda: sc.FromPGF(g, u)


LAWS = {
    **{
        name: lambda family=family: family(*sp.symbols(family.parameter_names))
        for name, family in FAMILIES.items()
        if not family.sequence_parameters
    },
    "ghpd 1F1": lambda: sc.KempGHPD([a], [b], c),
    "ghpd 2F1": lambda: sc.KempGHPD([a, s], [b], c),
    "ghpd 1F0": lambda: sc.KempGHPD([a], [], c),
    "ghfd 1F1": lambda: sc.KempGHFD([a], [b], c),
    "ghfd 2F1": lambda: sc.KempGHFD([-n, a], [b], c),
    "linear weight": weighted(k + a),
    "falling weight": weighted(ff(a, k)),
    "size-biased": weighted(ff(k, n)),
    "weight with a gap": weighted(binomial(n - k, 2)),
    "urn weight": weighted(binomial(n, k) * binomial(m, 3 - k) * factorial(k)),
    "power weight": weighted((k + 1) ** a),
    "waring weight": weighted(rf(s, k) * factorial(k) / rf(s + t + 1, k), 1),
    "good weight": weighted(factorial(k) / (k + 1) ** a),
    "rising weight": weighted(rf(a, k) / rf(t, k)),
    "binomial moments": by_moments(ff(a, k) * s**k),
    "beta rate": by_moments(rf(s, k) / rf(s + a, k) * t**k),
    "urn moments": by_moments(ff(n, k) * ff(m, k) / ff(n + m, k)),
    "inverse gamma rate": by_moments(t**k * gamma(s - k) / gamma(s)),
    "pareto rate": by_moments(a / (a - k) * t**k),
    "waring moments": by_moments(rf(t, k) * factorial(k) / ff(s - 1, k)),
    "weibull rate": by_moments(gamma(1 + k / s) * t**k),
    "binomial pgf": by_pgf((1 - a + a * u) ** n),
    "geometric pgf": by_pgf((a / (1 - (1 - a) * u)) ** s),
    "uniform pgf": by_pgf((1 - u ** (n + 1)) / ((n + 1) * (1 - u))),
    "uniform rate": by_pgf((exp(a * (u - 1)) - 1) / (a * (u - 1))),
    "stable pgf": by_pgf(exp(-t * (1 - u) ** s)),
    "tweedie pgf": by_pgf(exp(t * ((1 - a) ** s - (1 - a * u) ** s))),
    "good pgf": by_pgf(sp.polylog(s, t * u) / sp.polylog(s, t)),
    "borel pgf": by_pgf(-sp.LambertW(-s * exp(-s) * u) / s),
    "gauss pgf": by_pgf(sp.hyper([s, 1], [s + t + 1], u) / sp.hyper([s, 1], [s + t + 1], 1)),
    "shifted pgf": by_pgf(u**n * exp(a * (u - 1))),
}
# Building these takes half a second each, so they wait for a long run.
SLOW = {"good pgf", "gauss pgf", "borel pgf", "tweedie pgf", "uniform rate", "beta rate"}
SLOW |= {"waring weight", "urn moments", "urn weight", "rising weight", "weibull rate"}
CALLS = [
    *((name, at) for name in ("pmf", "logpmf", "cdf", "sf") for at in (0, 1, 2, 3, 8, 20)),
    *((name, at) for name in ("factorial_moment", "moment") for at in (1, 2, 3, 7)),
    *((name, at) for name in ("central_moment", "cumulant", "factorial_cumulant") for at in (2, 4)),
    *(("pgf", at) for at in (-1, 0, R(1, 2), 2, 5)),
    *((name, at) for name in ("mgf", "cgf", "fmgf") for at in (-1, 1)),
    *((name,) for name in ("mean", "variance", "skewness", "excess_kurtosis", "fisher_index")),
    *((name, at) for name in ("weight", "pmf_ratio", "turan_coefficient") for at in (0, 3)),
    *((name,) for name in ("normalizer", "log_normalizer", "turan")),
    ("factorial_moment_series", 1, 3),
]
# At a law on one point these are 0/0, and a formula that has cancelled gives their limit.
RATIOS = {"pmf_ratio", "fisher_index", "skewness", "excess_kurtosis"}
TAKES_A_SYMBOL = {"pmf", "logpmf", "cdf", "sf", "factorial_moment", "moment", "pmf_ratio"}


def value_of(X, method, arguments, point):
    try:
        with warnings.catch_warnings(action="ignore", category=sc.UncertifiedWarning):
            return sc.evaluate(getattr(X, method)(*arguments), 12, point, max_digits=150)
    except sc.SymcountError:
        return None


def valid_points(X, generator):
    symbols = sorted(X.free_symbols, key=str)
    for _ in range(200):
        point = {}
        for symbol in symbols:
            kinds = [
                kind
                for kind in ("integer", "nonnegative", "positive")
                if symbol.assumptions0.get(kind)
            ]
            allowed = [v for v in map(sp.S, EDGES) if all(getattr(v, f"is_{w}") for w in kinds)]
            point[symbol] = generator.choice(allowed)
        try:
            yield point, X.subs(point)
        except sc.SymcountError:
            continue


@pytest.mark.parametrize("name", [name for name in LAWS if TRIALS or name not in SLOW])
def test_symbols_then_numbers(name):
    generator, X, compared = random.Random(name), LAWS[name](), 0
    calls = [call for call in CALLS if hasattr(X, call[0])]
    faults = []
    for trial, (point, numeric) in enumerate(valid_points(X, generator)):
        if compared and trial >= TRIALS:
            break
        for method, *arguments in [
            ("mean",),
            ("pmf", 0),
            *generator.sample(calls, 8 if TRIALS else 2),
        ]:
            if method in TAKES_A_SYMBOL and generator.random() < 0.5:
                late = value_of(X, method, [x], {**point, x: arguments[0]})
            else:
                late = value_of(X, method, arguments, point)
            early = value_of(numeric, method, arguments, {})
            compared += late is not None and early is not None
            if late is None or late == early or (early is None and method in RATIOS):
                continue
            if early is None or not mpmath.almosteq(late, early, 1e-10, 0):
                faults.append((point, method, *arguments, late, early))
    assert faults == []
    assert compared
