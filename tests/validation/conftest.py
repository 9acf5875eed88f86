import importlib.util
from pathlib import Path

import pytest


def _study_module(folder, name):
    path = Path(__file__).resolve().parents[2] / "models" / folder / f"{name}.py"
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def rimea():
    return _study_module("rimea", "cases")


@pytest.fixture(scope="session")
def lab():
    return _study_module("calibration", "experiments")
