"""The exponential of a long power series, without the cancellation of Newton's method."""

from __future__ import annotations

from operator import mul

from flint import acb_series, arb, arb_poly

_SHORT = 200  # Arb uses the recurrence itself for an exponent of fewer terms
_DIRECT = 16


def exponential(h: acb_series) -> acb_series:
    """f = exp h has k fₖ = Σ j hⱼ fₖ₋ⱼ, in which nothing cancels if no hⱼ is negative.

    What the first half of a range gives to the second is one product of polynomials.
    """
    terms = h.coeffs()
    if len(terms) < _SHORT or not all(c.imag.is_zero() for c in terms):
        return h.exp()
    weights = [j * c.real for j, c in enumerate(terms)]
    f = [terms[0].real.exp(), *[arb(0)] * (h.prec - 1)]  # the sum so far, until its turn comes

    def solve(first: int, stop: int) -> None:
        if stop - first <= _DIRECT:
            for k in range(max(first, 1), stop):
                f[k] = sum(map(mul, reversed(f[first:k]), weights[1:_DIRECT]), f[k]) / k
            return
        middle = (first + stop) // 2
        solve(first, middle)
        shares = arb_poly(f[first:middle]) * arb_poly(weights[: stop - first])
        for k in range(middle, stop):
            f[k] += shares[k - first]
        solve(middle, stop)

    solve(0, h.prec)
    return acb_series(f, prec=h.prec)
