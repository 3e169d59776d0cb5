"""Bell polynomials and Faà di Bruno's formula."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import comb
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from symcount.algebra.polynomials import Ring
from symcount.combinatorics.limits import MAX_ORDER, check_size
from symcount.errors import DomainError
from symcount.inputs import as_count, as_sequence


def bell_partial(n: int, k: int, xs: Sequence[Any]) -> sp.Expr:
    """The partial exponential Bell polynomial B_{n,k}(x₁, …, x_{n−k+1})."""
    n, k = as_count(n, "n", MAX_ORDER), as_count(k, "k")
    if k == 0 or k > n:
        return sp.Integer(int(n == k))
    values = _first(xs, n - k + 1, "xs")
    ring = Ring(values)
    check_size(n - k + 1, ring)
    return ring.lower(_partial_polynomials(n, range(k, k + 1), values, ring)[0])


def bell_complete(n: int, xs: Sequence[Any]) -> sp.Expr:
    """The complete Bell polynomial Bₙ(x₁, …, xₙ) = Σₖ B_{n,k}."""
    n = as_count(n, "n", MAX_ORDER)
    values = _first(xs, n, "xs")
    ring = Ring(values)
    check_size(n, ring)
    return ring.lower([ring.one, *complete_polynomials(list(map(ring.lift, values)))][n])


def faa_di_bruno(n: int, outer: Sequence[Any], inner: Sequence[Any]) -> sp.Expr:
    """The nth derivative of f(g(t)), from f′, f″, … at g(t) and from g′, g″, … at t."""
    n = as_count(n, "n", MAX_ORDER)
    if n == 0:
        raise DomainError("n = 0, but the derivatives in outer and inner start at order 1")
    outer, inner = _first(outer, n, "outer"), _first(inner, n, "inner")
    ring = Ring([*outer, *inner])
    check_size(n, ring)
    partials = _partial_polynomials(n, range(1, n + 1), inner, ring)
    return ring.lower(sum(ring.lift(f) * bell for f, bell in zip(outer, partials, strict=True)))


def complete_polynomials(xs: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """B₁, B₂, …, by Bₙ = Σⱼ C(n−1, j−1) xⱼ B_{n−j}."""
    bells: list[fmpq_mpoly] = []
    for x in xs:
        bells.append(x + _lower_terms(xs, bells))
    return bells


def invert_complete_polynomials(bells: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """The x₁, x₂, … whose complete Bell polynomials are `bells`."""
    xs: list[fmpq_mpoly] = []
    for n, bell in enumerate(bells):
        xs.append(bell - _lower_terms(xs, bells[:n]))
    return xs


def _lower_terms(xs: Sequence[fmpq_mpoly], bells: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Bₙ − xₙ, given B₁ to B_{n−1}."""
    return sum(comb(len(bells), j) * xs[j] * bell for j, bell in enumerate(reversed(bells)))


def _partial_polynomials(
    n: int, blocks: range, values: Sequence[sp.Expr], ring: Ring
) -> list[fmpq_mpoly]:
    """B_{n,k} for k in `blocks`, by B_{m,k} = Σⱼ C(m−1, j−1) xⱼ B_{m−j,k−1}."""
    xs, choose = list(map(ring.lift, values)), cache(comb)
    # row[e] is B_{k+e,k}. No excess e beyond that of the first k wanted is ever needed.
    row, wanted = xs, []
    for k in range(1, blocks.stop):
        excess = n - max(k, blocks.start)
        if k > 1:
            row = [
                sum(choose(k + e - 1, j) * xs[j] * row[e - j] for j in range(e + 1))
                for e in range(excess + 1)
            ]
        if k in blocks:
            wanted.append(row[n - k])
    return wanted


def _first(values: Sequence[Any], count: int, name: str) -> tuple[sp.Expr, ...]:
    exact = as_sequence(values, name)
    if len(exact) < count:
        raise DomainError(f"{name} has {len(exact)} entries, but this order needs {count}")
    return exact[:count]
