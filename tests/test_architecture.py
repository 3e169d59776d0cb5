"""Imports run one way, and the public names are deliberate."""

import ast
import re
import subprocess
import sys
from fnmatch import fnmatch
from graphlib import TopologicalSorter

import pytest
from references import ROOT

import symcount as sc
from symcount.checker.lemmas import LEMMAS
from symcount.checker.rules import RULES

LAYERS = [
    "budget errors parallel files quantities stored typesetting",
    "kernels",
    "checker",
    "search translation",
    "algebra",
    "inputs",
    "data",
    "datasets",
    "evaluation",
    "special combinatorics",
    "proof",
    "laws",
    "numeric",
    "theorems",
    "families",
    "plots",
    "ledger fitting tables",
    "cli",
    "__main__ __init__",
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer.split()}
SOURCES = sorted((ROOT / "symcount").rglob("*.py"))


def imported_modules(node):
    """What a module imports when it runs, inside functions too."""
    if isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imported_modules(child)


def test_imports_run_one_way():
    faults = []
    for path in SOURCES:
        own = path.relative_to(ROOT / "symcount").parts[0].removesuffix(".py")
        for module in imported_modules(ast.parse(path.read_text("utf-8"))):
            package, layer, *_ = [*module.split("."), None]
            upwards = (
                package == "symcount" and layer != own and HEIGHT.get(layer, 99) >= HEIGHT[own]
            )
            if (upwards and layer != "errors") or (own == "kernels" and package == "sympy"):
                faults.append(f"{path.relative_to(ROOT)} imports {module}")
    assert faults == []


def test_the_checker_is_small_and_its_page_lists_all_that_it_accepts():
    files = (ROOT / "symcount" / "checker").rglob("*.py")
    assert sum(len(path.read_text("utf-8").splitlines()) for path in files) <= 4500
    page = (ROOT / "docs" / "certificates.md").read_text("utf-8")
    lemmas = page.partition("## Lemmas")[2].partition("## Format")[0]
    assert set(re.findall(r"`(\w+)`", lemmas)) == set(LEMMAS)
    assert [rule for rule in RULES if f"| `{rule}` |" not in page] == []


def test_no_modules_import_each_other():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCES
    }
    graph = {
        name: {
            module if module in paths else module.rpartition(".")[0]
            for module in imported_modules(ast.parse(path.read_text("utf-8")))
        }
        - {name}
        for name, path in paths.items()
    }
    assert set(TopologicalSorter(graph).static_order()) >= set(paths)  # a cycle raises, by name


def test_only_the_conveniences_of_a_law_reach_upward():
    hidden = [path for path in SOURCES if 'import_module(f"symcount' in path.read_text("utf-8")]
    assert [path.name for path in hidden] == ["conveniences.py"]
    methods = ast.parse(hidden[0].read_text("utf-8")).body[-1].body
    methods = [method for method in methods if isinstance(method, ast.FunctionDef)]
    assert {len(method.body) for method in methods} == {2}  # a docstring, and one line


# What SymPy works out by heuristics, as a method or as a function.
SUGGESTING = re.compile(
    r"doit|evalf|n|N|(|a|n|l)series|limit|limit_seq|as_leading_term|leadterm|equals|is_constant"
    r"|n?simplify|(gamma|comb|trig|hyper|bessel)simp|hyperexpand|integrate|summation"
    r"|nsolve|solveset|fps|residue"
)
WITHOUT_SYMPY = ["kernels/*", "checker/*"]


def suggestions_used(tree):
    """The lines that call such a method, or name such a function of SymPy's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and re.match(r"sympy(?!\.core$)", node.module):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("sp", "sympy"):
            names = [node.attr]
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            names = [node.func.attr]
        else:
            continue
        yield from ((node.lineno, name) for name in names if SUGGESTING.fullmatch(name))


def test_sympy_suggests_in_one_module_only():
    faults = set()
    for path in SOURCES:
        name, text = path.relative_to(ROOT / "symcount").as_posix(), path.read_text("utf-8")
        # The search decides nothing: the checker confirms whatever it finds.
        exempt = ["algebra/suggestions.py", "search/*", *WITHOUT_SYMPY]
        if not any(fnmatch(name, pattern) for pattern in exempt):
            faults |= {f"{name}:{line} {call}" for line, call in suggestions_used(ast.parse(text))}
    assert sorted(faults) == []


@pytest.mark.parametrize("code", ["e.doit()", "map(sp.simplify, es)", "from sympy import limit"])
def test_a_suggestion_is_noticed(code):
    assert list(suggestions_used(ast.parse(code)))


@pytest.mark.parametrize("name", sc.__all__)
def test_every_public_name_is_documented(name):
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert getattr(sc, name).__doc__
    assert name in manual


def test_deriving_and_evaluating_load_no_heavy_library():
    program = (
        "import sys, symcount as sc; sc.evaluate(sc.COMPoisson(2, 0.5).mean());"
        "print(sorted({'scipy', 'matplotlib', 'rich', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
