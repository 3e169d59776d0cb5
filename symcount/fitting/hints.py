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

SMALL_COUNTS = 100  # below this, the parts of a log-probability are too small to cancel much
_LOG_FACTORIALS = np.array([math.lgamma(k + 1) for k in range(SMALL_COUNTS)])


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
    # With such a law, `log_rate(mean, **others)` marks "lam" as a rate, and guesses its log.
    log_rate: Callable[..., float] | None = None


def _term_law(*fields: Any, **named: Any) -> Any:
    from symcount.numeric import TermLaw

    return TermLaw(*fields, **named)


@dataclass
class _GeneralizedPoisson:
    lam1: float
    lam2: float

    def logpmf(self, counts: Array) -> Array:
        lam1, lam2 = self.lam1, self.lam2
        if lam2 >= 0 and counts[-1] < SMALL_COUNTS:
            # The terms sum to 1 already.
            rates = lam1 + lam2 * counts
            return (counts - 1) * np.log(rates) - rates + (math.log(lam1) - _LOG_FACTORIALS[counts])
        end = math.ceil(-lam1 / lam2) - 1 if lam2 < 0 else math.inf
        powers = [(lam2, lam1, 1, -1)]
        return _term_law(-lam2, [(1, 1, -1)], powers, end=end).logpmf(counts)


def _gfpd_scale(mean: float, alpha: float, beta: float = 1, delta: float = 1) -> float:
    return mean * math.gamma(alpha + beta) / (math.gamma(beta) * delta)


def _fpd_start(mean: float, variance: float) -> Values:
    """The mixing variable's squared coefficient of variation is close to 1 − α."""
    return {"alpha": max(1 - (variance - mean) / mean**2, 0.2)}


HINTS: dict[type, Hints] = {
    families.Poisson: Hints(
        "lam",
        start=lambda mean, _: {"lam": mean},
        law=lambda lam: _term_law(math.log(lam), [(1, 1, -1)]),
    ),
    families.NegativeBinomial: Hints(
        "p",
        lambda mean, r: r / (r + mean),
        lambda mean, variance: {"r": mean**2 / max(variance - mean, mean / 100), "p": 0.5},
        law=lambda r, p: _term_law(math.log1p(-p), [(1, r, 1), (1, 1, -1)]),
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
            families.NegativeBinomial: lambda r, p: {"alpha": 0.0, "delta": r},
        },
    ),
    # The log-likelihood is concave in (log λ, ν).
    families.COMPoisson: Hints(
        start=lambda mean, variance: {"nu": mean / (variance + mean / 1e3)},
        law=lambda lam, nu: _term_law(lam, [(1, 1, -nu)]),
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
    families.ModelII: Hints(nested={families.HyperPoisson: dict, families.ReducedModelII: dict}),
    families.GammaWeightedPoisson: Hints(
        nested={
            families.FractionalCOMPoisson: dict,
            families.AlternativeGeneralizedMittagLeffler: dict,
            families.ModelI: lambda lam, beta, nu: {"beta": beta, "gamma": beta, "nu": nu},
        }
    ),
}
