"""Vectorised double precision, exact samplers, and the bridge to SciPy.

`freeze` is accurate and careful. `compile_law` is for likelihoods: quicker, and less accurate.
"""

from symcount.numeric.frozen import FrozenDistribution, freeze, scipy_family
from symcount.numeric.mixture import MixtureLaw
from symcount.numeric.quick import QuickLaw, compile_law
from symcount.numeric.simulation import monte_carlo_pmf, renewal_rvs, stable_rvs
from symcount.numeric.term_law import TermLaw

__all__ = [
    "FrozenDistribution",
    "MixtureLaw",
    "QuickLaw",
    "TermLaw",
    "compile_law",
    "freeze",
    "monte_carlo_pmf",
    "renewal_rvs",
    "scipy_family",
    "stable_rvs",
]
