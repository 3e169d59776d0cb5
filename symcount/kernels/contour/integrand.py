"""What the path search and the quadrature need to know of an integrand exp Φ(w)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from flint import acb, arb, ctx

from symcount.kernels.balls import working_precision


class Jet(NamedTuple):
    """Re Φ(w + d) = height + Re(slope·d + bend·d²) + R, with |R| ≤ remainder(r) for |d| ≤ r.

    `remainder` is a power series in r with no negative coefficient and none below r³. Where it is
    finite, Φ is analytic in the disc. `reach` is at most half the distance to a singularity.
    `change(d)` is Φ(w + d) − Φ(w) in such a disc.
    """

    w: acb
    height: arb
    slope: acb
    bend: acb
    remainder: Callable[[arb], arb]
    reach: arb
    change: Callable[[acb], acb]


class Integrand(Protocol):
    """exp Φ(w), to be integrated from +∞ − iπ to +∞ + iπ."""

    def jet(self, w: acb) -> Jet:
        """Φ near w."""

    def ceiling(self, a: acb, b: acb) -> arb:
        """An upper bound of Re Φ in the rectangle with corners a and b, however long it is."""

    def tail(self, w: acb) -> arb:
        """An upper bound of log ∫ |exp Φ(w + t)| dt over t ≥ 0."""

    def exponents(self, path: Sequence[acb], wanted: Sequence[int]) -> list[acb]:
        """Φ at the points of `path` with the indices `wanted`, continued along the path."""

    def residues(self, path: Sequence[acb]) -> acb:
        """The integral wanted less the integral on `path`, over 2πi. Not finite if unknown."""


class Edge(NamedTuple):
    """A segment, and an upper bound of log ∫ |exp Φ| |dw| on it."""

    a: Jet
    b: Jet
    ceiling: arb


def upper(bound: arb) -> arb:
    """The exact upper end of a ball, or +∞."""
    return bound.upper() if bound.is_finite() else arb.pos_inf()


def logarithm(z: acb) -> acb:
    """A logarithm of z that is continuous on the ball, even across the negative axis."""
    return (-z).log() + acb(0, arb.pi()) if z.real < 0 else z.log()


def exp_remainder(r: arb) -> arb:
    """An upper bound of e^r − 1 − r − r²/2 for r ≥ 0, using Σ 1/k! < 1/18 over k ≥ 4."""
    return r * r * r * (3 + r) / 18 if r < 1 else r.expm1() - r - r * r / 2


def wave_ceiling(a: acb, b: acb) -> arb:
    """An upper bound of Re e^t = e^x cos y in the smallest rectangle that holds a and b."""
    low, high = a.imag.min(b.imag).lower(), a.imag.max(b.imag).upper()
    turn = 2 * arb.pi()
    between_crests = (low / turn).floor() == (high / turn).floor()
    cosine = low.cos().max(high.cos()).upper() if between_crests else arb(1)
    x = a.real.max(b.real).upper() if cosine > 0 else a.real.min(b.real).lower()
    return upper(x.exp() * cosine)


def linear_ceiling(factor: arb, a: acb, b: acb) -> arb:
    """An upper bound of factor·Re w between a and b."""
    return upper((factor * a.real).max(factor * b.real))


def parabola_ceiling(linear: arb, square: arb) -> arb:
    """An upper bound of linear·t + square·t² for 0 ≤ t ≤ 1."""
    linear, square = upper(linear), upper(square)
    if 0 < linear < -2 * square:
        return upper(linear * linear / (-4 * square))
    end = upper(linear + square)
    return arb(0) if end <= 0 else end


def make_edge(integrand: Integrand, a: Jet, b: Jet) -> Edge:
    return Edge(a, b, edge_ceiling(integrand, a, b))


def edge_ceiling(integrand: Integrand, a: Jet, b: Jet) -> arb:
    """An upper bound of log ∫ |exp Φ| |dw| on the segment from a to b.

    Taylor's formula at the higher end is sharp beside a saddle, where the terms of Φ cancel. It
    uses remainder(t·r) ≤ t²·remainder(r) for t ≤ 1. The rectangle serves long segments.
    """
    if b.height > a.height:
        a, b = b, a
    d = b.w - a.w
    # Only the height needs every bit of a gigantic exponent.
    with working_precision(max(min(ctx.prec, 256), ctx.prec // 2)):
        length = abs(d).upper()
        log_length = length.log()
        square = (a.bend * d * d).real + a.remainder(length) if length < 4 else arb.pos_inf()
        rise = parabola_ceiling((a.slope * d).real, square)
    bound = upper(a.height + rise)
    if not rise < 1:
        bound = min(bound, integrand.ceiling(a.w, b.w))
    return arb.neg_inf() if length.is_zero() else upper(bound + log_length)
