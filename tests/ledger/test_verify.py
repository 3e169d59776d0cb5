"""A user's own ledger, from Python and from the command line."""

import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
import sympy as sp
from click.testing import CliRunner

from symcount.cli.verify import verify as command
from symcount.errors import DomainError
from symcount.families import COMPoisson
from symcount.ledger import Claim, verify

x, lam = sp.symbols("x lam", positive=True)
LEDGER = [
    Claim("gamma.recurrence", lambda: sp.Eq(sp.gamma(x + 1), x * sp.gamma(x)), place="Lemma 1"),
    Claim("gamma.above-one", sp.gamma(x) >= 1, status="refuted"),
    Claim("square.small", x**2 < x, x < 1),
    Claim("square.sampled", x**2 < x, x < 1, status="checked", at=[{x: 0.5}, {x: "1/3"}]),
    Claim("com.under", COMPoisson(lam, 2), dispersion="under"),
]
FILE = """
import sympy as sp, symcount as sc
x = sp.Symbol("x", positive=True)
print("noise")
CLAIMS = [sc.Claim("true", sp.Eq(sp.gamma(x + 1), x * sp.gamma(x))), sc.Claim("false", x**2 > x)]
"""


def test_statuses_are_counted_apart():
    calls = []
    report = verify(LEDGER, progress=lambda *call: calls.append(call))
    assert report
    assert report.counts == {"proved": 3, "checked": 1, "refuted": 1, "undecided": 0}
    assert sp.gamma(report["gamma.above-one"].verdict.counterexample[x]) < 1
    assert report["square.sampled"].verdict.points == 2
    assert calls[-1] == (5, 5, "com.under")
    assert repr(report).endswith("3 proved, 1 checked, 1 refuted, 0 undecided; all as recorded")


@pytest.mark.parametrize(
    "claim, status",
    [
        (Claim("one part false", [x**2 + 1 > x, x**2 > x]), "refuted"),
        (Claim("points prove nothing", x**2 < x, at={x: "1/2"}), "checked"),
        (Claim("second point fails", x**2 < x, at=[{x: "1/2"}, {x: 2}]), "refuted"),
        (Claim("wrong kind", COMPoisson(3, 2), dispersion="over"), "refuted"),
    ],
    ids=lambda value: getattr(value, "id", value),
)
def test_a_claim_recorded_as_proved_that_is_not(claim, status):
    report = verify(claim)
    assert not report
    assert [outcome.verdict.status for outcome in report.mismatches] == [status]
    assert "RECORDED AS PROVED" in repr(report)


def test_a_wrong_dispersion_has_a_counterexample():
    (outcome,) = verify(Claim("wrong", COMPoisson(lam, x), x > 2, dispersion="over"))
    assert outcome.verdict.counterexample[x] > 2


@pytest.mark.parametrize("pattern, count", [("GAMMA", 2), ("lemma 1", 1), ("*.s*", 2)])
def test_patterns(pattern, count):
    assert len(verify(LEDGER, pattern)) == count


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: verify(LEDGER, "gama"), "did you mean gamma"),
        (lambda: verify("gfpd"), "pattern='gfpd'"),
        (lambda: verify([]), "no claims"),
        (lambda: verify([x > 1]), "Claim"),
        (lambda: verify(LEDGER + LEDGER[:1]), "gamma.recurrence"),
        (lambda: verify(Claim("a", x > 1, x > 2, at={x: 1})), "'a'.*does not satisfy"),
        (lambda: verify(Claim("a", x > 1, at={x: -1})), "x = -1"),
        (lambda: verify(Claim("a", x > 1, dispersion="over")), "go together"),
        (lambda: verify(Claim("a", [])), "empty"),
        (lambda: Claim("a", x > 1, status="proven"), "did you mean proved"),
        (lambda: Claim("a", x > 1, at={"x": 1}), "symbols"),
        (lambda: Claim(x > 1, "a"), "first argument"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_text_stays_text_in_html():
    assert "<b>" not in verify(Claim("<b>", x**2 + 1 > x, place="<b>"))._repr_html_()


def test_a_process_pool_gives_the_same_report():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert verify(LEDGER, executor=pool).as_dict() == verify(LEDGER).as_dict()


def test_a_dask_cluster_gives_the_same_report():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as client:
        assert verify(LEDGER, executor=client.get_executor()).as_dict() == verify(LEDGER).as_dict()


def test_the_command_prints_a_table_and_the_steps():
    result = CliRunner().invoke(command, ["gfpd.mean", "--steps"])
    assert result.exit_code == 0
    assert "now proved" in result.stdout
    assert "1 proved, 0 checked, 0 refuted" in result.stdout


def test_the_command_exits_1_on_a_users_false_claim(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(FILE)
    result = CliRunner().invoke(command, ["--claims", str(tmp_path / "mine.py"), "--json"])
    assert result.exit_code == 1
    assert [c["status"] for c in json.loads(result.stdout)["claims"]] == ["proved", "refuted"]


@pytest.mark.parametrize(
    "source, message",
    [("absent.py", "no Python file"), ("absent", "No module named"), ("json", "define CLAIMS")],
)
def test_the_command_names_a_bad_source(source, message, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    result = CliRunner().invoke(command, ["--claims", source])
    assert isinstance(result.exception, DomainError)
    assert message in str(result.exception)


def test_the_command_exits_2_on_an_unknown_pattern():
    script = "from symcount.cli import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", script, "verify", "gpfd"], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert "gfpd" in result.stderr
    assert len(result.stderr.splitlines()) == 1
