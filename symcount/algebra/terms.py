"""The general term of a series, as a product of gamma functions and powers of its index."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from symcount.algebra.decisions import decided
from symcount.algebra.held import held_gamma, held_power
from symcount.algebra.poles import is_likely_pole, may_be_pole


class Source(NamedTuple):
    """A factor Γ(ak+b)^p as it was read, before anything cancelled it."""

    a: sp.Expr
    b: sp.Expr
    p: sp.Expr
    # (a, b) of the Γ above it in one binomial or Pochhammer symbol, whose poles cancel its own.
    partner: tuple[sp.Expr, sp.Expr] | None = None

    def reindexed(self, start: sp.Expr, stride: int) -> Source:
        partner = self.partner and (
            self.partner[0] * stride,
            self.partner[0] * start + self.partner[1],
        )
        return Source(self.a * stride, self.a * start + self.b, self.p, partner)

    def last_index(self) -> sp.Expr:
        """The k past which the function that holds this factor is zero for ever, or ∞."""
        a, b, p, partner = self
        if not (a.is_integer and a.is_negative and b.is_integer and p.is_negative):
            return sp.oo
        last = sp.ceiling(-b / a) - 1
        if partner is None:
            return last
        slope, offset = partner
        if offset.is_integer is False and slope.is_integer:
            return last
        if slope.is_nonnegative and offset.is_positive:
            return last
        if slope.is_positive:
            return sp.Max(last, sp.floor(-offset / slope))
        return sp.Piecewise((last, offset > 0), (sp.oo, True)) if slope == 0 else sp.oo


@dataclass(frozen=True)
class GammaTerm:
    """t(k) = coefficient · base^k · ∏ Γ(ak+b)^p · ∏ (ak+b)^(ck+d) · exp(quadratic·k²).

    It equals the summand that it was read from at each k where no source with p > 0 has a pole,
    and no denominator is zero.
    """

    coefficient: sp.Expr = sp.S.One
    base: sp.Expr = sp.S.One
    gammas: tuple[tuple[sp.Expr, sp.Expr, sp.Expr], ...] = ()  # (a, b, p)
    powers: tuple[tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr], ...] = ()  # (a, b, c, d)
    quadratic: sp.Expr = sp.S.Zero
    sources: tuple[Source, ...] = field(default=(), compare=False, repr=False)

    def __mul__(self, other: GammaTerm) -> GammaTerm:
        gammas: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
        for a, b, p in self.gammas + other.gammas:
            gammas[a, b] = gammas.get((a, b), 0) + p
        powers: dict[tuple[sp.Expr, sp.Expr], tuple[sp.Expr, sp.Expr]] = {}
        for a, b, c, d in self.powers + other.powers:
            slope, offset = powers.get((a, b), (0, 0))
            powers[a, b] = slope + c, offset + d
        return GammaTerm(
            self.coefficient * other.coefficient,
            self.base * other.base,
            tuple((*argument, p) for argument, p in gammas.items() if p != 0),
            tuple((*line, *exponent) for line, exponent in powers.items() if exponent != (0, 0)),
            self.quadratic + other.quadratic,
            self.sources + other.sources,
        )

    def __pow__(self, exponent: sp.Expr) -> GammaTerm:
        """Right for an integer exponent, and for any exponent if every factor is positive."""
        return GammaTerm(
            held_power(self.coefficient, exponent),
            held_power(self.base, exponent),
            tuple((a, b, p * exponent) for a, b, p in self.gammas),
            tuple((a, b, c * exponent, d * exponent) for a, b, c, d in self.powers),
            self.quadratic * exponent,
            tuple(source._replace(p=source.p * exponent) for source in self.sources),
        )

    def reindexed(self, start: sp.Expr, stride: int = 1) -> GammaTerm:
        """The term k ↦ t(start + stride·k)."""
        q = self.quadratic
        return GammaTerm(
            self.coefficient * held_power(self.base, start) * held_power(sp.exp(q), start**2),
            held_power(self.base, stride) * held_power(sp.exp(q), 2 * start * stride),
            tuple((a * stride, a * start + b, p) for a, b, p in self.gammas),
            tuple(
                (a * stride, a * start + b, c * stride, c * start + d) for a, b, c, d in self.powers
            ),
            q * stride**2,
            tuple(source.reindexed(start, stride) for source in self.sources),
        )

    def first(self) -> sp.Expr:
        """t(0)."""
        gammas = (held_power(held_gamma(b), p) for _, b, p in self.gammas)
        return sp.Mul(self.coefficient, *gammas, *(held_power(b, d) for _, b, _, d in self.powers))

    def last_index(self) -> sp.Expr:
        """The k past which one factor of the summand is zero for ever, or ∞.

        The series ends there, as a pFq does, even if another factor goes on to have poles.
        """
        ends = [end for source in self.sources if (end := source.last_index()) is not sp.oo]
        return sp.Min(*ends) if ends else sp.oo

    def hides_poles(self) -> bool:
        """Whether poles cancel in this form, so that its term ratio does not give the summand."""
        kept = {(a, b): p for a, b, p in self.gammas}
        for a, b, p, partner in self.sources:
            if a == 0 or not p.is_negative or (b.is_integer is False and a.is_integer):
                continue
            if a.is_negative and partner is not None and partner[0].is_negative:
                if not (partner[0] * self.last_index() + partner[1]).is_positive:
                    return True  # it leaves its zeros again, as binomial(n − k, k) does
            elif not kept.get((a, b), sp.S.Zero).is_negative and (
                b.is_integer if a.is_negative else is_likely_pole(b)
            ):
                return True
        return False

    def stays_clear_of_poles(self) -> sp.Basic:
        """A condition under which no binomial or Pochhammer symbol is ∞/∞ for the first few k."""
        tops = (s.partner for s in self.sources if s.partner and s.a != 0 and s.partner[0] != 0)
        doubtful = (b for a, b in tops if a.is_positive and b.free_symbols and may_be_pole(b))
        return sp.And(*(decided(sp.Gt, b, sp.S.Zero) for b in doubtful))

    def has_no_pole_in(self, symbols: set[sp.Basic]) -> sp.Basic:
        """A condition under which no Γ in a numerator starts at a pole that these symbols move."""
        tops = (b for a, b, p, _ in self.sources if p.is_positive and not a.is_negative)
        return _no_poles(b for b in tops if b.free_symbols & symbols and may_be_pole(b))

    def keeps_its_end(self) -> sp.Basic:
        """A condition under which no pole of 1/(b)ₖ cancels the zero that would end the series.

        (b + 1)ₖ/(b)ₖ is (b + k)/b in this form, which goes on where (b + 1)ₖ has become 0.
        """
        poles = {b for a, b, p, top in self.sources if a == 0 and top and p.is_positive}
        zeros = [b for a, b, p, _ in self.sources if a.is_nonpositive and p.is_negative]
        doubtful = (
            b
            for b in poles
            if b.free_symbols and may_be_pole(b)
            if any((b - zero).is_Integer or (b + zero).is_Integer for zero in zeros)
        )
        # The zeros of 1/Γ(b − k) are lost too, if a Γ(b − k) of another factor cancels it.
        kept = {(a, b) for a, b, p in self.gammas if p.is_negative}
        ends = ((a, b) for a, b, p, _ in self.sources if a.is_negative and p.is_negative)
        lost = (1 - b for a, b in ends if (a, b) not in kept and b.free_symbols)
        return _no_poles([*doubtful, *filter(may_be_pole, lost)])

    def growth(self) -> sp.Expr:
        """ρ in |t(k)| ≈ k^(ρk) · Cᵏ · k^σ, from Stirling's formula."""
        return sp.Add(*(a * p for a, _, p in self.gammas), *(c for _, _, c, _ in self.powers))

    def convergence(self) -> sp.Basic:
        """The condition for Σ t(k) to converge absolutely. Unknown symbols count as real."""
        return self._falls_faster_than(-1)

    def vanishing(self) -> sp.Basic:
        """The condition for t(k) to tend to 0."""
        return self._falls_faster_than(0)

    def _falls_faster_than(self, power: int) -> sp.Basic:
        lasts = [last for source in self.sources if (last := source.last_index()) is not sp.oo]
        ends = sp.Or(*(x.args[0].cond if x.has(sp.oo) and x.is_Piecewise else True for x in lasts))
        if self.base == 0 or self.coefficient == 0 or ends is sp.true:
            return sp.true
        rho = self.growth()
        if False in (rho.is_extended_real, self.quadratic.is_extended_real):
            return sp.true  # Stirling's formula for real arguments says nothing against it
        slower = sp.true if rho.is_negative else _precedes(rho, 0, self._balanced(power))
        return ends | _precedes(self.quadratic, 0, slower)

    def _balanced(self, power: int) -> sp.Basic:
        """Whether |t(k)| falls faster than k^power when ρ = 0."""
        rate, sigma = self.rate(), self._power()
        if rate.has(sp.nan, sp.zoo) or sigma.is_extended_real is False:
            return sp.true
        return _precedes(rate, 1, decided(sp.Lt, sigma, sp.Integer(power)))

    def rate(self) -> sp.Expr:
        """C in |t(k)| ≈ k^(ρk) · Cᵏ · k^σ."""
        return sp.Mul(
            decided(sp.Abs, self.base),
            *(held_power(decided(sp.Abs, a), a * p) * sp.exp(-a * p) for a, _, p in self.gammas),
            *(held_power(decided(sp.Abs, a), c) for a, _, c, _ in self.powers),
        )

    def _power(self) -> sp.Expr:
        """σ in |t(k)| ≈ k^(ρk) · Cᵏ · k^σ."""
        return sp.Add(
            *(p * (b - sp.S.Half) for _, b, p in self.gammas), *(d for *_, d in self.powers)
        )

    def _has_steady_size(self) -> bool:
        """Whether Stirling's formula gives |t(k)|, which a factor sin π(ak + b) would spoil."""
        return not any(a.is_negative and not a.is_integer for a, _, _ in self.gammas)

    def _has_rising_factors(self) -> bool:
        """Whether t(k) has the sign of coefficient · base^k for all large k."""
        return not any(a.is_negative for a, *_ in self.gammas + self.powers)

    def _outgrows(self, other: GammaTerm) -> bool:
        """Whether other(k)/self(k) certainly tends to 0."""
        if not (self._has_steady_size() and other._has_steady_size()):
            return False
        for size in (lambda t: t.quadratic, GammaTerm.growth, GammaTerm.rate, GammaTerm._power):
            if (gap := size(self) - size(other)) != 0:
                is_real = gap.is_extended_real is not False and not gap.has(sp.nan, sp.zoo)
                return is_real and decided(sp.Gt, gap, sp.S.Zero) is sp.true
        return False


