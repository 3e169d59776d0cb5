"""The one way by which a mixing integral is formed, and closed if it can be."""

from __future__ import annotations

import sympy as sp

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_power, substitute
from symcount.algebra.products import merge_factors
from symcount.laws import checks
from symcount.laws.forms.mellin import Integrated, gamma_parameters, transforms
from symcount.laws.forms.textbook import is_positive
from symcount.laws.region import Region, without_repeats
from symcount.laws.sums import law_sum, tidy
from symcount.special import count_sum
from symcount.special.sums import new_index

__all__ = ["Integrated", "gamma_parameters", "mixing_integral"]


def mixing_integral(
    integrand: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr, region: Region
) -> Integrated:
    """∫ integrand dt from low to high. The result need only hold in `region`."""
    for factor in sp.Mul.make_args(integrand):
        if factor.has_free(t) and (factor.is_Piecewise or isinstance(factor, count_sum)):
            rest = sp.Mul(*(f for f in sp.Mul.make_args(integrand) if f != factor))
            if (found := _in_parts(factor, rest, (t, low, high), region)) is not None:
                return found
    if integrand == 0:
        return Integrated(sp.S.Zero, sp.true)
    plain = sp.Integral(integrand, (t, low, high))
    if (known := transforms(integrand, t, low, high, region)) is None:
        if (found := _by_series(integrand, (t, low, high), region)) is not None:
            return found
        k = new_index()
        tail = substitute(integrand, {t: k}) if high is sp.oo else sp.S.Zero
        return Integrated(plain, region.decide(checks.convergence_of(tail, k)))
    closed, needs_all = known
    converges = without_repeats(region.decide(sp.And(*(part.converges for part in closed))))
    value = plain if converges is sp.false else tidy(sp.Add(*(part.value for part in closed)))
    if converges is sp.true or needs_all:
        return Integrated(value, converges)
    return Integrated(sp.Piecewise((value, converges), (plain, True)), sp.true)  # they may cancel


def _in_parts(
    factor: sp.Expr, rest: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr], region: Region
) -> Integrated | None:
    """Case by case, or term by term, if neither the cases nor the finite range depend on t."""
    t, low, high = limits

    def part(value: sp.Expr, where: sp.Basic) -> Integrated:
        return mixing_integral(rest * value, t, low, high, Region(region.conditions & where))

    if factor.is_Piecewise:
        if any(test.has_free(t) for _, test in factor.args):
            return None
        cases = [(part(value, test), test) for value, test in factor.args]
        first, test = cases[0]
        return Integrated(sp.Piecewise(*((p.value, c) for p, c in cases)), ~test | first.converges)
    j, (start, stop) = new_index(), factor.args[1:]
    if sp.Tuple(start, stop).has(t, sp.oo):
        return None
    term = part(substitute(factor.body, {factor.variable: j}), (j >= start) & (j <= stop))
    if term.converges is not sp.true or term.value.has(sp.Integral):
        return None
    return Integrated(law_sum(term.value, j, start, stop, region), sp.true)


def _by_series(
    integrand: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr], region: Region
) -> Integrated | None:
    """Term by term through one power series whose terms are all positive (Tonelli's theorem).

    The other factors make one kernel with the term, and so keep one sign.
    """
    (t, low, high), j = limits, new_index()
    inside = Region(sp.And(region.conditions, low is -sp.oo or t > low, high is sp.oo or t < high))
    for factor in sp.Mul.make_args(integrand):
        term = _positive_term(factor, j, inside) if factor.has_free(t) else None
        if term is None:
            continue
        known = transforms(merge_factors(integrand / factor * term), t, low, high, region)
        if known is None or len(known[0]) > 1:
            return None
        value = tidy(sp.Add(*(part.value for part in known[0])))
        each = region.decide(sp.And(*(part.converges for part in known[0])))
        is_read = each is sp.true and decompose(value, j)
        if is_read and region.decide(checks.convergence_of(value, j)) is sp.true:
            return Integrated(law_sum(value, j, 0, sp.oo, region), sp.true)
    return None


def _positive_term(series: sp.Expr, j: sp.Symbol, region: Region) -> sp.Expr | None:
    """The jth term of an entire Bessel or hypergeometric function, if all of them are positive."""
    if isinstance(series, sp.besseli):
        order, z = series.args
        if is_positive(order + 1, region) and is_positive(z, region):
            return held_power(z / 2, 2 * j + order) / (sp.factorial(j) * sp.gamma(j + order + 1))
    elif isinstance(series, sp.hyper) and len(series.ap) <= len(series.bq):
        upper, lower, z = series.ap, series.bq, series.argument
        if all(is_positive(value, region) for value in (*upper, *lower, z)):
            ratio = sp.Mul(*(sp.rf(a, j) for a in upper), *(1 / sp.rf(b, j) for b in lower))
            return ratio * held_power(z, j) / sp.factorial(j)
    return None
