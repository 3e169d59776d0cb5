# %% [markdown]
# # The fish and the articles
#
# Tables t3 and t4 of Cahoy, Di Nardo and Polito, beside maximum-likelihood fits. For each model we
# work out the log-likelihood at the printed estimate, and then the greatest one.

# %%
import symcount as sc

# The printed estimates and chi-squares. The generalized Poisson is printed as (λ₂, λ₁).
TABLE_T3 = [
    (sc.COMPoisson, (11.5876, 0.9806), 13495000),
    (sc.HyperPoisson, (37.1126, 170), 18.2259),
    (sc.GeneralizedPoisson, (0.5430, 0.6334), 15.1197),
    (sc.ModelI, (0.9544, 0.2126, 0.0632), 12.6350),
    (sc.ModelII, (134.5545, 149.9958, 0.2504), 9.7697),
]
TABLE_T4 = [
    (sc.COMPoisson, (14.4428, 0.9903), 14156763),
    (sc.HyperPoisson, (14.5253, 20.3124), 1549.086),
    (sc.GeneralizedPoisson, (1.1886, 0.2991), 121.9043),
    (sc.ModelI, (0.4992, 1.7028, 0.001), 266.8644),
    (sc.ModelII, (73.17587, 150.001, 1.7985), 21.4124),
]


def side_by_side(table, counts):
    """Print the paper's row above ours, and return our fits with what each gains."""
    print(f"{'':27}{'estimates':30}{'log-lik.':>12}{'unpooled χ²':>13}")
    results = {}
    for family, printed, printed_chi_square in table:
        printed_loglik = family(*printed).numeric().logpmf(counts).sum()
        fit = sc.fit(family, counts)
        rows = [
            (family.name, "paper", printed, printed_loglik, printed_chi_square),
            ("", "ours", fit.params.values(), fit.loglik, fit.chi_square(pooled=False).statistic),
        ]
        for name, source, estimates, loglik, chi_square in rows:
            estimates = ", ".join(f"{value:.6g}" for value in estimates)
            print(f"{name:21}{source:6}{estimates:30}{loglik:12.4f}{chi_square:13.6g}")
        if fit.at_boundary:
            print(f"{'':27}on the boundary: {fit.limiting_family}")
        assert fit.loglik >= printed_loglik
        results[family] = fit, fit.loglik - printed_loglik
    return results


# %% [markdown]
# ## Table t3: fish caught by 239 groups
#
# The COM-Poisson and hyper-Poisson rows are far from the maximum. Neither family can be more
# dispersed than the geometric distribution, and both end there: one at ν = 0, one as β → ∞.

# %%
fish = side_by_side(TABLE_T3, sc.datasets.fish(trimmed=True))
for family in (sc.COMPoisson, sc.HyperPoisson):
    fit, gain = fish[family]
    assert gain > 200
    assert fit.limiting_family == "geometric"

# %% [markdown]
# ## Table t4: articles by 915 students
#
# Models I and II both become the negative binomial. By likelihood, the generalized Poisson is best.

# %%
articles = side_by_side(TABLE_T4, sc.datasets.articles())
for family in (sc.ModelI, sc.ModelII):
    assert articles[family][0].limiting_family == "negative binomial"
best = max((fit for fit, _ in articles.values()), key=lambda fit: fit.loglik)
assert best.family == "generalized-poisson"
print(best)

# %% [markdown]
# An unpooled chi-square is ruled by the few largest counts, whose expected frequencies are tiny,
# and does not follow the chi-square law. With the tail pooled, the best model is not rejected.

# %%
print(best.chi_square(pooled=False))
print(best.chi_square())
assert best.chi_square(pooled=False).pvalue < 1e-10
assert best.chi_square().pvalue > 0.05
