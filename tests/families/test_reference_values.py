import pytest
import sympy as sp
from references import REFERENCE_ROWS, assert_digits

import symcount as sc


def formula(row, parameters):
    distribution = getattr(sc, row["family"])(**parameters)
    return getattr(distribution, row["quantity"])(*([row["x"]] if "x" in row else []))


def name(row):
    return "-".join(
        map(str, [row["family"], *row["params"].values(), row["quantity"], row.get("x")])
    )


@pytest.mark.parametrize("row", REFERENCE_ROWS, ids=name)
def test_to_fifty_digits(row):
    assert_digits(sc.evaluate(formula(row, row["params"]), 50), row["value"], 50)
    symbols = {name: sp.Symbol(name) for name in row["params"]}
    compiled = sc.lambdify(list(symbols.values()), formula(row, symbols), digits=50)
    assert_digits(compiled(**row["params"]), row["value"], 50)


@pytest.mark.parametrize("row", REFERENCE_ROWS[::3], ids=name)
def test_by_evalf(row):
    assert_digits(formula(row, row["params"]).evalf(50), row["value"], 49)


@pytest.mark.parametrize(
    ("build", "value"),
    [
        (lambda: sc.mittag_leffler("1/2", 1, -30), "0.01879588886141675149712532904940620914999"),
        (lambda: sc.mittag_leffler("1/8", 1, -1), "0.481952081535048346233866828231973396672"),
        (lambda: sc.Poisson(5e15).logpmf(5e15), "-18.993045686877064"),
        (lambda: sp.log(sc.Poisson(1000).cdf(5)), "-970.2437078462409988"),
        (lambda: sc.COMPoisson(5, 0.1).log_normalizer(), "976571.72080779009465836840501358"),
        (lambda: sc.FractionalPoisson(0.5, 50).cdf(2), "0.033828835816036494621"),
        (lambda: sc.TiltedFractionalPoisson(0.5, 2).skewness(), "0.96886993798784436211"),
    ],
)
def test_inputs_on_which_other_libraries_fail(build, value):
    digits = len(value.lstrip("-0.").replace(".", ""))
    assert_digits(sc.evaluate(build(), 45), value, digits - 1)
