"""Questions about laws, put to the prover."""

from symcount.theorems.dispersion import DispersionVerdict, decide_dispersion

__all__ = ["DispersionVerdict", "decide_dispersion"]
