"""Maximum-likelihood fits, their tests and intervals, and their comparison."""

from symcount.fitting.comparison import Comparison, compare
from symcount.fitting.driver import fit
from symcount.fitting.goodness import ChiSquare
from symcount.fitting.result import Fit

__all__ = ["ChiSquare", "Comparison", "Fit", "compare", "fit"]
