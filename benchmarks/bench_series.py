"""The COM-Poisson normalizer at 50 digits."""

from benchmarks.harness import Row

DIGITS = 50
MEGABYTES = 300


def compiled(rates, nu):
    def side():
        import sympy as sp

        import symcount as sc

        symbols = sp.symbols("lam nu", positive=True)
        normalizer = sc.lambdify(symbols, sc.COMPoisson(*symbols).normalizer(), digits=DIGITS)
        return lambda: [normalizer(lam, nu) for lam in rates]

    return side


def loop(rates, nu):
    """The usual loop on the term ratio, with no guard digits and no bound on the tail."""

    def side():
        import mpmath

        def normalizer(lam):
            with mpmath.workdps(DIGITS):
                rate, power, tolerance = mpmath.mpf(lam), mpmath.mpf(nu), +mpmath.eps
                term = total = mpmath.mpf(1)
                k = 0
                while term > tolerance * total:
                    k += 1
                    term *= rate / k**power
                    total += term
                return total

        return lambda: [normalizer(lam) for lam in rates]

    return side


def against_loop(work, target, rates, nu):
    peer = "An mpmath loop on the term ratio"
    return Row(work, peer, target, compiled(rates, nu), loop(rates, nu), MEGABYTES)


ROWS = [
    against_loop("COM-Poisson(2, 0.5) normalizer, first call", 2, ["2"], "0.5"),
    against_loop(
        "COM-Poisson(λ, 0.5) normalizer at λ = 2.000, 2.001, …, 2.099",
        2,
        [f"2.{i:03}" for i in range(100)],
        "0.5",
    ),
    against_loop("COM-Poisson(2, 0.53) normalizer, first call", 2, ["2"], "0.53"),
    against_loop("COM-Poisson(10, 0.2) normalizer", 100, ["10"], "0.2"),
    Row(
        "COM-Poisson(10, 0.1) normalizer, peak at 1e10",
        "symcount at (10, 0.2)",
        1 / 3,
        compiled(["10"], "0.1"),
        compiled(["10"], "0.2"),
        MEGABYTES,
    ),
]
