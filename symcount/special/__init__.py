"""Special functions and sums as SymPy classes, evaluated with certified digits."""

from symcount.algebra.held import held_gamma, held_power
from symcount.special.fractional import gfpd_cdf, gfpd_sf
from symcount.special.functions import eta, m_wright, mittag_leffler, prabhakar, wright
from symcount.special.naming import closed_form, summation
from symcount.special.stirling import stirling2
from symcount.special.sums import count_sum
from symcount.special.taylor import taylor_coefficient
from symcount.stored import published

__all__ = [
    "closed_form",
    "count_sum",
    "eta",
    "gfpd_cdf",
    "gfpd_sf",
    "held_gamma",
    "held_power",
    "m_wright",
    "mittag_leffler",
    "prabhakar",
    "stirling2",
    "summation",
    "taylor_coefficient",
    "wright",
]

for _name in __all__:
    published(globals()[_name])
