"""Sums of hypergeometric terms: those whose ratio h(k + 1)/h(k) = p(k)/q(k) is rational."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.identities.context import Context
from symcount.algebra.identities.nodes import MAX_SHIFT, NoNormalForm, restore
from symcount.algebra.identities.polynomials import vanishes
from symcount.algebra.identities.powers import factored, factors
from symcount.algebra.identities.terms import rational_ratio, require_finite

Coefficients = dict[int, sp.Expr]

_MAX_FACTORS = 48


def coefficients(polynomial: sp.Expr, k: sp.Symbol) -> Coefficients:
    """The coefficients of the powers of k that are not zero."""
    constant, rest = polynomial.as_independent(k, as_Add=False)
    found: Coefficients = {}
    for term in sp.Add.make_args(sp.expand_mul(sp.expand_multinomial(rest))):
        coefficient, power = term.as_coeff_exponent(k)
        found[int(power)] = found.get(int(power), 0) + coefficient * constant
    return {power: c for power, c in found.items() if not vanishes(c)}


def fraction(rational: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, dict[sp.Expr, int]]:
    """A rational function of k as a numerator, and the factors of its denominator that hold k."""
    constant, found = factors(rational)
    below = {f: -n for f, n in found.items() if n < 0 and f.has(k)}
    return constant * sp.Mul(*(f**n for f, n in found.items() if f not in below)), below


@dataclass(frozen=True)
class Hypergeometric:
    """A term h with q(k) h(k + 1) = p(k) h(k)."""

    h: sp.Expr
    k: sp.Symbol
    p: sp.Expr
    q: sp.Expr
    context: Context

    @classmethod
    def of(cls, h: sp.Expr, k: sp.Symbol, context: Context) -> Hypergeometric | None:
        """The term with its ratio, or None if that is not rational, or is of high degree."""
        ratio = rational_ratio(substitute(h, {k: k + 1}), h, k, context.branch())
        if ratio is None or sum(map(abs, factors(ratio)[1].values())) > _MAX_FACTORS:
            return None
        p, below = fraction(ratio, k)
        return cls(h, k, p, sp.Mul(*(f**n for f, n in below.items())), context)

    def at(self, index: sp.Expr) -> sp.Expr:
        """h at an index, shown to be finite."""
        return require_finite(substitute(self.h, {self.k: index}), self.context)

    def reduce(self, r: Coefficients, infinite: bool) -> tuple[Coefficients, sp.Expr]:
        """(s, g) with r h = s h + Δ(g h), s of low degree, and g h → 0 if the sum is infinite."""
        k, r, g = self.k, dict(r), sp.S.Zero
        before = self.q.xreplace({k: k - 1})
        for j in range(max(r, default=-1) + 1, -1, -1):
            # Δ(k^j q(k − 1) h(k)) = ((k + 1)^j p(k) − k^j q(k − 1)) h(k)
            difference = coefficients((k + 1) ** j * self.p - k**j * before, k)
            top = max(difference, default=-1)
            if top not in r or (infinite and not self._decays(j)):
                continue
            if not self.context.divisor(difference[top]):
                continue
            multiple = r.pop(top) / difference.pop(top)
            for power, c in difference.items():
                r[power] = factored(r.get(power, 0) - multiple * c)
            g += multiple * k**j * before
        return r, g

    def _decays(self, j: int) -> bool:
        """Whether k^j q(k − 1) h(k) → 0."""
        p, q = coefficients(self.p, self.k), coefficients(self.q, self.k)
        d = max(q)
        if not self.context.sign_is(q[d], "!="):  # a limit need not be continuous in a parameter
            return False
        if max(p) != d:
            return max(p) < d
        z = p[d] / q[d]
        if vanishes(z - 1) or vanishes(z + 1):
            # |h(k + 1)/h(k)| = 1 + σ/k + O(1/k²), so |h(k)| is of order k^σ (Gauss).
            sigma = p.get(d - 1, 0) / p[d] - q.get(d - 1, 0) / q[d]
            return self.context.sign_is(factored(sigma + j + d), "<")
        return self.context.inside_unit_disc(restore(z))

    def tails(self, ends: list[sp.Expr], finite: bool) -> dict[sp.Expr, sp.Expr]:
        """Σ h(k) over k ≥ each end for which a classical theorem gives it, up to one constant."""
        try:
            z, upper, lower = self._parameters()
            for m in (b for b in lower if b.is_Integer and abs(b) <= MAX_SHIFT):
                # In i = k + m − 1 the series is h(k) ∝ u(i) = ∏ (a)_i / ∏ (b)_i · z^i / i!.
                others = list(lower)
                others.remove(m)
                a, b = ([c - m + 1 for c in side] for side in (upper, others))
                # A series that ends may start again past a pole of a lower parameter.
                safe = finite or not any(map(self.context.may_be_pole, b))
                if safe and (found := self._classical(z, a, b, int(m) - 1, ends)):
                    return found
        except NoNormalForm:
            pass
        return {}

    def _parameters(self) -> tuple[sp.Expr, list[sp.Expr], list[sp.Expr]]:
        """(z, a, b) with p/q = z ∏ (k + a)/∏ (k + b)."""
        z, found = factors(self.p / self.q)
        upper: list[sp.Expr] = []
        lower: list[sp.Expr] = []
        for factor, power in found.items():
            c = coefficients(factor, self.k)
            if max(c) > 1:
                raise NoNormalForm
            z *= c[max(c)] ** power
            if 1 in c:
                (upper if power > 0 else lower).extend([restore(c.get(0, 0) / c[1])] * abs(power))
        return restore(z), upper, lower

    def _classical(
        self, z: sp.Expr, a: list[sp.Expr], b: list[sp.Expr], lag: int, ends: list[sp.Expr]
    ) -> dict[sp.Expr, sp.Expr]:
        def u(i: int) -> sp.Expr:
            if a == [0] and not b:
                return z**i / i if i else sp.S.Zero
            ratio = sp.Mul(*(sp.rf(c, i) for c in a)) / sp.Mul(*(sp.rf(c, i) for c in b))
            return ratio * z**i / sp.factorial(i)

        summed = _summation_theorem(z, a, b, self.context)
        first = max(lag, 0)
        if summed is None or u(first) == 0 or not self.context.divisor(u(first)):
            return {}
        name, total, last = summed
        scale = self.at(sp.Integer(first - lag)) / u(first)
        anchors = {sp.Integer(first - lag): scale * (total - sum(map(u, range(first))))}
        if last is not None:
            anchors[last + 1 - lag] = sp.S.Zero
        tails = {}
        for end in ends:
            for anchor, value in anchors.items():
                gap = sp.expand(anchor - end)
                if gap.is_Integer and abs(gap) <= MAX_SHIFT:
                    between = (self.at(min(gap, 0) + end + i) for i in range(abs(gap)))
                    tails[end] = value + sp.sign(gap) * sp.Add(*between)
        if tails:
            self.context.note(f"Sum by {name}.")
        return tails


def _summation_theorem(
    z: sp.Expr, a: list[sp.Expr], b: list[sp.Expr], context: Context
) -> tuple[str, sp.Expr, sp.Expr | None] | None:
    """The name of a theorem, the value of pFq(a; b; z), and the last index if the series ends."""
    n = next((-c for c in a if c != 0 and c.is_integer and context.sign_is(c, "<=")), None)
    if not a and not b:
        return "the exponential series", sp.exp(z), None
    if not a and b in ([sp.S.Half], [3 * sp.S.Half]) and context.divisor(z):
        # Both functions are even, so either square root serves.
        root = 2 * sp.Mul(*(f ** (sp.S(e) / 2) for f, e in z.as_powers_dict().items()))
        value = sp.cosh(root) if b == [sp.S.Half] else sp.sinh(root) / root
        return "the series of cosh and sinh", value, None
    if len(a) == 1 and not b:
        if n is not None:
            return "the binomial theorem", held_power(1 - z, n), n
        if context.inside_unit_disc(z) and a == [0]:
            return "the logarithmic series", -sp.log(1 - z), None
        if context.inside_unit_disc(z):
            return "the binomial series", held_power(1 - z, -a[0]), None
    if len(a) == 2 and len(b) == 1 and z == 1 and n is not None:
        (c,), other = b, sp.Add(*a) + n
        if context.sign_is(c, ">") or context.sign_is(c + n - 1, "<"):
            return "the Chu–Vandermonde identity", sp.rf(c - other, n) / sp.rf(c, n), n
    if len(a) == 2 and len(b) == 1 and z == 1:
        (c,), excess = b, sp.expand(b[0] - a[0] - a[1])
        if context.sign_is(c, ">") and context.sign_is(excess, ">"):
            below = held_gamma(c - a[0]) * held_gamma(c - a[1])
            return "Gauss's theorem for 2F1 at 1", held_gamma(c) * held_gamma(excess) / below, None
    return None
