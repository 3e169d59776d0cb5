"""Exact draws from mixed and weighted laws, by rejection under bounds from ball arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
import sympy as sp
from flint import arb, fmpq
from numpy.random import Generator

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import substitute
from symcount.algebra.polynomials import compact
from symcount.algebra.products import merge_factors
from symcount.errors import SymcountError
from symcount.evaluation.asymptotics import Asymptotics
from symcount.evaluation.holomorphic import Constants, Formula, Holomorphic, UnsupportedError
from symcount.evaluation.integrals import DISTANCE, Quadrature
from symcount.evaluation.program import Program
from symcount.kernels.balls import ball, working_precision
from symcount.kernels.growth import NoBoundError
from symcount.kernels.rays import Piece, Pieces, RayIntegrand
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.deviance import Array
from symcount.numeric.law import beyond_reach
from symcount.numeric.quick import compile_doubles
from symcount.numeric.structure import INDEX
from symcount.numeric.variates import poisson_draws

Draw = Callable[[Generator, int], Array]

_BITS = 80
_MOST_CELLS = 8000
_CELL_DOUBT = 1e-4  # of the mass in one cell
_TAIL_SCALE = 2**60  # so a tail that is left out holds less than 1e-22, which no uniform resolves
_HEAD = 256


def mixed_sampler(
    law: SymbolicLaw, t: sp.Symbol, density: sp.Expr, support: tuple[sp.Expr, sp.Expr]
) -> Draw | None:
    """Draws t, and then a count. None unless both can be drawn for many t at once."""
    if (given := _given_parameters(law)) is None:
        return None
    draw, parameters = given
    quadrature = Quadrature(density, (t, *support), [])
    try:
        with working_precision(_BITS):
            rays = quadrature.rays([])
            if (cells := _cells(rays)) is None:
                return None
    except (UnsupportedError, SymcountError):
        return None
    # In the distance from the nearer end, so that 1 − t keeps its digits.
    places = [
        (half.sign, compile_doubles([DISTANCE], [*substitute(parameters, {t: half.place})]))
        for half in quadrature.halves
    ]

    def sample(generator: Generator, count: int) -> Array:
        ray, x = _points(rays, cells, generator, count)
        values = np.empty((len(parameters), len(x)))
        for index, (sign, function) in enumerate(places):
            distances = np.exp(np.clip(sign * x[ray == index], -700, 700))
            with np.errstate(all="ignore"):
                for row, column in zip(values, function(distances), strict=True):
                    row[ray == index] = column
        if not np.isfinite(values).all():
            raise beyond_reach()
        return draw(generator, *values)

    return sample


def _given_parameters(law: SymbolicLaw) -> tuple[Callable[..., Array], sp.Tuple] | None:
    """(k + 1) P(k + 1)/P(k) = a + bk marks the Poisson, negative binomial and binomial laws."""
    if law.support_start != 0 or (term := law._term(INDEX)) is None:
        return None
    term = term.rewrite([sp.binomial, sp.rf], sp.gamma)
    ratio = merge_factors(substitute(term, {INDEX: INDEX + 1}) / term)
    if (line := linear_parts(compact(ratio * (INDEX + 1)), INDEX)) is None:
        return None
    (b, a), end = line, law.support_end
    if end is sp.oo and b == 0:
        return poisson_draws, sp.Tuple(a)
    if end is sp.oo:
        return _negative_binomial, sp.Tuple(compact(a / b), compact(b / (1 - b)))
    if end.is_Integer and end < 2**53 and compact(a + b * end) == 0:
        return partial(_binomial, int(end)), sp.Tuple(compact(b / (b - 1)))
    return None


def _negative_binomial(generator: Generator, shapes: Array, scales: Array) -> Array:
    return poisson_draws(generator, generator.standard_gamma(shapes) * scales)


def _binomial(trials: int, generator: Generator, chances: Array) -> Array:
    return generator.binomial(trials, np.clip(chances, 0, 1))


def _doubt(piece: Piece) -> arb:
    return piece.integral.real.rad() * (_TAIL_SCALE if piece.width is None else 1)


def _cells(rays: list[RayIntegrand]) -> Array | None:
    """Rows of the ray, start and width of each cell, and of bounds on width times height."""
    pieces = Pieces(rays, _doubt)
    rows: list[list[float]] = []
    for _ in range(2 * _MOST_CELLS):
        if not pieces:
            return np.array(rows).T
        piece = pieces.pop()
        if not (piece.integral.is_finite() and _doubt(piece) < _CELL_DOUBT):
            if not pieces.split(piece):
                break
        elif piece.width is not None:
            bounds = piece.integral.real.lower(), piece.integral.abs_upper()
            rows.append([piece.ray, *map(float, (piece.low, piece.width, *bounds))])
    return None


def _points(
    rays: list[RayIntegrand], cells: Array, generator: Generator, count: int
) -> tuple[Array, Array]:
    """At most `count` points, each with its ray."""
    chosen = generator.choice(cells.shape[1], count, p=cells[-1] / cells[-1].sum())
    ray, start, width, least, most = cells[:, chosen]
    x, levels = start + width * generator.random(count), most * generator.random(count)
    accepted = levels < least
    with working_precision(_BITS):
        for i in np.flatnonzero(~accepted):
            accepted[i] = levels[i] < width[i] * float(rays[int(ray[i])].at(arb(x[i])).real)
    return ray[accepted], x[accepted]


def acceptance(w: sp.Expr, k: sp.Symbol) -> Callable[[Array], Array] | None:
    """The function w/sup w on counts, or None if w is not known to be bounded."""
    w = substitute(w, {k: DISTANCE})
    try:
        program, formula = Program([w], [DISTANCE]), Formula(Constants(DISTANCE, []), [])

        @cache
        def weight(count: int) -> arb:
            with working_precision(4 * _BITS):
                return ball(program([fmpq(count)])[0]).real

        with working_precision(_BITS):
            Holomorphic(formula).of(w)  # it has no part that the rules for growth do not know
            far = Asymptotics(formula, 1, arb(_HEAD).log().lower())
            sizes = [ball(far.ray.over(far.of(w))), *map(weight, range(_HEAD))]
            most = max(size.abs_upper() for size in sizes)
    except (UnsupportedError, NoBoundError, SymcountError):
        return None
    if not (all(size.is_finite() for size in sizes) and 1e-300 < float(most) < math.inf):
        return None

    def chances(counts: Array) -> Array:
        distinct, places = np.unique(counts, return_inverse=True)
        return np.array([float(weight(count)) for count in distinct.tolist()])[places] / float(most)

    return chances
