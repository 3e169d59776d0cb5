"""First fits in a new process, standard errors included, against other ways of getting them."""

import shutil
import subprocess
import time
from importlib import import_module
from pathlib import Path

import numpy as np

from benchmarks.harness import PeerMissingError, Row, Seconds

ALPHA, MU = 0.866, 41574.1
MONTE_CARLO_DRAWS = 500_000
TIMED_COUNTS = 50


def articles():
    from symcount import datasets

    return datasets.articles()


def crime_stand_in():
    """5,000 fPd draws, made without symcount so that none of its caches is warm."""
    random = np.random.default_rng(1)
    return random.poisson(MU * mixing_draws(random, 5000))


def mixing_draws(random, size):
    """S^-α for a one-sided stable S, by Kanter's formula."""
    angle, exponential = np.pi * random.random(size), random.exponential(size=size)
    scale = np.sin(angle) / np.sin(ALPHA * angle) ** ALPHA
    return scale * (exponential / np.sin((1 - ALPHA) * angle)) ** (1 - ALPHA)


def ours(family, sample):
    def side():
        # The peers' libraries are imported before their clocks start, and so are ours.
        for module in ("scipy.special", "symcount.numeric"):
            import_module(module)
        from symcount.fitting import fit

        counts = sample()
        return lambda: fit(family, counts)

    return side


def glmmtmb():
    if shutil.which("Rscript") is None:
        raise PeerMissingError("R is not installed")
    script = Path(__file__).with_name("fit_glmmtmb.R")
    counts = " ".join(map(str, articles()))
    run = subprocess.run(["Rscript", script], input=counts, capture_output=True, text=True)
    if run.returncode == 3:
        raise PeerMissingError("glmmTMB is not installed")
    run.check_returncode()
    return lambda: Seconds(run.stdout)


def statsmodels():
    try:
        from statsmodels.discrete.discrete_model import GeneralizedPoisson
    except ImportError:
        raise PeerMissingError("statsmodels is not installed") from None
    counts = articles()
    return lambda: GeneralizedPoisson(counts, np.ones((len(counts), 1))).fit(disp=False).bse


def monte_carlo_likelihood():
    from scipy.special import gammaln

    distinct = np.unique(crime_stand_in())
    timed = distinct[np.linspace(0, len(distinct) - 1, TIMED_COUNTS).astype(int)]
    means = MU * mixing_draws(np.random.default_rng(2), MONTE_CARLO_DRAWS)
    log_means = np.log(means)

    def scaled():
        start = time.process_time()
        for x in timed:
            np.exp(x * log_means - means - gammaln(x + 1)).mean()
        return Seconds((time.process_time() - start) * len(distinct) / TIMED_COUNTS)

    return scaled


ROWS = [
    Row(
        "COM-Poisson fit to the articles", "R's glmmTMB", 10, ours("com-poisson", articles), glmmtmb
    ),
    Row(
        "Generalized Poisson fit to the articles",
        "statsmodels",
        2,
        ours("generalized-poisson", articles),
        statsmodels,
        repeats=7,
    ),
    Row(
        "fPd fit to 5,000 draws at μ = 41574.1",
        "One Monte Carlo likelihood (50 counts timed, and scaled)",
        10,
        ours("fractional-poisson", crime_stand_in),
        monte_carlo_likelihood,
    ),
]
