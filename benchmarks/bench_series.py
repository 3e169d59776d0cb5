"""The COM-Poisson normalizer at 50 digits."""

from benchmarks.harness import Row

DIGITS = 50


def compiled(lam, nu):
    def side():
        import sympy as sp

        import symcount as sc

        symbols = sp.symbols("lam nu", positive=True)
        normalizer = sc.lambdify(symbols, sc.COMPoisson(*symbols).normalizer(), digits=DIGITS)
        return lambda: normalizer(lam, nu)

    return side


def loop(lam, nu):
    """The usual loop on the term ratio, with no guard digits and no bound on the tail."""

    def side():
        import mpmath

        def normalizer():
            with mpmath.workdps(DIGITS):
                rate, power, tolerance = mpmath.mpf(lam), mpmath.mpf(nu), +mpmath.eps
                term = total = mpmath.mpf(1)
                k = 0
                while term > tolerance * total:
                    k += 1
                    term *= rate / k**power
                    total += term
                return total

        return normalizer

    return side


def after(other, make, lam, nu):
    """The side, once the process has made one call with other parameters."""

    def side():
        make(*other)()()
        return make(lam, nu)()

    return side


LOOP = "An mpmath loop on the term ratio"
ROWS = [
    Row("COM-Poisson(2, 0.5) normalizer", LOOP, 2, compiled("2", "0.5"), loop("2", "0.5"), 300),
    Row(
        "COM-Poisson(10, 0.2) normalizer", LOOP, 100, compiled("10", "0.2"), loop("10", "0.2"), 300
    ),
    Row(
        "COM-Poisson(2, 0.5) normalizer, after one call at (3, 0.7)",
        LOOP,
        2,
        after(("3", "0.7"), compiled, "2", "0.5"),
        after(("3", "0.7"), loop, "2", "0.5"),
        300,
    ),
    Row(
        "COM-Poisson(10, 0.1) normalizer, peak at 1e10",
        "symcount at (10, 0.2)",
        1 / 3,
        compiled("10", "0.1"),
        compiled("10", "0.2"),
        300,
    ),
]
