"""The paper's symbols, and shorthand for writing its claims."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp

from symcount.ledger.claim import Claim

alpha, beta, gamma, delta, mu, lam = sp.symbols("alpha beta gamma delta mu lam", positive=True)
nu, y = sp.symbols("nu y", nonnegative=True)
t, u, z = sp.symbols("t u z", real=True)
j, k, m, n, r, x = sp.symbols("j k m n r x", integer=True, nonnegative=True)
G = sp.gamma
HALF = sp.S.Half

# Unevaluated, so that it is the prover that decides them and not SymPy.
equal, less, at_most, greater, at_least = (
    partial(relation, evaluate=False) for relation in (sp.Eq, sp.Lt, sp.Le, sp.Gt, sp.Ge)
)


def series(term: sp.Expr, start: Any = 0) -> sp.Expr:
    """The sum of `term` over k ≥ `start`."""
    return sp.Sum(term, (k, start, sp.oo))


def changes_sign(f: Callable[[sp.Expr], sp.Expr], positive: str, negative: str) -> list[Any]:
    """That `f` is positive at one decimal and negative at the other."""
    return [greater(f(sp.Rational(positive)), 0), less(f(sp.Rational(negative)), 0)]


def entry(
    name: str, place: str, summary: str, statement: Any, *assuming: Any, **rest: Any
) -> Claim:
    """A claim, with its words first."""
    return Claim(name, statement, assuming, place=place, summary=summary, **rest)


checked = partial(entry, status="checked")
refuted = partial(entry, status="refuted")


def both_dispersions(name: str, place: str, over: Any, under: Any) -> list[Claim]:
    """The claim that a family allows both kinds of dispersion, by a member of each kind."""
    return [
        entry(f"{name}.{kind}", place, f"Some members are {kind}dispersed.", law, dispersion=kind)
        for kind, law in (("over", over), ("under", under))
    ]


def dispersions(name: str, place: str, law: Any, over: Any, under: Any) -> list[Claim]:
    """The two claims that one condition gives overdispersion and another underdispersion."""
    return [
        entry(
            f"{name}.{kind}",
            place,
            f"It is {kind}dispersed for {rule}.",
            law,
            rule,
            dispersion=kind,
        )
        for kind, rule in (("over", over), ("under", under))
    ]
