"""Probabilities and generating functions, derived from whatever a law states of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, ParamSpec

import sympy as sp

from symcount.algebra.held import held_factorial, held_power, substitute
from symcount.algebra.pieces import tail_terms
from symcount.algebra.products import log_of_product, merge_factors
from symcount.errors import DomainError
from symcount.evaluation.hooks import is_constant
from symcount.evaluation.isolation import isolated
from symcount.inputs import as_count, as_expr, shown
from symcount.kernels.balls import PRECISION_LOCK
from symcount.laws.checks import convergence_of
from symcount.laws.comparisons import certified_floor, compared, is_real_number
from symcount.laws.forms.closing import closed, is_open
from symcount.laws.forms.textbook import textbook
from symcount.laws.parameters import Parametrized
from symcount.laws.sums import law_sum
from symcount.special.sums import new_index

_WRITTEN_OUT = 12
_U = sp.Dummy("u")
SHORT_HEAD = 4  # so few terms of the cdf read better than the whole tail

Arguments = ParamSpec("Arguments")


def formula(method: Callable[Arguments, sp.Expr]) -> Callable[Arguments, sp.Expr]:
    """Mark a public method that builds an expression."""

    @wraps(method)
    @isolated
    def locked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> sp.Expr:
        # SymPy sets mpmath's global precision whenever it looks for the sign of a number.
        with PRECISION_LOCK:
            return method(*args, **kwargs)

    return locked


class Probabilities(Parametrized):
    """A subclass states `_pmf` or `_coefficient`, and whatever else it knows more directly.

    The private hooks take arguments already known to be whole numbers inside the support.
    """

    # Not for a law whose formulas are stated in the functions that its series define.
    _seeks_closed_forms: ClassVar[bool] = True

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        return self._coefficient(sp.S.Zero, x)

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        return self._coefficient(u, sp.S.Zero)

    def _coefficient(self, z: sp.Expr, n: sp.Expr) -> sp.Expr:
        """E C(X, n) z^(X−n), the nth Taylor coefficient of the pgf at z.

        It is the pmf at z = 0, a factorial moment over n! at z = 1, and the pgf at n = 0.
        """
        j, first = new_index(), sp.Max(self.support_start - n, 0)
        choices = sp.gamma(j + n + 1) / sp.gamma(j + 1)
        summand = merge_factors(choices * held_power(z, j) * self._mass(j + n))
        total = self._sum(summand, j, first, self.support_end - n)
        return merge_factors(total / (held_factorial(n) * self._total()))

    def _mass(self, k: sp.Expr) -> sp.Expr:
        """`_total()` times the pmf, which keeps a normalizer outside every sum."""
        return self._pmf(k)

    def _total(self) -> sp.Expr:
        return sp.S.One

    def _term(self, k: sp.Expr) -> sp.Expr | None:
        """The pmf from 0 to `support_end`, up to a constant factor, if that is explicit."""
        return None

    def _only_pgf(self) -> sp.Lambda | None:
        """The pgf, if it is known that the pmf has no formula but as its Taylor coefficient."""
        return None

    def _from_start(self, term: Callable[[sp.Expr], sp.Expr], k: sp.Expr) -> sp.Expr:
        """`term(k)`, or 0 below the support."""
        if (below := k < self.support_start) is sp.true:
            return sp.S.Zero
        return sp.Piecewise((0, below), (term(k), True))

    def _sum(self, summand: sp.Expr, k: sp.Symbol, start: Any, stop: Any, **how: bool) -> sp.Expr:
        return law_sum(summand, k, start, stop, self._region, **how)

    def _sum_of(self, term: Callable[[sp.Expr], sp.Expr], start: Any, stop: Any) -> sp.Expr:
        """A finite sum. A short one asks for each term, which may be simpler than the general."""
        start, stop, k = sp.S(start), sp.S(stop), new_index()
        if start.is_Integer and stop.is_Integer and stop - start <= _WRITTEN_OUT:
            return sp.Add(*(term(sp.Integer(j)) for j in range(start, stop + 1)))
        return self._sum(term(k), k, start, stop)

    def _expectation(self, g: Callable[[sp.Expr], Any], start: Any, stop: Any) -> sp.Expr:
        """Σ g(k) P(X = k) over a part of the support."""
        k = new_index()
        return self._sum(g(k) * self._mass(k), k, start, stop) / self._total()

    def _convergence(self, g: Callable[[sp.Expr], Any]) -> sp.Basic:
        """A condition without which E g(X) is infinite."""
        k = new_index()
        if (mass := self._mass(k)).is_Add and mass.is_rational_function(k):
            mass = sp.factor(mass)  # its parts may diverge, and cancel
        return self._with_signs(lambda term: convergence_of(term, k), mass * g(k))

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        """The condition for E radiusˣ to be finite, as far as `_pgf` would not notice."""
        return sp.true

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        return self._expectation(lambda _: 1, self.support_start, x)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        if (x.is_Integer and x < SHORT_HEAD) or not self._has_summable_tail():
            return 1 - self._cdf(x)
        return self._expectation(lambda _: 1, x + 1, self.support_end)

    def _has_summable_tail(self) -> bool:
        """Whether the upper tail can be summed with a bound, which 1 − cdf loses far out."""
        if self.support_end is not sp.oo:
            return True
        k = new_index()
        terms = tail_terms(self._mass(k), k)
        return terms is not None and all(term.convergence() is not sp.false for term in terms)

    def _positive_values(self) -> list[sp.Expr]:
        ranges = self.parameter_ranges.items()
        spans = [
            (self._values[name], s) for name, s in ranges if name not in self.sequence_parameters
        ]
        above = [value for value, span in spans if span.left_open and span.start == 0]
        rules = sp.And.make_args(self._assuming)
        slacks = (rule.gts - rule.lts for rule in rules if isinstance(rule, (sp.Lt, sp.Gt)))
        above += [slack for slack in slacks if slack.is_Symbol or (1 - slack).is_Symbol]
        return above + [1 - value for value, span in spans if span.right_open and span.end == 1]

    @property
    def support_start(self) -> sp.Expr:
        """A count below which the probability is zero."""
        return sp.S.Zero

    @property
    def support_end(self) -> sp.Expr:
        """A count beyond which the probability is zero, or ∞."""
        return sp.oo

    @formula
    def pmf(self, x: Any) -> sp.Expr:
        """P(X = x)."""
        x = _real_point(x)
        if x.is_infinite:
            return sp.S.Zero
        whole = x.is_integer if x.is_integer is not None else sp.Eq(x, sp.floor(x))
        inside = sp.And(x >= self.support_start, whole, self._not_past_end(x))
        if inside is sp.false:
            return sp.S.Zero
        return sp.Piecewise((at_count(self._pmf, x), inside), (0, True))

    @formula
    def logpmf(self, x: Any) -> sp.Expr:
        """log P(X = x)."""
        return self._with_signs(log_of_product, self.pmf(x))

    @formula
    def cdf(self, x: Any) -> sp.Expr:
        """P(X ≤ x)."""
        return self._tail(self._cdf, _real_point(x), below=0, above=1)

    @formula
    def sf(self, x: Any) -> sp.Expr:
        """P(X > x)."""
        return self._tail(self._sf, _real_point(x), below=1, above=0)

    def _not_past_end(self, x: sp.Expr) -> sp.Basic:
        return sp.true if self.support_end is sp.oo else x <= self.support_end

    def _tail(
        self, hook: Callable[[sp.Expr], sp.Expr], x: sp.Expr, below: int, above: int
    ) -> sp.Expr:
        if (x < self.support_start) is sp.true:
            return sp.Integer(below)
        past = sp.S(x is sp.oo) | ~self._not_past_end(sp.floor(x) + 1)
        if past is sp.true:
            return sp.Piecewise((below, x < self.support_start), (above, True))
        return sp.Piecewise(
            (below, x < self.support_start), (above, past), (at_count(hook, sp.floor(x)), True)
        )

    @formula
    def pgf(self, u: Any) -> sp.Expr:
        """E uˣ."""
        u = as_expr(u, "u")
        return self._inside_radius(u, lambda: self._closed_pgf(u))

    def _closed_pgf(self, u: sp.Expr) -> sp.Expr:
        """At a symbol, a closed form is taken only if it serves at 0 and 1 as well."""
        value = self._pgf_at(u)
        if is_constant(u) or not self._seeks_closed_forms or not is_open(value):
            return value
        plain = self._pgf_at(_U)
        if (found := closed(plain, self._region, converges=True)) == plain:
            return value
        found = textbook(found, self._region)
        if any(substitute(found, {_U: end}).has(sp.nan, sp.zoo) for end in (0, 1)):
            return value
        return substitute(found, {_U: u})

    def _pgf_at(self, u: sp.Expr) -> sp.Expr:
        return sp.S.One if u == 1 else self.pmf(0) if u == 0 else self._pgf(u)

    def _is_inside(self, radius: sp.Expr) -> sp.Basic:
        """The condition for E radiusˣ to be finite."""
        inside = compared(radius, "<=", 1) if self.support_end.has(sp.oo) else sp.true
        return inside if inside is sp.true else inside | self._converges_at(radius)

    def _inside_radius(self, u: sp.Expr, value: Callable[[], sp.Expr]) -> sp.Expr:
        """`value()`, which at a number u is undefined for parameters at which E uˣ diverges."""
        if u.has(sp.nan, sp.zoo):
            raise DomainError(f"u = {shown(u)}, but it must be a finite number")
        if not is_constant(u) or not self.support_end.has(sp.oo):
            return value()
        if (condition := self._is_inside(abs(u))) is sp.false:
            raise DomainError(
                f"E u^X diverges at |u| = {shown(abs(u))}: {self._shown()} needs a smaller |u|"
            )
        return sp.Piecewise((value(), condition))

    def fmgf(self, t: Any) -> sp.Expr:
        """E (1 + t)ˣ, the generating function of the factorial moments."""
        return self.pgf(1 + as_expr(t, "t"))

    def mgf(self, t: Any) -> sp.Expr:
        """E exp(tX)."""
        return self.pgf(sp.exp(as_expr(t, "t")))

    @formula
    def cgf(self, t: Any) -> sp.Expr:
        """log E exp(tX)."""
        t, real = as_expr(t, "t"), sp.Dummy("t", real=True)
        if t.is_number and t.is_real:
            return self._with_signs(log_of_product, self.mgf(t))
        return self._inside_radius(
            sp.exp(t),
            lambda: substitute(self._with_signs(log_of_product, self.mgf(real)), {real: t}),
        )

    def _with_signs(self, simplify: Callable[[Any], sp.Expr], expr: sp.Basic) -> sp.Expr:
        """`simplify(expr)`, knowing what the ranges make positive, such as λ or 1 − p."""
        unknown = {value for value in self._positive_values() if not value.is_positive}
        twins = {
            value: sp.Dummy(nonnegative=True)
            for name, span in self.parameter_ranges.items()
            if name not in self.sequence_parameters
            if span.start == 0 and (value := self._values[name]).is_Symbol
            if not value.is_nonnegative
        }
        twins |= {value: sp.Dummy(positive=True) for value in unknown}
        if not twins:
            return simplify(expr)
        return substitute(simplify(substitute(expr, twins)), {t: s for s, t in twins.items()})


def _real_point(x: Any) -> sp.Expr:
    x = as_expr(x, "x", infinite=True)
    if x in (sp.oo, -sp.oo):
        return x
    if not is_real_number(x):
        raise DomainError(f"x = {shown(x)}, but it must be real")
    if x.is_Rational or not is_constant(x):
        return x
    # All that matters of a number is its integer part, and whether it is whole.
    whole = certified_floor(x)
    return whole if compared(x, "==", whole) is sp.true else whole + sp.S.Half


def as_index(k: Any, name: str) -> sp.Expr:
    """A whole number, or a symbol for one."""
    k = as_expr(k, name)
    return sp.Integer(as_count(k, name)) if k.is_number or not is_real_number(k) else k


def at_count(hook: Callable[[sp.Expr], sp.Expr], x: sp.Expr) -> sp.Expr:
    """`hook(x)`, derived for a whole number even if SymPy does not know x to be one."""
    if x.is_integer and x.is_nonnegative:
        return hook(x)
    whole = new_index()
    return substitute(hook(whole), {whole: x})
