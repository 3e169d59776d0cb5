# %% [markdown]
# # Factorial moments by Faà di Bruno's formula
#
# For a weighted Poisson law $a_r = \lambda^r\, T^r\eta / \eta$, a quotient of power series. The
# derivatives of $1/\eta$ at 0 come from composing $1/z$ with $\eta = \sum_j A_j \lambda^j / j!$:
# $D_i = \sum_k (-1)^k\, k!\, A_0^{-k-1} B_{i,k}(A_1, A_2, \dots)$.

# %%
import sympy as sp

import symcount as sc

lam = sp.Symbol("lam", positive=True)
A = sp.symbols("A:5", positive=True)


def D(i):
    outer = [(-1) ** k * sp.factorial(k) / A[0] ** (k + 1) for k in range(1, i + 1)]
    return sc.faa_di_bruno(i, outer, A[1:]) if i else 1 / A[0]


eta = sum(A[j] * lam**j / sp.factorial(j) for j in range(5))
for i in range(1, 4):
    print(f"D_{i} =", D(i))
    assert sc.prove(sp.Eq(D(i), (1 / eta).diff(lam, i).subs(lam, 0), evaluate=False))

# %% [markdown]
# Leibniz's rule then gives the quotient. For COM-Poisson with $\nu = 2$, $A_j = 1/j!$.

# %%
X = sc.COMPoisson(lam, 2)
mean = lam * sum(
    lam**j / sp.factorial(j) * sp.binomial(j, i) * A[j - i + 1] * D(i)
    for j in range(4)
    for i in range(j + 1)
).subs({A[j]: 1 / sp.factorial(j) for j in range(5)})

print("mean =", X.factorial_moment_series(1, 4), "+ ...")
assert sp.expand(mean) == lam - lam**2 / 2 + lam**3 / 3 - 11 * lam**4 / 48
assert sc.prove(sp.Eq(mean, X.factorial_moment_series(1, 4), evaluate=False))

# %% [markdown]
# The zero of $\eta$ nearest the origin sets the radius of the series. It is good at
# $\lambda = 1$ and useless at $\lambda = 2$.

# %%
z = sp.Symbol("z", real=True)
(zero,) = sc.roots(sc.eta(1, 1, 1, 2, z), z, (-2, -1), digits=15)
error = X.factorial_moment_series(1, 30) - X.mean()
print("eta vanishes at", zero)
assert abs(sc.evaluate(error, 5, {lam: 1})) < 1e-4
assert abs(sc.evaluate(error, 5, {lam: 2})) > 1e3
