# %% [markdown]
# # The generalized fractional Poisson distribution
#
# gfPd$(\alpha, \beta, \delta, \mu)$ has the factorial moments
# $a_k = \Gamma(\beta)\, \Gamma(\delta + k)\, \mu^k / (\Gamma(\alpha k + \beta)\, \Gamma(\delta))$,
# for $0 < \alpha, \beta \le 1$ and $0 < \delta \le \beta / \alpha$.

# %%
import sympy as sp

import symcount as sc

alpha, beta, delta, mu = sp.symbols("alpha beta delta mu", positive=True)
k, x = sp.symbols("k x", integer=True, nonnegative=True)
u = sp.Symbol("u", real=True)
X = sc.GeneralizedFractionalPoisson(alpha, beta, delta, mu)

# %% [markdown]
# Summing those moments gives a Prabhakar function for the pgf, and inverting them gives another
# for the pmf.

# %%
print("pgf:", X.pgf(u), "\npmf:", X.pmf(x))
pgf = sp.Sum(X.factorial_moment(k) * (u - 1) ** k / sp.factorial(k), (k, 0, sp.oo))
pmf = sp.Sum(X.factorial_moment(k + x) * (-1) ** k / sp.factorial(k), (k, 0, sp.oo))
assert sc.prove(sp.Eq(pgf, X.pgf(u), evaluate=False))
assert sc.prove(sp.Eq(pmf / sp.factorial(x), X.pmf(x), evaluate=False))

# %% [markdown]
# The probabilities are the terms of a Taylor series of the pgf about $u = 0$, so they sum to 1.

# %%
assert sc.prove(sp.Eq(sp.Sum(X.pmf(k), (k, 0, sp.oo)), 1, evaluate=False))

# %% [markdown]
# ## Overdispersion
#
# The variance exceeds the mean by a multiple of $\mu^2$. Its sign comes from the fact that
# $\beta\, B(\beta, \alpha)$ increases with $\beta$ when $\alpha < 1$.

# %%
print("mean:", X.mean(), "\nvariance:", X.variance())
increasing = beta * sp.beta(beta, alpha) < (alpha + beta) * sp.beta(alpha + beta, alpha)
assert sc.prove(increasing, assuming=[alpha < 1])

verdict = X.dispersion(assuming=[alpha < 1])
print(verdict)
assert verdict.kind == "over"

# %% [markdown]
# The inequality is strict only for $\alpha < 1$. At $\alpha = 1$, $\delta = \beta$ the law is
# Poisson.

# %%
edge = X.subs({alpha: 1, delta: beta})
assert edge.dispersion().kind == "equi"
assert sc.prove(sp.Eq(edge.pmf(x), sc.Poisson(mu).pmf(x), evaluate=False))
