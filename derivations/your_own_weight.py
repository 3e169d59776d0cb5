# %% [markdown]
# # Your own weight: from a definition to a theorem to 50 digits
#
# Suppose that a count is Poisson, but a value $k$ is recorded with a chance proportional to
# $(k + c)^{-s}$. No named family describes what is seen.
#
# ## 1. Define it

# %%
import sympy as sp

import symcount as sc

lam, c, s = sp.symbols("lam c s", positive=True)
k, x = sp.symbols("k x", integer=True, nonnegative=True)
X = sc.WeightedPoisson((k + c) ** -s, k, lam)

# %% [markdown]
# ## 2. Derive formulas
#
# Each method returns a SymPy expression. For $c = s = 1$ they are elementary.

# %%
print("P(x + 1)/P(x) =", X.pmf_ratio(x))
simple = X.subs({c: 1, s: 1})
print("for c = s = 1 the normalizer is", simple.normalizer(), "and the mean is", simple.mean())

# %% [markdown]
# ## 3. Prove a theorem
#
# The weight is log-convex, so the law is overdispersed for every $\lambda$, $c$ and $s$.

# %%
theorem = X.dispersion()
print(theorem)
assert (theorem.status, theorem.kind) == ("proved", "over")

# %% [markdown]
# `prove` takes other claims too. A false one comes back with a counterexample.

# %%
assert sc.prove(sp.Eq(simple.mean(), lam / (1 - sp.exp(-lam)) - 1, evaluate=False))
guess = sc.prove(simple.mean() > lam - sp.S.Half)
print("is the mean above lam - 1/2?", guess.status, "at", guess.counterexample)
assert guess.status == "refuted"

# %% [markdown]
# ## 4. Evaluate it
#
# Every digit is certified. A string such as "2.5" is an exact decimal.

# %%
point = {lam: 40, c: "0.5", s: "2.5"}
print("Fisher index:", sc.enclose(X.fisher_index(), digits=50, subs=point))

pmf = sc.lambdify((lam, c, s, x), X.pmf(x), digits=50)
assert 0 < pmf(40, "0.5", "2.5", 200) < 1e-70

# %% [markdown]
# ## 5. Keep the results
#
# A ledger works them out afresh, in a script or in pytest.

# %%
report = sc.verify(
    [
        sc.Claim("overdispersed", X, dispersion="over"),
        sc.Claim("mean", sp.Eq(simple.mean(), lam / (1 - sp.exp(-lam)) - 1)),
        sc.Claim("guess", simple.mean() > lam - sp.S.Half, status="refuted"),
    ]
)
print(report)
assert report
