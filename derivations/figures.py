# %% [markdown]
# # The paper's figures
#
# Every figure of Cahoy, Di Nardo and Polito, *Flexible models for overdispersed and
# underdispersed count data*, drawn from exact formulas.
#
# `python derivations/figures.py FOLDER` saves them in FOLDER. With no folder nothing is written,
# and in a notebook each cell shows its figure.

# %%
import sys
from pathlib import Path

import sympy as sp

import symcount as sc

arguments = sys.argv[1:] if Path(sys.argv[0]).name == "figures.py" else []


def keep(name, figure):
    if arguments:
        folder = Path(arguments[0])
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"{name}.png", dpi=100)
    print(f"{name}: {figure.axes[0].get_title()}")
    return figure


# %% [markdown]
# ## The fractional Poisson distribution
#
# As α grows it passes from a geometric shape, through a left-skewed one, to the Poisson.

# %%
laws = [sc.FractionalPoisson(alpha, 20) for alpha in (0.1, 0.5, 0.75, 0.9)]
keep("fractional-poisson", sc.plot_pmf(laws, (0, 60)))

# %% [markdown]
# Its skewness, and the limit as μ → ∞. The limit changes sign near α = 0.772, and falls without
# bound as α → 1.

# %%
alpha, mu = sp.symbols("alpha mu", positive=True)
curves = {f"μ = {value}": sc.FractionalPoisson(alpha, value) for value in (0.5, 1, 3)}
curves["μ → ∞"] = sp.limit(sc.FractionalPoisson(alpha, mu).skewness(), mu, sp.oo)
keep("skewness", sc.plot_skewness(curves, (alpha, 0.01, 0.99), title="fractional-poisson"))

# %% [markdown]
# ## Simulated stand-ins for the crime data
#
# The paper's Chicago counts are not available. **These samples are simulated** at its two
# estimates. They show the shapes that those estimates imply, and are no evidence about crime.

# %%
for number, estimate in enumerate([(0.866, 41574.1), (0.85, 3607)], start=1):
    draws = sc.FractionalPoisson(*estimate).numeric().rvs(1000, random_state=number)
    fits = sc.compare(draws, [sc.FractionalPoisson, sc.NegativeBinomial])
    figure = sc.plot_fit(fits, title=f"Simulated stand-in for Data {number}")
    keep(f"simulated-crime-{number}", figure)
figure  # noqa: B018

# %% [markdown]
# ## Model I
#
# Overdispersed for ν < 1, and underdispersed for ν > 1.

# %%
keep("model-i-over", sc.plot_pmf([sc.ModelI(lam, 0.5, 0.1) for lam in (0.1, 0.5, 1)]))

# %%
keep("model-i-under", sc.plot_pmf([sc.ModelI(lam, 0.1, 1.1) for lam in (0.5, 2, 5, 10)]))

# %% [markdown]
# ## Model II
#
# Overdispersed for β > γ, and underdispersed for β < γ. The paper's text has these two figures
# the other way round; the Fisher indices at λ = 2 settle it.

# %%
assert sc.evaluate(sc.ModelII(2, 0.5, 0.1).fisher_index()) > 1
keep("model-ii-over", sc.plot_pmf([sc.ModelII(lam, 0.5, 0.1) for lam in (0.5, 2, 5, 10)]))

# %%
assert sc.evaluate(sc.ModelII(2, 0.1, 1.1).fisher_index()) < 1
keep("model-ii-under", sc.plot_pmf([sc.ModelII(lam, 0.1, 1.1) for lam in (0.5, 2, 5, 10)]))

# %% [markdown]
# ## The fish and the articles
#
# The paper shows the two samples. Here each has its best fit, and the Poisson for contrast.

# %%
fits = sc.compare(sc.datasets.fish(trimmed=True), [sc.ModelII, sc.Poisson])
keep("fish", sc.plot_fit(fits, title="Fish caught by 239 groups"))

# %%
fits = sc.compare(sc.datasets.articles(), [sc.GeneralizedPoisson, sc.Poisson])
keep("articles", sc.plot_fit(fits, title="Articles by 915 students"))
