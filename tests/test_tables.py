import csv
import io
import itertools
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from references import assert_digits

from symcount import datasets
from symcount.errors import DomainError, LimitError
from symcount.families import COMPoisson, KempGHPD, Poisson
from symcount.files import write_atomically
from symcount.fitting import fit
from symcount.ledger import Claim, verify
from symcount.tables import reference_table

GRID = {"lam": [0.1, Fraction(7, 3)], "nu": 2, "x": range(3)}


def test_values_are_those_of_the_closed_form():
    table = reference_table(COMPoisson, ["pmf", "log-normalizer"], GRID, digits=40)
    points = [(row["lam"], row["nu"], row["x"]) for row in table.rows]
    assert points == list(itertools.product(["0.1", "7/3"], "2", "012"))
    with mpmath.workdps(60):
        for row in table.rows:
            lam, x = mpmath.mpmathify(Fraction(row["lam"])), int(row["x"])
            normalizer = mpmath.besseli(0, 2 * mpmath.sqrt(lam))
            assert_digits(row["pmf"], lam**x / mpmath.factorial(x) ** 2 / normalizer, 39)
            assert_digits(row["log_normalizer"], mpmath.log(normalizer), 39)


def test_both_formats_hold_the_same_text(tmp_path):
    table = reference_table("com-poisson", "cdf", GRID, digits=5)
    table.save(tmp_path / "t.json")
    table.save(tmp_path / "t.csv")
    document = json.loads((tmp_path / "t.json").read_text())
    assert document | {"rows": None} == {
        "format": "symcount-table",
        "format_version": 1,
        "family": "com-poisson",
        "digits": 5,
        "inputs": ["lam", "nu", "x"],
        "quantities": ["cdf"],
        "rows": None,
    }
    assert document["rows"] == list(csv.DictReader(io.StringIO((tmp_path / "t.csv").read_text())))


def test_inputs_are_written_exactly():
    rates = ["1e-300", "0.1234567890123456789012345", "1e5000"]
    rows = reference_table(Poisson, "fisher_index", {"lam": rates}, digits=3).rows
    assert Fraction(rows[0]["lam"]) == Fraction(1, 10**300)
    assert [row["lam"] for row in rows[1:]] == [rates[1], "1" + "0" * 5000]


def test_sequence_parameters():
    table = reference_table(KempGHPD, "mean", {"a": [[1, 2], [3, 2]], "b": [2, 3], "lam": 5}, 3)
    assert table.to_csv().splitlines()[2] == "3 2,2 3,5,5.00"  # a = b is the Poisson


def test_points_outside_the_domain():
    grid = {"lam": [0.5, 2], "nu": 0}
    with pytest.raises(DomainError, match="at lam = 2, nu = 0"):
        reference_table(COMPoisson, "mean", grid)
    inside, outside = reference_table(COMPoisson, "mean", grid, 3, keep_going=True).rows
    assert inside == {"lam": "0.5", "nu": "0", "mean": "1.00"}
    assert outside["mean"] is None and "lam" in outside["error"]


@pytest.mark.parametrize(
    ("quantity", "grid", "error", "message"),
    [
        ("pmf", {"lam": 1}, DomainError, "no values for x"),
        ("mean", {"lam": []}, DomainError, "no values for lam"),
        ("mean", {"lambda": 1}, DomainError, "did you mean lam"),
        ("maen", {"lam": 1}, DomainError, "did you mean mean"),
        ("pmf", {"lam": range(1, 1000), "x": range(1000)}, LimitError, "100,000"),
        ("pmf", {"lam": 1, "x": range(10**12)}, LimitError, "100,000"),
    ],
)
def test_refusals(quantity, grid, error, message):
    with pytest.raises(error, match=message):
        reference_table(Poisson, quantity, grid)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), write_atomically(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_a_process_pool_gives_the_same_table():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        shared = reference_table(COMPoisson, "sf", GRID, executor=pool)
    assert shared == reference_table(COMPoisson, "sf", GRID)


def test_a_dask_cluster_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    result = fit(COMPoisson, datasets.articles())

    x = sp.Symbol("x", positive=True)
    claims = [
        Claim("true", sp.Eq(sp.gamma(x + 1), x * sp.gamma(x))),
        Claim("false", x**2 > x, status="refuted"),
    ]

    def work(executor):
        return (
            reference_table(COMPoisson, "sf", GRID, executor=executor),
            [repr(outcome) for outcome in verify(claims, executor=executor)],
            result.confint(0.8, "bootstrap", resamples=19, seed=1, executor=executor),
        )

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            processes=False,
            protocol="tcp://",
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert work(client.get_executor(pure=False)) == work(None)


def test_a_table_that_would_take_minutes_is_refused_early():
    done = []
    with pytest.raises(LimitError, match="rows would take"):
        grid = {"lam": "1/3", "x": range(90_000)}
        reference_table(Poisson, "pmf", grid, 20_000, progress=lambda n, _: done.append(n))
    assert len(done) < 10
    with pytest.raises(LimitError, match="allow more seconds"):
        reference_table(Poisson, "pmf", {"lam": 1, "x": range(50)}, seconds=1e-4)


def test_a_lone_array_and_digits_as_text():
    table = reference_table(Poisson, "mean", {"lam": np.array(1.5)}, digits="3.0")
    assert (table.digits, table.rows[0]["mean"]) == (3, "1.50")
