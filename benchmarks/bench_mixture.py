"""The fractional Poisson pmf at 50 certified digits, beside mpmath's Laplace inversion."""

from functools import partial

import mpmath

from benchmarks.harness import Row

DIGITS = 50
PEER = "`mpmath.invertlaplace`, Talbot"
CRIME = ("0.866", "41574.1")
TABLE = ("0.75", "20")
LAST = 200


def compiled_pmf(count):
    import sympy

    import symcount as sc

    alpha, mu = sympy.symbols("alpha mu", positive=True)
    x = sympy.Symbol("x", integer=True, nonnegative=True)
    pmf = sc.lambdify((alpha, mu, x), sc.FractionalPoisson(alpha, mu).pmf(x), digits=DIGITS)
    return partial(pmf, *CRIME, count)


def pmf_table():
    import symcount as sc

    family = sc.FractionalPoisson
    return lambda: family(*TABLE).pmf_table(LAST, digits=DIGITS)


def talbot(parameters, counts):
    mpmath.mp.dps = DIGITS
    alpha, mu = map(mpmath.mpf, parameters)

    def transform(x, s):
        power = s**alpha
        return power / (s * mu) * (mu / (power + mu)) ** (x + 1)

    return lambda: [mpmath.invertlaplace(partial(transform, x), 1, method="talbot") for x in counts]


ROWS = [
    *(
        Row(
            f"fPd(0.866, 41574.1) pmf at x = {x}",
            PEER,
            2,
            partial(compiled_pmf, x),
            partial(talbot, CRIME, [x]),
            megabytes=300,
        )
        for x in (100, 45000, 70939)
    ),
    Row(
        f"fPd(0.75, 20) pmf at all x from 0 to {LAST}",
        "Talbot for each x",
        10,
        pmf_table,
        partial(talbot, TABLE, range(LAST + 1)),
        megabytes=300,
    ),
]
