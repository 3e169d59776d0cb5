"""The Mittag-Leffler, Prabhakar, Wright, M-Wright and η functions."""

from __future__ import annotations

from typing import Any

import sympy as sp
from flint import arb, fmpq

from symcount.algebra.held import held_factorial, held_gamma, held_power, substitute
from symcount.algebra.hypergeometric import simplest_hyper
from symcount.algebra.poles import is_likely_pole
from symcount.algebra.products import merge_factors
from symcount.algebra.suggestions import suggested_leading_term
from symcount.errors import DomainError
from symcount.evaluation.arithmetic import real
from symcount.evaluation.conversion import to_fmpq
from symcount.inputs import shown
from symcount.kernels import named_series
from symcount.kernels import prabhakar as prabhakar_kernel
from symcount.kernels import wright as wright_kernel
from symcount.kernels.balls import Number
from symcount.special.base import SeriesFunction, Varies

_LONGEST_RECURRENCE = 16


def _require(holds: bool, function: type, name: str, value: sp.Expr, need: str) -> None:
    if not holds:
        raise DomainError(f"{name} = {shown(value)}, but {function.__name__} needs {need}")


def _rising(x: sp.Expr, n: sp.Expr) -> sp.Expr:
    """(x)ₙ, unexpanded when n is large."""
    order = sp.Dummy(integer=True, nonnegative=True)
    return substitute(sp.rf(x, order), {order: n})


def _entire_or_disc(rate: sp.Expr, z: sp.Expr) -> sp.Basic:
    return sp.true if rate.is_positive else sp.Or(rate > 0, abs(z) < 1)


