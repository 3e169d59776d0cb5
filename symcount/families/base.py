"""The methods of every distribution, derived from a few that each kind of family supplies."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

import sympy as sp

from symcount.algebra.held import held_factorial, substitute
from symcount.algebra.pieces import tail_terms
from symcount.algebra.polynomials import Ring, compact, is_elementary
from symcount.algebra.products import log_of_product, merge_factors
from symcount.combinatorics.limits import MAX_ORDER
from symcount.combinatorics.moments import MAX_CENTRAL_ORDER, convert_in_ring, stirling_rows
from symcount.errors import DomainError
from symcount.evaluation import lambdify
from symcount.families.parameters import Parametrized
from symcount.inputs import as_count, as_expr, shown
from symcount.kernels.balls import PRECISION_LOCK
from symcount.special import count_sum, stirling2, summation, taylor_coefficient
from symcount.special.sums import new_index

if TYPE_CHECKING:
    from symcount.proof import Verdict

MAX_CUMULANT_ORDER = 200
MAX_TABLE_LENGTH = 1_000_000
_SHORT_HEAD = 4  # so few terms of the cdf read better than the whole tail
_WRITTEN_OUT_CUMULANT = 16  # 915 terms; the count grows like the partitions of the order

Arguments = ParamSpec("Arguments")


def formula(method: Callable[Arguments, sp.Expr]) -> Callable[Arguments, sp.Expr]:
    """Mark a public method that builds an expression."""

    @wraps(method)
    def locked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> sp.Expr:
        # SymPy sets mpmath's global precision whenever it looks for the sign of a number.
        with PRECISION_LOCK:
            return method(*args, **kwargs)

    return locked


class CountDistribution(Parametrized):
    """A distribution on 0, 1, 2, …. Every formula is an exact SymPy expression.

    The private hooks take arguments already known to be whole numbers inside the support.
    """

    def _pmf(self, x: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _pgf(self, u: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _factorial_moment(self, n: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _check_radius(self, radius: sp.Expr) -> None:
        """Raise DomainError if E radiusˣ is infinite, and `_pgf` would not notice."""

    def _cdf(self, x: sp.Expr) -> sp.Expr:
        k = new_index()
        return count_sum(sp.Lambda(k, self._pmf(k)), 0, x)

    def _sf(self, x: sp.Expr) -> sp.Expr:
        if (x.is_Integer and x < _SHORT_HEAD) or not self._has_summable_tail():
            return 1 - self._cdf(x)
        k = new_index()
        return summation(self._pmf(k), k, x + 1, self.support_end)

    def _has_summable_tail(self) -> bool:
        """Whether the upper tail can be summed with a bound, which 1 − cdf loses far out."""
        if self.support_end is not sp.oo:
            return True
        k = new_index()
        terms = tail_terms(self._pmf(k), k)
        return terms is not None and all(term.convergence() is not sp.false for term in terms)

    def _term(self, k: sp.Expr) -> sp.Expr | None:
        """The pmf up to a constant factor, if that is an explicit expression."""
        return None

    def _mixture(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr] | None:
        """(α, β, δ, μ) if this is a generalized fractional Poisson distribution."""
        return None

    def _scale(self) -> sp.Expr:
        """A factor of which each nth moment has about n, to be cancelled in the skewness."""
        return sp.S.One

    def _positive_values(self) -> list[sp.Expr]:
        ranges = self.parameter_ranges.items()
        spans = [
            (self._values[name], s) for name, s in ranges if name not in self.sequence_parameters
        ]
        above = [value for value, span in spans if span.left_open and span.start == 0]
        return above + [1 - value for value, span in spans if span.right_open and span.end == 1]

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
        inside = sp.And(x >= 0, whole, self._not_past_end(x))
        if inside is sp.false:
            return sp.S.Zero
        return sp.Piecewise((_at(self._pmf, x), inside), (0, True))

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
        if (x < 0) is sp.true:
            return sp.Integer(below)
        past = sp.S(x is sp.oo) | ~self._not_past_end(sp.floor(x) + 1)
        if past is sp.true:
            return sp.Piecewise((below, x < 0), (above, True))
        return sp.Piecewise((below, x < 0), (above, past), (_at(hook, sp.floor(x)), True))

    def pmf_table(self, stop: int, digits: int = 30) -> list[Any]:
        """The certified P(X = x) for every x from 0 to `stop`, inclusive."""
        x, last = new_index(), as_count(stop, "stop", MAX_TABLE_LENGTH)
        if self.free_symbols:
            raise DomainError(f"{self._shown()} has free symbols; give them values with subs")
        return lambdify(x, self.pmf(x), digits)(range(last + 1))

    @formula
    def pgf(self, u: Any) -> sp.Expr:
        """E uˣ."""
        u = as_expr(u, "u")
        if u.is_number and (abs(u) - 1).is_positive and self.support_end is sp.oo:
            self._check_radius(abs(u))
        return sp.S.One if u == 1 else self.pmf(0) if u == 0 else self._pgf(u)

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
        self.mgf(t)  # which refuses a number at which the expectation does not exist
        return substitute(self._with_signs(log_of_product, self.mgf(real)), {real: t})

    @formula
    def factorial_moment(self, n: Any) -> sp.Expr:
        """E X(X−1)…(X−n+1). The order may be a symbol."""
        n = _order(n, None)
        if n == 0 or self._not_past_end(n) is sp.false:
            return sp.Integer(int(n == 0))
        return _at(self._factorial_moment, n)

    @formula
    def moment(self, n: Any) -> sp.Expr:
        """E Xⁿ. The order may be a symbol."""
        return _at(self._moment, _order(n, MAX_ORDER))

    def _moment(self, n: sp.Expr) -> sp.Expr:
        if n == 0:
            return sp.S.One
        if not n.is_Integer:
            k = new_index()
            term = stirling2(n, k) * self.factorial_moment(k)
            return count_sum(sp.Lambda(k, term), 0, sp.Min(n, self.support_end))
        *_, numbers = stirling_rows(int(n))
        total = sp.Add(*(s * self.factorial_moment(r) for r, s in enumerate(numbers, start=1)))
        return compact(total) if n <= 4 and is_elementary(total) else total

    @formula
    def central_moment(self, n: Any) -> sp.Expr:
        """E (X − E X)ⁿ."""
        n = as_count(n, "n", MAX_CENTRAL_ORDER)
        return sp.Integer(1 - n) if n < 2 else self._converted("central", n)

    @formula
    def cumulant(self, n: Any) -> sp.Expr:
        """The nth derivative of `cgf` at 0."""
        n = as_count(n, "n", MAX_CUMULANT_ORDER)
        return sp.S.Zero if n == 0 else self._converted("cumulant", n)

    @formula
    def factorial_cumulant(self, n: Any) -> sp.Expr:
        """The nth derivative of log `fmgf` at 0."""
        n = as_count(n, "n", MAX_CUMULANT_ORDER)
        return sp.S.Zero if n == 0 else self._converted("factorial_cumulant", n)

    def _known_moments(self, n: int) -> tuple[str, list[sp.Expr]]:
        """The kind of moment that this family has most simply, and the first n of them."""
        return "factorial", [self.factorial_moment(r) for r in range(1, n + 1)]

    def _converted(self, target: str, n: int) -> sp.Expr:
        source, values = self._known_moments(n)
        elementary = all(map(is_elementary, values))
        ring = Ring(values, expand=elementary)
        if source == "factorial" and n > _WRITTEN_OUT_CUMULANT and len(ring.generators) > 1:
            return _from_generating_function(values, target)
        value = ring.lower(convert_in_ring(values, source, target, ring)[-1])
        return compact(value) if elementary else value

    def mean(self) -> sp.Expr:
        return self.cumulant(1)

    def variance(self) -> sp.Expr:
        return self.cumulant(2)

    @formula
    def skewness(self) -> sp.Expr:
        """κ₃ / κ₂^(3/2)."""
        second, third = self._scaled_cumulants(3)
        if not is_elementary(third):
            return third / second ** sp.Rational(3, 2)
        return self._with_signs(
            lambda pair: merge_factors(compact(pair[1] / pair[0]) / sp.sqrt(pair[0])),
            sp.Tuple(second, third),
        )

    @formula
    def excess_kurtosis(self) -> sp.Expr:
        """κ₄ / κ₂²."""
        second, fourth = self._scaled_cumulants(4)
        return compact(fourth / second**2) if is_elementary(fourth) else fourth / second**2

    def _scaled_cumulants(self, n: int) -> tuple[sp.Expr, sp.Expr]:
        second, other = self.cumulant(2), self.cumulant(n)
        if second == 0:
            raise DomainError(f"{self._shown()} has variance 0, so its shape is undefined")
        if is_elementary(other):
            return second, other
        return _divided(second, self._scale() ** 2), _divided(other, self._scale() ** n)

    @formula
    def fisher_index(self) -> sp.Expr:
        """Variance over mean: above 1 for overdispersion, and below 1 for underdispersion."""
        mean, variance = self.mean(), self.variance()
        if mean == 0:
            raise DomainError(f"{self._shown()} has mean 0, so its Fisher index is undefined")
        return compact(variance / mean) if is_elementary(variance) else _divided(variance, mean)

    def _with_signs(self, simplify: Callable[[Any], sp.Expr], expr: sp.Basic) -> sp.Expr:
        """`simplify(expr)`, knowing what the ranges make positive, such as λ or 1 − p."""
        unknown = {value for value in self._positive_values() if not value.is_positive}
        twins = {value: sp.Dummy(positive=True) for value in unknown}
        if not twins:
            return simplify(expr)
        return substitute(simplify(substitute(expr, twins)), {t: s for s, t in twins.items()})

    def dispersion(self, assuming: Any = (), **options: Any) -> Verdict:
        """Decide, with proof, whether the variance is above, below or equal to the mean."""
        from symcount.families.dispersion import decide_dispersion

        return decide_dispersion(self, assuming, **options)

    def numeric(self) -> Any:
        """This distribution in double precision, frozen in SciPy's style."""
        from symcount.numeric import freeze

        return freeze(self)

    def random_variable(self, name: str = "X") -> Any:
        """A `sympy.stats` random variable that answers from these formulas."""
        from symcount.families.random_variables import random_variable

        return random_variable(self, name)


