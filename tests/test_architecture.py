"""Imports run one way, and the public names are deliberate."""

import ast
import subprocess
import sys

import pytest
from references import ROOT

import symcount as sc

LAYERS = [
    "budget errors parallel files quantities typesetting",
    "kernels",
    "checker",
    "search translation",
    "algebra",
    "inputs",
    "data",
    "datasets",
    "evaluation",
    "special combinatorics",
    "proof numeric",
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
