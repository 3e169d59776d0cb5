"""Series and contour integrals in ball arithmetic. No SymPy.

Every kernel keeps one contract:

- Arguments are exact rationals or balls. The result encloses the true value at every point of
  the argument balls: its radius covers rounding, truncation and discretisation.
- It works at the ambient precision and aims at a relative radius near 2^-prec, adding guard bits
  for any loss it can foresee. The caller measures the radius and retries with more bits.
- It returns `indeterminate()` when the balls are too wide to give a bound, raises `DomainError`
  when the value certainly does not exist, and raises `LimitError` before it starts work that is
  past a limit.
"""
