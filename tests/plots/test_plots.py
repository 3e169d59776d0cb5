"""What the figures draw is compared with SciPy and closed forms."""

import io
import math
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from symcount import datasets
from symcount.data import tally
from symcount.errors import DomainError, LimitError
from symcount.families import COMPoisson, FractionalPoisson, Poisson
from symcount.fitting import compare, fit
from symcount.plots import plot_dispersion, plot_fit, plot_pmf, plot_skewness

lam, nu = sp.symbols("lam nu")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("rates", [(0.01, 3), (2, 1e9), (1e12,)])
def test_pmfs_cover_the_bulk_of_each_law(rates):
    ax = plot_pmf([Poisson(rate) for rate in rates]).axes[0]
    for rate, line in zip(rates, ax.lines, strict=True):
        x, y = line.get_data()
        assert len(x) < 1000
        assert y.max() == pytest.approx(stats.poisson.pmf(math.floor(rate), rate), rel=0.01)
        assert stats.poisson.sf(x[-1], rate) <= 1.01e-3


def test_labels_hold_what_differs():
    ax = plot_pmf([COMPoisson(2, 0.5), COMPoisson("1/3", 0.5)], (0, 5)).axes[0]
    assert (ax.get_title(), legend(ax)) == ("com-poisson, ν = 0.5", ["λ = 2", "λ = 1/3"])
    assert ax.lines[0].get_xdata().tolist() == [0, 1, 2, 3, 4, 5]


def test_text_stays_text():
    import matplotlib

    text = r"$500 and \nosuchcommand under$"
    figure = plot_pmf({"_" + text: Poisson(1)}, title=text)
    stream = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(stream, format="svg")
    assert stream.getvalue().count(text) == 2
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_skewness_leaves_a_gap_outside_the_domain():
    ax = plot_skewness([Poisson(lam), 1 / lam], (lam, -1, 4), points=6).axes[0]
    law, formula = (np.ma.filled(line.get_ydata(), np.nan) for line in ax.lines[:2])
    np.testing.assert_allclose(law[2:], np.arange(1, 5) ** -0.5, rtol=1e-7)
    assert np.isnan(law[0])
    np.testing.assert_allclose(formula, [-1, np.nan, 1, 1 / 2, 1 / 3, 1 / 4], rtol=1e-7)


def test_dispersion_regions_meet_at_the_poisson():
    ax = plot_dispersion(COMPoisson(lam, nu), (lam, 1, 3), ("nu", -0.5, 2), points=6).axes[0]
    assert legend(ax) == ["overdispersed", "underdispersed", "outside the domain"]
    under, _, over = ax.collections[0].get_paths()
    assert under.contains_point((2, 1.5)) and over.contains_point((2, 0.75))
    np.testing.assert_allclose(ax.collections[1].get_paths()[0].vertices[:, 1], 1, atol=1e-6)


@pytest.mark.parametrize(
    "counts",
    [datasets.articles(), datasets.fish(), [3], np.random.default_rng(1).poisson(1e9, 500)],
)
def test_every_observation_is_in_one_bar(counts):
    result = SimpleNamespace(
        family="poisson", sample=tally(counts), distribution=Poisson(np.mean(counts))
    )
    left, right = plot_fit(result).axes
    observed = np.array([bar.get_height() for bar in left.patches])
    assert observed.sum() == len(counts) and len(observed) <= 41
    np.testing.assert_allclose(
        [bar.get_height() for bar in right.patches], observed**0.5, atol=1e-9
    )
    tops = [bar.get_y() + bar.get_height() for bar in right.patches]
    np.testing.assert_allclose(tops, left.lines[0].get_ydata() ** 0.5, atol=1e-9)


def test_fitted_frequencies():
    articles = datasets.articles()
    x, y = fit(Poisson, articles).plot().axes[0].lines[0].get_data()
    np.testing.assert_allclose(y, 915 * stats.poisson.pmf(x, articles.mean()), atol=1e-4)
    figure = plot_fit(compare(articles, ["poisson", "negative-binomial"]))
    assert legend(figure.axes[0]) == ["observed", "negative-binomial", "poisson"]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot_pmf([]), "nothing to plot"),
        (lambda: plot_pmf(Poisson), "not a distribution"),
        (lambda: plot_pmf(Poisson(lam)), "lam"),
        (lambda: plot_pmf(Poisson(1), (5, 2)), "first < last"),
        (lambda: plot_pmf([Poisson(1)] * 25), "limit of 24"),
        (lambda: plot_skewness(COMPoisson(lam, nu), (lam, 1, 2)), "nu must have a value"),
        (lambda: plot_skewness(Poisson(lam), (lam, 2, 1)), "must increase"),
        (lambda: plot_skewness(Poisson(2), (lam, 1, 2)), "lam is not a free"),
        (lambda: plot_skewness(FractionalPoisson(nu, 1), (nu, 2, 3)), "no point"),
        (lambda: plot_fit([1, 2]), "result of fit"),
    ],
)
def test_refusals(draw, message):
    with pytest.raises((DomainError, LimitError), match=message):
        draw()
