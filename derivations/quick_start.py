# %% [markdown]
# # Derive, verify, evaluate
#
# The fractional Poisson distribution, from its definition to 50 certified digits.

# %%
import sympy as sp

import symcount as sc

alpha, mu = sp.symbols("alpha mu", positive=True)
X = sc.FractionalPoisson(alpha, mu)

# %% [markdown]
# Its variance follows from its factorial moments.

# %%
print("Variance:", X.variance())

# %% [markdown]
# The variance exceeds the mean whenever α < 1.

# %%
verdict = X.dispersion(assuming=[alpha < 1])
print(f"For alpha < 1 it is {verdict.kind}dispersed ({verdict.status}).")
assert (verdict.kind, verdict.status) == ("over", "proved")

# %% [markdown]
# At the paper's estimate for its first crime data set, the series for the pmf cancels by
# some 90,000 digits. Every digit printed here is right.

# %%
estimate = {alpha: "0.866", mu: "41574.1"}
print("At alpha = 0.866 and mu = 41574.1:")
print("  variance     =", sc.decimal_string(X.variance(), 50, estimate))
print("  P(X = 45000) =", sc.decimal_string(X.pmf(45000), 50, estimate))
