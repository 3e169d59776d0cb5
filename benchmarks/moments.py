"""The mean and variance of laws typed as a pmf, beside `sympy.stats`.

The target is on the median of the ratios, over the laws for which the peer returns in time,
with a closed form or without. Run it as `python -m benchmarks.moments`.
"""

import multiprocessing
import resource
import statistics
import sys
import time
from contextlib import suppress
from importlib import import_module

import sympy as sp
from sympy import beta, binomial, exp, factorial, gamma, log, oo, stats

import symcount as sc

TARGET, MEGABYTES = 20, 300
PEER_SECONDS = 6

k = sp.Symbol("k", integer=True, nonnegative=True)
n, M, K = sp.symbols("n M K", integer=True, positive=True)
a, b, r, p = sp.symbols("a b r p", positive=True)
NEGATIVE_BINOMIAL = gamma(r + k) * p**r * (1 - p) ** k / (gamma(r) * factorial(k))

# The pmf, the ends of its support, and the conditions on its parameters.
LAWS = {
    "binomial": (binomial(n, k) * p**k * (1 - p) ** (n - k), 0, n, [p < 1]),
    "beta-binomial": (binomial(n, k) * beta(k + a, n - k + b) / beta(a, b), 0, n, []),
    "hypergeometric": (
        binomial(K, k) * binomial(M - K, n - k) / binomial(M, n),
        0,
        n,
        [K <= M, n <= M],
    ),
    "uniform": (1 / (n + 1), 0, n, []),
    "logarithmic": (-(p**k) / (k * log(1 - p)), 1, oo, [p < 1]),
    "zeta": (k**-a / sp.zeta(a), 1, oo, [a > 1]),
    "Yule–Simon": (a * beta(k, a + 1), 1, oo, []),
    "beta negative binomial": (
        gamma(r + k) * beta(a + r, b + k) / (factorial(k) * gamma(r) * beta(a, b)),
        0,
        oo,
        [],
    ),
    "Borel": (exp(-p * k) * (p * k) ** (k - 1) / factorial(k), 1, oo, [p < 1]),
    "Bell": (a**k * exp(1 - exp(a)) * sp.bell(k) / factorial(k), 0, oo, []),
    "Bessel": (
        (a / 2) ** (2 * k + b) / (sp.besseli(b, a) * factorial(k) * gamma(k + b + 1)),
        0,
        oo,
        [],
    ),
    "Poisson–Lindley": (a**2 * (k + a + 2) / (a + 1) ** (k + 3), 0, oo, []),
    "discrete Pareto": ((k + 1) ** -a - (k + 2) ** -a, 0, oo, []),
    "zero-truncated negative binomial": (NEGATIVE_BINOMIAL / (1 - p**r), 1, oo, [p < 1]),
}


def ours(pmf, first, last, conditions):
    law = sc.FromPMF(pmf, k, (first, last), assuming=conditions)
    return law.mean(), law.variance()


def theirs(pmf, first, last, _):
    resource.setrlimit(resource.RLIMIT_CPU, (PEER_SECONDS, PEER_SECONDS))
    support = (sp.S.Naturals0, sp.S.Naturals)[first] if last is oo else sp.Range(first, last + 1)
    variable = stats.DiscreteRV(k, pmf, support)
    return stats.E(variable), stats.variance(variable)


def _measure(side, law, pipe):
    start = time.process_time()
    with suppress(Exception):  # a side that fails has not finished
        side(*law)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        pipe.send((time.process_time() - start, megabytes))


def measure(side, law):
    """Seconds and megabytes, or None. The process is forked before any sum, so caches are cold."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=_measure, args=(side, law, writer))
    process.start()
    process.join()
    return reader.recv() if reader.poll() else None


def main():
    import_module("symcount.laws.definitions.pmf")
    print("| Law | Ours, ms | `sympy.stats`, ms | MB |\n|---|--:|--:|--:|")
    ratios, most = [], 0
    for name, law in LAWS.items():
        mine, peer = measure(ours, law), measure(theirs, law)
        cells = (f"{found[0] * 1000:,.0f}" if found else "none" for found in (mine, peer))
        most = max(most, megabytes := mine[1] if mine else 0)
        print(f"| {name} | {' | '.join(cells)} | {megabytes:.0f} |", flush=True)
        if peer:
            ratios.append(peer[0] / mine[0] if mine else 0)
    median = statistics.median(ratios)
    print(f"{median:.3g}× faster at the median of {len(ratios)} laws; the target is {TARGET}×")
    return 0 if median >= TARGET and most <= MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
