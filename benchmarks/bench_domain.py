"""The slowest of 500 seeded points of the whole domain, beside their median.

A point is timed from its parameters to 50 digits. `python -m benchmarks.bench_domain [SEED]` lists
the slowest points.
"""

import cmath
import math
import random
import statistics
import sys
import time
from dataclasses import dataclass
from fractions import Fraction

from benchmarks.harness import Row, Seconds

POINTS = 500
DIGITS = 50
LARGEST_COUNT = 10**15
# Beyond exp(±exp(5000)) a value is near the stated limit on size: its exponent has 2,000 digits.
LARGEST_LOG_LOG = 5000
QUANTITIES = ("pmf", "logpmf", "cdf", "sf")


@dataclass(frozen=True)
class Point:
    """A special function at `arguments`, or a quantity of a family with those parameters."""

    name: str
    arguments: tuple
    quantity: str | None = None
    x: int | None = None

    def expression(self, sc):
        made = getattr(sc, self.name)(*self.arguments)
        return getattr(made, self.quantity)(self.x) if self.quantity else made

    def __str__(self):
        call = f"{self.name}({', '.join(map(str, self.arguments))})"
        return f"{call}.{self.quantity}({self.x})" if self.quantity else call


class Draw(random.Random):
    """Random points. Every scale is drawn log-uniformly, to four digits."""

    def scale(self, low, high):
        return Fraction(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3e}")

    def order(self):
        """A number in (0, 1), as often near either end as in between."""
        return self.choice(
            [self.scale(1e-6, 0.9), self.scale(0.1, 0.99), 1 - self.scale(1e-9, 0.9)]
        )

    def quantity(self, name, parameters, centre, spread):
        """A probability at any count, or within the bulk, or within a factor of 10 of it."""
        counts = [
            self.scale(0.5, LARGEST_COUNT),
            self.gauss(centre, 3 * spread),
            centre * self.scale(0.1, 10),
        ]
        x = min(max(int(self.choice(counts)), 0), LARGEST_COUNT)
        return Point(name, parameters, self.choice(QUANTITIES), x)

    def argument(self, order, sector):
        """Any z up to 1e6, for a function like exp(z^(1/order)) in |arg z| ≤ sector."""
        import sympy

        angle = self.choice([0, math.pi, self.uniform(-math.pi, math.pi)])
        largest = math.log(1e6)
        if abs(angle) <= sector:
            largest = min(largest, order * LARGEST_LOG_LOG)
        z = cmath.rect(math.exp(self.uniform(math.log(1e-3), largest)), angle)
        real, imag = (sympy.Rational(f"{part:.3e}") for part in (z.real, z.imag))
        return real if angle in (0, math.pi) else real + sympy.I * imag

    def fractional(self):
        alpha, mu = self.order(), self.scale(1e-12, 1e12)
        beta = self.choice([1, self.scale(1e-6, 1)])
        delta = beta / alpha * self.choice([1, self.scale(1e-6, 1)])
        name, parameters = "GeneralizedFractionalPoisson", (alpha, beta, delta, mu)
        if self.random() < 0.4:
            name, parameters, beta, delta = "FractionalPoisson", (alpha, mu), 1, 1
        mean = mu * delta * math.gamma(beta) / math.gamma(alpha + beta)
        return self.quantity(name, parameters, mean, math.sqrt(mean + (1 - alpha) * mean**2))

    def weighted(self):
        """A family with the weight Γ(k + γ) / Γ(αk + β)^ν, and λ chosen to place its peak."""
        alpha, nu = self.scale(0.05, 3), self.choice([self.scale(1e-6, 1), self.scale(0.1, 5)])
        beta = self.choice([self.scale(1e-3, 10), self.scale(1, 1e9)])
        gamma, peak = self.scale(1e-3, 1e3), float(self.scale(0.1, LARGEST_COUNT))
        name, parameters, (alpha, beta, gamma, nu) = self.choice(
            [
                ("COMPoisson", (nu,), (1, 1, 1, nu)),
                ("HyperPoisson", (beta,), (1, beta, 1, 1)),
                ("ModelII", (beta, gamma), (1, beta, gamma, 1)),
                ("AlternativeMittagLeffler", (alpha, beta), (alpha, beta, 1, 1)),
                ("GammaWeightedPoisson", (alpha, beta, gamma, nu), (alpha, beta, gamma, nu)),
            ]
        )
        lam = (alpha * peak + beta) ** float(alpha * nu) * min((peak + 1) / (peak + gamma), 1)
        spread = math.sqrt((alpha * peak + beta) / (alpha**2 * nu))
        return self.quantity(name, (Fraction(f"{lam:.17e}"), *parameters), peak, spread)

    def special(self):
        alpha = self.choice([self.order(), self.scale(1, 10)])
        beta, gamma = self.choice([1, self.scale(1e-2, 1e2)]), self.scale(1e-2, 1e2)
        xi = self.choice([-self.order(), self.scale(1e-3, 10)])
        z, order = self.argument(alpha, alpha * math.pi / 2), self.order()
        return self.choice(
            [
                Point("mittag_leffler", (alpha, beta, z)),
                Point("prabhakar", (alpha, beta, gamma, z)),
                Point("wright", (xi, beta, self.argument(1 + xi, math.pi))),
                Point(
                    "m_wright", (order, abs(self.argument(1 - order, math.pi).as_real_imag()[0]))
                ),
            ]
        )


def points(seed):
    draw = Draw(seed)
    kinds = (draw.fractional, draw.weighted, draw.special)
    return [kinds[index % len(kinds)]() for index in range(POINTS)]


def seconds(point):
    """The time to evaluate a point. A refusal is a cliff, so it counts as infinite."""
    import symcount as sc

    start = time.process_time()
    try:
        sc.evaluate(point.expression(sc), digits=DIGITS)
    except sc.SymcountError:
        return math.inf
    return time.process_time() - start


def timings(seed=0):
    """Each point with its time, after a few others have paid for the lazy imports."""
    for point in points(-1 - seed)[:12]:
        seconds(point)
    return [(seconds(point), point) for point in points(seed)]


def summary(statistic):
    return lambda: lambda: Seconds(statistic(elapsed for elapsed, _ in timings()))


ROWS = [
    Row(
        f"The slowest of {POINTS} random points in the domain",
        "Our own median",
        1 / 50,
        summary(max),
        summary(statistics.median),
        megabytes=300,
        repeats=2,
    )
]

if __name__ == "__main__":
    results = sorted(timings(*map(int, sys.argv[1:])), key=lambda result: result[0])
    for elapsed, point in [results[POINTS // 2], *results[-15:]]:
        print(f"{elapsed * 1000:9.1f} ms  {point}")
