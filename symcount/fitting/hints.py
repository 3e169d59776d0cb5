"""What is known about built-in families that makes their fits quicker or surer.

A family with no entry here is fitted from its definition alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symcount import families
from symcount.fitting.ranges import Values
from symcount.fitting.slopes import Array


@dataclass(frozen=True)
class Hints:
    # The parameter that `scale_for(mean, **others)` gives.
    scale: str | None = None
    scale_for: Callable[..., float] = float
    # `start(mean, variance)`, for a likelihood with one peak, which needs no other start.
    start: Callable[[float, float], Values] | None = None
    # The special cases, each with a map from its parameters to ours; those left out are 1.
    nested: Mapping[type, Callable[..., Values]] = field(default_factory=dict)
    # `law(**parameters)` with no SymPy, whose set-up would take longer than the whole fit.
    law: Callable[..., Any] | None = None


def _poisson(lam: float) -> Any:
    from symcount.numeric import TermLaw

    return TermLaw(math.log(lam), gammas=((1, 1, -1),))


def _negative_binomial(r: float, p: float) -> Any:
    from symcount.numeric import TermLaw

    return TermLaw(math.log1p(-p), gammas=((1, r, 1), (1, 1, -1)))


@dataclass
class _GeneralizedPoisson:
    lam1: float
    lam2: float

    def logpmf(self, counts: Array) -> Array:
        from scipy.special import gammaln

        from symcount.numeric import TermLaw

        lam1, lam2 = self.lam1, self.lam2
        if lam2 >= 0 and counts[-1] < 100:
            # The terms sum to 1 already, and are too small to cancel much.
            rates = lam1 + lam2 * counts
            return math.log(lam1) + (counts - 1) * np.log(rates) - rates - gammaln(counts + 1)
        end = math.ceil(-lam1 / lam2) - 1 if lam2 < 0 else math.inf
        law = TermLaw(-lam2, gammas=((1, 1, -1),), powers=((lam2, lam1, 1, -1),), end=end)
        return law.logpmf(counts)


def _gfpd_scale(mean: float, alpha: float, beta: float = 1, delta: float = 1) -> float:
    return mean * math.gamma(alpha + beta) / (math.gamma(beta) * delta)


HINTS: dict[type, Hints] = {
    families.Poisson: Hints("lam", start=lambda mean, _: {"lam": mean}, law=_poisson),
    families.NegativeBinomial: Hints(
        "p",
        lambda mean, r: r / (r + mean),
        lambda mean, variance: {"r": mean**2 / max(variance - mean, mean / 100), "p": 0.5},
        law=_negative_binomial,
    ),
    families.GeneralizedPoisson: Hints(
        "lam1",
        lambda mean, lam2: mean * (1 - lam2),
        lambda mean, variance: {
            "lam1": mean,
            "lam2": 1 - math.sqrt(mean / (variance + mean / 1e6)),
        },
        law=_GeneralizedPoisson,
    ),
    families.FractionalPoisson: Hints("mu", _gfpd_scale),
    families.TiltedFractionalPoisson: Hints(
        "mu", lambda mean, alpha: _gfpd_scale(mean, alpha, alpha)
    ),
    families.GeneralizedFractionalPoisson: Hints(
        "mu",
        _gfpd_scale,
        nested={
            families.FractionalPoisson: dict,
            families.TiltedFractionalPoisson: lambda alpha, mu: {"alpha": alpha, "beta": alpha},
            families.NegativeBinomial: lambda r, p: {"alpha": 0.0, "delta": r},
        },
    ),
    # The log-likelihood is concave in (log λ, ν).
    families.COMPoisson: Hints(start=lambda mean, variance: {"nu": mean / (variance + mean / 1e3)}),
    families.AlternativeMittagLeffler: Hints(nested={families.HyperPoisson: dict}),
    families.FractionalCOMPoisson: Hints(
        nested={families.COMPoisson: dict, families.AlternativeMittagLeffler: dict}
    ),
    families.AlternativeGeneralizedMittagLeffler: Hints(
        nested={families.AlternativeMittagLeffler: dict, families.ModelII: dict}
    ),
    families.ModelI: Hints(
        nested={
            families.COMPoisson: dict,
            families.ReducedModelI: lambda lam, beta: {"beta": beta, "nu": beta},
            families.NegativeBinomial: lambda r, p: {"beta": r, "nu": 0.0},
        }
    ),
    families.ModelII: Hints(nested={families.HyperPoisson: dict, families.ReducedModelII: dict}),
    families.GammaWeightedPoisson: Hints(
        nested={
            families.FractionalCOMPoisson: dict,
            families.AlternativeGeneralizedMittagLeffler: dict,
            families.ModelI: lambda lam, beta, nu: {"beta": beta, "gamma": beta, "nu": nu},
        }
    ),
}
