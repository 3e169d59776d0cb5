"""Every example of the manual runs, and prints what the manual says."""

import doctest
import re

import pytest
from references import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([\w./-]+\.\w+)(?:#[\w-]+)?\)")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for block in EXAMPLE.findall(page.read_text("utf-8")):
        if ">>>" not in block:
            exec(compile(block, page.name, "exec"), namespace)
            continue
        example = doctest.DocTestParser().get_doctest(block, namespace, page.name, None, 0)
        assert runner.run(example, clear_globs=False).failed == 0
        namespace = example.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    broken = [t for t in LINK.findall(page.read_text("utf-8")) if not (page.parent / t).exists()]
    assert broken == []