def _no_poles(values: Iterable[sp.Expr]) -> sp.Basic:
    return sp.And(*(decided(sp.Ne, b, sp.Min(sp.floor(b), 0)) for b in values))


def _precedes(value: sp.Expr, bound: int, on_a_tie: sp.Basic) -> sp.Basic:
    sides = value, sp.Integer(bound)
    return sp.Or(decided(sp.Lt, *sides), sp.And(decided(sp.Eq, *sides), on_a_tie))


def _deciding_terms(terms: list[GammaTerm]) -> list[GammaTerm]:
    """The largest of the terms that may diverge, if they cannot cancel; otherwise none."""
    doubtful = [term for term in terms if term.convergence() is not sp.true]
    if len(doubtful) <= 1:
        return doubtful
    leaders = [t for t in doubtful if not any(other._outgrows(t) for other in doubtful)]
    first = leaders[0]
    one_sign = all(
        (t.coefficient / first.coefficient).is_positive
        and (t.base == first.base or (t.base / first.base).is_positive)
        and t._has_rising_factors()
        for t in leaders
    )
    return leaders if len(leaders) == 1 or one_sign else []


def keeps_binomials(summand: sp.Expr, k: sp.Symbol, terms: list[GammaTerm]) -> sp.Basic:
    """A condition under which a closed form is the sum, and not only its limit in a parameter.

    binomial(x, y) is 0 at y = −1, −2, …. In gamma functions, a pole that moves with y cancels that.
    """
    lower = (f.args[1] for f in summand.atoms(sp.binomial) if f.has_free(k))
    symbols = {symbol for y in lower for symbol in y.free_symbols} - {k}
    return sp.And(*(term.has_no_pole_in(symbols) for term in terms))


def joint_convergence(terms: list[GammaTerm]) -> sp.Basic:
    """A condition that the sum of these series needs to converge absolutely, or true."""
    return sp.And(*(term.convergence() for term in _deciding_terms(terms)))


def diverges(terms: list[GammaTerm]) -> bool:
    """Whether the series of the sum of these terms is shown to diverge."""
    return any(
        term._has_steady_size()
        and (
            term.vanishing() is sp.false
            or (
                term.convergence() is sp.false
                and bool(term.base.is_positive)
                and term._has_rising_factors()
            )
        )
        for term in _deciding_terms(terms)
    )
