# %% [markdown]
# # The function $\eta$ and its six special cases
#
# The weight $\Gamma(k + \gamma) / \Gamma(\alpha k + \beta)^\nu$ has the normalizer
# $\eta^{\gamma, \nu}_{\alpha, \beta}(\lambda)$. A factorial moment is a ratio of two of them.

# %%
import sympy as sp

import symcount as sc

lam, alpha, beta, gamma, nu, y = sp.symbols("lam alpha beta gamma nu y", positive=True)
r, x = sp.symbols("r x", integer=True, nonnegative=True)
X = sc.GammaWeightedPoisson(lam, alpha, beta, gamma, nu)

print("factorial moments:", X.factorial_moment(r))
shifted = sc.eta(alpha, alpha * r + beta, gamma + r, nu, lam)
assert sc.prove(sp.Eq(X.factorial_moment(r), lam**r * shifted / X.normalizer(), evaluate=False))

# %% [markdown]
# Setting parameters to 1 gives six known families.

# %%
for ones, known in (
    ((alpha, beta, gamma, nu), sc.Poisson(lam)),
    ((alpha, beta, gamma), sc.COMPoisson(lam, nu)),
    ((alpha, gamma, nu), sc.HyperPoisson(lam, beta)),
    ((gamma, nu), sc.AlternativeMittagLeffler(lam, alpha, beta)),
    ((gamma,), sc.FractionalCOMPoisson(lam, alpha, beta, nu)),
    ((nu,), sc.AlternativeGeneralizedMittagLeffler(lam, alpha, beta, gamma)),
):
    print(f"{known}: the normalizer is {sc.closed_form(known.normalizer())}")
    assert sc.prove(sp.Eq(X.subs(dict.fromkeys(ones, 1)).pmf(x), known.pmf(x), evaluate=False))

# %% [markdown]
# ## Dispersion
#
# A log-convex weight gives overdispersion, and a log-concave one underdispersion. The second
# derivative of $\log w$ is a difference of trigamma functions.

# %%
curvature = sp.Derivative(sp.log(sp.gamma(y + gamma) / sp.gamma(alpha * y + beta) ** nu), y, 2)
trigammas = sp.trigamma(y + gamma) - nu * alpha**2 * sp.trigamma(alpha * y + beta)
assert sc.prove(sp.Eq(curvature, trigammas, evaluate=False))
for known in (sc.COMPoisson(lam, nu), sc.HyperPoisson(lam, beta)):
    print(known, known.dispersion().conditions)
assert sc.COMPoisson(lam, nu).dispersion(assuming=[nu > 1]).kind == "under"
assert sc.HyperPoisson(lam, beta).dispersion(assuming=[beta > 1]).kind == "over"

# %% [markdown]
# Where that difference changes sign, the dispersion can change with $\lambda$.

# %%
Y = sc.GammaWeightedPoisson(lam, "1/2", "1/10", 2, 1)
(crossing,) = sc.roots(Y.turan(), lam, ("0.7", "0.9"), digits=30)
print("under- turns to overdispersion at", crossing)
assert Y.dispersion().kind == "depends"
assert 0.79976265 < crossing.lower < 0.79976266
