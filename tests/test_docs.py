"""Every example in the docs runs, every link leads somewhere, and the reference is current."""

import doctest
import importlib
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import mesa_evac as evac

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
WITH_DOCTESTS = [path for path in sorted(ROOT.glob("mesa_evac/**/*.py")) if ">>> " in path.read_text("utf-8")]


def examples(page):
    blocks = re.findall(r"^(<!-- not run.*?-->\n)?```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [code for excuse, code in blocks if not excuse]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(examples(page)), "utf-8")
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=lambda path: path.stem)
def test_the_examples_in_docstrings_hold(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted and not outcome.failed


def test_links_lead_to_files():
    pages = [
        *PAGES,
        ROOT / "CONTRIBUTING.md",
        *ROOT.glob("models/**/README.md"),
        *ROOT.glob("[ds]*/README.md"),
    ]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_the_parameter_reference_is_current():
    writer = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    assert writer["PAGE"].read_text("utf-8") == writer["page"](), "run: python docs/make_reference.py"


def test_the_python_reference_has_every_public_name():
    listed = re.findall(r"^::: mesa_evac\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert set(listed) == {*evac.__all__, "viz"} - {"__version__"}
