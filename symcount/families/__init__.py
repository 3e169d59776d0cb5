"""The catalogue. A family is its name, its ranges and one definition."""

from symcount.families.classical import NegativeBinomial, Poisson
from symcount.families.fractional import (
    FractionalPoisson,
    GeneralizedFractionalPoisson,
    TiltedFractionalPoisson,
)
from symcount.families.gamma_weighted import (
    AlternativeGeneralizedMittagLeffler,
    AlternativeMittagLeffler,
    COMPoisson,
    FractionalCOMPoisson,
    GammaWeightedPoisson,
    HyperPoisson,
    ModelI,
    ModelII,
    ReducedModelI,
    ReducedModelII,
)
from symcount.families.generalized_poisson import GeneralizedPoisson
from symcount.families.kemp import KempGHFD, KempGHPD

# Released programs may import these from here.
from symcount.laws import (
    CountDistribution,
    FromFactorialMoments,
    FromPGF,
    WeightedFamily,
    WeightedPoisson,
)

FAMILIES: dict[str, type[CountDistribution]] = {
    family.name: family
    for family in (
        Poisson,
        NegativeBinomial,
        GeneralizedPoisson,
        KempGHFD,
        KempGHPD,
        GeneralizedFractionalPoisson,
        FractionalPoisson,
        TiltedFractionalPoisson,
        GammaWeightedPoisson,
        COMPoisson,
        HyperPoisson,
        AlternativeMittagLeffler,
        FractionalCOMPoisson,
        AlternativeGeneralizedMittagLeffler,
        ModelI,
        ModelII,
        ReducedModelI,
        ReducedModelII,
    )
}

__all__ = [
    "FAMILIES",
    "AlternativeGeneralizedMittagLeffler",
    "AlternativeMittagLeffler",
    "COMPoisson",
    "CountDistribution",
    "FractionalCOMPoisson",
    "FractionalPoisson",
    "FromFactorialMoments",
    "FromPGF",
    "GammaWeightedPoisson",
    "GeneralizedFractionalPoisson",
    "GeneralizedPoisson",
    "HyperPoisson",
    "KempGHFD",
    "KempGHPD",
    "ModelI",
    "ModelII",
    "NegativeBinomial",
    "Poisson",
    "ReducedModelI",
    "ReducedModelII",
    "TiltedFractionalPoisson",
    "WeightedFamily",
    "WeightedPoisson",
]
