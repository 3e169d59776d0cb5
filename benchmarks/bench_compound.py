"""Laws that are known only by their pgf, beside Panjer's recursion. Our times include the law."""

from functools import partial
from importlib import import_module

import mpmath
import numpy as np

from benchmarks.harness import Row

DIGITS = 50
RATE, SIZE = 20, 15  # of Neyman's type A
CLAIMS, SHAPE, SUCCESS = 500, 3, "1/10"  # a Poisson number of negative binomial claims
FORMS = ("typed", "built")


def loaded():
    import sympy

    import symcount as sc

    for module in ("families", "laws.definitions.pgf", "laws.operations.compounding", "fitting"):
        import_module(f"symcount.{module}")
    import_module("symcount.numeric.pgf_series")
    import_module("scipy.special")
    sympy.sympify("exp(x + 1)") + 1  # SymPy imports more of itself at its first sum
    return sc, sympy


def neyman(form, rate=RATE, size=SIZE):
    sc, sympy = loaded()
    u = sympy.Symbol("u")
    if form == "typed":
        return lambda: sc.FromPGF(sympy.exp(rate * (sympy.exp(size * (u - 1)) - 1)), u)
    return lambda: sc.Poisson(rate).compound(sc.Poisson(size))


def claims(form):
    sc, sympy = loaded()
    u, p = sympy.Symbol("u"), sympy.Rational(SUCCESS)
    if form == "typed":
        return lambda: sc.FromPGF(sympy.exp(CLAIMS * ((p / (1 - (1 - p) * u)) ** SHAPE - 1)), u)
    return lambda: sc.Poisson(CLAIMS).compound(sc.NegativeBinomial(SHAPE, p))


def table(form):
    law = neyman(form)
    return lambda: law().pmf_table(1000, digits=DIGITS)


def panjer_in_mpmath():
    mpmath.mp.dps = DIGITS

    def run():
        summand, weights = mpmath.exp(-SIZE), []
        pmf = [mpmath.exp(RATE * (summand - 1))]
        for k in range(1, 1001):
            summand = summand * SIZE / k
            weights.append(RATE * k * summand)
            pmf.append(mpmath.fdot(weights, reversed(pmf)) / k)
        return pmf

    return run


def doubles(law, form):
    build = law(form)
    return lambda: build().numeric().pmf(np.arange(20_001))


def panjer(rate, summand):
    n = len(summand) - 1
    backwards = (rate * np.arange(n + 1) * summand)[::-1].copy()  # so each product is contiguous
    pmf = np.empty(n + 1)
    pmf[0] = np.exp(rate * (summand[0] - 1))
    for k in range(1, n + 1):
        pmf[k] = backwards[n - k : n] @ pmf[:k] / k
    return pmf


def panjer_in_numpy(law):
    from scipy.stats import nbinom, poisson

    k = np.arange(20_001)
    if law is neyman:
        return lambda: panjer(RATE, poisson.pmf(k, SIZE))
    return lambda: panjer(CLAIMS, nbinom.pmf(k, SHAPE, 0.1))


def one_count(form, count):
    sc, _ = loaded()
    return partial(sc.evaluate, neyman(form)().pmf(count), DIGITS)


def sample():
    generator = np.random.default_rng(1)
    return generator.poisson(SIZE * generator.poisson(RATE, 5000))


def fit(form):
    sc, sympy = loaded()
    law, draws = neyman(form, *sympy.symbols("rate size", positive=True)), sample()
    return lambda: sc.fit(law(), draws)


def nelder_mead():
    from scipy.optimize import minimize
    from scipy.stats import poisson

    draws = sample()

    def run():
        frequencies = np.bincount(draws)
        k, size = np.arange(len(frequencies)), draws.var() / draws.mean() - 1

        def loss(logs):
            rate, size = np.exp(logs)
            return -frequencies @ np.log(panjer(rate, poisson.pmf(k, size)))

        return minimize(loss, np.log([draws.mean() / size, size]), method="Nelder-Mead")

    return run


WORK = [
    (
        "Neyman A(20, 15) pmf at 0..1000, 50 digits",
        "Panjer's recursion in mpmath",
        5,
        table,
        lambda _: panjer_in_mpmath(),
    ),
    *(
        (
            f"{name} pmf at 0..20,000, doubles",
            "Panjer's recursion in NumPy",
            1,
            partial(doubles, law),
            lambda _, law=law: panjer_in_numpy(law),
        )
        for name, law in [("Neyman A(20, 15)", neyman), ("Poisson(500) of NB(3, 0.1)", claims)]
    ),
    (
        "Neyman A(20, 15) pmf at 100,000, 50 digits",
        "Our own time at 1,000",
        1 / 10,
        partial(one_count, count=100_000),
        partial(one_count, count=1000),
    ),
    (
        "Neyman A fit to 5,000 draws",
        "Nelder–Mead on the NumPy recursion",
        1,
        fit,
        lambda _: nelder_mead(),
    ),
]
ROWS = [
    Row(f"{work}, {form}", peer, target, partial(ours, form), partial(theirs, form), megabytes=300)
    for work, peer, target, ours, theirs in WORK
    for form in FORMS
]
