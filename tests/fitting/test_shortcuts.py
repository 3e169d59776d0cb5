"""Each shortcut against the long way round."""

import numpy as np
import pytest
from scipy.special import gammaln

import symcount as sc
from symcount.fitting.condense import condense
from symcount.fitting.model import model_of
from symcount.fitting.surface import Surface


@pytest.mark.parametrize(
    ("family", "values"),
    [
        ("poisson", {"lam": 3.5}),
        ("negative-binomial", {"r": 0.3, "p": 0.2}),
        ("generalized-poisson", {"lam1": 2.0, "lam2": 0.6}),
        ("generalized-poisson", {"lam1": 4.1, "lam2": -1.0}),
        ("com-poisson", {"lam": 0.4, "nu": 0.3}),
        ("kemp-ghfd", {"a": 0.7, "b": 2.5, "lam": 30.0}),
        ("kemp-ghfd", {"a": 3.0, "b": 2.0, "lam": 1.5}),
    ],
)
def test_laws_without_sympy_are_the_families_own(family, values):
    model, counts = model_of(family), np.array([0, 1, 4, 25])
    expected = model.distribution(values, {}).numeric().logpmf(counts)
    assert model.law(values).logpmf(counts) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("held", [{}, {"lam": 0.2}])
def test_symbolic_derivatives_agree_with_differences(held):
    surface = Surface(model_of("gamma-weighted-poisson"), sc.data.tally(sc.datasets.fish()), held)
    point, free = surface.at(np.array([-0.3, 0.2, -1.0, -0.5])), [0, 1, 2, 3]
    symbolic = surface.slopes(point, free, None)
    differences = surface.slopes(point, free, symbolic, symbolic=False)
    assert symbolic.symbolic and not differences.symbolic
    gradients = [slopes.axes @ slopes.gradient for slopes in (symbolic, differences)]
    assert gradients[0] == pytest.approx(gradients[1], rel=1e-4)
    assert symbolic.curvature == pytest.approx(differences.curvature, rel=1e-3)


def test_a_condensed_sample_sums_a_smooth_function():
    draws = np.random.default_rng(1).geometric(1e-4, 5000)
    nodes, weights = condense(*np.unique(draws, return_counts=True))
    assert len(nodes) < 400
    assert weights @ gammaln(nodes + 0.5) == pytest.approx(gammaln(draws + 0.5).sum(), rel=1e-12)
