"""Linear relations among similar terms, up to a difference: Gosper's algorithm with parameters.

With the terms F(n, k), F(n + 1, k), … it is Zeilberger's. See Petkovšek, Wilf and Zeilberger,
A = B (1996), chapters 5 and 6.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple, TypeAlias

from flint import fmpq_mpoly

from symcount.budget import spend
from symcount.checker import ring
from symcount.checker.normal import normalizer
from symcount.checker.terms import ONE, ZERO, Term
from symcount.search.sums.summands import INDEX, Summand

Polynomial: TypeAlias = fmpq_mpoly
_HIGHEST_DEGREE, _LONGEST_SHIFT = 40, 40


class Relation(NamedTuple):
    """Σ weights[i]·qᵢ(k)·t(k) = G(k + 1) − G(k), where G(k) = certificate(k)·t(k)."""

    weights: list[Term]
    certificate: Term


class _Polynomials:
    """In the index, over the other parts of some normal forms."""

    def __init__(self, summand: Summand, forms: list[Term]) -> None:
        self._normal = normalizer(summand.far.context)
        self.field = self._normal.ring(INDEX, *forms)
        self.k, self.one = self.field.fraction(INDEX).above, self.field.one
        self._place = list(self.k.degrees()).index(1)

    def written(self, p: Polynomial) -> Term:
        return self._normal.written(self.field, p)

    def degree(self, p: Polynomial) -> int:
        return int(p.degrees()[self._place]) if p else -1

    def shifted(self, p: Polynomial, n: int) -> Polynomial:
        spend(10 + len(p))
        return p.compose(*(x + n * (x == self.k) for x in self.field.context.gens()))

    def coefficients(self, p: Polynomial, count: int) -> list[Polynomial]:
        found = []
        for _ in range(count):
            p, low = divmod(p, self.k)
            found.append(low)
        return found

    def _distance(self, a: Polynomial, b: Polynomial) -> int | None:
        """The n ≥ 0 for which b(k + n) is a multiple of a(k), for irreducible a and b."""
        if (d := self.degree(a)) < 1 or d != self.degree(b):
            return None
        (*_, a1, a0), (*_, b1, b0) = (self.coefficients(p, d + 1) for p in (a, b))
        n, rest = divmod(a1 * b0 - b1 * a0, d * a0 * b0)
        value = n.leading_coefficient() if n else 0
        if rest or not n.is_constant() or not 0 <= value <= _LONGEST_SHIFT or value != int(value):
            return None
        return int(value) if self.shifted(b, int(value)) * a0 == a * b0 else None

    def gosper_form(self, a: Polynomial, b: Polynomial) -> tuple[Polynomial, ...]:
        """a/b as a′(k)/b′(k)·c(k + 1)/c(k), where no b′(k + n) shares a factor with a′(k)."""
        common, c = a.gcd(b), self.one
        a, b = a / common, b / common
        below = ring.factors(b)[1]
        for f, _ in ring.factors(a)[1]:
            for n in sorted(n for g, _ in below if (n := self._distance(f, g)) is not None):
                while not a % f and not b % (back := self.shifted(f, -n)):
                    a, b = a / f, b / back
                    c = reduce(
                        lambda x, y: x * y, (self.shifted(f, -j) for j in range(1, n + 1)), c
                    )
        return a, b, c

    def degree_bound(self, a: Polynomial, b: Polynomial, target: int) -> int:
        """Of an x for which a(k)·x(k + 1) − b(k)·x(k) has the degree `target`."""
        d = max(self.degree(a), self.degree(b))
        if self.degree(a - b) == d:
            return target - d
        if d == 0:
            return target + 1
        n, rest = divmod(self.coefficients(b - a, d)[-1], self.coefficients(a, d + 1)[-1])
        special = int(n.leading_coefficient()) if n and not rest and n.is_constant() else 0
        return max(target - d + 1, special if special <= _HIGHEST_DEGREE else 0)


def relations(summand: Summand, quotients: list[Term], *, telescope: bool) -> Iterator[Relation]:
    """One for each of the terms qᵢ·t that depends on those before it."""
    split = [summand.factors(q) for q in quotients]
    moving = [reduce(lambda t, p: t * p[0] ** p[1], found, ONE) for _, found in split]
    step = summand.step if telescope else ONE
    if step is None:
        return
    space = _Polynomials(summand, [step, *moving])
    fractions = list(map(space.field.fraction, moving))
    below = reduce(lambda p, q: p * (q / p.gcd(q)), (fraction.below for fraction in fractions))
    columns = [above * (below / own) for above, own in fractions]
    differences: list[Polynomial] = []
    b = c = space.one
    if telescope:
        up, down = space.field.fraction(step)
        a, b, c = space.gosper_form(up * below, down * space.shifted(below, 1))
        b, columns = space.shifted(b, -1), [column * c for column in columns]
        bound = space.degree_bound(a, b, max(map(space.degree, columns)))
        if bound > _HIGHEST_DEGREE:
            return
        differences = [b * space.k**j - a * (space.k + 1) ** j for j in range(bound + 1)]
    columns, count = [*differences, *columns], len(differences)
    height = max(map(space.degree, columns)) + 1
    if height > 3 * _HIGHEST_DEGREE:
        return
    for vector in _dependencies([space.coefficients(p, height) for p in columns], space.one):
        if any(weights := vector[count:]):
            x = sum((w * space.k**j for j, w in enumerate(vector[:count])), 0 * space.one)
            yield Relation(
                [
                    space.written(w) / scale if w else ZERO
                    for w, (scale, _) in zip(weights, split, strict=True)
                ],
                space.written(b * x) / space.written(c * below) if x else ZERO,
            )


def _dependencies(columns: list[list[Polynomial]], one: Polynomial) -> Iterator[list[Polynomial]]:
    """For each column that depends on those before it, weights that make them cancel."""
    height, pivots = len(columns[0]), list[tuple[int, list[Polynomial]]]()
    for j, column in enumerate(columns):
        row = [*column, *(one * int(i == j) for i in range(len(columns)))]
        for place, other in pivots:
            if row[place]:
                spend(
                    20
                    + sum(map(len, row)) * len(other[place]) // 5
                    + sum(map(len, other)) * len(row[place]) // 5
                )
                row = [x * other[place] - y * row[place] for x, y in zip(row, other, strict=True)]
                common = reduce(lambda p, q: p.gcd(q), row)
                row = [x / common for x in row]
        if (place := max((i for i in range(height) if row[i]), default=-1)) >= 0:
            pivots.append((place, row))
        else:
            yield row[height:]
