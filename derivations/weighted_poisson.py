# %% [markdown]
# # Weighted Poisson distributions and Turán's inequality
#
# A weight $w$ gives $P(X = x) \propto \lambda^x w(x) / x!$. Write $f = \sum_k \lambda^k w(k) / k!$,
# and let $T$ replace $w(k)$ by $w(k + 1)$. The first two results hold for any weight at all.

# %%
import sympy as sp

import symcount as sc

lam = sp.Symbol("lam", positive=True)
j, k = sp.symbols("j k", integer=True, nonnegative=True)
w = sp.Function("w")


def power_series(coefficient):
    return sp.Sum(lam**k / sp.factorial(k) * coefficient, (k, 0, sp.oo))


f, Tf, T2f = (power_series(w(k + shift)) for shift in range(3))
turan = f * T2f - Tf**2

# %% [markdown]
# The variance exceeds the mean by a positive multiple of $f\, T^2 f - (Tf)^2$.

# %%
mean, square = power_series(k * w(k)) / f, power_series(k**2 * w(k)) / f
verdict = sc.prove(sp.Eq(square - mean**2 - mean, (lam / f) ** 2 * turan, evaluate=False))
print(verdict)
assert verdict

# %% [markdown]
# That expression is a power series in $\lambda$. If its coefficients share a sign, the dispersion
# is the same for every $\lambda$.

# %%
step = sp.binomial(k, j) - sp.binomial(k, j - 1)
coefficient = sp.Sum(step * w(j) * w(k - j + 2), (j, 0, k + 1))
assert sc.prove(sp.Eq(turan, power_series(coefficient), evaluate=False))

# %% [markdown]
# The weight $k + 1$ is log-concave, and $1 / (k + 1)$ is log-convex.

# %%
for weight, kind in ((k + 1, "under"), (1 / (k + 1), "over")):
    X = sc.WeightedPoisson(weight, k, lam)
    print(f"w = {weight}: f = {X.normalizer()}, and the Turán expression is {X.turan()}")
    assert X.dispersion().kind == kind

# %% [markdown]
# The criterion covers weights that depend on $\lambda$, for which $T$ is no longer $d/d\lambda$.

# %%
X = sc.WeightedPoisson(k + lam, k, lam)
assert sc.prove(sp.Eq(X.turan(), -sp.exp(2 * lam), evaluate=False))
assert X.dispersion().kind == "under"
