"""Whole tables in double precision, and exact draws. Our times include all set-up."""

import math
import time
from functools import partial

import numpy as np

from benchmarks.harness import Row, Seconds

ALPHA, MU, COUNTS = 0.866, 41574.1, np.arange(70940)
DRAWS = 10**6


def distribution(family, parameters):
    """Imports now, and returns the function that builds the frozen distribution."""
    import symcount
    import symcount.numeric

    build = getattr(symcount, family)
    return lambda: build(*parameters).numeric()


def our_table():
    build = distribution("FractionalPoisson", (ALPHA, MU))
    return lambda: build().pmf(COUNTS)


def monte_carlo_table():
    """The paper's estimator with 5e5 draws, shared by all counts. 50 are timed, then scaled."""

    def call():
        generator, sample = np.random.default_rng(1), COUNTS[:: len(COUNTS) // 50][:50]
        angle, wait = math.pi * generator.random(500_000), generator.standard_exponential(500_000)
        kanter = np.sin(angle) / np.sin(ALPHA * angle) ** ALPHA
        means = MU * kanter * (wait / np.sin((1 - ALPHA) * angle)) ** (1 - ALPHA)
        logs, start = np.log(means), time.process_time()
        for x in sample:
            np.exp(x * logs - means - math.lgamma(x + 1)).mean()
        return Seconds((time.process_time() - start) * len(COUNTS) / len(sample))

    return call


def our_draws(family, parameters):
    build, generator = distribution(family, parameters), np.random.default_rng(1)
    return lambda: build().rvs(DRAWS, generator)


def poisson_draws(family, parameters):
    mean, generator = distribution(family, parameters)().mean(), np.random.default_rng(1)
    return lambda: generator.poisson(mean, DRAWS)


SAMPLED = [
    ("fPd(0.75, 0.5)", "FractionalPoisson", (0.75, 0.5)),
    ("fPd(0.75, 20)", "FractionalPoisson", (0.75, 20)),
    ("fPd(0.866, 41574.1)", "FractionalPoisson", (ALPHA, MU)),
    ("fPd(0.866, 1e12)", "FractionalPoisson", (ALPHA, 1e12)),
    ("COM-Poisson(3, 1.5)", "COMPoisson", (3, 1.5)),
    ("COM-Poisson(190.566, 0.4), mean 5e5", "COMPoisson", (190.566, 0.4)),
    ("COM-Poisson(1000, 0.2), mean 1e15", "COMPoisson", (1000, 0.2)),
]

ROWS = [
    Row(
        "fPd(0.866, 41574.1) pmf at all x from 0 to 70939",
        "The paper's Monte Carlo in NumPy, 5e5 draws",
        2000,
        our_table,
        monte_carlo_table,
    ),
    *(
        Row(
            f"1e6 draws of {label}",
            "`Generator.poisson` at the same mean",
            1 / 8,
            partial(our_draws, *law),
            partial(poisson_draws, *law),
        )
        for label, *law in SAMPLED
    ),
]
