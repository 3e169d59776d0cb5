"""Sums of zᵏ/(k + c)ˢ times a polynomial, and of the combinatorial numbers."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.decomposition import decompose, linear_parts
from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.terms import GammaTerm
from symcount.laws.comparisons import compared
from symcount.laws.forms.lines import FACTORIAL, HIGHEST_DEGREE, Closed, above, applied, as_lines
from symcount.special import stirling2

_Z = sp.Dummy("z")


def power_sum(term: GammaTerm, count: sp.Expr) -> Closed | None:
    """The first `count` terms, by ζ, polylogarithms, Lerch's Φ or harmonic numbers (DLMF 25)."""
    if (lines := as_lines(term)) is None:
        return None
    poles = [c for c, n in lines.degrees.items() if not (n.is_Integer and n > 0)]
    if len(poles) != 1 or (count is not sp.oo and term.base != 1):
        return None
    c, z = poles[0], term.base
    s = -lines.degrees.pop(c)
    if (polynomial := lines.polynomial(c)) is None:
        return None
    lowest = s - len(polynomial) + 1
    if z != 1 and s.is_Integer and not c.is_Integer:
        return None  # a pFq says as much
    holds, converges = lines.holds & above(c), sp.true
    if count is not sp.oo:
        holds &= above(count, 0, ">=")
        if not c.is_integer:  # ζ has a pole where the difference has none
            holds &= sp.And(*(compared(s, "!=", j + 1) for j in range(len(polynomial))))
    elif z == 1:
        holds &= above(lowest, 1)
    else:
        converges = above(1, z) & above(z, -1)
    if holds is sp.false:
        return None
    parts = [_lerch(z, s - j, c, count) for j in range(len(polynomial))]
    total = sp.Add(*(p * part for p, part in zip(polynomial, parts, strict=True)))
    return Closed(lines.scale * total, holds, converges)


def _lerch(z: sp.Expr, s: sp.Expr, c: sp.Expr, count: sp.Expr) -> sp.Expr:
    if count is not sp.oo:
        if not c.is_integer:
            return _named(sp.zeta, s, c) - _named(sp.zeta, s, c + count)
        return _harmonic(c + count - 1, s) - _harmonic(c - 1, s)
    if not (c.is_Integer and c <= HIGHEST_DEGREE):
        return _named(sp.zeta, s, c) if z == 1 else _named(sp.lerchphi, z, s, c)
    head = sp.Add(*(held_power(z, j) * held_power(j, -s) for j in map(sp.Integer, range(1, c))))
    if z == 1:
        return _named(sp.zeta, s) - head
    if s.is_Integer and -HIGHEST_DEGREE <= s <= 1:
        first = applied([0] * (1 - s) + [1], lambda f: _Z * f.diff(_Z), -sp.log(1 - _Z))
        return (substitute(first, {_Z: z}) - head) / z**c
    return (_named(sp.polylog, s, z) - head) / z**c


def _harmonic(n: sp.Expr, s: sp.Expr) -> sp.Expr:
    if n.is_Integer and n <= HIGHEST_DEGREE:
        return sp.Add(*(held_power(sp.Integer(j), -s) for j in range(1, n + 1)))
    return _named(sp.harmonic, n) if s == 1 else _named(sp.harmonic, n, s)


def _named(function: type[sp.Function], *args: sp.Expr) -> sp.Expr:
    """The call, which SymPy is left to work out only where that is cheap."""
    names = [sp.Dummy() for _ in args]
    return substitute(function(*names), dict(zip(names, args, strict=True)))


