"""Sections 3.1.1 and 3.1.2: Models I and II."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Limit, Rational, Sum, exp, factorial, log

from symcount.algebra.held import substitute
from symcount.families import HyperPoisson, ModelI, ModelII, ReducedModelI, ReducedModelII
from symcount.ledger.claim import Claim
from symcount.ledger.paper.notation import (
    G,
    at_most,
    beta,
    dispersions,
    entry,
    equal,
    gamma,
    greater,
    j,
    k,
    lam,
    less,
    n,
    nu,
    refuted,
    series,
    x,
    y,
)
from symcount.special import eta

epsilon = sp.Symbol("epsilon", positive=True)


def _one() -> ModelI:
    return ModelI(lam, beta, nu)


def _two() -> ModelII:
    return ModelII(lam, beta, gamma)


def _eta() -> sp.Expr:
    return eta(1, beta, beta, nu, lam)


def _term(j: sp.Expr) -> sp.Expr:
    return lam**j / factorial(j) * G(j + beta) ** (1 - nu)


def _multiplier(j: sp.Expr) -> sp.Expr:
    return lam * (j + beta) ** (1 - nu) / (j + 1)


def _multiplier_two(j: sp.Expr) -> sp.Expr:
    return lam * (j + gamma) / ((j + 1) * (j + beta))


def _remainder() -> sp.Expr:
    return _eta() - Sum(_term(j), (j, 0, n))


def _remainder_and_bound(*point: str | int) -> sp.Tuple:
    """At (λ, β, ν, cut), with the first omitted term's multiplier for ε."""
    sides = sp.Tuple(_remainder(), _term(n + 1) / (1 - _multiplier(n + 1)))
    return substitute(sides, dict(zip((lam, beta, nu, n), map(Rational, point), strict=True)))


def _start_at_one() -> list[Any]:
    X = ModelI(lam, 0, nu)
    return [
        equal(X.pmf(0), 0),
        equal(X.pmf(x + 2), lam / ((x + 2) * (x + 1) ** (nu - 1)) * X.pmf(x + 1)),
    ]


def _figure(number: int, b: str, g: str, kind: str, printed: str) -> list[Claim]:
    name, place = f"model-ii.figure-{number}", f"§3.1.2 (Fig{number})"
    wrong = less if printed == "under" else greater
    return [
        refuted(
            f"{name}.printed",
            place,
            f"Model II with β = {b} and γ = {g} is {printed}dispersed, by its Fisher index.",
            lambda: wrong(ModelII(lam, b, g).fisher_index(), 1),
            at={lam: 2},
        ),
        entry(
            f"{name}.corrected",
            place,
            f"It is {kind}dispersed, for every λ.",
            lambda: ModelII(lam, b, g),
            dispersion=kind,
        ),
    ]


