"""Giving a sum the name of the function that it is."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Any

import sympy as sp

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.hypergeometric import hypergeometric_sum, simplest_hyper
from symcount.algebra.pieces import smooth_pieces
from symcount.algebra.poles import as_typical, is_likely_pole, is_pole
from symcount.algebra.polynomials import compact, is_elementary
from symcount.algebra.products import merge_factors
from symcount.algebra.terms import GammaTerm, diverges, keeps_binomials
from symcount.inputs import as_expr, shown
from symcount.kernels.series.convergence import DivergenceError
from symcount.special.functions import eta, prabhakar, wright
from symcount.special.hyper import with_certified_hyper
from symcount.special.sums import count_sum, new_index

_HIGHEST_DEGREE = 12
_ONE = sp.S.One
_FACTORIAL = GammaTerm(gammas=((_ONE, _ONE, _ONE),))


def closed_form(expr: Any) -> sp.Expr:
    """`expr` with elementary, Bessel, error or hypergeometric functions wherever they serve."""
    given = as_expr(expr, "the expression", infinite=True)
    ending = (f for f in given.atoms(sp.hyper) if any(is_pole(a) and a in f.bq for a in f.ap))
    rewritten = substitute(given, {f: _written_out(f) for f in ending}).rewrite("closed")
    simpler = {f: simplest_hyper(f.ap, f.bq, f.argument) for f in rewritten.atoms(sp.hyper)}
    terms = sp.Add.make_args(with_certified_hyper(rewritten.xreplace(simpler)))
    return sp.Add(*(merge_factors(term) if term.is_Mul else term for term in terms))


def _written_out(f: sp.hyper) -> sp.Expr:
    """A pFq that (−n)ₖ/(−n)ₖ ends, as a finite sum: rebuilding it would cancel the pair."""
    k = new_index()
    ratio = sp.Mul(*(sp.rf(a, k) for a in f.ap), *(1 / sp.rf(b, k) for b in f.bq))
    term = ratio * f.argument**k / sp.factorial(k)
    return count_sum(sp.Lambda(k, term), 0, -max(filter(is_pole, f.ap)))


def summation(
    summand: sp.Expr, k: sp.Symbol, start: Any, stop: Any, *, continued: bool = False
) -> sp.Expr:
    """Σ summand over 0 ≤ start ≤ k ≤ stop, as a named function if it is one.

    A series that certainly diverges is an error, unless it is to be `continued` analytically
    beyond a positive radius of convergence and has a name. With symbols, the name stands for the
    series only where that converges, which the caller's domain must ensure.
    """
    start, stop = sp.S(start), sp.S(stop)
    if (pieces := smooth_pieces(summand, k)) and start.is_Integer and stop is sp.oo:
        return _sum_of_pieces(pieces, k, start, continued)
    plain = count_sum(sp.Lambda(k, summand), start, stop)
    terms = decompose(summand, k) if isinstance(plain, count_sum) else None
    if terms is None or any(term.hides_poles() for term in terms):
        return plain
    divergent = [t for t in terms if stop is sp.oo and t.convergence() is sp.false]
    named = [None]
    if all(continued and term.growth() == 0 for term in divergent):
        named = [_partial_sum(t, start, stop) for t in terms]
    if None in named and divergent and diverges(terms):
        raise DivergenceError(f"the series of {shown(summand)} diverges")
    if None in named:
        return plain
    total = _tidy(sp.Add(*named))
    regular = sp.And(keeps_binomials(summand, k, terms), *(term.keeps_its_end() for term in terms))
    if total.has(sp.hyper):
        # A pFq ends at a zero that the summand may leave, as binomial(2k + a, k) does at a = −4.
        regular &= sp.And(*(term.reindexed(start).stays_clear_of_poles() for term in terms))
    return sp.Piecewise((total, regular), (plain, True))


def _tidy(total: sp.Expr) -> sp.Expr:
    return compact(total) if is_elementary(total) else with_certified_hyper(total)


def _sum_of_pieces(pieces: list[Any], k: sp.Symbol, start: sp.Integer, continued: bool) -> sp.Expr:
    *head, (tail, first, _) = pieces
    finite = [summation(piece, k, max(low, start), high) for piece, low, high in head]
    return _tidy(sp.Add(*finite, summation(tail, k, max(first, start), sp.oo, continued=continued)))


def _partial_sum(term: GammaTerm, start: sp.Expr, stop: sp.Expr) -> sp.Expr | None:
    # SymPy's incomplete functions expand, or stall, at a large integer; a symbol is safe.
    if stop is sp.oo and not start.is_number:
        named = _incomplete(term, start, upper=True)
        return _whole_series(term.reindexed(start)) if named is None else named
    if stop is sp.oo:
        return _whole_series(term.reindexed(start))
    return _incomplete(term, stop + 1, upper=False) if start == 0 and not stop.is_number else None


def _incomplete(term: GammaTerm, cut: sp.Expr, *, upper: bool) -> sp.Expr | None:
    """The exponential or binomial series from `cut` on (`upper`), or before it."""
    weight, z = term * _FACTORIAL, term.base
    if weight.powers or weight.quadratic != 0 or z.is_negative:
        return None
    if not weight.gammas:
        part = (sp.lowergamma if upper else sp.uppergamma)(cut, z)
        return term.coefficient * sp.exp(z) * part / sp.gamma(cut)
    (a, r, p), *others = weight.gammas
    if others or a != 1 or p != 1 or not as_typical(r).is_positive or (z - 1).is_nonnegative:
        return None
    if r == 1:
        return term.coefficient * (z**cut if upper else 1 - z**cut) / (1 - z)
    # Not betainc_regularized, which sympy.lambdify turns into the unregularized function.
    part = sp.betainc(*((cut, r, 0, z) if upper else (r, cut, 0, 1 - z)))
    part *= held_gamma(cut + r) / (held_gamma(cut) * held_gamma(r))
    return merge_factors(term.coefficient * held_gamma(r) * held_power(1 - z, -r) * part)


def _whole_series(term: GammaTerm) -> sp.Expr | None:
    # 1/Γ(k + b) starts the series late when b is a pole, where pFq(…; b)/Γ(b) would be ∞/∞.
    late = [
        (a, b)
        for a, b, p in term.gammas
        if a.is_positive and p.is_negative and not b.is_number and is_likely_pole(b)
        if not term.coefficient.has(sp.gamma(b))
    ]
    for a, b in late:
        if a == 1 and b.is_integer and (1 - b).is_nonnegative and len(late) == 1:
            return _whole_series(term.reindexed(1 - b))
    # The complex roots of a real denominator would hide that the sum is real.
    is_real = all(as_typical(b).is_real for _, b, _, _ in term.powers)
    named = hypergeometric_sum(term) if is_real and not late else None
    if named is None and not term.powers and term.quadratic == 0:
        named = _paper_function((term * _FACTORIAL).gammas, term.base)
        return None if named is None else merge_factors(term.coefficient * named)
    return _without_polynomial(term) if named is None else named


def _without_polynomial(term: GammaTerm) -> sp.Expr | None:
    """Write a polynomial factor as Σ cⱼ·k!/(k−j)!, which leaves sums of gamma functions."""
    factors = [f for f in term.powers if f[2] == 0 and f[3].is_Integer and f[3] > 0]
    degree = sum(d for *_, d in factors)
    if not 0 < degree <= _HIGHEST_DEGREE:
        return None
    rest = replace(term, powers=tuple(f for f in term.powers if f not in factors))
    values = [sp.Mul(*((a * k + b) ** d for a, b, _, d in factors)) for k in range(degree + 1)]
    parts = []
    for j in map(sp.Integer, range(degree + 1)):
        falling = GammaTerm(gammas=((_ONE, j + 1, _ONE),)) * _FACTORIAL**-_ONE
        if (series := _whole_series(rest.reindexed(j) * falling)) is None:
            return None
        parts.append(values[0].expand() / sp.factorial(j) * series)
        values = [later - earlier for earlier, later in pairwise(values)]
    return sp.Add(*parts)


def _paper_function(gammas: tuple[tuple[sp.Expr, ...], ...], z: sp.Expr) -> sp.Expr | None:
    """Σ zᵏ/k! · ∏ Γ(ak + b)^p as a Wright, Prabhakar or η function."""
    tops = [factor for factor in gammas if factor[0] == factor[2] == 1]
    if len(gammas) == 2 and tops:
        (_, gamma, _), ((alpha, beta, power),) = tops[0], set(gammas) - {tops[0]}
        if alpha.is_negative or power.is_positive or gamma.is_nonpositive:
            return None
        if power == -1:
            return held_gamma(gamma) * prabhakar(alpha, beta, gamma, z)
        return None if beta.is_negative else eta(alpha, beta, gamma, -power, z)
    if len(gammas) == 1:
        ((alpha, beta, power),) = gammas
        if power == -1 and not (alpha + 1).is_nonpositive:
            return wright(alpha, beta, z)
        if alpha == 1 and not (power - 1).is_positive and not beta.is_negative:
            return eta(1, beta, beta, 1 - power, z)
    return None
