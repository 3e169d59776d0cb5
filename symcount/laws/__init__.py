"""What a law is: a small tree, whose leaves are definitions and whose nodes are operations."""

from symcount.laws.base import CountDistribution
from symcount.laws.definitions.factorial_moments import FromFactorialMoments
from symcount.laws.definitions.pgf import FromPGF
from symcount.laws.definitions.pmf import FromPMF
from symcount.laws.definitions.survival import FromSurvival
from symcount.laws.definitions.weight import WeightedPoisson
from symcount.laws.derived.from_moments import FactorialMomentFamily
from symcount.laws.derived.from_weight import WeightedFamily
from symcount.laws.operations.choice import Mixture

__all__ = [
    "CountDistribution",
    "FactorialMomentFamily",
    "FromFactorialMoments",
    "FromPGF",
    "FromPMF",
    "FromSurvival",
    "Mixture",
    "WeightedFamily",
    "WeightedPoisson",
]
