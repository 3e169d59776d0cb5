# %% [markdown]
# # The case gfPd$(\alpha, \alpha, 1, \mu)$
#
# Weighting the mixing density of the fPd by $y$ gives this law. So its pmf is the fPd's,
# size-biased and moved down by one.

# %%
import sympy as sp

import symcount as sc

alpha, mu = sp.symbols("alpha mu", positive=True)
x = sp.Symbol("x", integer=True, nonnegative=True)
X, F = sc.TiltedFractionalPoisson(alpha, mu), sc.FractionalPoisson(alpha, mu)

print("pmf:", X.pmf(x), "\nfactorial moments:", X.factorial_moment(x))
assert sc.prove(sp.Eq(X.pmf(x), (x + 1) * F.pmf(x + 1) / F.mean(), evaluate=False))
assert sc.prove(sp.Eq(X.factorial_moment(x), F.factorial_moment(x + 1) / F.mean(), evaluate=False))

# %% [markdown]
# ## Skewness
#
# With $m_k = k!\, \Gamma(\alpha) / \Gamma(\alpha k + \alpha)$ the factorial moments are
# $m_k \mu^k$. As $\mu \to \infty$ the skewness tends to that of the mixing law, whose raw moments
# are the $m_k$.

# %%
print("skewness:", X.skewness())
m = [X.factorial_moment(k) / mu**k for k in (1, 2, 3)]
_, c2, c3 = sc.convert_moments(m, "raw", "cumulant")
limit = c3 / c2 ** sp.Rational(3, 2)

assert abs(sc.evaluate(X.skewness() - limit, 5, {alpha: "1/2", mu: "1e30"})) < 1e-29
assert abs(sc.evaluate(X.skewness(), subs={alpha: "1/2", mu: 2}) - 0.968869937987844) < 1e-14

# %% [markdown]
# The limit is positive for small $\alpha$ and negative beyond its zero.

# %%
(zero,) = sc.roots(c3, alpha, ("0.7", "0.8"), digits=30)
print("the limit is 0 at", zero)
assert 0.72972839 < zero.lower < 0.72972840
assert sc.evaluate(limit, subs={alpha: "0.5"}) > 0 > sc.evaluate(limit, subs={alpha: "0.9"})
