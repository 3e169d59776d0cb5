"""Gauss–Legendre quadrature along a polygon, planned in full before it starts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import acb, arb, ctx

from symcount.budget import SECOND, spend
from symcount.errors import LimitError
from symcount.kernels.balls import unknown, working_precision
from symcount.kernels.contour.integrand import (
    Edge,
    Integrand,
    Jet,
    make_edge,
    parabola_ceiling,
)
from symcount.kernels.gauss import legendre_rule
from symcount.kernels.work import logarithm_seconds

MAX_CUTS = 2000
ELLIPSES = (2, 4, 8, 16, 64)  # sums of the semi-axes, for foci at ±1


class Piece(NamedTuple):
    """A segment, its number of nodes (0 if negligible), their precision, and its error."""

    start: acb
    end: acb
    degree: int
    bits: int
    log_error: arb


def node_seconds(bits: int) -> float:
    """An estimate of the cost of one node, with its share of the planning."""
    return 9 * logarithm_seconds(bits)


def plan(integrand: Integrand, path: list[Edge], floor: arb, depth: float) -> list[Piece]:
    """Pieces that make up `path`, each with an error near e^floor at most."""
    pieces: list[Piece] = []
    edges = path[::-1]
    for _ in range(len(edges) + 2 * MAX_CUTS):
        if not edges:
            return pieces
        a, b, bound = edges.pop()
        if bound < floor:
            pieces.append(Piece(a.w, b.w, 0, 0, bound))
            continue
        spend(150 + node_seconds(ctx.prec) * SECOND)
        cut = _steep_cut(a, b, floor, depth)
        piece = _gauss_piece(integrand, a.w, b.w, floor) if cut is None else None
        if piece and piece.degree <= 16 + depth / 2:
            pieces.append(piece)
        else:
            middle = integrand.jet(((a.w + b.w) / 2 if cut is None else cut).mid())
            edges += [make_edge(integrand, middle, b), make_edge(integrand, a, middle)]
    raise LimitError(f"the path of integration needs more than {MAX_CUTS} pieces")


def _steep_cut(a: Jet, b: Jet, floor: arb, depth: float) -> acb | None:
    """A point that cuts off the negligible end of an edge that falls far below the floor."""
    high, low = (a, b) if a.height > b.height else (b, a)
    above, drop = high.height - floor + depth / 4, high.height - low.height
    if above > 0 and drop > 4 * above:
        return high.w + (low.w - high.w) * (above / drop).sqrt()
    return None


def _gauss_piece(integrand: Integrand, start: acb, end: acb, floor: arb) -> Piece | None:
    """The cheapest rule for a segment, or None if a singularity is too near.

    If |f| ≤ M in the ellipse with foci ±1 and semi-axes of sum ρ, the n-point rule on [−1, 1] errs
    by at most 64 M ρ^(2−2n) / (15 (ρ² − 1)), which is below 6 M ρ^(−2n) for ρ ≥ 2.
    """
    centre, half = integrand.jet((start + end) / 2), (end - start) / 2
    best = None
    for rho in ELLIPSES:
        size = _ellipse_ceiling(centre, half, rho) + (6 * abs(half)).log()
        needed = float(size - floor) / (2 * math.log(rho))
        if not needed < (best[0] if best else 1e9):
            break
        best = needed, size, rho
    if best is None:
        return None
    needed, size, rho = best
    # Few distinct degrees, all even, keep the cache of rules warm.
    degree = 2 * math.ceil(2 ** (math.ceil(4 * math.log2(max(needed / 2, 1))) / 4))
    height = _ellipse_ceiling(centre, half, 1) + abs(half).log() - floor
    bits = max(math.ceil(float(height.upper()) / math.log(2)), 0) + 8
    return Piece(start, end, degree, bits, size - 2 * degree * arb(rho).log())


def _ellipse_ceiling(centre: Jet, half: acb, rho: int) -> arb:
    """An upper bound of Re Φ(centre + half·t) on t = a cos θ + i b sin θ, and so inside.

    With p = slope·half and q = bend·half², Re(p t + q t²) is a Re p cos θ − b Im p sin θ
    + Re q ((a² + b²) cos² θ − b²) − a b Im q sin 2θ.
    """
    a, b = (rho + arb(1) / rho) / 2, (rho - arb(1) / rho) / 2
    p, q = centre.slope * half, centre.bend * half * half
    along = parabola_ceiling(a * abs(p.real), (a * a + b * b) * q.real) - b * b * q.real
    across = b * (abs(p.imag) + a * abs(q.imag))
    return centre.height + along + across + centre.remainder((a * abs(half)).upper())


def gauss_sum(integrand: Integrand, piece: Piece) -> acb:
    """The rule's value for exp(Φ − Φ(centre)) on a piece, without its error."""
    centre, half = (piece.start + piece.end) / 2, (piece.end - piece.start) / 2
    jet, bits, most_bits = integrand.jet(centre), min(piece.bits, ctx.prec), ctx.prec
    if not jet.remainder(abs(half).upper()).is_finite():
        return unknown()
    change = jet.change
    with working_precision(bits):
        blur = change(half).rad()  # the terms of Φ cancel beside a saddle
        lost = float(blur.log()) / math.log(2) + bits if blur > 0 else 0
    with working_precision(math.ceil(min(most_bits, bits + max(lost, 0)))):
        rule = legendre_rule(
            piece.degree, min(2 ** ctx.prec.bit_length(), 128 * math.ceil(most_bits / 128))
        )
        changes = [(change(d := half * node), change(-d), weight) for node, weight in rule]
    with working_precision(bits):
        return half * sum((a.exp() + b.exp()) * weight for a, b, weight in changes)


def waypoints(pieces: list[Piece]) -> Iterator[acb]:
    """The start and the centre of each piece, then the end of the last."""
    for piece in pieces:
        yield piece.start
        yield (piece.start + piece.end) / 2
    yield pieces[-1].end
