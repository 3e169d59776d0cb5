"""A first path for the Prabhakar integral: a loop about s = 0, and one about far singularities."""

from __future__ import annotations

from flint import acb, arb

from symcount.kernels.contour import exponent_bits
from symcount.kernels.prabhakar.integrand import PrabhakarIntegrand


def _nearest(f: PrabhakarIntegrand) -> tuple[acb, acb]:
    """The first singularity below the real axis, mirrored, and the first on or above it."""
    j = int((f.log_z.imag.mid() / (2 * arb.pi())).mid().floor().unique_fmpz())
    return f.singularity(j + 1).mid().conjugate(), f.singularity(j).mid()


def _is_negligible(f: PrabhakarIntegrand, w: acb) -> bool:
    """Whether e^s is so small at a singularity that the path may cut in front of it."""
    excess = w.imag - arb.pi() / 2
    size = 4 * (1e4 + (abs(f.power) + abs(f.gamma)) * (1 + abs(w.real)))
    return excess > 0.6 or (excess > 1e-9 and excess * w.real.exp() > size)


def lost_bits(f: PrabhakarIntegrand, at_singularities: bool) -> int:
    """The bits that rounding takes from Φ on the part of the path that matters."""
    size = (1 + abs(f.power) + abs(f.gamma) * (1 + f.alpha)).log()
    if at_singularities and not all(_is_negligible(f, w) for w in _nearest(f)):
        size = size.max((f.log_z.real / f.alpha).lower())  # a wide ball is no cause to refuse
    return exponent_bits(size) + exponent_bits(abs(f.alpha.log())) + 16


def first_path(f: PrabhakarIntegrand) -> list[acb]:
    """Two arms, each with a detour if it meets the line of singularities, joined by a line."""
    below, above = _nearest(f)
    line, turn = above.real, (1 + abs(f.power)).log()
    size = turn + (1 + abs(f.gamma) * (1 + f.alpha)).log()
    end = (line + 1 / f.alpha).max(arb(0)) + 2 * (size + abs(line).log1p()) + 20
    if line < turn + 1.5:
        turn = turn.max(line + 0.7)
        detours: list[list[acb]] = [[], []]
    else:
        detours = [_detour(f, w) for w in (below, above)]
    lower, upper = ([acb(turn, arb.pi()), *detour, acb(end, arb.pi())] for detour in detours)
    return [w.conjugate() for w in lower[::-1]] + upper


def _detour(f: PrabhakarIntegrand, w: acb) -> list[acb]:
    """The way of the upper arm across the line, where w is the lowest singularity above 0."""
    pi, spacing = arb.pi(), 2 * arb.pi() / f.alpha
    if f.entire or w.imag > 1.3 * pi:
        return []
    if f.simple_poles:
        last = w.imag + spacing * ((pi - w.imag) / spacing).mid().floor()
        inner = _level(w, (last.max(pi / 2) + (last + spacing).min(1.5 * pi)) / 2)
    elif _is_negligible(f, w):
        inner = _level(w, (pi / 2 + w.imag) / 2)
    else:
        inner = _keyhole(f, w, spacing.min(arb(1)) / 4)
    return [acb(inner[0].real, pi), *inner, acb(inner[-1].real, pi)]


def _level(w: acb, y: arb) -> list[acb]:
    return [acb(w.real - 0.7, y), acb(w.real + 0.9, y)]


def _keyhole(f: PrabhakarIntegrand, w: acb, length: arb) -> list[acb]:
    """Down to w against the descent of e^s, round it, and back up on the right of the line."""
    radius = ((1 + abs(f.gamma)) * (-w.real).exp()).min(length / 3)
    along = acb(0, 1) if w.imag > 1 else acb(-1, 1) / arb(2).sqrt()
    shape = (acb(length, radius), acb(-radius, radius), acb(-radius, -radius), acb(length, -radius))
    shoulder = acb(length * length / 2, 2 * length)
    return [w - shoulder.conjugate(), *(w + along * offset for offset in shape), w + shoulder]
