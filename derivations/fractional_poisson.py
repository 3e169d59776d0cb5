# %% [markdown]
# # The fractional Poisson distribution
#
# fPd$(\alpha, \mu)$ is the gfPd with $\beta = \delta = 1$. It runs from the geometric distribution
# at $\alpha = 0$ to Poisson's at $\alpha = 1$.

# %%
import sympy as sp

import symcount as sc

alpha, mu = sp.symbols("alpha mu", positive=True)
x = sp.Symbol("x", integer=True, nonnegative=True)
X = sc.FractionalPoisson(alpha, mu)

print("pmf:", X.pmf(x))
assert sc.prove(sp.Eq(X.subs({alpha: 0}).pmf(x), (mu / (1 + mu)) ** x / (1 + mu), evaluate=False))
assert sc.prove(sp.Eq(X.subs({alpha: 1}).pmf(x), sc.Poisson(mu).pmf(x), evaluate=False))

# %% [markdown]
# ## Skewness
#
# As $\mu \to \infty$ the skewness has a limit that depends on $\alpha$ alone. It changes sign,
# so a large count can be skewed either way.

# %%
limit = sp.limit(X.skewness(), mu, sp.oo)
(zero,) = sc.roots(limit, alpha, ("0.7", "0.8"), digits=30)
print("limit:", limit, "\nits zero:", zero)
assert 0.77179907 < zero.lower < 0.77179908

# %% [markdown]
# Near $\alpha = 1$ the limit falls like $-1 / (2\sqrt{1 - \alpha})$, although the skewness of the
# Poisson case itself tends to 0.

# %%
assert abs(sc.evaluate(limit, subs={alpha: "0.9999"}) + 50) < 0.1
assert sp.limit(X.subs({alpha: 1}).skewness(), mu, sp.oo) == 0

# %% [markdown]
# ## The cdf for large $\mu$
#
# The series $\sum_r \binom{x + r + 1}{x} (-1)^r \mu^{-r-1} / \Gamma(1 - \alpha(r + 1))$ is
# asymptotic. Thirty terms serve at $\mu = 50$; at $\mu = 2$ the terms grow without bound.


# %%
def term(r, rate, count=2):
    scale = sp.Integer(rate) ** (r + 1) * sp.gamma(1 - sp.Rational(r + 1, 2))
    return sp.binomial(count + r + 1, count) * (-1) ** r / scale


cdf = sc.FractionalPoisson("1/2", 50).cdf(2)
print("cdf:", sc.enclose(cdf, 20))
assert abs(sc.evaluate(cdf - sum(term(r, 50) for r in range(30)), 5)) < 1e-30
assert abs(sc.evaluate(term(200, 2))) > 1e100