class prabhakar(SeriesFunction):
    """E^γ_{α,β}(z) = Σ (γ)ₖ zᵏ / (k! Γ(αk + β)), for α ≥ 0.

    At α = 0 it is (1 − z)^−γ / Γ(β), its limit for Re z < 1.
    """

    _kernel = staticmethod(prabhakar_kernel.prabhakar)
    _notation = r"E_{#1, #2}^{#3}\left(#4\right)"

    @classmethod
    def eval(cls, alpha: sp.Expr, beta: sp.Expr, gamma: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if gamma == 1:
            return mittag_leffler(alpha, beta, z)
        return _reduce_prabhakar(cls, alpha, beta, gamma, z)

    def _summand(self, k: sp.Expr) -> sp.Expr:
        alpha, beta, gamma, z = self.args
        return sp.rf(gamma, k) * z**k / (sp.factorial(k) * sp.gamma(alpha * k + beta))

    def _nth_derivative(self, n: sp.Expr) -> sp.Expr:
        alpha, beta, gamma, z = self.args
        return _rising(gamma, n) * prabhakar(alpha, beta + alpha * n, gamma + n, z)

    def _convergence(self) -> sp.Basic:
        return _entire_or_disc(self.args[0], self.args[-1])

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        return limits[0] > 0 or limits[-1] < 1

    def _own_closed_form(self) -> sp.Expr | None:
        return _half_order(*self.args[1:]) if self.args[0] == sp.S.Half else None

    def _eval_is_positive(self) -> bool | None:
        *parameters, z = self.args
        return (z.is_nonnegative and all(value.is_positive for value in parameters)) or None


class mittag_leffler(SeriesFunction):
    """E_{α,β}(z) = Σ zᵏ / Γ(αk + β), for α ≥ 0: `prabhakar` with γ = 1."""

    _notation = r"E_{#1, #2}\left(#3\right)"

    @staticmethod
    def _kernel(alpha: Number, beta: Number, z: Number) -> Number:
        return prabhakar_kernel.prabhakar(alpha, beta, fmpq(1), z)

    @classmethod
    def eval(cls, alpha: sp.Expr, beta: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        return _reduce_prabhakar(cls, alpha, beta, sp.S.One, z)

    def _general(self) -> prabhakar:
        alpha, beta, z = self.args
        return prabhakar(alpha, beta, 1, z, evaluate=False)

    def _summand(self, k: sp.Expr) -> sp.Expr:
        return self._general()._summand(k)

    def _nth_derivative(self, n: sp.Expr) -> sp.Expr:
        return self._general()._nth_derivative(n)

    def _convergence(self) -> sp.Basic:
        return self._general()._convergence()

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        return self._general()._tends_to_value(varies, *limits)

    def _own_closed_form(self) -> sp.Expr | None:
        return self._general()._own_closed_form()

    def _eval_is_positive(self) -> bool | None:
        return self._general()._eval_is_positive()


def _reduce_prabhakar(
    function: type, alpha: sp.Expr, beta: sp.Expr, gamma: sp.Expr, z: sp.Expr
) -> sp.Expr | None:
    _require(alpha.is_nonnegative is not False, function, "alpha", alpha, "alpha >= 0")
    if z == 0 or gamma == 0:
        return 1 / held_gamma(beta)
    if alpha == 0:
        _require(not (sp.re(z) - 1).is_nonnegative, function, "z", z, "Re z < 1 when alpha = 0")
        return held_power(1 - z, -gamma) / held_gamma(beta)
    if alpha == 1 and beta == gamma and not (beta.is_integer and beta.is_nonpositive):
        return sp.exp(z) / held_gamma(beta)
    return None


def _half_order(beta: sp.Expr, gamma: sp.Expr, z: sp.Expr) -> sp.Expr | None:
    """E^γ_{1/2,β}(z) through erfc, when γ and 2β are small integers."""
    if not (gamma.is_Integer and (2 * beta).is_Integer and 0 < gamma <= _LONGEST_RECURRENCE):
        return None
    # E^γ is the derivative of order γ − 1 of E_{1/2,b}, over (γ − 1)!.
    target, t = beta - (gamma - 1) / 2, sp.Dummy("t")
    if abs(target) > _LONGEST_RECURRENCE:
        return None
    # Step from b = 1 by E_{α,b}(t) = 1/Γ(b) + t·E_{α,b+α}(t). The value is p·E_{1/2}(t) + q.
    b, p, q = sp.S.One, sp.S.One, sp.S.Zero
    while b < target:
        b, p, q = b + sp.S.Half, p / t, (q - 1 / sp.gamma(b)) / t
    while b > target:
        b, p, q = b - sp.S.Half, p * t, q * t + 1 / sp.gamma(b - sp.S.Half)
    for order in range(1, gamma):
        p, q = (p.diff(t) + 2 * t * p) / order, (q.diff(t) + 2 * p / sp.sqrt(sp.pi)) / order
        p, q = p.expand(), q.expand()
    # Unevaluated, because SymPy would write erfc(−z) as 2 − erfc(z).
    erfc = sp.erfc(-z, evaluate=z.could_extract_minus_sign())
    return p.expand().subs(t, z) * sp.exp(z**2) * erfc + q.expand().subs(t, z)


class wright(SeriesFunction):
    """φ(ξ, ω; z) = Σ zᵏ / (k! Γ(ξk + ω)), for ξ > −1."""

    _kernel = staticmethod(wright_kernel.wright)
    _notation = r"\phi\left(#1, #2; #3\right)"

    @classmethod
    def eval(cls, xi: sp.Expr, omega: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        _require((xi + 1).is_positive is not False, cls, "xi", xi, "xi > -1")
        return sp.exp(z) / held_gamma(omega) if xi == 0 or z == 0 else None

    def _summand(self, k: sp.Expr) -> sp.Expr:
        xi, omega, z = self.args
        return z**k / (sp.factorial(k) * sp.gamma(xi * k + omega))

    def _nth_derivative(self, n: sp.Expr) -> sp.Expr:
        xi, omega, z = self.args
        return wright(xi, omega + xi * n, z)

    def _convergence(self) -> sp.Basic:
        return self.args[0] > -1

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        return limits[0] > -1

    def _own_closed_form(self) -> sp.Expr | None:
        xi, omega, z = self.args
        third = sp.Rational(1, 3)
        if (xi, omega) == (-sp.S.Half, 1):
            return sp.erfc(-z / 2)
        if xi == -third and omega in (third, 2 * third):
            airy = 3 ** (2 * third) * sp.airyai((t := sp.Dummy()) / -(3**third))
            return airy.diff(t, 2 - 3 * omega).subs(t, z)
        return None

    def _eval_is_positive(self) -> bool | None:
        xi, omega, z = self.args
        return (xi.is_nonnegative and omega.is_positive and z.is_nonnegative) or None


class m_wright(SeriesFunction):
    """M_α(y) = φ(−α, 1 − α; −y), for 0 ≤ α < 1: the density of S^−α for a stable S."""

    _notation = r"M_{#1}\left(#2\right)"

    @staticmethod
    def _kernel(alpha: Number, y: Number) -> Number:
        if alpha < 0 or alpha >= 1:
            raise DomainError(f"alpha = {alpha}, but m_wright needs 0 <= alpha < 1")
        return wright_kernel.wright(-alpha, 1 - alpha, -y)

    @classmethod
    def eval(cls, alpha: sp.Expr, y: sp.Expr) -> sp.Expr | None:
        inside = alpha.is_nonnegative is not False and (1 - alpha).is_positive is not False
        _require(inside, cls, "alpha", alpha, "0 <= alpha < 1")
        return wright.eval(-alpha, 1 - alpha, -y)

    def _general(self) -> wright:
        alpha, y = self.args
        return wright(-alpha, 1 - alpha, -y, evaluate=False)

    def _summand(self, k: sp.Expr) -> sp.Expr:
        return self._general()._summand(k)

    def _nth_derivative(self, n: sp.Expr) -> sp.Expr:
        return (-1) ** n * self._general()._nth_derivative(n)

    def _convergence(self) -> sp.Basic:
        return self.args[0] < 1

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        return limits[0] < 1

    def _own_closed_form(self) -> sp.Expr | None:
        return self._general()._own_closed_form()


class eta(SeriesFunction):
    """η^{γ,ν}_{α,β}(z) = Σ zᵏ Γ(k + γ) / (k! Γ(αk + β)^ν), for α, ν ≥ 0.

    When αν = 0 it needs |z| < 1. When β = γ = 0, its first term is the limit of Γ(β)^(1−ν).
    """

    _kernel = staticmethod(named_series.eta)
    _notation = r"\eta_{#1, #2}^{#3, #4}\left(#5\right)"

    @classmethod
    def eval(
        cls, alpha: sp.Expr, beta: sp.Expr, gamma: sp.Expr, nu: sp.Expr, z: sp.Expr
    ) -> sp.Expr | None:
        _require(alpha.is_nonnegative is not False, cls, "alpha", alpha, "alpha >= 0")
        _require(nu.is_nonnegative is not False, cls, "nu", nu, "nu >= 0")
        first = eta_weight(alpha, beta, gamma, nu, sp.S.Zero)
        if z == 0:
            return first
        if alpha == 0 or nu == 0:
            need = "|z| < 1 when alpha*nu = 0, or its series diverges"
            _require(not (abs(z) - 1).is_nonnegative, cls, "z", z, need)
            return first * held_power(1 - z, -gamma)
        if alpha == nu == 1 and beta == gamma:
            return sp.exp(z)
        if alpha == nu == 1 and gamma - beta in range(1, 9) and beta.is_positive:
            return merge_factors(first * simplest_hyper([gamma], [beta], z))
        if beta == 0 and gamma == 1 and nu.is_positive:
            return z * eta(alpha, alpha, 1, nu, z)
        if beta == 0 and nu == 1 and gamma.is_positive:
            return alpha * z * eta(alpha, alpha + 1, gamma + 1, 1, z)
        return None

    def _summand(self, k: sp.Expr) -> sp.Expr:
        alpha, beta, gamma, nu, z = self.args
        return merge_factors(eta_weight(alpha, beta, gamma, nu, k) * z**k / held_factorial(k))

    def _nth_derivative(self, n: sp.Expr) -> sp.Expr:
        alpha, beta, gamma, nu, z = self.args
        return eta(alpha, beta + alpha * n, gamma + n, nu, z)

    def _convergence(self) -> sp.Basic:
        alpha, _, _, nu, z = self.args
        return _entire_or_disc(alpha * nu, z)

    def _enclosure(self, *values: Number) -> Number:
        """At β = γ = 0 the first term, Γ(γ)/Γ(β)^ν, depends on the way that they reach 0."""
        total = super()._enclosure(*values)
        if not (values[1] == 0 and values[2] == 0):
            return total
        (_, beta, gamma, _, _), nu = self.args, real(values[3], "nu")
        is_a_limit = any(symbol.is_positive for symbol in beta.free_symbols | gamma.free_symbols)
        if beta == gamma or not is_a_limit or (beta.is_Symbol and gamma.is_Symbol):
            return total
        ratio = beta / gamma
        if not (ratio.is_Rational and ratio > 0 and (nu > 1 or nu == 1)):
            raise DomainError(f"{shown(self)} jumps where beta = gamma = 0")
        return total + to_fmpq(ratio - 1) if nu == 1 else total

    def _tends_to_value(self, varies: Varies, *limits: arb) -> bool:
        """Γ(αk + β)^−ν is bounded, so the series is dominated. Each term must be continuous."""
        alpha, beta, gamma, nu, z = limits
        if not (alpha * nu > 0 or abs(z) < 1):
            return False
        if not any(map(varies, self.args[:-1])) or (beta > 0 and gamma > 0):
            return True
        if beta == 0 and gamma > 0:
            return nu > 0 or (nu == 0 and not varies(self.args[3]))
        if not (beta == 0 and gamma == 0 and (self.args[1] / self.args[2]).is_Rational):
            return False
        # The first term is Γ(γ)/Γ(β)^ν, near β^ν/γ.
        if nu == 1:
            return not varies(self.args[3])
        return nu > 1

    def _is_continuous(self, limits: list[sp.Expr], x: sp.Symbol) -> bool:
        _, beta, gamma, nu, _ = limits
        if not any(arg.has(x) for arg in self.args[:-1]):
            return True
        if self.args[1] == self.args[2] and beta == 0:  # the first term is Γ(β)^(1−ν)
            return bool((nu - 1).is_positive) or self.args[3] == 1
        return not (is_likely_pole(gamma) or (is_likely_pole(beta) and not nu.is_positive))

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any, cdir: int) -> sp.Expr:
        """Where γ → 0, the first term alone is singular."""
        alpha, beta, gamma, nu, z = self.args
        if gamma.has(x) and substitute(gamma, {x: 0}) == 0 and beta != 0:
            # The other terms are bounded if their derivative in z is.
            eta(alpha, beta + alpha, gamma + 1, nu, z, evaluate=False)._limits(x, cdir)
            first = suggested_leading_term(
                eta_weight(alpha, beta, gamma, nu, sp.S.Zero), x, logx, cdir
            )
            if first.as_coeff_exponent(x)[1].is_negative:
                return first
        return super()._eval_as_leading_term(x, logx, cdir)

    def _eval_is_real(self) -> bool | None:
        _, beta, gamma, _, _ = self.args
        return (beta.is_positive and gamma.is_positive and super()._eval_is_real()) or None

    def _eval_is_positive(self) -> bool | None:
        *parameters, z = self.args
        return (z.is_nonnegative and all(value.is_positive for value in parameters)) or None


def eta_weight(alpha: sp.Expr, beta: sp.Expr, gamma: sp.Expr, nu: sp.Expr, k: sp.Expr) -> sp.Expr:
    """Γ(k + γ) / Γ(αk + β)^ν, with its limit as β → 0 where k = β = 0."""
    general = held_gamma(k + gamma) * held_power(held_gamma(alpha * k + beta), -nu)
    if beta != 0:
        return merge_factors(general)
    at_zero = 0 ** (nu - 1) if gamma == 0 else held_gamma(gamma) * 0**nu
    if k == 0:
        return at_zero
    if gamma == 0 and alpha != 1:
        return sp.Piecewise((at_zero, sp.Eq(k, 0)), (general, True))
    return merge_factors(general)
