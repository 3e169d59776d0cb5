import io
import json
import math
import shlex
import signal
import subprocess
import sys

import pytest
import sympy as sp

import symcount
from symcount import datasets
from symcount.cli import main
from symcount.cli.app import commands
from symcount.families import FAMILIES, COMPoisson
from symcount.quantities import QUANTITIES

COMMAND = [sys.executable, "-m", "symcount"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; give its output, or its errors if it is to fail."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(line))
        out, err = capsys.readouterr()
        assert ending.value.code == status, err
        return err if status else out

    return run


def test_help_loads_no_heavy_library():
    script = f"""
import sys
from symcount.cli import main
for command in [[], *([name] for name in {list(commands.commands)})]:
    try:
        main([*command, "--help"])
    except SystemExit as ending:
        assert ending.code == 0
assert not {{"sympy", "numpy", "flint", "mpmath", "matplotlib"}} & set(sys.modules)
"""
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert out.count(b"Usage: symcount") == 11 and out.count(b"--json ") >= 10


def test_families(run):
    assert [row["name"] for row in json.loads(run("families --json"))] == list(FAMILIES)
    assert len(run("families").splitlines()) == len(FAMILIES) + 1


@pytest.mark.parametrize(
    ("line", "value"),
    [
        (
            "fractional-poisson pmf --alpha 0.866 --mu 41574.1 --x 45000 --digits 50",
            "2.3097585084391324405935063041746226352402160079492e-5",
        ),
        ("Poisson mean --lam=1/3 --digits 5", "0.33333"),
        ("poisson excess_kurtosis --lam 4 --digits 2", "0.25"),
        ("--lam 2 --digits 6 poisson fmgf --t -1", f"{math.exp(-2):.6}"),
        ("poisson pmf --lam 2 --x -1", "0"),
        ("kemp-ghpd mean --a 1,2 --b 2,1 --lam 3 --digits 2", "3.0"),
        ("kemp-ghpd mean --a '' --b '' --lam 3 --digits 2", "3.0"),
    ],
)
def test_eval_prints_only_the_number(run, line, value):
    assert run(f"eval {line}") == value + "\n"
    assert json.loads(run(f"eval {line} --json"))["value"] == value


@pytest.mark.parametrize("method", QUANTITIES)
def test_every_quantity(run, method):
    options = " ".join(f"--{name} 2" for name in QUANTITIES[method])
    printed = run(f"eval com-poisson {method.replace('_', '-')} --lam 3 --nu 1.5 {options}")
    formula = getattr(COMPoisson(3, 1.5), method)(*[2] * len(QUANTITIES[method]))
    assert float(printed) == pytest.approx(float(symcount.evaluate(formula)), rel=1e-14)


def test_derive(run):
    assert run("derive poisson skewness --format python") == "1/sqrt(lam)\n"
    assert run("derive poisson factorial-moment --format python") == "lam**n\n"
    assert "besseli" in run("derive com-poisson normalizer --nu 2 --closed-form --format python")
    assert run("derive poisson mean --lam 1e5000") == "1" + "0" * 5000 + "\n"
    record = json.loads(run("derive poisson variance --json"))
    assert record["latex"] + "\n" == run("derive poisson variance --format latex")
    assert record["pretty"] + "\n" == run("derive poisson variance")


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("model-ii pmf", {"lam": "1/3", "beta": "1/2", "gamma": "3", "x": "2"}),
        ("model-i cdf", {"lam": "1/3", "beta": "1/2", "nu": "3/2", "x": "2"}),
        ("fractional-poisson skewness", {"alpha": "1/3", "mu": "2"}),
        ("fractional-poisson sf", {"alpha": "1/3", "mu": "2", "x": "2"}),
        ("com-poisson moment", {"lam": "1/3", "nu": "2/3", "n": "3"}),
    ],
)
def test_python_format_gives_the_formula_back(run, line, values):
    names = {name: getattr(symcount, name) for name in symcount.__all__}
    namespace = vars(sp) | names | {"sympy": sp, "symcount": symcount}
    symbols = {name: sp.Symbol(name) for name in values}
    formula = eval(run(f"derive {line} --format python"), namespace | symbols)
    options = " ".join(f"--{name} {value}" for name, value in values.items())
    assert not formula.atoms(sp.Float)
    value = symcount.evaluate(formula, subs=values)
    assert float(value) == pytest.approx(float(run(f"eval {line} {options}")), rel=1e-14)


def test_dispersion(run):
    assert "over" in run("dispersion model-ii --beta 0.5 --gamma 0.1").splitlines()[0]
    record = json.loads(run("dispersion com-poisson --assume '1<nu<=3' --json"))
    assert (record["kind"], record["status"]) == ("under", "proved")


def test_verify_is_registered(run, tmp_path):
    (tmp_path / "claims.py").write_text(
        "import sympy, symcount\n"
        "CLAIMS = [symcount.Claim('wrong', sympy.Symbol('x', positive=True) > 1)]"
    )
    run("verify --claims claims.py", status=1)
    assert "did you mean wrong" in run("verify wrung --claims claims.py", status=2)


def test_sample(run, tmp_path):
    line = "sample generalized-poisson --lam1 4 --lam2 -0.5 --size 50 --seed 1"
    draws = FAMILIES["generalized-poisson"](4, -0.5).numeric().rvs(50, 1).tolist()
    assert list(map(int, run(line).split())) == draws
    assert json.loads(run(f"{line} --json"))["draws"] == draws
    assert run(f"{line} -o draws.txt") == "" and (tmp_path / "draws.txt").read_text() == run(line)
    assert json.loads(run("sample poisson --lam 1 --size 0 --json"))["draws"] == []


