"""Stirling transforms, Bell polynomials, Faà di Bruno's formula and conversions of moments."""

from symcount.combinatorics.bell import bell_complete, bell_partial, faa_di_bruno
from symcount.combinatorics.moments import convert_moments

__all__ = ["bell_complete", "bell_partial", "convert_moments", "faa_di_bruno"]
