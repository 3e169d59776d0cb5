"""What is known about built-in families that makes their fits quicker or surer.

A family with no entry here is fitted from its definition alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from symcount import families
from symcount.fitting.laws import GeneralizedPoissonLaw, KummerLaw, term_law
from symcount.fitting.ranges import Values
from symcount.fitting.slopes import Array


class Observed(NamedTuple):
    counts: Array
    shares: Array
    mean: float
    variance: float


@dataclass(frozen=True)
class Hints:
    # The parameter that `scale_for(mean, **others)` gives.
    scale: str | None = None
    scale_for: Callable[..., float] = lambda mean: mean
    # For a likelihood with one peak, which needs no other start.
    start: Callable[[Observed], Values] | None = None
    # The special cases, each with a map from its parameters to ours; those left out are 1.
    nested: Mapping[type, Callable[..., Values]] = field(default_factory=dict)
    # `law(**parameters)`, in place of the one that the numeric layer would compile.
    law: Callable[..., Any] | None = None
    # With such a law, `log_rate(mean, **others)` marks "lam" as a rate, and guesses its log.
    log_rate: Callable[..., float] | None = None


def _generalized_poisson_start(seen: Observed) -> Values:
    """From the moments, then Newton's method on the concave profile, where λ₁ = mean·(1 − λ₂)."""
    lam2 = 1 - math.sqrt(1 / (seen.variance / seen.mean + 1e-6))
    offsets, weights = seen.counts - seen.mean, seen.shares * (seen.counts - 1)
    for _ in range(4):
        if lam2 > 0:
            slopes, rest = offsets / (seen.mean + lam2 * offsets), 1 / (1 - lam2)
            step = float((weights @ slopes - rest) / (weights @ slopes**2 + rest**2))
            lam2 = min(max(lam2 + step, lam2 / 2), (1 + lam2) / 2)
    return {"lam2": lam2}


def _gfpd_scale(mean: float, alpha: float, beta: float = 1, delta: float = 1) -> float:
    return mean * math.gamma(alpha + beta) / (math.gamma(beta) * delta)


def _fpd_start(seen: Observed) -> Values:
    """The mixing variable's squared coefficient of variation is close to 1 − α."""
    return {"alpha": max(1 - (seen.variance - seen.mean) / seen.mean**2, 0.2)}


HINTS: dict[type, Hints] = {
    families.Poisson: Hints(
        start=lambda seen: {},
        law=lambda lam: term_law(lam, [(1, 1, -1)]),
        log_rate=math.log,
    ),
    families.NegativeBinomial: Hints(
        "p",
        lambda mean, r: r / (r + mean),
        lambda seen: {"r": seen.mean / max(seen.variance / seen.mean - 1, 0.01)},
        law=lambda r, p: term_law(math.log1p(-p), [(1, r, 1), (1, 1, -1)]),
    ),
    families.GeneralizedPoisson: Hints(
        "lam1",
        lambda mean, lam2: mean * (1 - lam2),
        _generalized_poisson_start,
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
        start=lambda seen: {"nu": 1 / (seen.variance / seen.mean + 1e-3)},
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