def test_fit(run, tmp_path, monkeypatch):
    text = "Students\n\nID;Articles\n0;NA\n"
    text += "".join(f"{i};{count},0\n" for i, count in enumerate(datasets.articles(), 1))
    (tmp_path / "data.csv").write_text(text, encoding="utf-16")
    line = "fit data.csv --family poisson com-poisson --family generalized-poisson"
    record = json.loads(run(f"{line} --json --intervals profile --plot fit.svg"))
    assert (record["size"], record["missing"]) == (915, 1)
    logliks = [fit["loglik"] for fit in record["fits"]]
    assert logliks[:2] == pytest.approx([-1608.272178, -1613.477875], abs=1e-4)
    low, high = record["intervals"]["limits"]["lam2"]
    assert low < 0.299058 < high and "<svg" in (tmp_path / "fit.svg").read_text()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1 2 NA 6")))
    printed = run("fit - --family com-poisson --fix nu=1 --intervals profile")
    assert "3 observations (1 missing)" in printed and "95% profile interval" in printed


@pytest.mark.parametrize(
    "line",
    [
        "model-i --lam 0.5,2,5,10 --beta 0.1 --nu 1.1",
        "fractional-poisson --kind skewness --alpha 0:1 --mu 1,3",
        "negative-binomial --kind dispersion --r 1:3 --p 0.1:0.9",
    ],
)
def test_plot(run, tmp_path, line):
    assert json.loads(run(f"plot {line} --output out.png --json"))["output"] == "out.png"
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_table(run, tmp_path):
    line = "table poisson mean,moment --lam 0.5:1:1/4,3 --n 2 --digits 4"
    expected = ["lam,n,mean,moment", "0.5,2,0.5000,0.7500", "0.75,2,0.7500,1.312"]
    assert run(line).splitlines()[:3] == expected
    run(f"{line} --jobs 2 -o table.json")
    assert (tmp_path / "table.json").read_text() == run(f"{line} --json")
    assert run("table poisson mean --lam -1 --keep-going").startswith("lam,mean,error\n-1,,")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evl", "did you mean eval"),
        ("--verbose", "No such option"),
        ("eval", "Missing argument"),
        ("eval poison mean --lam 1", "did you mean poisson"),
        ("eval poisson varience --lam 1", "did you mean variance"),
        ("eval poisson mean --lambda 1", "did you mean --lam?"),
        ("eval poisson mean --lam 1 --nu 1", "poisson takes --lam"),
        ("eval poisson mean --lam 1 --x 1", "takes no --x"),
        ("eval com-poisson pmf --lam 1", "needs a value for --nu, --x"),
        ("eval poisson mean 2", "--lam comes before"),
        ("eval poisson mean --lam -1", "lam"),
        ("eval poisson mean --lam nan", "finite"),
        ("eval poisson mean --lam 1,5", "one number"),
        ("eval poisson mean --lam 1 --lam 2", "given 2 times"),
        ("eval poisson mean --lam 'exit(7)'", "not a number"),
        ("eval poisson mean --lam 1 --digits 0", "digits"),
        ("eval poisson mean --lam 1 --digits many", "--digits"),
        ("derive fractional-poisson normalizer", "no weighted family"),
        ("derive poisson cumulant", "needs a value for --n"),
        ("dispersion com-poisson --assume nu", "not a comparison"),
        ("dispersion com-poisson --assume 'mu<1'", "unknown parameter"),
        ("fit absent.csv --plot kept.png", "absent.csv: cannot be read"),
        ("fit kept.png --family poisson", "row 2: '-1' is negative"),
        ("fit --family poisson model-i kept.png", "row 2"),
        ("fit kept.png --family poisson modeli", "did you mean model-i"),
        ("fit kept.png --fix nu=1", "exactly one --family"),
        ("sample poisson --lam 1 --size -1", "--size"),
        ("sample poisson --lam 1 -o absent/draws.txt", "absent/draws.txt: No such file"),
        ("plot poisson --lam 1 -o out.doc", "must end in"),
        ("plot poisson --lam 1 --kind skewness -o kept.png", "LOW:HIGH"),
        ("plot poisson --lam 1 --x 5:2 -o kept.png", "first < last"),
        ("table poisson mean --lam 1,-1 -o kept.png", "at lam = -1"),
        ("table poisson mean --lam 2:1", "not a rising range"),
        ("table poisson pmf --lam 1 --x 0:1e30", "limit"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(run, tmp_path, line, message):
    kept = tmp_path / "kept.png"
    kept.write_text("1\n-1\n")
    (printed,) = run(line, status=2).splitlines()
    assert printed.startswith("symcount: error: ") and message in printed
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(kept, "1\n-1\n")]


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX pipes")
def test_a_closed_pipe_ends_quietly():
    line = "sample poisson --lam 3 --size 200000"
    with subprocess.Popen(
        COMMAND + line.split(), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        child.stdout.close()
        assert b"Traceback" not in child.stderr.read()
    assert child.returncode == 141


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_ctrl_c_leaves_no_file(tmp_path):
    line = (
        "table com-poisson sf --lam 9 --nu 0.3 --x 0:9000 --digits 300 --seconds 1e6 -o table.csv"
    )
    with subprocess.Popen(
        COMMAND + line.split(),
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert b"rows: " in child.stderr.readline()  # progress
        child.send_signal(signal.SIGINT)
        assert child.stderr.read().endswith(b"symcount: interrupted\n")
    assert child.returncode == 130 and not list(tmp_path.iterdir())
