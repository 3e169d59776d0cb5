"""Proofs that an expression is zero, by exact rewriting to a normal form.

`definitions`, `gammas` and `powers` turn an expression into a rational function of a few
generators, and `polynomials` tests that for zero. `series` does the same for sums, through their
general terms. Every rewriting is exact, so the engine may miss an identity but never invents one.
"""

from symcount.algebra.identities.engine import exact_limit, show_zero

__all__ = ["exact_limit", "show_zero"]
