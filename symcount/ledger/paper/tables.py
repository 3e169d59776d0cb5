"""Section 3.1.3: what the paper says of its two data sets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import sympy as sp

from symcount import datasets
from symcount.families import (
    COMPoisson,
    CountDistribution,
    GeneralizedPoisson,
    HyperPoisson,
    ModelII,
)
from symcount.ledger.claim import Claim
from symcount.ledger.paper.notation import (
    HALF,
    at_least,
    entry,
    equal,
    greater,
    less,
    refuted,
)

Sample = Callable[[], Counter[int]]
_MODEL_II_ESTIMATE = ("73.17587", "150.001", "1.7985")


def _fish() -> Counter[int]:
    return Counter(datasets.fish(trimmed=True).tolist())


def _articles() -> Counter[int]:
    return Counter(datasets.articles().tolist())


def _rounds_to(value: sp.Expr, printed: str) -> list[Any]:
    slack = HALF / 10 ** len(printed.partition(".")[2])
    return [greater(value, sp.Rational(printed) - slack), less(value, sp.Rational(printed) + slack)]


def _summary(sample: Counter[int], size: int, mean: str, variance: str) -> list[Any]:
    values = sp.Matrix(list(sample.elements()))
    centre = sum(values) / len(values)
    spread = (values.dot(values) - len(values) * centre**2) / (len(values) - 1)
    return [equal(len(values), size), *_rounds_to(centre, mean), *_rounds_to(spread, variance)]


def _loglik(law: CountDistribution, sample: Sample) -> sp.Expr:
    return sp.Add(*(count * law.logpmf(value) for value, count in sample().items()))


def _pearson() -> sp.Expr:
    law, sample = ModelII(*_MODEL_II_ESTIMATE), _articles()
    expected = {value: sample.total() * law.pmf(value) for value in sample}
    return sp.Add(*((sample[value] - e) ** 2 / e for value, e in expected.items()))


def _estimate(
    name: str, table: str, sample: Sample, family: Any, printed: str, better: str, loglik: str
) -> list[Claim]:
    def at(parameters: str) -> sp.Expr:
        return _loglik(family(*parameters.split(", ")), sample)

    return [
        refuted(
            f"{name}.printed",
            f"Table {table}",
            f"{family.__name__}({printed}) is the maximum-likelihood estimate. Its "
            f"log-likelihood is then at least that of {family.__name__}({better}).",
            lambda: at_least(at(printed), at(better)),
        ),
        entry(
            f"{name}.corrected",
            f"Table {table}",
            f"The log-likelihood reaches {loglik} at ({better}).",
            lambda: _rounds_to(at(better), loglik),
        ),
    ]


CLAIMS = [
    entry(
        "fish.summary",
        "§3.1.3",
        "The 239 groups have mean 1.48 and variance 8.04.",
        lambda: _summary(_fish(), 239, "1.48", "8.04"),
    ),
    *_estimate(
        "fish.com-poisson", "t3", _fish, COMPoisson, "11.5876, 0.9806", "0.597, 0", "-399.81"
    ),
    *_estimate(
        "fish.hyper-poisson",
        "t3",
        _fish,
        HyperPoisson,
        "37.1126, 170",
        "597000, 1000000",
        "-399.81",
    ),
    entry(
        "articles.summary",
        "§3.1.3",
        "The 915 students have mean 1.69 and variance 3.71.",
        lambda: _summary(_articles(), 915, "1.69", "3.71"),
    ),
    *_estimate(
        "articles.com-poisson",
        "t4",
        _articles,
        COMPoisson,
        "14.4428, 0.9903",
        "0.780867, 0.187043",
        "-1613.4779",
    ),
    refuted(
        "articles.model-ii.printed",
        "Table t4",
        "Model II has a chi-square of 21.4124. Σ (O − E)²/E, with one cell for each count that "
        "occurs, nearly reproduces the three rows above it, so that is the sum taken here.",
        lambda: less(_pearson(), 22),
    ),
    entry(
        "articles.model-ii.corrected",
        "Table t4",
        "At the printed estimate that sum is 859.",
        lambda: _rounds_to(_pearson(), "859"),
    ),
    entry(
        "articles.likelihoods",
        "Table t4",
        "At the printed estimates, the generalized Poisson has a greater likelihood than Model II.",
        lambda: greater(
            _loglik(GeneralizedPoisson("1.1886", "0.2991"), _articles),
            _loglik(ModelII(*_MODEL_II_ESTIMATE), _articles),
        ),
    ),
]
