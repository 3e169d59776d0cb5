"""The derivatives of a pgf at 1, where it has powers of 1 − u that only the ranges can order."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symcount.algebra.held import held_power, substitute
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import base_and_exponent
from symcount.laws.forms.lines import above
from symcount.laws.forms.textbook import is_positive, size
from symcount.laws.region import Region

_T = sp.Dummy("t", positive=True)
_LARGEST = 400


class _Leading(NamedTuple):
    """(scale + o(1))·t^power as t falls to 0. The scale may be 0."""

    scale: sp.Expr
    power: sp.Expr


class _UnknownError(Exception):
    pass


def infinite_where(pgf: sp.Lambda, n: int, region: Region) -> sp.Basic:
    """A condition under which the nth derivative tends to ∞."""
    found = _of_derivative(pgf, n, region)
    if found is None or not is_positive(found.scale, region):
        return sp.false
    return region.decide(above(0, found.power))


def derivative_at_one(pgf: sp.Lambda, n: int, region: Region) -> sp.Expr | None:
    """Its limit, if that is shown to be finite."""
    if (found := _of_derivative(pgf, n, region)) is None:
        return None
    return found.scale if found.power == 0 else None


@lru_cache(maxsize=256)
def _of_derivative(pgf: sp.Lambda, n: int, region: Region) -> _Leading | None:
    if not is_elementary(pgf.expr) or size(pgf.expr) * n > _LARGEST:
        return None
    function = substitute(pgf.expr, {pgf.variables[0]: 1 - _T})
    try:
        return _leading((-1) ** n * function.diff(_T, n), region)
    except _UnknownError:
        return None


def _leading(expr: sp.Expr, region: Region) -> _Leading:
    if not expr.has_free(_T) or expr == _T:
        return _Leading(sp.S.One, sp.S.One) if expr == _T else _Leading(expr, sp.S.Zero)
    if expr.is_Mul or expr.is_Add:
        scales, powers = zip(*(_leading(part, region) for part in expr.args), strict=True)
        if expr.is_Mul:
            return _Leading(sp.Mul(*scales), sp.expand_mul(sp.Add(*powers)))
        for least in dict.fromkeys(powers):
            if all(power == least or is_positive(power - least, region) for power in powers):
                lowest = (c for c, power in zip(scales, powers, strict=True) if power == least)
                scale = compact(sp.Add(*lowest))
                if scale == 0 and (expanded := sp.expand_mul(expr, deep=False)) != expr:
                    return _leading(expanded, region)
                return _Leading(scale, least)
        raise _UnknownError
    if isinstance(expr, (sp.exp, sp.log)):
        scale, power = _leading(expr.args[0], region)
        if isinstance(expr, sp.exp) and (power == 0 or is_positive(power, region)):
            return _Leading(sp.exp(scale if power == 0 else 0), sp.S.Zero)
        if power == 0 and is_positive(scale, region):
            return _Leading(sp.log(scale), sp.S.Zero)
        raise _UnknownError
    base, exponent = base_and_exponent(expr)
    if exponent == 1 or exponent.has_free(_T):
        raise _UnknownError
    scale, power = _leading(base, region)
    is_whole = exponent.is_Integer and (exponent > 0 or is_positive(-scale, region))
    if not (is_whole or is_positive(scale, region)):
        raise _UnknownError
    return _Leading(held_power(scale, exponent), sp.expand_mul(power * exponent))
