# %% [markdown]
# # Factorial moments, skewness and the inversion formula
#
# The factorial moments $a_k = E\,X(X-1)\cdots(X-k+1)$ are the Taylor coefficients of the pgf at
# $u = 1$. Everything else about a count distribution follows from them.

# %%
import sympy as sp

import symcount as sc

a1, a2, a3 = a = sp.symbols("a1:4", positive=True)
lam = sp.Symbol("lam", positive=True)
k, x = sp.symbols("k x", integer=True, nonnegative=True)

# %% [markdown]
# Raw moments are Stirling transforms: $E X^k = \sum_r S(k, r)\, a_r$.

# %%
raw = sc.convert_moments(a, "factorial", "raw")
print("raw moments:", raw)
assert raw[2] == a1 + 3 * a2 + a3

# %% [markdown]
# The variance exceeds the mean by $a_2 - a_1^2$, so the sign of that decides the dispersion.
# The skewness is $c_3 / c_2^{3/2}$.

# %%
c1, c2, c3 = sc.convert_moments(a, "factorial", "cumulant")
print("second and third cumulants:", c2, "and", c3)
assert sc.prove(sp.Eq(c2 - c1, a2 - a1**2, evaluate=False))
assert sc.prove(sp.Eq(c3, a3 + 3 * a2 + a1 * (1 - 3 * a2 + a1 * (2 * a1 - 3)), evaluate=False))

# %% [markdown]
# The pmf comes back by $P(X = x) = \frac{1}{x!} \sum_k a_{k+x} (-1)^k / k!$.
# For $a_k = \lambda^k$ it is Poisson's.

# %%
inverted = sp.Sum(lam ** (k + x) * (-1) ** k / sp.factorial(k), (k, 0, sp.oo)) / sp.factorial(x)
verdict = sc.prove(sp.Eq(inverted, sc.Poisson(lam).pmf(x), evaluate=False))
print(verdict)
assert verdict

# %% [markdown]
# `FromFactorialMoments` does this for any sequence. Take $a_k = \lambda^k / (k + 1)$, which belongs
# to a Poisson count whose rate is uniform on $(0, \lambda)$.

# %%
X = sc.FromFactorialMoments(lam**k / (k + 1), k)
print("variance:", X.variance(), "\nskewness:", X.skewness())
assert sc.prove(sp.Eq(X.variance(), lam / 2 + lam**2 / 12, evaluate=False))
assert sc.prove(sp.Eq(X.pmf(0), (1 - sp.exp(-lam)) / lam, evaluate=False))
