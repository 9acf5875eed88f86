import importlib.util
import sys
from pathlib import Path

import pytest


def _study_module(folder, name):
    path = Path(__file__).resolve().parents[2] / "models" / folder / f"{name}.py"
    spec = importlib.util.spec_from_file_location(name, path)
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module  # the modules of one study import each other
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def rimea():
    return _study_module("rimea", "cases")


@pytest.fixture(scope="session")
def lab():
    return _study_module("calibration", "experiments")


@pytest.fixture(scope="session")
def replays(lab, shared_data):
    return _study_module("calibration", "replays")


@pytest.fixture(scope="session")
def buildings():
    return _study_module("buildings", "generator")


@pytest.fixture(scope="session")
def stairs():
    return _study_module("stairs", "layouts")
