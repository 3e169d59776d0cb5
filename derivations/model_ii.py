# %% [markdown]
# # Model II
#
# The weight $\Gamma(k + \gamma) / \Gamma(k + \beta)$ makes the normalizer a confluent
# hypergeometric function.

# %%
import sympy as sp

import symcount as sc

lam, beta, gamma, y = sp.symbols("lam beta gamma y", positive=True)
x = sp.Symbol("x", integer=True, nonnegative=True)
X = sc.ModelII(lam, beta, gamma)

print("normalizer:", sc.closed_form(X.normalizer()))
kummer = sp.gamma(gamma) / sp.gamma(beta) * sp.hyper([gamma], [beta], lam)
assert sc.prove(sp.Eq(X.normalizer(), kummer, evaluate=False))

# %% [markdown]
# It is overdispersed for $\beta > \gamma$ and underdispersed for $\beta < \gamma$, since the
# trigamma function decreases.

# %%
verdict = X.dispersion(assuming=[beta > gamma])
print(verdict)
assert verdict.kind == "over"
assert X.dispersion(assuming=[beta < gamma]).kind == "under"

index = sc.lambdify((lam, beta, gamma), X.fisher_index(), digits=10)
assert index(2, "0.5", "0.1") > 1 > index(2, "0.1", "1.1")

# %% [markdown]
# ## The recurrence, and a bound on the tail
#
# The multiplier decreases from $x = \sqrt\beta$ on. Beyond that, once it is below 1, the tail is
# less than a geometric series.

# %%
multiplier = lam * (y + gamma) / ((y + 1) * (y + beta))
assert sc.prove(sp.Eq(X.pmf(x + 1), multiplier.subs(y, x) * X.pmf(x), evaluate=False))
assert sc.prove(multiplier.diff(y) < 0, assuming=[y**2 >= beta])

Y = sc.ModelII(10, "0.5", "0.1")
bound = Y.pmf(31) / (1 - Y.pmf_ratio(31))
print("P(X > 30) =", sc.enclose(Y.sf(30), 8), "< bound =", sc.enclose(bound, 8))
assert sc.prove(sp.Lt(Y.sf(30), bound, evaluate=False))