CLAIMS = [
    *dispersions("model-i", "§3.1.1", _one, nu < 1, nu > 1),
    entry(
        "model-i.under-at-zero",
        "§3.1.1",
        "It is underdispersed for ν > 1 at β = 0 too.",
        lambda: ModelI(lam, 0, nu),
        nu > 1,
        dispersion="under",
    ),
    entry(
        "model-i.pmf",
        "§3.1.1 (tre)",
        "The pmf has the form of an exponential family in log λ and 1 − ν.",
        lambda: equal(
            _one().pmf(x),
            exp(x * log(lam) + (1 - nu) * log(G(x + beta)) - log(_eta())) / factorial(x),
        ),
        nu > 0,
    ),
    entry(
        "model-i.figure-4",
        "§3.1.1 (Fig4)",
        "Model I with β = 0.5 and ν = 0.1 is overdispersed.",
        lambda: ModelI(lam, "0.5", "0.1"),
        dispersion="over",
    ),
    entry(
        "model-i.figure-5",
        "§3.1.1 (Fig5)",
        "Model I with β = 0.1 and ν = 1.1 is underdispersed.",
        lambda: ModelI(lam, "0.1", "1.1"),
        dispersion="under",
    ),
    entry(
        "model-i.recurrence",
        "§3.1.1",
        "P(x + 1) = λ P(x) / ((x + 1)(x + β)^(ν − 1)), from P(0) = 1 / (Γ(β)^(ν − 1) η).",
        lambda: [
            equal(_one().pmf(x + 1), lam / ((x + 1) * (x + beta) ** (nu - 1)) * _one().pmf(x)),
            equal(_one().pmf(0), 1 / (G(beta) ** (nu - 1) * _eta())),
        ],
        nu > 0,
    ),
    entry(
        "model-i.recurrence-at-zero",
        "§3.1.1",
        "For β = 0 and ν > 1, P(0) = 0, and the recurrence starts from P(1).",
        _start_at_one,
        nu > 1,
    ),
    refuted(
        "model-i.multiplier.printed",
        "§3.1.1 (multi)",
        "The multiplier m(j) is ultimately decreasing. Then j² (m(j + 1) − m(j)) cannot have a "
        "positive limit.",
        lambda: at_most(Limit(j**2 * (_multiplier(j + 1) - _multiplier(j)), j, sp.oo), 0),
        at={lam: "0.9", beta: "1/2", nu: 0},
    ),
    entry(
        "model-i.multiplier.corrected",
        "§3.1.1 (multi)",
        "It decreases wherever ν(j + 1) > 1 − β. That is ultimately so unless ν = 0 and β ≤ 1; "
        "there it is at most λ, which serves as ε.",
        lambda: less(_multiplier(y).diff(y), 0),
        nu * (y + 1) > 1 - beta,
    ),
    entry(
        "model-i.multiplier.increasing",
        "§3.1.1 (multi)",
        "For ν = 0 and β < 1 it increases at every j, and stays below λ.",
        lambda: [
            less(_multiplier(j).subs(nu, 0), bound)
            for bound in (_multiplier(j + 1).subs(nu, 0), lam)
        ],
        beta < 1,
    ),
    entry(
        "model-i.multiplier.remainder",
        "§3.1.1 (multi)",
        "An instance: at λ = 0.9, β = 1/2, ν = 0, cut after j = 10, the remainder exceeds the "
        "bound that takes the first omitted term's multiplier for ε.",
        lambda: greater(*_remainder_and_bound("0.9", "0.5", "0", 10)),
    ),
    entry(
        "model-i.truncation",
        "§3.1.1",
        "The remainder is a tail whose terms t(j) follow the multiplier.",
        lambda: [
            equal(_remainder(), series(_term(k), n + 1)),
            equal(_term(j + 1), _multiplier(j) * _term(j)),
        ],
        nu > 0,
    ),
    entry(
        "model-i.truncation-bound",
        "§3.1.1",
        "If the multiplier at j is below ε < 1, then t(j) + t(j + 1)/(1 − ε) < t(j)/(1 − ε). By "
        "induction on j, the tail is then below its first term over 1 − ε. Dividing by the "
        "partial sum gives the relative bound.",
        lambda: less(_term(j) * (1 + _multiplier(j) / (1 - epsilon)), _term(j) / (1 - epsilon)),
        _multiplier(j) < epsilon,
        epsilon < 1,
    ),
    entry(
        "model-i.truncation-bound.values",
        "§3.1.1",
        "Two instances of the whole bound, with the parameters of Fig4 and of Fig5.",
        lambda: [
            less(*_remainder_and_bound("1", "0.5", "0.1", 20)),
            less(*_remainder_and_bound("10", "0.1", "1.1", 15)),
        ],
    ),
    refuted(
        "model-i.geometric-sum.printed",
        "§3.1.1",
        "The last step of the truncation bound is strict: Σ ε^j < 1 / (1 − ε).",
        lambda: less(series(epsilon**k), 1 / (1 - epsilon)),
        epsilon < 1,
        at={epsilon: "1/2"},
    ),
    entry(
        "model-i.geometric-sum.corrected",
        "§3.1.1",
        "That step is an equality. The bound itself is not affected.",
        lambda: equal(series(epsilon**k), 1 / (1 - epsilon)),
        epsilon < 1,
    ),
    *dispersions("reduced-model-i", "§3.1.1", lambda: ReducedModelI(lam, beta), beta < 1, beta > 1),
    *dispersions("model-ii", "§3.1.2", _two, beta > gamma, beta < gamma),
    entry(
        "model-ii.pmf",
        "§3.1.2 (tru)",
        "The pmf is λ^x Γ(x + γ) / (x! Γ(x + β) η).",
        lambda: equal(
            _two().pmf(x),
            lam**x / factorial(x) * G(x + gamma) / G(x + beta) / eta(1, beta, gamma, 1, lam),
        ),
    ),
    entry(
        "model-ii.recurrence",
        "§3.1.2",
        "P(x + 1) = λ (x + γ) P(x) / ((x + 1)(x + β)).",
        lambda: equal(_two().pmf(x + 1), _multiplier_two(x) * _two().pmf(x)),
    ),
    entry(
        "model-ii.multiplier",
        "§3.1.2",
        "That multiplier is ultimately decreasing: from x² ≥ β on.",
        lambda: less(_multiplier_two(y).diff(y), 0),
        y**2 >= beta,
    ),
    *_figure(6, "0.5", "0.1", "over", printed="under"),
    *_figure(7, "0.1", "1.1", "under", printed="over"),
    *dispersions(
        "reduced-model-ii",
        "§3.1.2",
        lambda: ReducedModelII(beta, gamma),
        beta > gamma,
        beta < gamma,
    ),
    entry(
        "hyper-poisson.recurrence",
        "§3.1.3",
        "P(x + 1) = λ P(x) / (x + β).",
        lambda: equal(
            HyperPoisson(lam, beta).pmf(x + 1), lam / (x + beta) * HyperPoisson(lam, beta).pmf(x)
        ),
    ),
]