def _real_point(x: Any) -> sp.Expr:
    x = as_expr(x, "x", infinite=True)
    if x.is_extended_real is False:
        raise DomainError(f"x = {shown(x)}, but it must be real")
    return x


def _order(n: Any, limit: int | None) -> sp.Expr:
    n = as_expr(n, "n")
    if n.is_number or n.is_negative or n.is_integer is False:
        return sp.Integer(as_count(n, "n", limit))
    return n


def _at(hook: Callable[[sp.Expr], sp.Expr], x: sp.Expr) -> sp.Expr:
    """`hook(x)`, derived for a whole number even if SymPy does not know x to be one."""
    if x.is_integer and x.is_nonnegative:
        return hook(x)
    whole = new_index()
    return substitute(hook(whole), {whole: x})


def _divided(total: sp.Expr, divisor: sp.Expr) -> sp.Expr:
    return sp.Add(*(term / divisor for term in sp.Add.make_args(total)))


def _from_generating_function(factorial_moments: list[sp.Expr], target: str) -> sp.Expr:
    """A moment of high order as a Taylor coefficient, which stays short."""
    n, t = len(factorial_moments), sp.Dummy("t")
    step = t if target == "factorial_cumulant" else sp.exp(t) - 1
    terms = (
        a * step**r / held_factorial(sp.S(r)) for r, a in enumerate(factorial_moments, start=1)
    )
    generating = sp.Add(1, *terms)
    if target == "central":
        generating *= sp.exp(-factorial_moments[0] * t)
    else:
        generating = sp.log(generating)
    return sp.factorial(n) * taylor_coefficient(sp.Lambda(t, generating), 0, n)
