"""Deriving formulas, against SymPy; and the cost of importing the package."""

import subprocess
import sys

import sympy as sp
from sympy import stats

from benchmarks.harness import Row, Seconds
from symcount import HyperPoisson, Poisson, bell_partial

lam, beta = sp.symbols("lam beta", positive=True)
xs = sp.symbols("x1:41")


def warm(call):
    """A side whose set-up makes SymPy finish the imports that it puts off until its first sum."""

    def side():
        sp.Symbol("a") + sp.Symbol("b")
        return call

    return side


def sympy_hyper_poisson_variance():
    k = sp.Symbol("k", integer=True, nonnegative=True)
    pmf = lam**k / (sp.rf(beta, k) * sp.hyper([1], [beta], lam))
    return stats.variance(stats.DiscreteRV(k, pmf, sp.S.Naturals0))


def importing(statement):
    program = f"import time; t = time.process_time(); {statement}; print(time.process_time() - t)"
    return lambda: lambda: Seconds(subprocess.check_output([sys.executable, "-c", program]))


sympy_bell = warm(lambda: sp.bell(20, 8, xs[:13]))

ROWS = [
    Row(
        "Poisson's 8th raw moment, λ symbolic",
        "`sympy.stats.moment`",
        100,
        warm(lambda: Poisson(lam).moment(8)),
        warm(lambda: stats.moment(stats.Poisson("X", lam), 8)),
    ),
    Row(
        "Partial Bell polynomial (20, 8)",
        "`sympy.bell`",
        100,
        warm(lambda: bell_partial(20, 8, xs)),
        sympy_bell,
    ),
    Row(
        "Partial Bell polynomial (40, 12)",
        "`sympy.bell` at (20, 8)",
        1,
        warm(lambda: bell_partial(40, 12, xs)),
        sympy_bell,
    ),
    Row(
        "Hyper-Poisson's variance, symbolic",
        "`sympy.stats.variance` of a `DiscreteRV`",
        50,
        warm(lambda: HyperPoisson(lam, beta).variance()),
        warm(sympy_hyper_poisson_variance),
    ),
    Row(
        "`import symcount`",
        "`import sympy`",
        1 / 1.3,
        importing("import symcount"),
        importing("import sympy"),
    ),
    Row(
        "`import symcount`, with the families and the evaluator loaded",
        "`import sympy`",
        1 / 1.3,
        importing("from symcount import Poisson, evaluate"),
        importing("import sympy"),
    ),
]
