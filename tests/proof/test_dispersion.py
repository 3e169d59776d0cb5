"""Dispersion verdicts, against the theorems and against moments summed in plain mpmath."""

import pickle

import mpmath
import pytest
import sympy as sp

from symcount import families as f

pytestmark = pytest.mark.slow

lam, alpha, beta, gamma, delta, nu, mu, c, k, u = sp.symbols(
    "lam alpha beta gamma delta nu mu c k u"
)
AMPLE = 600
GFPD = f.GeneralizedFractionalPoisson(alpha, beta, delta, mu)


def summed_excess(point, shape):
    """The variance less the mean of a gamma-weighted distribution."""
    with mpmath.workdps(40):
        rate, a, b, g, n = (mpmath.mpmathify(sp.S(v).evalf(50)) for v in (point, *shape))
        terms = [
            rate**j * mpmath.gamma(j + g) / mpmath.factorial(j) / mpmath.gamma(a * j + b) ** n
            for j in range(400)
        ]
        first, second = (
            sum(mpmath.ff(j, r) * t for j, t in enumerate(terms)) / sum(terms) for r in (1, 2)
        )
        return second - first**2


@pytest.mark.parametrize(
    ("law", "over", "under", "equi"),
    [
        (f.COMPoisson(lam, nu), nu < 1, nu > 1, sp.Eq(nu, 1)),
        (f.ModelI(lam, beta, nu), nu < 1, nu > 1, sp.Eq(nu, 1)),
        (f.HyperPoisson(lam, beta), beta > 1, beta < 1, sp.Eq(beta, 1)),
        (f.ModelII(lam, beta, gamma), beta > gamma, beta < gamma, sp.Eq(beta, gamma)),
        (f.GeneralizedPoisson(lam, c), c > 0, c < 0, sp.Eq(c, 0)),
        (f.WeightedPoisson((k + 1) ** c, k, lam), c < 0, c > 0, sp.Eq(c, 0)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_conditions_are_derived_without_assumptions(law, over, under, equi):
    verdict = law.dispersion(seconds=AMPLE)
    assert verdict.kind == "depends"
    assert verdict.conditions == {"over": over, "under": under, "equi": equi}
    for kind, point in verdict.witnesses.items():
        assert (verdict.conditions[kind] & law.domain).subs(point) == sp.true


@pytest.mark.parametrize(
    ("law", "assuming", "kind"),
    [
        (f.COMPoisson(lam, nu), [nu < 1], "over"),
        (f.ModelI(lam, beta, nu), [nu > 1], "under"),
        (f.ModelII(lam, c * gamma, gamma), c > 1, "over"),
        (GFPD, [alpha < 1], "over"),
        (GFPD, [sp.Eq(alpha, 1), sp.Eq(delta, beta)], "equi"),
        (f.FractionalPoisson(alpha, mu), [], "depends"),
        (f.TiltedFractionalPoisson(alpha, mu), [alpha < 1], "over"),
        (f.AlternativeMittagLeffler(lam, alpha, 1), [alpha > 1], "under"),
        (f.Poisson(lam), [], "equi"),
        (f.NegativeBinomial(c, mu), [], "over"),
        (f.KempGHFD([2], [beta], lam), [beta > 2, lam > 0], "over"),
        (f.WeightedPoisson(k + lam, k, lam), [], "under"),
        (f.WeightedPoisson(sp.exp(-sp.sqrt(k)), k, lam), [], "over"),
        (f.WeightedPoisson(k**2 + 1, k, lam), [], "depends"),
        (f.WeightedPoisson(k**2 + 1, k, lam), [lam > 1], "under"),
        (f.WeightedPoisson(sp.binomial(7, k), k, lam), [], "under"),
        (f.FromPGF((1 - c + c * u) ** 5, u), [c > 0, c < 1], "under"),
        (f.COMPoisson(10, 0.1), [], "over"),
        (f.COMPoisson(3, 1), [], "equi"),
        (f.COMPoisson(2, 1 + sp.Rational(1, 10**50)), [], "under"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_kinds(law, assuming, kind):
    verdict = law.dispersion(assuming, seconds=AMPLE)
    assert (verdict.kind, verdict.status) == (kind, "proved")
    assert kind == "depends" or kind in verdict.conditions


@pytest.mark.parametrize(
    ("shape", "kind"),
    [
        (("0.7", "1.3", "0.9", "1.4"), "over"),
        (("1.5", "0.3", "2", "0.7"), "under"),
        (("2.5", 3, "1/2", "0.4"), "over"),
    ],
)
def test_every_rate_by_the_trigamma_condition(shape, kind):
    verdict = f.GammaWeightedPoisson(lam, *shape).dispersion(seconds=AMPLE)
    assert verdict.kind == kind and "trigamma condition" in str(verdict)
    assert all((summed_excess(rate, shape) > 0) == (kind == "over") for rate in ("0.01", 20))


@pytest.mark.parametrize("shape", [("1/2", "1/10", 2, 1), (2, 5, "1/10", 1)])
def test_a_change_with_the_rate_has_a_witness_on_each_side(shape):
    verdict = f.GammaWeightedPoisson(lam, *shape).dispersion(seconds=AMPLE)
    assert verdict.kind == "depends"
    assert summed_excess(verdict.witnesses["over"][lam], shape) > 0
    assert summed_excess(verdict.witnesses["under"][lam], shape) < 0
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert "depends" in verdict._repr_latex_()


def test_the_coefficient_condition_decides_a_weight_of_no_one_shape():
    weight = ((k - 3) ** 2 + 3) / sp.factorial(k) ** sp.Rational(3, 2)
    w = [weight.subs(k, j) for j in range(6)]
    assert w[0] * w[2] < w[1] ** 2 and w[2] * w[4] > w[3] ** 2
    law = f.WeightedPoisson(weight, k, lam)
    verdict = law.dispersion(seconds=AMPLE)
    assert verdict.kind == "under" and "coefficient condition" in str(verdict)
    assert all(law.turan_coefficient(order).evalf(30) < 0 for order in range(15))


def test_a_condition_names_the_sign_of_a_rate_that_may_be_negative():
    verdict = f.KempGHPD([alpha], [beta], lam).dispersion(seconds=AMPLE)
    assert verdict.conditions["over"] == (alpha > 0) & (alpha < beta) & (lam > 0)


def test_conditions_are_short():
    mixture = f.WeightedPoisson(1 + c**k, k, lam).dispersion(c > 0, seconds=AMPLE)
    assert mixture.conditions["over"] == sp.Ne(c, 1)


def test_assumptions_that_give_no_distribution_prove_nothing():
    verdict = f.FromPGF(1 - c + c * u, u).dispersion(c > 1, seconds=AMPLE)
    assert verdict.kind == "undecided" and "gives a distribution" in str(verdict)


def test_assumptions_outside_the_domain_are_reported():
    verdict = f.COMPoisson(lam, nu).dispersion([nu < 0])
    assert verdict.kind == "undecided" and "contradictory" in str(verdict)
    assert "Eq(a, b)" in str(f.COMPoisson(lam, nu).dispersion([nu == 1]))
