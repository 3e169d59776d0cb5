"""Pictures of distributions and fits. Each function returns a Matplotlib figure."""

from symcount.plots.fits import plot_fit
from symcount.plots.pmfs import plot_pmf
from symcount.plots.shapes import plot_dispersion, plot_skewness

__all__ = ["plot_dispersion", "plot_fit", "plot_pmf", "plot_skewness"]
