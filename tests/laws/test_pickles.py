"""The pickles in data/released were written by the release, 71af735."""

import pickle
import pickletools
import subprocess
import sys

import pytest
import sympy as sp
from references import ROOT
from sympy.stats import E

import symcount as sc

FOLDER = ROOT / "tests/data/released"
k, u = sp.symbols("k u")
lam, a = sp.symbols("lam a", positive=True)
POINT = {"lam": "3/2", "a": "1/2", "x": 3}
LAWS = [
    sc.Poisson(2),
    sc.NegativeBinomial(a, "1/3"),
    sc.GeneralizedPoisson(2, "-1/5"),
    sc.KempGHFD([-4], [], "-1/3"),
    sc.KempGHPD([a], [2], lam),
    sc.GeneralizedFractionalPoisson("1/2", "3/4", 1, 2),
    sc.FractionalPoisson("1/2", lam),
    sc.TiltedFractionalPoisson("1/2", 2),
    sc.COMPoisson(lam, a),
    sc.ModelI(2, 2, "1/2"),
    sc.WeightedPoisson(k + a, k, lam),
    sc.FromFactorialMoments(sp.factorial(k) * lam**k, k),
    sc.FromPGF(sp.exp(lam * (sp.exp(a * (u - 1)) - 1)), u),
]


def released(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def digits(expr):
    return sc.decimal_string(expr, 20, POINT)


def test_released_distributions():
    assert released("laws") == LAWS


def test_released_expressions():
    fresh = [X.cdf(3) for X in LAWS] + [X.variance() for X in LAWS]
    assert list(map(digits, released("expressions"))) == list(map(digits, fresh))


def test_released_functions():
    for function, expr in zip(
        released("functions"), [LAWS[8].mean(), LAWS[12].pmf(9)], strict=True
    ):
        assert function("3/2", "1/2") == sc.evaluate(expr, 20, POINT)


def test_released_random_variables():
    means = [LAWS[place].mean() for place in (0, 4, 10, 11, 12)]
    assert [digits(E(N)) for N in released("variables")] == list(map(digits, means))


def test_released_frozen_distributions():
    poisson, tilted, family = released("frozen")
    assert poisson.mean() == 2
    assert tilted.pmf(3) == LAWS[7].numeric().pmf(3)
    assert family.mean(3, 1) == 3


def test_released_fits():
    com, weighted, comparison = released("fits")
    assert [com.loglik, weighted.loglik] == [-383.01887662700733, -382.90908522922723]
    assert isinstance(com.distribution, sc.COMPoisson)
    assert isinstance(weighted.distribution, sc.WeightedPoisson)
    assert len(comparison) == 2


def test_released_modules_are_found_by_a_fresh_process():
    program = (
        f"import pickle; pickle.load(open({str(FOLDER / 'variables.pickle')!r}, 'rb'));"
        "from symcount.families.parameters import POSITIVE;"
        "from symcount.families.weighted import WeightedFamily"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def private_paths(thing):
    names = (
        name for op, name, _ in pickletools.genops(pickle.dumps(thing, 2)) if op.name == "GLOBAL"
    )
    return {name for name in names if name.startswith("symcount.")}


@pytest.mark.parametrize("name", ["laws", "expressions", "variables"])
def test_new_pickles_name_only_public_paths(name):
    things = released(name)
    assert private_paths(things) == set()
    assert pickle.loads(pickle.dumps(things)) == things


def test_new_pickles_of_functions_name_only_public_paths():
    things = released("functions") + released("frozen")
    assert private_paths(things) == set()
    mean, _, poisson, _, family = pickle.loads(pickle.dumps(things))
    assert mean(3, 1) == family.mean(3, 1) == poisson.mean() + 1 == 3
