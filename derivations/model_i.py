# %% [markdown]
# # Model I
#
# The weight $\Gamma(k + \beta)^{1 - \nu}$ adds a parameter $\beta$ to COM-Poisson and keeps its
# rule for dispersion.

# %%
import sympy as sp

import symcount as sc

lam, beta, nu, y = sp.symbols("lam beta nu y", positive=True)
x = sp.Symbol("x", integer=True, nonnegative=True)
X = sc.ModelI(lam, beta, nu)

assert X.dispersion(assuming=[nu < 1]).kind == "over"
assert X.dispersion(assuming=[nu > 1]).kind == "under"

# %% [markdown]
# ## The recurrence
#
# Each probability is the one before times a multiplier, which decreases once
# $\nu(x + 1) > 1 - \beta$.

# %%
multiplier = lam * (y + beta) ** (1 - nu) / (y + 1)
print("P(x + 1)/P(x) =", X.pmf_ratio(x))
assert sc.prove(sp.Eq(X.pmf(x + 1), multiplier.subs(y, x) * X.pmf(x), evaluate=False))
assert sc.prove(multiplier.diff(y) < 0, assuming=[nu * (y + 1) > 1 - beta])

# %% [markdown]
# ## Truncating the normalizer
#
# If the multiplier is at most $\varepsilon < 1$ beyond the cut, the remainder is at most the first
# omitted term over $1 - \varepsilon$.


# %%
def remainder_and_bound(Y, cut, epsilon):
    remainder = Y.sf(cut) * Y.normalizer()
    bound = Y.pmf(cut + 1) * Y.normalizer() / (1 - epsilon)
    values = sc.evaluate(remainder, 10), sc.evaluate(bound, 10)
    print(f"{Y}: remainder {float(values[0]):.5g}, bound {float(values[1]):.5g}")
    return values


Y = sc.ModelI(10, "0.1", "1.1")
remainder, bound = remainder_and_bound(Y, 15, Y.pmf_ratio(16))
assert remainder < bound

# %% [markdown]
# For $\nu = 0$ and $\beta < 1$ the multiplier increases, towards $\lambda$. Its first value is then
# too small to serve as $\varepsilon$, and $\lambda$ must be used.

# %%
Y = sc.ModelI("0.9", "0.5", 0)
remainder, bound = remainder_and_bound(Y, 10, Y.pmf_ratio(11))
assert remainder > bound
remainder, bound = remainder_and_bound(Y, 10, sp.Rational("0.9"))
assert remainder < bound
