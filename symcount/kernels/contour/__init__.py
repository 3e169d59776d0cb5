"""Hankel integrals (1/2πi) ∫ exp Φ(w) dw, in the variable w = log s, with an error bound."""

from __future__ import annotations

import math

from flint import acb, arb, ctx

from symcount.kernels.balls import Ball, indeterminate, widen, working_precision
from symcount.kernels.contour.descent import TooWideError, descend
from symcount.kernels.contour.gigantic import exp_of_power, exponent_bits, useful_bits
from symcount.kernels.contour.integrand import Edge, Integrand, make_edge
from symcount.kernels.contour.quadrature import Piece, gauss_sum, node_seconds, plan, waypoints
from symcount.kernels.work import check_work

__all__ = ["GUARD_BITS", "exp_of_power", "exponent_bits", "hankel_integral", "useful_bits"]

GUARD_BITS = 24


def hankel_integral(
    integrand: Integrand, corners: list[acb], goal: int, lost_bits: int, real: bool
) -> Ball:
    """The integral along a path like `corners`, to `goal` bits, plus the residues it leaves out.

    Evaluating Φ loses `lost_bits`. If `real`, then Φ(w̄) is the conjugate of Φ(w).
    """
    depth = (goal + GUARD_BITS) * math.log(2)
    with working_precision(64 + lost_bits):
        try:
            path, top = descend(integrand, corners, depth)
        except TooWideError:
            return indeterminate()
        half = _upper_half(integrand, path) if real else None
        pieces = plan(integrand, half or path, top - depth, depth)
    _check_work(pieces)
    with working_precision(goal + GUARD_BITS + lost_bits):
        integral, residues = _integrate(integrand, pieces, mirrored=half is not None)
    with working_precision(ctx.prec + GUARD_BITS):
        return (integral + residues).real if real else integral + residues


def _mirror(points: list[acb]) -> list[acb]:
    """The lower half that belongs before the upper half of a symmetric path."""
    return [w.conjugate(exact=True) for w in points[:0:-1]]


def _upper_half(integrand: Integrand, path: list[Edge]) -> list[Edge] | None:
    """The path from where it last meets the real axis, if that and its mirror image will do."""
    index = max(i for i, edge in enumerate(path) if edge.a.w.imag <= 0)
    a, b = path[index].a.w, path[index].b.w
    start = acb((a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)).mid())
    points = [start, *(edge.b.w for edge in path[index:])]
    if not integrand.residues(_mirror(points) + points).is_finite():
        return None
    return [make_edge(integrand, integrand.jet(start), path[index].b), *path[index + 1 :]]


def _check_work(pieces: list[Piece]) -> None:
    seconds = sum(piece.degree * node_seconds(piece.bits) for piece in pieces)
    # Finding the nodes of a rule costs about twice as much as using it.
    rules = {piece.degree: piece.bits for piece in pieces}
    seconds += sum(2 * degree * node_seconds(bits) for degree, bits in rules.items())
    check_work(seconds, "the integral")


def _integrate(integrand: Integrand, pieces: list[Piece], mirrored: bool) -> tuple[acb, acb]:
    """The integral over 2πi, and the residues."""
    points = list(waypoints(pieces))
    lower = _mirror(points) if mirrored else []
    path = lower + points
    centres = {len(lower) + 2 * i + 1: piece for i, piece in enumerate(pieces) if piece.degree}
    exponents = integrand.exponents(path, list(centres))
    sums = [gauss_sum(integrand, piece) for piece in centres.values()]
    errors = [piece.log_error for piece in pieces]
    errors += [_tail(integrand, path[0], -arb.pi()), _tail(integrand, path[-1], arb.pi())]
    worst = max(error.upper() if not error.is_nan() else arb.pos_inf() for error in errors)
    total = sum((x.exp() * y for x, y in zip(exponents, sums, strict=True)), acb(0))
    total = widen(total, worst.exp() * len(errors))
    if mirrored:
        total -= total.conjugate()
    return total / acb(0, 2 * arb.pi()), integrand.residues(path)


def _tail(integrand: Integrand, end: acb, level: arb) -> arb:
    """The log of a bound on the ray from `end`, which must lie in the valley of e^s at `level`."""
    return integrand.tail(end) if abs(end.imag - level) < arb.pi() / 2 else arb.pos_inf()
