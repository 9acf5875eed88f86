"""The notebooks run from top to bottom in an empty folder, and are stored without outputs."""

import json
import os
import re
from importlib.util import find_spec
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
NEEDS = ("nbclient", "ipykernel", "anywidget", "pedpy", "optuna")


def test_five_are_stored_without_outputs():
    assert len(NOTEBOOKS) == 5
    for path in NOTEBOOKS:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells), path.name


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_it_runs_and_draws(path, tmp_path):
    if missing := [name for name in NEEDS if not find_spec(name)]:
        give_up = pytest.fail if os.environ.get("MESA_EVAC_REQUIRE_BROWSER") else pytest.skip
        give_up(f'needs {", ".join(missing)}: pip install ".[dev]"')
    import nbclient
    import nbformat
    from jupyter_client import AsyncKernelManager

    notebook = nbformat.read(path, as_version=4)
    kernel = AsyncKernelManager()
    kernel.kernel_spec_manager.kernel_dirs = []  # this Python, whichever kernels the user has installed
    client = nbclient.NotebookClient(notebook, kernel, timeout=600, store_widget_state=False)
    client.execute(cwd=tmp_path, cleanup_kc=True)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not re.findall(r".*(?:Warning|INFO).*", "".join(output.get("text", "") for output in outputs))
