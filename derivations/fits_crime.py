# %% [markdown]
# # Large, left-skewed counts
#
# Cahoy, Di Nardo and Polito fit the fractional Poisson distribution to two sets of Chicago crime
# counts (their table t1). Those counts are not available. **The samples here are simulated
# stand-ins**, drawn at the paper's estimates, so they test the method and say nothing about crime.

# %%
import symcount as sc

PAPER = {"Data 1": {"alpha": 0.866, "mu": 41574.1}, "Data 2": {"alpha": 0.85, "mu": 3607}}
RIVALS = [sc.FractionalPoisson, sc.TiltedFractionalPoisson, sc.NegativeBinomial]

rankings = {}
for name, truth in PAPER.items():
    counts = sc.FractionalPoisson(**truth).numeric().rvs(2000, random_state=1)
    rankings[name] = sc.compare(counts, RIVALS)
    print(f"Simulated stand-in for {name}", rankings[name], sep="\n", end="\n\n")

# %% [markdown]
# The fractional Poisson wins, and its estimates are within three standard errors of the truth.

# %%
for name, truth in PAPER.items():
    best = rankings[name][0]
    assert best.family == "fractional-poisson"
    for parameter, value in truth.items():
        estimate, error = best.params[parameter], best.stderr[parameter]
        print(f"{name} (simulated): {parameter} = {estimate:.5g} ± {error:.2g}, drawn at {value}")
        assert abs(estimate - value) < 3 * error

# %% [markdown]
# The negative binomial is always skewed to the right, and these counts are skewed to the left.
# The chi-square test rejects it, and keeps the fractional Poisson.

# %%
fits = {fit.family: fit for fit in rankings["Data 2"]}
for family, rejected in [("fractional-poisson", False), ("negative-binomial", True)]:
    test = fits[family].chi_square(min_expected=50)
    skewness = float(sc.evaluate(fits[family].distribution.skewness(), digits=6))
    print(f"{family}: skewness {skewness:.3f}; {test}")
    assert (test.pvalue < 0.001) == rejected == (skewness > 0)
