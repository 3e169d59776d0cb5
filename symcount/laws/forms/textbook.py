"""The shortest way to write a formula, by rewrites whose hypotheses a region settles."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache

import sympy as sp

from symcount.algebra.held import held_gamma, held_power
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import base_and_exponent, merge_factors
from symcount.algebra.suggestions import rough_value
from symcount.laws.comparisons import compared, is_real_number
from symcount.laws.region import Region, without_repeats
from symcount.special import count_sum, taylor_coefficient

OPEN = (count_sum, taylor_coefficient, sp.Integral, sp.Sum)
_LARGEST, _LONGEST_SHIFT, _LARGEST_FACTORED = 600, 12, 10**6
_FEW_TERMS, _SHORT = 6, 20


def size(expr: sp.Basic) -> int:
    return sum(1 for _ in sp.preorder_traversal(expr))


def is_positive(value: sp.Expr, region: Region) -> bool:
    """Whether `value` is shown to be above 0 throughout."""
    if value.has(*OPEN) or not is_real_number(value):
        return False
    return region.decide(compared(value, ">", 0)) is sp.true


def typical_value(expr: sp.Expr, region: Region) -> sp.Expr:
    """Roughly, at one point of the region, or NaN. It chooses among forms, and decides nothing."""
    point = _point(frozenset(expr.free_symbols), region)
    if point is None or not is_elementary(expr):
        return sp.nan
    return rough_value(expr.xreplace(point))


@lru_cache(maxsize=256)
def _point(symbols: frozenset[sp.Symbol], region: Region) -> dict[sp.Symbol, sp.Expr] | None:
    cheap = (rule for rule in sp.And.make_args(region.conditions) if not rule.has(*OPEN))
    point = next(Region(sp.And(*cheap)).points(sp.Tuple(*sp.ordered(symbols))), None)
    return point and {x: rough_value(value) for x, value in point.items()}


def _rebuilt(expr: sp.Expr, change: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    args = tuple(map(change, expr.args))
    return expr if args == expr.args else expr.func(*args)


def _is_arithmetic(expr: sp.Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def settled(expr: sp.Expr, region: Region) -> sp.Expr:
    """`expr` without the cases that never arise."""
    if not expr.has(sp.Piecewise):
        return expr
    if not expr.is_Piecewise:
        return _rebuilt(expr, lambda e: settled(e, region)) if _is_arithmetic(expr) else expr
    cases = [(value, region.decide(test)) for value, test in expr.args]
    cases = [(settled(value, region), test) for value, test in cases if test is not sp.false]
    return sp.Piecewise(*cases) if cases else expr


def _provisos(expr: sp.Expr) -> Iterator[sp.Piecewise]:
    """The parts that are a closed form under a condition, and a sum or nothing elsewhere."""
    if _is_arithmetic(expr):
        for part in expr.args:
            yield from _provisos(part)
    elif expr.is_Piecewise and not expr.args[0].expr.is_infinite:
        others = [value for value, _ in expr.args[1:]]
        if len(others) < 2 and all(value.has(*OPEN, sp.hyper) for value in others):
            yield expr


def textbook(expr: sp.Expr, region: Region) -> sp.Expr:
    """`expr` in a form that is no longer, with its provisos gathered into one."""
    expr = settled(expr, region)
    if expr.is_Atom or size(expr) > _LARGEST:
        return expr
    if not (provisos := set(_provisos(expr))):
        return _shortest(expr, region)
    holds = without_repeats(sp.And(*(part.args[0].cond for part in provisos)))
    usual = expr.xreplace({part: part.args[0].expr for part in provisos})
    usual = textbook(usual, Region(region.conditions & holds))
    if any(len(part.args) == 1 and part.args[0].cond == holds for part in provisos):
        return sp.Piecewise((usual, holds))
    failing = {p: sp.Piecewise(p.args[1]) for p in provisos if p.args[0].cond == holds}
    return sp.Piecewise((usual, holds), (expr.xreplace(failing), True))


def as_product(expr: sp.Expr, region: Region) -> sp.Expr:
    """`expr` with its common factors taken out, though that be a little longer."""
    return _Rewriter(region).rewritten(expr) if size(expr) <= _LARGEST else expr


@lru_cache(maxsize=1024)
def _shortest(expr: sp.Expr, region: Region) -> sp.Expr:
    if expr.is_Atom or expr.has(sp.oo, sp.nan, sp.zoo, sp.I):
        return expr
    new = _Rewriter(region).rewritten(expr)
    forms = [new, expr]
    if expr.is_Add and len(expr.args) <= _FEW_TERMS and size(expr) > _SHORT:
        forms.insert(1, sp.Add(*(_shortest(term, region) for term in expr.args)))
    return min(forms, key=sp.count_ops)


class _Rewriter:
    """Makes a formula a rational function of independent powers and gammas, and factors that."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._names: dict[tuple[sp.Expr, sp.Expr], sp.Dummy] = {}

    def rewritten(self, expr: sp.Expr) -> sp.Expr:
        value = compact(self._with_one_gamma(self._split(expr)))
        if any(not power.exp.is_Integer for power in value.atoms(sp.Pow)):
            value = compact(value)  # squares of roots have come out
        return self._joined(value)

    def _positive(self, *values: sp.Expr) -> bool:
        return all(is_positive(value, self._region) for value in values)

    def _short(self, expr: sp.Expr) -> sp.Expr:
        return _shortest(expr, self._region)

    def _split(self, expr: sp.Expr) -> sp.Expr:
        if _is_arithmetic(expr):
            return _rebuilt(expr, self._split)
        if expr.is_Pow or isinstance(expr, (sp.exp, held_power)):
            return self._power(*base_and_exponent(expr))
        if (gammas := _as_gammas(expr)) and self._positive(*(z for z, _ in gammas)):
            return sp.Mul(*(held_gamma(z) ** p for z, p in gammas))
        if isinstance(expr, sp.LambertW) and len(expr.args) == 1:
            for w in (e.args[0] for e in expr.args[0].atoms(sp.exp)):
                if expr.args[0] == w * sp.exp(w) and self._positive(w + 1):
                    return self._split(w)
        if isinstance(expr, sp.zeta) and len(expr.args) == 2:
            return self._hurwitz(*expr.args)
        if isinstance(expr, (sp.log, sp.besseli, sp.besselk, sp.erf, sp.erfc)):
            return _rebuilt(expr, self._short)
        return expr

    def _hurwitz(self, s: sp.Expr, a: sp.Expr) -> sp.Expr:
        """ζ(s, a) from the least a of its class that is shown positive (DLMF 25.11.3, 25.11.11)."""
        if 0 < a.as_coeff_Add()[0] <= _LONGEST_SHIFT and self._positive(a - 1):
            return self._hurwitz(s, a - 1) - self._split(held_power(a - 1, -s))
        if a == sp.S.Half:
            return (self._split(held_power(sp.S(2), s)) - 1) * sp.zeta(s, evaluate=False)
        return sp.zeta(s, *[a] * (a != 1), evaluate=False)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """A power splits over positive factors, and over the terms of its exponent."""
        exponent = self._short(exponent)
        factors = [(base, sp.S.One)] if base is sp.E else self._positive_factors(base)
        if factors is None:
            return held_power(self._short(base), exponent)
        parts = []
        for factor, degree in factors:
            for term in sp.Add.make_args(sp.expand_mul(degree * exponent)):
                c, rest = term.as_coeff_Mul(rational=True)
                if rest == 1 and factor is not sp.E:
                    whole = sp.floor(c)
                    parts += [held_power(self._split(factor), whole), factor ** (c - whole)]
                else:
                    parts.append(self._names.setdefault((factor, rest), sp.Dummy()) ** c)
        return sp.Mul(*parts)

    def _positive_factors(self, base: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]] | None:
        found, sign = [], 1
        base = compact(base)
        parts = sp.Mul.make_args(base) if not base.is_Add else base.primitive()
        for factor, degree in map(base_and_exponent, parts):
            if degree.is_Integer and self._positive(-factor):
                factor, sign = -factor, sign * (-1) ** int(degree % 2)
            elif not (degree.is_real and self._positive(factor)):
                return None
            if factor.is_Rational and max(factor.p, factor.q) < _LARGEST_FACTORED:
                found += [(sp.S(p), degree * n) for p, n in sp.factorrat(factor).items()]
            else:
                found.append((factor, degree))
        return found if sign == 1 else None

    def _with_one_gamma(self, expr: sp.Expr) -> sp.Expr:
        """Γ(z + n) = (z)ₙ Γ(z), from the least z > 0 of each class."""
        lowest: list[sp.Expr] = []
        changes = {}
        gammas = [g for g in _generators(expr) if isinstance(g, sp.gamma)]
        for g in sorted(sp.ordered(set(gammas)), key=lambda g: g.args[0].as_coeff_Add()[0]):
            gaps = ((z, sp.expand_mul(g.args[0] - z)) for z in lowest)
            near = [(z, n) for z, n in gaps if n.is_Integer and 0 <= n <= _LONGEST_SHIFT]
            if near and self._positive(near[0][0]):
                z, n = near[0]
                changes[g] = sp.Mul(sp.gamma(z), *(z + j for j in range(n)))
            else:
                lowest.insert(0, g.args[0])
        return expr.xreplace(changes)

    def _joined(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Add:
            return sp.Add(*map(self._joined, expr.args))
        powers = {name: power for power, name in self._names.items()}
        scale, product = expr.as_coeff_Mul(rational=True)
        factors, doubtful = list[tuple[sp.Expr, sp.Expr]](), []
        for base, degree in map(base_and_exponent, sp.Mul.make_args(product)):
            if base in powers:
                base, degree = powers[base][0], powers[base][1] * degree
            elif base.is_Add and degree.is_Integer:
                base = self._joined(base)
                usual = typical_value(base, self._region) if _has_minus(base) else sp.S.One
                if usual.is_negative:
                    base, scale = -base, scale * (-1) ** degree
                elif degree.is_odd and not usual.is_positive:
                    doubtful.append(len(factors))
            factors.append((base, degree))
        if scale < 0 and doubtful:
            base, degree = factors[doubtful[0]]
            factors[doubtful[0]], scale = (-base, degree), -scale
        value = merge_factors(sp.Mul(*(held_power(*factor) for factor in factors)))
        exponentials = (f for f in sp.Mul.make_args(value) if isinstance(f, sp.exp))
        return scale * value.xreplace({f: sp.exp(self._short(f.args[0])) for f in exponentials})


def _has_minus(total: sp.Expr) -> bool:
    return any(term.as_coeff_Mul()[0] < 0 for term in sp.Add.make_args(total))


def _generators(expr: sp.Expr) -> list[sp.Expr]:
    if not _is_arithmetic(expr):
        return [expr]
    return [generator for part in expr.args for generator in _generators(part)]


def _as_gammas(call: sp.Expr) -> list[tuple[sp.Expr, int]] | None:
    """Each z and p in ∏ Γ(z)^p."""
    if isinstance(call, sp.factorial):
        return [(call.args[0] + 1, 1)]
    if not isinstance(call, (sp.beta, sp.rf, sp.ff, sp.binomial)):
        return None
    x, y = call.args
    if isinstance(call, sp.beta):
        return [(x, 1), (y, 1), (x + y, -1)]
    if isinstance(call, sp.rf):
        return [(x + y, 1), (x, -1)]
    return [(x + 1, 1), (x - y + 1, -1), *[(y + 1, -1)] * isinstance(call, sp.binomial)]