def _generating(call: sp.Expr) -> tuple[sp.Expr, bool, sp.Expr] | None:
    """Σ f(k) zᵏ, whether its terms are over k!, and its radius (DLMF 26.7.5, 26.8.12, 18.12)."""
    _, *others = call.args
    if isinstance(call, sp.bell) and len(others) < 2:
        return sp.exp(sp.Mul(*others) * (sp.exp(_Z) - 1)), True, sp.oo
    if isinstance(call, stirling2) and others[0].is_integer and others[0].is_nonnegative:
        return (sp.exp(_Z) - 1) ** others[0] / held_factorial(others[0]), True, sp.oo
    if isinstance(call, sp.hermite):
        return sp.exp(2 * others[0] * _Z - _Z**2), True, sp.oo
    if isinstance(call, (sp.laguerre, sp.assoc_laguerre)):
        *order, x = others
        return sp.exp(x * _Z / (_Z - 1)) / (1 - _Z) ** (sum(order) + 1), False, sp.S.One
    if isinstance(call, sp.harmonic) and not others:
        return -sp.log(1 - _Z) / (1 - _Z), False, sp.S.One
    if isinstance(call, (sp.fibonacci, sp.lucas)) and not others:
        top = _Z if isinstance(call, sp.fibonacci) else 2 - _Z
        return top / (1 - _Z - _Z**2), False, (sp.sqrt(5) - 1) / 2
    return None


def wave_sum(summand: sp.Expr, k: sp.Symbol, start: sp.Expr) -> Closed | None:
    """The series of P(k) zᵏ times a sine or cosine of a line in k, or times its square."""
    calls = [call for call in summand.atoms(sp.sin, sp.cos) if call.has_free(k)]
    degree = summand.as_powers_dict().get(calls[0]) if len(calls) == 1 else None
    if degree not in (1, 2) or (line := linear_parts(calls[0].args[0], k)) is None:
        return None
    terms = decompose(summand / calls[0] ** degree, k)
    lines = as_lines(terms[0].reindexed(start)) if terms and len(terms) == 1 else None
    if not terms or lines is None or (polynomial := lines.polynomial()) is None:
        return None
    if not all(part.is_real for part in line):
        return None
    step, phase = degree * line[0], degree * (line[0] * start + line[1])
    wave = calls[0].func if degree == 1 else sp.cos
    function = (wave(phase) - _Z * wave(phase - step)) / (1 - 2 * _Z * sp.cos(step) + _Z**2)
    if degree == 2:
        function = (1 / (1 - _Z) + (1 if isinstance(calls[0], sp.cos) else -1) * function) / 2
    z, series = terms[0].base, applied(polynomial, lambda f: _Z * f.diff(_Z), function)
    value = lines.scale * substitute(series, {_Z: z})
    return Closed(value, lines.holds, above(1, z) & above(z, -1))


def generated_sum(summand: sp.Expr, k: sp.Symbol, start: sp.Expr) -> Closed | None:
    """The series of P(k) zᵏ f(k), for Bell and Stirling numbers and their like."""
    for call in sp.Mul.make_args(summand):
        if not (call.is_Function and call.has_free(k)) or sp.Tuple(*call.args[1:]).has_free(k):
            continue
        if not (shift := call.args[0] - k).is_Integer or (known := _generating(call)) is None:
            continue
        function, is_exponential, radius = known
        terms, first = decompose(summand / call, k), start + shift
        is_whole = isinstance(call, stirling2) and first == call.args[1]  # it is 0 before
        if not terms or len(terms) > 1 or not (is_whole or first in range(HIGHEST_DEGREE)):
            return None
        term = terms[0] * FACTORIAL.reindexed(shift) if is_exponential else terms[0]
        lines = as_lines(term.reindexed(start))
        if lines is None or (polynomial := lines.polynomial(first)) is None:
            return None
        for j in map(sp.Integer, range(0 if is_whole else first)):
            scale = sp.factorial(j) if is_exponential else 1
            function -= substitute(call, {k: j - shift}) * _Z**j / scale
        z, series = term.base, applied(polynomial, lambda f: _Z * f.diff(_Z), function)
        value = lines.scale * substitute(series, {_Z: z}) / held_power(z, first)
        converges = sp.true if radius is sp.oo else above(radius, z) & above(z, -radius)
        return Closed(value, lines.holds & (first == 0 or compared(z, "!=", 0)), converges)
    return None
