import re
import tomllib
from pathlib import Path

import pytest

import mesa_evac as evac
from mesa_evac.cli import main

ROOT = Path(__file__).parents[1]


def test_the_source_the_package_the_citation_and_the_command_name_one_version(capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    cited = re.search(r"^version: (.+)", (ROOT / "CITATION.cff").read_text("utf-8"), re.M)[1]
    with pytest.raises(SystemExit):
        main(["--version"])
    assert project["version"] == cited == capsys.readouterr().out.split()[1] == evac.__version__
