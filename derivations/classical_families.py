# %% [markdown]
# # The generalized Poisson distribution and Kemp's two families
#
# Three classical families that allow both over- and underdispersion.

# %%
import sympy as sp

import symcount as sc

lam1, lam2, lam, a, b = sp.symbols("lam1 lam2 lam a b", positive=True)
t = sp.Symbol("t", real=True)
r, x = sp.symbols("r x", integer=True, nonnegative=True)

# %% [markdown]
# ## Generalized Poisson
#
# For $0 < \lambda_2 < 1$ the Fisher index is $(1 - \lambda_2)^{-2}$.

# %%
X = sc.GeneralizedPoisson(lam1, lam2)
print("pmf:", X.pmf(x))
assert sc.prove(sp.Eq(X.fisher_index(), (1 - lam2) ** -2, evaluate=False), assuming=[lam2 < 1])

# %% [markdown]
# Its factorial moments are also a series. Here are the two forms of $a_2$.

# %%
rate = lam1 + lam2 * (r + 2)
a2 = sp.Sum(lam1 * rate ** (r + 1) * sp.exp(-rate) / sp.factorial(r), (r, 0, sp.oo))
assert sc.prove(sp.Eq(a2, X.factorial_moment(2), evaluate=False), assuming=[lam2 < 1])

# %% [markdown]
# For $\lambda_2 < 0$ the support ends where $\lambda_1 + \lambda_2 x$ stops being positive. The
# terms then do not sum to 1, so symcount divides by their sum.

# %%
term = lam1 * (lam1 + lam2 * x) ** (x - 1) * sp.exp(-lam1 - lam2 * x) / sp.factorial(x)
total = sum(term.subs({lam1: sp.Rational("4.1"), lam2: -1, x: i}) for i in range(5))
print("the terms sum to", sc.evaluate(total, 10))
Y = sc.GeneralizedPoisson("4.1", -1)
assert sc.prove(sp.Gt(total, 1, evaluate=False))
assert sc.prove(sp.Eq(sum(Y.pmf(i) for i in range(5)), 1, evaluate=False))
assert Y.dispersion().kind == "under"

# %% [markdown]
# ## Kemp's families
#
# In the GHFD the factorial moment generating function is ${}_pF_q(\lambda t)$. In the GHPD it is
# ${}_pF_q(\lambda(1 + t)) / {}_pF_q(\lambda)$.

# %%
F, P = sc.KempGHFD([a], [a + b], lam), sc.KempGHPD([a], [b], lam)
print("GHFD:", F.fmgf(t), "\nGHPD:", P.fmgf(t))
assert sc.prove(sp.Eq(F.fmgf(t), sp.hyper([a], [a + b], lam * t), evaluate=False))
assert sc.prove(
    sp.Eq(P.fmgf(t), sp.hyper([a], [b], lam * (1 + t)) / sp.hyper([a], [b], lam), evaluate=False)
)

# %% [markdown]
# The binomial distribution is an underdispersed GHFD, and hyper-Poisson is a GHPD.

# %%
assert sc.KempGHFD([-5], [], "-1/3").dispersion().kind == "under"
assert sc.KempGHFD([2], [3], 4).dispersion().kind == "over"
assert sc.prove(
    sp.Eq(sc.KempGHPD([1], [b], lam).pmf(x), sc.HyperPoisson(lam, b).pmf(x), evaluate=False)
)
