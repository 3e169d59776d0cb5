"""The generalized fractional Poisson distribution, and the Prabhakar function behind its pmf."""

from symcount.kernels.mixture.functions import gfpd_cdf, gfpd_sf, monotone_prabhakar

__all__ = ["gfpd_cdf", "gfpd_sf", "monotone_prabhakar"]
