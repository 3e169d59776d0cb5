"""The facts about special functions that proofs may cite. Each is stated once, as data.

Every lemma is about one function f(u) on its domain: u > 0, except for the functions in `ENTIRE`.
The tests check every entry numerically, and the manual lists them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import sympy

Function: TypeAlias = Callable[[sympy.Expr], sympy.Expr]


def digamma(u: sympy.Expr) -> sympy.Expr:
    return sympy.polygamma(0, u)


def trigamma(u: sympy.Expr) -> sympy.Expr:
    return sympy.polygamma(1, u)


def tetragamma(u: sympy.Expr) -> sympy.Expr:
    return sympy.polygamma(2, u)


class Bound(NamedTuple):
    """side·(f(u) − bound(u)) ≥ 0, and > 0 wherever touches(u) ≠ 0."""

    name: str
    function: Function
    side: int
    bound: Function
    touches: Function = lambda u: sympy.S.One


class Comparison(NamedTuple):
    """side·(f(u) − bound(u, v)) > 0 for u > v. For u < v the sign is reversed, unless `tangent`."""

    name: str
    function: Function
    side: int
    bound: Callable[[sympy.Expr, sympy.Expr], sympy.Expr]
    tangent: bool = False


class Convex(NamedTuple):
    """direction·f(u) is strictly convex."""

    name: str
    function: Function
    direction: int


_HYPERBOLIC = (sympy.sinh, sympy.cosh, sympy.tanh)
ENTIRE = (sympy.exp, sympy.sin, sympy.cos, sympy.atan, sympy.erf, sympy.erfc, *_HYPERBOLIC)
ABOVE, BELOW = 1, -1
_ZERO, _ONE = sympy.S.Zero, sympy.S.One
_PLACEHOLDER = sympy.Dummy("u")


def _stirling(u: sympy.Expr) -> sympy.Expr:
    return (u - _ONE / 2) * sympy.log(u) - u + sympy.log(2 * sympy.pi) / 2


def _trigamma_series(terms: int) -> Function:
    """The start of the asymptotic series of ψ′, whose partial sums lie on alternate sides."""
    return lambda u: sum(
        (sympy.bernoulli(2 * j) / u ** (2 * j + 1) for j in range(1, terms + 1)),
        1 / u + 1 / (2 * u**2),
    )


# Strict signs. These need no search, so they are also used wherever a sign is read off.
SIGNS = (
    Bound("gamma is positive", sympy.gamma, ABOVE, lambda u: _ZERO),
    Bound("trigamma is positive", trigamma, ABOVE, lambda u: _ZERO),
    Bound("tetragamma is negative", tetragamma, BELOW, lambda u: _ZERO),
    Bound("exp is positive", sympy.exp, ABOVE, lambda u: _ZERO),
    Bound("cosh is positive", sympy.cosh, ABOVE, lambda u: _ZERO),
    Bound("erfc is positive", sympy.erfc, ABOVE, lambda u: _ZERO),
)

# Of the bounds on one side of a function, the sharpest for large u comes last.
BOUNDS = (
    *SIGNS,
    Bound("tangent bound on exp", sympy.exp, ABOVE, lambda u: 1 + u, lambda u: u),
    Bound("tangent bounds on log", sympy.log, BELOW, lambda u: u - 1, lambda u: u - 1),
    Bound("tangent bounds on log", sympy.log, ABOVE, lambda u: 1 - 1 / u, lambda u: u - 1),
    Bound("bounds on digamma", digamma, BELOW, lambda u: sympy.log(u) - 1 / (2 * u)),
    Bound("bounds on digamma", digamma, ABOVE, lambda u: sympy.log(u) - 1 / u),
    Bound(
        "bounds on digamma", digamma, ABOVE, lambda u: sympy.log(u) - 1 / (2 * u) - 1 / (12 * u**2)
    ),
    Bound("bounds on trigamma", trigamma, ABOVE, _trigamma_series(0)),
    Bound("bounds on trigamma", trigamma, BELOW, lambda u: 1 / u + 1 / u**2),
    Bound("bounds on trigamma", trigamma, BELOW, _trigamma_series(1)),
    Bound("bounds on trigamma", trigamma, ABOVE, _trigamma_series(2)),
    Bound("bounds on tetragamma", tetragamma, BELOW, lambda u: -1 / u**2 - 1 / u**3),
    Bound(
        "bounds on tetragamma", tetragamma, ABOVE, lambda u: -1 / u**2 - 1 / u**3 - 1 / (2 * u**4)
    ),
    Bound("Stirling's bounds", sympy.loggamma, ABOVE, _stirling),
    Bound("Stirling's bounds", sympy.loggamma, BELOW, lambda u: _stirling(u) + 1 / (12 * u)),
    Bound("bounded functions", sympy.sin, BELOW, lambda u: _ONE, sympy.cos),
    Bound("bounded functions", sympy.sin, ABOVE, lambda u: -_ONE, sympy.cos),
    Bound("bounded functions", sympy.cos, BELOW, lambda u: _ONE, sympy.sin),
    Bound("bounded functions", sympy.cos, ABOVE, lambda u: -_ONE, sympy.sin),
    Bound("bounded functions", sympy.atan, BELOW, lambda u: sympy.pi / 2),
    Bound("bounded functions", sympy.atan, ABOVE, lambda u: -sympy.pi / 2),
    Bound("bounded functions", sympy.erf, BELOW, lambda u: _ONE),
    Bound("bounded functions", sympy.erf, ABOVE, lambda u: -_ONE),
)

CONVEX = (
    Convex("log-convexity of gamma", sympy.loggamma, 1),
    Convex("concavity of log", sympy.log, -1),
    Convex("concavity of digamma", digamma, -1),
    Convex("convexity of trigamma", trigamma, 1),
)


def _tangent(lemma: Convex) -> Comparison:
    """A convex function lies above its tangents."""
    f = lemma.function
    slope = sympy.Lambda(_PLACEHOLDER, f(_PLACEHOLDER).diff(_PLACEHOLDER))
    return Comparison(lemma.name, f, lemma.direction, lambda u, v: f(v) + slope(v) * (u - v), True)


COMPARISONS = (
    Comparison("log increases", sympy.log, ABOVE, lambda u, v: sympy.log(v)),
    Comparison("exp increases", sympy.exp, ABOVE, lambda u, v: sympy.exp(v)),
    Comparison("digamma increases", digamma, ABOVE, lambda u, v: digamma(v)),
    Comparison("trigamma decreases", trigamma, BELOW, lambda u, v: trigamma(v)),
    Comparison("tetragamma increases", tetragamma, ABOVE, lambda u, v: tetragamma(v)),
    Comparison("scaling of trigamma", trigamma, BELOW, lambda u, v: v / u * trigamma(v)),
    Comparison("scaling of trigamma", trigamma, ABOVE, lambda u, v: (v / u) ** 2 * trigamma(v)),
    Comparison(
        "logarithmic mean", sympy.log, ABOVE, lambda u, v: sympy.log(v) + 2 * (u - v) / (u + v)
    ),
    Comparison(
        "logarithmic mean", sympy.log, BELOW, lambda u, v: sympy.log(v) + (u / v - v / u) / 2
    ),
    *map(_tangent, CONVEX),
)


def argument_of(function: Function, atom: sympy.Expr) -> sympy.Expr | None:
    """u, if `atom` is function(u)."""
    if not isinstance(atom, sympy.Function):
        return None
    pattern = function(_PLACEHOLDER)
    same = atom.func == pattern.func and atom.args[:-1] == pattern.args[:-1]
    return atom.args[-1] if same else None
