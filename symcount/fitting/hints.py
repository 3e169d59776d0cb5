"""What is known about built-in families that makes their fits quicker or surer.

A family with no entry here is fitted from its definition alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from symcount import families
from symcount.fitting.laws import GeneralizedPoissonLaw, KummerLaw, term_law
from symcount.fitting.ranges import Values


@dataclass(frozen=True)
class Hints:
    # The parameter that `scale_for(mean, **others)` gives.
    scale: str | None = None
    scale_for: Callable[..., float] = float
    # `start(mean, variance)`, for a likelihood with one peak, which needs no other start.
    start: Callable[[float, float], Values] | None = None
    # The special cases, each with a map from its parameters to ours; those left out are 1.
    nested: Mapping[type, Callable[..., Values]] = field(default_factory=dict)
    # `law(**parameters)`, in place of the one that the numeric layer would compile.
    law: Callable[..., Any] | None = None
    # With such a law, `log_rate(mean, **others)` marks "lam" as a rate, and guesses its log.
    log_rate: Callable[..., float] | None = None


def _gfpd_scale(mean: float, alpha: float, beta: float = 1, delta: float = 1) -> float:
    return mean * math.gamma(alpha + beta) / (math.gamma(beta) * delta)


def _fpd_start(mean: float, variance: float) -> Values:
    """The mixing variable's squared coefficient of variation is close to 1 − α."""
    return {"alpha": max(1 - (variance - mean) / mean**2, 0.2)}


HINTS: dict[type, Hints] = {
    families.Poisson: Hints(
        "lam",
        start=lambda mean, _: {"lam": mean},
        law=lambda lam: term_law(math.log(lam), [(1, 1, -1)]),
    ),
    families.NegativeBinomial: Hints(
        "p",
        lambda mean, r: r / (r + mean),
        lambda mean, variance: {"r": mean**2 / max(variance - mean, mean / 100), "p": 0.5},
        law=lambda r, p: term_law(math.log1p(-p), [(1, r, 1), (1, 1, -1)]),
    ),
    families.GeneralizedPoisson: Hints(
        "lam1",
        lambda mean, lam2: mean * (1 - lam2),
        lambda mean, variance: {
            "lam1": mean,
            "lam2": 1 - math.sqrt(mean / (variance + mean / 1e6)),
        },
        law=GeneralizedPoissonLaw,
    ),
    families.KempGHFD: Hints("lam", lambda mean, a, b: mean * b / a, law=KummerLaw),
    families.FractionalPoisson: Hints("mu", _gfpd_scale, _fpd_start),
    families.TiltedFractionalPoisson: Hints(
        "mu", lambda mean, alpha: _gfpd_scale(mean, alpha, alpha), _fpd_start
    ),
    families.GeneralizedFractionalPoisson: Hints(
        "mu",
        _gfpd_scale,
        nested={
            families.FractionalPoisson: dict,
            families.TiltedFractionalPoisson: lambda alpha, mu: {"alpha": alpha, "beta": alpha},
            families.NegativeBinomial: lambda r, p: {"alpha": 1e-12, "delta": r},
        },
    ),
    # The log-likelihood is concave in (log λ, ν).
    families.COMPoisson: Hints(
        start=lambda mean, variance: {"nu": mean / (variance + mean / 1e3)},
        law=lambda lam, nu: term_law(lam, [(1, 1, -nu)]),
        log_rate=lambda mean, nu: nu * math.log1p(mean) - math.log1p(1 / mean),
    ),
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
    families.ModelII: Hints(
        nested={
            families.HyperPoisson: dict,
            families.ReducedModelII: dict,
            families.NegativeBinomial: lambda r, p: {"beta": 1e4 / p**2, "gamma": r},
        }
    ),
    families.GammaWeightedPoisson: Hints(
        nested={
            families.FractionalCOMPoisson: dict,
            families.AlternativeGeneralizedMittagLeffler: dict,
            families.ModelI: lambda lam, beta, nu: {"beta": beta, "gamma": beta, "nu": nu},
        }
    ),
}
