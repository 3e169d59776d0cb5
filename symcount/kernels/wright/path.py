"""A first path for the Wright integral, near enough to the saddles for the descent to finish."""

from __future__ import annotations

from flint import acb, arb

from symcount.kernels.contour import exponent_bits
from symcount.kernels.wright.integrand import WrightIntegrand


def _saddle(f: WrightIntegrand) -> acb:
    """The solution of s = ξv nearest the real axis: the main saddle when 1 − ω is small."""
    return ((f.xi * f.z).mid().log() / f.epsilon).mid()


def _is_algebraic(f: WrightIntegrand) -> bool:
    """Whether powers of z, which come from small s, are part of the value.

    They appear once |Im saddle| passes π, and dominate once it passes 3π/2.
    """
    return f.xi < 0 and abs(_saddle(f).imag) > 1.25 * arb.pi()


def lost_bits(f: WrightIntegrand) -> int:
    """The bits that rounding takes from Φ on the part of the path that matters."""
    size = (abs(f.xi * f.z).log() / f.epsilon).lower()  # a wide ball is no cause to refuse
    if f.xi < 0 and abs(_saddle(f).imag) > 1.5 * arb.pi() + 1e-9:
        size = arb(0)  # the saddle is negligible
    size = size.max(f.log_z.real).max((1 + abs(f.power)).log())
    return exponent_bits(size) + 2 * exponent_bits(-f.epsilon.log()) + 16


def first_path(f: WrightIntegrand) -> list[acb]:
    """Two arms that follow the valleys of s + v from far right, joined by a straight line."""
    turn = (1 + abs(f.power)).log()
    balance = f.log_z.real / f.epsilon  # where |s| = |v|
    far = (balance + 4 / f.epsilon).max(turn).mid()
    end = far + 2 * (turn + abs(f.log_z.real) + far.log1p()) + 20
    if not _is_algebraic(f):
        turn = turn.max(_saddle(f).real)
        lower, upper = ([acb(x, y) for x in (turn, end)] for y in (-arb.pi(), arb.pi()))
        return lower[::-1] + upper
    turn = turn.min((f.log_z.real - turn) / f.xi)
    steps = [abs(_saddle(f).imag) / 4]
    while steps[-1] * f.epsilon < 4:
        steps.append(3 * steps[-1])
    stations = [balance - step for step in steps[::-1]] + [balance + step for step in steps]
    stations = [turn, *(x for x in stations if turn + 1 < x < end - 1)]
    lower, upper = (
        [*(_valley(f, x.mid(), y) for x in stations), acb(end, y)] for y in (-arb.pi(), arb.pi())
    )
    return lower[::-1] + upper


def _valley(f: WrightIntegrand, x: arb, angle: arb) -> acb:
    """The point with real part x at which s + v has the argument `angle`."""
    w = acb(x, angle)
    for _ in range(4):
        t = acb(f.log_z.real, f.z.mid().arg()) - f.epsilon * w  # log(v / s), continued
        turn = t.imag + (1 + (-t).exp()).mid().arg() if t.real > 0 else f.ratio(w).mid().arg()
        w = acb(x, angle - turn).mid()
    return w
