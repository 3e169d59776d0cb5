"""SymPy's own `lambdify` on symcount's nodes."""

import pytest
import sympy as sp

import symcount as sc
from symcount.special.hyper import hyper

x0 = sp.Symbol("x0", positive=True)  # the name that cse gives its first part
y = sp.Symbol("y", positive=True)
k, u = sp.Symbol("k", integer=True, nonnegative=True), sp.Symbol("u")


@pytest.mark.parametrize("module", ["numpy", "mpmath"])
@pytest.mark.parametrize(
    "build",
    [
        lambda: sc.GeneralizedPoisson(x0, "1/5").cdf(30) * (y + 1) + sp.sqrt(y + 1),
        lambda: sc.count_sum(sp.Lambda(k, (k + 1) * y ** (k + 1) / (k + x0) ** k), 0, sp.oo) / y,
        lambda: sc.FromPGF(sp.exp(x0 * (sp.exp(y * (u - 1)) - 1)), u).pmf(40),
        lambda: sc.ModelI(x0, y + 1, "1/2").variance(),
        lambda: sc.FractionalPoisson(y, x0).cdf(30) + hyper([y + 1, 1], [y + 1, x0], y + 2),
    ],
    ids=["finite sum", "series", "coefficient", "eta", "gfpd and hyper"],
)
def test_common_subexpressions_keep_variables_bound(build, module):
    expr = build()
    function = sp.lambdify((x0, y), expr, module, cse=True)
    expected = float(sc.evaluate(expr, 15, {x0: 2, y: 0.5}))
    assert float(function(2.0, 0.5)) == pytest.approx(expected, rel=1e-11, abs=0)
