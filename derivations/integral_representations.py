# %% [markdown]
# # Integral representations
#
# Each fractional family is a Poisson distribution whose rate $\mu Y$ is random. The density of $Y$
# is a Wright function. Quadrature has no rigorous error bound here, so these identities come out
# "checked", not "proved".

# %%
import sympy as sp

import symcount as sc

y = sp.Symbol("y", positive=True)
alpha, beta, delta, mu, x = sp.Rational(1, 3), sp.Rational(3, 4), 2, 8, 3


def check(X, density):
    kernel = sp.exp(-mu * y) * (mu * y) ** x / sp.factorial(x)
    mixture = sp.Integral(kernel * density, (y, 0, sp.oo))
    # Without evaluate=False, SymPy would first try its own quadrature, which is slow.
    verdict = sc.prove(sp.Eq(X.pmf(x), mixture, evaluate=False))
    print(X, verdict.status, "to", verdict.digits, "digits")
    assert verdict.status == "checked"


# %% [markdown]
# For the gfPd the density is
# $\frac{\Gamma(\beta)}{\Gamma(\delta)}\, y^{\delta - 1} \phi(-\alpha, \beta - \alpha\delta; -y)$.

# %%
wright = sc.wright(-alpha, beta - alpha * delta, -y)
density = sp.gamma(beta) / sp.gamma(delta) * y ** (delta - 1) * wright
check(sc.GeneralizedFractionalPoisson(alpha, beta, delta, mu), density)

# %% [markdown]
# For the fPd it is the M-Wright function, the density of $S^{-\alpha}$ for a one-sided stable $S$.
# For gfPd$(\alpha, \alpha, 1, \mu)$ it is that density weighted by $y$.

# %%
check(sc.FractionalPoisson(alpha, mu), sc.m_wright(alpha, y))
check(sc.TiltedFractionalPoisson(alpha, mu), sp.gamma(alpha + 1) * y * sc.m_wright(alpha, y))

# %% [markdown]
# At $\alpha = 1/2$ the M-Wright function is a half-normal density.

# %%
half_normal = sc.closed_form(sc.m_wright(sp.S.Half, y))
print("M_1/2(y) =", half_normal)
assert sc.prove(sp.Eq(half_normal, sp.exp(-(y**2) / 4) / sp.sqrt(sp.pi), evaluate=False))
